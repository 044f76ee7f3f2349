//! The stabilising solution of the algebraic Riccati equation.
//!
//! It is found from the sign of the Hamiltonian, and then again for data that are one rounding away. A plant that
//! only rounding stabilises gives two different results. Twice the precision is taken only where the two differ,
//! or where the problem is small.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, OMatrix};

use super::kalman::{Dual, KalmanBucy};
use super::lqr::Lqr;
use super::obstacle::Obstacle;
use super::plant::{Model, Plant, States, Twice};
use crate::driver::Tolerance;
use crate::error::{Error, ErrorKind};
use crate::linalg::{Buffer, Dimension, Double, Mat, Scales, Square, sign, stable_graph};
use crate::riccati::symmetry::SYMMETRIC;
use crate::scalar::{Real, Scalar, larger};

/// The second solution has a Hamiltonian that is off by this many roundings. Two results that are all rounding are
/// often equal, since few numbers are left after a cancellation. With so large a change they cannot be.
const NUDGE: f64 = 32.0;
/// Up to this many states twice the precision takes too little time for the working one to be worth its code.
const SMALL: usize = 4;
/// Results that differ by more than this share say nothing of the solution.
const ROUGHLY: f64 = 0.125;

impl<T: Real, N: States, U: Dimension, M: Model<T, N, U>> Lqr<T, N, U, M>
where
    DefaultAllocator: Allocator<N, N>,
{
    /// The cost matrix of an endless horizon: the solution of the algebraic Riccati equation that makes A − B·K stable.
    ///
    /// The matrices must be constant. [`gain`](Self::gain) gives K from the result.
    ///
    /// ```
    /// use anadromic::prelude::*;
    /// use anadromic::riccati::Lqr;
    ///
    /// let lqr = Lqr::new(matrix![0.0, 1.0; 0.0, 0.0], vector![0.0, 1.0], Matrix2::identity(), 1.0);
    /// let gain = lqr.gain(0.0, &lqr.steady_state(Tolerance::default())?)?;
    /// assert!((gain - matrix![1.0, 3_f64.sqrt()]).norm() < 1e-6);
    /// # Ok::<(), anadromic::Error>(())
    /// ```
    pub fn steady_state(&self, tolerance: Tolerance<T>) -> Result<OMatrix<T, N, N>, Error> {
        self.settle(tolerance, Obstacle::of_regulator)
    }

    fn settle(
        &self,
        tolerance: Tolerance<T>,
        describe: fn(Obstacle) -> &'static str,
    ) -> Result<OMatrix<T, N, N>, Error> {
        let solved = || {
            tolerance.check()?;
            if !M::CONSTANT {
                return Err(ErrorKind::BadArgument("a steady state needs constant matrices, and no closure"));
            }
            let (n, plant) = (self.states, Plant { sign: T::one(), ..self.model.plant(T::zero()) });
            stabilising(n, &plant, tolerance)?.ok_or_else(|| {
                Obstacle::find(n, &plant).map_or(ErrorKind::ToleranceTooSmall, |obstacle| {
                    ErrorKind::NoSteadyState(describe(obstacle))
                })
            })
        };
        let p = solved().map_err(|kind| kind.at(T::infinity()))?;
        let entry = |i, j| if i == j { larger(p[(i, j)], T::zero()) } else { p[(i, j)] };
        Ok(OMatrix::from_fn_generic(self.states, self.states, entry))
    }
}

impl<T: Real, N: States, Y: Dimension, M> KalmanBucy<T, N, Y, M>
where
    Dual<M>: Model<T, N, Y>,
    DefaultAllocator: Allocator<N, N>,
{
    /// The covariance that the filter settles on: the solution of the algebraic Riccati equation that makes A − L·C stable.
    ///
    /// The matrices must be constant. [`gain`](Self::gain) gives L from the result.
    pub fn steady_state(&self, tolerance: Tolerance<T>) -> Result<OMatrix<T, N, N>, Error> {
        self.0.settle(tolerance, Obstacle::of_filter)
    }
}

/// P, unless there is none within a rounding of the data, or the arithmetic lacks the digits for it.
fn stabilising<T: Real, N: States, U: Dimension>(
    n: N,
    plant: &Plant<T, N, U>,
    tolerance: Tolerance<T>,
) -> Result<Option<Square<T, N>>, ErrorKind> {
    let hamiltonian = plant.hamiltonian::<T>(n, false)?;
    if !hamiltonian.is_finite() {
        return Err(ErrorKind::NonFinite);
    }
    let mut scales = Scales::new(hamiltonian.rows());
    scales.balance(&hamiltonian, T::zero());
    let precisely = |scales: &_| Search { n, plant, scales }.confirmed::<Double<T>>(tolerance);
    let quickly = if const { !matches!(N::FIXED, Some(..=SMALL)) } && n.count() > SMALL {
        Search { n, plant, scales: &scales }.confirmed::<T>(Tolerance::new(tolerance.rtol(), T::zero()))
    } else {
        None
    };
    let root = quickly
        .or_else(|| precisely(&scales))
        .or_else(|| precisely(&of_costly_input(&scales, &hamiltonian)?));
    match root {
        Some(Root { p, .. }) if tolerance.allowed(p.largest()) < T::epsilon() * p.largest() => {
            Err(ErrorKind::ToleranceTooSmall)
        }
        root => Ok(root.map(|root| root.p)),
    }
}

/// The `scales` with B·R⁻¹·Bᵀ as large as A, if it is far smaller. An unstable mode then has a P of about 1.
fn of_costly_input<T: Real, D: Dimension>(
    scales: &Scales<T, D>,
    hamiltonian: &Square<T, D>,
) -> Option<Scales<T, D>> {
    let (n, mut balanced, mut scales) = (hamiltonian.rows().count() / 2, hamiltonian.clone(), scales.clone());
    scales.apply(&mut balanced);
    let input = (0..n).map(|i| balanced[(i, n + i)].abs()).fold(T::zero(), larger);
    let factor =
        Some((balanced.largest() / input).sqrt().power_of_two()).filter(|&factor| factor > T::of(4.0))?;
    for (k, (weight, inverse)) in
        scales.weights.items_mut().iter_mut().zip(scales.inverses.items_mut()).enumerate()
    {
        *weight = if k < n { *weight / factor } else { *weight * factor };
        *inverse = weight.recip();
    }
    Some(scales)
}

/// A problem, and the scales in which its solution is sought.
struct Search<'a, T: Real, N: States, U: Dimension> {
    n: N,
    plant: &'a Plant<T, N, U>,
    scales: &'a Scales<T, Twice<N>>,
}

impl<T: Real, N: States, U: Dimension> Search<'_, T, N, U> {
    /// The solution in the arithmetic of `W`, if its rounding is within the tolerance, and that of the data leaves it one.
    fn confirmed<W: Scalar<Real = T>>(&self, tolerance: Tolerance<T>) -> Option<Root<T, N>> {
        let (&Self { n, plant, .. }, roughly) = (self, T::of(ROUGHLY));
        let hamiltonian = plant.hamiltonian::<W>(n, true).ok()?;
        let root = self.root(hamiltonian.clone())?;
        // Rounding can make a large P small. So a small one is excused only where no weight makes it more than zero.
        let negligible = if plant.q.largest().is_zero() { tolerance.atol() } else { T::zero() };
        // A solution's own rounding is taken to be a quarter of the nudge at most.
        let tolerance = Tolerance::new(tolerance.rtol() * T::of(4.0), tolerance.atol() * T::of(4.0));
        // Two results that are all rounding may roughly agree by chance.
        for root_of in [2, 3, 5, 7, 11, 13] {
            let near = self.root(
                nudged(plant, T::count(root_of).sqrt())
                    .hamiltonian::<W>(n, true)
                    .ok()?
                    .nudged(n, T::of(NUDGE)),
            )?;
            if root.sign.plus(-T::one(), &near.sign).largest() > roughly * root.sign.largest()
                || !root.agrees(&near, Tolerance::new(roughly, negligible))
            {
                return None;
            } else if root.agrees(&near, tolerance) {
                return Some(root);
            } else if !W::EXTENDED {
                return None;
            }
        }
        // The gap is the problem's or the method's. Another unit of time changes only the method's roundings.
        self.root(hamiltonian.scaled(T::of(0.7)).nudged(n, T::of(NUDGE)))
            .filter(|again| root.agrees(again, tolerance))
            .map(|_| root)
    }

    fn root<W: Scalar<Real = T>>(&self, mut hamiltonian: Square<W, Twice<N>>) -> Option<Root<T, N>> {
        let (n, rounded) = (self.n, |entry: W| entry.parts().re);
        self.scales.apply(&mut hamiltonian);
        let sign = sign(hamiltonian.clone())?;
        let (graph, mut whole) = (stable_graph(&sign, n)?, Mat::zeros(sign.rows(), sign.cols()));
        whole.set_block(n.count(), 0, &Some(graph).filter(|p| balances_its_largest(&hamiltonian, p))?);
        self.scales.restore(&mut whole);
        let mut p = whole.block(n.count(), 0, n, n);
        SYMMETRIC.involution.symmetrise(n.count(), p.entries_mut());
        p.is_finite().then(|| Root { sign: sign.map(rounded), p: p.map(rounded) })
    }
}

/// Whether the terms of the equation cancel at the largest diagonal entry of `p`, unless that is only rounding.
///
/// They do not at an unstable mode that only the rounding of the sign has reached, however often that gives the same P.
fn balances_its_largest<W: Scalar, N: States>(hamiltonian: &Square<W, Twice<N>>, p: &Square<W, N>) -> bool {
    let n = p.rows().count();
    let i = (0..n).fold(0, |most, k| if p[(k, k)].size() > p[(most, most)].size() { k } else { most });
    // The residual is the i-th row of (−P, I), times the Hamiltonian, times the i-th column of (I; P).
    let row = (0..n).map(|k| (k, -p[(i, k)])).chain([(n + i, W::one())]);
    let column = (0..n).map(|k| (n + k, p[(k, i)])).chain([(i, W::one())]);
    let terms =
        row.flat_map(|(k, left)| column.clone().map(move |(l, right)| left * hamiltonian[(k, l)] * right));
    let (sum, sizes) =
        terms.fold((W::zero(), W::Real::NOUGHT), |(sum, sizes), term| (sum + term, sizes + term.size()));
    p[(i, i)].size() < W::Real::root_epsilon() || sum.size() <= W::Real::of(ROUGHLY) * sizes
}

/// The plant with each entry of A and B moved by a few roundings, and with a little less weight on each state.
///
/// The irrational `stride` decides how far each moves.
fn nudged<T: Real, N: States, U: Dimension>(plant: &Plant<T, N, U>, stride: T) -> Plant<T, N, U> {
    let (mut near, mut phase) = (plant.clone(), T::zero());
    for entry in near.a.entries_mut().iter_mut().chain(near.b.entries_mut()) {
        phase = (phase + stride).fract();
        *entry += *entry * T::epsilon() * T::of(16.0) * (phase - T::of(0.5));
    }
    (0..near.q.rows().count()).for_each(|i| near.q[(i, i)] *= T::one() - T::of(4.0) * T::epsilon());
    near
}

/// The sign of the balanced Hamiltonian, which grows as a mode nears the imaginary axis, and P.
struct Root<T: Real, N: States> {
    sign: Square<T, Twice<N>>,
    p: Square<T, N>,
}

impl<T: Real, N: States> Root<T, N> {
    /// Whether each entry of P agrees, on the scale of its diagonal.
    fn agrees(&self, other: &Self, tolerance: Tolerance<T>) -> bool {
        let (p, size) = (&self.p, self.p.rows().count());
        let (scale, floor) = (|i| p[(i, i)].size().sqrt(), T::epsilon() * p.largest());
        let agrees =
            |i, j| (p[(i, j)] - other.p[(i, j)]).size() <= tolerance.allowed(scale(i) * scale(j)) + floor;
        (0..size).all(|i| (0..=i).all(|j| agrees(i, j)))
    }
}
