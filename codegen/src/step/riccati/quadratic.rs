//! The advance of X by the two solves, while no pole is near.

use super::solves::add_square;
use super::tick::Parts;
use super::{Equation, Solves};
use crate::step::closed::{Array, Builder, Callee, Guard, Role, Site, Storage};
use crate::symbolic::Id;

/// A solve may lose this many roundings.
pub(super) const LARGEST_CONDITION: i64 = 64;
/// The quadratic term may move X this many times faster than the rest of the equation does, or than the
/// whole interval passes.
const LARGEST_PULL: i64 = 16;
/// The size of a larger K is found in loops, since that is seldom asked for.
const LARGEST_UNROLLED: usize = 4;
const MOST_IN_REGISTERS: usize = 16;

/// `is_checked` tells whether there is a routine for the asymmetry of A.
pub fn parts(
    site: &mut Site<'_>,
    equation: &Equation,
    (formula, solves): (Callee, &Solves),
    is_checked: bool,
) -> Parts {
    let (symmetry, (n, m)) = (equation.kept_symmetry(), (equation.n(), equation.m));
    let is_assumed = symmetry.is_some_and(|symmetry| symmetry.asserted);
    let (draft, _) = site.fitted(solves.is_unrolled.then_some(usize::MAX), |mut builder| {
        let of_a =
            if is_checked && !is_assumed { builder.number_input("asymmetry", Role::Other) } else { Id::ZERO };
        let k = builder.input_like("k", &equation.powers_pattern());
        let share = builder.number_input("share", Role::Share);
        let given = builder.input("x", Storage::State(n, m), Role::Other);
        let x = symmetry
            .filter(|_| is_assumed)
            .map_or(given.clone(), |symmetry| symmetry.checked_part(&mut builder, &given));

        let results = builder.pass(solves.callee, &[k.clone(), x]);
        let [_, z, _, _, condition, pull] = &results[..] else { unreachable!("the solves have six results") };
        let most = builder.graph.integer(LARGEST_CONDITION);
        builder.guard(Guard::PoorPivot, condition.number(), most);
        if !equation.is_linear() {
            guard_pole(&mut builder, pull.number(), share, &k);
        }

        let storage = Storage::State(n, m);
        let z = match symmetry {
            Some(symmetry) if is_assumed && !solves.is_mirrored => {
                symmetry.part(&mut builder, ("z", storage), z)
            }
            Some(symmetry) if !is_assumed => {
                let (of_x, slack) =
                    (symmetry.asymmetry(&mut builder, &given), symmetry.slack(&mut builder, n));
                let (asymmetry, next) =
                    (builder.graph.add(of_x, of_a), builder.stored_as("next", storage, z));
                builder.when([asymmetry, slack], |builder| {
                    let part = symmetry.part(builder, ("part", storage), z);
                    builder.assign(&next, &part);
                });
                next
            }
            _ => z.clone(),
        };
        let z = builder.stored_as("next", storage, &z);
        builder.guard_finite(&z, Id::ONE);
        // Read entry by entry, a small state is handed on in registers, and not copied at each return.
        let z = if builder.is_looped() && n * m <= MOST_IN_REGISTERS {
            builder.store("z", storage, &z.entries)
        } else {
            z
        };
        builder.finish(
            "advance",
            &["X after the two solves, unless a pivot is poor or a pole is near."],
            &[("next", z)],
        )
    });
    let description = "A step of h from X: the formula for K, and then the two solves.";
    Parts { flow: vec![formula], advance: site.closed.add(draft.routine), is_assumed, description }
}

/// Goes on only if the `pull` of the two solves is small beside the `share` of the interval, or beside K.
fn guard_pole(builder: &mut Builder<'_>, pull: Id, share: Id, k: &Array) {
    // Each solve is over half the step.
    let (graph, most) = (&mut *builder.graph, LARGEST_PULL * LARGEST_PULL / 2);
    let (most, by_share, square) = (graph.integer(most), graph.ratio(most, 4), graph.mul(share, share));
    let by_share = graph.mul(by_share, square);
    builder.when([by_share, pull], |builder| {
        let square_of_k = |builder: &mut Builder<'_>| {
            let mut square = builder.zeros("square", Storage::Number, false);
            add_square(builder, &mut square, k);
            square.number()
        };
        let square =
            if k.shape().0 > LARGEST_UNROLLED { builder.in_loops(square_of_k) } else { square_of_k(builder) };
        let by_k = builder.graph.mul(most, square);
        builder.guard(Guard::NearPole, pull, most);
        builder.guard(Guard::NearPole, pull, by_k);
    });
}
