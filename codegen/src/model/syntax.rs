//! Small questions about Rust's syntax.

use proc_macro2::{TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Ident, Macro, Pat, PatIdent, Token, Type};

/// An expression without its parentheses, or the invisible ones of a `macro_rules!` fragment.
pub fn unwrapped(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => unwrapped(&inner.expr),
        Expr::Group(inner) => unwrapped(&inner.expr),
        _ => expr,
    }
}

/// The same for a type.
pub fn ungrouped(ty: &Type) -> &Type {
    if let Type::Group(inner) = ty { ungrouped(&inner.elem) } else { ty }
}

/// The names that a pattern binds.
pub fn bindings(pattern: &Pat) -> Vec<&PatIdent> {
    struct Collector<'ast>(Vec<&'ast PatIdent>);
    impl<'ast> Visit<'ast> for Collector<'ast> {
        fn visit_pat_ident(&mut self, binding: &'ast PatIdent) {
            self.0.push(binding);
            visit::visit_pat_ident(self, binding);
        }
    }
    let mut collector = Collector(Vec::new());
    collector.visit_pat(pattern);
    collector.0
}

/// A macro's arguments, as rows between semicolons of expressions between commas.
pub fn macro_rows(call: &Macro) -> Option<Vec<Vec<Expr>>> {
    let row = |input: syn::parse::ParseStream| {
        let mut row = Vec::new();
        while !input.is_empty() && !input.peek(Token![;]) {
            row.push(input.parse()?);
            if !input.is_empty() && !input.peek(Token![;]) {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(row)
    };
    let rows = |input: syn::parse::ParseStream| Punctuated::<_, Token![;]>::parse_terminated_with(input, row);
    Some(call.parse_body_with(rows).ok()?.into_iter().collect())
}

/// Whether every use of `name` would also compile if it were a reference to its value.
pub fn is_only_borrowed(name: &Ident, tokens: TokenStream) -> bool {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let is = |index: usize, mark: char| matches!(tokens.get(index), Some(TokenTree::Punct(punct)) if punct.as_char() == mark);
    tokens.iter().enumerate().all(|(index, token)| match token {
        TokenTree::Group(group) => is_only_borrowed(name, group.stream()),
        TokenTree::Ident(ident) if ident == name => {
            let opens = |group: &proc_macro2::Group| group.delimiter() != proc_macro2::Delimiter::Brace;
            let accessed = is(index + 1, '.') && !is(index + 2, '.');
            let borrowed = is(index.wrapping_sub(1), '&') && !is(index.wrapping_sub(2), '&');
            accessed
                || borrowed
                || matches!(tokens.get(index + 1), Some(TokenTree::Group(group)) if opens(group))
        }
        _ => true,
    })
}

pub fn is_assignment(op: BinOp) -> bool {
    use BinOp::*;
    matches!(
        op,
        AddAssign(_)
            | SubAssign(_)
            | MulAssign(_)
            | DivAssign(_)
            | RemAssign(_)
            | BitXorAssign(_)
            | BitAndAssign(_)
            | BitOrAssign(_)
            | ShlAssign(_)
            | ShrAssign(_)
    )
}
