//! Operations → Rust.
//!
//! A family asks for [`Emitter::block`]s, wraps them in its trait's functions, and hands those to
//! [`Emitter::finish`]. In all of that code `rt` is the runtime's private module, time is `t`, and
//! the state's entries are `y[0]`, `y[1]`, ….

mod block;
mod cost;
mod leaves;
mod solver;
mod system;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

pub use block::Block;
pub use cost::Cost;
pub use solver::{implement, refused, solver_impls};
pub use system::System;

use crate::model::{Model, Numeric, Precision, Shape};
use crate::symbolic::Id;

pub struct Emitter {
    pub model: Model,
    /// The path of the runtime crate.
    runtime: TokenStream,
    /// What `new` computes once, in the order of the struct's real and complex arrays.
    hoisted: [Vec<Id>; 2],
    /// Whether a kernel calls the user's function itself.
    calls_function: bool,
}

impl Emitter {
    pub fn new(model: Model, runtime: TokenStream) -> Self {
        Self { model, runtime, hoisted: Default::default(), calls_function: false }
    }

    pub fn precision(&self) -> Precision {
        self.model.signature.returned.precision
    }

    /// The type of time.
    pub fn real(&self) -> TokenStream {
        self.precision().tokens()
    }

    /// The type of an entry of the state.
    pub fn scalar(&self) -> TokenStream {
        self.type_of(Shape::Scalar)
    }

    /// The type of this shape with the state's entries.
    pub fn type_of(&self, shape: Shape) -> TokenStream {
        Numeric { shape, ..self.model.signature.returned }.tokens(&quote!(rt))
    }

    /// A float of the type of time.
    pub fn literal(&self, value: f64) -> TokenStream {
        float(value, self.precision()).parse().expect("a float's digits are tokens")
    }

    /// `impl #what for` the solver, with its generics. With no trait it is an inherent `impl`.
    pub fn implement(&self, what: Option<TokenStream>, items: TokenStream) -> TokenStream {
        solver::implement(&self.model.signature, what, items)
    }
}

/// A count or an index, without a suffix.
pub fn count(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// The shortest digits that give the nearest float.
pub fn float(value: f64, precision: Precision) -> String {
    let digits = match precision {
        Precision::Single => format!("{:?}", value as f32),
        Precision::Double => format!("{value:?}"),
    };
    digits.replace("inf", &format!("{}::INFINITY", precision.name()))
}
