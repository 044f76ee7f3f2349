//! Reads a formula such as `A0^3 + [A0, A1] - A2/2`.

use std::str::FromStr;

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::MOST_TERMS;
use super::free::{Free, Words, weight};
use super::recurrence::Algebra;
use crate::method::rational::decimal;

/// No formula has a word that comes with a higher power of the step.
const HEAVIEST: usize = 2 * MOST_TERMS + 1;
/// Bounds on nesting and on the size of a number, so that no text takes long to read.
const DEEPEST: usize = 32;
const LONGEST_NUMBER: u64 = 256;

type Parsed = Result<Words, String>;

impl FromStr for Words {
    type Err = String;

    fn from_str(text: &str) -> Parsed {
        let mut parser = Parser { rest: text, depth: 0 };
        let words = parser.sum()?;
        if parser.rest.trim().is_empty() { Ok(words) } else { Err(parser.expected("an operator")) }
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn sum(&mut self) -> Parsed {
        let mut terms = Vec::new();
        loop {
            let sign = if self.eat('-') {
                -BigRational::one()
            } else if self.eat('+') || terms.is_empty() {
                BigRational::one()
            } else {
                return Ok(Free(HEAVIEST).combine(&terms));
            };
            terms.push((sign, self.product()?));
        }
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.power()?;
        loop {
            let factor = if self.eat('*') {
                self.power()?
            } else if self.eat('/') {
                let divisor = self.power()?;
                let number = divisor.coefficient(&[]);
                if divisor.0.len() != 1 || number.is_zero() {
                    return Err("only a number that is not zero can divide".to_owned());
                }
                Words::single(Vec::new(), number.recip())
            } else {
                return Ok(product);
            };
            product = times(&product, &factor)?;
        }
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if !self.eat('^') {
            return Ok(base);
        }
        self.rest = self.rest.trim_start();
        let exponent = self.digits().parse().ok().filter(|exponent| *exponent <= HEAVIEST);
        let exponent = exponent.ok_or_else(|| format!("a power must be a whole number up to {HEAVIEST}"))?;
        (0..exponent).try_fold(Words::single(Vec::new(), BigRational::one()), |power, _| times(&power, &base))
    }

    fn atom(&mut self) -> Parsed {
        if self.eat('A') {
            let index = self.digits().parse().ok().filter(|&index: &u8| usize::from(index) < HEAVIEST);
            let index = index.ok_or_else(|| format!("the derivatives are `A0` to `A{}`", HEAVIEST - 1))?;
            Ok(Words::single(vec![index], BigRational::one()))
        } else if self.eat('(') {
            self.until(')')
        } else if self.eat('[') {
            let (left, right, one) = (self.until(',')?, self.until(']')?, BigRational::one());
            Ok(Free(HEAVIEST).combine(&[(one.clone(), times(&left, &right)?), (-one, times(&right, &left)?)]))
        } else {
            let whole = self.digits();
            let places = if self.eat('.') { self.digits() } else { "" };
            let number = decimal(&format!("{whole}.{places}"));
            Ok(Words::single(Vec::new(), number.ok_or_else(|| self.expected("`A0`, `A1`, … or a number"))?))
        }
    }

    fn until(&mut self, close: char) -> Parsed {
        self.depth += 1;
        let inner =
            if self.depth > DEEPEST { Err("the brackets nest too deeply".to_owned()) } else { self.sum() }?;
        self.depth -= 1;
        if self.eat(close) { Ok(inner) } else { Err(self.expected(&format!("`{close}`"))) }
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn digits(&mut self) -> &'a str {
        let (digits, rest) = self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        self.rest = rest;
        digits
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.trim() {
            "" => format!("expected {what} at the end"),
            rest => format!("expected {what} at `{rest}`"),
        }
    }
}

fn times(left: &Words, right: &Words) -> Parsed {
    let heaviest = |words: &Words| words.0.keys().map(|word| weight(word)).max().unwrap_or(0);
    let long = |number: &BigRational| number.numer().bits().max(number.denom().bits()) > LONGEST_NUMBER;
    if heaviest(left) + heaviest(right) > HEAVIEST || left.0.values().chain(right.0.values()).any(long) {
        return Err("a product here is larger than any in the series".to_owned());
    }
    Ok(Free(HEAVIEST).product(left, right))
}
