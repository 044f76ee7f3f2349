//! The two solves of (3.12), on the four blocks of K.
//!
//! (3.16) takes them in the other order. The rational form has its own matrices for I − K and I + K.

use super::equation::unknown;
use super::{Equation, Involution, Series, Shape};
use crate::method::riccati::{Descriptor, Form};
use crate::model::Precision;
use crate::step::Cost;
use crate::step::closed::{Array, Builder, Callee, Draft, Inverse, Mirror, Role, Routine, Site, Storage};
use crate::symbolic::{Id, Matrix, Place};

/// The solves are unrolled up to this many nodes, which are enough for a 3×3 X. Beyond that vector loops are faster.
const BUDGET: usize = 800;
/// `f32` is taken to mean a processor with no vectors. There the solves of a 4×4 X follow an unrolled formula.
const SINGLE_BUDGET: usize = 1800;

/// The routine that takes K, or else the two matrices of the rational form, and X.
///
/// It gives Y, Z, the two inverses, the larger of their condition numbers, and the pull. That is the square of
/// the size of what X has added to the two matrices, in a measure that no scaling changes.
pub struct Solves {
    pub callee: Callee,
    pub is_unrolled: bool,
    /// Whether Z is exactly symmetric.
    pub(super) is_mirrored: bool,
    pub cost: Cost,
}

/// The blocks of the matrix for one half of the step, row by row.
type Side = [Array; 4];

struct Writer<'a> {
    builder: Builder<'a>,
    /// Whether the sides are I − K and I + K. Those of the rational form hold their own identities.
    is_series: bool,
    pull: Array,
    shared: Option<Shared>,
}

/// The routines for dense square matrices, which save flash where the solves would have them several times over.
#[derive(Clone, Copy)]
struct Shared {
    invert: Callee,
    multiply: Callee,
}

impl Solves {
    pub fn new(site: &mut Site<'_>, equation: &Equation, method: &Descriptor, series: &Series) -> Self {
        let follows = equation.precision == Precision::Single && series.shape == Shape::Unrolled;
        let budget = equation.layout.budget(if follows { SINGLE_BUDGET } else { BUDGET });
        let is_dense = !equation.powers_pattern().entries.contains(&Id::ZERO) && equation.m == equation.n();
        let shared = (follows && is_dense && (4..=6).contains(&equation.m))
            .then(|| Shared::new(site, equation.m, method));
        let (draft, budget) = site.fitted(budget, |builder| write(builder, equation, method, shared));
        let (z, cost) =
            (&draft.results[1].entries, site.closed.cost(site.graph, &draft.routine, Default::default()));
        Self {
            is_unrolled: budget.is_some(),
            is_mirrored: *z == z.transposed(),
            cost,
            callee: site.closed.add(draft.routine),
        }
    }
}

impl Shared {
    fn new(site: &mut Site<'_>, side: usize, method: &Descriptor) -> Self {
        let input = |builder: &mut Builder<'_>, name, cols| {
            builder.input(name, Storage::Matrix(side, cols), Role::Other)
        };
        let invert = site.unrolled(|mut builder| {
            let (a, diagonal) = (input(&mut builder, "a", side), input(&mut builder, "diagonal", 1));
            let term = Matrix::from_fn(side, side, |i, _| diagonal.entries[(i, 0)]);
            let Inverse { inverse, condition } = builder.inverse("inverse", &a, (&term.into(), method.form != Form::Rational));
            let condition = builder.number_result("condition", &condition.into());
            let formula = ["The inverse of a matrix that was made by adding to a block with this diagonal, and its condition number."];
            builder.finish("invert", &formula, &[("inverse", inverse), ("condition", condition)])
        });
        let multiply = site.unrolled(|mut builder| {
            let factors = ["a", "b"].map(|name| input(&mut builder, name, side));
            let product = builder.sum("product", (side, side), None, vec![(Id::ONE, factors.into())]);
            builder.finish("multiply", &["a·b."], &[("product", product)])
        });
        let [invert, multiply] = [invert, multiply]
            .map(|Draft { routine, .. }| site.closed.add(Routine { is_shared: true, ..routine }));
        Self { invert, multiply }
    }
}

fn write(
    mut builder: Builder<'_>,
    equation: &Equation,
    method: &Descriptor,
    shared: Option<Shared>,
) -> Option<Draft> {
    let (m, n, pattern, is_series) =
        (equation.m, equation.n(), equation.powers_pattern(), method.form != Form::Rational);
    let mut side = |name| {
        let whole = builder.input_like(name, &pattern);
        [((0, 0), (m, m)), ((0, m), (m, n)), ((m, 0), (n, m)), ((m, m), (n, n))]
            .map(|(corner, shape)| whole.block(corner, shape))
    };
    let back = side(if is_series { "k" } else { "back" });
    let forward = if is_series { back.clone() } else { side("forward") };
    let x = builder.input_like("x", &unknown(&Matrix::zeros(n, m)));
    // Y is not symmetric, and the rational form keeps Z so only to its order.
    let is_symmetric = equation.symmetry.as_ref().is_some_and(|symmetry| {
        symmetry.asserted && symmetry.involution == Involution::Transpose && symmetry.unproven.is_none()
    });
    let mirror = (is_symmetric && is_series).then_some(Mirror::Symmetric);

    let mut writer = Writer {
        pull: builder.zeros("pull", Storage::Number, false),
        shared: shared.filter(|_| !builder.is_looped()),
        builder,
        is_series,
    };
    let (y, z, left, above) = if method.alternative {
        let (y, above) = writer.push(&forward, &x, ("y", None));
        let (z, left) = writer.pull(&back, &y, ("z", mirror));
        (y, z, left, above)
    } else {
        let (y, left) = writer.pull(&back, &x, ("y", None));
        let (z, above) = writer.push(&forward, &y, ("z", mirror));
        (y, z, left, above)
    };
    let Writer { mut builder, pull, .. } = writer;
    let condition = builder.graph.larger(left.condition, above.condition);
    let (condition, pull) =
        (builder.number_result("condition", &condition.into()), builder.number_result("pull", &pull));
    let formula: [_; 3] = match (is_series, method.alternative) {
        (true, false) => [
            "(3.12):",
            "Y = (I − K₂₂ + X·K₁₂)⁻¹·(X + K₂₁ − X·K₁₁)",
            "Z = (Y + K₂₁ + K₂₂·Y)·(I + K₁₁ + K₁₂·Y)⁻¹",
        ],
        (true, true) => [
            "(3.16):",
            "Y = (X + K₂₁ + K₂₂·X)·(I + K₁₁ + K₁₂·X)⁻¹",
            "Z = (I − K₂₂ + Y·K₁₂)⁻¹·(Y + K₂₁ − Y·K₁₁)",
        ],
        (false, _) => [
            "(3.12), with B = even − odd and F = even + odd:",
            "Y = (B₂₂ − X·B₁₂)⁻¹·(X·B₁₁ − B₂₁)",
            "Z = (F₂₁ + F₂₂·Y)·(F₁₁ + F₁₂·Y)⁻¹",
        ],
    };
    let [number, first, second] = formula;
    let formula = [
        format!("The step from X to Z by way of Y, as in Li and Kahan's {number}"),
        String::new(),
        format!("- {first}"),
        format!("- {second}"),
    ];
    let results = [
        ("y", y),
        ("z", z),
        ("left_inverse", left.inverse),
        ("above_inverse", above.inverse),
        ("condition", condition),
        ("pull", pull),
    ];
    builder.finish("solves", &formula, &results)
}

impl Writer<'_> {
    /// A sum whose whole products go by the shared routine, if there is one.
    fn sum(
        &mut self,
        name: &str,
        shape: (usize, usize),
        mirror: Option<Mirror>,
        mut terms: Vec<(Id, Vec<Array>)>,
    ) -> Array {
        for (_, factors) in &mut terms {
            if let (Some(Shared { multiply, .. }), None, [left, right]) = (self.shared, mirror, &factors[..])
            {
                *factors = self.builder.call(multiply, &[left, right], &["product"]);
            }
        }
        self.builder.sum(name, shape, mirror, terms)
    }

    /// (B₂₂ − X·B₁₂)⁻¹·(X·B₁₁ − B₂₁).
    fn pull(
        &mut self,
        [b11, b12, b21, b22]: &Side,
        x: &Array,
        (name, mirror): (&str, Option<Mirror>),
    ) -> (Array, Inverse) {
        let minus = self.builder.graph.neg(Id::ONE);
        let (sign, opposite) = if self.is_series { (minus, Id::ONE) } else { (Id::ONE, minus) };
        let inverse = self.inverse("left", (sign, b22), (opposite, [x, b12]));
        let mut terms = vec![(opposite, vec![b21.clone()])];
        terms.extend(self.times(x, (sign, b11), |x, block| vec![x, block]));
        let right = self.sum("right", x.shape(), None, terms);
        (self.sum(name, x.shape(), mirror, vec![(Id::ONE, vec![inverse.inverse.clone(), right])]), inverse)
    }

    /// (F₂₁ + F₂₂·X)·(F₁₁ + F₁₂·X)⁻¹.
    fn push(
        &mut self,
        [f11, f12, f21, f22]: &Side,
        x: &Array,
        (name, mirror): (&str, Option<Mirror>),
    ) -> (Array, Inverse) {
        let inverse = self.inverse("above", (Id::ONE, f11), (Id::ONE, [f12, x]));
        let mut terms = vec![(Id::ONE, vec![f21.clone()])];
        terms.extend(self.times(x, (Id::ONE, f22), |x, block| vec![block, x]));
        let below = self.sum("below", x.shape(), None, terms);
        (self.sum(name, x.shape(), mirror, vec![(Id::ONE, vec![below, inverse.inverse.clone()])]), inverse)
    }

    /// The terms of the product of X and a block on the diagonal with its sign, whose factors are in this `order`.
    fn times(
        &mut self,
        x: &Array,
        (sign, block): (Id, &Array),
        order: fn(Array, Array) -> Vec<Array>,
    ) -> Vec<(Id, Vec<Array>)> {
        let product = (sign, order(x.clone(), block.clone()));
        if !self.is_series {
            return vec![product];
        } else if self.shared.is_none() {
            return vec![product, (Id::ONE, vec![x.clone()])];
        }
        // The shared routine needs a copy of the block, which may as well hold the identity.
        let whole =
            self.sum("factor", block.shape(), None, vec![(sign, vec![block.clone()]), (Id::ONE, Vec::new())]);
        vec![(Id::ONE, order(x.clone(), whole))]
    }

    /// The inverse of the sum of a block on the diagonal and a product with X, each with its sign.
    fn inverse(
        &mut self,
        name: &str,
        (sign, block): (Id, &Array),
        (other_sign, factors): (Id, [&Array; 2]),
    ) -> Inverse {
        let added = self.sum(
            &format!("{name}_added"),
            block.shape(),
            None,
            vec![(Id::ONE, factors.map(Array::clone).into())],
        );
        let (Self { builder, is_series, pull, shared }, shape) = (self, block.shape());
        let mut terms = vec![(sign, vec![block.clone()]), (other_sign, vec![added.clone()])];
        terms.extend(is_series.then(|| (Id::ONE, Vec::new())));
        let matrix = builder.sum(name, shape, None, terms);
        if !added.entries.is_zero() {
            add_square(builder, pull, &added);
        }
        let name = format!("{name}_inverse");
        let Some(Shared { invert, .. }) = *shared else {
            return builder.inverse(&name, &matrix, (block, *is_series));
        };
        let diagonal = Matrix::from_fn(shape.0, 1, |i, _| block.entries[(i, i)]).into();
        let mut results = builder.call(invert, &[&matrix, &diagonal], &[&name, &format!("{name}_condition")]);
        Inverse { condition: results[1].number(), inverse: results.remove(0) }
    }
}

/// Adds Σ|aᵢⱼ·aⱼᵢ| to `total`. It is about the square of the size of the eigenvalues.
pub(super) fn add_square(builder: &mut Builder<'_>, total: &mut Array, a: &Array) {
    let two = builder.graph.integer(2);
    builder.each(Place::At(a.shape().0), |builder, i| {
        let mut row = builder.zeros("row", Storage::Number, false);
        builder.each(i, |builder, j| {
            let [first, second] = [builder.get(a, i, j), builder.get(a, j, i)];
            let product = builder.graph.mul(first, second);
            let size = builder.graph.size(product);
            builder.accumulate(&mut row, size);
        });
        let own = builder.get(a, i, i);
        let own = if builder.graph.is_complex(own) { builder.graph.size(own) } else { own };
        let sum = builder.graph.dot([(two, row.number()), (own, own)]);
        builder.accumulate(total, sum);
    });
}
