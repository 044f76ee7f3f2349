//! Sylvester's equation, by the method of Bartels and Stewart.
//!
//! It takes O(n³), and one pair of Schur forms serves every shift.

mod block;

use core::ops::Range;

use nalgebra::Complex;
use num_traits::{Float, One};

use super::cpu::{Cpu, dispatch_for};
use super::lanes::{Batch, Lanes};
use super::mat::{Mat, Square};
use super::schur::Schur;
use super::size::Size;
use crate::error::ErrorKind;
use crate::scalar::{Real, Scalar};
use block::{Traceless, Unknown, solve_both};

/// The map J: Y ↦ L·Y + Y·Kᵀ, in Schur's form.
#[derive(Clone)]
pub struct Sylvester<T: Scalar, R: Size, C: Size> {
    /// That of L.
    left: Schur<T, R>,
    /// That of K, with its basis and the inverse transposed.
    right: Schur<T, C>,
}

impl<T: Scalar, R: Size, C: Size> Sylvester<T, R, C> {
    /// Where K is the conjugate of L the equations are Lyapunov's, and one Schur form does for both.
    pub fn new(l: &Square<T, R>, k: &Square<T, C>) -> Result<Self, ErrorKind> {
        let (left, size) = (Schur::new(l)?, k.rows());
        let near = |(l, k): (&T, &T)| {
            (l.conjugated() - *k).size() <= T::Real::of(1024.0) * T::Real::epsilon() * k.size()
        };
        let Schur { form, basis, inverse } =
            if l.rows().value() == size.value() && l.entries().iter().zip(k.entries()).all(near) {
                let conjugate = |a: &Square<T, R>| Mat::from_fn(size, size, |i, j| a[(i, j)].conjugated());
                Schur {
                    form: conjugate(&left.form),
                    basis: conjugate(&left.basis),
                    inverse: conjugate(&left.inverse),
                }
            } else {
                Schur::new(k)?
            };
        Ok(Self { left, right: Schur { form, basis: basis.transposed(), inverse: inverse.transposed() } })
    }

    /// The eigenvalues of L and of K. Each of J is the sum of one of each.
    #[allow(clippy::type_complexity)]
    pub fn eigenvalues(&self) -> (R::List<Complex<T::Real>>, C::List<Complex<T::Real>>) {
        (self.left.eigenvalues(), self.right.eigenvalues())
    }

    /// (I − τJ)⁻¹·Y.
    #[inline]
    pub fn solve(&self, tau: T::Real, y: &Mat<T, R, C>) -> Mat<T, R, C> {
        let mut y = self.left.inverse.times(y).times(&self.right.inverse);
        self.substitute(Cpu::BASELINE, (T::one(), tau), y.entries_mut());
        self.left.basis.times(&y).times(&self.right.basis)
    }

    /// Y ← (σ − hJ)⁻¹·Y for two complex σ, each with its own complex Y.
    #[inline(never)]
    pub fn solve_two(&self, (sigma, h): (&Lanes<T>, T::Real), y: &mut Batch<T, R, C>) {
        transform(&self.left.inverse, y, &self.right.inverse);
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| self.substitute(cpu, (*sigma, h), y.entries_mut()),
        );
        transform(&self.left.basis, y, &self.right.basis);
    }

    /// (σ − hJ)⁻¹·Y for one real σ. It is slower than [`Self::solve`], but shares the code of [`Self::solve_two`].
    #[inline]
    pub fn solve_shifted(&self, (sigma, h): (T::Real, T::Real), y: &Mat<T, R, C>) -> Mat<T, R, C> {
        let (mut all, sigma) = (Batch::repeating(y), T::lift(sigma));
        self.solve_two((&Lanes([sigma, sigma, T::zero(), T::zero()]), h), &mut all);
        all.lane(0)
    }

    /// Solves σ·Y − h(L·Y + Y·Kᵀ) = `y` in place, for the Schur forms of L and K.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn substitute<Y: Unknown<T>>(&self, cpu: Cpu, (sigma, h): (Y, T::Real), y: &mut [Y]) {
        let (l, k) = (&self.left.form, &self.right.form);
        let (height, width) = (l.rows().value(), k.rows().value());
        for rows in blocks(l) {
            for cols in blocks(k) {
                let ((mu, n), (nu, p)) = (Traceless::split(l, &rows), Traceless::split(k, &cols));
                // The divisor is up to a fourth power, which could overflow.
                let unit = (T::Real::one() + h.abs() * ((mu + nu).size() + n.size() + p.size())).recip();
                let (step, [n, p]) = (T::lift(h * unit), [n.scaled(h * unit), p.scaled(h * unit)]);
                let s = sigma.scaled_by(cpu, T::lift(unit)).shifted(cpu, -(mu + nu) * step);
                let mut c = [[Y::BLANK; 2]; 2];
                for (a, i) in rows.clone().enumerate() {
                    for (b, j) in cols.clone().enumerate() {
                        let (mut below, mut beside) = (Y::BLANK, Y::BLANK);
                        for r in (rows.end..height).rev() {
                            below = below.add_scaled(cpu, l[(i, r)], y[r * width + j]);
                        }
                        for r in (cols.end..width).rev() {
                            beside = beside.add_scaled(cpu, k[(j, r)], y[i * width + r]);
                        }
                        let own = y[i * width + j].scaled_by(cpu, T::lift(unit));
                        c[a][b] = own.add_scaled(cpu, step, below).add_scaled(cpu, step, beside);
                    }
                }
                let at = rows.start * width + cols.start;
                match (rows.len(), cols.len()) {
                    (1, 1) => y[at] = c[0][0].product(cpu, s.inverse(cpu)),
                    (1, _) => [y[at], y[at + 1]] = p.solve(cpu, s, c[0]),
                    (_, 1) => [y[at], y[at + width]] = n.solve(cpu, s, [c[0][0], c[1][0]]),
                    _ => {
                        [[y[at], y[at + 1]], [y[at + width], y[at + width + 1]]] =
                            solve_both(cpu, s, [n, p], c)
                    }
                }
            }
        }
    }
}

/// Y ← left·Y·right.
#[inline(never)]
fn transform<T: Scalar, R: Size, C: Size>(left: &Square<T, R>, y: &mut Batch<T, R, C>, right: &Square<T, C>) {
    dispatch_for::<T, _>(
        #[inline(always)]
        |cpu| {
            let mut half = Batch::zeros(left.rows(), right.rows());
            half.set_product(cpu, None, (left, left.rows().value(), &*y));
            y.set_product(cpu, None, (&half, right.rows().value(), right));
        },
    );
}

/// The diagonal blocks of a Schur form, from the last to the first.
#[inline]
fn blocks<T: Scalar, D: Size>(form: &Square<T, D>) -> impl Iterator<Item = Range<usize>> {
    let before = |end: usize| {
        let last = end.checked_sub(1)?;
        Some(last - usize::from(last > 0 && !form[(last, last - 1)].is_zero())..end)
    };
    core::iter::successors(before(form.rows().value()), move |block| before(block.start))
}

#[cfg(test)]
mod tests {
    use nalgebra::Const;

    use super::*;

    /// Random matrices have real eigenvalues and conjugate pairs, and so blocks of each shape.
    fn assert_solutions_leave_no_residual<T: Scalar<Real = f64>>() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut entry = |_, _| T::from_parts(Complex::new(rng.f64() - 0.5, rng.f64() - 0.5));
        let (rows, cols, sigma) = (Const::<5>, Const::<3>, [3.0, 4.0, 2.0, -1.0]);
        for h in [1e-3, 0.7, -2.0, 1e9].repeat(25) {
            let (l, k) = (Mat::from_fn(rows, rows, &mut entry), Mat::from_fn(cols, cols, &mut entry));
            let given = [(); 4].map(|()| Mat::from_fn(rows, cols, &mut entry));
            let mut two = Batch::from_fn(rows, cols, |i, j| Lanes(given.each_ref().map(|y| y[(i, j)])));
            let forms = Sylvester::new(&l, &k).unwrap();
            let miss = |shifted: Mat<T, _, _>, y: &Mat<T, _, _>, given: &Mat<T, _, _>| {
                let image = l.times(y).plus(1.0, &y.times(&k.transposed()));
                shifted.plus(-h, &image).plus(-1.0, given).largest() / (y.largest() * (1.0 + h.abs()))
            };
            let one = forms.solve(h, &given[0]);
            assert!(miss(one.clone(), &one, &given[0]) < 1e-12);
            forms.solve_two((&Lanes(sigma.map(T::lift)), h), &mut two);
            for (re, im) in [(0, 2), (1, 3)] {
                let (x, y) = (two.lane(re), two.lane(im));
                assert!(miss(x.scaled(sigma[re]).plus(-sigma[im], &y), &x, &given[re]) < 1e-12);
                assert!(miss(y.scaled(sigma[re]).plus(sigma[im], &x), &y, &given[im]) < 1e-12);
            }
        }
    }

    #[test]
    fn solutions_leave_no_residual() {
        assert_solutions_leave_no_residual::<f64>();
        assert_solutions_leave_no_residual::<Complex<f64>>();
    }
}
