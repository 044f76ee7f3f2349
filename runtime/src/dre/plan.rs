//! How to solve, and what a solve gives back.

use alloc::vec::Vec;

use nalgebra::DMatrix;

use super::Method;
use crate::{ErrorKind, Options, Stats, Tolerance};

/// How to solve: by equal steps, or to a tolerance. A [`Tolerance`] or [`Options`] converts into it.
///
/// A tolerance bounds the error of X in the Frobenius norm by `atol + rtol·‖X‖`, and that of the
/// gain relative to its own size.
#[derive(Clone, Copy)]
#[must_use]
pub struct Plan<'a> {
    pub(super) control: Control<'a>,
    pub(super) method: Option<Method>,
    pub(super) gain_times: &'a [f64],
    observer: Option<&'a (dyn Fn(Progress) + Sync)>,
}

#[derive(Clone, Copy)]
pub(super) enum Control<'a> {
    Steps(usize),
    Tolerance(Options<'a>),
}

/// How far a solve has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share that is done, from 0 to 1: of the interval, or of the digits that projection needs.
    pub fraction: f64,
    /// The columns in use: the rank of the solution, or the dimension of the projection space.
    pub columns: usize,
}

/// The end of a successful solve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution<X> {
    /// X at the final time.
    pub x: X,
    /// K = BᵀXE at the final time.
    pub gain: DMatrix<f64>,
    /// K at the times of [`Plan::gains_at`], in their order.
    pub gains: Vec<DMatrix<f64>>,
    /// The method that gave the result.
    pub method: Method,
    /// A rough estimate of the relative error of `x`.
    ///
    /// After time steps it is the distance of `x` from an extrapolation of the earlier values, which
    /// does not see errors that have piled up. After projection it is the larger of the relative
    /// residual and the change since the previous space. In the whole space it is half of the tolerance.
    pub error_estimate: f64,
    /// The work that it took. For projection, `steps` counts the spaces that were tried.
    pub stats: Stats,
}

impl<X> Solution<X> {
    pub(super) fn map<Y>(self, convert: impl FnOnce(X) -> Y) -> Solution<Y> {
        let Self { x, gain, gains, method, error_estimate, stats } = self;
        Solution { x: convert(x), gain, gains, method, error_estimate, stats }
    }
}

impl<'a> Plan<'a> {
    /// Equal steps, with no error control. The method is `RosPeer(3)` unless another is chosen.
    pub fn steps(count: usize) -> Self {
        Self::new(Control::Steps(count))
    }

    /// Error control. Unless a method is chosen, it is [`Method::Projection`] if the solution can
    /// have no pole and projection converges, and `RosPeer(4)` otherwise.
    pub fn tolerance(options: impl Into<Options<'a>>) -> Self {
        Self::new(Control::Tolerance(options.into()))
    }

    fn new(control: Control<'a>) -> Self {
        Self { control, method: None, gain_times: &[], observer: None }
    }

    /// Chooses the method.
    pub fn method(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Also gives the gain at these times of the interval, in any order. They do not change the steps.
    pub fn gains_at(self, gain_times: &'a [f64]) -> Self {
        Self { gain_times, ..self }
    }

    /// Calls `observer` after each step.
    pub fn on_progress(self, observer: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { observer: Some(observer), ..self }
    }

    pub(super) fn report(&self, fraction: f64, columns: usize) {
        if let Some(observer) = self.observer {
            observer(Progress { fraction: fraction.clamp(0.0, 1.0), columns });
        }
    }

    pub(super) fn check(&self, t0: f64, t1: f64) -> Result<(), ErrorKind> {
        if !(t1 - t0).is_finite() {
            return Err(ErrorKind::NonFiniteInput);
        } else if !self.gain_times.iter().all(|t| (t0.min(t1)..=t0.max(t1)).contains(t)) {
            return Err(ErrorKind::BadArgument("the times of the gains must lie between t0 and t1"));
        }
        match (self.control, self.method) {
            (Control::Steps(0), _) => Err(ErrorKind::ZeroSteps),
            (Control::Steps(_), Some(Method::Projection)) => {
                Err(ErrorKind::BadArgument("projection takes a tolerance, not a number of steps"))
            }
            (Control::Steps(_), _) => Ok(()),
            (
                Control::Tolerance(options),
                None | Some(Method::Projection | Method::RosPeer(2..) | Method::ModifiedRosPeer(2..)),
            ) => options.check(1),
            _ => Err(ErrorKind::BadArgument(
                "this method needs a number of steps; rospeer2 to rospeer4, mrospeer2 to mrospeer4 and \
                 projection take a tolerance",
            )),
        }
    }
}

impl<'a> From<Options<'a>> for Plan<'a> {
    fn from(options: Options<'a>) -> Self {
        Self::tolerance(options)
    }
}

impl From<Tolerance> for Plan<'_> {
    fn from(tolerance: Tolerance) -> Self {
        Self::tolerance(tolerance)
    }
}
