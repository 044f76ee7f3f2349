//! The solution over one step of a general system, as a polynomial.

use num_traits::{Float, One, Zero};

use crate::driver::{Interpolant, Output, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::Vector;
use crate::scalar::{Real, Scalar, all_finite};
use crate::state::State;

const MOST_DEGREE: usize = 11;
/// Values at nodes that are closer than this would make the polynomial swing.
const LEAST_GAP: f64 = 0.01;

type RealOf<X> = <<X as State>::Scalar as Scalar>::Real;

/// u(θ) = y₀ + θ·(c₀ + (θ − θ₀)·(c₁ + (θ − θ₁)·(c₂ + …))), where θ is the part of the step.
///
/// Every entry is treated alike, so it keeps whatever symmetry its data have. A constant stands
/// for a step that no polynomial fits.
pub struct Polynomial<X: State> {
    start: X,
    h: RealOf<X>,
    degree: usize,
    nodes: [RealOf<X>; MOST_DEGREE],
    coefficients: [X; MOST_DEGREE],
}

impl<T: Scalar, const N: usize> Polynomial<[T; N]> {
    /// The line from `start` to `end`, over a step of `h`.
    #[inline]
    pub fn line(h: T::Real, start: Vector<T, N>, end: Vector<T, N>) -> Self {
        let (nodes, coefficients) = ([T::Real::one(); MOST_DEGREE], [(end - start).0; MOST_DEGREE]);
        Self { start: start.0, h, degree: 1, nodes, coefficients }
    }

    /// Makes it pass through y₀ + `offset` at θ as well, unless it has a node there.
    #[inline]
    pub fn pass_through(&mut self, theta: T::Real, offset: Vector<T, N>) {
        let gaps = || self.nodes[..self.degree].iter().map(|&node| theta - node).chain([theta]);
        if gaps().all(|gap| gap.abs() > T::Real::of(LEAST_GAP)) {
            let product = gaps().fold(T::Real::one(), |product, gap| product * gap);
            self.push(theta, (offset - self.offset_and_slope(theta).0) * product.recip());
        }
    }

    /// Gives it the derivative `slope` by θ at one of its nodes, where it had only a value.
    #[inline]
    pub fn touch(&mut self, theta: T::Real, slope: Vector<T, N>) {
        let gaps = self.nodes[..self.degree].iter().map(|&node| theta - node).chain([theta]);
        let product = gaps.filter(|gap| !gap.is_zero()).fold(T::Real::one(), |product, gap| product * gap);
        self.push(theta, (slope - self.offset_and_slope(theta).1) * product.recip());
    }

    fn push(&mut self, theta: T::Real, coefficient: Vector<T, N>) {
        if self.degree < MOST_DEGREE {
            (self.nodes[self.degree], self.coefficients[self.degree]) = (theta, coefficient.0);
            self.degree += 1;
        }
    }

    /// u(θ) − y₀, and the derivative by θ.
    #[inline]
    pub(super) fn offset_and_slope(&self, theta: T::Real) -> (Vector<T, N>, Vector<T, N>) {
        let (mut value, mut slope) = (Vector::ZERO, Vector::ZERO);
        for (&node, &coefficient) in self.nodes.iter().zip(&self.coefficients).take(self.degree).rev() {
            slope = slope * (theta - node) + value;
            value = value * (theta - node) + Vector(coefficient);
        }
        (value * theta, slope * theta + value)
    }

    pub(super) fn degree(&self) -> usize {
        self.degree
    }

    /// y₀ and y₁.
    pub(super) fn ends(&self) -> [Vector<T, N>; 2] {
        [Vector(self.start), Vector(self.start) + Vector(self.coefficients[0])]
    }

    /// Keeps only y₀, for the driver to step from.
    pub fn abandon(&mut self) {
        self.degree = 0;
    }

    /// The same for the user's state, which `convert` makes of the entries.
    #[inline]
    pub fn of_states<X>(&self, convert: impl Fn(&[T; N]) -> X) -> Polynomial<X>
    where
        X: State<Scalar: Scalar<Real = T::Real>>,
    {
        let Self { h, degree, nodes, .. } = *self;
        Polynomial {
            start: convert(&self.start),
            h,
            degree,
            nodes,
            coefficients: self.coefficients.each_ref().map(convert),
        }
    }
}

impl<S: ?Sized, R: Real, X: State<Scalar: Scalar<Real = R>>> Interpolant<S, R, X> for Polynomial<X> {
    #[inline]
    fn at(&self, _: &S, elapsed: R, _: &Tolerances<'_, R>) -> Result<Output<X, R>, ErrorKind> {
        let (theta, mut x) = (elapsed / self.h, self.coefficients[self.degree - 1].clone());
        let mut horner = |gap: R, coefficient: &X| {
            for (sum, &entry) in x.entries_mut().iter_mut().zip(coefficient.entries()) {
                *sum = sum.scaled(gap) + entry;
            }
        };
        for k in (0..self.degree - 1).rev() {
            horner(theta - self.nodes[k], &self.coefficients[k]);
        }
        horner(theta, &self.start);
        if all_finite(x.entries()) { Ok(Output::State(x)) } else { Err(ErrorKind::NonFinite) }
    }

    #[inline(always)]
    fn fallback(&self) -> Option<X> {
        (self.degree == 0).then(|| self.start.clone())
    }
}
