//! `#[quadrature]`: the derivatives that a method needs, and its numbers as constants.

mod options;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Result};

pub use self::options::{Choice, FAMILIES};
use super::{MOST_UNKNOWNS, Read};
use crate::emit::{self, Block, Cost, Emitter, Numbers, count};
use crate::method::quadrature::{Approximation, Family, Pade, Pole};
use crate::model::{Options, Signature};
use crate::symbolic::Direction;

const PRIMES: [&str; 3] = ["y′", "y″", "y‴"];

pub fn expand(options: &Options, signature: &Signature, read: Read<'_>) -> Result<TokenStream> {
    let choice = Choice::read(options, signature.returned.precision)?;
    let (method, family) = (&choice.method, choice.method.family);
    if signature.returned.shape.len() > MOST_UNKNOWNS {
        let message = format!("`#[quadrature]` takes a state of at most {MOST_UNKNOWNS} entries");
        return Err(Error::new_spanned(&signature.return_type, message));
    }
    let mut emitter = read()?;
    let (derivatives, cost) = derivatives(&mut emitter, &choice)?.unzip();
    let system = emitter.system(true);

    let (real, scalar, size) = (emitter.real(), emitter.scalar(), count(signature.returned.shape.len()));
    let (print, check_nodes) = (Numbers::slices(emitter.precision()), method.check_nodes());
    let terms = count(family.first_order().max(check_nodes.len()));
    let exponential = |pade: Option<Pade>| match pade.map(|pade| pade.poles(!signature.returned.complex)) {
        Some(poles) => {
            let (length, poles) = (count(poles.len()), poles.iter().map(|pole| pole_tokens(print, pole)));
            (quote!(rt::quadrature::Pade<#scalar, #size, #length>), quote!(&[#(#poles),*]))
        }
        None => (quote!(rt::quadrature::Exact<#scalar, #size, #terms>), quote!(&[])),
    };
    let ((exponential, poles), (check, check_poles)) =
        (exponential(method.pade()), exponential(method.check_pade()));
    let (nodes, weights): (Vec<_>, Vec<_>) =
        method.rule.0.iter().map(|(c, w)| (print.number(c), print.number(w))).unzip();
    let check_nodes = print.list(&check_nodes);
    let approximation = match family.approximation {
        Approximation::Lawson => quote!(Lawson),
        Approximation::Hermite => quote!(Hermite),
    };
    let [q, s, n, order, jacobian_every] =
        [family.q, family.s, family.n, method.order, choice.jacobian_every].map(count);
    let items = quote! {
        type Exponential = #exponential;
        type Check = #check;

        const METHOD: rt::quadrature::Method<#real> = rt::quadrature::Method {
            approximation: rt::quadrature::Approximation::#approximation,
            s: #s,
            n: #n,
            rule: &[#((#nodes, #weights)),*],
            order: #order,
            jacobian_every: #jacobian_every,
            poles: #poles,
            check_nodes: #check_nodes,
            check_poles: #check_poles,
        };

        #derivatives
    };
    let equation = emitter.implement(Some(quote!(rt::quadrature::Equation<#size>)), items);

    let state = emitter.type_of(signature.returned.shape);
    let stepper =
        quote!(rt::quadrature::Quadrature<#scalar, rt::Checked<'solver, Self>, #state, #size, #q, #terms>);
    let start = quote!(::core::result::Result::Ok(rt::quadrature::Quadrature::new(
        rt::Checked::new(self, t0, span, x0),
        x0
    )));
    let solver = emit::solver_impls(signature, &state, stepper, start, family.q == 0);
    let slopes = PRIMES[..family.derivatives()].join(", ");
    let summary = [summary(&choice, signature), system.summary(&slopes, cost)].concat();
    let system = system.tokens;
    Ok(emitter.finish(&summary, quote!(#system #equation #solver)))
}

/// The function that gives y′, y″ and y‴, and its cost, if the method needs more than y′.
fn derivatives(emitter: &mut Emitter, choice: &Choice) -> Result<Option<(TokenStream, Cost)>> {
    let (f, highest) = (emitter.model.value.entries.clone(), choice.method.family.derivatives());
    if highest == 1 {
        return Ok(None);
    }
    let mut all = f.clone();
    for _ in 1..highest {
        let next = emitter.model.graph.derivatives(&all[all.len() - f.len()..], Direction::Flow(&f));
        all.extend(next.map_err(|obstacle| emitter.model.error_at(obstacle, &opaque(choice)))?);
    }
    let Block { statements, values, cost } = emitter.block(&all);
    let (real, scalar, size) = (emitter.real(), emitter.scalar(), count(f.len()));
    let rows = values.chunks(f.len()).map(|row| quote!([#(#row),*]));
    let unused = (highest..PRIMES.len()).map(|_| quote!([::core::default::Default::default(); #size]));
    let rows = rows.chain(unused);
    let function = quote! {
        #[inline]
        fn derivatives(&self, t: #real, y: &[#scalar; #size]) -> [[#scalar; #size]; 3] {
            #statements
            [#(#rows),*]
        }
    };
    Ok(Some((function, cost)))
}

fn opaque(choice: &Choice) -> String {
    let family = choice.method.family;
    let (named, general) = match family.approximation {
        Approximation::Lawson => ("QL1", "lawson"),
        Approximation::Hermite => ("QH1", "hermite"),
    };
    format!(
        "{} needs {}, and the macro cannot differentiate this; write it out, or use a method that needs no \
         derivatives: `method = \"{named}\"`, or `method = \"{general}\", q = 2, s = 1, n = 1` for order 4",
        choice.name.as_deref().unwrap_or("this method"),
        PRIMES[family.derivatives() - 1],
    )
}

fn pole_tokens(print: Numbers, Pole { root, residue }: &Pole) -> TokenStream {
    let residue = print.join(residue.iter().rev().map(|&term| print.complex(term)));
    let (root, inverse) = (print.complex(*root), print.complex(root.inv()));
    quote!(rt::quadrature::Pole { root: #root, inverse: #inverse, residue: #residue })
}

fn summary(choice: &Choice, signature: &Signature) -> Vec<String> {
    let (method, name) = (&choice.method, choice.name.as_deref().unwrap_or("quadrature method"));
    let Family { approximation, q, s, n, .. } = method.family;
    let exponential = method.degree.map_or("exact".into(), |degree| format!("Padé ({degree}, {degree})"));
    vec![
        format!("Solves `{}` by Iserles' {name}, of order {}.", signature.function, method.order),
        String::new(),
        format!("- Method: {approximation:?}, q = {q}, s = {s}, n = {n}; nodes: {}", method.rule.0.len()),
        format!("- Exponential: {exponential}"),
        format!("- Unknowns: {}", signature.returned.shape.len()),
    ]
}
