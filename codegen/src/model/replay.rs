//! Leaves, and the user's own statements that compute them.
//!
//! A leaf is never re-derived. Generated code replays, in their order and scopes, the statements
//! that it depends on, so rustc gives every name the meaning that it has in the function.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::Ident;
use syn::spanned::Spanned;

use super::types::Numeric;
use crate::symbolic::Dependence;

/// A value that the macro cannot see into.
pub struct Leaf {
    /// The variable that holds it in the function, if one does.
    pub name: Option<String>,
    pub ty: Numeric,
    pub dependence: Dependence,
    /// What an error about it points at.
    pub source: TokenStream,
}

/// A variable of the function. One that shadows another has its own number.
pub type Variable = usize;

pub enum Step {
    Open,
    Close,
    /// A `use`, `const` or `fn` in the body.
    Item(TokenStream),
    /// `let pattern = ` an argument. Parameters are counted from 0, and `None` is time.
    Argument {
        parameter: Option<usize>,
        pattern: TokenStream,
        by_reference: bool,
        writes: Vec<Variable>,
    },
    /// A statement. If it only binds a leaf, `binds` has its pattern and that leaf.
    Run {
        tokens: TokenStream,
        reads: Vec<Variable>,
        writes: Vec<Variable>,
        binds: Option<(TokenStream, usize)>,
    },
    /// The place where a leaf has the value of `expr`.
    Capture {
        leaf: usize,
        ty: Numeric,
        expr: TokenStream,
        reads: Vec<Variable>,
    },
}

#[derive(Default)]
pub struct Replay(pub Vec<Step>);

impl Replay {
    /// The variable in which [`Self::statements`] leaves a leaf's value.
    pub fn result(leaf: usize) -> Ident {
        format_ident!("__leaf{leaf}")
    }

    /// Statements that bind time and every parameter, if some parameter is lent rather than cloned.
    pub fn lending(&self, argument: impl Fn(Option<usize>) -> TokenStream) -> Option<TokenStream> {
        let bindings = self.0.iter().filter_map(|step| match step {
            Step::Argument { parameter, pattern, by_reference, .. } => {
                Some(binding(pattern, *by_reference, argument(*parameter)))
            }
            _ => None,
        });
        let lends = self.0.iter().any(|step| matches!(step, Step::Argument { by_reference: true, .. }));
        lends.then(|| bindings.collect())
    }

    /// Statements that assign the `wanted` leaves.
    ///
    /// `argument` gives a reference to a parameter or to time, and `stored` the place where a
    /// leaf already is, so that it need not be computed again.
    pub fn statements(
        &self,
        wanted: &[usize],
        runtime: &TokenStream,
        argument: impl Fn(Option<usize>) -> TokenStream,
        mut stored: impl FnMut(usize) -> Option<TokenStream>,
    ) -> TokenStream {
        let mut needed = BTreeSet::<Variable>::new();
        // The statements of each open block, last first.
        let mut blocks = vec![Vec::new()];
        for step in self.0.iter().rev() {
            let is_needed = |writes: &[Variable]| writes.iter().any(|variable| needed.contains(variable));
            let statement = match step {
                Step::Close => {
                    blocks.push(Vec::new());
                    continue;
                }
                Step::Open => match blocks.pop().filter(|block| !block.is_empty()) {
                    Some(block) => {
                        let statements = block.iter().rev();
                        quote!({ #(#statements)* })
                    }
                    None => continue,
                },
                Step::Item(item) => item.clone(),
                Step::Argument { parameter, pattern, by_reference, writes } if is_needed(writes) => {
                    binding(pattern, *by_reference, argument(*parameter))
                }
                Step::Run { tokens, reads, writes, binds } if is_needed(writes) => {
                    match binds.as_ref().and_then(|(pattern, leaf)| Some((pattern, stored(*leaf)?))) {
                        Some((pattern, place)) => quote!(let #pattern = #place;),
                        None => {
                            needed.extend(reads);
                            tokens.clone()
                        }
                    }
                }
                Step::Capture { leaf, ty, expr, reads } if wanted.contains(leaf) => {
                    needed.extend(reads);
                    let (result, ty) = (Self::result(*leaf), ty.tokens(runtime));
                    let value = quote_spanned!(expr.span()=> &(#expr));
                    quote!(#result = #runtime::Leaf::<#ty>::value(#value);)
                }
                _ => continue,
            };
            blocks.last_mut().expect("every block that opens also closes").push(statement);
        }
        blocks.into_iter().flatten().rev().collect()
    }
}

fn binding(pattern: &TokenStream, by_reference: bool, reference: TokenStream) -> TokenStream {
    if by_reference {
        quote!(let #pattern = #reference;)
    } else {
        quote_spanned!(pattern.span()=> let #pattern = ::core::clone::Clone::clone(#reference);)
    }
}
