//! The type and the sizes of X, as tokens.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Result};

use super::Involution;
use crate::emit::{Sizes, count};
use crate::kernel::MOST_SIDES;
use crate::model::{Given, Options, Shape, Signature};

pub struct Dimensions {
    /// The shape of X, which is hidden if that of the function's result is.
    pub shape: Shape,
    pub rows: TokenStream,
    pub cols: TokenStream,
    /// The side of A.
    pub side: TokenStream,
    pub entries: TokenStream,
    pub x: TokenStream,
    /// What rustc must check of sizes that are hidden.
    pub conditions: TokenStream,
}

impl Dimensions {
    pub fn read(options: &Options, signature: &Signature) -> Result<Self> {
        let dimensions = match (options.integer("m")?, options.integer("n")?) {
            (None, None) => Self::of_state(signature),
            (m, n) => Self::of_blocks(m, n, signature)?,
        };
        let (rows, cols) = dimensions.shape.dimensions();
        if rows + cols > MOST_SIDES {
            return Err(Error::new_spanned(&signature.return_type, too_large()));
        }
        Ok(dimensions)
    }

    /// For a function of the state.
    pub fn of_state(signature: &Signature) -> Self {
        let (sizes, most, message) = (Sizes(signature), count(MOST_SIDES), too_large());
        Self {
            shape: signature.returned.shape,
            rows: sizes.rows(),
            cols: sizes.cols(),
            side: sizes.side(),
            entries: sizes.entries(),
            x: sizes.returned(),
            conditions: if signature.is_hidden() { quote!(.sides_within(#most, #message)) } else { quote!() },
        }
    }

    /// For a function that returns A, of which the block A₁₁ is `m`×`m` and A₂₂ is `n`×`n`.
    fn of_blocks(m: Option<Given<usize>>, n: Option<Given<usize>>, signature: &Signature) -> Result<Self> {
        let given = [&m, &n].map(|given| given.as_ref().map(|given| given.value.min(MOST_SIDES + 1)));
        let (sizes, size) = (Sizes(signature), signature.returned.shape.dimensions().0);
        let [cols, rows] = [0, 1].map(|k| given[k].unwrap_or(size.saturating_sub(given[1 - k].unwrap_or(0))));
        let is_split = match signature.returned.shape {
            Shape::Hidden => !given.contains(&Some(0)),
            Shape::Matrix(_, width) if width == size => rows > 0 && cols > 0 && rows + cols == size,
            _ => {
                let message =
                    "with `m` and `n` the function returns A(t); make it a square matrix of m + n rows";
                return Err(Error::new_spanned(&signature.return_type, message));
            }
        };
        if let Some(given) = n.or(m).filter(|_| !is_split) {
            return Err(given.error(match signature.is_hidden() {
                true => "make `m` and `n` at least 1".to_owned(),
                false => format!("A is {size}×{size}; make `m` and `n` at least 1, with the sum {size}"),
            }));
        }

        let hidden = |k: usize| match given.map(|given| given.map(count))[k].clone() {
            Some(own) => quote!(#own),
            None => given[1 - k].map(count).map(|other| quote!((__LAYOUT.rows - #other))).unwrap_or_default(),
        };
        let (scalar, hidden_cols, hidden_rows) = (sizes.scalar(), hidden(0), hidden(1));
        let entries = sizes.count(rows * cols, quote!(#hidden_rows * #hidden_cols));
        let shape = if signature.is_hidden() { Shape::Hidden } else { Shape::Matrix(rows, cols) };
        let (rows, cols) = (sizes.count(rows, hidden_rows), sizes.count(cols, hidden_cols));
        let ([m, n], most, message) =
            (given.map(|given| count(given.unwrap_or(0))), count(2 * MOST_SIDES), too_large());
        let conditions = signature.is_hidden().then(|| quote!(.splits(#m, #n).sides_within(#most, #message)));
        let x = quote!(rt::SMatrix<#scalar, #rows, #cols>);
        Ok(Self {
            shape,
            rows,
            cols,
            side: sizes.rows(),
            entries,
            x,
            conditions: conditions.unwrap_or_default(),
        })
    }

    /// The runtime's `Blocks`, for a closure `matrix` that gives A.
    pub fn blocks(&self, matrix: &TokenStream, involution: Option<Involution>) -> TokenStream {
        let (Self { rows, cols, side, entries, .. }, involution) = (self, Involution::tokens(involution));
        quote!(rt::Blocks::<_, _, #rows, #cols, #side, #entries>::new(#matrix, #involution))
    }
}

fn too_large() -> String {
    format!(
        "the rows and columns of X may number {MOST_SIDES} together; for more use `anadromic::riccati::Equation`"
    )
}
