//! Leaves, and the user's own statements that compute them.
//!
//! A leaf is never re-derived. Generated code replays, in their order and scopes, the statements
//! that it depends on, so rustc gives every name the meaning that it has in the function.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;

use super::types::Numeric;
use crate::symbolic::Dependence;

/// A value that the macro cannot see into.
pub struct Leaf {
    /// The variable that holds it in the function, if one does.
    pub name: Option<String>,
    pub ty: Numeric,
    pub dependence: Dependence,
    /// What an error about it points at.
    pub source: TokenStream,
    /// Whether it is a parameter that its type says is a number or a matrix.
    pub is_parameter: bool,
    /// Whether it was taken for a scalar where a matrix could also stand.
    pub is_guess: bool,
}

/// A variable of the function. One that shadows another has its own number.
pub type Variable = usize;

pub enum Step {
    Open,
    Close,
    /// A `use`, `const` or `fn` in the body.
    Item(TokenStream),
    /// Binds an argument. Parameters are counted from 0, and `None` is time.
    Argument {
        parameter: Option<usize>,
        writes: Vec<Variable>,
    },
    Run(Statement),
    /// Gives a variable that holds only literals the type that it has in the function.
    Tie {
        binding: usize,
        variable: Variable,
        name: syn::Ident,
    },
    /// The place where a leaf has the value of `expr`.
    Capture {
        leaf: usize,
        expr: TokenStream,
        reads: Vec<Variable>,
        /// Whether it might move a variable, and so cannot be evaluated twice.
        may_move: bool,
    },
}

#[derive(Default)]
pub struct Statement {
    pub tokens: TokenStream,
    pub reads: Vec<Variable>,
    pub writes: Vec<Variable>,
    /// If it only binds a leaf: its pattern, its type, and that leaf.
    pub binds: Option<(TokenStream, TokenStream, usize)>,
    /// The leaves that are parts of it.
    pub encloses: Vec<usize>,
}

/// A step that is replayed.
pub enum Played<'a> {
    Step(&'a Step),
    /// A statement that only binds a leaf which is already at hand.
    Stored {
        pattern: &'a TokenStream,
        ty: &'a TokenStream,
        leaf: usize,
    },
    Block(Vec<Self>),
}

#[derive(Default)]
pub struct Replay(pub Vec<Step>);

impl Replay {
    /// Blocks of steps that capture the `wanted` leaves. `is_stored` tells which need not be computed again.
    ///
    /// There is one block, unless a leaf would be moved from twice: for its own sake, and as part of a statement.
    pub fn blocks(&self, wanted: &[usize], is_stored: impl Fn(usize) -> bool) -> Vec<Vec<Played<'_>>> {
        let (mut wanted, mut blocks) = (wanted.iter().copied().collect::<BTreeSet<_>>(), Vec::new());
        loop {
            let left = wanted.len();
            let block = self.block(&mut wanted, &is_stored);
            if wanted.len() == left {
                return blocks;
            }
            blocks.push(block);
        }
    }

    /// The steps for as many leaves as one pass can capture, which it removes from `wanted`.
    fn block(&self, wanted: &mut BTreeSet<usize>, is_stored: impl Fn(usize) -> bool) -> Vec<Played<'_>> {
        let (mut needed, mut evaluated) = (BTreeSet::<Variable>::new(), BTreeSet::<usize>::new());
        // The steps of each open block, last first.
        let mut blocks = vec![Vec::new()];
        for step in self.0.iter().rev() {
            let is_needed = |writes: &[Variable]| writes.iter().any(|variable| needed.contains(variable));
            let played = match step {
                Step::Close => {
                    blocks.push(Vec::new());
                    continue;
                }
                Step::Open => match blocks.pop().filter(|block| !block.iter().all(Played::is_item)) {
                    Some(block) => Played::Block(block.into_iter().rev().collect()),
                    None => continue,
                },
                Step::Item(_) => Played::Step(step),
                Step::Argument { writes, .. } if is_needed(writes) => Played::Step(step),
                Step::Tie { variable, .. } if needed.contains(variable) => Played::Step(step),
                Step::Run(statement) if is_needed(&statement.writes) => match &statement.binds {
                    Some((pattern, ty, leaf)) if is_stored(*leaf) => {
                        Played::Stored { pattern, ty, leaf: *leaf }
                    }
                    _ => {
                        needed.extend(&statement.reads);
                        evaluated.extend(&statement.encloses);
                        Played::Step(step)
                    }
                },
                Step::Capture { leaf, reads, may_move, .. }
                    if !(*may_move && evaluated.contains(leaf)) && wanted.remove(leaf) =>
                {
                    needed.extend(reads);
                    Played::Step(step)
                }
                _ => continue,
            };
            blocks.last_mut().expect("every block that opens also closes").push(played);
        }
        blocks.into_iter().flatten().rev().collect()
    }
}

impl Played<'_> {
    fn is_item(&self) -> bool {
        matches!(self, Self::Step(Step::Item(_)))
    }
}
