//! Writes random function bodies, the same on every build, for `tests/bodies`.
//!
//! They are thick with what a reader could get wrong: shadowing, `mut`, loops, borrows and leaves.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use fastrand::Rng;

const FUNCTIONS: usize = 40;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut writer, mut source) = (Writer(Rng::with_seed(2026)), String::new());
    for index in 0..FUNCTIONS {
        let riccati = index % 2 == 0;
        let attribute = if riccati { "anadromic" } else { "runge_kutta" };
        let signature = "(t: f64, x: Matrix2<f64>, p: f64, q: Matrix2<f64>, table: &Table) -> Matrix2<f64>";
        writeln!(source, "#[{attribute}]\nfn body{index}{signature} {{\n{}\n}}", writer.body(riccati))?;
    }
    let check = |index: usize| {
        format!("{}(&Body{index}::new(P, Q, &TABLE), body{index});", ["riccati", "general"][index % 2])
    };
    writeln!(source, "fn check_all() {{\n{}\n}}", (0..FUNCTIONS).map(check).collect::<Vec<_>>().join("\n"))?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("bodies.rs"), source)?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}

/// In a pattern, `S` stands for a scalar expression, `M` for a matrix and `B` for statements, all free of the state.
struct Writer(Rng);

const SCALARS: [&str; 11] = ["a", "b", "a", "b", "t", "p", "0.25", "1.5", "HALF", "table.gain", "m[(1, 0)]"];
const SCALAR_FORMS: [&str; 17] = [
    "(S + S)",
    "(S - S)",
    "S * S",
    "(-S)",
    "S / (2.0 + f64::cos(S))",
    "f64::sin(S)",
    "f64::tanh(S)",
    "f64::powi(S, 2)",
    "f64::abs(S)",
    "table.at(S)",
    "(if S < 0.3 { S } else { S })",
    "({ let a: f64 = S; a - S })",
    "({ let mut b: f64 = S; b *= S; b })",
    "(M).trace()",
    "(M).column(1).dot(&vector![S, S])",
    "[S, S, S][2]",
    "(S, S).0",
];
const MATRICES: [&str; 6] = ["m", "k", "m", "k", "q", "Matrix2::<f64>::identity()"];
const MATRIX_FORMS: [&str; 11] = [
    "(M + M)",
    "(M - M)",
    "M * M",
    "M * (S)",
    "(M).transpose()",
    "matrix![S, S; S, S]",
    "Matrix2::<f64>::new(S, 0.0, S, S)",
    "Matrix2::<f64>::from_fn(|i, j| if i == j { S } else { i as f64 - S })",
    "Matrix2::<f64>::from_row_slice(&[S, S, S, S])",
    "(M).component_mul(&(M))",
    "(if t > 0.5 { M } else { M })",
];
const STATEMENTS: [&str; 19] = [
    "let mut a: f64 = S;",
    "let (mut b, mut a): (f64, f64) = (S, S);",
    "let mut m = M;",
    "let mut k: Matrix2<f64> = table.matrix(S);",
    "a = S;",
    "b -= S;",
    "m *= 0.5;",
    "k = M;",
    "k[(0, 1)] += S;",
    "(a, b) = (S, a);",
    "for i in 0..2 { m[(i, 1 - i)] = S; B }",
    "for a in [0.5, 0.125] { b = f64::sin(a + b); }",
    "{ B }",
    "if t < 0.5 { B } else { B }",
    "if 2 > 1 { B }",
    "std::mem::swap(&mut a, &mut b);",
    "m.transpose_mut();",
    "{ let old: f64 = S; let place = &mut a; *place += old; }",
    "{ let old = a; let later = move || old + 1.0; a = S; b = later() - a; }",
];
const RICCATI_TERMS: [&str; 8] = [
    "f += M;",
    "f -= M * x;",
    "f = f + x * M;",
    "f += x * M * x;",
    "let mut f = (f + x * (S)) / 2.0;",
    "{ let x = x + M; f -= x * M * x; }",
    "for _ in 0..2 { f += (M * x.transpose()).transpose(); a *= 0.5; }",
    "{ let (left, right) = (x * M, M - x); f -= left * right; }",
];
const OTHER_TERMS: [&str; 4] = [
    "f.m12 *= f64::sin(x[0] + S);",
    "f += x.component_mul(&f) * x.trace();",
    "f[2] -= x.norm() * S;",
    "let mut f = f.transpose() * x;",
];

impl Writer {
    fn body(&mut self, riccati: bool) -> String {
        let mut lines =
            vec!["let (mut a, mut b, mut m, mut k, mut f) = (t, p, q, q.transpose() * t, x);".to_owned()];
        for _ in 0..6 {
            let terms = if riccati || self.0.bool() { &RICCATI_TERMS[..] } else { &OTHER_TERMS };
            lines.extend([self.pick(&STATEMENTS, 2), self.pick(terms, 2)]);
        }
        lines.join("\n") + "\nf"
    }

    fn pick(&mut self, patterns: &[&str], depth: usize) -> String {
        let (pattern, mut text) = (patterns[self.0.usize(..patterns.len())], String::new());
        let mut letters = pattern.chars().peekable();
        while let Some(letter) = letters.next() {
            let (alone, deeper) =
                (letters.peek().is_none_or(|next| !next.is_alphabetic()), depth > 0 && self.0.u8(..3) > 0);
            match letter {
                'S' if alone && deeper => text += &self.pick(&SCALAR_FORMS, depth - 1),
                'S' if alone => text += &self.pick(&SCALARS, 0),
                'M' if alone && deeper => text += &self.pick(&MATRIX_FORMS, depth - 1),
                'M' if alone => text += &self.pick(&MATRICES, 0),
                'B' if alone && depth > 0 => {
                    text += &[(); 2].map(|()| self.pick(&STATEMENTS, depth - 1)).join(" ")
                }
                'B' if alone => {}
                _ => text.push(letter),
            }
        }
        text
    }
}
