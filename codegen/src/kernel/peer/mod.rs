//! `#[peer]`: a method's stages, and the equation in the form that makes its stages cheapest.

mod options;
mod problem;
mod stages;
mod tables;

use quote::quote;
use syn::Result;

pub use self::options::method;
use self::problem::Problem;
use super::riccati::{Dimensions, asserted_involution};
use crate::emit::{self, Generated, Input, count};
use crate::method::peer::Form;
use crate::model::Options;

pub fn expand(options: &Options, input: &Input) -> Result<Generated> {
    let (peer, name) = options::method(options)?;
    let (signature, mut dimensions) = (input.signature(), Dimensions::of_state(input.signature()));
    let promise = asserted_involution(options, &mut dimensions)?;
    let Problem { mut emitter, items, ty, start, summary } = Problem::new(input, &dimensions, promise)?;

    let (real, state) = (emitter.real(), emitter.sizes().returned());
    let (size, stages) = (emitter.sizes().entries(), count(peer.stages()));
    let form = if peer.form == Form::Implicit { quote!(Implicit) } else { quote!(Rosenbrock) };
    let stepper = quote!(rt::peer::Peer<#ty, rt::peer::#form<#ty, #size>, Self, #state, #size, #stages>);
    let (method, (formulas, cost)) = (tables::method(&emitter, &peer), stages::formulas(&mut emitter, &peer));
    let start = quote! {
        static METHOD: rt::peer::Method<#real, #stages> = #method;
        #start
        ::core::result::Result::Ok(rt::peer::Peer::new(problem, &METHOD, x0))
    };
    let solver = emit::solver_impls(signature, &state, stepper, start, peer.stages() == 1);
    let ticks = emitter.ticks(&state, None);
    let heading = [
        format!("Solves `{}` by {name}, of order {}.", signature.function, peer.order),
        String::new(),
        format!("- Stages: {}; order when the step changes: {}", peer.stages(), peer.stage_order),
    ];
    let cost = (!signature.is_hidden()).then(|| format!("- A step: {cost}, and an equation for each stage"));
    let heading: Vec<_> = heading.into_iter().chain(cost).collect();
    Ok(emitter.finish(&[&heading[..], &summary].concat(), quote!(#items #formulas #ticks #solver)))
}
