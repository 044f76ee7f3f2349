//! Sums of matrices and of their products, written as formulas and computed a few rows at a time.
//!
//! `Mat::sum(cpu, n, n, I - k22 + &x * k12)` makes no copy of a block and keeps its sums in registers.

use core::ops::{Add, Index, Mul, Neg, Sub};

use num_traits::{One, Zero};

use super::cpu::{Cpu, VECTORS};
use super::mat::{Mat, Square};
use super::pack::by_packs;
use super::scalar;
use super::size::Size;
use crate::scalar::Scalar;

/// Up to this size a row fits in the registers.
const SMALL: usize = 16;
/// The entries that fit in the registers, with room to spare for the factors.
const IN_REGISTERS: usize = 40;

/// Some rows of a sum, from the `first` on. Several are summed at once, so that none waits for its own last term.
pub struct Strip<'a, T, C> {
    cpu: Cpu,
    first: usize,
    height: usize,
    cols: C,
    entries: &'a mut [T],
}

impl<T, C: Size> Strip<'_, T, C> {
    #[inline(always)]
    fn row(&mut self, i: usize) -> &mut [T] {
        &mut self.entries[i * self.cols.value()..][..self.cols.value()]
    }
}

/// The height of a strip that divides the rows, and whose sums fit in the registers.
const fn strip_height<T, R: Size, C: Size>() -> usize {
    let (Some(rows), Some(cols)) = (R::FIXED, C::FIXED) else { return 1 };
    let mut height = 6;
    while height > 1
        && (rows % height != 0 || height * cols.next_multiple_of(4) * size_of::<T>() > 8 * IN_REGISTERS)
    {
        height -= 1;
    }
    height
}

/// Something that can be added to a matrix of this type.
pub trait Terms<T: Scalar, R: Size, C: Size>: Copy {
    /// Adds `weight` times these rows to a `strip` of the sum.
    fn add_strip(&self, weight: T::Real, strip: &mut Strip<'_, T, C>);

    /// Adds `weight` times all rows to a `sum` that may be large.
    fn add_all(&self, weight: T::Real, sum: &mut Mat<T, R, C>) {
        let (height, cols) = (sum.rows().value(), sum.cols());
        self.add_strip(
            weight,
            &mut Strip { cpu: Cpu::BASELINE, first: 0, height, cols, entries: sum.entries_mut() },
        );
    }
}

/// A matrix that can stand on the left of a product.
pub trait Factor: Copy {
    /// The type of an entry.
    type Entry: Scalar;
    /// The number of rows.
    type Height: Size;
    /// The number of columns.
    type Width: Size;

    /// Both.
    fn shape(&self) -> (Self::Height, Self::Width);
    /// The entry in row i and column j.
    fn entry(&self, i: usize, j: usize) -> Self::Entry;
    /// The entries, and the distances from one row to the next and from one column to the next.
    fn strided(&self) -> (&[Self::Entry], [usize; 2]);

    /// A copy, times `weight`.
    fn copied(&self, weight: <Self::Entry as Scalar>::Real) -> Mat<Self::Entry, Self::Height, Self::Width> {
        let (rows, cols) = self.shape();
        Mat::from_fn(rows, cols, |i, j| self.entry(i, j).scaled(weight))
    }
}

/// One whose rows are contiguous, which can also stand on the right.
pub trait Rows: Factor {
    /// Row i.
    fn row_at(&self, i: usize) -> &[Self::Entry];
}

/// The identity matrix, of any size.
#[derive(Clone, Copy)]
pub struct I;

/// A block of a matrix of `W` columns.
#[derive(Clone, Copy)]
pub struct View<'a, T, R, C, W> {
    entries: &'a [T],
    shape: (R, C),
    stride: W,
}

/// The transpose of a matrix.
#[derive(Clone, Copy)]
pub struct Transposed<A>(pub A);

/// a·b.
#[derive(Clone, Copy)]
pub struct Product<A, B>(A, B);

/// a + b.
#[derive(Clone, Copy)]
pub struct Plus<A, B>(A, B);

/// −a.
#[derive(Clone, Copy)]
pub struct Minus<A>(A);

/// A real weight times a.
#[derive(Clone, Copy)]
pub struct Weighted<R, A>(pub R, pub A);

impl<T: Scalar, R: Size, C: Size> Mat<T, R, C> {
    /// The value of `terms`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sum(cpu: Cpu, rows: R, cols: C, terms: impl Terms<T, R, C>) -> Self {
        let mut sum = Self::zeros(rows, cols);
        let (height, one) = (const { strip_height::<T, R, C>() }, T::Real::one());
        if const { !VECTORS } {
            terms.add_strip(
                one,
                &mut Strip { cpu, first: 0, height: rows.value(), cols, entries: sum.entries_mut() },
            );
        } else if const {
            matches!((R::FIXED, C::FIXED), (Some(..=SMALL), Some(..=SMALL))) && !cfg!(debug_assertions)
        } && cpu.is_wide()
        {
            for index in 0..rows.value() / height {
                // Adding to −0 changes nothing, so the compiler may leave it out.
                let (first, entries) = (index * height, &mut [-T::zero(); 2 * IN_REGISTERS]);
                let strip = &mut Strip { cpu, first, height, cols, entries };
                terms.add_strip(one, strip);
                for i in 0..height {
                    by_packs!(cpu, cols.value(), |at| at
                        .store(sum.row_mut(first + i), at.load(&*strip.row(i))));
                }
            }
        } else {
            terms.add_all(one, &mut sum);
        }
        sum
    }

    /// The block of this size whose first entry is at (row, col), where it is.
    #[inline(always)]
    pub fn view<H: Size, W: Size>(&self, row: usize, col: usize, rows: H, cols: W) -> View<'_, T, H, W, C> {
        View {
            entries: &self.entries()[row * self.cols().value() + col..],
            shape: (rows, cols),
            stride: self.cols(),
        }
    }
}

/// The right-hand side of a Riccati equation, A₂₁ + A₂₂·X − X·(A₁₁ + A₁₂·X).
#[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
pub fn slope<T: Scalar, N: Size, M: Size, D: Size>(
    cpu: Cpu,
    a: &Square<T, D>,
    x: &Mat<T, N, M>,
) -> Mat<T, N, M> {
    let (n, m, at) = (x.rows(), x.cols(), x.cols().value());
    let above = Mat::sum(cpu, m, m, a.view(0, 0, m, m) + a.view(0, at, m, n) * x);
    Mat::sum(cpu, n, m, a.view(at, 0, n, m) + a.view(at, at, n, n) * x - x * &above)
}

impl<T: Scalar, R: Size, C: Size> Factor for &Mat<T, R, C> {
    type Entry = T;
    type Height = R;
    type Width = C;

    #[inline(always)]
    fn shape(&self) -> (R, C) {
        (self.rows(), self.cols())
    }
    #[inline(always)]
    fn entry(&self, i: usize, j: usize) -> T {
        self[(i, j)]
    }
    #[inline(always)]
    fn strided(&self) -> (&[T], [usize; 2]) {
        (self.entries(), [self.cols().value(), 1])
    }
}

impl<T: Scalar, R: Size, C: Size> Rows for &Mat<T, R, C> {
    #[inline(always)]
    fn row_at(&self, i: usize) -> &[T] {
        self.row(i)
    }
}

impl<T: Scalar, R: Size, C: Size, W: Size> Factor for View<'_, T, R, C, W> {
    type Entry = T;
    type Height = R;
    type Width = C;

    #[inline(always)]
    fn shape(&self) -> (R, C) {
        self.shape
    }
    #[inline(always)]
    fn entry(&self, i: usize, j: usize) -> T {
        self[(i, j)]
    }
    #[inline(always)]
    fn strided(&self) -> (&[T], [usize; 2]) {
        (self.entries, [self.stride.value(), 1])
    }
}

impl<T: Scalar, R: Size, C: Size, W: Size> Rows for View<'_, T, R, C, W> {
    #[inline(always)]
    fn row_at(&self, i: usize) -> &[T] {
        &self.entries[i * self.stride.value()..][..self.shape.1.value()]
    }
}

impl<T, R, C, W: Size> Index<(usize, usize)> for View<'_, T, R, C, W> {
    type Output = T;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.entries[i * self.stride.value() + j]
    }
}

impl<A: Factor> Factor for Transposed<A> {
    type Entry = A::Entry;
    type Height = A::Width;
    type Width = A::Height;

    #[inline(always)]
    fn shape(&self) -> (A::Width, A::Height) {
        let (rows, cols) = self.0.shape();
        (cols, rows)
    }
    #[inline(always)]
    fn entry(&self, i: usize, j: usize) -> A::Entry {
        self.0.entry(j, i)
    }
    #[inline(always)]
    fn strided(&self) -> (&[A::Entry], [usize; 2]) {
        let (entries, [down, across]) = self.0.strided();
        (entries, [across, down])
    }
}

impl<T: Scalar, R: Size, C: Size> Terms<T, R, C> for &Mat<T, R, C> {
    #[inline(always)]
    fn add_strip(&self, weight: T::Real, strip: &mut Strip<'_, T, C>) {
        let (cpu, first) = (strip.cpu, strip.first);
        if const { !VECTORS } {
            return scalar::add_rows(strip.entries, strip.cols, weight, (self.entries(), strip.cols.value()));
        }
        for i in 0..strip.height {
            cpu.add_long(strip.row(i), T::lift(weight), self.row(first + i));
        }
    }

    fn add_all(&self, weight: T::Real, sum: &mut Mat<T, R, C>) {
        sum.add_scaled(weight, self);
    }
}

impl<T: Scalar, R: Size, C: Size, W: Size> Terms<T, R, C> for View<'_, T, R, C, W> {
    #[inline(always)]
    fn add_strip(&self, weight: T::Real, strip: &mut Strip<'_, T, C>) {
        let (cpu, first) = (strip.cpu, strip.first);
        if const { !VECTORS } {
            return scalar::add_rows(strip.entries, strip.cols, weight, (self.entries, self.stride.value()));
        }
        for i in 0..strip.height {
            cpu.add_long(strip.row(i), T::lift(weight), self.row_at(first + i));
        }
    }
}

impl<T: Scalar, D: Size> Terms<T, D, D> for I {
    #[inline(always)]
    fn add_strip(&self, weight: T::Real, strip: &mut Strip<'_, T, D>) {
        let (cpu, first) = (strip.cpu, strip.first);
        for i in 0..strip.height {
            cpu.add_at(strip.row(i), first + i, T::lift(weight));
        }
    }
}

impl<T: Scalar, K: Size, A, B> Terms<T, A::Height, B::Width> for Product<A, B>
where
    A: Factor<Entry = T, Width = K>,
    B: Rows<Entry = T, Height = K>,
{
    #[inline(always)]
    fn add_strip(&self, weight: T::Real, strip: &mut Strip<'_, T, B::Width>) {
        let (cpu, first) = (strip.cpu, strip.first);
        if const { !VECTORS } {
            let (right, [stride, _]) = self.1.strided();
            return scalar::add_product(
                strip.entries,
                (self.0.shape().1, strip.cols),
                weight,
                self.0.strided(),
                (right, stride),
            );
        }
        for k in 0..self.0.shape().1.value() {
            for i in 0..strip.height {
                cpu.add_long(strip.row(i), self.0.entry(first + i, k).scaled(weight), self.1.row_at(k));
            }
        }
    }

    fn add_all(&self, weight: T::Real, sum: &mut Mat<T, A::Height, B::Width>) {
        sum.add_product(&self.0.copied(weight), &self.1.copied(T::Real::one()));
    }
}

/// Implements `Terms` for a type that adds each of these parts with its weight.
macro_rules! compound {
    ($type:ty, [$($part:ident),*], |$this:ident, $weight:ident| $($terms:expr => $share:expr),*) => {
        impl<T: Scalar, R: Size, C: Size, $($part: Terms<T, R, C>),*> Terms<T, R, C> for $type {
            #[inline(always)]
            fn add_strip(&self, $weight: T::Real, strip: &mut Strip<'_, T, C>) {
                let $this = self;
                $(if !$share.is_zero() {
                    $terms.add_strip($share, strip);
                })*
            }

            fn add_all(&self, $weight: T::Real, sum: &mut Mat<T, R, C>) {
                let $this = self;
                $(if !$share.is_zero() {
                    $terms.add_all($share, sum);
                })*
            }
        }
    };
}
compound!(Plus<A, B>, [A, B], |this, weight| this.0 => weight, this.1 => weight);
compound!(Minus<A>, [A], |this, weight| this.0 => -weight);
compound!(Weighted<T::Real, A>, [A], |this, weight| this.1 => weight * this.0);

macro_rules! operators {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)* Other> Add<Other> for $type {
            type Output = Plus<Self, Other>;

            #[inline(always)]
            fn add(self, other: Other) -> Self::Output {
                Plus(self, other)
            }
        }

        impl<$($generics)* Other> Sub<Other> for $type {
            type Output = Plus<Self, Minus<Other>>;

            #[inline(always)]
            fn sub(self, other: Other) -> Self::Output {
                Plus(self, Minus(other))
            }
        }

        impl<$($generics)*> Neg for $type {
            type Output = Minus<Self>;

            #[inline(always)]
            fn neg(self) -> Self::Output {
                Minus(self)
            }
        }
    )*};
}
operators! {
    [] I;
    [T: Scalar, R: Size, C: Size,] &Mat<T, R, C>;
    [T, R, C, W,] View<'_, T, R, C, W>;
    [A, B,] Product<A, B>;
    [A, B,] Plus<A, B>;
    [A,] Minus<A>;
    [R, A,] Weighted<R, A>;
}

macro_rules! products {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)* Other: Rows> Mul<Other> for $type {
            type Output = Product<Self, Other>;

            #[inline(always)]
            fn mul(self, other: Other) -> Self::Output {
                Product(self, other)
            }
        }
    )*};
}
products! {
    [T: Scalar, R: Size, C: Size,] &Mat<T, R, C>;
    [T, R, C, W,] View<'_, T, R, C, W>;
    [A,] Transposed<A>;
}

impl<A: Mul<Other>, Other> Mul<Other> for Minus<A> {
    type Output = Minus<A::Output>;

    #[inline(always)]
    fn mul(self, other: Other) -> Self::Output {
        Minus(self.0 * other)
    }
}
