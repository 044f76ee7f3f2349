//! A method's numbers, as the runtime's `Method`.

use num_traits::One;
use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::{Emitter, Numbers, count, option};
use crate::method::linear;
use crate::method::peer::{ByRatio, Peer};
use crate::method::precise::Precise;

pub fn method(emitter: &Emitter, peer: &Peer) -> TokenStream {
    let print = emitter.numbers();
    let (rule, start) = (peer.step_rule(), peer.start_rule());
    let mut ascending: Vec<usize> = (0..peer.stages()).collect();
    ascending.sort_by_key(|&i| &peer.c[i]);
    let (ascending, power) = (ascending.into_iter().map(count), count(rule.power));
    let (least, most) = peer.ratio_range();
    let (least, most) = (print.float(least), print.float(most));
    let (c, gamma) = (print.list(&rule.c), print.number(&peer.g[peer.stages() - 1][peer.stages() - 1]));
    let (stretch, weights) = (print.number(&peer.start_stretch()), print.list(&peer.start_weights()));
    let (start, last_row) =
        (print.list(&start.c), print.list(&peer.a.at(&Precise::one())[peer.stages() - 1]));
    quote! {
        rt::peer::Method {
            c: #c,
            gamma: #gamma,
            last_row: #last_row,
            ratios: (#least, #most),
            power: #power,
            start: rt::peer::Starter { c: #start, stretch: #stretch, ascending: [#(#ascending),*], weights: &#weights },
        }
    }
}

/// Expands about σ = 1, so that equal steps get correctly rounded coefficients for nothing.
pub fn by_ratio(print: Numbers, matrix: &ByRatio) -> TokenStream {
    let (below, terms) = matrix.terms.split_at(usize::from(matrix.lowest < 0));
    let size = terms[0].len();
    let reciprocal = below.first().map(|term| linear::from_fn(size, size, |i, j| -&term[i][j]));
    let reciprocal = option(reciprocal.map(|term| print.rows(&term)).map(|rows| quote!(&#rows)));
    let powers = (1..terms.len()).map(|power| {
        let binomial = |k: usize| (1..=power).map(move |m| Precise::ratio((k - power + m) as i64, m as i64));
        let term = |k: usize, i: usize, j: usize| &terms[k][i][j] * binomial(k).product::<Precise>();
        print.rows(&linear::from_fn(size, size, |i, j| (power..terms.len()).map(|k| term(k, i, j)).sum()))
    });
    let equal = print.rows(&matrix.at(&Precise::one()));
    quote!(rt::peer::ByRatio { equal: #equal, reciprocal: #reciprocal, powers: &[#(#powers),*] })
}
