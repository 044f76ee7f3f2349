//! Model × method → a program of named operations, with one module for each family.
//!
//! A fixed step is a [`closed`] program. The parts of a step under error control are open ones, which call the
//! runtime. Nothing here knows the language that a program will be printed in.

pub mod closed;
mod cost;
pub mod elimination;
pub mod peer;
mod polynomials;
mod program;
pub mod quadrature;
pub mod riccati;
pub mod runge_kutta;

pub use cost::{Cost, counted};
pub use polynomials::Polynomials;
pub use program::{Argument, Kind, Line, Operation, Program, Term, Value};

use num_rational::BigRational;

use crate::method::precise::Precise;
use crate::symbolic::{Graph, Id};

/// A method's number, rounded to the nearest `f64`.
pub fn number(graph: &mut Graph, value: &Precise) -> Id {
    graph.number(BigRational::from_float(value.to_f64()).unwrap_or_default())
}

/// The terms `factor`·weightⱼ·valueⱼ.
fn weighted(graph: &mut Graph, factor: Id, weights: &[Precise], values: &[Value]) -> Vec<Term> {
    let term = |(weight, &value)| {
        let weight = number(graph, weight);
        Term::new(graph.mul(weight, factor), [value])
    };
    weights.iter().zip(values).map(term).collect()
}
