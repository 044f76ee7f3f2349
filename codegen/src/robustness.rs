//! No tokens make the macro panic, and none make it run without end.

use fastrand::Rng;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

use crate::{Family, expand};

fn samples() -> Vec<(Family, TokenStream, TokenStream)> {
    let riccati = quote! {
        fn f<F: Fn(f64) -> f64>(t: f64, x: Matrix2<f64>, p: &Plant, c: f64, law: F) -> Matrix2<f64> {
            const G: f64 = 9.81;
            let (mut a, b): (Matrix2<f64>, _) = (matrix![0.0, 1.0; -G * t.cos(), law(t)], Vector2::new(0.0, c));
            for i in 0..2 { a[(i, 1 - i)] += i as f64 / 3.0; }
            a.set_column(0, &stack![b.fixed_rows::<1>(0); Matrix1::from_fn(|i, j| t.powi(2))]);
            assert!(a.try_inverse_mut(), "{c}");
            a.transpose() * x + x * a - (x - p.q * c) * b * b.transpose() * (x - Matrix2::identity()) / p.r
        }
    };
    let complex = quote! {
        fn g(t: f32, [u, v]: [Complex<f32>; 2], k: Complex<f32>) -> [Complex<f32>; 2] {
            use core::f32::consts::PI;
            let w = if 1 < 2 { Complex::new(t, PI).exp() } else { k.sqrt() };
            [u * w / (k + v).powf(0.5), -v.conj() * 1e-30 + libm::sinf(t).hypot(2.0)]
        }
    };
    let hidden = quote!(
        fn h(t: Real, x: &State, a: State) -> State {
            let mut f = a * x;
            for _ in 0..N {
                f -= x * x.map(|entry| entry * t);
            }
            return f;
        }
    );
    let blocks = quote!(
        fn a(t: f64) -> Matrix3<f64> {
            Matrix3::from_columns(&[vector![t, 1.0, 0.0], Vector3::z(), Vector3::repeat(t.ln())])
        }
    );
    vec![
        (Family::Anadromic, quote!(order = 4, looped, name = Flow), riccati.clone()),
        (Family::Anadromic, quote!(order = 4, terms = ["A0", "A0^3 + A0*A1 - A1*A0 - A2/2"]), hidden.clone()),
        (Family::Anadromic, quote!(m = 1, n = 2, method = "odr4b", alternative), blocks),
        (Family::RungeKutta, quote!(a = [[1 / 2]], b = [sqrt(4) - 1], order = 2, normalised = Q), hidden),
        (Family::RungeKutta, quote!(method = "backward_euler", iterations = 2), complex.clone()),
        (Family::Peer, quote!(stages = 1, symmetric), riccati),
        (Family::Quadrature, quote!(method = "hermite", q = 0, s = 2, n = 2, pade = 2), complex),
    ]
}

/// Every token of the stream, however deep.
fn stock(tokens: TokenStream, all: &mut Vec<TokenTree>) {
    for token in tokens {
        if let TokenTree::Group(group) = &token {
            stock(group.stream(), all);
        }
        all.push(token);
    }
}

/// The tokens with one dropped, doubled, exchanged or replaced, or with a string's letters changed.
fn mutated(tokens: TokenStream, stock: &[TokenTree], rng: &mut Rng) -> TokenStream {
    let mut tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let Some(at) = rng.choice(0..tokens.len()) else {
        return rng.choice(stock).cloned().into_iter().collect();
    };
    // Most changes go into the body.
    let at = if matches!(tokens.last(), Some(TokenTree::Group(body)) if body.delimiter() == Delimiter::Brace)
        && rng.u8(..4) > 0
    {
        tokens.len() - 1
    } else {
        at
    };
    let is_kin = |other: &&TokenTree| std::mem::discriminant(*other) == std::mem::discriminant(&tokens[at]);
    let kin = rng.choice(stock.iter().filter(is_kin).collect::<Vec<_>>()).cloned();
    match (&tokens[at], rng.u8(..10)) {
        (TokenTree::Group(group), 1..) => {
            tokens[at] = Group::new(group.delimiter(), mutated(group.stream(), stock, rng)).into()
        }
        (TokenTree::Literal(text), 4..) if text.to_string().starts_with('"') => {
            let mut letters: Vec<char> = text.to_string().trim_matches('"').chars().collect();
            let (start, others) = (
                rng.usize(..=letters.len()),
                ["", "^", "9", "99999999999", "A", "(", ")", "/0", "*", "-", "é", "[", "."],
            );
            letters.splice(
                start..rng.usize(start..=letters.len().min(start + 2)),
                others[rng.usize(..others.len())].chars(),
            );
            tokens[at] = proc_macro2::Literal::string(&String::from_iter(letters)).into();
        }
        (_, 0) => drop(tokens.remove(at)),
        (token, 1) => tokens.insert(at, token.clone()),
        (_, 2) => tokens.swap(at, at.saturating_sub(1)),
        _ => tokens.splice(at..=at, kin).for_each(drop),
    }
    tokens.into_iter().collect()
}

/// `MUTATIONS=100000` makes a long run of it.
#[test]
fn mutated_bodies_options_and_terms_never_panic() {
    let count = std::env::var("MUTATIONS").map_or(300, |count| count.parse().unwrap());
    let (samples, mut all, mut solvers) = (samples(), Vec::new(), 0);
    stock(
        quote!(0 64 65 -1 99999999999999999999999 1e999 0.0 1e-999 'a' "" r#fn _ self mut ref return break ^ % ! ? .. ()),
        &mut all,
    );
    samples.iter().for_each(|(_, options, function)| stock(quote!(#options #function), &mut all));
    for seed in 0..count {
        let mut rng = Rng::with_seed(seed);
        let (family, mut options, mut function) = samples[rng.usize(..samples.len())].clone();
        for _ in 0..rng.usize(1..4) {
            let part = if rng.u8(..3) == 0 { &mut options } else { &mut function };
            *part = mutated(part.clone(), &all, &mut rng);
        }
        let expansion = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            expand(family, options.clone(), function.clone(), quote!(::anadromic))
        }));
        let expansion =
            expansion.unwrap_or_else(|_| panic!("seed {seed}: #[{family:?}({options})] {function}"));
        solvers += u64::from(!expansion.to_string().contains("compile_error"));
    }
    assert!(solvers > count / 20, "only {solvers} reached the end");
}

#[test]
fn huge_bodies_are_run_or_refused() {
    let loops = [
        "let mut s = y; for _ in 0..300 { s *= 0.99912345678912345; } s",
        "let mut r = 1.0; for _ in 0..40 { r = r / 2.0 + 1.0 / r; } r * y",
        "let mut s = 0.0; for _ in 0..1_000_000_000 { s += t; } s * y",
        "let w = [[[[[0.5; 64]; 64]; 64]; 64]; 64]; w[0][0][0][0][0] * y",
    ];
    let chains = [
        format!("({}1) as f64 * y", "1 ^ ".repeat(60)),
        format!("{}y", "1.5 * t * y + ".repeat(5000)),
        format!("{}y{}", "(".repeat(400), ")".repeat(400)),
        format!("let a = t; {} y", "let a = (a, a);".repeat(60)),
        format!("let mut s = y; {} s", "s = s * t + 1.0;".repeat(1200)),
        format!("vector![y, t]{}.x", ".map(|v| v + t)".repeat(40)),
    ];
    let check = move || {
        for body in loops.map(str::to_owned).iter().chain(&chains) {
            let function: TokenStream = format!("fn f(t: f64, y: f64) -> f64 {{ {body} }}").parse().unwrap();
            let text =
                |family, options| expand(family, options, function.clone(), quote!(::anadromic)).to_string();
            assert!(
                !text(Family::RungeKutta, quote!(method = "euler")).contains("compile_error"),
                "{body:.60}"
            );
            let riccati = text(Family::Anadromic, quote!(order = 2));
            assert!(
                !riccati.contains("compile_error")
                    || riccati.contains("too long")
                    || riccati.contains("too large"),
                "{body:.60}"
            );
        }
    };
    // The stack that rustc gives a macro.
    std::thread::Builder::new().stack_size(8 << 20).spawn(check).unwrap().join().unwrap();
}
