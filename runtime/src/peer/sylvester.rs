//! The Jacobian of a Riccati equation, whose stage equations are Sylvester or Lyapunov equations.
//!
//! Bartels and Stewart's method solves them in O(n³), and one pair of Schur forms serves every step size.

use core::ops::Range;

use nalgebra::{Complex, Const, Matrix2};
use num_traits::{Float, One};

use crate::error::ErrorKind;
use crate::linalg::{Buffer, Mat, Schur, Square};
use crate::newton::Jacobian;
use crate::scalar::{Real, Scalar, larger};

/// U ↦ L·U + U·Kᵀ on matrices of `R` rows and `C` columns.
///
/// A state's entries come column by column, so they are the rows of Uᵀ, which maps to K·Uᵀ + Uᵀ·Lᵀ.
#[derive(Clone)]
pub struct Sylvester<T: Scalar, const R: usize, const C: usize> {
    l: Square<T, Const<R>>,
    k: Square<T, Const<C>>,
    l_schur: Schur<T, Const<R>>,
    k_schur: Schur<T, Const<C>>,
}

impl<T: Scalar, const R: usize, const C: usize> Sylvester<T, R, C> {
    /// Where K is the conjugate of L the equations are Lyapunov's, and one Schur form does for both.
    pub fn new(l: Square<T, Const<R>>, k: Square<T, Const<C>>) -> Result<Self, ErrorKind> {
        let l_schur = Schur::new(&l)?;
        let near = |(l, k): (&T, &T)| {
            (l.conjugated() - *k).size() <= T::Real::of(1024.0) * T::Real::epsilon() * k.size()
        };
        let k_schur = if R == C && l.entries().iter().zip(k.entries()).all(near) {
            let mirrored =
                |m: &Square<T, Const<R>>| Mat::from_fn(Const, Const, |i, j| m[(i, j)].conjugated());
            let Schur { form, basis, inverse } = &l_schur;
            Schur { form: mirrored(form), basis: mirrored(basis), inverse: mirrored(inverse) }
        } else {
            Schur::new(&k)?
        };
        Ok(Self { l, k, l_schur, k_schur })
    }

    /// Whether I − τJ is singular to working precision.
    pub fn is_singular(&self, tau: T::Real) -> bool {
        let one = T::Real::one();
        self.any_eigenvalue(tau, |z, terms| (z - one).size() <= T::Real::epsilon() * (one + terms))
    }

    /// v ← (I − τJ)⁻¹v.
    pub fn solve(&self, tau: T::Real, v: &mut [T]) {
        let mut y =
            self.k_schur.inverse.times(&Self::transpose_of(v)).times(&self.l_schur.inverse.transposed());
        self.substitute(tau, &mut y);
        v.copy_from_slice(self.k_schur.basis.times(&y).times(&self.l_schur.basis.transposed()).entries());
    }

    fn transpose_of<W: Scalar>(entries: &[W]) -> Mat<W, Const<C>, Const<R>> {
        Mat::from_fn(Const, Const, |i, j| entries[i * R + j])
    }

    /// Whether `test` holds for an eigenvalue of τJ, which is one of τL plus one of τK, and the size of
    /// those two terms.
    fn any_eigenvalue(&self, tau: T::Real, test: impl Fn(Complex<T::Real>, T::Real) -> bool) -> bool {
        let (l, k) = (self.l_schur.eigenvalues(), self.k_schur.eigenvalues());
        let pair = |&a, &b| test((a + b) * tau, tau.abs() * (Scalar::size(a) + Scalar::size(b)));
        l.items().iter().any(|a| k.items().iter().any(|b| pair(a, b)))
    }

    /// Solves Y − τ(K·Y + Y·Lᵀ) = `y` in place, for the Schur forms of K and L.
    fn substitute(&self, tau: T::Real, y: &mut Mat<T, Const<C>, Const<R>>) {
        let (k, l) = (&self.k_schur.form, &self.l_schur.form);
        for rows in blocks(k) {
            for cols in blocks(l) {
                let known = |i: usize, j: usize| {
                    let below = (rows.end..C).fold(T::zero(), |sum, p| sum + k[(i, p)] * y[(p, j)]);
                    y[(i, j)] + (cols.end..R).fold(below, |sum, p| sum + l[(j, p)] * y[(i, p)]).scaled(tau)
                };
                let (i, j) = (rows.start, cols.start);
                if rows.len() == 1 && cols.len() == 1 {
                    y[(i, j)] = known(i, j) * (T::one() - (k[(i, i)] + l[(j, j)]).scaled(tau)).inverted();
                    continue;
                }
                let inside = |p: usize, q: usize| p < rows.len() && q < cols.len();
                let c = Matrix2::from_fn(|p, q| if inside(p, q) { known(i + p, j + q) } else { T::zero() });
                let (a, b) = (padded(k, &rows, -tau), padded(l, &cols, -tau).transpose());
                let solved = small_sylvester(a + Matrix2::identity(), b, c);
                for (p, q) in [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(p, q)| inside(p, q)) {
                    y[(i + p, j + q)] = solved[(p, q)];
                }
            }
        }
    }
}

impl<T: Scalar, const R: usize, const C: usize, const N: usize> Jacobian<T::Real, N> for Sylvester<T, R, C> {
    fn magnify(&self, sizes: &[T::Real; N]) -> [T::Real; N] {
        let sizes = Self::transpose_of(sizes);
        let mut sums = sizes.times(&Mat::from_fn(Const::<R>, Const, |i, j| self.l[(j, i)].size()));
        sums.add_product(&Mat::from_fn(Const::<C>, Const, |i, j| self.k[(i, j)].size()), &sizes);
        core::array::from_fn(|i| sums.entries()[i])
    }

    fn outgrows(&self, reach: T::Real, resting: impl FnOnce() -> [bool; N]) -> bool {
        self.any_eigenvalue(reach, |z, _| z.re >= T::Real::one()) && resting().contains(&false)
    }
}

/// The diagonal blocks of a Schur form, from the last to the first.
fn blocks<T: Scalar, const N: usize>(form: &Square<T, Const<N>>) -> impl Iterator<Item = Range<usize>> {
    let before = |end: usize| {
        let last = end.checked_sub(1)?;
        Some(last - usize::from(last > 0 && !form[(last, last - 1)].is_zero())..end)
    };
    core::iter::successors(before(N), move |block| before(block.start))
}

/// `factor` times a diagonal block, where a single entry becomes a multiple of the identity.
fn padded<T: Scalar, const N: usize>(
    form: &Square<T, Const<N>>,
    block: &Range<usize>,
    factor: T::Real,
) -> Matrix2<T> {
    let i = block.start;
    if block.len() == 1 {
        Matrix2::from_diagonal_element(form[(i, i)].scaled(factor))
    } else {
        Matrix2::from_fn(|p, q| form[(i + p, i + q)].scaled(factor))
    }
}

/// Solves A·Y + Y·B = C, as (A² + tr B·A + det B)·Y = A·C + C·adj B by Cayley and Hamilton.
fn small_sylvester<T: Scalar>(a: Matrix2<T>, b: Matrix2<T>, c: Matrix2<T>) -> Matrix2<T> {
    let adjugate = |m: Matrix2<T>| Matrix2::new(m.m22, -m.m12, -m.m21, m.m11);
    let determinant = |m: Matrix2<T>| m.m11 * m.m22 - m.m12 * m.m21;
    // The determinant below is a fourth power, which could overflow.
    let largest = a.iter().chain(&b).fold(T::Real::one(), |most, entry| larger(most, entry.size()));
    let [a, b, c] = [a, b, c].map(|m| m * T::lift(largest.recip()));
    let m = a * a + a * (b.m11 + b.m22) + Matrix2::from_diagonal_element(determinant(b));
    adjugate(m) * (a * c + c * adjugate(b)) * determinant(m).inverted()
}
