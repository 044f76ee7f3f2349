//! The equation in the form that makes its stages cheapest.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Result};

use crate::emit::{Block, Emitter, count, option};
use crate::kernel::riccati::{Blocks, Gauge, Mirror, Symmetry, recognise};
use crate::kernel::{MOST_SIDES, MOST_UNKNOWNS};
use crate::symbolic::Fingerprint;

/// An equation as the runtime's `Problem`.
pub struct Problem {
    /// The `impl` that it needs of the solver.
    pub items: TokenStream,
    pub ty: TokenStream,
    /// Statements that bind `problem`, and may bind `x0` again.
    pub start: TokenStream,
    /// Lines for the solver's documentation.
    pub summary: Vec<String>,
}

impl Problem {
    /// `promise` is the symmetry that the user asserts of the state.
    pub fn new(emitter: &mut Emitter, promise: Option<Mirror>) -> Result<Self> {
        let signature = emitter.model.signature.clone();
        let (rows, cols) = signature.returned.shape.dimensions();
        let is_matrix = rows > 1 && cols > 1;
        if rows * cols > MOST_UNKNOWNS && !(is_matrix && rows + cols <= MOST_SIDES) {
            let message = format!(
                "`#[peer]` takes a state of at most {MOST_UNKNOWNS} entries, or a Riccati equation's of at \
                 most {MOST_SIDES} rows and columns together; for a larger one use `anadromic::dre`"
            );
            return Err(Error::new_spanned(&signature.return_type, message));
        }
        match is_matrix.then(|| recognise(&mut emitter.model, promise, Gauge::Plain)) {
            Some(Ok(blocks)) => Ok(Self::riccati(emitter, &blocks, promise)),
            Some(Err(error)) if promise.is_some() || rows * cols > MOST_UNKNOWNS => {
                let cause = match promise {
                    Some(_) => "a promise of symmetry".to_owned(),
                    None => format!("a state of more than {MOST_UNKNOWNS} entries"),
                };
                Err(Error::new_spanned(
                    error.to_compile_error(),
                    format!("{cause} needs a Riccati equation; {error}"),
                ))
            }
            _ => Ok(Self::dense(emitter, rows * cols)),
        }
    }

    fn dense(emitter: &mut Emitter, unknowns: usize) -> Self {
        let system = emitter.system(true);
        let stage = vec![format!("- Each stage: a linear system of {unknowns}×{unknowns}")];
        let summary = [stage, system.summary("y′", None)].concat();
        Self {
            items: system.tokens,
            ty: quote!(rt::Checked<'solver, Self>),
            start: quote!(let problem = rt::Checked::new(self, t0, span, x0);),
            summary,
        }
    }

    fn riccati(emitter: &mut Emitter, blocks: &Blocks, promise: Option<Mirror>) -> Self {
        let (a, cols, rows) = (&blocks.a, blocks.m, blocks.a.rows - blocks.m);
        let graph = &mut emitter.model.graph;
        let quadratic = a.block((0, cols), (cols, rows)).entries;
        let linear = quadratic.iter().all(|&entry| graph.fingerprint(entry) == Fingerprint::ZERO);
        let symmetry = Symmetry::of(graph, blocks, promise);
        let kind = match &symmetry {
            None => "Sylvester equation",
            Some(_) if promise.is_some() => "Lyapunov equation",
            Some(_) => "Sylvester equation, or Lyapunov's if X is symmetric,",
        };
        let symmetry = symmetry.map_or(option(None), |symmetry| symmetry.tokens(emitter).0);

        let Block { statements, values, cost } = emitter.block(&a.transposed().entries);
        let (real, scalar, values) = (emitter.real(), emitter.scalar(), Block::rows(&values, a.cols));
        let [r, c, side] = [rows, cols, a.rows].map(count);
        let time = emitter.time_is_opaque();
        let items = quote! {
            type Real = #real;
            type Entry = #scalar;
            const LINEAR: bool = #linear;

            #[inline]
            fn matrix(&self, t: #real) -> rt::Square<#scalar, rt::Const<#side>> {
                #statements
                rt::Mat::from_rows(#values)
            }

            #time
        };
        Self {
            items: emitter.implement(Some(quote!(rt::peer::Coefficients<#side>)), items),
            ty: quote!(rt::peer::Riccati<'solver, Self, #r, #c, #side>),
            start: quote!(let (problem, x0) = rt::peer::Riccati::new(self, #symmetry, (t0, span), x0)?; let x0 = &x0;),
            summary: vec![
                format!("- Each stage: a {kind} of {rows}×{cols}"),
                format!("- Coefficients: {cost}"),
            ],
        }
    }
}
