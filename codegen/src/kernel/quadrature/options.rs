//! From the attribute's options to a method.

use proc_macro2::Span;
use syn::{Error, Result};

use crate::method::quadrature::{Approximation, Exponential, Family, Nodes, Quadrature};
use crate::model::{Given, Options, Precision};

/// The options that only the general family has.
const GENERAL: [&str; 5] = ["q", "s", "n", "rule", "nodes"];
/// The options that every method has.
const COMMON: [&str; 4] = ["method", "pade", "exponential", "jacobian_every"];
const FAMILIES: [(&str, Approximation); 2] =
    [("lawson", Approximation::Lawson), ("hermite", Approximation::Hermite)];
const EXPONENTIALS: [(&str, Exponential); 2] =
    [("pade", Exponential::Pade(None)), ("exact", Exponential::Exact)];
/// Partial fractions of a higher degree cancel too many of the digits that `f32` has.
const MOST_SINGLE_DEGREE: usize = 4;

/// What the user asked for.
pub struct Choice {
    /// The method's name, if the paper gives it one.
    pub name: Option<String>,
    pub method: Quadrature,
    pub jacobian_every: usize,
}

impl Choice {
    pub fn read(options: &Options, precision: Precision) -> Result<Self> {
        options.allow(&[&COMMON[..], &GENERAL].concat())?;
        let blame = |option: &str, message: String| {
            let name = options.name(option).or(options.name("method"));
            Error::new(name.map_or_else(Span::call_site, |name| name.span()), message)
        };
        let missing = "the method is missing; write `method = \"QH2\"`, for example";
        let given = options.string("method")?.ok_or_else(|| blame("method", missing.into()))?;
        let general =
            FAMILIES.map(|(name, approximation)| (name, Family { approximation, ..Family::GENERAL }));
        let mut family = one_of(&given, &[&Family::NAMED[..], &general].concat())?;
        let named = Family::NAMED.iter().any(|(name, _)| *name == given.value);
        if let Some(option) = GENERAL.into_iter().find(|option| named && options.name(option).is_some()) {
            let name = &given.value;
            let fix = "remove it, or write `method = \"lawson\"` or `\"hermite\"`";
            return Err(blame(option, format!("{name} has its own `{option}`; {fix}")));
        } else if !named {
            family = general_family(options, family)?;
        }
        family.exponential = exponential(options)?;

        let method = Quadrature::new(family).map_err(|fault| blame(fault.option(), fault.to_string()))?;
        if precision == Precision::Single && method.degree > Some(MOST_SINGLE_DEGREE) {
            let message = format!(
                "`f32` has too few digits for a Padé degree above {MOST_SINGLE_DEGREE}; write `exponential = \"exact\"`"
            );
            return Err(blame("pade", message));
        }
        let jacobian_every = match options.integer("jacobian_every")? {
            Some(steps) if steps.value == 0 => return Err(steps.error("`jacobian_every` must be at least 1")),
            // The count has to fit the `usize` of a 32-bit target.
            steps => steps.map_or(1, |steps| steps.value.min(u32::MAX as usize)),
        };
        Ok(Self { name: named.then_some(given.value), method, jacobian_every })
    }
}

fn general_family(options: &Options, defaults: Family) -> Result<Family> {
    let integer = |name| Ok::<_, Error>(options.integer(name)?.map(|given| given.value));
    let s = integer("s")?.unwrap_or(defaults.s);
    let n = integer("n")?.unwrap_or(s);
    if let Some(name) = options.name("rule").or(options.name("nodes")).filter(|_| n == 0) {
        return Err(Error::new_spanned(
            name,
            format!("with `n = 0` there is no quadrature; remove `{name}`"),
        ));
    }
    let nodes = options.string("rule")?.map_or(Ok(defaults.nodes), |rule| one_of(&rule, &Nodes::NAMED))?;
    Ok(Family { q: integer("q")?.unwrap_or(defaults.q), s, n, nodes, count: integer("nodes")?, ..defaults })
}

fn exponential(options: &Options) -> Result<Exponential> {
    let kind = options.string("exponential")?.map(|given| one_of(&given, &EXPONENTIALS)).transpose()?;
    match (kind, options.integer("pade")?) {
        (Some(Exponential::Exact), Some(degree)) => {
            Err(degree.error("an exact exponential has no degree; remove `pade`"))
        }
        (Some(Exponential::Exact), None) => Ok(Exponential::Exact),
        (_, degree) => Ok(Exponential::Pade(degree.map(|degree| degree.value))),
    }
}

fn one_of<T: Copy>(given: &Given<String>, known: &[(&str, T)]) -> Result<T> {
    known.iter().find(|(name, _)| *name == given.value).map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = known.iter().map(|(name, _)| format!("\"{name}\"")).collect();
        given.error(format!("unknown name \"{}\"; the choices are {}", given.value, names.join(", ")))
    })
}
