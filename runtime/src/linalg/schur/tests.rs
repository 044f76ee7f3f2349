use nalgebra::Const;

use super::*;

fn assert_spectrum<const N: usize>(rows: [[f64; N]; N], expected: [(f64, f64); N]) {
    let found = eigenvalues(&Mat::from_rows(rows)).unwrap();
    for (re, im) in expected {
        let near = |z: &Complex<f64>| (z - Complex::new(re, im)).size() < 1e-12;
        assert!(found.items().iter().any(near), "{re} + {im}i is not in {found:?}");
    }
}

#[test]
fn companion_matrix_has_its_polynomials_roots() {
    // (x − 1)(x + 2)(x² + 2x + 5) = x⁴ + 3x³ + 5x² + x − 10
    let rows = [[0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0], [10.0, -1.0, -5.0, -3.0]];
    assert_spectrum(rows, [(1.0, 0.0), (-2.0, 0.0), (-1.0, 2.0), (-1.0, -2.0)]);
}

#[test]
fn matrices_that_stall_a_plain_iteration_converge() {
    let root = 0.75_f64.sqrt();
    assert_spectrum(
        [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
        [(1.0, 0.0), (-0.5, root), (-0.5, -root)],
    );
    assert_spectrum([[0.0; 2]; 2], [(0.0, 0.0); 2]);
    assert_spectrum([[2.0, 0.0], [1.0, 2.0]], [(2.0, 0.0); 2]);
}

#[test]
fn units_do_not_change_the_eigenvalues() {
    let rows = [[2.0, 1e12, 0.0], [1e-12, 2.0, 1e-20], [0.0, 1e20, 2.0]];
    assert_spectrum(rows, [(2.0, 0.0), (2.0 + 2.0_f64.sqrt(), 0.0), (2.0 - 2.0_f64.sqrt(), 0.0)]);
}

/// Entries of −1, 0 and 1 give the repeated and defective eigenvalues that trouble the iteration.
fn assert_random_matrices_decompose<T: Scalar, const N: usize>() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut digit = || T::Real::of([-1.0, 0.0, 0.0, 0.0, 1.0][rng.usize(..5)]);
    for _ in 0..3000 {
        let a = Mat::from_fn(Const::<N>, Const::<N>, |_, _| T::from_parts(Complex::new(digit(), digit())));
        let Schur { form, basis, inverse } = Schur::new(&a).unwrap();
        let residual = basis.times(&form).times(&inverse).plus(-T::Real::one(), &a);
        let slack = T::Real::of(500.0) * T::Real::epsilon();
        assert!(residual.entries().iter().all(|entry| entry.size() < slack), "{:?}", a.entries());
        let paired = |i: usize| !form[(i, i - 1)].is_zero();
        assert!((2..N).all(|i| form.row(i)[..i - 1].iter().all(T::is_zero) && !(paired(i) && paired(i - 1))));
        assert!(!T::COMPLEX || !(1..N).any(paired));
    }
}

#[test]
fn the_form_is_triangular_and_similar_to_the_matrix() {
    assert_random_matrices_decompose::<f64, 4>();
    assert_random_matrices_decompose::<f64, 7>();
    assert_random_matrices_decompose::<f32, 5>();
    assert_random_matrices_decompose::<Complex<f64>, 4>();
}
