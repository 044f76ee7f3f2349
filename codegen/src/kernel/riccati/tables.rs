//! A method's numbers as the runtime's tables.

use num_rational::BigRational;
use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::{Numbers, count};
use crate::method::precise::Precise;
use crate::method::riccati::{Descriptor, Form, Stencil, composition, extrapolation, tanh};
use crate::model::Precision;

pub fn scheme(method: &Descriptor, precision: Precision) -> TokenStream {
    let route = match method.form {
        Form::Series | Form::Rational => quote!(Direct),
        Form::Extrapolation => {
            let weights = Numbers::slices(precision).list(&extrapolation(method.order));
            quote!(Extrapolation(#weights))
        }
        Form::Composition => {
            let fractions = Numbers::slices(precision).list(&composition(method.order));
            quote!(Composition(#fractions))
        }
    };
    let (form, alternative, power) =
        (form(method, precision), method.alternative, count(method.controlled().order - 1));
    quote! {
        rt::riccati::Scheme { form: #form, route: rt::riccati::Route::#route, alternative: #alternative, error_power: #power }
    }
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

pub fn tanh_coefficients(terms: usize, precision: Precision) -> TokenStream {
    Numbers::slices(precision).list(&tanh(terms).iter().map(Precise::from).collect::<Vec<_>>())
}

/// The words of a method with difference formulas, and the number of products in them.
pub fn words(method: &Descriptor, precision: Precision) -> (TokenStream, usize) {
    let terms = method.differences.as_ref().map_or(&[][..], |(_, terms)| terms);
    let factors: Vec<BigRational> = tanh(method.order / 2);
    let (mut words, mut products) = (Vec::new(), 0);
    for (l, (term, factor)) in terms.iter().zip(&factors).enumerate() {
        for (letters, weight) in &term.in_jets(factor).0 {
            let (weight, last) = (Numbers::slices(precision).number(&weight.into()), l + 1 == terms.len());
            products += letters.len() - 1;
            let letters = letters.iter().map(|&j| count(j.into()));
            words.push(quote!(rt::riccati::Word { weight: #weight, letters: &[#(#letters),*], last: #last }));
        }
    }
    (quote!(&[#(#words),*]), products)
}

pub fn form(method: &Descriptor, precision: Precision) -> TokenStream {
    if method.form == Form::Rational {
        let degree = count(method.order);
        quote!(rt::riccati::Form::Rational(#degree))
    } else {
        let coefficients = tanh_coefficients(method.order / 2, precision);
        quote!(rt::riccati::Form::Series(#coefficients))
    }
}
