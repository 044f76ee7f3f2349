//! Named methods and users' tables have their orders, at equal steps and at changing ones.

use anadromic::prelude::*;

macro_rules! coupled {
    ($($option:tt)*) => { anadromic_tests::coupled!(peer($($option)*)) };
}

trait Planar: Solver<Real = f64, State = Vector2<f64>> {
    /// The state at t = 1 on a mesh whose steps alternate in the ratio (1 + wobble) : (1 − wobble).
    fn end(&self, steps: u32, wobble: f64) -> Vector2<f64> {
        let time = |k: u32| (f64::from(k) + wobble * f64::from(k % 2)) / f64::from(steps);
        self.integrate_on(&(0..=steps).map(time).collect::<Vec<_>>(), vector![1.0, 1.0], |_, _| ()).unwrap()
    }

    fn error(&self, steps: u32, wobble: f64) -> f64 {
        (self.end(steps, wobble) - vector![0.5, 1.0_f64.cos()]).amax()
    }

    #[track_caller]
    fn assert_order(&self, wobble: f64, order: u32) {
        let steps = 480 / order / 2 * 2;
        let observed = (self.error(steps, wobble) / self.error(2 * steps, wobble)).log2();
        assert!((observed - f64::from(order)).abs() < 0.3, "order {observed}, with wobble {wobble}");
    }

    /// The orders at equal steps, and at steps whose ratio is 3/2 and 2/3 in turn.
    #[track_caller]
    fn assert_orders(&self, equal: u32, changing: u32) {
        self.assert_order(0.0, equal);
        self.assert_order(0.2, changing);
    }
}

impl<S: Solver<Real = f64, State = Vector2<f64>>> Planar for S {}

#[test]
fn implicit_methods_gain_an_order_at_equal_steps() {
    coupled!(method = "peer", stages = 1).assert_orders(1, 1);
    coupled!(method = "peer", stages = 2).assert_orders(3, 2);
    coupled!(method = "peer", stages = 3).assert_orders(4, 3);
    coupled!(method = "peer", stages = 4).assert_order(0.0, 5);
}

#[test]
fn rosenbrock_methods_gain_an_order_at_equal_steps_and_their_modified_form_agrees() {
    macro_rules! check {
        ($stages:literal, $changing:literal) => {
            let plain = coupled!(method = "rospeer", stages = $stages);
            plain.assert_orders($stages, $changing);
            let modified = coupled!(method = "mrospeer", stages = $stages);
            assert!((plain.end(20, 0.2) - modified.end(20, 0.2)).amax() < 1e-13);
        };
    }
    check!(1, 1);
    check!(2, 1);
    check!(3, 2);
    check!(4, 3);
}

#[test]
fn a_table_with_nodes_before_the_step_starts_itself() {
    // Podhaisky, Weiner and Schmitt's diagonal, on Chebyshev's nodes.
    coupled!(
        method = "rospeer",
        order = 3,
        c = [-1, 0, 1],
        g = [[2.165162598341551953, 0, 0], [1, 2.165162598341551953, 0], [1, 1, 2.165162598341551953]],
        b = [
            [1.0825812991707759765, 1, -1.0825812991707759765],
            [-0.58258129917077597649, 4.3303251966831039059, -2.7477438975123279295],
            [-2.2477438975123279295, 7.6606503933662078119, -4.4129064958538798824],
        ],
    )
    .assert_orders(3, 2);
}

#[test]
fn a_table_may_have_its_own_a_and_a_diagonal_that_varies() {
    // A trapezoid to the middle of the step, then the backward differentiation formula of order 2.
    let solver = coupled!(
        order = 2,
        c = [1 / 2, 1],
        g = [[1 / 4, 0], [1 / 3, 1 / 3]],
        b = [[0, 1], [0, 1]],
        a = [[0, 1 / 4], [0, 1 / 3]],
    );
    solver.assert_orders(2, 2);
}

#[test]
fn the_trapezoid_rule_as_a_table_still_has_its_error_controlled() {
    let solver = coupled!(order = 2, c = [1], g = [[1 / 2]], b = [[1]]);
    solver.assert_orders(2, 2);
    let end = solver.solve(0.0, 1.0, vector![1.0, 1.0], Tolerance::new(1e-6, 1e-6)).unwrap();
    assert!((end.x - vector![0.5, 1.0_f64.cos()]).amax() < 1e-6);
}

#[test]
fn a_table_that_tolerates_no_change_of_step_still_lengthens_its_steps() {
    let solver = coupled!(order = 2, c = [1 / 2, 1], g = [[0.01, 0], [0.1, 0.01]], b = [[0, 1], [0, 1]]);
    let options = Options::new(Tolerance::new(1e-6, 1e-6)).first_step(1e-9).step_budget(500);
    let end = solver.solve(0.0, 1.0, vector![1.0, 1.0], options).unwrap();
    assert!((end.x - vector![0.5, 1.0_f64.cos()]).amax() < 1e-4, "{end:?}");
}

#[test]
fn a_sliver_in_the_mesh_keeps_the_order() {
    let solver = coupled!(method = "peer", stages = 3);
    let [coarse, fine] = [100, 200].map(|steps| {
        let mut mesh: Vec<_> = (0..=steps).map(|k| k as f64 / steps as f64).collect();
        mesh.insert(steps / 2 + 1, 0.5 + 1e-12);
        (solver.integrate_on(&mesh, vector![1.0, 1.0], |_, _| ()).unwrap() - vector![0.5, 1.0_f64.cos()])
            .amax()
    });
    assert!(((coarse / fine).log2() - 4.0).abs() < 0.3, "{coarse:e}, {fine:e}");
}

#[test]
fn one_stage_is_eulers_method() {
    #[peer(method = "peer", stages = 1)]
    fn implicit(t: f64, y: f64) -> f64 {
        t - y * y
    }
    #[peer(method = "rospeer", stages = 1)]
    fn linear(t: f64, y: f64) -> f64 {
        t - y * y
    }
    // y = 4 + 2·(3 − y²), and y = 4 + 2·(1 − 16)/(1 + 2·8).
    assert!((Implicit::new().step(1.0, 2.0, 4.0).unwrap() - 2.0).abs() < 1e-15);
    assert!((Linear::new().step(1.0, 2.0, 4.0).unwrap() - 38.0 / 17.0).abs() < 1e-15);
}
