//! The functions that hold a method's stages.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::tables::by_ratio;
use crate::emit::{Emitter, count};
use crate::method::peer::{ByRatio, Form, Peer};
use crate::method::precise::Precise;
use crate::step::Cost;
use crate::step::number;
use crate::step::peer::{Tables, defects, stages};
use crate::symbolic::Matrix;

/// The implementation of the runtime's `Formulas`, and the cost of the sums in a step.
pub fn formulas(emitter: &mut Emitter, peer: &Peer) -> (TokenStream, Cost) {
    let (real, scalar, size) = (emitter.real(), emitter.scalar(), emitter.sizes().entries());
    let (length, entries) = (count(peer.stages()), emitter.model.signature.returned.shape.len());
    let mut bindings = TokenStream::new();
    let mut table = |name, matrix: &ByRatio| table(emitter, name, matrix, &mut bindings);
    let predictor = ByRatio::extrapolation(&peer.c).ok().filter(|_| peer.form == Form::Implicit);
    let tables = Tables {
        a: table("a", &peer.a),
        b: table("b", &peer.b),
        predictor: predictor
            .map_or(Matrix::zeros(peer.stages(), peer.stages()), |matrix| table("predictor", &matrix)),
    };
    let graph = &mut emitter.model.graph;
    let programs =
        [stages(graph, peer, &tables), defects(graph, &peer.step_rule()), defects(graph, &peer.start_rule())];
    let [stages, of_step, of_start] =
        programs.map(|program| emitter.looped(&program, Some("solver"), entries));

    let (list, statements, x, f) =
        (quote!([__Vector; #length]), &stages.statements, stages.array(0), stages.array(1));
    let defects = [("defects", of_step), ("start_defects", of_start)].map(|(name, printed)| {
        let (name, body) = (format_ident!("{name}"), printed.body());
        quote! {
            #[inline]
            fn #name(tau: #real, x: &#list, f0: &__Vector, f: &#list) -> #list {
                #body
            }
        }
    });
    let items = quote! {
        /// The stages and slopes of a step of τ, from those of the step before, which was shorter by σ.
        #[inline]
        fn stages(
            tau: #real,
            sigma: #real,
            old_x: &#list,
            old_f: &#list,
            solver: &mut impl rt::peer::Equations<#scalar, #size>,
        ) -> ::core::result::Result<[#list; 2], rt::peer::Failure> {
            #bindings
            #statements
            Ok([#x, #f])
        }

        #(#defects)*
    };
    let formulas = emitter.implement(Some(quote!(rt::peer::Formulas<#scalar, #size, #length>)), items);
    (quote!(type __Vector = rt::Vector<#scalar, #size>; #formulas), stages.cost)
}

/// The entries of a table. Those that change with σ are read from `name`, for which `bindings` gains a statement.
fn table(emitter: &mut Emitter, name: &str, matrix: &ByRatio, bindings: &mut TokenStream) -> Matrix {
    let (equal, mut varies) = (matrix.at(&Precise::from(1)), false);
    let entries = Matrix::from_fn(equal.len(), equal.len(), |i, j| {
        let mut terms = matrix.terms.iter().zip(matrix.lowest..);
        if terms.all(|(term, power)| power == 0 || term[i][j].is_negligible()) {
            return number(&mut emitter.model.graph, &equal[i][j]);
        }
        varies = true;
        emitter.model.graph.input(&format!("{name}[{i}][{j}]"), false)
    });
    if varies {
        let (name, table, real) =
            (format_ident!("{name}"), by_ratio(emitter.numbers(), matrix), emitter.real());
        bindings.extend(quote!(let #name: [[#real; _]; _] = const { &#table }.at(sigma);));
    }
    entries
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{assert_gains, attribute};

    #[test]
    fn the_table_decides_the_arithmetic() {
        let (options, input) = attribute(quote!(method = "peer", stages = 2));
        let code = |change: fn(&mut Precise)| {
            let (mut peer, _) = super::super::options::method(&options).unwrap();
            change(&mut peer.g[1][0]);
            formulas(&mut input.read_or_run(), &peer).0
        };
        assert_gains([code(|_| ()), code(|entry| *entry = Precise::from(37))], "stages", "37.0");
    }
}
