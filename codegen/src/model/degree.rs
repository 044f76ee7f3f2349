//! Shows from its syntax alone that a body is a polynomial of degree 2 in the state, whatever the types in it.
//!
//! The values of such a function at a few states settle it everywhere, so its blocks can be found by calling it.

use syn::visit::Visit;
use syn::{BinOp, Block, Expr, Lit, Pat, Stmt, UnOp};

use super::Source;
use super::known::PANICS;
use super::mentions::Mentions;
use super::name::Name;
use super::syntax::{bindings, is_assignment, is_listed, is_one_of, macro_rows, unwrapped};

/// Methods whose result is linear in their receiver, for fixed arguments.
const LINEAR: &str = "add_scalar adjoint as_slice clone clone_owned column column_sum columns conj conjugate diagonal \
    fixed_columns fixed_resize fixed_rows fixed_view hermitian_part into into_owned lower_triangle mean \
    reshape_generic row row_sum rows sum symmetric_part to_scalar trace transpose unscale component_div \
    upper_triangle view xy xyz";
/// Methods that multiply their receiver by their argument.
const BILINEAR: &str = "ad_mul component_mul cross dot dotc kronecker scale tr_dot tr_mul transform_vector";
/// Methods that tell of a shape, not of values.
const SIZES: &str = "len ncols nrows shape";
/// Methods that copy their last argument into their receiver, or into a view of it.
const SETTERS: &str = "copy_from fill fill_diagonal set_column set_diagonal set_row tr_copy_from";
const VIEWS: &str =
    "column_mut columns_mut fixed_columns_mut fixed_rows_mut fixed_view_mut row_mut rows_mut view_mut";
/// Functions of a type that lay their arguments out as entries.
const CONSTRUCTORS: &str = "from from_column_slice from_columns from_diagonal from_diagonal_element from_element \
    from_fn from_row_slice from_rows new repeat";

/// A bound on a degree. `None` is for anything that is not a polynomial of degree 2 or less.
type Degree = Option<u8>;

#[derive(Clone, Copy, PartialEq)]
struct Variable {
    degree: u8,
    /// Whether writing to it changes nothing else.
    is_plain: bool,
}

#[derive(Default)]
struct Degrees {
    variables: Vec<(Name, Variable)>,
    visits: usize,
}

impl Source {
    pub fn is_quadratic(&self) -> bool {
        let mut degrees = Degrees::default();
        self.signature.state.iter().for_each(|state| degrees.bind(&state.pat, 1, true));
        self.signature.parameters.iter().for_each(|parameter| degrees.bind(&parameter.pattern, 0, true));
        degrees.block(&self.body).is_some()
    }
}

impl Degrees {
    fn bind(&mut self, pattern: &Pat, degree: u8, is_plain: bool) {
        let names = bindings(pattern).into_iter().map(|binding| Name::of(&binding.ident));
        self.variables.extend(names.map(|name| (name, Variable { degree, is_plain })));
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self) -> Degree) -> Degree {
        let outer = self.variables.len();
        let degree = visit(self);
        self.variables.truncate(outer);
        degree
    }

    fn block(&mut self, block: &Block) -> Degree {
        self.scoped(|this| block.stmts.iter().try_fold(0, |_, statement| this.statement(statement)))
    }

    fn statement(&mut self, statement: &Stmt) -> Degree {
        match statement {
            Stmt::Local(local) => self.local(local),
            Stmt::Expr(expr, _) => self.expr(expr),
            Stmt::Macro(call) => super::is_known_macro(&call.mac).then(|| self.entries(&call.mac))?,
            Stmt::Item(item) => (!matches!(item, syn::Item::Macro(_))).then_some(0),
        }
    }

    fn local(&mut self, local: &syn::Local) -> Degree {
        let mentions = Mentions::of(|mentions| mentions.visit_local(local));
        let refutable = local.init.as_ref().is_some_and(|init| init.diverge.is_some());
        if (refutable || mentions.borrows_mutably) && self.has_state(&mentions) {
            return None;
        }
        let mut reads = mentions.read.iter().filter_map(|name| self.find(name));
        let is_plain = !mentions.borrows_mutably && !mentions.has_cell && reads.all(|read| read.is_plain);
        // A `let` that `cfg` may remove leaves a name its old degree.
        let shadowed = bindings(&local.pat).into_iter().filter(|_| !local.attrs.is_empty());
        let old = shadowed.filter_map(|binding| Some(self.find(&Name::of(&binding.ident))?.degree)).max();

        let pattern = if let Pat::Type(typed) = &local.pat { &*typed.pat } else { &local.pat };
        let parts = match (pattern, local.init.as_ref().map(|init| unwrapped(&init.expr))) {
            (Pat::Tuple(names), Some(Expr::Tuple(values))) if names.elems.len() == values.elems.len() => {
                names.elems.iter().zip(values.elems.iter().map(Some)).collect()
            }
            whole => vec![whole],
        };
        let degrees: Option<Vec<u8>> = parts.iter().map(|&(_, value)| self.highest(value)).collect();
        for ((pattern, value), degree) in parts.into_iter().zip(degrees?) {
            self.bind(pattern, degree.max(old.unwrap_or(0)), is_plain && value.is_some());
        }
        Some(0)
    }

    fn expr(&mut self, expr: &Expr) -> Degree {
        self.visits += 1;
        if self.visits > 20_000 {
            return None;
        } else if !self.has_state(&Mentions::of_expr(expr)) {
            return Some(0);
        }
        let degree = match unwrapped(expr) {
            Expr::Path(path) => self.find(&Name::of(path.path.get_ident()?))?.degree,
            Expr::Reference(syn::ExprReference { expr, mutability: None, .. })
            | Expr::Unary(syn::ExprUnary { expr, op: UnOp::Neg(_) | UnOp::Deref(_), .. })
            | Expr::Field(syn::ExprField { base: expr, .. })
            | Expr::Repeat(syn::ExprRepeat { expr, .. })
            | Expr::Return(syn::ExprReturn { expr: Some(expr), .. }) => self.expr(expr)?,
            Expr::Index(entry) => self.fixed(&entry.index).and(self.expr(&entry.expr))?,
            Expr::Range(range) => {
                range.start.iter().chain(&range.end).try_fold(0, |_, end| self.fixed(end))?
            }
            Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
                self.highest(elems)?
            }
            Expr::Macro(call) => self.entries(&call.mac)?,
            Expr::Binary(binary) => self.binary(binary)?,
            Expr::Assign(assign) => {
                self.expr(&assign.right).and_then(|degree| self.store(&assign.left, degree))?
            }
            Expr::Block(block) => self.block(&block.block)?,
            // That is a silenced print or assertion.
            Expr::If(branch) if matches!(&*branch.cond, Expr::Lit(truth) if matches!(&truth.lit, Lit::Bool(truth) if !truth.value)) => {
                self.highest(branch.else_branch.iter().map(|(_, other)| &**other))?
            }
            Expr::If(branch) if only_panics(branch) => 0,
            Expr::If(branch) => {
                self.fixed(&branch.cond)?;
                self.block(&branch.then_branch)?
                    .max(self.highest(branch.else_branch.iter().map(|(_, other)| &**other))?)
            }
            Expr::Match(choice) => {
                self.fixed(&choice.expr)?;
                let guards = choice.arms.iter().flat_map(|arm| &arm.guard).map(|(_, guard)| &**guard);
                (self.highest(guards)? == 0)
                    .then(|| self.highest(choice.arms.iter().map(|arm| &*arm.body)))??
            }
            Expr::ForLoop(repeat) => self.repeat(repeat)?,
            Expr::Call(call) => self.call(call)?,
            Expr::MethodCall(call) => self.method(call)?,
            _ => return None,
        };
        (degree <= 2).then_some(degree)
    }

    fn binary(&mut self, binary: &syn::ExprBinary) -> Degree {
        let (left, right) = (self.expr(&binary.left)?, self.expr(&binary.right)?);
        let degree = match binary.op {
            BinOp::Add(_) | BinOp::Sub(_) | BinOp::AddAssign(_) | BinOp::SubAssign(_) => left.max(right),
            BinOp::Mul(_) | BinOp::MulAssign(_) => left + right,
            BinOp::Div(_) | BinOp::DivAssign(_) if right == 0 => left,
            _ => return (left + right == 0).then_some(0),
        };
        if is_assignment(binary.op) { self.store(&binary.left, degree) } else { Some(degree) }
    }

    /// Runs the body until the degrees settle.
    fn repeat(&mut self, repeat: &syn::ExprForLoop) -> Degree {
        self.fixed(&repeat.expr)?;
        loop {
            let before = self.variables.clone();
            self.scoped(|this| {
                this.bind(&repeat.pat, 0, false);
                this.block(&repeat.body)
            })?;
            if self.variables == before {
                return Some(0);
            }
        }
    }

    fn call(&mut self, call: &syn::ExprCall) -> Degree {
        let Expr::Path(path) = unwrapped(&call.func) else { return None };
        let name = &path.path.segments.last()?.ident;
        let has_owner = path.qself.is_some() || path.path.segments.len() > 1;
        // These make something other than a matrix of their arguments.
        let is_other = path.path.segments.iter().any(|owner| {
            let owner = owner.ident.to_string();
            ["Rotation", "Unit", "Isometry", "Similarity"].iter().any(|other| owner.contains(other))
        });
        (has_owner && !is_other && is_listed(CONSTRUCTORS, name)).then_some(())?;
        match call.args.first().map(unwrapped) {
            Some(Expr::Closure(closure)) if name == "from_fn" => self.closure(closure, 0),
            _ => self.highest(&call.args),
        }
    }

    fn method(&mut self, call: &syn::ExprMethodCall) -> Degree {
        let name = &call.method;
        if is_listed(SETTERS, name) {
            let (value, places) = (self.expr(call.args.last()?)?, call.args.iter().rev().skip(1));
            return (self.highest(places)? == 0).then(|| self.store(&call.receiver, value))?;
        }
        let receiver = self.expr(&call.receiver)?;
        match call.args.first().map(unwrapped) {
            Some(Expr::Closure(closure)) if name == "map" => self.closure(closure, receiver),
            Some(Expr::Lit(syn::ExprLit { lit: Lit::Int(power), .. }))
                if is_listed("pow powi powu", name) =>
            {
                receiver.checked_mul(power.base10_parse().ok()?)
            }
            _ if is_listed(SIZES, name) => Some(0),
            _ if is_listed(BILINEAR, name) => Some(receiver + self.highest(&call.args)?),
            _ if is_listed(LINEAR, name) => (self.highest(&call.args)? == 0).then_some(receiver),
            _ => None,
        }
    }

    /// The degree of what a closure gives for arguments of this degree, if it changes nothing.
    fn closure(&mut self, closure: &syn::ExprClosure, degree: u8) -> Degree {
        let mentions = Mentions::of(|mentions| mentions.visit_expr_closure(closure));
        let returns = Mentions::of_expr(&closure.body).obstacle.is_some();
        let before = self.variables.clone();
        let result = self.scoped(|this| {
            closure.inputs.iter().for_each(|input| this.bind(input, degree, true));
            this.expr(&closure.body)
        });
        result.filter(|_| self.variables == before && !returns && !mentions.borrows_mutably)
    }

    fn entries(&mut self, call: &syn::Macro) -> Degree {
        if is_one_of(PANICS, call) {
            return Some(0);
        }
        self.highest(macro_rows(call).filter(|_| is_one_of("matrix stack vector", call))?.iter().flatten())
    }

    /// Notes that a value of this degree is put in a place, or in a part of it.
    fn store(&mut self, place: &Expr, degree: u8) -> Degree {
        match unwrapped(place) {
            Expr::Index(entry) => self.fixed(&entry.index).and(self.store(&entry.expr, degree)),
            Expr::Field(field) => self.store(&field.base, degree),
            Expr::MethodCall(view) if is_listed(VIEWS, &view.method) && self.highest(&view.args)? == 0 => {
                self.store(&view.receiver, degree)
            }
            Expr::Path(path) => {
                let found = Name::of(path.path.get_ident()?).resolve(&self.variables)?.0.clone();
                let (_, variable) = self.variables.iter_mut().rev().find(|(name, _)| *name == found)?;
                variable.degree = variable.degree.max(degree);
                (variable.is_plain && degree <= 2).then_some(0)
            }
            _ => None,
        }
    }

    fn highest<'a>(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) -> Degree {
        exprs.into_iter().try_fold(0, |highest, expr| Some(highest.max(self.expr(expr)?)))
    }

    /// Zero, for an expression that does not depend on the state.
    fn fixed(&mut self, expr: &Expr) -> Degree {
        self.expr(expr).filter(|&degree| degree == 0)
    }

    fn has_state(&self, mentions: &Mentions) -> bool {
        mentions.read.iter().filter_map(|name| self.find(name)).any(|variable| variable.degree > 0)
    }

    fn find(&self, name: &Name) -> Option<Variable> {
        name.resolve(&self.variables).map(|&(_, variable)| variable)
    }
}

/// Whether it is an assertion written out, as in `if x < 0.0 { panic!() }`.
fn only_panics(branch: &syn::ExprIf) -> bool {
    let panics = match branch.then_branch.stmts.as_slice() {
        [Stmt::Macro(syn::StmtMacro { mac, .. })]
        | [Stmt::Expr(Expr::Macro(syn::ExprMacro { mac, .. }), _)] => is_one_of(PANICS, mac),
        _ => false,
    };
    panics && branch.else_branch.is_none() && Mentions::of_expr(&branch.cond).changed.is_empty()
}
