//! The store of expressions. Equal expressions are one node, and operands precede their users.

use std::collections::HashMap;
use std::ops::BitOr;

use num_rational::BigRational;

use super::Function;
use super::fingerprint::{Fingerprint, Origin};

/// An expression in a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl Id {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);
    /// In a pattern, an entry that is not known to be 0 or 1. It is no node of a graph.
    pub const UNKNOWN: Self = Self(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A value that comes from outside the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Time,
    /// An entry of the state, counted column by column.
    State(usize),
    /// An entry of something that the macro cannot see into.
    Leaf {
        leaf: usize,
        entry: usize,
    },
    /// An entry of the constant that a Riccati equation's state is measured from.
    Origin(usize),
    /// An argument of a generated function; see [`Graph::input`].
    Input(usize),
    /// An entry of a variable of a closed program.
    Entry {
        variable: usize,
        row: Place,
        col: Place,
    },
    /// The passes that are left of the loop at this depth, the present one included.
    PassesLeft(usize),
    Limit(Limit),
}

/// A row or a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    At(usize),
    /// The counter of the loop at this depth.
    Counter(usize),
}

/// A constant of the floating-point type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Limit {
    Epsilon,
    /// The least normal number.
    Least,
    Largest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A rational that is not negative; see [`Graph::as_number`].
    Number(usize),
    ImaginaryUnit,
    Symbol(Symbol),
    Neg(Id),
    Add(Id, Id),
    Sub(Id, Id),
    Mul(Id, Id),
    Div(Id, Id),
    Pow(Id, Id),
    /// √(a² + b²) of real numbers, which does not overflow where the squares would.
    Hypot(Id, Id),
    Call(Function, Id),
    /// |re| + |im|, which is real.
    Size(Id),
    /// The second of two real numbers if it is the larger, and else the first.
    Larger(Id, Id),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        match self {
            Self::Number(_) | Self::ImaginaryUnit | Self::Symbol(_) => [None, None],
            Self::Neg(a) | Self::Call(_, a) | Self::Size(a) => [Some(a), None],
            Self::Add(a, b)
            | Self::Sub(a, b)
            | Self::Mul(a, b)
            | Self::Div(a, b)
            | Self::Pow(a, b)
            | Self::Larger(a, b)
            | Self::Hypot(a, b) => [Some(a), Some(b)],
        }
        .into_iter()
        .flatten()
    }
}

/// What an expression changes with. One that changes with nothing is computed once, in `new`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dependence {
    pub time: bool,
    pub state: bool,
    pub input: bool,
}

impl Dependence {
    pub const NONE: Self = Self { time: false, state: false, input: false };
    pub const TIME: Self = Self { time: true, ..Self::NONE };
    pub const STATE: Self = Self { state: true, ..Self::NONE };
    pub const INPUT: Self = Self { input: true, ..Self::NONE };
}

impl BitOr for Dependence {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self {
            time: self.time | other.time,
            state: self.state | other.state,
            input: self.input | other.input,
        }
    }
}

#[derive(Clone, Copy)]
struct Facts {
    node: Node,
    dependence: Dependence,
    complex: bool,
    degree: Option<u8>,
    depth: usize,
    fingerprint: Fingerprint,
}

#[derive(Clone)]
pub struct Graph {
    facts: Vec<Facts>,
    ids: HashMap<Node, Id>,
    numbers: Vec<BigRational>,
    number_ids: HashMap<BigRational, Id>,
    inputs: Vec<String>,
    input_indices: HashMap<String, usize>,
    depth: usize,
    /// Numbers are merged only if the result lies between 2 to the minus and plus this power.
    pub(super) largest_exponent: u64,
    /// And only if it has at most this many bits, or a loop could square without end.
    pub longest_number: u64,
}

impl Graph {
    /// A graph for floats whose normal numbers reach 2 to the power ±`largest_exponent`.
    pub fn new(largest_exponent: u64) -> Self {
        let mut graph = Self {
            facts: Vec::new(),
            ids: HashMap::new(),
            numbers: Vec::new(),
            number_ids: HashMap::new(),
            inputs: Vec::new(),
            input_indices: HashMap::new(),
            depth: 0,
            largest_exponent,
            longest_number: Self::LONGEST_NUMBER,
        };
        graph.integer(0);
        graph.integer(1);
        graph
    }

    /// The usual `longest_number`.
    pub const LONGEST_NUMBER: u64 = 2048;

    pub fn len(&self) -> usize {
        self.facts.len()
    }

    /// The longest chain of operations, which bounds every recursion over the graph.
    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn node(&self, id: Id) -> Node {
        self.facts[id.index()].node
    }

    pub fn is_leaf(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Symbol(Symbol::Leaf { .. }))
    }

    pub fn dependence(&self, id: Id) -> Dependence {
        self.facts[id.index()].dependence
    }

    pub fn is_complex(&self, id: Id) -> bool {
        self.facts[id.index()].complex
    }

    /// A bound on the degree in the state, if the expression is a polynomial in it.
    pub fn degree(&self, id: Id) -> Option<u8> {
        self.facts[id.index()].degree
    }

    pub fn fingerprint(&self, id: Id) -> Fingerprint {
        self.facts[id.index()].fingerprint
    }

    /// The value, if the expression is a rational number of either sign.
    pub fn as_number(&self, id: Id) -> Option<BigRational> {
        match self.node(id) {
            Node::Number(index) => Some(self.numbers[index].clone()),
            Node::Neg(inner) => self.as_number(inner).map(|number| -number),
            _ => None,
        }
    }

    pub fn number(&mut self, value: BigRational) -> Id {
        if num_traits::Signed::is_negative(&value) {
            let size = self.number(-value);
            return self.intern(Node::Neg(size));
        }
        if let Some(&id) = self.number_ids.get(&value) {
            return id;
        }
        let id = self.push(Self::atom(Node::Number(self.numbers.len()), Fingerprint::of(&value)));
        self.number_ids.insert(value.clone(), id);
        self.numbers.push(value);
        id
    }

    pub fn integer(&mut self, value: i64) -> Id {
        self.number(BigRational::from_integer(value.into()))
    }

    pub fn ratio(&mut self, numerator: i64, denominator: i64) -> Id {
        self.number(BigRational::new(numerator.into(), denominator.into()))
    }

    pub fn imaginary_unit(&mut self) -> Id {
        let facts = Facts { complex: true, ..Self::atom(Node::ImaginaryUnit, Fingerprint::imaginary_unit()) };
        self.ids.get(&facts.node).copied().unwrap_or_else(|| self.push(facts))
    }

    pub fn time(&mut self) -> Id {
        self.symbol(Symbol::Time, Dependence::TIME, false)
    }

    /// The symbol's node. `dependence` and `complex` count only when it is new.
    pub fn symbol(&mut self, symbol: Symbol, dependence: Dependence, complex: bool) -> Id {
        let node = Node::Symbol(symbol);
        let degree =
            if matches!(symbol, Symbol::State(_)) { Some(1) } else { (!dependence.state).then_some(0) };
        let fingerprint = Fingerprint::arbitrary(&Origin::Symbol(self.len()));
        let facts = Facts { dependence, complex, degree, ..Self::atom(node, fingerprint) };
        self.ids.get(&node).copied().unwrap_or_else(|| self.push(facts))
    }

    /// A value that generated code has at hand as the Rust expression `code`, such as `h` or `k[2]`.
    pub fn input(&mut self, code: &str, complex: bool) -> Id {
        let index = *self.input_indices.entry(code.to_owned()).or_insert_with(|| {
            self.inputs.push(code.to_owned());
            self.inputs.len() - 1
        });
        self.symbol(Symbol::Input(index), Dependence::INPUT, complex)
    }

    pub fn input_code(&self, index: usize) -> &str {
        &self.inputs[index]
    }

    /// Every node that `roots` need, operands first.
    pub fn reachable(&self, roots: &[Id]) -> Vec<Id> {
        self.reachable_until(roots, |_| false)
    }

    /// The same, but without looking inside the nodes that `stop` picks.
    pub fn reachable_until(&self, roots: &[Id], stop: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut seen = vec![false; self.len()];
        let (mut found, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[id.index()], true) {
                found.push(id);
                if !stop(id) {
                    pending.extend(self.node(id).operands());
                }
            }
        }
        found.sort_unstable();
        found
    }

    /// The node for an operation, as it stands.
    pub(super) fn intern(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let mut operands = node.operands().map(|id| self.facts[id.index()]);
        let a = operands.next().expect("atoms have their own constructors");
        let b = operands.next().unwrap_or(a);
        let (x, y) = (a.fingerprint, b.fingerprint);
        let degrees = a.degree.zip(b.degree);
        let highest = degrees.map(|(a, b)| a.max(b));
        let constant = highest.filter(|&degree| degree == 0);
        let (fingerprint, degree) = match node {
            Node::Neg(_) => (-x, highest),
            Node::Add(..) => (x + y, highest),
            Node::Sub(..) => (x - y, highest),
            Node::Mul(..) => (x * y, degrees.map(|(a, b)| a.saturating_add(b))),
            Node::Div(..) => (x / y, highest.filter(|_| b.degree == Some(0))),
            Node::Call(function, _) => (
                Fingerprint::arbitrary(&Origin::Call(function, x)),
                if function == Function::Conj { highest } else { constant },
            ),
            Node::Hypot(..) => (Fingerprint::arbitrary(&Origin::Hypot(x * x + y * y)), constant),
            Node::Size(_) => (Fingerprint::arbitrary(&Origin::Larger(x, -x)), constant),
            Node::Larger(..) => (Fingerprint::arbitrary(&Origin::Larger(x, y)), constant),
            _ => (Fingerprint::arbitrary(&Origin::Power(x, y)), constant),
        };
        let dependence = a.dependence | b.dependence;
        let complex = (a.complex | b.complex) && !matches!(node, Node::Size(_));
        self.push(Facts { node, dependence, complex, degree, depth: a.depth.max(b.depth) + 1, fingerprint })
    }

    fn atom(node: Node, fingerprint: Fingerprint) -> Facts {
        Facts { node, dependence: Dependence::NONE, complex: false, degree: Some(0), depth: 0, fingerprint }
    }

    fn push(&mut self, facts: Facts) -> Id {
        let id = Id(self.facts.len() as u32);
        self.depth = self.depth.max(facts.depth);
        self.ids.insert(facts.node, id);
        self.facts.push(facts);
        id
    }
}
