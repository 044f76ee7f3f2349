//! Automatic ADI shifts.
//!
//! An iteration with the shift ρ multiplies the residual's factor by (N − ρ)(N + ρ)⁻¹, where N = GE⁻ᵀ.
//! N is projected onto the recent history of a random mix of that factor's columns. Of its Ritz
//! values, the one that shrinks the projected mix most is the next shift.

use faer::{Mat, c64};

use super::kernels::{append, dense, eigenvalues, inner};
use super::pool::distance;
use super::qr::orthonormal;
use crate::dre::Dense;

/// The columns of history that are kept.
const HISTORY: usize = 8;
/// A real shift, at a quarter of the cost, stands in for a complex pair that is this near.
const NEARLY_REAL: f64 = 0.3;

pub struct Shifts {
    history: Mat<f64>,
}

impl Shifts {
    /// `image` is N times the first mix.
    pub fn new(image: Mat<f64>) -> Self {
        Self { history: image }
    }

    /// Remembers directions that an iteration has found.
    pub fn remember(&mut self, directions: &Mat<f64>) {
        let kept = self.history.ncols().min(HISTORY - directions.ncols());
        let mut history = directions.clone();
        append(&mut history, self.history.subcols(0, kept));
        self.history = history;
    }

    /// The next shift, which has a positive real part. `times` multiplies by N.
    pub fn next(&self, mix: &Mat<f64>, times: impl Fn(&Mat<f64>) -> Mat<f64>) -> c64 {
        let mut space = mix.clone();
        append(&mut space, self.history.as_ref());
        let (q, r) = orthonormal(space.as_ref());
        let projected = inner(q.as_ref(), times(&q).as_ref());
        let ritz =
            eigenvalues(projected.as_ref()).into_iter().filter(|value| value.im >= 0.0 && value.re != 0.0);
        let (projected, mix) = (dense(projected.as_ref()), dense(r.subcols(0, mix.ncols())));
        let candidates = ritz.map(|value| real_if_near(c64::new(value.re.abs(), value.im)));
        let rated = candidates.map(|shift| (shift, contraction(&projected, &mix, shift)));
        // With no stiffness at all, ½ is exact.
        rated
            .filter(|(_, rate)| rate.is_finite())
            .min_by(|x, y| x.1.total_cmp(&y.1))
            .map_or(c64::from(0.5), |best| best.0)
    }
}

/// The real shift of the same size, if it does nearly as well.
pub fn real_if_near(shift: c64) -> c64 {
    let real = c64::from(shift.norm());
    if distance(real, shift) <= NEARLY_REAL { real } else { shift }
}

/// The factor by which a shift, or each of a complex pair, shrinks `mix`.
fn contraction(n: &Dense, mix: &Dense, shift: c64) -> f64 {
    let unit = Dense::identity(n.nrows(), n.ncols());
    let (even, odd) = if shift.im == 0.0 {
        (unit * shift.re, n.clone())
    } else {
        (n * n + unit * shift.norm_sqr(), n * (2.0 * shift.re))
    };
    let ratio = (&even + &odd)
        .lu()
        .solve(&((even - odd) * mix))
        .map_or(f64::INFINITY, |left| left.norm() / mix.norm());
    if shift.im == 0.0 { ratio } else { ratio.sqrt() }
}
