//! Factorisations that are kept from one shift, stage and step to the next.
//!
//! An ADI shift need not be exact. So a kept factorisation of e·Eᵀ − a·Aᵀ also serves, scaled, after
//! the step or the scale of A has changed: it then stands for a slightly different shift.

use alloc::rc::Rc;
use alloc::vec::Vec;

use faer::{Mat, c64};

use super::Sparse;
use super::mass::Mass;
use super::pencil::{Factorisation, Pencil};
use crate::dre::error::Fault;
use crate::dre::system::System;

#[derive(Default)]
pub struct FactorCache {
    pencil: Option<(Rc<System<Sparse>>, Pencil)>,
    /// The most recently used is last.
    kept: Vec<Kept>,
    pub factorisations: usize,
}

struct Kept {
    e: c64,
    a: f64,
    factors: Factorisation,
}

/// Solves with (½ + shift)·Eᵀ − a·Aᵀ.
pub struct Shifted<'p> {
    pub shift: c64,
    factors: &'p Factorisation,
    /// The matrix is this multiple of the factorised one.
    multiple: f64,
}

/// |shift − eigenvalue| / |shift + eigenvalue*|, or the same for the conjugate shift if that is less.
pub fn distance(shift: c64, eigenvalue: c64) -> f64 {
    let (shift, eigenvalue) =
        (c64::new(shift.re, shift.im.abs()), c64::new(eigenvalue.re, eigenvalue.im.abs()));
    (shift - eigenvalue).norm() / (shift + eigenvalue.conj()).norm()
}

impl Kept {
    /// The multiple of this matrix that has a·Aᵀ in it, and the shift that it stands for.
    fn serving(&self, a: f64) -> (f64, c64) {
        let multiple = if a == self.a { 1.0 } else { a / self.a };
        (multiple, self.e * multiple - 0.5)
    }
}

impl FactorCache {
    /// A solver for a shift whose [`distance`] from `wanted` is at most `near`. Both have positive real parts.
    pub fn shifted(
        &mut self,
        (system, mass): (&Rc<System<Sparse>>, &Mass),
        a: f64,
        (wanted, near): (c64, f64),
    ) -> Result<Shifted<'_>, Fault> {
        let pencil = match self.pencil.take() {
            Some((known, pencil)) if Rc::ptr_eq(&known, system) || known.a == system.a => pencil,
            before => {
                self.kept.clear();
                Pencil::new(&system.a, &mass.e, before.map(|(_, pencil)| pencil))?
            }
        };
        let (_, pencil) = self.pencil.insert((system.clone(), pencil));
        let distances = self.kept.iter().map(|kept| distance(kept.serving(a).1, wanted)).enumerate();
        let kept =
            match distances.filter(|(_, distance)| *distance <= near).min_by(|x, y| x.1.total_cmp(&y.1)) {
                Some((index, _)) => self.kept.remove(index),
                None => {
                    while self.kept.iter().map(|kept| weight(kept.e)).sum::<usize>() + weight(wanted)
                        > pencil.capacity()
                    {
                        self.kept.remove(0);
                    }
                    self.factorisations += 1;
                    Kept { e: wanted + 0.5, a, factors: pencil.factorise(wanted + 0.5, a)? }
                }
            };
        let (multiple, shift) = kept.serving(a);
        self.kept.push(kept);
        Ok(Shifted { shift, factors: &self.kept[self.kept.len() - 1].factors, multiple })
    }
}

/// The memory of a factorisation, in real ones.
fn weight(shift: c64) -> usize {
    1 + usize::from(shift.im != 0.0)
}

impl Shifted<'_> {
    /// The real part of the solution, and its imaginary part if the shift has one.
    pub fn solve(&self, mut right: Mat<f64>) -> (Mat<f64>, Option<Mat<f64>>) {
        if self.multiple != 1.0 {
            right *= faer::Scale(1.0 / self.multiple);
        }
        self.factors.solve(right)
    }
}
