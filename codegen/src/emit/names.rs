//! The names of expressions and variables, over the statements of one function.

use std::collections::{HashMap, HashSet};

use super::block::Code;
use crate::step::closed::Storage;
use crate::symbolic::{Id, Place};

#[derive(Default)]
pub struct Names {
    given: HashMap<Id, String>,
    /// The expressions that more than one statement reads.
    shared: HashSet<Id>,
    /// Those that are bound, and the order in which they were.
    bound: HashMap<Id, Code>,
    order: Vec<Id>,
    taken: HashSet<String>,
    unnamed: usize,
    variables: HashMap<usize, (String, Storage)>,
}

impl Names {
    /// An expression keeps the first name that it is given.
    pub fn give(&mut self, id: Id, name: String) {
        self.given.entry(id).or_insert(name);
    }

    pub fn has_given(&self) -> bool {
        !self.given.is_empty()
    }

    pub fn share(&mut self, id: Id) {
        self.shared.insert(id);
    }

    /// Whether an expression is to be bound however short it is.
    pub fn is_wanted(&self, id: Id) -> bool {
        self.given.contains_key(&id) || self.shared.contains(&id)
    }

    pub fn bound(&self, id: Id) -> Option<&Code> {
        self.bound.get(&id)
    }

    pub fn bind(&mut self, id: Id, code: Code) {
        self.bound.insert(id, code);
        self.order.push(id);
    }

    /// The present point, for [`Self::forget`].
    pub fn mark(&self) -> usize {
        self.order.len()
    }

    /// Forgets what has been bound since the `mark`, unless it `lasts`.
    pub fn forget(&mut self, mark: usize, lasts: impl Fn(Id) -> bool) {
        for id in self.order.split_off(mark) {
            if lasts(id) { self.order.push(id) } else { _ = self.bound.remove(&id) }
        }
    }

    /// A name for an expression that nothing else has.
    pub fn fresh(&mut self, id: Id) -> String {
        match self.given.get(&id).cloned() {
            Some(name) => self.take(&name),
            None => {
                self.unnamed += 1;
                format!("v{}", self.unnamed - 1)
            }
        }
    }

    /// `name`, with a number after it if it is taken.
    pub fn take(&mut self, name: &str) -> String {
        let mut variants =
            std::iter::once(name.to_owned()).chain((2..).map(|number| format!("{name}_v{number}")));
        variants.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    /// Gives a variable of a closed program its name.
    pub fn declare(&mut self, variable: usize, name: String, storage: Storage) {
        self.variables.insert(variable, (name, storage));
    }

    pub fn variable(&self, variable: usize) -> Option<&str> {
        self.variables.get(&variable).map(|(name, _)| name.as_str())
    }

    /// The code for an entry of a variable. The counter of the loop at depth d is `i`d.
    pub fn entry(&self, variable: usize, [row, col]: [Place; 2]) -> String {
        let index = |place| match place {
            Place::At(index) => index.to_string(),
            Place::Counter(depth) => format!("i{depth}"),
        };
        match (&self.variables[&variable], row, col) {
            ((name, Storage::Number), ..) => name.clone(),
            ((name, Storage::Matrix(..)), ..) => format!("{name}[({}, {})]", index(row), index(col)),
            ((name, Storage::State(rows, _)), Place::At(i), Place::At(j)) => {
                format!("{name}[{}]", i + j * rows)
            }
            ((name, _), _, Place::At(0)) => format!("{name}[{}]", index(row)),
            ((name, Storage::State(rows, _)), ..) => {
                format!("{name}[{} + {rows} * {}]", index(row), index(col))
            }
        }
    }
}
