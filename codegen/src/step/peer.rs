//! The stages of a peer method (Benner and Lang, (4), (7) and (14)), as offsets xᵢ from the present state.

use super::{Argument, Kind::Vector, Program, Term, Value, number, weighted};
use crate::method::linear;
use crate::method::peer::{Form, Integrals, Peer};
use crate::method::precise::Precise;
use crate::symbolic::{Graph, Id, Matrix};

/// The tables for the ratio of this step to the one before.
pub struct Tables {
    pub a: Matrix,
    pub b: Matrix,
    /// The weights of the old stages in a first guess at the implicit form's new ones.
    pub predictor: Matrix,
}

/// From the lists `old_x` and `old_f`, by calls of `solve` and `slope`. The results are the new stages and slopes.
///
/// The implicit form solves x = known + shift·f(x). The Rosenbrock forms take every product with J into the
/// unknown, and solve (I − shift·J)·x = known − shift·J·guess.
pub fn stages(graph: &mut Graph, peer: &Peer, Tables { a, b, predictor }: &Tables) -> Program {
    let (mut program, tau, count) = (Program::default(), graph.input("tau", false), peer.stages());
    let (old_x, old_f) = (program.vectors("old_x", count), program.vectors("old_f", count));
    let g_inverse = linear::inverse(&peer.g).filter(|_| peer.form == Form::ModifiedRosenbrock);
    let (mut x, mut y, mut f) = (Vec::new(), Vec::new(), Vec::new());
    for (i, g) in peer.g.iter().enumerate() {
        let name = |letter: &str| format!("{letter}{}", i + 1);
        let row = |graph: &mut Graph, factor: Id, table: &Matrix, values: &[Value]| -> Vec<Term> {
            (0..count).map(|j| Term::new(graph.mul(table[(i, j)], factor), [values[j]])).collect()
        };
        let (node, gamma) = (number(graph, &peer.c[i]), number(graph, &g[i]));
        let (shift, minus) = (graph.mul(gamma, tau), graph.neg(Id::ONE));
        let inherited = [row(graph, Id::ONE, b, &old_x), row(graph, tau, a, &old_f)].concat();
        let (known, guess) = match (peer.form, &g_inverse) {
            (Form::Implicit, _) => {
                ([inherited, weighted(graph, tau, g, &f)].concat(), row(graph, Id::ONE, predictor, &old_x))
            }
            (_, Some(inverse)) => {
                let sum = [inherited, weighted(graph, minus, &inverse[i], &y)].concat();
                (
                    vec![Term::new(gamma, [program.sum(name("sum"), Vector, sum)])],
                    row(graph, Id::ONE, a, &old_x),
                )
            }
            (_, None) => {
                let sum = [row(graph, Id::ONE, a, &old_x), weighted(graph, minus, g, &x)].concat();
                let reciprocal = number(graph, &(Precise::from(1) / &g[i]));
                (inherited, vec![Term::new(reciprocal, [program.sum(name("sum"), Vector, sum)])])
            }
        };
        let (known, guess) =
            (program.sum(name("known"), Vector, known), program.sum(name("guess"), Vector, guess));
        let arguments =
            [Argument::Weight(node), Argument::Weight(shift), Argument::Value(known), Argument::Value(guess)];
        let stage = match &g_inverse {
            Some(inverse) => {
                y.push(program.attempt(name("y"), "solve", arguments));
                program.sum(name("x"), Vector, weighted(graph, Id::ONE, &inverse[i], &y))
            }
            None => program.attempt(name("x"), "solve", arguments),
        };
        x.push(stage);
        f.push(if peer.form == Form::Implicit {
            // A call of f would multiply the iteration's error by τJ (Alexander, (4.1)).
            let rise = program.sum(name("rise"), Vector, [Term::of([stage]), Term::new(minus, [known])]);
            program.sum(name("f"), Vector, [Term::new(graph.div(Id::ONE, shift), [rise])])
        } else {
            program.call(name("f"), Vector, "slope", [Argument::Weight(node), Argument::Value(stage)])
        });
    }
    program.returning([x, f])
}

/// By how much each of the list `x` misses the integral of the list `f` and of `f0`, the slope at the start.
pub fn defects(graph: &mut Graph, Integrals { origin, weights, .. }: &Integrals) -> Program {
    let (mut program, tau) = (Program::default(), graph.input("tau", false));
    let (x, f) = (program.vectors("x", origin.len()), program.vectors("f", origin.len()));
    let (slopes, back) = ([vec![program.given("f0", Vector)], f].concat(), graph.neg(tau));
    let defect = |i: usize| {
        let weights = [&origin[i..=i], &weights[i]].concat();
        let mean = program.sum(format!("mean{}", i + 1), Vector, weighted(graph, Id::ONE, &weights, &slopes));
        program.sum(format!("defect{}", i + 1), Vector, [Term::of([x[i]]), Term::new(back, [mean])])
    };
    let defects = (0..x.len()).map(defect).collect();
    program.returning([defects])
}
