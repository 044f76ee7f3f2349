//! The sweep on generated solvers of fixed size: bare and of orders 2, 4 and 6, in both precisions.
//!
//! Fixed steps of a series promise no tolerance. They are judged against the same steps in high precision, and
//! count as wrong where rounding has taken over a third of their digits.

use std::collections::BTreeMap;

use anadromic::Error;
use anadromic::prelude::*;
use rayon::prelude::*;

use crate::problem::{Call, Data, Entry, Kind, Matrix, Mould, Problem, real};
use crate::{HARSH, Verdict, judge};

/// The faults that each group may have, in so many seeds.
const RECORD: &str = include_str!("../generated.txt");
const SEEDS: u64 = 48_000;
/// These all go by `solve`.
const HARSH_SEEDS: u64 = 16_000;

const MOULDS: [Mould; 5] = [
    Mould { kind: Kind::Filter, shape: (3, 3), varies: false, is_linear: false },
    Mould { kind: Kind::Indefinite, shape: (3, 3), varies: false, is_linear: true },
    Mould { kind: Kind::Rectangular, shape: (3, 2), varies: false, is_linear: true },
    Mould { kind: Kind::Indefinite, shape: (2, 2), varies: true, is_linear: false },
    Mould { kind: Kind::Rectangular, shape: (2, 1), varies: true, is_linear: false },
];

/// Prints each group's faults, and fails if they are more than the record has.
pub fn sweep() -> Result<(), String> {
    let outcomes: Vec<_> = (0..SEEDS)
        .into_par_iter()
        .chain(HARSH..HARSH + HARSH_SEEDS)
        .map(|seed| (seed, outcome(seed)))
        .collect();
    let mut groups = BTreeMap::<&str, [usize; 2]>::new();
    for (seed, (group, verdict, detail)) in &outcomes {
        let [wrong, needless] = groups.entry(group).or_default();
        *wrong += usize::from(*verdict == Verdict::Wrong);
        *needless += usize::from(*verdict == Verdict::NeedlessError);
        if verdict.is_fault() {
            eprintln!("{verdict:?}: {group}, seed {seed}: {detail}");
        }
    }
    let mut worse = Vec::new();
    for (group, [wrong, needless]) in groups {
        println!("{group}: {wrong} wrong, {needless} needless errors");
        let recorded = RECORD.lines().find_map(|line| line.strip_prefix(group)).unwrap_or_default();
        let limits: Vec<usize> = recorded.split(' ').filter_map(|word| word.parse().ok()).collect();
        if !matches!(limits[..], [most, errors] if wrong <= most && wrong + needless <= most + errors) {
            worse.push(group);
        }
    }
    if worse.is_empty() { Ok(()) } else { Err(format!("worse than the record: {worse:?}")) }
}

/// The seed's group, its verdict, and the figures behind that.
fn outcome(seed: u64) -> (String, Verdict, String) {
    let mut rest = seed as usize;
    let mut digit = |base: usize| {
        let digit = rest % base;
        rest /= base;
        digit
    };
    let (mould, single, order) =
        (digit(MOULDS.len()), digit(2) == 1, [None, Some(2), Some(4), Some(6)][digit(4)]);
    let (name, call) = match digit(3) {
        _ if seed >= HARSH => ("harsh solve", Call::Solve),
        0 => ("solve", Call::Solve),
        1 => ("integrate", Call::Integrate(2 + digit(39))),
        _ => ("step", Call::Step),
    };
    let problem = Problem::moulded(seed, MOULDS[mould], (single, order), call);
    let found = match (single, order) {
        (true, None) => single_bare::solve(mould, &problem),
        (true, Some(2)) => single_second::solve(mould, &problem),
        (true, Some(4)) => single_fourth::solve(mould, &problem),
        (true, _) => single_sixth::solve(mould, &problem),
        (false, None) => double_bare::solve(mould, &problem),
        (false, Some(2)) => double_second::solve(mould, &problem),
        (false, Some(4)) => double_fourth::solve(mould, &problem),
        (false, _) => double_sixth::solve(mould, &problem),
    };
    let (verdict, [error, movement]) = judge(&problem, &found);
    let group = format!(
        "{}, {}, {}, {name}",
        if cfg!(feature = "std") { "std" } else { "no std" },
        if single { "f32" } else { "f64" },
        order.map_or("bare".to_owned(), |order| format!("order {order}"))
    );
    let found = found.map(|_| ()).map_err(|error| error.kind());
    (group, verdict, format!("mould {mould}, {error:.1e} tolerances off, moves by {movement:.1e}; {found:?}"))
}

/// `matrix` with zeros below it and to its right.
fn padded<T: Entry, const R: usize, const C: usize>(matrix: &DMatrix<f64>) -> SMatrix<T, R, C> {
    SMatrix::from_fn(|i, j| real(matrix.get((i, j)).copied().unwrap_or(0.0)))
}

/// The paper's A and the depths of the motion, for an X that is padded to `columns` columns.
fn blocks<T: Entry, const D: usize>(problem: &Problem, columns: usize) -> (SMatrix<T, D, D>, [T; D]) {
    let (n, m) = problem.start.shape();
    let own = |i: usize| {
        if i < columns { (i < m).then_some(i) } else { (i - columns < n).then(|| i - columns + m) }
    };
    let entry = |i, j| match (&problem.data, own(i).zip(own(j))) {
        (Data::Blocks(a), Some(place)) => T::narrowed(a[place]),
        _ => real(0.0),
    };
    let depth = |i| problem.motion.as_ref().zip(own(i)).map_or(0.0, |(motion, i)| motion.depths[i]);
    (SMatrix::from_fn(entry), std::array::from_fn(|i| real(depth(i))))
}

fn run<T: Entry, const R: usize, const C: usize>(
    problem: &Problem,
    solver: impl OneStep<Real = T, State = SMatrix<T, R, C>>,
) -> Result<Solution<Matrix>, Error> {
    let Solution { x, stats } = problem.ask(&solver, padded(&problem.start.map(|entry| entry.re)))?;
    Ok(Solution { x: problem.start.map_with_location(|i, j, _| x[(i, j)].widened()), stats })
}

/// A module with a solver for each mould.
macro_rules! solvers {
    ($($module:ident: $real:ident, ($($option:tt)*);)*) => {$(
        mod $module {
            use super::*;

            #[anadromic(symmetric, $($option)*)]
            fn filter(
                _t: $real,
                p: Matrix3<$real>,
                a: Matrix3<$real>,
                c: Matrix2x3<$real>,
                q: Matrix3<$real>,
                r: $real,
            ) -> Matrix3<$real> {
                a * p + p * a.transpose() + q - p * c.transpose() * c * p / r
            }

            #[anadromic($($option)*)]
            fn lyapunov(_t: $real, p: Matrix3<$real>, a: Matrix3<$real>, q: Matrix3<$real>) -> Matrix3<$real> {
                a * p + p * a.transpose() + q
            }

            #[anadromic($($option)*)]
            fn sylvester(_t: $real, x: Matrix3x2<$real>, a: Matrix5<$real>) -> Matrix3x2<$real> {
                a.fixed_view::<3, 2>(2, 0) + a.fixed_view::<3, 3>(2, 2) * x - x * a.fixed_view::<2, 2>(0, 0)
            }

            solvers!(@varying symmetric, Matrix4, $real, (m = 2, symmetric, $($option)*), 4);
            solvers!(@varying rectangular, Matrix3, $real, (m = 1, $($option)*), 3);

            pub fn solve(mould: usize, problem: &Problem) -> Result<Solution<Matrix>, Error> {
                let [frequency, swing] =
                    problem.motion.as_ref().map_or([0.0; 2], |motion| [motion.frequency, motion.swing]).map(real);
                match (mould, &problem.data) {
                    (_, Data::Filter(a, c, q, r)) => run(problem, Filter::new(padded(a), padded(c), padded(q), real(*r))),
                    (1, _) => {
                        let a = blocks::<_, 6>(problem, 3).0;
                        run(problem, Lyapunov::new(a.fixed_view::<3, 3>(3, 3).into(), a.fixed_view::<3, 3>(3, 0).into()))
                    }
                    (2, _) => run(problem, Sylvester::new(blocks(problem, 2).0)),
                    (3, _) => {
                        let (a, depths) = blocks(problem, 2);
                        run(problem, Symmetric::new(a, depths, frequency, swing))
                    }
                    _ => {
                        let (a, depths) = blocks(problem, 1);
                        run(problem, Rectangular::new(a, depths, frequency, swing))
                    }
                }
            }
        }
    )*};
    (@varying $name:ident, $matrix:ident, $real:ident, ($($option:tt)*), $side:literal) => {
        #[anadromic($($option)*)]
        fn $name(t: $real, a: $matrix<$real>, depths: [$real; $side], frequency: $real, swing: $real) -> $matrix<$real> {
            let (sine, cosine) = (frequency * t).sin_cos();
            $matrix::from_fn(|i, j| {
                if i == j {
                    a[(i, j)] * (1.0 + swing * cosine) + depths[i] * frequency * cosine
                } else {
                    a[(i, j)] * ((1.0 + swing * cosine) * ((depths[i] - depths[j]) * sine).exp())
                }
            })
        }
    };
}

solvers! {
    single_bare: f32, ();
    single_second: f32, (order = 2);
    single_fourth: f32, (order = 4);
    single_sixth: f32, (order = 6);
    double_bare: f64, ();
    double_second: f64, (order = 2);
    double_fourth: f64, (order = 4);
    double_sixth: f64, (order = 6);
}
