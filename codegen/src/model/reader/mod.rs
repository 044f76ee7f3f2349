//! Runs the function's body on expressions instead of numbers.
//!
//! What it cannot follow is [`Value::Opaque`] until arithmetic needs it, and then becomes a leaf.

mod assembly;
mod closure;
mod constructor;
mod effect;
mod expression;
mod leaf;
mod limits;
mod literal;
mod loops;
mod method;
mod operator;
mod scalar;
mod scope;
mod statement;
mod tuple;
mod value;

use std::collections::{BTreeSet, HashMap};

use quote::ToTokens;
use syn::visit::Visit;
use syn::{Error, Expr, Pat, Result, Type, parse_quote};

use self::limits::Spent;
use self::scope::Scope;
use self::value::Value;
use super::mentions::Mentions;
use super::replay::{Leaf, Replay, Step};
use super::ties::Bindings;
use super::types::{Names, Numeric, Shape};
use super::{Model, Piece, Signature, Source, Surroundings};
use crate::symbolic::{Dependence, Graph, Matrix, Symbol};

/// What the reader does where it cannot be sure, as at a complex function's branch cut.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// It leaves that part to rustc.
    Careful,
    /// It takes the likely meaning, and has every solve compare the result with the function.
    Bold,
}

/// Why a body was not read.
pub struct Refusal {
    pub error: Error,
    /// Whether the mistake is the user's. If not, it may come of a wrong guess or of a limit.
    pub is_sure: bool,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { error, is_sure: true }
    }
}

struct Reader {
    reading: Reading,
    graph: Graph,
    /// The type of an entry of the result.
    scalar: Numeric,
    names: Names,
    surroundings: Surroundings,
    scope: Scope,
    bindings: Bindings,
    leaves: Vec<Leaf>,
    /// The leaves so far, by the code and the values that make them.
    captured: HashMap<String, usize>,
    /// The leaves that were met, in their order and each as often as it was.
    met: Vec<usize>,
    /// Those that were taken for scalars where a matrix could also stand.
    guesses: Vec<usize>,
    replay: Replay,
    pieces: Vec<Piece>,
    constructors: BTreeSet<String>,
    is_doubtful: bool,
    /// How many variables could not be given the type that they have in the function.
    untied: usize,
    spent: Spent,
}

pub fn read(source: &Source, reading: Reading) -> std::result::Result<Model, Refusal> {
    let (signature, body) = (&source.signature, &source.body);
    let mentions = Mentions::of(|mentions| mentions.visit_block(body));
    let doubts_macro = mentions.has_unknown_macro && reading == Reading::Careful;
    let obstacle = mentions.obstacle.or(doubts_macro.then_some("a macro that might return"));
    if signature.is_hidden() {
        return Ok(Model::unread(source, "it cannot see the size of the state".to_owned()));
    } else if source.is_unique() {
        return Ok(Model::unread(source, "the body has an item that cannot be copied".to_owned()));
    } else if let (Some(obstacle), Some(_)) = (obstacle, &signature.state) {
        return Ok(Model::unread(source, format!("the body has {obstacle}")));
    }

    let mut reader = Reader::new(source, reading);
    reader.arguments(signature);
    let value = if obstacle.is_some() {
        let ty = &signature.return_type;
        let whole: Expr = parse_quote!((|| -> #ty #body)());
        Ok(reader.capture(&whole, signature.returned, None, signature.function.to_token_stream()))
    } else {
        reader.scoped(|reader| reader.result(body, signature.returned.shape))
    };
    let no_numbers = || Error::new_spanned(body, "expected numbers as the result");
    match value.and_then(|value| value.matrix().ok_or_else(no_numbers)) {
        Ok(value) => Ok(reader.finish(signature, value)),
        Err(error) => Err(Refusal { error, is_sure: reader.guesses.is_empty() && !reader.is_exhausted() }),
    }
}

impl Reader {
    fn new(source: &Source, reading: Reading) -> Self {
        let Signature { returned, names, .. } = &source.signature;
        let (scalar, mut graph) =
            (returned.with_shape(Shape::Scalar), Graph::new(returned.precision.largest_exponent()));
        graph.longest_number = limits::LONGEST_NUMBER;
        Self {
            reading,
            graph,
            scalar,
            names: Names { inferred: Some(scalar), ..names.clone() },
            surroundings: source.surroundings.clone(),
            scope: Scope::default(),
            bindings: Bindings::of(&source.body),
            leaves: Vec::new(),
            captured: HashMap::new(),
            met: Vec::new(),
            guesses: Vec::new(),
            replay: Replay::default(),
            pieces: Vec::new(),
            constructors: BTreeSet::new(),
            is_doubtful: false,
            untied: 0,
            spent: Spent::new(returned.shape),
        }
    }

    fn finish(self, signature: &Signature, value: Matrix) -> Model {
        let Self { mut graph, leaves, replay, pieces, constructors, is_doubtful, guesses, .. } = self;
        graph.longest_number = Graph::LONGEST_NUMBER;
        // A guess counts even where it has cancelled, as in `a * x - x * a`.
        let roots = [&value].into_iter().chain(pieces.iter().map(|piece| &piece.value));
        let roots: Vec<_> = roots.flat_map(|matrix| matrix.entries.iter().copied()).collect();
        let signature = signature.clone();
        let mut model = Model {
            signature,
            graph,
            value,
            leaves,
            replay,
            pieces,
            constructors,
            is_doubtful,
            unread: None,
        };
        let guesses: BTreeSet<usize> = guesses.into_iter().collect();
        for leaf in model.leaves_of(&roots) {
            model.leaves[leaf].is_guess = guesses.contains(&leaf);
        }
        model
    }

    fn arguments(&mut self, signature: &Signature) {
        let time = Value::Scalar(self.graph.time());
        self.argument(None, &signature.time.pat, time, Dependence::TIME);
        if let Some(state) = &signature.state {
            let Numeric { shape, complex, .. } = signature.returned;
            let entry = |index| self.graph.symbol(Symbol::State(index), Dependence::STATE, complex);
            let value = Value::shaped(shape, (0..shape.len()).map(entry).collect());
            self.scope.bind(&state.pat, value, Dependence::STATE);
        }
        for (index, parameter) in signature.parameters.iter().enumerate() {
            self.argument(Some(index), &parameter.pattern, Value::Opaque, Dependence::NONE);
            self.annotate(&parameter.pattern, &parameter.ty, None);
        }
        self.leaves.iter_mut().for_each(|leaf| leaf.is_parameter = true);
        self.scope.close_arguments();
    }

    fn argument(&mut self, parameter: Option<usize>, pattern: &Pat, value: Value, dependence: Dependence) {
        let writes = self.scope.bind(pattern, value, dependence);
        self.replay.0.push(Step::Argument { parameter, writes });
    }

    /// The value of the function's body, which must have the shape that it returns.
    fn result(&mut self, body: &syn::Block, shape: Shape) -> Result<Value> {
        let Some(last) = self.statements(body)? else {
            return Err(Error::new_spanned(body, "the body must end with its result; remove the last `;`"));
        };
        let value = if self.is_pure(&last) { self.expr(&last, Some(shape))? } else { Value::Opaque };
        let value = self.force(value, &last, shape);
        self.note_piece(&last, &value, false);
        match value.shape() {
            Some(found) if found != shape => Err(self.mismatch(
                &last,
                format!("this is {found}, but the function returns {shape}; make them agree"),
            )),
            _ => Ok(value),
        }
    }

    /// A type that the reader can follow in this function.
    fn numeric(&self, ty: &Type) -> Option<Numeric> {
        Numeric::read(ty, &self.names).filter(|ty| {
            ty.precision == self.scalar.precision
                && ty.shape.is_readable()
                && (self.scalar.complex || !ty.complex)
        })
    }

    /// Whether to follow something whose meaning is only likely.
    fn dares(&mut self) -> bool {
        self.is_doubtful |= self.reading == Reading::Bold;
        self.reading == Reading::Bold
    }

    fn note_piece(&mut self, expr: &Expr, value: &Value, is_term: bool) {
        let has_state =
            |value: &Matrix| value.entries.iter().any(|&entry| self.graph.dependence(entry).state);
        if let Some(value) = value.matrix().filter(has_state) {
            self.pieces.push(Piece { tokens: expr.to_token_stream(), value, is_term });
        }
    }

    /// An error about shapes, which may come of a wrong guess.
    fn mismatch(&self, at: impl ToTokens, message: String) -> Error {
        let hint =
            ". If a helper's result or a constant here is a matrix, bind it first with `let name: Type = …`";
        Error::new_spanned(at, message + if self.guesses.is_empty() { "" } else { hint })
    }
}
