//! Time-varying LQR holds a pendulum on a planned swing from hanging to upright.

use std::error::Error;
use std::f64::consts::{FRAC_PI_2, PI};

use anadromic::prelude::*;
use anadromic::riccati::Lqr;
use anadromic_examples::Plot;

const GRAVITY: f64 = 9.81;
const FRICTION: f64 = 0.1;
const END: f64 = 2.0;
const TICKS: u32 = 200;

/// The angle from hanging, and its rate.
#[runge_kutta(method = "rk4")]
fn pendulum(_t: f64, x: Vector2<f64>, torque: f64) -> Vector2<f64> {
    vector![x[1], torque - GRAVITY * x[0].sin() - FRICTION * x[1]]
}

/// The planned state, and the torque that would give it.
fn plan(t: f64) -> (Vector2<f64>, f64) {
    let (sin, cos) = (FRAC_PI_2 * t).sin_cos();
    let (angle, rate) = (FRAC_PI_2 * (1.0 - cos), FRAC_PI_2.powi(2) * sin);
    (vector![angle, rate], FRAC_PI_2.powi(3) * cos + GRAVITY * angle.sin() + FRICTION * rate)
}

/// The angles of a pendulum that starts off the plan, with the torque held over each tick.
fn simulate(
    gain: impl Fn(f64) -> Result<RowVector2<f64>, anadromic::Error>,
) -> Result<Vec<(f64, f64)>, anadromic::Error> {
    let (tick, mut x) = (END / f64::from(TICKS), vector![0.3, -0.5]);
    let mut angles = vec![(0.0, x[0])];
    for t in (0..TICKS).map(|k| tick * f64::from(k)) {
        let torque = plan(t + tick / 2.0).1 - (gain(t)? * (x - plan(t).0))[0];
        x = Pendulum::new(torque).step(t, tick, x)?;
        angles.push((t + tick, x[0]));
    }
    Ok(angles)
}

/// The feedback gain along the plan, as a function of time.
fn design() -> Result<impl Fn(f64) -> Result<RowVector2<f64>, anadromic::Error>, anadromic::Error> {
    let a = |t: f64| matrix![0.0, 1.0; -GRAVITY * plan(t).0[0].cos(), -FRICTION];
    let lqr = Lqr::new(a, vector![0.0, 1.0], matrix![10.0, 0.0; 0.0, 1.0], 0.1);
    let regulator = lqr.into_regulator(0.0, END, 10.0 * Matrix2::identity(), Tolerance::default())?;
    Ok(move |t| regulator.gain(t))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (held, blind) = (simulate(design()?)?, simulate(|_| Ok(RowVector2::zeros()))?);
    let miss = |angles: &[(f64, f64)]| (angles[angles.len() - 1].1 - PI).abs();
    println!(
        "upright is missed by {:.1e} rad with feedback, and by {:.1e} without",
        miss(&held),
        miss(&blind)
    );

    let planned: Vec<_> = held.iter().map(|&(t, _)| (t, plan(t).0[0])).collect();
    let plot = Plot::new("Swing-up from a disturbed start", "t", "angle").curve("plan", planned);
    plot.curve("with LQR", held).curve("without feedback", blind).save("swing_up.svg")
}
