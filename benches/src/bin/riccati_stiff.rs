//! Stiff regulators that vary: `#[anadromic]` beside `#[runge_kutta]` on the same function, and the stiff peers.

use std::hint::black_box;

use anadromic::prelude::*;
use anadromic_benches::stiff::{Problem, bdf, radau};
use anadromic_benches::{Entrant, cell, fastest, print_head, race};

const END: f64 = 5.0;
const TARGET: f64 = 1e-6;
const REFERENCE: Tolerance = Tolerance::new(1e-9, 1e-11);

/// X′ = aᵀX + Xa − X·b·bᵀ·X + I over the time that is left, for `$copies` oscillators in a row.
/// Each has an actuator of the rate k, and only the last of those has an input.
macro_rules! case {
    ($module:ident, $n:literal, $copies:literal) => {
        mod $module {
            use super::*;

            macro_rules! solver {
                ($attribute:ident, $name:ident) => {
                    #[$attribute]
                    fn $name(t: f64, x: SMatrix<f64, $n, $n>, k: f64) -> SMatrix<f64, $n, $n> {
                        let mut a = SMatrix::<f64, $n, $n>::zeros();
                        for i in 0..$copies {
                            (a[(3 * i, 3 * i + 1)], a[(3 * i + 1, 3 * i)]) = (1.0, -2.0 - (END - t).sin());
                            (a[(3 * i + 1, 3 * i + 1)], a[(3 * i + 1, 3 * i + 2)]) = (-0.1, 1.0);
                            a[(3 * i + 2, 3 * i + 2)] = -k;
                            if i != 0 {
                                a[(3 * i - 1, 3 * i)] = k;
                            }
                        }
                        let mut b = SVector::<f64, $n>::zeros();
                        b[$n - 1] = k;
                        a.transpose() * x + x * a - (x * b) * (b.transpose() * x)
                            + SMatrix::<f64, $n, $n>::identity()
                    }
                };
            }
            solver!(anadromic, bare);
            solver!(runge_kutta, general);

            /// The same for the peers, with k = 10 to this power.
            struct Flat<const POWER: i32>;

            /// The place of each entry of a, and its value.
            fn entries(t: f64, k: f64) -> impl Iterator<Item = (usize, usize, f64)> {
                let spring = -2.0 - (END - t).sin();
                let own = move |i| {
                    [
                        (i, i + 1, 1.0),
                        (i + 1, i, spring),
                        (i + 1, i + 1, -0.1),
                        (i + 1, i + 2, 1.0),
                        (i + 2, i + 2, -k),
                    ]
                };
                (0..$n).step_by(3).flat_map(own).chain((3..$n).step_by(3).map(move |i| (i - 1, i, k)))
            }

            impl<const POWER: i32> Problem<{ $n * $n }> for Flat<POWER> {
                const NAME: &str = stringify!($module);
                const START: [f64; $n * $n] = [0.0; _];
                const END: f64 = END;

                fn reference() -> Vec<f64> {
                    let end = General::new(10_f64.powi(POWER)).solve(0.0, END, SMatrix::zeros(), REFERENCE);
                    end.expect("it has no pole").x.as_slice().to_vec()
                }

                fn rhs(t: f64, x: [f64; $n * $n]) -> [f64; $n * $n] {
                    let (k, last) = (10_f64.powi(POWER), $n - 1);
                    let mut slope: [f64; $n * $n] = std::array::from_fn(|at| {
                        let (i, j) = (at % $n, at / $n);
                        f64::from(i == j) - k * k * x[i + $n * last] * x[last + $n * j]
                    });
                    entries(t, k).for_each(|(p, q, entry)| {
                        for i in 0..$n {
                            slope[q + $n * i] += entry * x[p + $n * i];
                            slope[i + $n * q] += x[i + $n * p] * entry;
                        }
                    });
                    slope
                }

                fn jacobian(t: f64, x: &[f64], mut put: impl FnMut(usize, usize, f64)) {
                    // The closed loops that multiply a change from the left, transposed, and from the right.
                    let (k, mut left) = (10_f64.powi(POWER), SMatrix::<f64, $n, $n>::zeros());
                    entries(t, k).for_each(|(i, j, entry)| left[(i, j)] = entry);
                    let mut right = left;
                    for j in 0..$n {
                        left[($n - 1, j)] -= k * k * x[j + $n * ($n - 1)];
                        right[($n - 1, j)] -= k * k * x[$n - 1 + $n * j];
                    }
                    for (i, j) in (0..$n).flat_map(|i| (0..$n).map(move |j| (i, j))) {
                        put(i + $n * j, i + $n * j, left[(i, i)] + right[(j, j)]);
                        for p in 0..$n {
                            if p != i && left[(p, i)] != 0.0 {
                                put(i + $n * j, p + $n * j, left[(p, i)]);
                            }
                            if p != j && right[(p, j)] != 0.0 {
                                put(i + $n * j, i + $n * p, right[(p, j)]);
                            }
                        }
                    }
                }
            }

            pub fn report<const POWER: i32>() {
                let k = 10_f64.powi(POWER);
                let peers =
                    [radau::<Flat<POWER>, _>(false), radau::<Flat<POWER>, _>(true), bdf::<Flat<POWER>, _>()];
                let entrants: Vec<_> =
                    [ours(Bare::new(k)), ours(General::new(k))].into_iter().chain(peers).collect();
                let timings = race(&entrants, &Flat::<POWER>::reference(), TARGET);
                let end = Bare::new(k).solve(0.0, END, SMatrix::zeros(), Tolerance::new(TARGET, TARGET));
                let times = [timings[0], timings[1], fastest(&timings[2..])].map(cell).join(" | ");
                println!("| {0}×{0} | {k:e} | {1} | {times} |", $n, end.expect("it has no pole").stats.steps);
            }
        }
    };
}
case!(small, 3, 1);
case!(large, 12, 4);

fn ours<const N: usize>(
    solver: impl Solver<Real = f64, State = SMatrix<f64, N, N>> + 'static,
) -> Entrant<'static> {
    Entrant::new("anadromic", move |tolerance, end| {
        let (start, tolerance) = (black_box(SMatrix::zeros()), Tolerance::new(tolerance, tolerance));
        let solution = black_box(&solver).solve(0.0, black_box(END), start, tolerance).ok()?;
        end.copy_from_slice(solution.x.as_slice());
        Some(solution.stats.evaluations)
    })
}

fn main() {
    print_head(&["X", "k", "Steps", "bare", "`#[runge_kutta]`", "Fastest peer"]);
    small::report::<2>();
    small::report::<4>();
    small::report::<6>();
    small::report::<8>();
    large::report::<6>();
}
