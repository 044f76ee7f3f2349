//! The pictures of the tutorial: the gains of an upright pendulum, and its motion under them.

use std::error::Error;

use anadromic::prelude::*;
use anadromic::riccati::Lqr;
use anadromic_examples::Plot;

const TICK: f64 = 0.01;

#[runge_kutta(method = "tsit5")]
fn pendulum(_t: f64, x: Vector2<f64>, torque: f64) -> Vector2<f64> {
    vector![x[1], 9.81 * x[0].sin() - 0.1 * x[1] + torque]
}

fn main() -> Result<(), Box<dyn Error>> {
    let lqr = Lqr::new(matrix![0.0, 1.0; 9.81, -0.1], vector![0.0, 1.0], Matrix2::identity(), 0.1);
    let regulator = lqr.into_regulator(0.0, 3.0, Matrix2::zeros(), Tolerance::default())?;

    let (mut x, mut rows) = (vector![0.5, 0.0], Vec::new());
    for t in (0..300).map(|k| TICK * f64::from(k)) {
        let gain = regulator.gain(t)?;
        rows.push((t, [gain[0], gain[1], x[0], x[1]]));
        x = Pendulum::new(-(gain * x).x).solve(t, t + TICK, x, Tolerance::default())?.x;
    }
    println!("after 3 s the angle is {:.1e} rad", x[0]);

    let column = |index: usize| rows.iter().map(move |(t, row)| (*t, row[index]));
    let gains = Plot::new("Gains over the horizon", "t", "K(t)");
    gains.curve("on the angle", column(0)).curve("on its rate", column(1)).save("gains.svg")?;
    let motion = Plot::new("The pendulum under feedback", "t", "x(t)");
    motion.curve("angle", column(2)).curve("rate", column(3)).save("motion.svg")
}
