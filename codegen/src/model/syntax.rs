//! Small questions about Rust's syntax.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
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
    match ty {
        Type::Paren(inner) => ungrouped(&inner.elem),
        Type::Group(inner) => ungrouped(&inner.elem),
        _ => ty,
    }
}

/// Makes the parentheses of `$e:expr` fragments visible. rustc ignores invisible ones from a macro.
pub struct Parenthesise;

impl VisitMut for Parenthesise {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if let Expr::Group(group) = expr
            && !matches!(*group.expr, Expr::Path(_) | Expr::Block(_) | Expr::Paren(_))
        {
            let (attrs, paren_token) = (group.attrs.clone(), syn::token::Paren(group.group_token.span));
            *expr = Expr::Paren(syn::ExprParen { attrs, paren_token, expr: group.expr.clone() });
        }
    }
}

/// Whether a list of words holds this one.
pub fn is_listed(list: &str, name: &Ident) -> bool {
    let name = name.to_string();
    list.split(' ').any(|listed| listed == name)
}

/// Whether the macro has one of the names in a list of words.
pub fn is_one_of(list: &str, call: &Macro) -> bool {
    call.path.segments.last().is_some_and(|name| is_listed(list, &name.ident))
}

/// Every word in the tokens, however deep.
pub fn words(tokens: TokenStream) -> Vec<Ident> {
    let (mut words, mut pending) = (Vec::new(), vec![tokens]);
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            match token {
                TokenTree::Ident(word) => words.push(word),
                TokenTree::Group(group) => pending.push(group.stream()),
                _ => {}
            }
        }
    }
    words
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
            let mut entry = input.parse()?;
            Parenthesise.visit_expr_mut(&mut entry);
            row.push(entry);
            if !input.is_empty() && !input.peek(Token![;]) {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(row)
    };
    let rows = |input: syn::parse::ParseStream| Punctuated::<_, Token![;]>::parse_terminated_with(input, row);
    Some(call.parse_body_with(rows).ok()?.into_iter().collect())
}

/// Lets `change` rewrite each argument of a macro. Unless it says that it has, the tokens stay as they are.
pub fn rewrite_arguments(call: &mut Macro, mut change: impl FnMut(&mut Expr) -> bool) {
    let Some(mut rows) = macro_rows(call) else { return };
    if rows.iter_mut().flatten().fold(false, |changed, argument| change(argument) | changed) {
        let rows = rows.iter().map(|row| quote!(#(#row),*));
        call.tokens = quote!(#(#rows);*);
    }
}

/// Whether every use of `name` would also compile if it were a reference to its value.
pub fn is_only_borrowed(name: &Ident, tokens: TokenStream) -> bool {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let is = |index: usize, mark: char| matches!(tokens.get(index), Some(TokenTree::Punct(punct)) if punct.as_char() == mark);
    tokens.iter().enumerate().all(|(index, token)| match token {
        TokenTree::Group(group) => is_only_borrowed(name, group.stream()),
        TokenTree::Ident(ident) if ident == name => {
            let opens = |group: &proc_macro2::Group| group.delimiter() != proc_macro2::Delimiter::Brace;
            let accessed = is(index + 1, '.') && !is(index + 2, '.') && !is_consumed(&tokens[index + 1..]);
            let borrowed = is(index.wrapping_sub(1), '&') && !is(index.wrapping_sub(2), '&');
            accessed
                || borrowed
                || matches!(tokens.get(index + 1), Some(TokenTree::Group(group)) if opens(group))
        }
        _ => true,
    })
}

/// Whether these fields and methods, which follow a name, lead to one that takes its receiver by value.
fn is_consumed(chain: &[TokenTree]) -> bool {
    let links = chain
        .chunks_exact(2)
        .take_while(|link| matches!(&link[0], TokenTree::Punct(dot) if dot.as_char() == '.'));
    links.map(|link| link[1].to_string()).any(|name| name.starts_with("into") || name.starts_with("unwrap"))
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
