//! Formulas by whole matrix products, for coefficients with few zeros or of run-time size.

use nalgebra::Const;
use num_traits::One;

use super::parts::Expansion;
use super::pattern::Pattern;
use crate::linalg::{Size, Square, by_packs, dispatch_for};
use crate::riccati::method::Word;
use crate::scalar::{Real, Scalar};

/// Writes the formula from U₁, U₂, …, for which `u` has room. Both hold zeros.
///
/// The rational form takes an even number of them, and the series an odd number.
pub fn dense<T: Scalar, D: Size>(
    jets: &[Square<T, D>],
    u: &mut [Square<T, D>],
    expansion: &mut Expansion<Square<T, D>>,
) {
    let one = T::Real::one();
    let is_done =
        if const { Pattern::<D>::POSSIBLE && !T::EXTENDED } { Pattern::propagate(jets, u) } else { false };
    for k in 0..if is_done { 0 } else { u.len() } {
        let (earlier, next) = u.split_at_mut(k);
        jets.iter().zip(earlier.iter().rev()).for_each(|(jet, u)| next[0].add_product(jet, u));
        if let Some(jet) = jets.get(k) {
            next[0].add_scaled(one, jet);
        }
        next[0].divide(T::lift(T::Real::count(k + 1)));
    }
    from_propagator(u, expansion);
}

/// Writes the formula from U₁, U₂, ….
pub fn from_propagator<T: Scalar, D: Size>(u: &mut [Square<T, D>], expansion: &mut Expansion<Square<T, D>>) {
    let Expansion { even: Some(even), odd, error } = expansion else { return expansion.divide(u) };
    let (even, odd, error, u) = (even.entries_mut(), odd.entries_mut(), error.entries_mut(), &*u);
    dispatch_for::<T, _>(
        #[inline(always)]
        move |cpu| {
            by_packs!(cpu, odd.len(), |at| {
                let (mut odds, mut evens) =
                    (at.load(u[u.len() - 2].entries()), at.load(u[u.len() - 1].entries()));
                at.store(error, odds + evens);
                for pair in (0..u.len() / 2 - 1).rev() {
                    (odds, evens) =
                        (odds + at.load(u[2 * pair].entries()), evens + at.load(u[2 * pair + 1].entries()));
                }
                at.store(odd, odds);
                at.store(even, evens);
            })
        },
    );
    expansion.even.iter_mut().for_each(|even| even.add_identity(T::Real::one()));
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
pub fn words<T: Scalar, D: Size>(
    jets: &[Square<T, D>],
    words: &[Word<T::Real>],
    Expansion { odd, error, .. }: &mut Expansion<Square<T, D>>,
) {
    for word in words.iter().filter(|word| word.letters.iter().all(|&j| usize::from(j) < jets.len())) {
        let mut factors = word.letters.iter().map(|&j| &jets[usize::from(j)]);
        let Some(first) = factors.next() else { continue };
        let product = factors.fold(first.clone(), |product, factor| product.times(factor));
        odd.add_scaled(word.weight, &product);
        if word.last {
            error.add_scaled(word.weight, &product);
        }
    }
}

/// The series or the rational form for `count` jets of a fixed size, with `ROOM` for them and the Uₖ together.
#[inline]
pub fn dense_fixed<T: Scalar, const D: usize, const ROOM: usize>(
    count: usize,
    jet: impl Fn(usize) -> Square<T, Const<D>>,
    expansion: &mut Expansion<Square<T, Const<D>>>,
) {
    Square::with_room::<_, ROOM>(Const, ROOM, |room| {
        let (jets, u) = room.split_at_mut(count);
        jets.iter_mut().enumerate().for_each(|(j, slot)| *slot = jet(j));
        dense(jets, u, expansion);
    });
}
