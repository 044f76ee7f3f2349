//! The natural size of each coordinate, so that no decision depends on the user's units.

use num_traits::{One, Zero};

use super::cpu::{Cpu, VECTORS, dispatch_for};
use super::mat::Square;
use super::size::{Buffer, Size};
use crate::scalar::{Real, Scalar, larger, rough_sqrt, smaller};

/// Balancing settles in a few sweeps; this only bounds the work.
const SWEEPS: usize = 40;

/// Powers of two wᵢ for which the rows and columns of aᵢⱼ·wⱼ/wᵢ have about equal sums.
#[derive(Clone)]
pub struct Scales<R: Real, D: Size> {
    pub weights: D::List<R>,
    pub inverses: D::List<R>,
}

impl<R: Real, D: Size> Scales<R, D> {
    pub fn new(size: D) -> Self {
        Self { weights: size.list(R::one()), inverses: size.list(R::one()) }
    }

    /// The scales in the storage of another size of the same value.
    pub fn stored<E: Size>(&self, size: E) -> Scales<R, E> {
        Scales { weights: size.copy(self.weights.items()), inverses: size.copy(self.inverses.items()) }
    }

    /// Osborne's iteration, from the present scales.
    ///
    /// Couplings below `negligible` have no time to act. Without that floor the scales of a
    /// triangular matrix would run off to infinity.
    pub fn balance<T: Scalar<Real = R>>(&mut self, a: &Square<T, D>, negligible: R) {
        if const { VECTORS && !matches!(D::FIXED, Some(..4)) } && self.is_balanced(a, negligible) {
            return;
        }
        let (weights, inverses) = (self.weights.items_mut(), self.inverses.items_mut());
        for _ in 0..SWEEPS {
            let mut settled = true;
            for i in 0..a.rows().value() {
                let (mut row, mut col) = (R::zero(), R::zero());
                for j in 0..a.rows().value() {
                    row += a[(i, j)].size() * weights[j];
                    col += a[(j, i)].size() * inverses[j];
                }
                let (row, col) = (row * inverses[i] + negligible, col * weights[i] + negligible);
                if larger(row, col) > R::of(4.0) * smaller(row, col) {
                    let factor = (larger(row, col) / smaller(row, col)).rough_root(2).power_of_two();
                    let weight = if row > col { weights[i] * factor } else { weights[i] / factor };
                    if factor > R::one() && (weight * weight).is_normal() {
                        (weights[i], inverses[i], settled) = (weight, weight.recip(), false);
                    }
                }
            }
            if settled {
                return;
            }
        }
    }

    /// Whether a sweep would change nothing. All sums at once take a fraction of its time.
    #[inline(never)]
    fn is_balanced<T: Scalar<Real = R>>(&self, a: &Square<T, D>, negligible: R) -> bool {
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| {
                let (weights, inverses, cols) =
                    (self.weights.items(), self.inverses.items(), self.column_sums(cpu, a));
                let mut is_balanced = true;
                for i in 0..a.rows().value() {
                    let row = cpu.total(weights, a.row(i)) * inverses[i] + negligible;
                    let col = cols.items()[i] * weights[i] + negligible;
                    is_balanced &= larger(row, col) <= R::of(4.0) * smaller(row, col);
                }
                is_balanced
            },
        )
    }

    /// aᵢⱼ ← aᵢⱼ·wⱼ/wᵢ.
    #[inline]
    pub fn apply<T: Scalar<Real = R>>(&self, a: &mut Square<T, D>) {
        rescale(a, self.inverses.items(), self.weights.items());
    }

    /// Undoes [`Self::apply`].
    #[inline]
    pub fn restore<T: Scalar<Real = R>>(&self, a: &mut Square<T, D>) {
        rescale(a, self.weights.items(), self.inverses.items());
    }

    /// The largest column sum of the balanced matrix.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn norm<T: Scalar<Real = R>>(&self, a: &Square<T, D>) -> R {
        dispatch_for::<T, _>(
            #[inline(always)]
            |cpu| self.norm_on(cpu, a),
        )
    }

    /// [`Self::norm`] within `dispatch`.
    #[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), inline(always))]
    pub fn norm_on<T: Scalar<Real = R>>(&self, cpu: Cpu, a: &Square<T, D>) -> R {
        cpu.largest(self.weights.items(), self.column_sums(cpu, a).items())
    }

    #[inline(always)]
    fn column_sums<T: Scalar<Real = R>>(&self, cpu: Cpu, a: &Square<T, D>) -> D::List<R> {
        let mut sums = a.cols().list(R::zero());
        for i in 0..a.rows().value() {
            cpu.add_sizes(sums.items_mut(), self.inverses.items()[i], a.row(i));
        }
        sums
    }
}

#[inline]
fn rescale<T: Scalar, D: Size>(a: &mut Square<T, D>, left: &[T::Real], right: &[T::Real]) {
    if left.iter().all(T::Real::is_one) {
        return;
    }
    for (i, &left) in left.iter().enumerate() {
        a.row_mut(i).iter_mut().zip(right).for_each(|(entry, &right)| *entry = entry.scaled(left * right));
    }
}

/// About √Σ|aᵢⱼ·aⱼᵢ|: a size like that of the eigenvalues, which no scaling changes.
#[cfg_attr(target_os = "none", inline(never))]
pub fn rate<T: Scalar, D: Size>(a: &Square<T, D>) -> T::Real {
    let size = a.rows().value();
    let row = |i| (0..size).fold(T::Real::zero(), |sum, j| sum + a[(i, j)].size() * a[(j, i)].size());
    rough_sqrt((0..size).map(row).fold(T::Real::zero(), |sum, row| sum + row))
}

#[cfg(test)]
mod tests {
    use nalgebra::Const;

    use super::*;
    use crate::linalg::Mat;

    #[test]
    fn balancing_finds_the_size_of_the_equilibrium() {
        // x′ = 10¹² − x² settles at 10⁶.
        let mut scales = Scales::new(Const::<2>);
        scales.balance(&Mat::from_rows([[0.0, 1.0], [1e12, 0.0]]), 1e-3);
        let ratio = scales.weights.items()[1] / scales.weights.items()[0];
        assert!((0.25e6..4e6).contains(&ratio), "{ratio}");
    }

    #[test]
    fn triangular_matrix_keeps_finite_scales() {
        let (mut scales, a) = (Scales::new(Const::<2>), Mat::from_rows([[0.0, 0.0], [1e6, 0.0]]));
        scales.balance(&a, 1.0);
        assert!((0.1..4.0).contains(&scales.norm(&a)));
    }
}
