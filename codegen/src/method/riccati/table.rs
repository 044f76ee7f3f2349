//! Table 3.1 of Li and Kahan.

use super::stencil::{Difference, Differences};
use super::{Descriptor, Form, Words, check};

/// A row of the table.
#[derive(Clone, Copy)]
pub struct Named {
    pub name: &'static str,
    /// The formulas for Ã₀, Ã₁, …, each in pieces to be joined.
    pub(super) terms: &'static [&'static [&'static str]],
    /// Pairs of formulas that replace A₁ and A₂, and then A₃ and A₄.
    pub(super) differences: &'static [[Difference; 2]],
}

/// (3.24) and (3.25).
const FIRST: &[&str] = &["A0"];
const SECOND: &[&str] = &["A0^3 + [A0, A1] - A2/2"];
/// (3.26) but for its last line, which depends on how Ã₁ was approximated.
const THIRD: &str = "A0^5 - A0*[A0, A1]*A0/2 + [A0^3, A1] + (A0*A1^2 - 2*A1*A0*A1 + A1^2*A0)/2 \
                     - (A0^2*A2 + 3*A0*A2*A0 + A2*A0^2)/4 + [A1, A2]/4";
const EXACT: &[&[&str]] = &[FIRST, SECOND, &[THIRD, "- [A0, A3]/4 + A4/16"]];
pub(super) const WITH_3_34: &[&[&str]] = &[FIRST, SECOND, &[THIRD, "+ [A0, A3]/6 - A4/24"]];
const WITH_3_35: &[&[&str]] = &[FIRST, SECOND, &[THIRD, "+ 17/12*[A0, A3] - 17/48*A4"]];

const fn values(values: &'static [(i64, i64)], denominator: i64) -> Difference {
    Difference { values, slopes: &[], denominator }
}

const BY_3_28: [Difference; 2] = [values(&[(-1, -1), (1, 1)], 2), values(&[(-1, 1), (0, -2), (1, 1)], 1)];
const BY_3_29: [Difference; 2] = [values(&[(-2, -1), (2, 1)], 4), values(&[(-2, 1), (0, -2), (2, 1)], 4)];
const BY_3_30: [Difference; 2] = [
    Difference { values: &[(-1, 3), (1, -3)], slopes: &[(-1, 3), (1, 3)], denominator: 2 },
    Difference { values: &[(-1, -12), (0, 24), (1, -12)], slopes: &[(-1, -6), (1, 6)], denominator: 1 },
];
const BY_3_31: [Difference; 2] = [
    values(&[(-2, -1), (-1, 2), (1, -2), (2, 1)], 2),
    values(&[(-2, 1), (-1, -4), (0, 6), (1, -4), (2, 1)], 1),
];
const BY_3_32: [Difference; 2] = [
    values(&[(-4, -1), (-2, 2), (2, -2), (4, 1)], 16),
    values(&[(-4, 1), (-2, -4), (0, 6), (2, -4), (4, 1)], 16),
];

/// The paper prints odr6c with (3.34), which gives order 4.
pub const NAMED: [Named; 8] = [
    Named { name: "odr2", terms: &[FIRST], differences: &[] },
    Named { name: "odr4", terms: &[FIRST, SECOND], differences: &[] },
    Named { name: "odr4a", terms: &[FIRST, SECOND], differences: &[BY_3_28] },
    Named { name: "odr4b", terms: &[FIRST, SECOND], differences: &[BY_3_29] },
    Named { name: "odr6", terms: EXACT, differences: &[] },
    Named { name: "odr6a", terms: WITH_3_34, differences: &[BY_3_28, BY_3_30] },
    Named { name: "odr6b", terms: WITH_3_35, differences: &[BY_3_29, BY_3_31] },
    Named { name: "odr6c", terms: WITH_3_35, differences: &[BY_3_29, BY_3_32] },
];

/// The paper's first `count` terms, if it has so many.
pub(super) fn exact_terms(count: usize) -> Option<Vec<Words>> {
    parsed(EXACT.get(..count)?).ok()
}

fn parsed(terms: &[&[&str]]) -> Result<Vec<Words>, String> {
    terms.iter().map(|pieces| pieces.concat().parse()).collect()
}

impl Named {
    /// The method, if its formulas have the order of their number.
    pub fn descriptor(&self) -> Result<Descriptor, String> {
        let terms = parsed(self.terms)?;
        let differences = (!self.differences.is_empty())
            .then(|| Differences([&[values(&[(0, 1)], 1)], self.differences.as_flattened()].concat()));
        let order = 2 * terms.len();
        check(&terms, differences.as_ref(), order).map_err(|mismatch| mismatch.to_string())?;
        Ok(Descriptor {
            name: Some(self.name),
            terms: Some(terms),
            differences,
            ..Descriptor::new(Form::Series, order)
        })
    }
}
