//! The attributes of `anadromic`. Depend on that crate, which re-exports them.

use anadromic_codegen::Family;
use proc_macro::TokenStream;
use proc_macro_crate::{FoundCrate, crate_name};
use quote::{format_ident, quote};

/// Generates a solver for a Riccati equation, by Li and Kahan's anadromic methods.
///
/// The function takes time, the state and any parameters, and has the form C + A·X + X·B + X·D·X.
/// The solver is a struct with the function's name in CamelCase, whose `new` takes the parameters.
///
/// ```
/// use anadromic::prelude::*;
///
/// #[anadromic]
/// fn regulator(t: f64, x: Matrix2<f64>, spring: f64) -> Matrix2<f64> {
///     let a = matrix![0.0, 1.0; -spring * t.cos(), -0.1];
///     let b = vector![0.0, 1.0];
///     a.transpose() * x + x * a - x * b * b.transpose() * x + Matrix2::identity()
/// }
///
/// let end = Regulator::new(4.0).solve(0.0, 5.0, Matrix2::zeros(), Tolerance::new(1e-8, 1e-10))?;
/// assert_eq!(end.x, end.x.transpose());
/// # Ok::<(), anadromic::Error>(())
/// ```
///
/// | Option | Meaning |
/// | --- | --- |
/// | none | The fastest method: the exact flow for constant coefficients, and else the rational form |
/// | `order` | An even order up to 24 |
/// | `form` | `"series"` (the paper's, and the default), `"rational"`, `"extrapolation"` or `"composition"` |
/// | `method` | `"odr2"`, `"odr4"`, `"odr4a"`, `"odr4b"`, `"odr6"`, `"odr6a"`, `"odr6b"` or `"odr6c"` |
/// | `terms` | Formulas for the series, checked word by word: `["A0", "A0^3 + [A0, A1] - A2/2"]` |
/// | `alternative` | The two solves of a step in the other order, (3.16) |
/// | `m`, `n` | The function takes no state and returns the paper's A; X is n by m |
/// | `symmetric`, `hermitian` | X equals its transpose, or its adjoint; each solve checks that |
/// | `unrolled`, `looped` | Straight-line code, or loops |
#[proc_macro_attribute]
pub fn anadromic(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::Anadromic, options, item)
}

/// Generates a Runge–Kutta solver for any system y′ = f(t, y).
///
/// With no options it is Radau IIA with 3 stages, which suits stiff problems. The solver's documentation
/// and constants state the table's order and stability.
///
/// ```
/// use anadromic::prelude::*;
///
/// #[runge_kutta(method = "radau", stages = 3)]
/// fn robertson(_t: f64, y: Vector3<f64>) -> Vector3<f64> {
///     let slow = -0.04 * y[0] + 1e4 * y[1] * y[2];
///     let fast = 3e7 * y[1] * y[1];
///     vector![slow, -slow - fast, fast]
/// }
///
/// let end = Robertson::new().solve(0.0, 40.0, vector![1.0, 0.0, 0.0], Tolerance::new(1e-8, 1e-12))?;
/// assert!((end.x[0] - 0.7158270687).abs() < 1e-8);
/// # Ok::<(), anadromic::Error>(())
/// ```
///
/// | Option | Meaning |
/// | --- | --- |
/// | `method` | A family: `"radau"`, `"gauss"` or `"lobatto"`. Or one table: `"rk4"`, `"euler"`, `"backward_euler"`, `"midpoint"`, `"trapezoid"`, `"cooper2"`, `"cooper3"`, `"cooper4"` or `"cooper_sdirk"` |
/// | `stages` | A family's number of stages, up to 9 (3) |
/// | `a`, `b`, `c` | Your own table, with entries such as `1/4 - sqrt(3)/6`. `c` is optional, and is checked |
/// | `order` | The order that the table must have. Your own table needs it |
/// | `conserve` | Refuses a table that does not keep quadratic invariants, and has `solve` iterate to rounding. The default method becomes `"gauss"` |
/// | `normalised`, `normalised = Q` | Solves y′ = f/√(fᵀQf), so that time is arc length |
/// | `iterations` | A fixed number of Newton iterations in `step` and `integrate`, for hard real time |
#[proc_macro_attribute]
pub fn runge_kutta(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::RungeKutta, options, item)
}

/// Generates a solver by Iserles' explicit A-stable quadrature methods.
///
/// They suit nearly linear systems whose stiff modes just decay. For stiff nonlinear ones choose
/// `#[runge_kutta(method = "radau", stages = 3)]`.
///
/// ```
/// use anadromic::prelude::*;
///
/// #[quadrature(method = "QL2")]
/// fn decay(_t: f64, y: Vector2<f64>, fast: f64) -> Vector2<f64> {
///     vector![-y.x * y.x, -fast * y.y]
/// }
///
/// let end = Decay::new(200.0).integrate(0.0, 1.0, 40, vector![1.0, 1.0])?;
/// assert!((end.x - 0.5).abs() < 1e-7);
/// # Ok::<(), anadromic::Error>(())
/// ```
///
/// | Option | Meaning |
/// | --- | --- |
/// | `method` | `"L1"`, `"H1"`, `"L2"`, `"H2"`, `"QL1"`, `"QH1"`, `"QL2"` or `"QH2"`; or `"lawson"` or `"hermite"` for the general family, of order (q + 1)s + n |
/// | `q`, `s` | General family: the past points (0) and the derivatives at each (1) of the first approximation |
/// | `n` | General family: the convolution formula, from 0 for none to 3 (`s`) |
/// | `rule`, `nodes` | General family: `"gauss"`, `"lobatto"` or `"newton-cotes"`, and its count of nodes |
/// | `exponential`, `pade` | `"pade"` and its degree, or `"exact"` |
/// | `jacobian_every` | The fixed steps that one Jacobian serves (1) |
#[proc_macro_attribute]
pub fn quadrature(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::Quadrature, options, item)
}

/// Generates a solver by the implicit and Rosenbrock-type peer methods of Benner and Lang.
///
/// They keep their order on stiff equations. If the state is a matrix and the body a Riccati or
/// Lyapunov equation, a stage solves a matrix equation of the state's own size.
///
/// ```
/// use anadromic::prelude::*;
///
/// #[peer(method = "rospeer", stages = 3)]
/// fn driven(t: f64, y: f64, rate: f64) -> f64 {
///     -rate * (y - t.sin()) + t.cos()
/// }
///
/// let end = Driven::new(1e6).solve(0.0, 1.0, 0.0, Tolerance::new(1e-8, 1e-8))?;
/// assert!((end.x - 1.0_f64.sin()).abs() < 1e-7);
/// # Ok::<(), anadromic::Error>(())
/// ```
///
/// | Option | Meaning |
/// | --- | --- |
/// | `method` | `"peer"` (the default) is implicit; `"rospeer"` and `"mrospeer"` solve only linear equations |
/// | `stages` | From 1 to 4 (3). The order is the same number, and one more for `"peer"` from 2 stages on |
/// | `c`, `g`, `b`, `order` | Your own table, in place of `stages`. It is checked at compile time |
/// | `a` | The table's weights of the old slopes; derived if absent |
/// | `symmetric`, `hermitian` | Promise that a Riccati equation's state equals its transpose or its adjoint |
#[proc_macro_attribute]
pub fn peer(options: TokenStream, item: TokenStream) -> TokenStream {
    expand(Family::Peer, options, item)
}

/// It takes `order`, `form`, `method`, `terms` and `alternative`.
#[proc_macro]
pub fn riccati_method(options: TokenStream) -> TokenStream {
    anadromic_codegen::riccati_method(options.into(), runtime()).into()
}

/// The tables of the run-time-sized solvers, for the runtime's own use.
#[doc(hidden)]
#[proc_macro]
pub fn stiff_schemes(input: TokenStream) -> TokenStream {
    anadromic_codegen::stiff_schemes(input.into()).into()
}

fn expand(family: Family, options: TokenStream, item: TokenStream) -> TokenStream {
    anadromic_codegen::expand(family, options.into(), item.into(), runtime()).into()
}

/// The runtime's path, under whatever name the user's manifest gives it.
fn runtime() -> proc_macro2::TokenStream {
    let name = match crate_name("anadromic") {
        Ok(FoundCrate::Name(name)) => format_ident!("{name}"),
        _ => format_ident!("anadromic"),
    };
    quote!(::#name)
}
