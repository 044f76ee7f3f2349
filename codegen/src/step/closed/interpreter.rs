//! Runs a closed program on real numbers, with nothing of the runtime.

use std::collections::HashMap;

use super::inverse::LARGEST_GROWTH;
use super::{
    Argument, Callee, Closed, Extent, Guard, Mirror, Recurrence, Role, Statement, Table, Variable, View,
};
use crate::symbolic::{Graph, Id, Limit, Place, Symbol, places};

/// Numbers row by row.
type Rows = Vec<Vec<f64>>;

pub struct Interpreter<'a> {
    pub closed: &'a Closed,
    pub graph: &'a Graph,
    /// The entries of f.
    pub function: &'a [Id],
    /// An entry of a leaf, at a time.
    pub leaf: &'a dyn Fn((usize, usize), f64) -> f64,
}

/// The state of one routine.
#[derive(Default)]
struct Frame {
    values: HashMap<Variable, Rows>,
    time: f64,
    state: Vec<f64>,
    /// The counter and the passes of each open loop.
    loops: Vec<(usize, usize)>,
}

impl Frame {
    fn index(&self, place: Place) -> usize {
        match place {
            Place::At(index) => index,
            Place::Counter(depth) => self.loops[depth].0,
        }
    }

    fn view(&self, View { variable, corner, shape, is_transposed }: View) -> Rows {
        let entry = |i: usize, j: usize| self.values[&variable][corner.0 + i][corner.1 + j];
        if is_transposed { table((shape.1, shape.0), |i, j| entry(j, i)) } else { table(shape, entry) }
    }
}

impl Interpreter<'_> {
    /// The entries of the state after a step of `h` from `x` at time `t`, if the program has a step.
    pub fn step(&self, t: f64, h: f64, x: &[f64]) -> Option<Result<Vec<f64>, Guard>> {
        let callee = self.closed.step?;
        let input = |&variable: &Variable| {
            let (rows, cols) = self.closed[variable].storage.shape();
            table((rows, cols), |i, j| match self.closed[variable].role {
                Role::Time => t,
                Role::Step => h,
                Role::End => t + h,
                Role::Share => 1.0,
                Role::State | Role::Other => x[i + j * rows],
            })
        };
        let inputs = self.closed.routine(callee)?.inputs.iter().map(input).collect();
        Some(self.call(callee, inputs).map(|results| by_columns(&results[0])))
    }

    fn call(&self, callee: Callee, arguments: Vec<Rows>) -> Result<Vec<Rows>, Guard> {
        let mut frame = Frame::default();
        let Some(routine) = self.closed.routine(callee) else {
            (frame.time, frame.state) = (arguments[0][0][0], by_columns(&arguments[1]));
            return Ok(vec![
                self.values(&frame, self.function).into_iter().map(|entry| vec![entry]).collect(),
            ]);
        };
        for (&input, value) in routine.inputs.iter().zip(arguments) {
            match self.closed[input].role {
                Role::Time => frame.time = value[0][0],
                Role::State => frame.state = by_columns(&value),
                _ => {}
            }
            frame.values.insert(input, value);
        }
        self.run(&mut frame, &routine.body)?;
        Ok(routine.results.iter().map(|result| frame.values[result].clone()).collect())
    }

    fn values(&self, frame: &Frame, roots: &[Id]) -> Vec<f64> {
        self.graph.evaluate(roots, |symbol| match symbol {
            Symbol::Time => frame.time,
            Symbol::State(entry) => frame.state[entry],
            Symbol::Leaf { leaf, entry } => (self.leaf)((leaf, entry), frame.time),
            Symbol::Entry { variable, row, col } => {
                frame.values[&Variable(variable)][frame.index(row)][frame.index(col)]
            }
            Symbol::PassesLeft(depth) => (frame.loops[depth].1 - frame.loops[depth].0) as f64,
            Symbol::Limit(Limit::Epsilon) => f64::EPSILON,
            Symbol::Limit(Limit::Least) => f64::MIN_POSITIVE,
            Symbol::Limit(Limit::Largest) => f64::MAX,
            Symbol::Origin(_) | Symbol::Input(_) => unreachable!("a closed program has only typed inputs"),
        })
    }

    fn run(&self, frame: &mut Frame, body: &[Statement]) -> Result<(), Guard> {
        for statement in body {
            let numbers = self.values(frame, &statement.expressions());
            let shape = |variable: &Variable| self.closed[*variable].storage.shape();
            let values = match statement {
                Statement::Set(_, entries) => {
                    vec![table(entries.shape(), |i, j| numbers[i + j * entries.rows])]
                }
                Statement::Copy(_, source) => vec![frame.values[source].clone()],
                Statement::Store(target, [row, col], _) => {
                    let mut rows = frame.values[target].clone();
                    rows[frame.index(*row)][frame.index(*col)] = numbers[0];
                    vec![rows]
                }
                Statement::Sum(target, terms) => {
                    let product = |factors: &[View]| {
                        factors.iter().map(|&view| frame.view(view)).reduce(|a, b| times(&a, &b))
                    };
                    let terms = terms
                        .iter()
                        .map(|(_, factors)| product(factors).unwrap_or_else(|| identity(shape(target).0)));
                    vec![combination(shape(target), numbers.into_iter().zip(terms))]
                }
                Statement::Guard(..) if numbers[0] <= numbers[1] => Vec::new(),
                Statement::Guard(guard, _) => return Err(*guard),
                Statement::Loop(extent, inner) => {
                    let passes = match extent {
                        Extent::Fixed(count) => *count,
                        Extent::State => self.function.len(),
                        Extent::Below(depth) => frame.loops[*depth].0,
                        Extent::Needed { limits, .. } => {
                            1 + limits.iter().filter(|&&limit| numbers[0] > limit).count()
                        }
                        Extent::If(_) => usize::from(numbers[0] <= numbers[1]),
                    };
                    for counter in 0..passes {
                        frame.loops.push((counter, passes));
                        self.run(frame, inner)?;
                        frame.loops.pop();
                    }
                    Vec::new()
                }
                Statement::Invert { matrix, terms, .. } => {
                    invert(&frame.values[matrix], &frame.values[terms][0])?
                }
                Statement::Table(target, table) => vec![tabulated(shape(target).0, table, &numbers)],
                Statement::Recurrence(_, recurrence) => vec![self.series(frame, recurrence, numbers[0])],
                Statement::Call { callee, arguments, .. } => {
                    let mut numbers = numbers.into_iter();
                    let value = |argument: &Argument| match argument {
                        Argument::Number(_) => vec![numbers.next().into_iter().collect()],
                        Argument::Variable(variable) => frame.values[variable].clone(),
                    };
                    self.call(*callee, arguments.iter().map(value).collect())?
                }
            };
            frame.values.extend(statement.targets().into_iter().zip(values));
        }
        Ok(())
    }

    fn series(
        &self,
        frame: &Frame,
        Recurrence { coefficients, jets, terms, .. }: &Recurrence,
        half: f64,
    ) -> Rows {
        let side = (coefficients.size(), coefficients.size());
        let factors =
            self.values(frame, &coefficients.entries.iter().map(|entry| entry.factor).collect::<Vec<_>>());
        let jet = |j: usize| {
            let mut a = table(side, |_, _| 0.0);
            for (entry, factor) in coefficients.entries.iter().zip(&factors) {
                let steady = if j == 0 { half } else { 0.0 };
                a[entry.row][entry.col] +=
                    factor * entry.mu.map_or(steady, |mu| frame.values[&jets[j]][0][mu]);
            }
            a
        };
        let (jets, mut u): (Vec<Rows>, _) =
            ((0..jets.len().max(1)).map(jet).collect(), vec![identity(side.0)]);
        for k in 1..2 * terms {
            let products = jets.iter().zip(u.iter().rev()).map(|(jet, u)| (1.0 / k as f64, times(jet, u)));
            u.push(combination(side, products));
        }
        let mut series: Vec<Rows> = Vec::new();
        for l in 0..*terms {
            let taken = (0..l).map(|j| (-1.0, times(&series[j], &u[2 * (l - j)])));
            series.push(combination(side, taken.chain([(1.0, u[2 * l + 1].clone())])));
        }
        combination(side, series.into_iter().map(|term| (1.0, term)))
    }
}

fn table((rows, cols): (usize, usize), entry: impl Fn(usize, usize) -> f64) -> Rows {
    (0..rows).map(|i| (0..cols).map(|j| entry(i, j)).collect()).collect()
}

fn identity(size: usize) -> Rows {
    table((size, size), |i, j| f64::from(i == j))
}

fn by_columns(rows: &Rows) -> Vec<f64> {
    places(rows[0].len(), rows.len()).map(|(j, i)| rows[i][j]).collect()
}

fn times(a: &Rows, b: &Rows) -> Rows {
    table((a.len(), b[0].len()), |i, j| a[i].iter().zip(b).map(|(entry, row)| entry * row[j]).sum())
}

fn combination(shape: (usize, usize), terms: impl Iterator<Item = (f64, Rows)>) -> Rows {
    terms.fold(table(shape, |_, _| 0.0), |sum, (weight, term)| {
        table(shape, |i, j| sum[i][j] + weight * term[i][j])
    })
}

/// `numbers` are the products, and then the weights.
fn tabulated(size: usize, Table { products, terms, is_hamiltonian }: &Table, numbers: &[f64]) -> Rows {
    let mut sum = table((size, size), |_, _| 0.0);
    for (row, weight) in terms.iter().flatten().zip(&numbers[products.len()..]) {
        sum[row.place.0][row.place.1] += weight * numbers[row.product];
    }
    table((size, size), |i, j| match Mirror::Hamiltonian.image((i, j), size) {
        (image, flips) if *is_hamiltonian && image < (i, j) => {
            sum[image.0][image.1] * if flips { -1.0 } else { 1.0 }
        }
        _ => sum[i][j],
    })
}

/// The inverse and the condition number.
fn invert(a: &Rows, terms: &[f64]) -> Result<Vec<Rows>, Guard> {
    let (mut inverse, mut pivots) = (a.clone(), Vec::new());
    for k in 0..a.len() {
        let pivot = std::mem::replace(&mut inverse[k][k], 1.0);
        inverse[k].iter_mut().for_each(|entry| *entry /= pivot);
        let above = inverse[k].clone();
        for (_, row) in inverse.iter_mut().enumerate().filter(|&(i, _)| i != k) {
            let multiplier = std::mem::take(&mut row[k]);
            row.iter_mut().zip(&above).for_each(|(entry, above)| *entry -= multiplier * above);
        }
        pivots.push(pivot.abs());
    }
    let loss = |k: usize| a[k][k].abs().max(terms[k]) * pivots[k].recip().max(inverse[k][k].abs());
    let condition = (0..a.len()).map(loss).fold(1.0, f64::max);
    let is_stable = (0..a.len()).all(|k| pivots[k] <= LARGEST_GROWTH as f64 * a[k][k].abs());
    if is_stable && condition.powi(3) * f64::EPSILON <= 1.0 {
        Ok(vec![inverse, vec![vec![condition]]])
    } else {
        Err(Guard::PoorPivot)
    }
}
