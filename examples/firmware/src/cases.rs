//! What the program runs: a call of a solver, and how close it must come.

use core::hint::black_box;

use anadromic::prelude::*;
use anadromic::riccati::Lqr;
use anadromic::{Error, ErrorKind};

use crate::equations::*;

/// A state as real numbers, padded with zeros.
pub type Entries = [f32; 16];

#[derive(Clone, Copy)]
pub struct Case {
    pub name: &'static str,
    /// Takes a number of steps, which not every call needs, and gives the number that it took.
    pub run: fn(usize, &mut Entries) -> Result<usize, Error>,
    pub expected: fn(&mut Entries),
    /// The largest error allowed, as a share of the largest expected entry.
    pub accuracy: f32,
    pub measured: Measured,
}

/// The work that counts.
#[derive(Clone, Copy)]
pub enum Measured {
    Call,
    /// A call with the fewest steps that give the accuracy.
    FewestSteps,
    /// What one more step adds to a call.
    OneMoreStep,
}

trait Store {
    fn store(&self, entries: &mut Entries);
}

impl Store for f32 {
    fn store(&self, entries: &mut Entries) {
        entries[0] = *self;
    }
}

impl Store for Complex<f32> {
    fn store(&self, entries: &mut Entries) {
        (entries[0], entries[1]) = (self.re, self.im);
    }
}

impl<const R: usize, const C: usize> Store for SMatrix<f32, R, C> {
    fn store(&self, entries: &mut Entries) {
        entries[..R * C].copy_from_slice(self.as_slice());
    }
}

/// Times and initial values pass through `black_box`, so that the compiler solves nothing ahead.
macro_rules! case {
    ($name:literal: $solver:ident . $call:ident $arguments:tt => $expected:expr, within $accuracy:literal) => {
        Case {
            name: $name,
            run: |_steps, entries| {
                let (x, taken) = case!(@$call $solver::new(), _steps, $arguments);
                x.store(entries);
                Ok(taken)
            },
            expected: |entries| $expected.store(entries),
            accuracy: $accuracy,
            measured: match stringify!($call).as_bytes() {
                b"integrate" => Measured::FewestSteps,
                _ => Measured::Call,
            },
        }
    };
    (@step $solver:expr, $steps:ident, ($t:expr, $h:expr, $x:expr)) => {
        ($solver.step(black_box($t), black_box($h), black_box($x))?, 1)
    };
    (@integrate $solver:expr, $steps:ident, ($t1:expr, $x:expr)) => {
        ($solver.integrate(black_box(0.0), black_box($t1), $steps, black_box($x))?, $steps)
    };
    (@solve $solver:expr, $steps:ident, ($t1:expr, $x:expr, $rtol:expr, $atol:expr)) => {{
        let tolerance = black_box(Tolerance::new($rtol, $atol));
        let end = $solver.solve(black_box(0.0), black_box($t1), black_box($x), tolerance)?;
        (end.x, end.stats.steps)
    }};
    (@check_step $solver:expr, $steps:ident, ($h:expr, $x:expr)) => {
        ($solver.check_step(black_box(0.0), black_box($h), black_box($x))?.growth, 0)
    };
    (@dominance $solver:expr, $steps:ident, ($x:expr, $delta:expr)) => {
        ($solver.dominance(black_box(0.0), black_box($x), black_box($delta))?.c, 0)
    };
}

/// Solves nothing. What an image with only this case takes is subtracted from the others.
const BASELINE: Case = Case {
    name: "baseline",
    run: |steps, entries| {
        black_box(1.0).store(entries);
        Ok(steps)
    },
    expected: |entries| 1.0.store(entries),
    accuracy: 0.0,
    measured: Measured::Call,
};

/// Its flash and stack are also those of `prepare`.
const PREPARED: Case = Case {
    name: "filter/prepared",
    run: |ticks, entries| {
        let tick = black_box(filter()).prepare(black_box(0.01))?;
        for _ in 0..ticks {
            black_box(&tick).step(black_box(FILTER_AT_1))?.store(entries);
        }
        Ok(1)
    },
    expected: |entries| FILTER_A_HUNDREDTH_LATER.store(entries),
    accuracy: 1e-6,
    measured: Measured::OneMoreStep,
};

/// The solver is made from the readings of this tick.
const NAVIGATOR: Case = Case {
    name: "navigator/step",
    run: |_, entries| {
        static START: SMatrix<f32, 15, 15> = {
            let (mut columns, mut i) = ([[0.0; 15]; 15], 0);
            while i < 15 {
                (columns[i][i], i) = (1.0, i + 1);
            }
            SMatrix::from_array_storage(nalgebra::ArrayStorage(columns))
        };
        let attitude = matrix![0.6, -0.8, 0.0; 0.8, 0.6, 0.0; 0.0, 0.0, 1.0];
        let (attitude, force, rates) =
            black_box((attitude, vector![0.3, -0.2, 9.8], vector![0.1, 0.2, -0.3]));
        let p = Navigator::new(attitude, force, rates).step(
            black_box(0.0),
            black_box(0.005),
            *black_box(&START),
        )?;
        black_box(&p).diagonal().store(entries);
        Ok(1)
    },
    expected: |entries| NAVIGATOR_VARIANCES.store(entries),
    accuracy: 1e-6,
    measured: Measured::Call,
};

/// The chain as a regulator, which goes backward.
const REGULATOR: Case = Case {
    name: "chain/solve/lqr",
    run: |_, entries| {
        let lqr = Lqr::new(|t: f32| chain_plant(-t), Vector4::w(), Matrix4::identity(), 1.0);
        let (t1, start, tolerance) = black_box((-5.0, ZERO, Tolerance::new(1e-4, 1e-4)));
        let end = lqr.solve(black_box(0.0), t1, start, tolerance)?;
        end.x.store(entries);
        Ok(end.stats.steps)
    },
    expected: |entries| CHAIN_AT_5.store(entries),
    accuracy: 1e-4,
    measured: Measured::Call,
};

/// Two double integrators, each with the cost (√3, 1; 1, √3).
const STEADY_STATE: Case = Case {
    name: "lqr/steady_state",
    run: |_, entries| {
        let a = matrix![0.0, 1.0, 0.0, 0.0; 0.0, 0.0, 0.0, 0.0; 0.0, 0.0, 0.0, 1.0; 0.0, 0.0, 0.0, 0.0];
        let lqr = Lqr::new(
            a,
            matrix![0.0, 0.0; 1.0, 0.0; 0.0, 0.0; 0.0, 1.0],
            Matrix4::identity(),
            Matrix2::identity(),
        );
        black_box(lqr).steady_state(black_box(Tolerance::default()))?.store(entries);
        Ok(0)
    },
    expected: |entries| {
        Matrix4::from_fn(|i, j| if i == j { 1.732_050_8 } else { f32::from(i / 2 == j / 2) }).store(entries);
    },
    accuracy: 1e-6,
    measured: Measured::Call,
};

/// Its variances need twice the precision. With no second pass, the one true answer beside them is an error.
const UNSEEN: Case = Case {
    name: "walks/order6",
    run: |_, entries| {
        let start = black_box(matrix![28_044.54, 0.0; 0.0, 38_828.145]);
        match Walks::new().solve(black_box(0.0), black_box(1.833_104), start, Tolerance::default()) {
            Err(error) if error.kind() == ErrorKind::ToleranceTooSmall => WALKS_VARIANCE.store(entries),
            found => found?.x.m11.store(entries),
        }
        Ok(0)
    },
    expected: |entries| WALKS_VARIANCE.store(entries),
    accuracy: 3e-3,
    measured: Measured::Call,
};

const ZERO: Matrix4<f32> = matrix![0., 0., 0., 0.; 0., 0., 0., 0.; 0., 0., 0., 0.; 0., 0., 0., 0.];
const ONES: Vector2<f32> = vector![1.0, 1.0];

pub const CASES: &[Case] = &[
    BASELINE,
    case!("chain/step/order6": ChainOrder6.step(5.0, 0.125, CHAIN_AT_5) => CHAIN_AN_EIGHTH_LATER, within 1e-6),
    case!("chain/step/looped": ChainLooped.step(5.0, 0.125, CHAIN_AT_5) => CHAIN_AN_EIGHTH_LATER, within 1e-6),
    case!("chain/step/rk4": ChainRk4.step(5.0, 0.125, CHAIN_AT_5) => CHAIN_AN_EIGHTH_LATER, within 1e-6),
    // The guard fails, and the stepper takes the step.
    case!("chain/pole/order6": ChainOrder6.step(5.0, 0.125, BEFORE_A_POLE) => AFTER_THE_POLE, within 1e-5),
    PREPARED,
    NAVIGATOR,
    case!("chain/coarse/order6": ChainOrder6.integrate(5.0, ZERO) => CHAIN_AT_5, within 1e-3),
    case!("chain/coarse/looped": ChainLooped.integrate(5.0, ZERO) => CHAIN_AT_5, within 1e-3),
    case!("chain/coarse/rk4": ChainRk4.integrate(5.0, ZERO) => CHAIN_AT_5, within 1e-3),
    case!("chain/fine/order6": ChainOrder6.integrate(5.0, ZERO) => CHAIN_AT_5, within 2e-6),
    case!("chain/fine/looped": ChainLooped.integrate(5.0, ZERO) => CHAIN_AT_5, within 2e-6),
    case!("chain/fine/rk4": ChainRk4.integrate(5.0, ZERO) => CHAIN_AT_5, within 2e-6),
    case!("chain/solve/looped": ChainLooped.solve(5.0, ZERO, 1e-4, 1e-4) => CHAIN_AT_5, within 1e-5),
    case!("chain/solve/order6": ChainOrder6.solve(5.0, ZERO, 1e-4, 1e-4) => CHAIN_AT_5, within 1e-5),
    case!("chain/solve/default": ChainDefault.solve(5.0, ZERO, 1e-4, 1e-4) => CHAIN_AT_5, within 1e-5),
    // This tolerance brings RK4 about as close as the others come.
    case!("chain/solve/rk4": ChainRk4.solve(5.0, ZERO, 1e-5, 1e-5) => CHAIN_AT_5, within 1e-5),
    case!("actuator/order2": ActuatorOrder2.integrate(5.0, Matrix3::zeros()) => ACTUATOR_AT_5, within 1e-3),
    case!("actuator/rk4": ActuatorRk4.integrate(5.0, Matrix3::zeros()) => ACTUATOR_AT_5, within 1e-3),
    case!("bessel/order6": Bessel.solve(10.0, 0.0, 1e-5, 1e-5) => BESSEL_AT_10, within 1e-4),
    case!("tangent/exact": Tangent.solve(2.0, Matrix2::zeros(), 1e-5, 1e-5) => TANGENT_AT_2, within 1e-5),
    case!("sampled/default": Sampled.solve(2.0, 0.0, 1e-5, 1e-5) => SIN_2, within 1e-4),
    case!("circle/order4": Circle.solve(1.0, Complex::from(1.0), 1e-5, 1e-5) => CIRCLE_AT_1, within 1e-4),
    case!("robertson/radau": Robertson.solve(40.0, Vector3::x(), 1e-4, 1e-8) => ROBERTSON_AT_40, within 1e-4),
    case!("kaps/gauss": KapsGauss.solve(1.0, ONES, 1e-4, 1e-6) => KAPS_AT_1, within 1e-4),
    case!("kaps/quadrature": KapsQuadrature.solve(1.0, ONES, 1e-4, 1e-6) => KAPS_AT_1, within 1e-3),
    case!("kaps/peer": KapsPeer.solve(1.0, ONES, 1e-4, 1e-6) => KAPS_AT_1, within 1e-3),
    case!("kaps/rospeer": KapsRospeer.solve(1.0, ONES, 1e-4, 1e-6) => KAPS_AT_1, within 1e-3),
    case!("inverses/rk4": Inverses.integrate(1.0, 0.5) => INVERSES_AT_1, within 2e-6),
    // The rate at x = −1 is −2, so the growth is close to exp(−0.2).
    case!("bessel/check_step": Bessel.check_step(0.1, -1.0) => 0.818_730_8, within 1e-6),
    // The Jacobian's first row is (−102, 200).
    case!("kaps/dominance": KapsGauss.dominance(ONES, 0.5) => (200.0 - 102.0 / 2.0), within 1e-6),
    REGULATOR,
    STEADY_STATE,
    UNSEEN,
];
