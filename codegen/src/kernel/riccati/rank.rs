//! The ranks of A₁₂ and A₂₁. A term such as X·b·bᵀ·X has a low one, which rounding its entries destroys.

use proc_macro2::TokenStream;
use quote::quote;

use super::recognise::Blocks;
use crate::emit::count;
use crate::symbolic::{Fingerprint, Graph};

/// The kernel's `ranks`, if one of them is lower than the zeros of its block show.
pub fn method(graph: &Graph, Blocks { a, m }: &Blocks) -> Option<TokenStream> {
    let (first, rest) = (0..*m, *m..a.rows);
    let ranks = [(first.clone(), rest.clone()), (rest, first)].map(|(rows, cols)| {
        let row = |i| cols.clone().map(|j| graph.fingerprint(a[(i, j)])).collect::<Vec<_>>();
        let rows: Vec<_> =
            rows.map(row).filter(|row| row.iter().any(|&entry| entry != Fingerprint::ZERO)).collect();
        let filled = (0..cols.len())
            .filter(|&j| rows.iter().any(|row| row[j] != Fingerprint::ZERO))
            .count()
            .min(rows.len());
        Some(rank(rows)).filter(|&rank| rank < filled).map(count)
    });
    let tokens = ranks.iter().map(|rank| rank.as_ref().map_or(quote!(None), |rank| quote!(Some(#rank))));
    ranks.iter().any(Option::is_some).then(|| {
        quote! {
            fn ranks(&self) -> [::core::option::Option<usize>; 2] {
                [#(#tokens),*]
            }
        }
    })
}

/// By Gauss's elimination, which is exact on fingerprints.
fn rank(mut rows: Vec<Vec<Fingerprint>>) -> usize {
    let mut rank = 0;
    while let Some(row) = rows.pop() {
        if let Some(col) = row.iter().position(|&entry| entry != Fingerprint::ZERO) {
            rank += 1;
            for other in &mut rows {
                let factor = other[col];
                other
                    .iter_mut()
                    .zip(&row)
                    .for_each(|(entry, &above)| *entry = *entry * row[col] - factor * above);
            }
        }
    }
    rank
}
