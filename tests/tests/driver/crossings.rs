//! Each crossing is found once, however the interval is cut into calls. The times are closed forms.

use std::f64::consts::{PI, TAU};

use anadromic::prelude::*;
use anadromic::{Real, Stop};
use fastrand::Rng;

/// x₀ = a·sin(ω·t + φ), or x₀ = a + rate·t where ω is 0.
#[derive(Clone, Copy, Debug)]
struct Motion {
    frequency: f64,
    rate: f64,
    size: f64,
    phase: f64,
}

/// The time of a crossing, and whether it rises along the solve.
type Crossing = (f64, bool);

/// A motion from t = 0 to `end`, the `level` that x₀ crosses, and how the calls are made.
#[derive(Clone, Copy, Debug)]
struct Case {
    motion: Motion,
    end: f64,
    level: f64,
    /// Whether a call goes on from each stop. Else `events` only watches, and `solve` moves the state.
    goes_on: bool,
}

impl Case {
    fn seeded(rng: &mut Rng) -> Self {
        // These are exact in either precision.
        let mut between = |low: f64, high: f64| f64::from((low + (high - low) * rng.f64()) as f32);
        let (size, pace) = (2_f64.powf(between(-3.0, 9.0).round()), 2_f64.powf(between(-6.0, 6.0).round()));
        let sign = between(-1.0, 1.0).signum();
        let (motion, end, level) = if between(0.0, 1.0) < 0.5 {
            let motion = Motion { frequency: pace, rate: 0.0, size, phase: between(0.0, TAU) };
            (motion, between(5.0, 30.0) / pace, between(-0.95, 0.95) * size)
        } else {
            // The slowest take many floats of time to move by one of their own.
            let rise = size * 2_f64.powf(between(-9.0, 1.0).round()) * between(-1.0, 1.0).signum();
            let level = f64::from((size + sign * rise * between(0.2, 0.8)) as f32);
            (Motion { frequency: 0.0, rate: rise * pace, size, phase: 0.0 }, 1.0 / pace, level)
        };
        Self { motion, end: sign * end, level, goes_on: rng.bool() }
    }

    fn start(&self) -> [f64; 2] {
        let Motion { frequency, size, phase, .. } = self.motion;
        if frequency == 0.0 { [size, 0.0] } else { [size * phase.sin(), size * phase.cos()] }
    }

    /// Those from a little before the start to a little after the end.
    fn crossings(&self) -> Vec<Crossing> {
        let (Motion { frequency, rate, size, phase }, is_forward) = (self.motion, self.end > 0.0);
        if frequency == 0.0 {
            return vec![((self.level - size) / rate, (rate > 0.0) == is_forward)];
        }
        let angle = (self.level / size).asin();
        let mut all: Vec<_> = (-8..8)
            .flat_map(|turn| {
                [(angle, true), (PI - angle, false)].map(|(at, up)| (at + TAU * f64::from(turn), up))
            })
            .map(|(at, up)| ((at - phase) / frequency, up == is_forward))
            .filter(|(t, _)| (-0.01..1.01).contains(&(t / self.end)))
            .collect();
        all.sort_by(|a, b| (a.0 / self.end).total_cmp(&(b.0 / self.end)));
        all
    }
}

fn real<R: Real>(value: f64) -> R {
    R::from(value).unwrap()
}

/// The crossings that `solver` finds in calls that end at random, and on or beside each crossing.
fn found<R: Real>(
    solver: &impl Solver<Real = R, State = Vector2<R>>,
    case: &Case,
    rng: &mut Rng,
) -> Vec<Crossing> {
    let rtol = if size_of::<R>() == 4 { 1e-5 } else { 1e-8 };
    let tolerance = Tolerance::new(real(rtol), real(rtol * case.motion.size * 0.1));
    let (end, event) = (real::<R>(case.end), |_, x: &Vector2<R>| x[0] - real(case.level));
    let (mut t, mut x, mut found) = (R::zero(), Vector2::from(case.start().map(real)), Vec::new());
    while t != end {
        let far = t + end * real(rng.f64() * 0.5);
        let far = if far.abs() < end.abs() { far } else { end };
        let next = solver.solve_until(t, far, x, tolerance, event).unwrap();
        let mut floats: Vec<_> =
            (0..rng.usize(..5)).map(|_| if rng.bool() { rng.i32(-4..5) } else { rng.i32(-40..41) }).collect();
        floats.sort_unstable();
        let beside = floats.iter().map(|&k| next.t + next.t * R::epsilon() * real(f64::from(k)));
        for cut in beside.filter(|cut| next.found && cut.abs() < far.abs()).chain([far]) {
            while t.abs() < cut.abs() {
                if case.goes_on {
                    let rising = event(t, &x) < R::zero()
                        || (event(t, &x).is_zero() && found.last().is_some_and(|&(_, up): &Crossing| !up));
                    let stop = solver.solve_until(t, cut, x, tolerance, event).unwrap();
                    Stop { t, x, .. } = stop;
                    found.extend(stop.found.then_some((t.to_f64().unwrap(), rising)));
                } else {
                    let events = solver.events(t, cut, x, tolerance, |t, x| [event(t, x)]).unwrap();
                    found.extend(
                        events.map(Result::unwrap).map(|event| (event.t.to_f64().unwrap(), event.rising)),
                    );
                    (t, x) = (cut, solver.solve(t, cut, x, tolerance).unwrap().x);
                }
            }
        }
    }
    found
}

type Family = fn(&Case, &mut Rng) -> Vec<Crossing>;

macro_rules! families {
    ($($module:ident: $real:ident, #[$($attribute:tt)*];)*) => {
        $(mod $module {
            use super::*;

            #[$($attribute)*]
            fn swing(_t: $real, x: Vector2<$real>, frequency: $real, rate: $real) -> Vector2<$real> {
                vector![frequency * x.y + rate, -frequency * x.x]
            }

            pub fn run(case: &Case, rng: &mut Rng) -> Vec<Crossing> {
                found(&Swing::new(real(case.motion.frequency), real(case.motion.rate)), case, rng)
            }
        })*
        const FAMILIES: &[(&str, Family)] = &[$((stringify!($module), $module::run)),*];
    };
}

families! {
    exact: f64, #[anadromic];
    exact_single: f32, #[anadromic];
    series: f64, #[anadromic(order = 6)];
    series_single: f32, #[anadromic(order = 6)];
    explicit: f64, #[runge_kutta(method = "tsit5")];
    explicit_single: f32, #[runge_kutta(method = "tsit5")];
    implicit: f64, #[runge_kutta];
    implicit_single: f32, #[runge_kutta];
    two_step: f64, #[peer(method = "rospeer", stages = 4)];
    two_step_single: f32, #[peer(method = "rospeer", stages = 4)];
    pade: f64, #[quadrature(method = "H1")];
    pade_single: f32, #[quadrature(method = "H1")];
}

/// Tries seeds until there have been so many crossings.
pub fn sweep(crossings: usize) {
    let (mut count, mut faults) = (0, Vec::new());
    for seed in 0.. {
        let mut rng = Rng::with_seed(seed);
        let ((family, run), case) = (FAMILIES[seed as usize % FAMILIES.len()], Case::seeded(&mut rng));
        let right = case.crossings();
        // No closed form can say on which side of an end a crossing beside it is found.
        if right.iter().any(|(t, _)| !(0.01..0.99).contains(&(t / case.end))) {
            continue;
        }
        let found = run(&case, &mut rng);
        let agrees = |(a, b): (&Crossing, &Crossing)| (a.0 - b.0).abs() < 0.01 * case.end.abs() && a.1 == b.1;
        if found.len() != right.len() || !found.iter().zip(&right).all(agrees) {
            faults.push(format!("{family}, seed {seed}, {case:?}: {found:?} for {right:?}"));
        }
        count += right.len();
        if count >= crossings {
            break;
        }
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn each_crossing_is_found_once() {
    sweep(300);
}
