//! Sylvester's equation, by the method of Bartels and Stewart.
//!
//! It takes O(n³), and one pair of Schur forms serves every shift.

use core::ops::Range;

use nalgebra::{Complex, Matrix2};
use num_traits::{Float, One};

use super::mat::{Mat, Square};
use super::schur::Schur;
use super::size::Size;
use crate::error::ErrorKind;
use crate::scalar::{Real, Scalar, larger, largest};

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
        let mut y = self.transformed(y);
        self.substitute(T::lift(tau), &mut y, |entry| entry);
        self.restored(&y)
    }

    /// The same for a complex τ and for Y₁ + i·Y₂, where i is a unit apart from any that the entries have.
    #[inline]
    pub fn solve_pair(&self, tau: Complex<T::Real>, pair: [&Mat<T, R, C>; 2]) -> [Mat<T, R, C>; 2] {
        let (first, second, i) = (self.transformed(pair[0]), self.transformed(pair[1]), Complex::i());
        let solved = |unit: Complex<T::Real>, tau| {
            let mut y = Mat::from_fn(first.rows(), first.cols(), |p, q| {
                first[(p, q)].parts() + unit * second[(p, q)].parts()
            });
            self.substitute(tau, &mut y, T::parts);
            y
        };
        let plus = solved(i, tau);
        if !T::COMPLEX {
            let part = |part: fn(Complex<T::Real>) -> T::Real| {
                self.restored(&plus.map(|entry| T::lift(part(entry))))
            };
            return [part(|z| z.re), part(|z| z.im)];
        }
        let minus = solved(-i, tau.conj());
        let part = |sign: T::Real, factor: Complex<T::Real>| {
            self.restored(
                &plus.plus(sign, &minus).map(|entry| T::from_parts(entry * factor * T::Real::of(0.5))),
            )
        };
        [part(T::Real::one(), Complex::one()), part(-T::Real::one(), -i)]
    }

    #[inline]
    fn transformed(&self, y: &Mat<T, R, C>) -> Mat<T, R, C> {
        self.left.inverse.times(y).times(&self.right.inverse)
    }

    #[inline]
    fn restored(&self, y: &Mat<T, R, C>) -> Mat<T, R, C> {
        self.left.basis.times(y).times(&self.right.basis)
    }

    /// Solves Y − τ(L·Y + Y·Kᵀ) = `y` in place, for the Schur forms of L and K.
    #[inline]
    fn substitute<Y: Scalar<Real = T::Real>>(&self, tau: Y, y: &mut Mat<Y, R, C>, lift: impl Fn(T) -> Y) {
        let (l, k) =
            (self.left.form.map(|entry| tau * lift(entry)), self.right.form.map(|entry| tau * lift(entry)));
        for rows in blocks(&self.left.form) {
            for cols in blocks(&self.right.form) {
                let known = |i: usize, j: usize| {
                    let below =
                        (rows.end..y.rows().value()).fold(y[(i, j)], |sum, p| sum + l[(i, p)] * y[(p, j)]);
                    (cols.end..y.cols().value()).fold(below, |sum, p| sum + k[(j, p)] * y[(i, p)])
                };
                let (i, j) = (rows.start, cols.start);
                if rows.len() == 1 && cols.len() == 1 {
                    y[(i, j)] = known(i, j) * (Y::one() - (l[(i, i)] + k[(j, j)])).quick_inverse();
                    continue;
                }
                if rows.len() + cols.len() == 3 {
                    // One entry of the one form, and a 2×2 block of the other.
                    let (block, shift, (p, q)) = if rows.len() == 2 {
                        (square(&l, i), k[(j, j)], (i + 1, j))
                    } else {
                        (square(&k, j), l[(i, i)], (i, j + 1))
                    };
                    let (first, second) = (Y::one() - shift - block.m11, Y::one() - shift - block.m22);
                    let (u, v, inverse) =
                        (known(i, j), known(p, q), (first * second - block.m12 * block.m21).quick_inverse());
                    (y[(i, j)], y[(p, q)]) =
                        ((second * u + block.m12 * v) * inverse, (block.m21 * u + first * v) * inverse);
                    continue;
                }
                let c = Matrix2::new(known(i, j), known(i, j + 1), known(i + 1, j), known(i + 1, j + 1));
                let solved =
                    small_sylvester(Matrix2::identity() - square(&l, i), -square(&k, j).transpose(), c);
                (y[(i, j)], y[(i, j + 1)], y[(i + 1, j)], y[(i + 1, j + 1)]) =
                    (solved.m11, solved.m12, solved.m21, solved.m22);
            }
        }
    }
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

/// The 2×2 block on the diagonal that starts in row i.
#[inline(always)]
fn square<T: Scalar, D: Size>(form: &Square<T, D>, i: usize) -> Matrix2<T> {
    Matrix2::new(form[(i, i)], form[(i, i + 1)], form[(i + 1, i)], form[(i + 1, i + 1)])
}

/// Solves A·Y + Y·B = C, as (A² + tr B·A + det B)·Y = A·C + C·adj B by Cayley and Hamilton.
#[inline]
fn small_sylvester<T: Scalar>(a: Matrix2<T>, b: Matrix2<T>, c: Matrix2<T>) -> Matrix2<T> {
    let adjugate = |m: Matrix2<T>| Matrix2::new(m.m22, -m.m12, -m.m21, m.m11);
    let determinant = |m: Matrix2<T>| m.m11 * m.m22 - m.m12 * m.m21;
    let times = |a: Matrix2<T>, b: Matrix2<T>| {
        Matrix2::new(
            a.m11 * b.m11 + a.m12 * b.m21,
            a.m11 * b.m12 + a.m12 * b.m22,
            a.m21 * b.m11 + a.m22 * b.m21,
            a.m21 * b.m12 + a.m22 * b.m22,
        )
    };
    // The determinant below is a fourth power, which could overflow.
    let unit = larger(T::Real::one(), larger(largest(a.as_slice()), largest(b.as_slice()))).recip();
    let scaled = |m: Matrix2<T>| {
        Matrix2::new(m.m11.scaled(unit), m.m12.scaled(unit), m.m21.scaled(unit), m.m22.scaled(unit))
    };
    let (a, b, c) = (scaled(a), scaled(b), scaled(c));
    let mut m = times(a, a) + a * (b.m11 + b.m22);
    (m.m11, m.m22) = (m.m11 + determinant(b), m.m22 + determinant(b));
    times(adjugate(m), times(a, c) + times(c, adjugate(b))) * determinant(m).quick_inverse()
}
