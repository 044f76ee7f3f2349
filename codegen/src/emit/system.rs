//! The function as a general system y′ = f(t, y), for the families that need no more structure.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Block, Cost, Emitter};
use crate::model::Obstacles;
use crate::symbolic::{Direction, Matrix};

/// A Jacobian that takes more operations is taken by differences: written out, it would take minutes to compile.
const MOST_OPERATIONS: usize = 60_000;

/// An implementation of the runtime's `System`.
pub struct System {
    pub tokens: TokenStream,
    /// The cost of f, unless the user's function is called for it.
    pub rhs: Option<Cost>,
    /// The Jacobian and its cost, unless it is taken by differences.
    pub jacobian: Option<(Matrix, Cost)>,
}

impl System {
    /// Lines for the solver's documentation. `cost` replaces that of f if the `slopes` are more than y′.
    pub fn summary(&self, slopes: &str, cost: Option<Cost>) -> Vec<String> {
        let slope = cost.or(self.rhs).map_or("a call of the function".into(), |cost| cost.to_string());
        let jacobian = self.jacobian.as_ref().map_or("by differences".into(), |(_, cost)| cost.to_string());
        vec![format!("- {slopes}: {slope}"), format!("- Jacobian: {jacobian}")]
    }
}

impl Emitter {
    /// `with_jacobian` is false for a method that needs none.
    pub fn system(&mut self, with_jacobian: bool) -> System {
        let (real, scalar, size, f) =
            (self.real(), self.scalar(), self.sizes().entries(), self.model.value.entries.clone());
        let rhs = self.model.state_leaf().is_none().then(|| self.block(&f));
        let body = rhs.as_ref().map_or_else(|| self.call_function(), Block::array);

        let limit = self.model.graph.len() + MOST_OPERATIONS;
        let graph = &mut self.model.graph;
        let column = |j| graph.derivatives(&f, Direction::State(j)).ok().filter(|_| graph.len() <= limit);
        let columns: Option<Vec<_>> =
            (with_jacobian && rhs.is_some()).then(|| (0..f.len()).map(column).collect()).flatten();
        let jacobian =
            columns.map(|columns| Matrix { rows: f.len(), cols: f.len(), entries: columns.concat() });
        let block = jacobian.as_ref().map(|jacobian| self.block(&jacobian.transposed().entries));
        let linear = f.iter().all(|&entry| self.model.graph.degree(entry).is_some_and(|degree| degree <= 1));
        let linear = linear.then(|| {
            quote!(
                #[inline(always)]
                fn is_linear(&self) -> bool {
                    true
                }
            )
        });
        let function = block.as_ref().map(|Block { statements, values, .. }| {
            let rows = Block::rows(values, f.len());
            quote! {
                const SYMBOLIC: bool = true;
                #linear

                #[inline]
                fn jacobian(&self, t: #real, y: &[#scalar; #size]) -> rt::Square<#scalar, rt::Const<#size>> {
                    #statements
                    rt::Mat::from_rows(#rows)
                }
            }
        });
        let obstacle = self.obstacle();
        let time = self.time_is_opaque();
        let items = quote! {
            type Scalar = #scalar;

            #[inline]
            fn rhs(&self, t: #real, y: &[#scalar; #size]) -> [#scalar; #size] {
                #body
            }

            #function
            #time
            #obstacle
        };
        let (system, read) =
            (self.implement(Some(quote!(rt::System<#size>)), items), self.read(rhs.is_some()));
        System {
            tokens: quote!(#system #read),
            rhs: rhs.map(|block| block.cost),
            jacobian: jacobian.zip(block.map(|block| block.cost)),
        }
    }

    /// The implementations for a system that is nothing but calls of the function.
    pub fn called_system(&mut self) -> TokenStream {
        let (real, scalar, size, call) =
            (self.real(), self.scalar(), self.sizes().entries(), self.call_function());
        let varies = self.mentions_time();
        let items = quote! {
            type Scalar = #scalar;

            #[inline]
            fn rhs(&self, t: #real, y: &[#scalar; #size]) -> [#scalar; #size] {
                #call
            }

            #[inline(always)]
            fn is_time_opaque(&self) -> bool {
                #varies
            }
        };
        let system = self.implement(Some(quote!(rt::System<#size>)), items);
        let read = self.implement(Some(quote!(rt::Read<#size>)), TokenStream::new());
        quote!(#system #read)
    }

    /// The implementation of the runtime's `Read`, by which a solve confirms an f that is `written_out`.
    fn read(&mut self, written_out: bool) -> TokenStream {
        let (real, scalar, size) = (self.real(), self.scalar(), self.sizes().entries());
        let types = (self.falls_back && self.model.unread.is_none()).then(|| self.types_agree());
        let types = types.map(|agree| quote!(#[inline(always)] fn types_agree(&self) -> bool { #agree }));
        let comparison = written_out.then(|| {
            let (compared, call) = (self.is_compared(), self.call_function());
            quote! {
                const COMPARED: bool = #compared;

                #[inline]
                fn function(&self, t: #real, y: &[#scalar; #size]) -> [#scalar; #size] {
                    #call
                }
            }
        });
        self.implement(Some(quote!(rt::Read<#size>)), quote!(#comparison #types))
    }

    /// The method that tells whether time enters through a leaf.
    pub fn time_is_opaque(&self) -> TokenStream {
        let mut leaves = self.model.leaves_of(&self.model.value.entries).into_iter();
        let opaque = leaves.any(|leaf| self.model.leaves[leaf].dependence.time);
        quote! {
            #[inline(always)]
            fn is_time_opaque(&self) -> bool {
                #opaque
            }
        }
    }

    /// The search for barriers, poles and peaks inside a step, if f can have any.
    fn obstacle(&mut self) -> Option<TokenStream> {
        let Obstacles { divisors, peaks } = Obstacles::of(&mut self.model.graph, &self.model.value.entries);
        let pole = (!divisors.is_empty()).then(|| {
            let divisors = self.block_of(&divisors, false).array();
            quote!(chord.pole(self, evaluations, |t, y| { #divisors }))
        });
        let peak = (!peaks.is_empty()).then(|| {
            let Block { statements, values, .. } = self.block_of(peaks.as_flattened(), false);
            let rows = Block::rows(&values, 3);
            quote!(chord.peak(|t, y| { #statements #rows }))
        });
        let may_divide = pole.is_some() || self.model.state_leaf().is_some();
        let barrier = (may_divide && !self.model.signature.returned.complex)
            .then(|| quote!(chord.barrier(self, evaluations)));
        let searches = [barrier, pole, peak].into_iter().flatten();
        let search = searches.reduce(|first, next| quote!(#first.or_else(|| #next)))?;
        let (real, scalar, size) = (self.real(), self.scalar(), self.sizes().entries());
        Some(quote! {
            #[inline]
            fn obstacle(
                &self,
                chord: &rt::Chord<'_, #scalar, #size>,
                evaluations: &mut usize,
            ) -> ::core::option::Option<#real> {
                #search
            }
        })
    }
}
