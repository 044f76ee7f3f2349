//! A method that is data, applied to a matrix A that is known only by its values.

use core::any::Any;

use super::expansion::{Expansion, Recent, Step, dense, quadrature_defect, sample, tanh, words};
use super::kernel::Kernel;
use super::method::{Form, Method};
use super::space::{BlockMatrix, Space};
use crate::error::ErrorKind;
use crate::linalg::{Size, Square};
use crate::scalar::{Real, Scalar};

const SINGLE: &Method<f32> = &super::method!(order = 12, form = "rational", crate = crate);
const DOUBLE: &Method<f64> = &super::method!(order = 14, form = "rational", crate = crate);
/// The room that [`Method::standard`] needs.
pub const STANDARD_ROOM: usize = DOUBLE.room();
/// The jets in that room.
pub const STANDARD_JETS: usize = DOUBLE.stencils[1].weights.len();

impl<R: Real> Method<R> {
    /// The rational form, of order 14 in `f64` and 12 in `f32`.
    #[inline(always)]
    pub(super) fn standard() -> &'static Self {
        // A conversion from one table would put `f64` arithmetic into an `f32` program.
        let tables: [&dyn Any; 2] = [SINGLE, DOUBLE];
        tables.into_iter().find_map(<dyn Any>::downcast_ref).expect("`Real` is sealed")
    }

    /// The method for coefficients that are known only by their values, when the user names none.
    #[inline(always)]
    pub(super) fn automatic(is_constant: bool) -> Self {
        if is_constant { Self::EXACT } else { *Self::standard() }
    }

    /// The most matrices that an expansion needs room for.
    #[doc(hidden)]
    pub const fn room(&self) -> usize {
        self.degree(true) + self.stencils[1].weights.len()
    }

    /// The expansion from the values of a kernel's A, with [`Self::room`] as `ROOM`.
    #[doc(hidden)]
    pub fn expansion<K: Kernel<Time = R>, const ROOM: usize>(
        &self,
        kernel: &K,
        step: &mut Step<R>,
        expansion: &mut Expansion<BlockMatrix<K::Space>>,
    ) -> Result<(), ErrorKind> {
        self.sampled::<_, _, ROOM, 0>(
            (kernel.space().d(), kernel.is_constant()),
            step,
            &mut Recent::default(),
            |t| kernel.matrix(t),
            expansion,
        )
    }

    /// The expansion from samples of `matrix`, which has this size and may be constant.
    pub(super) fn sampled<T: Scalar<Real = R>, D: Size, const ROOM: usize, const RECENT: usize>(
        &self,
        (size, constant): (D, bool),
        step: &mut Step<R>,
        recent: &mut Recent<R, Square<T, D>, RECENT>,
        matrix: impl Fn(R) -> Result<Square<T, D>, ErrorKind>,
        expansion: &mut Expansion<Square<T, D>>,
    ) -> Result<(), ErrorKind> {
        if constant && !matches!(self.form, Form::Rational) {
            *expansion =
                tanh(matrix(step.middle)?.scaled(step.half), &self.tanh[..self.order(step.controlled) / 2]);
            return Ok(());
        }
        let stencil = &self.stencils[usize::from(step.controlled)];
        let count = if constant { 1 } else { stencil.weights.len() };
        Square::with_room::<_, ROOM>(size, count + self.degree(step.controlled), |room| {
            let (jets, u) = room.split_at_mut(count);
            if constant {
                dense(&[matrix(step.middle)?.scaled(step.half)], u, expansion);
                return Ok(());
            }
            sample(jets, stencil, step, recent, &matrix)?;
            if self.words.is_empty() {
                dense(jets, u, expansion)
            } else {
                words(jets, self.words, expansion)
            }
            if let Some(defect) = quadrature_defect(jets, stencil, step, &matrix)? {
                expansion.error.add_scaled(R::one(), &defect);
            }
            Ok(())
        })
    }

    /// How many of the Uₖ a step needs.
    pub(super) const fn degree(&self, controlled: bool) -> usize {
        match self.form {
            Form::Rational => self.order(controlled),
            _ if self.words.is_empty() => self.order(controlled) - 1,
            _ => 0,
        }
    }
}
