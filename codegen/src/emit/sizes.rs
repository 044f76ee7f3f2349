//! The type that the function returns and its sizes, as tokens. Where the macro cannot see them, rustc fills them in.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

use super::count;
use crate::model::{Precision, Shape, Signature};

#[derive(Clone, Copy)]
pub struct Sizes<'a>(pub &'a Signature);

impl Sizes<'_> {
    /// The type that the function returns.
    pub fn returned(self) -> TokenStream {
        if self.is_primitive() {
            self.0.returned.tokens(&quote!(rt), &self.real())
        } else {
            quote!(__Returned)
        }
    }

    pub fn real(self) -> TokenStream {
        self.0.returned.precision.tokens()
    }

    /// The type of its entries.
    pub fn scalar(self) -> TokenStream {
        if self.0.is_hidden() {
            quote!(rt::Entry<__Returned>)
        } else {
            self.0.returned.with_shape(Shape::Scalar).tokens(&quote!(rt), &self.real())
        }
    }

    pub fn rows(self) -> TokenStream {
        self.count(self.0.returned.shape.dimensions().0, quote!(__LAYOUT.rows))
    }

    pub fn cols(self) -> TokenStream {
        self.count(self.0.returned.shape.dimensions().1, quote!(__LAYOUT.cols))
    }

    /// Rows and columns together.
    pub fn side(self) -> TokenStream {
        let (rows, cols) = self.0.returned.shape.dimensions();
        self.count(rows + cols, quote!(__LAYOUT.rows + __LAYOUT.cols))
    }

    pub fn entries(self) -> TokenStream {
        self.count(self.0.returned.shape.len(), quote!(__LAYOUT.entries()))
    }

    /// The real numbers in it.
    pub fn reals(self) -> TokenStream {
        self.count(self.0.returned.reals(), quote!(__LAYOUT.reals()))
    }

    /// A constant that is `known` if the macro can see the size, and else `hidden`.
    pub fn count(self, known: usize, hidden: TokenStream) -> TokenStream {
        if self.0.is_hidden() { quote!({ #hidden }) } else { count(known).into_token_stream() }
    }

    /// Declares the names that the others use.
    ///
    /// A type that is no state makes one constant fail, with a message of ours. Every other use of that
    /// type goes through the constant, and so adds no error of its own.
    pub(super) fn declarations(self, conditions: &TokenStream) -> TokenStream {
        if self.is_primitive() {
            return TokenStream::new();
        }
        let (returned, time) = (&self.0.return_type, &self.0.time.ty);
        let layout = quote_spanned! {returned.span()=>
            rt::Layout::new(rt::Of::<#returned>::LAYOUT, rt::Of::<#time>::LAYOUT) #conditions
        };
        let real = (self.0.returned.precision == Precision::Aliased)
            .then(|| quote!(type __Real = rt::Given<#time, { __LAYOUT.rows }>;));
        quote! {
            use rt::NoState as _;
            const __LAYOUT: rt::Layout = #layout;
            type __Returned = rt::Given<#returned, { __LAYOUT.rows }>;
            #real
        }
    }

    /// Whether the type is spelt with nothing that a user could have given another meaning.
    fn is_primitive(self) -> bool {
        let returned = self.0.returned;
        matches!(returned.shape, Shape::Scalar | Shape::Array(_))
            && !returned.complex
            && self.0.names.alias.is_none()
    }
}
