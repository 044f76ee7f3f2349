//! `#[anadromic]`: a Riccati equation with one of Li and Kahan's methods.

mod coefficients;
mod expansion;
mod gauge;
mod jets;
mod method_macro;
mod monomials;
mod options;
mod recognise;
mod sparse;
mod structure;
mod tables;
mod unrolled;

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

use self::coefficients::Coefficients;
use self::expansion::Expansion;
pub use self::gauge::Gauge;
pub use self::method_macro::expand as method_macro;
pub use self::options::Choice;
pub use self::options::{asserted_mirror, is_block_form, state_shape};
pub use self::recognise::{Blocks, recognise};
pub use self::structure::{Mirror, Symmetry};
use super::Read;
use crate::emit::{Block, Emitter, count, implement};
use crate::model::{Options, Shape, Signature};

pub fn expand(options: &Options, signature: &Signature, read: Read<'_>) -> Result<TokenStream> {
    let choice = Choice::read(options)?;
    let shape = state_shape(options, signature)?;
    let asserted = asserted_mirror(options, shape)?;
    let mut emitter = read()?;

    let graph = &emitter.model.graph;
    let varies = emitter.model.value.entries.iter().any(|&entry| graph.dependence(entry).time);
    let blocks = if is_block_form(options) {
        Blocks { a: emitter.model.value.clone(), m: shape.dimensions().1 }
    } else {
        let gauge = if choice.method.is_none() && !varies { Gauge::Plain } else { Gauge::TraceFree };
        recognise(&mut emitter.model, asserted, gauge)?
    };
    let symmetry = Symmetry::of(&mut emitter.model.graph, &blocks, asserted);
    let coefficients = Coefficients::new(&mut emitter.model.graph, &blocks.a);
    let constant = coefficients.mu.is_empty();
    let who = tables::choice(choice.method.as_ref());
    let method =
        choice.method.or_else(|| (!constant).then(|| expansion::fastest(&emitter.model, &coefficients)));
    let expansion = match &method {
        Some(method) => {
            Some(Expansion::new(&mut emitter, &coefficients, method, symmetry.as_ref(), choice.layout)?)
        }
        None => None,
    };

    let (real, whole) = (emitter.real(), quote!(rt::riccati::BlockMatrix<Self::Space>));
    let table = method.as_ref().map_or(quote!(rt::riccati::Method::EXACT), |method| {
        tables::method(method, emitter.precision(), false)
    });
    let (claim, unproven) =
        symmetry.as_ref().map_or((quote!(None), None), |symmetry| symmetry.tokens(&mut emitter));
    let (helpers, matrix) = coefficients.functions(&mut emitter);
    let (memory, function, sparse) = match &expansion {
        Some(Expansion { memory, function, sparse, .. }) => (memory.clone(), Some(function), Some(sparse)),
        None => (quote!(()), None, None),
    };
    let time = emitter.time_is_opaque();
    let items = quote! {
        type Choice = #who;

        #[inline(always)]
        fn method(&self) -> rt::riccati::Method<#real> {
            #table
        }

        #[inline(always)]
        fn is_constant(&self) -> bool {
            #constant
        }

        #[inline(always)]
        fn symmetry(&self) -> ::core::option::Option<rt::riccati::Symmetry> {
            #claim
        }

        #[inline]
        fn matrix(&self, t: #real) -> rt::Outcome<#whole> {
            #matrix
        }

        #time
        #unproven
        #function
    };
    let kernel = kernel_impl(signature, shape, memory, items);

    let (rows, cols) = shape.dimensions();
    let title = method.as_ref().map_or_else(|| "the exact flow".to_owned(), |method| method.title());
    let mut summary = vec![
        format!("Solves the Riccati equation `{}` by {title}.", signature.function),
        String::new(),
        format!(
            "X is {rows}×{cols}. {}{}.",
            coefficients.describe(),
            symmetry.map_or("", |symmetry| symmetry.describe())
        ),
    ];
    summary.extend(expansion.as_ref().map(|expansion| expansion.summary.clone()));
    let items = quote!(#helpers #sparse #kernel);
    Ok(emitter.finish(&summary, items))
}

/// What gives a refused function's solver all the methods of a real one.
pub fn stand_in(signature: &Signature, shape: Shape) -> TokenStream {
    let items = quote! {
        type Choice = rt::riccati::Automatic;

        fn method(&self) -> rt::riccati::Method<Self::Time> {
            ::core::unreachable!()
        }
        fn is_constant(&self) -> bool {
            ::core::unreachable!()
        }
        fn symmetry(&self) -> ::core::option::Option<rt::riccati::Symmetry> {
            ::core::unreachable!()
        }
        fn matrix(&self, _: Self::Time) -> rt::Outcome<rt::riccati::BlockMatrix<Self::Space>> {
            ::core::unreachable!()
        }
    };
    kernel_impl(signature, shape, quote!(()), items)
}

fn kernel_impl(signature: &Signature, shape: Shape, memory: TokenStream, items: TokenStream) -> TokenStream {
    let (n, m) = shape.dimensions();
    let transposed = if shape == Shape::Scalar { shape } else { Shape::Matrix(m, n) };
    let [entry, x, u] = [Shape::Scalar, shape, transposed]
        .map(|shape| signature.returned.with_shape(shape).tokens(&quote!(rt)));
    let (real, [m, n, d]) = (signature.returned.precision.tokens(), [m, n, m + n].map(count));
    let items = quote! {
        type Time = #real;
        type Entry = #entry;
        type Space = rt::riccati::Fixed<#entry, #m, #n, #d>;
        type X = #x;
        type U = #u;
        type Memory = #memory;

        #[inline(always)]
        fn space(&self) -> Self::Space {
            ::core::default::Default::default()
        }

        #items
    };
    implement(signature, Some(quote!(rt::riccati::Kernel)), items)
}

/// The statements for some matrices, and an expression for each.
fn matrices(emitter: &mut Emitter, matrices: &[&crate::symbolic::Matrix]) -> (Block, Vec<TokenStream>) {
    let roots: Vec<_> = matrices.iter().flat_map(|matrix| matrix.transposed().entries).collect();
    let block = emitter.block(&roots);
    let mut rest = block.values.as_slice();
    let expressions = matrices
        .iter()
        .map(|matrix| {
            let values = rest.split_off(..matrix.entries.len()).unwrap_or_default();
            let rows = Block::rows(values, matrix.cols);
            quote!(rt::Mat::from_rows(#rows))
        })
        .collect();
    (block, expressions)
}
