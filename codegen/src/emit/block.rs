//! Straight-line code for a set of expressions.

use std::collections::HashMap;

use num_traits::ToPrimitive;
use proc_macro2::TokenStream;
use quote::quote;

use super::names::Names;
use super::{Emitter, float};
use crate::model::{Precision, Shape};
use crate::step::Cost;
use crate::symbolic::{Dependence, Function, Id, Limit, Node, Symbol};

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
pub(super) struct Code(String, Binding);

impl Code {
    fn atom(text: String) -> Self {
        Self(text, Binding::Atom)
    }

    /// The text, in parentheses unless it binds at least this tightly.
    fn at(&self, binding: Binding) -> String {
        if self.1 >= binding { self.0.clone() } else { format!("({})", self.0) }
    }
}

impl Emitter {
    /// Code for `roots`, inside a method of the solver. What depends on nothing moves to `new`.
    pub fn block(&mut self, roots: &[Id]) -> Block {
        self.block_of(roots, self.model.signature.returned.complex)
    }

    /// Code whose values are real unless `complex`, whatever the state is.
    pub(super) fn block_of(&mut self, roots: &[Id], complex: bool) -> Block {
        let (statements, values) = self.named_lines(roots, true, complex, &mut Names::default());
        let leaves = self.varying_leaves_binding(roots);
        Block { statements: quote!(#leaves #statements), values, cost: Cost::of(&self.model.graph, roots) }
    }

    /// The statements and values in `new` itself.
    pub(super) fn lines_of_new(&mut self, roots: &[Id], complex: bool) -> (TokenStream, Vec<TokenStream>) {
        self.named_lines(roots, false, complex, &mut Names::default())
    }

    /// The statements that bind what `names` do not hold yet, and an expression for each root.
    pub(super) fn named_lines(
        &mut self,
        roots: &[Id],
        hoist: bool,
        complex: bool,
        names: &mut Names,
    ) -> (TokenStream, Vec<TokenStream>) {
        let graph = &self.model.graph;
        let stored = |id| {
            let free = matches!(graph.node(id), Node::Number(_) | Node::ImaginaryUnit | Node::Neg(_));
            hoist && !free && graph.dependence(id) == Dependence::NONE
        };
        let nodes = graph.reachable_until(roots, |id| stored(id) || names.bound(id).is_some());
        let mut codes: HashMap<_, _> =
            nodes.iter().filter_map(|&id| Some((id, names.bound(id)?.clone()))).collect();
        let order: Vec<(Id, bool)> =
            nodes.into_iter().filter(|id| !codes.contains_key(id)).map(|id| (id, stored(id))).collect();
        let mut uses = HashMap::<Id, usize>::new();
        let operands =
            order.iter().filter(|(_, stored)| !stored).flat_map(|&(id, _)| graph.node(id).operands());
        for id in operands.chain(roots.iter().copied()) {
            *uses.entry(id).or_default() += 1;
        }

        // Where values have names, a long one is better left whole.
        let (mut lines, longest) =
            (Vec::new(), if names.has_given() { LONGEST_NAMED } else { LONGEST_INLINE });
        for (id, stored) in order {
            let mut code = if stored { self.hoist(id) } else { self.code(id, &codes, names) };
            let trivial = stored
                || match self.model.graph.node(id) {
                    Node::Neg(inner) => codes[&inner].1 == Binding::Atom && !codes[&inner].0.contains("::"),
                    node => node.operands().next().is_none(),
                };
            if !trivial && (names.is_wanted(id) || uses[&id] > 1 || code.0.len() > longest) {
                let name = names.fresh(id);
                lines.push(format!("let {name} = {};", code.0));
                code = Code::atom(name);
                names.bind(id, code.clone());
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

    fn code(&self, id: Id, codes: &HashMap<Id, Code>, names: &Names) -> Code {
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
                    _ if !(self.model.signature.returned.complex || self.model.signature.is_hidden())
                        || digits.contains("::") =>
                    {
                        digits
                    }
                    Precision::Aliased => format!("({digits} as {real})"),
                    _ => format!("{digits}_{real}"),
                })
            }
            Node::ImaginaryUnit => Code::atom(format!("rt::Complex::<{real}>::i()")),
            Node::Symbol(symbol) => Code::atom(self.symbol(symbol, names)),
            Node::Size(a) => Code::atom(format!("rt::size({})", codes[&a].0)),
            Node::Larger(a, b) => Code::atom(format!("rt::larger({}, {})", codes[&a].0, codes[&b].0)),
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

    fn symbol(&self, symbol: Symbol, names: &Names) -> String {
        match symbol {
            Symbol::Entry { variable, row, col } => names.entry(variable, [row, col]),
            Symbol::PassesLeft(depth) => format!("left{depth}"),
            Symbol::Limit(limit) => {
                let name = match limit {
                    Limit::Epsilon => "EPSILON",
                    Limit::Least => "MIN_POSITIVE",
                    Limit::Largest => "MAX",
                };
                format!("{}::{name}", self.precision().name())
            }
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
