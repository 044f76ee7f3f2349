//! A general system y′ = f(t, y) of fixed size.

use nalgebra::Const;
use num_traits::Float;

use crate::linalg::{Mat, Square};
use crate::scalar::{Real, Scalar, State, larger};

/// The right-hand side on the `N` entries of a state, column by column.
pub trait System<const N: usize> {
    /// The type of each entry.
    type Scalar: Scalar;

    /// f(t, y).
    fn rhs(&self, t: <Self::Scalar as Scalar>::Real, y: &[Self::Scalar; N]) -> [Self::Scalar; N];

    /// ∂f/∂y, by forward differences unless the macro could take it symbolically.
    fn jacobian(
        &self,
        t: <Self::Scalar as Scalar>::Real,
        y: &[Self::Scalar; N],
    ) -> Square<Self::Scalar, Const<N>> {
        difference_jacobian(self, t, y)
    }
}

/// Column j is (f(t, y + ξ eⱼ) − f(t, y))/ξ (Alexander, (2.11)).
pub fn difference_jacobian<T: Scalar, S: System<N, Scalar = T> + ?Sized, const N: usize>(
    system: &S,
    t: T::Real,
    y: &[T; N],
) -> Square<T, Const<N>> {
    let base = system.rhs(t, y);
    let mut jacobian = Mat::zeros(Const, Const);
    for j in 0..N {
        let mut moved = *y;
        moved[j] += T::lift(T::Real::epsilon().sqrt() * larger(y[j].size(), T::Real::of(1e-5)));
        let slope = (moved[j] - y[j]).inverted();
        for (i, value) in system.rhs(t, &moved).into_iter().enumerate() {
            jacobian[(i, j)] = (value - base[i]) * slope;
        }
    }
    jacobian
}

/// The entries of a state that has `N` of them.
#[inline(always)]
pub fn to_entries<X: State, const N: usize>(state: &X) -> [X::Scalar; N] {
    core::array::from_fn(|i| state.entries()[i])
}

/// `blank` with these entries.
#[inline(always)]
pub fn from_entries<X: State, const N: usize>(mut blank: X, entries: &[X::Scalar; N]) -> X {
    blank.entries_mut().copy_from_slice(entries);
    blank
}
