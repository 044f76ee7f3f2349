//! Whether A is Hamiltonian, which keeps a symmetric or Hermitian X so (Li and Kahan, (2.1) and (2.2)).

use proc_macro2::TokenStream;
use quote::quote;

use super::Blocks;
use crate::emit::{Block, Emitter};
use crate::step::closed::Mirror;
use crate::step::riccati::{Involution, Symmetry};
use crate::symbolic::{Graph, Id, Matrix};

impl Involution {
    /// The runtime's `Option<Involution>`.
    pub fn tokens(involution: Option<Self>) -> TokenStream {
        involution.map(Self::path).map_or(quote!(None), |involution| quote!(Some(#involution)))
    }

    fn path(self) -> TokenStream {
        if self == Self::Adjoint {
            quote!(rt::riccati::Involution::Adjoint)
        } else {
            quote!(rt::riccati::Involution::Transpose)
        }
    }
}

impl Symmetry {
    pub fn of(graph: &mut Graph, blocks: &Blocks, asserted: Option<Involution>) -> Option<Self> {
        let Blocks { a, m } = blocks;
        if a.rows != 2 * m {
            return None;
        }
        let complex = a.entries.iter().any(|&entry| graph.is_complex(entry));
        let involutions = asserted.map_or_else(
            || {
                [Some(Involution::Transpose), complex.then_some(Involution::Adjoint)]
                    .into_iter()
                    .flatten()
                    .collect()
            },
            |involution| vec![involution],
        );
        let candidates = involutions
            .into_iter()
            .filter_map(|involution| Self::test(graph, a, involution, asserted.is_some()));
        candidates.min_by_key(|symmetry| symmetry.unproven.is_some())
    }

    fn test(graph: &mut Graph, a: &Matrix, involution: Involution, asserted: bool) -> Option<Self> {
        // The linear, the quadratic and the constant part.
        let (n, mut doubtful) = (a.rows / 2, [false; 3]);
        let part = |i: usize, j: usize| if (i < n) == (j < n) { 0 } else { 1 + usize::from(j < n) };
        for (i, j) in (0..a.entries.len()).map(|index| (index % a.rows, index / a.rows)) {
            let (other, flips) = Mirror::Hamiltonian.image((i, j), a.rows);
            let reflected = involution.of(graph, a[other]);
            let reflected = if flips { graph.neg(reflected) } else { reflected };
            if graph.fingerprint(a[(i, j)]) != graph.fingerprint(reflected) {
                doubtful[part(i, j)] = true;
                if !asserted && !may_agree(graph, [a[(i, j)], a[other]]) {
                    return None;
                }
            }
        }
        let unproven =
            Matrix::from_fn(a.rows, a.cols, |i, j| if doubtful[part(i, j)] { a[(i, j)] } else { Id::ZERO });
        Some(Self { involution, asserted, unproven: doubtful.contains(&true).then_some(unproven) })
    }

    /// The runtime's `Option<Symmetry>`, and the function that gives the blocks to check.
    pub fn tokens(&self, emitter: &mut Emitter) -> (TokenStream, Option<TokenStream>) {
        let function = self.unproven.as_ref().map(|unproven| {
            let Block { statements, values, .. } = emitter.block(&unproven.transposed().entries);
            let rows = Block::rows(&values, unproven.cols);
            unproven_method(emitter, &quote!(#statements Ok(Some(rt::Mat::from_rows(#rows)))))
        });
        (Self::claim(self.involution, self.asserted), function)
    }

    /// The runtime's `Option<Symmetry>`.
    pub fn claim(involution: Involution, asserted: bool) -> TokenStream {
        let involution = involution.path();
        quote!(Some(rt::riccati::Symmetry { involution: #involution, asserted: #asserted }))
    }

    pub fn describe(&self) -> &'static str {
        match (&self.unproven, self.asserted) {
            (None, _) => "; it is Hamiltonian",
            (Some(_), true) => "; it must be Hamiltonian, which each solve checks",
            (Some(_), false) => "; each solve checks whether it is Hamiltonian",
        }
    }
}

/// The kernel's `unproven`, with this body.
pub fn unproven_method(emitter: &Emitter, body: &TokenStream) -> TokenStream {
    let real = emitter.real();
    quote! {
        fn unproven(&self, t: #real) -> rt::Outcome<::core::option::Option<rt::riccati::BlockMatrix<Self::Space>>> {
            #body
        }
    }
}

/// Whether a check at the start can show that two entries are equal for all time.
fn may_agree(graph: &Graph, entries: [Id; 2]) -> bool {
    entries.iter().all(|&id| !graph.dependence(id).time)
        && graph.reachable(&entries).into_iter().any(|id| graph.is_leaf(id))
}
