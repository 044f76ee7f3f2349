//! Formulas by the generated product with A, in which each nonzero is one vectorised row update.
//!
//! The columns of U do not mix, so it is made a panel of columns at a time. A panel's row fills
//! one vector register, and the whole panel stays in the first cache.

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use super::parts::Expansion;
use crate::linalg::{Cpu, Mat, Square, VECTORS, dispatch};
use crate::scalar::Scalar;

/// Coefficients whose entries are constants, or constant multiples of `MU` functions of time.
pub trait Sparse<T: Scalar, const D: usize, const MU: usize> {
    /// Σⱼ aⱼ·Uₖ₋ⱼ, from the jets `mu` of those functions and `u` = U₀, …, Uₖ.
    fn convolve<const W: usize>(
        &self,
        cpu: Cpu,
        half: T::Real,
        mu: &[Mat<T, Const<1>, Const<MU>>],
        u: &[[[T; W]; D]],
    ) -> [[T; W]; D];
}

/// The rational form from the `COUNT` matrices U₀, …, Uₚ.
#[inline(never)]
pub fn sparse_rational<T: Scalar, const D: usize, const MU: usize, const COUNT: usize>(
    a: &impl Sparse<T, D, MU>,
    half: T::Real,
    mu: &[Mat<T, Const<1>, Const<MU>>],
) -> Expansion<Square<T, Const<D>>> {
    let zeros = || Mat::zeros(Const, Const);
    let mut sums = Sums { even: zeros(), odd: zeros(), error: zeros() };
    propagate::<T, D, MU, COUNT>(a, half, mu, &mut sums);
    Expansion { even: Some(sums.even), odd: sums.odd, error: sums.error }
}

/// The series form from the `COUNT` matrices U₀, …, Uₚ₋₁.
#[inline(never)]
pub fn sparse_series<T: Scalar, const D: usize, const MU: usize, const COUNT: usize>(
    a: &impl Sparse<T, D, MU>,
    half: T::Real,
    mu: &[Mat<T, Const<1>, Const<MU>>],
) -> Expansion<Square<T, Const<D>>> {
    let mut u = [const { Mat::from_rows([[T::NOUGHT; D]; D]) }; COUNT];
    propagate::<T, D, MU, COUNT>(a, half, mu, &mut u);
    Expansion::divided(&mut u[1..])
}

#[inline(always)]
fn propagate<T: Scalar, const D: usize, const MU: usize, const COUNT: usize>(
    a: &impl Sparse<T, D, MU>,
    half: T::Real,
    mu: &[Mat<T, Const<1>, Const<MU>>],
    sink: &mut impl Sink<T, D, COUNT>,
) {
    dispatch(
        #[inline(always)]
        |cpu| {
            // Constant conditions, so that only one width is ever compiled.
            if const { !VECTORS } {
                panels::<T, D, MU, COUNT, 1>(cpu, a, half, mu, sink);
            } else if const { size_of::<T>() > 8 || D <= 2 } {
                panels::<T, D, MU, COUNT, 2>(cpu, a, half, mu, sink);
            } else if const { size_of::<T>() > 4 || D <= 4 } {
                panels::<T, D, MU, COUNT, 4>(cpu, a, half, mu, sink);
            } else {
                panels::<T, D, MU, COUNT, 8>(cpu, a, half, mu, sink);
            }
        },
    );
}

/// `W` columns of each Uₖ, placed so that no row straddles two cache lines.
#[cfg_attr(target_arch = "x86_64", repr(align(32)))]
struct Panel<T, const W: usize, const D: usize, const COUNT: usize>([[[T; W]; D]; COUNT]);

#[inline(always)]
fn panels<T: Scalar, const D: usize, const MU: usize, const COUNT: usize, const W: usize>(
    cpu: Cpu,
    a: &impl Sparse<T, D, MU>,
    half: T::Real,
    mu: &[Mat<T, Const<1>, Const<MU>>],
    sink: &mut impl Sink<T, D, COUNT>,
) {
    let Panel(u) = &mut Panel([[[T::zero(); W]; D]; COUNT]);
    for panel in 0..D.div_ceil(W) {
        // The last panel overlaps the one before rather than be narrow.
        let col = (panel * W).min(D.saturating_sub(W));
        u[0] = [[T::zero(); W]; D];
        for lane in 0..W.min(D) {
            u[0][col + lane][lane] = T::one();
        }
        let mut degree = T::Real::zero();
        for k in 1..COUNT {
            degree += T::Real::one();
            let (sum, factor) = (a.convolve(cpu, half, mu, &u[..k]), degree.recip());
            for (next, sum) in u[k].iter_mut().zip(&sum) {
                *next = [T::zero(); W];
                cpu.add_row(next, T::lift(factor), sum);
            }
        }
        sink.take(cpu, col, u);
    }
}

/// What is kept of the panels.
trait Sink<T, const D: usize, const COUNT: usize> {
    fn take<const W: usize>(&mut self, cpu: Cpu, col: usize, u: &[[[T; W]; D]; COUNT]);
}

struct Sums<T: Scalar, const D: usize> {
    even: Square<T, Const<D>>,
    odd: Square<T, Const<D>>,
    error: Square<T, Const<D>>,
}

impl<T: Scalar, const D: usize, const COUNT: usize> Sink<T, D, COUNT> for Sums<T, D> {
    #[inline(always)]
    fn take<const W: usize>(&mut self, cpu: Cpu, col: usize, u: &[[[T; W]; D]; COUNT]) {
        for i in 0..D {
            let (mut even, mut odd, mut error) = (u[COUNT - 1][i], [T::zero(); W], u[COUNT - 1][i]);
            cpu.add_row(&mut error, T::one(), &u[COUNT - 2][i]);
            for pair in u.chunks_exact(2).rev() {
                cpu.add_row(&mut even, T::one(), &pair[0][i]);
                cpu.add_row(&mut odd, T::one(), &pair[1][i]);
            }
            store(&mut self.error, i, col, error);
            store(&mut self.even, i, col, even);
            store(&mut self.odd, i, col, odd);
        }
    }
}

impl<T: Scalar, const D: usize, const COUNT: usize> Sink<T, D, COUNT> for [Square<T, Const<D>>; COUNT] {
    #[inline(always)]
    fn take<const W: usize>(&mut self, _: Cpu, col: usize, u: &[[[T; W]; D]; COUNT]) {
        for (whole, panel) in self.iter_mut().zip(u) {
            for (i, &row) in panel.iter().enumerate() {
                store(whole, i, col, row);
            }
        }
    }
}

#[inline(always)]
fn store<T: Scalar, const D: usize, const W: usize>(
    whole: &mut Square<T, Const<D>>,
    i: usize,
    col: usize,
    row: [T; W],
) {
    whole.row_mut(i)[col..][..W.min(D)].copy_from_slice(&row[..W.min(D)]);
}
