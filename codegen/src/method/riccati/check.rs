//! Compares formulas for the Ãₗ with the exact series, word by word.

use std::fmt;

use num_rational::BigRational;
use num_traits::One;

use super::free::{Free, Word, Words, weight};
use super::recurrence::{Algebra, series, tanh};
use super::stencil::Differences;
use crate::method::rational::factorial;

/// A word whose coefficient in Ãₗ is not that of the exact series.
#[derive(Debug, PartialEq)]
pub struct Mismatch {
    /// ℓ.
    pub term: usize,
    pub word: Word,
    pub found: BigRational,
    pub expected: BigRational,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { term, word, found, expected } = self;
        let letters: Vec<_> = word.iter().map(|j| format!("A{j}")).collect();
        let word = if letters.is_empty() { "1".to_owned() } else { letters.join("*") };
        write!(
            f,
            "in Ã{term} the word `{word}` has the coefficient {found}, but order {} needs {expected}",
            2 * term + 2
        )
    }
}

/// Whether `terms` give a method of this order, with their letters standing for `differences` if there are any.
pub fn check(terms: &[Words], differences: Option<&Differences>, order: usize) -> Result<(), Box<Mismatch>> {
    let (mut free, count) = (Free(order), order / 2);
    let letter = |j: usize, factor: BigRational| Words::single(vec![j as u8], factor);
    let jets: Vec<_> = (0..order).map(|j| letter(j, factorial(j).recip())).collect();
    let letters = differences.map_or_else(
        || (0..order).map(|j| letter(j, BigRational::one())).collect(),
        |formulas| formulas.expanded(order),
    );
    let (exact, factors) = (series(&mut free, &jets, count), tanh(count));

    // A term's own words all come with the same power of the step; its differences add higher ones.
    for (term, words) in terms.iter().enumerate() {
        if let Some((word, found)) = words.0.iter().find(|(word, _)| weight(word) != 2 * term + 1) {
            return Err(Box::new(Mismatch {
                term,
                word: word.clone(),
                found: found.clone(),
                expected: BigRational::default(),
            }));
        }
    }
    let given: Vec<_> =
        factors.iter().cloned().zip(terms.iter().map(|words| words.evaluate(&mut free, &letters))).collect();
    let given = free.combine(&given);
    for (term, (exact, factor)) in exact.iter().zip(&factors).enumerate() {
        let words = exact.0.keys().chain(given.0.keys().filter(|word| weight(word) / 2 == term));
        if let Some(word) = words.into_iter().find(|word| given.coefficient(word) != exact.coefficient(word))
        {
            let [found, expected] = [&given, exact].map(|words| words.coefficient(word) / factor);
            return Err(Box::new(Mismatch { term, word: word.clone(), found, expected }));
        }
    }
    Ok(())
}
