//! The options in an attribute's parentheses.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Error, Expr, Ident, Lit, Result, Token};

use super::depth::is_too_deep;
use super::syntax::unwrapped;

#[derive(Default)]
pub struct Options {
    entries: Vec<Entry>,
    /// The options that were read before the family's own.
    common: &'static [&'static str],
}

struct Entry {
    name: Ident,
    value: Option<Expr>,
}

/// An option's value, with its tokens for errors to point at.
#[derive(Clone)]
pub struct Given<T> {
    pub value: T,
    tokens: TokenStream,
}

impl<T> Given<T> {
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new_spanned(&self.tokens, message)
    }
}

impl Given<String> {
    /// The value that has this name.
    pub fn one_of<T: Copy>(&self, known: &[(&str, T)]) -> Result<T> {
        known.iter().find(|(name, _)| *name == self.value).map(|&(_, value)| value).ok_or_else(|| {
            let names: Vec<_> = known.iter().map(|(name, _)| format!("\"{name}\"")).collect();
            self.error(format!("unknown name \"{}\"; the choices are {}", self.value, names.join(", ")))
        })
    }

    pub fn string(expr: &Expr) -> Result<Self> {
        match unwrapped(expr) {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => {
                Ok(Self { value: text.value(), tokens: expr.to_token_stream() })
            }
            _ => Err(Error::new_spanned(
                expr,
                format!("expected a string; write `\"{}\"`", expr.to_token_stream()),
            )),
        }
    }
}

impl Parse for Entry {
    fn parse(input: ParseStream) -> Result<Self> {
        let name = input.call(Ident::parse_any)?;
        let value = input.parse::<Option<Token![=]>>()?.map(|_| input.parse()).transpose()?;
        Ok(Self { name, value })
    }
}

impl Options {
    pub fn parse(tokens: TokenStream) -> Result<Self> {
        if is_too_deep(&tokens) {
            return Err(Error::new(Span::call_site(), "an option is too long a formula; shorten it"));
        }
        let entries: Vec<Entry> =
            Punctuated::<Entry, Token![,]>::parse_terminated.parse2(tokens)?.into_iter().collect();
        for (index, Entry { name, .. }) in entries.iter().enumerate() {
            if entries[..index].iter().any(|earlier| earlier.name == *name) {
                return Err(Error::new_spanned(name, format!("`{name}` is given twice; remove one")));
            }
        }
        Ok(Self { entries, common: &[] })
    }

    /// The same for an attribute, which also has `name`.
    pub fn of_attribute(tokens: TokenStream) -> Result<Self> {
        Ok(Self { common: &["name"], ..Self::parse(tokens)? })
    }

    /// The name that the user gives the solver.
    pub fn solver_name(&self) -> Result<Option<Ident>> {
        let read = |expr: &Expr| {
            let name = match unwrapped(expr) {
                Expr::Path(path) => path.path.get_ident().cloned(),
                _ => None,
            };
            let message = "`name` must be a bare name for the solver, as in `name = Flow`";
            name.filter(|name| syn::parse2::<Ident>(name.to_token_stream()).is_ok())
                .ok_or_else(|| Error::new_spanned(expr, message))
        };
        self.expr("name")?.map(read).transpose()
    }

    /// Refuses any option but these, and `crate`, which every attribute has.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        let known = [known, self.common].concat();
        let unknown = |name: &&Ident| *name != "crate" && !known.iter().any(|known| *name == known);
        self.entries.iter().map(|entry| &entry.name).find(unknown).map_or(Ok(()), |name| {
            Err(Error::new_spanned(
                name,
                format!("unknown option `{name}`; the options are `{}`", known.join("`, `")),
            ))
        })
    }

    /// The path of the runtime: that of the option `crate`, or else the `usual` one.
    pub fn runtime(&self, usual: &TokenStream) -> Result<TokenStream> {
        Ok(self.expr("crate")?.map_or_else(|| usual.clone(), ToTokens::to_token_stream))
    }

    /// The option's name as written, if it is there.
    pub fn name(&self, name: &str) -> Option<&Ident> {
        self.entry(name).map(|entry| &entry.name)
    }

    /// An error at the name of `option`. If that is absent, it is at `method` or at the whole attribute.
    pub fn error(&self, option: &str, message: impl std::fmt::Display) -> Error {
        let name = self.name(option).or(self.name("method"));
        Error::new(name.map_or_else(Span::call_site, Ident::span), message)
    }

    /// Refuses two options together.
    pub fn exclude(&self, first: &str, second: &str) -> Result<()> {
        self.name(first).and(self.name(second)).map_or(Ok(()), |name| {
            Err(Error::new_spanned(name, format!("`{second}` cannot be used with `{first}`; remove one")))
        })
    }

    /// An option that stands alone, such as `symmetric`.
    pub fn flag(&self, name: &str) -> Result<Option<Given<()>>> {
        match self.entry(name) {
            Some(Entry { value: Some(value), .. }) => {
                Err(Error::new_spanned(value, format!("`{name}` takes no value; write `{name}` alone")))
            }
            entry => Ok(entry.map(|entry| Given { value: (), tokens: entry.name.to_token_stream() })),
        }
    }

    pub fn expr(&self, name: &str) -> Result<Option<&Expr>> {
        let missing =
            |name: &Ident| Error::new_spanned(name, format!("`{name}` needs a value; write `{name} = …`"));
        self.entry(name).map(|entry| entry.value.as_ref().ok_or_else(|| missing(&entry.name))).transpose()
    }

    pub fn integer(&self, name: &str) -> Result<Option<Given<usize>>> {
        let read = |expr: &Expr| match unwrapped(expr) {
            // A number too large for `usize` is past every limit, and is refused as such.
            Expr::Lit(syn::ExprLit { lit: Lit::Int(digits), .. })
                if !digits.base10_digits().starts_with('-') =>
            {
                Ok(Given {
                    value: digits.base10_parse().unwrap_or(usize::MAX - 1),
                    tokens: expr.to_token_stream(),
                })
            }
            _ => Err(Error::new_spanned(
                expr,
                format!("`{name}` must be a whole number, such as `{name} = 4`"),
            )),
        };
        self.expr(name)?.map(read).transpose()
    }

    pub fn string(&self, name: &str) -> Result<Option<Given<String>>> {
        self.expr(name)?.map(Given::string).transpose()
    }

    /// The items of an option's `[…]`.
    pub fn list(expr: &Expr) -> Result<Vec<&Expr>> {
        match unwrapped(expr) {
            Expr::Array(array) => Ok(array.elems.iter().collect()),
            _ => Err(Error::new_spanned(expr, "expected a list; write `[…]`")),
        }
    }

    fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name)
    }
}
