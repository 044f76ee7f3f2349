//! The routines of a closed program as private methods of the solver.

use std::collections::{HashMap, HashSet};

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use super::names::Names;
use super::statement::Printer;
use super::{Emitter, count};
use crate::step::Cost;
use crate::step::closed::{Callee, Role, Routine, Statement, Storage, Variable, flattened};
use crate::symbolic::{Dependence, Id, Node, Symbol};

/// The products of larger matrices are calls of the runtime, which are quicker to compile and nearly as fast.
const LARGEST_INLINED: usize = 8;

impl Emitter {
    /// An expression that calls a routine. The last argument of one with an estimate is the room for that, if any.
    ///
    /// Where the routine has loops over matrices, the caller must have `cpu`.
    pub fn call(&self, callee: Callee, arguments: impl IntoIterator<Item = TokenStream>) -> TokenStream {
        let arguments = arguments.into_iter();
        let Callee::Routine(index) = callee else {
            return quote!(rt::slope(self, #(#arguments),*));
        };
        let cpu = self.takes_cpu(&self.closed.routines()[index]).then(|| quote!(cpu,));
        let name = self.routine_name(index);
        quote!(self.#name(#cpu #(#arguments),*))
    }

    /// That of a routine, without any calls of f.
    pub fn cost(&self, callee: Callee) -> Option<Cost> {
        Some(self.closed.cost(&self.model.graph, self.closed.routine(callee)?, Default::default()))
    }

    /// A routine that is shared is not inlined, and so does not run on the processor that its caller has found.
    pub(super) fn takes_cpu(&self, routine: &Routine) -> bool {
        !routine.is_shared && self.needs_cpu(routine)
    }

    fn needs_cpu(&self, routine: &Routine) -> bool {
        let is_loop =
            |statement: &Statement| matches!(statement, Statement::Sum(..) | Statement::Invert { .. });
        self.closed.any(&routine.body, is_loop, |routine| !routine.is_shared)
    }

    fn routine_name(&self, index: usize) -> Ident {
        let (routines, name) = (self.closed.routines(), self.closed.routines()[index].name);
        match routines[..index].iter().filter(|earlier| earlier.name == name).count() {
            0 => format_ident!("__{name}"),
            earlier => format_ident!("__{name}{}", earlier + 1),
        }
    }

    /// The `impl` with every routine that is used.
    pub(super) fn routines(&mut self) -> Option<TokenStream> {
        let routines = self.closed.routines().to_vec();
        let methods: TokenStream =
            self.closed.used().into_iter().map(|index| self.routine(index, &routines[index])).collect();
        (!methods.is_empty()).then(|| self.implement(None, methods))
    }

    fn routine(&mut self, index: usize, routine: &Routine) -> TokenStream {
        let Routine { formula, inputs, body, results, estimate, is_shared, .. } = routine;
        let roots: Vec<Id> = flattened(body).into_iter().flat_map(Statement::expressions).collect();
        let (leaves, changed) = (self.varying_leaves_binding(&roots), changed(body));
        let (names, volatile) = (self.names(routine, &roots), self.volatile(&roots, &changed));
        let (takes_cpu, can_fail) = (self.takes_cpu(routine), self.closed.can_fail(routine));
        let finds_cpu = *is_shared && self.needs_cpu(routine);
        let is_small = results.iter().all(|&result| self.closed[result].storage.shape().0 <= LARGEST_INLINED);
        let types: Vec<_> = results.iter().map(|&result| self.variable_type(result)).collect();
        let room = estimate
            .map(|last| self.variable_type(last))
            .map(|ty| quote!(last: ::core::option::Option<&mut #ty>));

        let mut printer = Printer { emitter: self, routine, names, changed, volatile, lent: inputs.clone() };
        let mut arguments: Vec<_> = takes_cpu.then(|| quote!(cpu: rt::Cpu)).into_iter().collect();
        arguments.extend(inputs.iter().map(|&input| printer.input(input)).chain(room));
        let (statements, estimate) = (printer.statements(body, 0), printer.estimate());
        let values = results.iter().map(|&result| printer.value(result));
        let [mut ty, mut value] = [types, values.collect()]
            .map(|list| if let [only] = &list[..] { only.clone() } else { quote!((#(#list),*)) });
        if can_fail {
            (ty, value) = (quote!(::core::result::Result<#ty, rt::Guard>), quote!(Ok(#value)));
        }
        let docs =
            formula.iter().map(|line| if line.is_empty() { String::new() } else { format!(" {line}") });
        let inline = if *is_shared {
            quote!(#[cfg_attr(target_os = "none", inline(never))] #[cfg_attr(not(target_os = "none"), inline)])
        } else {
            quote!(#[cfg_attr(not(debug_assertions), inline(always))])
        };
        let (name, mut body) = (self.routine_name(index), quote!(#leaves #statements #estimate #value));
        if finds_cpu && is_small {
            body = quote!(rt::dispatch(#[inline(always)] |cpu| { #body }));
        } else if finds_cpu {
            body = quote!(let cpu = rt::Cpu::BASELINE; #body);
        }
        quote! {
            #(#[doc = #docs])*
            #inline
            fn #name(&self, #(#arguments),*) -> #ty {
                #body
            }
        }
    }

    /// The routine's own names, and the expressions that are worth one since they are read more than once.
    fn names(&self, routine: &Routine, roots: &[Id]) -> Names {
        let (graph, mut names, mut uses) = (&self.model.graph, Names::default(), HashMap::<Id, usize>::new());
        let leaves = self.model.leaves_of(roots).into_iter().map(|leaf| self.leaf_name(leaf).to_string());
        let roles = routine
            .inputs
            .iter()
            .filter(|&&input| matches!(self.closed[input].role, Role::Time | Role::State));
        for name in leaves
            .chain(roles.map(|&input| self.closed[input].name.clone()))
            .chain(["cpu", "last", "outcome"].map(String::from))
        {
            names.take(&name);
        }
        routine.names.iter().for_each(|(id, name)| names.give(*id, name.clone()));
        let nodes = graph.reachable_until(roots, |id| graph.dependence(id) == Dependence::NONE);
        for id in nodes.into_iter().flat_map(|id| graph.node(id).operands()).chain(roots.iter().copied()) {
            *uses.entry(id).or_default() += 1;
        }
        uses.into_iter().filter(|&(_, uses)| uses > 1).for_each(|(id, _)| names.share(id));
        names
    }

    /// The expressions that read a variable which is `changed`.
    fn volatile(&self, roots: &[Id], changed: &HashSet<Variable>) -> HashSet<Id> {
        let mut volatile = HashSet::new();
        for id in self.model.graph.reachable(roots) {
            let is_volatile = match self.model.graph.node(id) {
                Node::Symbol(Symbol::Entry { variable, .. }) => changed.contains(&Variable(variable)),
                node => node.operands().any(|operand| volatile.contains(&operand)),
            };
            volatile.extend(is_volatile.then_some(id));
        }
        volatile
    }

    pub(super) fn entry_type(&self, variable: Variable) -> TokenStream {
        let declaration = &self.closed[variable];
        let is_hidden = self.model.signature.is_hidden() && declaration.storage != Storage::Number;
        if declaration.is_complex || is_hidden { self.scalar() } else { self.real() }
    }

    /// The length of the array for a state.
    pub(super) fn state_length(&self, (rows, cols): (usize, usize)) -> TokenStream {
        self.sizes().count(rows * cols, quote!(__LAYOUT.entries()))
    }

    pub(super) fn variable_type(&self, variable: Variable) -> TokenStream {
        let entry = self.entry_type(variable);
        match self.closed[variable].storage {
            Storage::Number => entry,
            Storage::State(rows, cols) => {
                let length = self.state_length((rows, cols));
                quote!([#entry; #length])
            }
            Storage::Matrix(rows, cols) => {
                let [rows, cols] = [rows, cols].map(count);
                quote!(rt::Mat<#entry, rt::Const<#rows>, rt::Const<#cols>>)
            }
        }
    }
}

/// The variables that are written more than once.
fn changed(body: &[Statement]) -> HashSet<Variable> {
    let mut written = HashSet::new();
    flattened(body)
        .into_iter()
        .flat_map(Statement::targets)
        .filter(|&target| !written.insert(target))
        .collect()
}
