//! A few entries of a row, as one vector register.
//!
//! Left to itself the compiler pairs the wrong entries of a small matrix, and its loads then wait for stores
//! of other widths. So the steps cut every row alike, into fours, a two and a one.

// Loops over an index unroll before the compiler decides on registers, and iterators do not.
#![allow(clippy::needless_range_loop)]

use core::ops::{Add, Div, Mul};

use super::cpu::Cpu;
use crate::scalar::{Real, Scalar, larger, near_sqrt};

/// `W` entries, and the processor that works on them.
#[derive(Clone, Copy)]
pub struct Pack<T, const W: usize>(Cpu, [T; W]);

/// The place of a [`Pack`] in its row.
#[derive(Clone, Copy)]
pub struct Place<const W: usize> {
    pub cpu: Cpu,
    pub col: usize,
}

/// Runs `$body` for each `$place` of a row of this length. It is a macro because the places differ in type.
macro_rules! by_packs {
    ($cpu:expr, $length:expr, |$place:ident| $body:expr) => {{
        let (cpu, length, mut done) = ($cpu, $length, 0);
        if const { $crate::linalg::VECTORS && !cfg!(debug_assertions) } && cpu.has_packs() {
            for pack in 0..length / 4 {
                let $place = $crate::linalg::Place::<4> { cpu, col: 4 * pack };
                $body;
            }
            if length % 4 >= 2 {
                let $place = $crate::linalg::Place::<2> { cpu, col: length / 4 * 4 };
                $body;
            }
            done = length / 2 * 2;
        }
        for col in done..length {
            let $place = $crate::linalg::Place::<1> { cpu, col };
            $body;
        }
    }};
}
pub(crate) use by_packs;

/// Returns the result of an instruction on registers of four or two `f64`, or four `f32`, if the pack is one of those.
macro_rules! instruction {
    ($cpu:expr, $entry:ty, [$four:ident, $two:ident, $single:ident] ($($argument:expr),*)) => {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        #[allow(unsafe_code)]
        if const { !<$entry>::COMPLEX && !<$entry>::EXTENDED && size_of::<[$entry; W]>() >= 16 } && $cpu.is_wide() {
            use core::arch::x86_64 as x86;
            use core::mem::transmute_copy as cast;

            // SAFETY: a wide processor has AVX and FMA. The entries are `f32` or `f64`, since `Scalar` is
            // sealed, and a place is at most four wide. So each cast is between floats and their register.
            let lanes = unsafe {
                if const { size_of::<$entry>() == 4 } {
                    cast(&x86::$single($(cast(&$argument)),*))
                } else if const { W == 4 } {
                    cast(&x86::$four($(cast(&$argument)),*))
                } else {
                    cast(&x86::$two($(cast(&$argument)),*))
                }
            };
            return Pack($cpu, lanes);
        }
    };
}

impl<const W: usize> Place<W> {
    #[inline(always)]
    pub fn load<T: Scalar>(self, row: &[T]) -> Pack<T, W> {
        let mut lanes = [T::NOUGHT; W];
        lanes.copy_from_slice(&row[self.col..][..W]);
        Pack(self.cpu, lanes)
    }

    #[inline(always)]
    pub fn store<T: Scalar>(self, row: &mut [T], pack: Pack<T, W>) {
        row[self.col..][..W].copy_from_slice(&pack.1);
    }

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat<T: Scalar>(self, value: T) -> Pack<T, W> {
        instruction!(self.cpu, T, [_mm256_set1_pd, _mm_set1_pd, _mm_set1_ps](value));
        Pack(self.cpu, [value; W])
    }

    /// This part of row i of the identity.
    #[inline(always)]
    pub fn unit<T: Scalar>(self, i: usize) -> Pack<T, W> {
        let mut lanes = [T::NOUGHT; W];
        for lane in 0..W {
            lanes[lane] = if self.col + lane == i { T::one() } else { T::NOUGHT };
        }
        Pack(self.cpu, lanes)
    }
}

impl<T: Scalar, const W: usize> Pack<T, W> {
    #[inline(always)]
    pub fn lanes(self) -> [T; W] {
        self.1
    }

    #[inline(always)]
    fn zip(mut self, other: Self, combine: impl Fn(T, T) -> T) -> Self {
        for lane in 0..W {
            self.1[lane] = combine(self.1[lane], other.1[lane]);
        }
        self
    }

    /// self·factor + term.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, mut term: Self) -> Self {
        instruction!(self.0, T, [_mm256_fmadd_pd, _mm_fmadd_pd, _mm_fmadd_ps](self.1, factor.1, term.1));
        for lane in 0..W {
            term.1[lane] = self.0.mul_add(self.1[lane], factor.1[lane], term.1[lane]);
        }
        term
    }

    /// The size of each entry.
    #[inline(always)]
    pub fn sizes(self) -> Pack<T::Real, W> {
        instruction!(self.0, T, [_mm256_andnot_pd, _mm_andnot_pd, _mm_andnot_ps]([-T::NOUGHT; W], self.1));
        let mut sizes = [T::Real::NOUGHT; W];
        for lane in 0..W {
            sizes[lane] = self.1[lane].size();
        }
        Pack(self.0, sizes)
    }
}

impl<R: Real, const W: usize> Pack<R, W> {
    /// See [`larger`].
    #[inline(always)]
    pub fn larger(self, other: Self) -> Self {
        instruction!(self.0, R, [_mm256_max_pd, _mm_max_pd, _mm_max_ps](other.1, self.1));
        self.zip(other, larger)
    }

    /// See [`near_sqrt`].
    #[inline(always)]
    pub fn near_sqrt(self) -> Self {
        instruction!(self.0, R, [_mm256_sqrt_pd, _mm_sqrt_pd, _mm_sqrt_ps](self.1));
        self.zip(self, |entry, _| near_sqrt(entry))
    }

    /// The largest lane, of which none is negative.
    #[inline(always)]
    pub fn largest(self) -> R {
        larger(larger(self.1[0], self.1[W / 2]), larger(self.1[W / 4], self.1[W - 1]))
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn total(self) -> R {
        match W {
            4 => (self.1[0] + self.1[W / 2]) + (self.1[W / 4] + self.1[W - 1]),
            2 => self.1[0] + self.1[W - 1],
            _ => self.1[0],
        }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $instructions:tt;)*) => {$(
        impl<T: Scalar, const W: usize> $trait for Pack<T, W> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                instruction!(self.0, T, $instructions(self.1, other.1));
                self.zip(other, T::$method)
            }
        }
    )*};
}
operators! {
    Add add [_mm256_add_pd, _mm_add_pd, _mm_add_ps];
    Mul mul [_mm256_mul_pd, _mm_mul_pd, _mm_mul_ps];
    Div div [_mm256_div_pd, _mm_div_pd, _mm_div_ps];
}
