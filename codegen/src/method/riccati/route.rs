//! The numbers that raise the second-order step to a higher order. Its error has only even powers of the step.

use num_traits::One;

use crate::method::precise::Precise;

/// The weights of the results of 1, 2, …, order/2 equal steps.
pub fn extrapolation(order: usize) -> Vec<Precise> {
    let counts = || 1..=order as i64 / 2;
    counts()
        .map(|n| counts().filter(|&k| k != n).map(|k| Precise::ratio(n * n, n * n - k * k)).product())
        .collect()
}

/// The fractions of a step. Each two orders replace a step by five, of γ, γ, 1 − 4γ, γ and γ (Suzuki).
pub fn composition(order: usize) -> Vec<Precise> {
    (3..order as u32).step_by(2).fold(vec![Precise::one()], |inner, power| {
        let four = Precise::from(4);
        let outer = Precise::one() / (&four - four.root(power).unwrap_or_default());
        let middle = Precise::one() - four * &outer;
        let pieces = [&outer, &outer, &middle, &outer, &outer];
        pieces.into_iter().flat_map(|piece| inner.iter().map(move |fraction| piece * fraction)).collect()
    })
}
