//! The solution in one space, and how good it is.
//!
//! X = VYVᵀ leaves the residual FYVᵀ + VYFᵀ, where F = NV − VH is orthogonal to V. It is sampled at
//! times that fall geometrically to the fastest time scale, and integrated.

use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;

use faer::Mat;

use super::Task;
use crate::Tolerance;
use crate::dre::Dense;
use crate::dre::error::Fault;
use crate::dre::exact::{Flow, share};
use crate::dre::lowrank::Sparse;
use crate::dre::lowrank::compress::Wide;
use crate::dre::lowrank::kernels::{product, view};
use crate::dre::lowrank::mass::Mass;
use crate::dre::lowrank::space::KrylovSpace;
use crate::dre::probes::probes;
use crate::dre::system::Frozen;
use crate::dre::varying;

/// The ratio of one sampled time to the one before.
const SPACING: f64 = 8.0;
const MOST_SAMPLES: i32 = 16;
/// Coefficients that vary are also sampled at so many equal distances, and at their stops.
const EVEN_SAMPLES: u32 = 50;
/// The residual has at most the rank of the first block. Probes are a few more than that, up to this.
const MOST_PROBES: usize = 64;
/// The space grows in those directions of the residual that have this share of its size.
const NOTABLE: f64 = 1e-2;
/// The directions are compressed when there are more than so many.
const MOST_COLUMNS: usize = 256;

/// The steps of the small equation may err by this share of the tolerance.
const OF_STEPS: f64 = 0.5;

/// Which equation a trial solves.
#[derive(Clone, Copy)]
pub enum Coefficients {
    /// The task's own system, with A times this.
    Frozen(f64),
    /// The task's equation, to this tolerance in each entry of Y.
    Varying(Tolerance),
}

impl Coefficients {
    /// Takes the tolerance that is `wanted` if it is clearly finer, and tells whether it was.
    pub fn refine(&mut self, wanted: Self) -> bool {
        let is_finer = matches!((*self, wanted), (Self::Varying(old), Self::Varying(new)) if 4.0 * new.atol() < old.atol());
        if is_finer {
            *self = wanted;
        }
        is_finer
    }
}

pub struct Projected {
    /// The flow, if the coefficients are frozen.
    pub flow: Option<Flow>,
    pub y0: Dense,
    /// Y and VᵀB at the final time, then at the time of the earliest gain if that is another.
    pub watched: Vec<[Dense; 2]>,
    /// YVᵀB at the times of the gains, if the coefficients vary.
    pub feedbacks: Vec<Dense>,
    /// The largest integral of the residual up to a watched time, as a share of that of the terms.
    pub residual: f64,
    /// The same for the rounding errors in those terms.
    pub rounding: f64,
    /// Where the residual lies.
    pub directions: Mat<f64>,
}

impl Projected {
    /// The initial value lies in the space, and so does E⁻ᵀCᵀ of the task's own system.
    pub fn new(
        task: &Task,
        (space, mass): (&KrylovSpace, &Mass),
        coefficients: Coefficients,
    ) -> Result<Self, Fault> {
        let l = space.coordinates(task.x0.l.as_ref());
        let y0 = Dense::from_fn(l.nrows(), l.ncols(), |i, j| l[(i, j)] * task.x0.d[j]) * l.transpose();
        let own = Frozen { system: task.system.clone(), scale: 1.0 };
        let (terms, length) = (space.terms(&own), task.span().abs());
        let at = |t| match coefficients {
            Coefficients::Frozen(scale) => Ok(Frozen { scale, ..own.clone() }),
            Coefficients::Varying(_) => task.at(t, &|a, b, c| mass.system(a, b, c)),
        };

        let speed = terms[0].column_iter().map(|column| column.norm()).fold(0.0, f64::max);
        let fastest = speed * at(task.interval.0)?.scale.abs() * length;
        let earliest = task.gain_shares().into_iter().filter(|time| *time > 0.0).fold(1.0, f64::min);
        let slower = (1..MOST_SAMPLES).map(|k| SPACING.powi(-k)).take_while(|t| SPACING * t * fastest > 1.0);
        let mut times: Vec<f64> = slower.chain([earliest, 1.0]).collect();
        let (mut flow, mut samples) = (None, Vec::new());
        match coefficients {
            Coefficients::Frozen(scale) => {
                times.sort_by(f64::total_cmp);
                times.dedup();
                let scaled = [&terms[0] * scale, terms[1].clone(), terms[2].clone()];
                samples = flow.insert(Flow::new(task.span(), scaled)).sample(&y0, &times, Dense::clone)?;
            }
            Coefficients::Varying(tolerance) => {
                times = task.with_gain_shares(times.into_iter().chain(even_shares(task)));
                let terms_at = |t| Ok(space.terms(&at(t)?));
                varying::solve(task, (terms.clone(), &terms_at), (&y0, tolerance), &times, |y| {
                    samples.push(y.clone())
                })?;
            }
        }

        let count = (terms[2].ncols() + l.ncols() + 6).min(MOST_PROBES);
        let probes = probes(y0.nrows(), count) / (count as f64).sqrt();
        let (mut leaks, mut feedbacks) = (Wide::new(mass.size()), Vec::new());
        let (mut watched, mut residual, mut rounding) = (Vec::new(), 0.0_f64, 0.0_f64);
        let (mut before, mut left, mut noise, mut whole) = (0.0, 0.0, 0.0, y0.norm());
        for (&t, y) in times.iter().zip(samples) {
            // The coefficients may jump at a sampled time, so they are taken between two.
            let (width, sketch, middle) =
                ((t - before) * length, &y * &probes, at(task.time(t.midpoint(before)))?);
            let Balance { leaks: found, size } = Balance::of((space, mass), (&middle, task), &sketch);
            noise += width * 2.0 * f64::EPSILON * speed * middle.scale.abs() * y.norm();
            whole += width * size;
            let weight = share(width, whole) * if t < earliest { t / earliest } else { 1.0 };
            for leak in found {
                left += width * 2.0 * leak.norm_l2();
                let weights = vec![1.0; leak.ncols()];
                leaks.add_square(Cow::Owned(leak * faer::Scale(weight)), weights);
            }
            if leaks.columns() > MOST_COLUMNS && flow.is_none() {
                let kept = leaks.compress(NOTABLE.powi(3), 0.0, &mut 0)?;
                leaks = Wide::new(mass.size());
                leaks.add_square(Cow::Owned(kept.l), kept.d);
            }
            let b = space.coordinates(view(&at(task.time(t))?.system.b));
            feedbacks.push(&y * &b);
            if t == earliest || t == 1.0 {
                (residual, rounding) = (residual.max(share(left, whole)), rounding.max(share(noise, whole)));
                watched.insert(0, [y, b]);
            }
            before = t;
        }
        let directions = leaks.compress(NOTABLE.powi(2), 0.0, &mut 0)?.l;
        let feedbacks = if flow.is_none() { task.at_gain_times(&times, &feedbacks) } else { Vec::new() };
        Ok(Self { flow, y0, watched, feedbacks, residual, rounding, directions })
    }

    /// The varying equation, with steps that keep a solution and a gain of these sizes within the `tolerance`.
    pub fn thawed(&self, tolerance: f64, least: f64) -> Coefficients {
        let size = |[y, b]: &[Dense; 2]| ((y * b).norm() / b.norm()).min(y.norm()).max(least * y.norm());
        let size = self.watched.iter().map(size).fold(f64::INFINITY, f64::min);
        Coefficients::Varying(Tolerance::new(OF_STEPS * tolerance, OF_STEPS * tolerance * size))
    }

    /// The largest relative changes of X and of the gain since a trial in a smaller space. A gain below
    /// `least` of ‖B‖‖X‖ counts as that large.
    pub fn change_since(&self, earlier: &Self, least: f64) -> f64 {
        let change = |([new, b], [old, _]): (&[Dense; 2], &[Dense; 2])| {
            let difference = new - old.clone().resize(new.nrows(), new.ncols(), 0.0);
            let gain = (new * b).norm().max(least * new.norm() * b.norm());
            share(difference.norm(), new.norm()).max(share((difference * b).norm(), gain))
        };
        self.watched.iter().zip(&earlier.watched).map(change).fold(0.0, f64::max)
    }
}

/// Equal distances, and the stops, as shares of the interval.
fn even_shares<'t>(task: &'t Task) -> impl Iterator<Item = f64> + 't {
    let (t0, t1) = task.interval;
    let count = f64::from(EVEN_SAMPLES).max((t1 - t0).abs() / task.options.max_step).min(1e4).ceil();
    let stops = core::iter::successors(task.options.stops_about(t0, t1).1, move |&t| {
        task.options.stops_about(t, t1).1.filter(|_| t != t1)
    });
    (1..count as u32).map(move |k| f64::from(k) / count).chain(stops.map(move |t| (t - t0) / (t1 - t0)))
}

/// The equation's terms at one time, on a sketch of Y.
struct Balance {
    /// What of each leaves the space.
    leaks: Vec<Mat<f64>>,
    /// The size of what stays.
    size: f64,
}

impl Balance {
    fn of(
        (space, mass): (&KrylovSpace, &Mass),
        (at, task): (&Frozen<Sparse>, &Task),
        sketch: &Dense,
    ) -> Self {
        let source = mass.source(&at.system);
        let forcing = product(source.transpose(), source.as_ref()).norm_l2();
        let (leaks, drift) = if alloc::rc::Rc::ptr_eq(&at.system, task.system) {
            (vec![space.leak(sketch) * faer::Scale(at.scale)], (&space.projected * sketch).norm())
        } else {
            let image =
                mass.solve(at.system.a.transposed_times(&product(space.basis.as_ref(), view(sketch))));
            let (drift, scale) = (image.norm_l2(), faer::Scale(source.norm_l2()));
            (vec![space.outside(image) * faer::Scale(at.scale), space.outside(source) * scale], drift)
        };
        Self { leaks, size: forcing + 2.0 * at.scale.abs() * drift }
    }
}
