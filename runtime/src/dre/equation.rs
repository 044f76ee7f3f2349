//! The equation, as the user states it.

use alloc::boxed::Box;
use alloc::rc::Rc;

use nalgebra::DMatrix;

use super::system::{Frozen, Prepare, System};
use crate::ErrorKind;

/// Eᵀ X′ E = CᵀC + AᵀXE + EᵀXA − EᵀXBBᵀXE, with A and E of the type `M`: `DMatrix<f64>` or `Sparse`.
///
/// A and E are n×n, B is n×m, and C is q×n. Shapes and entries are checked by `solve`.
#[must_use]
pub struct Equation<'a, M> {
    pub(super) coefficients: Coefficients<'a, M>,
    pub(super) mass: Option<M>,
    pub(super) scale: Option<Box<dyn Fn(f64) -> f64 + Send + Sync + 'a>>,
    /// The sign of the left side.
    pub(super) sign: f64,
}

/// A, B and C.
pub(super) type Matrices<M> = (M, DMatrix<f64>, DMatrix<f64>);

pub(super) enum Coefficients<'a, M> {
    Constant(Matrices<M>),
    Varying(Box<dyn Fn(f64) -> Matrices<M> + Send + Sync + 'a>),
}

impl<'a, M> Equation<'a, M> {
    /// The Riccati equation with constant A, B and C, and E = I.
    pub fn riccati(a: M, b: DMatrix<f64>, c: DMatrix<f64>) -> Self {
        Self::new(Coefficients::Constant((a, b, c)))
    }

    /// The Lyapunov equation with constant A and C, and E = I: B has no columns.
    pub fn lyapunov(a: M, c: DMatrix<f64>) -> Self {
        Self::riccati(a, DMatrix::zeros(c.ncols(), 0), c)
    }

    /// The equation whose A, B and C at time t are `matrices(t)`. Their shapes must not change.
    pub fn varying(matrices: impl Fn(f64) -> (M, DMatrix<f64>, DMatrix<f64>) + Send + Sync + 'a) -> Self {
        Self::new(Coefficients::Varying(Box::new(matrices)))
    }

    fn new(coefficients: Coefficients<'a, M>) -> Self {
        Self { coefficients, mass: None, scale: None, sign: 1.0 }
    }

    /// Sets the mass matrix E, which must be invertible.
    pub fn mass(self, e: M) -> Self {
        Self { mass: Some(e), ..self }
    }

    /// Multiplies A by `scale(t)`. Unlike [`varying`](Self::varying), this lets one sparse
    /// factorisation serve many steps.
    pub fn scale(self, scale: impl Fn(f64) -> f64 + Send + Sync + 'a) -> Self {
        Self { scale: Some(Box::new(scale)), ..self }
    }

    /// Makes the left side −Eᵀ X′ E, as in optimal control. Solve it from the final time, with
    /// `t1 < t0`: that is its stable direction.
    pub fn backward(self) -> Self {
        Self { sign: -1.0, ..self }
    }

    pub(super) fn is_constant(&self) -> bool {
        self.scale.is_none() && !self.has_varying_matrices()
    }

    pub(super) fn has_varying_matrices(&self) -> bool {
        matches!(self.coefficients, Coefficients::Varying(_))
    }

    pub(super) fn scale_at(&self, t: f64) -> Result<f64, ErrorKind> {
        let scale = self.scale.as_ref().map_or(1.0, |scale| scale(t));
        if scale.is_finite() {
            Ok(scale)
        } else {
            Err(ErrorKind::BadArgument("the scale of A is NaN or infinite"))
        }
    }

    /// The coefficients at t. Matrices equal to the `known` ones are shared with them, so that their terms merge.
    pub(super) fn at(
        &self,
        t: f64,
        known: Option<&Rc<System<M>>>,
        prepare: Prepare<M>,
    ) -> Result<Frozen<M>, ErrorKind>
    where
        M: PartialEq,
    {
        let scale = self.scale_at(t)?;
        let system = match (&self.coefficients, known) {
            (Coefficients::Constant(_), Some(known)) => known.clone(),
            (Coefficients::Constant((a, b, c)), None) => Rc::new(prepare(a, b, c)?),
            (Coefficients::Varying(matrices), known) => {
                let (a, b, c) = matrices(t);
                let new = prepare(&a, &b, &c)?;
                match known {
                    Some(old) if (old.b.shape(), old.ct.shape()) != (new.b.shape(), new.ct.shape()) => {
                        return Err(ErrorKind::ShapeMismatch("B and C must keep their shapes in time"));
                    }
                    Some(old) if old.a == new.a && old.b == new.b && old.ct == new.ct => old.clone(),
                    _ => Rc::new(new),
                }
            }
        };
        Ok(Frozen { system, scale })
    }
}
