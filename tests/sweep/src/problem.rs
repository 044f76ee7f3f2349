//! A Riccati problem as data, and the product's answer to it.

use anadromic::nalgebra::RealField;
use anadromic::prelude::*;
use anadromic::riccati::{Equation, KalmanBucy, Method, method};
use anadromic::{Error, Real, Scalar};

/// It is a tenth of the default. A solve that needs more counts as a failure.
const STEP_BUDGET: usize = 25_000;

/// A matrix of any problem. A real one has no imaginary parts.
pub type Matrix = DMatrix<Complex<f64>>;

/// A family of problems.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A filter with weak or precise sensors, unseen modes, and huge starts.
    Filter,
    /// Real and symmetric, with poles.
    Indefinite,
    /// Real, of any shape.
    Rectangular,
    /// Complex, of any shape.
    Complex,
    /// Hermitian.
    Hermitian,
}

/// The problems that one generated solver can take. Smaller ones are padded with zeros.
#[derive(Clone, Copy, Debug)]
pub struct Mould {
    /// Their family.
    pub kind: Kind,
    /// The most rows and columns of X.
    pub shape: (usize, usize),
    /// Whether the coefficients vary.
    pub varies: bool,
    /// Whether there is no quadratic term.
    pub is_linear: bool,
}

/// How a solver is asked for the state at the horizon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    /// By `solve`.
    Solve,
    /// By `integrate`, in so many steps.
    Integrate(usize),
    /// By one `step`.
    Step,
    /// By a filter's `steady_state`, for which the horizon is endless.
    SteadyState,
}

impl Call {
    /// The number of its steps, if they are fixed.
    pub(crate) fn steps(self) -> Option<usize> {
        match self {
            Self::Solve | Self::SteadyState => None,
            Self::Integrate(steps) => Some(steps),
            Self::Step => Some(1),
        }
    }
}

/// The coefficients at rest.
#[derive(Clone, Debug)]
pub enum Data {
    /// A, C, Q, and R as a multiple of I.
    Filter(DMatrix<f64>, DMatrix<f64>, DMatrix<f64>, f64),
    /// The paper's A.
    Blocks(Matrix),
}

/// A change of time τ(t) and of units W(t), which makes coefficients vary and keeps the solution known.
///
/// With A(t) = τ′·W·A·W⁻¹ + W′·W⁻¹ the propagator is W(t)·exp(τ(t)·A). Its values do not commute.
#[derive(Clone, Debug)]
pub struct Motion {
    pub(crate) frequency: f64,
    /// The depth of the swing of τ′.
    pub(crate) swing: f64,
    /// The same for the logarithm of each unit.
    pub(crate) depths: Vec<f64>,
}

impl Motion {
    pub(crate) fn time(&self, t: f64) -> f64 {
        t + self.swing * (self.frequency * t).sin() / self.frequency
    }

    pub(crate) fn unit(&self, i: usize, t: f64) -> f64 {
        (self.depths[i] * (self.frequency * t).sin()).exp()
    }

    fn pace(&self, t: f64) -> f64 {
        1.0 + self.swing * (self.frequency * t).cos()
    }

    /// The entry of A(t), from that of A.
    fn entry(&self, (i, j): (usize, usize), entry: Complex<f64>, t: f64) -> Complex<f64> {
        let drift = if i == j { self.depths[i] * self.frequency * (self.frequency * t).cos() } else { 0.0 };
        entry * (self.pace(t) * ((self.depths[i] - self.depths[j]) * (self.frequency * t).sin()).exp())
            + drift
    }
}

/// An equation with its start, its horizon and its tolerance.
#[derive(Clone, Debug)]
pub struct Problem {
    /// Its family.
    pub kind: Kind,
    /// Whether it is solved in `f32`.
    pub single: bool,
    /// How its coefficients vary, if they do.
    pub motion: Option<Motion>,
    /// The order of the series that it names as its method, if it names one.
    pub order: Option<usize>,
    /// How it is solved.
    pub call: Call,
    pub(crate) data: Data,
    pub(crate) start: Matrix,
    pub(crate) horizon: f64,
    pub(crate) tolerance: Tolerance,
}

/// The entry of a solve, to and from the widest type.
pub(crate) trait Entry: Scalar {
    fn narrowed(value: Complex<f64>) -> Self;
    fn widened(self) -> Complex<f64>;
}

macro_rules! entry {
    ($type:ty, $narrowed:expr, $widened:expr) => {
        impl Entry for $type {
            fn narrowed(value: Complex<f64>) -> Self {
                $narrowed(value)
            }
            fn widened(self) -> Complex<f64> {
                $widened(self)
            }
        }
    };
}
entry!(f32, |z: Complex<f64>| z.re as f32, |x| Complex::from(f64::from(x)));
entry!(f64, |z: Complex<f64>| z.re, Complex::from);
entry!(Complex<f64>, |z| z, |z| z);

pub(crate) fn real<T: Entry>(value: f64) -> T {
    T::narrowed(value.into())
}

impl Problem {
    /// What `solve` gives.
    pub fn solve(&self) -> Result<Solution<Matrix>, Error> {
        match &self.data {
            Data::Filter(a, c, q, r) if self.single => self.filter::<f32>(a, c, q, *r),
            Data::Filter(a, c, q, r) => self.filter::<f64>(a, c, q, *r),
            Data::Blocks(a) if self.is_complex() => self.equation::<Complex<f64>>(a, method!(order = 6)),
            Data::Blocks(a) if self.single => self.equation::<f32>(a, method!(order = 6)),
            Data::Blocks(a) => self.equation::<f64>(a, method!(order = 6)),
        }
    }

    pub(crate) fn epsilon(&self) -> f64 {
        if self.single { f32::EPSILON.into() } else { f64::EPSILON }
    }

    /// About the fastest rate of the equation at its start, in a measure that no units change.
    pub(crate) fn rate(&self) -> f64 {
        let cycles = |a: &DMatrix<f64>, b: &DMatrix<f64>| a.abs().dot(&b.abs().transpose());
        let square = match &self.data {
            Data::Blocks(a) => cycles(&a.map(|x| x.l1_norm()), &a.map(|x| x.l1_norm())),
            Data::Filter(a, c, q, r) => 2.0 * (cycles(a, a) + cycles(&(c.transpose() * c), q) / r),
        };
        square.sqrt().max(1.0) + self.motion.as_ref().map_or(0.0, |motion| 2.0 * motion.frequency)
    }

    pub(crate) fn is_complex(&self) -> bool {
        matches!(self.kind, Kind::Complex | Kind::Hermitian)
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        matches!(self.kind, Kind::Filter | Kind::Indefinite | Kind::Hermitian)
    }

    fn equation<T: Entry<Real: Entry>>(
        &self,
        a: &Matrix,
        sixth: Method<T::Real>,
    ) -> Result<Solution<Matrix>, Error> {
        let (n, m) = self.start.shape();
        let Some(motion) = &self.motion else { return self.run(Equation::constant(a.map(T::narrowed), m)?) };
        let at =
            |t: T::Real| a.map_with_location(|i, j, x| T::narrowed(motion.entry((i, j), x, t.widened().re)));
        let mut equation = Equation::varying(m, n, at)?;
        if self.is_symmetric() {
            equation = equation.hermitian();
        }
        self.run(if self.order.is_some() { equation.method(sixth) } else { equation })
    }

    fn filter<T: Entry + Real + RealField>(
        &self,
        a: &DMatrix<f64>,
        c: &DMatrix<f64>,
        q: &DMatrix<f64>,
        r: f64,
    ) -> Result<Solution<Matrix>, Error> {
        let (n, noise) = (a.nrows(), |r| DMatrix::from_diagonal_element(c.nrows(), c.nrows(), real::<T>(r)));
        let Some(motion) = &self.motion else {
            let filter = KalmanBucy::new(a.map(real::<T>), c.map(real::<T>), q.map(real::<T>), noise(r));
            if self.call != Call::SteadyState {
                return self.run(filter);
            }
            return Ok(Solution {
                x: filter.steady_state(self.narrow_tolerance())?.map(T::widened),
                stats: Default::default(),
            });
        };
        let (unit, pace) = (|i, t: T| motion.unit(n + i, t.widened().re), |t: T| motion.pace(t.widened().re));
        self.run(KalmanBucy::new(
            |t: T| {
                a.map_with_location(|i, j, x| {
                    T::narrowed(motion.entry((n + i, n + j), x.into(), t.widened().re))
                })
            },
            |t: T| c.map_with_location(|_, j, x| real::<T>(x / unit(j, t))),
            |t: T| q.map_with_location(|i, j, x| real::<T>(x * pace(t) * (unit(i, t) * unit(j, t)))),
            |t: T| noise(r / pace(t)),
        ))
    }

    fn run<T: Entry<Real: Entry>>(
        &self,
        solver: impl OneStep<Real = T::Real, State = DMatrix<T>>,
    ) -> Result<Solution<Matrix>, Error> {
        let end = self.ask(&solver, self.start.map(T::narrowed))?;
        Ok(Solution { x: end.x.map(T::widened), stats: end.stats })
    }

    fn narrow_tolerance<R: Entry + Real>(&self) -> Tolerance<R> {
        Tolerance::new(real(self.tolerance.rtol()), real(self.tolerance.atol()))
    }

    /// Makes the problem's call.
    pub(crate) fn ask<S: OneStep<Real: Entry>>(
        &self,
        solver: &S,
        start: S::State,
    ) -> Result<Solution<S::State>, Error> {
        let (zero, horizon) = (real(0.0), real(self.horizon));
        let tolerance = self.narrow_tolerance();
        let x = match self.call {
            Call::Solve | Call::SteadyState => {
                return solver.solve(zero, horizon, start, Options::new(tolerance).step_budget(STEP_BUDGET));
            }
            Call::Integrate(steps) => solver.integrate(zero, horizon, steps, start),
            Call::Step => solver.step(zero, horizon, start),
        };
        Ok(Solution { x: x?, stats: Default::default() })
    }
}
