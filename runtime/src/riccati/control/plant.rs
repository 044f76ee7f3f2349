//! The matrices of a linear-quadratic problem at one time, checked and turned into the paper's A.

use nalgebra::{DimAdd, OMatrix};

use super::coefficient::Coefficient;
use crate::error::ErrorKind;
use crate::linalg::{Lu, Mat, Mirror, Size, Square, is_positive_definite, pivots_are_positive};
use crate::riccati::symmetry::Symmetry;
use crate::scalar::{Real, larger};

pub const SYMMETRIC: Symmetry = Symmetry { mirror: Mirror::Transpose, asserted: true };

/// A number of states. The paper's A has twice as many rows.
pub trait States: Size + DimAdd<Self, Output: Size> {}

impl<N: Size + DimAdd<N, Output: Size>> States for N {}

/// Twice the number of states.
pub type Twice<N> = <N as DimAdd<N>>::Output;
/// Constant A, B, Q and R, where B has `ROWS` and `COLS`.
pub type Constant<T, N, U, ROWS, COLS> =
    (OMatrix<T, N, N>, OMatrix<T, ROWS, COLS>, OMatrix<T, N, N>, OMatrix<T, U, U>);

/// The source of a [`Plant`] at each time.
pub trait Model<T: Real, N: Size, U: Size> {
    /// Whether it does not change with time.
    const CONSTANT: bool;

    /// The matrices at time `t`.
    fn plant(&self, t: T) -> Plant<T, N, U>;
}

/// ẋ = A·x + B·u with the running cost xᵀQx + 2·xᵀSu + uᵀRu.
pub struct Plant<T: Real, N: Size, U: Size> {
    pub(super) a: Square<T, N>,
    pub(super) b: Mat<T, N, U>,
    pub(super) q: Square<T, N>,
    pub(super) r: Square<T, U>,
    pub(super) s: Option<Mat<T, N, U>>,
    /// −1 for a filter, whose equation is that of its dual regulator with time reversed.
    pub(super) sign: T,
}

impl<T: Real, N: Size, U: Size, A, B, Q, R> Model<T, N, U> for (A, B, Q, R)
where
    A: Coefficient<T, N, N>,
    B: Coefficient<T, N, U>,
    Q: Coefficient<T, N, N>,
    R: Coefficient<T, U, U>,
{
    const CONSTANT: bool = A::CONSTANT && B::CONSTANT && Q::CONSTANT && R::CONSTANT;

    fn plant(&self, t: T) -> Plant<T, N, U> {
        Plant { a: self.0.at(t), b: self.1.at(t), q: self.2.at(t), r: self.3.at(t), s: None, sign: T::one() }
    }
}

impl<T: Real, N: Size, U: Size, M: Model<T, N, U>, S: Coefficient<T, N, U>> Model<T, N, U> for (M, S) {
    const CONSTANT: bool = M::CONSTANT && S::CONSTANT;

    fn plant(&self, t: T) -> Plant<T, N, U> {
        Plant { s: Some(self.1.at(t)), ..self.0.plant(t) }
    }
}

impl<T: Real, N: States, U: Size> Plant<T, N, U> {
    /// The factors of R, if the matrices fit `n` states and each other.
    fn checked(&self, n: N) -> Result<Lu<T, U>, ErrorKind> {
        let Self { a, b, q, r, s, .. } = self;
        let u = r.rows();
        let wrong = [
            (
                n.value() == 0 || (a.rows(), a.cols()) != (n, n),
                "A must be square, and of the size of the state",
            ),
            (u.value() == 0 || r.cols() != u, "R must be square"),
            ((b.rows(), b.cols()) != (n, u), "B, or a filter's C, must fit A and R"),
            ((q.rows(), q.cols()) != (n, n), "Q must have the size of A"),
            (
                s.as_ref().is_some_and(|s| (s.rows(), s.cols()) != (n, u)),
                "the cross term must have the size of B",
            ),
        ];
        Err(if let Some(&(_, text)) = wrong.iter().find(|(wrong, _)| *wrong) {
            ErrorKind::ShapeMismatch(text)
        } else if !(q.is_finite() && r.is_finite()) {
            ErrorKind::NonFinite
        } else if !SYMMETRIC.holds(n.value(), |i, j| q[(i, j)]) {
            ErrorKind::NotSymmetric("Q")
        } else if !SYMMETRIC.holds(u.value(), |i, j| r[(i, j)]) {
            ErrorKind::NotSymmetric("R")
        } else if !is_positive_definite(r) {
            ErrorKind::NotPositiveDefinite("R")
        } else {
            return Lu::new(r.clone()).map_err(|_| ErrorKind::NotPositiveDefinite("R"));
        })
    }

    /// (Ā, −B·R⁻¹·Bᵀ; −Q̄, −Āᵀ), with Ā = A − B·R⁻¹·Sᵀ and Q̄ = Q − S·R⁻¹·Sᵀ.
    pub(super) fn hamiltonian(&self, n: N) -> Result<Square<T, Twice<N>>, ErrorKind> {
        let (r, minus) = (self.checked(n)?, -T::one());
        let (mut a, mut q, mut g) =
            (self.a.clone(), self.q.clone(), self.b.times(&r.solve(self.b.transposed())));
        if let Some(s) = &self.s {
            let feedback = r.solve(s.transposed()).scaled(minus);
            a.add_product(&self.b, &feedback);
            q.add_product(s, &feedback);
        }
        if q.is_finite() && !is_semidefinite(q.clone(), &self.q) {
            return Err(ErrorKind::BadArgument(match self.s {
                Some(_) => "Q − S·R⁻¹·Sᵀ, with S the cross term, is not positive semidefinite",
                None => "Q is not positive semidefinite",
            }));
        }
        let (size, mut whole) = (n.value(), Square::zeros(n.add(n), n.add(n)));
        SYMMETRIC.mirror.symmetrise(size, q.entries_mut());
        SYMMETRIC.mirror.symmetrise(size, g.entries_mut());
        whole.set_block(0, 0, &a.scaled(minus));
        whole.set_block(0, size, &g);
        whole.set_block(size, 0, &q);
        whole.set_block(size, size, &a.transposed());
        Ok(whole.scaled(-self.sign))
    }

    /// R⁻¹·(Bᵀ·P + Sᵀ).
    pub(super) fn gain(&self, n: N, p: &Square<T, N>) -> Result<Mat<T, U, N>, ErrorKind> {
        let r = self.checked(n)?;
        if (p.rows(), p.cols()) != (n, n) {
            return Err(ErrorKind::ShapeMismatch("P must have the size of A"));
        }
        let mut sum = self.s.as_ref().map_or_else(|| self.b.zeroed(), Mat::clone).transposed();
        sum.add_product(&self.b.transposed(), p);
        Some(r.solve(sum)).filter(Mat::is_finite).ok_or(ErrorKind::NonFinite)
    }
}

/// Whether `a` has no negative eigenvalue, but for the rounding in making it from `source`.
pub fn is_semidefinite<T: Real, N: Size>(a: Square<T, N>, source: &Square<T, N>) -> bool {
    let largest = (0..a.rows().value()).map(|i| source[(i, i)].abs()).fold(T::min_positive_value(), larger);
    let floor = larger(T::of(64.0) * T::epsilon() * largest, T::min_positive_value());
    pivots_are_positive(a, |i| SYMMETRIC.slack::<T>() * source[(i, i)].abs() + floor)
}
