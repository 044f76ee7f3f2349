//! The kernel's parts of a step under error control: the jets, the method's formula in them, and the two solves.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

use super::jets::{self, pulse_guard};
use super::options::Choice;
use super::sparse::Product;
use crate::emit::{Emitter, count};
use crate::method::riccati::{Descriptor, Form};
use crate::model::{Model, Precision};
use crate::step::riccati::{
    Coefficients, Equation, Jets, MOST_UNROLLED, Series, Shape, Solves, are_symbolic,
};

pub struct Expansion {
    pub function: TokenStream,
    /// The implementation of the sparse product, if the function uses it.
    pub sparse: Option<TokenStream>,
    pub memory: TokenStream,
    /// Whether a looser tolerance gets a lower order.
    pub adapts_order: bool,
    /// The routines of a fixed step, unless that is made of second-order steps.
    pub parts: Option<(Series, Solves)>,
    /// Lines of documentation.
    pub summary: Vec<String>,
}

/// The method for coefficients that vary, when the user names none.
pub fn fastest(model: &Model, coefficients: &Coefficients) -> Descriptor {
    let (symbolic, sampled) =
        if model.signature.returned.precision == Precision::Double { (16, 14) } else { (8, 8) };
    Descriptor::new(
        Form::Rational,
        if are_symbolic(&model.graph, coefficients, symbolic) { symbolic } else { sampled },
    )
}

/// The kernel's `expansion`, with this body.
pub fn function(real: &TokenStream, body: &TokenStream) -> TokenStream {
    quote! {
        fn expansion(
            &self,
            step: &mut rt::riccati::Step<#real>,
            memory: &mut Self::Memory,
            expansion: &mut rt::riccati::Expansion<rt::riccati::BlockMatrix<Self::Space>>,
        ) -> rt::Outcome<()> {
            #body
        }
    }
}

/// The kernel's `solves`, with this body.
pub fn solves_function(body: &TokenStream) -> TokenStream {
    quote! {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn solves(
            &self,
            cpu: rt::Cpu,
            sides: &rt::riccati::Sides<'_, Self::Space>,
            x: &rt::riccati::Block<Self::Space>,
        ) -> ::core::option::Option<rt::riccati::Solves<Self::Space>> {
            #body
        }
    }
}

/// The code for one formula.
struct Body {
    series: Series,
    /// Statements that end with the `Expansion`.
    tokens: TokenStream,
    memory: TokenStream,
    adapts_order: bool,
}

impl Expansion {
    pub fn new(
        emitter: &mut Emitter,
        equation: &Equation,
        method: &Descriptor,
        choice: &Choice,
    ) -> Result<Self> {
        let controlled = method.controlled();
        let is_fixed = (controlled.form, controlled.order) == (method.form, method.order);
        let fixed =
            (method.order == 2).then(|| Body::new(emitter, equation, (method, true), choice)).transpose()?;
        let Body { mut series, mut tokens, memory, adapts_order } =
            Body::new(emitter, equation, (&controlled, is_fixed), choice)?;
        let is_sparse = |series: &Series| series.shape == Shape::Recurrence { is_sparse: true };
        let sparse = (is_sparse(&series) || fixed.as_ref().is_some_and(|fixed| is_sparse(&fixed.series)))
            .then(|| Product::new(&equation.coefficients).tokens(emitter));
        if let Some(Body { series: fixed, tokens: statements, .. }) = fixed {
            (series, tokens) = (fixed, quote!(if step.controlled { #tokens } else { #statements }));
        }
        let parts = (method.form == controlled.form).then(|| {
            let solves = Solves::new(&mut emitter.site(), equation, method, &series);
            (series, solves)
        });
        let summary = match &parts {
            Some((series, solves)) => summary(emitter, series, solves),
            None => vec!["Under error control the series of the same order checks each step.".to_owned()],
        };
        let solves = parts.as_ref().map(|(_, solves)| solves_methods(emitter, method, solves));
        let (guard, real) = (pulse_guard(emitter, &equation.coefficients.mu), emitter.real());
        let formula = function(&real, &quote!(let (t, h) = (step.middle, step.half); #tokens));
        Ok(Self {
            function: quote!(#guard #[inline] #formula #solves),
            sparse,
            memory,
            adapts_order,
            parts,
            summary,
        })
    }
}

impl Body {
    fn new(
        emitter: &mut Emitter,
        equation: &Equation,
        (method, is_fixed): (&Descriptor, bool),
        choice: &Choice,
    ) -> Result<Self> {
        let series = Series::new(&mut emitter.site(), equation, method, is_fixed).map_err(|leaf| {
            let message = "odr6a needs the derivative of this, and the macro cannot see into it; use `method = \"odr6b\"`";
            emitter.model.error_at(leaf, message)
        })?;
        if let Some(flag) = choice.unrolled.as_ref().filter(|_| series.shape != Shape::Unrolled) {
            return Err(flag
                .error(format!("unrolled, a step has over {MOST_UNROLLED} operations; remove `unrolled`")));
        }
        let (jets, coefficients) = (series.jets.as_ref(), &*equation.coefficients);
        let length = jets.map_or(0, |jets| jets.rows.len());
        let adapts_order = series.shape == Shape::Recurrence { is_sparse: true }
            && choice.method.is_none()
            && !jets.is_some_and(Jets::is_sampled);
        let formula = match (series.shape, series.callee) {
            (Shape::Recurrence { is_sparse }, _) => {
                let mu = if length == 0 {
                    quote!(&[])
                } else if adapts_order {
                    quote!(jets.economised(step))
                } else {
                    quote!(&jets.mu)
                };
                emitter.recurrence((equation.matrix, is_sparse), (mu, length), (method.form, method.degree()))
            }
            (_, callee) => {
                let mu = (0..length).map(count).map(|j| quote!(&jets.mu[#j]));
                let last = quote!(step.controlled.then_some(&mut expansion.error));
                let call = callee
                    .map(|callee| emitter.call(callee, [quote!(h)].into_iter().chain(mu).chain([last])));
                if method.form == Form::Rational {
                    quote!(let (odd, even) = #call; (expansion.odd, expansion.even) = (odd, Some(even));)
                } else {
                    quote!(expansion.odd = #call;)
                }
            }
        };
        let Some([statements, memory]) =
            jets.map(|jets| jets::statements(emitter, coefficients, method, jets))
        else {
            return Ok(Self { series, tokens: quote!(#formula Ok(())), memory: quote!(()), adapts_order });
        };
        let defect = emitter.call(equation.matrix, [quote!(0.0), quote!(defect)]);
        let tokens = quote! {
            #statements
            #formula
            if let Some(defect) = &jets.defect {
                expansion.error.add_scaled(1.0, &#defect);
            }
            Ok(())
        };
        Ok(Self { series, tokens, memory, adapts_order })
    }
}

fn solves_methods(
    emitter: &mut Emitter,
    method: &Descriptor,
    Solves { callee, is_unrolled, .. }: &Solves,
) -> TokenStream {
    emitter.closed.keep(*callee);
    let back = (method.form == Form::Rational).then(|| quote!(sides.back.part));
    let call = emitter.call(*callee, back.into_iter().chain([quote!(sides.forward.part), quote!(x)]));
    let can_fail = emitter.closed.routine(*callee).is_some_and(|routine| emitter.closed.can_fail(routine));
    let outcome = can_fail.then(|| quote!(.ok()?));
    let function = solves_function(&quote!(Some(sides.solved(#call #outcome))));
    let unrolled = is_unrolled.then(|| {
        quote!(
            #[inline(always)]
            fn is_unrolled(&self) -> bool {
                true
            }
        )
    });
    quote!(#function #unrolled)
}

fn summary(emitter: &Emitter, series: &Series, solves: &Solves) -> Vec<String> {
    let formula = match series.shape {
        Shape::Unrolled => "unrolled",
        Shape::Table => "a loop over a table",
        Shape::Products | Shape::Recurrence { .. } => "looped",
    };
    let start =
        series.jets.as_ref().map_or("The".to_owned(), |jets| format!("{}, the", jets::describe(jets)));
    let jets = series.jets.as_ref().and_then(|jets| emitter.cost(jets.callee)).unwrap_or_default();
    vec![
        format!(
            "{start} formula is {formula}, and the two solves are {}.",
            if solves.is_unrolled { "unrolled" } else { "looped" }
        ),
        format!(
            "They take {}, of which {} are in the solves.",
            jets + series.cost + solves.cost,
            solves.cost.operations
        ),
    ]
}
