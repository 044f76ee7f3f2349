//! A general system that falls back on the user's function where the macro has misread it.

use nalgebra::Const;

use super::check::{Comparison, Penalty};
use crate::driver::Check;
use crate::error::ErrorKind;
use crate::linalg::Square;
use crate::scalar::Scalar;
use crate::state::State;
use crate::system::{Chord, System, to_entries};

type Time<S, const N: usize> = <<S as System<N>>::Scalar as Scalar>::Real;

/// A system that the macro has read from a function.
pub trait Read<const N: usize>: System<N> {
    /// Whether solves compare it with the function.
    const COMPARED: bool = false;

    /// Whether rustc gives each value the type that the macro took it to have. It is a constant once inlined.
    #[inline(always)]
    fn types_agree(&self) -> bool {
        true
    }

    /// The function, as rustc reads it.
    #[inline(always)]
    fn function(&self, t: Time<Self, N>, y: &[Self::Scalar; N]) -> [Self::Scalar; N] {
        self.rhs(t, y)
    }
}

/// f for a closed program: as it was read, unless rustc has found other types than the macro assumed.
#[inline(always)]
pub fn slope<S: Read<N>, const N: usize>(read: &S, t: Time<S, N>, y: &[S::Scalar; N]) -> [S::Scalar; N] {
    if read.types_agree() { read.rhs(t, y) } else { read.function(t, y) }
}

/// Refuses a reading that the function does not bear out at `x`. At the start it is as strict as [`Checked::new`].
#[inline]
pub fn compare<S: Read<N>, const N: usize>(
    read: &S,
    check: Check<Time<S, N>>,
    x: &impl State<Scalar = S::Scalar>,
) -> Result<(), ErrorKind> {
    let penalty = if check.is_start { Penalty::Speed } else { Penalty::Error };
    if (Checked { read, values_agree: true }).agrees(check, &to_entries(x), penalty) {
        Ok(())
    } else {
        Err(ErrorKind::Misread)
    }
}

/// The system as it was read if the function bears that out, and else the function itself.
pub struct Checked<'a, S> {
    pub(crate) read: &'a S,
    values_agree: bool,
}

impl<'a, S> Checked<'a, S> {
    /// For a solve from `x0`. With no `check` the reading is trusted.
    #[inline]
    pub fn new<const N: usize>(
        read: &'a S,
        check: Option<Check<Time<S, N>>>,
        x0: &impl State<Scalar = S::Scalar>,
    ) -> Self
    where
        S: Read<N>,
    {
        let trusting = Self { read, values_agree: true };
        Self {
            read,
            values_agree: check.is_none_or(|check| trusting.agrees(check, &to_entries(x0), Penalty::Speed)),
        }
    }

    /// For a method that needs the model, and so cannot fall back on the function.
    #[inline]
    pub fn strict<const N: usize>(
        read: &'a S,
        check: Option<Check<Time<S, N>>>,
        x0: &impl State<Scalar = S::Scalar>,
    ) -> Result<Self, ErrorKind>
    where
        S: Read<N>,
    {
        let trusting = Self { read, values_agree: true };
        check.map_or(Ok(()), |check| trusting.confirm(check, &to_entries(x0))).map(|()| trusting)
    }

    #[inline(always)]
    pub(crate) fn trusts<const N: usize>(&self) -> bool
    where
        S: Read<N>,
    {
        self.read.types_agree() && (!S::COMPARED || self.values_agree)
    }

    #[inline(always)]
    fn agrees<const N: usize>(&self, check: Check<Time<S, N>>, y: &[S::Scalar; N], penalty: Penalty) -> bool
    where
        S: Read<N>,
    {
        let (model, function) = (|t, y: &_| self.read.rhs(t, y), |t, y: &_| self.function(t, *y));
        !(S::COMPARED && self.trusts())
            || Comparison { check, penalty, model: &model, function: &function, involution: None }.holds(y)
    }

    /// It takes the state by value, so that a step's own copy can stay in registers.
    #[cold]
    #[inline(never)]
    fn function<const N: usize>(&self, t: Time<S, N>, y: [S::Scalar; N]) -> [S::Scalar; N]
    where
        S: Read<N>,
    {
        self.read.function(t, &y)
    }
}

impl<S: Read<N>, const N: usize> System<N> for Checked<'_, S> {
    type Scalar = S::Scalar;
    const SYMBOLIC: bool = S::SYMBOLIC;
    const PATTERN: Option<&'static [(u8, u8)]> = S::PATTERN;

    #[inline(always)]
    fn rhs(&self, t: Time<S, N>, y: &[S::Scalar; N]) -> [S::Scalar; N] {
        if self.trusts() {
            self.read.rhs(t, y)
        } else if self.read.types_agree() {
            self.function(t, *y)
        } else {
            self.read.function(t, y)
        }
    }

    #[inline(always)]
    fn write_jacobian(&self, t: Time<S, N>, y: &[S::Scalar; N], jacobian: &mut Square<S::Scalar, Const<N>>) {
        self.read.write_jacobian(t, y, jacobian);
    }

    #[inline(always)]
    fn eliminate<W: Scalar>(
        entry: impl Fn(usize, usize) -> W,
        pivot: impl FnMut(&[W], W) -> W,
        factors: &mut [W],
    ) {
        S::eliminate(entry, pivot, factors);
    }

    #[inline(always)]
    fn substitute<W: Scalar>(factors: &[W], x: &mut [W; N]) {
        S::substitute(factors, x);
    }

    #[inline(always)]
    fn is_symbolic(&self) -> bool {
        S::SYMBOLIC && self.trusts()
    }

    #[inline(always)]
    fn is_linear(&self) -> bool {
        self.read.is_linear() && self.trusts()
    }

    #[inline(always)]
    fn is_time_opaque(&self) -> bool {
        self.read.is_time_opaque() || !self.trusts()
    }

    #[inline(always)]
    fn obstacle(&self, chord: &Chord<'_, S::Scalar, N>, evaluations: &mut usize) -> Option<Time<S, N>> {
        if self.trusts() { self.read.obstacle(chord, evaluations) } else { chord.barrier(self, evaluations) }
    }

    #[inline]
    fn confirm(&self, check: Check<Time<S, N>>, y: &[S::Scalar; N]) -> Result<(), ErrorKind> {
        if self.agrees(check, y, Penalty::Error) { Ok(()) } else { Err(ErrorKind::Misread) }
    }
}
