//! Cooper's normalised system (1.2), whose independent variable is arc length.

use core::array;

use nalgebra::{Const, SMatrix};

use crate::driver::Check;
use crate::error::ErrorKind;
use crate::linalg::{Mat, Square, Vector, pivots_are_positive};
use crate::scalar::{Real, largest};
use crate::system::{Chord, System};

/// g = f/‖f‖, where ‖f‖² = fᵀQf. It is not finite where f is zero.
#[derive(Clone)]
pub struct Normalised<F, R, const N: usize> {
    system: F,
    /// The columns of Q, unless it is the identity.
    q: Option<[[R; N]; N]>,
}

impl<F: System<N, Scalar = R>, R: Real, const N: usize> Normalised<F, R, N> {
    /// Q must be symmetric and positive definite. `None` stands for the identity.
    pub fn new(system: F, q: Option<SMatrix<R, N, N>>) -> Result<Self, ErrorKind> {
        let q = q.map(|q| q.data.0);
        q.map(Mat::from_rows).map_or(Ok(()), check)?;
        Ok(Self { system, q })
    }

    /// Qx.
    #[inline(always)]
    pub(super) fn weigh(&self, x: Vector<R, N>) -> Vector<R, N> {
        self.q.as_ref().map_or(x, |q| Vector(array::from_fn(|i| x.dot(&q[i]))))
    }

    /// g and 1/‖f‖.
    #[inline(always)]
    fn direction(&self, t: R, y: &[R; N]) -> ([R; N], R) {
        let f = self.system.rhs(t, y);
        // An exact scaling keeps the squares in range.
        let scale = largest(&f).power_of_two().recip();
        let f = Vector(f) * scale;
        let length = self.weigh(f).dot(&*f).sqrt();
        (f.map(|entry| entry / length), scale / length)
    }
}

impl<F: System<N, Scalar = R>, R: Real, const N: usize> System<N> for Normalised<F, R, N> {
    type Scalar = R;
    const SYMBOLIC: bool = F::SYMBOLIC;

    #[inline]
    fn rhs(&self, t: R, y: &[R; N]) -> [R; N] {
        self.direction(t, y).0
    }

    /// (I − ggᵀQ)J/‖f‖.
    #[inline]
    fn write_jacobian(&self, t: R, y: &[R; N], whole: &mut Square<R, Const<N>>) {
        let ((g, slowness), mut jacobian) = (self.direction(t, y), Mat::zeros(Const, Const));
        self.system.write_jacobian(t, y, &mut jacobian);
        let (weighed, columns) = (self.weigh(Vector(g)), jacobian.transposed());
        let along: [R; N] = array::from_fn(|j| weighed.dot(columns.row(j)));
        *whole = Mat::from_fn(Const, Const, |i, j| (jacobian[(i, j)] - g[i] * along[j]) * slowness);
    }

    #[inline(always)]
    fn is_symbolic(&self) -> bool {
        self.system.is_symbolic()
    }

    #[inline(always)]
    fn confirm(&self, check: Check<R>, y: &[R; N]) -> Result<(), ErrorKind> {
        self.system.confirm(check, y)
    }

    #[inline(always)]
    fn obstacle(&self, chord: &Chord<'_, R, N>, evaluations: &mut usize) -> Option<R> {
        self.system.obstacle(chord, evaluations)
    }
}

fn check<R: Real, const N: usize>(q: Square<R, Const<N>>) -> Result<(), ErrorKind> {
    let rounding: [R; N] = array::from_fn(|i| R::count(4 * N) * R::epsilon() * q[(i, i)].abs());
    let lopsided = |i: usize, j: usize| (q[(i, j)] - q[(j, i)]).abs() > rounding[i] + rounding[j];
    if !q.is_finite() {
        Err(ErrorKind::BadArgument("Q must be finite"))
    } else if (0..N).any(|i| (0..i).any(|j| lopsided(i, j))) {
        Err(ErrorKind::NotSymmetric("Q"))
    } else if !pivots_are_positive(q, |i| -rounding[i]) {
        Err(ErrorKind::NotPositiveDefinite("Q"))
    } else {
        Ok(())
    }
}
