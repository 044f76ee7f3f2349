//! A program: lines that each give a name to the result of one operation.

use std::ops::Index;

use super::closed::Mirror;
use crate::symbolic::Id;

/// The result of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(super) usize);

#[derive(Default)]
pub struct Program {
    lines: Vec<Line>,
    /// Lists of values, in the order that the caller expects.
    pub results: Vec<Vec<Value>>,
}

pub struct Line {
    pub name: String,
    pub kind: Kind,
    pub operation: Operation,
    /// How half of a matrix follows from the other half.
    pub mirror: Option<Mirror>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Number,
    /// It has as many entries as the state.
    Vector,
    /// It has the size of a Riccati equation's A.
    Matrix,
}

pub enum Operation {
    /// The caller has it under the line's name.
    Given,
    /// An item of the list with this name.
    Item(String, usize),
    /// Puts a number in the list with this name.
    Store(&'static str, usize, Value),
    Sum(Vec<Term>),
    /// What the runtime does alike for every method, such as evaluating f or solving an equation.
    Call {
        function: &'static str,
        arguments: Vec<Argument>,
        can_fail: bool,
    },
}

/// A weight times a product. An empty product is the identity.
#[derive(Clone)]
pub struct Term {
    pub weight: Id,
    pub factors: Vec<Value>,
}

pub enum Argument {
    Index(usize),
    Weight(Id),
    Value(Value),
    List(Vec<Value>),
}

impl Term {
    pub fn new(weight: Id, factors: impl Into<Vec<Value>>) -> Self {
        Self { weight, factors: factors.into() }
    }

    pub fn of(factors: impl Into<Vec<Value>>) -> Self {
        Self::new(Id::ONE, factors)
    }
}

impl Line {
    pub fn calls(&self, name: &str) -> bool {
        matches!(self.operation, Operation::Call { function, .. } if function == name)
    }
}

impl Program {
    pub fn lines(&self) -> impl DoubleEndedIterator<Item = (Value, &Line)> {
        self.lines.iter().enumerate().map(|(index, line)| (Value(index), line))
    }

    pub(super) fn push(&mut self, name: impl Into<String>, kind: Kind, operation: Operation) -> Value {
        self.lines.push(Line { name: name.into(), kind, operation, mirror: None });
        Value(self.lines.len() - 1)
    }

    pub(super) fn given(&mut self, name: impl Into<String>, kind: Kind) -> Value {
        self.push(name, kind, Operation::Given)
    }

    /// The vectors of a list, which are named after it from 1 up.
    pub(super) fn vectors(&mut self, list: &str, count: usize) -> Vec<Value> {
        let item = |i| self.push(format!("{list}{}", i + 1), Kind::Vector, Operation::Item(list.into(), i));
        (0..count).map(item).collect()
    }

    /// The sum of the terms that are not zero.
    pub(super) fn sum(
        &mut self,
        name: impl Into<String>,
        kind: Kind,
        terms: impl IntoIterator<Item = Term>,
    ) -> Value {
        let is_zero =
            |&factor: &Value| matches!(&self[factor].operation, Operation::Sum(terms) if terms.is_empty());
        let terms =
            terms.into_iter().filter(|term| term.weight != Id::ZERO && !term.factors.iter().any(is_zero));
        self.push(name, kind, Operation::Sum(terms.collect()))
    }

    pub(super) fn call(
        &mut self,
        name: impl Into<String>,
        kind: Kind,
        function: &'static str,
        arguments: impl Into<Vec<Argument>>,
    ) -> Value {
        self.push(name, kind, Operation::Call { function, arguments: arguments.into(), can_fail: false })
    }

    /// A call that gives a vector, or ends the step with its failure.
    pub(super) fn attempt(
        &mut self,
        name: impl Into<String>,
        function: &'static str,
        arguments: impl Into<Vec<Argument>>,
    ) -> Value {
        self.push(
            name,
            Kind::Vector,
            Operation::Call { function, arguments: arguments.into(), can_fail: true },
        )
    }

    pub(super) fn set_mirror(&mut self, value: Value, mirror: Option<Mirror>) {
        self.lines[value.0].mirror = mirror;
    }

    pub(super) fn returning(self, results: impl Into<Vec<Vec<Value>>>) -> Self {
        Self { results: results.into(), ..self }
    }

    /// The lines that a result, a call or a store depends on.
    pub fn live_lines(&self) -> impl Iterator<Item = (Value, &Line)> {
        let mut is_live = vec![false; self.lines.len()];
        self.results.iter().flatten().for_each(|result| is_live[result.0] = true);
        for (value, line) in self.lines().rev() {
            is_live[value.0] |= matches!(line.operation, Operation::Call { .. } | Operation::Store(..));
            if is_live[value.0] {
                line.operation.operands().into_iter().for_each(|operand| is_live[operand.0] = true);
            }
        }
        self.lines().filter(move |(value, _)| is_live[value.0])
    }

    /// The operations with numbers and vectors, for a state of so many `entries`. Those of calls are not among them.
    pub fn operations(&self, entries: usize, is_sign: impl Fn(Id) -> bool) -> usize {
        let line = |(_, line): (Value, &Line)| {
            let Operation::Sum(terms) = &line.operation else { return 0 };
            let term = |Term { weight, factors }: &Term| factors.len() + usize::from(!is_sign(*weight));
            let size = if line.kind == Kind::Vector { entries } else { 1 };
            size * terms.iter().map(term).sum::<usize>().saturating_sub(1)
        };
        self.live_lines().map(line).sum()
    }
}

impl Operation {
    fn operands(&self) -> Vec<Value> {
        let of_argument = |argument: &Argument| match argument {
            Argument::Value(value) => vec![*value],
            Argument::List(values) => values.clone(),
            Argument::Index(_) | Argument::Weight(_) => Vec::new(),
        };
        match self {
            Self::Given | Self::Item(..) => Vec::new(),
            Self::Store(.., value) => vec![*value],
            Self::Sum(terms) => terms.iter().flat_map(|term| term.factors.clone()).collect(),
            Self::Call { arguments, .. } => arguments.iter().flat_map(of_argument).collect(),
        }
    }
}

impl Index<Value> for Program {
    type Output = Line;

    fn index(&self, value: Value) -> &Line {
        &self.lines[value.0]
    }
}
