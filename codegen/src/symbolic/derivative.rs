//! First derivatives, in any direction.

use std::collections::HashMap;

use super::{Function, Graph, Id, Node, Symbol};

/// What to differentiate by.
#[derive(Clone, Copy)]
pub enum Direction<'a> {
    /// ∂/∂t, with the state held.
    Time,
    /// ∂/∂yᵢ.
    State(usize),
    /// d/dt along solutions of y′ = f, given the entries of f.
    Flow(&'a [Id]),
}

impl Graph {
    /// The derivatives of `roots`, or else the node in the way: a leaf that changes in this
    /// direction, or the conjugate of a state.
    pub fn derivatives(&mut self, roots: &[Id], direction: Direction<'_>) -> Result<Vec<Id>, Id> {
        let moves = |graph: &Self, id: Id| match (direction, graph.dependence(id)) {
            (Direction::Time, dependence) => dependence.time,
            (Direction::State(_), dependence) => dependence.state,
            (Direction::Flow(_), dependence) => dependence.time || dependence.state,
        };
        let mut slopes = HashMap::new();
        for id in self.reachable_until(roots, |id| !moves(self, id)) {
            let slope =
                if moves(self, id) { self.derivative(id, direction, &slopes).ok_or(id)? } else { Id::ZERO };
            slopes.insert(id, slope);
        }
        Ok(roots.iter().map(|root| slopes[root]).collect())
    }

    fn derivative(&mut self, id: Id, direction: Direction<'_>, slopes: &HashMap<Id, Id>) -> Option<Id> {
        let d = |operand: Id| slopes[&operand];
        Some(match self.node(id) {
            Node::Symbol(symbol) => match (symbol, direction) {
                (Symbol::Time, _) => Id::ONE,
                (Symbol::State(entry), Direction::Flow(rates)) => rates[entry],
                (Symbol::State(entry), Direction::State(wanted)) if entry == wanted => Id::ONE,
                (Symbol::State(_), _) => Id::ZERO,
                _ => return None,
            },
            node if node.operands().all(|operand| d(operand) == Id::ZERO) => Id::ZERO,
            Node::Neg(a) => self.neg(d(a)),
            Node::Add(a, b) => self.add(d(a), d(b)),
            Node::Sub(a, b) => self.sub(d(a), d(b)),
            Node::Mul(a, b) => self.dot([(d(a), b), (a, d(b))]),
            Node::Div(a, b) => {
                let pull = self.mul(id, d(b));
                let numerator = self.sub(d(a), pull);
                self.div(numerator, b)
            }
            Node::Pow(a, b) => {
                // b·a^(b − 1) stays finite at a = 0, where b·a^b/a would not.
                let lowered = self.sub(b, Id::ONE);
                let power = self.pow(a, lowered);
                let logarithm = self.call(Function::Ln, a);
                let (by_base, by_exponent) = (self.mul(b, power), self.mul(id, logarithm));
                self.dot([(by_base, d(a)), (by_exponent, d(b))])
            }
            Node::Hypot(a, b) => {
                let (cosine, sine) = (self.div(a, id), self.div(b, id));
                self.dot([(cosine, d(a)), (sine, d(b))])
            }
            Node::Call(Function::Conj, a) if !matches!(direction, Direction::State(_)) => self.conj(d(a)),
            Node::Call(function, a) => {
                let slope = function.slope(self, a)?;
                self.mul(slope, d(a))
            }
            Node::Size(_) | Node::Larger(..) => return None,
            Node::Number(_) | Node::ImaginaryUnit => Id::ZERO,
        })
    }
}
