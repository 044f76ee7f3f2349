//! Models that can be solved in both forms, and by a method that shares nothing with either.

use anadromic::dre::{Equation, Error, LowRank, Method, Plan, Sparse, convection_diffusion};
use anadromic::prelude::*;

pub type Matrix = DMatrix<f64>;

/// Changes A, B and C with time.
type Change = fn(f64, [Matrix; 3]) -> [Matrix; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Dense,
    LowRank,
}

pub const FORMS: [Form; 2] = [Form::Dense, Form::LowRank];

#[derive(Clone)]
pub struct Model {
    pub a: Matrix,
    pub b: Matrix,
    pub c: Matrix,
    pub e: Option<Matrix>,
    pub x0: LowRank,
    pub scale: Option<fn(f64) -> f64>,
    pub vary: Option<Change>,
    pub backward: bool,
}

/// A solution in either form.
#[derive(Debug)]
pub struct Outcome {
    pub x: Matrix,
    pub gain: Matrix,
    pub gains: Vec<Matrix>,
    pub method: Method,
    pub error_estimate: f64,
    pub stats: anadromic::Stats,
}

pub fn distance(found: &Matrix, exact: &Matrix) -> f64 {
    (found - exact).norm() / exact.norm()
}

pub fn sparse(matrix: &Matrix) -> Sparse {
    let (rows, columns) = matrix.shape();
    let entries = matrix.iter().enumerate().map(|(k, &value)| (k % rows, k / rows, value));
    Sparse::from_entries(rows, columns, entries.filter(|entry| entry.2 != 0.0)).unwrap()
}

/// Entries in [−1, 1] with no pattern.
pub fn scrambled(rows: usize, columns: usize, seed: usize) -> Matrix {
    Matrix::from_fn(rows, columns, |i, j| (((7 * i + 131 * j + 1009 * seed + 1).pow(2)) as f64).sin())
}

pub fn scalar(value: f64) -> Matrix {
    Matrix::from_element(1, 1, value)
}

pub fn within(rtol: f64) -> Plan<'static> {
    Plan::tolerance(Tolerance::new(rtol, 0.0))
}

impl Model {
    pub fn new(a: Matrix, b: Matrix, c: Matrix) -> Self {
        Self { x0: LowRank::zeros(a.nrows()), a, b, c, e: None, scale: None, vary: None, backward: false }
    }

    pub fn convection(points: usize, velocity: [f64; 2]) -> Self {
        let (a, b, c) = convection_diffusion(points, velocity).unwrap();
        Self::new((&a).into(), b, c)
    }

    /// Two inputs, three outputs, an E that is not symmetric, and an initial value.
    pub fn general(n: usize) -> Self {
        let a = scrambled(n, n, 0) - Matrix::from_diagonal(&DVector::from_fn(n, |i, _| 1.0 + i as f64));
        let e = Matrix::identity(n, n) + scrambled(n, n, 1) / n as f64;
        let x0 = LowRank { l: scrambled(n, 2, 2), d: Matrix::from_row_slice(2, 2, &[0.2, 0.05, 0.05, 0.1]) };
        Self { e: Some(e), x0, ..Self::new(a, scrambled(n, 2, 3) / 2.0, scrambled(3, n, 4)) }
    }

    fn matrices(&self, t: f64) -> [Matrix; 3] {
        let constant = [self.a.clone(), self.b.clone(), self.c.clone()];
        if let Some(vary) = self.vary { vary(t, constant) } else { constant }
    }

    pub fn equation<M: 'static>(&self, convert: fn(&Matrix) -> M) -> Equation<'_, M> {
        let matrices = move |t| {
            let [a, b, c] = self.matrices(t);
            (convert(&a), b, c)
        };
        let mut equation = match self.vary {
            Some(_) => Equation::varying(matrices),
            None => Equation::riccati(convert(&self.a), self.b.clone(), self.c.clone()),
        };
        if let Some(e) = &self.e {
            equation = equation.mass(convert(e));
        }
        if let Some(scale) = self.scale {
            equation = equation.scale(scale);
        }
        if self.backward { equation.backward() } else { equation }
    }

    pub fn solve(&self, form: Form, (t0, t1): (f64, f64), plan: Plan) -> Result<Outcome, Error> {
        fn outcome<X>(x: Matrix, solution: anadromic::dre::Solution<X>) -> Outcome {
            let anadromic::dre::Solution { gain, gains, method, error_estimate, stats, .. } = solution;
            Outcome { x, gain, gains, method, error_estimate, stats }
        }
        match form {
            Form::Dense => {
                let solution = self.equation(Matrix::clone).solve(t0, t1, (&self.x0).into(), plan)?;
                Ok(outcome(solution.x.clone(), solution))
            }
            Form::LowRank => {
                let solution = self.equation(sparse).solve(t0, t1, self.x0.clone(), plan)?;
                Ok(outcome((&solution.x).into(), solution))
            }
        }
    }

    /// X and K at each time after the first, by the classical Runge–Kutta method in steps of about h.
    pub fn reference(&self, times: &[f64], h: f64) -> Vec<(Matrix, Matrix)> {
        let inverse = self.e.clone().map(|e| e.try_inverse().unwrap());
        let divided = |matrix: Matrix| if let Some(inverse) = &inverse { matrix * inverse } else { matrix };
        let slope = |t: f64, x: Matrix| {
            let [a, b, c] = self.matrices(t);
            let (drift, c, xb) =
                (&x * divided(a) * self.scale.map_or(1.0, |scale| scale(t)), divided(c), &x * b);
            let slope = c.transpose() * c + drift.transpose() + drift - &xb * xb.transpose();
            if self.backward { -slope } else { slope }
        };
        let mut x = Matrix::from(&self.x0);
        let mut values = Vec::new();
        for pair in times.windows(2) {
            let steps = ((pair[1] - pair[0]).abs() / h).ceil();
            let h = (pair[1] - pair[0]) / steps;
            for t in (0..steps as usize).map(|k| pair[0] + k as f64 * h) {
                let k1 = slope(t, x.clone());
                let k2 = slope(t + h / 2.0, &x + &k1 * (h / 2.0));
                let k3 = slope(t + h / 2.0, &x + &k2 * (h / 2.0));
                let k4 = slope(t + h, &x + &k3 * h);
                x += (k1 + (k2 + k3) * 2.0 + k4) * (h / 6.0);
                x = (x.transpose() + x) / 2.0;
            }
            let gain = self.matrices(pair[1])[1].transpose() * &x;
            values.push((x.clone(), if let Some(e) = &self.e { gain * e } else { gain }));
        }
        values
    }
}
