//! The factors L·D·U of I − γh·J for the Jacobian's own pattern, and the solve with them.
//!
//! The pivots are on the diagonal, in an order that is fixed here. The runtime watches them, and
//! falls back on partial pivoting.

use std::collections::{BTreeMap, BTreeSet};

use super::{Argument, Kind::Number, Operation, Program, Term, Value};
use crate::symbolic::{Graph, Id, Matrix};

/// The most products in the factors and the solve together.
const MOST_PRODUCTS: usize = 1500;

type Place = (usize, usize);

pub struct Elimination {
    /// It calls `entry` for the matrix and `pivot` for each reciprocal, and fills the list `factors`.
    pub factor: Program,
    /// It replaces the list `x`, by the list `factors`.
    pub solve: Program,
    /// The entries of the factors.
    pub entries: usize,
    /// The row of each pivot in turn.
    pub order: Vec<usize>,
}

/// A pivot, with the other entries that are left in its column and in its row.
struct Pivot {
    index: usize,
    rows: Vec<usize>,
    cols: Vec<usize>,
}

impl Elimination {
    /// It gives up where the factors would be too long to write out.
    pub fn new(graph: &mut Graph, jacobian: &Matrix) -> Option<Self> {
        let (pivots, minus) = (order(jacobian)?, graph.neg(Id::ONE));
        let (factor, slots) = factor(jacobian, &pivots, minus);
        Some(Self {
            factor,
            solve: solve(&pivots, &slots, minus),
            entries: slots.len(),
            order: pivots.iter().map(|pivot| pivot.index).collect(),
        })
    }
}

/// Markowitz's order, which takes the pivot with the least work. Among equals it takes the one that waits
/// for the fewest others, so that a processor can work on several at once.
fn order(jacobian: &Matrix) -> Option<Vec<Pivot>> {
    let size = jacobian.rows;
    let others = |has: &dyn Fn(usize, usize) -> bool| -> Vec<BTreeSet<usize>> {
        (0..size).map(|i| (0..size).filter(|&j| i != j && has(i, j)).collect()).collect()
    };
    let (mut in_row, mut in_col) =
        (others(&|i, j| jacobian[(i, j)] != Id::ZERO), others(&|j, i| jacobian[(i, j)] != Id::ZERO));
    let (mut left, mut depths, mut pivots): (BTreeSet<_>, _, _) =
        ((0..size).collect(), vec![0; size], Vec::new());
    let mut budget = MOST_PRODUCTS;
    while let Some(&index) = left.iter().min_by_key(|&&k| (in_row[k].len() * in_col[k].len(), depths[k])) {
        let [rows, cols]: [Vec<_>; 2] =
            [&in_col[index], &in_row[index]].map(|set| set.iter().copied().collect());
        budget = budget.checked_sub((rows.len() + 2) * (cols.len() + 2) - 2)?;
        for (&i, &j) in rows.iter().flat_map(|i| cols.iter().map(move |j| (i, j))).filter(|(i, j)| i != j) {
            in_row[i].insert(j);
            in_col[j].insert(i);
        }
        for &k in rows.iter().chain(&cols) {
            in_row[k].remove(&index);
            in_col[k].remove(&index);
            depths[k] = depths[k].max(depths[index] + 1);
        }
        left.remove(&index);
        pivots.push(Pivot { index, rows, cols });
    }
    Some(pivots)
}

/// The program, and where it stores each entry.
fn factor(jacobian: &Matrix, pivots: &[Pivot], minus: Id) -> (Program, BTreeMap<Place, usize>) {
    let (mut program, mut slots) = (Program::default(), BTreeMap::new());
    // The products that earlier pivots take from each entry.
    let mut updates = BTreeMap::<Place, Vec<[Value; 2]>>::new();
    for &Pivot { index: k, ref rows, ref cols } in pivots {
        let entry = |program: &mut Program, (i, j): Place| {
            program.call(format!("m_{i}_{j}"), Number, "entry", [Argument::Index(i), Argument::Index(j)])
        };
        let mut store = |program: &mut Program, place, value| {
            program.push("", Number, Operation::Store("factors", slots.len(), value));
            slots.insert(place, slots.len());
            value
        };
        let taken = updates.remove(&(k, k)).unwrap_or_default().into_iter().enumerate();
        let taken =
            taken.map(|(p, factors)| program.sum(format!("taken_{k}_{p}"), Number, [Term::of(factors)]));
        let arguments = [Argument::List(taken.collect()), Argument::Value(entry(&mut program, (k, k)))];
        let d = program.call(format!("d_{k}"), Number, "pivot", arguments);
        store(&mut program, (k, k), d);

        // An entry as the earlier pivots have left it, and the same over the pivot.
        let mut reduced = |letter: char, place @ (i, j): Place| {
            let own = (jacobian[place] != Id::ZERO).then(|| entry(&mut program, place));
            let value = match (own, updates.remove(&place)) {
                (Some(own), None) => own,
                (own, taken) => {
                    let taken = taken.into_iter().flatten().map(|factors| Term::new(minus, factors));
                    program.sum(
                        format!("s_{i}_{j}"),
                        Number,
                        own.map(|own| Term::of([own])).into_iter().chain(taken),
                    )
                }
            };
            let quotient = program.sum(format!("{letter}_{i}_{j}"), Number, [Term::of([value, d])]);
            [value, store(&mut program, place, quotient)]
        };
        let lower: Vec<_> = rows.iter().map(|&i| (i, reduced('l', (i, k))[1])).collect();
        let upper: Vec<_> = cols.iter().map(|&j| (j, reduced('u', (k, j))[0])).collect();
        for (&(i, l), &(j, s)) in lower.iter().flat_map(|x| upper.iter().map(move |y| (x, y))) {
            updates.entry((i, j)).or_default().push([l, s]);
        }
    }
    (program, slots)
}

fn solve(pivots: &[Pivot], slots: &BTreeMap<Place, usize>, minus: Id) -> Program {
    let mut program = Program::default();
    let stored = |program: &mut Program, name: String, place: Place| {
        program.push(name, Number, Operation::Item("factors".into(), slots[&place]))
    };
    let mut known = BTreeMap::new();
    for (done, &Pivot { index: i, .. }) in pivots.iter().enumerate() {
        let mut terms =
            vec![Term::of([program.push(format!("b_{i}"), Number, Operation::Item("x".into(), i))])];
        for k in pivots[..done].iter().filter(|pivot| pivot.rows.contains(&i)).map(|pivot| pivot.index) {
            terms.push(Term::new(minus, [stored(&mut program, format!("l_{i}_{k}"), (i, k)), known[&k]]));
        }
        known.insert(i, program.sum(format!("w_{i}"), Number, terms));
    }
    for &Pivot { index: i, ref cols, .. } in pivots.iter().rev() {
        let mut terms = vec![Term::of([stored(&mut program, format!("d_{i}"), (i, i)), known[&i]])];
        // The latest unknown comes last, so that the rest need not wait for it.
        let mut cols = cols.clone();
        cols.sort_by_key(|j| known[j]);
        for j in cols {
            terms.push(Term::new(minus, [stored(&mut program, format!("u_{i}_{j}"), (i, j)), known[&j]]));
        }
        let x = program.sum(format!("x_{i}"), Number, terms);
        program.push("", Number, Operation::Store("x", i, x));
        known.insert(i, x);
    }
    program
}
