//! The matrices of a linear-quadratic problem at one time, checked and turned into the paper's A.

use nalgebra::{DimAdd, OMatrix};

use super::coefficient::Coefficient;
use crate::error::ErrorKind;
use crate::linalg::{Dimension, Lu, Mat, Square, is_positive_definite, pivots_are_positive};
use crate::riccati::symmetry::SYMMETRIC;
use crate::scalar::{Real, Scalar, larger};

pub const SHAPE_OF_A: &str = "A must be square, and of the size of the state";

/// A number of states. The paper's A has twice as many rows.
pub trait States: Dimension + DimAdd<Self, Output: Dimension> {}

impl<N: Dimension + DimAdd<N, Output: Dimension>> States for N {}

/// Twice the number of states.
pub type Twice<N> = <N as DimAdd<N>>::Output;
/// Constant A, B, Q and R, where B has `ROWS` and `COLS`.
pub type Constant<T, N, U, ROWS, COLS> =
    (OMatrix<T, N, N>, OMatrix<T, ROWS, COLS>, OMatrix<T, N, N>, OMatrix<T, U, U>);

/// The source of a [`Plant`] at each time.
pub trait Model<T: Real, N: Dimension, U: Dimension> {
    /// Whether it does not change with time.
    const CONSTANT: bool;
    /// Whether Q, R and S do not.
    const HAS_CONSTANT_WEIGHTS: bool;
    /// Whether B does not.
    const HAS_CONSTANT_INPUT: bool;

    /// The matrices at time `t`.
    fn plant(&self, t: T) -> Plant<T, N, U>;
    /// A alone.
    fn dynamics(&self, t: T) -> Square<T, N>;
}

/// ẋ = A·x + B·u with the running cost xᵀQx + 2·xᵀSu + uᵀRu.
#[derive(Clone)]
pub struct Plant<T: Real, N: Dimension, U: Dimension> {
    pub(super) a: Square<T, N>,
    pub(super) b: Mat<T, N, U>,
    pub(super) q: Square<T, N>,
    pub(super) r: Square<T, U>,
    pub(super) s: Option<Mat<T, N, U>>,
    /// −1 for a filter, whose equation is that of its dual regulator with time reversed.
    pub(super) sign: T,
}

impl<T: Real, N: Dimension, U: Dimension, A, B, Q, R> Model<T, N, U> for (A, B, Q, R)
where
    A: Coefficient<T, N, N>,
    B: Coefficient<T, N, U>,
    Q: Coefficient<T, N, N>,
    R: Coefficient<T, U, U>,
{
    const CONSTANT: bool = A::CONSTANT && B::CONSTANT && Q::CONSTANT && R::CONSTANT;
    const HAS_CONSTANT_WEIGHTS: bool = Q::CONSTANT && R::CONSTANT;
    const HAS_CONSTANT_INPUT: bool = B::CONSTANT;

    fn dynamics(&self, t: T) -> Square<T, N> {
        self.0.at(t)
    }

    fn plant(&self, t: T) -> Plant<T, N, U> {
        Plant { a: self.0.at(t), b: self.1.at(t), q: self.2.at(t), r: self.3.at(t), s: None, sign: T::one() }
    }
}

impl<T: Real, N: Dimension, U: Dimension, M: Model<T, N, U>, S: Coefficient<T, N, U>> Model<T, N, U>
    for (M, S)
{
    const CONSTANT: bool = M::CONSTANT && S::CONSTANT;
    const HAS_CONSTANT_WEIGHTS: bool = M::HAS_CONSTANT_WEIGHTS && S::CONSTANT;
    const HAS_CONSTANT_INPUT: bool = M::HAS_CONSTANT_INPUT;

    fn dynamics(&self, t: T) -> Square<T, N> {
        self.0.dynamics(t)
    }

    fn plant(&self, t: T) -> Plant<T, N, U> {
        Plant { s: Some(self.1.at(t)), ..self.0.plant(t) }
    }
}

impl<T: Real, N: States, U: Dimension> Plant<T, N, U> {
    /// Refuses matrices that do not fit `n` states and each other. The values of `known` weights have passed before.
    fn check(&self, n: N, known: bool) -> Result<(), ErrorKind> {
        let Self { a, b, q, r, s, .. } = self;
        let u = r.rows();
        let wrong = [
            (n.count() == 0 || (a.rows(), a.cols()) != (n, n), SHAPE_OF_A),
            (u.count() == 0 || r.cols() != u, "R must be square"),
            ((b.rows(), b.cols()) != (n, u), "B, or a filter's C, must fit A and R"),
            ((q.rows(), q.cols()) != (n, n), "Q must have the size of A"),
            (
                s.as_ref().is_some_and(|s| (s.rows(), s.cols()) != (n, u)),
                "the cross term must have the size of B",
            ),
        ];
        Err(if let Some(&(_, text)) = wrong.iter().find(|(wrong, _)| *wrong) {
            ErrorKind::ShapeMismatch(text)
        } else if known {
            return Ok(());
        } else if !(q.is_finite() && r.is_finite()) {
            ErrorKind::NonFinite
        } else if !SYMMETRIC.holds(n.count(), |i, j| q[(i, j)]) {
            ErrorKind::NotSymmetric("Q")
        } else if !SYMMETRIC.holds(u.count(), |i, j| r[(i, j)]) {
            ErrorKind::NotSymmetric("R")
        } else if !is_positive_definite(r) {
            ErrorKind::NotPositiveDefinite("R")
        } else {
            return Ok(());
        })
    }

    /// (Ā, −B·R⁻¹·Bᵀ; −Q̄, −Āᵀ), with Ā = A − B·R⁻¹·Sᵀ and Q̄ = Q − S·R⁻¹·Sᵀ.
    ///
    /// The products are those of factors, so that they keep their rank if R is nearly singular.
    pub(super) fn hamiltonian<W: Scalar<Real = T>>(
        &self,
        n: N,
        known: bool,
    ) -> Result<Square<W, Twice<N>>, ErrorKind> {
        self.check(n, known)?;
        let (r, minus) = (Ldl::new(self.r.map(W::lift)), -T::one());
        let (mut a, mut q, [b, weighted]) = (self.a.map(W::lift), self.q.map(W::lift), r.halves(&self.b));
        let mut g = b.transposed().times(&weighted);
        if let Some(s) = &self.s {
            let [s, weighted] = r.halves(s);
            a.add_product(&b.transposed(), &weighted.scaled(minus));
            q.add_product(&s.transposed(), &weighted.scaled(minus));
        }
        if !known && q.is_finite() && !is_semidefinite(q.map(|entry| entry.parts().re), &self.q) {
            return Err(ErrorKind::BadArgument(match self.s {
                Some(_) => "Q − S·R⁻¹·Sᵀ, with S the cross term, is not positive semidefinite",
                None => "Q is not positive semidefinite",
            }));
        }
        let (size, mut whole) = (n.count(), Square::zeros(n.add(n), n.add(n)));
        SYMMETRIC.involution.symmetrise(size, q.entries_mut());
        SYMMETRIC.involution.symmetrise(size, g.entries_mut());
        whole.set_block(0, size, &g.scaled(-self.sign));
        whole.set_block(size, 0, &q.scaled(-self.sign));
        add_dynamics(&mut whole, self.sign, &a);
        Ok(whole)
    }

    /// R⁻¹·(Bᵀ·`costate` + Sᵀ·`state`). For P and I that is the gain. Weights that are `known` have passed before.
    pub(super) fn feedback<C: Dimension>(
        &self,
        n: N,
        known: bool,
        costate: &Mat<T, N, C>,
        state: &Mat<T, N, C>,
    ) -> Result<Mat<T, U, C>, ErrorKind> {
        self.check(n, known)?;
        let r = Lu::new(self.r.clone()).map_err(|_| ErrorKind::NotPositiveDefinite("R"))?;
        if (costate.rows(), costate.cols()) != (n, state.cols()) {
            return Err(ErrorKind::ShapeMismatch("P must have the size of A"));
        }
        let mut sum = self.b.transposed().times(costate);
        self.s.iter().for_each(|s| sum.add_product(&s.transposed(), state));
        Some(r.solve(sum)).filter(Mat::is_finite).ok_or(ErrorKind::NonFinite)
    }
}

/// whole += sign·(a, 0; 0, −aᵀ).
#[inline]
pub(super) fn add_dynamics<W: Scalar, N: Dimension, D: Dimension>(
    whole: &mut Square<W, D>,
    sign: W::Real,
    a: &Square<W, N>,
) {
    let size = a.rows().count();
    for i in 0..size {
        for j in 0..size {
            whole[(i, j)] += a[(i, j)].scaled(sign);
            whole[(size + i, size + j)] -= a[(j, i)].scaled(sign);
        }
    }
}

/// R = L·D·Lᵀ, with D on the diagonal and L below it.
struct Ldl<W: Scalar, U: Dimension>(Square<W, U>);

impl<W: Scalar, U: Dimension> Ldl<W, U> {
    fn new(mut r: Square<W, U>) -> Self {
        for k in 0..r.rows().count() {
            for i in (k + 1..r.rows().count()).rev() {
                let multiplier = r[(i, k)] / r[(k, k)];
                (k + 1..=i).for_each(|j| r[(i, j)] = r[(i, j)] - multiplier * r[(j, k)]);
                r[(i, k)] = multiplier;
            }
        }
        Self(r)
    }

    /// L⁻¹·Bᵀ and D⁻¹·L⁻¹·Bᵀ.
    fn halves<N: Dimension>(&self, b: &Mat<W::Real, N, U>) -> [Mat<W, U, N>; 2] {
        let (mut half, (inputs, states)) = (b.transposed().map(W::lift), (b.cols(), b.rows()));
        for (i, k) in (0..inputs.count()).flat_map(|i| (0..i).map(move |k| (i, k))) {
            (0..states.count()).for_each(|j| half[(i, j)] = half[(i, j)] - self.0[(i, k)] * half[(k, j)]);
        }
        let weighted = Mat::from_fn(inputs, states, |i, j| half[(i, j)] / self.0[(i, i)]);
        [half, weighted]
    }
}

/// Whether `a` has no negative eigenvalue, but for the rounding in making it from `source`.
pub fn is_semidefinite<T: Real, N: Dimension>(a: Square<T, N>, source: &Square<T, N>) -> bool {
    let largest = (0..a.rows().count()).map(|i| source[(i, i)].abs()).fold(T::min_positive_value(), larger);
    let floor = larger(T::of(64.0) * T::epsilon() * largest, T::min_positive_value());
    pivots_are_positive(a, |i| SYMMETRIC.slack::<T>() * source[(i, i)].abs() + floor)
}
