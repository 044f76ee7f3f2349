//! A peer method as the drivers see it.

use core::marker::PhantomData;

use num_traits::{One, Zero};

use super::method::{Formulas, Method};
use super::problem::Problem;
use super::rosenbrock::Rosenbrock;
use super::step::{StageSolver, StageValues, Step};
use crate::driver::Check;
use crate::driver::{DenseOutput, Interval, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::newton::Failure;
use crate::scalar::{Real, larger, smaller};
use crate::state::State;
use crate::system::{Chord, Fit, Polynomial, first_step, from_entries, to_entries};

/// Under error control a step may shrink by this much, whatever the method, and still use the old stages.
const LEAST_CHECKED_RATIO: f64 = 0.2;
/// A step grows only if it can gain this much, since equal steps have a higher order.
const LEAST_GAIN: f64 = 1.2;
/// The driver asks for more growth than this only after a step that it cut short. A new start is
/// then quicker than growing by degrees.
const MOST_GAIN: f64 = 8.0;

/// The stepper of a method of `S` stages in the form `F`, with the formulas `M`.
pub struct Peer<P: Problem<N>, F, M, X, const N: usize, const S: usize> {
    problem: P,
    method: &'static Method<P::Real, S>,
    form: F,
    formulas: PhantomData<fn() -> M>,
    blank: X,
    y: Vector<P::Entry, N>,
    /// The state at the start of the last step.
    before: Vector<P::Entry, N>,
    /// The stages of the last step. Until there is one, only the slope at y, and only if `Memory` says so.
    old: StageValues<P::Entry, N, S>,
    past: Memory<P::Real>,
}

/// What is known of the steps so far.
#[derive(Clone, Copy, PartialEq)]
enum Memory<R> {
    Nothing,
    /// The slope at the current point.
    Slope,
    /// Starting values, from a step of this length.
    Started(R),
    /// The stages of a step of this length, and its ratio to the one before.
    Stepped(R, R),
}

impl<P, F, M, X, const N: usize, const S: usize> Peer<P, F, M, X, N, S>
where
    P: Problem<N>,
    F: StageSolver<P, N>,
    M: Formulas<P::Entry, N, S>,
    X: State<Scalar = P::Entry>,
{
    /// A stepper at `x0`.
    #[inline]
    pub fn new(problem: P, method: &'static Method<P::Real, S>, x0: &X) -> Self {
        let y = Vector(to_entries(x0));
        Self {
            problem,
            method,
            form: F::new(),
            formulas: PhantomData,
            blank: x0.clone(),
            y,
            before: y,
            old: StageValues::zero(),
            past: Memory::Nothing,
        }
    }

    /// Makes sure of the slope at the current point.
    fn prepare(&mut self, times: Interval<P::Real>, stats: &mut Stats) {
        if self.past == Memory::Nothing {
            let step = Step { problem: &self.problem, method: self.method, times, y: self.y };
            self.old.slopes[S - 1] = step.slope(P::Real::zero(), Vector::ZERO, stats);
            self.past = Memory::Slope;
        }
    }

    /// The ratio σ for a step of `h` from the old stages, unless they are of no use to it.
    fn ratio(&self, h: P::Real, least: P::Real) -> Option<P::Real> {
        let (length, stretch) = match self.past {
            // One stage is the current point, however it was reached.
            _ if S == 1 => return Some(P::Real::one()),
            Memory::Nothing | Memory::Slope => return None,
            Memory::Started(length) => (length, self.method.start.stretch),
            Memory::Stepped(length, _) => (length, P::Real::one()),
        };
        // The driver stretches a step by up to 5% to reach its target.
        let (ratio, most) = (h / length, self.method.ratios.1 * P::Real::of(1.06));
        (least <= ratio && ratio <= most).then(|| ratio * stretch)
    }

    fn move_on(&mut self, new: StageValues<P::Entry, N, S>, past: Memory<P::Real>) {
        let change = new.offsets[S - 1];
        self.old = StageValues { offsets: new.offsets.map(|offset| offset - change), ..new };
        (self.before, self.y, self.past) = (self.y, self.y + change, past);
    }

    fn checked_step(
        &mut self,
        times: Interval<P::Real>,
        tolerances: &Tolerances<'_, P::Real>,
        stats: &mut Stats,
    ) -> Result<Trial<P::Real>, Failure> {
        self.prepare(times, stats);
        let (h, method, first) = (times.h, self.method, self.old.slopes[S - 1]);
        let step = Step { problem: &self.problem, method, times, y: self.y };
        let (new, error, past) = if let Some(ratio) = self.ratio(h, P::Real::of(LEAST_CHECKED_RATIO)) {
            let new = self.form.stages::<M, S>(&step, (&self.old, ratio), Some(tolerances), stats)?;
            let defects = M::defects(h, &new.offsets, &first, &new.slopes);
            (new, self.form.error(&step, &new, defects, tolerances, stats)?, Memory::Stepped(h, ratio))
        } else {
            // Extrapolation would magnify what an iteration leaves of the tolerance.
            let mut linear = Rosenbrock::new();
            let new = step.start(&mut linear, stats)?;
            let defects = M::start_defects(h, &new.offsets, &first, &new.slopes);
            self.form.restart();
            (new, linear.error(&step, &new, defects, tolerances, stats)?, Memory::Started(h))
        };
        if error <= P::Real::one() {
            let end = self.y + new.offsets[S - 1];
            if let Err(refusal) = (Chord { step: times, states: [&self.y, &end] }).check(&self.problem, stats)
            {
                return Ok(refusal);
            }
            self.move_on(new, past);
            Ok(Trial::Accepted { error })
        } else {
            Ok(Trial::Rejected { error })
        }
    }
}

impl<P, F, M, X, const N: usize, const S: usize> Stepper for Peer<P, F, M, X, N, S>
where
    P: Problem<N>,
    F: StageSolver<P, N>,
    M: Formulas<P::Entry, N, S>,
    X: State<Scalar = P::Entry>,
{
    type Real = P::Real;
    const STEP_BUDGET: usize = 1_000_000;

    fn advance(&mut self, times: Interval<P::Real>, stats: &mut Stats) -> Result<(), ErrorKind> {
        let h = times.h;
        if S == 1 {
            self.prepare(times, stats);
        }
        let step = Step { problem: &self.problem, method: self.method, times, y: self.y };
        let stepped = self.ratio(h, self.method.ratios.0).map(|ratio| {
            let new =
                self.form.stages::<M, S>(&step, (&self.old, ratio), None, stats).map_err(Failure::cause)?;
            self.form.confirm(&step, &new, stats).map(|()| (new, Memory::Stepped(h, ratio)))
        });
        let (new, past) = match stepped {
            Some(outcome) if outcome.is_ok() || S == 1 => outcome?,
            // Old stages that span an unresolved transient can spoil a step that a new start takes well.
            _ => {
                let new = step.start(&mut self.form, stats)?;
                self.form.confirm(&step, &new, stats)?;
                (new, Memory::Started(h))
            }
        };
        self.move_on(new, past);
        self.y.finite().map(drop)
    }

    fn first_step(
        &mut self,
        whole: Interval<P::Real>,
        tolerances: &Tolerances<'_, P::Real>,
        stats: &mut Stats,
    ) -> Result<P::Real, ErrorKind> {
        first_step(&self.problem, whole, self.y, self.method.power, tolerances, stats)
    }

    fn attempt(
        &mut self,
        times: Interval<P::Real>,
        tolerances: &Tolerances<'_, P::Real>,
        stats: &mut Stats,
    ) -> Result<Trial<P::Real>, ErrorKind> {
        // A method of a lower order has no steps to spare.
        let tolerances =
            if self.method.power > 2 { tolerances.share(P::Real::of(F::SHARE)) } else { *tolerances };
        Ok(self.checked_step(times, &tolerances, stats).unwrap_or_else(Failure::trial))
    }

    fn error_power(&self) -> u32 {
        self.method.power
    }

    fn step_ratio(&self, wanted: P::Real) -> P::Real {
        let (one, most) = (P::Real::one(), self.method.ratios.1);
        // The error of a step that has just grown is still partly that of the shorter ones.
        let wary = match self.past {
            _ if S == 1 || wanted > P::Real::of(MOST_GAIN) => return wanted,
            Memory::Stepped(_, ratio) => wanted / larger(ratio, one),
            _ => return smaller(wanted, one),
        };
        if wary < P::Real::of(LEAST_GAIN) {
            smaller(wanted, one)
        } else if most > one {
            smaller(wary, most)
        } else {
            // A table that is stable at no greater ratio can only grow by starting again.
            wary
        }
    }

    fn restart(&mut self) {
        self.past = Memory::Nothing;
        self.form.restart();
    }
}

impl<P, F, M, X, const N: usize, const S: usize> DenseOutput for Peer<P, F, M, X, N, S>
where
    P: Problem<N>,
    F: StageSolver<P, N>,
    M: Formulas<P::Entry, N, S>,
    X: State<Scalar = P::Entry>,
{
    type State = X;
    type Interpolant = Polynomial<X>;

    fn interpolant(
        &mut self,
        step: Interval<P::Real>,
        tolerances: &Tolerances<'_, P::Real>,
        stats: &mut Stats,
    ) -> Result<Polynomial<X>, ErrorKind> {
        let (system, method) = (&self.problem, self.method);
        let nodes = if matches!(self.past, Memory::Started(_)) { &method.start.c } else { &method.c };
        let mut polynomial = Polynomial::line(step.h, self.before, self.y);
        for (&c, &offset) in nodes.iter().zip(&self.old.offsets) {
            polynomial.pass_through(c, self.y - self.before + offset);
        }
        let damping = |t, y: &_, tau, stats: &mut Stats| {
            let factors = P::factor(&system.linearise(t, y, stats)?, tau)?;
            stats.factorisations += 1;
            Ok(move |v: &mut _| system.solve(&factors, v))
        };
        Fit { system, damping, step, tolerances }.ensure(&mut polynomial, stats);
        Ok(polynomial.of_states(|entries| from_entries(self.blank.clone(), entries)))
    }

    fn state(&self) -> Result<X, ErrorKind> {
        Ok(from_entries(self.blank.clone(), &self.y.0))
    }

    #[inline]
    fn confirm(&self, check: Check<P::Real>, x: &X) -> Result<(), ErrorKind> {
        self.problem.confirm(check, &to_entries(x))
    }

    #[inline(always)]
    fn is_time_opaque(&self) -> bool {
        self.problem.is_time_opaque()
    }
}
