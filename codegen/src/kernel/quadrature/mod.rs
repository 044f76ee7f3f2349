//! `#[quadrature]`: the derivatives that a method needs, its convolution, and its other numbers.

mod options;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Result};

pub use self::options::{Choice, FAMILIES};
use super::MOST_UNKNOWNS;
use crate::emit::{self, Block, Derivatives, Emitter, Generated, Input, Numbers, count};
use crate::method::quadrature::{Approximation, Family, Pade, Pole};
use crate::model::{Options, Signature};
use crate::step::quadrature::convolution;
use crate::step::{Cost, counted};
use crate::symbolic::Direction;

const PRIMES: [&str; 3] = ["y′", "y″", "y‴"];

pub fn expand(options: &Options, input: &Input) -> Result<Generated> {
    let signature = input.signature();
    let choice = Choice::read(options, signature.returned.precision)?;
    if signature.returned.shape.len() > MOST_UNKNOWNS {
        return Err(Error::new_spanned(&signature.return_type, too_large()));
    } else if choice.method.family.derivatives() == 1 {
        return solver(&choice, input.read_or_run().bounded());
    }
    input.read(|emitter| Ok(solver(&choice, emitter)?)).map_err(|refusal| refusal.error)
}

fn too_large() -> String {
    format!("`#[quadrature]` takes a state of at most {MOST_UNKNOWNS} entries")
}

fn solver(choice: &Choice, mut emitter: Emitter) -> Result<Generated> {
    let (method, family, signature) =
        (&choice.method, choice.method.family, &emitter.model.signature.clone());
    let (most, message) = (count(MOST_UNKNOWNS), too_large());
    emitter.conditions.extend(signature.is_hidden().then(|| quote!(.entries_within(#most, #message))));
    let (derivatives, cost) = derivatives(&mut emitter, choice)?.unzip();
    let system = emitter.system(Derivatives::Jacobian);

    let (real, scalar, size) = (emitter.real(), emitter.scalar(), emitter.sizes().entries());
    let (print, check_nodes) = (Numbers::slices(emitter.precision()), method.check_nodes());
    let terms = count(family.first_order().max(check_nodes.len()));
    let exponential = |pade: Option<Pade>| match pade
        .map(|pade| pade.poles(!signature.returned.complex && !signature.is_hidden()))
    {
        Some(poles) => {
            let (length, poles) = (count(poles.len()), poles.iter().map(|pole| pole_tokens(print, pole)));
            (quote!(rt::quadrature::Pade<#scalar, #size, #length>), quote!(&[#(#poles),*]))
        }
        None => (quote!(rt::quadrature::Exact<#scalar, #size, #terms>), quote!(&[])),
    };
    let ((exponential, poles), (check, check_poles)) =
        (exponential(method.pade()), exponential(method.check_pade()));
    let program = convolution(&mut emitter.model.graph, method);
    let convolution = emitter.looped(&program, Some("step"), signature.returned.shape.len());
    let (statements, end) = (&convolution.statements, &convolution.results[0][0]);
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
            order: #order,
            jacobian_every: #jacobian_every,
            poles: #poles,
            check_nodes: #check_nodes,
            check_poles: #check_poles,
        };

        #derivatives

        /// The end of a step (Iserles, (4)), from G₀, G₁, … at its start.
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn convolution(g: &[__Vector; 4], step: &mut impl rt::quadrature::Parts<#scalar, #size>) -> __Vector {
            #statements
            #end
        }
    };
    let equation = emitter.implement(Some(quote!(rt::quadrature::Equation<#size>)), items);

    let state = emitter.sizes().returned();
    let stepper =
        quote!(rt::quadrature::Quadrature<#scalar, rt::Checked<'solver, Self>, #state, #size, #q, #terms>);
    let equation_at_start = if emitter.falls_back {
        quote!(rt::Checked::new(self, check, x0))
    } else {
        quote!(rt::Checked::strict(self, check, x0)?)
    };
    let start = quote!(::core::result::Result::Ok(rt::quadrature::Quadrature::new(#equation_at_start, x0)));
    let solver = emit::solver_impls(signature, &state, stepper, start, family.q == 0);
    let slopes = PRIMES[..family.derivatives()].join(", ");
    let calls = |name| program.lines().filter(|(_, line)| line.calls(name)).count();
    let work = (!signature.is_hidden()).then(|| {
        let (evaluations, flows) = (counted(1 + calls("forcing"), "evaluation"), calls("flow") + 1);
        format!(
            "- A step: {evaluations}, {} with the exponential, and {} more",
            counted(flows, "product"),
            convolution.cost
        )
    });
    let summary = [summary(choice, signature), system.summary(&slopes, cost), Vec::from_iter(work)].concat();
    let (system, ticks) = (system.tokens, emitter.ticks(&state, None));
    Ok(emitter.finish(
        &summary,
        quote!(type __Vector = rt::Vector<#scalar, #size>; #system #equation #ticks #solver),
    ))
}

/// The function that gives y′, y″ and y‴, and its cost, if the method needs more than y′.
fn derivatives(emitter: &mut Emitter, choice: &Choice) -> Result<Option<(TokenStream, Cost)>> {
    let (f, highest) = (emitter.model.value.entries.clone(), choice.method.family.derivatives());
    if highest == 1 {
        return Ok(None);
    }
    if emitter.is_too_long() {
        return Err(Error::new_spanned(&emitter.model.signature.function, opaque(choice, "a body so long")));
    }
    let what = emitter.model.unread.as_ref().map_or("this".to_owned(), |reason| format!("this, as {reason}"));
    let mut all = f.clone();
    for _ in 1..highest {
        let next = emitter.model.graph.derivatives(&all[all.len() - f.len()..], Direction::Flow(&f));
        all.extend(next.map_err(|obstacle| emitter.model.error_at(obstacle, &opaque(choice, &what)))?);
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

fn opaque(choice: &Choice, what: &str) -> String {
    let family = choice.method.family;
    let (named, general) = match family.approximation {
        Approximation::Lawson => ("QL1", "lawson"),
        Approximation::Hermite => ("QH1", "hermite"),
    };
    format!(
        "{} needs {}, and the macro cannot differentiate {what}; write it out, or use a method that needs no \
         derivatives: `method = \"{named}\"`, or `method = \"{general}\", q = 2, s = 1, n = 1` for order 4",
        choice.name.as_deref().unwrap_or("this method"),
        PRIMES[family.derivatives() - 1],
    )
}

fn pole_tokens(print: Numbers, Pole { root, residue }: &Pole) -> TokenStream {
    let residue = print.join(residue.iter().rev().map(|&term| print.complex(term)));
    let (root, inverse) = (print.complex(*root), print.complex(root.inv()));
    quote!(rt::quadrature::Root { root: #root, inverse: #inverse, residue: #residue })
}

fn summary(choice: &Choice, signature: &Signature) -> Vec<String> {
    let (method, name) = (&choice.method, choice.name.as_deref().unwrap_or("quadrature method"));
    let Family { approximation, q, s, n, .. } = method.family;
    let exponential = method.degree.map_or("exact".into(), |degree| format!("Padé ({degree}, {degree})"));
    [
        format!("Solves `{}` by Iserles' {name}, of order {}.", signature.function, method.order),
        String::new(),
        format!("- Method: {approximation:?}, q = {q}, s = {s}, n = {n}; nodes: {}", method.rule.0.len()),
        format!("- Exponential: {exponential}"),
    ]
    .into_iter()
    .chain((!signature.is_hidden()).then(|| format!("- Unknowns: {}", signature.returned.shape.len())))
    .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{assert_gains, attribute};
    use crate::method::precise::Precise;

    #[test]
    fn the_rule_decides_the_arithmetic() {
        let (options, input) = attribute(quote!(method = "QL1"));
        let code = |change: fn(&mut Precise)| {
            let mut choice = Choice::read(&options, input.signature().returned.precision).unwrap();
            change(&mut choice.method.rule.0[0].1);
            solver(&choice, input.read_or_run()).unwrap().tokens
        };
        assert_gains([code(|_| ()), code(|weight| *weight = Precise::from(37))], "convolution", "37.0");
    }
}
