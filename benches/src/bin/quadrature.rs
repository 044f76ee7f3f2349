//! `#[quadrature]` on Iserles' Problem 2, beside our other stiff solvers and those of other crates.

use std::hint::black_box;
use std::marker::PhantomData;

use anadromic::prelude::*;
use anadromic_benches::stiff::{Ode, Problem, bdf, ours, radau};
use anadromic_benches::{Entrant, Last, cell, fastest, print_head, race};
use differential_equations::ode::solve_ode;
use differential_equations::prelude::ExplicitRungeKutta;

/// Declares the equation, with a = 0.2, b = 200 and c = 1, under an attribute.
macro_rules! liniger {
    ($name:ident, $attribute:meta) => {
        #[$attribute]
        fn $name(t: f64, y: [f64; 2]) -> [f64; 2] {
            let quadratic = 0.04 * (0.2 * t).exp() * (2.0 * y[0] + y[1]).powi(2);
            [-40.16 * y[0] + 79.92 * y[1] - 2.0 * quadratic, 79.92 * y[0] - 160.04 * y[1] - quadratic]
        }
    };
}

liniger!(lawson, quadrature(method = "QL2"));
liniger!(hermite, quadrature(method = "QH2"));
liniger!(sixth, quadrature(method = "lawson", q = 1, s = 2));
liniger!(radau_three, runge_kutta(method = "radau", stages = 3));
liniger!(implicit_peer, peer(method = "peer", stages = 3));
liniger!(rosenbrock_peer, peer(method = "rospeer", stages = 4));

struct Liniger;

impl Problem<2> for Liniger {
    const NAME: &str = "Problem 2";
    const START: [f64; 2] = [2.0, 1.0];
    const END: f64 = 2.0;

    fn reference() -> Vec<f64> {
        Self::START.map(|entry| entry * (-0.2 * Self::END).exp() / (1.0 + Self::END)).to_vec()
    }

    fn rhs(t: f64, y: [f64; 2]) -> [f64; 2] {
        lawson(t, y)
    }

    fn jacobian(t: f64, y: &[f64], mut put: impl FnMut(usize, usize, f64)) {
        let slope = 0.08 * (0.2 * t).exp() * (2.0 * y[0] + y[1]);
        put(0, 0, -40.16 - 4.0 * slope);
        put(0, 1, 79.92 - 2.0 * slope);
        put(1, 0, 79.92 - 2.0 * slope);
        put(1, 1, -160.04 - slope);
    }
}

/// Equal steps, whose count rises by 15% for each quarter decade of tolerance.
fn equal_steps(solver: impl Solver<Real = f64, State = [f64; 2]> + 'static) -> Entrant<'static> {
    Entrant::new("anadromic", move |tolerance, end| {
        let steps = tolerance.sqrt().sqrt().recip() as usize;
        *end.first_chunk_mut()? =
            solver.integrate(0.0, black_box(Liniger::END), steps, black_box(Liniger::START)).ok()?;
        Some(steps)
    })
}

/// The problem is only mildly stiff, so explicit methods are rivals too.
macro_rules! explicit {
    ($method:ident) => {
        Entrant::new("differential-equations", |tolerance, end| {
            let mut method = ExplicitRungeKutta::$method().rtol(tolerance).atol(tolerance);
            let (ode, start) = (Ode::<Liniger>(PhantomData), black_box(Liniger::START));
            let mut last = Last(start);
            let solution =
                solve_ode(&mut method, &ode, 0.0, black_box(Liniger::END), &start, &mut last).ok()?;
            end.copy_from_slice(&last.0);
            Some(solution.evals.function)
        })
    };
}

fn main() {
    let rows = [
        ("QL2, equal steps", vec![equal_steps(Lawson::new())]),
        ("QH2, equal steps", vec![equal_steps(Hermite::new())]),
        ("Lawson of order 6, equal steps", vec![equal_steps(Sixth::new())]),
        ("QL2, `solve`", vec![ours::<Liniger, 2>(Lawson::new())]),
        ("QH2, `solve`", vec![ours::<Liniger, 2>(Hermite::new())]),
        ("Our Radau IIA, equal steps", vec![equal_steps(RadauThree::new())]),
        ("Our Radau IIA, `solve`", vec![ours::<Liniger, 2>(RadauThree::new())]),
        ("Our Peer(3), `solve`", vec![ours::<Liniger, 2>(ImplicitPeer::new())]),
        ("Our RosPeer(4), `solve`", vec![ours::<Liniger, 2>(RosenbrockPeer::new())]),
        ("differential-equations Radau", vec![radau::<Liniger, 2>(false), radau::<Liniger, 2>(true)]),
        ("differential-equations DOPRI5 or DOP853", vec![explicit!(dopri5), explicit!(dop853)]),
        ("diffsol BDF", vec![bdf::<Liniger, 2>()]),
    ];
    let names: Vec<_> = rows.iter().map(|(name, variants)| (*name, variants.len())).collect();
    let entrants: Vec<_> = rows.into_iter().flat_map(|(_, variants)| variants).collect();
    let timings = [1e-6, 1e-10].map(|target| race(&entrants, &Liniger::reference(), target));
    print_head(&[Liniger::NAME, "µs to 1e-6", "µs to 1e-10"]);
    let mut first = 0;
    for (name, variants) in names {
        let cells = timings.each_ref().map(|timings| cell(fastest(&timings[first..first + variants])));
        println!("| {name} | {} |", cells.join(" | "));
        first += variants;
    }
}
