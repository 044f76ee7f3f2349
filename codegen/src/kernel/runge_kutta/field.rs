//! The real system that a kernel steps: the function, split into parts or normalised as need be.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Expr, Result};

use super::choice::{Choice, Normalisation};
use crate::emit::{Emitter, option};
use crate::model::Parameter;

pub struct Field {
    /// Its type, which borrows the solver for `'solver`.
    pub ty: TokenStream,
    /// An `Outcome` of that type, made from `self`.
    pub value: TokenStream,
    /// The type before it is normalised.
    plain: TokenStream,
}

impl Field {
    pub fn new(choice: &Choice<'_>, emitter: &Emitter) -> Result<Self> {
        let model = &emitter.model;
        let (complex, entries) = (model.signature.returned.complex, emitter.sizes().entries());
        let checked = (quote!(rt::Checked<'solver, Self>), quote!(rt::Checked::new(self, check, x0)));
        let (plain, value) = match checked {
            (ty, value) if complex || model.signature.is_hidden() => {
                (quote!(rk::Parts<#ty, #entries>), quote!(rk::Parts::<_, #entries>(#value)))
            }
            real => real,
        };
        let Some(Normalisation { name, q }) = choice.normalised else {
            return Ok(Self { ty: plain.clone(), value: quote!(rt::Outcome::Ok(#value)), plain });
        };
        if model.value.entries.iter().any(|&entry| model.graph.dependence(entry).time) {
            let message =
                "a normalised system has arc length in place of time, so the function must not use time";
            return Err(Error::new_spanned(name, message));
        }
        let q = match q {
            Some(q) if complex => {
                return Err(Error::new_spanned(q, "a complex state takes no Q; write `normalised` alone"));
            }
            q => option(q.map(|q| metric(q, emitter))),
        };
        let (real, length) = (emitter.real(), emitter.sizes().reals());
        let ty = quote!(rk::Normalised<#plain, #real, #length>);
        Ok(Self { ty, value: quote!(rk::Normalised::new(#value, #q)), plain })
    }

    /// The two-step method, if the solver's own step can start it on the surface.
    pub fn lambert_mcleod(&self, choice: &Choice<'_>, emitter: &Emitter) -> Option<TokenStream> {
        let signature = &emitter.model.signature;
        let (visibility, state) = (&signature.visibility, emitter.sizes().returned());
        let (Self { plain, value, .. }, real, size) = (self, emitter.real(), emitter.sizes().reals());
        let keeps_surface = choice.properties.against_normalised_conservation().is_none();
        (choice.normalised.is_some() && keeps_surface && choice.iterations.is_none()).then(|| {
            quote! {
                /// The points after `x0` of the explicit two-step method of Lambert and McLeod.
                ///
                /// The first is one `step` of `h`, which keeps it on the surface and sets the length of every chord.
                #visibility fn lambert_mcleod<'solver>(
                    &'solver self,
                    h: #real,
                    x0: #state,
                ) -> ::core::result::Result<rk::LambertMcLeod<#plain, #state, #real, #size>, rk::Error> {
                    let (check, x0) = (Some(rt::Check::start(0.0, h)), &x0);
                    rk::lambert_mcleod(self, #value, h, *x0)
                }
            }
        })
    }
}

/// Q from the user's expression, in which the function's parameters have their names.
fn metric(q: &Expr, emitter: &Emitter) -> TokenStream {
    let bindings = emitter.model.signature.parameters.iter().map(|parameter| {
        let Parameter { name, ty, .. } = parameter;
        let borrow =
            (!parameter.is_reference() && !emitter.model.signature.is_numeric(ty)).then(|| quote!(&));
        quote!(let #name = #borrow self.#name;)
    });
    let (real, size) = (emitter.real(), emitter.sizes().reals());
    quote!({ #(#bindings)* rt::Leaf::<rt::SMatrix<#real, #size, #size>>::value(&(#q)) })
}
