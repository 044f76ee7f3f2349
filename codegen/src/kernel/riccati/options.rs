//! The options of `#[anadromic]`.

use quote::quote;
use syn::{Error, Result};

use super::{Dimensions, Involution};
use crate::method::riccati::{Descriptor, Form, MOST_TERMS, NAMED, Words, check};
use crate::model::{Given, Options, Shape};
use crate::step::riccati::Layout;

/// The options that choose a method.
pub const METHOD: [&str; 5] = ["order", "form", "method", "terms", "alternative"];
const EQUATION: [&str; 6] = ["m", "n", "symmetric", "hermitian", "unrolled", "looped"];
/// The order when `form` is given alone.
const USUAL_ORDER: usize = 6;

pub struct Choice {
    /// The generator picks one if the user does not.
    pub method: Option<Descriptor>,
    pub layout: Layout,
    /// The option that asks for straight-line code.
    pub unrolled: Option<Given<()>>,
}

impl Choice {
    pub fn read(options: &Options) -> Result<Self> {
        options.allow(&[METHOD.as_slice(), &EQUATION].concat())?;
        options.exclude("unrolled", "looped")?;
        let unrolled = options.flag("unrolled")?;
        let layout = match (&unrolled, options.flag("looped")?) {
            (Some(_), _) => Layout::Unrolled,
            (_, Some(_)) => Layout::Looped,
            _ => Layout::Automatic,
        };
        Ok(Self { method: method(options)?, layout, unrolled })
    }
}

/// The method that the options name, if they name one.
pub fn method(options: &Options) -> Result<Option<Descriptor>> {
    options.exclude("method", "terms")?;
    let given_form = options.string("form")?;
    let form = given_form.as_ref().map_or(Ok(Form::Series), |form| form.one_of(&Form::NAMES))?;
    let order = options.integer("order")?;
    if let Some(order) = &order {
        check_order(order, form)?;
    }
    if let Some(given) = given_form.as_ref().filter(|_| form != Form::Series)
        && let Some(other) =
            ["method", "terms", "alternative"].into_iter().find(|name| options.name(name).is_some())
    {
        return Err(given.error(format!("`{other}` belongs to the series form; remove it, or remove `form`")));
    }

    let method = if let Some(name) = options.string("method")? {
        let method = name
            .one_of(&NAMED.map(|row| (row.name, row)))?
            .descriptor()
            .map_err(|message| name.error(message))?;
        match order.filter(|order| order.value != method.order) {
            Some(order) => {
                return Err(order.error(format!("{} has order {}; remove `order`", name.value, method.order)));
            }
            None => Some(method),
        }
    } else if let Some(terms) = options.expr("terms")? {
        let terms = checked_terms(terms, order.as_ref())?;
        let series = Descriptor::new(Form::Series, 2 * terms.len());
        Some(Descriptor { terms: Some(terms), is_users: true, ..series })
    } else {
        order
            .map(|order| order.value)
            .or(given_form.map(|_| USUAL_ORDER))
            .map(|order| Descriptor::new(form, order))
    };
    match (method, options.flag("alternative")?) {
        (None, Some(flag)) => {
            Err(flag.error("`alternative` belongs to the series form; add `order = 6` or another"))
        }
        (method, flag) => Ok(method.map(|method| Descriptor { alternative: flag.is_some(), ..method })),
    }
}

fn check_order(order: &Given<usize>, form: Form) -> Result<()> {
    let (value, highest) = (order.value, form.highest_order());
    if value > highest {
        Err(order.error(format!("the highest order of this form is {highest}; use that or less")))
    } else if value < 2 {
        Err(order.error("the lowest order is 2; use `order = 2` or a higher even one"))
    } else if value % 2 == 1 {
        Err(order.error(format!(
            "an anadromic method has an even order; use `order = {}` or `order = {}`",
            value - 1,
            value + 1
        )))
    } else {
        Ok(())
    }
}

/// The user's formulas, if they have the order that they claim.
fn checked_terms(list: &syn::Expr, order: Option<&Given<usize>>) -> Result<Vec<Words>> {
    let texts = Options::list(list)?.into_iter().map(Given::string).collect::<Result<Vec<_>>>()?;
    if !(1..=MOST_TERMS).contains(&texts.len()) {
        return Err(Error::new_spanned(
            list,
            format!("give 1 to {MOST_TERMS} formulas, starting with \"A0\""),
        ));
    }
    let parse = |text: &Given<String>| text.value.parse().map_err(|message: String| text.error(message));
    let terms = texts.iter().map(parse).collect::<Result<Vec<Words>>>()?;
    let reached = 2 * terms.len();
    if let Some(order) = order.filter(|order| order.value < reached) {
        return Err(order.error(format!(
            "{} terms make order {reached}; raise the order, or remove a term",
            terms.len()
        )));
    }
    let claimed = order.map_or(reached, |order| order.value.min(reached + 2));
    check(&terms, None, claimed).map_err(|mismatch| match texts.get(mismatch.term) {
        Some(text) => text.error(mismatch),
        None => Error::new_spanned(list, format!("{mismatch}; add that term, or write `order = {reached}`")),
    })?;
    Ok(terms)
}

/// Whether the function returns A(t), and takes no state.
pub fn is_block_form(options: &Options) -> bool {
    options.name("m").or(options.name("n")).is_some()
}

/// The symmetry that the user promises of X. Where its size is hidden, rustc checks that it is square.
pub fn asserted_involution(options: &Options, dimensions: &mut Dimensions) -> Result<Option<Involution>> {
    options.exclude("symmetric", "hermitian")?;
    let symmetric = options.flag("symmetric")?.map(|flag| (flag, Involution::Transpose));
    let (rows, cols) = dimensions.shape.dimensions();
    match symmetric.or(options.flag("hermitian")?.map(|flag| (flag, Involution::Adjoint))) {
        Some((flag, _)) if rows != cols => {
            Err(flag.error(format!("X is {rows}×{cols}, and so cannot be its own mirror image; remove this")))
        }
        promise => {
            let Dimensions { shape, conditions, .. } = dimensions;
            let is_state = promise.is_some() && *shape == Shape::Hidden && !is_block_form(options);
            conditions.extend(is_state.then(|| quote!(.square())));
            Ok(promise.map(|(_, involution)| involution))
        }
    }
}
