//! Finds the blocks of a Riccati equation by calling its function, where the macro cannot read them.
//!
//! The macro has shown that the function is a polynomial of degree 2 in X. Its terms are told apart
//! at states with few entries, whose size is a power of two that makes the wanted term drown the others.

use core::f64::consts::{LN_2, SQRT_2};

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use super::Blocks;
use crate::driver::Check;
use crate::error::ErrorKind;
use crate::linalg::{Involution, Mat, Square};
use crate::scalar::{Real, Scalar, all_finite, larger, largest, smaller};

/// The roundings that a value of f may hold.
const ROUNDING: f64 = 8.0;
/// The search for states at which f rounds less changes their size by this factor at a time.
const STRIDE: f64 = 64.0;
const MOST_STRIDES: i32 = 12;

/// A(t) for an X of `N` rows and `M` columns. With an `involution`, the function is called only at such an X.
#[inline(never)]
pub fn probe<T: Scalar, const N: usize, const M: usize, const D: usize, const LEN: usize>(
    t: T::Real,
    involution: Option<Involution>,
    function: impl Fn(T::Real, &[T; LEN]) -> [T; LEN],
) -> Result<Square<T, Const<D>>, ErrorKind> {
    let f = |x: &[T; LEN]| function(t, x);
    let constant = f(&[T::zero(); LEN]);
    if !all_finite(&constant) {
        return Err(ErrorKind::NonFinite);
    }
    // Its square times a coefficient is still in range.
    let huge = T::Real::max_value().sqrt().sqrt().power_of_two();
    let mut probe = Probe::<T, N, M, D, LEN> {
        f: &f,
        involution,
        huge,
        constant,
        clearer: None,
        a: Mat::zeros(Const, Const),
    };
    probe.a.set_block(M, 0, &Mat::from_fn(Const::<N>, Const::<M>, |i, j| constant[i + j * N]));
    probe.quadratic();
    probe.off_diagonal();
    probe.diagonal();

    let (a, mut sizes) = (&probe.a, [probe.natural_size()].into_iter().chain(probe.clearer));
    let blocks = Blocks::<_, _, N, M, D, LEN>::new(|_| Ok(a.clone()), involution);
    match a.is_finite() {
        true if sizes.any(|size| blocks.agree_near(Check::instant(t), size, |_, x| f(x))) => Ok(a.clone()),
        true => Err(ErrorKind::NotRiccati),
        false => Err(ErrorKind::NonFinite),
    }
}

/// The matrix, or NaN where there is none.
pub fn or_undefined<T: Scalar, const D: usize>(
    a: Result<Square<T, Const<D>>, ErrorKind>,
) -> Square<T, Const<D>> {
    a.unwrap_or_else(|_| Mat::from_fn(Const, Const, |_, _| T::lift(T::Real::nan())))
}

struct Probe<'a, T: Scalar, const N: usize, const M: usize, const D: usize, const LEN: usize> {
    f: &'a dyn Fn(&[T; LEN]) -> [T; LEN],
    involution: Option<Involution>,
    huge: T::Real,
    /// f(0).
    constant: [T; LEN],
    /// A size of X at which f was found to round less than at the natural one.
    clearer: Option<T::Real>,
    a: Square<T, Const<D>>,
}

impl<T: Scalar, const N: usize, const M: usize, const D: usize, const LEN: usize> Probe<'_, T, N, M, D, LEN> {
    /// f at the state with `size` in these places, and zeros elsewhere.
    fn at(&self, size: T::Real, places: impl IntoIterator<Item = (usize, usize)>) -> [T; LEN] {
        let mut x = [T::zero(); LEN];
        for (i, j) in places {
            x[i + j * N] = T::lift(size);
            if self.involution.is_some() && N == M {
                x[j + i * N] = T::lift(size);
            }
        }
        (self.f)(&x)
    }

    /// Where X is s times an identity block, the even part of f is A₂₁ less s² times a block of A₁₂.
    fn quadratic(&mut self) {
        let (side, half) = (N.min(M), T::Real::of(0.5));
        for offset in (0..N.max(M)).step_by(side).map(|offset| offset.min(N.max(M) - side)) {
            let (row, col) = if N > M { (offset, 0) } else { (0, offset) };
            let [plus, minus] =
                [self.huge, -self.huge].map(|size| self.at(size, (0..side).map(|i| (row + i, col + i))));
            for (i, j) in (0..side * side).map(|k| (k % side, k / side)) {
                let k = row + i + (col + j) * N;
                let even = (plus[k] + minus[k]).scaled(half) - self.constant[k];
                // Quadratic terms that cancel take the constant with them.
                let noise =
                    T::Real::of(ROUNDING) * T::Real::epsilon() * plus[k].size() + self.constant[k].size();
                let entry = -even.scaled(self.huge.recip()).scaled(self.huge.recip());
                self.a[(col + i, M + row + j)] = if even.size() <= noise { T::zero() } else { entry };
            }
        }
    }

    /// Where X has one entry, the quadratic term reaches only that entry of f. Its row and column are linear.
    fn off_diagonal(&mut self) {
        for (k, l) in (0..N.max(M)).map(|index| (index % N, index % M)) {
            let value = self.at(self.huge, [(k, l)]);
            let slope = |index: usize| (value[index] - self.constant[index]).scaled(self.huge.recip());
            for i in (0..N).filter(|&i| i != k) {
                self.a[(M + i, M + k)] = slope(i + l * N);
            }
            for j in (0..M).filter(|&j| j != l) {
                self.a[(l, j)] = -slope(k + j * N);
            }
        }
    }

    /// The equation fixes only the differences A₂₂[k, k] − A₁₁[l, l]. A Hamiltonian A comes out as one.
    fn diagonal(&mut self) {
        let (half, (first, first_noise)) = (T::Real::of(0.5), self.difference(0, 0));
        for i in 0..N.min(M) {
            let (own, noise) = if i == 0 { (first, first_noise) } else { self.difference(i, i) };
            let mut shift = T::zero();
            if i > 0 && self.involution != Some(Involution::Transpose) {
                let (across, across_noise) = self.difference(0, i);
                let gap = (first + own).scaled(half) - across;
                shift = if gap.size() > first_noise + noise + across_noise { gap } else { shift };
            }
            (self.a[(i, i)], self.a[(M + i, M + i)]) = (shift - own.scaled(half), shift + own.scaled(half));
        }
        for k in M..N {
            self.a[(M + k, M + k)] = self.a[(0, 0)] + self.difference(k, 0).0;
        }
        for l in N..M {
            self.a[(l, l)] = self.a[(M, M)] - self.difference(0, l).0;
        }
    }

    /// The coefficient of xₖₗ in its own derivative, and a bound on its rounding.
    ///
    /// It is the odd part of a scalar quadratic c + d·s + g·s², and is clearest where c/s and g·s are least. But c or g
    /// may be what is left of larger terms, whose rounding shows only in the scatter of a reading.
    fn difference(&mut self, k: usize, l: usize) -> (T, T::Real) {
        let (c, g, of) = (self.constant[k + l * N].size(), self.a[(l, M + k)].size(), T::Real::of);
        let size = if c.is_zero() || g.is_zero() { self.natural_size() } else { c.sqrt() / g.sqrt() };
        let mut best = self.reading((k, l), size);
        // With no c to bound it from below, s shrinks until g·s leaves d its digits.
        while c.is_zero()
            && !best.slope.is_zero()
            && self.bounded(best.slope.size() / g) * of(16.0) < best.size
        {
            best = self.reading((k, l), best.slope.size() / g);
        }
        for factor in [STRIDE.recip(), STRIDE] {
            let start = best.size;
            for strides in 1..=MOST_STRIDES {
                if best.scatter <= best.rounding {
                    break;
                }
                let next = self.reading((k, l), start * of(factor).powi(strides));
                if !best.admits(next.slope) || next.rounding > best.scatter {
                    break;
                } else if next.noise() < best.noise() {
                    (self.clearer, best) = (Some(next.size), next);
                }
            }
        }
        // With no g, a huge s drowns c. It drowns d too, if g is the difference of two terms.
        let far = g.is_zero().then(|| self.odd_part((k, l), self.huge)).filter(|&far| best.admits(far));
        far.map_or((best.slope, best.noise()), |far| (far, of(ROUNDING) * T::Real::epsilon() * far.size()))
    }

    /// That coefficient, from states of about this size.
    fn reading(&self, (k, l): (usize, usize), size: T::Real) -> Reading<T> {
        let (c, g, size) = (self.constant[k + l * N].size(), self.a[(l, M + k)].size(), self.bounded(size));
        let slope = self.odd_part((k, l), size);
        let rounding = T::Real::of(ROUNDING) * T::Real::epsilon() * (c / size + slope.size() + g * size);
        let off = |share| (self.odd_part((k, l), size * T::Real::of(share)) - slope).size();
        // At a simple ratio of the sizes, both could round alike.
        let scatter = off(LN_2);
        // One distance can be small by chance.
        let scatter = if scatter > rounding { larger(scatter, off(SQRT_2)) } else { scatter };
        Reading { size, slope, rounding, scatter }
    }

    fn odd_part(&self, (k, l): (usize, usize), size: T::Real) -> T {
        let [plus, minus] = [size, -size].map(|size| self.at(size, [(k, l)])[k + l * N]);
        (plus - minus).scaled(T::Real::of(0.5) / size)
    }

    fn bounded(&self, size: T::Real) -> T::Real {
        smaller(larger(size, self.huge.recip()), self.huge).power_of_two()
    }

    /// The size of an X at which the constant and the quadratic term are alike.
    fn natural_size(&self) -> T::Real {
        let constant = largest(&self.constant);
        let size = constant.sqrt() / self.a.block(0, M, Const::<M>, Const::<N>).largest().sqrt();
        self.bounded(if size.is_normal() { size } else { larger(constant, T::Real::one()) })
    }
}

/// A slope of f, taken at states of one size.
struct Reading<T: Scalar> {
    size: T::Real,
    slope: T,
    /// What the terms that show in f can do to it.
    rounding: T::Real,
    /// Its distance from the same at sizes nearby.
    scatter: T::Real,
}

impl<T: Scalar> Reading<T> {
    fn noise(&self) -> T::Real {
        larger(self.rounding, self.scatter)
    }

    /// Whether another slope is the same but for noise.
    fn admits(&self, slope: T) -> bool {
        (slope - self.slope).size() <= larger(self.rounding, T::Real::of(1024.0) * self.scatter)
    }
}
