//! From the attribute's options to a method.

use syn::{Error, Result};

use crate::method::quadrature::{Approximation, Exponential, Family, Nodes, Quadrature};
use crate::model::{Options, Precision};

/// The options that only the general family has.
const GENERAL: [&str; 5] = ["q", "s", "n", "rule", "nodes"];
/// The options that every method has.
const COMMON: [&str; 4] = ["method", "pade", "exponential", "jacobian_every"];
pub const FAMILIES: [(&str, Approximation); 2] =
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
        let missing = "the method is missing; write `method = \"QH2\"`, for example";
        let given = options.string("method")?.ok_or_else(|| options.error("method", missing))?;
        let general =
            FAMILIES.map(|(name, approximation)| (name, Family { approximation, ..Family::GENERAL }));
        let mut family = given.one_of(&[&Family::NAMED[..], &general].concat())?;
        let named = Family::NAMED.iter().any(|(name, _)| *name == given.value);
        if let Some(option) = GENERAL.into_iter().find(|option| named && options.name(option).is_some()) {
            let name = &given.value;
            let fix = "remove it, or write `method = \"lawson\"` or `\"hermite\"`";
            return Err(options.error(option, format!("{name} has its own `{option}`; {fix}")));
        } else if !named {
            family = general_family(options, family)?;
        }
        family.exponential = exponential(options)?;

        let method = Quadrature::new(family).map_err(|fault| options.error(fault.option(), fault))?;
        if precision == Precision::Single && method.degree > Some(MOST_SINGLE_DEGREE) {
            let message = format!(
                "`f32` has too few digits for a Padé degree above {MOST_SINGLE_DEGREE}; write `exponential = \"exact\"`"
            );
            return Err(options.error("pade", message));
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
    let nodes = options.string("rule")?.map_or(Ok(defaults.nodes), |rule| rule.one_of(&Nodes::NAMED))?;
    Ok(Family { q: integer("q")?.unwrap_or(defaults.q), s, n, nodes, count: integer("nodes")?, ..defaults })
}

fn exponential(options: &Options) -> Result<Exponential> {
    let kind = options.string("exponential")?.map(|given| given.one_of(&EXPONENTIALS)).transpose()?;
    match (kind, options.integer("pade")?) {
        (Some(Exponential::Exact), Some(degree)) => {
            Err(degree.error("an exact exponential has no degree; remove `pade`"))
        }
        (Some(Exponential::Exact), None) => Ok(Exponential::Exact),
        (_, degree) => Ok(Exponential::Pade(degree.map(|degree| degree.value))),
    }
}
