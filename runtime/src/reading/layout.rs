//! The size of a state as constants, for a type whose spelling does not tell the macro.

use core::marker::PhantomData;

use nalgebra::{ArrayStorage, Complex, Const, SMatrix};

use crate::linalg::{Mat, Square};
use crate::scalar::Scalar;
use crate::state::State;
use crate::system::{from_entries, to_entries};

/// A state of a fixed size.
pub trait Fixed: State + Copy {
    /// Its size.
    const LAYOUT: Layout;
    /// Every entry is NaN.
    const UNDEFINED: Self;
    /// The state with rows and columns exchanged.
    type Transposed: State<Scalar = Self::Scalar>;
}

/// The type of a state's entries.
pub type Entry<X> = <X as State>::Scalar;
/// A state with its rows and columns exchanged.
pub type Transposed<X> = <X as Fixed>::Transposed;

macro_rules! scalars {
    ($($real:ident),*) => {$(
        scalars!(@one $real, $real::NAN);
        scalars!(@one Complex<$real>, Complex::new($real::NAN, $real::NAN));
    )*};
    (@one $scalar:ty, $undefined:expr) => {
        impl Fixed for $scalar {
            const LAYOUT: Layout = Layout::of::<Self>(1, 1);
            const UNDEFINED: Self = $undefined;
            type Transposed = Self;
        }
    };
}
scalars!(f32, f64);

impl<T: Scalar + Fixed, const N: usize> Fixed for [T; N] {
    const LAYOUT: Layout = Layout::of::<T>(N, 1);
    const UNDEFINED: Self = [T::UNDEFINED; N];
    type Transposed = SMatrix<T, 1, N>;
}

impl<T: Scalar + Fixed, const R: usize, const C: usize> Fixed for SMatrix<T, R, C> {
    const LAYOUT: Layout = Layout::of::<T>(R, C);
    const UNDEFINED: Self = Self::from_array_storage(ArrayStorage([[T::UNDEFINED; R]; C]));
    type Transposed = SMatrix<T, C, R>;
}

/// The size of a state. Its methods fail at compile time, with a message for the user.
#[derive(Clone, Copy)]
pub struct Layout {
    /// The rows.
    pub rows: usize,
    /// The columns.
    pub cols: usize,
    complex: bool,
    /// The bytes of a real number.
    bytes: usize,
}

impl Layout {
    const fn of<T: Scalar>(rows: usize, cols: usize) -> Self {
        Self { rows, cols, complex: T::COMPLEX, bytes: size_of::<T::Real>() }
    }

    /// The layout of a state that goes with this type of time.
    #[track_caller]
    pub const fn new(state: Option<Self>, time: Option<Self>) -> Self {
        let Some(state) = state else {
            panic!(
                "this type cannot be a state; use a float, a `Complex`, or an array or a fixed-size matrix of them, \
                 from `anadromic::nalgebra` and not from another version of nalgebra"
            )
        };
        assert!(state.entries() > 0, "a state must have at least one entry");
        assert!(
            matches!(time, Some(time) if time.reals() == 1 && time.bytes == state.bytes),
            "the first argument is time; make it `f64` or `f32`, like the entries of the state"
        );
        state
    }

    /// Rows times columns.
    pub const fn entries(self) -> usize {
        self.rows * self.cols
    }

    /// The real numbers in the state.
    pub const fn reals(self) -> usize {
        self.entries() * (1 + self.complex as usize)
    }

    /// Refuses more entries than `most`.
    #[track_caller]
    pub const fn entries_within(self, most: usize, message: &str) -> Self {
        assert!(self.entries() <= most, "{}", message);
        self
    }

    /// Refuses more rows and columns together than `most`.
    #[track_caller]
    pub const fn sides_within(self, most: usize, message: &str) -> Self {
        assert!(self.rows + self.cols <= most, "{}", message);
        self
    }

    /// Refuses a state that is not square.
    #[track_caller]
    pub const fn square(self) -> Self {
        assert!(self.rows == self.cols, "X is not square; remove `symmetric` or `hermitian`");
        self
    }

    /// Refuses an A that does not have diagonal blocks of these sizes. Zero stands for the rest.
    #[track_caller]
    pub const fn splits(self, m: usize, n: usize) -> Self {
        let fits = if m == 0 || n == 0 { m + n < self.rows } else { m + n == self.rows };
        assert!(
            fits && self.rows == self.cols,
            "the function returns A(t); make it a square matrix of m + n rows"
        );
        self
    }
}

/// Asks whether `X` can be a state.
pub struct Of<X>(PhantomData<X>);

impl<X: Fixed> Of<X> {
    /// It can.
    pub const LAYOUT: Option<Layout> = Some(X::LAYOUT);
}

/// The answer for every other type.
pub trait NoState {
    /// It cannot.
    const LAYOUT: Option<Layout> = None;
}

impl<X> NoState for Of<X> {}

/// `X`, unless the constant fails to compile. rustc then reports nothing more about this type.
pub type Given<X, const N: usize> = <Const<N> as Then<X>>::Type;

/// See [`Given`].
pub trait Then<X> {
    /// `X`.
    type Type;
}

impl<X, const N: usize> Then<X> for Const<N> {
    type Type = X;
}

/// The entries of what a `function` gives for the state with the entries `y`. It is also given an undefined state.
#[inline(always)]
pub fn evaluate<X: Fixed, const N: usize>(
    y: &[X::Scalar; N],
    function: impl FnOnce(X, X) -> X,
) -> [X::Scalar; N] {
    to_entries(&function(from_entries(X::UNDEFINED, y), X::UNDEFINED))
}

/// The matrix that a `function` gives. It is given an undefined one.
#[inline(always)]
pub fn evaluate_matrix<X: Fixed, const D: usize>(
    function: impl FnOnce(X) -> X,
) -> Square<X::Scalar, Const<D>> {
    let a = function(X::UNDEFINED);
    Mat::from_fn(Const, Const, |i, j| a.entries()[i + j * D])
}
