//! How the error of a subspace moves with it.

use nalgebra::Dim;
use num_traits::{Float, One, Zero};

use super::bound::{Bound, Source};
use super::chart::{Chart, Divisor};
use super::state::{Coordinates, LARGEST_ERROR, Subspace};
use crate::linalg::{Buffer, Cpu, Mat, Size, Square, dispatch};
use crate::riccati::space::{BlockMatrix, Magnitudes, Space};
use crate::scalar::{Real, Scalar, larger};

/// X may be left for other coordinates once it is about this many times its natural size.
pub const PREFERENCE: f64 = 16.0;

/// Where a matrix takes a subspace, and what is needed to take its error along.
pub struct Image<'a, S: Space> {
    pub chart: Coordinates<S>,
    pub(super) matrix: &'a BlockMatrix<S>,
    pub(super) side: Side<S>,
    /// Whether it is an X of its natural size, that came of another X.
    pub(super) is_direct: bool,
}

/// Whether the rows that annihilate the subspace were divided, or its basis.
pub enum Side<S: Space> {
    Pulled(Divisor<S::Scalar, S::N>),
    Pushed(Divisor<S::Scalar, S::M>),
}

impl<S: Space> Image<'_, S> {
    fn condition(&self) -> S::Real {
        match &self.side {
            Side::Pulled(divisor) => divisor.condition,
            Side::Pushed(divisor) => divisor.condition,
        }
    }
}

impl<S: Space> Subspace<S> {
    /// Moves to one or two images in turn, by matrices with this relative `rounding`. The step's own errors
    /// of `truncation` are those at the first.
    #[inline(never)]
    pub fn take_step(
        &mut self,
        images: [Option<&Image<'_, S>>; 2],
        rounding: S::Real,
        truncation: Option<&Magnitudes<S>>,
    ) {
        if const { Self::HAS_DIRECT }
            && images.iter().flatten().all(|image| image.is_direct)
            && self.is_natural(&self.chart.entries)
        {
            return dispatch(
                #[inline(always)]
                |cpu| self.take_direct_step(cpu, images, rounding, truncation),
            );
        }
        for (image, truncation) in images.into_iter().flatten().zip([truncation, None]) {
            self.move_to(image, rounding);
            truncation.into_iter().for_each(|errors| self.bound.add(errors, Source::Truncation));
        }
    }

    /// The same where X is of its natural size, so that rounding is in proportion to it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_direct_step(
        &mut self,
        cpu: Cpu,
        images: [Option<&Image<'_, S>>; 2],
        rounding: S::Real,
        truncation: Option<&Magnitudes<S>>,
    ) {
        let (m, n, Self { chart, bound, involution, steps, .. }) = (self.space.m(), self.space.n(), self);
        // The roundings of many short steps partly cancel.
        let share =
            truncation.map_or(S::Real::one(), |_| S::Real::count(1 + (*steps).min(4096) / 16).sqrt().recip());
        let rounding = share
            * rounding
            * images.iter().flatten().map(|image| image.condition()).fold(S::Real::one(), larger);
        if let Some(involution) = *involution {
            bound.fold(involution);
        }
        // A long step may magnify the rounding of its start.
        let mut errors = chart.entries.sizes().scaled(rounding);
        if truncation.is_none() {
            bound.add_to_step(&errors, Source::Rounding, involution.is_some());
        }
        for (index, image) in images.into_iter().enumerate() {
            let Some(Image { chart: Chart { entries, .. }, matrix, side, .. }) = image else { break };
            let quadratic = matrix.block(0, m.value(), m, n);
            match side {
                Side::Pulled(divisor) => {
                    let mut right = matrix.block(0, 0, m, m);
                    right.add_product_on(cpu, &quadratic.scaled(-S::Real::one()), entries);
                    bound.multiply_on(
                        cpu,
                        involution.is_none().then_some(&divisor.inverse),
                        &right.transposed(),
                    );
                }
                Side::Pushed(divisor) => {
                    let left = involution.is_none().then(|| {
                        entries
                            .times(&quadratic)
                            .plus(S::Real::one(), &matrix.block(m.value(), m.value(), n, n))
                    });
                    bound.multiply_on(cpu, left.as_ref(), &divisor.inverse);
                }
            }
            if let (0, Some(truncation)) = (index, truncation) {
                errors.add_scaled(rounding, &entries.sizes());
                let source = if truncation.largest() > errors.largest() {
                    Source::Truncation
                } else {
                    Source::Rounding
                };
                bound.add_to_step(&errors.plus(S::Real::one(), truncation), source, involution.is_some());
            }
            chart.entries.clone_from(entries);
        }
        if truncation.is_none() {
            bound.add_to_step(
                &chart.entries.sizes().scaled(rounding),
                Source::Rounding,
                involution.is_some(),
            );
        }
        if let Some(involution) = *involution {
            bound.unfold(involution);
        }
    }

    /// Moves to `image`, by a matrix with this relative `rounding`.
    #[inline(never)]
    pub fn move_to(&mut self, Image { chart, matrix, side, .. }: &Image<'_, S>, rounding: S::Real) {
        let doubt = match side {
            Side::Pulled(divisor) => {
                carry(&mut self.bound, [&self.chart, chart], (matrix, &divisor.inverse), rounding)
            }
            Side::Pushed(divisor) => {
                let (mut bound, bases) =
                    (self.bound.transposed(), [&self.chart.complement(), &chart.complement()]);
                let doubt = carry(&mut bound, bases, (&matrix.transposed(), &divisor.inverse), rounding);
                self.bound = bound.transposed();
                doubt
            }
        };
        self.is_lost |= !doubt.le(&S::Real::of(LARGEST_ERROR));
        self.chart.clone_from(chart);
    }
}

/// Takes a bound from one chart to another, whose rows are `inverse` times the first one's times `matrix`.
///
/// Gives the relative error of that divisor. The bound means nothing unless it is small.
fn carry<T: Scalar, R: Size, C: Size, D: Size>(
    bound: &mut Bound<T, R, C>,
    [from, to]: [&Chart<T, R, C>; 2],
    (matrix, inverse): (&Square<T, D>, &Square<T, R>),
    rounding: T::Real,
) -> T::Real {
    let (rows, cols) = (to.entries.rows(), to.entries.cols());
    let (in_pivots, in_others) = to.split(&from.terms(matrix).scaled(rounding));
    let quadratic = Mat::from_fn(cols, rows, |i, j| matrix[(from.others.items()[i], to.pivots.items()[j])]);
    let weights = inverse.transposed();
    let own = weights
        .entries()
        .iter()
        .zip(in_pivots.entries())
        .fold(T::Real::zero(), |sum, (weight, &error)| sum + weight.size() * error);
    let doubt = own + bound.trace(inverse, &quadratic);

    let mut right = Mat::from_fn(cols, cols, |i, j| matrix[(from.others.items()[i], to.others.items()[j])]);
    right.add_product(&quadratic.scaled(-T::Real::one()), &to.entries);
    bound.multiply_cols(&right.transposed());
    // What the elimination has left over, beyond its rounding, shows whether it mixed large rows into small ones.
    let mut left_over = to.reduced(&from.times(matrix)).sizes();
    left_over.add_product(&in_pivots, &to.entries.map(|entry| -T::Real::of(4.0) * entry.size()));
    bound.add(
        &left_over.map(|size| larger(T::Real::zero(), size)).plus(T::Real::one(), &in_others),
        Source::Rounding,
    );
    bound.add_times(&in_pivots, &to.entries);
    bound.multiply_rows(inverse);
    doubt
}
