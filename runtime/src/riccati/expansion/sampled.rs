//! A formula that is data, applied to a matrix A that is known only by its values.

use core::any::Any;

use super::{Expansion, dense, words};
use crate::error::ErrorKind;
use crate::linalg::{Size, Square};
use crate::riccati::defect::quadrature_defect;
use crate::riccati::jets::{Recent, sample};
use crate::riccati::kernel::{Kernel, Step};
use crate::riccati::method;
use crate::riccati::scheme::{Form, Formula, Method};
use crate::riccati::space::{Space, Whole};
use crate::scalar::{Real, Scalar};

/// The order of [`Method::standard`].
pub const STANDARD_ORDER: usize = 12;

impl<R: Real> Method<R> {
    /// The method for coefficients that vary, when the user names none.
    #[inline(always)]
    pub(crate) fn standard() -> &'static Self {
        const SINGLE: &Method<f32> = &method!(order = 12, form = "rational", crate = crate);
        const DOUBLE: &Method<f64> = &method!(order = 12, form = "rational", crate = crate);
        // A conversion from one table would put `f64` arithmetic into an `f32` program.
        let tables: [&dyn Any; 2] = [SINGLE, DOUBLE];
        tables.into_iter().find_map(<dyn Any>::downcast_ref).expect("`Real` is sealed")
    }

    /// The most matrices that an expansion needs room for.
    #[doc(hidden)]
    pub const fn room(&self) -> usize {
        self.controlled.degree() + self.controlled.stencil.weights.len() + self.fixed.stencil.weights.len()
    }

    /// The expansion from the values of a kernel's A, with [`Self::room`] as `ROOM`.
    #[doc(hidden)]
    pub fn expansion<K: Kernel<Time = R>, const ROOM: usize>(
        &self,
        kernel: &K,
        step: &mut Step<R>,
    ) -> Result<Expansion<Whole<K::Space>>, ErrorKind> {
        let formula = if step.controlled { &self.controlled } else { &self.fixed };
        kernel.space().d().with_room::<_, _, ROOM>(|room| {
            if kernel.traits().constant {
                return Ok(
                    formula.constant(kernel.matrix(step.t)?.scaled(step.h), &mut room[..formula.degree()])
                );
            }
            let room = &mut room[..formula.degree() + formula.stencil.weights.len()];
            formula.sampled(step, &mut Recent::<_, _, 0>::default(), |t| kernel.matrix(t), room)
        })
    }
}

impl<R: Real> Formula<R> {
    /// The expansion from samples of `matrix`. `room` has a zero matrix for each jet and each degree.
    pub(crate) fn sampled<T: Scalar<Real = R>, D: Size, const COUNT: usize>(
        &self,
        step: &mut Step<R>,
        recent: &mut Recent<R, Square<T, D>, COUNT>,
        matrix: impl Fn(R) -> Result<Square<T, D>, ErrorKind>,
        room: &mut [Square<T, D>],
    ) -> Result<Expansion<Square<T, D>>, ErrorKind> {
        let (jets, u) = room.split_at_mut(self.stencil.weights.len());
        sample(jets, &self.stencil, step, recent, &matrix)?;
        let mut expansion = if self.words.is_empty() { dense(jets, u) } else { words(jets, self.words) };
        if let Some(defect) = quadrature_defect(jets, &self.stencil, step, &matrix)? {
            expansion.error.add_scaled(R::one(), &defect);
        }
        Ok(expansion)
    }

    /// The expansion for constant coefficients, from h·A.
    pub(crate) fn constant<T: Scalar<Real = R>, D: Size>(
        &self,
        a: Square<T, D>,
        u: &mut [Square<T, D>],
    ) -> Expansion<Square<T, D>> {
        match self.form {
            Form::Series(coefficients) => super::tanh(a, coefficients),
            _ => dense(&[a], u),
        }
    }

    /// How many of the Uₖ the formula needs.
    pub(crate) const fn degree(&self) -> usize {
        match self.form {
            Form::Series(terms) if self.words.is_empty() => 2 * terms.len() - 1,
            Form::Rational(degree) => degree,
            _ => 0,
        }
    }
}
