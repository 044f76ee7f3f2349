//! What a solver must have room for, which depends on who chose its method.

use core::convert::Infallible;

/// The order of a step past which its interpolant gets no more terms.
pub const HIGHEST_ORDER: usize = 16;
/// The terms beyond the step's order. They hold what the highest jets add.
const SPARE_TERMS: usize = 6;

/// The most terms in the interpolant of a step of this order.
pub const fn terms(order: usize) -> usize {
    1 + SPARE_TERMS + if order < HIGHEST_ORDER { order } else { HIGHEST_ORDER }
}

/// Who chose the method.
pub trait Choice: Clone {
    /// Whether the solver may have done so. It then takes the exact flow, or may go over to implicit steps.
    const AUTOMATIC: bool;
    /// Whether the user may have.
    const NAMED: bool;
    /// Whether a solve may be repeated in twice the precision.
    const EXTENDS: bool;
    /// Room for what implicit steps keep.
    type Implicit<W>: Room<W>;
    /// Room for a solve in twice the precision.
    type Extended<W: Clone>: Room<W> + Clone;
    /// Room for the terms of an interpolant.
    type Terms<W>: AsRef<[Option<W>]> + AsMut<[Option<W>]>;

    /// That room, empty.
    fn terms<W>() -> Self::Terms<W>;
}

/// The kinds of step that a solver can reach. No code is compiled for the others.
#[derive(Clone, Copy)]
pub struct Kinds {
    /// The exact flow.
    pub exact: bool,
    /// A formula in the jets of A.
    pub formula: bool,
    /// A formula that is made of second-order steps.
    pub composed: bool,
    /// Radau's method.
    pub implicit: bool,
}

impl Kinds {
    /// Those of a choice `C`, for coefficients that are `constant`, are not, or may be either.
    pub const fn of<C: Choice>(constant: Option<bool>) -> Self {
        let (exact, implicit) = (!matches!(constant, Some(false)), !matches!(constant, Some(true)));
        Self {
            exact: C::AUTOMATIC && exact,
            formula: C::NAMED || implicit,
            composed: C::NAMED,
            implicit: C::AUTOMATIC && implicit,
        }
    }
}

/// The method is ours to choose, unless it `MAY_BE_NAMED` at run time.
#[derive(Clone)]
pub struct Automatic<const MAY_BE_NAMED: bool = false>;

/// The user named a method, whose interpolant has at most this many [`terms`].
#[derive(Clone)]
pub struct Named<const TERMS: usize>;

impl<const MAY_BE_NAMED: bool> Choice for Automatic<MAY_BE_NAMED> {
    const AUTOMATIC: bool = true;
    const NAMED: bool = MAY_BE_NAMED;
    const EXTENDS: bool = true;
    type Implicit<W> = Present<W>;
    type Extended<W: Clone> = Present<W>;
    type Terms<W> = [Option<W>; terms(HIGHEST_ORDER)];

    fn terms<W>() -> Self::Terms<W> {
        [const { None }; _]
    }
}

/// Without `std`, flash and stack count for more than a second pass does. An error takes its place.
impl<const TERMS: usize> Choice for Named<TERMS> {
    const AUTOMATIC: bool = false;
    const NAMED: bool = true;
    const EXTENDS: bool = cfg!(feature = "std");
    type Implicit<W> = Absent;
    #[cfg(feature = "std")]
    type Extended<W: Clone> = Present<W>;
    #[cfg(not(feature = "std"))]
    type Extended<W: Clone> = Absent;
    type Terms<W> = [Option<W>; TERMS];

    fn terms<W>() -> Self::Terms<W> {
        [const { None }; _]
    }
}

/// A `W`, or a type with no values, which takes no memory and leaves no code.
pub trait Room<W>: Sized {
    /// The value in its room, if there is one.
    fn hold(value: impl FnOnce() -> W) -> Option<Self>;
    /// The value.
    fn get(&self) -> &W;
    /// The value.
    fn get_mut(&mut self) -> &mut W;
}

/// A [`Room`] that holds its value.
#[derive(Clone)]
pub struct Present<W>(W);

/// A [`Room`] that cannot be had.
#[derive(Clone)]
pub struct Absent(Infallible);

impl<W> Room<W> for Present<W> {
    fn hold(value: impl FnOnce() -> W) -> Option<Self> {
        Some(Self(value()))
    }
    fn get(&self) -> &W {
        &self.0
    }
    fn get_mut(&mut self) -> &mut W {
        &mut self.0
    }
}

impl<W> Room<W> for Absent {
    fn hold(_: impl FnOnce() -> W) -> Option<Self> {
        None
    }
    fn get(&self) -> &W {
        match self.0 {}
    }
    fn get_mut(&mut self) -> &mut W {
        match self.0 {}
    }
}
