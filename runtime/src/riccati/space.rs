//! The scalar type and the sizes of an equation.

use core::marker::PhantomData;

use nalgebra::Const;

use crate::linalg::{Double, Mat, Size, Square};
use crate::scalar::{Real, Scalar};

/// X has `N` rows and `M` columns, and A has `D` = `M` + `N` of each.
pub trait Space: Copy + Send + Sync {
    /// The type of time.
    type Real: Real;
    /// The type of an entry.
    type Scalar: Scalar<Real = Self::Real>;
    /// The columns of X.
    type M: Size;
    /// The rows of X.
    type N: Size;
    /// The side of A.
    type D: Size;

    /// The columns of X.
    fn m(self) -> Self::M;
    /// The rows of X.
    fn n(self) -> Self::N;
    /// The side of A.
    fn d(self) -> Self::D;

    /// The same sizes, with entries of twice the precision.
    fn extended(self) -> Extended<Self> {
        Sizes::new(self.m(), self.n(), self.d())
    }
}

/// The one [`Space`]. The trait stands for its four parameters.
#[derive(Clone, Copy)]
pub struct Sizes<T, M, N, D>(M, N, D, PhantomData<T>);

/// Sizes known at compile time.
pub type Fixed<T, const M: usize, const N: usize, const D: usize> = Sizes<T, Const<M>, Const<N>, Const<D>>;
/// A matrix of the size of A.
pub type BlockMatrix<S> = Square<<S as Space>::Scalar, <S as Space>::D>;
/// A matrix of the size of X.
pub type Block<S> = Mat<<S as Space>::Scalar, <S as Space>::N, <S as Space>::M>;
/// The sizes of the entries of a [`Block`].
pub type Magnitudes<S> = Mat<<S as Space>::Real, <S as Space>::N, <S as Space>::M>;
/// A space in twice the precision.
pub type Extended<S> = Sizes<Double<<S as Space>::Scalar>, <S as Space>::M, <S as Space>::N, <S as Space>::D>;

impl<T, M, N, D> Sizes<T, M, N, D> {
    pub(crate) const fn new(m: M, n: N, d: D) -> Self {
        Self(m, n, d, PhantomData)
    }
}

impl<T, const M: usize, const N: usize, const D: usize> Default for Fixed<T, M, N, D> {
    fn default() -> Self {
        Self::new(Const, Const, Const)
    }
}

impl<T: Scalar, M: Size, N: Size, D: Size> Space for Sizes<T, M, N, D> {
    type Real = T::Real;
    type Scalar = T;
    type M = M;
    type N = N;
    type D = D;

    #[inline(always)]
    fn m(self) -> M {
        self.0
    }
    #[inline(always)]
    fn n(self) -> N {
        self.1
    }
    #[inline(always)]
    fn d(self) -> D {
        self.2
    }
}
/// The transpose of a basis (S; T) of the subspace, for which X = T·S⁻¹.
pub type Basis<S> = Mat<<S as Space>::Scalar, <S as Space>::M, <S as Space>::D>;
