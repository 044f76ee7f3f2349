//! The routine for a method's formula, in the layout that suits the equation.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use num_traits::{Signed, ToPrimitive};

use super::blocks::Blocks;
use super::formula::{Formula, formula};
use super::{Equation, Involution, Jets, Layout};
use crate::method::riccati::{Descriptor, Form};
use crate::model::Precision;
use crate::step::closed::{
    Array, Builder, Callee, Draft, Mirror, Recurrence, Role, Site, Statement, Storage, Table, TableRow,
};
use crate::step::{Cost, Polynomials};
use crate::symbolic::{Id, Matrix, places};

/// The most operations that are unrolled on request.
pub const MOST_UNROLLED: usize = 40_000;
/// Products of matrices are unrolled up to this many operations.
const BUDGET: usize = 700;
/// A series that is multiplied out is unrolled up to this many. `f32` is taken to mean that flash is scarce.
const EXPANDED_BUDGET: usize = 3000;
const SINGLE_EXPANDED_BUDGET: usize = 1600;
/// The most nodes that multiplying out may start from, and the most terms and nodes that it may make.
const EXPANSION_LIMITS: [usize; 3] = [30_000, 150_000, 6000];
/// A higher power of a parameter could overflow where its product with the step does not.
const HIGHEST_HOISTED_ORDER: usize = 10;
/// The work of `new` is taken to serve this many steps: one in a control loop, and many in a solve.
const STEPS_FOR_NEW: usize = 4;
/// Multiplying out may add this many operations to `new`, or the second number if fixed steps gain nothing by them.
const MOST_HOISTED: [usize; 2] = [1200, 64];
/// Blocks of these sides fill vector registers, and have few enough entries to be written one by one.
const BLOCK_SIDES: RangeInclusive<usize> = 4..=6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Unrolled,
    /// A loop over a table of the terms, multiplied out.
    Table,
    /// Loops for each product of matrices.
    Products,
    /// The recurrence for the propagator, which takes every order alike.
    Recurrence {
        is_sparse: bool,
    },
}

/// A method's formula for an equation.
pub struct Series {
    pub jets: Option<Jets>,
    /// It takes the half step and the jets, and gives the odd part and any even part. The recurrence has
    /// a routine only for the series form.
    pub callee: Option<Callee>,
    pub shape: Shape,
    pub cost: Cost,
}

struct Writer<'a> {
    equation: &'a Equation,
    method: &'a Descriptor,
    jets: Option<&'a Jets>,
    formula: Formula,
    is_hamiltonian: bool,
    most_hoisted: usize,
}

/// For each term of the series and each of its entries, the coefficients and the products that sum to it.
type Expanded = Vec<Vec<Vec<(Id, Id)>>>;

impl Series {
    /// `is_fixed` tells whether the method is that of fixed steps. It fails with a leaf whose derivative it needs.
    pub fn new(
        site: &mut Site<'_>,
        equation: &Equation,
        method: &Descriptor,
        is_fixed: bool,
    ) -> Result<Self, Id> {
        let jets = Jets::new(site, equation, method)?;
        let is_hamiltonian = equation.symmetry.as_ref().is_some_and(|symmetry| {
            symmetry.involution == Involution::Transpose && symmetry.unproven.is_none()
        });
        let count = jets.as_ref().map_or(0, |jets| jets.rows.len());
        let formula = formula(site.graph, method, count.max(1), is_hamiltonian);
        let is_in_tick = is_fixed && (method.form != Form::Series || equation.lyapunov_symmetry().is_none());
        let most_hoisted = MOST_HOISTED[usize::from(!is_in_tick)];
        let writer = Writer { equation, method, jets: jets.as_ref(), formula, is_hamiltonian, most_hoisted };
        if let Some((draft, shape)) = writer.choose(site) {
            let cost = site.closed.cost(site.graph, &draft.routine, Default::default());
            return Ok(Self { callee: Some(site.share(draft)), jets, shape, cost });
        }

        let coefficients = &equation.coefficients;
        let is_sparse = coefficients.is_sparse(jets.as_ref().is_some_and(Jets::is_sampled));
        let (mut cost, mut callee) = (coefficients.recurrence_cost(method.degree(), count, is_sparse), None);
        if method.form == Form::Series {
            let draft = site.unrolled(|builder| writer.by_recurrence(builder, is_sparse));
            (cost, callee) =
                (cost + coefficients.division_cost(method.order / 2), Some(site.closed.add(draft.routine)));
        }
        Ok(Self { jets, callee, shape: Shape::Recurrence { is_sparse }, cost })
    }
}

impl Writer<'_> {
    /// The cheapest straight-line code that is short enough, and else loops, if the formula has few enough words.
    fn choose(&self, site: &mut Site<'_>) -> Option<(Draft, Shape)> {
        let (Equation { coefficients, layout, precision, .. }, method) = (self.equation, self.method);
        let has_words = method.form == Form::Series && method.words(self.jet_count()).is_some();
        let may_expand = has_words
            && coefficients.has_single_terms()
            && 4 * coefficients.mu.len() <= coefficients.size() + 4;
        let budget = if *precision == Precision::Single { SINGLE_EXPANDED_BUDGET } else { EXPANDED_BUDGET };

        // Dead entries and the inputs take nodes too.
        let products =
            layout.budget(2 * BUDGET).and_then(|nodes| self.by_products(site.builder(Some(nodes))));
        let expanded =
            may_expand.then(|| self.multiplied_out(site.builder(Some(usize::MAX)), false)).flatten();
        let can_tabulate = expanded.is_some();
        let affordable =
            [(products, BUDGET), (expanded, budget)].into_iter().filter_map(|(draft, budget)| {
                let (draft, budget) = (draft?, layout.budget(budget)?);
                let roots: Vec<_> = draft.routine.body.iter().flat_map(Statement::expressions).collect();
                let operations = site.operations(&draft);
                (operations <= budget)
                    .then(|| (operations + Cost::hoisted(site.graph, &roots) / STEPS_FOR_NEW, draft))
            });
        match affordable.min_by_key(|(operations, _)| *operations) {
            Some((_, draft)) => Some((draft, Shape::Unrolled)),
            None if can_tabulate => {
                Some((self.multiplied_out(site.builder(Some(usize::MAX)), true)?, Shape::Table))
            }
            None if has_words => {
                let drafts = [self.by_products(site.builder(None)), self.by_blocks(site.builder(None))];
                Some((
                    drafts.into_iter().flatten().min_by_key(|draft| site.operations(draft))?,
                    Shape::Products,
                ))
            }
            None => None,
        }
    }

    fn jet_count(&self) -> usize {
        self.jets.map_or(1, |jets| jets.rows.len())
    }

    fn inputs(&self, builder: &mut Builder<'_>) -> (Id, Vec<Array>) {
        (builder.number_input("h", Role::Other), Jets::inputs(self.jets, builder))
    }

    fn by_products(&self, mut builder: Builder<'_>) -> Option<Draft> {
        let (Equation { matrix, a, .. }, (half, mu)) = (self.equation, self.inputs(&mut builder));
        let jets = if !builder.is_looped() {
            self.equation.jets(&mut builder, half, &mu).into_iter().map(Array::from).collect()
        } else if mu.is_empty() {
            let whole = builder.call(*matrix, &[], &["a"]);
            vec![builder.sum("a0", a.shape(), None, vec![(half, whole)])]
        } else {
            let jet = |(j, row): (usize, &Array)| {
                let weight = if j == 0 { half } else { Id::ZERO };
                builder.call(*matrix, &[&weight.into(), row], &[&format!("a{j}")]).remove(0)
            };
            mu.iter().enumerate().map(jet).collect()
        };
        self.finish(builder, Blocks::new(&self.formula.program, jets, 1))
    }

    /// Products of the four blocks, which leave out the blocks that are zero, or the images of others.
    fn by_blocks(&self, mut builder: Builder<'_>) -> Option<Draft> {
        let Equation { m, layout, .. } = *self.equation;
        (m == self.equation.n() && BLOCK_SIDES.contains(&m) && layout != Layout::Looped).then_some(())?;
        let (half, mu) = self.inputs(&mut builder);
        let jets = self.equation.jets(&mut builder, half, &mu).into_iter().map(Array::from).collect();
        self.finish(builder, Blocks::new(&self.formula.program, jets, 2))
    }

    fn finish(&self, mut builder: Builder<'_>, mut lines: Blocks<'_>) -> Option<Draft> {
        let results = &self.formula.program.results[0];
        let mut results: Vec<_> = results.iter().map(|&value| lines.whole(&mut builder, value)).collect();
        let last = results.remove(1);
        builder.estimate(&last);
        let names = if results.len() == 1 { ["k", ""] } else { ["odd", "even"] };
        builder.finish(
            "formula",
            &self.method.notation(self.jet_count()),
            &names.into_iter().zip(results).collect::<Vec<_>>(),
        )
    }

    /// The series as sums of coefficients times products of the jets, unless that is too long.
    fn multiplied_out(&self, mut builder: Builder<'_>, as_table: bool) -> Option<Draft> {
        let (half, mu) = self.inputs(&mut builder);
        let jets: Vec<_> = self.equation.jets(&mut builder, half, &mu).into_iter().map(Array::from).collect();
        let (Formula { program, terms }, size) = (&self.formula, self.equation.a.rows);
        let mut lines = Blocks::new(program, jets.clone(), 1);
        let entries = builder.on_trial(EXPANSION_LIMITS[0], |builder| {
            terms.iter().map(|&term| lines.get(builder, term, (0, 0)).entries).collect::<Vec<_>>()
        })?;

        let mut polynomials = Polynomials::new(builder.graph, EXPANSION_LIMITS[1], EXPANSION_LIMITS[2]);
        let mut of_term = |term: &Matrix| {
            term.entries.iter().map(|&entry| polynomials.terms(builder.graph, entry)).collect()
        };
        let sums: Expanded = entries.iter().map(&mut of_term).collect::<Option<_>>()?;
        self.are_fit(&builder, &sums).then_some(())?;
        let mut names = HashMap::from([(half, "h".to_owned())]);
        for (j, row) in mu.iter().enumerate() {
            names.extend(row.entries.entries.iter().enumerate().map(|(r, &jet)| (jet, format!("mu{r}d{j}"))));
        }
        for (product, name) in polynomials.names(builder.graph, |factor| names[&factor].clone()) {
            builder.name_number(product, name);
        }

        if as_table {
            let (variable, k) = builder.declare("k", Storage::Matrix(size, size), true, Role::Other);
            builder.room_for_estimate(size);
            builder.push(Statement::Table(variable, self.table(&sums)));
            return builder.finish("formula", &self.method.notation(self.jet_count()), &[("k", k)]);
        }
        let mut lines = Blocks::new(program, jets, 1);
        for (&term, sums) in terms.iter().zip(&sums) {
            let entries = sums.iter().map(|sum| builder.graph.dot(sum.iter().rev().copied())).collect();
            let matrix = Matrix { rows: size, cols: size, entries };
            builder.name(&program[term].name, &matrix);
            lines.replace(term, matrix.into());
        }
        self.finish(builder, lines)
    }

    /// Whether the coefficients take `new` little work, and none could overflow or underflow.
    fn are_fit(&self, builder: &Builder<'_>, sums: &Expanded) -> bool {
        let is_double = self.equation.precision == Precision::Double;
        let range = if is_double { 1e-150..1e150 } else { 1e-18..1e18 };
        let mut coefficients: Vec<Id> = sums.iter().flatten().flatten().map(|term| term.0).collect();
        coefficients.sort_unstable();
        coefficients.dedup();
        let hoisted = |roots: &[Id]| Cost::hoisted(builder.graph, roots);
        let own = hoisted(&[&coefficients[..], &self.equation.a.entries].concat())
            - hoisted(&self.equation.a.entries);
        (own <= self.most_hoisted || self.equation.layout == Layout::Unrolled)
            && coefficients.into_iter().all(|coefficient| match builder.graph.as_number(coefficient) {
                Some(number) => number.abs().to_f64().is_some_and(|size| range.contains(&size)),
                None => is_double && self.method.order <= HIGHEST_HOISTED_ORDER,
            })
    }

    fn table(&self, sums: &Expanded) -> Table {
        let (size, is_hamiltonian) = (self.equation.a.rows, self.is_hamiltonian);
        let mut products: Vec<Id> = sums.iter().flatten().flatten().map(|term| term.1).collect();
        products.sort_unstable();
        products.dedup();
        let rows_of = |sums: &Vec<Vec<(Id, Id)>>| {
            let mut rows = Vec::new();
            for place in places(size, size)
                .filter(|&place| !is_hamiltonian || place <= Mirror::Hamiltonian.image(place, size).0)
            {
                let row = |&(weight, product): &(Id, Id)| TableRow {
                    product: products.partition_point(|&other| other < product),
                    place,
                    weight,
                };
                rows.extend(sums[place.0 + place.1 * size].iter().map(row));
            }
            // Neighbours in a table then add to different entries, and need not wait for each other.
            rows.sort_unstable();
            rows
        };
        Table { terms: sums.iter().map(rows_of).collect(), products, is_hamiltonian }
    }

    fn by_recurrence(&self, mut builder: Builder<'_>, is_sparse: bool) -> Option<Draft> {
        let (Equation { coefficients, matrix, a, .. }, (half, mu)) =
            (self.equation, self.inputs(&mut builder));
        let jets = mu.iter().map(|row| builder.variable_of("mu", row)).collect();
        let (variable, k) = builder.declare("k", Storage::Matrix(a.rows, a.rows), true, Role::Other);
        let (coefficients, terms) = (coefficients.clone(), self.method.order / 2);
        builder.push(Statement::Recurrence(
            variable,
            Recurrence { coefficients, matrix: *matrix, is_sparse, half, jets, terms },
        ));
        builder.finish("formula", &self.method.notation(self.jet_count()), &[("k", k)])
    }
}
