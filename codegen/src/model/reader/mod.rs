//! Runs the function's body on expressions instead of numbers.
//!
//! What it cannot follow is [`Value::Opaque`] until arithmetic needs it, and then becomes a leaf.

mod closure;
mod constructor;
mod effect;
mod expression;
mod leaf;
mod loops;
mod method;
mod operator;
mod scope;
mod statement;
mod tuple;
mod value;

use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::{Error, Expr, ItemFn, Pat, Result, Stmt, Type, parse_quote};

use self::scope::Scope;
use self::value::Value;
use super::mentions::Mentions;
use super::replay::{Leaf, Replay, Step};
use super::syntax::is_only_borrowed;
use super::types::{Numeric, Shape};
use super::{Model, Piece, Signature};
use crate::symbolic::{Dependence, Graph, Matrix, Symbol};

struct Reader {
    graph: Graph,
    /// The type of an entry of the result.
    scalar: Numeric,
    scope: Scope,
    leaves: Vec<Leaf>,
    /// The leaves so far, by the code and the values that make them.
    captured: Vec<(String, usize)>,
    replay: Replay,
    pieces: Vec<Piece>,
    /// How many leaves were taken for scalars where a matrix could also stand.
    guesses: usize,
    /// How many passes through loops and closures have been followed.
    passes: usize,
}

pub fn read(function: &ItemFn, signature: Signature) -> Result<Model> {
    let returned = signature.returned;
    let mut reader = Reader {
        graph: Graph::new(),
        scalar: returned.with_shape(Shape::Scalar),
        scope: Scope::default(),
        leaves: Vec::new(),
        captured: Vec::new(),
        replay: Replay::default(),
        pieces: Vec::new(),
        guesses: 0,
        passes: 0,
    };
    reader.arguments(&signature, function);

    let body = &without_last_return(&function.block);
    let value = if Mentions::of(|mentions| mentions.visit_block(body)).defeats_reading {
        let ty = &signature.return_type;
        let whole: Expr = parse_quote!((|| -> #ty #body)());
        reader.capture(&whole, returned, None, signature.function.to_token_stream())
    } else {
        reader.result(body, returned.shape)?
    };
    let value = value.matrix().ok_or_else(|| Error::new_spanned(body, "expected numbers as the result"))?;
    let Reader { graph, leaves, replay, pieces, .. } = reader;
    Ok(Model { signature, body: body.clone(), graph, value, leaves, replay, pieces })
}

/// The body with `value` in place of a final `return value;`.
fn without_last_return(body: &syn::Block) -> syn::Block {
    let mut body = body.clone();
    if let Some(last) = body.stmts.last_mut()
        && let Stmt::Expr(Expr::Return(syn::ExprReturn { attrs, expr: Some(value), .. }), _) = last
        && attrs.is_empty()
    {
        *last = Stmt::Expr((**value).clone(), None);
    }
    body
}

impl Reader {
    fn arguments(&mut self, signature: &Signature, function: &ItemFn) {
        let time = Value::Scalar(self.graph.time());
        self.argument(None, &signature.time.pat, false, time, Dependence::TIME);
        if let Some(state) = &signature.state {
            let Numeric { shape, complex, .. } = signature.returned;
            let entry = |index| self.graph.symbol(Symbol::State(index), Dependence::STATE, complex);
            let value = Value::shaped(shape, (0..shape.len()).map(entry).collect());
            self.scope.bind(&state.pat, value, Dependence::STATE);
        }
        for (index, parameter) in signature.parameters.iter().enumerate() {
            // A table or a closure is lent to the replayed statements where it can be, not cloned.
            let lent = matches!(&parameter.pattern, Pat::Ident(binding) if binding.mutability.is_none())
                && !parameter.is_reference()
                && self.numeric(&parameter.ty).is_none()
                && is_only_borrowed(&parameter.name, function.block.to_token_stream());
            self.argument(Some(index), &parameter.pattern, lent, Value::Opaque, Dependence::NONE);
            self.annotate(&parameter.pattern, &parameter.ty, None);
        }
    }

    fn argument(
        &mut self,
        parameter: Option<usize>,
        pattern: &Pat,
        by_reference: bool,
        value: Value,
        dependence: Dependence,
    ) {
        let writes = self.scope.bind(pattern, value, dependence);
        self.replay.0.push(Step::Argument { parameter, pattern: quote!(#pattern), by_reference, writes });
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
        Numeric::read(ty, Some(self.scalar))
            .filter(|ty| ty.precision == self.scalar.precision && ty.shape.is_readable())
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
        Error::new_spanned(at, message + if self.guesses > 0 { hint } else { "" })
    }
}
