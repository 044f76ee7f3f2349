//! The kernel's `solves`, which take X through the formula of a step.

use proc_macro2::TokenStream;
use quote::quote;

use super::options::Layout;
use super::{Equation, Involution};
use crate::emit::{Cost, Emitter, outside_entries};
use crate::method::riccati::{Descriptor, Form};
use crate::step::Unrolled;
use crate::step::riccati::{Blocks, solves};

/// The solves are unrolled if they add at most this many nodes to the graph, or the second number on request.
const BUDGETS: [usize; 2] = [450, 40_000];

/// The method, its cost, and a word for its layout.
pub fn method(
    emitter: &mut Emitter,
    Equation { blocks, symmetry, .. }: &Equation,
    method: &Descriptor,
    layout: &Layout,
) -> (TokenStream, Cost, &'static str) {
    let (graph, complex) = (&mut emitter.model.graph, emitter.model.signature.returned.complex);
    let is_symmetric = symmetry.as_ref().is_some_and(|symmetry| {
        symmetry.asserted && symmetry.involution == Involution::Transpose && symmetry.unproven.is_none()
    });
    let program = solves(graph, method, Blocks { a: &blocks.a, m: blocks.m, is_symmetric });
    let entries = layout.budget(BUDGETS).and_then(|budget| {
        Unrolled::new(graph, &program, budget, |graph, line| outside_entries(graph, line, complex))
    });
    let (printed, layout) = match entries {
        Some(entries) => (emitter.unrolled(&program, &entries), "unrolled"),
        None => (emitter.looped(&program, None, 0), "looped"),
    };
    let given = if method.form == Form::Rational {
        quote!(let (back, forward) = (sides.back.part, sides.forward.part);)
    } else {
        quote!(let k = sides.forward.part;)
    };
    let (statements, [y, z]) = (&printed.statements, [0, 1].map(|index| &printed.results[0][index]));
    let body = quote! {
        #given
        #statements
        Some(rt::riccati::Solves { y: #y, z: #z, left: left_inverse, above: above_inverse })
    };
    let (function, unrolled) = (function(&body), layout == "unrolled");
    let unrolled = unrolled.then(|| {
        quote!(
            #[inline(always)]
            fn is_unrolled(&self) -> bool {
                true
            }
        )
    });
    (quote!(#function #unrolled), printed.cost, layout)
}

pub fn function(body: &TokenStream) -> TokenStream {
    quote! {
        /// The step from X to Z by way of Y (Li and Kahan, (3.12)), unless a pivot is poor.
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn solves(
            &self,
            cpu: rt::Cpu,
            sides: &rt::riccati::Sides<'_, Self::Space>,
            x: &rt::riccati::Block<Self::Space>,
        ) -> ::core::option::Option<rt::riccati::Solves<Self::Space>> {
            #body
        }
    }
}
