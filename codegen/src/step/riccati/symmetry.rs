//! The guards and the means by which a step keeps X symmetric or Hermitian.

use super::Equation;
use crate::step::closed::{Array, Builder, Callee, Guard, Mirror, Role, Site, Storage};
use crate::symbolic::{Fingerprint, Graph, Id, Limit, Matrix, Place, places};

/// What is not promised to be symmetric counts as that if it is within this many roundings.
const ROUNDINGS: i64 = 16;
/// The check of the coefficients is unrolled up to this many nodes.
const BUDGET: usize = 1000;

/// What X equals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Involution {
    Transpose,
    Adjoint,
}

/// A symmetry that is proved, promised, or possible for the right values of the parameters.
#[derive(Clone)]
pub struct Symmetry {
    pub involution: Involution,
    pub asserted: bool,
    /// A with zeros for the blocks that need no check at run time, if any block needs one.
    pub unproven: Option<Matrix>,
}

impl Involution {
    /// What the image has in place of `entry`.
    pub fn of(self, graph: &mut Graph, entry: Id) -> Id {
        if self == Self::Adjoint { graph.conj(entry) } else { entry }
    }
}

impl Symmetry {
    /// Whether the equation is symmetric but perhaps for its constant and quadratic terms, or promised to be.
    pub(super) fn is_likely(&self) -> bool {
        self.asserted
            || self.unproven.as_ref().is_none_or(|a| {
                a.block((0, 0), (a.rows / 2, a.rows / 2)).is_zero()
                    && a.block((a.rows / 2, a.rows / 2), (a.rows / 2, a.rows / 2)).is_zero()
            })
    }

    /// The most that an [`Self::asymmetry`] may be, for an X of this side. A promise is kept to half the digits.
    pub(super) fn slack(&self, builder: &mut Builder<'_>, side: usize) -> Id {
        let (epsilon, roundings) =
            (builder.limit(Limit::Epsilon), builder.graph.integer(ROUNDINGS.pow(2) * side as i64));
        let square = builder.graph.mul(epsilon, epsilon);
        if self.asserted { epsilon } else { builder.graph.mul(roundings, square) }
    }

    /// Σ |xᵢⱼ − xⱼᵢ|²/|xᵢᵢ·xⱼⱼ|, which no change of units alters.
    pub(super) fn asymmetry(&self, builder: &mut Builder<'_>, x: &Array) -> Id {
        let least = builder.limit(Limit::Least);
        let units = builder.tabulate("unit", (Storage::Matrix(x.shape().0, 1), false), |builder, i, _| {
            let own = builder.get(x, i, i);
            let size = builder.graph.size(own);
            let size = builder.graph.add(size, least);
            builder.graph.div(Id::ONE, size)
        });
        let mut total = builder.zeros("asymmetry", Storage::Number, false);
        let mut add = |builder: &mut Builder<'_>, i, j| {
            let [own, other] = [builder.get(x, i, j), builder.get(x, j, i)];
            let image = self.involution.of(builder.graph, other);
            let gap = gap(builder.graph, own, image);
            let term = scaled_square(builder, gap, &units, [i, j]);
            builder.accumulate(&mut total, term);
        };
        builder.each(Place::At(x.shape().0), |builder, i| {
            builder.each(i, |builder, j| add(builder, i, j));
            if self.involution == Involution::Adjoint {
                add(builder, i, i);
            }
        });
        builder.name_number(total.number(), "asymmetry".to_owned());
        total.number()
    }

    /// The mean of `x` and its image.
    pub(super) fn part(
        &self,
        builder: &mut Builder<'_>,
        (name, storage): (&str, Storage),
        x: &Array,
    ) -> Array {
        builder.tabulate(name, (storage, true), |builder, i, j| {
            let [own, other] = [builder.get(x, i, j), builder.get(x, j, i)];
            let image = self.involution.of(builder.graph, other);
            mean(builder.graph, own, image)
        })
    }

    /// The symmetric part of X, behind a guard that X is nearly that.
    pub(super) fn checked_part(&self, builder: &mut Builder<'_>, x: &Array) -> Array {
        let (side, asymmetry) = (x.shape().0, self.asymmetry(builder, x));
        let slack = self.slack(builder, side);
        builder.guard(Guard::NotSymmetric, asymmetry, slack);
        self.part(builder, ("x", Storage::Matrix(side, side)), x)
    }

    /// The routine for the asymmetry of A at a time, if that is not known to be zero.
    pub(super) fn routine(&self, site: &mut Site<'_>, equation: &Equation) -> Option<Callee> {
        let (a, n) = (Array::from(self.unproven.clone()?), equation.m);
        let (draft, _) = site.fitted(equation.layout.budget(BUDGET), |mut builder| {
            builder.number_input("t", Role::Time);
            let (mut total, [a11, a12, a21, a22]) =
                (Id::ZERO, [(0, 0), (0, n), (n, 0), (n, n)].map(|corner| a.block(corner, (n, n))));
            for (name, block) in
                [("a12", a12), ("a21", a21)].into_iter().filter(|(_, block)| !block.entries.is_zero())
            {
                let block = builder.indexable(name, &block);
                let asymmetry = self.asymmetry(&mut builder, &block);
                total = builder.graph.add(total, asymmetry);
            }
            if !(a11.entries.is_zero() && a22.entries.is_zero()) {
                let mismatch = self.mismatch(&mut builder, [a11, a22]);
                total = builder.graph.add(total, mismatch);
            }
            let total = builder.number_result("total", &total.into());
            builder.finish(
                "asymmetry",
                &["The square of how far A is from Hamiltonian, as a share of its size."],
                &[("total", total)],
            )
        });
        Some(site.closed.add(draft.routine))
    }

    /// The sum of the squares in A₁₁ + A₂₂ᵀ, each as a share of its row of A₁₁.
    fn mismatch(&self, builder: &mut Builder<'_>, [a11, a22]: [Array; 2]) -> Id {
        let (a11, a22, side) =
            (builder.indexable("a11", &a11), builder.indexable("a22", &a22), Place::At(a11.shape().0));
        let (least, mut total) =
            (builder.limit(Limit::Least), builder.zeros("mismatch", Storage::Number, false));
        builder.each(side, |builder, i| {
            let [mut size, mut gaps] =
                ["size", "gaps"].map(|name| builder.zeros(name, Storage::Number, false));
            builder.each(side, |builder, j| {
                let [own, other] = [builder.get(&a11, i, j), builder.get(&a22, j, i)];
                let (image, graph) = (self.involution.of(builder.graph, other), &mut *builder.graph);
                let opposite = graph.neg(image);
                let gap = gap(graph, own, opposite);
                let [own, gap] = [own, gap].map(|entry| graph.size(entry));
                builder.accumulate(&mut size, own);
                builder.accumulate(&mut gaps, gap);
            });
            let size = builder.graph.add(size.number(), least);
            let share = builder.graph.div(gaps.number(), size);
            let square = builder.graph.mul(share, share);
            builder.accumulate(&mut total, square);
        });
        total.number()
    }
}

/// entry²·unitᵢ·unitⱼ, in an order that keeps each product in range.
pub(super) fn scaled_square(builder: &mut Builder<'_>, entry: Id, units: &Array, places: [Place; 2]) -> Id {
    let [first, second] = places.map(|place| {
        let unit = builder.get(units, place, Place::At(0));
        builder.graph.mul(entry, unit)
    });
    builder.graph.mul(first, second)
}

/// a − b, or its size if that is complex. It is zero if they are provably equal.
fn gap(graph: &mut Graph, a: Id, b: Id) -> Id {
    match graph.sub(a, b) {
        gap if graph.fingerprint(gap) == Fingerprint::ZERO => Id::ZERO,
        gap if graph.is_complex(gap) => graph.size(gap),
        gap => gap,
    }
}

/// (a + b)/2, which does not depend on their order.
fn mean(graph: &mut Graph, a: Id, b: Id) -> Id {
    let (sum, half) = (graph.add(a, b), graph.ratio(1, 2));
    if graph.fingerprint(a) == graph.fingerprint(b) { a.min(b) } else { graph.mul(half, sum) }
}

/// The nearest Hamiltonian matrix to a real or complex symmetric `a`.
pub(super) fn hamiltonian_part(graph: &mut Graph, a: &Matrix) -> Matrix {
    let mut part = a.clone();
    for place in places(a.rows, a.cols) {
        let (image, flips) = Mirror::Hamiltonian.image(place, a.rows);
        let other = if image < place { part[image] } else { a[image] };
        let other = if flips { graph.neg(other) } else { other };
        part[place] = if image < place { other } else { mean(graph, a[place], other) };
    }
    part
}
