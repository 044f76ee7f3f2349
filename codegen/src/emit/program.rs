//! An open program as statements on whole vectors. The runtime loops over their entries.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use super::{Emitter, count};
use crate::step::{Argument, Cost, Kind, Line, Operation, Program, Term, Value};
use crate::symbolic::Id;

/// The statements of a program, and an expression for each of its results.
pub struct Printed {
    pub statements: TokenStream,
    pub results: Vec<Vec<TokenStream>>,
    pub cost: Cost,
}

impl Printed {
    /// A list of results as an array.
    pub fn array(&self, list: usize) -> TokenStream {
        let results = &self.results[list];
        quote!([#(#results),*])
    }

    /// A function's body that ends with its one list of results.
    pub fn body(&self) -> TokenStream {
        let (statements, array) = (&self.statements, self.array(0));
        quote!(#statements #array)
    }
}

struct Printer<'a> {
    program: &'a Program,
    /// Whether each weight is negative, and its size unless that is 1.
    weights: HashMap<Id, (bool, Option<TokenStream>)>,
    receiver: TokenStream,
}

impl Emitter {
    /// Calls are of methods of the `receiver` if there is one, and else of closures. A vector has `entries` entries.
    pub fn looped(&mut self, program: &Program, receiver: Option<&str>, entries: usize) -> Printed {
        let of_line = |(_, line): (Value, &Line)| match &line.operation {
            Operation::Sum(terms) => terms.iter().map(|term| term.weight).collect(),
            Operation::Call { arguments, .. } => arguments
                .iter()
                .filter_map(|argument| if let Argument::Weight(id) = argument { Some(*id) } else { None })
                .collect(),
            _ => Vec::new(),
        };
        let ids: Vec<Id> = program.live_lines().flat_map(of_line).collect();
        let (signs, sizes): (Vec<bool>, Vec<Id>) =
            ids.iter().map(|&id| self.model.graph.split_sign(id)).unzip();
        let block = self.block_of(&sizes, false);
        let sizes = sizes.iter().zip(block.values).map(|(&size, value)| {
            (size != Id::ONE)
                .then(|| if value.clone().into_iter().count() > 1 { quote!((#value)) } else { value })
        });
        let receiver =
            receiver.map(|name| format_ident!("{name}")).map(|name| quote!(#name.)).unwrap_or_default();
        let printer = Printer {
            program,
            weights: ids.into_iter().zip(signs.into_iter().zip(sizes)).collect(),
            receiver,
        };

        let (weights, lines) = (block.statements, program.live_lines().map(|(value, _)| printer.line(value)));
        let results =
            program.results.iter().map(|list| list.iter().map(|&value| printer.result(value)).collect());
        let operations = program.operations(entries, |weight| printer.weights[&weight].1.is_none());
        Printed {
            statements: quote!(#weights #(#lines)*),
            results: results.collect(),
            cost: block.cost + Cost::operations(operations),
        }
    }
}

impl Printer<'_> {
    fn name(&self, value: Value) -> Ident {
        format_ident!("{}", self.program[value].name)
    }

    /// Vectors that come from the caller are references.
    fn is_reference(&self, value: Value) -> bool {
        let Line { kind, operation, .. } = &self.program[value];
        *kind != Kind::Number && matches!(operation, Operation::Given | Operation::Item(..))
    }

    fn result(&self, value: Value) -> TokenStream {
        let name = self.name(value);
        if self.is_reference(value) { quote!(*#name) } else { quote!(#name) }
    }

    /// The value as a function takes it.
    fn argument(&self, value: Value) -> TokenStream {
        let name = self.name(value);
        if self.program[value].kind == Kind::Number || self.is_reference(value) {
            quote!(#name)
        } else {
            quote!(&#name)
        }
    }

    fn weight(&self, weight: Id) -> TokenStream {
        let (is_negative, size) = &self.weights[&weight];
        let (sign, size) = (is_negative.then(|| quote!(-)), size.clone().unwrap_or(quote!(1.0)));
        quote!(#sign #size)
    }

    fn line(&self, value: Value) -> TokenStream {
        let line = &self.program[value];
        let expression = match (&line.operation, line.kind) {
            (Operation::Given, _) => return TokenStream::new(),
            (Operation::Store(list, index, value), _) => {
                let (list, index, value) = (format_ident!("{list}"), count(*index), self.name(*value));
                return quote!(#list[#index] = #value;);
            }
            (Operation::Item(list, index), kind) => {
                let (list, index, borrow) =
                    (format_ident!("{list}"), count(*index), (kind != Kind::Number).then(|| quote!(&)));
                quote!(#borrow #list[#index])
            }
            (Operation::Sum(terms), Kind::Number) => self.entry_sum(terms, &TokenStream::new()),
            (Operation::Sum(terms), _) if terms.is_empty() => quote!(__Vector::ZERO),
            (Operation::Sum(terms), _) => {
                let sum = self.entry_sum(terms, &quote!([i]));
                quote!(__Vector::from_fn(|i| #sum))
            }
            (Operation::Call { function, arguments, can_fail }, _) => {
                self.call(function, arguments, *can_fail)
            }
        };
        let name = self.name(value);
        quote!(let #name = #expression;)
    }

    fn call(&self, function: &str, arguments: &[Argument], can_fail: bool) -> TokenStream {
        let arguments = arguments.iter().map(|argument| match argument {
            Argument::Index(index) => proc_macro2::TokenTree::from(count(*index)).into(),
            Argument::Weight(weight) => self.weight(*weight),
            Argument::Value(value) => self.argument(*value),
            Argument::List(values) => {
                let values = values.iter().map(|&value| self.argument(value));
                quote!(&[#(#values),*])
            }
        });
        let (receiver, function, mark) =
            (&self.receiver, format_ident!("{function}"), can_fail.then(|| quote!(?)));
        quote!(#receiver #function(#(#arguments),*) #mark)
    }

    /// The weight stands last, where rustc can infer its type beside a complex number.
    fn entry_sum(&self, terms: &[Term], index: &TokenStream) -> TokenStream {
        signed_sum(terms.iter().map(|Term { weight, factors }| {
            let (is_negative, size) = &self.weights[weight];
            let factors = factors.iter().map(|&factor| self.name(factor)).map(|name| quote!(#name #index));
            (*is_negative, product(factors.chain(size.clone())).unwrap_or_default())
        }))
    }
}

/// The sum of the terms, each of which is negated if it says so.
pub(super) fn signed_sum(terms: impl Iterator<Item = (bool, TokenStream)>) -> TokenStream {
    let signed = |(position, (is_negative, term))| {
        let sign = if is_negative { Some(quote!(-)) } else { (position > 0).then(|| quote!(+)) };
        quote!(#sign #term)
    };
    terms.enumerate().map(signed).collect()
}

pub(super) fn product(factors: impl Iterator<Item = TokenStream>) -> Option<TokenStream> {
    factors.reduce(|product, factor| quote!(#product * #factor))
}
