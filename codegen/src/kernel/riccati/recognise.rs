//! Finds the blocks of X′ = A₂₁ − X·A₁₁ + A₂₂·X − X·A₁₂·X in a right-hand side, and proves that they give it back.

use std::collections::HashSet;

use syn::{Error, Result};

use super::Involution;
use super::gauge::{Gauge, diagonal};
use super::monomials::Monomials;
use super::origin::at_zero;
use crate::model::Model;
use crate::symbolic::{Dependence, Fingerprint, Function, Graph, Id, Matrix, Node, Symbol, places};

const FORM: &str = "`c + a * x + x * b + x * d * x`";

/// The paper's A, whose block A₁₁ is m×m.
pub struct Blocks {
    pub a: Matrix,
    pub m: usize,
}

/// The blocks of the model's function. With an `involution`, X is read as equal to its mirror image.
pub fn recognise(model: &mut Model, involution: Option<Involution>, gauge: Gauge) -> Result<Blocks> {
    if let Some(leaf) = model.state_leaf() {
        let cause = model.unread.as_ref().map_or(String::new(), |reason| format!(", as {reason}"));
        let message = format!(
            "the macro cannot see how this depends on the state{cause}; write it out as {FORM}, or use `#[runge_kutta]`"
        );
        return Err(Error::new_spanned(&leaf.source, message));
    }
    let (f, complex) = (model.value.clone(), model.signature.returned.complex);
    blocks(&mut model.graph, &f, complex, involution, gauge).ok_or_else(|| blame(model, involution))
}

/// The blocks of `f`, if it is a Riccati equation.
pub fn blocks(
    graph: &mut Graph,
    f: &Matrix,
    complex: bool,
    involution: Option<Involution>,
    gauge: Gauge,
) -> Option<Blocks> {
    let (n, m) = f.shape();
    let (x, f) = with_mirror(graph, f, complex, involution);
    let (mut linear, mut quadratic) = (Monomials::up_to(1), Monomials::up_to(2));
    let mut slope = |graph: &mut Graph, at, by| linear.coefficient(graph, f[at], [None, Some(x[by])]);

    // Where X has the room, each entry of A is read from an entry of X′ off its diagonal, where no mirror image adds to it.
    let mut a = Matrix::zeros(m + n, m + n);
    for (i, k) in places(n, n).filter(|(i, k)| i != k) {
        let j = usize::from(i == 0).min(m - 1);
        a[(m + i, m + k)] = slope(graph, (i, j), (k, j));
    }
    for (k, j) in places(m, m).filter(|(k, j)| k != j) {
        let i = usize::from(j == 0).min(n - 1);
        let coefficient = slope(graph, (i, j), (i, k));
        a[(k, j)] = graph.neg(coefficient);
    }
    for (i, entry) in diagonal(graph, (n, m), gauge, |graph, at| slope(graph, at, at)).into_iter().enumerate()
    {
        a[(i, i)] = entry;
    }
    let j = 1.min(m - 1);
    for (k, l) in places(m, n) {
        let coefficient = quadratic.coefficient(graph, f[(0, j)], [Some(x[(0, k)]), Some(x[(l, j)])]);
        a[(k, m + l)] = graph.neg(coefficient);
    }
    let at_zero = at_zero(graph, &f.entries);
    for (i, j) in places(n, m) {
        a[(m + i, j)] = at_zero[i + j * n];
    }
    reproduces(graph, &a, &x, &f).then_some(Blocks { a, m })
}

/// X, and f with each mirror image of an entry replaced by the entry that it equals.
fn with_mirror(
    graph: &mut Graph,
    f: &Matrix,
    complex: bool,
    involution: Option<Involution>,
) -> (Matrix, Matrix) {
    let (n, m) = f.shape();
    let transposes = involution == Some(Involution::Transpose) || (involution.is_some() && !complex);
    let x = Matrix::from_fn(n, m, |i, j| {
        let entry = if transposes { i.min(j) + i.max(j) * n } else { i + j * n };
        graph.symbol(Symbol::State(entry), Dependence::STATE, complex)
    });
    if involution.is_none() {
        return (x, f.clone());
    }
    let entries = graph.rewrite(&f.entries, |graph, id| match graph.node(id) {
        _ if !graph.dependence(id).state => Some(id),
        Node::Symbol(Symbol::State(entry)) => Some(x.entries[entry]),
        Node::Call(Function::Conj, inner) if !transposes => match graph.node(inner) {
            Node::Symbol(Symbol::State(entry)) => Some(x[(entry / n, entry % n)]),
            _ => None,
        },
        _ => None,
    });
    (x, Matrix { entries, ..*f })
}

/// Whether f = (−X, I)·A·(I; X) for every X.
fn reproduces(graph: &Graph, a: &Matrix, x: &Matrix, f: &Matrix) -> bool {
    let ((n, m), print) = (x.shape(), |id| graph.fingerprint(id));
    (0..m).all(|j| {
        let row = |i| print(a[(i, j)]) + (0..n).map(|l| print(a[(i, m + l)]) * print(x[(l, j)])).sum();
        let column: Vec<Fingerprint> = (0..m + n).map(row).collect();
        (0..n).all(|i| column[m + i] - (0..m).map(|k| print(x[(i, k)]) * column[k]).sum() == print(f[(i, j)]))
    })
}

/// The error, at the piece of the body that is at fault.
fn blame(model: &mut Model, involution: Option<Involution>) -> Error {
    let Model { graph, value, pieces, signature, .. } = model;
    let mut pieces: Vec<_> = pieces.iter().collect();
    let complex = signature.returned.complex;
    let used: HashSet<Id> = graph.reachable(&value.entries).into_iter().map(|id| core(graph, id)).collect();
    pieces.retain(|piece| {
        piece.value.entries.iter().any(|&id| graph.dependence(id).state && used.contains(&core(graph, id)))
    });
    let high = pieces
        .iter()
        .find(|piece| piece.value.entries.iter().any(|&id| graph.degree(id).is_none_or(|degree| degree > 2)));
    let mut fits = |f: &Matrix, involution| blocks(graph, f, complex, involution, Gauge::Plain).is_some();

    let square = value.rows == value.cols && involution.is_none();
    let message = if high.is_some() {
        format!(
            "this is not a polynomial of degree 2 in the state; a Riccati equation is {FORM}, and `#[runge_kutta]` takes any other"
        )
    } else if square && fits(value, Some(Involution::Transpose)) {
        "this is a Riccati term only if the state equals its transpose; if it does, add `symmetric` to the attribute".to_owned()
    } else if square && fits(value, Some(Involution::Adjoint)) {
        "this is a Riccati term only if the state equals its adjoint; if it does, add `hermitian` to the attribute".to_owned()
    } else {
        format!("this is not a term of a Riccati equation, {FORM}; use `#[runge_kutta]` for any other")
    };
    let mut terms = pieces.iter().rev().filter(|piece| piece.is_term && piece.value.shape() == value.shape());
    match high.or_else(|| terms.find(|piece| !fits(&piece.value, involution))).or(pieces.last()) {
        Some(piece) => Error::new_spanned(&piece.tokens, message),
        None => Error::new_spanned(&signature.function, message),
    }
}

/// What is left of an expression without its sign and a number in front, which arithmetic folds away.
fn core(graph: &Graph, id: Id) -> Id {
    match graph.node(id) {
        Node::Neg(inner) => core(graph, inner),
        Node::Mul(factor, inner) if matches!(graph.node(factor), Node::Number(_)) => inner,
        _ => id,
    }
}
