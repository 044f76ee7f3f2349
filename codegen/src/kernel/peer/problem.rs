//! The equation in the form that makes its stages cheapest.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Result};

use crate::emit::{Block, Derivatives, Emitter, Input, count, option};
use crate::kernel::riccati::{Dimensions, Equation, Gauge, Involution, Symmetry, called};
use crate::kernel::{MOST_SIDES, MOST_UNKNOWNS};
use crate::model::Refusal;
use crate::symbolic::Fingerprint;

/// The most entries of a state whose size is hidden. It may be a matrix, which cannot then be told from a vector.
const MOST_HIDDEN: usize = 256;

/// An equation as the runtime's `Problem`.
pub struct Problem {
    pub emitter: Emitter,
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
    pub fn new(input: &Input, dimensions: &Dimensions, promise: Option<Involution>) -> Result<Self> {
        let signature = input.signature();
        let (rows, cols) = dimensions.shape.dimensions();
        let is_matrix = (rows > 1 && cols > 1) || (signature.is_hidden() && promise.is_some());
        if rows * cols > MOST_UNKNOWNS && !(is_matrix && rows + cols <= MOST_SIDES) {
            let message = format!(
                "`#[peer]` takes a state of at most {MOST_UNKNOWNS} entries, or a Riccati equation's of at \
                 most {MOST_SIDES} rows and columns together; for a larger one use `anadromic::dre`"
            );
            return Err(Error::new_spanned(&signature.return_type, message));
        } else if is_matrix && (promise.is_some() || rows * cols > MOST_UNKNOWNS) {
            return Self::surely_riccati(input, dimensions, promise);
        }
        let mut emitter = input.read_or_run();
        match is_matrix.then(|| Equation::recognise(&mut emitter, None, Gauge::Plain)) {
            Some(Ok(equation)) => Ok(Self::likely_riccati(emitter, &equation, dimensions)),
            _ => Ok(Self::dense(emitter.bounded())),
        }
    }

    fn dense(mut emitter: Emitter) -> Self {
        let (system, signature) = (emitter.system(Derivatives::Factors), &emitter.model.signature);
        let unknowns = signature.returned.shape.len();
        let stage = (!signature.is_hidden())
            .then(|| format!("- Each stage: a linear system of {unknowns}×{unknowns}"));
        let summary = stage.into_iter().chain(system.summary("y′", None)).collect();
        let message = format!(
            "`#[peer]` takes a state of at most {MOST_HIDDEN} entries where it cannot see the size; \
             for a Riccati equation spell the size out, or add `symmetric`"
        );
        let most = count(MOST_HIDDEN);
        emitter.conditions.extend(signature.is_hidden().then(|| quote!(.entries_within(#most, #message))));
        let (ty, start) =
            (quote!(rt::Checked<'solver, Self>), quote!(let problem = rt::Checked::new(self, check, x0);));
        Self { emitter, items: system.tokens, ty, start, summary }
    }

    /// A Riccati equation if the guesses at types are right, and else any system.
    fn likely_riccati(mut emitter: Emitter, equation: &Equation, dimensions: &Dimensions) -> Self {
        emitter.falls_back = emitter.model.has_guesses();
        let mut problem = Self::riccati(emitter, equation, dimensions, None, false);
        if problem.emitter.falls_back {
            let Self { emitter, items, ty, start, .. } = &mut problem;
            let types_agree = emitter.types_agree();
            items.extend(emitter.called_system());
            *ty = quote!(rt::peer::Either<#ty, rt::Checked<'solver, Self>>);
            *start = quote! {
                let (problem, x0) = if #types_agree {
                    #start
                    (rt::peer::Either::First(problem), *x0)
                } else {
                    (rt::peer::Either::Second(rt::Checked::new(self, check, x0)), *x0)
                };
                let x0 = &x0;
            };
        }
        problem
    }

    /// An equation that can only be solved as a Riccati equation.
    fn surely_riccati(input: &Input, dimensions: &Dimensions, promise: Option<Involution>) -> Result<Self> {
        let is_callable = input.source.is_quadratic();
        let read = input.read(|mut emitter| {
            let is_sure = emitter.model.state_leaf().is_none();
            let equation = Equation::recognise(&mut emitter, promise, Gauge::Plain)
                .map_err(|error| Refusal { error, is_sure })?;
            emitter.falls_back = is_callable && emitter.model.has_guesses();
            let probes = emitter.falls_back;
            Ok(Self::riccati(emitter, &equation, dimensions, promise, probes))
        });
        read.or_else(|Refusal { error, is_sure }| {
            if is_callable && !is_sure {
                let mut emitter = input.run_after(&error);
                emitter.conditions = dimensions.conditions.clone();
                let (methods, claim) = (
                    called_methods(&mut emitter, dimensions, promise),
                    promise.map(|involution| Symmetry::claim(involution, true)),
                );
                let summary = vec![format!("- Each stage: a Sylvester equation. {}", called::SUMMARY)];
                return Ok(Self::of_coefficients(emitter, dimensions, (false, methods), claim, summary));
            }
            let cause = match promise {
                Some(_) => "a promise of symmetry".to_owned(),
                None => format!("a state of more than {MOST_UNKNOWNS} entries"),
            };
            Err(Error::new_spanned(
                error.to_compile_error(),
                format!("{cause} needs a Riccati equation; {error}"),
            ))
        })
    }

    /// The equation as it was read. It `probes` the function for A if a guess at a type was wrong.
    fn riccati(
        mut emitter: Emitter,
        equation: &Equation,
        dimensions: &Dimensions,
        promise: Option<Involution>,
        probes: bool,
    ) -> Self {
        let (a, (rows, cols)) = (&equation.blocks.a, dimensions.shape.dimensions());
        let quadratic = a.block((0, cols), (cols, rows)).entries;
        let linear = !probes
            && quadratic.iter().all(|&entry| emitter.model.graph.fingerprint(entry) == Fingerprint::ZERO);
        let kind = match &equation.symmetry {
            None => "Sylvester equation",
            Some(_) if promise.is_some() => "Lyapunov equation",
            Some(_) => "Sylvester equation, or Lyapunov's if X is symmetric,",
        };
        let claim = equation.symmetry.as_ref().filter(|_| promise.is_some() || !probes);
        let claim = claim.map(|symmetry| Symmetry::claim(symmetry.involution, promise.is_some()));

        let Block { statements, values, cost } = emitter.block(&a.transposed().entries);
        let values = Block::rows(&values, a.cols);
        let mut methods =
            matrix_method(&emitter, dimensions, &quote!(#statements rt::Mat::from_rows(#values)));
        let side = &dimensions.side;
        methods.extend(equation.methods(
            &mut emitter,
            dimensions,
            &quote!(|t| Ok(rt::peer::Coefficients::<#side>::matrix(self, t))),
        ));
        if probes {
            let called = called_methods(&mut emitter, dimensions, promise);
            methods = called::either(&mut emitter, methods, called);
        }
        let summary =
            vec![format!("- Each stage: a {kind} of {rows}×{cols}"), format!("- Coefficients: {cost}")];
        Self::of_coefficients(emitter, dimensions, (linear, methods), claim, summary)
    }

    /// From whether A₁₂ is zero, and the methods of the runtime's `Coefficients`.
    fn of_coefficients(
        emitter: Emitter,
        Dimensions { rows, cols, side, .. }: &Dimensions,
        (linear, methods): (bool, TokenStream),
        symmetry: Option<TokenStream>,
        summary: Vec<String>,
    ) -> Self {
        let (real, scalar, symmetry) = (emitter.real(), emitter.scalar(), symmetry.unwrap_or(option(None)));
        let items = quote! {
            type Real = #real;
            type Entry = #scalar;
            const LINEAR: bool = #linear;

            #methods
        };
        Self {
            items: emitter.implement(Some(quote!(rt::peer::Coefficients<#side>)), items),
            ty: quote!(rt::peer::Riccati<'solver, Self, #rows, #cols, #side>),
            start: quote!(let (problem, x0) = rt::peer::Riccati::new(self, #symmetry, (t0, check), x0)?; let x0 = &x0;),
            summary,
            emitter,
        }
    }
}

fn matrix_method(emitter: &Emitter, Dimensions { side, .. }: &Dimensions, body: &TokenStream) -> TokenStream {
    let (real, scalar) = (emitter.real(), emitter.scalar());
    quote! {
        #[inline]
        fn matrix(&self, t: #real) -> rt::Square<#scalar, rt::Const<#side>> {
            #body
        }
    }
}

fn called_methods(
    emitter: &mut Emitter,
    dimensions: &Dimensions,
    promise: Option<Involution>,
) -> TokenStream {
    let matrix = called::matrix(emitter, dimensions, promise);
    let checks = called::methods(emitter, dimensions, promise, &quote!(|t| #matrix));
    [matrix_method(emitter, dimensions, &quote!(rt::or_undefined(#matrix))), checks].into_iter().collect()
}
