//! The stabilising solution of the algebraic Riccati equation.
//!
//! It is found in twice the precision, and then again for data that are one rounding away. A plant that only
//! rounding stabilises gives two different results.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, OMatrix};

use super::kalman::{Dual, KalmanBucy};
use super::lqr::Lqr;
use super::plant::{Model, Plant, States, Twice};
use crate::driver::Tolerance;
use crate::error::{Error, ErrorKind};
use crate::linalg::{Double, Mat, Scales, Size, Square, sign, stable_graph};
use crate::riccati::symmetry::SYMMETRIC;
use crate::scalar::{Real, larger};

/// What to say of a mode that the input does not reach, and of one that Q does not weigh.
type Causes = [&'static str; 2];

const OF_REGULATOR: Causes = [
    "the plant is not stabilisable, since B does not reach a mode of A that does not decay",
    "Q does not weigh a mode on the imaginary axis, so the best input leaves it there",
];
const OF_FILTER: Causes = [
    "the plant is not detectable, since C does not see a mode of A that does not decay",
    "the noise Q does not drive a mode on the imaginary axis, so its gain fades to zero",
];

impl<T: Real, N: States, U: Size, M: Model<T, N, U>> Lqr<T, N, U, M>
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
        self.settle(tolerance, OF_REGULATOR)
    }

    fn settle(&self, tolerance: Tolerance<T>, causes: Causes) -> Result<OMatrix<T, N, N>, Error> {
        let solved = || {
            tolerance.check()?;
            if !M::CONSTANT {
                return Err(ErrorKind::BadArgument("a steady state needs constant matrices, and no closure"));
            }
            let (n, plant) = (self.states, Plant { sign: T::one(), ..self.model.plant(T::zero()) });
            if let Some(p) = stabilising(n, &plant, tolerance)? {
                return Ok(p);
            }
            // With a weight on every mode, only the input can be at fault.
            let q = Square::identity(n).scaled(larger(T::one(), plant.q.largest()));
            let weighed = stabilising(n, &Plant { q, s: None, ..plant }, Tolerance::default());
            Err(ErrorKind::NoSteadyState(causes[usize::from(matches!(weighed, Ok(Some(_))))]))
        };
        let p = solved().map_err(|kind| kind.at(T::infinity()))?;
        let entry = |i, j| if i == j { larger(p[(i, j)], T::zero()) } else { p[(i, j)] };
        Ok(OMatrix::from_fn_generic(self.states, self.states, entry))
    }
}

impl<T: Real, N: States, Y: Size, M> KalmanBucy<T, N, Y, M>
where
    Dual<M>: Model<T, N, Y>,
    DefaultAllocator: Allocator<N, N>,
{
    /// The covariance that the filter settles on: the solution of the algebraic Riccati equation that makes A − L·C stable.
    ///
    /// The matrices must be constant. [`gain`](Self::gain) gives L from the result.
    pub fn steady_state(&self, tolerance: Tolerance<T>) -> Result<OMatrix<T, N, N>, Error> {
        self.0.settle(tolerance, OF_FILTER)
    }
}

/// P, unless there is none within a rounding of the data.
fn stabilising<T: Real, N: States, U: Size>(
    n: N,
    plant: &Plant<T, N, U>,
    tolerance: Tolerance<T>,
) -> Result<Option<Square<T, N>>, ErrorKind> {
    let hamiltonian = plant.hamiltonian::<Double<T>>(n, false)?;
    if !hamiltonian.is_finite() {
        return Err(ErrorKind::NonFinite);
    }
    let mut scales = Scales::new(hamiltonian.rows());
    scales.balance(&hamiltonian, T::zero());
    let solve = |hamiltonian| Root::of(n, hamiltonian, &scales);
    let Some(root) = solve(hamiltonian.clone()) else { return Ok(None) };
    let (roughly, mut is_accurate) = (T::of(0.125), false);
    // Two results that are all rounding may roughly agree by chance.
    for root_of in [2, 3, 5, 7, 11, 13] {
        let stride = T::count(root_of).sqrt();
        let is_near = |near: &Root<T, N>| {
            root.sign.plus(-T::one(), &near.sign).largest() <= roughly * root.sign.largest()
                && root.agrees(near, Tolerance::new(roughly, tolerance.atol()))
        };
        let Some(near) = solve(nudged(plant, stride).hamiltonian(n, true)?).filter(is_near) else {
            return Ok(None);
        };
        is_accurate = root.agrees(&near, tolerance);
        if is_accurate {
            break;
        }
    }
    // The gap is the problem's or the method's. Another unit of time changes only the method's roundings.
    is_accurate = is_accurate
        || solve(hamiltonian.scaled(T::of(0.7))).is_some_and(|again| root.agrees(&again, tolerance));
    let is_representable = tolerance.allowed(root.p.largest()) >= T::epsilon() * root.p.largest();
    if is_accurate && is_representable { Ok(Some(root.p)) } else { Err(ErrorKind::ToleranceTooSmall) }
}

/// The plant with each entry of A and B moved by a few roundings, and with a little less weight on each state.
///
/// The irrational `stride` decides how far each moves.
fn nudged<T: Real, N: States, U: Size>(plant: &Plant<T, N, U>, stride: T) -> Plant<T, N, U> {
    let (mut near, mut phase) = (plant.clone(), T::zero());
    for entry in near.a.entries_mut().iter_mut().chain(near.b.entries_mut()) {
        phase = (phase + stride).fract();
        *entry += *entry * T::epsilon() * T::of(16.0) * (phase - T::of(0.5));
    }
    (0..near.q.rows().value()).for_each(|i| near.q[(i, i)] *= T::one() - T::of(4.0) * T::epsilon());
    near
}

/// The sign of the balanced Hamiltonian, which grows as a mode nears the imaginary axis, and P.
struct Root<T: Real, N: States> {
    sign: Square<T, Twice<N>>,
    p: Square<T, N>,
}

impl<T: Real, N: States> Root<T, N> {
    fn of(n: N, mut hamiltonian: Square<Double<T>, Twice<N>>, scales: &Scales<T, Twice<N>>) -> Option<Self> {
        scales.apply(&mut hamiltonian);
        let sign = sign(hamiltonian)?;
        let mut whole = Mat::zeros(sign.rows(), sign.cols());
        whole.set_block(n.value(), 0, &stable_graph(&sign, n)?);
        scales.restore(&mut whole);
        let mut p = whole.block(n.value(), 0, n, n);
        SYMMETRIC.involution.symmetrise(n.value(), p.entries_mut());
        p.is_finite().then(|| Self { sign: sign.map(|entry| entry.high), p: p.map(|entry| entry.high) })
    }

    /// Whether each entry of P agrees, on the scale of its diagonal.
    fn agrees(&self, other: &Self, tolerance: Tolerance<T>) -> bool {
        let (p, size) = (&self.p, self.p.rows().value());
        let (scale, floor) = (|i| p[(i, i)].size().sqrt(), T::epsilon() * p.largest());
        let agrees =
            |i, j| (p[(i, j)] - other.p[(i, j)]).size() <= tolerance.allowed(scale(i) * scale(j)) + floor;
        (0..size).all(|i| (0..=i).all(|j| agrees(i, j)))
    }
}
