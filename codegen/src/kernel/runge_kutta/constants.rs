//! A table as the constants of the runtime's kernels.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Result};

use super::choice::Choice;
use crate::emit::{Emitter, Numbers, count, option};
use crate::method::butcher::{Blocks, Edges, Pair, Structure, Table};
use crate::method::linear::{self, Rows};
use crate::method::precise::{Precise, floats};

pub struct Kernel {
    /// The `impl`s that hold the constants.
    pub constants: TokenStream,
    /// The runtime's type that takes the steps and controls their error.
    pub estimator: TokenStream,
    /// How many real and how many complex systems the iteration matrix splits into.
    pub systems: (usize, usize),
}

impl Kernel {
    pub fn new(choice: &Choice<'_>, emitter: &Emitter) -> Result<Self> {
        let (Choice { table, properties, pair, .. }, print) = (choice, emitter.numbers());
        let (real, size, stages) =
            (emitter.real(), emitter.sizes().reals(), count(table.kernel_stages().len()));
        let method = emitter.implement(Some(quote!(rk::Method<#stages>)), {
            let table = table_tokens(print, choice);
            quote!(type Real = #real; const TABLE: &'static rk::Table<#real, #stages> = &#table;)
        });
        let estimator = |scheme: TokenStream| match pair {
            Some(_) => quote!(rk::Pair<#scheme, Self, #stages>),
            None if table.is_radau(properties) => quote!(rk::Embedded<#scheme>),
            None => quote!(rk::Doubling<#scheme, #real, #size>),
        };
        let (values, pairs, coupling) = match table.structure() {
            Structure::Explicit => {
                let estimator = estimator(quote!(rk::Explicit<Self, #real, #size, #stages>));
                return Ok(Self { constants: method, estimator, systems: (0, 0) });
            }
            Structure::Diagonal => (distinct_diagonal(table), Vec::new(), None),
            Structure::Special | Structure::Full => {
                let message =
                    "the table's matrix is too ill-conditioned to be split into blocks; use another table";
                let blocks = Blocks::of(&table.coupling())
                    .ok_or_else(|| Error::new_spanned(&emitter.model.signature.function, message))?;
                let coupling = coupling(print, table, &blocks);
                (blocks.real, blocks.complex, Some(coupling))
            }
        };

        let systems = (values.len(), pairs.len());
        let sizes = [stages.clone(), count(systems.0), count(systems.1)];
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
        let (pole, predictor) = (print.float(properties.pole()), print.rows(&table.predictor(properties)));
        let coupling = option(coupling);
        let plan = quote! {
            const PLAN: &'static rk::StagePlan<#real, #(#sizes),*> = &rk::StagePlan {
                iterations: rk::Iterations::#iterations,
                starts_explicitly: #starts_explicitly,
                real: #values,
                complex: #pairs,
                pole: #pole,
                settling: #settling,
                predictor: #predictor,
                coupling: #coupling,
            };
        };
        let plan = emitter.implement(Some(quote!(rk::ImplicitMethod<#(#sizes),*>)), plan);
        let estimator = estimator(quote!(rk::Implicit<Self, #real, #size, #(#sizes),*>));
        Ok(Self { constants: quote!(#method #plan), estimator, systems })
    }
}

/// Stages with the same entry on the diagonal share their factors. A positive entry comes first.
fn distinct_diagonal(table: &Table) -> Vec<f64> {
    let mut values: Vec<f64> = table.a.iter().enumerate().map(|(i, row)| row[i].to_f64()).collect();
    values.retain(|&value| value != 0.0);
    values.sort_by(|a, b| b.total_cmp(a));
    values.dedup();
    values
}

fn table_tokens(print: Numbers, Choice { table, properties, pair, .. }: &Choice<'_>) -> TokenStream {
    let stages = table.kernel_stages();
    let a: Rows = table.a[stages.clone()].iter().map(|row| row[stages.clone()].to_vec()).collect();
    let (c, a, b) = (print.list(&table.c[stages.clone()]), print.rows(&a), print.list(&table.b[stages]));
    let edges = option(table.edges(properties).filter(|_| pair.is_none()).map(|Edges { slopes, weight }| {
        let (slopes, weight) = (print.rows(&slopes), print.float(weight));
        quote!(rk::Edges { slopes: #slopes, weight: #weight })
    }));
    let order = count(properties.order.order);
    let embedding = option(pair.as_ref().map(|pair| embedding(print, table, pair)));
    quote!(rk::Table { order: #order, c: #c, a: #a, b: #b, edges: #edges, embedding: #embedding })
}

fn embedding(print: Numbers, table: &Table, Pair { differences, power, inside }: &Pair) -> TokenStream {
    let (stages, zeros) = (table.kernel_stages(), vec![Precise::default(); table.stages()]);
    let first = print.number(if stages.start > 0 { &differences[0][0] } else { &zeros[0] });
    let errors =
        [&differences[0], differences.get(1).unwrap_or(&zeros)].map(|row| row[stages.clone()].to_vec());
    let (errors, power) = (print.rows(&errors.to_vec()), count(*power));
    let (tempered, ends_on_a_stage) = (differences.len() > 1, table.is_stiffly_accurate());
    let inside = print.join(inside.iter().map(|(node, weights)| {
        let (node, end) = (print.float(*node), print.float(weights[stages.end]));
        let weights = print.join(weights[..stages.end].iter().map(|&weight| print.float(weight)));
        quote!((#node, #weights, #end))
    }));
    quote! {
        rk::Embedding {
            errors: #errors,
            first: #first,
            tempered: #tempered,
            power: #power,
            ends_on_a_stage: #ends_on_a_stage,
            inside: &#inside,
        }
    }
}

fn coupling(print: Numbers, table: &Table, blocks: &Blocks) -> TokenStream {
    let (a, stages) = (table.coupling(), table.unknown_stages());
    let first: Option<Vec<_>> =
        table.starts_explicitly().then(|| table.a[stages.clone()].iter().map(|row| row[0].clone()).collect());
    // A matrix that is singular but for the rounding of its decimals has no inverse worth using.
    let inverse =
        linear::inverse(&a).filter(|inverse| floats(&inverse.concat()).iter().all(|x| x.abs() < 1e6));
    let b = &table.b[stages];
    let weights =
        inverse.as_ref().map_or(b.to_vec(), |inverse| linear::apply(&linear::transpose(inverse), b));
    let first_weight = first.as_ref().map_or_else(Precise::default, |first| match inverse {
        Some(_) => &table.b[0] - linear::dot(&weights, first),
        None => table.b[0].clone(),
    });
    let norm = a.iter().map(|row| row.iter().map(Precise::abs).sum::<Precise>().to_f64()).fold(0.0, f64::max);

    let (first, inverse) = (option(first.map(|x| print.list(&x))), option(inverse.map(|x| print.rows(&x))));
    let (t, t_inverse, weights) =
        (print.rows(&blocks.t), print.rows(&blocks.t_inverse), print.list(&weights));
    let (norm, first_weight) = (print.float(norm), print.number(&first_weight));
    quote! {
        rk::Coupling {
            first: #first,
            norm: #norm,
            t: #t,
            t_inverse: #t_inverse,
            inverse: #inverse,
            update: (#first_weight, #weights),
        }
    }
}
