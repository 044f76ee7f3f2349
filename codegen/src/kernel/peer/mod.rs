//! `#[peer]`: a method's tables, and the equation in the form that makes its stages cheapest.

mod options;
mod tables;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Result};

use super::Read;
use crate::emit::{self, Emitter, count};
use crate::method::peer::Form;
use crate::model::{Options, Signature};

/// A step keeps several dense matrices of this side on the stack.
const MOST_UNKNOWNS: usize = 64;

/// An equation as the runtime's `Problem`.
struct Problem {
    /// The `impl` that it needs of the solver.
    items: TokenStream,
    ty: TokenStream,
    /// Statements that bind `problem`, and may bind `x0` again.
    start: TokenStream,
    /// Lines for the solver's documentation.
    summary: Vec<String>,
}

pub fn expand(options: &Options, signature: &Signature, read: Read<'_>) -> Result<TokenStream> {
    let (peer, name) = options::method(options)?;
    let mut emitter = read()?;
    let Problem { items, ty, start, summary } = dense(&mut emitter, signature)?;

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

fn dense(emitter: &mut Emitter, signature: &Signature) -> Result<Problem> {
    let unknowns = signature.returned.shape.len();
    if unknowns > MOST_UNKNOWNS {
        let message = format!("`#[peer]` takes a state of at most {MOST_UNKNOWNS} entries");
        return Err(Error::new_spanned(&signature.return_type, message));
    }
    let system = emitter.system(true);
    let rhs = system.rhs.map_or("a call of the function".into(), |cost| cost.to_string());
    let jacobian = system.jacobian.map_or("by differences".into(), |(_, cost)| cost.to_string());
    Ok(Problem {
        items: system.tokens,
        ty: quote!(rt::peer::Dense<'solver, Self>),
        start: quote!(let problem = rt::peer::Dense(self);),
        summary: vec![
            format!("- Each stage: a linear system of {unknowns}×{unknowns}"),
            format!("- y′: {rhs}"),
            format!("- Jacobian: {jacobian}"),
        ],
    })
}
