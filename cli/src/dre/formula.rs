//! Formulas in t, as users type them.
//!
//! exmex knows the functions and evaluates. But it reads `-t^2` as `(-t)^2` and `2^3^2` as 64, takes
//! `pi` for a variable, and refuses `1e-3`. So it is handed plain decimals and every parenthesis.

use std::f64::consts::{E, PI};
use std::str::FromStr;

use exmex::{Express, FlatEx};

/// This bounds the depth of the recursion.
const LONGEST: usize = 1000;

#[derive(Clone, Debug)]
pub struct Formula(FlatEx<f64>);

impl Formula {
    pub fn at(&self, t: f64) -> f64 {
        self.0.eval_relaxed(&[t]).unwrap_or(f64::NAN)
    }
}

impl FromStr for Formula {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.len() > LONGEST {
            return Err(format!("a formula may have at most {LONGEST} characters"));
        }
        let text = text.replace("**", "^").replace('−', "-").to_lowercase();
        let mut rest = Rest(&text);
        let explicit = rest.sum()?;
        if !rest.0.trim().is_empty() {
            return Err(rest.expected("an operator such as `*`"));
        }
        exmex::parse(&explicit).map(Self).map_err(|error| error.to_string())
    }
}

/// The text that is still to be read. Each rule returns what it read, in parentheses.
struct Rest<'a>(&'a str);

impl<'a> Rest<'a> {
    fn take(&mut self, symbols: &[char]) -> Option<char> {
        let mut characters = self.0.trim_start().chars();
        let symbol = characters.next().filter(|next| symbols.contains(next))?;
        self.0 = characters.as_str();
        Some(symbol)
    }

    fn take_while(&mut self, mut wanted: impl FnMut(char) -> bool) -> &'a str {
        let text = self.0.trim_start();
        let taken;
        (taken, self.0) = text.split_at(text.find(|next| !wanted(next)).unwrap_or(text.len()));
        taken
    }

    fn expected(&self, what: &str) -> String {
        match self.0.trim() {
            "" => format!("expected {what} at the end"),
            rest => format!("expected {what} before `{rest}`"),
        }
    }

    fn chain(
        &mut self,
        operators: &[char],
        operand: fn(&mut Self) -> Result<String, String>,
    ) -> Result<String, String> {
        let mut left = operand(self)?;
        while let Some(operator) = self.take(operators) {
            left = format!("({left}{operator}{})", operand(self)?);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<String, String> {
        self.chain(&['+', '-'], |rest| rest.chain(&['*', '/'], Self::signed_power))
    }

    fn signed_power(&mut self) -> Result<String, String> {
        if let Some(sign) = self.take(&['+', '-']) {
            return Ok(format!("(0{sign}{})", self.signed_power()?));
        }
        let base = self.atom()?;
        Ok(if self.take(&['^']).is_some() { format!("({base}^{})", self.signed_power()?) } else { base })
    }

    fn atom(&mut self) -> Result<String, String> {
        match self.0.trim_start().chars().next() {
            Some('(') => self.arguments(None),
            Some('0'..='9' | '.') => self.number(),
            Some(first) if first.is_alphabetic() => self.name(),
            _ => Err(self.expected("a number, t, a function or `(`")),
        }
    }

    /// The sum after `(` or `,`.
    fn after(&mut self, opening: char) -> Result<String, String> {
        self.take(&[opening]).ok_or_else(|| self.expected(&format!("`{opening}`")))?;
        self.sum()
    }

    /// One argument, or two with the name of their function between them: exmex miscounts nested commas.
    fn arguments(&mut self, between: Option<&str>) -> Result<String, String> {
        let mut list = self.after('(')?;
        if let Some(name) = between {
            list = format!("{list} {name} {}", self.after(',')?);
        }
        self.take(&[')']).ok_or_else(|| self.expected("`)`"))?;
        Ok(format!("({list})"))
    }

    fn number(&mut self) -> Result<String, String> {
        let mut before = ' ';
        let word = self.take_while(|next| {
            let signs_exponent = std::mem::replace(&mut before, next) == 'e' && matches!(next, '+' | '-');
            next.is_ascii_digit() || matches!(next, '.' | 'e') || signs_exponent
        });
        let number = crate::text::finite(word).map_err(|_| format!("`{word}` is not a finite number"))?;
        Ok(format!("({number})"))
    }

    fn name(&mut self) -> Result<String, String> {
        let name = self.take_while(|next| next.is_alphanumeric() || next == '_');
        let binary = match name {
            "t" => return Ok("(t)".into()),
            "pi" | "π" => return Ok(format!("({PI})")),
            "e" => return Ok(format!("({E})")),
            "min" | "max" | "atan2" => true,
            _ => false,
        };
        let name = if name == "sign" { "signum" } else { name };
        let is_function = |operator: &exmex::Operator<f64>| {
            operator.repr() == name && (operator.has_unary() || operator.has_bin())
        };
        if !<exmex::FloatOpsFactory<f64> as exmex::MakeOperators<f64>>::make().iter().any(is_function) {
            return Err(format!(
                "`{name}` is unknown: a formula has t, pi, e, and functions such as sin and exp"
            ));
        }
        if binary { self.arguments(Some(name)) } else { Ok(format!("({name}{})", self.arguments(None)?)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_mean_what_they_mean_on_paper() {
        let t = 0.3_f64;
        for (text, value) in [
            ("1 + 0.75*sin(8*pi*t)", 1.0 + 0.75 * (8.0 * PI * t).sin()),
            ("-t^2", -t * t),
            ("exp(-t^2)", (-t * t).exp()),
            ("2^3^2", 512.0),
            ("2**-t*3", 3.0 * (-t).exp2()),
            ("1e-3 + 2.5E+1*t + .5", 0.501 + 25.0 * t),
            ("8/4/2 - t - 1 + 3", 3.0 - t),
            ("sin(t)^2 + cosh(t) + e^t", t.sin().powi(2) + t.cosh() + t.exp()),
            ("1 - max(t, min(2, 1/2 + t)) * sign(-t)", 1.5 + t),
            ("log(t) + log10(100)", t.ln() + 2.0),
            ("2", 2.0),
        ] {
            let found = text.parse::<Formula>().unwrap().at(t);
            assert!((found - value).abs() < 1e-14 * value.abs(), "{text} gave {found}");
        }
    }

    #[test]
    fn what_is_ambiguous_or_unknown_is_refused() {
        for text in
            ["", "8 pi", "2t", "x + 1", "sint", "sin t", "tau", "(t", "t)", "1,5", "1e999", "t +", "max(t)"]
        {
            assert!(text.parse::<Formula>().is_err(), "{text}");
        }
    }
}
