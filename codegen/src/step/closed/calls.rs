//! Calls of other routines, and of f.

use super::{Argument, Array, Builder, Callee, Role, Statement, Storage, Variable};
use crate::symbolic::Id;

impl Builder<'_> {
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
}
