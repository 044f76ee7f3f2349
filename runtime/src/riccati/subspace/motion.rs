//! How a subspace moves, and its error with it.

use num_traits::{Float, One, Zero};

use super::carry::{Divisor, Image};
use super::chart::Chart;
use super::state::{Coordinates, Subspace};
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Mat, Size, Square, rate};
use crate::riccati::flow::Flow;
use crate::riccati::solves::LARGEST_PULL;
use crate::riccati::space::{Block, BlockMatrix, Magnitudes, Space};
use crate::scalar::{Real, Scalar, larger};

/// Gives the image of a chart under a matrix: as X if it is told to hold that, and else on the best coordinates.
type Writer<'a, S> =
    fn(&Subspace<S>, &Coordinates<S>, &'a BlockMatrix<S>, bool) -> Result<Image<'a, S>, ErrorKind>;

impl<S: Space> Subspace<S> {
    /// The subspace that `back` maps onto that of `chart`.
    #[inline(always)]
    pub fn pull<'a>(
        &self,
        chart: &Coordinates<S>,
        back: &'a BlockMatrix<S>,
    ) -> Result<Image<'a, S>, ErrorKind> {
        self.choose(chart, back, Self::pulled)
    }

    fn pulled<'a>(
        &self,
        chart: &Coordinates<S>,
        back: &'a BlockMatrix<S>,
        hold: bool,
    ) -> Result<Image<'a, S>, ErrorKind> {
        let (m, size) = (self.space.m().value(), self.space.d().value());
        let (chart, inverse) = chart.mapped(back, &self.scales.weights, m..size, hold)?;
        Ok(Image { chart, matrix: back, divisor: Divisor::Pulled(inverse) })
    }

    /// The image of the subspace of `chart` under `forward`.
    #[inline(always)]
    pub fn push<'a>(
        &self,
        chart: &Coordinates<S>,
        forward: &'a BlockMatrix<S>,
    ) -> Result<Image<'a, S>, ErrorKind> {
        self.choose(chart, forward, |this, chart, forward, hold| {
            let (scales, m) = (&this.scales.inverses, this.space.m().value());
            let (basis, inverse) = chart.complement().mapped(&forward.transposed(), scales, 0..m, hold)?;
            Ok(Image { chart: basis.complement(), matrix: forward, divisor: Divisor::Pushed(inverse) })
        })
    }

    /// The image under `matrix`, on the best coordinates or as X.
    ///
    /// X is kept, however large, until the quadratic term takes over. A solution that grows like a
    /// linear one is in no danger, and its inverse would lose the part that grows fastest. Twice the
    /// precision has digits to spare beside a pole, and so keeps X longer, and comes back to it sooner.
    #[inline(never)]
    fn choose<'a>(
        &self,
        from: &Coordinates<S>,
        matrix: &'a BlockMatrix<S>,
        write: Writer<'a, S>,
    ) -> Result<Image<'a, S>, ErrorKind> {
        let mut best = write(self, from, matrix, false);
        let may_hold = || {
            if self.is_standard(from) {
                self.is_far_from_pole(&from.entries, matrix)
            } else {
                S::Scalar::EXTENDED
            }
        };
        if !best.as_ref().is_ok_and(|best| self.is_standard(&best.chart)) && may_hold() {
            let held = write(self, from, matrix, true);
            if held.as_ref().is_ok_and(|held| self.is_far_from_pole(&held.chart.entries, matrix)) {
                best = held;
            }
        }
        best
    }

    /// Whether the quadratic part of `matrix` does little more to `x` than the rest does.
    #[inline(never)]
    fn is_far_from_pole(&self, x: &Block<S>, matrix: &BlockMatrix<S>) -> bool {
        let (m, mut change) = (self.space.m(), matrix.clone());
        change.add_to_diagonal(-S::Scalar::one());
        let limit = if S::Scalar::EXTENDED {
            S::Real::epsilon().recip().rough_root(4) * rate(&change)
        } else {
            S::Real::of(LARGEST_PULL) * rate(&change)
        };
        // Traces see the eigenvalues alone. The entries are far larger where a mode is hard to control.
        let pull = matrix.block(0, m.value(), m, self.space.n()).times(x);
        let trace = |a: &Square<S::Scalar, S::M>| {
            (0..m.value()).fold(S::Scalar::zero(), |sum, i| sum + a[(i, i)]).size()
        };
        let ceiling = S::Real::max_value() * S::Real::of(1e-3);
        x.entries().iter().all(|entry| entry.size() < ceiling)
            && trace(&pull) <= limit
            && trace(&pull.times(&pull)) <= limit * limit
    }

    /// Whether the rounding of X adds more to a divisor of `matrix` than the identity does, and than X itself.
    fn is_pulled_by_rounding(&self, matrix: &BlockMatrix<S>) -> bool {
        let (m, mut pull, mut terms) = (self.space.m().value(), S::Scalar::zero(), S::Real::zero());
        for (k, &entry) in self.chart.entries.entries().iter().enumerate() {
            let term = matrix[(k % m, m + k / m)] * entry;
            (pull, terms) = (pull + term, terms + term.size());
        }
        S::Real::of(4.0) * S::Scalar::rounding() * terms > larger(S::Real::one(), pull.size())
    }

    /// Takes the best chart. Tells whether that is another.
    pub fn rewrite(&mut self) -> bool {
        let identity = &Square::identity(self.space.d());
        let best = self.pulled(&self.chart, identity, false).ok();
        let best = best.filter(|best| best.chart.pivots.items() != self.chart.pivots.items());
        best.inspect(|best| self.move_to(best, S::Scalar::rounding())).is_some()
    }

    /// Takes the map of `flow` once. `rounding` is that of its entries, if the bound is to follow.
    pub fn follow(&mut self, flow: &Flow<S>, rounding: Option<S::Real>) -> Result<(), ErrorKind> {
        if const { !S::Scalar::EXTENDED } && self.follow_directly(flow, rounding).is_some() {
            return Ok(());
        }
        self.follow_on_charts((flow.back.as_ref(), &flow.forward), flow.alternative, rounding)
    }

    /// Takes the parts of a flow on the best charts. `rounding` is that of their entries, if the bound is to follow.
    pub fn follow_on_charts(
        &mut self,
        (back, forward): (Option<&BlockMatrix<S>>, &BlockMatrix<S>),
        alternative: bool,
        rounding: Option<S::Real>,
    ) -> Result<(), ErrorKind> {
        let take = |this: &mut Self, image: Image<'_, S>| match rounding {
            Some(rounding) => this.move_to(&image, rounding),
            None => this.chart = image.chart,
        };
        if self.is_standard(&self.chart) {
            let first = back.unwrap_or(forward);
            if rounding.is_none() && self.is_pulled_by_rounding(first) {
                return Err(ErrorKind::Singular);
            } else if !self.is_far_from_pole(&self.chart.entries, first) {
                // A product with a huge X would round away the rest of the matrix, which its best chart keeps.
                take(self, self.pulled(&self.chart, &Square::identity(self.space.d()), false)?);
            }
        }
        if let Some(back) = back.filter(|_| !alternative) {
            take(self, self.pull(&self.chart, back)?);
        }
        take(self, self.push(&self.chart, forward)?);
        if let Some(back) = back.filter(|_| alternative) {
            take(self, self.pull(&self.chart, back)?);
        }
        Ok(())
    }

    /// The same subspace, written as X.
    pub fn standard(&self) -> Result<Self, ErrorKind> {
        self.written_on(self.space.m().value()..self.space.d().value())
    }

    /// How far each entry of the chart is from that of `other`, if that can be written on the same coordinates.
    pub fn distance(&self, other: &Self) -> Option<Magnitudes<S>> {
        let other = other.written_on(self.chart.pivots.items().iter().copied()).ok()?;
        Some(other.chart.entries.plus(-S::Real::one(), &self.chart.entries).sizes()).filter(Mat::is_finite)
    }

    /// The same subspace with these pivots.
    fn written_on(&self, pivots: impl Iterator<Item = usize> + Clone) -> Result<Self, ErrorKind> {
        let (size, mut written) = (self.space.d(), self.clone());
        if pivots.clone().eq(self.chart.pivots.items().iter().copied()) {
            return Ok(written);
        }
        let mut weights = size.list(S::Real::zero());
        pivots.for_each(|pivot| weights.items_mut()[pivot] = self.scales.weights.items()[pivot]);
        let (chart, inverse) = Chart::spanning(self.chart.rows(size), weights, self.space.m())?;
        let image = Image { chart, matrix: &Square::identity(size), divisor: Divisor::Pulled(inverse) };
        written.move_to(&image, S::Scalar::rounding());
        Ok(written)
    }
}
