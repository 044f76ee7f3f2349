//! Whether an answer keeps the promise.

/// How an answer compares with the right one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It is within 30 tolerances.
    Right,
    /// It is as close as an ill-conditioned problem allows.
    Close,
    /// It is an error, and the problem is ill-conditioned or overflows.
    Refused,
    /// The judge's own bits did not suffice.
    Undecided,
    /// It is an error, and the problem is well conditioned.
    NeedlessError,
    /// It is a wrong `Ok`.
    Wrong,
}

/// A movement counts as much less than the tolerance below this share of it.
const MUCH_LESS: f64 = 0.1;

impl Verdict {
    /// From the error of an `Ok`, the tolerance, and how far rounding the data moves the answer.
    /// All three are relative to the largest entry.
    pub(crate) fn of(error: Option<f64>, tolerance: f64, movement: f64) -> Self {
        match error {
            Some(error) if error <= 30.0 * tolerance => Self::Right,
            Some(error) if movement > MUCH_LESS * tolerance && error <= (100.0 * movement).min(0.1) => {
                Self::Close
            }
            Some(_) => Self::Wrong,
            None if movement > MUCH_LESS * tolerance => Self::Refused,
            None => Self::NeedlessError,
        }
    }

    /// Whether the promise is broken.
    pub fn is_fault(self) -> bool {
        self >= Self::NeedlessError
    }
}
