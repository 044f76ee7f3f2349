//! The attribute's options, read into a checked table.

use syn::{Error, Expr, Ident, Result};

use crate::method::butcher::{Collocation, Named, Order, Pair, Properties, Structure, Table, agree};
use crate::method::precise::Precise;
use crate::model::{Given, Options, constants};

const OPTIONS: [&str; 10] =
    ["method", "stages", "a", "b", "b_hat", "c", "order", "conserve", "normalised", "iterations"];
const USUAL_STAGES: usize = 3;
/// The limits of a table that the user writes.
const MOST_OWN_STAGES: usize = 40;
const MOST_COUPLED_STAGES: usize = 12;
const LARGEST_ENTRY: f64 = 1e6;
const MOST_ITERATIONS: usize = 100;

pub struct Choice<'a> {
    pub title: &'static str,
    pub table: Table,
    pub properties: Properties,
    pub pair: Option<Pair>,
    pub conserve: bool,
    pub normalised: Option<Normalisation<'a>>,
    /// The fixed number of Newton iterations in a step without error control.
    pub iterations: Option<usize>,
}

pub struct Normalisation<'a> {
    pub name: &'a Ident,
    /// Absent for the identity.
    pub q: Option<&'a Expr>,
}

impl<'a> Choice<'a> {
    pub fn read(options: &'a Options) -> Result<Self> {
        options.allow(&OPTIONS)?;
        options.exclude("conserve", "iterations")?;
        let conserve = options.flag("conserve")?;
        let (title, table) =
            match ["a", "b", "b_hat", "c"].into_iter().find(|name| options.name(name).is_some()) {
                Some(given) => ("the table in the attribute", own_table(options, given)?),
                None => named_table(options, conserve.is_some())?,
            };
        let properties = Properties::of(&table);
        if let Some(claim) = options.integer("order")? {
            if claim.value == 0 {
                return Err(claim.error("`order` must be at least 1"));
            } else if let Some(objection) = properties.order.objection(claim.value) {
                return Err(claim.error(objection));
            }
        }
        let normalised = options
            .name("normalised")
            .map(|name| Normalisation { name, q: options.expr("normalised").ok().flatten() });
        if let Some(flag) = &conserve {
            check_conservation(flag, &properties, normalised.is_some())?;
        }
        let iterations = iterations(options, &table)?;
        let pair = Pair::of(&table, properties.order.order);
        Ok(Self { title, table, properties, pair, conserve: conserve.is_some(), normalised, iterations })
    }
}

/// What `method` can name.
#[derive(Clone, Copy)]
enum Method {
    Family(Collocation),
    Single(Named),
}

fn named_table(options: &Options, conserve: bool) -> Result<(&'static str, Table)> {
    let families = Collocation::ALL.map(|family| (family.name(), Method::Family(family)));
    let singles = Named::ALL.iter().map(|&named| (named.name, Method::Single(named)));
    let known: Vec<_> = families.into_iter().chain(singles).collect();
    let usual = Method::Family(if conserve { Collocation::Gauss } else { Collocation::Radau });
    let method = options.string("method")?.map_or(Ok(usual), |name| name.one_of(&known))?;
    match (method, options.integer("stages")?) {
        (Method::Single(named), None) => Ok((named.title, (named.table)())),
        (Method::Single(named), Some(stages)) => {
            Err(stages.error(format!("\"{}\" is one table; remove `stages`", named.name)))
        }
        (Method::Family(family), Some(stages)) if !family.stages().contains(&stages.value) => {
            let (name, (least, most)) = (family.name(), family.stages().into_inner());
            Err(stages.error(format!("\"{name}\" has from {least} to {most} stages")))
        }
        (Method::Family(family), stages) => {
            Ok((family.title(), family.table(stages.map_or(USUAL_STAGES, |stages| stages.value))))
        }
    }
}

/// `given` is one of the table's options that is there.
fn own_table(options: &Options, given: &str) -> Result<Table> {
    options.exclude(given, "method")?;
    options.exclude(given, "stages")?;
    let required = |name: &str| {
        let message = format!("`{name}` is missing; a table needs `a = [[…], …]`, `b = […]` and `order = …`");
        options.expr(name)?.ok_or_else(|| options.error(given, message))
    };
    let (a, b) = (required("a")?, required("b")?);
    let rows = Options::list(a)?;
    let stages = rows.len();
    if !(1..=MOST_OWN_STAGES).contains(&stages) {
        return Err(Error::new_spanned(a, format!("`a` must have from 1 to {MOST_OWN_STAGES} rows")));
    }
    let row = |(index, row): (usize, &&Expr)| entries(row, &format!("row {} of `a`", index + 1), stages);
    let table =
        Table::new(rows.iter().enumerate().map(row).collect::<Result<_>>()?, entries(b, "`b`", stages)?);
    if matches!(table.structure(), Structure::Special | Structure::Full) && stages > MOST_COUPLED_STAGES {
        let message =
            format!("a table with entries above the diagonal may have up to {MOST_COUPLED_STAGES} stages");
        return Err(Error::new_spanned(a, message));
    }
    if let Some(c) = options.expr("c")? {
        let nodes = entries(c, "`c`", stages)?;
        if let Some(i) = (0..stages).find(|&i| (&nodes[i] - &table.c[i]).to_f64().abs() > 1e-12) {
            let sum = table.c[i].to_f64();
            let message = format!(
                "the condition cᵢ = Σ aᵢⱼ fails, as row {} of `a` sums to {sum}; correct either",
                i + 1
            );
            return Err(Error::new_spanned(Options::list(c)?[i], message));
        }
    }
    required("order")?;
    let b_hat = options.expr("b_hat")?.map(|list| embedded_weights(list, &table)).transpose()?;
    Ok(Table { b_hat: b_hat.into_iter().collect(), ..table })
}

/// A wrong b̂ would not spoil the result, but would make the steps tiny.
fn embedded_weights(list: &Expr, table: &Table) -> Result<Vec<Precise>> {
    let b_hat = entries(list, "`b_hat`", table.stages())?;
    let (order, other) = (Order::of(table).order, Order::of(&Table::new(table.a.clone(), b_hat.clone())));
    if b_hat.iter().zip(&table.b).all(|(b_hat, b)| agree(b_hat, b)) {
        return Err(Error::new_spanned(
            list,
            "`b_hat` equals `b`, so it would find no error; give other weights",
        ));
    }
    match other.failure(order.div_ceil(2)) {
        Some(failure) => {
            let message = format!("`b_hat` needs at least half the order of `b`, but {failure}; correct it");
            Err(Error::new_spanned(list, message))
        }
        None => Ok(b_hat),
    }
}

/// The numbers in a list that must have one for each stage.
fn entries(list: &Expr, what: &str, stages: usize) -> Result<Vec<Precise>> {
    let items = Options::list(list)?;
    if items.len() != stages {
        let message = format!(
            "the table is ragged: {what} has length {}, but `a` has length {stages}; give one entry for each \
             stage, zeros included",
            items.len()
        );
        return Err(Error::new_spanned(list, message));
    }
    constants(list, LARGEST_ENTRY)
}

fn check_conservation(flag: &Given<()>, properties: &Properties, normalised: bool) -> Result<()> {
    let weaker = properties.against_normalised_conservation();
    let (failure, condition, fix) = match (normalised, &weaker) {
        (true, _) => (weaker, "(4.2), that BA + AᵀB − bbᵀ is diagonal with zero trace,", ""),
        (false, _) => {
            let fix = if weaker.is_none() { ", or add `normalised`" } else { "" };
            (properties.against_conservation(), "(4.1), BA + AᵀB − bbᵀ = 0,", fix)
        }
    };
    failure.map_or(Ok(()), |failure| {
        Err(flag.error(format!(
            "this table does not conserve quadratic invariants: Cooper's condition {condition} fails, as \
             {failure}; use `method = \"gauss\"`{fix}"
        )))
    })
}

fn iterations(options: &Options, table: &Table) -> Result<Option<usize>> {
    match options.integer("iterations")? {
        Some(count) if table.structure() == Structure::Explicit => {
            Err(count.error("an explicit table has nothing to iterate; remove `iterations`"))
        }
        Some(count) if !(1..=MOST_ITERATIONS).contains(&count.value) => {
            Err(count.error(format!("`iterations` must be from 1 to {MOST_ITERATIONS}")))
        }
        count => Ok(count.map(|count| count.value)),
    }
}

#[cfg(test)]
mod tests {
    use quote::quote;

    use super::*;

    #[test]
    fn unknown_name_lists_every_table() {
        let options = Options::of_attribute(quote!(method = "dopri")).unwrap();
        let message = Choice::read(&options).err().unwrap().to_string();
        assert!(
            message.starts_with(r#"unknown name "dopri"; the choices are "gauss", "radau""#),
            "{message}"
        );
        assert!(Named::ALL.iter().all(|table| message.contains(&format!("{:?}", table.name))), "{message}");
    }
}
