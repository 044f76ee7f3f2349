//! The exact step of X′ = F·X + X·Fᵀ + Q, for constant F and Q, by its Taylor series on one triangle.
//!
//! Sizes are measured with the variances vᵢ as units, so that no change of units alters the work or the error.

use super::symmetry::{hamiltonian_part, scaled_square};
use super::{Equation, Involution, Symmetry};
use crate::model::Precision;
use crate::step::closed::{Array, Builder, Callee, Draft, Extent, Guard, Mirror, Role, Site, Storage};
use crate::symbolic::{Id, Limit, Matrix, Place};

/// The largest norm of X ↦ h·(F·X + X·Fᵀ). The terms of the series then cancel at most e⁴ roundings.
const LARGEST_NORM: i64 = 2;
/// A variance counts as at least this many times what the others feed into it during the step.
const FEED: i64 = 8;
/// The units may be this many times the variances that come out.
const LARGEST_EXCESS: i64 = 64;

const FORMULA: [&str; 3] = [
    "The exact step of X′ = F·X + X·Fᵀ + Q, by Horner's rule for its Taylor series:",
    "",
    "U = X, and then U ← X + h·(F·U + U·Fᵀ + Q)/k for k = …, 2, 1, with as many terms as rounding can tell.",
];

/// Writes the step, if the equation is of that kind, and real.
pub fn exact_step(site: &mut Site<'_>, equation: &Equation) {
    let of_number = Symmetry { involution: Involution::Transpose, asserted: false, unproven: None };
    let is_number = equation.a.rows == 2 && equation.is_linear();
    let symmetry = if is_number { Some(&of_number) } else { equation.lyapunov_symmetry() };
    let Some(symmetry) = symmetry.filter(|_| !site.is_complex) else { return };
    let check = symmetry.routine(site, equation);
    let write = |builder: Builder<'_>| write(builder, equation, symmetry, check).map(|draft| vec![draft]);
    let looped = write(site.builder(None)).expect("loops have no budget");
    let draft = equation.cheapest(site, looped, |site, budget| vec![write(site.builder(budget))]).remove(0);
    site.closed.step = Some(site.closed.add(draft.routine));
}

fn write(
    mut builder: Builder<'_>,
    equation: &Equation,
    symmetry: &Symmetry,
    check: Option<Callee>,
) -> Option<Draft> {
    let (n, h) = (equation.m, builder.number_input("h", Role::Step));
    let x = builder.input("x", Storage::State(n, n), Role::Other);
    if let Some(check) = check {
        symmetry.guard_coefficients(&mut builder, (check, n), Id::ZERO);
    }
    let x = symmetry.checked_part(&mut builder, &x);
    let a = equation.coefficients.assemble(builder.graph, Id::ONE, &[]);
    let a = hamiltonian_part(builder.graph, &a).map(|entry| builder.graph.mul(h, entry));
    let [f, q] = [("f", n), ("q", 0)].map(|(name, col)| {
        let block = a.block((n, col), (n, n));
        builder.name(name, &block);
        builder.indexable(name, &block.into())
    });

    let (variances, square) = measure(&mut builder, [&f, &q, &x]);
    let (storage, shape) = (Storage::Matrix(n, n), (n, n));
    let u = if builder.is_looped() {
        builder.tabulate("u", (storage, true), |builder, i, j| builder.get(&x, i, j))
    } else {
        builder.store("u", storage, &x.entries)
    };
    let triangle = if builder.is_looped() {
        u.clone()
    } else {
        Matrix::from_fn(n, n, |i, j| u.entries[(i.min(j), i.max(j))]).into()
    };
    builder.repeat(Extent::Needed { measure: square, limits: limits(equation.precision) }, |builder, _| {
        let left = builder.passes_left();
        let weight = builder.graph.div(Id::ONE, left);
        let product = builder.sum("product", shape, None, vec![(Id::ONE, vec![f.clone(), triangle.clone()])]);
        let terms = [&product, &product.transposed(), &q].map(|term| (weight, vec![term.clone()]));
        let next = builder.sum(
            "next",
            shape,
            Some(Mirror::Symmetric),
            [&terms[..], &[(Id::ONE, vec![x.clone()])]].concat(),
        );
        builder.assign(&u, &next);
    });

    let (least, excess) = (builder.limit(Limit::Least), builder.graph.integer(LARGEST_EXCESS));
    builder.each(Place::At(n), |builder, i| {
        let (variance, own) = (builder.get(&variances, i, Place::At(0)), builder.get(&triangle, i, i));
        let size = builder.graph.size(own);
        let size = builder.graph.add(size, least);
        let most = builder.graph.mul(excess, size);
        builder.guard(Guard::Rounding, variance, most);
    });
    let z = symmetry.part(&mut builder, ("z", Storage::State(n, n)), &triangle);
    builder.guard_finite(&z, Id::ONE);
    let z = builder.stored_as("z", Storage::State(n, n), &z);
    builder.finish("step", &FORMULA, &[("z", z)])
}

/// The variances, and the square of the norm of the step's map in them. Its guards refuse a long step, and
/// an X or a Q whose diagonal does not tell its size.
fn measure(builder: &mut Builder<'_>, [f, q, x]: [&Array; 3]) -> (Array, Id) {
    let (n, first, least) = (x.shape().0, Place::At(0), builder.limit(Limit::Least));
    let ([feed, four, most, pairs], column) = (
        [FEED, 4, LARGEST_NORM.pow(2), (n * n) as i64].map(|number| builder.graph.integer(number)),
        (Storage::Matrix(n, 1), false),
    );
    let own = builder.tabulate("own", column, |builder, i, _| {
        let [x, q] = [x, q].map(|matrix| builder.get(matrix, i, i));
        let [x, q] = [x, q].map(|entry| builder.graph.size(entry));
        builder.graph.sum([x, q, least])
    });
    // Σⱼ fᵢⱼ·vⱼ·fᵢⱼ·unit, in an order that keeps each product in range.
    let inflow = |builder: &mut Builder<'_>, i, variances: &Array, unit| {
        let mut sum = builder.zeros("inflow", Storage::Number, false);
        builder.each(Place::At(n), |builder, j| {
            let (entry, variance) = (builder.get(f, i, j), builder.get(variances, j, first));
            let [left, right] = [variance, unit].map(|factor| builder.graph.mul(entry, factor));
            let term = builder.graph.mul(left, right);
            builder.accumulate(&mut sum, term);
        });
        sum.number()
    };
    let variances = builder.tabulate("variance", column, |builder, i, _| {
        let (inflow, own) = (inflow(builder, i, &own, Id::ONE), builder.get(&own, i, first));
        builder.graph.dot([(Id::ONE, own), (feed, inflow)])
    });
    let units = builder.tabulate("per_variance", column, |builder, i, _| {
        let variance = builder.get(&variances, i, first);
        builder.graph.div(Id::ONE, variance)
    });

    let [mut square, mut spread] =
        ["square", "spread"].map(|name| builder.zeros(name, Storage::Number, false));
    builder.each(Place::At(n), |builder, i| {
        let unit = builder.get(&units, i, first);
        let row = inflow(builder, i, &variances, unit);
        builder.accumulate(&mut square, row);
        builder.each(i, |builder, j| {
            for matrix in [x, q] {
                let entry = builder.get(matrix, i, j);
                let term = scaled_square(builder, entry, &units, [i, j]);
                builder.accumulate(&mut spread, term);
            }
        });
    });
    // F acts on both sides.
    let square = builder.graph.mul(four, square.number());
    builder.name_number(square, "squared_norm".to_owned());
    builder.guard(Guard::Rounding, square, most);
    builder.guard(Guard::Rounding, spread.number(), pairs);
    (variances, square)
}

/// For k = 1, 2, …, the square of the largest norm ν for which k terms are enough: νᵏ/(k + 1)! ≤ ε/2.
fn limits(precision: Precision) -> Vec<f64> {
    let rounding = if precision == Precision::Single { f32::EPSILON.into() } else { f64::EPSILON } / 2.0;
    let limit = |k: u32| (rounding * (1..=k + 1).map(f64::from).product::<f64>()).powf(2.0 / f64::from(k));
    // Three digits, rounded down, are the same on every machine.
    let rounded = |limit: f64| format!("{:.2e}", 0.99 * limit).parse().unwrap_or_default();
    (1..).map(limit).map(rounded).take_while(|&limit: &f64| limit < LARGEST_NORM.pow(2) as f64).collect()
}
