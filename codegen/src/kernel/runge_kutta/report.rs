//! What the solver tells its user about its table: documentation, constants and a diagnostic.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::choice::Choice;
use super::constants::Kernel;
use crate::emit::{Emitter, System, count};
use crate::method::butcher::{Properties, Structure, exponent};
use crate::method::polynomial::Polynomial;
use crate::method::precise::Precise;
use crate::step::counted;
use crate::symbolic::Id;

/// Each property's constant, its description, and whether the table has it.
fn flags(properties: &Properties) -> [(&'static str, &'static str, bool); 6] {
    [
        ("A_STABLE", "is A-stable", properties.a_stable),
        ("L_STABLE", "is L-stable", properties.l_stable()),
        ("ALGEBRAICALLY_STABLE", "is algebraically stable", properties.algebraically_stable),
        (
            "CONSERVES",
            "conserves quadratic invariants (Cooper, (4.1))",
            properties.against_conservation().is_none(),
        ),
        (
            "CONSERVES_NORMALISED",
            "conserves the invariant of a normalised system (Cooper, (4.2))",
            properties.against_normalised_conservation().is_none(),
        ),
        (
            "NEWTON_CONVERGES",
            "lets Newton's method converge at any stiffness (Alexander, Assumption 1.3a)",
            properties.newton_converges,
        ),
    ]
}

/// The struct's documentation, for `size` real unknowns.
pub fn summary(
    choice: &Choice<'_>,
    kernel: &Kernel,
    system: &System,
    emitter: &Emitter,
    size: usize,
) -> Vec<String> {
    let Choice { title, table, properties, .. } = choice;
    let function = emitter.model.signature.function.unraw();
    let is_hidden = emitter.model.signature.is_hidden();
    let normalised = if choice.normalised.is_some() { ", normalised," } else { "" };
    let mut lines = vec![
        format!(
            "Solves `{function}`{normalised} by {title}: order {}, {}, {}.",
            properties.order.order,
            counted(table.stages(), "stage"),
            table.structure().name()
        ),
        String::new(),
        match system.rhs {
            Some(cost) => format!("On {}, f takes {cost}.", counted(size, "real unknown")),
            None if is_hidden => "f is a call of the function.".to_owned(),
            None => format!("On {}, f is a call of the function.", counted(size, "real unknown")),
        },
    ];
    let calls =
        if table.structure() == Structure::Explicit { table.stages() } else { table.unknown_stages().len() };
    let work = match system.rhs {
        Some(f) => {
            format!("{}, with its {} of f", kernel.cost + f.times(calls), counted(calls, "evaluation"))
        }
        None if is_hidden => counted(calls, "call"),
        None => format!("{} and {} of f", kernel.cost, counted(calls, "call")),
    };
    if table.structure() == Structure::Explicit {
        lines.push(format!("A step takes {work}."));
    } else {
        lines.push(system.jacobian.as_ref().map_or(
            "Its Jacobian is taken by differences.".to_owned(),
            |(matrix, cost)| {
                let zeros = matrix.entries.iter().filter(|&&entry| entry == Id::ZERO).count();
                format!("Its Jacobian is symbolic, has {}, and takes {cost}.", counted(zeros, "zero"))
            },
        ));
        let (real, complex) = kernel.systems;
        let shape = if is_hidden { String::new() } else { format!(" {size}×{size}") };
        lines.push(format!("The iteration factors {real} real and {complex} complex{shape} matrices."));
        lines.extend(system.factors.clone());
        lines.push(format!("Each of its rounds takes a solve with each, and {work}."));
    }
    lines.extend(["", "| The table | |", "| --- | --- |"].map(str::to_owned));
    lines.extend(
        flags(properties)
            .map(|(_, text, holds)| format!("| {text} | {} |", if holds { "yes" } else { "no" })),
    );
    let stability = &properties.stability;
    lines.push(String::new());
    lines.push(match stability.denominator.0.len() {
        1 => format!("R(z) = {}.", formula(&stability.numerator)),
        _ => format!("R(z) = ({})/({}).", formula(&stability.numerator), formula(&stability.denominator)),
    });
    lines
}

/// A polynomial in z whose constant is 1, with fractions where they are exact.
fn formula(polynomial: &Polynomial) -> String {
    let term = |(power, coefficient): (usize, &Precise)| {
        let (value, z) = (coefficient.to_f64(), format!("z{}", exponent(power)));
        let whole = |multiple: f64| {
            Some((multiple / value.abs()).round()).filter(|x| (x * value.abs() - multiple).abs() < 1e-14)
        };
        let fraction = (1..10).find_map(|numerator| Some((numerator, whole(f64::from(numerator))?)));
        let size = match fraction.filter(|&(_, denominator)| denominator < 1e12) {
            Some((1, 1.0)) => z,
            Some((1, denominator)) => format!("{z}/{denominator}"),
            Some((numerator, denominator)) => format!("{numerator}{z}/{denominator}"),
            None => format!("{:.6e}·{z}", value.abs()),
        };
        (value != 0.0).then(|| format!(" {} {size}", if value < 0.0 { '−' } else { '+' }))
    };
    format!("1{}", polynomial.0.iter().enumerate().skip(1).filter_map(term).collect::<String>())
}

pub fn constants(Choice { table, properties, .. }: &Choice<'_>, emitter: &Emitter) -> TokenStream {
    let (visibility, real) = (&emitter.model.signature.visibility, emitter.real());
    let (order, stage_order) = (count(properties.order.order), count(properties.order.stage_order));
    let stages = count(table.stages());
    let flags = flags(properties).map(|(name, text, holds)| {
        let (name, doc) = (format_ident!("{name}"), format!(" Whether the table {text}."));
        quote!(#[doc = #doc] #visibility const #name: bool = #holds;)
    });
    let [numerator, denominator] = [&properties.stability.numerator, &properties.stability.denominator]
        .map(|p| emitter.numbers().list(&p.0));
    quote! {
        /// The order of the table.
        #visibility const ORDER: usize = #order;
        /// The order of its least accurate stage.
        #visibility const STAGE_ORDER: usize = #stage_order;
        /// The number of its stages.
        #visibility const STAGES: usize = #stages;
        #(#flags)*
        /// The numerator of the stability function R(z), from its constant term upward.
        #visibility const STABILITY_NUMERATOR: &'static [#real] = &#numerator;
        /// The denominator of R(z), likewise.
        #visibility const STABILITY_DENOMINATOR: &'static [#real] = &#denominator;
    }
}

/// Alexander's measure, for a table that his theory covers.
pub fn dominance(choice: &Choice<'_>, emitter: &Emitter) -> TokenStream {
    if !choice.properties.newton_converges || choice.normalised.is_some() {
        return TokenStream::new();
    }
    let signature = &emitter.model.signature;
    let (visibility, state) = (&signature.visibility, emitter.sizes().returned());
    let (real, mu) = (emitter.real(), emitter.numbers().float(choice.properties.mu()));
    quote! {
        /// How far the Jacobian at `(t, x)` is from negative dominant, by the margin `delta` between 0 and 1.
        #visibility fn dominance(
            &self,
            t: #real,
            x: #state,
            delta: #real,
        ) -> ::core::result::Result<rk::Dominance<#real>, rk::Error> {
            rk::dominance(&rt::Checked::new(self, Some(rt::Check::start(t, 0.0)), &x), t, &rt::to_entries(&x), delta, #mu)
        }
    }
}
