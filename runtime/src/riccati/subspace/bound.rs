//! A bound on the error that a subspace has gathered.
//!
//! A step takes a small error δ in the entries of a chart to L·δ·Rᵀ. The bound is a pair of
//! Hermitian matrices U and V with |uᴴ·δ·v̄|² ≤ (uᴴ·U·u)·(vᴴ·V·v) for all u and v. They go to L·U·Lᴴ and
//! R·V·Rᴴ, so the bound grows and shrinks in each direction as the error does.
//!
//! It knows nothing of the zeros of δ, and may be far too large. That only costs a second pass, but in
//! the second pass it would refuse a good result. There one δ, of arbitrary signs, stands for all.

use core::convert::identity;

use num_traits::{Float, One, Zero};

use crate::linalg::{Buffer, Cpu, Envelope, Involution, Mat, Size, Square, Transposed, Weighted};
use crate::scalar::{Real, Scalar, larger, largest, near_sqrt};

/// The one δ counts this many times, since its parts may cancel by chance.
const SAMPLE_MARGIN: f64 = 64.0;

/// U and V in the working precision, and δ in twice that.
#[derive(Clone)]
pub struct Bound<T: Scalar, R: Size, C: Size> {
    rows: Square<T, R>,
    cols: Square<T, C>,
    sample: Option<Mat<T, R, C>>,
    /// Whether U has changed apart from V.
    is_unpaired: bool,
    /// The state of the generator of signs.
    seed: u32,
    /// About how much of the bound comes from rounding, and would stay if the steps were shorter.
    pub rounding_share: T::Real,
}

/// Where an error comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Rounding,
    Truncation,
}

impl<T: Scalar, R: Size, C: Size> Bound<T, R, C> {
    pub fn zero(rows: R, cols: C) -> Self {
        let sample = T::EXTENDED.then(|| Mat::zeros(rows, cols));
        Self {
            rows: Mat::zeros(rows, rows),
            cols: Mat::zeros(cols, cols),
            sample,
            is_unpaired: false,
            seed: 1,
            rounding_share: T::Real::zero(),
        }
    }

    /// The bound in the storage of other sizes of the same value.
    pub fn stored<H: Size, W: Size>(&self, rows: H, cols: W) -> Bound<T, H, W> {
        let Self { is_unpaired, seed, rounding_share, .. } = *self;
        Bound {
            rows: self.rows.converted((rows, rows), identity),
            cols: self.cols.converted((cols, cols), identity),
            sample: self.sample.as_ref().map(|sample| sample.converted((rows, cols), identity)),
            is_unpaired,
            seed,
            rounding_share,
        }
    }

    /// Whether there is no error yet.
    pub fn is_zero(&self) -> bool {
        !T::EXTENDED && diagonal(&self.cols).items().iter().all(T::Real::is_zero)
    }

    /// That on the transposed error.
    pub fn transposed(&self) -> Bound<T, C, R> {
        let Self { seed, rounding_share, .. } = *self;
        let sample = self.sample.as_ref().filter(|_| T::EXTENDED).map(Mat::transposed);
        Bound {
            rows: self.cols.clone(),
            cols: self.rows.clone(),
            sample,
            is_unpaired: true,
            seed,
            rounding_share,
        }
    }

    /// δ ← `factor`·δ.
    pub fn multiply_rows(&mut self, factor: &Square<T, R>) {
        self.is_unpaired = true;
        match &mut self.sample {
            Some(sample) if const { T::EXTENDED } => *sample = factor.times(sample),
            _ => self.rows = factor.times(&factor.times(&self.rows).adjoint()),
        }
    }

    /// δ ← δ·`factor`ᵀ.
    pub fn multiply_cols(&mut self, factor: &Square<T, C>) {
        match &mut self.sample {
            Some(sample) if const { T::EXTENDED } => *sample = sample.times(&factor.transposed()),
            _ => self.cols = factor.times(&factor.times(&self.cols).adjoint()),
        }
    }

    /// Adds errors of these sizes, and of any signs.
    #[inline(never)]
    pub fn add(&mut self, errors: &Mat<T::Real, R, C>, source: Source) {
        if const { T::EXTENDED } {
            let noise = self.signed(errors);
            return self.add_sample(&noise);
        }
        let Envelope { rows, cols } = Envelope::of(errors);
        self.make_room(largest(rows.items()) * largest(cols.items()), source);
        add_products(Cpu::BASELINE, &mut self.rows, rows.items(), rows.items());
        add_products(Cpu::BASELINE, &mut self.cols, cols.items(), cols.items());
    }

    /// Adds errors of rounding of these sizes, times `factor`. A huge factor of low rank gives them its direction.
    pub fn add_times(&mut self, errors: &Square<T::Real, R>, factor: &Mat<T, R, C>) {
        if const { T::EXTENDED } {
            let noise = self.signed(errors).times(factor);
            return self.add_sample(&noise);
        }
        // Each row of the factor gives its size to the errors that multiply it, and keeps only its direction.
        let (units, tiny) = (Envelope::of(&factor.sizes()).rows, T::Real::min_positive_value());
        let (mut rows, mut root) = (units.clone(), factor.clone());
        for (i, row) in rows.items_mut().iter_mut().enumerate() {
            let inverse = (*row + tiny).recip();
            root.row_mut(i).iter_mut().for_each(|entry| *entry = entry.scaled(inverse));
            *row = Cpu::BASELINE.total(units.items(), errors.row(i));
        }
        let sizes = [largest(rows.items()), root.largest()];
        if sizes.iter().all(|size| size.is_normal()) {
            let gauge = near_sqrt(sizes[1]) / near_sqrt(sizes[0]);
            rows.items_mut().iter_mut().for_each(|row| *row *= gauge);
            root.scale(gauge.recip());
            self.make_room(sizes[0] * sizes[1], Source::Rounding);
            add_products(Cpu::BASELINE, &mut self.rows, rows.items(), rows.items());
            let conjugate = T::COMPLEX.then(|| root.map(T::conjugated));
            self.cols.add_product(&root.transposed(), conjugate.as_ref().unwrap_or(&root));
        }
    }

    /// Starts a step. If δ is its own image under an `involution`, V alone need be followed.
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    pub fn fold(&mut self, cpu: Cpu, involution: Option<Involution>) {
        let Some(involution) = involution else { return };
        if core::mem::take(&mut self.is_unpaired) {
            self.make_room(T::Real::zero(), Source::Rounding);
        }
        if const { T::COMPLEX } {
            self.rows = self.rows.map(|entry| involution.of(entry));
        }
        let (size, half) = (self.cols.rows(), T::Real::of(0.5));
        self.cols = Mat::sum(cpu, size, size, Weighted(half, &self.cols + self.rows.view(0, 0, size, size)));
    }

    /// δ ← δ·`right`, in the working precision.
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    pub fn multiply_on(&mut self, cpu: Cpu, right: &Square<T, C>) {
        let (size, conjugate) = (right.rows(), T::COMPLEX.then(|| right.map(T::conjugated)));
        let half = Mat::sum(cpu, size, size, &self.cols * conjugate.as_ref().unwrap_or(right));
        self.cols = Mat::sum(cpu, size, size, Transposed(right) * &half);
    }

    /// Adds errors of these sizes, in a step that may be folded.
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    pub fn add_to_step(&mut self, cpu: Cpu, errors: &Mat<T::Real, R, C>, source: Source, is_folded: bool) {
        if !is_folded {
            return self.add(errors, source);
        }
        let Envelope { rows, cols } = Envelope::on(cpu, errors);
        self.count(
            largest(diagonal(&self.cols).items()),
            largest(rows.items()) * largest(cols.items()),
            source,
        );
        add_products(cpu, &mut self.cols, rows.items(), cols.items());
    }

    /// Ends that step.
    #[inline(always)]
    pub fn unfold(&mut self, involution: Option<Involution>) {
        let Some(involution) = involution else { return };
        self.rows.entries_mut().copy_from_slice(self.cols.entries());
        if const { T::COMPLEX } {
            self.rows = self.rows.map(|entry| involution.of(entry));
        }
    }

    /// The bound on each entry.
    pub fn sizes(&self) -> Mat<T::Real, R, C> {
        if let Some(sample) = self.sample.as_ref().filter(|_| T::EXTENDED) {
            return sample.sizes().scaled(T::Real::of(SAMPLE_MARGIN));
        }
        let (mut rows, mut cols) = (diagonal(&self.rows), diagonal(&self.cols));
        rows.items_mut().iter_mut().for_each(|entry| *entry = near_sqrt(*entry));
        cols.items_mut().iter_mut().for_each(|entry| *entry = near_sqrt(*entry));
        Mat::from_fn(self.rows.rows(), self.cols.rows(), |i, j| rows.items()[i] * cols.items()[j])
    }

    /// A quick bound on the square of the largest entry, with these weights of its rows and columns.
    #[inline(always)]
    pub fn square(&self, row: impl Fn(usize) -> T::Real, col: impl Fn(usize) -> T::Real) -> T::Real {
        let rows = (0..self.rows.rows().value())
            .fold(T::Real::zero(), |sum, i| sum + self.rows[(i, i)].size() * row(i) * row(i));
        let cols = (0..self.cols.rows().value())
            .fold(T::Real::zero(), |sum, j| sum + self.cols[(j, j)].size() * col(j) * col(j));
        if T::EXTENDED { T::Real::infinity() } else { rows * cols }
    }

    /// A bound on the trace of `left`·δ·`right`.
    pub fn trace(&self, left: &Square<T, R>, right: &Mat<T, C, R>) -> T::Real {
        let size = left.rows().value();
        if let Some(sample) = self.sample.as_ref().filter(|_| T::EXTENDED) {
            let product = left.times(sample).times(right);
            return (0..size).fold(T::zero(), |sum, i| sum + product[(i, i)]).size()
                * T::Real::of(SAMPLE_MARGIN);
        }
        let (rows, right) = (left.times(&self.rows), right.transposed());
        let cols = right.times(&self.cols);
        let form = |a: &[T], b: &[T]| {
            near_sqrt(a.iter().zip(b).fold(T::zero(), |sum, (&a, b)| sum + a * b.conjugated()).size())
        };
        (0..size).fold(T::Real::zero(), |sum, i| {
            sum + form(rows.row(i), left.row(i)) * form(cols.row(i), right.row(i))
        })
    }

    fn add_sample(&mut self, noise: &Mat<T, R, C>) {
        self.rounding_share = T::Real::one();
        self.sample.iter_mut().for_each(|sample| sample.add_scaled(T::Real::one(), noise));
    }

    /// The sizes, each times a number between ½ and 1½ of either sign.
    fn signed<W: Size>(&mut self, sizes: &Mat<T::Real, R, W>) -> Mat<T, R, W> {
        Mat::from_fn(sizes.rows(), sizes.cols(), |i, j| {
            self.seed = self.seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let share = T::Real::count(self.seed as usize >> 16) / T::Real::of(32768.0) - T::Real::one();
            T::lift(sizes[(i, j)] * (share + T::Real::of(0.5).copysign(share)))
        })
    }

    /// Prepares for a `new` error of this size.
    fn make_room(&mut self, new: T::Real, source: Source) {
        // Only the product of U and V matters, and the sum is tightest if they are of one size.
        let sizes = [largest(diagonal(&self.rows).items()), largest(diagonal(&self.cols).items())];
        let mut old = larger(sizes[0], sizes[1]);
        if old + old > T::Real::of(1.5) * (sizes[0] + sizes[1]) {
            let roots = sizes.map(near_sqrt);
            old = roots[0] * roots[1];
            let factor = |own, other| if old.is_zero() { old } else { other / own };
            self.rows.scale(factor(roots[0], roots[1]));
            self.cols.scale(factor(roots[1], roots[0]));
        }
        self.count(old, new, source);
    }

    fn count(&mut self, old: T::Real, new: T::Real, source: Source) {
        let share = if source == Source::Rounding { T::Real::one() } else { T::Real::zero() };
        self.rounding_share +=
            (share - self.rounding_share) * new / (old + new + T::Real::min_positive_value());
    }
}

#[inline(always)]
fn diagonal<T: Scalar, D: Size>(a: &Square<T, D>) -> D::List<T::Real> {
    let mut sizes = a.rows().list(T::Real::zero());
    for i in 0..a.rows().value() {
        sizes.items_mut()[i] = a[(i, i)].size();
    }
    sizes
}

#[inline(always)]
fn add_products<T: Scalar, D: Size>(cpu: Cpu, gramian: &mut Square<T, D>, a: &[T::Real], b: &[T::Real]) {
    // The product that made the diagonal has its own rounding, which must not make it indefinite.
    let slack = T::Real::count(a.len()) * T::rounding();
    for i in 0..gramian.rows().value() {
        let added = a[i] * b[i] + slack * gramian[(i, i)].size();
        cpu.add_at(gramian.row_mut(i), i, T::lift(added));
    }
}
