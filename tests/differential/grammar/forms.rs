//! The grammar. It is thick with what a reader could get wrong.
//!
//! `§S` stands for a real number, `§Z` for an entry of the state's type, `§M` for a matrix of those, and
//! `§B` for statements. `§R` and `§E` are the types of the first two, and `§T` is that of a matrix.
//! In each pair of lists the first is followed by the macro, and the second makes leaves.

pub const SCALARS: [&[&str]; 2] = [
    &[
        "a",
        "b",
        "a",
        "b",
        "t",
        "t",
        "p",
        "u",
        "v",
        "w",
        "(0.25 as §R)",
        "HALF",
        "table.gain",
        "(a * 1.5)",
        "(t - 0.1)",
    ],
    &["table.at(t)", "law(t)"],
];

pub const SCALAR_FORMS: [&[&str]; 2] = [
    &[
        "(§S + §S)",
        "(§S - §S)",
        "(§S * §S)",
        "(-§S)",
        "(§S / (2.0 + §S.cos()))",
        "(§S / 3.0 * 0.7 + 1.0 / 7.0)",
        "(§S * (1.0 - 0.999) * 1e3)",
        "(§S * 1e-24 * 1e-10 * 1e24 * 1e10)",
        "(§S.exp() - §S.ln())",
        "(§S.sin() - §S.cos())",
        "§R::sin(§S)",
        "§S.sin_cos().1",
        "(§S.sin() * 0.9).tan()",
        "(§S.sin() * 0.9).asin()",
        "(§S.cos() * 0.9).acos()",
        "§S.atan()",
        "§S.sin().sinh()",
        "§S.sin().cosh()",
        "§S.tanh()",
        "§S.asinh()",
        "(2.5 + §S.sin()).acosh()",
        "(§S.sin() * 0.9).atanh()",
        "§S.cos().exp()",
        "§S.cos().exp_m1()",
        "(§S.sin() * 0.5).ln_1p()",
        "(1.5 + §S.sin()).recip()",
        "§R::hypot(§S, 1.0 + §S.powi(2))",
        "§R::mul_add(§S, §S, §S)",
        "§S.powi(3)",
        "(2.0 + §S.sin()).powi(-2)",
        "({ let a: §R = §S; a - §S })",
        "({ let mut b = §S; b *= §S; b })",
        "[§S, §S, §S][2]",
        "(§S, §S).0",
        "({ let mut sum: §R = 0.0; for i in 1..4 { sum += i as §R * §S; } sum })",
        "({ const G: §R = 9.81; ({ use moon::G; G * §S }) - G * 0.1 })",
        "(({ use moon::*; G * §S }) - G * 0.1)",
        "Vector2::new(§S, §S).dot(&vector![§S, §S])",
    ],
    &[
        "(1.5 + §S.sin()).sqrt()",
        "(1.5 + §S.sin()).ln()",
        "(1.5 + §S.sin()).cbrt()",
        "(1.5 + §S.sin()).powf(§S.cos())",
        "§S.abs()",
        "§S.max(§S)",
        "§S.atan2(1.0 + §S.powi(2))",
        "table.at(§S)",
        "law(§S)",
        "(if §S < 0.3 { §S } else { §S })",
        "(match §S > 0.1 { true => §S, false => §S })",
        "[§S, §S].iter().sum::<§R>()",
        "({ let k = 0.1; let _single: f32 = k; k as §R * §S })",
        "({ let n: u64 = 3; let mut sum = §S; for i in 1..n { sum += (i << 31) as §R * 1e-9; } sum })",
        "({ let list = vec![§S, §S]; let sum = 0.5 * total(list); sum * table.at(sum) })",
        "(Rotation2::new(§S) * vector![§S, §S]).x",
        "(own::Matrix2::new(§S, §S, §S, §S) * own::Vector2::new(§S, §S)).x",
        "({ let (x, y) = (§S, §S); { use own::Vector2; Vector2::new(x, y).norm() } })",
        "twice!(§S)",
        "table.rows.get((§S.abs() as usize).min(1)).unwrap_or_else(|| panic!(\"{t}\")).abs()",
    ],
];

/// The square roots, logarithms and powers of real numbers, which in a complex equation make leaves.
pub const REAL_CUTS: std::ops::Range<usize> = 0..4;

pub const COMPLEX_ENTRIES: &[&str] = &["z", "z", "m[(1, 0)]", "§E::i()", "§E::from(§S)", "§E::new(§S, §S)"];

pub const COMPLEX_FORMS: [&[&str]; 2] = [
    &[
        "(§Z + §Z)",
        "(§Z - §S)",
        "(§Z * §Z)",
        "(§S * §Z)",
        "(-§Z)",
        "(§Z / (3.0 + §E::i() * §S))",
        "(§Z / (2.0 + §S.cos()))",
        "(§E::i() * §S).exp()",
        "(§Z * 0.3).sin()",
        "(§Z * 0.3).cosh()",
        "(§Z * 0.2).tanh()",
        "(§Z * 0.2).tan()",
        "§Z.powi(2)",
        "§Z.scale(§S)",
        "§M.trace()",
    ],
    &[
        "§Z.conj()",
        "§Z.sqrt()",
        "(§Z * §E::from(-§S)).sqrt()",
        "(§Z - 4.0).ln()",
        "(§Z * §Z - 0.3).powf(0.7)",
        "§Z.powc(§Z * 0.1)",
        "(§Z * 3.0).asin()",
        "(§Z * 3.0).acosh()",
        "(§Z * 3.0).atan()",
        "(§Z * 3.0).asinh()",
        "§E::from(§Z.norm())",
        "§E::from_polar(§S, §S)",
    ],
];

pub const MATRICES: [&[&str]; 2] =
    [&["m", "k", "m", "k", "q", "§T::identity()"], &["table.a", "ROTATE", "table.matrix(t)"]];

pub const MATRIX_FORMS: [&[&str]; 2] = [
    &[
        "(§M + §M)",
        "(§M - §M)",
        "(§M * §M)",
        "(§M * §Z)",
        "§M.transpose()",
        "§M.pow(2)",
        "matrix![§Z, §Z; §Z, §Z]",
        "Matrix2::new(§Z, §E::from(0.0), §Z, §Z)",
        "§T::from_fn(|i, j| if i == j { §Z } else { §Z * (i as §R - 0.5) })",
        "Matrix2::from_columns(&[vector![§Z, §Z], §M.column(1).into_owned()])",
        "Matrix2::from_rows(&[§M.row(1), §M.row(0)])",
        "stack![vector![§Z, §Z], §M.column(0).into_owned()]",
        "Matrix2::from_diagonal(&vector![§Z, §Z])",
        "§M.component_mul(&§M)",
        "§M.map(|entry| entry * §S)",
    ],
    &[
        "§T::from_row_slice(&[§Z, §Z, §Z, §Z])",
        "(if t > 0.5 { §M } else { §M })",
        "(table.b * table.b.transpose())",
        "(§M * table.b * table.b.transpose())",
        "(§M * §M.adjoint() + §T::identity()).try_inverse().unwrap_or(q)",
        "table.matrix(§S)",
    ],
];

pub const STATEMENTS: [&[&str]; 2] = [
    &[
        "let mut a: §R = §S;",
        "let (mut b, mut a): (§R, §R) = (§S, §S);",
        "let mut m = §M;",
        "let mut k: §T = §M;",
        "a = §S;",
        "b -= §S;",
        "m *= §E::from(0.5);",
        "k = §M;",
        "{ let term = §Z; k[(0, 1)] += term; }",
        "k.m21 = §Z;",
        "(a, b) = (§S, a);",
        "for i in 0..2 { m[(i, 1 - i)] = §Z; §B }",
        "{ §B }",
        "if 2 > 1 { §B } else { §B }",
        "{ let column = vector![§Z, §Z]; m.set_column(1, &column); }",
        "{ let old = m; k.set_row(0, &old.row(1)); }",
        "{ let old = k; m.fixed_view_mut::<2, 1>(0, 0).copy_from(&old.column(1)); }",
        "assert!(!(§S > 1e30 && p < -1e30), \"{a} {b}\");",
    ],
    &[
        "for a in [0.5, 0.125] { b = (a + b).sin(); }",
        "if t < 0.5 { §B } else { §B }",
        "std::mem::swap(&mut a, &mut b);",
        "m.transpose_mut();",
        "{ let old: §R = §S; let place = &mut a; *place += old; }",
        "{ let old = a; let later = move || old + 1.0; a = §S; b = later() - a; }",
        "{ let mut inverse = k * k.adjoint() + §T::identity(); assert!(inverse.try_inverse_mut() || true); m = inverse; }",
        "{ let by = §S; let place; if t < 0.5 { place = &mut a } else { place = &mut b } *place += by; }",
        "{ let mut slot = None; if t < 0.5 { slot = Some(&mut a); } if let Some(place) = slot { *place = 0.7; } }",
        "{ let mut all = Vec::new(); all.push(&mut a); all.push(&mut b); for place in all { *place *= 0.5; } }",
        "{ let mut gain = Gain(§S); gain.scale(§S); a = gain.0; }",
        "{ let mut gains = [Gain(§S), Gain(p)]; if t < 0.5 { gains[0].scale(0.3); b = 1.0; } a = gains[0].0; }",
        "{ let sum = Cell::new(§S); let add = |x: §R| sum.set(sum.get() + x); add(§S); b = sum.get(); }",
        "{ let sum = RefCell::new(§S); { let by = §S; *sum.borrow_mut() += by; } let got = *sum.borrow(); a = got; }",
        "{ let sum = Tally::new(); sum.add(§S); b = sum.get(); }",
        "{ let mut bump = |by: §R| a += by; bump(0.25); bump(t); }",
        "{ let mut n = 0; while n < 2 { b = b.cos(); n += 1; } }",
        "for i in 0..4 { if i == 2 { break; } a += 0.1; }",
        "if t < -1.0 { panic!(\"before the start\"); }",
    ],
];

/// With these the body is not read at all.
pub const OBSTACLES: &[&str] =
    &["if t > 0.5 { return q; }", "#[cfg(any())] let a = 3.0;", "let _gate = leave!(t < 0.5, q);"];

pub const RICCATI_TERMS: &[&str] = &[
    "f += §M;",
    "f -= §M * x;",
    "f = f + x * §M;",
    "f += x * §M * x;",
    "f += x * §Z * x;",
    "let mut f = (f + x * §Z) / §E::from(2.0);",
    "{ let x = x + §M; f -= x * §M * x; }",
    "{ let x = x - q * §E::from(1e3); f -= x * x * §E::from(1e-3); }",
    "for _ in 0..2 { f += (§M * x.transpose()).transpose(); a *= 0.5; }",
    "{ let (left, right) = (x * §M, §M - x); f -= left * right; }",
    "{ let left = §M; f += Matrix2::from_columns(&[left * x.column(0), left * x.column(1)]); }",
];

pub const OTHER_TERMS: &[&str] = &[
    "f.m12 *= (x[0] + §S).sin();",
    "f += x.component_mul(&f) * x.trace();",
    "f[2] -= x[1].exp() * §Z;",
    "let mut f = f.transpose() * x;",
    "f[3] += §Z / (x[3] * x[0] + 3.0);",
];

/// In a real equation these make the scalars depend on the state.
pub const REAL_TERMS: &[&str] =
    &["a += x[1]; f[0] += §S;", "b = x.norm() * §S; f[3] -= b;", "m = x; f += §M;"];
