//! The product with A for the looped kernels, in which each nonzero is one row update.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::coefficients::Coefficients;
use crate::emit::{Cost, Emitter, count};

/// The sums that one loop keeps in registers.
const SUMS: usize = 12;
/// Past this many row updates, whole matrix products are nearly as fast and far quicker to compile.
const MOST_UPDATES: usize = 420;

/// The entries of A, by the row of U and the function of time that they multiply.
pub struct Product<'a> {
    coefficients: &'a Coefficients,
    groups: BTreeMap<(usize, usize), Vec<usize>>,
}

impl<'a> Product<'a> {
    /// The product, unless A has too few zeros for it to pay.
    pub fn new(coefficients: &'a Coefficients) -> Option<Self> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (index, entry) in coefficients.entries.iter().enumerate() {
            if let Some(mu) = entry.mu {
                groups.entry((entry.col, mu)).or_default().push(index);
            }
        }
        (groups.len() + coefficients.entries.len() <= MOST_UPDATES).then_some(Self { coefficients, groups })
    }

    /// The cost of U₁ to U`degree` from this many jets.
    pub fn cost(&self, degree: usize, jets: usize) -> Cost {
        let size = self.coefficients.size();
        let updates = |k: usize| self.groups.len() * k.min(jets) + self.coefficients.entries.len();
        Cost::operations((1..=degree).map(|k| size * (2 * updates(k) + size)).sum())
    }

    /// The implementation of the runtime's `Sparse`.
    pub fn tokens(&self, emitter: &mut Emitter) -> TokenStream {
        let (entries, graph) = (&self.coefficients.entries, &mut emitter.model.graph);
        let h = graph.input("h", false);
        let weights: Vec<_> = entries
            .iter()
            .map(|entry| if entry.mu.is_some() { entry.factor } else { graph.mul(h, entry.factor) })
            .collect();
        let weights = emitter.block(&weights);
        let update = |index: usize, source: TokenStream| {
            let (row, weight) = (count(entries[index].row), &weights.values[index]);
            quote!(cpu.add_scaled(&mut next[#row], #weight, &#source);)
        };
        let (real, scalar) = (emitter.real(), emitter.scalar());
        let zero = if emitter.model.signature.returned.complex {
            quote!(rt::Complex::new(0.0, 0.0))
        } else {
            quote!(0.0)
        };

        let groups: Vec<_> = self.groups.iter().collect();
        let varying =
            groups.chunks(groups.len().div_ceil(groups.len().div_ceil(SUMS).max(1)).max(1)).map(|chunk| {
                let (length, mut sums, mut updates) = (count(chunk.len()), Vec::new(), Vec::new());
                for (sum, &(&(col, mu), targets)) in chunk.iter().enumerate() {
                    let [sum, col, mu] = [sum, col, mu].map(count);
                    sums.push(quote!(cpu.add_scaled(&mut sum[#sum], mu[(0, #mu)], &u[#col]);));
                    updates.extend(targets.iter().map(|&index| update(index, quote!(sum[#sum]))));
                }
                quote! {
                    let mut sum = [[#zero; W]; #length];
                    for (mu, u) in mu[..terms].iter().rev().zip(&u[u.len() - terms..]) {
                        #(#sums)*
                    }
                    #(#updates)*
                }
            });
        let constant =
            entries.iter().enumerate().filter(|(_, entry)| entry.mu.is_none()).map(|(index, entry)| {
                let col = count(entry.col);
                update(index, quote!(last[#col]))
            });
        let (size, functions) = (count(self.coefficients.size()), count(self.coefficients.mu.len()));
        let (row, statements) = (self.coefficients.row_type(emitter), &weights.statements);
        let function = quote! {
            #[inline(always)]
            fn convolve<const W: usize>(
                &self,
                cpu: rt::Cpu,
                h: #real,
                mu: &[#row],
                u: &[[[#scalar; W]; #size]],
            ) -> [[#scalar; W]; #size] {
                #statements
                let (terms, last) = (mu.len().min(u.len()), &u[u.len() - 1]);
                let mut next = [[#zero; W]; #size];
                #(#varying)*
                #(#constant)*
                next
            }
        };
        emitter.implement(Some(quote!(rt::riccati::Sparse<#scalar, #size, #functions>)), function)
    }
}
