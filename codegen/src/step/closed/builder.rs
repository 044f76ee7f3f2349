//! Writes a routine. One description gives loops, or straight-line code in which zeros drop out and constants fold.

use super::{Array, Closed, Declaration, Guard, Role, Routine, Statement, Storage, Variable, View};
use crate::symbolic::{Dependence, Graph, Id, Limit, Matrix, Place, Symbol, places};

/// A routine that is not yet part of a program, so that another layout can take its place.
pub struct Draft {
    pub routine: Routine,
    /// Its results, with the zeros and the ones that a caller may count on.
    pub results: Vec<Array>,
}

pub struct Builder<'a> {
    pub graph: &'a mut Graph,
    pub closed: &'a mut Closed,
    pub(super) is_complex: bool,
    pub(super) is_hidden: bool,
    /// The size that the graph may reach by unrolling. With none, arrays are worked on in loops.
    pub(super) limit: Option<usize>,
    pub(super) inputs: Vec<Variable>,
    pub(super) body: Vec<Statement>,
    pub(super) names: Vec<(Id, String)>,
    pub(super) estimate: Option<Variable>,
    pub(super) depth: usize,
}

impl Builder<'_> {
    pub fn is_looped(&self) -> bool {
        self.limit.is_none()
    }

    /// Whether unrolling has passed its budget. The routine is then of no use.
    pub fn is_exhausted(&self) -> bool {
        self.limit.is_some_and(|limit| self.graph.len() > limit)
    }

    /// The routine, unless the builder is exhausted.
    pub fn finish(
        mut self,
        name: &'static str,
        formula: &[impl ToString],
        results: &[(&str, Array)],
    ) -> Option<Draft> {
        let stored: Vec<_> = results.iter().map(|(name, array)| self.variable_of(name, array)).collect();
        (!self.is_exhausted()).then(|| Draft {
            routine: Routine {
                name,
                formula: formula.iter().map(ToString::to_string).collect(),
                inputs: self.inputs,
                body: self.body,
                results: stored,
                estimate: self.estimate,
                names: self.names,
                is_shared: false,
            },
            results: results.iter().map(|(_, array)| array.clone()).collect(),
        })
    }

    pub fn push(&mut self, statement: Statement) {
        self.body.push(statement);
    }

    /// A new variable. Numbers are real, and so is an array that is not `complex`.
    pub fn declare(&mut self, name: &str, storage: Storage, complex: bool, role: Role) -> (Variable, Array) {
        let (variable, (rows, cols)) = (Variable(self.closed.variables.len()), storage.shape());
        let is_complex = complex && self.is_complex && storage != Storage::Number;
        self.closed.variables.push(Declaration { name: name.to_owned(), storage, is_complex, role });
        let entries = Matrix::from_fn(rows, cols, |i, j| match role {
            Role::Time => self.graph.time(),
            Role::State => self.graph.symbol(Symbol::State(i + j * rows), Dependence::STATE, is_complex),
            _ => self.symbol(variable, [Place::At(i), Place::At(j)]),
        });
        let home = View { variable, corner: (0, 0), shape: (rows, cols), is_transposed: false };
        (variable, Array { entries, home: Some(home) })
    }

    fn symbol(&mut self, variable: Variable, [row, col]: [Place; 2]) -> Id {
        let symbol = Symbol::Entry { variable: variable.0, row, col };
        self.graph.symbol(symbol, Dependence::INPUT, self.closed[variable].is_complex)
    }

    pub fn input(&mut self, name: &str, storage: Storage, role: Role) -> Array {
        let (variable, array) = self.declare(name, storage, true, role);
        self.inputs.push(variable);
        array
    }

    pub fn number_input(&mut self, name: &str, role: Role) -> Id {
        self.input(name, Storage::Number, role).number()
    }

    /// An input matrix with the zeros and the ones of `pattern`.
    pub fn input_like(&mut self, name: &str, pattern: &Matrix) -> Array {
        self.input(name, Storage::Matrix(pattern.rows, pattern.cols), Role::Other).like(pattern)
    }

    pub fn limit(&mut self, limit: Limit) -> Id {
        self.graph.symbol(Symbol::Limit(limit), Dependence::INPUT, false)
    }

    /// Names each entry after the array and its place.
    pub fn name(&mut self, name: &str, entries: &Matrix) {
        for (i, j) in places(entries.rows, entries.cols) {
            let (is_negative, id) = self.graph.split_sign(entries[(i, j)]);
            let sign = if is_negative { "minus_" } else { "" };
            self.name_number(
                id,
                match entries.shape() {
                    (1, 1) => format!("{sign}{name}"),
                    (_, 1) => format!("{sign}{name}_{i}"),
                    _ => format!("{sign}{name}_{i}_{j}"),
                },
            );
        }
    }

    pub fn name_number(&mut self, id: Id, name: String) {
        if self.graph.node(id).operands().next().is_some() {
            self.names.push((id, name));
        }
    }

    /// A new variable with these entries, which it has as they are now.
    pub fn store(&mut self, name: &str, storage: Storage, entries: &Matrix) -> Array {
        let (variable, array) = self.declare(name, storage, true, Role::Other);
        self.push(Statement::Set(variable, entries.clone()));
        array
    }

    /// Gives a variable that [`Self::store`] made the entries of `value`.
    pub fn assign(&mut self, target: &Array, value: &Array) {
        let variable = self.variable_of("", target);
        self.push(self.copy(variable, value));
    }

    fn copy(&self, target: Variable, value: &Array) -> Statement {
        let is_matrix = |variable| matches!(self.closed[variable].storage, Storage::Matrix(..));
        match value.home.filter(|view| self.is_looped() && !view.is_transposed) {
            Some(view) if self.closed[view.variable].storage == self.closed[target].storage => {
                Statement::Copy(target, view.variable)
            }
            Some(view) if is_matrix(view.variable) && is_matrix(target) => {
                Statement::Sum(target, vec![(Id::ONE, vec![view])])
            }
            _ => Statement::Set(target, value.entries.clone()),
        }
    }

    /// The variable that holds the array and nothing else. One that is made for it is a matrix.
    pub fn variable_of(&mut self, name: &str, array: &Array) -> Variable {
        let (rows, cols) = array.shape();
        match array.home {
            Some(view) if !view.is_transposed && view.shape == self.closed[view.variable].storage.shape() => {
                view.variable
            }
            _ => {
                let (variable, _) = self.declare(name, Storage::Matrix(rows, cols), true, Role::Other);
                self.push(self.copy(variable, array));
                variable
            }
        }
    }

    /// The array, stored if loops are to read it.
    pub fn indexable(&mut self, name: &str, array: &Array) -> Array {
        if self.is_looped() && array.home.is_none_or(|view| view.corner != (0, 0)) {
            let (rows, cols) = array.shape();
            self.store(name, Storage::Matrix(rows, cols), &array.entries)
        } else {
            array.clone()
        }
    }

    /// Hands out the last terms of a formula.
    pub fn estimate(&mut self, last: &Array) {
        self.estimate = Some(self.variable_of("last", last));
    }

    /// A variable for the last terms that a table or a recurrence finds.
    pub fn room_for_estimate(&mut self, side: usize) {
        self.estimate = Some(self.declare("last", Storage::Matrix(side, side), true, Role::Other).0);
    }

    /// An array of zeros for [`Self::set`]. It holds sizes unless it is `complex`.
    pub fn zeros(&mut self, name: &str, storage: Storage, complex: bool) -> Array {
        let (rows, cols) = storage.shape();
        if !self.is_looped() {
            return Matrix::zeros(rows, cols).into();
        }
        let (variable, array) = self.declare(name, storage, complex, Role::Other);
        self.push(Statement::Set(variable, Matrix::zeros(rows, cols)));
        array
    }

    /// An entry. In a loop the array must be [`Self::indexable`].
    pub fn get(&mut self, array: &Array, row: Place, col: Place) -> Id {
        match (row, col, array.home) {
            (Place::At(i), Place::At(j), _) => array.entries[(i, j)],
            (_, _, Some(View { variable, corner: (0, 0), is_transposed, .. })) => {
                self.symbol(variable, if is_transposed { [col, row] } else { [row, col] })
            }
            _ => unreachable!("a loop reads only what is stored"),
        }
    }

    /// Changes an entry of an array that began as [`Self::zeros`].
    pub fn set(&mut self, array: &mut Array, [row, col]: [Place; 2], value: Id) {
        match (row, col, array.home) {
            (_, _, Some(view)) => self.push(Statement::Store(view.variable, [row, col], value)),
            (Place::At(i), Place::At(j), None) => array.entries[(i, j)] = value,
            _ => unreachable!("a loop writes only what is stored"),
        }
    }

    /// Adds to a number that began as [`Self::zeros`].
    pub fn accumulate(&mut self, total: &mut Array, term: Id) {
        let sum = self.graph.add(total.number(), term);
        self.set(total, [Place::At(0); 2], sum);
    }

    /// Goes on only if `small` is at most `large`.
    pub fn guard(&mut self, guard: Guard, small: Id, large: Id) {
        let is_certain =
            self.graph.as_number(small).zip(self.graph.as_number(large)).is_some_and(|(a, b)| a <= b);
        if small != Id::ZERO && !is_certain {
            self.push(Statement::Guard(guard, [small, large]));
        }
    }

    /// Goes on only if every entry of a state is finite. It looks at their sum, which a small `weight` keeps in range.
    pub fn guard_finite(&mut self, state: &Array, weight: Id) {
        let mut total = self.zeros("total", Storage::Number, false);
        let mut entries = state.entries.entries.clone();
        entries.sort_unstable();
        entries.dedup();
        let state = if self.is_looped() { state.clone() } else { Matrix::column(entries).into() };
        let mut add = |this: &mut Self, i, j| {
            let entry = this.get(&state, i, j);
            let entry = if this.is_looped() || this.is_complex { this.graph.size(entry) } else { entry };
            let term = this.graph.mul(weight, entry);
            this.accumulate(&mut total, term);
        };
        match state.shape() {
            (rows, 1) => self.each_entry(rows, |this, i| add(this, i, Place::At(0))),
            (rows, cols) => {
                self.each(Place::At(cols), |this, j| this.each(Place::At(rows), |this, i| add(this, i, j)))
            }
        }
        let (size, largest) = (self.graph.size(total.number()), self.limit(Limit::Largest));
        self.guard(Guard::NotFinite, size, largest);
    }

    /// A number as a result of the routine.
    pub fn number_result(&mut self, name: &str, number: &Array) -> Array {
        self.stored_as(name, Storage::Number, number)
    }

    /// The array in a variable of this kind.
    pub fn stored_as(&mut self, name: &str, storage: Storage, array: &Array) -> Array {
        match array.home {
            Some(view) if self.closed[view.variable].storage == storage && !view.is_transposed => {
                array.clone()
            }
            Some(View { corner: (0, 0), .. }) if self.is_looped() && array.entries.entries.len() > 1 => {
                self.tabulate(name, (storage, true), |this, i, j| this.get(array, i, j))
            }
            _ => self.store(name, storage, &array.entries),
        }
    }
}
