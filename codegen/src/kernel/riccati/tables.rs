//! A method's numbers as the runtime's tables. Without a precision, rustc infers their type.

use num_rational::BigRational;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Error, Result};

use super::options::{METHOD, method};
use crate::emit::{count, float};
use crate::method::precise::Precise;
use crate::method::riccati::{Descriptor, Form, Stencil, composition, extrapolation, tanh};
use crate::model::{Options, Precision};

/// `method!(…)`: the runtime's `Method`, for sizes known only at run time.
pub fn method_macro(options: TokenStream, runtime: TokenStream) -> TokenStream {
    let expand = || -> Result<TokenStream> {
        let options = Options::parse(options)?;
        options.allow(&METHOD)?;
        let runtime = options.expr("crate")?.map_or(runtime, ToTokens::to_token_stream);
        let method = method(&options)?
            .ok_or_else(|| Error::new(Span::call_site(), "name a method, as in `order = 6`"))?;
        if method.differences.as_ref().is_some_and(|(differences, _)| differences.slopes().is_some()) {
            return Err(
                options.error("method", "odr6a needs derivatives, and a closure has none; use \"odr6b\"")
            );
        }
        let controlled = method.controlled();
        let fixed = if method.order == 2 { &method } else { &controlled };
        let (scheme, fixed, controlled) = (scheme(&method, None), formula(fixed), formula(&controlled));
        Ok(quote!({
            use #runtime::__private as rt;
            #[allow(clippy::all, clippy::pedantic)]
            let method = rt::riccati::Method { scheme: #scheme, fixed: #fixed, controlled: #controlled };
            method
        }))
    };
    expand().unwrap_or_else(Error::into_compile_error)
}

pub fn scheme(method: &Descriptor, precision: Option<Precision>) -> TokenStream {
    let route = match method.form {
        Form::Series | Form::Rational => quote!(Direct),
        Form::Extrapolation => {
            let weights = numbers(&extrapolation(method.order), precision);
            quote!(Extrapolation(#weights))
        }
        Form::Composition => {
            let fractions = numbers(&composition(method.order), precision);
            quote!(Composition(#fractions))
        }
    };
    let (form, alternative, power) =
        (form(method, precision), method.alternative, count(method.controlled().order - 1));
    quote! {
        rt::riccati::Scheme { form: #form, route: rt::riccati::Route::#route, alternative: #alternative, error_power: #power }
    }
}

pub fn stencil(stencil: &Stencil, precision: Option<Precision>) -> TokenStream {
    // The runtime weighs the first sample, and the differences of the others from it.
    let row = |row: &Vec<Precise>| numbers(&[&[row.iter().cloned().sum()], &row[1..]].concat(), precision);
    let (nodes, weights) = (numbers(&stencil.nodes, precision), stencil.weights.iter().map(row));
    let check = stencil.check.iter().map(|(node, weight)| {
        let [node, weight] = [node, weight].map(|value| number(value, precision));
        quote!((#node, #weight))
    });
    quote!(rt::riccati::Stencil { nodes: #nodes, weights: &[#(#weights),*], check: &[#(#check),*] })
}

pub fn tanh_coefficients(terms: usize, precision: Option<Precision>) -> TokenStream {
    numbers(&tanh(terms).iter().map(Precise::from).collect::<Vec<_>>(), precision)
}

/// The words of a method with difference formulas, and the number of products in them.
pub fn words(method: &Descriptor, precision: Option<Precision>) -> (TokenStream, usize) {
    let terms = method.differences.as_ref().map_or(&[][..], |(_, terms)| terms);
    let factors: Vec<BigRational> = tanh(method.order / 2);
    let (mut words, mut products) = (Vec::new(), 0);
    for (l, (term, factor)) in terms.iter().zip(&factors).enumerate() {
        for (letters, weight) in &term.in_jets(factor).0 {
            let (weight, last) = (number(&weight.into(), precision), l + 1 == terms.len());
            products += letters.len() - 1;
            let letters = letters.iter().map(|&j| count(j.into()));
            words.push(quote!(rt::riccati::Word { weight: #weight, letters: &[#(#letters),*], last: #last }));
        }
    }
    (quote!(&[#(#words),*]), products)
}

fn formula(method: &Descriptor) -> TokenStream {
    let samples = method
        .differences
        .as_ref()
        .map_or_else(|| Stencil::gauss(method.order / 2), |(differences, _)| differences.values());
    let (form, (words, _), stencil) = (form(method, None), words(method, None), stencil(&samples, None));
    quote!(rt::riccati::Formula { form: #form, words: #words, stencil: #stencil })
}

fn form(method: &Descriptor, precision: Option<Precision>) -> TokenStream {
    if method.form == Form::Rational {
        let degree = count(method.order);
        quote!(rt::riccati::Form::Rational(#degree))
    } else {
        let coefficients = tanh_coefficients(method.order / 2, precision);
        quote!(rt::riccati::Form::Series(#coefficients))
    }
}

fn numbers(values: &[Precise], precision: Option<Precision>) -> TokenStream {
    let values = values.iter().map(|value| number(value, precision));
    quote!(&[#(#values),*])
}

fn number(value: &Precise, precision: Option<Precision>) -> TokenStream {
    float(value.to_f64(), precision.unwrap_or(Precision::Double))
        .parse()
        .expect("a float's digits are tokens")
}
