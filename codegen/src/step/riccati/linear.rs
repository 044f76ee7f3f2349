//! With no quadratic term, and a symmetric X, the two solves are Z = Φ·X·Φᵀ + W.
//!
//! K₂₂ is then −K₁₁ᵀ, so that only K₁₁ and K₂₁ are needed, and only one triangle of Z.

use super::blocks::Blocks;
use super::formula::formula;
use super::quadratic::LARGEST_CONDITION;
use super::symmetry::hamiltonian_part;
use super::tick::Parts;
use super::{Equation, Jets, Layout, Symmetry};
use crate::method::riccati::Descriptor;
use crate::step::Operation;
use crate::step::closed::{self, Array, Builder, Callee, Draft, Factors, Guard, Mirror, Role, Site, Storage};
use crate::step::elimination::Elimination;
use crate::symbolic::{Graph, Id, Matrix};

/// Straight-line code is taken up to this many operations, or up to the second number if loops would take
/// `LEAST_GAIN` times as many. Loops work on whole vector registers.
const BUDGETS: [usize; 2] = [1200, 8000];
const LEAST_GAIN: usize = 3;
/// The nodes that a try at straight-line code may make.
const MOST_NODES: usize = 24_000;
/// With more products than this, the blocks are taken from the formula for the whole of K.
const MOST_PRODUCTS: usize = 4;

const DESCRIPTION: &str =
    "A step of h from X. With no quadratic term, Li and Kahan's (3.12) is Z = Φ·X·Φᵀ + W.";
const TRANSITION: &str = "Φ = 2·(I − K₂₂)⁻¹ − I and W = 2·(I − K₂₂)⁻¹·K₂₁·(I − K₂₂)⁻ᵀ, where K₂₂ = −K₁₁ᵀ.";

pub fn parts(
    site: &mut Site<'_>,
    (equation, symmetry): (&Equation, &Symmetry),
    method: &Descriptor,
    (jets, whole): (Option<&Jets>, Callee),
) -> Parts {
    let blocks = blocks_of_k(site, equation, method, (jets, whole));
    let [k11, k21] = [0, 1].map(|index| blocks.results[index].entries.clone());
    let by_products = |site: &mut Site<'_>, budget| {
        let transition = transition(site.builder(budget), [&k11, &k21])?;
        let advance = congruence(
            site.builder(budget),
            symmetry,
            [0, 1].map(|index| &transition.results[index].entries),
        )?;
        Some(vec![transition, advance])
    };
    let looped = by_products(site, None).expect("loops have no budget");
    let mut drafts = equation.cheapest(site, looped, |site, budget| {
        let elimination = Elimination::new(site.graph, &k11.transposed());
        let by_factors = |is_upper| {
            Some(vec![by_factors(
                site.builder(budget),
                symmetry,
                ([&k11, &k21], elimination.as_ref()?),
                is_upper,
            )?])
        };
        let [upper, lower] = [true, false].map(by_factors);
        vec![by_products(site, budget), upper, lower]
    });
    let advance = site.closed.add(drafts.pop().expect("the last routine advances X").routine);
    let flow = [blocks].into_iter().chain(drafts).map(|draft| site.closed.add(draft.routine)).collect();
    Parts { flow, advance, is_assumed: true, description: DESCRIPTION }
}

impl Equation {
    /// The cheapest of the `unrolled` routines if that is worth its length, and else the `looped` ones.
    pub(super) fn cheapest(
        &self,
        site: &mut Site<'_>,
        looped: Vec<Draft>,
        unrolled: impl FnOnce(&mut Site<'_>, Option<usize>) -> Vec<Option<Vec<Draft>>>,
    ) -> Vec<Draft> {
        let operations = |site: &Site<'_>, drafts: &[Draft]| {
            drafts.iter().map(|draft| site.operations(draft)).sum::<usize>()
        };
        let (n, dense) = (self.m, operations(site, &looped));
        let entries = self.a.block((0, 0), (n, n)).entries.iter().filter(|&&entry| entry != Id::ZERO).count();
        let is_hopeless = dense > LEAST_GAIN * BUDGETS[0] && LEAST_GAIN * entries > 2 * n * n;
        let most = match self.layout {
            Layout::Looped => return looped,
            Layout::Automatic if is_hopeless => return looped,
            Layout::Automatic => (dense / LEAST_GAIN).clamp(BUDGETS[0], BUDGETS[1]),
            Layout::Unrolled => usize::MAX,
        };
        let drafts = unrolled(site, self.layout.budget(MOST_NODES)).into_iter().flatten();
        drafts
            .min_by_key(|drafts| operations(site, drafts))
            .filter(|drafts| operations(site, drafts) <= most)
            .unwrap_or(looped)
    }
}

/// The routine from the half step and the jets to K₁₁ and K₂₁.
fn blocks_of_k(
    site: &mut Site<'_>,
    equation: &Equation,
    method: &Descriptor,
    (jets, whole): (Option<&Jets>, Callee),
) -> Draft {
    let (n, count) = (equation.m, jets.map_or(1, |jets| jets.rows.len()));
    let (program, pattern) = (formula(site.graph, method, count, true).program, equation.powers_pattern());
    let products = |operation: &Operation| match operation {
        Operation::Sum(terms) => terms.iter().filter(|term| term.factors.len() > 1).count(),
        _ => 0,
    };
    let is_long =
        program.live_lines().map(|(_, line)| products(&line.operation)).sum::<usize>() > MOST_PRODUCTS;
    let write = |mut builder: Builder<'_>| {
        let (half, mu) = (builder.number_input("h", Role::Other), Jets::inputs(jets, &mut builder));
        let [k11, k21] = if builder.is_looped() && is_long {
            let k = builder.pass(whole, &[vec![half.into()], mu].concat()).remove(0);
            [("k11", 0), ("k21", n)].map(|(name, row)| {
                builder.sum(name, (n, n), None, vec![(Id::ONE, vec![k.block((row, 0), (n, n))])])
            })
        } else {
            let jets = equation
                .jets(&mut builder, half, &mu)
                .iter()
                .map(|jet| hamiltonian_part(builder.graph, jet).into())
                .collect();
            let mut blocks = Blocks::new(&program, jets, 2);
            [0, 1].map(|row| blocks.get(&mut builder, program.results[0][0], (row, 0)))
        };
        let [k11, k21] =
            [(k11, 0), (k21, n)].map(|(block, row)| block.like(&pattern.block((row, 0), (n, n))));
        builder.finish("blocks", &method.notation(count), &[("k11", k11), ("k21", k21)])
    };
    let looped = write(site.builder(None)).expect("loops have no budget");
    equation
        .cheapest(site, vec![looped], |site, budget| {
            vec![write(site.builder(budget)).map(|draft| vec![draft])]
        })
        .remove(0)
}

/// From K₁₁ and K₂₁ to Φᵀ and W. Loops can read a left factor transposed.
fn transition(mut builder: Builder<'_>, [k11, k21]: [&Matrix; 2]) -> Option<Draft> {
    let (shape, k11, k21) = (k11.shape(), builder.input_like("k11", k11), builder.input_like("k21", k21));
    let [two, minus, most] = [2, -1, LARGEST_CONDITION].map(|number| builder.graph.integer(number));
    let above = builder.sum("above", shape, None, vec![(Id::ONE, vec![k11.clone()]), (Id::ONE, Vec::new())]);
    let closed::Inverse { inverse, condition } = builder.inverse("inverse", &above, (&k11, true));
    builder.guard(Guard::PoorPivot, condition, most);
    let phi = builder.sum("phi_t", shape, None, vec![(two, vec![inverse.clone()]), (minus, Vec::new())]);
    let right = builder.sum("right", shape, None, vec![(Id::ONE, vec![k21, inverse.clone()])]);
    let w = builder.sum("w", shape, Some(Mirror::Symmetric), vec![(two, vec![inverse.transposed(), right])]);
    builder.finish("transition", &[TRANSITION], &[("phi_t", phi), ("w", w)])
}

fn congruence(mut builder: Builder<'_>, symmetry: &Symmetry, [phi, w]: [&Matrix; 2]) -> Option<Draft> {
    let (shape, phi, w) = (phi.shape(), builder.input_like("phi_t", phi), builder.input_like("w", w));
    let x = state(&mut builder, symmetry, shape.0);
    let right = builder.sum("right", shape, None, vec![(Id::ONE, vec![x, phi.clone()])]);
    let z = builder.sum(
        "z",
        shape,
        Some(Mirror::Symmetric),
        vec![(Id::ONE, vec![phi.transposed(), right]), (Id::ONE, vec![w])],
    );
    finish(builder, symmetry, &["Z = Φ·X·Φᵀ + W."], &z)
}

/// Φ fills in where the sparse factors of I − K₂₂ do not. One triangle of Z needs fewer of them than the other.
fn by_factors(
    mut builder: Builder<'_>,
    symmetry: &Symmetry,
    ([k11, k21], elimination): ([&Matrix; 2], &Elimination),
    is_upper: bool,
) -> Option<Draft> {
    let (n, k11, k21) = (k11.rows, builder.input_like("k11", k11), builder.input_like("k21", k21).entries);
    let x = state(&mut builder, symmetry, n);
    let [two, minus, most] = [2, -1, LARGEST_CONDITION].map(|number| builder.graph.integer(number));
    let entry = |graph: &mut Graph, (i, j)| {
        graph.add(if i == j { Id::ONE } else { Id::ZERO }, k11.entries[(j, i)]).into()
    };
    let factors = Factors::new(&mut builder, elimination, entry, |builder, row, lost, [own, pivot]| {
        let graph = &mut *builder.graph;
        let ([own, pivot], term) =
            ([own, pivot].map(|entry| entry.size(graph)), graph.size(k11.entries[(row, row)]));
        let (terms, [own, pivot]) =
            (graph.sum([Id::ONE, term, lost]), [own, pivot].map(|size| graph.mul(most, size)));
        builder.guard(Guard::PoorPivot, lost, own);
        builder.guard(Guard::PoorPivot, terms, pivot);
    });
    let solve = |builder: &mut Builder<'_>, right: &Matrix| {
        let column = |j| {
            let column = right.block((0, j), (n, 1)).entries.into_iter().map(Into::into).collect();
            if builder.is_exhausted() { column } else { factors.solve(builder, column) }
        };
        Matrix { entries: (0..n).flat_map(column).map(|closed::Parts(entry, _)| entry).collect(), ..*right }
    };

    let r = builder.sum("r", (n, n), None, vec![(Id::ONE, vec![x.clone()]), (minus, vec![x, k11.clone()])]);
    let k21 = Matrix::from_fn(n, n, |i, j| k21[(i.min(j), i.max(j))]);
    let right = r.entries.zip(&k21, |r, k| builder.graph.add(r, k));
    let y = solve(&mut builder, &right);
    builder.name("y", &y);
    let below = builder.sum("below", (n, n), None, vec![(two, vec![y.into()]), (minus, vec![r])]);
    let z = solve(&mut builder, &below.entries.transposed());
    let z = Matrix::from_fn(n, n, |i, j| if (i < j) == is_upper { z[(i, j)] } else { z[(j, i)] });
    let formula = [
        "Z = Φ·X·Φᵀ + W by the sparse factors of M = I − K₂₂, where K₂₂ = −K₁₁ᵀ:",
        "",
        "R = X·(I − K₁₁), Y = M⁻¹·(R + K₂₁) and Z = (2Y − R)·M⁻ᵀ.",
    ];
    finish(builder, symmetry, &formula, &z.into())
}

/// The last inputs of a routine that advances X, and the symmetric part of that.
fn state(builder: &mut Builder<'_>, symmetry: &Symmetry, n: usize) -> Array {
    builder.number_input("share", Role::Share);
    let x = builder.input("x", Storage::State(n, n), Role::Other);
    symmetry.checked_part(builder, &x)
}

fn finish(mut builder: Builder<'_>, symmetry: &Symmetry, formula: &[&str], z: &Array) -> Option<Draft> {
    let storage = Storage::State(z.shape().0, z.shape().0);
    let z = symmetry.part(&mut builder, ("z", storage), z);
    builder.guard_finite(&z, Id::ONE);
    let next = builder.stored_as("next", storage, &z);
    builder.finish("advance", formula, &[("next", next)])
}
