//! Operation counts, which open every generated solver so that a diff shows a change in cost.

use std::fmt;
use std::ops::Add;

use crate::symbolic::{Dependence, Graph, Id, Node};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// Additions, multiplications, divisions, absolute values and maxima.
    pub operations: usize,
    /// Calls of elementary functions.
    pub calls: usize,
}

impl Cost {
    /// The cost of evaluating `roots`, without what `new` computes once.
    pub fn of(graph: &Graph, roots: &[Id]) -> Self {
        let hoisted = |id| graph.dependence(id) == Dependence::NONE;
        let one = |id| match graph.node(id) {
            Node::Add(..)
            | Node::Sub(..)
            | Node::Mul(..)
            | Node::Div(..)
            | Node::Size(_)
            | Node::Larger(..) => Self::operations(1),
            Node::Call(..) | Node::Pow(..) | Node::Hypot(..) => Self { operations: 0, calls: 1 },
            _ => Self::default(),
        };
        graph
            .reachable_until(roots, hoisted)
            .into_iter()
            .filter(|&id| !hoisted(id))
            .map(one)
            .fold(Self::default(), Add::add)
    }

    /// The operations that `new` takes for `roots`.
    pub fn hoisted(graph: &Graph, roots: &[Id]) -> usize {
        let is_hoisted =
            |&id: &Id| graph.dependence(id) == Dependence::NONE && graph.node(id).operands().count() == 2;
        graph.reachable(roots).into_iter().filter(is_hoisted).count()
    }

    pub fn operations(operations: usize) -> Self {
        Self { operations, calls: 0 }
    }

    pub fn times(self, count: usize) -> Self {
        Self { operations: self.operations * count, calls: self.calls * count }
    }
}

impl Add for Cost {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { operations: self.operations + other.operations, calls: self.calls + other.calls }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&counted(self.operations, "operation"))?;
        if self.calls > 0 {
            write!(f, " and {}", counted(self.calls, "function call"))?;
        }
        Ok(())
    }
}

/// "1 stage", or "2 stages".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
