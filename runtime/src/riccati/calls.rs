//! What a Riccati solver can do beyond other solvers.

use nalgebra::Complex;
use num_traits::{Float, Zero};

use super::complementary::Complementary;
use super::kernel::Kernel;
use super::poles::Poles;
use super::prepared::Prepared;
use super::stability::{self, StepCheck};
use crate::driver::{self, Options};
use crate::error::{Error, ErrorKind};
use crate::scalar::{Real, Scalar, all_finite};
use crate::state::{StartsFrom, State};

/// The methods that every solver of a Riccati equation has besides those of [`Solver`](crate::Solver).
pub trait Riccati: Kernel + Sized {
    /// The poles of the solution between `t0` and `t1`, in the order that it meets them.
    ///
    /// A complex solution that is not Hermitian mostly passes beside infinity, and then has none.
    ///
    /// ```
    /// # use anadromic::prelude::*;
    /// #[anadromic]
    /// fn tangent(_t: f64, x: f64) -> f64 {
    ///     1.0 + x * x
    /// }
    ///
    /// let solver = Tangent::new();
    /// let pole = solver.poles(0.0, 2.0, 0.0, Tolerance::new(1e-10, 1e-12))?.next().unwrap()?;
    /// assert!((pole.time - std::f64::consts::FRAC_PI_2).abs() < 1e-9);
    /// # Ok::<(), anadromic::Error>(())
    /// ```
    fn poles<'a, X>(
        &'a self,
        t0: Self::Time,
        t1: Self::Time,
        x0: X,
        options: impl Into<Options<'a, Self::Time>>,
    ) -> Result<Poles<'a, Self>, Error>
    where
        Self::X: StartsFrom<X>,
    {
        let x0 = Self::X::starting(x0);
        driver::start(self, t0, t1, &x0, options.into())
            .map(|driver| Poles::new(driver, t1, Self::Time::of(0.125)))
    }

    /// A step of length `period` with its flow computed ahead. The coefficients must be constant.
    fn prepare(&self, period: Self::Time) -> Result<Prepared<Self>, Error> {
        Prepared::new(self, period).map_err(|kind| kind.at(Self::Time::zero()))
    }

    /// The solver of the complementary equation, whose solution U has the shape of X transposed.
    ///
    /// If U·X = I or X·U = I at the start, equal steps of both keep that to rounding (Li and Kahan, Theorem 4.1).
    fn complementary(&self) -> Complementary<'_, Self> {
        Complementary(self)
    }

    /// ρ(μ): the factor by which a step h multiplies a mode of rate λ, with μ = hλ/2 (Li and Kahan, (7.3)).
    ///
    /// It is `None` where ρ has a pole, or is too large to represent.
    fn stability_function(&self, mu: Complex<Self::Time>) -> Option<Complex<Self::Time>> {
        self.method().stability(mu).ok()
    }

    /// Whether a step of length `h` from `x` at time `t` is stable (Li and Kahan, (7.5)).
    ///
    /// A stable step may still be far from accurate: only [`solve`](crate::Solver::solve) controls the error.
    fn check_step<X>(&self, t: Self::Time, h: Self::Time, x: X) -> Result<StepCheck<Self::Time>, Error>
    where
        Self::X: StartsFrom<X>,
    {
        let x = Self::X::starting(x);
        if !((t + h).size().is_finite() && all_finite(x.entries())) {
            return Err(ErrorKind::NonFiniteInput.at(t));
        }
        stability::check(self, t, h, &x).map_err(|kind| kind.at(t))
    }
}

impl<K: Kernel> Riccati for K {}
