//! How a subspace moves, and its error with it.

use core::slice::SliceIndex;

use nalgebra::Dim;
use num_traits::{Float, One, Zero};

use super::carry::{Image, PREFERENCE, Side};
use super::chart::Chart;
use super::state::{Coordinates, Subspace};
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Mat, Size, Square, rate};
use crate::riccati::flow::Flow;
use crate::riccati::solves::CALM;
use crate::riccati::space::{Block, BlockMatrix, Magnitudes, Space};
use crate::scalar::{Real, Scalar, smaller};

impl<S: Space> Subspace<S> {
    /// The subspace that `back` maps onto that of `chart`.
    #[inline(never)]
    pub fn pull<'a>(
        &self,
        chart: &Coordinates<S>,
        back: &'a BlockMatrix<S>,
    ) -> Result<Image<'a, S>, ErrorKind> {
        let (m, scales) = (self.space.m(), &self.scales.weights);
        self.choose(chart, back, |hold| {
            let weights = if hold {
                chart.holding::<S::D>(scales, m.value()..self.space.d().value())
            } else {
                preferring(scales.clone(), m.value()..)
            };
            let (chart, inverse) = Chart::spanning(chart.times(back), weights, m)?;
            Ok(Image { chart, matrix: back, side: Side::Pulled(inverse) })
        })
    }

    /// The image of the subspace of `chart` under `forward`.
    #[inline(never)]
    pub fn push<'a>(
        &self,
        chart: &Coordinates<S>,
        forward: &'a BlockMatrix<S>,
    ) -> Result<Image<'a, S>, ErrorKind> {
        let (basis, scales, m) = (chart.complement(), &self.scales.inverses, self.space.m().value());
        self.choose(chart, forward, |hold| {
            let weights =
                if hold { basis.holding::<S::D>(scales, 0..m) } else { preferring(scales.clone(), ..m) };
            let (basis, inverse) =
                Chart::spanning(basis.times(&forward.transposed()), weights, self.space.n())?;
            Ok(Image { chart: basis.complement(), matrix: forward, side: Side::Pushed(inverse) })
        })
    }

    /// The image under `matrix`. `write` gives it on the best coordinates, or as X.
    ///
    /// X is kept, however large, until the quadratic term takes over. A solution that grows like a
    /// linear one is in no danger, and its inverse would lose the part that grows fastest. Twice the
    /// precision has digits to spare beside a pole, and so keeps X longer, and comes back to it sooner.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn choose<'a>(
        &self,
        from: &Coordinates<S>,
        matrix: &BlockMatrix<S>,
        write: impl Fn(bool) -> Result<Image<'a, S>, ErrorKind>,
    ) -> Result<Image<'a, S>, ErrorKind> {
        let best = write(false);
        let may_hold =
            || if self.is_standard(from) { self.is_calm(&from.entries, matrix) } else { S::Scalar::EXTENDED };
        if best.as_ref().is_ok_and(|best| self.is_standard(&best.chart)) || !may_hold() {
            return best;
        }
        write(true).ok().filter(|x| self.is_calm(&x.chart.entries, matrix)).map_or(best, Ok)
    }

    /// Whether the quadratic part of `matrix` does little more to `x` than the rest does.
    #[cold]
    fn is_calm(&self, x: &Block<S>, matrix: &BlockMatrix<S>) -> bool {
        let (m, mut change) = (self.space.m(), matrix.clone());
        change.add_to_diagonal(-S::Scalar::one());
        let limit = if S::Scalar::EXTENDED {
            S::Real::epsilon().recip().rough_root(4) * rate(&change)
        } else {
            S::Real::of(CALM) * smaller(S::Real::one(), rate(&change))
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

    /// Takes the best chart. Tells whether that is another.
    pub fn rewrite(&mut self) -> bool {
        let (identity, m) = (Square::identity(self.space.d()), self.space.m());
        let best = Chart::spanning(
            self.chart.times(&identity),
            preferring(self.scales.weights.clone(), m.value()..),
            m,
        );
        let Some((chart, inverse)) =
            best.ok().filter(|(best, _)| best.pivots.items() != self.chart.pivots.items())
        else {
            return false;
        };
        self.move_to(&Image { chart, matrix: &identity, side: Side::Pulled(inverse) }, S::Scalar::rounding());
        true
    }

    /// Takes the map of `flow` once. `rounding` is that of its entries, if the bound is to follow.
    #[inline]
    pub fn follow(&mut self, flow: &Flow<S>, rounding: Option<S::Real>) -> Result<(), ErrorKind> {
        if const { !S::Scalar::EXTENDED } && self.follow_directly(flow, rounding).is_some() {
            return Ok(());
        }
        self.follow_on_charts((flow.back.as_ref(), &flow.forward), flow.alternative, rounding)
    }

    /// The same for the parts of a flow, on the best charts.
    #[inline]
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
        let image = Image { chart, matrix: &Square::identity(size), side: Side::Pulled(inverse) };
        written.move_to(&image, S::Scalar::rounding());
        Ok(written)
    }
}

#[inline(always)]
fn preferring<R: Real, L: Buffer<R>>(mut weights: L, coordinates: impl SliceIndex<[R], Output = [R]>) -> L {
    weights.items_mut()[coordinates].iter_mut().for_each(|weight| *weight *= R::of(PREFERENCE));
    weights
}
