//! Prints Tables I to III of Iserles, "Quadrature methods for stiff ordinary differential systems".
//!
//! Problem 3 has −5999.4 where the paper prints −5999.8, and c ≥ 0 where it prints c ≤ 0.

use anadromic::Error;
use anadromic::prelude::*;

fn problem_1(t: f64) -> Vector2<f64> {
    let (fast, slow) = ((-100.0 * t).exp(), 1.0 / (1.0 + t));
    vector![0.4 * (fast - slow), 0.2 * (fast + 4.0 * slow)]
}

fn problem_2(t: f64, c: f64) -> Vector2<f64> {
    vector![2.0, 1.0] * (-0.2 * t).exp() / (1.0 + c * t)
}

/// Its fast part is left out, being e^−10000 at the end.
fn problem_3(t: f64, c: f64) -> f64 {
    let decay = (-0.1 * t).exp();
    decay / (1.0 + 10.0 * c * (1.0 - decay))
}

/// Steps of 0.01 to 0.05, of 0.025 to 0.5, and of 0.25 to 10.
fn mesh() -> Vec<f64> {
    let run = |from: f64, h: f64, steps: u32| (0..steps).map(move |k| from + h * f64::from(k));
    run(0.0, 0.01, 5).chain(run(0.05, 0.025, 18)).chain(run(0.5, 0.25, 39)).collect()
}

const STEPS: [f64; 4] = [0.025, 0.05, 0.1, 0.2];
const TABLE_2: [f64; 6] = [0.0, 1e-3, 1e-2, 0.1, 1.0, 10.0];
const TABLE_3: [f64; 4] = [0.0, 0.1, 1.0, 10.0];

/// A method's name and its row in each table.
type Rows = (&'static str, [Vec<Result<f64, Error>>; 3]);

macro_rules! rows {
    ($method:literal) => {{
        #[quadrature(method = $method)]
        fn first(t: f64, y: Vector2<f64>) -> Vector2<f64> {
            let r = 0.2 / (1.0 + t);
            -matrix![80.0 + r, 40.0 - 2.0 * r; 40.0 - 2.0 * r, 20.0 + 4.0 * r] * y
        }

        #[quadrature(method = $method)]
        fn second(t: f64, y: Vector2<f64>, c: f64) -> Vector2<f64> {
            let (a, b) = (0.2, 200.0);
            let linear = matrix![4.0 * a + b, 2.0 * a - 2.0 * b; 2.0 * a - 2.0 * b, a + 4.0 * b] / 5.0;
            -linear * y - vector![2.0, 1.0] * (c * (a * t).exp() * (2.0 * y.x + y.y).powi(2) / 25.0)
        }

        #[quadrature(method = $method)]
        fn third(_t: f64, y: Vector2<f64>, c: f64) -> Vector2<f64> {
            let quadratic = vector![5.0 * y.x * y.x - 2.0 * y.x * y.y, 6.0 * y.x * y.x - y.y * y.y];
            matrix![-2999.8, 999.9; -5999.4, 1999.7] * y + c * quadratic
        }

        let first = STEPS.map(|h| {
            let end = First::new().integrate(0.0, 2.0, (2.0 / h).round() as usize, problem_1(0.0))?;
            Ok((end - problem_1(2.0)).amax())
        });
        let second = TABLE_2.map(|c| {
            Ok((Second::new(c).integrate(0.0, 2.0, 20, problem_2(0.0, c))? - problem_2(2.0, c)).amax())
        });
        let third = TABLE_3.map(|c| {
            let end = Third::new(c).integrate_on(&mesh(), vector![0.0, 1.0], |_, _| ())?;
            Ok((end.x / problem_3(10.0, c) - 1.0).abs())
        });
        ($method, [first.to_vec(), second.to_vec(), third.to_vec()])
    }};
}

fn main() -> Result<(), Error> {
    let methods: [Rows; 8] = [
        rows!("L1"),
        rows!("H1"),
        rows!("L2"),
        rows!("H2"),
        rows!("QL1"),
        rows!("QH1"),
        rows!("QL2"),
        rows!("QH2"),
    ];
    let tables: [(&str, &str, &[f64]); 3] = [
        ("Table I: Problem 1, largest error at t = 2", "h", &STEPS),
        ("Table II: Problem 2, largest error at t = 2 with h = 0.1", "c", &TABLE_2),
        ("Table III: Problem 3, relative error of y₁ at t = 10", "c", &TABLE_3),
    ];
    for (table, (title, symbol, columns)) in tables.into_iter().enumerate() {
        print!("{title}\n{symbol:<3}");
        columns.iter().for_each(|value| print!("{value:>10}"));
        for (name, rows) in &methods {
            print!("\n{name:<3}");
            for &error in &rows[table] {
                print!("{:>10.2e}", error?);
            }
        }
        println!("\n");
    }
    Ok(())
}
