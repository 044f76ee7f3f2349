//! Complex states as pairs of reals. The kernels then need no second form, and f need not be analytic.

use core::array;

use nalgebra::{Complex, Const};

use crate::driver::Check;
use crate::driver::{Tolerance, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::{Mat, Square};
use crate::scalar::{Real, Scalar};
use crate::state::State;
use crate::system::{Chord, System};

/// A system of `M` complex numbers, as one of 2`M` real and imaginary parts. A real system passes through.
pub struct Parts<F, const M: usize>(pub F);

impl<R: Real, F: System<M, Scalar: Scalar<Real = R>>, const M: usize, const N: usize> System<N>
    for Parts<F, M>
{
    type Scalar = R;
    const SYMBOLIC: bool = F::SYMBOLIC;

    #[inline]
    fn rhs(&self, t: R, y: &[R; N]) -> [R; N] {
        to_reals(&self.0.rhs(t, &from_reals([F::Scalar::NOUGHT; M], y)))
    }

    /// For a symbolic Jacobian only, which shows that f is analytic.
    #[inline]
    fn write_jacobian(&self, t: R, y: &[R; N], whole: &mut Square<R, Const<N>>) {
        let (mut jacobian, width) = (Mat::zeros(Const, Const), N / M);
        self.0.write_jacobian(t, &from_reals([F::Scalar::NOUGHT; M], y), &mut jacobian);
        *whole = Mat::from_fn(Const, Const, |i, j| {
            let Complex { re, im } = jacobian[(i / width, j / width)].parts();
            [[re, -im], [im, re]][i % width][j % width]
        });
    }

    #[inline(always)]
    fn is_symbolic(&self) -> bool {
        self.0.is_symbolic()
    }

    #[inline(always)]
    fn is_linear(&self) -> bool {
        self.0.is_linear()
    }

    #[inline(always)]
    fn is_time_opaque(&self) -> bool {
        self.0.is_time_opaque()
    }

    #[inline(always)]
    fn confirm(&self, check: Check<R>, y: &[R; N]) -> Result<(), ErrorKind> {
        self.0.confirm(check, &from_reals([F::Scalar::NOUGHT; M], y))
    }

    #[inline(always)]
    fn obstacle(&self, chord: &Chord<'_, R, N>, evaluations: &mut usize) -> Option<R> {
        let states = chord.states.map(|y| from_reals([F::Scalar::NOUGHT; M], y));
        self.0.obstacle(&Chord { step: chord.step, states: states.each_ref() }, evaluations)
    }
}

/// The entries of a real state, or the parts of those of a complex one.
#[inline(always)]
pub fn to_reals<R: Real, X: State<Scalar: Scalar<Real = R>>, const N: usize>(state: &X) -> [R; N] {
    let width = 1 + usize::from(X::Scalar::COMPLEX);
    array::from_fn(|i| {
        let Complex { re, im } = state.entries()[i / width].parts();
        if i % width == 0 { re } else { im }
    })
}

/// `blank` with the entries that [`to_reals`] would give as `reals`.
#[inline(always)]
pub fn from_reals<R: Real, X: State<Scalar: Scalar<Real = R>>>(mut blank: X, reals: &[R]) -> X {
    let width = 1 + usize::from(X::Scalar::COMPLEX);
    for (entry, parts) in blank.entries_mut().iter_mut().zip(reals.chunks_exact(width)) {
        *entry = Scalar::from_parts(Complex::new(parts[0], parts[width - 1]));
    }
    blank
}

/// The tolerance of each part. It is relative to the whole entry, whose other part may be the larger.
pub fn part_tolerances<R: Real, const N: usize>(
    tolerances: &Tolerances<'_, R>,
    y: &[R; N],
) -> [Tolerance<R>; N] {
    array::from_fn(|i| {
        let tolerance = tolerances.entry(i / 2);
        Tolerance::new(tolerance.rtol(), tolerance.allowed(y[i ^ 1].abs()))
    })
}
