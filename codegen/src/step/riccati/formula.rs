//! K = Σ cₗ·Ãₗ·h²ˡ⁺¹, (3.14), or the rational form's even and odd parts, from the jets aⱼ = hʲ⁺¹·Aⱼ/j!.

use num_rational::BigRational;
use num_traits::One;

use crate::method::riccati::{Algebra, Descriptor, Form, Word, Words, propagator, series, weight};
use crate::step::closed::Mirror;
use crate::step::{Kind, Program, Term, Value};
use crate::symbolic::{Graph, Id};

/// Its program is given `a0`, `a1`, …. The results are the odd part, the last terms, and any even part.
pub struct Formula {
    pub program: Program,
    /// The lines of the series' terms.
    pub terms: Vec<Value>,
}

/// The formula for an A whose jets past the first `jets` are zero.
pub fn formula(graph: &mut Graph, method: &Descriptor, jets: usize, hamiltonian: bool) -> Formula {
    let (mut program, kind) = (Program::default(), Kind::Matrix);
    let letters: Vec<_> = (0..jets).map(|j| program.given(format!("a{j}"), kind)).collect();
    let known = (0..).zip(&letters).map(|(j, &letter)| (Words::single(vec![j], BigRational::one()), letter));
    let mirror = hamiltonian.then_some(Mirror::Hamiltonian);
    let mut writer = Writer { graph, program, mirror, known: known.collect() };
    let jets: Vec<_> = letters.iter().map(|&letter| vec![Term::of([letter])]).collect();

    if method.form == Form::Rational {
        let u = propagator(&mut writer, &jets, method.order).concat();
        let Writer { mut program, .. } = writer;
        let even = program.sum("even", kind, u.iter().rev().step_by(2).cloned().chain([Term::of([])]));
        let odd = program.sum("odd", kind, u.iter().rev().skip(1).step_by(2).cloned());
        let last = program.sum("last", kind, u[u.len() - 2..].to_vec());
        return Formula { program: program.returning([vec![odd, last, even]]), terms: Vec::new() };
    }
    let terms = match method.words(jets.len()) {
        Some(terms) => {
            let shortest = terms.len();
            let term = |(l, words): (usize, &Words)| {
                let sum = writer.horner(words, shortest);
                writer.term_of_series(l, sum)
            };
            terms.iter().enumerate().map(term).collect()
        }
        None => series(&mut writer, &jets, method.order / 2),
    };
    let (Writer { mut program, .. }, terms) = (writer, terms.concat());
    let k = program.sum("k", kind, terms.iter().rev().cloned());
    program.set_mirror(k, mirror);
    let terms: Vec<_> = terms.iter().map(|term| term.factors[0]).collect();
    Formula { program: program.returning([vec![k, terms[terms.len() - 1]]]), terms }
}

struct Writer<'a> {
    graph: &'a mut Graph,
    program: Program,
    mirror: Option<Mirror>,
    /// The sums of words that have a line.
    known: Vec<(Words, Value)>,
}

impl Writer<'_> {
    /// Words of up to the `shortest` weight are multiplied out and shared. Longer ones share their first letters.
    fn horner(&mut self, words: &Words, shortest: usize) -> Vec<Term> {
        if words.0.len() == 1 || words.0.keys().all(|word| weight(word) <= shortest) {
            let term =
                |(word, c): (&Word, &BigRational)| Term::new(self.graph.number(c.clone()), [self.word(word)]);
            return words.0.iter().map(term).collect();
        }
        let mut terms = Vec::new();
        for letter in 0..=words.0.keys().map(|word| word[0]).max().unwrap_or(0) {
            let starting = words.0.iter().filter(|(word, _)| word[0] == letter);
            let rest = Words(starting.map(|(word, c)| (word[1..].to_vec(), c.clone())).collect());
            match rest.0.iter().collect::<Vec<_>>()[..] {
                [] => {}
                [(word, c)] => {
                    let factors =
                        [self.word(&[letter])].into_iter().chain((!word.is_empty()).then(|| self.word(word)));
                    terms.push(Term::new(self.graph.number(c.clone()), factors.collect::<Vec<_>>()));
                }
                _ => {
                    let (sum, first) = (self.horner(&rest, shortest), self.word(&[letter]));
                    let name = format!("after_a{letter}_in{}", self.program.lines().count());
                    terms.push(Term::of([first, self.program.sum(name, Kind::Matrix, sum)]));
                }
            }
        }
        terms
    }

    fn word(&mut self, word: &[u8]) -> Value {
        let find = |word: &[u8]| {
            self.known.iter().find(|(words, _)| words.0.contains_key(word)).map(|known| known.1)
        };
        if let Some(value) = find(word) {
            return value;
        }
        let cut = (1..word.len()).find(|&cut| find(&word[cut..]).is_some()).unwrap_or(1);
        let factors = [self.word(&word[..cut]), self.word(&word[cut..])];
        let name = word.iter().map(|j| format!("a{j}")).collect::<String>();
        let value = self.program.sum(name, Kind::Matrix, [Term::of(factors)]);
        self.known.push((Words::single(word.to_vec(), BigRational::one()), value));
        value
    }
}

/// An element is a sum that has no line yet.
impl Algebra for Writer<'_> {
    type Element = Vec<Term>;

    fn combine(&mut self, sums: &[(BigRational, Vec<Term>)]) -> Vec<Term> {
        let mut terms = Vec::new();
        for (factor, sum) in sums {
            let factor = self.graph.number(factor.clone());
            terms.extend(
                sum.iter().map(|term| Term::new(self.graph.mul(factor, term.weight), term.factors.clone())),
            );
        }
        terms
    }

    /// The recurrences multiply only what has a line.
    fn product(&mut self, left: &Vec<Term>, right: &Vec<Term>) -> Vec<Term> {
        vec![Term::new(Id::ONE, [left[0].factors[0], right[0].factors[0]])]
    }

    fn term_of_propagator(&mut self, k: usize, sum: Vec<Term>) -> Vec<Term> {
        vec![Term::of([self.program.sum(format!("u{k}"), Kind::Matrix, sum)])]
    }

    fn term_of_series(&mut self, l: usize, sum: Vec<Term>) -> Vec<Term> {
        let value = self.program.sum(format!("c{l}_tilde_a{l}"), Kind::Matrix, sum);
        self.program.set_mirror(value, self.mirror);
        vec![Term::of([value])]
    }
}
