//! The laws of Li and Kahan's section 4 hold to rounding, at any step, on random problems.

use anadromic::prelude::*;
use anadromic_tests::rk4;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::distance;

type C = Complex<f64>;

fn entries<const R: usize, const K: usize>() -> impl Strategy<Value = SMatrix<f64, R, K>> {
    prop::collection::vec(-1.0..1.0, R * K).prop_map(SMatrix::from_vec)
}

fn complex() -> impl Strategy<Value = Matrix2<C>> {
    (entries::<2, 2>(), entries::<2, 2>()).prop_map(|(re, im)| re.zip_map(&im, C::new))
}

macro_rules! laws {
    ($module:ident $(, $($options:tt)*)?) => {
        mod $module {
            use super::*;

            #[anadromic(m = 2, n = 3, $($($options)*)?)]
            fn general(t: f64, a: Matrix5<f64>, b: Matrix5<f64>) -> Matrix5<f64> {
                a + t.sin() * b
            }

            #[anadromic($($($options)*)?)]
            fn regulator(t: f64, x: Matrix3<f64>, a: Matrix3<f64>, b: Matrix3x2<f64>, c: Matrix3<f64>) -> Matrix3<f64> {
                let a = t.cos() * a;
                a.transpose() * x + x * a - x * b * b.transpose() * x + c.transpose() * c
            }

            proptest! {
                #![proptest_config(ProptestConfig {
                    cases: 48,
                    rng_seed: RngSeed::Fixed(1),
                    failure_persistence: None,
                    ..ProptestConfig::default()
                })]

                #[test]
                fn backward_step_recovers_the_start(a in entries(), b in entries(), x in entries(), h in -0.3..0.3_f64) {
                    let solver = General::new(a, b);
                    let back = solver.step(1.0 + h, -h, solver.step(1.0, h, x)?)?;
                    prop_assert!(distance(&back, &x) < 1e-12);
                }

                #[test]
                fn generalised_inverse_stays_one(a in entries(), b in entries(), x in entries::<3, 2>()) {
                    let (solver, x) = (General::new(a, b), x + Matrix3x2::from_diagonal_element(2.0));
                    let u = x.pseudo_inverse(0.0).unwrap();
                    let (x, u) = (solver.integrate(0.0, 1.0, 3, x)?, solver.complementary().integrate(0.0, 1.0, 3, u)?);
                    prop_assert!((u * x - Matrix2::identity()).norm() < 1e-13 * u.norm() * x.norm());
                }

                #[test]
                fn rank_of_a_change_is_conserved(
                    a in entries(), b in entries(), x in entries(), u in entries::<3, 1>(), v in entries::<1, 2>(),
                ) {
                    let end = |x| General::new(a, b).integrate(0.0, 1.0, 3, x);
                    let (first, second) = (end(x)?, end(x + u * v)?);
                    let sizes = (first - second).singular_values();
                    prop_assert!(sizes[1] < 1e-12 * (1.0 + first.norm() + second.norm()) && sizes[0] > 1e-6, "{sizes}");
                }

                #[test]
                fn symmetry_is_kept_by_the_step_itself(a in entries(), b in entries(), c in entries(), root in entries::<3, 3>()) {
                    let (solver, x) = (Regulator::new(a, b, c), root * root.transpose());
                    let z = solver.step(0.3, 0.4, x)?;
                    prop_assert_eq!(z, z.transpose());
                    // Had the step lost symmetry, the mean with the transpose would not lead back.
                    prop_assert!(distance(&solver.step(0.7, -0.4, z)?, &x) < 1e-11);
                }

                #[test]
                fn larger_start_stays_larger(a in entries(), b in entries(), c in entries(), root in entries::<3, 3>(), more in entries::<3, 2>()) {
                    let end = |x| Regulator::new(a, b, c).integrate(0.0, 2.0, 8, x);
                    let x = root * root.transpose();
                    let gap = end(x + more * more.transpose())? - end(x)?;
                    prop_assert!(gap.symmetric_eigenvalues().min() > -1e-11, "{gap}");
                }
            }
        }
    };
}

laws!(fastest);
laws!(series, order = 6);
laws!(differences, method = "odr4b");
laws!(rational, order = 4, form = "rational");

#[anadromic(order = 4, symmetric)]
fn transposing(
    t: f64,
    x: Matrix2<Complex<f64>>,
    a: Matrix2<Complex<f64>>,
    q: Matrix2<Complex<f64>>,
) -> Matrix2<Complex<f64>> {
    let k = a * x;
    k + k.transpose() - x * x * Complex::new(t, 0.0) + q
}

#[anadromic(hermitian)]
fn conjugating(
    t: f64,
    x: Matrix2<Complex<f64>>,
    a: Matrix2<Complex<f64>>,
    q: Matrix2<Complex<f64>>,
) -> Matrix2<Complex<f64>> {
    let k = a * x;
    k + k.adjoint() - x.adjoint() * x * Complex::new(t, 0.0) + q
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn complex_symmetric_and_hermitian_equations_are_kept_apart(a in complex(), q in complex(), x in complex()) {
        let (symmetric, hermitian) = (|m: Matrix2<C>| m + m.transpose(), |m: Matrix2<C>| m + m.adjoint());
        let tolerance = Tolerance::new(1e-10, 1e-10);

        let solver = Transposing::new(a, symmetric(q));
        let z = solver.solve(0.0, 0.3, symmetric(x), tolerance)?.x;
        prop_assert_eq!(z, z.transpose());
        prop_assert!(distance(&z, &rk4(|t, x| transposing(t, x, a, symmetric(q)), 0.3, 200, symmetric(x))) < 1e-8);
        prop_assert!(solver.step(0.0, 0.1, hermitian(x)).is_err());

        let solver = Conjugating::new(a, hermitian(q));
        let z = solver.solve(0.0, 0.3, hermitian(x), tolerance)?.x;
        prop_assert_eq!(z, z.adjoint());
        prop_assert!(distance(&z, &rk4(|t, x| conjugating(t, x, a, hermitian(q)), 0.3, 200, hermitian(x))) < 1e-8);
        prop_assert!(solver.step(0.0, 0.1, symmetric(x)).is_err());
    }
}
