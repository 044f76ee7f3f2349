//! The two layouts of a Riccati formula that the runtime has loops for: a table, and the recurrence.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::statement::Printer;
use super::{Emitter, count};
use crate::method::riccati::Form;
use crate::step::closed::{Callee, Recurrence, Table, Variable};

impl Emitter {
    /// The statement that writes a formula of this `degree` to `expansion`, for the half step `h`.
    ///
    /// `matrix` is the routine for A. `mu` is a slice of at most `length` jets, which is 0 for a constant A.
    pub fn recurrence(
        &self,
        (matrix, is_sparse): (Callee, bool),
        (mu, length): (TokenStream, usize),
        (form, degree): (Form, usize),
    ) -> TokenStream {
        let terms = count(degree + 1);
        if is_sparse && form == Form::Series {
            return quote!(rt::riccati::sparse_series::<_, _, _, #terms>(self, h, #mu, expansion););
        } else if is_sparse {
            return quote!(rt::riccati::sparse_rational::<_, _, _, #terms>(self, step, #mu, expansion););
        }
        let jet = if length == 0 {
            let a = self.call(matrix, []);
            quote!(|_| #a.scaled(h))
        } else {
            let jet = self.call(matrix, [quote!(if j == 0 { h } else { 0.0 }), quote!(&(#mu)[j])]);
            quote!(|j| #jet)
        };
        let (length, room) = (count(length.max(1)), count(length.max(1) + degree));
        quote!(rt::riccati::dense_fixed::<_, _, #room>(#length, #jet, expansion);)
    }
}

impl Printer<'_> {
    pub(super) fn recurrence(
        &mut self,
        target: Variable,
        Recurrence { matrix, is_sparse, jets, terms, .. }: &Recurrence,
    ) -> TokenStream {
        let mu = jets.iter().map(|&jet| self.value(jet));
        let jets = (quote!(&[#(#mu),*]), jets.len());
        let statement = self.emitter.recurrence((*matrix, *is_sparse), jets, (Form::Series, 2 * terms - 1));
        self.write(target, &quote!(rt::riccati::Expansion::series(|expansion| { #statement })))
    }

    pub(super) fn table(
        &mut self,
        target: Variable,
        Table { products, terms, is_hamiltonian }: &Table,
    ) -> TokenStream {
        let (size, complex) =
            (self.emitter.closed[target].storage.shape().0, self.emitter.closed[target].is_complex);
        let index = if products.len().max(size * size) < 256 { quote!(u8) } else { quote!(u16) };
        let ((mut lines, products), scalar) = (self.expressions(products, complex), self.emitter.scalar());
        lines.extend(quote!(let products = [#(#products),*];));
        let names: Vec<_> = (0..terms.len()).map(|l| format_ident!("c{l}_tilde_a{l}")).collect();
        for (name, rows) in names.iter().zip(terms) {
            let (own, weights) =
                self.expressions(&rows.iter().map(|row| row.weight).collect::<Vec<_>>(), complex);
            let runs = rows.chunk_by(|a, b| a.product == b.product).map(|run| {
                let [product, length] = [run[0].product, run.len()].map(count);
                quote!([#product, #length])
            });
            let places = rows.iter().map(|row| count(row.place.0 * size + row.place.1));
            lines.extend(quote! {
                #own
                let #name: rt::riccati::Term<'_, #index, #scalar> = (&[#(#runs),*], &[#(#places),*], &[#(#weights),*]);
            });
        }
        let sum = self
            .write(target, &quote!(rt::riccati::tabulated(&products, &[#(#names),*], #is_hamiltonian, last)));
        quote!(#lines #sum)
    }
}
