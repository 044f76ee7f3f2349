//! The function's variables, as they stand at one point of its body.

use std::collections::BTreeSet;

use syn::ext::IdentExt;
use syn::{Ident, Pat};

use super::super::mentions::Mentions;
use super::super::replay::Variable;
use super::super::syntax::bindings;
use super::value::Value;
use crate::symbolic::Dependence;

#[derive(Clone)]
pub struct Binding {
    pub ident: Ident,
    pub value: Value,
    /// What the statements that made the value depend on, even where the value itself does not.
    pub dependence: Dependence,
    pub mutable: bool,
    /// For a value that may hold a `&mut`: the variables that any use of it could change.
    pub reaches: Vec<Variable>,
    /// Counts assignments, so that a leaf is known to be the same leaf again.
    pub version: usize,
}

#[derive(Default)]
pub struct Scope {
    variables: Vec<Binding>,
    visible: Vec<(String, Variable)>,
}

impl Scope {
    /// A mark for [`Self::leave`].
    pub fn enter(&self) -> usize {
        self.visible.len()
    }

    pub fn leave(&mut self, mark: usize) {
        self.visible.truncate(mark);
    }

    pub fn find(&self, ident: &Ident) -> Option<Variable> {
        self.named(&ident.unraw().to_string())
    }

    /// The variables in scope, for [`Self::restore`].
    pub fn save(&self) -> Vec<Binding> {
        self.visible.iter().map(|&(_, variable)| self[variable].clone()).collect()
    }

    pub fn restore(&mut self, saved: Vec<Binding>) {
        self.leave(saved.len());
        for (&(_, variable), binding) in self.visible.iter().zip(saved) {
            self.variables[variable] = binding;
        }
    }

    /// Binds a pattern's names to the parts of `value`.
    pub fn bind(&mut self, pattern: &Pat, value: Value, dependence: Dependence) -> Vec<Variable> {
        match (pattern, value) {
            (Pat::Ident(binding), value) if binding.subpat.is_none() => {
                vec![self.declare(&binding.ident, binding.mutability.is_some(), value, dependence)]
            }
            (
                Pat::Type(syn::PatType { pat, .. })
                | Pat::Paren(syn::PatParen { pat, .. })
                | Pat::Reference(syn::PatReference { pat, .. }),
                value,
            ) => self.bind(pat, value, dependence),
            (Pat::Tuple(syn::PatTuple { elems, .. }), Value::Tuple(items))
            | (Pat::Slice(syn::PatSlice { elems, .. }), Value::Array(items))
                if elems.len() == items.len() =>
            {
                elems.iter().zip(items).flat_map(|(part, item)| self.bind(part, item, dependence)).collect()
            }
            _ => {
                let declare = |binding: &syn::PatIdent| {
                    self.declare(&binding.ident, binding.mutability.is_some(), Value::Opaque, dependence)
                };
                bindings(pattern).into_iter().map(declare).collect()
            }
        }
    }

    pub fn declare(
        &mut self,
        ident: &Ident,
        mutable: bool,
        value: Value,
        dependence: Dependence,
    ) -> Variable {
        let variable = self.variables.len();
        self.variables.push(Binding {
            ident: ident.clone(),
            value,
            dependence,
            mutable,
            reaches: Vec::new(),
            version: 0,
        });
        self.visible.push((ident.unraw().to_string(), variable));
        variable
    }

    pub fn assign(&mut self, variable: Variable, value: Value, dependence: Dependence) {
        let binding = &mut self[variable];
        binding.value = value;
        binding.dependence = binding.dependence | dependence;
        binding.version += 1;
    }

    /// The variables that some code reads, also through others.
    pub fn read(&self, mentions: &Mentions) -> Vec<Variable> {
        let named = mentions.read.iter().filter_map(|name| self.named(name));
        let all: BTreeSet<_> =
            named.flat_map(|variable| self[variable].reaches.iter().copied().chain([variable])).collect();
        all.into_iter().collect()
    }

    /// The variables that some code could change.
    pub fn changed(&self, mentions: &Mentions) -> Vec<Variable> {
        let direct = mentions
            .changed
            .iter()
            .filter_map(|name| self.named(name))
            .filter(|&variable| self[variable].mutable);
        let reached = self.read(mentions).into_iter().flat_map(|variable| self[variable].reaches.clone());
        direct.chain(reached).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub fn dependence(&self, variables: &[Variable]) -> Dependence {
        variables.iter().fold(Dependence::NONE, |all, &variable| all | self[variable].dependence)
    }

    fn named(&self, name: &str) -> Option<Variable> {
        self.visible.iter().rev().find(|(visible, _)| visible == name).map(|&(_, variable)| variable)
    }
}

impl std::ops::Index<Variable> for Scope {
    type Output = Binding;

    fn index(&self, variable: Variable) -> &Binding {
        &self.variables[variable]
    }
}

impl std::ops::IndexMut<Variable> for Scope {
    fn index_mut(&mut self, variable: Variable) -> &mut Binding {
        &mut self.variables[variable]
    }
}
