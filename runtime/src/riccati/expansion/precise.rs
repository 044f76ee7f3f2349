//! A step in twice the precision.
//!
//! A rounded time or sample changes the equation only as rounding its data would. A rounded weight
//! does more, so the jets come from divided differences.
//!
//! The whole step is one solve. The rounding of a solve spoils a huge X from one side, which does no
//! harm unless another solve has spoilt it from the other.

use num_traits::{Float, One};

use super::defect::quadrature_defect;
use super::dense::dense;
use super::parts::Expansion;
use super::step::Step;
use crate::error::ErrorKind;
use crate::linalg::{Size, Square};
use crate::riccati::method::Stencil;
use crate::scalar::{Real, Scalar};

/// The expansion from `matrix` at the nodes of `stencil`. `room` has a zero matrix for each node and each degree.
pub fn precise_expansion<T: Scalar, D: Size>(
    stencil: &Stencil<T::Real>,
    step: &mut Step<T::Real>,
    matrix: impl Fn(T::Real) -> Result<Square<T, D>, ErrorKind>,
    room: &mut [Square<T, D>],
) -> Result<Expansion<Square<T, D>>, ErrorKind> {
    let (jets, u) = room.split_at_mut(stencil.nodes.len());
    for (jet, &node) in jets.iter_mut().zip(stencil.nodes) {
        *jet = matrix(step.time(node))?.scaled(step.half);
    }
    step.evaluations += jets.len();
    interpolate(jets, stencil.nodes);
    let defect = quadrature_defect(jets, stencil, step, matrix)?;
    let [mut first, mut second] = [(); 2].map(|()| Expansion::room(jets[0].rows(), true));
    dense(jets, u, &mut first);
    let (back, mut error) = (first.back(), first.error);

    // The second rule is there to find jumps. Its rounding has no structure, and would be magnified.
    let (unit, lateness) = (T::Real::of(16.0) * T::Real::epsilon(), (step.middle / step.half).abs());
    for (k, (error, &defect)) in
        error.entries_mut().iter_mut().zip(defect.iter().flat_map(Square::entries)).enumerate()
    {
        let size = jets
            .iter()
            .fold(lateness * jets[1].entries()[k].size(), |sum, jet| sum + jet.entries()[k].size());
        *error += if defect.size() <= unit * size { T::zero() } else { defect };
    }

    // The transposed inverse of the propagator is that of −Aᵀ.
    jets.iter_mut().for_each(|jet| *jet = jet.transposed().scaled(-T::Real::one()));
    u.fill(back.zeroed());
    dense(jets, u, &mut second);
    let half = back.times(&second.forward().transposed()).scaled(T::Real::of(0.5));
    let [even, odd] = [T::Real::one(), -T::Real::one()]
        .map(|sign| Square::identity(half.rows()).scaled(T::Real::of(0.5)).plus(sign, &half));
    Ok(Expansion { even: Some(even), odd, error })
}

/// Turns values at the nodes into the coefficients of the polynomial through them (Björck and Pereyra).
fn interpolate<T: Scalar, D: Size>(c: &mut [Square<T, D>], nodes: &[T::Real]) {
    for order in 1..c.len() {
        for i in (order..c.len()).rev() {
            c[i] = c[i].plus(-T::Real::one(), &c[i - 1]);
            c[i].divide(T::lift(nodes[i]) - T::lift(nodes[i - order]));
        }
    }
    for order in (1..c.len()).rev() {
        for i in order..c.len() {
            c[i - 1] = c[i - 1].plus(-nodes[order - 1], &c[i]);
        }
    }
}
