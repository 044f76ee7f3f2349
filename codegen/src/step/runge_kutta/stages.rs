//! The stages of a Butcher table. Stage i has the slope kᵢ, and the increment zᵢ = Yᵢ − y if it is implicit.

use crate::method::butcher::{Blocks, Structure, Table};
use crate::method::linear::{self, Rows};
use crate::method::precise::{Precise, floats};
use crate::step::{Argument, Kind::Vector, Operation, Program, Term, Value, number, weighted};
use crate::symbolic::{Graph, Id};

/// From `y` and `k1`, by calls of `f`. The results are the end of the step, and the slopes.
pub fn explicit(graph: &mut Graph, table: &Table, h: Id) -> Program {
    let mut program = Program::default();
    let (y, mut k) = (program.given("y", Vector), vec![program.given("k1", Vector)]);
    let mut stage = y;
    for i in 1..table.stages() {
        // All else can be summed while the latest slope is still being computed.
        let mut terms = weighted(graph, h, &table.a[i], &k);
        terms.insert(i - 1, Term::of([y]));
        stage = program.sum(format!("y{}", i + 1), Vector, terms);
        let arguments = [Argument::Weight(number(graph, &table.c[i])), Argument::Value(stage)];
        k.push(program.call(format!("k{}", i + 1), Vector, "f", arguments));
    }
    let end = if table.b == table.a[table.stages() - 1] {
        stage
    } else {
        program.sum("end", Vector, weighted(graph, h, &table.b, &k).into_iter().chain([Term::of([y])]))
    };
    program.returning([vec![end], k])
}

/// The sum of the `list` with each row of weights. The results are named from `name`1 up.
pub fn mixture(graph: &mut Graph, name: &str, rows: &Rows, (list, count): (&str, usize)) -> Program {
    let mut program = Program::default();
    let vectors = program.vectors(list, count);
    let sums = mix(graph, &mut program, name, rows, &vectors);
    program.returning([sums])
}

fn mix(graph: &mut Graph, program: &mut Program, name: &str, rows: &Rows, vectors: &[Value]) -> Vec<Value> {
    let sum = |(row, i): (&Vec<Precise>, usize)| {
        program.sum(format!("{name}{i}"), Vector, weighted(graph, Id::ONE, row, vectors))
    };
    rows.iter().zip(1..).map(sum).collect()
}

/// The entries on the diagonal of a diagonally implicit table, each once. A positive one comes first.
pub fn distinct_diagonal(table: &Table) -> Vec<f64> {
    let mut values: Vec<f64> = table.a.iter().enumerate().map(|(i, row)| row[i].to_f64()).collect();
    values.retain(|&value| value != 0.0);
    values.sort_by(|a, b| b.total_cmp(a));
    values.dedup();
    values
}

/// Each stage in turn solves zᵢ = knownᵢ + aᵢᵢ·hkᵢ. Equal entries on the diagonal share their factors.
pub fn diagonal(graph: &mut Graph, table: &Table) -> Program {
    let (mut program, mut slopes, values) = (Program::default(), Vec::new(), distinct_diagonal(table));
    for (i, row) in table.a.iter().enumerate() {
        let known = program.sum(format!("known{}", i + 1), Vector, weighted(graph, Id::ONE, row, &slopes));
        let (name, mut arguments) =
            (format!("hk{}", i + 1), vec![Argument::Index(i), Argument::Value(known)]);
        slopes.push(match values.iter().position(|&value| value == row[i].to_f64()) {
            Some(factors) => {
                arguments.extend([Argument::Weight(number(graph, &row[i])), Argument::Index(factors)]);
                program.attempt(name, "implicit", arguments)
            }
            None => program.call(name, Vector, "explicit", arguments),
        });
    }
    program
}

/// The column of A for a first stage that is the start of the step, if the other stages are coupled.
fn first_column(table: &Table) -> Vec<Precise> {
    let entry = |row: &Vec<Precise>| {
        if table.structure() == Structure::Special { row[0].clone() } else { Precise::default() }
    };
    table.a[table.kernel_stages()].iter().map(entry).collect()
}

/// rᵢ = h·Σ aᵢⱼ·kⱼ − zᵢ of coupled stages, from the lists `k` and `z`, and `k0` at the start of the step.
pub fn residuals(graph: &mut Graph, table: &Table, h: Id) -> Program {
    let (mut program, minus) = (Program::default(), graph.neg(Id::ONE));
    let (a, first) = (table.coupling(), first_column(table));
    let (k0, k, z) =
        (program.given("k0", Vector), program.vectors("k", a.len()), program.vectors("z", a.len()));
    let rows: Rows = a.into_iter().zip(first).map(|(row, first)| [vec![first], row].concat()).collect();
    let means = mix(graph, &mut program, "mean", &rows, &[vec![k0], k].concat());
    let residual = |i: usize| {
        program.sum(format!("r{}", i + 1), Vector, [Term::new(h, [means[i]]), Term::new(minus, [z[i]])])
    };
    let residuals = (0..z.len()).map(residual).collect();
    program.returning([residuals])
}

/// Newton's corrections (T ⊗ I)·(I − Λ ⊗ hJ)⁻¹·(T⁻¹ ⊗ I)·r of the list `r`, where A = T·Λ·T⁻¹.
pub fn corrections(graph: &mut Graph, Blocks { real, t, t_inverse, .. }: &Blocks) -> Program {
    let mut program = Program::default();
    let r = program.vectors("r", t.len());
    let (split, mut solved) = (mix(graph, &mut program, "w", t_inverse, &r), Vec::new());
    for (index, &w) in split[..real.len()].iter().enumerate() {
        let arguments = [Argument::Index(index), Argument::Value(w)];
        solved.push(program.call(format!("real{}", index + 1), Vector, "solve_real", arguments));
    }
    for (index, pair) in split[real.len()..].chunks_exact(2).enumerate() {
        let name = format!("pair{}", index + 1);
        program.call(
            &name,
            Vector,
            "solve_complex",
            [Argument::Index(index), Argument::Value(pair[0]), Argument::Value(pair[1])],
        );
        for (k, part) in ["re", "im"].into_iter().enumerate() {
            solved.push(program.push(format!("{name}_{part}"), Vector, Operation::Item(name.clone(), k)));
        }
    }
    let corrections = mix(graph, &mut program, "dz", t, &solved);
    program.returning([corrections])
}

/// The change of y over an implicit step and h·kᵢ at its stages, from `k0` and the list `z`.
///
/// Stages that were solved in turn have left the list `hk`. Coupled ones give it by Alexander's (4.1),
/// since a call of f would multiply the iteration's error by hJ.
pub fn finish(graph: &mut Graph, table: &Table, h: Id) -> Program {
    let (mut program, stages) = (Program::default(), table.kernel_stages());
    let (k0, z) = (program.given("k0", Vector), program.vectors("z", stages.len()));
    let (mut b, first) = (table.b[stages.clone()].to_vec(), first_column(table));
    let mut first_weight = if stages.start > 0 { table.b[0].clone() } else { Precise::default() };
    // A matrix that is singular but for the rounding of its decimals has no inverse worth using.
    let is_fit = |inverse: &Rows| floats(&inverse.concat()).iter().all(|entry| entry.abs() < 1e6);

    let (slopes, summed) = if table.structure() == Structure::Diagonal {
        let slopes = program.vectors("hk", z.len());
        if table.b == table.a[z.len() - 1] {
            return program.returning([vec![z[z.len() - 1]], slopes]);
        }
        (slopes.clone(), slopes)
    } else if let Some(inverse) = linear::inverse(&table.coupling()).filter(is_fit) {
        b = linear::apply(&linear::transpose(&inverse), &b);
        first_weight = first_weight - linear::dot(&b, &first);
        let slope = |(row, i): (&Vec<Precise>, usize)| {
            let start = weighted(graph, h, &[-linear::dot(row, &first)], &[k0]);
            program.sum(format!("hk{i}"), Vector, [weighted(graph, Id::ONE, row, &z), start].concat())
        };
        (inverse.iter().zip(1..).map(slope).collect(), z)
    } else {
        program.call("k", Vector, "slopes", []);
        let k = program.vectors("k", z.len());
        let slope = |(k, i): (Value, usize)| program.sum(format!("hk{i}"), Vector, [Term::new(h, [k])]);
        let slopes: Vec<_> = k.into_iter().zip(1..).map(slope).collect();
        (slopes.clone(), slopes)
    };
    let terms = [weighted(graph, Id::ONE, &b, &summed), weighted(graph, h, &[first_weight], &[k0])];
    let change = program.sum("change", Vector, terms.concat());
    program.returning([vec![change], slopes])
}
