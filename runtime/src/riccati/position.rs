//! A solution on its way: the subspace, and the way back from it to X.

use nalgebra::Dim;
use num_traits::{Float, One, Zero};

use super::echelon::Echelon;
use super::flow::Flow;
use super::scales::{Scales, rate};
use super::space::{Block, Space, Whole};
use super::symmetry::{Mirror, Symmetry};
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Mat, Size};
use crate::scalar::{Real, Scalar, State, larger};

/// X is left for other coordinates once it is about this many times its natural size.
const PREFERENCE: f64 = 16.0;
/// A flow is taken at most 2²⁰ times over, or 2¹² times in the hope that the solution settles.
const DOUBLINGS: [u32; 2] = [20, 12];

/// The n rows that annihilate the columns of (I; X): (−X, I), or the same on other coordinates.
pub type Subspace<S> = Echelon<<S as Space>::Scalar, <S as Space>::N, <S as Space>::M>;

/// A subspace, with the scales by which its coordinates are chosen.
#[derive(Clone)]
pub struct Position<S: Space> {
    pub space: S,
    pub subspace: Subspace<S>,
    pub scales: Scales<S::Real, S::D>,
    /// The symmetry that both the equation and the start have.
    pub mirror: Option<Mirror>,
}

impl<S: Space> Position<S> {
    /// The position of X = 0.
    pub fn origin(space: S) -> Self {
        let (m, n) = (space.m(), space.n());
        let mut subspace = Echelon { pivots: n.list(0), others: m.list(0), entries: Mat::zeros(n, m) };
        let coordinates = subspace.others.items_mut().iter_mut().chain(subspace.pivots.items_mut());
        coordinates.zip(0..).for_each(|(slot, index)| *slot = index);
        Self { space, subspace, scales: Scales::new(space.d()), mirror: None }
    }

    /// The position of `x`, in an equation that has this symmetry.
    pub fn new(
        space: S,
        x: &impl State<Scalar = S::Scalar>,
        symmetry: Option<Symmetry>,
    ) -> Result<Self, ErrorKind> {
        let n = space.n().value();
        if x.dimensions() != (n, space.m().value()) {
            return Err(ErrorKind::ShapeMismatch("the initial value must have the shape of X"));
        }
        let (mut position, entry) = (Self::origin(space), |i, j| x.entries()[i + j * n]);
        position.subspace.entries = Mat::from_fn(space.n(), space.m(), |i, j| -entry(i, j));
        position.mirror = match symmetry {
            Some(symmetry) if symmetry.holds(n, entry) => Some(symmetry.mirror),
            Some(Symmetry { asserted: true, .. }) => {
                return Err(ErrorKind::NotSymmetric("the initial value"));
            }
            _ => None,
        };
        Ok(position)
    }

    /// Whether the subspace is written as X.
    pub fn is_standard(&self, subspace: &Subspace<S>) -> bool {
        subspace.pivots.items()[0] == self.space.m().value()
    }

    /// The subspace that `back` maps onto this one.
    #[inline]
    pub fn pull(&self, subspace: &Subspace<S>, back: &Whole<S>) -> Result<Subspace<S>, ErrorKind> {
        let mut weights = self.scales.weights.clone();
        prefer(&mut weights.items_mut()[self.space.m().value()..]);
        Echelon::spanning(subspace.times(back), weights, self.space.m())
    }

    /// The image of the subspace under `forward`.
    #[inline]
    pub fn push(&self, subspace: &Subspace<S>, forward: &Whole<S>) -> Result<Subspace<S>, ErrorKind> {
        let mut weights = self.scales.inverses.clone();
        prefer(&mut weights.items_mut()[..self.space.m().value()]);
        let basis = subspace.complement().times(&forward.transposed());
        Ok(Echelon::spanning(basis, weights, self.space.n())?.complement())
    }

    /// Moves along the flow.
    pub fn follow(&mut self, flow: &Flow<S>) -> Result<(), ErrorKind> {
        let finite = flow.doublings <= DOUBLINGS[0];
        for _ in 0..1_u32 << if finite { flow.doublings } else { DOUBLINGS[1] } {
            let next = match &flow.back {
                None => self.push(&self.subspace, &flow.forward),
                Some(back) if flow.alternative => self.pull(&self.push(&self.subspace, &flow.forward)?, back),
                Some(back) => self.push(&self.pull(&self.subspace, back)?, &flow.forward),
            }?;
            let settled = flow.doublings > 2 && same(&next, &self.subspace);
            self.subspace = next;
            if settled {
                return Ok(());
            }
        }
        if finite { Ok(()) } else { Err(ErrorKind::StepBudget) }
    }

    /// The change in the entries of a subspace when a small `a` is added to its flow.
    #[inline]
    pub fn change(&self, subspace: &Subspace<S>, a: &Whole<S>) -> Block<S> {
        let rows = subspace.times(a);
        let (m, n) = (self.space.m(), self.space.n());
        let mut change = Mat::from_fn(n, m, |i, j| -rows[(i, subspace.others.items()[j])]);
        change.add_product(
            &Mat::from_fn(n, n, |i, j| rows[(i, subspace.pivots.items()[j])]),
            &subspace.entries,
        );
        change
    }

    /// Whether this is exactly an equilibrium under `a`. Rounding would push it off an unstable one.
    pub fn is_at_rest(&self, a: &Whole<S>) -> bool {
        self.change(&self.subspace, a).entries().iter().all(S::Scalar::is_zero)
    }

    /// The subspace with these pivots.
    pub fn written_on(&self, pivots: impl Iterator<Item = usize>) -> Result<Subspace<S>, ErrorKind> {
        let mut weights = self.space.d().list(S::Real::zero());
        pivots.for_each(|pivot| weights.items_mut()[pivot] = self.scales.weights.items()[pivot]);
        Echelon::spanning(self.subspace.rows(self.space.d()), weights, self.space.m())
    }

    /// X, unless the subspace has none.
    pub fn x(&self) -> Result<Block<S>, ErrorKind> {
        let mut x = if self.is_standard(&self.subspace) {
            self.subspace.entries.clone()
        } else {
            self.written_on(self.space.m().value()..self.space.d().value())
                .map_err(|_| ErrorKind::Pole)?
                .entries
        };
        // Subtracting from zero leaves no negative zeros.
        x.entries_mut().iter_mut().for_each(|entry| *entry = S::Scalar::zero() - *entry);
        if let Some(mirror) = self.mirror {
            mirror.symmetrise(self.space.n().value(), x.entries_mut());
        }
        if x.is_finite() { Ok(x) } else { Err(ErrorKind::Pole) }
    }

    /// How much faster X changes than the subspace does, under the coefficients `a`.
    ///
    /// It is the inverse of the distance to a pole, in units of the equation's own time scale or
    /// of the time `elapsed`, whichever is less. An error in the subspace grows by that factor.
    pub fn amplification(&self, x: &Block<S>, a: &Whole<S>, elapsed: S::Real) -> S::Real {
        if self.is_standard(&self.subspace) {
            return S::Real::one();
        }
        let m = self.space.m();
        let quadratic = Mat::from_fn(m, self.space.n(), |i, j| a[(i, m.value() + j)]);
        rate(&quadratic.times(x).scaled(larger(rate(a), elapsed.recip()).recip()))
    }

    /// `blank` with the entries of X, unless the rounding of `steps` steps could account for them all.
    pub fn state<X: State<Scalar = S::Scalar>>(
        &self,
        mut blank: X,
        a: &Whole<S>,
        elapsed: S::Real,
        steps: usize,
    ) -> Result<X, ErrorKind> {
        let x = self.x()?;
        let rounding = S::Real::epsilon() * (S::Real::of(16.0) + S::Real::count(steps).sqrt());
        let doubt = self.amplification(&x, a, elapsed) * rounding;
        if doubt.is_nan() || doubt > S::Real::of(0.25) {
            return Err(ErrorKind::Pole);
        }
        blank.entries_mut().copy_from_slice(x.transposed().entries());
        Ok(blank)
    }
}

#[inline(always)]
fn prefer<R: Real>(weights: &mut [R]) {
    weights.iter_mut().for_each(|weight| *weight *= R::of(PREFERENCE));
}

/// Whether two subspaces are the same to rounding.
fn same<T: Scalar, N: Size, M: Size>(a: &Echelon<T, N, M>, b: &Echelon<T, N, M>) -> bool {
    let close = |i| {
        let (a, b) = (a.entries.row(i), b.entries.row(i));
        let allowed =
            T::Real::of(8.0) * T::Real::epsilon() * a.iter().map(|a| a.size()).fold(T::Real::zero(), larger);
        a.iter().zip(b).all(|(&a, &b)| (a - b).size() <= allowed)
    };
    a.pivots.items() == b.pivots.items() && (0..a.entries.rows().value()).all(close)
}
