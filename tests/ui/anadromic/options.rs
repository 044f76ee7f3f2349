use anadromic::prelude::*;

#[anadromic(order = 5)]
fn odd(t: f64, x: f64) -> f64 { t + x * x }

#[anadromic(order = 1000000)]
fn high(t: f64, x: f64) -> f64 { t + x * x }

#[anadromic(oder = 6)]
fn misspelt(t: f64, x: f64) -> f64 { t + x * x }

#[anadromic(method = "odr8")]
fn unknown(t: f64, x: f64) -> f64 { t + x * x }

#[anadromic(method = "odr4", form = "rational")]
fn clash(t: f64, x: f64) -> f64 { t + x * x }

#[anadromic(terms = ["A0", "A0^3 + A0*A1 - A1*A0 - A2/3"])]
fn wrong_term(t: f64, x: f64) -> f64 { t + x * x }

#[anadromic(terms = ["A0"], order = 4)]
fn missing_term(t: f64, x: f64) -> f64 { t + x * x }

#[anadromic(method = "odr6a")]
fn no_slope(t: f64, x: f64) -> f64 { t.abs() + x * x }

fn main() {
    let _ = Odd::new().solve(0.0, 1.0, 0.0, Tolerance::new(1e-6, 1e-6));
}
