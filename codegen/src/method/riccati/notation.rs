//! A method's formula as text, in the names of Li and Kahan.

use num_traits::{One, Signed};

use super::{Descriptor, Form, Word, Words};
use crate::method::butcher::exponent;

/// The words on one line, and the most that are shown of one term.
const WORDS_IN_LINE: usize = 6;
const MOST_WORDS: usize = 24;

impl Descriptor {
    /// The lines of the formula, for an A whose derivatives past the first `jets` are zero.
    pub fn notation(&self, jets: usize) -> Vec<String> {
        let (degree, last) = (self.degree(), self.order / 2 - 1);
        let propagator = "U₀ = I and (k + 1)·Uₖ₊₁ = Σ hʲ⁺¹·Aⱼ·Uₖ₋ⱼ/j!";
        let mut lines = match (self.form, &self.terms) {
            (Form::Rational, _) => {
                vec![format!("The odd and the even part of Σ Uₖ up to k = {degree}, where {propagator}.")]
            }
            (_, None) if jets > 1 => vec![format!(
                "K is the odd part of Σ Uₖ over the even, up to h{}, where {propagator}.",
                exponent(degree)
            )],
            (_, None) => {
                vec![format!("K = Σ cₗ·(h·A₀)²ˡ⁺¹ up to ℓ = {last}, (3.18), where the cₗ are those of tanh.")]
            }
            (_, Some(terms)) => {
                let mut lines = vec!["K = Σ cₗ·Ãₗ·h²ˡ⁺¹, (3.14), where".to_owned(), String::new()];
                for (l, (words, c)) in terms.iter().zip(&self.tanh).enumerate() {
                    let (index, c) = (subscript(l), c.to_string().replace('-', "−"));
                    let mut sum = sum(words, jets).into_iter();
                    lines.push(format!(
                        "- c{index} = {c} and Ã{index} = {}",
                        sum.next().unwrap_or_else(|| "0".to_owned())
                    ));
                    lines.extend(sum.map(|line| format!("  {line}")));
                }
                lines
            }
        };
        lines.extend([
            String::new(),
            "Aⱼ is the j-th derivative of A at the middle of the step, and h is half the step.".to_owned(),
        ]);
        lines
    }
}

/// The lines of a sum. Each but the last ends with the sign of the next word.
fn sum(words: &Words, jets: usize) -> Vec<String> {
    let (mut lines, words) =
        (Vec::new(), words.0.iter().filter(|(word, _)| word.iter().all(|&j| usize::from(j) < jets)));
    for (index, (word, weight)) in words.enumerate().take(MOST_WORDS + 1) {
        let sign = if weight.is_negative() { "−" } else { "+" };
        lines.last_mut().into_iter().for_each(|line: &mut String| line.push_str(&format!(" {sign}")));
        let factor = if weight.abs().is_one() { String::new() } else { format!("{}·", weight.abs()) };
        let term = if index == MOST_WORDS { "…".to_owned() } else { format!("{factor}{}", product(word)) };
        match lines.last_mut() {
            Some(line) if index % WORDS_IN_LINE != 0 => line.push_str(&format!(" {term}")),
            None if weight.is_negative() => lines.push(format!("−{term}")),
            _ => lines.push(term),
        }
    }
    lines
}

fn product(word: &Word) -> String {
    word.chunk_by(u8::eq).map(|run| format!("A{}{}", subscript(run[0].into()), exponent(run.len()))).collect()
}

fn subscript(index: usize) -> String {
    index
        .to_string()
        .bytes()
        .filter_map(|digit| "₀₁₂₃₄₅₆₇₈₉".chars().nth(usize::from(digit - b'0')))
        .collect()
}
