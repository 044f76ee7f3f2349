//! The first change of sign of a function g of time and state.
//!
//! The signs at the ends of a step would miss two crossings inside it, and take a pole for one. So each
//! step is scanned in windows, which are so short that g and the state are nearly parabolas in them.

use super::run::{Piece, Run, Task, inside};
use super::stepper::Factory;
use super::{Interpolant, Output, Stats, Tolerances};
use crate::error::{Error, ErrorKind};
use crate::scalar::{Real, Scalar, larger, largest, smaller};
use crate::state::State;

/// A window resolves an entry that leaves its parabola by less than this share of its range.
const RESOLVED: f64 = 0.05;
/// What g does within this share of the tolerance is noise.
const NOISE: f64 = 0.01;
/// A window counts as this part of a step in the budget.
const WINDOWS_PER_STEP: usize = 4;

/// The end of a successful [`Solver::solve_until`](super::Solver::solve_until).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop<R, X> {
    /// The time of the event, or `t1` if there was none.
    pub t: R,
    /// The state then.
    pub x: X,
    /// Whether there was an event.
    pub found: bool,
    /// The work that it took.
    pub stats: Stats,
}

/// The state and g at a time of the current step.
struct Sample<R, X> {
    elapsed: R,
    t: R,
    x: X,
    g: R,
}

type SampleOf<S> = Sample<<S as Factory>::Real, <S as Factory>::State>;

pub fn solve_until<S: Factory + ?Sized>(
    task: Task<'_, S>,
    mut event: impl FnMut(S::Real, &S::State) -> S::Real,
) -> Result<Stop<S::Real, S::State>, Error> {
    let (t0, t1) = (task.t0, task.t1);
    let mut run = Run::new(task);
    let run = run.as_mut().map_err(|error| *error)?;
    run.keep_steps();
    loop {
        let mut scan = Scan::new(run, &mut event)?;
        let (t, output, found) = loop {
            if scan.run.driver.is_at(t1) {
                let output =
                    if t0 == t1 { Output::State(run.task.x0.clone()) } else { run.driver.output()? };
                break (t1, output, false);
            }
            let step = scan.run.driver.checked_step(t1)?;
            let piece = scan.run.driver.interpolant(step, |piece| piece);
            let piece = piece.as_ref().map_err(|error| *error)?;
            if let Some(Sample { elapsed, t, .. }) = scan.step(piece)? {
                let Run { task, driver, .. } = run;
                break (t, inside(task.solver, &task.options, piece, (t, elapsed), &mut driver.stats)?, true);
            }
        };
        match output {
            Output::State(x) => {
                run.driver.confirm((t0, t), &x)?;
                return Ok(Stop { t, x, found, stats: run.driver.stats });
            }
            Output::Tighten(effort) => run.repeat(effort, t)?,
        }
    }
}

/// A search that has found no crossing so far.
struct Scan<'r, 'a, S: Factory + ?Sized, G> {
    run: &'r mut Run<'a, S>,
    event: G,
    /// Where the next window starts. There is no sample on a pole.
    left: Option<SampleOf<S>>,
    /// The sign that g has had, or zero until it has left zero.
    sign: S::Real,
    /// The greatest |g| with that sign.
    peak: S::Real,
    /// The length of the next window.
    length: Option<S::Real>,
    windows: usize,
}

impl<'r, 'a, R: Real, S, G> Scan<'r, 'a, S, G>
where
    S: Factory<Real = R> + ?Sized,
    G: FnMut(R, &S::State) -> R,
{
    fn new(run: &'r mut Run<'a, S>, event: G) -> Result<Self, Error> {
        let (t0, x0, zero) = (run.task.t0, run.task.x0.clone(), R::zero());
        let mut scan = Self { run, event, left: None, sign: zero, peak: zero, length: None, windows: 0 };
        let start = scan.evaluate(zero, t0, x0)?;
        if start.g.abs() > scan.noise(&start, zero) {
            scan.sign = start.g.signum();
        }
        scan.left = Some(start);
        Ok(scan)
    }

    /// The first sample of the step at which g has changed its sign, if it does.
    fn step(&mut self, piece: &Piece<S>) -> Result<Option<SampleOf<S>>, Error> {
        let (h, epsilon, mut from) = (piece.0.h, R::epsilon(), R::zero());
        self.left.iter_mut().for_each(|left| left.elapsed = from);
        while from != h {
            self.windows += 1;
            if self.windows / WINDOWS_PER_STEP > self.run.driver.step_budget() {
                return Err(ErrorKind::StepBudget.at(piece.0.after(from)));
            }
            // Windows grow from almost nothing, since a first long one could be in time with an oscillation.
            let shortest = R::of(64.0) * epsilon * larger(from.abs(), epsilon * h.abs());
            let length = larger(self.length.unwrap_or(epsilon * h.abs()), shortest);
            let to = if length < (h - from).abs() { from + length.copysign(h) } else { h };
            let mut window = [self.left.take(), None, None, None, None];
            for (k, slot) in window.iter_mut().enumerate().skip(1) {
                *slot = self.sample(piece, to - (to - from) * R::count(4 - k) / R::of(4.0))?;
            }
            let (is_least, taken) = (length <= shortest, (to - from).abs());
            let misfit = self.misfit(&window);
            let growth = R::of(0.8) / smaller(larger(misfit, R::of(0.008)), R::of(32.0)).rough_root(3);
            // A window that was cut short by the end of the step says nothing against a longer one.
            let next = taken * growth;
            self.length = Some(if to == h && misfit <= R::one() { larger(next, length) } else { next });
            if misfit > R::one() && !is_least && window[0].is_some() {
                [self.left, ..] = window;
                continue;
            }
            let on_pole = piece.1.fallback().is_none() && self.state_misfit(&window) > R::one();
            if window[0].is_none() {
                self.length = Some(taken + taken);
            }
            let mut before = None;
            for sample in window.into_iter().flatten() {
                if sample.g * self.sign < R::zero() {
                    // Through a pole g changes its sign without coming near zero.
                    let small = |sample: &SampleOf<S>| sample.g.abs() <= epsilon.sqrt() * self.peak;
                    if !on_pole || small(&sample) {
                        return match before {
                            Some(before) if !on_pole => self.locate(piece, before, sample).map(Some),
                            _ => Ok(Some(sample)),
                        };
                    }
                    (self.sign, self.peak) = (-self.sign, R::zero());
                } else if self.sign.is_zero() && sample.g.abs() > self.noise(&sample, R::of(NOISE)) {
                    self.sign = sample.g.signum();
                }
                if !on_pole {
                    self.peak = larger(self.peak, sample.g.abs());
                }
                before = Some(sample);
            }
            (self.left, from) = (before.filter(|sample| sample.elapsed == to), to);
        }
        Ok(None)
    }

    /// Above 1 if the window may hide a crossing.
    fn misfit(&mut self, window: &[Option<SampleOf<S>>; 5]) -> R {
        let of_state = self.state_misfit(window);
        let [Some(a), Some(b), Some(c), Some(d), Some(e)] = window else { return of_state };
        let g = [a, b, c, d, e].map(|sample| sample.g);
        let (deviation, rises) = (deviation(g), [0, 1, 2, 3].map(|k| g[k + 1] - g[k]));
        // Either g is plainly monotone, or it stays further from zero than it strays between the samples.
        let least =
            |values: &[R], sign: R| values.iter().fold(R::infinity(), |least, &v| smaller(least, v * sign));
        let bend = (g[0] + g[4] - g[2] - g[2]).abs();
        let steady = ratio(deviation + bend / R::of(16.0), least(&rises, rises[0].signum()) / R::of(4.0));
        let clear = ratio(deviation + bend / R::of(32.0), least(&g, g[0].signum()) / R::of(2.0));
        let mut of_event = smaller(steady, clear);
        if of_event > R::one() && of_state <= R::one() {
            of_event = smaller(of_event, ratio(deviation + bend / R::of(32.0), self.noise(c, R::of(NOISE))));
        }
        larger(of_state, of_event)
    }

    /// Above 1 if the state is not resolved.
    fn state_misfit(&self, window: &[Option<SampleOf<S>>; 5]) -> R {
        let [Some(a), Some(b), Some(c), Some(d), Some(e)] = window else { return R::infinity() };
        let rounding = R::epsilon() * largest(c.x.entries());
        let of_entry = |i: usize| {
            let x = [a, b, c, d, e].map(|sample| sample.x.entries()[i]);
            let range = x.iter().fold(R::zero(), |range, &entry| larger(range, (entry - x[0]).size()));
            let allowed = self.tolerances().entry(i).allowed(x[2].size()) + R::of(64.0) * rounding;
            ratio(deviation(x), R::of(RESOLVED) * range + allowed)
        };
        (0..c.x.entries().len()).map(of_entry).fold(R::zero(), larger)
    }

    /// The point just past the one zero between two samples, by the Illinois method with a bisection to guard it.
    fn locate(
        &mut self,
        piece: &Piece<S>,
        mut near: SampleOf<S>,
        mut far: SampleOf<S>,
    ) -> Result<SampleOf<S>, Error> {
        if near.g.is_zero() && !near.elapsed.is_zero() {
            return Ok(near);
        }
        let (mut weights, mut last_side) = ([near.g, far.g], 2);
        for round in 1..=200 {
            let (a, b) = (near.elapsed, far.elapsed);
            let between =
                |part: R| Some(a + (b - a) * part).filter(|&e| smaller(a, b) < e && e < larger(a, b));
            let secant = between(weights[0] / (weights[0] - weights[1])).filter(|_| round % 4 != 0);
            let Some(elapsed) = secant.or(between(R::of(0.5))) else { break };
            let Some(sample) = self.sample(piece, elapsed)? else { break };
            if sample.g.is_zero() {
                return Ok(sample);
            }
            let side = usize::from(sample.g * self.sign < R::zero());
            weights[side] = sample.g;
            if side == last_side {
                weights[1 - side] *= R::of(0.5);
            }
            last_side = side;
            *[&mut near, &mut far][side] = sample;
        }
        Ok(far)
    }

    /// Nothing, if the time is too near a pole. A rough state will do, so the solve is not repeated for it.
    fn sample(&mut self, piece: &Piece<S>, elapsed: R) -> Result<Option<SampleOf<S>>, Error> {
        let (mut options, t) = (self.run.task.options, piece.0.after(elapsed));
        loop {
            match inside(self.run.task.solver, &options, piece, (t, elapsed), &mut self.run.driver.stats) {
                Ok(Output::State(x)) => return self.evaluate(elapsed, t, x).map(Some),
                Ok(Output::Tighten(effort)) if options.tolerances.tighten(effort).is_ok() => {}
                Err(error) if !matches!(error.kind(), ErrorKind::Pole | ErrorKind::ToleranceTooSmall) => {
                    return Err(error);
                }
                _ => return Ok(None),
            }
        }
    }

    fn evaluate(&mut self, elapsed: R, t: R, x: S::State) -> Result<SampleOf<S>, Error> {
        let g = (self.event)(t, &x);
        if g.is_nan() {
            return Err(ErrorKind::BadArgument("the event function gave a NaN").at(t));
        }
        // An infinity has a sign too, but no differences.
        let most = R::max_value() / R::of(64.0);
        Ok(Sample { elapsed, t, x, g: smaller(larger(g, -most), most) })
    }

    /// How far g moves if each entry does by its rounding error and this share of its tolerance.
    fn noise(&mut self, sample: &SampleOf<S>, share: R) -> R {
        let (mut x, mut sum) = (sample.x.clone(), R::zero());
        for (i, &entry) in sample.x.entries().iter().enumerate() {
            let shift = share * self.tolerances().entry(i).allowed(entry.size())
                + R::of(16.0) * R::epsilon() * entry.size();
            x.entries_mut()[i] = entry + Scalar::from_parts(nalgebra::Complex::new(shift, shift));
            sum += Some(((self.event)(sample.t, &x) - sample.g).abs())
                .filter(|change| change.is_finite())
                .unwrap_or_default();
            x.entries_mut()[i] = entry;
        }
        sum
    }

    fn tolerances(&self) -> &Tolerances<'a, R> {
        &self.run.task.options.tolerances
    }
}

/// How far the second and fourth of five equidistant values are from the parabola through the others.
fn deviation<T: Scalar>([a, b, c, d, e]: [T; 5]) -> T::Real {
    let off = |near: T, value: T, far: T| {
        (value - c - (near - c).scaled(Real::of(0.375)) + (far - c).scaled(Real::of(0.125))).size()
    };
    larger(off(a, b, e), off(e, d, a))
}

/// `part`/`whole`, where nothing is within any bound, and anything is beyond one that is not positive.
fn ratio<R: Real>(part: R, whole: R) -> R {
    if whole > R::zero() {
        part / whole
    } else if part.is_zero() {
        R::zero()
    } else {
        R::infinity()
    }
}
