//! The methods of Li and Kahan, and the rational form.
//!
//! A step of length θ = 2h about the time t₀ is (I − K)⁻¹·(I + K), with K = Σ cₗ·Ãₗ·h²ˡ⁺¹ cut after
//! the first order/2 terms. The cₗ are the coefficients of tanh, and the Ãₗ are polynomials in the
//! derivatives Aⱼ of A at t₀, which do not commute.

mod check;
mod free;
mod notation;
mod parse;
mod recurrence;
mod route;
mod stencil;
mod table;
#[cfg(test)]
mod tests;

use num_rational::BigRational;
use num_traits::One;

pub use check::check;
pub use free::{Word, Words, weight};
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
    /// The series' cₗ.
    pub tanh: Vec<BigRational>,
    /// Its Ãₗ. Past the paper's three they have too many words, and a recurrence takes their place.
    pub terms: Option<Vec<Words>>,
    /// Whether the user wrote them.
    pub is_users: bool,
    /// The formulas of a method that replaces derivatives by differences.
    pub differences: Option<Differences>,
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
        let count = if form == Form::Rational { 0 } else { order / 2 };
        let terms = table::exact_terms(count).filter(|_| form == Form::Series);
        Self {
            name: None,
            order,
            form,
            tanh: tanh(count),
            terms,
            is_users: false,
            differences: None,
            alternative: false,
        }
    }

    /// Each cₗ·Ãₗ in the jets Aⱼ/j!, of which those past the first `jets` are zero.
    pub fn words(&self, jets: usize) -> Option<Vec<Words>> {
        let power = |l| Words::single(vec![0; 2 * l + 1], BigRational::one());
        let terms =
            self.terms.clone().or_else(|| (jets == 1).then(|| (0..self.tanh.len()).map(power).collect()))?;
        let term = |(mut words, c): (Words, &BigRational)| {
            words.0.retain(|word, _| word.iter().all(|&j| usize::from(j) < jets));
            words.in_jets(c)
        };
        Some(terms.into_iter().zip(&self.tanh).map(term).collect())
    }

    /// The formula of a step under error control, whose last term estimates the error.
    ///
    /// Order 2 has no term to spare, and so takes the next.
    pub fn controlled(&self) -> Self {
        let form = if self.form == Form::Rational { Form::Rational } else { Form::Series };
        if form == self.form && self.order >= 4 {
            return self.clone();
        }
        Self { alternative: self.alternative, ..Self::new(form, self.order.max(4)) }
    }

    /// Whether its differences take values of A′ as well as of A.
    pub fn needs_slopes(&self) -> bool {
        self.differences.as_ref().is_some_and(|differences| differences.slopes().is_some())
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
