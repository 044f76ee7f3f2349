//! `#[runge_kutta]` on the standard stiff problems, beside the stiff solvers of other crates.

use std::hint::black_box;

use anadromic::prelude::*;
use anadromic_benches::stiff::{Problem, bdf, ours, radau};
use anadromic_benches::{Entrant, cell, fastest, gain, least_times, print_head, race};

/// The equation in a module, under Radau IIA with 3, 5 and 7 stages.
macro_rules! equation {
    ($name:ident, $size:literal, |$y:ident| $body:block) => {
        mod $name {
            use super::*;

            #[runge_kutta]
            pub fn three(_t: f64, $y: [f64; $size]) -> [f64; $size] $body
            #[runge_kutta(stages = 5)]
            pub fn five(_t: f64, $y: [f64; $size]) -> [f64; $size] $body
            #[runge_kutta(stages = 7)]
            pub fn seven(_t: f64, $y: [f64; $size]) -> [f64; $size] $body

            pub fn race<P: Problem<$size>>() {
                report::<P, $size>([ours::<P, $size>(Three::new()), ours::<P, $size>(Five::new()), ours::<P, $size>(Seven::new())]);
            }
        }
    };
}

equation!(robertson, 3, |y| {
    let (slow, fast) = (-0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]);
    [slow, -slow - fast, fast]
});

struct Robertson;

impl Problem<3> for Robertson {
    const NAME: &str = "Robertson";
    const START: [f64; 3] = [1.0, 0.0, 0.0];
    const END: f64 = 40.0;

    fn reference() -> Vec<f64> {
        vec![0.715827068719405, 9.185534764557764e-6, 0.2841637457458304]
    }

    fn rhs(_: f64, y: [f64; 3]) -> [f64; 3] {
        robertson::three(0.0, y)
    }

    fn jacobian(_: f64, y: &[f64], mut put: impl FnMut(usize, usize, f64)) {
        for (j, slow, fast) in [(0, -0.04, 0.0), (1, 1e4 * y[2], 6e7 * y[1]), (2, 1e4 * y[1], 0.0)] {
            put(0, j, slow);
            put(1, j, -slow - fast);
        }
        put(2, 1, 6e7 * y[1]);
    }
}

equation!(van_der_pol, 2, |y| { [y[1], 1e6 * ((1.0 - y[0] * y[0]) * y[1] - y[0])] });

struct VanDerPol;

impl Problem<2> for VanDerPol {
    const NAME: &str = "Van der Pol";
    const START: [f64; 2] = [2.0, 0.0];
    const END: f64 = 2.0;

    fn reference() -> Vec<f64> {
        vec![1.706167732170465, -0.89280970102481]
    }

    fn rhs(_: f64, y: [f64; 2]) -> [f64; 2] {
        van_der_pol::three(0.0, y)
    }

    fn jacobian(_: f64, y: &[f64], mut put: impl FnMut(usize, usize, f64)) {
        put(0, 1, 1.0);
        put(1, 0, -1e6 * (2.0 * y[0] * y[1] + 1.0));
        put(1, 1, 1e6 * (1.0 - y[0] * y[0]));
    }
}

equation!(hires, 8, |y| {
    let bound = 280.0 * y[5] * y[7];
    [
        -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007,
        1.71 * y[0] - 8.75 * y[1],
        -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4],
        8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3],
        -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6],
        -bound + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6],
        bound - 1.81 * y[6],
        -bound + 1.81 * y[6],
    ]
});

struct Hires;

impl Problem<8> for Hires {
    const NAME: &str = "HIRES";
    const START: [f64; 8] = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0057];
    const END: f64 = 321.8122;

    fn reference() -> Vec<f64> {
        let first = [7.371312573325668e-4, 1.442485726316185e-4, 5.888729740967575e-5, 1.175651343283149e-3];
        let last = [2.38635619883133e-3, 6.238968252742796e-3, 2.849998395185769e-3, 2.850001604814231e-3];
        [first, last].concat()
    }

    fn rhs(_: f64, y: [f64; 8]) -> [f64; 8] {
        hires::three(0.0, y)
    }

    fn jacobian(_: f64, y: &[f64], mut put: impl FnMut(usize, usize, f64)) {
        let (p, q) = (280.0 * y[7], 280.0 * y[5]);
        let mut row = |i, entries: &[(usize, f64)]| entries.iter().for_each(|&(j, entry)| put(i, j, entry));
        row(0, &[(0, -1.71), (1, 0.43), (2, 8.32)]);
        row(1, &[(0, 1.71), (1, -8.75)]);
        row(2, &[(2, -10.03), (3, 0.43), (4, 0.035)]);
        row(3, &[(1, 8.32), (2, 1.71), (3, -1.12)]);
        row(4, &[(4, -1.745), (5, 0.43), (6, 0.43)]);
        row(5, &[(3, 0.69), (4, 1.71), (5, -p - 0.43), (6, 0.69), (7, -q)]);
        row(6, &[(5, p), (6, -1.81), (7, q)]);
        row(7, &[(5, -p), (6, 1.81), (7, -q)]);
    }
}

// A front of Nagumo's equation on a line of 32 cells, fed from the left.
equation!(front, 32, |y| {
    let mut slope = [0.0; 32];
    for i in 0..32 {
        slope[i] = 100.0 * y[i] * (1.0 - y[i]) * (y[i] - 0.25) - 2000.0 * y[i];
    }
    for i in 1..32 {
        slope[i] += 1000.0 * y[i - 1];
        slope[i - 1] += 1000.0 * y[i];
    }
    slope[0] += 1000.0;
    slope
});

struct Front;

impl Problem<32> for Front {
    const NAME: &str = "Front";
    const START: [f64; 32] = [0.0; 32];
    const END: f64 = 0.15;

    /// By an explicit method, with steps far inside its stability region.
    fn reference() -> Vec<f64> {
        #[runge_kutta(method = "rk4")]
        fn explicit(t: f64, y: [f64; 32]) -> [f64; 32] {
            front::three(t, y)
        }
        Explicit::new().integrate(0.0, Self::END, 50_000, Self::START).expect("the steps are stable").to_vec()
    }

    fn rhs(_: f64, y: [f64; 32]) -> [f64; 32] {
        front::three(0.0, y)
    }

    fn jacobian(_: f64, y: &[f64], mut put: impl FnMut(usize, usize, f64)) {
        for (i, y) in y.iter().enumerate() {
            put(i, i, 100.0 * (y * (2.5 - 3.0 * y) - 0.25) - 2000.0);
            if i > 0 {
                put(i, i - 1, 1000.0);
                put(i - 1, i, 1000.0);
            }
        }
    }
}

fn report<P: Problem<N>, const N: usize>(ours: [Entrant<'static>; 3]) {
    let entrants: Vec<_> =
        ours.into_iter().chain([radau::<P, N>(false), radau::<P, N>(true), bdf::<P, N>()]).collect();
    for target in [1e-6, 1e-10] {
        let timings = race(&entrants, &P::reference(), target);
        let times = [timings[0], timings[1], timings[2], fastest(&timings[3..5]), timings[5]].map(cell);
        let gains = [timings[0], fastest(&timings[..3])].map(|ours| gain(ours, &timings[3..]));
        println!("| {} | {target:e} | {} | {} |", P::NAME, times.join(" | "), gains.join(" | "));
    }
}

/// What 1,000 values of Robertson's solution cost, in solves.
fn outputs() {
    print_head(&["Tolerance", "One solve", "`solve_at`", "Solves", "`trajectory` and `at`", "Solves"]);
    let (solver, end, start) = (robertson::Three::new(), Robertson::END, || black_box(Robertson::START));
    let times: Vec<f64> = (1..=1000).map(|k| end * f64::from(k) / 1000.0).collect();
    for rtol in [1e-6, 1e-10] {
        let tolerance = Tolerance::new(rtol, rtol);
        let [one, streamed, stored] = least_times([
            &|| _ = black_box(solver.solve(0.0, end, start(), tolerance).expect("it solves")),
            &|| {
                _ = solver
                    .solve_at(0.0, &times, start(), tolerance, |_, y| _ = black_box(y))
                    .expect("it solves")
            },
            &|| {
                let path = solver.trajectory(0.0, end, start(), tolerance).expect("it solves");
                times.iter().for_each(|&t| _ = black_box(path.at(t).expect("it is in the interval")));
            },
        ]);
        println!(
            "| {rtol:e} | {one:.1} | {streamed:.1} | {:.1} | {stored:.1} | {:.1} |",
            streamed / one,
            stored / one
        );
    }
}

fn main() {
    if std::env::args().nth(1).as_deref() == Some("outputs") {
        return outputs();
    }
    let ours = ["3 stages", "5 stages", "7 stages"];
    let peers = ["differential-equations Radau", "diffsol BDF"];
    print_head(&[&["Problem", "Error"][..], &ours, &peers, &["Gain, 3 stages", "Gain, best"]].concat());
    robertson::race::<Robertson>();
    van_der_pol::race::<VanDerPol>();
    hires::race::<Hires>();
    front::race::<Front>();
}
