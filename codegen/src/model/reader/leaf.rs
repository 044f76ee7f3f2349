//! Turns what is opaque into leaves, once its shape is known.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Expr, Pat, Type, parse_quote};

use super::super::mentions::Mentions;
use super::super::replay::{Leaf, Step, Variable};
use super::super::syntax::unwrapped;
use super::super::types::{Numeric, Shape};
use super::{Reader, Value};
use crate::symbolic::{Id, Symbol};

/// How far reading has come, so that an attempt can be taken back.
#[derive(Clone, Copy)]
pub struct Progress {
    steps: usize,
    leaves: usize,
    pub met: usize,
    pub guesses: usize,
    pieces: usize,
}

impl Reader {
    pub(super) fn progress(&self) -> Progress {
        Progress {
            steps: self.replay.0.len(),
            leaves: self.leaves.len(),
            met: self.met.len(),
            guesses: self.guesses.len(),
            pieces: self.pieces.len(),
        }
    }

    pub(super) fn take_back(&mut self, progress: Progress) {
        self.replay.0.truncate(progress.steps);
        if self.leaves.len() > progress.leaves {
            self.captured.retain(|_, leaf| *leaf < progress.leaves);
        }
        self.met.truncate(progress.met);
        self.guesses.truncate(progress.guesses);
        self.pieces.truncate(progress.pieces);
    }

    /// Gives those of the variables whose type may be open the one that they have in the function.
    pub(super) fn tie(&mut self, pattern: &Pat, variables: &[Variable]) {
        let Some(binding) = self.bindings.number(pattern) else {
            self.untied += variables.len();
            return;
        };
        // An empty `Vec` takes its type from what is put in it. A type that the body declares differs in each copy.
        let is_tied = |&&variable: &&Variable| {
            self.scope[variable].value.is_known()
                || (self.scope[variable].mutable && !self.bindings.has_own_types)
        };
        for &variable in variables.iter().filter(is_tied) {
            self.replay.0.push(Step::Tie { binding, variable, name: self.scope[variable].ident.clone() });
        }
    }

    /// The value of `expr`, as a leaf of this shape if it is opaque.
    pub(super) fn force(&mut self, value: Value, expr: &Expr, shape: Shape) -> Value {
        let unread_items =
            matches!((&value, shape), (Value::Array(_), Shape::Array(_))) && value.shape().is_none();
        if !value.is_opaque() && !unread_items {
            return value;
        }
        let name = match unwrapped(expr) {
            Expr::Path(path) => path.path.get_ident().map(|ident| ident.unraw().to_string().to_lowercase()),
            _ => None,
        };
        self.capture(expr, self.scalar.with_shape(shape), name, expr.to_token_stream())
    }

    /// The value of an expression that can only be a scalar.
    pub(super) fn scalar(&mut self, expr: &Expr) -> syn::Result<Id> {
        let value = self.expr(expr, Some(Shape::Scalar))?;
        self.entry(value, expr)
    }

    /// The same, for an expression that has been read.
    pub(super) fn entry(&mut self, value: Value, expr: &Expr) -> syn::Result<Id> {
        let complaint = match value {
            Value::Integer(_) => "expected a float; add a decimal point, as in `2.0`",
            _ => "expected a scalar; take an entry with `[(0, 0)]`",
        };
        self.force(value, expr, Shape::Scalar)
            .scalar()
            .ok_or_else(|| syn::Error::new_spanned(expr, complaint))
    }

    /// A leaf for the value that `expr` has at this point of the body.
    pub(super) fn capture(
        &mut self,
        expr: &Expr,
        ty: Numeric,
        name: Option<String>,
        source: TokenStream,
    ) -> Value {
        let mentions = Mentions::of_expr(expr);
        let reads = self.scope.read(&mentions);
        let dependence = self.scope.dependence(&reads);
        // The same words about the same values are the same leaf, so that identities can be proved.
        let versions: Vec<_> =
            reads.iter().map(|&variable| (variable, self.scope[variable].version)).collect();
        let expr = expr.to_token_stream();
        let key = format!("{expr} {ty:?} {versions:?} {:?}", self.scope.item_block());
        let leaf = *self.captured.entry(key).or_insert(self.leaves.len());
        if leaf == self.leaves.len() {
            let may_move =
                mentions.calls && reads.iter().any(|&variable| self.scope.may_hold_anything(variable));
            self.leaves.push(Leaf { name, ty, dependence, source, is_parameter: false, is_guess: false });
            self.replay.0.push(Step::Capture { leaf, expr, reads, may_move });
        }
        self.met.push(leaf);
        let entry = |entry| self.graph.symbol(Symbol::Leaf { leaf, entry }, dependence, ty.complex);
        Value::shaped(ty.shape, (0..ty.shape.len()).map(entry).collect())
    }

    /// Makes a leaf of a variable as it stands.
    pub(super) fn capture_variable(&mut self, variable: Variable, ty: Numeric, source: TokenStream) {
        let ident = self.scope[variable].ident.clone();
        let name = ident.unraw().to_string().to_lowercase();
        self.scope[variable].value = self.capture(&parse_quote!(#ident), ty, Some(name), source);
    }

    /// Applies an annotation to the variables that a pattern has just bound.
    pub(super) fn annotate(&mut self, pattern: &Pat, ty: &Type, source: Option<&Expr>) {
        match (pattern, ty) {
            (_, Type::Group(inner)) => self.annotate(pattern, &inner.elem, source),
            (Pat::Tuple(parts), Type::Tuple(types)) if parts.elems.len() == types.elems.len() => {
                parts.elems.iter().zip(&types.elems).for_each(|(part, ty)| self.annotate(part, ty, source));
            }
            (Pat::Ident(binding), _) => {
                let Some(variable) = self.scope.find(&binding.ident) else { return };
                let found = self.scope[variable].value.shape();
                if let Some(ty) = self.numeric(ty).filter(|ty| found != Some(ty.shape)) {
                    let source = source.map_or_else(|| binding.to_token_stream(), ToTokens::to_token_stream);
                    self.capture_variable(variable, ty, source);
                }
            }
            _ => {}
        }
    }
}
