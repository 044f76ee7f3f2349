//! High order from the second-order step alone, by extrapolation or by composition.
//!
//! Both work on propagators, not on X: they are smooth where X has a pole.

use super::kernel::{Kernel, Step};
use super::scheme::Route;
use super::space::{Space, Whole};
use crate::error::ErrorKind;
use crate::linalg::{Lu, Size, Square};
use crate::scalar::{Real, Scalar};

impl<R: Real> Route<R> {
    /// The propagator over the step from `t − h` to `t + h`, unless one formula gives it.
    #[inline]
    pub(super) fn propagator<T: Scalar<Real = R>, D: Size>(
        self,
        size: D,
        (t, h): (R, R),
        mut matrix: impl FnMut(R) -> Result<Square<T, D>, ErrorKind>,
    ) -> Result<Option<Square<T, D>>, ErrorKind> {
        // The step (3.2) in turn over each fraction: P ← (I − K)⁻¹·(I + K)·P.
        let mut compose = |fractions: &mut dyn Iterator<Item = R>| {
            let (mut product, mut done) = (Square::identity(size), R::zero());
            for fraction in fractions {
                let k = matrix(t + h * (done + done + fraction - R::one()))?.scaled(h * fraction);
                let change = Lu::new(Square::identity(size).plus(-R::one(), &k))?.solve(k.times(&product));
                product.add_scaled(R::of(2.0), &change);
                done += fraction;
            }
            Ok(product)
        };
        match self {
            Self::Direct => Ok(None),
            Self::Composition(fractions) => compose(&mut fractions.iter().copied()).map(Some),
            Self::Extrapolation(weights) => {
                let mut sum = Square::zeros(size, size);
                for (&weight, count) in weights.iter().zip(1..) {
                    sum.add_scaled(
                        weight,
                        &compose(&mut core::iter::repeat_n(R::count(count).recip(), count))?,
                    );
                }
                Ok(Some(sum))
            }
        }
    }
}

/// The kernel's propagator over the step, or back over it if `sign` is negative.
#[inline]
pub fn propagator<K: Kernel>(
    kernel: &K,
    step: &mut Step<K::Time>,
    sign: K::Time,
) -> Result<Option<Whole<K::Space>>, ErrorKind> {
    kernel.traits().scheme.route.propagator(kernel.space().d(), (step.t, sign * step.h), |t| {
        step.evaluations += 1;
        kernel.matrix(t)
    })
}
