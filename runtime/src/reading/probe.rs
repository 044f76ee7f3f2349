//! Finds the blocks of a Riccati equation by calling its function, where the macro cannot read them.
//!
//! The macro has shown that the function is a polynomial of degree 2 in X. Its terms are told apart
//! at states with few entries, whose size is a power of two that makes the wanted term drown the others.

use nalgebra::Const;
use num_traits::{Float, One, Zero};

use super::{Blocks, Check};
use crate::error::ErrorKind;
use crate::linalg::{Involution, Mat, Square};
use crate::scalar::{Real, Scalar, all_finite, larger, largest, smaller};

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
    let mut probe =
        Probe::<T, N, M, D, LEN> { f: &f, involution, huge, constant, a: Mat::zeros(Const, Const) };
    probe.a.set_block(M, 0, &Mat::from_fn(Const::<N>, Const::<M>, |i, j| constant[i + j * N]));
    probe.quadratic();
    probe.off_diagonal();
    probe.diagonal();

    let (a, size) = (&probe.a, probe.natural_size());
    let blocks = Blocks::<_, _, N, M, D, LEN>::new(|_| Ok(a.clone()), involution);
    match a.is_finite() {
        true if blocks.agree_near(Check::instant(t), size, |_, x| f(x)) => Ok(a.clone()),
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
                let is_noise = even.size() <= T::Real::of(8.0) * T::Real::epsilon() * plus[k].size();
                let entry = -even.scaled(self.huge.recip()).scaled(self.huge.recip());
                self.a[(col + i, M + row + j)] = if is_noise { T::zero() } else { entry };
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
    /// It is the odd part of a scalar quadratic c + d·s + g·s², and is clearest where c/s and g·s are least.
    fn difference(&self, k: usize, l: usize) -> (T, T::Real) {
        let (index, rounding) = (k + l * N, T::Real::of(8.0) * T::Real::epsilon());
        let (c, g) = (self.constant[index].size(), self.a[(l, M + k)].size());
        let bounded = |size: T::Real| smaller(larger(size, self.huge.recip()), self.huge).power_of_two();
        let mut size = match (g.is_zero(), c.is_zero()) {
            (true, _) => self.huge,
            (_, true) => self.natural_size(),
            _ => bounded(c.sqrt() / g.sqrt()),
        };
        loop {
            let [plus, minus] = [size, -size].map(|size| self.at(size, [(k, l)])[index]);
            let slope = (plus - minus).scaled(T::Real::of(0.5) / size);
            // With no c to bound it from below, s shrinks until g·s leaves d its digits.
            let better = bounded(slope.size() / g);
            if !(c.is_zero() && !slope.is_zero() && better * T::Real::of(16.0) < size) {
                return (slope, rounding * (c / size + slope.size() + g * size));
            }
            size = better;
        }
    }

    /// The size of an X at which the constant and the quadratic term are alike.
    fn natural_size(&self) -> T::Real {
        let size =
            largest(&self.constant).sqrt() / self.a.block(0, M, Const::<M>, Const::<N>).largest().sqrt();
        if size.is_normal() { smaller(size, self.huge).power_of_two() } else { T::Real::one() }
    }
}
