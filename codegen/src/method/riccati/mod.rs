//! The methods of Li and Kahan, and the rational form.
//!
//! A step of length θ = 2h about the time t₀ is (I − K)⁻¹·(I + K), with K = Σ cₗ·Ãₗ·h²ˡ⁺¹ cut after
//! the first order/2 terms. The cₗ are the coefficients of tanh, and the Ãₗ are polynomials in the
//! derivatives Aⱼ of A at t₀, which do not commute.

mod check;
mod free;
mod parse;
mod recurrence;
mod route;
mod stencil;
mod table;
#[cfg(test)]
mod tests;

pub use check::check;
pub use free::Words;
pub use recurrence::{Algebra, propagator, series, tanh};
pub use route::{composition, extrapolation};
pub use stencil::{Differences, Stencil};
pub use table::NAMED;

/// The highest order of the series and of the rational form.
pub const HIGHEST_ORDER: usize = 24;
/// The most terms that are checked word by word. The last of them has 256 words.
pub const MOST_TERMS: usize = 5;

/// How a step reaches its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The paper's series (3.14).
    Series,
    /// The propagator's Taylor polynomial forward, over the same backward.
    Rational,
    /// Richardson extrapolation of 1, 2, 3, … second-order steps.
    Extrapolation,
    /// Suzuki's composition of second-order steps.
    Composition,
}

/// A method of finite order.
#[derive(Clone)]
pub struct Descriptor {
    /// Its name in Table 3.1.
    pub name: Option<&'static str>,
    pub order: usize,
    pub form: Form,
    /// The formulas of a method that replaces derivatives by differences.
    pub differences: Option<(Differences, Vec<Words>)>,
    /// Whether the two solves come in the other order, (3.16).
    pub alternative: bool,
}

impl Form {
    pub const NAMES: [(&str, Self); 4] = [
        ("series", Self::Series),
        ("rational", Self::Rational),
        ("extrapolation", Self::Extrapolation),
        ("composition", Self::Composition),
    ];

    pub fn highest_order(self) -> usize {
        match self {
            Self::Series | Self::Rational => HIGHEST_ORDER,
            // Past these the weights cancel away too many digits, and the substeps number 625.
            Self::Extrapolation => 12,
            Self::Composition => 8,
        }
    }
}

impl Descriptor {
    pub fn new(form: Form, order: usize) -> Self {
        let form = if order == 2 && form != Form::Rational { Form::Series } else { form };
        Self { name: None, order, form, differences: None, alternative: false }
    }

    /// The formula of a step under error control, whose last term estimates the error.
    ///
    /// Order 2 has no term to spare, and so takes the next.
    pub fn controlled(&self) -> Self {
        let form = if self.form == Form::Rational { Form::Rational } else { Form::Series };
        Self { form, order: self.order.max(4), ..self.clone() }
    }

    /// How many of the propagator's terms U₁, U₂, … the formula needs.
    pub fn degree(&self) -> usize {
        if self.form == Form::Rational { self.order } else { self.order - 1 }
    }

    pub fn title(&self) -> String {
        let form = match self.form {
            Form::Series => "Li and Kahan's series",
            Form::Rational => "the rational form",
            Form::Extrapolation => "extrapolation of the second-order step",
            Form::Composition => "composition of the second-order step",
        };
        let name = self.name.map_or_else(String::new, |name| format!(" ({name})"));
        format!(
            "{form} of order {}{name}{}",
            self.order,
            if self.alternative { ", as in (3.16)" } else { "" }
        )
    }
}
