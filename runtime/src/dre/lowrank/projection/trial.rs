//! The solution in one space, and how good it is.
//!
//! X = VYVᵀ leaves the residual FYVᵀ + VYFᵀ, where F = NV − VH is orthogonal to V. It is sampled at
//! times that fall geometrically to the fastest time scale, and integrated.

use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;

use faer::Mat;

use crate::dre::Dense;
use crate::dre::error::Fault;
use crate::dre::exact::{Flow, share};
use crate::dre::lowrank::Sparse;
use crate::dre::lowrank::compress::Wide;
use crate::dre::lowrank::factors::Factors;
use crate::dre::lowrank::kernels::view;
use crate::dre::lowrank::space::KrylovSpace;
use crate::dre::probes::probes;
use crate::dre::task::ProjectionTask;

/// The ratio of one sampled time to the one before.
const SPACING: f64 = 8.0;
const MOST_SAMPLES: i32 = 16;
/// The residual has at most the rank of the first block. Probes are a few more than that, up to this.
const MOST_PROBES: usize = 64;
/// The space grows in those directions of the residual that have this share of its size.
const NOTABLE: f64 = 1e-2;

pub struct Projected {
    pub flow: Flow,
    pub y0: Dense,
    /// VᵀB.
    pub b: Dense,
    /// The solution at the final time, then at the time of the earliest gain if that is another.
    pub watched: Vec<Dense>,
    /// The largest integral of the residual up to a watched time, as a share of that of the terms.
    pub residual: f64,
    /// The same for the rounding errors in those terms.
    pub rounding: f64,
    /// Where the residual lies.
    pub directions: Mat<f64>,
}

impl Projected {
    /// `source` is E⁻ᵀCᵀ, which lies in the space, as does the initial value.
    pub fn new(
        task: &ProjectionTask<Sparse, Factors>,
        space: &KrylovSpace,
        source: &Mat<f64>,
    ) -> Result<Self, Fault> {
        let (h, length) = (&space.projected, task.span().abs());
        let (b, c) = (space.coordinates(view(&task.system.b)), space.coordinates(source.as_ref()));
        let l = space.coordinates(task.x0.l.as_ref());
        let y0 = Dense::from_fn(l.nrows(), l.ncols(), |i, j| l[(i, j)] * task.x0.d[j]) * l.transpose();
        let flow = Flow::new(task.span(), h, &b, &c)?;

        let speed = h.column_iter().map(|column| column.norm()).fold(0.0, f64::max);
        let earliest = task.gain_shares().into_iter().filter(|time| *time > 0.0).fold(1.0, f64::min);
        let slower =
            (1..MOST_SAMPLES).map(|k| SPACING.powi(-k)).take_while(|t| SPACING * t * length * speed > 1.0);
        let mut times: Vec<f64> = slower.chain([earliest, 1.0]).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let samples = flow.sample(&y0, &times, Dense::clone)?;

        let count = (c.ncols() + l.ncols() + 6).min(MOST_PROBES);
        let (probes, forcing) =
            (probes(h.nrows(), count) / (count as f64).sqrt(), (c.transpose() * &c).norm());
        let mut leaks = Wide::new(source.nrows());
        let (mut watched, mut residual, mut rounding) = (Vec::new(), 0.0_f64, 0.0_f64);
        let (mut before, mut left, mut noise, mut terms) = (0.0, 0.0, 0.0, y0.norm());
        for (t, y) in times.into_iter().zip(samples) {
            let (width, sketch) = ((t - before) * length, &y * &probes);
            let leak = space.leak(&sketch);
            left += width * 2.0 * leak.norm_l2();
            noise += width * 2.0 * f64::EPSILON * speed * y.norm();
            terms += width * (forcing + 2.0 * (h * sketch).norm());
            let weight = share(width, terms) * if t < earliest { t / earliest } else { 1.0 };
            leaks.add_square(Cow::Owned(leak * faer::Scale(weight)), vec![1.0; count]);
            if t == earliest || t == 1.0 {
                (residual, rounding) = (residual.max(share(left, terms)), rounding.max(share(noise, terms)));
                watched.insert(0, y);
            }
            before = t;
        }
        let directions = leaks.compress(NOTABLE.powi(2), 0.0, &mut 0)?.l;
        Ok(Self { flow, y0, b, watched, residual, rounding, directions })
    }

    /// The largest relative changes of X and of the gain since a trial in a smaller space. A gain below
    /// `least` of ‖B‖‖X‖ counts as that large.
    pub fn change_since(&self, earlier: &Self, least: f64) -> f64 {
        let change = |(new, old): (&Dense, &Dense)| {
            let difference = new - old.clone().resize(new.nrows(), new.ncols(), 0.0);
            let gain = (new * &self.b).norm().max(least * new.norm() * self.b.norm());
            share(difference.norm(), new.norm()).max(share((difference * &self.b).norm(), gain))
        };
        self.watched.iter().zip(&earlier.watched).map(change).fold(0.0, f64::max)
    }
}
