//! A method as data. The generator computes and checks every number in it.

use crate::error::ErrorKind;
use crate::linalg::{Lu, Size, Square};
use crate::scalar::{Real, Scalar};

/// A method for an equation whose size is known only at run time. [`method!`](super::method!) makes one.
#[derive(Clone, Copy, Debug)]
pub struct Method<R: 'static = f64> {
    #[doc(hidden)]
    pub form: Form<R>,
    #[doc(hidden)]
    pub order: usize,
    /// Whether the two solves come in the other order (Li and Kahan, (3.16)).
    #[doc(hidden)]
    pub alternative: bool,
    /// The coefficients of tanh, as many as a step under error control takes.
    #[doc(hidden)]
    pub tanh: &'static [R],
    /// The series word by word, where it does not come from the recurrence.
    #[doc(hidden)]
    pub words: &'static [Word<R>],
    /// Where A is sampled, without error control and with it. Generated code has its own.
    #[doc(hidden)]
    pub stencils: [Stencil<R>; 2],
}

/// How a step reaches its order.
#[derive(Clone, Copy, Debug)]
pub enum Form<R: 'static> {
    /// exp(h·A), for constant coefficients.
    Exact,
    /// The paper's series (3.14).
    Series,
    /// The propagator's Taylor polynomial forward, over the same backward.
    Rational,
    /// These multiples of the results of 1, 2, 3, … second-order steps.
    Extrapolation(&'static [R]),
    /// Second-order steps of these fractions of the whole.
    Composition(&'static [R]),
}

/// A multiple of a product of jets.
#[derive(Clone, Copy, Debug)]
pub struct Word<R> {
    /// The multiple.
    pub weight: R,
    /// The index of each factor.
    pub letters: &'static [u8],
    /// Whether it belongs to the last term, which estimates the error.
    pub last: bool,
}

/// Where to sample, and how to weigh the samples.
///
/// The first weight of a row is for the first sample, and the others are for differences from
/// it. So a large constant entry adds no rounding error to the derivatives.
#[derive(Clone, Copy, Debug)]
pub struct Stencil<R: 'static> {
    /// Distances from the midpoint, in half steps.
    pub nodes: &'static [R],
    /// A row for each jet.
    pub weights: &'static [&'static [R]],
    /// The nodes and weights of a second rule for the integral of A over the step.
    pub check: &'static [(R, R)],
}

impl<R: Real> Method<R> {
    /// The exact flow.
    #[doc(hidden)]
    pub const EXACT: Self = Self {
        form: Form::Exact,
        order: 2,
        alternative: false,
        tanh: &[],
        words: &[],
        stencils: [Stencil { nodes: &[], weights: &[], check: &[] }; 2],
    };

    #[inline(always)]
    pub(super) const fn is_exact(&self) -> bool {
        matches!(self.form, Form::Exact)
    }

    /// Whether a step is made of second-order steps.
    #[inline(always)]
    pub(super) const fn is_composed(&self) -> bool {
        matches!(self.form, Form::Extrapolation(_) | Form::Composition(_))
    }

    /// The order of a step. Order 2 has no term to spare for an estimate of its error, and so takes the next.
    #[inline(always)]
    pub(super) const fn order(&self, controlled: bool) -> usize {
        if controlled && self.order < 4 { 4 } else { self.order }
    }

    /// The propagator over a step of length `h`, if it is made of second-order steps.
    ///
    /// `matrix` gives A at a fraction of the step. Propagators, unlike X, are smooth at a pole.
    #[inline]
    pub(super) fn composed<T: Scalar<Real = R>, D: Size>(
        &self,
        size: D,
        h: R,
        mut matrix: impl FnMut(R) -> Result<Square<T, D>, ErrorKind>,
    ) -> Result<Option<Square<T, D>>, ErrorKind> {
        // The step (3.2) in turn over each fraction: P ← (I − K)⁻¹·(I + K)·P.
        let mut compose = |fractions: &mut dyn Iterator<Item = R>| {
            let (mut product, mut done) = (Square::identity(size), R::zero());
            for fraction in fractions {
                let half = fraction * R::of(0.5);
                let k = matrix(done + half)?.scaled(h * half);
                let change = Lu::new(Square::identity(size).plus(-R::one(), &k))?.solve(k.times(&product));
                product.add_scaled(R::of(2.0), &change);
                done += fraction;
            }
            Ok(product)
        };
        match self.form {
            Form::Composition(fractions) => compose(&mut fractions.iter().copied()).map(Some),
            Form::Extrapolation(weights) => {
                let mut sum = Square::zeros(size, size);
                for (&weight, count) in weights.iter().zip(1..) {
                    sum.add_scaled(
                        weight,
                        &compose(&mut core::iter::repeat_n(R::count(count).recip(), count))?,
                    );
                }
                Ok(Some(sum))
            }
            _ => Ok(None),
        }
    }
}
