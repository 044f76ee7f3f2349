//! A subspace, and how it moves.

use core::slice::SliceIndex;

use nalgebra::Dim;
use num_traits::{Float, One, Zero};

use super::chart::Chart;
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Mat, Mirror, Scales, Size, Square, rate};
use crate::riccati::flow::Flow;
use crate::riccati::space::{Block, BlockMatrix, Space};
use crate::riccati::symmetry::Symmetry;
use crate::scalar::{Real, Scalar, largest, smaller};
use crate::state::State;

/// X may be left for other coordinates once it is about this many times its natural size.
const PREFERENCE: f64 = 16.0;
/// A flow is taken at most 2²⁰ times over, or 2¹² times in the hope that the solution settles.
const DOUBLINGS: [u32; 2] = [20, 12];

/// The n rows that annihilate the columns of (I; X): (−X, I), or the same on other coordinates.
pub type Coordinates<S> = Chart<<S as Space>::Scalar, <S as Space>::N, <S as Space>::M>;

/// A subspace, with the scales by which its coordinates are chosen.
#[derive(Clone)]
pub struct Subspace<S: Space> {
    pub space: S,
    pub chart: Coordinates<S>,
    pub scales: Scales<S::Real, S::D>,
    /// The symmetry that both the equation and the start have.
    pub mirror: Option<Mirror>,
    /// The subspace is that of X less this.
    pub shift: Option<Block<S>>,
    /// The time and the number of steps that it has moved for.
    pub(super) elapsed: S::Real,
    pub(super) steps: usize,
}

impl<S: Space> Subspace<S> {
    /// That of X = `origin`, or of X = 0.
    pub fn zero(space: S, origin: Option<&[S::Scalar]>) -> Self {
        let (m, n) = (space.m(), space.n());
        let mut chart = Chart { pivots: n.list(0), others: m.list(0), entries: Mat::zeros(n, m) };
        let coordinates = chart.others.items_mut().iter_mut().chain(chart.pivots.items_mut());
        coordinates.zip(0..).for_each(|(slot, index)| *slot = index);
        let shift = origin.map(|origin| Mat::from_fn(n, m, |i, j| origin[i + j * n.value()]));
        Self {
            space,
            chart,
            scales: Scales::new(space.d()),
            mirror: None,
            shift,
            elapsed: S::Real::zero(),
            steps: 0,
        }
    }

    /// That of `x`, in an equation that has this symmetry.
    pub fn new(
        space: S,
        x: &impl State<Scalar = S::Scalar>,
        symmetry: Option<Symmetry>,
        origin: Option<&[S::Scalar]>,
    ) -> Result<Self, ErrorKind> {
        let (m, n) = (space.m(), space.n());
        if x.dimensions() != (n.value(), m.value()) {
            return Err(ErrorKind::ShapeMismatch("the initial value must have the shape of X"));
        }
        let mut this = Self::zero(space, origin);
        let entry = |i, j| x.entries()[i + j * n.value()];
        this.chart.entries = Mat::from_fn(n, m, |i, j| {
            this.shift.as_ref().map_or(-entry(i, j), |shift| shift[(i, j)] - entry(i, j))
        });
        this.mirror = match symmetry {
            Some(symmetry) if symmetry.holds(n.value(), entry) => Some(symmetry.mirror),
            Some(Symmetry { asserted: true, .. }) => {
                return Err(ErrorKind::NotSymmetric("the initial value"));
            }
            _ => None,
        };
        Ok(this)
    }

    #[inline]
    pub fn count_step(&mut self, h: S::Real) {
        (self.elapsed, self.steps) = (self.elapsed + h.abs(), self.steps + 1);
    }

    /// Whether the subspace is written as X.
    pub fn is_standard(&self, chart: &Coordinates<S>) -> bool {
        chart.pivots.items()[0] == self.space.m().value()
    }

    /// The subspace that `back` maps onto this one.
    pub fn pull(&self, chart: &Coordinates<S>, back: &BlockMatrix<S>) -> Result<Coordinates<S>, ErrorKind> {
        let (m, scales) = (self.space.m(), &self.scales.weights);
        self.choose(chart, back, |hold| {
            let weights =
                if hold { chart.holding::<S::D>(scales) } else { preferring(scales.clone(), m.value()..) };
            Chart::spanning(chart.times(back), weights, m)
        })
    }

    /// The image of the subspace under `forward`.
    pub fn push(
        &self,
        chart: &Coordinates<S>,
        forward: &BlockMatrix<S>,
    ) -> Result<Coordinates<S>, ErrorKind> {
        let (basis, scales) = (chart.complement(), &self.scales.inverses);
        self.choose(chart, forward, |hold| {
            let weights = if hold {
                basis.holding::<S::D>(scales)
            } else {
                preferring(scales.clone(), ..self.space.m().value())
            };
            Ok(Chart::spanning(basis.times(&forward.transposed()), weights, self.space.n())?.complement())
        })
    }

    /// The subspace that `half` leads to. `write` gives it on the best coordinates, or holds the present ones.
    ///
    /// X is kept, however large, until the quadratic term takes over. A solution that grows like a
    /// linear one is in no danger, and its inverse would lose the part that grows fastest.
    #[inline(always)]
    fn choose(
        &self,
        from: &Coordinates<S>,
        half: &BlockMatrix<S>,
        write: impl Fn(bool) -> Result<Coordinates<S>, ErrorKind>,
    ) -> Result<Coordinates<S>, ErrorKind> {
        let best = write(false);
        if best.as_ref().is_ok_and(|best| self.is_standard(best))
            || !self.is_standard(from)
            || !self.is_calm(&from.entries, half)
        {
            return best;
        }
        write(true).ok().filter(|x| self.is_calm(&x.entries, half)).map_or(best, Ok)
    }

    /// Whether the quadratic part of `half` does little more to `x` than the rest does.
    #[cold]
    fn is_calm(&self, x: &Block<S>, half: &BlockMatrix<S>) -> bool {
        let (m, mut change) = (self.space.m(), half.clone());
        change.add_to_diagonal(-S::Scalar::one());
        let limit = S::Real::of(PREFERENCE) * smaller(S::Real::one(), rate(&change));
        // Traces see the eigenvalues alone. The entries are far larger where a mode is hard to control.
        let pull = half.block(0, m.value(), m, self.space.n()).times(x);
        let trace = |a: &Square<S::Scalar, S::M>| {
            (0..m.value()).fold(S::Scalar::zero(), |sum, i| sum + a[(i, i)]).size()
        };
        let ceiling = S::Real::max_value() * S::Real::epsilon();
        x.entries().iter().all(|entry| entry.size() < ceiling)
            && trace(&pull) <= limit
            && trace(&pull.times(&pull)) <= limit * limit
    }

    /// Moves along the flow.
    pub fn follow(&mut self, flow: &Flow<S>) -> Result<(), ErrorKind> {
        let finite = flow.doublings <= DOUBLINGS[0];
        for _ in 0..1_u32 << if finite { flow.doublings } else { DOUBLINGS[1] } {
            let next = match &flow.back {
                None => self.push(&self.chart, &flow.forward),
                Some(back) if flow.alternative => self.pull(&self.push(&self.chart, &flow.forward)?, back),
                Some(back) => self.push(&self.pull(&self.chart, back)?, &flow.forward),
            }?;
            let settled = flow.doublings > 2 && same(&next, &self.chart);
            self.chart = next;
            if settled {
                return Ok(());
            }
        }
        if finite { Ok(()) } else { Err(ErrorKind::StepBudget) }
    }

    /// The change in the entries of a subspace when a small `a` is added to its flow.
    #[inline]
    pub fn change(&self, chart: &Coordinates<S>, a: &BlockMatrix<S>) -> Block<S> {
        let rows = chart.times(a);
        let (m, n) = (self.space.m(), self.space.n());
        let mut change = Mat::from_fn(n, m, |i, j| -rows[(i, chart.others.items()[j])]);
        change.add_product(&Mat::from_fn(n, n, |i, j| rows[(i, chart.pivots.items()[j])]), &chart.entries);
        change
    }

    /// Whether this is exactly an equilibrium under `a`. Rounding would push it off an unstable one.
    pub fn is_at_rest(&self, a: &BlockMatrix<S>) -> bool {
        self.change(&self.chart, a).entries().iter().all(S::Scalar::is_zero)
    }

    /// The subspace with these pivots.
    pub fn written_on(&self, pivots: impl Iterator<Item = usize>) -> Result<Coordinates<S>, ErrorKind> {
        let mut weights = self.space.d().list(S::Real::zero());
        pivots.for_each(|pivot| weights.items_mut()[pivot] = self.scales.weights.items()[pivot]);
        Chart::spanning(self.chart.rows(self.space.d()), weights, self.space.m())
    }
}

#[inline(always)]
fn preferring<R: Real, L: Buffer<R>>(mut weights: L, coordinates: impl SliceIndex<[R], Output = [R]>) -> L {
    weights.items_mut()[coordinates].iter_mut().for_each(|weight| *weight *= R::of(PREFERENCE));
    weights
}

/// Whether two subspaces are the same to rounding.
fn same<T: Scalar, N: Size, M: Size>(a: &Chart<T, N, M>, b: &Chart<T, N, M>) -> bool {
    let close = |i| {
        let (a, b) = (a.entries.row(i), b.entries.row(i));
        let allowed = T::Real::of(8.0) * T::Real::epsilon() * largest(a);
        a.iter().zip(b).all(|(&a, &b)| (a - b).size() <= allowed)
    };
    a.pivots.items() == b.pivots.items() && (0..a.entries.rows().value()).all(close)
}
