//! The methods that the attributes offer, described for people who must choose one.

mod facts;
mod names;
mod peer;
mod quadrature;
mod riccati;
mod runge_kutta;

use std::fmt;
use std::str::FromStr;

use num_complex::Complex64;
use syn::Meta;

use self::facts::Facts;
use crate::expand::Family;
use crate::model::Options;

/// A method, as an attribute would choose it.
///
/// It parses from one of [`Method::names`], in any case; from a family's name such as `radau`, for
/// the attribute's default; or from an attribute, which may hold a table of the user's own.
///
/// ```
/// use anadromic_codegen::Method;
///
/// let method: Method = r#"#[runge_kutta(method = "radau", stages = 1)]"#.parse()?;
/// assert_eq!(method.order(), Some(1));
/// assert_eq!(method.amplification(-3.0, 0.0), 0.25);
/// # Ok::<(), anadromic_codegen::MethodError>(())
/// ```
pub struct Method {
    attribute: String,
    facts: Facts,
}

/// Why a text names no method.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MethodError(String);

impl Method {
    /// The name of every method that needs no table, family by family.
    pub fn names() -> Vec<String> {
        names::listed().into_iter().map(|(name, _)| name).collect()
    }

    /// The attribute that asks for it.
    pub fn attribute(&self) -> &str {
        &self.attribute
    }

    /// The order at equal steps. The exact flow has none.
    pub fn order(&self) -> Option<usize> {
        self.facts.order
    }

    /// Short phrases, such as "L-stable".
    pub fn properties(&self) -> &[String] {
        &self.facts.properties
    }

    /// The factor by which steps of length h multiply the size of a solution of y′ = λy, at
    /// hλ = `re` + i·`im`. The stability region is where it is at most 1.
    pub fn amplification(&self, re: f64, im: f64) -> f64 {
        let factor = (self.facts.amplification)(Complex64::new(re, im));
        if factor.is_nan() { f64::INFINITY } else { factor }
    }
}

impl FromStr for Method {
    type Err = MethodError;

    fn from_str(text: &str) -> Result<Self, MethodError> {
        let attribute = names::attribute(text.trim()).unwrap_or_else(|| text.trim().to_owned());
        let inside = attribute.strip_prefix("#[").and_then(|rest| rest.strip_suffix(']'));
        let meta = syn::parse_str::<Meta>(inside.unwrap_or(&attribute)).ok();
        let (family, options) = meta.as_ref().and_then(Family::of).ok_or_else(|| {
            MethodError(format!("`{text}` is neither the name of a method nor an attribute"))
        })?;
        let facts = Options::parse(options).and_then(|options| match family {
            Family::Anadromic => riccati::facts(&options),
            Family::RungeKutta => runge_kutta::facts(&options),
            Family::Quadrature => quadrature::facts(&options),
            Family::Peer => peer::facts(&options),
        });
        Ok(Self { attribute, facts: facts.map_err(|error| MethodError(error.to_string()))? })
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Method").field(&self.attribute).finish()
    }
}

impl fmt::Display for MethodError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for MethodError {}
