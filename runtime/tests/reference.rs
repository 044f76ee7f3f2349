//! The schemes' errors against reference gains, on the model files in the folder `ANADROMIC_DATA`.

#[path = "dre/errors.rs"]
mod errors;

use std::path::PathBuf;

use anadromic::dre::Method::{self, ModifiedRosPeer, Peer, RosPeer};
use anadromic::dre::{Equation, LowRank, MatrixMarket, Plan};
use anadromic::prelude::*;
use errors::{CD81, CD81_STRONG, matches, pulse};

/// The errors of the final gain after 100 and 400 steps, in an independent dense implementation.
const RAIL: [(Method, f64, f64); 6] = [
    (Peer(2), 7.94e-8, 1.39e-9),
    (Peer(3), 5.88e-9, 1.09e-11),
    (Peer(4), 1.94e-9, 8.90e-12),
    (RosPeer(2), 3.57e-6, 2.38e-7),
    (RosPeer(3), 9.59e-7, 1.66e-8),
    (RosPeer(4), 2.97e-7, 1.64e-9),
];

#[derive(Clone, Copy, Debug)]
enum Form {
    Dense,
    LowRank,
}

#[derive(Clone, Copy)]
struct Model(&'static str, [f64; 3]);

const WEAK: Model = Model("cd81", [0.02, 0.1, 0.5]);
const STRONG: Model = Model("cd81s", WEAK.1);
const STEEL: Model = Model("rail371", [180.0, 900.0, 4500.0]);
const LARGE: Model = Model("cd2025", [0.01, 0.03, 0.3]);

fn distance(found: &DMatrix<f64>, exact: &DMatrix<f64>) -> f64 {
    (found - exact).norm() / exact.norm()
}

impl Model {
    fn file(self, name: &str) -> MatrixMarket {
        let folder =
            PathBuf::from(std::env::var_os("ANADROMIC_DATA").expect("ANADROMIC_DATA names a folder"));
        MatrixMarket::read(folder.join(self.0).join(format!("{name}.mtx"))).unwrap()
    }

    fn dense(self, name: &str) -> DMatrix<f64> {
        self.file(name).dense().unwrap()
    }

    fn equation<M>(self, matrix: impl Fn(&str) -> M) -> Equation<'static, M> {
        let equation = Equation::riccati(matrix("A"), self.dense("B"), self.dense("C"));
        match self.0 {
            "rail371" => equation.mass(matrix("E")),
            "cd2025" => equation,
            _ => equation.scale(pulse),
        }
    }

    /// The final X, the gains at the three times, and their errors.
    fn solve(self, form: Form, plan: Plan) -> (DMatrix<f64>, Vec<DMatrix<f64>>, Vec<f64>) {
        let (Self(name, times), c) = (self, self.dense("C"));
        let mut x0 = LowRank::zeros(c.ncols());
        if name == "rail371" {
            x0.l = self.dense("E").transpose().lu().solve(&c.transpose()).unwrap();
            x0.d = DMatrix::identity(c.nrows(), c.nrows()) / 100.0;
        }
        let plan = plan.gains_at(&times);
        let (x, gains, method, steps) = match form {
            Form::Dense => {
                let end =
                    self.equation(|name| self.dense(name)).solve(0.0, times[2], (&x0).into(), plan).unwrap();
                (end.x, end.gains, end.method, end.stats.steps)
            }
            Form::LowRank => {
                let end = self
                    .equation(|name| self.file(name).sparse().unwrap())
                    .solve(0.0, times[2], x0, plan)
                    .unwrap();
                ((&end.x).into(), end.gains, end.method, end.stats.steps)
            }
        };
        let errors: Vec<f64> = gains
            .iter()
            .zip(times)
            .map(|(gain, t)| distance(gain, &self.dense(&format!("K_t{t}"))))
            .collect();
        println!(
            "{name} {form:?} {method}, {steps} steps: {:.2e} {:.2e} {:.2e}",
            errors[0], errors[1], errors[2]
        );
        (x, gains, errors)
    }

    /// Checks a scheme, and its modified form if it has one. Returns the final X.
    fn check(self, form: Form, (method, steps): (Method, usize), known: f64) -> DMatrix<f64> {
        let (x, gains, errors) = self.solve(form, Plan::steps(steps).method(method));
        assert!(matches(errors[2], known));
        if let RosPeer(stages) = method {
            let (_, modified, _) = self.solve(form, Plan::steps(steps).method(ModifiedRosPeer(stages)));
            assert!(modified.iter().zip(&gains).all(|(modified, plain)| distance(modified, plain) < 1e-9));
        }
        x
    }
}

#[test]
fn small_convection_models() {
    for form in [Form::Dense, Form::LowRank] {
        for (method, of_x, of_gain) in CD81 {
            assert!(matches(
                distance(&WEAK.check(form, (method, 800), of_gain), &WEAK.dense("X_t0.5")),
                of_x
            ));
        }
        for (method, known) in CD81_STRONG {
            STRONG.check(form, (method, 800), known);
        }
    }
}

#[test]
fn default_method_at_every_time() {
    let plan = Plan::tolerance(Tolerance::new(1e-8, 0.0));
    for (model, form) in [
        (WEAK, Form::LowRank),
        (STRONG, Form::LowRank),
        (LARGE, Form::LowRank),
        (STEEL, Form::LowRank),
        (STEEL, Form::Dense),
    ] {
        assert!(model.solve(form, plan).2.iter().all(|error| *error < 1e-7));
    }
}

fn steel_profile(form: Form, steps: usize) {
    for (method, coarse, fine) in RAIL {
        STEEL.check(form, (method, steps), if steps == 100 { coarse } else { fine });
    }
}

#[test]
fn low_rank_steel_profile_in_100_steps() {
    steel_profile(Form::LowRank, 100);
}

#[test]
fn low_rank_steel_profile_in_400_steps() {
    steel_profile(Form::LowRank, 400);
}

#[test]
fn dense_steel_profile_in_100_steps() {
    steel_profile(Form::Dense, 100);
}

#[test]
fn dense_steel_profile_in_400_steps() {
    steel_profile(Form::Dense, 400);
}
