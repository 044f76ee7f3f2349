//! Writes a routine. One description gives loops, or straight-line code in which zeros drop out and constants fold.

use super::{
    Argument, Array, Callee, Closed, Declaration, Extent, Guard, Role, Routine, Statement, Storage, Variable,
    View,
};
use crate::symbolic::{Dependence, Graph, Id, Limit, Matrix, Place, Symbol, places};

/// A program that is being written, with the graph of its expressions.
pub struct Site<'a> {
    pub graph: &'a mut Graph,
    pub closed: &'a mut Closed,
    /// Whether the state is complex, and with it every array that is not made of sizes.
    pub is_complex: bool,
    /// Whether only rustc knows the size of the state.
    pub is_hidden: bool,
}

/// A routine that is not yet part of a program, so that another layout can take its place.
pub struct Draft {
    pub routine: Routine,
    /// Its results, with the zeros and the ones that a caller may count on.
    pub results: Vec<Array>,
}

pub struct Builder<'a> {
    pub graph: &'a mut Graph,
    pub closed: &'a mut Closed,
    is_complex: bool,
    is_hidden: bool,
    /// The size that the graph may reach by unrolling. With none, arrays are worked on in loops.
    limit: Option<usize>,
    inputs: Vec<Variable>,
    body: Vec<Statement>,
    names: Vec<(Id, String)>,
    estimate: Option<Variable>,
    depth: usize,
}

impl Site<'_> {
    /// With a `budget` the builder unrolls, and gives up once it has added so many nodes to the graph.
    pub fn builder(&mut self, budget: Option<usize>) -> Builder<'_> {
        let Self { graph, closed, is_complex, is_hidden } = self;
        let (limit, (inputs, body, names)) =
            (budget.map(|budget| graph.len().saturating_add(budget)), Default::default());
        Builder {
            graph,
            closed,
            is_complex: *is_complex,
            is_hidden: *is_hidden,
            limit,
            inputs,
            body,
            names,
            estimate: None,
            depth: 0,
        }
    }

    /// The routine that `write` makes within the `budget`, and else in loops. With it comes the budget that it took.
    pub fn fitted(
        &mut self,
        budget: Option<usize>,
        write: impl Fn(Builder<'_>) -> Option<Draft>,
    ) -> (Draft, Option<usize>) {
        match budget.and_then(|_| write(self.builder(budget))) {
            Some(draft) => (draft, budget),
            None => (write(self.builder(None)).expect("loops have no budget"), None),
        }
    }

    /// The routine that `write` makes, with no loops but those that it asks for.
    pub fn unrolled(&mut self, write: impl Fn(Builder<'_>) -> Option<Draft>) -> Draft {
        self.fitted(Some(usize::MAX), write).0
    }

    /// Adds a routine that the parts of a step under error control also call.
    pub fn share(&mut self, Draft { routine, .. }: Draft) -> Callee {
        let callee = self.closed.add(Routine { is_shared: true, ..routine });
        self.closed.keep(callee);
        callee
    }

    pub fn operations(&self, draft: &Draft) -> usize {
        self.closed.operations(self.graph, &draft.routine)
    }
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

    /// The results of a routine, under these names.
    pub fn call(&mut self, callee: Callee, arguments: &[&Array], names: &[&str]) -> Vec<Array> {
        let routine = self.closed.routine(callee).expect("f is called by `slope`");
        let declared =
            |&variable: &Variable| (self.closed[variable].name.clone(), self.closed[variable].storage);
        let [inputs, results]: [Vec<_>; 2] =
            [&routine.inputs, &routine.results].map(|list| list.iter().map(declared).collect());
        let arguments = inputs
            .iter()
            .zip(arguments)
            .map(|((name, storage), array)| self.argument(name, *storage, array))
            .collect();
        let (results, arrays) = results
            .iter()
            .zip(names)
            .map(|((_, storage), name)| self.declare(name, *storage, true, Role::Other))
            .unzip();
        self.push(Statement::Call { callee, arguments, results });
        arrays
    }

    /// The results of a routine, under their own names. It takes as many of the `arguments` as it has inputs.
    pub fn pass(&mut self, callee: Callee, arguments: &[Array]) -> Vec<Array> {
        let results = self.closed.routine(callee).into_iter().flat_map(|routine| &routine.results);
        let names: Vec<_> = results.map(|&result| self.closed[result].name.clone()).collect();
        self.call(
            callee,
            &arguments.iter().collect::<Vec<_>>(),
            &names.iter().map(String::as_str).collect::<Vec<_>>(),
        )
    }

    /// f(t, y).
    pub fn slope(&mut self, name: &str, t: Id, (y_name, y): (&str, &Array)) -> Array {
        let storage = Storage::State(y.shape().0, 1);
        let arguments = vec![Argument::Number(t), self.argument(y_name, storage, y)];
        let (variable, slope) = self.declare(name, storage, true, Role::Other);
        self.push(Statement::Call { callee: Callee::Function, arguments, results: vec![variable] });
        slope
    }

    fn argument(&mut self, name: &str, storage: Storage, array: &Array) -> Argument {
        if storage == Storage::Number {
            return Argument::Number(array.number());
        }
        let array = self.stored_as(name, storage, array);
        Argument::Variable(self.variable_of(name, &array))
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
