//! From the attribute's options to a method.

use syn::{Expr, Result};

use crate::method::linear::Rows;
use crate::method::peer::{Fault, Form, MOST_STAGES, Peer, Table};
use crate::method::precise::Precise;
use crate::model::{Options, constants};

/// The options of a user's table.
const TABLE: [&str; 5] = ["c", "g", "b", "a", "order"];
/// The options of a named method, and those that speak of the equation.
const OTHERS: [&str; 4] = ["method", "stages", "symmetric", "hermitian"];
const DEFAULT_STAGES: usize = 3;
/// With more stages than this, extrapolation from the old ones cancels too many digits.
const MOST_TABLE_STAGES: usize = 8;
/// A larger coefficient would leave no digit of the result.
const LARGEST_COEFFICIENT: f64 = 1e15;

/// The method that the options ask for, and what to call it.
pub fn method(options: &Options) -> Result<(Peer, String)> {
    options.allow(&[&OTHERS[..], &TABLE].concat())?;
    let form = form(options)?;
    if let Some(option) = TABLE.into_iter().find(|option| options.name(option).is_some()) {
        return Ok((table(options, form, option)?, format!("a {} table", title(form))));
    }
    let stages = options.integer("stages")?;
    let count = stages.as_ref().map_or(DEFAULT_STAGES, |stages| stages.value);
    let message = format!("`stages` must be from 1 to {MOST_STAGES}; for more, give your own table");
    let refusal =
        || stages.map_or_else(|| options.error("stages", &message), |stages| stages.error(&message));
    Ok((Peer::named(form, count).ok_or_else(refusal)?, format!("{}({count})", title(form))))
}

fn title(form: Form) -> &'static str {
    match form {
        Form::Implicit => "Peer",
        Form::Rosenbrock => "RosPeer",
        Form::ModifiedRosenbrock => "mRosPeer",
    }
}

fn form(options: &Options) -> Result<Form> {
    let Some(given) = options.string("method")? else { return Ok(Form::Implicit) };
    given.one_of(&Form::ALL.map(|form| (form.name(), form)))
}

/// `present` is one of the table's options that the user gave.
fn table(options: &Options, form: Form, present: &str) -> Result<Peer> {
    if options.name("c").is_none() && present == "order" {
        return Err(options.error(present, "a named method has its own order; choose it with `stages`"));
    }
    options.exclude(present, "stages")?;
    let missing =
        |name| options.error(present, format!("a table needs `c`, `g`, `b` and `order`; add `{name}`"));
    let needed = |name| options.expr(name)?.ok_or_else(|| missing(name));
    let (c, g, b) = (row(needed("c")?)?, rows(needed("g")?)?, rows(needed("b")?)?);
    let a = options.expr("a")?.map(rows).transpose()?;
    let order = options.integer("order")?.ok_or_else(|| missing("order"))?;
    if c.len() > MOST_TABLE_STAGES {
        return Err(options.error("c", format!("a table has at most {MOST_TABLE_STAGES} stages")));
    } else if order.value == 0 {
        return Err(order.error("`order` must be at least 1"));
    }
    let peer = Peer::new(Table { form, c, g, b, a }, order.value).map_err(|fault| {
        let option = match fault {
            Fault::NoStages | Fault::LastNode | Fault::RepeatedNode => "c",
            Fault::NotSquare { matrix, .. } => matrix,
            Fault::NotLowerTriangular | Fault::DiagonalNotPositive | Fault::DiagonalNotConstant => "g",
            Fault::NotZeroStable => "b",
            Fault::Order { .. } => "order",
        };
        options.error(option, fault)
    })?;
    if peer.stage_order == 0 {
        return Err(
            options.error("b", "every stage must have order 1 or more; leave out `a` to have it derived")
        );
    }
    Ok(peer)
}

fn row(list: &Expr) -> Result<Vec<Precise>> {
    constants(list, LARGEST_COEFFICIENT)
}

fn rows(list: &Expr) -> Result<Rows> {
    Options::list(list)?.into_iter().map(row).collect()
}
