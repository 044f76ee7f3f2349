//! `#[peer]`: a method's tables, and the equation in the form that makes its stages cheapest.

mod options;
mod problem;
mod tables;

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

pub use self::options::method;
use self::problem::Problem;
use super::riccati::{Dimensions, asserted_involution};
use crate::emit::{self, Input, count};
use crate::method::peer::Form;
use crate::model::Options;

pub fn expand(options: &Options, input: &Input) -> Result<TokenStream> {
    let (peer, name) = options::method(options)?;
    let (signature, mut dimensions) = (input.signature(), Dimensions::of_state(input.signature()));
    let promise = asserted_involution(options, &mut dimensions)?;
    let Problem { emitter, items, ty, start, summary } = Problem::new(input, &dimensions, promise)?;

    let (real, state) = (emitter.real(), emitter.sizes().returned());
    let (size, stages) = (emitter.sizes().entries(), count(peer.stages()));
    let form = if peer.form == Form::Implicit { quote!(Implicit) } else { quote!(Rosenbrock) };
    let stepper = quote!(rt::peer::Peer<#ty, rt::peer::#form<#ty, #size>, #state, #size, #stages>);
    let method = tables::method(&emitter, &peer);
    let start = quote! {
        static METHOD: rt::peer::Method<#real, #stages> = #method;
        #start
        ::core::result::Result::Ok(rt::peer::Peer::new(problem, &METHOD, x0))
    };
    let solver = emit::solver_impls(signature, &state, stepper, start, peer.stages() == 1);
    let heading = [
        format!("Solves `{}` by {name}, of order {}.", signature.function, peer.order),
        String::new(),
        format!("- Stages: {}; order when the step changes: {}", peer.stages(), peer.stage_order),
    ];
    Ok(emitter.finish(&[&heading[..], &summary].concat(), quote!(#items #solver)))
}
