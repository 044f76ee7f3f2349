//! A solved cost as Chebyshev series in time, which take no more than their sums to evaluate.

use alloc::vec::Vec;

use crate::driver::Tolerances;
use crate::float::turn;
use crate::linalg::{Dimension, Mat, Square};
use crate::scalar::{Real, larger, smaller};

/// The degrees that are tried on a piece before it is halved. Each has the nodes of the last.
const DEGREES: [usize; 3] = [4, 8, 16];
/// The last terms of a series are to be this share of the tolerance.
const SHARE: f64 = 0.01;
/// Within the tolerance, last terms that halving has not made this many times smaller are the solution's own noise.
const LEAST_GAIN: f64 = 8.0;
/// An entry is known to this many roundings of its row and column.
const ROUNDINGS: f64 = 16.0;
/// Rows and columns count as at least this share of the largest, as in the promise of a solve.
const LEAST_SHARE: f64 = 1e-3;
/// The most halvings of one step, which are enough for a layer as thin as the spacing of floats.
const MOST_HALVINGS: usize = 96;

/// A matrix at every time of an interval.
pub struct Schedule<T> {
    /// In increasing time, with no gaps.
    pieces: Vec<Piece<T>>,
}

struct Piece<T> {
    ends: [T; 2],
    /// Matrices column by column, or none if no series fits: the values P₀ and P₁ at the ends, and the Cₖ of
    /// (1 − s)·P₀ + s·P₁ + s·(1 − s)·Σ Cₖ·Uₖ(2s − 1). So a cost that starts from zero has its digits from the start.
    terms: Vec<T>,
}

impl<T: Real> Schedule<T> {
    /// That of a semidefinite `cost`, which is smooth between the increasing `times`.
    pub fn new<N: Dimension>(
        times: &[T],
        tolerances: &Tolerances<'_, T>,
        cost: impl Fn(T) -> Option<Square<T, N>>,
    ) -> Self {
        let mut pieces = Vec::new();
        for pair in times.windows(2).filter(|pair| pair[0] < pair[1]) {
            let (mut pending, mut halvings) = (Vec::from([([pair[0], pair[1]], T::infinity())]), 0);
            while let Some((ends @ [from, to], before)) = pending.pop() {
                let (fit, middle) = (fit(ends, before, tolerances, &cost), from + (to - from) / T::of(2.0));
                match fit {
                    Some(Err(error)) if halvings < MOST_HALVINGS && from < middle && middle < to => {
                        pending.extend([([middle, to], error), ([from, middle], error)]);
                        halvings += 1;
                    }
                    fit => pieces.push(Piece { ends, terms: fit.and_then(Result::ok).unwrap_or_default() }),
                }
            }
        }
        Self { pieces }
    }

    /// That of `left`·self + `constant`.
    pub fn mapped<R: Dimension, N: Dimension>(&self, left: &Mat<T, R, N>, constant: &Mat<T, R, N>) -> Self {
        let (n, transposed) = (left.cols(), left.transposed());
        let image = |(index, term): (usize, &[T])| {
            let mut image = if index < 2 { constant.transposed() } else { transposed.zeroed() };
            image.add_product(&Square::from_fn(n, n, |i, j| term[i * n.count() + j]), &transposed);
            image.entries().to_vec()
        };
        let piece = |Piece { ends, terms }: &Piece<T>| Piece {
            ends: *ends,
            terms: terms.chunks(n.count().pow(2)).enumerate().flat_map(image).collect(),
        };
        Self { pieces: self.pieces.iter().map(piece).collect() }
    }

    /// Writes the `entries` at `t` by Clenshaw's recurrence, if a series holds there.
    #[inline]
    pub fn at(&self, t: T, entries: &mut [T]) -> Option<()> {
        let index = self.pieces.partition_point(|piece| piece.ends[1] < t);
        let &Piece { ends: [from, to], ref terms } =
            self.pieces.get(index).filter(|piece| piece.ends[0] <= t)?;
        let mut terms = terms.chunks_exact(entries.len().max(1));
        let (first, last) = (terms.next()?, terms.next()?);
        let (done, left) = ((t - from) / (to - from), (to - t) / (to - from));
        let twice = T::of(2.0) * (done - left);
        for (k, entry) in entries.iter_mut().enumerate() {
            let next = |(sum, before): (T, T), term: &[T]| (twice * sum + (term[k] - before), sum);
            let (sum, _) = terms.clone().rev().fold((T::zero(), T::zero()), next);
            *entry = left * first[k] + done * last[k] + done * left * sum;
        }
        Some(())
    }
}

/// The terms of a piece, or how far its last terms are from fitting. Those of the piece that it is half of
/// were so far `before`. There is neither where the cost is not known, or changes by more than
/// its tolerance from one float to the next.
fn fit<T: Real, N: Dimension>(
    [from, to]: [T; 2],
    before: T,
    tolerances: &Tolerances<'_, T>,
    cost: &impl Fn(T) -> Option<Square<T, N>>,
) -> Option<Result<Vec<T>, T>> {
    let (mut values, mut error) = (Vec::from([cost(to)?, cost(from)?]), T::infinity());
    for degree in DEGREES {
        let angle = T::of(core::f64::consts::PI) / T::count(degree);
        let (cosines, stride): (Vec<T>, _) =
            ((0..2 * degree).map(|k| turn(angle * T::count(k)).re).collect(), degree / (values.len() - 1));
        let value = |k: usize| match k % stride {
            0 => Some(values[k / stride].clone()),
            _ => cost(from + (to - from) * (T::one() + cosines[k]) / T::of(2.0)),
        };
        values = (0..=degree).map(value).collect::<Option<_>>()?;
        let coefficient = |j: usize| {
            // Differences from one value leave a settled cost no terms.
            let (halved, mut sum) = (|k| T::of(if k % degree == 0 { 0.5 } else { 1.0 }), values[0].zeroed());
            for (k, value) in values.iter().enumerate() {
                let weight =
                    T::of(2.0) * halved(j) * halved(k) * cosines[j * k % cosines.len()] / T::count(degree);
                sum.add_scaled(weight, &value.plus(-T::one(), &values[0]));
            }
            sum
        };
        let (last, remoteness) =
            ([degree - 1, degree].map(coefficient), larger(from.abs(), to.abs()) / (to - from));
        let excess = |share, timing| excess(&last, &values, (remoteness, timing), (tolerances, share));
        error = excess(T::of(SHARE), Timing::Excuses);
        let is_noise = degree == DEGREES[2] && error * T::of(LEAST_GAIN) > before;
        if error <= T::one() || (is_noise && excess(T::one(), Timing::Excuses) <= T::one()) {
            // A shorter piece would be no better.
            (excess(T::one(), Timing::Counts) <= T::one()).then_some(())?;
            // Tₖ₊₂ − Tₖ = −8s·(1 − s)·Uₖ.
            let mut series: Vec<_> = (2..=degree).map(|j| coefficient(j).scaled(T::of(-8.0))).collect();
            for k in (2..series.len()).rev() {
                series[k - 2] = series[k - 2].plus(T::one(), &series[k]);
            }
            let terms = [values[degree].clone(), values[0].clone()].into_iter().chain(series);
            return Some(Ok(terms.flat_map(|term| term.entries().to_vec()).collect()));
        }
    }
    Some(Err(error))
}

/// What the rounding of the nodes' times does to an error.
#[derive(Clone, Copy)]
enum Timing {
    Excuses,
    Counts,
}

/// The `last` terms in units of a `share` of what the least of the `values` is allowed. The times are `remoteness`
/// pieces from 0.
fn excess<T: Real, N: Dimension>(
    last: &[Square<T, N>; 2],
    values: &[Square<T, N>],
    (remoteness, timing): (T, Timing),
    (tolerances, share): (&Tolerances<'_, T>, T),
) -> T {
    let (n, rounding) = (last[0].rows().count(), T::of(ROUNDINGS) * T::epsilon());
    let floors: Vec<T> =
        values.iter().map(|value| T::of(LEAST_SHARE * LEAST_SHARE) * value.largest()).collect();
    let root = |i| {
        values
            .iter()
            .zip(&floors)
            .map(|(value, &floor)| larger(value[(i, i)].abs(), floor))
            .fold(T::infinity(), smaller)
            .sqrt()
    };
    let roots: Vec<T> = (0..n).map(root).collect();
    let entry = |k: usize| {
        let ((i, j), [first, end]) = ((k % n, k / n), [&values[0], &values[values.len() - 1]]);
        let (size, change) = (roots[i] * roots[j], (first[(i, j)] - end[(i, j)]).abs());
        let (terms, jitter) =
            (last[0][(i, j)].abs() + last[1][(i, j)].abs(), T::epsilon() * remoteness * change);
        let allowed = share * tolerances.entry(k).allowed(size) + rounding * size + T::min_positive_value();
        match timing {
            Timing::Excuses => terms / (allowed + jitter),
            Timing::Counts => (terms + jitter) / allowed,
        }
    };
    (0..n * n).map(entry).fold(T::zero(), larger)
}
