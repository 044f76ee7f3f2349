//! From a kernel's expansion to a step: the formula (3.12) of Li and Kahan, and its error.

use nalgebra::Dim;
use num_traits::{Float, One};

use super::accuracy::scaled_error;
use super::expansion::Expansion;
use super::flow::Flow;
use super::kernel::{Kernel, Step};
use super::position::Position;
use super::scheme::Form;
use super::space::{Space, Whole};
use super::symmetry::{Symmetry, hamiltonian_part};
use super::{exact, route};
use crate::driver::{Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::{Lu, Mat, Mirror};
use crate::scalar::{Real, larger, smaller};

/// The last terms of a formula may be this large. Past that it is outside its radius of
/// convergence, however small their effect on a solution that has settled.
const LARGEST_LAST_TERM: f64 = 0.1;
/// The scales are renewed after this many steps.
const BALANCE_EVERY: usize = 4;

/// A kernel at work on one interval.
pub struct Rule<'a, K: Kernel> {
    pub kernel: &'a K,
    /// A, or about its mean over the last step.
    pub a: Whole<K::Space>,
    pub span: K::Time,
    pub memory: K::Memory,
    t0: K::Time,
    observations: usize,
}

/// The symmetry that the equation has at time `t`.
#[inline]
pub fn symmetry<K: Kernel>(kernel: &K, t: K::Time) -> Result<Option<Symmetry>, ErrorKind> {
    let Some(symmetry) = kernel.traits().symmetry else { return Ok(None) };
    match kernel.unproven(t)?.map(|blocks| symmetry.check(&blocks)) {
        Some(Err(cause @ ErrorKind::NotSymmetric(_))) if symmetry.asserted => Err(cause),
        Some(Err(ErrorKind::NotSymmetric(_))) => Ok(None),
        // A coefficient may be infinite at one time. If it is at all times, the step says so.
        _ => Ok(Some(symmetry)),
    }
}

impl<'a, K: Kernel> Rule<'a, K> {
    #[inline]
    pub fn new(
        kernel: &'a K,
        t0: K::Time,
        span: K::Time,
        position: &mut Position<K::Space>,
    ) -> Result<Self, ErrorKind> {
        let (size, constant) = (kernel.space().d(), kernel.traits().constant);
        let a = if constant { kernel.matrix(t0)? } else { Mat::zeros(size, size) };
        if constant {
            if !a.is_finite() {
                return Err(ErrorKind::NonFinite);
            }
            position.scales.balance(&a, span.abs().recip());
        }
        Ok(Self { kernel, a, span, memory: K::Memory::default(), t0, observations: 0 })
    }

    #[inline(always)]
    pub fn is_exact(&self) -> bool {
        matches!(self.kernel.traits().scheme.form, Form::Exact)
    }

    /// The flow over a step with no error control.
    #[inline]
    pub fn flow(
        &mut self,
        position: &mut Position<K::Space>,
        t: K::Time,
        theta: K::Time,
        stats: &mut Stats,
    ) -> Result<Flow<K::Space>, ErrorKind> {
        if self.is_exact() {
            return Ok(exact::flow(position, &self.a, theta)?.0);
        }
        let mut step = self.step(t, theta, false)?;
        let flow = if let Some(propagator) = route::propagator(self.kernel, &mut step, K::Time::one())? {
            let mut change = propagator.clone();
            change.add_to_diagonal(-K::Entry::one());
            self.observe(position, &change, theta);
            Flow::new(None, propagator)
        } else {
            // Moving it out of the result would take its room on the stack again.
            let mut expansion = self.kernel.expansion(&mut step, &mut self.memory);
            let expansion = expansion.as_mut().map_err(|cause| *cause)?;
            self.observe(position, &expansion.odd, step.h);
            self.keep_symmetry(expansion, position.mirror);
            let alternative = self.kernel.traits().scheme.alternative;
            Flow { alternative, ..Flow::new(Some(expansion.back()), expansion.forward()) }
        };
        stats.evaluations += step.evaluations;
        Ok(flow)
    }

    /// The error of a step in units of the tolerance. The step is taken if that is at most 1.
    #[inline]
    pub fn attempt(
        &mut self,
        position: &mut Position<K::Space>,
        step: &mut Step<K::Time>,
        tolerances: &Tolerances<'_, K::Time>,
    ) -> Result<K::Time, ErrorKind> {
        let mut expansion = self.kernel.expansion(step, &mut self.memory);
        let expansion = expansion.as_mut().map_err(|cause| *cause)?;
        let (mut back, forward) = (expansion.back(), expansion.forward());
        // Another route takes the whole step at once, and is also judged by its distance from the series.
        let whole = route::propagator(self.kernel, step, -K::Time::one())?;
        let halfway = whole.is_none();
        if let Some(whole) = whole {
            expansion.error.add_product(&whole, &forward);
            expansion.error.add_scaled(-K::Time::one(), &core::mem::replace(&mut back, whole));
        }
        if !expansion.error.is_finite() {
            return Err(ErrorKind::NonFinite);
        }
        self.observe(position, &expansion.odd, step.h);

        let (start, alternative) = (&position.subspace, self.kernel.traits().scheme.alternative);
        let middle = if alternative { position.push(start, &forward) } else { position.pull(start, &back) }?;
        let error = larger(
            position.scales.norm(&expansion.error) / K::Time::of(LARGEST_LAST_TERM),
            scaled_error(position, &middle, &position.change(&middle, &expansion.error), tolerances),
        );
        if error <= K::Time::one() {
            position.subspace = match (halfway, alternative) {
                (false, _) => middle,
                (true, false) => position.push(&middle, &forward)?,
                (true, true) => position.pull(&middle, &back)?,
            };
        }
        Ok(error)
    }

    /// A first step toward `t + span`, from the norm of A.
    pub fn first_step(
        &mut self,
        position: &mut Position<K::Space>,
        (t, span): (K::Time, K::Time),
        tolerance: K::Time,
        stats: &mut Stats,
    ) -> Result<K::Time, ErrorKind> {
        let (traits, mut longest) = (self.kernel.traits(), span.abs());
        if !traits.constant {
            // A at the start says little of what is to come, and may not be finite.
            longest *= K::Time::of(0.125);
            stats.evaluations += 1;
            self.observe(position, &self.kernel.matrix(t + span / K::Time::of(1024.0))?, K::Time::one());
        }
        let power = traits.scheme.error_power;
        let reach = if matches!(traits.scheme.form, Form::Rational(_)) { power } else { 3 };
        let root = smaller(tolerance, K::Time::of(1e-2)).rough_root(power);
        Ok(smaller(longest, K::Time::count(reach as usize) * root / position.scales.norm(&self.a)))
    }

    #[inline]
    pub fn step(&self, t: K::Time, theta: K::Time, controlled: bool) -> Result<Step<K::Time>, ErrorKind> {
        let (traits, h) = (self.kernel.traits(), theta * K::Time::of(0.5));
        if !traits.constant && traits.symmetry.is_some_and(|symmetry| symmetry.asserted) {
            symmetry(self.kernel, t + h)?;
        }
        let rounding = K::Time::of(4.0) * K::Time::epsilon() * (self.t0.abs() + self.span.abs());
        let resolution = smaller(rounding, h.abs() * K::Time::of(1e-3));
        Ok(Step { t: t + h, h, controlled, evaluations: 0, resolution })
    }

    /// Takes note of `k`, which is about h·A.
    #[inline]
    fn observe(&mut self, position: &mut Position<K::Space>, k: &Whole<K::Space>, h: K::Time) {
        if !self.kernel.traits().constant {
            self.a = k.scaled(h.recip());
            if self.observations.is_multiple_of(BALANCE_EVERY) && self.a.is_finite() {
                position.scales.balance(&self.a, self.span.abs().recip());
            }
            self.observations += 1;
        }
    }

    /// The rational form keeps symmetry only to its order. The Hamiltonian part of odd·even⁻¹ keeps it exactly.
    #[inline]
    fn keep_symmetry(&self, expansion: &mut Expansion<Whole<K::Space>>, mirror: Option<Mirror>) {
        let traits = self.kernel.traits();
        if matches!(traits.scheme.form, Form::Rational(_))
            && !traits.constant
            && let (Some(even), Some(mirror)) = (&expansion.even, mirror)
            && (mirror == Mirror::Adjoint || even.rows().value() > 2)
            && let Ok(lu) = Lu::new(even.transposed())
        {
            let odd = hamiltonian_part(mirror, &lu.solve(expansion.odd.transposed()).transposed());
            (expansion.even, expansion.odd) = (None, odd);
        }
    }
}
