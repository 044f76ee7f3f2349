//! A step by a method's formula: on X while that is safe, and else on the best chart.

use num_traits::{Float, One, Zero};

use super::{Pass, Progress, Reusable};
use crate::driver::{Interval, Stats, Stepper, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::Size;
use crate::linalg::{Cpu, Involution, Lu, Square, dispatch};
use crate::riccati::coefficients::Coefficients;
use crate::riccati::expansion::{Expansion, Step};
use crate::riccati::flow::Flow;
use crate::riccati::method::Form;
use crate::riccati::solves::{Sides, Solves};
use crate::riccati::space::{BlockMatrix, Space};
use crate::riccati::subspace::{Source, Subspace};
use crate::riccati::symmetry::hamiltonian_part;
use crate::scalar::{Real, Scalar, larger};

/// The last terms of a formula may be this large. Past that it is outside its radius of
/// convergence, however small their effect on a solution that has settled.
const LARGEST_LAST_TERM: f64 = 0.1;

impl<S: Space, C: Coefficients<S>> Pass<S, C> {
    /// Whether the steps carry a bound. In twice the precision a second solution measures the errors instead.
    const IS_BOUNDED: bool = !S::Scalar::EXTENDED;

    /// The formula's flow over a step with no error control.
    #[inline]
    pub fn flow(&mut self, interval: Interval<S::Real>, stats: &mut Stats) -> Result<Flow<S>, ErrorKind> {
        let mut step = Step::new(interval, self.span, false);
        let flow = if let Some(propagator) = self.composed(interval, &mut step)? {
            let mut change = propagator.clone();
            change.add_identity(-S::Real::one());
            self.observe(&change, interval.h);
            Flow::new(None, propagator)
        } else {
            let mut expansion = self.room();
            self.coefficients.expansion(&mut step, &mut self.samples, &mut expansion)?;
            self.observe(&expansion.odd, step.half);
            self.keep_symmetry(&mut expansion);
            let (back, forward) = (expansion.back(), expansion.forward());
            Flow { alternative: self.coefficients.method().alternative, ..Flow::new(Some(back), forward) }
        };
        stats.evaluations += step.evaluations;
        Ok(flow)
    }

    /// Takes a step with no error control. Constant coefficients keep their formula for the next.
    #[inline]
    pub(super) fn follow_formula(
        &mut self,
        interval: Interval<S::Real>,
        stats: &mut Stats,
    ) -> Result<(), ErrorKind> {
        let (h, is_constant) = (interval.h, self.coefficients.is_constant());
        if const { C::KINDS.composed } && self.coefficients.method().is_composed() {
            if !matches!(self.kept, Reusable::Flow(length, _) if length == h && is_constant) {
                self.kept = Reusable::Flow(h, self.flow(interval, stats)?);
            }
            return if let Reusable::Flow(_, flow) = &self.kept {
                self.progress.subspace.follow(flow, None)
            } else {
                Ok(())
            };
        }
        let (mut step, expansion) = (Step::new(interval, self.span, false), &mut self.room());
        match &self.kept {
            Reusable::Formula(length, kept) if is_constant && *length == h => expansion.clone_from(kept),
            _ => {
                self.coefficients.expansion(&mut step, &mut self.samples, expansion)?;
                stats.evaluations += step.evaluations;
                self.keep_symmetry(expansion);
                if is_constant {
                    self.kept = Reusable::Formula(h, expansion.clone());
                }
            }
        }
        let sides =
            Sides::new(expansion.even.as_mut().filter(|_| self.is_rational()), &mut expansion.odd, true);
        let (share, subspace) = (step.half.abs() / self.span, &mut self.progress.subspace);
        if const { C::FIXED_SOLVES }
            && let Some(solves) = &solves(self.coefficients, subspace, &sides)
            && solves.is_far_from_pole(&sides, share)
        {
            subspace.set_x(Cpu::BASELINE, &solves.z);
            return Ok(());
        }
        self.follow_on_charts(&sides, step.half)
    }

    #[inline(never)]
    fn follow_on_charts(&mut self, sides: &Sides<'_, S>, half: S::Real) -> Result<(), ErrorKind> {
        // The steps on X have had no use for the scales.
        let subspace = &self.progress.subspace;
        self.observe_and(&sides.odd(), half, subspace.is_standard(&subspace.chart));
        let alternative = self.coefficients.method().alternative;
        self.progress.subspace.follow_on_charts(
            (Some(&sides.back.whole()), &sides.forward.whole()),
            alternative,
            None,
        )
    }

    /// The error of a step in units of the tolerance. The step is taken if that is at most 1.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn try_formula(
        &mut self,
        interval: Interval<S::Real>,
        step: &mut Step<S::Real>,
        tolerances: &Tolerances<'_, S::Real>,
    ) -> Result<S::Real, ErrorKind> {
        let expansion = &mut self.room();
        step.order = self.coefficients.adapts_order().then_some(self.order);
        self.coefficients.expansion(step, &mut self.samples, expansion)?;
        self.observe(&expansion.odd, step.half);
        let Expansion { even, odd, error: last } = expansion;
        if !self.is_rational()
            && self.progress.subspace.involution.is_none()
            && !self.coefficients.is_hamiltonian(step.middle)
        {
            // An odd power of A that has a trace may be a multiple of I. It then moves nothing, although the next does.
            last.add_product(&last.scaled(S::Real::of(0.5)), odd);
        }
        let sides = Sides::new(even.as_mut().filter(|_| self.is_rational()), odd, false);
        if const { C::QUICK_SOLVES }
            && self.coefficients.has_quick_solves()
            && let Some(solves) = &solves(self.coefficients, &self.progress.subspace, &sides)
            && let Some(error) = self.try_solves((&sides, solves), (last, interval.h), tolerances)
        {
            return Ok(error);
        }
        self.try_on_charts((&sides, last), (interval, step), tolerances)
    }

    /// Tries a step by the solves on X, unless that or its images are not of their natural size.
    #[inline]
    fn try_solves(
        &mut self,
        (sides, solves): (&Sides<'_, S>, &Solves<S>),
        (last, h): (&BlockMatrix<S>, S::Real),
        tolerances: &Tolerances<'_, S::Real>,
    ) -> Option<S::Real> {
        let effect = self.progress.subspace.effect(solves, last, tolerances);
        let effect = effect.as_ref()?;
        let error = larger(excess(effect.last_terms, tolerances), effect.error);
        if !error.le(&S::Real::one()) {
            return error.is_finite().then_some(error);
        }
        let (share, before) =
            (self.share(effect.last_terms), self.will_look(h).then(|| self.progress.subspace.chart.clone()));
        let alternative = self.coefficients.method().alternative;
        self.progress.subspace.take_solves((sides, solves), alternative, (effect, share));
        self.note_step(h, before.map(|before| self.progress.subspace.relative_change(&before)));
        Some(error)
    }

    #[cfg_attr(not(target_os = "none"), inline(never))]
    fn try_on_charts(
        &mut self,
        (sides, last): (&Sides<'_, S>, &mut BlockMatrix<S>),
        (interval, step): (Interval<S::Real>, &mut Step<S::Real>),
        tolerances: &Tolerances<'_, S::Real>,
    ) -> Result<S::Real, ErrorKind> {
        let (back, forward, one) = (&mut sides.back.whole(), &sides.forward.whole(), S::Real::one());
        // Second-order steps go all the way at once, and are also judged by their distance from the series.
        let reverse = self.composed(interval.part(one, S::Real::zero()), step)?;
        let halfway = reverse.is_none();
        if let Some(reverse) = reverse {
            last.add_product(&reverse, forward);
            last.add_scaled(-one, &core::mem::replace(back, reverse));
        }
        if !last.is_finite() {
            return Err(ErrorKind::NonFinite);
        }

        let (subspace, alternative) = (&self.progress.subspace, self.coefficients.method().alternative);
        let middle = if alternative {
            subspace.push(&subspace.chart, forward)
        } else {
            subspace.pull(&subspace.chart, back)
        }?;
        let (last_terms, effect) = (subspace.scales.norm(last), middle.chart.residual(last));
        let error =
            larger(excess(last_terms, tolerances), subspace.scaled_error(&middle.chart, &effect, tolerances));
        if !error.le(&one) {
            return Ok(error);
        }
        let end = match (halfway, alternative) {
            (false, _) => None,
            (true, false) => Some(subspace.push(&middle.chart, forward)?),
            (true, true) => Some(subspace.pull(&middle.chart, back)?),
        };
        let change = self
            .will_look(interval.h)
            .then(|| subspace.relative_change(&end.as_ref().unwrap_or(&middle).chart));
        self.note_step(interval.h, change);

        let (share, subspace) = (self.share(last_terms), &mut self.progress.subspace);
        if const { Self::IS_BOUNDED } {
            subspace.move_to(&middle, S::Scalar::rounding());
            subspace.bound.add(&effect.sizes().scaled(share), Source::Truncation);
            end.iter().for_each(|end| subspace.move_to(end, S::Scalar::rounding()));
        } else {
            subspace.chart = end.unwrap_or(middle).chart;
        }
        Ok(error)
    }

    /// The step's own error as a share of the effect of its last terms. It is two orders beyond them, unless
    /// they come from a jump.
    #[inline(always)]
    fn share(&self, last_terms: S::Real) -> S::Real {
        let ratio = last_terms.rough_root(self.error_power());
        larger(ratio * ratio, S::Real::of(if self.failures > 1 { 0.25 } else { 0.0 }))
    }

    /// Whether this step of `h` is to be asked if an implicit one would be longer.
    #[inline(always)]
    fn will_look(&self, h: S::Real) -> bool {
        let Progress { subspace, switch } = &self.progress;
        C::KINDS.implicit
            && self.coefficients.is_automatic()
            && switch.will_look((self.span - subspace.elapsed) / h.abs())
    }

    /// `change` is the relative change of the solution, if it was looked at.
    #[inline(always)]
    fn note_step(&mut self, h: S::Real, change: Option<S::Real>) {
        if C::KINDS.implicit {
            let Progress { subspace, switch } = &mut self.progress;
            switch.after_explicit(change.map(|change| [h.abs() * subspace.scales.norm(&self.a), change]));
        }
    }

    #[inline]
    fn composed(
        &self,
        interval: Interval<S::Real>,
        step: &mut Step<S::Real>,
    ) -> Result<Option<BlockMatrix<S>>, ErrorKind> {
        if const { !C::KINDS.composed } {
            return Ok(None);
        }
        self.coefficients.method().composed(self.a.rows(), interval.h, |node| {
            step.evaluations += 1;
            self.coefficients.matrix(interval.time(node))
        })
    }

    #[inline(always)]
    fn room(&self) -> Expansion<BlockMatrix<S>> {
        Expansion::room(self.a.rows(), self.is_rational())
    }

    #[inline(always)]
    fn is_rational(&self) -> bool {
        matches!(self.coefficients.method().form, Form::Rational)
    }

    /// The rational form keeps symmetry only to its order. The Hamiltonian part of odd·even⁻¹ keeps it exactly.
    #[inline]
    fn keep_symmetry(&self, expansion: &mut Expansion<BlockMatrix<S>>) {
        if self.is_rational()
            && !self.coefficients.is_constant()
            && let (Some(even), Some(involution)) = (&expansion.even, self.progress.subspace.involution)
            && (involution == Involution::Adjoint || even.rows().value() > 2)
            && let Ok(lu) = Lu::new(even.transposed())
        {
            let odd = hamiltonian_part(involution, &lu.solve(expansion.odd.transposed()).transposed());
            (expansion.even, expansion.odd) = (Some(Square::identity(odd.rows())), odd);
        }
    }
}

/// The kernel's solves, if the subspace is written as X.
#[inline(never)]
fn solves<S: Space>(
    coefficients: impl Coefficients<S>,
    subspace: &Subspace<S>,
    sides: &Sides<'_, S>,
) -> Option<Solves<S>> {
    dispatch(
        #[inline(always)]
        |cpu| coefficients.solves(cpu, sides, &subspace.x(cpu)?),
    )
}

/// The norm of the last terms, in units of the most that it may be.
#[inline(always)]
fn excess<R: Real>(last_terms: R, tolerances: &Tolerances<'_, R>) -> R {
    last_terms / larger(R::of(LARGEST_LAST_TERM) * tolerances.effort().factor, R::of(1e3) * R::epsilon())
}
