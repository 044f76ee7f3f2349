//! Operations that simplify as they build: constants fold, zeros drop, and signs move outward.

use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::{Function, Graph, Id, Node};

/// Integer powers up to this become products.
const LARGEST_POWER: i64 = 64;

impl Graph {
    pub fn neg(&mut self, a: Id) -> Id {
        match self.node(a) {
            _ if a == Id::ZERO => a,
            Node::Neg(inner) => inner,
            _ => self.intern(Node::Neg(a)),
        }
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        if a == Id::ZERO || b == Id::ZERO {
            return a.max(b);
        }
        let ((a_negative, a), (b_negative, b)) = (self.split_sign(a), self.split_sign(b));
        let ((a_factor, a_rest), (b_factor, b_rest)) = (self.split_factor(a), self.split_factor(b));
        if a_rest == b_rest
            && let (Some(x), Some(y)) = (self.as_number(a_factor), self.as_number(b_factor))
            && let Some(factor) = self.merged(if a_negative == b_negative { x + y } else { x - y })
        {
            let sum = self.mul(factor, a_rest);
            return self.signed(a_negative, sum);
        }
        let (low, high) = (a.min(b), a.max(b));
        let sum =
            self.intern(if a_negative == b_negative { Node::Add(low, high) } else { Node::Sub(low, high) });
        self.signed(if low == a { a_negative } else { b_negative }, sum)
    }

    pub fn sub(&mut self, a: Id, b: Id) -> Id {
        let minus_b = self.neg(b);
        self.add(a, minus_b)
    }

    pub fn mul(&mut self, a: Id, b: Id) -> Id {
        if a == Id::ZERO || b == Id::ZERO {
            return Id::ZERO;
        } else if a == Id::ONE || b == Id::ONE {
            return a.max(b);
        }
        let ((a_negative, a), (b_negative, b)) = (self.split_sign(a), self.split_sign(b));
        let product = match (self.node(a), self.node(b)) {
            (Node::Number(_), _) => self.scale(a, b),
            (_, Node::Number(_)) => self.scale(b, a),
            (Node::ImaginaryUnit, Node::ImaginaryUnit) => self.neg(Id::ONE),
            _ => self.intern(Node::Mul(a.min(b), a.max(b))),
        };
        self.signed(a_negative != b_negative, product)
    }

    pub fn div(&mut self, a: Id, b: Id) -> Id {
        if b != Id::ZERO {
            if let Some(reciprocal) = self.as_number(b).and_then(|divisor| self.merged(divisor.recip())) {
                return self.mul(reciprocal, a);
            } else if a == Id::ZERO {
                return a;
            }
        }
        let ((a_negative, a), (b_negative, b)) = (self.split_sign(a), self.split_sign(b));
        let quotient = self.intern(Node::Div(a, b));
        self.signed(a_negative != b_negative, quotient)
    }

    pub fn pow(&mut self, base: Id, exponent: Id) -> Id {
        let whole =
            self.as_number(exponent).filter(|number| number.is_integer()).and_then(|number| number.to_i64());
        match whole {
            Some(0) => Id::ONE,
            Some(power @ 1..=LARGEST_POWER) => {
                let half = self.integer(power / 2);
                let root = self.pow(base, half);
                let square = self.mul(root, root);
                if power % 2 == 1 { self.mul(square, base) } else { square }
            }
            Some(power) if (-LARGEST_POWER..0).contains(&power) => {
                let size = self.neg(exponent);
                let reciprocal = self.pow(base, size);
                self.div(Id::ONE, reciprocal)
            }
            _ => self.intern(Node::Pow(base, exponent)),
        }
    }

    pub fn hypot(&mut self, a: Id, b: Id) -> Id {
        let (a, b) = (self.split_sign(a).1, self.split_sign(b).1);
        self.intern(Node::Hypot(a.min(b), a.max(b)))
    }

    pub fn size(&mut self, a: Id) -> Id {
        let a = self.split_sign(a).1;
        if matches!(self.node(a), Node::Number(_) | Node::Size(_)) { a } else { self.intern(Node::Size(a)) }
    }

    pub fn larger(&mut self, a: Id, b: Id) -> Id {
        match (self.as_number(a), self.as_number(b)) {
            _ if a == b => a,
            (Some(x), Some(y)) => [a, b][usize::from(y > x)],
            _ => self.intern(Node::Larger(a, b)),
        }
    }

    pub fn call(&mut self, function: Function, argument: Id) -> Id {
        match function {
            Function::Conj => self.conj(argument),
            _ => self.intern(Node::Call(function, argument)),
        }
    }

    /// The complex conjugate, taken inside sums and products so that identities can be seen.
    pub fn conj(&mut self, a: Id) -> Id {
        let conjugate_atom = |graph: &mut Self, id: Id| match graph.node(id) {
            _ if !graph.is_complex(id) => Some(id),
            Node::ImaginaryUnit => Some(graph.neg(id)),
            Node::Call(Function::Conj, inner) => Some(inner),
            Node::Symbol(_) | Node::Call(..) | Node::Pow(..) => {
                Some(graph.intern(Node::Call(Function::Conj, id)))
            }
            _ => None,
        };
        self.rewrite(&[a], conjugate_atom)[0]
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Id>) -> Id {
        terms.into_iter().fold(Id::ZERO, |sum, term| self.add(sum, term))
    }

    /// Σ a·b over the pairs.
    pub fn dot(&mut self, pairs: impl IntoIterator<Item = (Id, Id)>) -> Id {
        pairs.into_iter().fold(Id::ZERO, |sum, (a, b)| {
            let product = self.mul(a, b);
            self.add(sum, product)
        })
    }

    /// `roots` with each node for which `replace` has an answer replaced by it.
    pub fn rewrite(&mut self, roots: &[Id], mut replace: impl FnMut(&mut Self, Id) -> Option<Id>) -> Vec<Id> {
        let mut done = HashMap::new();
        roots.iter().map(|&root| self.rewrite_one(root, &mut replace, &mut done)).collect()
    }

    fn rewrite_one(
        &mut self,
        id: Id,
        replace: &mut impl FnMut(&mut Self, Id) -> Option<Id>,
        done: &mut HashMap<Id, Id>,
    ) -> Id {
        if let Some(&new) = done.get(&id) {
            return new;
        }
        let new = replace(self, id).unwrap_or_else(|| {
            let node = self.node(id);
            let new: Vec<Id> =
                node.operands().map(|operand| self.rewrite_one(operand, replace, done)).collect();
            match node {
                Node::Number(_) | Node::ImaginaryUnit | Node::Symbol(_) => id,
                Node::Neg(_) => self.neg(new[0]),
                Node::Add(..) => self.add(new[0], new[1]),
                Node::Sub(..) => self.sub(new[0], new[1]),
                Node::Mul(..) => self.mul(new[0], new[1]),
                Node::Div(..) => self.div(new[0], new[1]),
                Node::Pow(..) => self.pow(new[0], new[1]),
                Node::Hypot(..) => self.hypot(new[0], new[1]),
                Node::Call(function, _) => self.call(function, new[0]),
                Node::Size(_) => self.size(new[0]),
                Node::Larger(..) => self.larger(new[0], new[1]),
            }
        });
        done.insert(id, new);
        new
    }

    /// number·a, for a positive number and an `a` without a sign.
    fn scale(&mut self, number: Id, a: Id) -> Id {
        let (factor, rest) = self.split_factor(a);
        let merged = match (self.as_number(number), self.as_number(factor)) {
            _ if factor == Id::ONE => Some(number),
            _ if number == Id::ONE => return a,
            (Some(x), Some(y)) => self.merged(x * y),
            _ => None,
        };
        let Some(merged) = merged else { return self.intern(Node::Mul(number, a)) };
        if merged == Id::ONE || rest == Id::ONE {
            merged.max(rest)
        } else {
            self.intern(Node::Mul(merged, rest))
        }
    }

    /// The result of merging numbers, unless it is too long, or a float could not hold it.
    pub fn merged(&mut self, number: BigRational) -> Option<Id> {
        let (above, below) = (number.numer().bits(), number.denom().bits());
        let fits = above + below <= self.longest_number && above.abs_diff(below) <= self.largest_exponent;
        (fits || number.is_zero()).then(|| self.number(number))
    }

    /// Whether an expression has a sign, and the rest of it.
    pub fn split_sign(&self, a: Id) -> (bool, Id) {
        match self.node(a) {
            Node::Neg(inner) => (true, inner),
            _ => (false, a),
        }
    }

    /// An expression without a sign as a number times the rest.
    fn split_factor(&self, a: Id) -> (Id, Id) {
        match self.node(a) {
            Node::Number(_) => (a, Id::ONE),
            Node::Mul(factor, rest) if matches!(self.node(factor), Node::Number(_)) => (factor, rest),
            _ => (Id::ONE, a),
        }
    }

    fn signed(&mut self, negative: bool, a: Id) -> Id {
        if negative { self.neg(a) } else { a }
    }
}
