//! A solution on its way: a subspace, and how it moves.

use core::slice::SliceIndex;

use nalgebra::Dim;
use num_traits::{Float, One, Zero};

use super::echelon::Echelon;
use super::flow::Flow;
use super::space::{Block, Space, Whole};
use super::symmetry::Symmetry;
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Mat, Mirror, Scales, Size, Square, rate};
use crate::scalar::{Real, Scalar, largest, smaller};
use crate::state::State;

/// X may be left for other coordinates once it is about this many times its natural size.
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
    /// The subspace is that of X less this.
    pub shift: Option<Block<S>>,
}

impl<S: Space> Position<S> {
    /// The position of X = 0.
    pub fn origin(space: S) -> Self {
        let (m, n) = (space.m(), space.n());
        let mut subspace = Echelon { pivots: n.list(0), others: m.list(0), entries: Mat::zeros(n, m) };
        let coordinates = subspace.others.items_mut().iter_mut().chain(subspace.pivots.items_mut());
        coordinates.zip(0..).for_each(|(slot, index)| *slot = index);
        Self { space, subspace, scales: Scales::new(space.d()), mirror: None, shift: None }
    }

    /// The position of `x`, in an equation that has this symmetry.
    pub fn new(
        space: S,
        x: &impl State<Scalar = S::Scalar>,
        symmetry: Option<Symmetry>,
        origin: Option<&[S::Scalar]>,
    ) -> Result<Self, ErrorKind> {
        let n = space.n().value();
        if x.dimensions() != (n, space.m().value()) {
            return Err(ErrorKind::ShapeMismatch("the initial value must have the shape of X"));
        }
        let (mut position, entry) = (Self::origin(space), |i, j| x.entries()[i + j * n]);
        position.subspace.entries = Mat::from_fn(space.n(), space.m(), |i, j| -entry(i, j));
        if let Some(origin) = origin {
            let shift = position.shift.insert(Mat::from_fn(space.n(), space.m(), |i, j| origin[i + j * n]));
            position.subspace.entries.add_scaled(S::Real::one(), shift);
        }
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
    pub fn pull(&self, subspace: &Subspace<S>, back: &Whole<S>) -> Result<Subspace<S>, ErrorKind> {
        let (m, scales) = (self.space.m(), &self.scales.weights);
        self.choose(subspace, back, |hold| {
            let weights =
                if hold { subspace.holding::<S::D>(scales) } else { preferring(scales.clone(), m.value()..) };
            Echelon::spanning(subspace.times(back), weights, m)
        })
    }

    /// The image of the subspace under `forward`.
    pub fn push(&self, subspace: &Subspace<S>, forward: &Whole<S>) -> Result<Subspace<S>, ErrorKind> {
        let (basis, scales) = (subspace.complement(), &self.scales.inverses);
        self.choose(subspace, forward, |hold| {
            let weights = if hold {
                basis.holding::<S::D>(scales)
            } else {
                preferring(scales.clone(), ..self.space.m().value())
            };
            Ok(Echelon::spanning(basis.times(&forward.transposed()), weights, self.space.n())?.complement())
        })
    }

    /// The subspace that `half` leads to. `write` gives it on the best coordinates, or holds the present ones.
    ///
    /// X is kept, however large, until the quadratic term takes over. A solution that grows like a
    /// linear one is in no danger, and its inverse would lose the part that grows fastest.
    #[inline(always)]
    fn choose(
        &self,
        from: &Subspace<S>,
        half: &Whole<S>,
        write: impl Fn(bool) -> Result<Subspace<S>, ErrorKind>,
    ) -> Result<Subspace<S>, ErrorKind> {
        let best = write(false);
        if best.as_ref().is_ok_and(|best| self.is_standard(best))
            || !self.is_standard(from)
            || !self.is_calm(&from.entries, half)
        {
            return best;
        }
        write(true).ok().filter(|x| self.is_calm(&x.entries, half)).map_or(best, Ok)
    }

    /// Whether the quadratic part of `half` does little more to `x` than the rest does.
    #[cold]
    fn is_calm(&self, x: &Block<S>, half: &Whole<S>) -> bool {
        let (m, mut change) = (self.space.m(), half.clone());
        change.add_to_diagonal(-S::Scalar::one());
        let limit = S::Real::of(PREFERENCE) * smaller(S::Real::one(), rate(&change));
        // Traces see the eigenvalues alone. The entries are far larger where a mode is hard to control.
        let pull = half.block(0, m.value(), m, self.space.n()).times(x);
        let trace = |a: &Square<S::Scalar, S::M>| {
            (0..m.value()).fold(S::Scalar::zero(), |sum, i| sum + a[(i, i)]).size()
        };
        let ceiling = S::Real::max_value() * S::Real::epsilon();
        x.entries().iter().all(|entry| entry.size() < ceiling)
            && trace(&pull) <= limit
            && trace(&pull.times(&pull)) <= limit * limit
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
}

#[inline(always)]
fn preferring<R: Real, L: Buffer<R>>(mut weights: L, coordinates: impl SliceIndex<[R], Output = [R]>) -> L {
    weights.items_mut()[coordinates].iter_mut().for_each(|weight| *weight *= R::of(PREFERENCE));
    weights
}

/// Whether two subspaces are the same to rounding.
fn same<T: Scalar, N: Size, M: Size>(a: &Echelon<T, N, M>, b: &Echelon<T, N, M>) -> bool {
    let close = |i| {
        let (a, b) = (a.entries.row(i), b.entries.row(i));
        let allowed = T::Real::of(8.0) * T::Real::epsilon() * largest(a);
        a.iter().zip(b).all(|(&a, &b)| (a - b).size() <= allowed)
    };
    a.pivots.items() == b.pivots.items() && (0..a.entries.rows().value()).all(close)
}
