//! A quadrotor in a vertical plane flies a figure of eight, with a tracker that is designed for hovering.

use std::error::Error;

use anadromic::prelude::*;
use anadromic::riccati::Lqr;
use anadromic_examples::Plot;

const GRAVITY: f64 = 9.81;
const END: f64 = 8.0;
const TICKS: u32 = 800;

/// The state is the position (x, z) and the tilt, and then their rates.
/// The input is the thrust per mass beyond hovering, and the angular acceleration.
#[runge_kutta(method = "rk4")]
fn quadrotor(_t: f64, x: Vector6<f64>, u: Vector2<f64>) -> Vector6<f64> {
    let thrust = GRAVITY + u[0];
    vector![x[3], x[4], x[5], -thrust * x[2].sin(), thrust * x[2].cos() - GRAVITY, u[1]]
}

fn path(t: f64) -> Vector6<f64> {
    let angle = std::f64::consts::TAU * t / END;
    vector![2.0 * angle.sin(), (2.0 * angle).sin(), 0.0, 0.0, 0.0, 0.0]
}

/// The positions of a flight from rest, with the input held over each tick.
fn fly(
    input: impl Fn(f64, &Vector6<f64>) -> Result<Vector2<f64>, anadromic::Error>,
) -> Result<Vec<(f64, f64)>, anadromic::Error> {
    let (tick, mut x) = (END / f64::from(TICKS), Vector6::zeros());
    let advance = |t| {
        x = Quadrotor::new(input(t, &x)?).step(t, tick, x)?;
        Ok((x[0], x[1]))
    };
    (0..TICKS).map(|k| tick * f64::from(k)).map(advance).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let (mut a, mut b) = (Matrix6::zeros(), Matrix6x2::zeros());
    (a[(0, 3)], a[(1, 4)], a[(2, 5)], a[(3, 2)]) = (1.0, 1.0, 1.0, -GRAVITY);
    (b[(4, 0)], b[(5, 1)]) = (1.0, 1.0);
    let q = Matrix6::from_diagonal(&vector![100.0, 100.0, 1.0, 0.0, 0.0, 0.0]);
    let lqr = Lqr::new(a, b, q, matrix![0.1, 0.0; 0.0, 0.1]);

    // The tracker looks ahead along the path. A steady gain on the error can only chase it.
    let tracker = lqr.tracker(0.0, END, q, path, Tolerance::default())?;
    let gain = lqr.gain(0.0, &lqr.steady_state(Tolerance::default())?)?;
    let (tracked, chased) = (fly(|t, x| tracker.input(t, x))?, fly(|t, x| Ok(gain * (path(t) - x)))?);

    let planned: Vec<_> =
        (1..=TICKS).map(|k| path(END * f64::from(k) / f64::from(TICKS))).map(|r| (r[0], r[1])).collect();
    let miss = |flight: &[(f64, f64)]| {
        flight.iter().zip(&planned).map(|(a, b)| (a.0 - b.0).hypot(a.1 - b.1)).sum::<f64>() / f64::from(TICKS)
    };
    println!(
        "the mean miss is {:.3} m with the tracker, and {:.3} m with a steady gain",
        miss(&tracked),
        miss(&chased)
    );
    let plot = Plot::new("A figure of eight", "x", "z").curve("path", planned);
    plot.curve("tracker", tracked).curve("steady gain", chased).save("quadrotor.svg")
}
