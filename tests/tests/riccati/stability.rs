//! The linear stability theory of Li and Kahan's section 7.

use anadromic::prelude::*;

use crate::assert_close;
use crate::cases::boundary_layer;

#[test]
fn stability_function_is_what_a_step_does() {
    macro_rules! check {
        ($($options:tt)*) => {{
            #[anadromic(m = 1, $($options)*)]
            fn mode(_t: f64, rate: Complex<f64>) -> Matrix2<Complex<f64>> {
                matrix![Complex::new(0.0, 0.0), Complex::new(0.0, 0.0); Complex::new(0.0, 0.0), rate]
            }
            let (mu, one) = (Complex::new(-0.8, 0.5), Complex::new(1.0, 0.0));
            let solver = Mode::new(mu);
            let stepped = solver.step(0.0, 2.0, matrix![one]).unwrap()[0];
            assert!((solver.stability_function(mu).unwrap() - stepped).norm() < 1e-14);
        }};
    }
    check!();
    check!(method = "odr2");
    check!(method = "odr6b");
    check!(order = 8, form = "rational");
    check!(order = 6, form = "extrapolation");
    check!(order = 4, form = "composition");
}

#[test]
fn order_four_is_stable_only_to_minus_root_three() {
    boundary_layer!(second, order = 2);
    boundary_layer!(fourth, order = 4);
    boundary_layer!(sixth, order = 6);
    let (second, fourth, sixth) = (Second::new(1e-5), Fourth::new(1e-5), Sixth::new(1e-5));
    assert_close(fourth.stability_function((-3_f64.sqrt()).into()).unwrap().re, 1.0, 1e-14);
    assert_eq!(second.stability_function(1.0.into()), None);

    // The paper's bound on the step in its Example 3 is 6.93e-5.
    let x = matrix![0.5, 1e-5_f64.sqrt(); 0.0, 1e-5_f64.sqrt()];
    assert!(fourth.check_step(1.0, 6.8e-5, x).unwrap().stable);
    let check = fourth.check_step(1.0, 7.0e-5, x).unwrap();
    assert!(!check.stable && check.growth > 1.0);
    assert_close(check.eigenvalue.re, -5e4, 0.01);
    assert!(
        second.check_step(1.0, 5e-3, x).unwrap().stable && sixth.check_step(1.0, 5e-3, x).unwrap().stable
    );
}

#[test]
fn multiple_of_the_identity_in_a_can_make_a_step_unstable() {
    #[anadromic(m = 1, order = 4)]
    fn decay(_t: f64, shift: f64) -> Matrix2<f64> {
        matrix![shift, 0.0; 0.0, shift - 0.1]
    }
    for (shift, stable) in [(0.0, true), (-1.5, false)] {
        let (solver, x) = (Decay::new(shift), matrix![1.0]);
        assert_eq!(solver.check_step(0.0, 2.0, x).unwrap().stable, stable);
        assert_eq!(solver.step(0.0, 2.0, x).unwrap()[0].abs() < 1.0, stable);
    }
}
