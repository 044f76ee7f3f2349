//! Operations → Rust.
//!
//! A family has its open programs printed by [`Emitter::looped`], and the equation as [`Emitter::block`]s. It wraps
//! them in its trait's functions, and hands those to [`Emitter::finish`], which adds the closed program. In all
//! of that code `rt` is the runtime's private module, time is `t`, and the state's entries are `y[0]`, `y[1]`, ….

mod block;
mod function;
mod input;
mod leaves;
mod names;
mod notes;
mod numbers;
mod program;
mod routine;
mod scope;
mod series;
mod sizes;
mod solver;
mod statement;
mod system;
mod ticks;

use std::collections::HashMap;

use proc_macro2::TokenStream;

pub use block::Block;
pub use input::Input;
use numbers::float;
pub use numbers::{Numbers, count, option};
pub use program::Printed;
pub use sizes::Sizes;
pub use solver::{Generated, implement, refused, solver_impls};
pub use system::{Derivatives, System, time_method};
pub use ticks::{Reach, Ticks};

use crate::model::{Model, Precision};
use crate::step::closed::{Closed, Site};
use crate::symbolic::{Id, Matrix};

pub struct Emitter {
    pub model: Model,
    pub closed: Closed,
    input: Input,
    /// What `new` computes once, in the order of the struct's real and complex arrays.
    hoisted: [Vec<Id>; 2],
    /// The place of each in its array.
    places: HashMap<Id, usize>,
    /// Whether the solver can do without the reading. If not, a wrong guess at a type is a compile error.
    pub falls_back: bool,
    /// Whether a kernel asks if the guesses at types were right.
    asks_types: bool,
    /// Whether a kernel calls the user's function itself.
    calls_function: bool,
    /// A constant that the state may be measured from, and the paper's A for that choice, by which `new` decides.
    pub origin: Option<[Matrix; 2]>,
    /// Conditions on hidden sizes, as methods of the runtime's `Layout`.
    pub conditions: TokenStream,
}

impl Emitter {
    fn new(model: Model, input: Input) -> Self {
        Self {
            model,
            closed: Closed::default(),
            input,
            hoisted: Default::default(),
            places: HashMap::new(),
            falls_back: false,
            asks_types: false,
            calls_function: false,
            origin: None,
            conditions: TokenStream::new(),
        }
    }

    /// Where the closed program is written.
    pub fn site(&mut self) -> Site<'_> {
        let Model { graph, signature, .. } = &mut self.model;
        Site {
            graph,
            closed: &mut self.closed,
            is_complex: signature.returned.complex,
            is_hidden: signature.is_hidden(),
        }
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
        self.sizes().scalar()
    }

    pub fn sizes(&self) -> Sizes<'_> {
        Sizes(&self.model.signature)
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
