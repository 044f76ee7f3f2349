//! Lets rustc check the shape that the macro took a leaf to have.

use nalgebra::{Complex, Const, Matrix, RawStorage, SMatrix};

use crate::scalar::Scalar;

/// A value that can stand for a `T`: a `T`, a reference or view, or a real where `T` is complex.
#[diagnostic::on_unimplemented(
    message = "the macro cannot see into this expression, and took it for `{T}`",
    label = "this is `{Self}`",
    note = "bind it first with its type, as in `let a: Matrix2<f64> = …;`"
)]
pub trait Leaf<T> {
    /// The value.
    fn value(&self) -> T;
}

macro_rules! scalar_leaf {
    ($($from:ty => $to:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Leaf<$to> for $from {
            #[inline(always)]
            fn value(&self) -> $to {
                (*self).into()
            }
        }
    )*};
}
scalar_leaf!(f32 => f32, f32 => Complex<f32>, Complex<f32> => Complex<f32>);
scalar_leaf!(f64 => f64, f64 => Complex<f64>, Complex<f64> => Complex<f64>);

#[diagnostic::do_not_recommend]
impl<T, L: Leaf<T>> Leaf<T> for &L {
    #[inline(always)]
    fn value(&self) -> T {
        L::value(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T, L: Leaf<T>, const N: usize> Leaf<[T; N]> for [L; N] {
    #[inline(always)]
    fn value(&self) -> [T; N] {
        self.each_ref().map(L::value)
    }
}

#[diagnostic::do_not_recommend]
impl<T, L, S, const R: usize, const C: usize> Leaf<SMatrix<T, R, C>> for Matrix<L, Const<R>, Const<C>, S>
where
    T: Scalar,
    L: Leaf<T> + Scalar,
    S: RawStorage<L, Const<R>, Const<C>>,
{
    #[inline(always)]
    fn value(&self) -> SMatrix<T, R, C> {
        self.map(|entry| entry.value())
    }
}
