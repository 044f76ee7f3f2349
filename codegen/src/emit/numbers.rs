//! Numbers and tables of them as tokens. This is the one place where a method is rounded.

use num_complex::Complex64;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::method::linear::Rows;
use crate::method::precise::Precise;
use crate::model::Precision;

/// Prints floats of one precision. They have no suffix, so rustc infers their type.
#[derive(Clone, Copy)]
pub struct Numbers {
    precision: Precision,
    /// Whether a list is a slice, and not an array.
    slices: bool,
}

impl Numbers {
    pub fn arrays(precision: Precision) -> Self {
        Self { precision, slices: false }
    }

    pub const fn slices(precision: Precision) -> Self {
        Self { precision, slices: true }
    }

    pub fn float(self, value: f64) -> TokenStream {
        float(value, self.precision).parse().expect("a float's digits are tokens")
    }

    pub fn complex(self, value: Complex64) -> TokenStream {
        let (re, im) = (self.float(value.re), self.float(value.im));
        quote!(rt::Complex::new(#re, #im))
    }

    pub fn number(self, value: &Precise) -> TokenStream {
        self.float(value.to_f64())
    }

    pub fn list(self, values: &[Precise]) -> TokenStream {
        self.join(values.iter().map(|value| self.number(value)))
    }

    pub fn rows(self, rows: &Rows) -> TokenStream {
        self.join(rows.iter().map(|row| self.list(row)))
    }

    /// A list of anything.
    pub fn join(self, items: impl Iterator<Item = TokenStream>) -> TokenStream {
        let borrow = self.slices.then(|| quote!(&));
        quote!(#borrow [#(#items),*])
    }
}

/// `Some(value)` or `None`, by a path that no name of the user's can shadow.
pub fn option(value: Option<TokenStream>) -> TokenStream {
    value.map_or(quote!(::core::option::Option::None), |value| quote!(::core::option::Option::Some(#value)))
}

/// A count or an index, without a suffix.
pub fn count(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// The shortest digits that give the nearest float.
pub fn float(value: f64, precision: Precision) -> String {
    let digits = match precision {
        Precision::Single => format!("{:?}", value as f32),
        Precision::Double | Precision::Aliased => format!("{value:?}"),
    };
    digits.replace("inf", &format!("{}::INFINITY", precision.name()))
}
