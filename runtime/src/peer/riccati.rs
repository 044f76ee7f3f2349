//! X′ = A₂₁ + A₂₂X − XA₁₁ − XA₁₂X, whose Jacobian is U ↦ (A₂₂ − XA₁₂)U − U(A₁₁ + A₁₂X).

use core::array;

use nalgebra::Const;
use num_traits::One;

use super::problem::Problem;
use super::sylvester::Sylvester;
use crate::driver::Check;
use crate::driver::Stats;
use crate::error::ErrorKind;
use crate::linalg::{Mat, Square};
use crate::riccati::generated::Symmetry;
use crate::scalar::{Real, Scalar};
use crate::state::State;
use crate::system::System;

/// The matrix A(t) of a Riccati equation. Its side `D` is the rows of X and its columns together.
pub trait Coefficients<const D: usize> {
    /// The type of time.
    type Real: Real;
    /// The type of an entry.
    type Entry: Scalar<Real = Self::Real>;
    /// Whether A₁₂ is zero.
    const LINEAR: bool;

    /// A(t).
    fn matrix(&self, t: Self::Real) -> Square<Self::Entry, Const<D>>;

    /// The constant O, column by column, if `matrix` is that of the equation for X − O.
    #[inline(always)]
    fn origin(&self) -> Option<&[Self::Entry]> {
        None
    }

    /// Whether time enters A through something that the macro cannot see into.
    #[inline(always)]
    fn is_time_opaque(&self) -> bool {
        false
    }

    /// Refuses an equation that is not the user's function at the state with the entries `x`.
    #[inline(always)]
    fn confirm(&self, _check: Check<Self::Real>, _x: &[Self::Entry]) -> Result<(), ErrorKind> {
        Ok(())
    }
}

/// A Riccati equation for an X of `R` rows and `C` columns.
pub struct Riccati<'a, E, const R: usize, const C: usize, const D: usize> {
    equation: &'a E,
    /// The symmetry that X has and keeps.
    symmetry: Option<Symmetry>,
}

impl<'a, E: Coefficients<D>, const R: usize, const C: usize, const D: usize> Riccati<'a, E, R, C, D> {
    /// The equation, and `x0` made exactly symmetric if it is nearly so. `symmetry` is one that the
    /// user promised, or that A keeps for all time if it has it at `t0`.
    pub fn new<X: State<Scalar = E::Entry>>(
        equation: &'a E,
        symmetry: Option<Symmetry>,
        (t0, check): (E::Real, Option<Check<E::Real>>),
        x0: &X,
    ) -> Result<(Self, X), ErrorKind> {
        let kept = |symmetry: Symmetry| {
            symmetry.check(&equation.matrix(t0))?;
            let holds = symmetry.holds(R, |i, j| x0.entries()[i + j * R]);
            holds.then_some(symmetry).ok_or(ErrorKind::NotSymmetric("the initial value"))
        };
        let symmetry = match symmetry {
            Some(promise) if promise.asserted => Some(kept(promise)?),
            possible => possible.and_then(|symmetry| kept(symmetry).ok()),
        };
        let (this, mut x0) = (Self { equation, symmetry }, x0.clone());
        this.symmetrise(x0.entries_mut());
        check.map_or(Ok(()), |check| equation.confirm(check, x0.entries()))?;
        Ok((this, x0))
    }

    /// Rounding leaves a skew part, which an unstable open loop would make grow.
    #[inline]
    fn symmetrise(&self, entries: &mut [E::Entry]) {
        if let Some(Symmetry { involution, .. }) = self.symmetry {
            involution.symmetrise(R, entries);
        }
    }

    /// X, and −(A₁₁ + A₁₂X).
    #[inline]
    fn closed_loop(
        &self,
        a: &Square<E::Entry, Const<D>>,
        y: &[E::Entry],
    ) -> (Block<E, R, C, D>, Block<E, C, C, D>) {
        let entry = |k: usize| self.equation.origin().map_or(y[k], |origin| y[k] - origin[k]);
        let x = Mat::from_fn(Const, Const, |i, j| entry(i + j * R));
        let mut right = a.block(0, 0, Const, Const);
        if !E::LINEAR {
            right.add_product(&a.block(0, C, Const::<C>, Const::<R>), &x);
        }
        right.scale(-E::Real::one());
        (x, right)
    }
}

type Block<E, const R: usize, const C: usize, const D: usize> =
    Mat<<E as Coefficients<D>>::Entry, Const<R>, Const<C>>;

impl<E: Coefficients<D>, const R: usize, const C: usize, const D: usize, const N: usize> System<N>
    for Riccati<'_, E, R, C, D>
{
    type Scalar = E::Entry;

    fn rhs(&self, t: E::Real, y: &[E::Entry; N]) -> [E::Entry; N] {
        let a = self.equation.matrix(t);
        let ((x, right), mut slope) = (self.closed_loop(&a, y), a.block(C, 0, Const, Const));
        slope.add_product(&a.block(C, C, Const::<R>, Const::<R>), &x);
        slope.add_product(&x, &right);
        let mut entries = array::from_fn(|k| slope[(k % R, k / R)]);
        self.symmetrise(&mut entries);
        entries
    }

    #[inline(always)]
    fn is_linear(&self) -> bool {
        E::LINEAR
    }

    #[inline(always)]
    fn is_time_opaque(&self) -> bool {
        self.equation.is_time_opaque()
    }

    #[inline(always)]
    fn confirm(&self, check: Check<E::Real>, y: &[E::Entry; N]) -> Result<(), ErrorKind> {
        self.equation.confirm(check, y)
    }
}

impl<E: Coefficients<D>, const R: usize, const C: usize, const D: usize, const N: usize> Problem<N>
    for Riccati<'_, E, R, C, D>
{
    type Real = E::Real;
    type Entry = E::Entry;
    type Jacobian = Sylvester<E::Entry, R, C>;
    type Factors = (E::Real, Self::Jacobian);

    fn linearise(
        &self,
        t: E::Real,
        y: &[E::Entry; N],
        stats: &mut Stats,
    ) -> Result<Self::Jacobian, ErrorKind> {
        stats.jacobians += 1;
        let a = self.equation.matrix(t);
        if let Some(promise) = self.symmetry.filter(|symmetry| symmetry.asserted) {
            promise.check(&a)?;
        }
        let ((x, right), mut left) = (self.closed_loop(&a, y), a.block(C, C, Const, Const));
        if !E::LINEAR {
            left.add_product(&x.scaled(-E::Real::one()), &a.block(0, C, Const::<C>, Const::<R>));
        }
        Sylvester::new(left, right.transposed())
    }

    fn factor(jacobian: &Self::Jacobian, tau: E::Real) -> Result<Self::Factors, ErrorKind> {
        if jacobian.is_singular(tau) { Err(ErrorKind::Singular) } else { Ok((tau, jacobian.clone())) }
    }

    fn solve(&self, (tau, jacobian): &Self::Factors, v: &mut [E::Entry; N]) {
        jacobian.solve(*tau, v);
        self.symmetrise(v);
    }
}
