//! The stepper of a function that the macro refused.

use core::convert::Infallible;
use core::marker::PhantomData;

use super::Polynomial;
use crate::driver::{DenseOutput, Interval, Stats, Stepper, Tolerances, Trial};
use crate::error::ErrorKind;
use crate::scalar::{Real, Scalar};
use crate::state::State;

/// With it the solver's struct still exists, so that one mistake gives one message.
pub struct Unwritten<R, X>(Infallible, PhantomData<(R, X)>);

impl<R: Real, X> Stepper for Unwritten<R, X> {
    type Real = R;

    fn advance(&mut self, _: Interval<R>, _: &mut Stats) -> Result<(), ErrorKind> {
        match self.0 {}
    }
    fn first_step(&mut self, _: Interval<R>, _: &Tolerances<R>, _: &mut Stats) -> Result<R, ErrorKind> {
        match self.0 {}
    }
    fn attempt(&mut self, _: Interval<R>, _: &Tolerances<R>, _: &mut Stats) -> Result<Trial<R>, ErrorKind> {
        match self.0 {}
    }
    fn error_power(&self) -> u32 {
        match self.0 {}
    }
}

impl<R: Real, X: State<Scalar: Scalar<Real = R>>> DenseOutput for Unwritten<R, X> {
    type State = X;
    type Interpolant = Polynomial<X>;

    fn state(&self) -> Result<X, ErrorKind> {
        match self.0 {}
    }
    fn interpolant(
        &mut self,
        _: Interval<R>,
        _: &Tolerances<R>,
        _: &mut Stats,
    ) -> Result<Polynomial<X>, ErrorKind> {
        match self.0 {}
    }
}
