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
    /// Whether the solver may go over to implicit steps.
    const SWITCHES: bool;
    /// Whether it keeps a bound on its error, and may repeat a solve in twice the precision.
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

/// The method is ours to choose.
#[derive(Clone)]
pub struct Automatic;

/// The user named a method, whose interpolant has at most this many [`terms`].
#[derive(Clone)]
pub struct Named<const TERMS: usize>;

impl Choice for Automatic {
    const SWITCHES: bool = true;
    const EXTENDS: bool = true;
    type Implicit<W> = Present<W>;
    type Extended<W: Clone> = Present<W>;
    type Terms<W> = [Option<W>; terms(HIGHEST_ORDER)];

    fn terms<W>() -> Self::Terms<W> {
        [const { None }; _]
    }
}

/// Without `std`, flash and stack count for more than a bound and a second pass do.
impl<const TERMS: usize> Choice for Named<TERMS> {
    const SWITCHES: bool = false;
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
