//! Each kind of table has the order and the stability function that its constants state.

use anadromic::prelude::*;

use crate::{Solves, under_tables};

under_tables! {
    euler: (method = "euler"),
    heun3: (method = "heun3"),
    rk4: (method = "rk4"),
    ralston: (a = [[0, 0], [2/3, 0]], b = [1/4, 3/4], c = [0, 2/3], order = 2),
    backward_euler: (method = "backward_euler"),
    radau2: (method = "radau", stages = 2),
    lobatto4: (method = "lobatto", stages = 4),
    gauss7: (method = "gauss", stages = 7),
    lobatto7: (method = "lobatto", stages = 7),
    radau9: (method = "radau", stages = 9),
    own_gauss: (a = [[1/4, 1/4 - sqrt(3)/6], [1/4 + sqrt(3)/6, 1/4]], b = [1/2, 1/2], order = 4, conserve),
    tr_bdf2: (
        a = [[0, 0, 0], [1 - sqrt(2)/2, 1 - sqrt(2)/2, 0], [sqrt(2)/4, sqrt(2)/4, 1 - sqrt(2)/2]],
        b = [sqrt(2)/4, sqrt(2)/4, 1 - sqrt(2)/2],
        order = 2,
    ),
    last_stage_explicit: (a = [[0, 0, 0], [1/4, 1/4, 0], [0, 1, 0]], b = [1/6, 2/3, 1/6], order = 4),
    lobatto_b: (a = [[1/6, -1/6, 0], [1/6, 1/3, 0], [1/6, 5/6, 0]], b = [1/6, 2/3, 1/6], order = 4),
    lobatto_c: (a = [[1/2, -1/2], [1/2, 1/2]], b = [1/2, 1/2], order = 2),
    radau_i: (
        a = [
            [0, 0, 0],
            [(9 + sqrt(6))/75, (24 + sqrt(6))/120, (168 - 73*sqrt(6))/600],
            [(9 - sqrt(6))/75, (168 + 73*sqrt(6))/600, (24 - sqrt(6))/120],
        ],
        b = [1/9, (16 + sqrt(6))/36, (16 - sqrt(6))/36],
        order = 5,
    ),
    // One eigenvalue twice, with one eigenvector.
    singly_implicit: (
        a = [[(4 - sqrt(2))/16, (4 - 3*sqrt(2))/16], [(4 + 3*sqrt(2))/16, (4 + sqrt(2))/16]],
        b = [1/2, 1/2],
        order = 2,
    ),
    => pub fn equation(t: f64, y: Vector2<f64>, lambda: f64) -> Vector2<f64> {
        vector![(y[0] * y[0] + y[0]) * t.cos() / 4.0, lambda * y[1]]
    }
}

/// The first entry at time t, from 1 at time 0.
fn exact(t: f64) -> f64 {
    1.0 / (2.0 * (-t.sin() / 4.0).exp() - 1.0)
}

/// Calls a function with each table's name, constructor, order as known, and constants.
macro_rules! each_table {
    ($check:ident) => {
        each_table!($check; euler 1, heun3 3, rk4 4, ralston 2, backward_euler 1, radau2 3, lobatto4 6, gauss7 14,
            lobatto7 12, radau9 17, own_gauss 4, tr_bdf2 2, last_stage_explicit 4, lobatto_b 4, lobatto_c 2,
            radau_i 5, singly_implicit 2)
    };
    ($check:ident; $($table:ident $order:literal),*) => {$({
        use $table::Equation as E;
        assert_eq!(E::ORDER, $order);
        $check(stringify!($table), E::new, $order, [E::STABILITY_NUMERATOR, E::STABILITY_DENOMINATOR]);
    })*};
}

#[test]
fn observed_order_is_the_stated_one() {
    fn check<S: Solves<Vector2<f64>>>(name: &str, new: fn(f64) -> S, order: i32, _: [&[f64]; 2]) {
        let error =
            |steps| (new(0.0).integrate(0.0, 2.0, steps, vector![1.0, 1.0]).unwrap()[0] - exact(2.0)).abs();
        if order > 10 {
            assert!(error(8) < 1e-14, "{name}: {:e}", error(8));
        } else {
            let steps = if order < 5 { 128 } else { 16 };
            let observed = (error(steps) / error(2 * steps)).log2();
            assert!((observed - f64::from(order)).abs() < 0.25, "{name}: {observed}");
        }
    }
    each_table!(check);
}

#[test]
fn one_step_multiplies_by_the_stability_function() {
    fn check<S: Solves<Vector2<f64>>>(name: &str, new: fn(f64) -> S, _: i32, polynomials: [&[f64]; 2]) {
        for z in [-1e4, -7.0, -0.5, 0.3] {
            let [p, q] = polynomials.map(|terms| terms.iter().rev().fold(0.0, |sum, term| sum * z + term));
            let found = new(2.0 * z).step(0.0, 0.5, vector![0.0, 1.0]).unwrap()[1];
            assert!(
                (found - p / q).abs() < 1e-10 * (1.0 + (p / q).abs()),
                "{name} at {z}: {found} for {}",
                p / q
            );
        }
    }
    each_table!(check);
}

#[test]
fn every_table_solves_to_a_tolerance_in_both_directions() {
    fn check<S: Solves<Vector2<f64>>>(name: &str, new: fn(f64) -> S, order: i32, _: [&[f64]; 2]) {
        let tolerance = if order < 3 { 1e-6 } else { 1e-10 };
        for (t0, t1) in [(0.0, 5.0), (5.0, 0.0)] {
            let (start, options) = (vector![exact(t0), 0.0], Tolerance::new(tolerance, tolerance));
            let end = new(-1.0).solve(t0, t1, start, options).unwrap();
            let error = (end.x[0] - exact(t1)).abs();
            assert!(error < tolerance * end.stats.steps as f64, "{name}: {error:e} in {:?}", end.stats);
        }
    }
    each_table!(check);
}

#[test]
fn constants_state_the_analysis() {
    macro_rules! constants {
        ($table:ident) => {{
            use $table::Equation as E;
            let flags =
                [E::A_STABLE, E::L_STABLE, E::ALGEBRAICALLY_STABLE, E::CONSERVES, E::NEWTON_CONVERGES];
            (E::STAGES, E::STAGE_ORDER, flags.map(u8::from))
        }};
    }
    assert_eq!(constants!(rk4), (4, 1, [0, 0, 0, 0, 0]));
    assert_eq!(constants!(own_gauss), (2, 2, [1, 0, 1, 1, 1]));
    assert_eq!(constants!(tr_bdf2), (3, 2, [1, 1, 0, 0, 1]));
    assert_eq!(constants!(lobatto_b), (3, 1, [1, 0, 0, 0, 0]));
    assert_eq!(constants!(lobatto_c), (2, 1, [1, 1, 1, 0, 1]));
    assert_eq!(constants!(radau_i), (3, 3, [0, 0, 0, 0, 0]));
    assert_eq!(rk4::Equation::STABILITY_NUMERATOR, [1.0, 1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0]);
}
