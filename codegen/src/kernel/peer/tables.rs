//! A method's numbers, as the runtime's `Method`.

use num_traits::One;
use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::{Emitter, count};
use crate::method::linear::{self, Rows};
use crate::method::peer::{ByRatio, Form, Integrals, Peer};
use crate::method::precise::Precise;

pub fn method(emitter: &Emitter, peer: &Peer) -> TokenStream {
    let print = Printer(emitter);
    let (rule, start) = (peer.step_rule(), peer.start_rule());
    let mut ascending: Vec<usize> = (0..peer.stages()).collect();
    ascending.sort_by_key(|&i| &peer.c[i]);
    let (ascending, power) = (ascending.into_iter().map(count), count(rule.power));
    let (least, most) = peer.ratio_range();
    let (least, most) = (emitter.literal(least), emitter.literal(most));
    let only = |form: Form| peer.form == form;
    let predictor = ByRatio::extrapolation(&peer.c).ok().filter(|_| only(Form::Implicit));
    let predictor = optional(predictor.map(|predictor| print.by_ratio(&predictor)));
    let g_inverse = linear::inverse(&peer.g).filter(|_| only(Form::ModifiedRosenbrock));
    let g_inverse = optional(g_inverse.map(|inverse| print.table(&inverse)));
    let (g, a, b) = (print.table(&peer.g), print.by_ratio(&peer.a), print.by_ratio(&peer.b));
    let (stretch, weights) = (print.number(&peer.start_stretch()), print.list(&peer.start_weights()));
    let (rule, start) = (print.rule(&rule), print.rule(&start));
    quote! {
        rt::peer::Method {
            rule: #rule,
            g: #g,
            a: #a,
            b: #b,
            predictor: #predictor,
            g_inverse: #g_inverse,
            ratios: (#least, #most),
            power: #power,
            start: rt::peer::Start { rule: #start, stretch: #stretch, ascending: [#(#ascending),*], weights: &#weights },
        }
    }
}

struct Printer<'a>(&'a Emitter);

impl Printer<'_> {
    fn number(&self, value: &Precise) -> TokenStream {
        self.0.literal(if value.is_negligible() { 0.0 } else { value.to_f64() })
    }

    fn list(&self, values: &[Precise]) -> TokenStream {
        let values = values.iter().map(|value| self.number(value));
        quote!([#(#values),*])
    }

    fn table(&self, rows: &Rows) -> TokenStream {
        let rows = rows.iter().map(|row| self.list(row));
        quote!([#(#rows),*])
    }

    fn rule(&self, Integrals { c, origin, weights, .. }: &Integrals) -> TokenStream {
        let (c, origin, weights) = (self.list(c), self.list(origin), self.table(weights));
        quote!(rt::peer::Rule { c: #c, origin: #origin, weights: #weights })
    }

    /// Expands about σ = 1, so that equal steps get correctly rounded coefficients for nothing.
    fn by_ratio(&self, matrix: &ByRatio) -> TokenStream {
        let (below, terms) = matrix.terms.split_at(usize::from(matrix.lowest < 0));
        let size = terms[0].len();
        let reciprocal = below.first().map(|term| linear::from_fn(size, size, |i, j| -&term[i][j]));
        let reciprocal = optional(reciprocal.map(|term| self.table(&term)));
        let powers = (1..terms.len()).map(|power| {
            let binomial =
                |k: usize| (1..=power).map(move |m| Precise::ratio((k - power + m) as i64, m as i64));
            let term = |k: usize, i: usize, j: usize| &terms[k][i][j] * binomial(k).product::<Precise>();
            self.table(&linear::from_fn(size, size, |i, j| (power..terms.len()).map(|k| term(k, i, j)).sum()))
        });
        let equal = self.table(&matrix.at(&Precise::one()));
        quote!(rt::peer::ByRatio { equal: #equal, reciprocal: #reciprocal, powers: &[#(#powers),*] })
    }
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or_else(
        || quote!(::core::option::Option::None),
        |value| quote!(::core::option::Option::Some(&#value)),
    )
}
