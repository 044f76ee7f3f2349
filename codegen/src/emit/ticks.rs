//! The runtime's `Ticks`, through which `step` and `integrate` reach the closed program.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Emitter;
use crate::step::closed::{Callee, Role, Storage};

/// The runtime's type of the same name, which tells the fixed steps that the program serves.
#[derive(Clone, Copy, Debug)]
pub enum Reach {
    Single,
    Exact,
    Every,
    Complete,
}

/// What goes with a closed program.
pub struct Ticks {
    pub reach: Reach,
    /// An expression that must hold for the program to be run on `x`.
    pub condition: TokenStream,
    /// An expression for the result of a single step, from `x` and the program's `next`, if that must pass a check.
    pub afterwards: Option<TokenStream>,
    /// An expression for the `Outcome` of the comparison with the function, for `check` and `x`.
    pub comparison: TokenStream,
}

impl Emitter {
    /// The implementation for this type of state.
    pub fn ticks(&mut self, state: &TokenStream, ticks: Option<Ticks>) -> TokenStream {
        let (real, compares) = (self.real(), self.is_compared_in_ticks());
        let closed = ticks.zip(self.closed.step).map(|(Ticks { reach, condition, afterwards, comparison }, step)| {
            let reach = format_ident!("{}", format!("{reach:?}"));
            let condition = quote!(rt::Guard::Unfit.unless(#condition)?;);
            let (one, result) = (self.on_state(step, &[]), quote!(::core::result::Result));
            let one = match &afterwards {
                Some(afterwards) => quote!(let next = #one?; #afterwards),
                None => one,
            };
            let many = self.closed.parts.map(|[flow, advance]| {
                let count = self.closed.routine(flow).map_or(0, |flow| flow.results.len());
                let parts: Vec<_> = (0..count).map(|index| format_ident!("part{index}")).collect();
                let arguments: Vec<_> = parts.iter().map(|part| quote!(#part)).collect();
                let (flow, advance) = (self.outcome(flow, vec![quote!(h)]), self.on_state(advance, &arguments));
                quote! {
                    #[inline]
                    fn closed_steps(&self, journey: &mut impl rt::Journey<#real, #state>) -> #result<(), rt::Guard> {
                        #condition
                        journey.follow_flows(|h| #flow, |(#(#parts),*), tick, x| #advance)
                    }
                }
            });
            quote! {
                const REACH: rt::Reach = rt::Reach::#reach;

                #[inline]
                fn compare(&self, check: rt::Check<#real>, x: &#state) -> rt::Outcome<()> {
                    #comparison
                }

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn closed_step(&self, tick: rt::Tick<#real>, x: &#state) -> #result<#state, rt::Guard> {
                    #condition
                    #one
                }

                #many
            }
        });
        let items = quote! {
            #[inline(always)]
            fn compares(&self) -> bool {
                #compares
            }

            #closed
        };
        self.implement(Some(quote!(rt::Ticks<#real, #state>)), items)
    }

    /// An expression for the next state, by a routine that takes references to the `first` arguments, `tick` and `x`.
    fn on_state(&self, callee: Callee, first: &[TokenStream]) -> TokenStream {
        let inputs = self.closed.routine(callee).into_iter().flat_map(|routine| &routine.inputs);
        let argument = |(index, &input)| match (first.get(index), &self.closed[input]) {
            (Some(part), declaration) if declaration.storage == Storage::Number => quote!(*#part),
            (Some(part), _) => quote!(#part),
            (None, declaration) => match declaration.role {
                Role::Time => quote!(tick.t),
                Role::Step => quote!(tick.h),
                Role::End => quote!(tick.end),
                Role::Share => quote!(tick.share),
                Role::State | Role::Other => quote!(x),
            },
        };
        let outcome = self.outcome(callee, inputs.enumerate().map(argument).collect());
        quote!(rt::on_entries(x, #[inline(always)] |x| #outcome))
    }

    /// An expression for the `Result` of a routine, on the widest registers if it has loops over matrices.
    fn outcome(&self, callee: Callee, arguments: Vec<TokenStream>) -> TokenStream {
        let (routine, mut call) = (self.closed.routine(callee), self.call(callee, arguments));
        if !routine.is_some_and(|routine| self.closed.can_fail(routine)) {
            call = quote!(Ok(#call));
        }
        if routine.is_some_and(|routine| self.takes_cpu(routine)) {
            quote!(rt::dispatch(#[inline(always)] |cpu| #call))
        } else {
            call
        }
    }
}
