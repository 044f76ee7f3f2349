//! A model of any size.

use nalgebra::DMatrix;

use super::{Sparse, memory};
use crate::ErrorKind;
use crate::dre::error::{Error, Fault};

/// A, B and C of ∂v/∂t = Δv − f₁∂v/∂ξ₁ − f₂∂v/∂ξ₂ on the unit square with v = 0 on its boundary:
/// Benner and Lang, (28), by central differences on `points`² inner points.
///
/// The input acts where ξ₁, ξ₂ < 0.35. The output sums v where ξ₂ > 0.95, or over the top row of
/// a coarser grid. The paper takes 9 points with f = (20, 5), and 45 with f = (50, 10).
pub fn convection_diffusion(
    points: usize,
    f: [f64; 2],
) -> Result<(Sparse, DMatrix<f64>, DMatrix<f64>), Error> {
    if points == 0 || memory::check((points as f64).powi(2) * memory::PER_STATE).is_err() {
        let complaint = "the grid must have at least one point, and no more than memory holds";
        return Err(Fault::from(ErrorKind::BadArgument(complaint)).at(0, 0.0));
    }
    let (n, cells) = (points * points, points + 1);
    let (diffusion, place) = ((cells * cells) as f64, |p: usize| [p % points + 1, p / points + 1]);
    let row = |p: usize| {
        let neighbours =
            place(p).into_iter().zip([1, points]).zip(f).flat_map(move |((index, stride), f)| {
                let convection = f * cells as f64 / 2.0;
                let before = (index > 1).then(|| (p, p - stride, diffusion + convection));
                before.into_iter().chain((index < points).then_some((p, p + stride, diffusion - convection)))
            });
        neighbours.chain([(p, p, -4.0 * diffusion)])
    };
    let a = Sparse::from_entries(n, n, (0..n).flat_map(row))?;
    let b = DMatrix::from_fn(n, 1, |p, _| f64::from(place(p).iter().all(|index| 100 * index < 35 * cells)));
    let c = DMatrix::from_fn(1, n, |_, p| f64::from(100 * place(p)[1] > 95 * cells || place(p)[1] == points));
    Ok((a, b, c))
}
