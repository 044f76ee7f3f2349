//! A Riccati equation as it was read from a function, with the code that confirms the reading.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

use super::origin::{Origin, offset_factors};
use super::recognise::{blocks, recognise};
use super::{Blocks, Dimensions, Gauge, Involution, Symmetry};
use crate::emit::Emitter;

pub struct Equation {
    /// Those of the equation for X less the origin, if the emitter has one.
    pub blocks: Blocks,
    pub symmetry: Option<Symmetry>,
    asserted: Option<Involution>,
    /// Whether the blocks come of multiplying out a product of differences.
    multiplied_out: bool,
}

impl Equation {
    /// From a function of the state. `asserted` is the symmetry that the user promises.
    pub fn recognise(emitter: &mut Emitter, asserted: Option<Involution>, gauge: Gauge) -> Result<Self> {
        let mut equation =
            Self::of(emitter, |emitter| recognise(&mut emitter.model, asserted, gauge), asserted)?;
        let (f, complex) = (emitter.model.value.clone(), emitter.model.signature.returned.complex);
        let factors = offset_factors(&mut emitter.model.graph, &f);
        equation.multiplied_out = !factors.is_empty();
        // The end of a solve must see a cancellation in any build.
        emitter.model.is_doubtful |= equation.multiplied_out;
        let graph = &mut emitter.model.graph;
        // An origin with the equation's symmetry leaves what is known of that as it is.
        let involution = equation.symmetry.as_ref().map(|symmetry| symmetry.involution);
        if let Some(origin) = Origin::new(graph, &factors, f.shape(), complex, involution)
            && let shifted = origin.shifted(graph, &f)
            && let Some(blocks) = blocks(graph, &shifted, complex, asserted, gauge)
        {
            let trial = origin.trial(graph, &blocks.a);
            (emitter.origin, equation.blocks) = (Some([origin.candidate, trial]), blocks);
        }
        Ok(equation)
    }

    /// From a function that returns A, of which the block A₁₁ is `m`×`m`.
    pub fn given(emitter: &mut Emitter, m: usize, asserted: Option<Involution>) -> Result<Self> {
        Self::of(emitter, |emitter| Ok(Blocks { a: emitter.model.value.clone(), m }), asserted)
    }

    fn of(
        emitter: &mut Emitter,
        find: impl FnOnce(&mut Emitter) -> Result<Blocks>,
        asserted: Option<Involution>,
    ) -> Result<Self> {
        let blocks = find(emitter)?;
        let symmetry = Symmetry::of(&mut emitter.model.graph, &blocks, asserted);
        Ok(Self { blocks, symmetry, asserted, multiplied_out: false })
    }

    /// The methods `origin`, `is_time_opaque` and `confirm`, for a closure `matrix` that gives A.
    pub fn methods(
        &self,
        emitter: &mut Emitter,
        dimensions: &Dimensions,
        matrix: &TokenStream,
    ) -> TokenStream {
        let (real, scalar, time) = (emitter.real(), emitter.scalar(), emitter.time_is_opaque());
        let origin = emitter.origin.is_some().then(|| {
            quote! {
                #[inline(always)]
                fn origin(&self) -> ::core::option::Option<&[#scalar]> {
                    rt::nonzero(&self.__origin)
                }
            }
        });
        let mut blocks = dimensions.blocks(matrix, self.asserted);
        if self.multiplied_out {
            let origin = if origin.is_some() { quote!(rt::nonzero(&self.__origin)) } else { quote!(None) };
            blocks = quote!(#blocks.multiplied_out(#origin));
        }
        let comparison = if emitter.model.signature.state.is_some() {
            let call = emitter.call_function();
            quote!(#blocks.confirm(check, x, |t, y| #call))
        } else {
            let call = emitter.call_for_matrix();
            quote!(#blocks.confirm_matrix(check, x, |t| #call))
        };
        let (compared, types_agree) = (emitter.is_compared(), emitter.types_agree());
        quote! {
            #origin
            #time

            #[inline]
            fn confirm(&self, check: rt::Check<#real>, x: &[#scalar]) -> rt::Outcome<()> {
                if #compared || !#types_agree { #comparison } else { Ok(()) }
            }
        }
    }
}
