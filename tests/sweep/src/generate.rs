//! A problem from a seed, aimed at the corners where digits are lost.

use anadromic::prelude::*;
use fastrand::Rng;

use crate::problem::{Call, Data, Kind, Matrix, Motion, Mould, Problem};

/// It takes neighbouring seeds far apart.
const SCATTER: u64 = 0x9E37_79B9_7F4A_7C15;
/// From this seed on the problems are harsher: sensors as precise as 10⁻²² and units from 10⁻¹² to 10¹² in either
/// precision, more unseen modes, closures that do not vary, and steady states.
pub const HARSH: u64 = 100_000;

impl Problem {
    /// The problem with this number.
    pub fn seeded(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed.wrapping_mul(SCATTER));
        let harsh = seed >= HARSH;
        let kind = match rng.usize(..20) {
            _ if harsh && rng.bool() => Kind::Filter,
            0..7 => Kind::Filter,
            7..11 => Kind::Indefinite,
            11..17 => Kind::Rectangular,
            17..19 => Kind::Complex,
            _ => Kind::Hermitian,
        };
        let complex = matches!(kind, Kind::Complex | Kind::Hermitian);
        let single = !complex && rng.usize(..if harsh { 2 } else { 8 }) == 0;
        let mut dice = Dice::new(rng, [complex, single, harsh]);
        let mut problem = dice.problem(kind, None);
        match &mut problem.motion {
            None if harsh && kind == Kind::Filter && dice.one_in(4) => problem.call = Call::SteadyState,
            // The coefficients are then rounded alike at all times.
            Some(motion) if harsh && dice.one_in(4) => {
                (motion.swing, motion.depths) = (0.0, vec![0.0; motion.depths.len()])
            }
            _ => {}
        }
        problem
    }

    /// A problem that fits a generated solver, whose series has this `order` if it names one.
    pub fn moulded(seed: u64, mould: Mould, (single, order): (bool, Option<usize>), call: Call) -> Self {
        let mut dice = Dice::new(Rng::with_seed(seed.wrapping_mul(SCATTER)), [false, single, seed >= HARSH]);
        let mut problem = Self { order, call, ..dice.problem(mould.kind, Some(mould)) };
        if let Some(motion) = &mut problem.motion {
            let numbers = motion.depths.iter_mut().chain([&mut motion.frequency, &mut motion.swing]);
            numbers.for_each(|number| *number = dice.representable((*number).into()).re);
        }
        // A is free in a multiple of I, on which a series depends. From a function of the state it has no trace.
        if let (Data::Blocks(a), Kind::Rectangular, false) = (&mut problem.data, mould.kind, mould.varies) {
            a[(0, 0)] = dice.representable(-a.diagonal().iter().skip(1).sum::<Complex<f64>>());
        }
        if let Some(steps) = call.steps() {
            // The judge knows the rational form only as the exact solution.
            let longest = match (order, mould.varies) {
                (None, true) => -0.7,
                (Some(4..), _) | (_, true) => 0.3,
                _ => 2.0,
            };
            let horizon = steps as f64 * dice.decades(-2.5, longest) / problem.rate();
            problem.horizon = dice.representable(horizon.into()).re;
            let power = if order.is_some() { 2.0 / 3.0 } else { 0.5 };
            problem.tolerance = Tolerance::new(problem.epsilon().powf(power), 0.0);
        } else if order.is_some() {
            // A series of low order would only use up its steps.
            problem.horizon = dice.representable(problem.horizon.min(30.0 / problem.rate()).into()).re;
            problem.tolerance = Tolerance::new(problem.tolerance.rtol().max(1e-7), problem.tolerance.atol());
        }
        problem
    }

    /// The same problem, varying in the way that `seed` gives. Its coefficients are then rounded differently.
    pub fn with_motion(&self, seed: u64) -> Self {
        let (n, m) = self.start.shape();
        let motion = motion(&mut Rng::with_seed(seed.wrapping_mul(SCATTER)), (n, m), self.is_symmetric());
        Self { motion: Some(motion), ..self.clone() }
    }
}

fn motion(rng: &mut Rng, (n, m): (usize, usize), symmetric: bool) -> Motion {
    Motion {
        frequency: 0.3 + 2.0 * rng.f64(),
        swing: 0.6 * rng.f64(),
        depths: mirrored((0..m + n).map(|_| rng.f64() - 0.5).collect(), symmetric, |depth| -depth),
    }
}

/// A value for each coordinate. In a `symmetric` problem the first half is the `image` of the second.
fn mirrored(values: Vec<f64>, symmetric: bool, image: fn(f64) -> f64) -> Vec<f64> {
    let n = values.len() / 2;
    (0..values.len()).map(|i| if symmetric && i < n { image(values[n + i]) } else { values[i] }).collect()
}

struct Dice {
    rng: Rng,
    complex: bool,
    single: bool,
    harsh: bool,
    /// Small integers make exact coincidences, such as a mode that no sensor sees.
    integers: bool,
    /// The share of entries that are zero.
    zeros: f64,
}

impl Dice {
    fn new(mut rng: Rng, [complex, single, harsh]: [bool; 3]) -> Self {
        let (integers, zeros) = (rng.bool(), [0.0, 0.0, 0.3, 0.6][rng.usize(..4)]);
        Self { rng, complex, single, harsh, integers, zeros }
    }

    fn problem(&mut self, kind: Kind, mould: Option<Mould>) -> Problem {
        let (most, symmetric) =
            (if self.complex { 3 } else { 4 }, !matches!(kind, Kind::Rectangular | Kind::Complex));
        let (rows, cols) = mould.map_or((most, most), |mould| mould.shape);
        let n = self.rng.usize(1..=rows);
        let m = if symmetric { n } else { self.rng.usize(1..=cols) };
        let (varies, stiff) = (mould.map_or_else(|| self.one_in(3), |mould| mould.varies), self.one_in(5));
        // Powers of two change the units and nothing else.
        let spread = if self.one_in(4) {
            if self.harsh {
                40
            } else if self.single {
                8
            } else {
                25
            }
        } else {
            0
        };
        let units: Vec<f64> = (0..m + n).map(|_| 2_f64.powi(self.rng.i32(-spread..=spread))).collect();
        let units = mirrored(units, symmetric, f64::recip);

        let data = if kind == Kind::Filter {
            self.filter(&units[n..], stiff)
        } else {
            self.blocks(m, &units, [symmetric, stiff, mould.is_some_and(|mould| mould.is_linear)])
        };
        let start = self.start((n, m), kind).map_with_location(|i, j, x| x * (units[m + i] / units[j]));
        let motion = varies.then(|| motion(&mut self.rng, (n, m), symmetric));
        let horizon =
            if !varies && self.one_in(8) { self.decades(1.0, 7.0) } else { self.decades(-1.5, 1.4) };
        let rtol = if self.single {
            self.decades(-5.0, -2.5)
        } else {
            self.decades(if stiff && varies { -8.0 } else { -11.0 }, -4.0)
        };
        let named = varies && !stiff && kind != Kind::Filter && rtol > 1e-8 && self.one_in(4);
        let tolerance = Tolerance::new(rtol, [0.0, rtol / 100.0, rtol / 100.0, rtol][self.rng.usize(..4)]);
        let (single, start) = (self.single, start.map(|x| self.representable(x)));
        let (order, call) = (named.then_some(6), Call::Solve);
        Problem { kind, single, motion, order, call, data, start, horizon, tolerance }
    }

    fn filter(&mut self, units: &[f64], stiff: bool) -> Data {
        let n = units.len();
        let (outputs, noises) = (self.rng.usize(1..=n.min(2)), self.rng.usize(1..=n));
        let [mut a, mut c] = [n, outputs].map(|rows| self.matrix(rows, n).map(|x| x.re));
        if n > 1 && self.one_in(if self.harsh { 2 } else { 3 }) {
            // The last mode is unseen, and then is turned off its axis.
            a.view_mut((0, n - 1), (n - 1, 1)).fill(0.0);
            c.column_mut(n - 1).fill(0.0);
            let mut shear = DMatrix::zeros(n, n);
            (0..n - 1).for_each(|i| shear[(i, n - 1)] = f64::from(self.rng.i32(-2..=2)));
            let (turn, back) = (DMatrix::identity(n, n) + &shear, DMatrix::identity(n, n) - &shear);
            (a, c) = (turn * a * &back, c * back);
        }
        let q = if self.rng.bool() { DMatrix::identity(n, n) } else { self.gram(n, noises).map(|x| x.re) };
        let r = match (stiff, self.one_in(2)) {
            // Extreme units leave no range for an extreme sensor.
            (_, true) if self.harsh && units.iter().all(|&unit| unit == 1.0) && self.rng.bool() => {
                self.decades(-22.0, 0.0)
            }
            (true, true) => self.extreme(-12.0),
            (false, true) => self.extreme(18.0),
            _ => 1.0,
        };
        if stiff && r == 1.0 {
            a[(0, 0)] = -self.extreme(8.0);
        }
        let rounded = |x: f64| self.representable(x.into()).re;
        Data::Filter(
            a.map_with_location(|i, j, x| rounded(x * units[i] / units[j])),
            c.map_with_location(|_, j, x| rounded(x / units[j])),
            q.map_with_location(|i, j, x| x * units[i] * units[j]),
            r,
        )
    }

    fn blocks(&mut self, m: usize, units: &[f64], [symmetric, stiff, linear]: [bool; 3]) -> Data {
        let (size, n) = (units.len(), units.len() - m);
        let mut a = self.matrix(size, size);
        if stiff {
            a[(size - 1, size - 1)] = (-self.extreme(8.0)).into();
        }
        let quadratic = [1.0, 1.0, 1.0, 0.0, self.extreme(-16.0)][self.rng.usize(..5)];
        a.view_mut((0, m), (m, n)).scale_mut(if linear { 0.0 } else { quadratic });
        if symmetric {
            let image = -a.view((n, n), (n, n)).adjoint();
            a.view_mut((0, 0), (n, n)).copy_from(&image);
            for corner in [(0, n), (n, 0)] {
                let sum = a.view(corner, (n, n)) + a.view(corner, (n, n)).adjoint();
                a.view_mut(corner, (n, n)).copy_from(&sum);
            }
        }
        Data::Blocks(a.map_with_location(|i, j, x| self.representable(x * (units[i] / units[j]))))
    }

    fn start(&mut self, (n, m): (usize, usize), kind: Kind) -> Matrix {
        let huge = if self.one_in(2) { 2_f64.powi(self.extreme(16.0).log2() as i32) } else { 1.0 };
        let shape = match (self.rng.usize(..5), kind) {
            (0, _) => Matrix::zeros(n, m),
            (1, _) => Matrix::identity(n, m),
            (2, _) => Matrix::from_fn(n, m, |i, j| f64::from(i + j == 0).into()),
            (3, Kind::Rectangular | Kind::Complex) => self.matrix(n, 1) * self.matrix(1, m),
            (3, _) => self.gram(n, 1),
            (_, Kind::Rectangular | Kind::Complex) => self.matrix(n, m),
            (_, Kind::Filter) => self.gram(n, n),
            _ => self.gram(n, n) - self.gram(n, n),
        };
        shape.scale(huge)
    }

    /// F·Fᵀ for an F of small integers, which is exactly semidefinite.
    fn gram(&mut self, size: usize, rank: usize) -> Matrix {
        let factor = Matrix::from_fn(size, rank, |_, _| f64::from(self.rng.i32(-2..=2)).into());
        &factor * factor.transpose()
    }

    fn matrix(&mut self, rows: usize, cols: usize) -> Matrix {
        Matrix::from_fn(rows, cols, |_, _| {
            let (zero, complex) = (self.rng.f64() < self.zeros, self.complex);
            let mut part =
                || if self.integers { self.rng.i32(-3..=3).into() } else { 4.0 * self.rng.f64() - 2.0 };
            if zero { Complex::ZERO } else { Complex::new(part(), if complex { part() } else { 0.0 }) }
        })
    }

    /// Between 1 and 10 to this power, or half of the power in `f32`.
    fn extreme(&mut self, power: f64) -> f64 {
        self.decades(0.0, if self.single { power / 2.0 } else { power })
    }

    fn decades(&mut self, from: f64, to: f64) -> f64 {
        let value = 10_f64.powf(from + (to - from) * self.rng.f64());
        self.representable(value.into()).re
    }

    fn representable(&self, value: Complex<f64>) -> Complex<f64> {
        if self.single { f64::from(value.re as f32).into() } else { value }
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.rng.usize(..count) == 0
    }
}
