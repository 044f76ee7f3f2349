//! The closed step of an implicit table: so many rounds of Newton's iteration, with the Jacobian at the start.

use num_complex::Complex64;
use num_rational::BigRational;

use super::states::{Known, Step};
use super::{corrections, diagonal, distinct_diagonal, finish, residuals};
use crate::method::butcher::{Blocks, Table};
use crate::step::closed::{Array, Builder, Extent, Factors, Guard, Parts, Site, Storage};
use crate::step::elimination::Elimination;
use crate::step::{Argument, Line, Operation, number};
use crate::symbolic::{Graph, Id, Limit, Matrix, Place};

/// A longer step is left to the runtime's loops, which are quicker to compile.
const BUDGET: usize = 4000;
/// Elimination may take this many times an entry's own size from the diagonal.
const LARGEST_GROWTH: i64 = 256;
/// A pivot must be this many roundings of what was taken from it.
const LEAST_PIVOT: i64 = 1024;
/// A correction of this many roundings of the state is noise, and no sign of divergence.
const NOISE: i64 = 64;

/// The iteration for the stages of a table.
#[derive(Clone, Copy)]
pub struct Newton<'a> {
    pub table: &'a Table,
    /// How the stages are split, if they are coupled.
    pub blocks: Option<&'a Blocks>,
    pub jacobian: &'a Matrix,
    pub rounds: usize,
}

/// Writes the step, unless it would be too long.
pub fn implicit_step(site: &mut Site<'_>, newton: Newton<'_>) -> Option<()> {
    let (elimination, table) = (Elimination::new(site.graph, newton.jacobian)?, newton.table);
    let mut step = Step::new(site.builder(Some(BUDGET)), newton.jacobian.rows);
    let values: Vec<Complex64> = match newton.blocks {
        Some(blocks) => blocks.real.iter().map(Into::into).chain(blocks.complex.iter().copied()).collect(),
        None => distinct_diagonal(table).into_iter().map(Into::into).collect(),
    };
    let factors: Vec<_> =
        values.iter().map(|&value| newton.factors(&mut step, &elimination, value)).collect();
    let nodes: Vec<_> =
        table.c[table.kernel_stages()].iter().map(|c| number(step.builder.graph, c)).collect();
    let y = step.y.clone();
    let start = if table.starts_explicitly() { step.slope("k0", Id::ZERO, ("y", &y)) } else { y.clone() };
    let stages = Stages { newton, factors, nodes, start };

    let (z, slopes) = match newton.blocks {
        Some(blocks) => (stages.together(&mut step, blocks), Vec::new()),
        None => stages.in_turn(&mut step),
    };
    let (program, mut called) = (finish(step.builder.graph, table, step.h), Vec::new());
    let change = step.run(&program, |step, line, _| match &line.operation {
        Operation::Call { .. } => {
            called = stages.slopes(step, &z);
            y.clone()
        }
        Operation::Item(list, index) if list == "z" => z[*index].clone(),
        Operation::Item(list, index) if list == "hk" => slopes[*index].clone(),
        Operation::Item(_, index) => called[*index].clone(),
        _ => stages.start.clone(),
    });
    let next = step.combination("next", &[(Id::ONE, y), (Id::ONE, change[0].clone())]);
    let formula = [
        "The increments zᵢ = h·Σ aᵢⱼ·f(t + cⱼ·h, y + zⱼ) start at zero. With J the Jacobian at (t, y), each round of",
        "Newton's iteration solves (I − h·A⊗J)·Δz = h·(A⊗I)·f − z. The next state is y + h·Σ bᵢ·kᵢ.",
    ];
    let draft = step.finish(&formula, &next)?;
    site.closed.step = Some(site.closed.add(draft.routine));
    Some(())
}

impl Newton<'_> {
    /// Those of I − `value`·h·J, stored so that no round computes them again.
    fn factors<'e>(self, step: &mut Step<'_>, elimination: &'e Elimination, value: Complex64) -> Factors<'e> {
        let Step { builder, h, .. } = step;
        let [re, im] = [value.re, value.im].map(|part| {
            let part = builder.graph.number(BigRational::from_float(-part).unwrap_or_default());
            builder.graph.mul(part, *h)
        });
        let entry = |graph: &mut Graph, (i, j)| {
            let product = Parts(re, im).times(self.jacobian[(i, j)].into(), graph);
            if i == j { product.plus(Id::ONE.into(), graph) } else { product }
        };
        let mut factors = Factors::new(builder, elimination, entry, |builder, _, lost, [own, pivot]| {
            let (epsilon, largest) = (builder.limit(Limit::Epsilon), builder.limit(Limit::Largest));
            let graph = &mut *builder.graph;
            let ([growth, least], [own, pivot]) = (
                [LARGEST_GROWTH, LEAST_PIVOT].map(|factor| graph.integer(factor)),
                [own, pivot].map(|z| z.size(graph)),
            );
            let (most, rounding) = (graph.mul(growth, own), graph.mul(least, epsilon));
            let noise = graph.mul(rounding, lost);
            builder.guard(Guard::PoorPivot, lost, most);
            builder.guard(Guard::PoorPivot, noise, pivot);
            builder.guard(Guard::NotFinite, pivot, largest);
        });
        let parts =
            Matrix::column(factors.entries_mut().iter().flat_map(|&Parts(re, im)| [re, im]).collect());
        let stored = builder.store("factors", Storage::Matrix(parts.rows, 1), &parts).like(&parts);
        for (entry, parts) in factors.entries_mut().iter_mut().zip(stored.entries.entries.chunks(2)) {
            *entry = Parts(parts[0], parts[1]);
        }
        factors
    }
}

struct Stages<'a> {
    newton: Newton<'a>,
    /// Those for the real values come first.
    factors: Vec<Factors<'a>>,
    nodes: Vec<Id>,
    /// f at the start, if the table needs it.
    start: Array,
}

impl Stages<'_> {
    /// The increments of coupled stages.
    fn together(&self, step: &mut Step<'_>, blocks: &Blocks) -> Vec<Array> {
        let residuals = residuals(step.builder.graph, self.newton.table, step.h);
        let corrections = corrections(step.builder.graph, blocks);
        self.iterate(step, self.nodes.len(), |step, z| {
            let k = self.slopes(step, z);
            let r = step.run(&residuals, |_, line, _| match &line.operation {
                Operation::Item(list, index) if list == "k" => k[*index].clone(),
                Operation::Item(_, index) => z[*index].clone(),
                _ => self.start.clone(),
            });
            let mut pair = [r[0].clone(), r[0].clone()];
            step.run(&corrections, |step, line, known| match &line.operation {
                Operation::Item(list, index) if list == "r" => r[*index].clone(),
                Operation::Item(_, index) => pair[*index].clone(),
                _ => {
                    let (index, parts) = arguments(line, known);
                    let index = index[0] + if parts.len() == 2 { blocks.real.len() } else { 0 };
                    pair = self.solve(&mut step.builder, index, &parts);
                    pair[0].clone()
                }
            })
        })
    }

    /// The increments of stages that are solved one after another, and h times their slopes.
    fn in_turn(&self, step: &mut Step<'_>) -> (Vec<Array>, Vec<Array>) {
        let (table, mut increments, mut slopes) = (self.newton.table, Vec::new(), Vec::new());
        let (program, minus) = (diagonal(step.builder.graph, table), step.builder.graph.neg(Id::ONE));
        step.run(&program, |step, line, known| {
            let (indices, states) = arguments(line, known);
            let (stage, known, h) = (indices[0], &states[0], step.h);
            let (z, slope) = if let Some(&factors) = indices.get(1) {
                let diagonal = number(step.builder.graph, &table.a[stage][stage]);
                let (weight, inverse) =
                    (step.builder.graph.mul(diagonal, h), step.builder.graph.div(Id::ONE, diagonal));
                let z = self.iterate(step, 1, |step, z| {
                    let k = self.slope(step, stage, &z[0]);
                    let r = step
                        .combination("r", &[(Id::ONE, known.clone()), (minus, z[0].clone()), (weight, k)]);
                    vec![self.solve(&mut step.builder, factors, &[r])[0].clone()]
                });
                // By Alexander's (4.1). Calling f again would multiply the iteration's error by hJ.
                let terms = [(inverse, z[0].clone()), (step.builder.graph.neg(inverse), known.clone())];
                (z[0].clone(), step.combination(&line.name, &terms))
            } else {
                let k = if stage == 0 { self.start.clone() } else { self.slope(step, stage, known) };
                (known.clone(), step.combination(&line.name, &[(h, k)]))
            };
            increments.push(z);
            slopes.push(slope.clone());
            slope
        });
        (increments, slopes)
    }

    /// So many increments after all the rounds. The last correction may not be larger than the first.
    fn iterate(
        &self,
        step: &mut Step<'_>,
        count: usize,
        correct: impl Fn(&mut Step<'_>, &[Array]) -> Vec<Array>,
    ) -> Vec<Array> {
        let (rounds, length) = (self.newton.rounds, step.y.shape().0);
        let zeros = Array::from(Matrix::zeros(length, 1));
        if rounds == 1 {
            return correct(step, &vec![zeros; count]);
        }
        let z: Vec<_> = (1..=count)
            .map(|i| step.builder.store(&format!("z{i}"), Storage::State(length, 1), &zeros.entries))
            .collect();
        let mut norms =
            step.builder.store("corrections", Storage::Matrix(1, rounds), &Matrix::zeros(1, rounds));
        let (outer, round) = step.builder.open();
        let corrections = correct(step, &z);
        let corrections: Vec<_> = corrections
            .iter()
            .map(|dz| step.builder.stored_as("dz", Storage::State(length, 1), dz))
            .collect();
        let norm = largest(step.builder.graph, &corrections);
        step.builder.set(&mut norms, [Place::At(0), round], norm);
        for (z, dz) in z.iter().zip(corrections) {
            let sum = step.combination("", &[(Id::ONE, z.clone()), (Id::ONE, dz)]);
            step.builder.assign(z, &sum);
        }
        step.builder.close(outer, Extent::Fixed(rounds));

        let (epsilon, graph) = (step.builder.limit(Limit::Epsilon), &mut *step.builder.graph);
        let (noise, size) = (graph.integer(NOISE), largest(graph, std::slice::from_ref(&step.y)));
        let rounding = graph.mul(noise, epsilon);
        let most = graph.dot([(Id::ONE, norms.entries[(0, 0)]), (rounding, size)]);
        step.builder.guard(Guard::Diverged, norms.entries[(0, rounds - 1)], most);
        z
    }

    fn slopes(&self, step: &mut Step<'_>, z: &[Array]) -> Vec<Array> {
        z.iter().enumerate().map(|(stage, z)| self.slope(step, stage, z)).collect()
    }

    /// f at a stage with the increment `z`.
    fn slope(&self, step: &mut Step<'_>, stage: usize, z: &Array) -> Array {
        let name = format!("y{}", stage + 1);
        let state = step.combination(&name, &[(Id::ONE, step.y.clone()), (Id::ONE, z.clone())]);
        step.slope(&format!("k{}", stage + 1), self.nodes[stage], (&name, &state))
    }

    /// The parts of the solution by the factors with this `index`, for a right side of one part or two.
    fn solve(&self, builder: &mut Builder<'_>, index: usize, parts: &[Array]) -> [Array; 2] {
        let entry =
            |i| Parts(parts[0].entries[(i, 0)], parts.get(1).map_or(Id::ZERO, |im| im.entries[(i, 0)]));
        let x = self.factors[index].solve(builder, (0..parts[0].shape().0).map(entry).collect());
        let (re, im) = x.into_iter().map(|Parts(re, im)| (re, im)).unzip();
        [re, im].map(|part| Matrix::column(part).into())
    }
}

/// The indices and the states that a call takes.
fn arguments(line: &Line, known: &Known) -> (Vec<usize>, Vec<Array>) {
    let (mut indices, mut states) = (Vec::new(), Vec::new());
    if let Operation::Call { arguments, .. } = &line.operation {
        for argument in arguments {
            match argument {
                Argument::Index(index) => indices.push(*index),
                Argument::Value(value) => states.push(known[value].clone()),
                Argument::Weight(_) | Argument::List(_) => {}
            }
        }
    }
    (indices, states)
}

/// The largest sum over the `states` of the sizes of one entry.
fn largest(graph: &mut Graph, states: &[Array]) -> Id {
    let mut sum = |i| {
        let sizes: Vec<_> = states.iter().map(|state| graph.size(state.entries[(i, 0)])).collect();
        graph.sum(sizes)
    };
    let sums: Vec<_> = (0..states[0].shape().0).map(&mut sum).collect();
    sums.into_iter().reduce(|most, sum| graph.larger(most, sum)).unwrap_or(Id::ZERO)
}
