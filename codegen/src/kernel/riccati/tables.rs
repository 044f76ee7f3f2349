//! A method's numbers as the runtime's tables.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::{Numbers, count};
use crate::method::precise::Precise;
use crate::method::riccati::{Descriptor, Form, Stencil, composition, extrapolation};
use crate::model::Precision;

/// The runtime's `Method`. A generated kernel has its own formula, and needs no `samples`.
pub fn method(method: &Descriptor, precision: Precision, samples: bool) -> TokenStream {
    let list = |numbers: Vec<Precise>| Numbers::slices(precision).list(&numbers);
    let form = match method.form {
        Form::Series => quote!(Series),
        Form::Rational => quote!(Rational),
        Form::Extrapolation => {
            let weights = list(extrapolation(method.order));
            quote!(Extrapolation(#weights))
        }
        Form::Composition => {
            let fractions = list(composition(method.order));
            quote!(Composition(#fractions))
        }
    };
    let (order, alternative) = (count(method.order), method.alternative);
    let tanh = list(method.controlled().tanh.iter().map(Precise::from).collect());
    let rest = if samples {
        let nodes = |order: usize| match &method.differences {
            Some(differences) => stencil(&differences.values(), precision),
            None => stencil(&Stencil::gauss(order / 2), precision),
        };
        let (words, stencils) =
            (words(method, precision), [method.order, method.controlled().order].map(nodes));
        quote!(words: #words, stencils: [#(#stencils),*])
    } else {
        quote!(..rt::riccati::Method::EXACT)
    };
    quote! {
        rt::riccati::Method { form: rt::riccati::Form::#form, order: #order, alternative: #alternative, tanh: #tanh, #rest }
    }
}

/// The runtime's type that says who chose the method.
pub fn choice(named: Option<&Descriptor>) -> TokenStream {
    named.map_or(quote!(rt::riccati::Automatic), |method| {
        let order = count(method.controlled().order);
        quote!(rt::riccati::Named<{ rt::riccati::terms(#order) }>)
    })
}

pub fn stencil(stencil: &Stencil, precision: Precision) -> TokenStream {
    let print = Numbers::slices(precision);
    // The runtime weighs the first sample, and the differences of the others from it.
    let row = |row: &Vec<Precise>| print.list(&[&[row.iter().cloned().sum()], &row[1..]].concat());
    let (nodes, weights) = (print.list(&stencil.nodes), stencil.weights.iter().map(row));
    let check = stencil.check.iter().map(|(node, weight)| {
        let [node, weight] = [node, weight].map(|value| print.number(value));
        quote!((#node, #weight))
    });
    quote!(rt::riccati::Stencil { nodes: #nodes, weights: &[#(#weights),*], check: &[#(#check),*] })
}

/// The words of a method that has its own. The runtime has the recurrence for the others.
fn words(method: &Descriptor, precision: Precision) -> TokenStream {
    let has_own = (method.differences.is_some() || method.is_users) && method.order > 2;
    let (terms, mut words) = (method.words(usize::MAX).filter(|_| has_own).unwrap_or_default(), Vec::new());
    for (l, term) in terms.iter().enumerate() {
        for (letters, weight) in &term.0 {
            let (weight, last) = (Numbers::slices(precision).number(&weight.into()), l + 1 == terms.len());
            let letters = letters.iter().map(|&j| count(j.into()));
            words.push(quote!(rt::riccati::Word { weight: #weight, letters: &[#(#letters),*], last: #last }));
        }
    }
    quote!(&[#(#words),*])
}
