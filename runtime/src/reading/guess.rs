//! Lets rustc tell whether a value has the type that the macro took it to have, without an error if it has not.
//!
//! Each question is a method with two definitions. rustc prefers the one that takes its receiver as it
//! stands, which exists only if the answer is yes. The other takes a reference, and exists for every type.

use core::marker::PhantomData;
use core::ops::BitAnd;

use nalgebra::{Complex, Matrix};

use super::Leaf;
use super::layout::Fixed;

/// An answer that is a type, so that it can be had without running anything.
pub trait Verdict {
    /// The answer.
    const HOLDS: bool;
}

/// The guess is right.
#[derive(Clone, Copy)]
pub struct Yes;
/// The guess is wrong.
#[derive(Clone, Copy)]
pub struct No;

impl Verdict for Yes {
    const HOLDS: bool = true;
}

impl Verdict for No {
    const HOLDS: bool = false;
}

impl<V> BitAnd<V> for Yes {
    type Output = V;
    #[inline(always)]
    fn bitand(self, other: V) -> V {
        other
    }
}

impl<V> BitAnd<V> for No {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, _: V) -> Self {
        self
    }
}

/// The verdict that `code` would give. It is not run.
#[inline(always)]
pub fn holds<T, V: Verdict>(_code: impl FnOnce() -> (T, V)) -> bool {
    V::HOLDS
}

/// An argument for code that is not run.
pub fn never<T>() -> T {
    unreachable!("only the type of this code is used")
}

/// Makes every value that is tied to one marker have one type.
#[inline(always)]
pub fn tie<T>(_marker: PhantomData<T>, _value: &T) {}

/// Wraps a macro of the user's in a closure, so that a `return` in it is a compile error with this name.
pub struct MacroMustNotReturn<T>(pub T);

/// A `U` that the macro took for a `T`.
pub struct Guess<'a, T, U: ?Sized>(&'a U, PhantomData<T>);

impl<'a, T, U: ?Sized> Guess<'a, T, U> {
    /// The guess at this value.
    #[inline(always)]
    pub fn new(value: &'a U) -> Self {
        Self(value, PhantomData)
    }
}

/// These come first, and so settle a type that inference has left open.
impl<T: Copy> Guess<'_, T, T> {
    /// The value.
    #[inline(always)]
    pub fn __take(self) -> (T, Yes) {
        (*self.0, Yes)
    }

    /// The value.
    #[inline(always)]
    pub fn __insist(self) -> (T, Yes) {
        self.__take()
    }
}

/// A leaf's value as a `T`, for a variable of the type `U`.
pub struct Kept<T, U>(T, PhantomData<U>);

impl<T, U> Kept<T, U> {
    /// From the value.
    #[inline(always)]
    pub fn new(value: T) -> Self {
        Self(value, PhantomData)
    }
}

impl<T> Kept<T, T> {
    /// The value.
    #[inline(always)]
    pub fn __restore(self) -> T {
        self.0
    }
}

/// A parameter that the function takes by value.
pub struct Argument<'a, T>(pub &'a T);

impl<T: Clone> Argument<'_, T> {
    /// A clone.
    #[inline(always)]
    pub fn __pass(self) -> T {
        self.0.clone()
    }
}

/// Learns the type of what the macro took for a constructor of nalgebra's.
pub struct Witness<U>(PhantomData<U>);

impl<U> Clone for Witness<U> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<U> Copy for Witness<U> {}

impl<U> Witness<U> {
    /// One that has seen nothing.
    #[inline(always)]
    #[expect(clippy::new_without_default, reason = "only generated code makes one")]
    pub fn new() -> Self {
        Self(PhantomData)
    }

    /// The value.
    #[inline(always)]
    pub fn see(self, value: U) -> U {
        value
    }
}

impl<T, R, C, S> Witness<Matrix<T, R, C, S>> {
    /// It is.
    #[inline(always)]
    pub fn __is_ours(self) -> Yes {
        Yes
    }
}

impl<T> Witness<Complex<T>> {
    /// It is.
    #[inline(always)]
    pub fn __is_ours(self) -> Yes {
        Yes
    }
}

/// The later choices of each method.
pub mod by_type {
    pub use super::{Converts as _, Fails as _, Foreign as _, Insists as _, Lends as _, Unused as _};
}

/// A guess that is right but for a reference, a view, or a real in place of a complex number.
pub trait Converts<T> {
    /// The value.
    fn __take(self) -> (T, Yes);
}

impl<T, U: Leaf<T>> Converts<T> for Guess<'_, T, U> {
    #[inline(always)]
    fn __take(self) -> (T, Yes) {
        (self.0.value(), Yes)
    }
}

/// A guess that is wrong.
pub trait Fails<T> {
    /// A value that is never used.
    fn __take(&self) -> (T, No);
}

impl<T: Fixed, U: ?Sized> Fails<T> for Guess<'_, T, U> {
    #[inline(always)]
    fn __take(&self) -> (T, No) {
        (T::UNDEFINED, No)
    }
}

/// A guess that must be right, because the solver cannot do without it.
pub trait Insists<T, U> {
    /// The value.
    fn __insist(self) -> (T, Yes)
    where
        U: Leaf<T>;
}

impl<T, U> Insists<T, U> for Guess<'_, T, U> {
    #[inline(always)]
    fn __insist(self) -> (T, Yes)
    where
        U: Leaf<T>,
    {
        (self.0.value(), Yes)
    }
}

/// A kept value of the wrong type, which shows that the reading is not used.
pub trait Unused<U> {
    /// It is never called.
    fn __restore(&self) -> U {
        never()
    }
}

impl<T, U> Unused<U> for Kept<T, U> {}

/// A parameter that cannot be cloned.
pub trait Lends<'a, T> {
    /// A reference.
    fn __pass(&self) -> &'a T;
}

impl<'a, T> Lends<'a, T> for Argument<'a, T> {
    #[inline(always)]
    fn __pass(&self) -> &'a T {
        self.0
    }
}

/// A constructor of another library.
pub trait Foreign {
    /// It is not.
    #[inline(always)]
    fn __is_ours(&self) -> No {
        No
    }
}

impl<U> Foreign for Witness<U> {}
