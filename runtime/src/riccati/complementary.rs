//! The complementary equation (Li and Kahan, section 4.2).

use nalgebra::Dim;
use num_traits::One;

use super::expansion::Expansion;
use super::kernel::{Kernel, Step, Traits};
use super::space::{Sizes, Space, Whole};
use crate::error::ErrorKind;
use crate::linalg::Mat;
use crate::reading::Check;

/// U′ = A₁₂ − U·A₂₂ + A₁₁·U − U·A₂₁·U, by the method of the equation that it complements.
///
/// See [`Riccati::complementary`](super::Riccati::complementary).
pub struct Complementary<'a, K>(pub(super) &'a K);

impl<K: Kernel> Complementary<'_, K> {
    /// The matrix for X itself, with its blocks of rows exchanged, and its blocks of columns.
    fn exchanged(&self, mut a: Whole<K::Space>) -> Whole<K::Space> {
        let (m, d) = (self.0.space().m().value(), self.0.space().d());
        if let Some(origin) = self.0.origin() {
            // (I, 0; O, I)·a·(I, 0; −O, I)
            let mut shear = a.zeroed();
            for (k, &entry) in origin.iter().enumerate() {
                shear[(m + k % (d.value() - m), k / (d.value() - m))] = entry;
            }
            a.add_scaled(K::Time::one(), &shear.times(&a));
            a.add_scaled(-K::Time::one(), &a.times(&shear));
        }
        Mat::from_fn(d, d, |i, j| a[((i + m) % d.value(), (j + m) % d.value())])
    }
}

impl<K: Kernel> Kernel for Complementary<'_, K> {
    type Time = K::Time;
    type Entry = K::Entry;
    type Space = Sizes<K::Entry, <K::Space as Space>::N, <K::Space as Space>::M, <K::Space as Space>::D>;
    type X = K::U;
    type U = K::X;
    type Memory = K::Memory;

    fn space(&self) -> Self::Space {
        let space = self.0.space();
        Sizes::new(space.n(), space.m(), space.d())
    }

    fn traits(&self) -> Traits<K::Time> {
        self.0.traits()
    }

    fn matrix(&self, t: K::Time) -> Result<Whole<K::Space>, ErrorKind> {
        self.0.matrix(t).map(|a| self.exchanged(a))
    }

    fn unproven(&self, t: K::Time) -> Result<Option<Whole<K::Space>>, ErrorKind> {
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
    ) -> Result<Expansion<Whole<K::Space>>, ErrorKind> {
        let Expansion { even, odd, error } = self.0.expansion(step, memory)?;
        Ok(Expansion {
            even: even.map(|even| self.exchanged(even)),
            odd: self.exchanged(odd),
            error: self.exchanged(error),
        })
    }
}
