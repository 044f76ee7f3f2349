//! What can go wrong in a run-time-sized solve.

use core::fmt;

use crate::ErrorKind;

/// A failed solve: what failed, in which step and at which time, and the residual that was left.
///
/// It converts to and from [`anadromic::Error`](crate::Error), which keeps the kind and the time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Error {
    fault: Fault,
    step: usize,
    time: f64,
}

/// An [`Error`] that does not yet know its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault {
    pub kind: ErrorKind,
    /// The matrix or iteration at fault, and its relative residual.
    culprit: Option<(&'static str, f64)>,
}

impl Fault {
    pub fn no_convergence(iteration: &'static str, residual: f64) -> Self {
        Self::blaming(ErrorKind::NoConvergence, iteration, residual)
    }

    pub fn singular(matrix: &'static str, residual: f64) -> Self {
        Self::blaming(ErrorKind::Singular, matrix, residual)
    }

    fn blaming(kind: ErrorKind, culprit: &'static str, residual: f64) -> Self {
        Self { kind, culprit: Some((culprit, if residual.is_nan() { f64::INFINITY } else { residual })) }
    }

    pub fn yields_to_a_shorter_step(&self) -> bool {
        matches!(self.kind, ErrorKind::NoConvergence | ErrorKind::Singular | ErrorKind::NonFinite)
    }

    pub fn at(self, step: usize, time: f64) -> Error {
        Error { fault: self, step, time }
    }
}

impl From<ErrorKind> for Fault {
    fn from(kind: ErrorKind) -> Self {
        Self { kind, culprit: None }
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        Fault::from(error.kind()).at(0, error.time())
    }
}

impl From<Error> for crate::Error {
    fn from(error: Error) -> Self {
        error.kind().at(error.time)
    }
}

impl Error {
    /// What failed.
    pub fn kind(&self) -> ErrorKind {
        self.fault.kind
    }

    /// The step that failed, counted from 1, or 0 if the input was refused or another solver failed.
    pub fn step(&self) -> usize {
        self.step
    }

    /// The time that the solve had reached.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The relative residual of the iteration or the linear system that failed, if one did.
    pub fn residual(&self) -> Option<f64> {
        self.fault.culprit.map(|(_, residual)| residual)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { fault: Fault { kind, culprit }, step, time } = self;
        let verdict = if *kind == ErrorKind::Singular { "is singular" } else { "did not converge" };
        match culprit {
            Some((name, residual)) => {
                write!(f, "{name} {verdict} at step {step} (t = {time}): relative residual {residual:.1e}")
            }
            None if *step == 0 => write!(f, "{kind}"),
            None => write!(f, "{kind} at step {step} (t = {time})"),
        }
    }
}

impl core::error::Error for Error {}
