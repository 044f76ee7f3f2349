//! A matrix that is constant, or a function of time.

use nalgebra::{Const, Matrix, RawStorage};

use crate::linalg::{Dimension, Mat};
use crate::scalar::Real;

/// A matrix of `R` rows and `C` columns, or a closure from time to one.
///
/// A 1×1 matrix may also be a plain number. A closure needs the type of its argument: `|t: f64| …`.
pub trait Coefficient<T: Real, R: Dimension, C: Dimension> {
    #[doc(hidden)]
    const CONSTANT: bool;
    #[doc(hidden)]
    fn at(&self, t: T) -> Mat<T, R, C>;
}

impl<T: Real, R: Dimension, C: Dimension, S: RawStorage<T, R, C>> Coefficient<T, R, C>
    for Matrix<T, R, C, S>
{
    const CONSTANT: bool = true;

    fn at(&self, _: T) -> Mat<T, R, C> {
        let (rows, cols) = self.shape_generic();
        Mat::from_fn(rows, cols, |i, j| self[(i, j)])
    }
}

macro_rules! number {
    ($($float:ty),*) => {$(
        impl Coefficient<$float, Const<1>, Const<1>> for $float {
            const CONSTANT: bool = true;

            fn at(&self, _: $float) -> Mat<$float, Const<1>, Const<1>> {
                Mat::from_rows([[*self]])
            }
        }
    )*};
}
number!(f32, f64);

impl<T: Real, R: Dimension, C: Dimension, M: Coefficient<T, R, C>, F: Fn(T) -> M> Coefficient<T, R, C> for F {
    const CONSTANT: bool = false;

    fn at(&self, t: T) -> Mat<T, R, C> {
        self(t).at(t)
    }
}
