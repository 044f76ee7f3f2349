//! Formulas by the generated product with A, in which each nonzero is one vectorised row update.
//!
//! The columns of U do not mix, so it is made a panel of columns at a time. A panel's row fills
//! one vector register, and the whole panel stays in the first cache.

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use super::parts::Expansion;
use super::step::Step;
use crate::linalg::{Cpu, Mat, Square, VECTORS, dispatch, on_avx512};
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

/// The rational form from U₀, …, Uₚ, for which `COUNT` matrices are enough.
#[inline(never)]
pub fn sparse_rational<T: Scalar, const D: usize, const MU: usize, const COUNT: usize>(
    a: &impl Sparse<T, D, MU>,
    step: &Step<T::Real>,
    mu: &[Mat<T, Const<1>, Const<MU>>],
    expansion: &mut Expansion<Square<T, Const<D>>>,
) {
    let count = step.order.map_or(COUNT, |order| COUNT.min(order + 1));
    propagate::<T, D, MU, COUNT>(a, (step.half, count), mu, expansion);
}

/// The series form from the `COUNT` matrices U₀, …, Uₚ₋₁.
#[inline(never)]
pub fn sparse_series<T: Scalar, const D: usize, const MU: usize, const COUNT: usize>(
    a: &impl Sparse<T, D, MU>,
    half: T::Real,
    mu: &[Mat<T, Const<1>, Const<MU>>],
    expansion: &mut Expansion<Square<T, Const<D>>>,
) {
    let mut u = [const { Mat::from_rows([[T::NOUGHT; D]; D]) }; COUNT];
    propagate::<T, D, MU, COUNT>(a, (half, COUNT), mu, &mut u);
    expansion.divide(&mut u[1..]);
}

/// The conditions are constant, so that only the widths that can be used are compiled.
#[inline(always)]
fn propagate<T: Scalar, const D: usize, const MU: usize, const COUNT: usize>(
    a: &impl Sparse<T, D, MU>,
    step: (T::Real, usize),
    mu: &[Mat<T, Const<1>, Const<MU>>],
    sink: &mut impl Sink<T, D>,
) {
    // Rows of eight do not pay if a quarter of their lanes is idle.
    if const {
        VECTORS
            && !T::COMPLEX
            && size_of::<T>() == 8
            && 3 * D.next_multiple_of(8) < 4 * D
            && !cfg!(debug_assertions)
    } && on_avx512(
        #[inline(always)]
        |cpu| panels::<T, D, MU, COUNT, 8>(cpu, a, step, mu, sink),
    )
    .is_some()
    {
        return;
    }
    dispatch(
        #[inline(always)]
        |cpu| {
            if const { !VECTORS } {
                panels::<T, D, MU, COUNT, 1>(cpu, a, step, mu, sink);
            } else if const { size_of::<T>() > 8 || D <= 2 } {
                panels::<T, D, MU, COUNT, 2>(cpu, a, step, mu, sink);
            } else if const { size_of::<T>() > 4 || D <= 4 } {
                panels::<T, D, MU, COUNT, 4>(cpu, a, step, mu, sink);
            } else {
                panels::<T, D, MU, COUNT, 8>(cpu, a, step, mu, sink);
            }
        },
    );
}

/// `W` columns of each Uₖ, placed so that no row straddles two cache lines.
#[cfg_attr(target_arch = "x86_64", repr(align(64)))]
struct Panel<T, const W: usize, const D: usize, const COUNT: usize>([[[T; W]; D]; COUNT]);

#[inline(always)]
fn panels<T: Scalar, const D: usize, const MU: usize, const COUNT: usize, const W: usize>(
    cpu: Cpu,
    a: &impl Sparse<T, D, MU>,
    (half, count): (T::Real, usize),
    mu: &[Mat<T, Const<1>, Const<MU>>],
    sink: &mut impl Sink<T, D>,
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
        for k in 1..count {
            degree += T::Real::one();
            let (sum, factor) = (a.convolve(cpu, half, mu, &u[..k]), degree.recip());
            for (next, sum) in u[k].iter_mut().zip(&sum) {
                // Adding to −0 changes nothing, so the compiler leaves it out.
                *next = [-T::zero(); W];
                cpu.add_row(next, T::lift(factor), sum);
            }
        }
        sink.take(cpu, col, &u[..count]);
    }
}

/// What is kept of the panels.
trait Sink<T, const D: usize> {
    fn take<const W: usize>(&mut self, cpu: Cpu, col: usize, u: &[[[T; W]; D]]);
}

impl<T: Scalar, const D: usize> Sink<T, D> for Expansion<Square<T, Const<D>>> {
    #[inline(always)]
    fn take<const W: usize>(&mut self, cpu: Cpu, col: usize, u: &[[[T; W]; D]]) {
        let (Self { even: Some(evens), odd: odds, error: errors }, [.., before, last]) = (self, u) else {
            return;
        };
        // Two rows at a time, so that no sum waits for its own last term.
        for first in (0..D.div_ceil(2)).map(|pair| (2 * pair).min(D - 2)) {
            let (mut even, mut odd) = ([last[first], last[first + 1]], [[-T::zero(); W]; 2]);
            for pair in u.chunks_exact(2).rev() {
                for i in 0..2 {
                    cpu.add_row(&mut even[i], T::one(), &pair[0][first + i]);
                    cpu.add_row(&mut odd[i], T::one(), &pair[1][first + i]);
                }
            }
            for i in 0..2 {
                let mut error = last[first + i];
                cpu.add_row(&mut error, T::one(), &before[first + i]);
                store(errors, first + i, col, error);
                store(evens, first + i, col, even[i]);
                store(odds, first + i, col, odd[i]);
            }
        }
    }
}

impl<T: Scalar, const D: usize, const COUNT: usize> Sink<T, D> for [Square<T, Const<D>>; COUNT] {
    #[inline(always)]
    fn take<const W: usize>(&mut self, _: Cpu, col: usize, u: &[[[T; W]; D]]) {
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
