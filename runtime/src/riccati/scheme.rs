//! Methods as data. The generator computes and checks every number in them.

use super::jets::Stencil;

/// A method for an equation whose size is known only at run time. [`method!`](super::method) makes one.
#[derive(Clone, Copy, Debug)]
pub struct Method<R: 'static = f64> {
    #[doc(hidden)]
    pub scheme: Scheme<R>,
    #[doc(hidden)]
    pub fixed: Formula<R>,
    #[doc(hidden)]
    pub controlled: Formula<R>,
}

/// What the stepper must know of a method.
#[derive(Clone, Copy, Debug)]
pub struct Scheme<R: 'static> {
    /// The step on constant coefficients.
    pub form: Form<R>,
    /// How the order is reached.
    pub route: Route<R>,
    /// Whether the two solves come in the other order (Li and Kahan, (3.16)).
    pub alternative: bool,
    /// The power of the step that the error estimate grows with.
    pub error_power: u32,
}

/// The kind of formula.
#[derive(Clone, Copy, Debug)]
pub enum Form<R: 'static> {
    /// exp(θA), for constant coefficients.
    Exact,
    /// The paper's series, with these coefficients of tanh.
    Series(&'static [R]),
    /// The propagator cut after this degree, not divided out.
    Rational(usize),
}

/// A way to high order.
#[derive(Clone, Copy, Debug)]
pub enum Route<R: 'static> {
    /// One formula.
    Direct,
    /// These multiples of the results of 1, 2, 3, … second-order steps.
    Extrapolation(&'static [R]),
    /// Second-order steps of these fractions of the whole.
    Composition(&'static [R]),
}

/// How an expansion comes from values of A.
#[derive(Clone, Copy, Debug)]
pub struct Formula<R: 'static> {
    /// The kind of formula.
    pub form: Form<R>,
    /// The series word by word, where it does not come from the recurrence.
    pub words: &'static [Word<R>],
    /// Where A is sampled.
    pub stencil: Stencil<R>,
}

/// A multiple of a product of jets aⱼ = hʲ⁺¹·A⁽ʲ⁾/j!.
#[derive(Clone, Copy, Debug)]
pub struct Word<R> {
    /// The multiple.
    pub weight: R,
    /// The index j of each factor.
    pub letters: &'static [u8],
    /// Whether it belongs to the last term, which estimates the error.
    pub last: bool,
}

impl<R> Scheme<R> {
    /// The exact flow.
    pub const EXACT: Self =
        Self { form: Form::Exact, route: Route::Direct, alternative: false, error_power: 1 };
}
