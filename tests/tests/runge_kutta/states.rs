//! Matrix, complex and single-precision states.

use anadromic::prelude::*;

#[runge_kutta(conserve)]
fn attitude(t: f64, r: Matrix3<f64>) -> Matrix3<f64> {
    r * matrix![0.0, -t, 0.0; t, 0.0, 0.0; 0.0, 0.0, 0.0]
}

#[test]
fn matrix_state_turns_and_stays_orthogonal() {
    let start = matrix![0.0, 0.0, 1.0; 1.0, 0.0, 0.0; 0.0, 1.0, 0.0];
    let r = Attitude::new().solve(0.0, 4.0, start, Tolerance::new(1e-6, 1e-6)).unwrap().x;
    let (sin, cos) = 8_f64.sin_cos();
    assert!((r - start * matrix![cos, -sin, 0.0; sin, cos, 0.0; 0.0, 0.0, 1.0]).amax() < 1e-5);
    assert!((r.transpose() * r - Matrix3::identity()).amax() < 1e-14);
}

#[runge_kutta]
fn analytic(_t: f64, z: Complex<f64>, rate: Complex<f64>) -> Complex<f64> {
    rate * z * (1.0 - z)
}

#[test]
fn complex_state_has_its_closed_form() {
    let (z0, tolerances) = (Complex::new(0.5, 0.0), [Tolerance::new(1e-9, 0.0)]);
    for rate in [Complex::new(1.0, 2.0), Complex::new(1e6, 1e6)] {
        let end = Analytic::new(rate).solve(0.0, 2.0, z0, Options::per_entry(&tolerances)).unwrap();
        assert!(
            (end.x - 1.0 / (1.0 + (-2.0 * rate).exp())).norm() < 1e-8 && end.stats.steps < 500,
            "{end:?}"
        );
    }
    let dominance =
        Analytic::new(Complex::new(1.0, 3.0)).dominance(0.0, Complex::new(1.0, 0.0), 0.5).unwrap();
    assert_eq!(dominance.c, 2.0);
    assert_eq!(Analytic::new(1.0.into()).dominance(0.0, 1.0.into(), 0.5).unwrap().h0, None);
}

#[runge_kutta(method = "gauss")]
fn kerr(_t: f64, z: Complex<f64>) -> Complex<f64> {
    Complex::new(0.0, 1.0) * z * z.conj() * z
}

#[test]
fn function_need_not_be_analytic() {
    let z = Kerr::new().integrate(0.0, 5.0, 400, Complex::new(2.0, 0.0)).unwrap();
    assert!((z - Complex::from_polar(2.0, 20.0)).norm() < 1e-9 && (z.norm() - 2.0).abs() < 1e-13);
}

#[runge_kutta]
fn single(_t: f32, y: [f32; 3]) -> [f32; 3] {
    let (slow, fast) = (-0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]);
    [slow, -slow - fast, fast]
}

#[test]
fn single_precision_solves_robertson() {
    let solved = |end| Single::new().solve(0.0, end, [1.0, 0.0, 0.0], Tolerance::new(1e-5, 1e-10)).unwrap().x;
    let stepped = Single::new().integrate(0.0, 40.0, 100, [1.0, 0.0, 0.0]).unwrap();
    for (y, index) in [(solved(40.0), 0), (stepped, 0), (solved(1e5), 1)] {
        let exact = anadromic_tests::ROBERTSON[index].1;
        assert!((0..3).all(|i| (f64::from(y[i]) / exact[i] - 1.0).abs() < 1e-4), "{y:?}");
    }
}
