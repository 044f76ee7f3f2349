//! The closed step of a series: its flow, which does not depend on X, and the advance of X by that.

use super::{Equation, Involution, Jets, Series, Solves, Symmetry, linear, quadratic};
use crate::method::riccati::Descriptor;
use crate::step::closed::{Array, Builder, Callee, Guard, Role, Site, Storage};
use crate::symbolic::Id;

/// What a kind of equation makes of a step.
pub(super) struct Parts {
    /// The routines that lead from the half step and the jets to the flow. Each takes the results of the last.
    pub flow: Vec<Callee>,
    /// It takes those, the share of the interval, and X. The asymmetry of A comes first, if that is known and not assumed away.
    pub advance: Callee,
    /// Whether the step holds only for an A that is Hamiltonian.
    pub is_assumed: bool,
    pub description: &'static str,
}

/// Writes the step of a method in the series form.
pub fn series_step(
    site: &mut Site<'_>,
    equation: &Equation,
    method: &Descriptor,
    (series, solves): (&Series, &Solves),
) {
    let Some(formula) = series.callee else { return };
    let symmetry = equation.kept_symmetry();
    let check = symmetry.and_then(|symmetry| symmetry.routine(site, equation));
    let Parts { flow, advance, is_assumed, description } = match equation.lyapunov_symmetry() {
        Some(symmetry) => linear::parts(site, (equation, symmetry), method, (series.jets.as_ref(), formula)),
        None => quadratic::parts(site, equation, (formula, solves), check.is_some()),
    };

    let flow = site.unrolled(|mut builder| {
        let (times, h) = times(&mut builder, equation);
        let (two, [t, end]) = (builder.graph.integer(2), times.unwrap_or([Id::ZERO; 2]));
        let half = builder.graph.div(h, two);
        let middle = builder.graph.add(t, half);
        let mut results = Vec::new();
        if let Some((symmetry, check)) = symmetry.zip(check) {
            let unproven = symmetry.unproven.iter().flat_map(|a| &a.entries);
            let varies = unproven.into_iter().any(|&entry| builder.graph.dependence(entry).time);
            for time in if varies && symmetry.asserted { vec![t, middle] } else { vec![t] } {
                if is_assumed {
                    symmetry.guard_coefficients(&mut builder, (check, equation.m), time);
                } else {
                    results = builder.call(check, &[&time.into()], &["asymmetry"]);
                }
            }
        }
        let mut arguments = vec![Array::from(half)];
        arguments.extend(
            series.jets.iter().flat_map(|Jets { callee, .. }| {
                builder.pass(*callee, &[middle, half, t, end].map(Array::from))
            }),
        );
        results.extend(flow.iter().fold(arguments, |arguments, &callee| builder.pass(callee, &arguments)));
        builder.finish(
            "flow",
            &["The part of a step that does not depend on X."],
            &results.into_iter().map(|array| ("", array)).collect::<Vec<_>>(),
        )
    });
    let flow = site.closed.add(flow.routine);

    let step = site.unrolled(|mut builder| {
        let (times, h) = times(&mut builder, equation);
        let arguments = times.map_or(vec![h], |[t, end]| vec![t, h, end]);
        let share = builder.number_input("share", Role::Share);
        let x = builder.input("x", Storage::State(equation.n(), equation.m), Role::Other);
        let mut arguments = builder.pass(flow, &arguments.into_iter().map(Array::from).collect::<Vec<_>>());
        arguments.extend([share.into(), x]);
        let z = builder.pass(advance, &arguments).remove(0);
        builder.finish("step", &[description], &[("z", z)])
    });
    site.closed.step = Some(site.closed.add(step.routine));
    site.closed.parts = equation.mu.is_none().then_some([flow, advance]);
}

/// The inputs for the ends of the step, if A varies, and that for its length.
fn times(builder: &mut Builder<'_>, equation: &Equation) -> (Option<[Id; 2]>, Id) {
    let t = equation.mu.map(|_| builder.number_input("t", Role::Time));
    let h = builder.number_input("h", Role::Step);
    (t.map(|t| [t, builder.number_input("end", Role::End)]), h)
}

impl Equation {
    /// The symmetry that a step must see to. A number is its own transpose.
    pub(super) fn kept_symmetry(&self) -> Option<&Symmetry> {
        self.symmetry.as_ref().filter(|symmetry| self.m > 1 || symmetry.involution == Involution::Adjoint)
    }

    /// That of an equation X′ = F·X + X·Fᵀ + Q.
    pub(super) fn lyapunov_symmetry(&self) -> Option<&Symmetry> {
        self.kept_symmetry().filter(|symmetry| {
            self.is_linear() && symmetry.involution == Involution::Transpose && symmetry.is_likely()
        })
    }
}

impl Symmetry {
    /// Goes on only if A is Hamiltonian at this time, by the routine `check`. X has this `side`.
    pub(super) fn guard_coefficients(
        &self,
        builder: &mut Builder<'_>,
        (check, side): (Callee, usize),
        time: Id,
    ) {
        let (asymmetry, slack) =
            (builder.call(check, &[&time.into()], &["asymmetry"]), self.slack(builder, side));
        builder.guard(Guard::NotSymmetric, asymmetry[0].number(), slack);
    }
}
