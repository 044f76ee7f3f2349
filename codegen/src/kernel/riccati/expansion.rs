//! The kernel's step: the jets, the method's formula in them, and the two solves.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

use super::coefficients::Coefficients;
use super::formula::Writer;
use super::jets::{Jets, are_symbolic, pulse_guard};
use super::options::Choice;
use super::{Equation, Involution, solves};
use crate::emit::{Cost, Emitter};
use crate::method::riccati::{Descriptor, Form};
use crate::model::{Model, Precision};

pub struct Expansion {
    pub function: TokenStream,
    /// The implementation of the sparse product, if the function uses it.
    pub sparse: Option<TokenStream>,
    pub memory: TokenStream,
    /// Whether a looser tolerance gets a lower order.
    pub adapts_order: bool,
    /// Lines of documentation.
    pub summary: Vec<String>,
}

/// The method for coefficients that vary, when the user names none.
pub fn fastest(model: &Model, coefficients: &Coefficients) -> Descriptor {
    let (symbolic, sampled) =
        if model.signature.returned.precision == Precision::Double { (16, 14) } else { (8, 8) };
    Descriptor::new(
        Form::Rational,
        if are_symbolic(model, coefficients, symbolic) { symbolic } else { sampled },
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

/// The code for one formula.
struct Body {
    /// Statements that end with the `Expansion`.
    tokens: TokenStream,
    memory: TokenStream,
    cost: Cost,
    /// How it is computed.
    summary: String,
}

impl Expansion {
    pub fn new(
        emitter: &mut Emitter,
        (equation, coefficients): (&Equation, &Coefficients),
        method: &Descriptor,
        Choice { method: named, layout }: &Choice,
    ) -> Result<Self> {
        let hamiltonian = equation.symmetry.as_ref().is_some_and(|symmetry| {
            symmetry.involution == Involution::Transpose && symmetry.unproven.is_none()
        });
        let mut writer = Writer {
            emitter,
            coefficients,
            layout,
            hamiltonian,
            is_automatic: named.is_none(),
            sparse: None,
            adapts_order: false,
        };
        let mut body = Body::new(&mut writer, &method.controlled())?;
        if method.order == 2 {
            let (controlled, fixed) = (body.tokens, Body::new(&mut writer, method)?);
            let statements = &fixed.tokens;
            body = Body {
                tokens: quote!(if step.controlled { #controlled } else { #statements }),
                memory: body.memory,
                ..fixed
            };
        }
        let (Writer { emitter, sparse, adapts_order, .. }, Body { tokens, memory, cost, summary }) =
            (writer, body);
        let (solves, summary) = if method.form == method.controlled().form {
            let (solves, solving, layout) = solves::method(emitter, equation, method, layout);
            let total = format!(
                "A step takes {}, of which {} are in the solves.",
                cost + solving,
                solving.operations
            );
            (Some(solves), vec![format!("{summary}, and the two solves are {layout}."), total])
        } else {
            (None, vec!["Under error control the series of the same order checks each step.".to_owned()])
        };
        let (guard, real) = (pulse_guard(emitter, &coefficients.mu), emitter.real());
        let formula = function(&real, &quote!(let (t, h) = (step.middle, step.half); #tokens));
        let function = quote! {
            #guard

            /// The formula of a step of 2h about the time t.
            #[inline]
            #formula

            #solves
        };
        Ok(Self { function, sparse, memory, adapts_order, summary })
    }
}

impl Body {
    fn new(writer: &mut Writer<'_>, method: &Descriptor) -> Result<Self> {
        if writer.coefficients.mu.is_empty() {
            let (formula, cost, layout) = writer.formula(method, &[], false)?;
            let summary = format!("The formula is {layout}");
            return Ok(Self { tokens: quote!(#formula Ok(())), memory: quote!(()), cost, summary });
        }
        let Jets { statements, nonzero, memory, cost, is_sampled, source } =
            Jets::new(writer.emitter, writer.coefficients, method)?;
        let (formula, formula_cost, layout) = writer.formula(method, &nonzero, is_sampled)?;
        let tokens = quote! {
            #statements
            let mu = &jets.mu;
            #formula
            if let Some(defect) = &jets.defect {
                expansion.error.add_scaled(1.0, &self.__assemble(0.0, defect));
            }
            Ok(())
        };
        Ok(Self {
            tokens,
            memory,
            cost: cost + formula_cost,
            summary: format!("{source}, the formula is {layout}"),
        })
    }
}
