//! What can go wrong in a solve.

use core::fmt;

use crate::scalar::{Instant, Real};

/// A failed solve: what failed, and at which time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Error {
    kind: ErrorKind,
    time: Instant,
    advice: Option<&'static str>,
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A time or an entry of the initial value is NaN or infinite.
    NonFiniteInput,
    /// `integrate` was asked for no steps.
    ZeroSteps,
    /// A tolerance is negative or not finite, or both of its parts are zero.
    BadTolerance,
    /// The tolerance asks for more digits than the arithmetic can give on this problem.
    ToleranceTooSmall,
    /// An option or an argument is out of range. The text names it.
    BadArgument(&'static str),
    /// Sizes known only at run time do not fit together. The text names them.
    ShapeMismatch(&'static str),
    /// The named matrix must be symmetric (Hermitian, in a Hermitian equation), and is not.
    NotSymmetric(&'static str),
    /// The named matrix must be positive definite, and is indefinite or singular.
    NotPositiveDefinite(&'static str),
    /// The equation gave a NaN or an infinity.
    NonFinite,
    /// The solution has a pole at the time asked for, or is too large to represent.
    Pole,
    /// A linear system inside a step is singular to working precision.
    Singular,
    /// An iteration inside a step did not converge.
    NoConvergence,
    /// The budget of steps ran out.
    StepBudget,
    /// The tolerance needs a step below the smallest allowed.
    StepTooSmall,
    /// The equation that the macro read from the function's text is not what the function computes.
    Misread,
    /// The macro could not read the function, and its values are not those of a Riccati equation.
    NotRiccati,
    /// The algebraic Riccati equation has no stabilising solution. The text says why.
    NoSteadyState(&'static str),
}

impl ErrorKind {
    pub(crate) fn at<R: Real>(self, time: R) -> Error {
        Error { kind: self, time: time.instant(), advice: None }
    }
}

impl Error {
    pub(crate) fn advising(self, advice: Option<&'static str>) -> Self {
        Self { advice, ..self }
    }

    /// What failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The time at which it failed. That of a steady state is infinite.
    pub fn time(&self) -> f64 {
        match self.time {
            Instant::Single(time) => time.into(),
            Instant::Double(time) => time,
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NonFiniteInput => "a time or the initial value is NaN or infinite",
            Self::ZeroSteps => "the number of steps is zero",
            Self::BadTolerance => "a tolerance must be finite, not negative, and not zero in both parts",
            Self::ToleranceTooSmall => "the tolerance asks for more digits than the arithmetic gives",
            Self::BadArgument(text) => text,
            Self::ShapeMismatch(text) => return write!(f, "shapes do not match: {text}"),
            Self::NotSymmetric(name) => return write!(f, "{name} is not symmetric"),
            Self::NotPositiveDefinite(name) => {
                return write!(f, "{name} is not positive definite: it is indefinite or singular");
            }
            Self::NoSteadyState(text) => return write!(f, "there is no stabilising steady state: {text}"),
            Self::NonFinite => "the equation gave a NaN or an infinity",
            Self::Pole => "the solution has a pole, or is too large to represent",
            Self::Singular => "a linear system inside the step is singular",
            Self::NoConvergence => "an iteration inside the step did not converge",
            Self::StepBudget => "the step budget ran out",
            Self::StepTooSmall => "the step became too small",
            Self::Misread => {
                "the macro has misread the function; move the doubtful part of the body into a helper, \
                 which rustc alone reads"
            }
            Self::NotRiccati => {
                "the function is not a Riccati equation; add `symmetric` or `hermitian` if it needs that, \
                 or use `#[runge_kutta]`"
            }
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.time {
            _ if self.time().is_infinite() => write!(f, "{}", self.kind),
            Instant::Single(time) => write!(f, "{} at t = {time}", self.kind),
            Instant::Double(time) => write!(f, "{} at t = {time}", self.kind),
        }?;
        self.advice.map_or(Ok(()), |advice| write!(f, "; {advice}"))
    }
}

impl core::error::Error for Error {}
