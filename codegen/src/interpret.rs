//! The closed program of a function, for tests that run it with nothing of the runtime.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Generated;
use crate::expand::{Family, generate};
use crate::model::parse_function;
use crate::step::closed::Interpreter;

/// The closed program of an equation with real entries, whose only leaves are its parameters.
pub struct Program(Generated);

impl Program {
    /// That of the function with this source and these options, if it has one.
    pub fn new(family: Family, options: &str, function: &str) -> Option<Self> {
        let [options, function] = [options, function].map(|text| text.parse::<TokenStream>().ok());
        let solver =
            generate(family, options?, &parse_function(function?).ok()?, &quote!(::anadromic), None).ok()?;
        solver.closed.step.map(|_| Self(solver))
    }

    /// The entries of the state after a step of `h` from `x` at time `t`, or the name of the guard that failed.
    ///
    /// `parameters` has the entries of each by its name. All matrices are stored column by column.
    pub fn step(&self, parameters: &[(&str, &[f64])], t: f64, h: f64, x: &[f64]) -> Result<Vec<f64>, String> {
        let Generated { model, closed, .. } = &self.0;
        let leaf = |(leaf, entry): (usize, usize), _| {
            let given = parameters.iter().find(|(name, _)| model.leaves[leaf].name.as_deref() == Some(name));
            given.map_or(f64::NAN, |(_, entries)| entries[entry])
        };
        let interpreter =
            Interpreter { closed, graph: &model.graph, function: &model.value.entries, leaf: &leaf };
        interpreter.step(t, h, x).expect("`new` has seen the step").map_err(|guard| format!("{guard:?}"))
    }
}
