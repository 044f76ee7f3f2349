//! The function's name, time, state and parameters.

use heck::ToUpperCamelCase;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use syn::ext::IdentExt;
use syn::{Error, FnArg, Generics, Ident, ItemFn, PatType, Result, ReturnType, Type, Visibility};

use super::parameter::{Namer, Parameter};
use super::state;
use super::syntax::ungrouped;
use super::types::{Names, Numeric, Shape};

#[derive(Clone)]
pub struct Signature {
    pub function: Ident,
    /// The name of the generated struct.
    pub solver: Ident,
    pub visibility: Visibility,
    /// The struct's generics: the function's, with what it leaves anonymous named.
    pub generics: Generics,
    pub time: PatType,
    /// The state's argument, which has the type that the function returns or a reference to it.
    pub state: Option<PatType>,
    pub parameters: Vec<Parameter>,
    /// With a hidden shape, its entries may also be complex.
    pub returned: Numeric,
    pub return_type: Type,
    pub names: Names,
}

impl Signature {
    /// `has_state` is false for a function of time and parameters alone. `name` is the user's for the solver.
    pub fn read(function: &ItemFn, has_state: bool, name: Option<Ident>) -> Result<Self> {
        let sig = &function.sig;
        let expected = if has_state {
            "expected `fn(t: f64, x: State, parameters…) -> State`"
        } else {
            "expected `fn(t: f64, parameters…) -> Matrix`"
        };
        if sig.asyncness.is_some() || sig.unsafety.is_some() {
            let message = "an equation cannot be `async` or `unsafe`; remove the keyword";
            return Err(Error::new_spanned(&sig.ident, message));
        }
        let typed = |argument: &FnArg| match argument {
            FnArg::Typed(typed) => Ok(typed.clone()),
            FnArg::Receiver(_) => Err(Error::new_spanned(
                argument,
                "an equation cannot be a method; make it a free function that takes the struct after the state, \
                 as in `fn f(t: f64, x: State, model: &Model)`",
            )),
        };
        let mut arguments = sig.inputs.iter().map(typed).collect::<Result<Vec<_>>>()?.into_iter();
        let missing = |part: &str| {
            Error::new(sig.paren_token.span.join(), format!("the {part} is missing; {expected}"))
        };
        let time = arguments.next().ok_or_else(|| missing("time"))?;
        state::check_time(&time.ty)?;
        let state = has_state.then(|| arguments.next().ok_or_else(|| missing("state"))).transpose()?;
        let ReturnType::Type(_, return_type) = &sig.output else {
            let message =
                format!("the function must return the derivative, not write it to an argument; {expected}");
            return Err(Error::new(sig.paren_token.span.join(), message));
        };
        let (returned, names) =
            state::read(function, &time.ty, state.as_ref().map(|state| &*state.ty), return_type)?;

        let mut namer = Namer::new(sig.generics.clone());
        let parameters = arguments.map(|argument| namer.parameter(argument)).collect::<Result<_>>()?;
        Ok(Self {
            function: sig.ident.clone(),
            solver: solver_name(function, name)?,
            visibility: function.vis.clone(),
            generics: namer.finish(),
            time,
            state,
            parameters,
            returned,
            return_type: (**return_type).clone(),
            names,
        })
    }

    /// Whether the function takes its state by reference.
    pub fn borrows_state(&self) -> bool {
        self.state.as_ref().is_some_and(|state| matches!(ungrouped(&state.ty), Type::Reference(_)))
    }

    /// Whether only rustc knows the size of the state.
    pub fn is_hidden(&self) -> bool {
        self.returned.shape == Shape::Hidden
    }

    /// Whether the type is spelt as numbers, or as a reference to them.
    pub fn is_numeric(&self, ty: &Type) -> bool {
        Numeric::read_any_size(ty, &self.names).is_some()
    }
}

fn solver_name(function: &ItemFn, given: Option<Ident>) -> Result<Ident> {
    let own = &function.sig.ident;
    let solver = given.map_or_else(
        || {
            let camel = own.unraw().to_string().to_upper_camel_case();
            let message =
                "the solver is named after the function; give that a snake_case name, or add `name = …`";
            let solver = syn::parse_str::<Ident>(&camel).ok().filter(|solver| solver != own);
            solver
                .map(|solver| format_ident!("{solver}", span = own.span()))
                .ok_or_else(|| Error::new_spanned(own, message))
        },
        Ok,
    )?;
    let types = function.sig.inputs.iter().filter_map(|argument| match argument {
        FnArg::Typed(typed) => Some(typed.ty.to_token_stream()),
        FnArg::Receiver(_) => None,
    });
    if names_type(types.collect(), &solver, true)
        || names_type(function.block.to_token_stream(), &solver, false)
    {
        let message = format!(
            "the solver would be named `{solver}`, like a type that the function uses; name it in the attribute, \
             as in `name = {solver}Solver`"
        );
        return Err(Error::new_spanned(&solver, message));
    }
    Ok(solver)
}

/// Whether a path starts with `name`. Unless the tokens are `types`, that counts only before `::`.
fn names_type(tokens: TokenStream, name: &Ident, types: bool) -> bool {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let is_colon =
        |index: usize| matches!(tokens.get(index), Some(TokenTree::Punct(mark)) if mark.as_char() == ':');
    let declares = |index: usize| matches!(tokens.get(index), Some(TokenTree::Ident(word)) if word == "struct" || word == "enum" || word == "type" || word == "use");
    // The body's own type or import shadows the solver.
    (0..tokens.len()).all(|index| !declares(index))
        && tokens.iter().enumerate().any(|(index, token)| match token {
            TokenTree::Group(group) => names_type(group.stream(), name, types),
            TokenTree::Ident(word) if word == name => {
                let qualified = is_colon(index.wrapping_sub(1)) && is_colon(index.wrapping_sub(2));
                !qualified && (types || (is_colon(index + 1) && is_colon(index + 2)))
            }
            _ => false,
        })
}
