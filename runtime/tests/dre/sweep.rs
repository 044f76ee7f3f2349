//! Seeded models of the kinds that are hard for projection, against doubling with dense matrices.
//!
//! `MODELS=500` lengthens the sweep.

use anadromic::dre::Method;
use fastrand::Rng;

use crate::model::{Form, Matrix, Model, distance, within};

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.f64())
}

fn tridiagonal(n: usize, [below, middle, above]: [f64; 3]) -> Matrix {
    Matrix::from_fn(n, n, |i, j| match j as isize - i as isize {
        -1 => below,
        0 => middle,
        1 => above,
        _ => 0.0,
    })
}

/// Rows that each sense a stretch of the states.
fn patches(rng: &mut Rng, rows: usize, n: usize) -> Matrix {
    let starts: Vec<usize> = (0..rows).map(|_| rng.usize(..n)).collect();
    Matrix::from_fn(rows, n, |row, i| f64::from((starts[row]..starts[row] + 1 + n / 10).contains(&i)))
}

/// A model and its horizon.
fn model(rng: &mut Rng) -> (Model, f64) {
    let n = 2 * rng.usize(4..60);
    let diffusion = ((n + 1) * (n + 1)) as f64;
    let mut a = tridiagonal(n, [diffusion, -2.0 * diffusion, diffusion]);
    let mut horizon = between(rng, 0.01, 10.0);
    match rng.u8(..4) {
        0 => {
            let stiffness = tridiagonal(n / 2, [-1.0, 2.0, -1.0]) * between(rng, 1.0, 1e3);
            let (unit, damping) = (Matrix::identity(n / 2, n / 2), between(rng, 1e-3, 1.0));
            a.fill(0.0);
            a.view_mut((0, n / 2), unit.shape()).copy_from(&unit);
            a.view_mut((n / 2, 0), unit.shape()).copy_from(&-&stiffness);
            a.view_mut((n / 2, n / 2), unit.shape()).copy_from(&((&unit + stiffness * 0.01) * -damping));
            horizon *= 30.0;
        }
        1 => a += tridiagonal(n, [0.5, 0.0, -0.5]) * ((n + 1) as f64 * between(rng, 1.0, 300.0)),
        2 => {
            // A rod that cools everywhere but in one stretch, which the outputs may be far from.
            let (cooling, heating) = (between(rng, 1.0, 700.0), between(rng, 100.0, 400.0));
            let start = rng.usize(..n - n / 4);
            (0..n).for_each(|i| {
                a[(i, i)] += if (start..start + n / 4).contains(&i) { heating } else { -cooling }
            });
            horizon = horizon.min(1.0);
        }
        _ => {}
    }
    let (inputs, outputs) =
        (rng.usize(1..4), if rng.u8(..5) == 0 { rng.usize(5..25) } else { rng.usize(1..3) });
    let b = patches(rng, inputs, n).transpose() * between(rng, 0.1, 100.0);
    let mut model = Model::new(a, b, patches(rng, outputs, n));
    model.e = (rng.u8(..3) == 0).then(|| tridiagonal(n, [1.0, 4.0, 1.0]) * between(rng, 0.05, 1.0));
    (model, horizon)
}

/// The gain from X = 0, where the flow over a time is X ↦ H + F·X(I + GX)⁻¹·Fᵀ. It starts from a Taylor series
/// over a time for which the generator's norm is below `reach`.
fn doubled(model: &Model, horizon: f64, reach: f64) -> Option<Matrix> {
    let n = model.a.nrows();
    let (unit, e) = (Matrix::identity(n, n), model.e.clone().unwrap_or(Matrix::identity(n, n)));
    let inverse = e.clone().try_inverse()?;
    let (a, c) = (&model.a * &inverse, &model.c * &inverse);
    let mut generator = Matrix::zeros(2 * n, 2 * n);
    let blocks = [-&a, c.transpose() * c, &model.b * model.b.transpose(), a.transpose()];
    for (k, block) in blocks.iter().enumerate() {
        generator.view_mut((k % 2 * n, k / 2 * n), (n, n)).copy_from(block);
    }
    let doublings = (generator.norm() * horizon / reach).log2().ceil().max(0.0);
    generator *= horizon / doublings.exp2();
    let whole = Matrix::identity(2 * n, 2 * n);
    let propagator = (1..14).rev().fold(whole.clone(), |tail, k| &whole + &generator * tail / f64::from(k));
    let block = |i, j| propagator.view((i * n, j * n), (n, n)).into_owned();
    let back = block(0, 0).try_inverse()?;
    let (mut f, mut g, mut h) = (back.transpose(), &back * block(0, 1), block(1, 0) * &back);
    for _ in 0..doublings as usize {
        let closed = (&unit + &h * &g).try_inverse()?;
        let carried = &f * &closed;
        (f, g, h) = (&carried * &f, &g + f.transpose() * &g * closed * &f, &h + carried * &h * f.transpose());
    }
    Some(model.b.transpose() * h * e)
}

#[test]
fn a_space_that_converges_goes_on_past_a_third_of_the_states() {
    let (n, horizon) = (48, 0.5);
    let a = tridiagonal(n, [1.0, -2.0, 1.0]) * ((n + 1) * (n + 1)) as f64;
    let c = Matrix::from_fn(1, n, |_, i| f64::from(i == 10));
    let rod = Model::new(a, Matrix::from_element(n, 1, 1.0), c);
    let end = rod.solve(Form::LowRank, (0.0, horizon), within(1e-8)).unwrap();
    assert!(distance(&end.gain, &doubled(&rod, horizon, 0.5).unwrap()) < 1e-8);
    // The whole space would count as one step.
    assert!(3 * end.x.rank(1e-13 * end.x.norm()) > n && end.stats.steps > 1, "{:?}", end.stats);
}

#[test]
#[ignore = "long"]
fn the_default_is_right_on_every_model_that_doubling_agrees_with_itself_on() {
    let count = std::env::var("MODELS").map_or(12, |count| count.parse().unwrap());
    let (mut judged, mut faults) = (0, Vec::new());
    for seed in 0..count {
        let (model, horizon) = model(&mut Rng::with_seed(seed));
        let found = model.solve(Form::LowRank, (0.0, horizon), within(1e-8));
        let references = doubled(&model, horizon, 0.5).zip(doubled(&model, horizon, 0.1));
        let Some((exact, _)) = references.filter(|(exact, again)| distance(again, exact) < 1e-7) else {
            continue;
        };
        judged += 1;
        match found {
            Ok(end) => {
                // A gain far below ‖B‖‖X‖ has fewer digits than X.
                let size = exact.norm().max(1e-4 * model.b.norm() * end.x.norm());
                let error = (end.gain - exact).norm() / size;
                if error.is_nan() || error > 1e-6 || end.method != Method::Projection {
                    faults.push(format!("{seed}: {error:e} by {}", end.method));
                }
            }
            Err(error) => faults.push(format!("{seed}: {error}")),
        }
    }
    println!("{judged} of {count} models have a reference");
    assert!(faults.is_empty() && 4 * judged >= 3 * count, "{judged} judged: {faults:#?}");
}
