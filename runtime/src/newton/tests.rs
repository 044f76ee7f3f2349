use nalgebra::Const;

use super::guard::outgrows;
use super::*;
use crate::driver::{Stats, Tolerance};
use crate::linalg::{Lu, Mat, Square, Vector};
use crate::system::{System, finite_jacobian};

/// εy′ = (1 − t − y)y.
struct Knee(f64);

impl System<1> for Knee {
    type Scalar = f64;
    const SYMBOLIC: bool = true;

    fn rhs(&self, t: f64, &[y]: &[f64; 1]) -> [f64; 1] {
        [(1.0 - t - y) * y / self.0]
    }

    fn write_jacobian(&self, t: f64, &[y]: &[f64; 1], jacobian: &mut Square<f64, Const<1>>) {
        jacobian[(0, 0)] = (1.0 - t - 2.0 * y) / self.0;
    }
}

fn factor(jacobian: &Square<f64, Const<1>>, h: f64) -> Result<Lu<f64, Const<1>>, ErrorKind> {
    Lu::new(Mat::from_rows([[1.0 - h * jacobian[(0, 0)]]]))
}

/// A step of the backward Euler method.
struct Euler<const AHEAD: bool = false> {
    knee: Knee,
    t: f64,
    y: Vector<f64, 1>,
}

impl<const AHEAD: bool> Stages<f64, 1> for Euler<AHEAD> {
    type System = Knee;
    type Jacobian = Square<f64, Const<1>>;
    type Factors = Lu<f64, Const<1>>;
    type Iterate = Vector<f64, 1>;

    const LOOKS_AHEAD: bool = AHEAD;

    fn system(&self) -> &Knee {
        &self.knee
    }
    fn jacobian(&self, t: f64, y: &[f64; 1], stats: &mut Stats) -> Result<Self::Jacobian, ErrorKind> {
        finite_jacobian(&self.knee, t, y, stats)
    }
    fn start(&self) -> (f64, &Vector<f64, 1>) {
        (self.t, &self.y)
    }
    fn middle(&self, h: f64, z: &Self::Iterate) -> (f64, Vector<f64, 1>) {
        self.last(h, z)
    }
    fn last(&self, h: f64, z: &Self::Iterate) -> (f64, Vector<f64, 1>) {
        (self.t + h, self.y + *z)
    }
    fn pole(&self) -> f64 {
        1.0
    }
    fn factor(&self, jacobian: &Square<f64, Const<1>>, h: f64) -> Result<Self::Factors, ErrorKind> {
        factor(jacobian, h)
    }
    fn iterate(
        &self,
        h: f64,
        z: &mut Self::Iterate,
        lu: &Self::Factors,
        iteration: &mut Iteration<'_, f64, Self::Jacobian, 1>,
        stats: &mut Stats,
    ) -> Result<(), Failure> {
        iteration.stage(
            &self.knee,
            (self.t + h, &self.y),
            (Vector::ZERO, h),
            z,
            |r| lu.solve_vector(r),
            stats,
        )
    }
}

const EPSILON: f64 = 1e-8;
const H: f64 = 0.1;

/// The step that starts this far before the knee, on the asymptotic solution (5.2), and its predictor (5.9).
fn step_from(distance: f64) -> (Euler, Vector<f64, 1>) {
    let step = Euler { knee: Knee(EPSILON), t: 1.0 - distance, y: Vector([distance + EPSILON / distance]) };
    let guess = Vector(step.knee.rhs(step.t, &step.y)) * H;
    (step, guess)
}

fn with_tolerance<Out>(work: impl FnOnce(Goal<'_, f64>) -> Out) -> Out {
    work(Goal::Tolerance(&Tolerances::uniform(Tolerance::new(1e-6, 1e-6))))
}

#[test]
fn step_that_deceives_a_test_on_successive_iterates_is_refused() {
    let (step, guess) = step_from(2.0 * H / 3.0);
    assert!((step.y[0] + guess[0] + 0.0333334083333).abs() < 1e-9);
    // The Jacobian (5.8) from the start of the problem, and a new one.
    for (t, y, first_correction) in [(0.0, [1.0], 7.500016125e-9), (step.t, step.y.0, 1.125e-7)] {
        let (jacobian, mut stats) =
            (finite_jacobian(&step.knee, t, &y, &mut Stats::default()).unwrap(), Stats::default());
        let lu = factor(&jacobian, H).unwrap();
        let mut run = |goal: Goal<'_, f64>| {
            let (mut z, mut iteration) =
                (guess, Iteration { goal, jacobian: &jacobian, peak: &y, secant: false, rate: 0.0 });
            (step.iterate(H, &mut z, &lu, &mut iteration, &mut stats), z[0] - guess[0])
        };
        let (_, correction) = run(Goal::Count(1));
        assert!((correction / first_correction - 1.0).abs() < 1e-4 && correction < 1e-6);
        assert_eq!(with_tolerance(&mut run).0, Err(Failure::Diverged));
        assert!(run(Goal::Rounding).0.is_err());
        assert_eq!(run(Goal::Count(2)).0, Err(Failure::Diverged));
    }
}

#[test]
fn guard_refuses_the_spurious_root_whose_residual_is_small() {
    let (step, _) = step_from(2.0 * H / 3.0);
    let linear = EPSILON / H + H / 3.0;
    let spurious = -(linear + (linear * linear + 4.0 * step.y[0] * EPSILON / H).sqrt()) / 2.0;
    assert!((spurious + 0.033333633332).abs() < 1e-11);
    let (mut newton, mut stats, mut z) = (Newton::new(), Stats::default(), Vector([spurious]) - step.y);
    assert_eq!(with_tolerance(|goal| newton.solve(&step, H, &mut z, goal, &mut stats)), Ok(()));
    assert_eq!(newton.guard(&step, step.last(H, &z), H, &mut stats), Err(Failure::Spurious));
}

#[test]
fn a_jacobian_from_a_wild_guess_is_not_kept_for_the_shorter_step() {
    // At this guess hJ is 1.
    let (step, mut wild) = (Euler::<true> { knee: Knee(1.0), t: 0.0, y: Vector([0.5]) }, Vector([-1.25]));
    let (mut newton, mut stats, mut z) = (Newton::new(), Stats::default(), Vector::ZERO);
    let outcome = with_tolerance(|goal| newton.solve(&step, 0.5, &mut wild, goal, &mut stats));
    assert_eq!((outcome, stats.jacobians), (Err(Failure::Broken(ErrorKind::Singular)), 1));
    assert_eq!(with_tolerance(|goal| newton.solve(&step, 1e-3, &mut z, goal, &mut stats)), Ok(()));
    assert_eq!(stats.jacobians, 2);
}

#[test]
fn insisting_follows_the_right_root_round_the_knee() {
    let ((step, _), mut z) = (step_from(2.0 * H / 3.0), Vector::ZERO);
    Newton::new().insist(&step, H, &mut z, &mut Stats::default()).unwrap();
    assert!((step.last(H, &z).1[0] / 1.9999865002e-7 - 1.0).abs() < 1e-8);
}

#[test]
fn remedies_come_in_order_of_severity() {
    // Each solve gives the Jacobians and factorisations that it took, and whether it succeeded.
    let mut newton = Newton::new();
    let mut solve = |t: f64, h: f64, error: f64| {
        let (step, mut stats) =
            (Euler::<false> { knee: Knee(1e-3), t, y: Vector([1.0 - t]) }, Stats::default());
        let linear = 1.0 - t - h - 1e-3 / h;
        let root = (linear + (linear * linear + 4e-3 * (1.0 - t) / h).sqrt()) / 2.0;
        let mut z = Vector([root - step.y[0] + error]);
        newton.guard(&step, (t, step.y), h, &mut Stats::default()).unwrap();
        let outcome = with_tolerance(|goal| newton.solve(&step, h, &mut z, goal, &mut stats));
        (stats.jacobians, stats.factorisations, outcome.is_ok())
    };
    assert_eq!(solve(0.0, 0.01, 0.0), (0, 1, true));
    assert_eq!(solve(0.01, 0.01, 0.0), (0, 0, true), "the factors are kept");
    assert_eq!(solve(0.7, 0.01, 1e-4), (0, 1, true), "old factors are slow, and are made again");
    assert_eq!(solve(0.7, 0.2, 1e-4), (1, 2, true), "new factors are slow too, so J is renewed");
    assert_eq!(solve(0.7, 0.2, 0.9), (0, 1, false), "divergence asks for a shorter step at once");
}

#[test]
fn cheap_proofs_never_clear_a_growing_mode() {
    fn check<const N: usize>(random: &mut impl FnMut() -> f64) {
        for _ in 0..500 {
            let jacobian = Mat::from_fn(Const::<N>, Const::<N>, |_, _| random());
            let [values] = crate::linalg::eigenvalues(&jacobian).unwrap();
            for reach in [-3.0, 0.7, 3.0] {
                assert_eq!(outgrows(&jacobian, reach), values.iter().any(|value| value.re * reach >= 1.0));
            }
        }
    }
    let mut rng = fastrand::Rng::with_seed(1);
    let mut random = || 2.0 * rng.f64() - 1.0;
    check::<1>(&mut random);
    check::<2>(&mut random);
    check::<3>(&mut random);
    check::<5>(&mut random);
}
