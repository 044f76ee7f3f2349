use anadromic::prelude::*;

#[runge_kutta(a = [[0, 0, 0], [1/2, 0, 0], [0, 1, 0]], b = [1/6, 2/3, 1/6], order = 3)]
fn misses_a_tree(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[1/2]], b = [0.9], order = 1)]
fn inconsistent(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[0.25, -0.0386751], [0.5386751, 0.25]], b = [0.5, 0.5], order = 4)]
fn rounded(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(method = "rk4", order = 5)]
fn named(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[0, 0], [1]], b = [1/2, 1/2], order = 2)]
fn ragged_row(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[0, 0], [1, 0]], b = [1], order = 1)]
fn ragged_weights(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[0, 0], [1, 0]], b = [1/2, 1/2], c = [0, 1/2], order = 2)]
fn wrong_node(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [], b = [], order = 1)]
fn empty(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[1e300]], b = [1], order = 1)]
fn huge(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[1]], order = 1)]
fn no_weights(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[1]], b = [1])]
fn no_order(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[1]], b = [0], order = 0)]
fn order_zero(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[1]], b = [1], order = 1, method = "gauss")]
fn two_tables(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[0, 0], [1, 0]], b = [1/2, 1/2], b_hat = [1/2, 1/2], order = 2)]
fn same_weights(_t: f64, y: f64) -> f64 {
    -y
}

#[runge_kutta(a = [[0, 0], [1, 0]], b = [1/2, 1/2], b_hat = [-1/2, 1/2], order = 2)]
fn differences_for_weights(_t: f64, y: f64) -> f64 {
    -y
}

fn main() {}
