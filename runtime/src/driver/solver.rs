//! The methods that every solver has.

use core::iter::FusedIterator;

use super::Check;
use super::events::{self, Event, Found, Search, Stop};
#[cfg(feature = "alloc")]
use super::record::{Assured, Record};
use super::run::{Run, Task};
use super::stepper::{Factory, refuse_infinite};
use super::tick::Ticks;
use super::{DenseOutput, Interpolant, Options, Stats, fixed};
use crate::error::{Error, ErrorKind};
use crate::scalar::{Real, Scalar};
use crate::state::{StartsFrom, State};

/// The end of a successful [`Solver::solve`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Solution<X> {
    /// The state at the final time.
    pub x: X,
    /// The work that it took.
    pub stats: Stats,
}

/// An equation together with a method. The attributes implement it; users only call it.
///
/// In every call `t1 < t0` integrates backward, and `t1 == t0` gives `x0`. No `Ok` holds a NaN
/// or an infinity.
pub trait Solver: Ticks<<Self as Solver>::Real, <Self as Solver>::State> {
    /// The type of time: `f32` or `f64`.
    type Real: Real;
    /// The type of the state.
    type State: State<Scalar: Scalar<Real = Self::Real>>;

    #[doc(hidden)]
    type Interpolant: Interpolant<Self, Self::Real, Self::State>;
    #[doc(hidden)]
    type Stepper<'a>: DenseOutput<Real = Self::Real, State = Self::State, Interpolant = Self::Interpolant>
    where
        Self: 'a;

    /// A stepper at the finite state `x0`, for a solve from `t0` to `t0 + span`. With a `check` it compares the
    /// reading with the function.
    #[doc(hidden)]
    fn stepper(
        &self,
        t0: Self::Real,
        span: Self::Real,
        x0: &Self::State,
        check: Option<Check<Self::Real>>,
    ) -> Result<Self::Stepper<'_>, ErrorKind>;

    /// The state at `t1`, with steps chosen to meet a [`Tolerance`](crate::Tolerance) or [`Options`].
    fn solve<'o, X>(
        &self,
        t0: Self::Real,
        t1: Self::Real,
        x0: X,
        options: impl Into<Options<'o, Self::Real>>,
    ) -> Result<Solution<Self::State>, Error>
    where
        Self::State: StartsFrom<X>,
    {
        let x0 = Self::State::starting(x0);
        let mut stats = Stats::default();
        let x = Task { solver: self, t0, t1, x0, options: options.into() }.solve(&mut stats)?;
        Ok(Solution { x, stats })
    }

    /// The state at `t1` after `steps` equal steps, with no error control.
    fn integrate<X>(&self, t0: Self::Real, t1: Self::Real, steps: usize, x0: X) -> Result<Self::State, Error>
    where
        Self::State: StartsFrom<X>,
    {
        let x0 = Self::State::starting(x0);
        fixed::integrate(self, (t0, t1), steps, x0)
    }

    /// The state at the last time of a sorted `mesh`, from `x0` at its first, with no error control.
    ///
    /// `observe` sees the time and state after each step, except on a pole.
    fn integrate_on<X>(
        &self,
        mesh: &[Self::Real],
        x0: X,
        observe: impl FnMut(Self::Real, &Self::State),
    ) -> Result<Self::State, Error>
    where
        Self::State: StartsFrom<X>,
    {
        let x0 = Self::State::starting(x0);
        fixed::integrate_on(self, mesh, x0, observe)
    }

    /// Solves from `t0`, and shows `observe` the state at each of `times`, which must lead away from `t0`.
    ///
    /// The states are interpolated, and the steps are those of [`solve`](Self::solve). But where time enters
    /// the equation through a helper or a closure, a step ends on each of the times.
    fn solve_at<'o, X>(
        &self,
        t0: Self::Real,
        times: &[Self::Real],
        x0: X,
        options: impl Into<Options<'o, Self::Real>>,
        observe: impl FnMut(Self::Real, &Self::State),
    ) -> Result<Stats, Error>
    where
        Self::State: StartsFrom<X>,
    {
        let x0 = Self::State::starting(x0);
        let t1 = *times.last().unwrap_or(&t0);
        Task { solver: self, t0, t1, x0, options: options.into() }.solve_at(times, observe)
    }

    /// Solves toward `t1`, which may be infinite, but stops at the first crossing of `event`, a function of time and state.
    ///
    /// A crossing is a passage from a value that is not zero to zero or to the other sign. So a zero at `t1` is one,
    /// and a zero at the start is none. Neither is a change of sign through a pole. At the stop `event` is zero or has
    /// just changed its sign, so a solve that goes on from there does not find it again.
    ///
    /// ```
    /// # use anadromic::prelude::*;
    /// #[runge_kutta]
    /// fn fall(_t: f64, x: [f64; 2]) -> [f64; 2] {
    ///     [x[1], -2.0]
    /// }
    ///
    /// let stop = Fall::new().solve_until(0.0, 10.0, [9.0, 0.0], Tolerance::default(), |_, x| x[0])?;
    /// assert!(stop.found && (stop.t - 3.0).abs() < 1e-9);
    /// # Ok::<(), anadromic::Error>(())
    /// ```
    fn solve_until<'o, X>(
        &self,
        t0: Self::Real,
        t1: Self::Real,
        x0: X,
        options: impl Into<Options<'o, Self::Real>>,
        event: impl FnMut(Self::Real, &Self::State) -> Self::Real,
    ) -> Result<Stop<Self::Real, Self::State>, Error>
    where
        Self::State: StartsFrom<X>,
    {
        let x0 = Self::State::starting(x0);
        events::solve_until(Task { solver: self, t0, t1, x0, options: options.into() }, event)
    }

    /// The crossings of several `functions` of time and state from `t0` to `t1`, in the order met and without allocating.
    ///
    /// A crossing is what it is for [`solve_until`](Self::solve_until), and `t1` may be infinite. The steps are those
    /// of one solve.
    ///
    /// ```
    /// # use anadromic::prelude::*;
    /// #[runge_kutta]
    /// fn swing(_t: f64, x: [f64; 2]) -> [f64; 2] {
    ///     [x[1], -x[0]]
    /// }
    ///
    /// let swing = Swing::new();
    /// let mut events = swing.events(0.0, f64::INFINITY, [0.0, 1.0], Tolerance::default(), |_, x| [x[0], x[1]])?;
    /// let top = events.next().unwrap()?;
    /// assert!(top.index == 1 && !top.rising && (top.t - std::f64::consts::FRAC_PI_2).abs() < 1e-5);
    /// # Ok::<(), anadromic::Error>(())
    /// ```
    fn events<'a, X, G, const K: usize>(
        &'a self,
        t0: Self::Real,
        t1: Self::Real,
        x0: X,
        options: impl Into<Options<'a, Self::Real>>,
        functions: G,
    ) -> Result<Events<'a, Self, G, K>, Error>
    where
        Self::State: StartsFrom<X>,
        G: FnMut(Self::Real, &Self::State) -> [Self::Real; K],
    {
        let x0 = Self::State::starting(x0);
        Search::new(Task { solver: self, t0, t1, x0, options: options.into() }, functions)
            .map(|search| Events { search, finished: false })
    }

    /// The accepted steps from `t0` to `t1`, one at a time and without allocating.
    ///
    /// The start is not among them, and neither is a step that ends on a pole before `t1`, or between two floats.
    fn steps<'a, X>(
        &'a self,
        t0: Self::Real,
        t1: Self::Real,
        x0: X,
        options: impl Into<Options<'a, Self::Real>>,
    ) -> Result<Steps<'a, Self>, Error>
    where
        Self::State: StartsFrom<X>,
    {
        let x0 = Self::State::starting(x0);
        Run::new(Task { solver: self, t0, t1, x0, options: options.into() })
            .map(|run| Steps { run, failed: false })
    }

    /// Solves from `t0` to `t1`, and keeps what is needed to give the state at any time between.
    #[cfg(feature = "alloc")]
    fn trajectory<'a, X>(
        &'a self,
        t0: Self::Real,
        t1: Self::Real,
        x0: X,
        options: impl Into<Options<'a, Self::Real>>,
    ) -> Result<Trajectory<'a, Self>, Error>
    where
        Self::State: StartsFrom<X>,
    {
        let x0 = Self::State::starting(x0);
        let record = Record::new(self, (t0, t1), x0, options.into(), Assured::Last)?;
        Ok(Trajectory { solver: self, record })
    }
}

/// A solver whose steps need nothing from earlier ones.
pub trait OneStep: Solver {
    /// The state at `t + h`, by one step of exactly `h`.
    #[inline]
    fn step<X>(&self, t: Self::Real, h: Self::Real, x: X) -> Result<Self::State, Error>
    where
        Self::State: StartsFrom<X>,
    {
        let x = Self::State::starting(x);
        fixed::step(self, t, h, x)
    }
}

impl<S: Solver + ?Sized> Factory for S {
    type Real = S::Real;
    type State = S::State;
    type Interpolant = S::Interpolant;
    type Stepper<'a>
        = S::Stepper<'a>
    where
        S: 'a;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn make(
        &self,
        (t0, t1): (S::Real, S::Real),
        x0: &S::State,
        compares: bool,
    ) -> Result<S::Stepper<'_>, Error> {
        refuse_infinite((t0, t1), x0)?;
        self.stepper(t0, t1 - t0, x0, compares.then(|| Check::start(t0, t1 - t0))).map_err(|kind| kind.at(t0))
    }
}

/// The accepted steps of a solve, as times and states. See [`Solver::steps`].
#[must_use = "no step is taken until the iterator is used"]
pub struct Steps<'a, S: Solver + ?Sized> {
    run: Run<'a, S>,
    failed: bool,
}

impl<S: Solver + ?Sized> Steps<'_, S> {
    /// The work done so far.
    pub fn stats(&self) -> Stats {
        self.run.driver.stats
    }
}

impl<S: Solver + ?Sized> Iterator for Steps<'_, S> {
    type Item = Result<(S::Real, S::State), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.failed {
            return None;
        }
        let point = self.run.next_point();
        self.failed = point.is_err();
        point.transpose()
    }
}

impl<S: Solver + ?Sized> FusedIterator for Steps<'_, S> {}

/// The crossings of `K` functions during a solve. See [`Solver::events`].
#[must_use = "no step is taken until the iterator is used"]
pub struct Events<'a, S: Solver + ?Sized, G, const K: usize> {
    search: Search<'a, S, G, K>,
    finished: bool,
}

impl<S: Solver + ?Sized, G: FnMut(S::Real, &S::State) -> [S::Real; K], const K: usize> Events<'_, S, G, K> {
    /// The work done so far.
    pub fn stats(&self) -> Stats {
        self.search.stats()
    }
}

impl<S: Solver + ?Sized, G: FnMut(S::Real, &S::State) -> [S::Real; K], const K: usize> Iterator
    for Events<'_, S, G, K>
{
    type Item = Result<Event<S::Real, S::State>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = match (!self.finished).then(|| self.search.find())? {
            Ok(Found::Event(event)) => return Some(Ok(event)),
            Ok(Found::End(_)) => None,
            Err(error) => Some(Err(error)),
        };
        self.finished = true;
        next
    }
}

impl<S: Solver + ?Sized, G: FnMut(S::Real, &S::State) -> [S::Real; K], const K: usize> FusedIterator
    for Events<'_, S, G, K>
{
}

/// A stored solution that can be evaluated at any time. See [`Solver::trajectory`].
#[cfg(feature = "alloc")]
pub struct Trajectory<'a, S: Solver + ?Sized> {
    solver: &'a S,
    record: Record<S>,
}

#[cfg(feature = "alloc")]
impl<S: Solver + ?Sized> Trajectory<'_, S> {
    /// The state at time `t`, which must lie in the interval that was solved.
    pub fn at(&self, t: S::Real) -> Result<S::State, Error> {
        self.record.at(self.solver, t)
    }

    /// The stored times and states, from the start onward.
    pub fn points(&self) -> &[(S::Real, S::State)] {
        &self.record.points
    }

    /// The work that the solve took.
    pub fn stats(&self) -> Stats {
        self.record.stats
    }
}
