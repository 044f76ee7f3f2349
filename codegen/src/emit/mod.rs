//! Operations → Rust.
//!
//! A family asks for [`Emitter::block`]s, wraps them in its trait's functions, and hands those to
//! [`Emitter::finish`]. In all of that code `rt` is the runtime's private module, time is `t`, and
//! the state's entries are `y[0]`, `y[1]`, ….

mod block;
mod cost;
mod leaves;
mod numbers;
mod solver;
mod system;

use proc_macro2::TokenStream;
use quote::quote;

pub use block::Block;
pub use cost::{Cost, counted};
use numbers::float;
pub use numbers::{Numbers, count, option};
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

    /// Prints numbers in the type of time.
    pub fn numbers(&self) -> Numbers {
        Numbers::arrays(self.precision())
    }

    /// `impl #what for` the solver, with its generics. With no trait it is an inherent `impl`.
    pub fn implement(&self, what: Option<TokenStream>, items: TokenStream) -> TokenStream {
        solver::implement(&self.model.signature, what, items)
    }
}
