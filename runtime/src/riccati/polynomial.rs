//! A basis of the subspace as a polynomial in time, from the propagator's Taylor series.
//!
//! The samples that suffice for the ends of a step give only half its order inside. So A is
//! sampled afresh, at the Chebyshev points.

use num_traits::{Float, One, Zero};

use super::choice::{Choice, HIGHEST_ORDER, terms};
use super::expansion::{Expansion, dense};
use super::semidefinite::is_semidefinite;
use super::space::{Basis, Block, BlockMatrix, Space};
use super::subspace::{Estimate, Subspace};
use super::verdict::ACCEPTED;
use crate::driver::Tolerances;
use crate::error::ErrorKind;
use crate::float::turn;
use crate::linalg::{Buffer, Lu, Mat, Size, Square, dispatch};
use crate::scalar::{Real, Scalar, larger};

/// The error that is allowed, in units of the tolerance.
const LARGEST_ERROR: f64 = 3.0;

/// The least X that a polynomial gives, as a share of that at the ends.
const SMALLEST_SHARE: f64 = 1.0 / 32.0;

/// Σ Uₖ·P·sᵏ, where P is a basis at the midpoint and s runs from −1 to 1.
pub struct Polynomial<S: Space, C: Choice> {
    terms: C::Terms<Basis<S>>,
    /// The size of X at the ends. A much larger X may be near a pole, and magnify errors that they do not.
    /// A much smaller one would lose digits.
    size: S::Real,
    /// Its errors at the ends. They are taken off in proportion, so that X does not jump from step to step.
    misses: Option<[Block<S>; 2]>,
    /// Whether X is so near to singular that its error could make it indefinite.
    is_marginal: bool,
}

impl<S: Space, C: Choice> Polynomial<S, C> {
    /// One with no terms, which gives no X.
    pub fn empty() -> Self {
        Self { terms: C::terms(), size: S::Real::NOUGHT, misses: None, is_marginal: false }
    }

    /// Makes an empty one that of a step of length `h` and this order between the `ends`, if that meets the tolerance.
    pub fn fit(
        &mut self,
        ends: [&Subspace<S>; 2],
        step: (S::Real, usize),
        matrix: impl FnMut(S::Real) -> Result<BlockMatrix<S>, ErrorKind>,
        tolerances: &Tolerances<'_, S::Real>,
    ) {
        if self.try_to_fit(ends, step, matrix, tolerances).is_none() {
            self.terms.as_mut().fill(None);
        }
    }

    fn try_to_fit(
        &mut self,
        ends: [&Subspace<S>; 2],
        (h, order): (S::Real, usize),
        matrix: impl FnMut(S::Real) -> Result<BlockMatrix<S>, ErrorKind>,
        tolerances: &Tolerances<'_, S::Real>,
    ) -> Option<()> {
        let ([start, end], order) = (ends, order.min(HIGHEST_ORDER));
        let (asked, margin) = (
            tolerances.as_asked(),
            S::Real::of(1e3) * tolerances.strictest().rtol() + S::Real::root_epsilon(),
        );
        let [Some(first), Some(last)] =
            ends.map(|end| end.is_standard(&end.chart).then(|| end.read().ok()).flatten())
        else {
            return None;
        };
        if end.is_lost
            || !larger(first.scaled_error(&asked), last.scaled_error(&asked)).le(&S::Real::of(ACCEPTED))
        {
            return None;
        }
        let both = |margin| is_semidefinite(&first.x, margin) && is_semidefinite(&last.x, margin);
        self.is_marginal = end.is_hermitian() && !both(margin) && is_semidefinite(&first.x, -margin);
        const ROOM: usize = HIGHEST_ORDER + terms(HIGHEST_ORDER);
        Square::with_room::<_, ROOM>(start.space.d(), order + terms(order), |room| {
            let (mut jets, u) = room.split_at_mut(order + 1);
            chebyshev_coefficients(jets, h * S::Real::of(0.5), matrix).ok()?;
            // Rounding in the highest coefficients would be magnified in the powers.
            let noise = S::Real::of(4.0) * S::Real::epsilon() * end.scales.norm(&jets[0]);
            let negligible = larger(noise, S::Real::of(1e-3) * tolerances.strictest().rtol());
            let count = 1 + jets.iter().rposition(|jet| end.scales.norm(jet) > negligible).unwrap_or(0);
            let mut left_out = jets[order].zeroed();
            jets[count.min(order)..].iter().for_each(|jet| left_out.add_scaled(S::Real::of(0.25), jet));
            jets = &mut jets[..count];
            to_powers(jets);

            let mut expansion = Expansion::room(start.space.d(), true);
            dense(jets, u, &mut expansion);
            expansion.error.add_scaled(S::Real::one(), &left_out);
            let middle = end.pull(&start.chart, &expansion.back()).ok()?.chart;
            let error = end.scaled_error(&middle, &middle.residual(&expansion.error), tolerances);
            let basis = middle.complement();
            let count = 1 + u.iter().rposition(|u| end.scales.norm(u) > negligible).unwrap_or(0);
            let powers = u[..count].iter().map(|u| basis.times(&u.transposed()));
            let slots = self.terms.as_mut().get_mut(..=count)?.iter_mut();
            slots
                .zip([basis.rows(start.space.d())].into_iter().chain(powers))
                .for_each(|(slot, term)| *slot = Some(term));
            self.size = larger(start.chart.entries.largest(), end.chart.entries.largest());
            self.equilibrate(end);
            // The error is known at the middle. An X that is far larger at one end magnifies it there.
            let miss = |s, [own, other]: [&Estimate<S>; 2], end: &Subspace<S>| {
                let miss = self.value(start, s)?.plus(S::Real::one(), &end.chart.entries);
                let x =
                    own.x.sizes().plus(S::Real::of(SMALLEST_SHARE), &other.x.sizes()).map(S::Scalar::lift);
                let error = Estimate::<S> { x, errors: miss.sizes(), ..*own }.scaled_error(&asked);
                (error <= S::Real::of(ACCEPTED)).then_some(miss)
            };
            self.misses = Some([
                miss(-S::Real::one(), [&first, &last], start)?,
                miss(S::Real::one(), [&last, &first], end)?,
            ]);
            (error <= S::Real::of(LARGEST_ERROR)).then_some(())
        })
    }

    /// Scales each vector of the basis to about 1 in the units of `end`. Pivoting then mixes no large one into the others.
    fn equilibrate(&mut self, end: &Subspace<S>) {
        let inverses = end.scales.inverses.items();
        for j in 0..end.space.m().value() {
            let mut terms = self.terms.as_mut().iter_mut().flatten().peekable();
            let sizes = terms.peek().into_iter().flat_map(|first| first.row(j).iter().zip(inverses));
            let size = sizes.map(|(entry, &inverse)| entry.size() * inverse).fold(S::Real::zero(), larger);
            let unit = size.power_of_two().recip();
            terms.flat_map(|term| term.row_mut(j)).for_each(|entry| *entry = entry.scaled(unit));
        }
    }

    /// X at this fraction of the step, unless its size is far from that at the ends.
    #[inline]
    pub fn at(&self, start: &Subspace<S>, fraction: S::Real) -> Option<Block<S>> {
        let usual = self.size * S::Real::of(SMALLEST_SHARE)..=self.size * S::Real::of(4.0);
        let mut x = self
            .value(start, fraction + fraction - S::Real::one())
            .filter(|x| usual.contains(&x.largest()))?;
        let [first, last] = self.misses.as_ref()?;
        x.add_scaled(fraction - S::Real::one(), first);
        x.add_scaled(-fraction, last);
        start.complete(&mut x);
        (!self.is_marginal || is_semidefinite(&x, S::Real::zero())).then_some(x)
    }

    /// X less the origin at s.
    #[inline]
    fn value(&self, start: &Subspace<S>, s: S::Real) -> Option<Block<S>> {
        let m = start.space.m();
        self.terms.as_ref().first()?.as_ref()?;
        dispatch(
            #[inline(always)]
            |cpu| {
                let (mut basis, mut power) = (Basis::<S>::zeros(m, start.space.d()), S::Real::one());
                for term in self.terms.as_ref().iter().map_while(Option::as_ref) {
                    cpu.add_long(basis.entries_mut(), S::Scalar::lift(power), term.entries());
                    power *= s;
                }
                let (lu, n) = (Lu::new(basis.block(0, 0, m, m)).ok()?, start.space.n());
                let mut x = Mat::from_fn(n, m, |i, j| basis[(j, m.value() + i)]);
                (0..n.value()).for_each(|i| lu.solve_vector(x.row_mut(i)));
                x.is_finite().then_some(x)
            },
        )
    }
}

/// Adds to the zeros in `sums` the coefficients of `scale`·A. `matrix` gives A at a fraction of the step.
fn chebyshev_coefficients<T: Scalar, D: Size>(
    sums: &mut [Square<T, D>],
    scale: T::Real,
    mut matrix: impl FnMut(T::Real) -> Result<Square<T, D>, ErrorKind>,
) -> Result<(), ErrorKind> {
    let (one, count) = (T::Real::one(), T::Real::count(sums.len()));
    let mut first: Option<Square<T, D>> = None;
    for index in 0..sums.len() {
        let node = turn(T::Real::of(core::f64::consts::FRAC_PI_2) * T::Real::count(2 * index + 1) / count).re;
        let mut value = matrix((one + node) * T::Real::of(0.5))?;
        // Differences keep the rounding of a large constant entry out of the higher coefficients.
        let Some(first) = &first else {
            sums[0].add_scaled(scale, first.insert(value));
            continue;
        };
        value.add_scaled(-one, first);
        sums[0].add_scaled(scale / count, &value);
        let (mut lower, mut polynomial) = (one, node);
        for sum in &mut sums[1..] {
            sum.add_scaled((scale + scale) / count * polynomial, &value);
            (lower, polynomial) = (polynomial, (node + node) * polynomial - lower);
        }
    }
    Ok(())
}

/// Turns the coefficients of Chebyshev's polynomials into those of the powers.
fn to_powers<T: Scalar, D: Size>(c: &mut [Square<T, D>]) {
    let mut power = T::Real::one();
    for lowest in 0..c.len() {
        for k in (lowest + 2..c.len()).rev() {
            let (lower, higher) = c.split_at_mut(k);
            lower[k - 2].add_scaled(-T::Real::one(), &higher[0]);
        }
        c[lowest].scale(power);
        if let Some(next) = c.get_mut(lowest + 1) {
            next.scale(T::Real::of(0.5));
        }
        power += power;
    }
}
