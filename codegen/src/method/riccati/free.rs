//! Polynomials in A₀, A₁, … that do not commute.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::recurrence::Algebra;
use crate::method::rational::factorial;

/// The indices of the derivatives in a product.
pub type Word = Vec<u8>;

/// A sum of words. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Words(pub BTreeMap<Word, BigRational>);

/// The free algebra, without the words that come with a higher power of the step than this.
pub struct Free(pub usize);

/// The power of the step that a word comes with.
pub fn weight(word: &[u8]) -> usize {
    word.iter().map(|&j| usize::from(j) + 1).sum()
}

impl Words {
    pub fn single(word: Word, coefficient: BigRational) -> Self {
        let mut words = Self::default();
        words.add(word, coefficient);
        words
    }

    pub fn coefficient(&self, word: &[u8]) -> BigRational {
        self.0.get(word).cloned().unwrap_or_default()
    }

    pub fn add(&mut self, word: Word, coefficient: BigRational) {
        let sum = self.0.remove(&word).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(word, sum);
        }
    }

    /// The value with `letters[j]` for Aⱼ. Letters past the end are zero.
    pub fn evaluate<A: Algebra>(&self, algebra: &mut A, letters: &[A::Element]) -> A::Element {
        let mut term = |(word, coefficient): (&Word, &BigRational)| {
            let factors: Vec<_> = word.iter().map(|&j| letters.get(usize::from(j))).collect::<Option<_>>()?;
            let (first, rest) = factors.split_first()?;
            Some((
                coefficient.clone(),
                rest.iter().fold((*first).clone(), |product, factor| algebra.product(&product, factor)),
            ))
        };
        let terms: Vec<_> = self.0.iter().filter_map(&mut term).collect();
        algebra.combine(&terms)
    }

    /// factor·self, with the Taylor coefficients Aⱼ/j! for its letters.
    pub fn in_jets(&self, factor: &BigRational) -> Self {
        let scale = |word: &Word| word.iter().fold(factor.clone(), |scale, &j| scale * factorial(j.into()));
        Self(self.0.iter().map(|(word, coefficient)| (word.clone(), coefficient * scale(word))).collect())
    }
}

impl Algebra for Free {
    type Element = Words;

    fn combine(&mut self, terms: &[(BigRational, Words)]) -> Words {
        let mut sum = Words::default();
        for (factor, words) in terms {
            for (word, coefficient) in &words.0 {
                sum.add(
                    word.clone(),
                    if factor.is_one() { coefficient.clone() } else { factor * coefficient },
                );
            }
        }
        sum
    }

    fn product(&mut self, left: &Words, right: &Words) -> Words {
        let mut product = Words::default();
        for (first, a) in &left.0 {
            for (second, b) in right.0.iter().filter(|(second, _)| weight(first) + weight(second) <= self.0) {
                product.add([first.as_slice(), second].concat(), a * b);
            }
        }
        product
    }
}
