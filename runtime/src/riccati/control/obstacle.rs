//! Why a problem has no steady state. It is read from A with B, or with Q, and so depends on no weight's size.

use super::plant::{Plant, States};
use crate::linalg::{Buffer, Dimension, Double, Part, eigenvalues, rate, unreachable_part};
use crate::scalar::{Real, Scalar};

/// A mode that no feedback can make decay, or that the best one does not.
#[derive(Clone, Copy)]
pub enum Obstacle {
    /// The input does not reach it.
    Unreachable,
    /// It lies on the imaginary axis, and Q does not weigh it.
    Unweighted,
}

impl Obstacle {
    /// One that the plant has, or has within a rounding of its data.
    pub fn find<T: Real, N: States, U: Dimension>(n: N, plant: &Plant<T, N, U>) -> Option<Self> {
        let hamiltonian = plant.hamiltonian::<Double<T>>(n, true).ok()?;
        let (a, q) = (hamiltonian.block(0, 0, n, n), hamiltonian.block(n.count(), 0, n, n));
        let b = (plant.b.map(Double::from), plant.b.sizes());
        if has_mode(unreachable_part(plant.a.map(Double::from), b), |rate, rounding, _| rate >= -rounding) {
            return Some(Self::Unreachable);
        }
        // Rounding splits a defective mode by the root of its own size.
        let is_on_axis = |rate: T, rounding, size| rate.abs() <= rounding + T::root_epsilon() * size;
        has_mode(unreachable_part(a.transposed(), (q, plant.q.sizes())), is_on_axis)
            .then_some(Self::Unweighted)
    }

    pub fn of_regulator(self) -> &'static str {
        match self {
            Self::Unreachable => {
                "the plant is not stabilisable, since B does not reach a mode of A that does not decay"
            }
            Self::Unweighted => {
                "Q does not weigh a mode on the imaginary axis, so the best input leaves it there"
            }
        }
    }

    pub fn of_filter(self) -> &'static str {
        match self {
            Self::Unreachable => {
                "the plant is not detectable, since C does not see a mode of A that does not decay"
            }
            Self::Unweighted => {
                "the noise Q does not drive a mode on the imaginary axis, so its gain fades to zero"
            }
        }
    }
}

/// Whether a mode of the `part` passes a `test` of its real part, the rounding of that, and its size.
fn has_mode<T: Real, N: Dimension>(part: Part<Double<T>, N>, test: impl Fn(T, T, T) -> bool) -> bool {
    let Part { mut a, reached, rounding } = part;
    // The reached states get modes that pass no test.
    let far = T::of(-4.0) * (rate(&a) + rounding) - T::min_positive_value();
    (0..reached).for_each(|i| a[(i, i)] = far.into());
    eigenvalues(&a).is_ok_and(|modes| modes.items().iter().any(|mode| test(mode.re, rounding, mode.size())))
}
