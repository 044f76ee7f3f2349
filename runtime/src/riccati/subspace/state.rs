//! A subspace, with what is known about it.

use core::convert::identity;

use num_traits::{Float, One, Zero};

use super::bound::Bound;
use super::chart::Chart;
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Involution, Mat, Scales, Size};
use crate::riccati::space::{Block, BlockMatrix, Extended, Space};
use crate::riccati::symmetry::Symmetry;
use crate::scalar::{Real, Scalar, larger};
use crate::state::State;

/// A relative error past which the bound, being of first order, says nothing more.
pub const LARGEST_ERROR: f64 = 0.25;

/// The n rows that annihilate the columns of (I; X): (−X, I), or the same on other coordinates.
pub type Coordinates<S> = Chart<<S as Space>::Scalar, <S as Space>::N, <S as Space>::M>;

/// The column space of (I; X), on its way.
#[derive(Clone)]
pub struct Subspace<S: Space> {
    pub space: S,
    pub chart: Coordinates<S>,
    /// The scales by which the chart is chosen.
    pub scales: Scales<S::Real, S::D>,
    /// The symmetry that both the equation and the start have.
    pub involution: Option<Involution>,
    /// The subspace is that of X less this.
    pub origin: Option<Block<S>>,
    /// The error in the entries of the chart.
    pub bound: Bound<S::Scalar, S::N, S::M>,
    /// Whether that error has at some time been as large as the entries.
    pub is_lost: bool,
    /// Whether X came near overflow before that.
    pub nears_overflow: bool,
    /// The time and the number of steps that it has moved for.
    pub elapsed: S::Real,
    pub steps: usize,
}

impl<S: Space> Subspace<S> {
    /// That of X = `origin`, or of X = 0.
    pub fn zero(space: S, origin: Option<&[S::Scalar]>) -> Self {
        let (m, n) = (space.m(), space.n());
        let chart =
            Chart { pivots: counting(n, m.value()), others: counting(m, 0), entries: Mat::zeros(n, m) };
        Self {
            space,
            chart,
            scales: Scales::new(space.d()),
            involution: None,
            origin: origin.map(|origin| by_columns(space, origin)),
            bound: Bound::zero(n, m),
            is_lost: false,
            nears_overflow: false,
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
        let (x, this) = (by_columns(space, x.entries()), Self::zero(space, origin));
        let holds = |symmetry: Symmetry, x: &Block<S>| symmetry.holds(n.value(), |i, j| x[(i, j)]);
        let involution = match symmetry {
            Some(symmetry) if holds(symmetry, &x) => this
                .origin
                .clone()
                .is_none_or(|origin| holds(symmetry, &origin))
                .then_some(symmetry.involution),
            Some(Symmetry { asserted: true, .. }) => {
                return Err(ErrorKind::NotSymmetric("the initial value"));
            }
            _ => None,
        };
        let mut entries = this.origin.clone().unwrap_or_else(|| x.zeroed());
        entries.add_scaled(-S::Real::one(), &x);
        // A start that is symmetric to half its digits stands for its symmetric part.
        if let Some(involution) = involution {
            involution.symmetrise(n.value(), entries.entries_mut());
        }
        Ok(Self { chart: Chart { entries, ..this.chart }, involution, ..this })
    }

    /// The same subspace in another precision or storage, with no error.
    pub fn converted<E: Space<Real = S::Real>>(
        &self,
        space: E,
        convert: impl Fn(S::Scalar) -> E::Scalar,
    ) -> Subspace<E> {
        let shape = (space.n(), space.m());
        Subspace {
            chart: self.chart.converted(shape, &convert),
            scales: self.scales.stored(space.d()),
            involution: self.involution,
            origin: self.origin.as_ref().map(|origin| origin.converted(shape, &convert)),
            ..Subspace::zero(space, None)
        }
    }

    /// The subspace with all that is known of it, in the storage of another space of the same sizes.
    pub fn stored<E: Space<Real = S::Real, Scalar = S::Scalar>>(&self, space: E) -> Subspace<E> {
        let Self { is_lost, nears_overflow, elapsed, steps, .. } = *self;
        let bound = self.bound.stored(space.n(), space.m());
        Subspace { bound, is_lost, nears_overflow, elapsed, steps, ..self.converted(space, identity) }
    }

    /// The same subspace in twice the precision.
    pub fn extended(&self) -> Subspace<Extended<S>> {
        self.converted(self.space.extended(), Into::into)
    }

    /// Whether `chart` writes a subspace as X.
    #[inline(always)]
    pub fn is_standard(&self, chart: &Coordinates<S>) -> bool {
        chart.pivots.items().first() == Some(&self.space.m().value())
    }

    /// Takes from the `entries` of a chart like this one the skew part that rounding leaves in X.
    pub fn symmetrise(&self, entries: &mut Block<S>) {
        if let Some(involution) = self.involution.filter(|_| self.is_standard(&self.chart)) {
            involution.symmetrise(self.space.n().value(), entries.entries_mut());
        }
    }

    pub fn count_step(&mut self, h: S::Real) {
        (self.elapsed, self.steps) = (self.elapsed + h.abs(), self.steps + 1);
    }

    /// The largest entry of a matrix like that of the chart, in the natural units.
    pub fn norm(&self, entry: impl Fn(usize, usize) -> S::Real) -> S::Real {
        let (weights, inverses) = (self.scales.weights.items(), self.scales.inverses.items());
        let row = |(i, &pivot): (usize, &usize)| {
            let others = self.chart.others.items().iter().enumerate();
            others.map(|(j, &other)| entry(i, j) * weights[other]).fold(S::Real::zero(), larger)
                * inverses[pivot]
        };
        self.chart.pivots.items().iter().enumerate().map(row).fold(S::Real::zero(), larger)
    }

    /// The largest entry of the chart, in the natural units.
    pub fn size(&self) -> S::Real {
        self.norm(|i, j| self.chart.entries[(i, j)].size())
    }

    /// The distance to the entries of `chart` as a share of these, or 1 if it has other coordinates.
    pub fn relative_change(&self, chart: &Coordinates<S>) -> S::Real {
        let change = self.norm(|i, j| (chart.entries[(i, j)] - self.chart.entries[(i, j)]).size());
        if chart.pivots.items() == self.chart.pivots.items() {
            change / (self.size() + S::Real::min_positive_value())
        } else {
            S::Real::one()
        }
    }

    /// Whether this is exactly an equilibrium under `a`. Rounding would push it off an unstable one.
    ///
    /// In the working precision, terms that cancel could hide a small one.
    pub fn is_at_rest(&self, a: &BlockMatrix<S>) -> bool {
        let residual = if S::Scalar::EXTENDED {
            self.chart.residual(a).sizes()
        } else {
            self.chart.terms_of_residual(a)
        };
        residual.entries().iter().all(S::Real::is_zero)
    }

    /// Takes note of the bound.
    pub fn watch_bound(&mut self) {
        let (Self { chart, scales, .. }, limit) = (&*self, S::Real::of(LARGEST_ERROR));
        let square = self.bound.square(
            |i| scales.inverses.items()[chart.pivots.items()[i]],
            |j| scales.weights.items()[chart.others.items()[j]],
        );
        if !square.le(&(limit * limit)) {
            let sizes = self.bound.sizes();
            self.watch(if sizes.is_finite() { self.norm(|i, j| sizes[(i, j)]) } else { S::Real::infinity() });
        }
    }

    /// Takes note of an `error` in the natural units that may have changed the course of the solution.
    pub fn watch(&mut self, error: S::Real) {
        let limit = S::Real::of(LARGEST_ERROR);
        self.is_lost |= !(error <= limit || error <= limit * self.size());
    }
}

/// The matrix with these entries, column by column.
fn by_columns<S: Space>(space: S, entries: &[S::Scalar]) -> Block<S> {
    Mat::from_fn(space.n(), space.m(), |i, j| entries[i + j * space.n().value()])
}

/// So many coordinates from the `first` on.
fn counting<D: Size>(count: D, first: usize) -> D::List<usize> {
    let mut list = count.list(0);
    list.items_mut().iter_mut().zip(first..).for_each(|(slot, index)| *slot = index);
    list
}
