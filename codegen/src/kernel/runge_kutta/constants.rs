//! A table as the runtime's kernels take it: its stages written out, and its constants.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Result};

use super::choice::Choice;
use super::stages::Stages;
use crate::emit::{Emitter, Numbers, count, option};
use crate::method::butcher::{Blocks, Pair, Structure, Table};
use crate::method::precise::Precise;
use crate::step::Cost;
use crate::step::runge_kutta::distinct_diagonal;

pub struct Kernel {
    /// The `impl`s that hold the constants.
    pub constants: TokenStream,
    /// The runtime's type that takes the steps and controls their error.
    pub estimator: TokenStream,
    /// How many real and how many complex systems the iteration matrix splits into.
    pub systems: (usize, usize),
    /// That of the sums in an explicit step, or in one iteration of an implicit one.
    pub cost: Cost,
    /// How the stages are split, if they are coupled.
    pub blocks: Option<Blocks>,
}

impl Kernel {
    pub fn new(choice: &Choice<'_>, emitter: &mut Emitter, unknowns: usize) -> Result<Self> {
        let (Choice { table, properties, pair, .. }, print) = (choice, emitter.numbers());
        let (real, size, stages) =
            (emitter.real(), emitter.sizes().reals(), count(table.kernel_stages().len()));
        let (numbers, function) = (table_tokens(print, choice), emitter.model.signature.function.clone());
        let mut writer = Stages { emitter, choice, unknowns };
        let sums = writer.sums();
        let items = quote!(const TABLE: &'static rk::Table<#real, #stages> = &#numbers; #sums);
        let method = writer.emitter.implement(Some(quote!(rk::Method<#real, #size, #stages>)), items);
        let method = quote!(type __Vector = rt::Vector<#real, #size>; #method);
        let estimator = |scheme: TokenStream| match pair {
            Some(_) => quote!(rk::Pair<#scheme, Self, #stages>),
            None if table.is_radau(properties) => quote!(rk::Embedded<#scheme>),
            None => quote!(rk::Doubling<#scheme, #real, #size>),
        };
        let (values, pairs, (functions, cost), blocks) = match table.structure() {
            Structure::Explicit => {
                let (estimator, (step, cost)) =
                    (estimator(quote!(rk::Explicit<Self, #real, #size, #stages>)), writer.explicit());
                let explicit =
                    emitter.implement(Some(quote!(rk::ExplicitMethod<#real, #size, #stages>)), step);
                return Ok(Self {
                    constants: quote!(#method #explicit),
                    estimator,
                    systems: (0, 0),
                    cost,
                    blocks: None,
                });
            }
            Structure::Diagonal => (distinct_diagonal(table), Vec::new(), writer.implicit(None), None),
            Structure::Special | Structure::Full => {
                let message =
                    "the table's matrix is too ill-conditioned to be split into blocks; use another table";
                let blocks =
                    Blocks::of(&table.coupling()).ok_or_else(|| Error::new_spanned(function, message))?;
                let functions = writer.implicit(Some(&blocks));
                (blocks.real.clone(), blocks.complex.clone(), functions, Some(blocks))
            }
        };

        let systems = (values.len(), pairs.len());
        let (real_systems, complex_systems) = (count(systems.0), count(systems.1));
        let sizes = quote!(#size, #stages, #real_systems, #complex_systems);
        let iterations = match choice.iterations.map(count) {
            Some(iterations) => quote!(Count(#iterations)),
            None if choice.conserve => quote!(Rounding),
            None => quote!(Usual),
        };
        // The runtime damps by the first α, which divides a very stiff mode by −hλ/Re(1/α).
        let damping = values.first().map(|value| value.recip()).or(pairs.first().map(|pair| pair.inv().re));
        let mismatch =
            table.transient_mismatch(properties).filter(|_| !choice.conserve && properties.a_stable);
        let settling =
            option(mismatch.zip(damping).map(|(multiple, damping)| print.float(1.0 / (multiple * damping))));
        let pairs = print.join(pairs.iter().map(|&pair| print.complex(pair)));
        let (starts_explicitly, values) =
            (table.starts_explicitly(), print.join(values.iter().map(|&value| print.float(value))));
        let pole = print.float(properties.pole());
        let plan = quote! {
            const PLAN: &'static rk::StagePlan<#real, #real_systems, #complex_systems> = &rk::StagePlan {
                iterations: rk::Iterations::#iterations,
                starts_explicitly: #starts_explicitly,
                real: #values,
                complex: #pairs,
                pole: #pole,
                settling: #settling,
            };

            #functions
        };
        let plan = emitter.implement(Some(quote!(rk::ImplicitMethod<#real, #sizes>)), plan);
        let estimator = estimator(quote!(rk::Implicit<Self, #real, #sizes>));
        Ok(Self { constants: quote!(#method #plan), estimator, systems, cost, blocks })
    }
}

fn table_tokens(print: Numbers, Choice { table, properties, pair, .. }: &Choice<'_>) -> TokenStream {
    let c = print.list(&table.c[table.kernel_stages()]);
    let edge_weight =
        option(table.edges(properties).filter(|_| pair.is_none()).map(|edges| print.float(edges.weight)));
    let order = count(properties.order.order);
    let embedding = option(pair.as_ref().map(|pair| embedding(print, table, pair)));
    quote!(rk::Table { order: #order, c: #c, edge_weight: #edge_weight, embedding: #embedding })
}

fn embedding(print: Numbers, table: &Table, Pair { differences, power, inside }: &Pair) -> TokenStream {
    let (stages, zero) = (table.kernel_stages(), Precise::default());
    let (first, power) =
        (print.number(if stages.start > 0 { &differences[0][0] } else { &zero }), count(*power));
    let (tempered, ends_on_a_stage) = (differences.len() > 1, table.is_stiffly_accurate());
    let inside = print.join(inside.iter().map(|(node, weights)| {
        let (node, end) = (print.float(*node), print.float(weights[stages.end]));
        let weights = print.join(weights[..stages.end].iter().map(|&weight| print.float(weight)));
        quote!((#node, #weights, #end))
    }));
    quote! {
        rk::Embedding {
            first: #first,
            tempered: #tempered,
            power: #power,
            ends_on_a_stage: #ends_on_a_stage,
            inside: &#inside,
        }
    }
}
