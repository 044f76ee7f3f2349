//! A closed program: all of a fixed step, from time, step, state and parameters to the next state.
//!
//! It is a list of routines, which hold statements on typed variables. Its numbers are expressions of the model's
//! graph, in which the parameters are leaves. Where a guard fails, the program gives no result.

mod array;
mod builder;
mod calls;
mod factors;
#[cfg(feature = "source")]
mod interpreter;
mod inverse;
mod loops;
mod products;
mod site;
mod work;

use std::collections::BTreeSet;
use std::ops::Index;
use std::rc::Rc;

pub use array::Array;
pub use builder::{Builder, Draft};
pub use factors::{Factors, Parts};
#[cfg(feature = "source")]
pub use interpreter::Interpreter;
pub use inverse::Inverse;
pub use products::Mirror;
pub use site::Site;

use super::riccati::Coefficients;
use crate::symbolic::{Id, Matrix, Place};

#[derive(Default)]
pub struct Closed {
    variables: Vec<Declaration>,
    routines: Vec<Rc<Routine>>,
    /// The routines that are called from outside the step.
    kept: Vec<Callee>,
    /// The routine that is the step. Its inputs have some of the roles `Time`, `Step`, `End`, `Share` and `State`.
    pub step: Option<Callee>,
    /// Its two parts, if the first needs only the length of the step. The second takes the results of the first.
    pub parts: Option<[Callee; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub usize);

pub struct Declaration {
    pub name: String,
    pub storage: Storage,
    pub is_complex: bool,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Number,
    /// As the user's state is stored, column by column. One whose size is hidden counts as 1×1.
    State(usize, usize),
    /// Row by row.
    Matrix(usize, usize),
}

/// What a variable means to the model, or to the caller of the step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The time in the model's expressions.
    Time,
    /// The signed length of the step.
    Step,
    /// The time at its end, which rounding has not taken out of the interval.
    End,
    /// The step as a share of the interval that is being crossed.
    Share,
    /// The state in the model's expressions.
    State,
    Other,
}

/// The way from some inputs to some results.
pub struct Routine {
    pub name: &'static str,
    /// What it computes, in the paper's names.
    pub formula: Vec<String>,
    pub inputs: Vec<Variable>,
    pub body: Vec<Statement>,
    pub results: Vec<Variable>,
    /// The last terms of a formula, which are handed out only to a caller that controls the error.
    pub estimate: Option<Variable>,
    /// Names for some of its expressions.
    pub names: Vec<(Id, String)>,
    /// Whether it has callers outside the step, with which it shares its code.
    pub is_shared: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Routine(usize),
    /// f(t, y): the model's value, or the function itself where that is opaque.
    Function,
}

/// A statement reads each variable as it then stands.
pub enum Statement {
    /// Gives a variable all its entries at once.
    Set(Variable, Matrix),
    /// Gives a variable the entries of another of its kind.
    Copy(Variable, Variable),
    /// Changes one entry.
    Store(Variable, [Place; 2], Id),
    /// Gives a matrix the sum of these products.
    Sum(Variable, Vec<(Id, Vec<View>)>),
    /// The program goes on only if the first number is at most the second.
    Guard(Guard, [Id; 2]),
    /// Its counter starts at 0.
    Loop(Extent, Vec<Statement>),
    /// Gauss–Jordan elimination, with the guards and the condition number of [`Builder::inverse`].
    Invert { inverse: Variable, condition: Variable, matrix: Variable, terms: Variable },
    /// A series from tables of its terms, of which the last is the routine's estimate.
    Table(Variable, Table),
    /// A series by the recurrence for the propagator.
    Recurrence(Variable, Recurrence),
    /// A number is passed as its value, and anything else as a variable.
    Call { callee: Callee, arguments: Vec<Argument>, results: Vec<Variable> },
}

#[derive(Clone, Copy)]
pub enum Argument {
    Number(Id),
    Variable(Variable),
}

/// A block of a matrix.
#[derive(Clone, Copy)]
pub struct View {
    pub variable: Variable,
    pub corner: (usize, usize),
    /// Before any transposition.
    pub shape: (usize, usize),
    pub is_transposed: bool,
}

/// What a failed guard means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    PoorPivot,
    NearPole,
    NotSymmetric,
    NotFinite,
    /// A series that is to be exact would lose digits.
    Rounding,
    /// An iteration's last correction is larger than its first.
    Diverged,
}

/// The passes of a loop.
#[derive(Clone)]
pub enum Extent {
    Fixed(usize),
    /// One for each entry of the state, whose size may be hidden.
    State,
    /// As many as the counter of the loop at this depth says.
    Below(usize),
    /// One more than the number of `limits` that `measure` exceeds.
    Needed {
        measure: Id,
        limits: Vec<f64>,
    },
    /// One if the first number is at most the second, and else none.
    If([Id; 2]),
}

/// The terms of a series, as sums of weights times `products`.
pub struct Table {
    pub products: Vec<Id>,
    pub terms: Vec<Vec<TableRow>>,
    /// If so, only the first of two entries that mirror each other has rows.
    pub is_hamiltonian: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TableRow {
    pub product: usize,
    pub place: (usize, usize),
    pub weight: Id,
}

/// The first `terms` of Li and Kahan's series, from the half step and the jets of the functions of time in A.
pub struct Recurrence {
    pub coefficients: Rc<Coefficients>,
    /// The routine for A, as in [`Equation::matrix`](super::riccati::Equation::matrix).
    pub matrix: Callee,
    /// Whether a product with A is a row update for each of its entries that is not zero.
    pub is_sparse: bool,
    pub half: Id,
    pub jets: Vec<Variable>,
    pub terms: usize,
}

impl Storage {
    pub fn shape(self) -> (usize, usize) {
        match self {
            Self::Number => (1, 1),
            Self::State(rows, cols) | Self::Matrix(rows, cols) => (rows, cols),
        }
    }
}

impl Closed {
    pub fn add(&mut self, routine: Routine) -> Callee {
        self.routines.push(Rc::new(routine));
        Callee::Routine(self.routines.len() - 1)
    }

    /// Takes note that a routine is called from outside the step.
    pub fn keep(&mut self, callee: Callee) {
        self.kept.push(callee);
    }

    /// The indices of the routines that have a caller.
    pub fn used(&self) -> BTreeSet<usize> {
        let (mut used, mut pending) = (BTreeSet::new(), [&self.kept[..], self.step.as_slice()].concat());
        while let Some(callee) = pending.pop() {
            if let Callee::Routine(index) = callee
                && used.insert(index)
            {
                let calls = flattened(&self.routines[index].body).into_iter();
                pending.extend(calls.filter_map(|call| {
                    if let Statement::Call { callee, .. } = call { Some(*callee) } else { None }
                }));
            }
        }
        used
    }

    pub fn routines(&self) -> &[Rc<Routine>] {
        &self.routines
    }

    pub fn routine(&self, callee: Callee) -> Option<&Routine> {
        if let Callee::Routine(index) = callee { Some(&self.routines[index]) } else { None }
    }

    /// Whether a statement, or one in a routine that they call, is `wanted`. `enters` picks the routines that count.
    pub fn any(
        &self,
        body: &[Statement],
        wanted: fn(&Statement) -> bool,
        enters: fn(&Routine) -> bool,
    ) -> bool {
        body.iter().any(|statement| match statement {
            Statement::Loop(_, body) => self.any(body, wanted, enters),
            Statement::Call { callee, .. } => self
                .routine(*callee)
                .is_some_and(|routine| enters(routine) && self.any(&routine.body, wanted, enters)),
            _ => wanted(statement),
        })
    }

    /// Whether a guard can stop the routine.
    pub fn can_fail(&self, routine: &Routine) -> bool {
        self.any(
            &routine.body,
            |statement| matches!(statement, Statement::Guard(..) | Statement::Invert { .. }),
            |_| true,
        )
    }
}

impl Index<Variable> for Closed {
    type Output = Declaration;

    fn index(&self, variable: Variable) -> &Declaration {
        &self.variables[variable.0]
    }
}

impl Statement {
    /// The expressions that it reads, without those in the body of a loop.
    pub fn expressions(&self) -> Vec<Id> {
        match self {
            Self::Set(_, entries) => entries.entries.clone(),
            Self::Store(.., value) | Self::Loop(Extent::Needed { measure: value, .. }, _) => vec![*value],
            Self::Sum(_, terms) => terms.iter().map(|term| term.0).collect(),
            Self::Guard(_, sides) | Self::Loop(Extent::If(sides), _) => sides.to_vec(),
            Self::Table(_, Table { products, terms, .. }) => {
                products.iter().copied().chain(terms.iter().flatten().map(|row| row.weight)).collect()
            }
            Self::Recurrence(_, recurrence) => vec![recurrence.half],
            Self::Call { arguments, .. } => arguments
                .iter()
                .filter_map(|argument| if let Argument::Number(id) = argument { Some(*id) } else { None })
                .collect(),
            Self::Copy(..) | Self::Loop(..) | Self::Invert { .. } => Vec::new(),
        }
    }

    /// The variables that it writes, without those in the body of a loop.
    pub fn targets(&self) -> Vec<Variable> {
        match self {
            Self::Set(target, _)
            | Self::Copy(target, _)
            | Self::Store(target, ..)
            | Self::Sum(target, _)
            | Self::Table(target, _)
            | Self::Recurrence(target, _) => vec![*target],
            Self::Invert { inverse, condition, .. } => vec![*inverse, *condition],
            Self::Call { results, .. } => results.clone(),
            Self::Guard(..) | Self::Loop(..) => Vec::new(),
        }
    }
}

/// Every statement of `body`, those in its loops included.
pub fn flattened(body: &[Statement]) -> Vec<&Statement> {
    let mut all = Vec::new();
    for statement in body {
        all.push(statement);
        if let Statement::Loop(_, inner) = statement {
            all.extend(flattened(inner));
        }
    }
    all
}
