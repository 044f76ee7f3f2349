//! Sizes known only at run time.

use anadromic::ErrorKind;
use anadromic::prelude::*;
use anadromic::riccati::{Equation, Method, method};

use crate::cases::*;
use crate::{distance, tolerance};

fn dynamic<const R: usize, const C: usize>(matrix: SMatrix<f64, R, C>) -> DMatrix<f64> {
    DMatrix::from_column_slice(R, C, matrix.as_slice())
}

#[test]
fn methods_give_what_the_generated_ones_do() {
    let equation = Equation::varying(2, 3, |t| dynamic(hidden_rectangular(t))).unwrap();
    macro_rules! check {
        ($($options:tt)*) => {{
            #[anadromic(m = 2, $($options)*)]
            fn fixed(t: f64) -> Matrix5<f64> {
                hidden_rectangular(t)
            }
            const METHOD: Method = method!($($options)*);
            let equation = equation.clone().method(METHOD);
            let wanted = dynamic(Fixed::new().integrate(0.0, 3.0, 25, Matrix3x2::zeros()).unwrap());
            assert!(distance(&equation.integrate(0.0, 3.0, 25, DMatrix::zeros(3, 2)).unwrap(), &wanted) < 1e-12);
            let end = equation.solve(0.0, 3.0, DMatrix::zeros(3, 2), tolerance(1e-7)).unwrap();
            assert!(distance(&end.x, &dynamic(RECTANGULAR_AT_3)) < 1e-5);
        }};
    }
    check!(order = 2);
    check!(order = 6, alternative);
    check!(order = 8, form = "rational");
    check!(order = 4, form = "composition");
    check!(method = "odr6b");
    assert_eq!(equation.poles(0.0, 3.0, DMatrix::zeros(3, 2), tolerance(1e-8)).unwrap().count(), 2);
}

#[test]
fn the_highest_order_of_each_form_is_right() {
    let equation = Equation::varying(2, 3, |t| dynamic(hidden_rectangular(t))).unwrap();
    for method in [
        method!(order = 24),
        method!(order = 24, form = "rational"),
        method!(order = 12, form = "extrapolation"),
        method!(order = 8, form = "composition"),
    ] {
        let end = equation.clone().method(method).solve(0.0, 3.0, DMatrix::zeros(3, 2), tolerance(1e-7));
        assert!(distance(&end.unwrap().x, &dynamic(RECTANGULAR_AT_3)) < 1e-5);
    }
}

#[test]
fn generated_steps_agree_with_them_on_seeded_problems_with_poles() {
    let (mut random, mut poles) = (fastrand::Rng::with_seed(7), 0);
    macro_rules! check {
        ($layout:ident, $($options:tt)*) => {{
            #[anadromic(m = 2, $layout, $($options)*)]
            fn fixed(t: f64, a: Matrix4<f64>, b: Matrix4<f64>) -> Matrix4<f64> {
                a + t * b
            }
            const METHOD: Method = method!($($options)*);
            for _ in 0..30 {
                let [a, b, start] = [3.0, 1.0, 2.0].map(|size| Matrix4::from_fn(|_, _| size * (random.f64() - 0.5)));
                let (equation, start) = (Equation::varying(2, 2, |t| dynamic(a + t * b)).unwrap(), start.fixed_resize::<2, 2>(0.0));
                let found = Fixed::new(a, b).integrate(0.0, 3.0, 30, start).unwrap();
                let wanted = equation.clone().method(METHOD).integrate(0.0, 3.0, 30, dynamic(start)).unwrap();
                assert!(distance(&dynamic(found), &wanted) < 1e-12 * (1.0 + wanted.norm()), "{found} and {wanted}");
                poles += equation.poles(0.0, 3.0, dynamic(start), tolerance(1e-6)).unwrap().count();
            }
        }};
    }
    check!(unrolled, order = 4);
    check!(looped, order = 6);
    check!(looped, order = 6, alternative);
    assert!(poles > 30, "{poles}");
}

#[test]
#[ignore = "long"]
fn hundred_coupled_modes_match_their_closed_form() {
    // X′ = V·diag(k²)·Vᵀ − X², with V the sine transform.
    let n = 100;
    let angle = std::f64::consts::PI / (n + 1) as f64;
    let v = DMatrix::from_fn(n, n, |i, j| {
        (((i + 1) * (j + 1)) as f64 * angle).sin() * (2.0 / (n + 1) as f64).sqrt()
    });
    let of = |f: fn(f64) -> f64| {
        &v * DMatrix::from_diagonal(&DVector::from_fn(n, |k, _| f(0.2 * (k + 1) as f64))) * &v
    };
    let mut a = DMatrix::zeros(2 * n, 2 * n);
    a.view_mut((0, n), (n, n)).fill_with_identity();
    a.view_mut((n, 0), (n, n)).copy_from(&of(|k| k * k));
    let x = Equation::constant(a, n)
        .unwrap()
        .symmetric()
        .solve(0.0, 3.0, DMatrix::zeros(n, n), tolerance(1e-10))
        .unwrap()
        .x;
    assert!(distance(&x, &of(|k| k * (3.0 * k).tanh())) < 1e-12);
    assert_eq!(x, x.transpose());
}

#[test]
fn constant_coefficients_take_any_method() {
    let a = DMatrix::from_fn(6, 6, |i, j| f64::from(i % 3 == j % 3 && i != j));
    let exact = Equation::constant(a, 3).unwrap();
    for equation in [
        exact.clone(),
        exact.clone().method(method!(method = "odr6c")),
        exact.method(method!(order = 10, form = "rational")),
    ] {
        let x = equation.solve(0.0, 1.0, dynamic(two_poles_at(0.0)), tolerance(1e-10)).unwrap().x;
        assert!(distance(&x, &dynamic(two_poles_at(1.0))) < 1e-8);
    }
}

#[test]
fn later_steps_use_the_memory_of_earlier_ones() {
    let equation =
        Equation::constant(DMatrix::from_fn(6, 6, |i, j| f64::from(i.abs_diff(j) == 3)), 3).unwrap();
    let allocations = |equation: &Equation, steps: u32| {
        let options = Options::new(tolerance(1e-4)).max_step(1.0 / f64::from(steps));
        let work = || {
            equation.integrate(0.0, 1.0, steps as usize, DMatrix::zeros(3, 3)).unwrap();
            equation.solve(0.0, 1.0, DMatrix::zeros(3, 3), options).unwrap();
        };
        allocation_counter::measure(work).count_total
    };
    for equation in [equation.clone(), equation.method(method!(order = 6))] {
        assert!(allocations(&equation, 120) < allocations(&equation, 20) + 10);
    }
}

#[test]
fn shapes_that_do_not_fit_are_errors() {
    let zeros = DMatrix::<f64>::zeros;
    let solve = |equation: Result<Equation, _>, x0| equation?.solve(0.0, 1.0, x0, tolerance(1e-6));
    let wrong: fn(f64) -> DMatrix<f64> = |_| DMatrix::zeros(4, 4);
    for result in [
        solve(Equation::constant(zeros(3, 4), 2), zeros(1, 2)),
        solve(Equation::constant(zeros(3, 3), 3), zeros(0, 3)),
        solve(Equation::constant(zeros(3, 3), 0), zeros(3, 0)),
        solve(Equation::constant(zeros(3, 3), 1), zeros(1, 2)),
        solve(Equation::constant(zeros(3, 3), 1).map(Equation::symmetric), zeros(2, 1)),
        solve(Equation::varying(1, 2, wrong), zeros(2, 1)),
        solve(Equation::varying(usize::MAX, 2, wrong), zeros(2, 1)),
        solve(Equation::varying(1 << 30, 1 << 30, wrong), zeros(2, 1)),
    ] {
        assert!(matches!(result.unwrap_err().kind(), ErrorKind::ShapeMismatch(_)));
    }
}

#[test]
#[allow(clippy::toplevel_ref_arg)] // nalgebra's `stack!` has one.
fn fixed_size_with_no_zeros_to_see_agrees() {
    type Big = SMatrix<f64, 12, 12>;
    fn plant(t: f64) -> Big {
        Big::from_fn(|i, j| if i.abs_diff(j) < 3 { (t + (i + 2 * j) as f64).sin() } else { 0.0 })
    }
    #[anadromic]
    fn generated(t: f64, x: SMatrix<f64, 12, 12>) -> SMatrix<f64, 12, 12> {
        let a: SMatrix<f64, 12, 12> = plant(t);
        a.transpose() * x + x * a - x * x + SMatrix::<f64, 12, 12>::identity()
    }
    let blocks = |t| {
        dynamic(
            anadromic::nalgebra::stack![-plant(t), Big::identity(); Big::identity(), plant(t).transpose()],
        )
    };
    let by_words = Equation::varying(12, 12, blocks).unwrap().method(method!(method = "odr6b"));
    let x = Generated::new().solve(0.0, 1.0, Big::zeros(), tolerance(1e-10)).unwrap().x;
    assert!(distance(&dynamic(x), &by_words.integrate(0.0, 1.0, 40, DMatrix::zeros(12, 12)).unwrap()) < 1e-8);
}
