//! The function's variables, as they stand at one point of its body.

use std::collections::BTreeSet;

use syn::{Ident, Pat};

use super::super::mentions::Mentions;
use super::super::name::Name;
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
    /// Whether its type is known to be made of numbers, and so to hold no borrow.
    pub is_numeric: bool,
    /// Whether it is a `const`, a function or an import.
    pub is_item: bool,
    /// For a value that may hold a `&mut`: the variables that any use of it could change.
    pub reaches: Vec<Variable>,
    /// Counts assignments, so that a leaf is known to be the same leaf again.
    pub version: usize,
}

#[derive(Default)]
pub struct Scope {
    variables: Vec<Binding>,
    visible: Vec<(Name, Variable)>,
    /// The variables before this one are the function's arguments.
    first_local: Variable,
    /// The open blocks that declare items, each by a number of its own. Such a block can give
    /// any words a new meaning.
    item_blocks: Vec<usize>,
}

/// What [`Scope::leave`] goes back to.
#[derive(Clone, Copy)]
pub struct Mark {
    visible: usize,
    item_blocks: usize,
}

impl Scope {
    pub fn enter(&self) -> Mark {
        Mark { visible: self.visible.len(), item_blocks: self.item_blocks.len() }
    }

    pub fn leave(&mut self, mark: Mark) {
        self.visible.truncate(mark.visible);
        self.item_blocks.truncate(mark.item_blocks);
    }

    pub fn close_arguments(&mut self) {
        self.first_local = self.variables.len();
    }

    pub fn is_argument(&self, variable: Variable) -> bool {
        variable < self.first_local
    }

    /// Notes that the present block declares items. No other may have this `number`.
    pub fn open_items(&mut self, number: usize) {
        self.item_blocks.push(number);
    }

    /// The innermost block that declares items.
    pub fn item_block(&self) -> Option<usize> {
        self.item_blocks.last().copied()
    }

    pub fn find(&self, ident: &Ident) -> Option<Variable> {
        self.named(&Name::of(ident))
    }

    /// Whether the body itself has declared or imported a type of this name.
    pub fn is_foreign(&self, ident: &Ident) -> bool {
        self.find(ident).is_some_and(|variable| self[variable].is_item)
    }

    /// The visible items.
    pub fn items(&self) -> Vec<Ident> {
        let bindings = self.visible.iter().map(|&(_, variable)| &self[variable]);
        bindings.filter(|binding| binding.is_item).map(|binding| binding.ident.clone()).collect()
    }

    /// The variables that some code reads, for [`Self::restore`].
    pub fn save(&self, mentions: &Mentions) -> Vec<(Variable, Binding)> {
        self.read(mentions).into_iter().map(|variable| (variable, self[variable].clone())).collect()
    }

    pub fn restore(&mut self, saved: Vec<(Variable, Binding)>) {
        saved.into_iter().for_each(|(variable, binding)| self[variable] = binding);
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
            is_numeric: value.is_known(),
            value,
            dependence,
            mutable,
            is_item: false,
            reaches: Vec::new(),
            version: 0,
        });
        self.visible.push((Name::of(ident), variable));
        variable
    }

    pub fn assign(&mut self, variable: Variable, value: Value, dependence: Dependence) {
        let binding = &mut self[variable];
        binding.is_numeric |= binding.value.is_known();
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

    /// The variables of unknown type that some code gives to a call.
    pub fn lent(&self, mentions: &Mentions) -> Vec<Variable> {
        let named = mentions.lent.iter().filter_map(|name| self.named(name));
        named.filter(|&variable| self.may_hold_anything(variable) && !self[variable].is_item).collect()
    }

    /// Whether the variable's type is unknown.
    pub fn may_hold_anything(&self, variable: Variable) -> bool {
        !(self[variable].is_numeric || self[variable].value.is_known())
    }

    pub fn dependence(&self, variables: &[Variable]) -> Dependence {
        variables.iter().fold(Dependence::NONE, |all, &variable| all | self[variable].dependence)
    }

    fn named(&self, name: &Name) -> Option<Variable> {
        name.resolve(&self.visible).map(|&(_, variable)| variable)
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
