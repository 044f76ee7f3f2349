//! A short name for each method, and the attribute that it stands for.

use crate::method::butcher::{self, Collocation};
use crate::method::{peer, quadrature, riccati};

/// The attribute for a listed name, or for a family's name alone.
pub fn attribute(name: &str) -> Option<String> {
    let forms =
        riccati::Form::NAMES.map(|(name, _)| (name.to_owned(), format!("#[anadromic(form = {name:?})]")));
    let collocation = Collocation::ALL.map(|family| named("runge_kutta", family.name()));
    let peers = peer::Form::ALL.map(|form| named("peer", form.name()));
    let mut known = listed().into_iter().chain(forms).chain(collocation).chain(peers);
    known.find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, attribute)| attribute)
}

pub fn listed() -> Vec<(String, String)> {
    let mut list = vec![("exact".to_owned(), "#[anadromic]".to_owned())];
    list.extend(riccati::NAMED.map(|row| named("anadromic", row.name)));
    for (name, form) in riccati::Form::NAMES {
        // At order 2 a form may be the series under another name.
        let orders = (2..=form.highest_order()).step_by(2);
        list.extend(orders.filter(|&order| riccati::Descriptor::new(form, order).form == form).map(
            |order| (format!("{name}{order}"), format!("#[anadromic(form = {name:?}, order = {order})]")),
        ));
    }
    for family in Collocation::ALL {
        list.extend(family.stages().map(|stages| staged("runge_kutta", family.name(), stages)));
    }
    list.extend(butcher::Named::ALL.iter().map(|table| named("runge_kutta", table.name)));
    list.extend(quadrature::Family::NAMED.map(|(name, _)| named("quadrature", name)));
    list.extend(crate::kernel::quadrature::FAMILIES.map(|(name, _)| named("quadrature", name)));
    for form in peer::Form::ALL {
        list.extend((1..=peer::MOST_STAGES).map(|stages| staged("peer", form.name(), stages)));
    }
    list
}

fn named(attribute: &str, name: &str) -> (String, String) {
    (name.to_owned(), format!("#[{attribute}(method = {name:?})]"))
}

fn staged(attribute: &str, name: &str, stages: usize) -> (String, String) {
    (format!("{name}{stages}"), format!("#[{attribute}(method = {name:?}, stages = {stages})]"))
}
