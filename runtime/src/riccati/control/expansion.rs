//! The formula of a step, from samples of only those matrices that vary.

use super::lqr::Lqr;
use super::plant::{Model, SHAPE_OF_A, States, Twice, add_dynamics};
use crate::error::ErrorKind;
use crate::linalg::{Dimension, Square};
use crate::riccati::expansion::{Expansion, Recent, Step, dense, quadrature_defect, sample};
use crate::riccati::method::Method;
use crate::riccati::sampled::{STANDARD_JETS, STANDARD_ROOM};
use crate::scalar::Real;

/// What the first step of a solve has checked: the paper's A without the plant's, and the sign of time.
pub struct Steady<T: Real, N: States>(Square<T, Twice<N>>, T);

impl<T: Real, N: States, U: Dimension, M: Model<T, N, U>> Lqr<T, N, U, M> {
    pub(super) fn expansion_with(
        &self,
        step: &mut Step<T>,
        steady: &mut Option<Steady<T, N>>,
        expansion: &mut Expansion<Square<T, Twice<N>>>,
    ) -> Result<(), ErrorKind> {
        let (Self { model, states: n, .. }, method) = (self, Method::standard());
        let (n, recent) = (*n, &mut Recent::default());
        if const { M::HAS_CONSTANT_WEIGHTS } && steady.is_none() {
            let mut plant = model.plant(step.middle);
            plant.a = plant.a.zeroed();
            *steady = Some(Steady(plant.hamiltonian(n, false)?, plant.sign));
        }
        let Some(Steady(rest, sign)) =
            steady.as_ref().filter(|_| M::HAS_CONSTANT_WEIGHTS && M::HAS_CONSTANT_INPUT)
        else {
            let matrix = |t| model.plant(t).hamiltonian(n, M::HAS_CONSTANT_WEIGHTS);
            return method.sampled::<_, _, STANDARD_ROOM, 0>(
                (n.add(n), false),
                step,
                recent,
                matrix,
                expansion,
            );
        };

        let stencil = &method.stencils[usize::from(step.controlled)];
        let dynamics = |t| {
            let a = model.dynamics(t);
            if (a.rows(), a.cols()) == (n, n) { Ok(a) } else { Err(ErrorKind::ShapeMismatch(SHAPE_OF_A)) }
        };
        Square::with_room::<_, STANDARD_JETS>(n, stencil.weights.len(), |of_a| {
            sample(of_a, stencil, step, &mut Recent::<_, _, 0>::default(), dynamics)?;
            let defect = quadrature_defect(of_a, stencil, step, dynamics)?;
            Square::with_room::<_, STANDARD_ROOM>(
                n.add(n),
                of_a.len() + method.degree(step.controlled),
                |room| {
                    let (jets, u) = room.split_at_mut(of_a.len());
                    jets[0].set_scaled(step.half, rest);
                    jets.iter_mut().zip(&*of_a).for_each(|(jet, a)| add_dynamics(jet, *sign, a));
                    dense(jets, u, expansion);
                    defect.iter().for_each(|defect| add_dynamics(&mut expansion.error, *sign, defect));
                    Ok(())
                },
            )
        })
    }
}
