//! A solver and its function behind closures of one type, so that the judge is compiled once.

use std::rc::Rc;

use anadromic::__private::{Check, Checked, Const, Read, Square, System, peer, quadrature, riccati};
use anadromic::prelude::*;
use anadromic::{ErrorKind, Real, Scalar};
use num_traits::ToPrimitive;

/// The entries of a 2×2 state, column by column.
pub type Entries = [Complex<f64>; 4];
pub type Field<T> = Box<dyn Fn(f64, &Entries) -> T>;

#[derive(Default)]
pub struct Subject {
    pub is_complex: bool,
    pub epsilon: f64,
    pub function: Option<Field<Entries>>,
    /// What the solver takes for f, unless rustc has found a guess wrong.
    pub model: Option<Field<Entries>>,
    /// The Jacobian's columns, if it is symbolic.
    pub jacobian: Option<Field<[Entries; 4]>>,
    /// y″, if the method needs it.
    pub second: Option<Field<Entries>>,
    /// Whether a solve from here and to here would trust the model.
    pub is_trusted: Option<Field<bool>>,
}

fn widen<T: Scalar>(entry: T) -> Complex<f64> {
    let Complex { re, im } = entry.parts();
    let [re, im] = [re, im].map(|part| part.to_f64().unwrap());
    Complex::new(re, im)
}

fn narrow<T: Scalar>(t: f64, x: &Entries) -> (T::Real, [T; 4]) {
    (Real::of(t), x.map(|entry| T::from_parts(Complex::new(Real::of(entry.re), Real::of(entry.im)))))
}

type Typed<T, Out> = Box<dyn Fn(<T as Scalar>::Real, [T; 4]) -> Out>;

fn field<T: Scalar, Out: 'static>(typed: Typed<T, Out>) -> Option<Field<Out>> {
    Some(Box::new(move |t, x| {
        let (t, x) = narrow(t, x);
        typed(t, x)
    }))
}

fn entries<T: Scalar>(typed: Typed<T, [T; 4]>) -> Option<Field<Entries>> {
    field::<T, _>(Box::new(move |t, x| typed(t, x).map(widen)))
}

pub type Function<T> = fn(<T as Scalar>::Real, Matrix2<T>) -> Matrix2<T>;

fn of_function<T: Scalar>(function: Function<T>) -> Subject {
    let function = entries::<T>(Box::new(move |t, x| {
        function(t, Matrix2::from_column_slice(&x)).as_slice().try_into().unwrap()
    }));
    let epsilon = if size_of::<T::Real>() == 4 { f32::EPSILON.into() } else { f64::EPSILON };
    Subject { is_complex: T::COMPLEX, epsilon, function, ..Subject::default() }
}

pub fn of_system<T: Scalar, S: Read<4, Scalar = T> + 'static>(
    solver: &Rc<S>,
    function: Function<T>,
) -> Subject {
    let (mut subject, [a, b, c]) = (of_function(function), [(); 3].map(|()| solver.clone()));
    if solver.types_agree() && S::COMPARED {
        subject.model = entries::<T>(Box::new(move |t, x| a.rhs(t, &x)));
        subject.is_trusted = field::<T, _>(Box::new(move |t, x| {
            let checked = Checked::new(&*b, Some(Check::start(t, Real::of(0.01))), &x);
            checked.is_symbolic() == S::SYMBOLIC
                && checked.confirm(Check::start(t, Real::of(0.01)), &x).is_ok()
        }));
        subject.jacobian = field::<T, _>(Box::new(move |t, x| columns(|room| c.write_jacobian(t, &x, room))))
            .filter(|_| S::SYMBOLIC);
    }
    subject
}

fn columns<T: Scalar>(write: impl FnOnce(&mut Square<T, Const<4>>)) -> [Entries; 4] {
    let mut jacobian = Square::zeros(Const, Const);
    write(&mut jacobian);
    [0, 1, 2, 3].map(|j| [0, 1, 2, 3].map(|i| widen(jacobian[(i, j)])))
}

pub fn of_quadrature<T: Scalar, S>(solver: Rc<S>, function: Function<T>) -> Subject
where
    S: Read<4, Scalar = T> + quadrature::Equation<4> + 'static,
{
    let subject = of_system(&solver, function);
    Subject { second: entries::<T>(Box::new(move |t, x| solver.derivatives(t, &x)[1])), ..subject }
}

type Matrix<T> = Box<dyn Fn(<T as Scalar>::Real) -> Result<Square<T, Const<4>>, ErrorKind>>;

/// A Riccati equation, by its A for X − `origin`.
fn of_blocks<T: Scalar>(
    matrix: Matrix<T>,
    origin: Option<&[T]>,
    confirm: Typed<T, bool>,
    function: Function<T>,
) -> Subject {
    let origin = origin.map_or(Matrix2::zeros(), |origin| Matrix2::from_column_slice(origin).map(widen));
    let model = field::<T, _>(Box::new(move |t, x| {
        let a = match matrix(t) {
            Err(ErrorKind::NonFinite) => return [f64::NAN.into(); 4],
            a => a.unwrap(),
        };
        let (block, x) = (
            |row, col| Matrix2::from_fn(|i, j| widen(a[(row + i, col + j)])),
            Matrix2::from_column_slice(&x.map(widen)) - origin,
        );
        (block(2, 0) - x * block(0, 0) + block(2, 2) * x - x * block(0, 2) * x).as_slice().try_into().unwrap()
    }));
    Subject { model, is_trusted: field::<T, _>(confirm), ..of_function(function) }
}

pub fn of_kernel<T: Scalar, K>(solver: Rc<K>, function: Function<T>) -> Subject
where
    K: riccati::Kernel<Time = T::Real, Entry = T, Space = riccati::Fixed<T, 2, 2, 4>> + 'static,
{
    let [a, b] = [(); 2].map(|()| solver.clone());
    let confirm = Box::new(move |t, x: [T; 4]| b.confirm(Check::start(t, Real::of(0.01)), &x).is_ok());
    of_blocks(Box::new(move |t| a.matrix(t)), solver.origin(), confirm, function)
}

/// The solver of `#[peer]`, which is a Riccati equation, or a system, or one of them as rustc finds.
pub struct Peer<S>(pub Rc<S>);

impl<T: Scalar, S: peer::Coefficients<4, Real = T::Real, Entry = T> + 'static> Peer<S> {
    pub fn subject(self, function: Function<T>) -> Subject {
        let [a, b] = [(); 2].map(|()| self.0.clone());
        // A wrong guess leaves NaN in A.
        if !a.matrix(Real::of(0.3)).is_finite() {
            return of_function(function);
        }
        let confirm = Box::new(move |t, x: [T; 4]| b.confirm(Check::start(t, Real::of(0.01)), &x).is_ok());
        of_blocks(Box::new(move |t| Ok(a.matrix(t))), self.0.origin(), confirm, function)
    }
}

pub trait Dense<T: Scalar> {
    fn subject(&self, function: Function<T>) -> Subject;
}

impl<T: Scalar, S: Read<4, Scalar = T> + 'static> Dense<T> for Peer<S> {
    fn subject(&self, function: Function<T>) -> Subject {
        of_system(&self.0, function)
    }
}

macro_rules! general {
    ($entry:ty, $solver:expr, $function:expr) => {
        of_system::<$entry, _>(&std::rc::Rc::new($solver), $function)
    };
}

macro_rules! with_derivatives {
    ($entry:ty, $solver:expr, $function:expr) => {
        of_quadrature::<$entry, _>(std::rc::Rc::new($solver), $function)
    };
}

macro_rules! riccati {
    ($entry:ty, $solver:expr, $function:expr) => {
        of_kernel::<$entry, _>(std::rc::Rc::new($solver), $function)
    };
}

macro_rules! peer_problem {
    ($entry:ty, $solver:expr, $function:expr) => {{
        let function: Function<$entry> = $function;
        Peer(std::rc::Rc::new($solver)).subject(function)
    }};
}
