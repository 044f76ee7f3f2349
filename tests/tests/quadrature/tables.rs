//! The 112 cells of Iserles' Tables I to III. Rows are L1, H1, L2, H2, QL1, QH1, QL2 and QH2.

use anadromic::prelude::*;

use crate::{for_named_methods, liniger, liniger_solution};

/// For QL1 and QH1 at h = 0.2 the paper prints 3.73e-4, which is the error of y₂ alone.
const TABLE_1: [[f64; 4]; 8] = [
    [2.23e-3, 4.46e-3, 8.93e-3, 1.74e-2],
    [2.23e-3, 4.46e-3, 8.93e-3, 1.74e-2],
    [2.49e-5, 1.00e-4, 4.05e-4, 2.14e-3],
    [5.04e-5, 2.06e-4, 8.57e-4, 4.21e-3],
    [1.25e-5, 5.07e-5, 2.08e-4, 1.427e-3],
    [1.25e-5, 5.07e-5, 2.08e-4, 1.427e-3],
    [1.98e-9, 3.19e-8, 5.14e-7, 9.88e-4],
    [2.35e-9, 3.80e-8, 6.18e-7, 9.88e-4],
];

const TABLE_2: [[f64; 6]; 8] = [
    [1.19e-10, 2.67e-7, 2.55e-5, 1.71e-3, 1.62e-2, 8.94e-3],
    [1.19e-10, 2.69e-5, 2.60e-4, 1.91e-3, 3.61e-3, 2.31e-3],
    [1.19e-10, 1.16e-10, 8.25e-9, 5.27e-6, 3.75e-4, 1.51e-3],
    [1.19e-10, 1.80e-7, 1.73e-6, 7.50e-6, 3.32e-4, 1.50e-3],
    [1.19e-10, 1.29e-10, 4.38e-9, 2.52e-6, 1.28e-4, 5.45e-4],
    [1.19e-10, 1.30e-10, 4.66e-9, 2.82e-6, 2.13e-4, 2.11e-3],
    [1.19e-10, 1.25e-10, 1.86e-10, 2.32e-9, 3.53e-7, 5.04e-5],
    [1.19e-10, 1.25e-10, 1.86e-10, 2.31e-9, 6.48e-7, 1.64e-4],
];

/// For QH2 at c = 10 the paper prints 8.33e-5.
const TABLE_3: [[f64; 4]; 8] = [
    [1.95e-7, 9.27e-3, 5.03e-2, 8.37e-2],
    [1.95e-7, 1.79e-4, 2.05e-3, 6.59e-3],
    [1.95e-7, 1.12e-5, 1.23e-3, 5.81e-3],
    [1.95e-7, 1.79e-4, 2.05e-3, 6.59e-3],
    [1.95e-7, 1.02e-5, 2.09e-4, 3.48e-4],
    [1.95e-7, 4.88e-6, 7.25e-4, 4.22e-3],
    [1.95e-7, 2.99e-7, 1.01e-6, 1.36e-5],
    [1.95e-7, 2.90e-7, 4.50e-6, 8.633e-5],
];

fn assert_within_one_percent<const C: usize>(found: [[f64; C]; 8], printed: [[f64; C]; 8]) {
    for (row, (found, printed)) in found.iter().zip(printed).enumerate() {
        let close = found.iter().zip(printed).all(|(found, printed)| (found / printed - 1.0).abs() < 0.01);
        assert!(close, "row {row} is {found:?}, not {printed:?}");
    }
}

#[test]
fn table_1_is_reproduced() {
    macro_rules! row {
        ($method:literal) => {{
            #[quadrature(method = $method)]
            fn problem(t: f64, y: Vector2<f64>) -> Vector2<f64> {
                let (slow, fast) = ((2.0 * y.y - y.x) / (5.0 + 5.0 * t), 40.0 * y.x + 20.0 * y.y);
                vector![slow - 2.0 * fast, -2.0 * slow - fast]
            }
            let end = |steps| Problem::new().integrate(0.0, 2.0, steps, vector![0.0, 1.0]).unwrap();
            [80, 40, 20, 10].map(|steps| (end(steps) - vector![-0.4, 0.8] / 3.0).amax())
        }};
    }
    assert_within_one_percent(for_named_methods!(row), TABLE_1);
}

#[test]
fn table_2_is_reproduced_and_matches_an_independent_program_to_twelve_digits() {
    macro_rules! row {
        ($method:literal) => {{
            liniger!(method = $method);
            let end = |c| Liniger::new(200.0, c).integrate(0.0, 2.0, 20, vector![2.0, 1.0]).unwrap();
            let errors =
                [0.0, 1e-3, 1e-2, 0.1, 1.0, 10.0].map(|c| (end(c) - liniger_solution(2.0, c)).amax());
            (errors, end(1.0).x)
        }};
    }
    let rows = for_named_methods!(row);
    assert_within_one_percent(rows.map(|row| row.0), TABLE_2);
    let independent = [
        0.4306982422816,
        0.4504896343888,
        0.4465050338173,
        0.4472122991997,
        0.4470081390459,
        0.4470934021402,
        0.4468803840644,
        0.4468806784163,
    ];
    for ((_, found), expected) in rows.into_iter().zip(independent) {
        assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
    }
}

#[test]
fn table_3_is_reproduced_on_the_papers_mesh() {
    let ticks = (0..10).step_by(2).chain((10..100).step_by(5)).chain((100..=2000).step_by(50));
    let mesh: Vec<f64> = ticks.map(|tick| f64::from(tick) / 200.0).collect();
    let exact = |c: f64| 1.0 / (1.0_f64.exp() + 10.0 * c * 1.0_f64.exp_m1());
    macro_rules! row {
        ($method:literal) => {{
            #[quadrature(method = $method)]
            fn problem(_t: f64, y: [f64; 2], c: f64) -> [f64; 2] {
                [
                    -2999.8 * y[0] + 999.9 * y[1] + c * (5.0 * y[0] * y[0] - 2.0 * y[0] * y[1]),
                    -5999.4 * y[0] + 1999.7 * y[1] + c * (6.0 * y[0] * y[0] - y[1] * y[1]),
                ]
            }
            let end = |c| Problem::new(c).integrate_on(&mesh, [0.0, 1.0], |_, _| ()).unwrap();
            [0.0, 0.1, 1.0, 10.0].map(|c| (end(c)[0] / exact(c) - 1.0).abs())
        }};
    }
    assert_within_one_percent(for_named_methods!(row), TABLE_3);
}
