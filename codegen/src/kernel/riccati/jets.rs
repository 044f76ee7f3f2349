//! The jets of a step under error control, with what the runtime needs to estimate their own error.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::tables;
use crate::emit::{Emitter, count};
use crate::method::riccati::{Descriptor, Stencil};
use crate::step::counted;
use crate::step::riccati::{Coefficients, Jets, Source, varying};
use crate::symbolic::{Function, Graph, Id, Node, Symbol, Taylor};

/// The runtime's type for the values of the functions of time.
pub fn row_type(emitter: &Emitter, coefficients: &Coefficients) -> TokenStream {
    let (scalar, functions) = (emitter.scalar(), count(coefficients.mu.len()));
    quote!(rt::Mat<#scalar, rt::Const<1>, rt::Const<#functions>>)
}

/// How the jets are found, for the documentation.
pub fn describe(jets: &Jets) -> String {
    match &jets.source {
        Source::Symbolic => "Its derivatives are symbolic".to_owned(),
        Source::Gauss(stencil) | Source::Differences(stencil, _) => {
            format!("It is sampled at {} in a step", counted(stencil.nodes.len(), "time"))
        }
    }
}

/// The statements that bind the runtime's `jets`, and the type of what they keep between steps.
pub fn statements(
    emitter: &Emitter,
    coefficients: &Coefficients,
    method: &Descriptor,
    jets: &Jets,
) -> [TokenStream; 2] {
    let (real, row, length) = (emitter.real(), row_type(emitter, coefficients), count(jets.rows.len()));
    let table = |stencil| tables::stencil(stencil, emitter.precision());
    let sampled = |stencil, recent: TokenStream| {
        let table = table(stencil);
        quote!(let mut jets = rt::riccati::Jets::<_, #length>::sampled(&#table, step, #recent, |t| self.__mu(t))?;)
    };
    let recent = |stencil: &Stencil| {
        let length = count(stencil.nodes.len());
        quote!(rt::riccati::Recent<#real, #row, #length>)
    };
    match &jets.source {
        Source::Symbolic => [symbolic(emitter, coefficients, method, jets), quote!(())],
        Source::Gauss(stencil) => {
            [sampled(stencil, quote!(&mut rt::riccati::Recent::<_, _, 0>::default())), quote!(())]
        }
        Source::Differences(values, None) => [sampled(values, quote!(memory)), recent(values)],
        Source::Differences(values, Some((stencil, callee))) => {
            let (memory, table) = ([values, stencil].map(recent), table(stencil));
            let (values, slopes) =
                (sampled(values, quote!(&mut memory.0)), emitter.call(*callee, [quote!(t)]));
            let statements = quote! {
                #values
                let mut slopes = jets.mu.clone().map(|jet| jet.zeroed());
                rt::riccati::sample(&mut slopes, &#table, step, &mut memory.1, |t| Ok(#slopes))?;
                jets.mu.iter_mut().zip(&slopes).for_each(|(jet, slope)| jet.add_scaled(h, slope));
            };
            [statements, quote!((#(#memory),*))]
        }
    }
}

fn symbolic(
    emitter: &Emitter,
    Coefficients { mu, .. }: &Coefficients,
    method: &Descriptor,
    jets: &Jets,
) -> TokenStream {
    let (graph, call) = (&emitter.model.graph, emitter.call(jets.callee, [quote!(t), quote!(h)]));
    let rows: Vec<_> = (0..jets.rows.len()).map(|j| format_ident!("mu{j}")).collect();
    let jets = if degree_in_time(graph, mu).is_some_and(|degree| degree < method.degree()) {
        quote!({ step.evaluations += 1; rt::riccati::Jets::complete([#(#rows),*]) })
    } else {
        let fallback = (!is_entire(graph, mu))
            .then(|| tables::stencil(&Stencil::gauss(method.order / 2), emitter.precision()));
        let fallback = fallback.map_or(quote!(None), |stencil| quote!(Some(&#stencil)));
        quote!(rt::riccati::Jets::taylor([#(#rows),*], #fallback, step, |t| self.__mu(t))?)
    };
    quote!(let (#(#rows),*) = #call; let mut jets = #jets;)
}

/// The kernel's `conceals_pulse`, if an exponential could rise and fall unseen within a step.
pub fn pulse_guard(emitter: &mut Emitter, mu: &[Id]) -> TokenStream {
    let half = emitter.model.graph.input("h", false);
    let (mut taylor, mut guards) = (Taylor::new(half), Vec::new());
    for id in varying(&emitter.model.graph, mu) {
        let graph = &mut emitter.model.graph;
        if let Node::Call(function @ (Function::Exp | Function::Cosh | Function::Sinh | Function::Tanh), u) =
            graph.node(id)
            && is_entire(graph, &[u])
        {
            let terms = degree_in_time(graph, &[u]).unwrap_or(4).clamp(1, 8);
            let series: Vec<Id> = (0..=terms).map(|k| taylor.coefficient(graph, u, k)).collect();
            let (series, scalar, two_sided) =
                (emitter.block(&series).array(), emitter.scalar(), function != Function::Exp);
            guards.push(quote!(rt::riccati::conceals_pulse::<#scalar, _>({ #series }, #two_sided)));
        }
    }
    if guards.is_empty() {
        return TokenStream::new();
    }
    let real = emitter.real();
    quote! {
        #[inline]
        fn conceals_pulse(&self, step: &rt::riccati::Step<#real>) -> bool {
            let (t, h) = (step.middle, step.half);
            #(#guards)||*
        }
    }
}

/// Whether `roots` have derivatives at every time.
fn is_entire(graph: &Graph, roots: &[Id]) -> bool {
    varying(graph, roots).into_iter().all(|id| match graph.node(id) {
        Node::Call(function, _) => {
            matches!(function, Function::Sin | Function::Cos | Function::Exp | Function::Conj)
        }
        Node::Div(_, divisor) => !graph.dependence(divisor).time,
        node => !matches!(node, Node::Pow(..) | Node::Hypot(..)) && !graph.is_leaf(id),
    })
}

/// A bound on the degree of `roots`, if they are polynomials in time.
fn degree_in_time(graph: &Graph, roots: &[Id]) -> Option<usize> {
    let mut degrees = std::collections::HashMap::new();
    for id in varying(graph, roots) {
        let of = |operand| degrees.get(&operand).copied().unwrap_or(0_usize);
        let degree = match graph.node(id) {
            Node::Symbol(Symbol::Time) => 1,
            Node::Neg(a) => of(a),
            Node::Add(a, b) | Node::Sub(a, b) => of(a).max(of(b)),
            Node::Mul(a, b) => of(a).saturating_add(of(b)),
            Node::Div(a, b) if of(b) == 0 => of(a),
            _ => return None,
        };
        degrees.insert(id, degree);
    }
    degrees.into_values().max()
}
