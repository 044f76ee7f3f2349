//! One tick of a control loop, with the solver made anew, beside the code that would be written by hand.

mod covariance;
mod motion;
mod regulator;

use std::hint::black_box;

use anadromic::prelude::*;
use anadromic_benches::{least_times, print_head, relative_error};

/// The ticks in one timed batch.
const BATCH: usize = 50;

/// The classical Runge–Kutta step, as ten lines would have it.
#[inline(always)]
fn rk4<const R: usize, const C: usize>(
    f: impl Fn(f64, SMatrix<f64, R, C>) -> SMatrix<f64, R, C>,
    (t, h): (f64, f64),
    x: SMatrix<f64, R, C>,
) -> SMatrix<f64, R, C> {
    let k1 = f(t, x);
    let k2 = f(t + h / 2.0, x + k1 * (h / 2.0));
    let k3 = f(t + h / 2.0, x + k2 * (h / 2.0));
    let k4 = f(t + h, x + k3 * h);
    x + (k1 + k2 * 2.0 + k3 * 2.0 + k4) * (h / 6.0)
}

/// Prints the times of the two ticks, and how far apart their results are.
fn row<const R: usize, const C: usize>(
    [name, against]: [&str; 2],
    ours: impl Fn() -> SMatrix<f64, R, C>,
    by_hand: impl Fn() -> SMatrix<f64, R, C>,
) {
    let batch = |tick: &dyn Fn()| (0..BATCH).for_each(|_| tick());
    let [our_time, their_time] =
        least_times([&|| batch(&|| _ = black_box(&ours())), &|| batch(&|| _ = black_box(&by_hand()))])
            .map(|microseconds| 1e3 * microseconds / BATCH as f64);
    let distance = relative_error(ours().as_slice(), by_hand().as_slice());
    println!(
        "| {name} | {against} | {our_time:.0} | {their_time:.0} | {:.2} | {distance:.0e} |",
        our_time / their_time
    );
}

fn main() {
    print_head(&["Tick", "Against", "Ours, ns", "By hand, ns", "Ratio", "Apart by"]);
    motion::run();
    covariance::run();
    regulator::run();
}
