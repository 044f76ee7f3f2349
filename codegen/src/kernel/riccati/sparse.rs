//! The product with A for the looped kernels, in which each nonzero is one row update.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::jets::row_type;
use crate::emit::{Emitter, count};
use crate::step::riccati::Coefficients;

/// The sums that one loop keeps in registers.
const SUMS: usize = 12;

pub struct Product<'a> {
    coefficients: &'a Coefficients,
    /// The row of U and the function of time in each sum.
    sums: Vec<(usize, usize)>,
}

impl<'a> Product<'a> {
    pub fn new(coefficients: &'a Coefficients) -> Self {
        Self { coefficients, sums: coefficients.convolutions().into_iter().collect() }
    }

    /// The implementation of the runtime's `Sparse`.
    pub fn tokens(&self, emitter: &mut Emitter) -> TokenStream {
        let entries = &self.coefficients.entries;
        let weights = emitter.block(&entries.iter().map(|entry| entry.factor).collect::<Vec<_>>());
        let updates = entries.iter().zip(&weights.values).map(|(entry, weight)| {
            let sum = entry.mu.and_then(|mu| self.sums.binary_search(&(entry.col, mu)).ok()).map(count);
            let (row, col) = (count(entry.row), count(entry.col));
            let source = sum.map_or(quote!(last[#col]), |sum| quote!(sum[#sum]));
            quote!(cpu.add_row(&mut next[#row], #weight, &#source);)
        });
        let steady: BTreeSet<_> =
            entries.iter().filter(|entry| entry.mu.is_none()).map(|entry| entry.col).collect();
        let steady: Vec<_> = steady.into_iter().map(count).collect();

        let sums = self.sums.iter().enumerate().map(|(sum, &(col, mu))| {
            let [sum, col, mu] = [sum, col, mu].map(count);
            quote!(cpu.add_row(&mut sum[#sum], mu[(0, #mu)], &u[#col]);)
        });
        let sums: Vec<_> = sums.collect();
        let each = sums.len().div_ceil(sums.len().div_ceil(SUMS).max(1)).max(1);
        let loops = sums.chunks(each).map(|sums| quote!(for (mu, u) in pairs.clone() { #(#sums)* }));

        let (real, scalar, row) = (emitter.real(), emitter.scalar(), row_type(emitter, self.coefficients));
        let zero = if emitter.model.signature.returned.complex {
            quote!(rt::Complex::new(0.0, 0.0))
        } else {
            quote!(0.0)
        };
        let [size, functions, length] =
            [self.coefficients.size(), self.coefficients.mu.len(), sums.len()].map(count);
        let statements = &weights.statements;
        let function = quote! {
            #[inline(always)]
            fn convolve<const __W: usize>(
                &self,
                cpu: rt::Cpu,
                h: #real,
                mu: &[#row],
                u: &[[[#scalar; __W]; #size]],
            ) -> [[#scalar; __W]; #size] {
                #statements
                let terms = mu.len().min(u.len());
                let pairs = mu[..terms].iter().rev().zip(&u[u.len() - terms..]);
                let mut sum = [[-#zero; __W]; #length];
                #(#loops)*
                let [mut last, mut next] = [[[-#zero; __W]; #size]; 2];
                #(cpu.add_row(&mut last[#steady], h.into(), &u[u.len() - 1][#steady]);)*
                #(#updates)*
                next
            }
        };
        emitter.implement(Some(quote!(rt::riccati::Sparse<#scalar, #size, #functions>)), function)
    }
}
