//! `#[peer]`: a method's tables, and the equation in the form that makes its stages cheapest.

mod options;
mod problem;
mod tables;

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

pub use self::options::method;
use self::problem::Problem;
use super::Read;
use super::riccati::asserted_mirror;
use crate::emit::{self, count};
use crate::method::peer::Form;
use crate::model::{Options, Signature};

pub fn expand(options: &Options, signature: &Signature, read: Read<'_>) -> Result<TokenStream> {
    let (peer, name) = options::method(options)?;
    let promise = asserted_mirror(options, signature.returned.shape)?;
    let mut emitter = read()?;
    let Problem { items, ty, start, summary } = Problem::new(&mut emitter, promise)?;

    let (real, state) = (emitter.real(), emitter.type_of(signature.returned.shape));
    let (size, stages) = (count(signature.returned.shape.len()), count(peer.stages()));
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
