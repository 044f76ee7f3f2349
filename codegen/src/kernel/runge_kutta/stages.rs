//! The functions that hold a table's stages.

use proc_macro2::TokenStream;
use quote::quote;

use super::choice::Choice;
use crate::emit::{Emitter, Printed, count};
use crate::method::butcher::Blocks;
use crate::method::precise::Precise;
use crate::step::{Cost, Program, runge_kutta as step};
use crate::symbolic::{Graph, Id};

pub struct Stages<'a> {
    pub emitter: &'a mut Emitter,
    pub choice: &'a Choice<'a>,
    /// The real numbers in the state.
    pub unknowns: usize,
}

impl Stages<'_> {
    fn print(&mut self, receiver: Option<&str>, program: impl FnOnce(&mut Graph, Id) -> Program) -> Printed {
        let h = self.emitter.model.graph.input("h", false);
        let program = program(&mut self.emitter.model.graph, h);
        self.emitter.looped(&program, receiver, self.unknowns)
    }

    /// The type of a vector for each stage.
    fn list(&self) -> TokenStream {
        let stages = count(self.choice.table.kernel_stages().len());
        quote!([__Vector; #stages])
    }

    /// The method that gives a pair's estimates, or the slopes at a table's edges, if it has either.
    pub fn sums(&mut self) -> Option<TokenStream> {
        let (Choice { table, properties, pair, .. }, list) = (self.choice, self.list());
        let stages = table.kernel_stages();
        let (name, mut rows): (_, Vec<_>) = match pair {
            Some(pair) => {
                ("estimate", pair.differences.iter().map(|row| row[stages.clone()].to_vec()).collect())
            }
            None => ("edge", table.edges(properties)?.slopes),
        };
        rows.resize(2, Vec::new());
        let body = self.print(None, |graph, _| step::mixture(graph, name, &rows, ("k", stages.len()))).body();
        Some(quote! {
            #[inline(always)]
            fn sums(k: &#list) -> [__Vector; 2] {
                #body
            }
        })
    }

    pub fn explicit(&mut self) -> (TokenStream, Cost) {
        let (table, real, list) = (&self.choice.table, self.emitter.real(), self.list());
        let printed = self.print(None, |graph, h| step::explicit(graph, table, h));
        let (statements, end, slopes) = (&printed.statements, &printed.results[0][0], printed.array(1));
        let function = quote! {
            /// The end of a step of h from y, and the slopes at its stages. `f` takes a node and a state.
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn step(
                h: #real,
                y: &__Vector,
                k1: &__Vector,
                mut f: impl FnMut(#real, &__Vector) -> __Vector,
            ) -> (__Vector, #list) {
                #statements
                (#end, #slopes)
            }
        };
        (function, printed.cost)
    }

    /// The methods of an implicit table, whose stages are coupled if it has `blocks`, and the cost of an iteration.
    pub fn implicit(&mut self, blocks: Option<&Blocks>) -> (TokenStream, Cost) {
        let (Choice { table, properties, .. }, list) = (self.choice, self.list());
        let (real, size, stages) =
            (self.emitter.real(), self.emitter.sizes().reals(), table.kernel_stages().len());
        let (solve, cost) = if let Some(blocks) = blocks {
            let residuals = self.print(None, |graph, h| step::residuals(graph, table, h));
            let corrections = self.print(Some("factors"), |graph, _| step::corrections(graph, blocks));
            let sums = table.coupling().into_iter().map(|row| row.iter().map(Precise::abs).sum::<Precise>());
            let norm = self.emitter.numbers().number(&sums.max().unwrap_or_default());
            let (cost, [residuals, corrections]) =
                (residuals.cost + corrections.cost, [residuals.body(), corrections.body()]);
            let inline = quote!(#[cfg_attr(not(debug_assertions), inline(always))]);
            (
                quote!(use rk::Blocks as _; solver.together(#norm, #inline |k, z| { #residuals }, #inline |r, factors| { #corrections })),
                cost,
            )
        } else {
            let Printed { statements, cost, .. } =
                self.print(Some("solver"), |graph, _| step::diagonal(graph, table));
            (quote!(#statements Ok(())), cost)
        };
        let finish = self.print(None, |graph, h| step::finish(graph, table, h));
        let (statements, change, slopes) = (&finish.statements, &finish.results[0][0], finish.array(1));
        let rows = table.predictor(properties);
        let predictor =
            self.print(None, |graph, _| step::mixture(graph, "power", &rows, ("z", stages))).body();
        let stages = count(stages);
        let functions = quote! {
            /// The equations of the stages, in a step of h from a point with the slope k0.
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn stages(
                h: #real,
                k0: &__Vector,
                solver: &mut impl rk::StageSolver<#real, #size, #stages>,
            ) -> ::core::result::Result<(), rk::Failure> {
                #solve
            }

            /// The change of y over the step, and h times the slope at each stage.
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn finish(
                h: #real,
                k0: &__Vector,
                z: &#list,
                hk: &#list,
                slopes: impl FnOnce() -> #list,
            ) -> (__Vector, #list) {
                #statements
                (#change, #slopes)
            }

            /// The coefficients of τ, τ², … in a polynomial through the increments.
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn predictor(z: &#list) -> #list {
                #predictor
            }
        };
        (functions, cost)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{assert_gains, attribute};

    #[test]
    fn the_table_decides_the_arithmetic() {
        let (options, input) = attribute(quote!(method = "rk4"));
        let code = |change: fn(&mut Precise)| {
            let (mut choice, mut emitter) = (Choice::read(&options).unwrap(), input.read_or_run());
            change(&mut choice.table.a[3][0]);
            Stages { emitter: &mut emitter, choice: &choice, unknowns: 1 }.explicit().0
        };
        assert_gains([code(|_| ()), code(|entry| *entry = Precise::from(37))], "step", "37.0");
    }
}
