//! The right answer, by doubling in 256 to 4,096 bits. It shares no code with the product.

use anadromic::prelude::*;
use anadromic::{Error, ErrorKind};
use fastrand::Rng;

use crate::big::Big;
use crate::problem::{Call, Data, Kind, Matrix, Problem};
use crate::verdict::Verdict;
use crate::{algebraic, series};

/// The verdict on `found`, with its error and the problem's movement in units of the tolerance.
pub fn judge(problem: &Problem, found: &Result<Solution<Matrix>, Error>) -> (Verdict, [f64; 2]) {
    if problem.call == Call::SteadyState {
        return steady_state(problem, found);
    }
    let mut verdict = judge_by(Route::FromZero, problem, found);
    for route in [Route::Centred, Route::Marching] {
        if verdict.0.is_fault() && found.is_ok() {
            verdict = Some(judge_by(route, problem, found))
                .filter(|next| next.0 != Verdict::Undecided)
                .unwrap_or(verdict);
        }
    }
    verdict
}

/// That on a steady state. A cause that is not the cause counts as wrong.
fn steady_state(problem: &Problem, found: &Result<Solution<Matrix>, Error>) -> (Verdict, [f64; 2]) {
    // The solution, and how far rounding the data moves it.
    let solved = |problem: &Problem| {
        let right = solution(Route::FromZero, problem, algebraic::BITS, None)?;
        let moved = |seed| solution(Route::FromZero, problem, algebraic::BITS, Some(seed));
        let distances = (0..4).map(|seed| moved(seed).map_or(f64::INFINITY, |x| (x - &right).camax()));
        Some((distances.fold(0.0, f64::max), right))
    };
    if let (Err(error), Data::Filter(a, c, q, r)) = (found, &problem.data)
        && let ErrorKind::NoSteadyState(cause) = error.kind()
    {
        // With the other cause out of the way, there must still be no solution that outlasts rounding.
        let identity = DMatrix::identity(a.nrows(), a.nrows());
        let (c, q) =
            if cause.contains("not detectable") { (c.clone(), identity) } else { (identity, q.clone()) };
        let mended = Problem { data: Data::Filter(a.clone(), c, q, *r), ..problem.clone() };
        let is_false = [problem, &mended]
            .into_iter()
            .filter_map(solved)
            .any(|(movement, right)| movement < 1e-3 * right.camax());
        return (if is_false { Verdict::Wrong } else { Verdict::Refused }, [f64::NAN; 2]);
    }
    let found = found.as_ref().ok().map(|end| &end.x);
    match solved(problem) {
        Some((movement, right)) => compare(problem, found, &right, movement),
        None => (if found.is_some() { Verdict::Wrong } else { Verdict::Refused }, [f64::NAN; 2]),
    }
}

/// How the judge doubles.
#[derive(Clone, Copy, PartialEq)]
enum Route {
    /// About X = 0. A mode that grows there for a long time can use up any number of bits, although the
    /// solution has no part in it, and then all precisions agree on a wrong answer.
    FromZero,
    /// About the solution, anew each time that the time has doubled. That takes longer, and has fewer such modes.
    Centred,
    /// In equal steps that each lose few bits. It has no such mode, but cannot reach a very long horizon.
    Marching,
}

fn judge_by(route: Route, problem: &Problem, found: &Result<Solution<Matrix>, Error>) -> (Verdict, [f64; 2]) {
    let solution = |problem, bits, seed| solution(route, problem, bits, seed);
    let allowed = |x: &Matrix| allowed(problem, x);
    let found = found.as_ref().ok().map(|end| &end.x);
    if problem.kind == Kind::Filter && found.is_some_and(|p| is_indefinite(p, problem.epsilon())) {
        return (Verdict::Wrong, [f64::NAN; 2]);
    }
    // Two independent answers that agree need no third.
    let (mut bits, mut right) = (256, solution(problem, 256, None));
    if let (Some(found), Some(right)) = (found, &right)
        && (found - right).camax() <= 30.0 * allowed(right)
    {
        return (Verdict::Right, [(found - right).camax() / allowed(right), f64::NAN]);
    }
    let right = loop {
        bits *= 2;
        match (right, solution(problem, bits, None)) {
            (Some(coarse), Some(fine)) if (&coarse - &fine).camax() <= 1e-3 * allowed(&fine) => break fine,
            _ if bits == 4096 => return (Verdict::Undecided, [f64::NAN; 2]),
            (_, fine) => right = fine,
        }
    };
    let moved = |seed| solution(problem, bits, Some(seed)).map_or(f64::INFINITY, |x| (x - &right).camax());
    compare(problem, found, &right, (0..4).map(moved).fold(0.0, f64::max))
}

/// The verdict on `found`, where rounding the data moves the `right` answer by `movement`.
fn compare(problem: &Problem, found: Option<&Matrix>, right: &Matrix, movement: f64) -> (Verdict, [f64; 2]) {
    let (size, allowed) = (right.camax() + tiny(problem), allowed(problem, right));
    if size >= largest(problem) {
        return (if found.is_some() { Verdict::Wrong } else { Verdict::Refused }, [f64::INFINITY; 2]);
    }
    let error = found.map(|x| (x - right).camax());
    let verdict = Verdict::of(error.map(|error| error / size), allowed / size, movement / size);
    (verdict, [error.unwrap_or(f64::NAN), movement].map(|distance| distance / allowed))
}

/// The tolerance of the largest entry of `x`.
fn allowed(problem: &Problem, x: &Matrix) -> f64 {
    problem.tolerance.atol() + problem.tolerance.rtol() * x.camax() + tiny(problem)
}

/// Numbers below this lose digits to underflow.
fn tiny(problem: &Problem) -> f64 {
    (if problem.single { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE }) / problem.epsilon()
}

fn largest(problem: &Problem) -> f64 {
    if problem.single { f32::MAX.into() } else { f64::MAX / 4.0 }
}

/// Whether P has a negative eigenvalue that the rounding of its entries does not explain.
fn is_indefinite(p: &Matrix, epsilon: f64) -> bool {
    let scaled = p.map(|x| x.re / p.camax().max(f64::MIN_POSITIVE));
    scaled.diagonal().min() < 0.0 || scaled.symmetric_eigenvalues().min() < -64.0 * epsilon
}

/// X at the horizon, cut off at the largest number. With a seed, each datum first moves by up to one rounding.
fn solution(route: Route, problem: &Problem, bits: usize, seed: Option<u64>) -> Option<Matrix> {
    let (mut rng, reach) = (Rng::with_seed(seed.unwrap_or(0)), seed.map_or(0.0, |_| problem.epsilon()));
    let mut shake = || reach * (rng.f64() - 0.5);
    let time = problem.motion.as_ref().map_or(problem.horizon, |motion| motion.time(problem.horizon));
    let stretch = DMatrix::from_element(1, 1, shake());
    let mut datum = |matrix: &DMatrix<f64>, symmetric: bool| {
        let change = matrix.map(|_| shake());
        Big::new(matrix, bits).perturbed(&if symmetric { &change + change.transpose() } else { change })
    };

    let ((n, m), twice) = (problem.start.shape(), 1 + usize::from(problem.is_complex()));
    let start = datum(&as_real(&problem.start, twice), problem.is_symmetric());
    let a = match &problem.data {
        Data::Blocks(a) => datum(&as_real(a, twice), false),
        Data::Filter(a, c, q, r) => {
            let (a, c, mut whole) = (datum(a, false), datum(c, false), Big::identity(2 * n, bits));
            whole.set_block((0, 0), &a.transposed().scaled(-1.0, 1.0));
            whole.set_block((0, n), &(&c.transposed() * &c).scaled(1.0, *r));
            whole.set_block((n, 0), &datum(q, true));
            whole.set_block((n, n), &a);
            whole
        }
    };
    if problem.call == Call::SteadyState {
        return Some(algebraic::stabilising(a, n)?.map(Complex::from));
    } else if let Some((order, steps)) = problem.order.zip(problem.call.steps()) {
        return Some(series::steps(problem, (order, steps), &a, start, bits)?.rounded().map(Complex::from));
    }
    let side = twice * (m + n);
    let a = a.scaled(time, 1.0).perturbed(&DMatrix::from_element(side, side, stretch[0]));
    let follow = match route {
        Route::FromZero => flow,
        Route::Centred => centred_flow,
        Route::Marching => marching_flow,
    };
    let x = follow(&a, (twice * n, twice * m), &start, bits)?
        .rounded()
        .map(|x| x.clamp(f64::MIN / 4.0, f64::MAX / 4.0));
    let unit = |i| problem.motion.as_ref().map_or(1.0, |motion| motion.unit(i, problem.horizon));
    Some(Matrix::from_fn(n, m, |i, j| {
        let entry =
            Complex::new(x[(twice * i, twice * j)], if twice == 2 { x[(2 * i + 1, 2 * j)] } else { 0.0 });
        if entry.l1_norm() >= f64::MAX / 4.0 { entry } else { entry * (unit(m + i) / unit(j)) }
    }))
}

/// The real parts, or each entry x + iy as the block (x, −y; y, x).
fn as_real(matrix: &Matrix, side: usize) -> DMatrix<f64> {
    DMatrix::from_fn(side * matrix.nrows(), side * matrix.ncols(), |i, j| {
        let z = matrix[(i / side, j / side)];
        [[z.re, -z.im], [z.im, z.re]][i % side][j % side]
    })
}

/// The propagator of `a` over a short time, and the doublings from there to unit time.
fn propagator(a: &Big, size: usize, bits: usize) -> (Big, usize) {
    let (identity, gain) = (Big::identity(size, bits), bits.isqrt() / 2);
    let doublings = a.rounded().norm().max(1.0).log2() as usize + 1 + gain;
    let short = a.scaled(0.5_f64.powi(doublings as i32), 1.0);
    let horner = |sum: Big, k: usize| (&short * &sum).scaled(1.0, k as f64) + &identity;
    ((1..=bits / (gain + 3)).rev().fold(identity.clone(), horner), doublings)
}

/// The flow of `a` over unit time, as X ↦ Q + F·X·(I + G·X)⁻¹·E.
fn flow(a: &Big, (n, m): (usize, usize), x: &Big, bits: usize) -> Option<Big> {
    let (identity, (phi, doublings)) = (|size| Big::identity(size, bits), propagator(a, m + n, bits));
    let (mut e, corner) = (phi.block((0, 0), (m, m)).inverse()?, phi.block((0, m), (m, n)));
    let (mut g, mut q) = (&e * &corner, &phi.block((m, 0), (n, m)) * &e);
    let mut f = phi.block((m, m), (n, n)) - &(&q * &corner);
    for _ in 0..doublings {
        let w = (&g * &q + &identity(m)).inverse()?;
        let (we, wgf) = (&w * &e, &(&w * &g) * &f);
        (g, q, f, e) = (&e * &wgf + &g, &(&f * &q) * &we + &q, &f * &(f.clone() - &(&q * &wgf)), &e * &we);
    }
    Some(&(&(&f * x) * &(&g * x + &identity(m)).inverse()?) * &e + &q)
}

/// The same in parts, each as long as all before it, and each for the difference from its start.
fn centred_flow(a: &Big, (n, m): (usize, usize), x: &Big, bits: usize) -> Option<Big> {
    let halvings = a.rounded().norm().max(1.0).log2() as i32;
    [halvings].into_iter().chain((1..=halvings).rev()).try_fold(x.clone(), |x, halvings| {
        let [to, from] = [-1.0, 1.0].map(|sign| {
            let mut shear = Big::identity(m + n, bits);
            shear.set_block((m, 0), &x.scaled(sign, 1.0));
            shear
        });
        let part = (&(&to * a) * &from).scaled(0.5_f64.powi(halvings), 1.0);
        Some(flow(&part, (n, m), &x.scaled(0.0, 1.0), bits)? + &x)
    })
}

/// The same by X ↦ (Φ₂₁ + Φ₂₂·X)·(Φ₁₁ + Φ₁₂·X)⁻¹, again and again.
fn marching_flow(a: &Big, (n, m): (usize, usize), x: &Big, bits: usize) -> Option<Big> {
    const MOST_DOUBLINGS: usize = 13;
    let ((mut phi, mut doublings), (mut back, _)) =
        (propagator(a, m + n, bits), propagator(&a.scaled(-1.0, 1.0), m + n, bits));
    while doublings > 0 && phi.rounded().amax().log2() + back.rounded().amax().log2() < bits as f64 / 4.0 {
        (phi, back, doublings) = (&phi * &phi, &back * &back, doublings - 1);
    }
    let [p11, p12, p21, p22] = [((0, 0), (m, m)), ((0, m), (m, n)), ((m, 0), (n, m)), ((m, m), (n, n))]
        .map(|(corner, shape)| phi.block(corner, shape));
    let steps = (doublings <= MOST_DOUBLINGS).then(|| 1 << doublings)?;
    // Rounding must not move an entry that the equation keeps at zero: it may be unstable there.
    let marks = |matrix: DMatrix<f64>| matrix.map(|entry| f64::from(entry != 0.0));
    let a = marks(a.rounded());
    let spread = |x: DMatrix<f64>, _| {
        marks(
            &x + a.view((m, 0), (n, m))
                + a.view((m, m), (n, n)) * &x
                + &x * (a.view((0, 0), (m, m)) + a.view((0, m), (m, n)) * &x),
        )
    };
    let clear = (0..n * m).fold(marks(x.rounded()), spread).add_scalar(-1.0);
    (0..steps).try_fold(x.clone(), |x, _| {
        Some((&(&p22 * &x + &p21) * &(&p12 * &x + &p11).inverse()?).perturbed(&clear))
    })
}
