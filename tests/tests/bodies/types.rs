//! Types that the macro cannot see: sizes behind a `const` or an alias, and matrices in fields and constants.

use anadromic::ErrorKind;
use anadromic::nalgebra::{Rotation2, UnitQuaternion, stack};
use anadromic::prelude::*;

use crate::check;

const N: usize = 2;
type Square = SMatrix<f64, N, N>;

struct Plant {
    a: Square,
    b: Vector2<f64>,
    q: Square,
    r: f64,
}

const PLANT: Plant =
    Plant { a: matrix![0.0, 1.0; -2.0, -0.1], b: vector![0.3, 1.0], q: matrix![1.0, 0.2; 0.2, 3.0], r: 0.5 };

#[test]
fn general_methods_take_a_size_from_a_const_or_an_alias() {
    type State = SVector<f64, N>;
    macro_rules! solves {
        ($attribute:ident($($option:tt)*)) => {{
            #[$attribute($($option)*, name = Flow)]
            fn pendulum(t: f64, x: &State, p: &Plant) -> State {
                p.a * x.map(f64::sin) + Rotation2::new(t) * p.b
            }
            check(Flow::new(&PLANT), |t, x| pendulum(t, &x, &PLANT));
        }};
    }
    solves!(runge_kutta(method = "radau"));
    solves!(peer(stages = 3));
    solves!(quadrature(method = "QL1"));
}

#[test]
fn hidden_entries_may_be_complex_or_single() {
    type Real = f32;
    type Wave = [Complex<Real>; N];
    #[runge_kutta(method = "gauss")]
    fn turning(_t: Real, x: Wave, rate: Real) -> Wave {
        x.map(|x| x * Complex::i() * rate)
    }
    #[anadromic]
    fn tangent(t: Real, x: Real, k: Real) -> Real {
        k * Real::cos(t) * (1.0 + x * x)
    }
    let tolerance = Tolerance::new(1e-5, 1e-6);
    let x = Turning::new(2.0).solve(0.0, 1.0, [1.0.into(), Complex::i()], tolerance).unwrap().x;
    assert!(
        (x[0] - Complex::cis(2.0)).norm() + (x[1] - Complex::cis(2.0_f32) * Complex::<f32>::i()).norm()
            < 1e-4
    );
    let x = Tangent::new(3.0).solve(0.0, 1.0, 0.0, tolerance).unwrap().x;
    assert!((x - (3.0 * 1.0_f32.sin()).tan()).abs() < 1e-4);
}

#[test]
fn riccati_equation_from_the_fields_of_a_struct() {
    macro_rules! solves {
        ($state:ty, $t:ident => $weight:expr, $($attribute:tt)*) => {{
            #[$($attribute)*]
            fn cost($t: f64, x: $state, p: &Plant) -> $state {
                p.a.transpose() * x + x * p.a - x * p.b * p.b.transpose() * x / p.r + p.q * $weight
            }
            check(Cost::new(&PLANT), |t, x| cost(t, x, &PLANT));
            Cost::new(&PLANT).solve(0.0, 1.0, Square::identity(), Tolerance::new(1e-6, 1e-6)).unwrap().x
        }};
    }
    let symmetric = [
        solves!(Matrix2<f64>, _t => 1.0, anadromic),
        solves!(Square, t => (1.0 + t), anadromic(symmetric)),
        solves!(Square, t => (1.0 + t), peer(symmetric)),
    ];
    assert!(symmetric.iter().all(|x| *x == x.transpose()));
    solves!(Matrix2<f64>, t => t.cos(), anadromic(order = 6));
    solves!(Matrix2<f64>, t => t.cos(), peer);
}

#[test]
fn guess_that_cancels_is_still_confirmed() {
    #[anadromic]
    fn commutator(_t: f64, x: Matrix2<f64>, p: &Plant) -> Matrix2<f64> {
        p.a * x - x * p.a
    }
    check(Commutator::new(&PLANT), |t, x| commutator(t, x, &PLANT));
}

#[test]
#[allow(clippy::toplevel_ref_arg, reason = "in the expansion of `stack!`")]
fn blocks_that_are_found_by_calls_keep_their_digits() {
    use anadromic::__private::{Mat, probe};
    let mut rng = fastrand::Rng::with_seed(11);
    for _ in 0..200 {
        let mut number =
            |_, _| if rng.u8(..4) == 0 { 0.0 } else { (rng.f64() - 0.5) * 10_f64.powi(rng.i32(-2..=2)) };
        let mut a = Matrix5::from_fn(&mut number);
        // The units of X scale the constant term one way and the quadratic term the other.
        let unit = 10_f64.powi(rng.i32(-30..=30));
        a.fixed_view_mut::<3, 2>(2, 0).scale_mut(unit);
        a.fixed_view_mut::<2, 3>(0, 2).unscale_mut(unit);
        let found: Mat<f64, _, _> = probe::<f64, 3, 2, 5, 6>(0.0, None, |_, x| {
            let x = Matrix3x2::from_column_slice(x);
            (stack![-x, Matrix3::identity()] * a * stack![Matrix2::identity(); x])
                .as_slice()
                .try_into()
                .unwrap()
        })
        .unwrap();
        for (i, j) in (0..25).map(|k| (k / 5, k % 5)) {
            let (shift, size) =
                if i == j { (found[(0, 0)] - a[(0, 0)], 100.0) } else { (0.0, a[(i, j)].abs()) };
            assert!(
                (found[(i, j)] - shift - a[(i, j)]).abs() <= 1e-14 * size,
                "{i}, {j} of {a}: {}",
                found[(i, j)]
            );
        }
    }
}

/// The quadratic term is a difference of two, as in H∞ control, and its entries cancel wholly or nearly.
fn probes_cancelling_terms<const N: usize, const M: usize, const D: usize, const LEN: usize>() {
    use anadromic::__private::{Mat, probe};
    let mut rng = fastrand::Rng::with_seed(12);
    for _ in 0..300 {
        let unit = 10_f64.powi(rng.i32(-12..=12));
        let left = SMatrix::<f64, N, N>::from_fn(|_, _| rng.f64() - 0.5);
        let right = SMatrix::<f64, M, M>::from_fn(|_, _| rng.f64() - 0.5);
        let constant = SMatrix::<f64, N, M>::from_fn(|_, _| (0.5 + rng.f64()) * unit);
        let control = SMatrix::<f64, M, N>::from_fn(|_, _| (0.5 + rng.f64()) / unit);
        let noise = control.map(|entry| entry * (1.0 + 10_f64.powi(rng.i32(-20..=0))));
        let found: Mat<f64, _, _> = probe::<f64, N, M, D, LEN>(0.0, None, |_, x| {
            let x = SMatrix::<f64, N, M>::from_column_slice(x);
            (constant + left * x - x * right - x * control * x + x * noise * x).as_slice().try_into().unwrap()
        })
        .unwrap();
        for (k, l) in (0..LEN).map(|index| (index % N, index / N)) {
            let error = found[(M + k, M + k)] - found[(l, l)] - (left[(k, k)] - right[(l, l)]);
            assert!(error.abs() < 1e-12, "{k}, {l}: {error:e} with {control} and {noise}");
        }
    }
}

#[test]
fn quadratic_terms_that_cancel_do_not_drown_the_linear_ones() {
    probes_cancelling_terms::<1, 1, 2, 1>();
    probes_cancelling_terms::<2, 2, 4, 4>();
    probes_cancelling_terms::<3, 2, 5, 6>();
}

/// The state is a deviation from one at which the slope all but vanishes.
#[test]
fn constant_terms_that_cancel_do_not_drown_the_linear_one() {
    use anadromic::__private::{Mat, probe};
    let mut rng = fastrand::Rng::with_seed(13);
    for _ in 0..300 {
        let (unit, share) = (10_f64.powi(rng.i32(-8..=8)), 1.0 + 10_f64.powi(rng.i32(-20..=0)));
        let [c, d, g, centre] =
            [unit, 1.0, f64::from(rng.bool()) / unit, unit].map(|size| size * (0.5 + rng.f64()));
        let slope = |x: f64| c + d * x + g * x * x;
        let found: Mat<f64, _, _> =
            probe::<f64, 1, 1, 2, 1>(0.0, None, |_, [x]| [slope(x + centre) - share * slope(centre)])
                .unwrap();
        let error = (found[(1, 1)] - found[(0, 0)]) / (d + 2.0 * g * centre) - 1.0;
        assert!(error.abs() < 1e-11, "{error:e} at {unit:e} and {share}");
    }
}

#[test]
fn hidden_game_whose_players_match_in_one_state_has_its_closed_form() {
    #[anadromic]
    fn game(_t: f64, x: Square, p: &Plant, rival: f64) -> Square {
        p.q + p.a * x - x * x + x * Square::from_diagonal(&vector![rival, 0.0]) * x
    }
    let plant = Plant { a: matrix![-1.0, 0.0; 0.0, 0.0], q: Square::identity(), ..PLANT };
    for rival in [1.0, 1.0 - 1e-15, 1.0 - 1e-14] {
        let x =
            Game::new(&plant, rival).solve(0.0, 2.0, Square::zeros(), Tolerance::new(1e-12, 0.0)).unwrap().x;
        let exact = matrix![-(-2.0_f64).exp_m1(), 0.0; 0.0, 2.0_f64.tanh()];
        assert!((x - exact).norm() < 1e-12, "{rival}: {x}");
    }
}

#[test]
fn hidden_equation_that_is_not_riccati_is_an_error() {
    #[anadromic]
    fn sandwich(_t: f64, x: Square, p: &Plant) -> Square {
        p.a * x * p.q
    }
    let error =
        Sandwich::new(&PLANT).solve(0.0, 1.0, Square::zeros(), Tolerance::new(1e-6, 1e-6)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotRiccati);
}

#[test]
fn blocks_of_a_hidden_size() {
    #[anadromic(m = 2)]
    #[allow(clippy::toplevel_ref_arg, reason = "in the expansion of `stack!`")]
    fn hamiltonian(_t: f64, p: &Plant) -> SMatrix<f64, { 2 * N }, { 2 * N }> {
        stack![-p.a, Square::identity(); p.q, p.a.transpose()]
    }
    check(Hamiltonian::new(&PLANT), |_, x| PLANT.q + x * PLANT.a + PLANT.a.transpose() * x - x * x);
}

#[test]
fn matrices_put_together_from_parts_are_followed() {
    // It compiles only if every part is followed.
    #[quadrature(method = "QH2")]
    #[allow(clippy::toplevel_ref_arg, reason = "in the expansion of `stack!`")]
    fn parts(t: f64, x: Matrix2<f64>) -> Matrix2<f64> {
        let mut m = Matrix2::from_columns(&[x.column(1) * t, vector![x.m11.sin(), 1.0]]);
        m.set_row(0, &x.row(1));
        m.fixed_view_mut::<1, 1>(1, 1).copy_from(&(x.row(0) * x.column(0)));
        m - stack![x.column(1), vector![t, 0.0]]
    }
    check(Parts::new(), parts);
}

#[test]
fn quaternion_turns_the_state() {
    #[runge_kutta(method = "rk4")]
    fn drift(t: f64, v: Vector3<f64>) -> Vector3<f64> {
        UnitQuaternion::from_euler_angles(t, 0.2, 0.0) * v - Vector3::z() * 9.81
    }
    check(Drift::new(), drift);
}

#[test]
#[allow(non_upper_case_globals)]
fn constants_with_the_names_of_generated_variables() {
    const t: f64 = 0.5;
    const y: f64 = 2.0;
    const f: f64 = 3.0;
    const x0: f64 = 0.1;
    const v0: f64 = -1.0;
    const step: f64 = 0.7;
    #[anadromic(order = 4)]
    fn riccati<W: Fn(f64) -> f64>(time: f64, state: Vector1<f64>, law: W) -> Vector1<f64> {
        vector![law(time) * t + y * (f * time).sin() + x0 * state[0] + v0 * step * state[0] * state[0]]
    }
    #[runge_kutta(method = "rk4")]
    fn general(time: f64, state: Vector1<f64>, k: f64) -> Vector1<f64> {
        state * (k * t + time * y * f)
    }
    check(Riccati::new(f64::cos), |time, state| riccati(time, state, f64::cos));
    check(General::new(0.3), |time, state| general(time, state, 0.3));
}
