//! What an equation is solved for.

use nalgebra::{Complex, Dim, IsContiguous, Matrix, Matrix1, RawStorageMut};

use crate::scalar::Scalar;

/// What an equation is solved for: a scalar, an array of scalars, or an owned nalgebra matrix.
pub trait State: Clone {
    /// The type of each entry.
    type Scalar: Scalar;

    /// Rows and columns.
    #[doc(hidden)]
    fn dimensions(&self) -> (usize, usize);
    /// The entries, column by column.
    #[doc(hidden)]
    fn entries(&self) -> &[Self::Scalar];
    #[doc(hidden)]
    fn entries_mut(&mut self) -> &mut [Self::Scalar];
}

/// What a solve may start from: a state, or a plain number in place of a 1×1 matrix.
#[diagnostic::on_unimplemented(message = "this solver's state is `{Self}`, and it cannot start from `{X}`")]
pub trait StartsFrom<X> {
    #[doc(hidden)]
    fn starting(start: X) -> Self;
}

impl<X> StartsFrom<X> for X {
    #[inline(always)]
    fn starting(start: X) -> X {
        start
    }
}

impl<T: Scalar> StartsFrom<T> for Matrix1<T> {
    fn starting(start: T) -> Self {
        Self::new(start)
    }
}

macro_rules! scalar_state {
    ($($scalar:ty),*) => {$(
        impl State for $scalar {
            type Scalar = Self;

            fn dimensions(&self) -> (usize, usize) {
                (1, 1)
            }
            fn entries(&self) -> &[Self] {
                core::slice::from_ref(self)
            }
            fn entries_mut(&mut self) -> &mut [Self] {
                core::slice::from_mut(self)
            }
        }
    )*};
}
scalar_state!(f32, f64, Complex<f32>, Complex<f64>);

impl<T: Scalar, const N: usize> State for [T; N] {
    type Scalar = T;

    fn dimensions(&self) -> (usize, usize) {
        (N, 1)
    }
    fn entries(&self) -> &[T] {
        self
    }
    fn entries_mut(&mut self) -> &mut [T] {
        self
    }
}

impl<T: Scalar, R: Dim, C: Dim, S> State for Matrix<T, R, C, S>
where
    S: RawStorageMut<T, R, C> + IsContiguous + Clone,
{
    type Scalar = T;

    fn dimensions(&self) -> (usize, usize) {
        self.shape()
    }
    fn entries(&self) -> &[T] {
        self.as_slice()
    }
    fn entries_mut(&mut self) -> &mut [T] {
        self.as_mut_slice()
    }
}
