//! Straight-line code for a set of expressions.

use std::collections::HashMap;

use num_traits::ToPrimitive;
use proc_macro2::TokenStream;
use quote::quote;

use super::{Cost, Emitter, float};
use crate::model::{Precision, Shape};
use crate::symbolic::{Dependence, Function, Id, Node, Symbol};

/// A subexpression that is used once stays in its user's line up to this many characters.
const LONGEST_INLINE: usize = 44;
const LONGEST_NAMED: usize = 800;

pub struct Block {
    pub statements: TokenStream,
    /// An expression of the state's scalar type for each root.
    pub values: Vec<TokenStream>,
    pub cost: Cost,
}

impl Block {
    /// A function's body that ends with the values as an array.
    pub fn array(&self) -> TokenStream {
        let Self { statements, values, .. } = self;
        quote!(#statements [#(#values),*])
    }

    /// The values as an array of arrays, each `width` long.
    pub fn rows(values: &[TokenStream], width: usize) -> TokenStream {
        let rows = values.chunks(width).map(|row| quote!([#(#row),*]));
        quote!([#(#rows),*])
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Atom,
}

#[derive(Clone)]
struct Code(String, Binding);

impl Code {
    fn atom(text: String) -> Self {
        Self(text, Binding::Atom)
    }

    /// The text, in parentheses unless it binds at least this tightly.
    fn at(&self, binding: Binding) -> String {
        if self.1 >= binding { self.0.clone() } else { format!("({})", self.0) }
    }
}

/// The names of expressions, over one or more blocks of a function.
#[derive(Default)]
pub(super) struct Names {
    given: HashMap<Id, String>,
    /// The expressions that earlier statements have bound.
    bound: HashMap<Id, Code>,
}

impl Names {
    /// An expression keeps the first name that it is given.
    pub(super) fn give(&mut self, id: Id, name: String) {
        self.given.entry(id).or_insert(name);
    }
}

impl Emitter {
    /// Code for `roots`, inside a method of the solver. What depends on nothing moves to `new`.
    pub fn block(&mut self, roots: &[Id]) -> Block {
        self.block_of(roots, self.model.signature.returned.complex)
    }

    /// The same, with values that are real unless `complex`, whatever the state is.
    pub(super) fn block_of(&mut self, roots: &[Id], complex: bool) -> Block {
        self.named_block(roots, complex, &mut Names::default())
    }

    pub(super) fn named_block(&mut self, roots: &[Id], complex: bool, names: &mut Names) -> Block {
        let (statements, values) = self.named_lines(roots, true, complex, names);
        let leaves = self.varying_leaves_binding(roots);
        Block { statements: quote!(#leaves #statements), values, cost: Cost::of(&self.model.graph, roots) }
    }

    /// The statements and values in `new` itself.
    pub(super) fn lines_of_new(&mut self, roots: &[Id], complex: bool) -> (TokenStream, Vec<TokenStream>) {
        self.named_lines(roots, false, complex, &mut Names::default())
    }

    fn named_lines(
        &mut self,
        roots: &[Id],
        hoist: bool,
        complex: bool,
        Names { given, bound }: &mut Names,
    ) -> (TokenStream, Vec<TokenStream>) {
        let graph = &self.model.graph;
        let stored = |id| {
            let free = matches!(graph.node(id), Node::Number(_) | Node::ImaginaryUnit | Node::Neg(_));
            hoist && !free && graph.dependence(id) == Dependence::NONE
        };
        let order: Vec<(Id, bool)> = graph
            .reachable_until(roots, |id| stored(id) || bound.contains_key(&id))
            .into_iter()
            .filter(|id| !bound.contains_key(id))
            .map(|id| (id, stored(id)))
            .collect();
        let mut uses = HashMap::<Id, usize>::new();
        let operands =
            order.iter().filter(|(_, stored)| !stored).flat_map(|&(id, _)| graph.node(id).operands());
        for id in operands.chain(roots.iter().copied()) {
            *uses.entry(id).or_default() += 1;
        }

        let (mut codes, mut lines) = (bound.clone(), Vec::new());
        // Where values have names, a long one is better left whole.
        let longest = if given.is_empty() { LONGEST_INLINE } else { LONGEST_NAMED };
        for (id, stored) in order {
            let mut code = if stored { self.hoist(id) } else { self.code(id, &codes) };
            let trivial = stored
                || match self.model.graph.node(id) {
                    Node::Neg(inner) => codes[&inner].1 == Binding::Atom && !codes[&inner].0.contains("::"),
                    node => node.operands().next().is_none(),
                };
            if !trivial && (given.contains_key(&id) || uses[&id] > 1 || code.0.len() > longest) {
                let name = given.get(&id).cloned().unwrap_or_else(|| format!("v{}", bound.len()));
                lines.push(format!("let {name} = {};", code.0));
                code = Code::atom(name);
                bound.insert(id, code.clone());
            }
            codes.insert(id, code);
        }
        let parse = |text: &str| text.parse::<TokenStream>().expect("the printer writes valid tokens");
        let value = |root: &Id| match &codes[root].0 {
            real if complex && !self.model.graph.is_complex(*root) => {
                parse(&format!("rt::Complex::new({real}, 0.0)"))
            }
            text => parse(text),
        };
        (parse(&lines.concat()), roots.iter().map(value).collect())
    }

    fn hoist(&mut self, id: Id) -> Code {
        let complex = self.model.graph.is_complex(id);
        let list = &mut self.hoisted[usize::from(complex)];
        let index = *self.places.entry(id).or_insert_with(|| {
            list.push(id);
            list.len() - 1
        });
        Code::atom(format!("self.{}[{index}]", super::solver::HOISTED[usize::from(complex)]))
    }

    fn code(&self, id: Id, codes: &HashMap<Id, Code>) -> Code {
        let (graph, real) = (&self.model.graph, self.precision().name());
        let complex = format!("<rt::Complex<{real}> as rt::Elementary>");
        let infix = |a: Id, sign: &str, b: Id, binding, right| {
            Code(format!("{} {sign} {}", codes[&a].at(binding), codes[&b].at(right)), binding)
        };
        match graph.node(id) {
            Node::Number(_) => {
                let value = graph.as_number(id).and_then(|number| number.to_f64()).unwrap_or(f64::INFINITY);
                let digits = float(value, self.precision());
                // Beside a complex number, rustc cannot infer a literal's type.
                Code::atom(match self.precision() {
                    _ if !self.model.signature.returned.complex || digits.contains("::") => digits,
                    Precision::Aliased => format!("({digits} as {real})"),
                    _ => format!("{digits}_{real}"),
                })
            }
            Node::ImaginaryUnit => Code::atom(format!("rt::Complex::<{real}>::i()")),
            Node::Symbol(symbol) => Code::atom(self.symbol(symbol)),
            Node::Neg(a) => match graph.node(a) {
                Node::Sub(x, y) if codes[&a].1 == Binding::Sum => {
                    infix(y, "-", x, Binding::Sum, Binding::Product)
                }
                _ => Code(format!("-{}", codes[&a].at(Binding::Product)), Binding::Product),
            },
            Node::Add(a, b) if codes[&b].1 == Binding::Sum => {
                infix(b, "+", a, Binding::Sum, Binding::Product)
            }
            Node::Add(a, b) => infix(a, "+", b, Binding::Sum, Binding::Product),
            Node::Sub(a, b) => infix(a, "-", b, Binding::Sum, Binding::Product),
            Node::Mul(a, b) if codes[&a].1 == Binding::Atom && codes[&b].1 == Binding::Product => {
                infix(b, "*", a, Binding::Product, Binding::Atom)
            }
            Node::Mul(a, b) => infix(a, "*", b, Binding::Product, Binding::Atom),
            Node::Div(a, b) if graph.is_complex(b) => {
                Code::atom(format!("rt::divide::<{real}>(({}).into(), {})", codes[&a].0, codes[&b].0))
            }
            Node::Hypot(a, b) => Code::atom(format!("rt::hypot::<{real}>({}, {})", codes[&a].0, codes[&b].0)),
            Node::Div(a, b) => infix(a, "/", b, Binding::Product, Binding::Atom),
            Node::Pow(a, b) => {
                let (base, exponent) = (&codes[&a].0, &codes[&b].0);
                Code::atom(match (graph.is_complex(a), graph.is_complex(b)) {
                    (false, false) => format!("<{real} as rt::Float>::powf({base}, {exponent})"),
                    (true, false) => format!("{complex}::powf({base}, {exponent})"),
                    (_, true) => format!("{complex}::powc(rt::Complex::<{real}>::from({base}), {exponent})"),
                })
            }
            Node::Call(Function::Conj, a) => {
                Code::atom(format!("rt::Complex::conj(&{})", codes[&a].at(Binding::Atom)))
            }
            Node::Call(function, a) => {
                let owner = if graph.is_complex(a) { complex } else { format!("<{real} as rt::Float>") };
                Code::atom(format!("{owner}::{}({})", function.name(), codes[&a].0))
            }
        }
    }

    fn symbol(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Time => "t".to_owned(),
            Symbol::State(entry) => format!("y[{entry}]"),
            Symbol::Origin(entry) => format!("__origin[{entry}]"),
            Symbol::Input(index) => self.model.graph.input_code(index).to_owned(),
            Symbol::Leaf { leaf, entry } => {
                let name = self.leaf_name(leaf);
                match self.model.leaves[leaf].ty.shape {
                    Shape::Scalar | Shape::Hidden => name.to_string(),
                    Shape::Array(_) | Shape::Matrix(_, 1) => format!("{name}[{entry}]"),
                    Shape::Matrix(rows, _) => format!("{name}[({}, {})]", entry % rows, entry / rows),
                }
            }
        }
    }
}
