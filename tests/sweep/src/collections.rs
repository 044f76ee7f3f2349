//! Regulators with reference values in files: a sweep of small ones, and CAREX.

use std::path::Path;
use std::{fs, io};

use anadromic::prelude::*;
use anadromic::riccati::Lqr;
use anadromic::{Error, dre};

use crate::verdict::Verdict;

const TOLERANCE: Tolerance = Tolerance::new(1e-8, 1e-10);

/// Takes the name of a group of problems, that of one problem, the verdict, and what to say of a fault.
pub type Report<'a> = &'a mut dyn FnMut(&str, &str, Verdict, String);

/// The numbers of a file, in order.
struct Numbers(std::vec::IntoIter<f64>);

impl Numbers {
    fn read(path: &Path) -> io::Result<Self> {
        let numbers: Result<Vec<f64>, _> =
            fs::read_to_string(path)?.split_whitespace().map(str::parse).collect();
        Ok(Self(numbers.map_err(io::Error::other)?.into_iter()))
    }

    fn rows(&mut self, rows: usize, cols: usize) -> DMatrix<f64> {
        DMatrix::from_row_iterator(rows, cols, self.0.by_ref().take(rows * cols))
    }

    /// A matrix that starts with its shape.
    fn matrix(&mut self) -> DMatrix<f64> {
        let shape = self.rows(1, 2);
        self.rows(shape[0] as usize, shape[1] as usize)
    }
}

fn compare(
    found: Result<DMatrix<f64>, impl ToString>,
    right: &DMatrix<f64>,
    movement: f64,
) -> (Verdict, String) {
    let size = right.amax().max(f64::MIN_POSITIVE);
    let error = found.map(|p| (p - right).amax() / size).map_err(|error| error.to_string());
    let verdict = Verdict::of(error.clone().ok(), TOLERANCE.rtol() + TOLERANCE.atol() / size, movement);
    (verdict, format!("error {error:?}, movement {movement:e}"))
}

fn cost(end: Result<Solution<DMatrix<f64>>, Error>) -> Result<DMatrix<f64>, Error> {
    end.map(|end| end.x)
}

/// Solves each line of `lqr-sweep.txt`, with A constant and as a closure.
pub fn regulators(path: &Path, report: Report<'_>) -> io::Result<()> {
    let (mut numbers, mut line) = (Numbers::read(path)?, 0);
    while let Some(n) = numbers.0.next().map(|n| n as usize) {
        let [horizon, r, a, b, start, right, movement] =
            [(1, 1), (1, 1), (n, n), (n, 1), (n, 1), (n, n), (1, 1)]
                .map(|(rows, cols)| numbers.rows(rows, cols));
        let (q, start) = (DMatrix::identity(n, n), DMatrix::from_diagonal(&start.column(0)));
        let constant = Lqr::new(a.clone(), b.clone(), q.clone(), r.clone()).solve(
            horizon[0],
            0.0,
            start.clone(),
            TOLERANCE,
        );
        let closure = Lqr::new(|_: f64| a.clone(), b, q, r).solve(horizon[0], 0.0, start, TOLERANCE);
        line += 1;
        for (group, found) in [("regulators, constant", constant), ("regulators, closure", closure)] {
            let (verdict, detail) = compare(cost(found), &right, movement[0]);
            report(group, &format!("line {line}"), verdict, detail);
        }
    }
    Ok(())
}

/// Solves each example of the folder `carex` by `Lqr`, constant and varying, and by the dense `dre`.
pub fn carex(folder: &Path, report: Report<'_>) -> io::Result<()> {
    let mut names: Vec<String> = fs::read_dir(folder)?
        .filter_map(|entry| Some(entry.ok()?.file_name().to_str()?.strip_suffix(".txt")?.to_owned()))
        .collect();
    names.sort();
    for name in names {
        let file = |suffix: &str| Numbers::read(&folder.join(format!("{name}.{suffix}")));
        let mut numbers = file("txt")?;
        let [a, b, q, r, input, output] = std::array::from_fn(|_| numbers.matrix());
        if output.is_empty() {
            continue;
        }
        let swing = |t: f64| 1.0 + 0.3 * t.sin();
        let factored = || dre::Equation::riccati(a.clone(), input.clone(), output.clone()).backward();
        let mut check =
            |group, records: io::Result<Numbers>, solve: &dyn Fn(f64, DMatrix<f64>) -> Result<_, String>| {
                let Ok(mut records) = records else { return };
                while let (Some(horizon), Some(start)) = (records.0.next(), records.0.next()) {
                    let (right, movement) = (records.matrix(), records.matrix());
                    let found = solve(horizon, DMatrix::identity(a.nrows(), a.nrows()) * start);
                    let (verdict, detail) =
                        compare(found, &right, movement.amax() / right.amax().max(f64::MIN_POSITIVE));
                    report(group, &format!("{name} over {horizon} from {start}·I"), verdict, detail);
                }
            };
        check("CAREX, Lqr", file("lqr.ref"), &|t, p| {
            cost(Lqr::new(a.clone(), b.clone(), q.clone(), r.clone()).solve(t, 0.0, p, TOLERANCE))
                .map_err(|error| error.to_string())
        });
        check("CAREX, Lqr, varying", file("lqr-tv.ref"), &|t, p| {
            let lqr = Lqr::new(|t: f64| &a * swing(t), b.clone(), q.clone(), r.clone());
            cost(lqr.solve(t, 0.0, p, TOLERANCE)).map_err(|error| error.to_string())
        });
        check("CAREX, dre", file("dre.ref").or_else(|_| file("lqr.ref")), &|t, p| {
            factored().solve(t, 0.0, p, TOLERANCE).map(|end| end.x).map_err(|error| error.to_string())
        });
        check("CAREX, dre, varying", file("lqr-tv.ref"), &|t, p| {
            factored()
                .scale(swing)
                .solve(t, 0.0, p, TOLERANCE)
                .map(|end| end.x)
                .map_err(|error| error.to_string())
        });
    }
    Ok(())
}
