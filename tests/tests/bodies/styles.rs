//! Equations in the styles that people write them in. Each solve is checked against RK4 on the function itself.

use anadromic::nalgebra::stack;
use anadromic::prelude::*;

use crate::check;

#[test]
fn filter_with_an_inverse_and_a_gain() {
    #[anadromic]
    fn filter(t: f64, p: Matrix3<f64>, r: Matrix2<f64>, noise: &[f64; 3]) -> Matrix3<f64> {
        let (sin, cos) = t.sin_cos();
        let a = Matrix3::new(0.0, 1.0, 0.0, -1.0, 0.0, sin, 0.0, 0.0, -0.5);
        let c = Matrix2x3::new(1.0, 0.0, 0.0, 0.0, cos, 1.0);
        let gain = p * c.transpose() * r.try_inverse().unwrap();
        a * p + p * a.transpose() - gain * c * p
            + Matrix3::from_diagonal(&vector![noise[0], noise[1], noise[2]])
    }
    let (r, noise) = (matrix![2.0, 0.3; 0.3, 1.0], [0.1, 0.2, 0.3]);
    check(Filter::new(r, &noise), |t, p| filter(t, p, r, &noise));
}

#[test]
fn gain_squared_with_its_weight() {
    #[anadromic(symmetric)]
    fn cost(_t: f64, p: &Matrix2<f64>, r: f64) -> Matrix2<f64> {
        let k = vector![0.0, 1.0].transpose() * p / r;
        let closed = matrix![0.0, 1.0; 2.0, 0.0] - vector![0.0, 1.0] * k;
        closed.tr_mul(p) + p * closed + k.transpose() * r * k + Matrix2::identity()
    }
    check(Cost::new(0.5), |t, p| cost(t, &p, 0.5));
}

#[test]
fn entry_by_entry() {
    #[anadromic(order = 8, symmetric)]
    fn entries(t: f64, p: Matrix2<f64>) -> Matrix2<f64> {
        let off = p.m11 - p.m12 * p.m22;
        matrix![1.0 - p.m12.powi(2), off; off, t + 2.0 * p.m12 - p.m22 * p.m22]
    }
    check(Entries::new(), entries);
}

#[test]
fn vector_state_and_a_closure() {
    #[anadromic]
    fn replicator(t: f64, x: Vector3<f64>, fitness: impl Fn(f64) -> Vector3<f64>) -> Vector3<f64> {
        let f: Vector3<f64> = fitness(t);
        x.component_mul(&f) - x * f.dot(&x)
    }
    let fitness = |t: f64| vector![1.0, t, t.cos()];
    check(Replicator::new(fitness), |t, x| replicator(t, x, fitness));
}

#[test]
fn struct_of_matrices_a_switch_and_a_power() {
    struct Plant {
        a: Matrix2<f64>,
        damping: Vec<f64>,
    }
    const Q: Matrix2<f64> = matrix![1.0, 0.0; 0.0, 2.0];

    #[anadromic(order = 6)]
    fn switched(t: f64, x: Matrix2<f64>, plant: Plant) -> Matrix2<f64> {
        let a: Matrix2<f64> = plant.a;
        let mode = if t < 2.0 { matrix![0.0, t; 0.0, 0.0] } else { Matrix2::zeros() };
        let damping = plant.damping.iter().sum::<f64>();
        (a + mode) * x - damping * x - x.pow(2) + Q
    }
    let plant = || Plant { a: matrix![0.0, 1.0; -1.0, 0.2], damping: vec![0.1, 0.2] };
    check(Switched::new(plant()), |t, x| switched(t, x, plant()));
}

#[test]
fn blocks_stacked_by_nalgebra() {
    #[anadromic(m = 2, symmetric)]
    #[allow(clippy::toplevel_ref_arg, reason = "in the expansion of `stack!`")]
    fn hamiltonian(t: f64) -> Matrix4<f64> {
        let (a, identity) = (matrix![0.0, 1.0; -t, 0.0], Matrix2::<f64>::identity());
        stack![-a, identity; identity, a.transpose()]
    }
    check(Hamiltonian::new(), |t, x| {
        let a = matrix![0.0, 1.0; -t, 0.0];
        Matrix2::identity() + x * a + a.transpose() * x - x * x
    });
}

#[test]
fn names_that_the_generated_code_also_uses() {
    #[allow(dead_code, non_snake_case)]
    fn Ok() {}
    #[allow(dead_code)]
    struct Option;
    #[allow(dead_code)]
    struct W;

    #[anadromic(order = 4)]
    fn clashing(y: f64, t: Matrix2<f64>, h: f64, mu: f64, step: f64, rt: f64) -> Matrix2<f64> {
        h * y.sin() * t + mu * t * t + (step + rt.abs()) * Matrix2::identity()
    }
    #[runge_kutta]
    fn general(y: f64, t: Vector2<f64>, h: f64) -> Vector2<f64> {
        t * h * y
    }
    check(Clashing::new(1.0, -2.0, 3.0, -0.5), |t, x| clashing(t, x, 1.0, -2.0, 3.0, -0.5));
    check(General::new(2.0), |t, x| general(t, x, 2.0));
}

#[test]
fn return_at_the_end_and_inside_a_closure() {
    #[anadromic]
    #[allow(clippy::needless_return)]
    fn exchange(t: f64, x: Vector2<f64>) -> Vector2<f64> {
        let rates = Matrix2::from_fn(|i, j| {
            if i == j {
                return -1.0;
            }
            t
        });
        return rates * x;
    }
    check(Exchange::new(), exchange);
}

#[test]
fn swizzles_maps_and_an_array_made_a_vector() {
    // It compiles only if every part is followed.
    #[anadromic(order = 4)]
    fn mapped(t: f64, x: Vector3<f64>, gain: f64) -> Vector3<f64> {
        let drive = vector![t, 2.0 * t].map(f64::sin).map(|wave| wave + (gain * wave).abs());
        let pair = x.zx().map(|x| gain * x) + drive - t * Vector2::y();
        [pair.x, pair.y, x.yzx().x].into()
    }
    check(Mapped::new(-0.5), |t, x| mapped(t, x, -0.5));
}

#[test]
fn parameters_that_cannot_be_cloned_beside_a_leaf_of_the_state() {
    struct Limit(f64);

    #[runge_kutta]
    fn limited(t: f64, x: &Vector2<f64>, law: impl Fn(f64) -> f64, limit: Limit, gain: f64) -> Vector2<f64> {
        if limit.0 < 0.0 {
            return Vector2::zeros();
        }
        vector![x.y, t + gain * law(x.x).min(limit.0)]
    }
    check(Limited::new(f64::cos, Limit(2.0), -3.0), |t, x| limited(t, &x, f64::cos, Limit(2.0), -3.0));
}
