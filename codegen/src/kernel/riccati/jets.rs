//! The first half of an expansion: the jets hʲ⁺¹·μ⁽ʲ⁾/j! of the functions of time in A.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

use super::coefficients::Coefficients;
use super::tables;
use crate::emit::{Block, Cost, Emitter, count, counted};
use crate::method::riccati::{Descriptor, Differences, Stencil};
use crate::model::Model;
use crate::symbolic::{Direction, Function, Graph, Id, Matrix, Node, Symbol, Taylor};

/// Past about this many operations for the derivatives, samples are quicker to compile and to run.
const MOST_OPERATIONS: usize = 6000;

pub struct Jets {
    /// They bind the runtime's `jets`.
    pub statements: TokenStream,
    /// For each jet of each function, whether it may be other than zero.
    pub nonzero: Vec<Vec<bool>>,
    /// The type of what is kept between steps.
    pub memory: TokenStream,
    pub cost: Cost,
    pub is_sampled: bool,
    /// How the jets are found, for the documentation.
    pub source: String,
}

/// Whether `count` jets can be had, and cheaply, without sampling.
pub fn are_symbolic(model: &Model, coefficients: &Coefficients, count: usize) -> bool {
    let graph = &model.graph;
    let convolves = |&id: &Id| match graph.node(id) {
        Node::Mul(a, b) => graph.dependence(a).time && graph.dependence(b).time,
        Node::Div(_, b) => graph.dependence(b).time,
        Node::Call(..) | Node::Pow(..) | Node::Hypot(..) => true,
        _ => false,
    };
    let nodes = varying(graph, &coefficients.mu);
    let operations = count * (nodes.len() + count * nodes.iter().filter(|id| convolves(id)).count());
    operations <= MOST_OPERATIONS && !nodes.iter().any(|&id| graph.is_leaf(id))
}

impl Jets {
    pub fn new(emitter: &mut Emitter, coefficients: &Coefficients, method: &Descriptor) -> Result<Self> {
        Ok(match &method.differences {
            Some(differences) => Self::by_differences(emitter, coefficients, differences)?,
            None if are_symbolic(&emitter.model, coefficients, method.degree()) => {
                Self::symbolic(emitter, coefficients, method)
            }
            None => Self::sampled(
                emitter,
                coefficients,
                &Stencil::gauss(method.order / 2),
                quote!(()),
                quote!(&mut rt::riccati::Recent::<_, _, 0>::default()),
            ),
        })
    }

    fn symbolic(emitter: &mut Emitter, coefficients: &Coefficients, method: &Descriptor) -> Self {
        let graph = &mut emitter.model.graph;
        let half = graph.input("h", false);
        let mut taylor = Taylor::new(half);
        let mut row = |j| {
            let mut jet = |&mu| {
                let coefficient = taylor.coefficient(graph, mu, j);
                graph.mul(half, coefficient)
            };
            coefficients.mu.iter().map(&mut jet).collect::<Vec<_>>()
        };
        let mut rows: Vec<_> = (0..method.degree()).map(&mut row).collect();
        while rows.len() > 1 && rows.last().is_some_and(|row| row.iter().all(|&jet| jet == Id::ZERO)) {
            rows.pop();
        }
        let complete = degree_in_time(graph, &coefficients.mu).is_some_and(|degree| degree < method.degree());
        let entire = is_entire(graph, &coefficients.mu);

        let Block { statements, values, cost } = emitter.block(&rows.concat());
        let values = Block::rows(&values, coefficients.mu.len());
        let jets = if complete {
            quote!({ step.evaluations += 1; rt::riccati::Jets::complete(#values) })
        } else if entire {
            quote!(rt::riccati::Jets::taylor(#values, None, step, |t| self.__mu(t))?)
        } else {
            let fallback = tables::stencil(&Stencil::gauss(method.order / 2), emitter.precision());
            quote!(rt::riccati::Jets::taylor(#values, Some(&#fallback), step, |t| self.__mu(t))?)
        };
        Self {
            statements: quote!(let mut jets = { #statements #jets };),
            nonzero: rows.iter().map(|row| row.iter().map(|&jet| jet != Id::ZERO).collect()).collect(),
            memory: quote!(()),
            cost,
            is_sampled: false,
            source: "Its derivatives are symbolic".to_owned(),
        }
    }

    fn sampled(
        emitter: &Emitter,
        coefficients: &Coefficients,
        stencil: &Stencil,
        memory: TokenStream,
        recent: TokenStream,
    ) -> Self {
        let (jets, nodes, functions) = (stencil.weights.len(), stencil.nodes.len(), coefficients.mu.len());
        let (table, length) = (tables::stencil(stencil, emitter.precision()), count(jets));
        Self {
            statements: quote! {
                let mut jets = rt::riccati::Jets::<_, #length>::sampled(&#table, step, #recent, |t| self.__mu(t))?;
            },
            nonzero: vec![vec![true; functions]; jets],
            memory,
            cost: Cost::of(&emitter.model.graph, &coefficients.mu).times(nodes)
                + Cost::operations(2 * jets * nodes * functions),
            is_sampled: true,
            source: format!("It is sampled at {} in a step", counted(nodes, "time")),
        }
    }

    fn by_differences(
        emitter: &mut Emitter,
        coefficients: &Coefficients,
        differences: &Differences,
    ) -> Result<Self> {
        let (real, row) = (emitter.real(), coefficients.row_type(emitter));
        let recent = |stencil: &Stencil| {
            let length = count(stencil.nodes.len());
            quote!(rt::riccati::Recent<#real, #row, #length>)
        };
        let values = differences.values();
        let Some(stencil) = differences.slopes() else {
            return Ok(Self::sampled(emitter, coefficients, &values, recent(&values), quote!(memory)));
        };
        let memory = [&values, &stencil].map(recent);
        let mut jets =
            Self::sampled(emitter, coefficients, &values, quote!((#(#memory),*)), quote!(&mut memory.0));
        let slopes = emitter.model.graph.derivatives(&coefficients.mu, Direction::Time).map_err(|leaf| {
            let message = "odr6a needs the derivative of this, and the macro cannot see into it; use `method = \"odr6b\"`";
            emitter.model.error_at(leaf, message)
        })?;
        let cost = Cost::of(&emitter.model.graph, &slopes);
        let (statements, slopes) = emitter.matrices(&[&Matrix::column(slopes).transposed()]);
        let table = tables::stencil(&stencil, emitter.precision());
        jets.cost = jets.cost + cost.times(stencil.nodes.len());
        jets.statements.extend(quote! {
            let mut slopes = jets.mu.clone().map(|jet| jet.zeroed());
            rt::riccati::sample(&mut slopes, &#table, step, &mut memory.1, |t| { #statements Ok(#(#slopes)*) })?;
            jets.mu.iter_mut().zip(&slopes).for_each(|(jet, slope)| jet.add_scaled(h, slope));
        });
        Ok(jets)
    }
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

/// The parts of `roots` that depend on time.
fn varying(graph: &Graph, roots: &[Id]) -> Vec<Id> {
    let mut nodes = graph.reachable_until(roots, |id| !graph.dependence(id).time);
    nodes.retain(|&id| graph.dependence(id).time);
    nodes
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
