//! Statements on tuples, taken apart as Rust defines them: all values first, and then each name in turn.

use quote::{format_ident, quote};
use syn::{Block, Expr, ExprAssign, Ident, Pat, Type, parse_quote};

use super::super::syntax::unwrapped;

/// The statements for `let (a, b): (A, B) = (c, d);`.
pub fn bindings(pattern: &Pat, annotation: Option<&Type>, init: &Expr) -> Option<Block> {
    let (Pat::Tuple(patterns), Expr::Tuple(values)) = (pattern, unwrapped(init)) else { return None };
    let count = values.elems.len();
    let types: Vec<_> = match annotation {
        None => vec![None; count],
        Some(Type::Tuple(types)) => types.elems.iter().map(|ty| Some(quote!(: #ty))).collect(),
        Some(_) => return None,
    };
    let has_rest = patterns.elems.iter().any(|part| matches!(part, Pat::Rest(_)));
    let fits = patterns.elems.len() == count && types.len() == count && !has_rest;
    let (names, patterns, values) = (names(count), patterns.elems.iter(), values.elems.iter());
    fits.then(|| parse_quote!({ #(let #names #types = #values;)* #(let #patterns #types = #names;)* }))
}

/// The statements for `let (a, b);`, of which a replay may assign only one.
pub fn declarations(pattern: &Pat) -> Option<Block> {
    let Pat::Tuple(patterns) = pattern else { return None };
    let patterns = patterns.elems.iter().filter(|part| !matches!(part, Pat::Wild(_) | Pat::Rest(_)));
    Some(parse_quote!({ #(let #patterns;)* }))
}

/// The statements for `(a, b) = (c, d)`.
pub fn assignments(assign: &ExprAssign) -> Option<Block> {
    let (Expr::Tuple(places), Expr::Tuple(values)) = (unwrapped(&assign.left), unwrapped(&assign.right))
    else {
        return None;
    };
    let has_rest = places.elems.iter().any(|place| matches!(place, Expr::Range(_)));
    let fits = places.elems.len() == values.elems.len() && !has_rest;
    let (names, places, values) = (names(values.elems.len()), places.elems.iter(), values.elems.iter());
    fits.then(|| parse_quote!({ #(let #names = #values;)* #(#places = #names;)* }))
}

fn names(count: usize) -> Vec<Ident> {
    (0..count).map(|index| format_ident!("__part{index}")).collect()
}
