//! The two solves of (3.12), on the four blocks of K:
//!
//! Y = (I − K₂₂ + X·K₁₂)⁻¹·(X + K₂₁ − X·K₁₁),  Z = (Y + K₂₁ + K₂₂·Y)·(I + K₁₁ + K₁₂·Y)⁻¹.
//!
//! (3.16) takes them in the other order. The rational form has its own matrices for I − K and I + K.

use crate::method::riccati::{Descriptor, Form};
use crate::step::{Kind, Mirror, Operation, Program, Term, Value};
use crate::symbolic::{Graph, Id, Matrix, places};

/// What is known of an equation's A, whose block A₁₁ is `m`×`m`.
pub struct Blocks<'a> {
    pub a: &'a Matrix,
    pub m: usize,
    /// Whether X is always symmetric.
    pub is_symmetric: bool,
}

/// The program is given `x`, and `k` or else `back` and `forward`. Its results are Y and Z, and the two inverses.
pub fn solves(graph: &mut Graph, method: &Descriptor, Blocks { a, m, is_symmetric }: Blocks<'_>) -> Program {
    let (mut program, n, minus) = (Program::default(), a.rows - m, graph.neg(Id::ONE));
    let (x, pattern, shape) = (program.given("x", Kind::Matrix(n, m)), powers_pattern(a), Kind::Matrix(n, m));
    let mut blocks = |whole: &'static str| {
        [(1, 1), (1, 2), (2, 1), (2, 2)].map(|(i, j)| {
            let [(row, rows), (col, cols)] = [i, j].map(|index| if index == 1 { (0, m) } else { (m, n) });
            let (corner, pattern) = ((row, col), pattern.block((row, col), (rows, cols)));
            program.push(
                format!("{whole}{i}{j}"),
                Kind::Matrix(rows, cols),
                Operation::Block { whole, corner, pattern },
            )
        })
    };
    // The series has I − K and I + K, and the rational form two matrices that hold their own identities.
    let is_series = method.form != Form::Rational;
    let (back, forward) =
        if is_series { [blocks("k"); 2].into() } else { (blocks("back"), blocks("forward")) };
    let (sign, opposite) = if is_series { (minus, Id::ONE) } else { (Id::ONE, minus) };
    let own = |factors: &[Value]| is_series.then(|| Term::of(factors));

    let pull = |program: &mut Program, x, name| {
        let [b11, b12, b21, b22] = back;
        let terms = [Term::new(sign, [b22]), Term::new(opposite, [x, b12])].into_iter().chain(own(&[]));
        let left = program.sum("left", Kind::Matrix(n, n), terms);
        let inverse = program.push("left_inverse", Kind::Matrix(n, n), Operation::Inverse(left));
        let terms = [Term::new(opposite, [b21]), Term::new(sign, [x, b11])].into_iter().chain(own(&[x]));
        let right = program.sum("right", shape, terms);
        [program.sum(name, shape, [Term::of([inverse, right])]), inverse]
    };
    let push = |program: &mut Program, x, name| {
        let [f11, f12, f21, f22] = forward;
        let above = program.sum(
            "above",
            Kind::Matrix(m, m),
            [Term::of([f11]), Term::of([f12, x])].into_iter().chain(own(&[])),
        );
        let inverse = program.push("above_inverse", Kind::Matrix(m, m), Operation::Inverse(above));
        let below =
            program.sum("below", shape, [Term::of([f21]), Term::of([f22, x])].into_iter().chain(own(&[x])));
        [program.sum(name, shape, [Term::of([below, inverse])]), inverse]
    };
    let [y, z, left, above] = if method.alternative {
        let [y, above] = push(&mut program, x, "y");
        let [z, left] = pull(&mut program, y, "z");
        [y, z, left, above]
    } else {
        let [y, left] = pull(&mut program, x, "y");
        let [z, above] = push(&mut program, y, "z");
        [y, z, left, above]
    };
    // Y is not symmetric, and the rational form keeps Z so only to its order.
    program.set_mirror(z, (is_symmetric && is_series).then_some(Mirror::Symmetric));
    program.returning([vec![y, z], vec![left, above]])
}

/// 1 wherever some power of `a` may have an entry, and 0 elsewhere (Warshall).
fn powers_pattern(a: &Matrix) -> Matrix {
    let mut pattern =
        Matrix::from_fn(a.rows, a.cols, |i, j| if i == j { Id::ONE } else { a[(i, j)].min(Id::ONE) });
    for (k, i) in places(a.rows, a.rows) {
        if pattern[(i, k)] == Id::ONE {
            (0..a.rows).for_each(|j| pattern[(i, j)] = pattern[(i, j)].max(pattern[(k, j)]));
        }
    }
    pattern
}
