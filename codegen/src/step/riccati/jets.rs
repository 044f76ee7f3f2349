//! The jets hʲ⁺¹·μ⁽ʲ⁾/j! of the functions of time in A, at the middle of a step of 2h.

use super::equation::{row_in_time, unknown};
use super::{Coefficients, Equation};
use crate::method::precise::Precise;
use crate::method::riccati::{Descriptor, Stencil};
use crate::step::closed::{Array, Builder, Callee, Draft, Role, Site};
use crate::step::number;
use crate::symbolic::{Direction, Graph, Id, Matrix, Node, Taylor};

/// Past about this many operations for the derivatives, samples are quicker to compile and to run.
const MOST_OPERATIONS: usize = 6000;
/// The sums of samples are unrolled up to this many nodes.
const BUDGET: usize = 600;
const DESCRIPTION: &str = "The jets hʲ⁺¹·μ⁽ʲ⁾/j! of the functions of time, for a step of 2h about t.";

pub struct Jets {
    /// It takes the middle of the step and the half step. One that samples takes the two ends as well.
    pub callee: Callee,
    /// The pattern of each jet.
    pub rows: Vec<Matrix>,
    pub source: Source,
}

pub enum Source {
    Symbolic,
    /// Samples inside the step.
    Gauss(Stencil),
    /// Samples that equal steps share, and for some methods those of the routine for the slopes.
    Differences(Stencil, Option<(Stencil, Callee)>),
}

/// Whether `count` jets can be had, and cheaply, without sampling.
pub fn are_symbolic(graph: &Graph, coefficients: &Coefficients, count: usize) -> bool {
    let convolves = |&id: &Id| match graph.node(id) {
        Node::Mul(a, b) => graph.dependence(a).time && graph.dependence(b).time,
        Node::Div(_, b) => graph.dependence(b).time,
        Node::Call(..) | Node::Pow(..) | Node::Hypot(..) => true,
        _ => false,
    };
    let nodes = varying(graph, &coefficients.mu);
    let operations = count * (nodes.len() + count * nodes.iter().filter(|id| convolves(id)).count());
    operations <= MOST_OPERATIONS && !nodes.iter().any(|&id| graph.is_leaf(id))
}

/// The parts of `roots` that depend on time.
pub fn varying(graph: &Graph, roots: &[Id]) -> Vec<Id> {
    let mut nodes = graph.reachable_until(roots, |id| !graph.dependence(id).time);
    nodes.retain(|&id| graph.dependence(id).time);
    nodes
}

impl Jets {
    /// A constant A has none. It fails with a leaf whose derivative the method needs.
    pub fn new(site: &mut Site<'_>, equation: &Equation, method: &Descriptor) -> Result<Option<Self>, Id> {
        let (Some(mu), functions) = (equation.mu, &equation.coefficients.mu) else { return Ok(None) };
        let source = match &method.differences {
            Some(differences) => {
                let slopes = differences.slopes().map(|stencil| {
                    let row =
                        Matrix::column(site.graph.derivatives(functions, Direction::Time)?).transposed();
                    Ok((
                        stencil,
                        row_in_time(site, "slopes", "The derivatives of the functions of time in A.", &row),
                    ))
                });
                Source::Differences(differences.values(), slopes.transpose()?)
            }
            None if are_symbolic(site.graph, &equation.coefficients, method.degree()) => Source::Symbolic,
            None => Source::Gauss(Stencil::gauss(method.order / 2)),
        };
        let (stencil, slopes) = match &source {
            Source::Symbolic => {
                let draft = site.unrolled(|builder| symbolic(builder, functions, method.degree()));
                let rows = draft.results.iter().map(|row| row.entries.clone()).collect();
                return Ok(Some(Self { callee: site.share(draft), rows, source }));
            }
            Source::Gauss(stencil) => (stencil, None),
            Source::Differences(stencil, slopes) => (stencil, slopes.as_ref()),
        };
        let (draft, _) =
            site.fitted(equation.layout.budget(BUDGET), |builder| sampled(builder, (stencil, mu), slopes));
        let rows = vec![unknown(&Matrix::zeros(1, functions.len())); stencil.weights.len()];
        Ok(Some(Self { callee: site.closed.add(draft.routine), rows, source }))
    }

    pub fn is_sampled(&self) -> bool {
        !matches!(self.source, Source::Symbolic)
    }

    /// The jets as inputs of a routine.
    pub(super) fn inputs(jets: Option<&Self>, builder: &mut Builder<'_>) -> Vec<Array> {
        let rows = jets.iter().flat_map(|jets| &jets.rows);
        rows.enumerate().map(|(j, row)| builder.input_like(&format!("mu{j}"), row)).collect()
    }
}

fn symbolic(mut builder: Builder<'_>, functions: &[Id], count: usize) -> Option<Draft> {
    builder.number_input("t", Role::Time);
    let half = builder.number_input("h", Role::Other);
    let mut taylor = Taylor::new(half);
    let mut jet = |j, mu| {
        let coefficient = taylor.coefficient(builder.graph, mu, j);
        builder.graph.mul(half, coefficient)
    };
    let mut rows: Vec<_> =
        (0..count).map(|j| Matrix::from_fn(1, functions.len(), |_, r| jet(j, functions[r]))).collect();
    while rows.len() > 1 && rows.last().is_some_and(Matrix::is_zero) {
        rows.pop();
    }
    finish(builder, rows.into_iter().map(Array::from).collect())
}

fn sampled(
    mut builder: Builder<'_>,
    values: (&Stencil, Callee),
    slopes: Option<&(Stencil, Callee)>,
) -> Option<Draft> {
    let [t, half, start, end] =
        ["t", "h", "start", "end"].map(|name| builder.number_input(name, Role::Other));
    let (square, minus) = (builder.graph.mul(half, half), builder.graph.neg(Id::ONE));
    let mut terms = vec![Vec::new(); values.0.weights.len()];
    for ((stencil, callee), unit) in
        [Some((values, half)), slopes.map(|(stencil, callee)| ((stencil, *callee), square))]
            .into_iter()
            .flatten()
    {
        let mut first: Option<Array> = None;
        for (index, node) in stencil.nodes.iter().enumerate() {
            let time = match number(builder.graph, node) {
                Id::ONE => end,
                node if node == minus => start,
                node => builder.graph.dot([(Id::ONE, t), (node, half)]),
            };
            // Differences from the first sample leave a constant function no jets but its value.
            let sample = builder.call(callee, &[&time.into()], &["sample"]).remove(0);
            let sample = match &first {
                Some(first) => builder.sum(
                    "difference",
                    sample.shape(),
                    None,
                    vec![(Id::ONE, vec![sample]), (minus, vec![first.clone()])],
                ),
                None => first.insert(sample).clone(),
            };
            for (terms, weights) in terms.iter_mut().zip(&stencil.weights) {
                let weight = if index == 0 {
                    weights.iter().cloned().sum::<Precise>()
                } else {
                    weights[index].clone()
                };
                let weight = if weight.is_negligible() { Id::ZERO } else { number(builder.graph, &weight) };
                terms.push((builder.graph.mul(weight, unit), vec![sample.clone()]));
            }
        }
    }
    let rows =
        terms.into_iter().map(|terms| builder.sum("jet", terms[0].1[0].shape(), None, terms)).collect();
    finish(builder, rows)
}

fn finish(builder: Builder<'_>, rows: Vec<Array>) -> Option<Draft> {
    let names: Vec<_> = (0..rows.len()).map(|j| format!("mu{j}")).collect();
    builder.finish("jets", &[DESCRIPTION], &names.iter().map(String::as_str).zip(rows).collect::<Vec<_>>())
}
