//! Output for differential-equations that costs it nothing.

use differential_equations::prelude::{ControlFlag, Interpolation, Solout};
use differential_equations::solution::Solution;

/// Keeps the latest state, and stores no path.
pub struct Last<const N: usize>(pub [f64; N]);

impl<const N: usize> Solout<f64, [f64; N]> for Last<N> {
    fn solout<I: Interpolation<f64, [f64; N]> + ?Sized>(
        &mut self,
        _: f64,
        _: f64,
        y: &[f64; N],
        _: &[f64; N],
        _: &mut I,
        _: &mut Solution<f64, [f64; N]>,
    ) -> ControlFlag<f64, [f64; N]> {
        self.0 = *y;
        ControlFlag::Continue
    }
}
