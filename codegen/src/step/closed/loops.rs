//! Loops and conditions. In straight-line code a loop over known places is written out.

use super::{Array, Builder, Extent, Statement, Storage};
use crate::symbolic::{Dependence, Id, Place, Symbol};

impl Builder<'_> {
    /// Runs `body` for each place below `end`.
    pub fn each(&mut self, end: Place, mut body: impl FnMut(&mut Self, Place)) {
        match end {
            Place::At(count) if count <= 1 || !self.is_looped() => {
                (0..count).for_each(|i| body(self, Place::At(i)))
            }
            Place::At(count) => self.repeat(Extent::Fixed(count), body),
            Place::Counter(depth) => self.repeat(Extent::Below(depth), body),
        }
    }

    /// Runs `body` for each entry of a state that is read as a column, of this length unless that is hidden.
    pub fn each_entry(&mut self, length: usize, body: impl FnMut(&mut Self, Place)) {
        if self.is_hidden { self.repeat(Extent::State, body) } else { self.each(Place::At(length), body) }
    }

    /// A loop in any layout.
    pub fn repeat(&mut self, extent: Extent, mut body: impl FnMut(&mut Self, Place)) {
        let (outer, counter) = self.open();
        body(self, counter);
        self.close(outer, extent);
    }

    /// Starts a loop. It gives the statements so far, for [`Self::close`], and the loop's counter.
    pub fn open(&mut self) -> (Vec<Statement>, Place) {
        self.depth += 1;
        (std::mem::take(&mut self.body), Place::Counter(self.depth - 1))
    }

    pub fn close(&mut self, outer: Vec<Statement>, extent: Extent) {
        self.depth -= 1;
        let inner = std::mem::replace(&mut self.body, outer);
        self.push(Statement::Loop(extent, inner));
    }

    /// Runs `body` only if the first number is at most the second.
    pub fn when(&mut self, sides: [Id; 2], mut body: impl FnMut(&mut Self)) {
        if sides[0] == Id::ZERO { body(self) } else { self.repeat(Extent::If(sides), |this, _| body(this)) }
    }

    /// What `body` makes of expressions that are not to be printed, unless they take more than so many nodes.
    pub fn on_trial<T>(&mut self, nodes: usize, body: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let (limit, names) = (self.limit.replace(self.graph.len() + nodes), self.names.len());
        let result = Some(body(self)).filter(|_| !self.is_exhausted());
        self.limit = limit;
        self.names.truncate(names);
        result
    }

    /// What `body` writes in loops, whatever the layout around it.
    pub fn in_loops<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let limit = self.limit.take();
        let result = body(self);
        self.limit = limit;
        result
    }

    /// The passes that are left of the innermost loop, the present one included.
    pub fn passes_left(&mut self) -> Id {
        self.graph.symbol(Symbol::PassesLeft(self.depth - 1), Dependence::INPUT, false)
    }

    /// The array with this `entry` at each place.
    pub fn tabulate(
        &mut self,
        name: &str,
        (storage, complex): (Storage, bool),
        mut entry: impl FnMut(&mut Self, Place, Place) -> Id,
    ) -> Array {
        let ((rows, cols), mut array) = (storage.shape(), self.zeros(name, storage, complex));
        self.each(Place::At(rows), |this, i| {
            this.each(Place::At(cols), |this, j| {
                let value = entry(this, i, j);
                this.set(&mut array, [i, j], value);
            });
        });
        self.name(name, &array.entries);
        array
    }
}
