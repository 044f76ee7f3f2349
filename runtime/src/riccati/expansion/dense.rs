//! Formulas by whole matrix products, for coefficients with few zeros or of run-time size.

use nalgebra::Const;
use num_traits::One;

use super::parts::Expansion;
use super::pattern::Pattern;
use crate::linalg::{Size, Square};
use crate::riccati::method::Word;
use crate::scalar::{Real, Scalar};

/// The formula from U₁, U₂, …, for which `u` has room and holds zeros.
///
/// An even number of them gives the rational form, and an odd number the series.
pub fn dense<T: Scalar, D: Size>(jets: &[Square<T, D>], u: &mut [Square<T, D>]) -> Expansion<Square<T, D>> {
    let one = T::Real::one();
    let pattern = if const { Pattern::<D>::POSSIBLE && !T::EXTENDED } { Pattern::of(jets) } else { None };
    for k in 0..u.len() {
        let (earlier, next) = u.split_at_mut(k);
        match &pattern {
            Some(pattern) if const { !T::EXTENDED } => pattern.convolve(&mut next[0], jets, earlier),
            _ => jets.iter().zip(earlier.iter().rev()).for_each(|(jet, u)| next[0].add_product(jet, u)),
        }
        if let Some(jet) = jets.get(k) {
            next[0].add_scaled(one, jet);
        }
        next[0].divide(T::lift(T::Real::count(k + 1)));
    }
    if u.len() % 2 == 1 {
        return Expansion::divided(u);
    }
    let (mut even, mut odd) = (u[0].zeroed(), u[0].zeroed());
    for pair in u.chunks_exact(2).rev() {
        odd.add_scaled(one, &pair[0]);
        even.add_scaled(one, &pair[1]);
    }
    even.add_to_diagonal(T::one());
    Expansion { even: Some(even), odd, error: u[u.len() - 2].plus(one, &u[u.len() - 1]) }
}

/// The series for constant coefficients, Σ cₗ·a²ˡ⁺¹ with a = h·A/2 (Li and Kahan, (3.18)).
pub fn tanh<T: Scalar, D: Size>(a: Square<T, D>, coefficients: &[T::Real]) -> Expansion<Square<T, D>> {
    let square = a.times(&a);
    let (mut odd, mut power) = (a.clone(), a);
    for &coefficient in &coefficients[1..] {
        power = square.times(&power);
        odd.add_scaled(coefficient, &power);
    }
    Expansion { even: None, odd, error: power.scaled(coefficients[coefficients.len() - 1]) }
}

/// The series word by word. Jets past the given ones are zero.
pub fn words<T: Scalar, D: Size>(jets: &[Square<T, D>], words: &[Word<T::Real>]) -> Expansion<Square<T, D>> {
    let (mut odd, mut error) = (jets[0].zeroed(), jets[0].zeroed());
    for word in words.iter().filter(|word| word.letters.iter().all(|&j| usize::from(j) < jets.len())) {
        let mut factors = word.letters.iter().map(|&j| &jets[usize::from(j)]);
        let Some(first) = factors.next() else { continue };
        let product = factors.fold(first.clone(), |product, factor| product.times(factor));
        odd.add_scaled(word.weight, &product);
        if word.last {
            error.add_scaled(word.weight, &product);
        }
    }
    Expansion { even: None, odd, error }
}

/// The series or the rational form for `count` jets of a fixed size, with `ROOM` for them and the Uₖ together.
#[inline]
pub fn dense_fixed<T: Scalar, const D: usize, const ROOM: usize>(
    count: usize,
    jet: impl Fn(usize) -> Square<T, Const<D>>,
) -> Expansion<Square<T, Const<D>>> {
    Square::with_room::<_, ROOM>(Const, ROOM, |room| {
        let (jets, u) = room.split_at_mut(count);
        jets.iter_mut().enumerate().for_each(|(j, slot)| *slot = jet(j));
        dense(jets, u)
    })
}
