//! The small equation of a large model, which is given by its factors.

use alloc::boxed::Box;
use core::cell::OnceCell;

use nalgebra::{DMatrix, Dyn};

use super::choice::Automatic;
use super::expansion::{Expansion, Recent, Step, from_propagator, quadrature_defect, sample};
use super::kernel::Kernel;
use super::method::Method;
use super::sampled::{STANDARD_JETS, STANDARD_ROOM};
use super::space::Sizes;
use super::symmetry::{SYMMETRIC, Symmetry};
use crate::driver::tick::Ticks;
use crate::error::ErrorKind;
use crate::linalg::{Double, Mat, Square};
use crate::scalar::Scalar;

/// h, b and c.
pub type Terms = [DMatrix<f64>; 3];
type OfTime<'a, T> = Box<dyn Fn(f64) -> Result<T, ErrorKind> + 'a>;

/// How the terms change with time.
pub enum Motion<'a> {
    Still,
    /// h is multiplied by this.
    Scaled(OfTime<'a, f64>),
    Free(OfTime<'a, Terms>),
}

/// Y′ = sign·(ccᵀ + hY + Yhᵀ − YbbᵀY).
pub struct Factored<'a> {
    terms: Terms,
    sign: f64,
    motion: Motion<'a>,
    /// The paper's A of `terms`: its diagonal blocks, and the others.
    parts: OnceCell<[Square<f64, Dyn>; 2]>,
}

impl<'a> Factored<'a> {
    pub fn new(terms: Terms, sign: f64, motion: Motion<'a>) -> Self {
        Self { terms, sign, motion, parts: OnceCell::new() }
    }

    /// They are made on first use, since terms that vary freely have no use for them.
    fn parts(&self) -> &[Square<f64, Dyn>; 2] {
        self.parts.get_or_init(|| parts(&self.terms, self.sign))
    }

    /// The exact flow over the time `h`, unless it is lost. Its caller has its own check of the result.
    #[cfg(feature = "large")]
    pub fn unchecked_flow(&self, x: &DMatrix<f64>, h: f64) -> Option<DMatrix<f64>> {
        use super::exact::{ExactFlow, reach};

        let (mut subspace, a) = (self.start(h, x).ok()?, self.matrix(h).ok()?);
        subspace.scales.balance(&a, h.abs().recip());
        let flow = ExactFlow::new(&subspace, &a, h).ok()?;
        reach(&mut subspace, &a, &flow).ok()?;
        subspace.count_step(h);
        let estimate = subspace.estimate(&a).ok().filter(|_| !subspace.is_lost)?;
        Some(super::subspace::user_state::<<Self as Kernel>::Space, _>(&estimate.x, x.clone()))
    }

    /// The solutions at the times 2⁻ᵏ for each of these falling k, or for as many as one doubling reaches.
    #[cfg(feature = "large")]
    pub fn unchecked_ladder(&self, x: &DMatrix<f64>, halvings: &[u32]) -> alloc::vec::Vec<DMatrix<f64>> {
        let mut states = alloc::vec::Vec::new();
        let (Ok(mut start), Ok(a)) = (self.start(0.0, x), self.matrix(0.0)) else { return states };
        start.scales.balance(&a, 1.0);
        super::exact::ladder(&start, &a, 1.0, halvings, |flow| {
            let mut end = start.clone();
            end.follow(&flow, None).ok()?;
            let estimate = end.unchecked_estimate(&a).ok()?;
            states.push(super::subspace::user_state::<<Self as Kernel>::Space, _>(&estimate.x, x.clone()));
            Some(())
        });
        states
    }

    /// The paper's A at time `t`, from the `own` parts unless the terms are others.
    fn at<W: Scalar<Real = f64>>(
        &self,
        t: f64,
        own: impl FnOnce(f64) -> Square<W, Dyn>,
    ) -> Result<Square<W, Dyn>, ErrorKind> {
        Ok(match &self.motion {
            Motion::Still => own(1.0),
            Motion::Scaled(scale) => own(scale(t)?),
            Motion::Free(terms) => whole(&parts(&terms(t)?, self.sign), 1.0),
        })
    }

    /// Only one number is sampled, and each Uₖ takes two products.
    fn scaled_expansion(
        &self,
        scale: &OfTime<f64>,
        step: &mut Step<f64>,
        expansion: &mut Expansion<Square<f64, Dyn>>,
    ) -> Result<(), ErrorKind> {
        let (method, [drift, rest]) = (Method::standard(), self.parts());
        let (stencil, value) =
            (&method.stencils[usize::from(step.controlled)], |t| Ok(Mat::from_rows([[scale(t)?]])));
        let mut jets = [const { Mat::from_rows([[0.0]]) }; STANDARD_JETS];
        sample(&mut jets, stencil, step, &mut Recent::<_, _, 0>::default(), value)?;
        let defect = quadrature_defect(&jets, stencil, step, value)?;
        let (jets, half) = (jets.map(|jet| jet[(0, 0)]), step.half);
        let first = rest.scaled(half).plus(jets[0], drift);
        Square::with_room::<_, STANDARD_ROOM>(drift.rows(), method.degree(step.controlled), |u| {
            u[0].clone_from(&first);
            for k in 1..u.len() {
                let ((earlier, next), mut mix) = (u.split_at_mut(k), drift.zeroed());
                mix.add_identity(jets.get(k).copied().unwrap_or(0.0));
                jets.iter().zip(earlier.iter().rev()).skip(1).for_each(|(&jet, u)| mix.add_scaled(jet, u));
                next[0].add_product(&first, &earlier[k - 1]);
                next[0].add_product(drift, &mix);
                next[0].divide((k + 1) as f64);
            }
            from_propagator(u, expansion);
        });
        defect.iter().for_each(|defect| expansion.error.add_scaled(defect[(0, 0)], drift));
        Ok(())
    }
}

/// The products are those of factors, so that in twice the precision they keep their rank.
fn parts<W: Scalar<Real = f64>>([h, b, c]: &Terms, sign: f64) -> [Square<W, Dyn>; 2] {
    let (size, rows) = (h.nrows(), |m: &DMatrix<f64>| {
        Mat::from_fn(Dyn(m.nrows()), Dyn(m.ncols()), |i, j| W::lift(m[(i, j)]))
    });
    let square = |factor: Mat<W, Dyn, Dyn>| factor.times(&factor.transposed()).scaled(sign);
    let [mut drift, mut rest] = [(); 2].map(|()| Square::zeros(Dyn(2 * size), Dyn(2 * size)));
    drift.set_block(0, 0, &rows(h).transposed().scaled(-sign));
    drift.set_block(size, size, &rows(h).scaled(sign));
    rest.set_block(0, size, &square(rows(b)));
    rest.set_block(size, 0, &square(rows(c)));
    [drift, rest]
}

fn whole<W: Scalar<Real = f64>>([drift, rest]: &[Square<W, Dyn>; 2], scale: f64) -> Square<W, Dyn> {
    rest.plus(scale, drift)
}

impl Ticks<f64, DMatrix<f64>> for Factored<'_> {}

impl Kernel for Factored<'_> {
    type Time = f64;
    type Entry = f64;
    type Space = Sizes<f64, Dyn, Dyn, Dyn>;
    type X = DMatrix<f64>;
    type U = DMatrix<f64>;
    type Memory = ();
    type Choice = Automatic;
    const CONSTANT: Option<bool> = None;

    fn space(&self) -> Self::Space {
        let size = self.terms[0].nrows();
        Sizes::new(Dyn(size), Dyn(size), Dyn(2 * size))
    }

    fn method(&self) -> Method<f64> {
        Method::automatic(self.is_constant())
    }

    fn is_constant(&self) -> bool {
        matches!(self.motion, Motion::Still)
    }

    fn symmetry(&self) -> Option<Symmetry> {
        Some(SYMMETRIC)
    }

    fn matrix(&self, t: f64) -> Result<Square<f64, Dyn>, ErrorKind> {
        self.at(t, |scale| whole(self.parts(), scale))
    }

    fn precise_matrix(&self, t: f64) -> Result<Square<Double<f64>, Dyn>, ErrorKind> {
        self.at(t, |scale| whole(&parts(&self.terms, self.sign), scale))
    }

    fn expansion(
        &self,
        step: &mut Step<f64>,
        (): &mut (),
        expansion: &mut Expansion<Square<f64, Dyn>>,
    ) -> Result<(), ErrorKind> {
        if let Motion::Scaled(scale) = &self.motion {
            return self.scaled_expansion(scale, step, expansion);
        }
        Method::standard().expansion::<_, STANDARD_ROOM>(self, step, expansion)
    }
}
