//! What the growing modes allow a projection, and how large its space may become.

use faer::Mat;

use super::Task;
use crate::dre::error::Fault;
use crate::dre::growth::HARMLESS;
use crate::dre::lowrank::mass::Mass;
use crate::dre::lowrank::modes::GrowingModes;
use crate::dre::system::Frozen;
use crate::dre::task::looks;
use crate::dre::varying;

/// Beyond this dimension the dense flow costs more than time steps.
pub const MOST_DIMENSIONS: usize = 800;
/// The rounding error of the exact flow, as a share of ‖X‖.
pub const NOISE: f64 = 1e-15;
/// Up to this share of a small model's states, the rounds cost little beside the whole space.
const WORTH_TRYING: f64 = 1.0 / 3.0;
/// Beyond this share, the rounds to come cost more than the whole space.
const WORTH_FINISHING: f64 = 0.8;
/// A small model whose growing modes magnify errors by more than this takes the whole space at once.
const WEAKLY_SEEN: f64 = 1e3;

pub struct Strategy {
    /// The typical scale of A.
    pub scale: f64,
    /// Spans the growing modes that the space starts with.
    pub growing: Mat<f64>,
    /// Whether a space that is not the whole one can be trusted with the growing modes.
    pub is_assured: bool,
    /// The largest dimension. A model that has no more states than this is small.
    pub most: usize,
    /// Where a small model gives up and takes the whole space.
    pub worthwhile: Limit,
}

/// How large a space may grow.
#[derive(Clone, Copy)]
pub struct Limit {
    /// The dimension that it may always reach.
    sure: usize,
    /// The model's states, if it may go on while it converges fast enough to end short of them, and otherwise 0.
    states: usize,
}

impl Limit {
    pub fn fixed(dimension: usize) -> Self {
        Self { sure: dimension, states: 0 }
    }

    /// Whether to try this dimension, after a round whose residual has `gained` this share of the digits asked for.
    pub fn allows(self, dimension: usize, gained: f64) -> bool {
        dimension <= self.sure || dimension as f64 <= gained.clamp(0.0, WORTH_FINISHING) * self.states as f64
    }
}

impl Strategy {
    pub fn new(task: &Task, mass: &Mass) -> Result<Self, Fault> {
        if task.equation.is_constant() { Self::constant(task, mass) } else { Self::varying(task, mass) }
    }

    fn constant(task: &Task, mass: &Mass) -> Result<Self, Fault> {
        let GrowingModes { left, magnification } =
            GrowingModes::find(task.system, mass, task.x0, task.span())?;
        // A basis mixes the states, so its rounding errors reach every mode.
        let is_assured = magnification * NOISE <= task.tolerance().rtol().max(WEAKLY_SEEN * NOISE);
        let states = if magnification > WEAKLY_SEEN { 0 } else { mass.size() };
        let worthwhile = Limit { sure: (WORTH_TRYING * states as f64) as usize, states };
        Ok(Self { scale: 1.0, growing: left, is_assured, most: MOST_DIMENSIONS, worthwhile })
    }

    /// A mode can grow at any time, so the modes must be harmless at each time that is looked at.
    fn varying(task: &Task, mass: &Mass) -> Result<Self, Fault> {
        let (mut is_assured, mut scales, looks) = (true, 0.0, looks(task.equation));
        for &share in looks {
            let Frozen { system, scale } = task.at(task.time(share), &|a, b, c| mass.system(a, b, c))?;
            is_assured = is_assured
                && GrowingModes::find(&system, mass, task.x0, scale * task.span())?.magnification <= HARMLESS;
            scales += scale.abs();
        }
        Ok(Self {
            scale: if scales > 0.0 { scales / looks.len() as f64 } else { 1.0 },
            growing: Mat::zeros(mass.size(), 0),
            is_assured,
            most: varying::MOST_DIMENSIONS,
            worthwhile: Limit::fixed(2 * mass.size() / 3),
        })
    }
}
