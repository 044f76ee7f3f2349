//! `#[runge_kutta]`: a table's stages, and the solver that joins them to f.

mod choice;
mod constants;
mod field;
mod report;
mod stages;

use quote::quote;
use syn::Result;

pub use self::choice::Choice;
use self::constants::Kernel;
use self::field::Field;
use crate::emit::{Derivatives, Emitter, Generated, Input, Reach, System, Ticks, solver_impls};
use crate::method::butcher::Structure;
use crate::model::Options;
use crate::step::runge_kutta::{Newton, explicit_step, implicit_step};

/// The Jacobian of more unknowns is taken by differences: written out, it would take minutes to compile.
const MOST_SYMBOLIC: usize = 256;

pub fn expand(options: &Options, input: &Input) -> Result<Generated> {
    let choice = Choice::read(options)?;
    let (mut emitter, signature) = (input.read_or_run().bounded(), input.signature());
    let field = Field::new(&choice, &emitter)?;
    let unknowns = signature.returned.reals();
    let kernel = Kernel::new(&choice, &mut emitter, unknowns)?;
    let system = emitter.system(match choice.table.structure() {
        Structure::Explicit => Derivatives::None,
        _ if unknowns > MOST_SYMBOLIC => Derivatives::None,
        // Both change the Jacobian's pattern.
        _ if signature.returned.complex || signature.is_hidden() || choice.normalised.is_some() => {
            Derivatives::Jacobian
        }
        _ => Derivatives::Factors,
    });

    let (real, state, size) = (emitter.real(), emitter.sizes().returned(), emitter.sizes().reals());
    let (Field { ty, value, .. }, estimator) = (&field, &kernel.estimator);
    let solver = solver_impls(
        signature,
        &state,
        quote!(rk::RungeKutta<#ty, #state, #estimator, #real, #size>),
        quote!(#value.map(|field| rk::RungeKutta::new(field, x0))),
        true,
    );
    let closed = closed_step(&mut emitter, &choice, &kernel, &system);
    let ticks = emitter.ticks(&state, closed);
    let summary = report::summary(&choice, &kernel, &system, &emitter, unknowns);
    let members = [report::constants(&choice, &emitter), report::dominance(&choice, &emitter)];
    let lambert_mcleod = field.lambert_mcleod(&choice, &emitter);
    let members = emitter.implement(None, quote!(#(#members)* #lambert_mcleod));
    let (system, constants) = (system.tokens, kernel.constants);
    Ok(emitter
        .finish(&summary, quote!(use rt::runge_kutta as rk; #members #system #constants #ticks #solver)))
}

/// Writes the closed step, if the table and the equation allow one.
fn closed_step(
    emitter: &mut Emitter,
    choice: &Choice<'_>,
    kernel: &Kernel,
    system: &System,
) -> Option<Ticks> {
    let (table, returned) = (&choice.table, emitter.model.signature.returned);
    // Another function than the one that was read must not see a state that is not finite, or have its Jacobian.
    let is_read = if system.rhs.is_some() { quote!(rt::Read::types_agree(self)) } else { quote!(false) };
    let (reach, condition) = match (table.structure(), choice.iterations, &system.jacobian) {
        _ if choice.normalised.is_some() => return None,
        (Structure::Explicit, ..) => {
            explicit_step(&mut emitter.site(), table, returned.shape.len());
            (Reach::Complete, quote!(#is_read || rt::is_finite(x)))
        }
        (_, Some(rounds), Some((jacobian, _))) if !returned.complex => {
            implicit_step(
                &mut emitter.site(),
                Newton { table, blocks: kernel.blocks.as_ref(), jacobian, rounds },
            )?;
            (Reach::Every, is_read)
        }
        _ => return None,
    };
    Some(Ticks { reach, condition, afterwards: None, comparison: quote!(rt::compare(self, check, x)) })
}
