//! The complementary equation (Li and Kahan, section 4.2).

use num_traits::One;

use super::expansion::{Expansion, Step};
use super::kernel::Kernel;
use super::method::Method;
use super::space::{BlockMatrix, Extended, Sizes, Space};
use super::symmetry::Symmetry;
use crate::driver::Check;
use crate::driver::tick::Ticks;
use crate::error::ErrorKind;
use crate::linalg::{Mat, Size, Square};
use crate::scalar::Scalar;

/// U′ = A₁₂ − U·A₂₂ + A₁₁·U − U·A₂₁·U, by the method of the equation that it complements.
///
/// See [`Riccati::complementary`](super::Riccati::complementary).
pub struct Complementary<'a, K>(pub(super) &'a K);

impl<K: Kernel> Complementary<'_, K> {
    /// The matrix for X itself, with its blocks of rows exchanged, and its blocks of columns.
    fn exchanged<T, D: Size>(&self, mut a: Square<T, D>) -> Square<T, D>
    where
        T: Scalar<Real = K::Time> + From<K::Entry>,
    {
        let (m, d) = (self.0.space().m().value(), a.rows());
        if let Some(origin) = self.0.origin() {
            // (I, 0; O, I)·a·(I, 0; −O, I)
            let mut shear = a.zeroed();
            for (k, &entry) in origin.iter().enumerate() {
                shear[(m + k % (d.value() - m), k / (d.value() - m))] = entry.into();
            }
            a.add_scaled(K::Time::one(), &shear.times(&a));
            a.add_scaled(-K::Time::one(), &a.times(&shear));
        }
        Mat::from_fn(d, d, |i, j| a[((i + m) % d.value(), (j + m) % d.value())])
    }
}

impl<K: Kernel> Ticks<K::Time, K::U> for Complementary<'_, K> {
    fn compares(&self) -> bool {
        self.0.compares()
    }
}

impl<K: Kernel> Kernel for Complementary<'_, K> {
    type Time = K::Time;
    type Entry = K::Entry;
    type Space = Sizes<K::Entry, <K::Space as Space>::N, <K::Space as Space>::M, <K::Space as Space>::D>;
    type X = K::U;
    type U = K::X;
    type Memory = K::Memory;
    type Choice = K::Choice;
    const CONSTANT: Option<bool> = K::CONSTANT;

    fn space(&self) -> Self::Space {
        let space = self.0.space();
        Sizes::new(space.n(), space.m(), space.d())
    }

    fn method(&self) -> Method<K::Time> {
        self.0.method()
    }

    fn is_automatic(&self) -> bool {
        self.0.is_automatic()
    }

    fn conceals_pulse(&self, step: &Step<K::Time>) -> bool {
        self.0.conceals_pulse(step)
    }

    fn precise_matrix(&self, t: K::Time) -> Result<BlockMatrix<Extended<Self::Space>>, ErrorKind> {
        self.0.precise_matrix(t).map(|a| self.exchanged(a))
    }

    fn is_constant(&self) -> bool {
        self.0.is_constant()
    }

    fn symmetry(&self) -> Option<Symmetry> {
        self.0.symmetry()
    }

    fn matrix(&self, t: K::Time) -> Result<BlockMatrix<K::Space>, ErrorKind> {
        self.0.matrix(t).map(|a| self.exchanged(a))
    }

    fn unproven(&self, t: K::Time) -> Result<Option<BlockMatrix<K::Space>>, ErrorKind> {
        self.0.unproven(t)
    }

    #[inline(always)]
    fn is_time_opaque(&self) -> bool {
        self.0.is_time_opaque()
    }

    fn confirm(&self, check: Check<K::Time>, _: &[K::Entry]) -> Result<(), ErrorKind> {
        self.0.confirm(check, &[])
    }

    fn expansion(
        &self,
        step: &mut Step<K::Time>,
        memory: &mut K::Memory,
        expansion: &mut Expansion<BlockMatrix<K::Space>>,
    ) -> Result<(), ErrorKind> {
        self.0.expansion(step, memory, expansion)?;
        for part in [&mut expansion.odd, &mut expansion.error].into_iter().chain(&mut expansion.even) {
            *part = self.exchanged(part.clone());
        }
        Ok(())
    }
}
