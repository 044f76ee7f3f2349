//! The function's name, time, state and parameters.

use heck::ToUpperCamelCase;
use quote::format_ident;
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Error, FnArg, GenericParam, Generics, Ident, ItemFn, Lifetime, Pat, PatType, Result, ReturnType, Type,
    Visibility, parse_quote,
};

use super::types::{LARGEST_SIDE, Numeric, Shape};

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
    pub returned: Numeric,
    pub return_type: Type,
}

#[derive(Clone)]
pub struct Parameter {
    /// Its name in `new` and in the struct.
    pub name: Ident,
    pub pattern: Pat,
    pub ty: Type,
}

impl Signature {
    /// `has_state` is false for a function of time and parameters alone.
    pub fn read(function: &ItemFn, has_state: bool) -> Result<Self> {
        let sig = &function.sig;
        let expected = if has_state {
            "expected `fn(t: f64, x: State, parameters…) -> State`"
        } else {
            "expected `fn(t: f64, parameters…) -> Matrix`"
        };
        if sig.asyncness.is_some() || sig.unsafety.is_some() {
            return Err(Error::new_spanned(
                &sig.ident,
                "an equation cannot be `async` or `unsafe`; remove the keyword",
            ));
        }
        let typed = |argument: &FnArg| match argument {
            FnArg::Typed(typed) => Ok(typed.clone()),
            FnArg::Receiver(_) => {
                Err(Error::new_spanned(argument, "an equation cannot be a method; make it a free function"))
            }
        };
        let mut arguments = sig.inputs.iter().map(typed).collect::<Result<Vec<_>>>()?.into_iter();
        let missing = |part: &str| {
            Error::new(sig.paren_token.span.join(), format!("the {part} is missing; {expected}"))
        };
        let time = arguments.next().ok_or_else(|| missing("time"))?;
        let state = has_state.then(|| arguments.next().ok_or_else(|| missing("state"))).transpose()?;
        let ReturnType::Type(_, return_type) = &sig.output else { return Err(missing("return type")) };

        let returned = numeric(state.as_ref().map_or(return_type, |state| &state.ty))?;
        if numeric(return_type)? != returned {
            return Err(Error::new_spanned(
                return_type,
                "a derivative has the type of its state; return that type",
            ));
        }
        let real = Numeric { complex: false, shape: Shape::Scalar, ..returned };
        if Numeric::read(&time.ty, None) != Some(real) || is_reference(&time.ty) {
            let message = format!(
                "the first argument is time; make it `{}`, like the entries of the result",
                real.precision.name()
            );
            return Err(Error::new_spanned(&time.ty, message));
        }

        let mut namer = Namer { generics: sig.generics.clone(), borrows: false };
        let parameters = arguments
            .enumerate()
            .map(|(index, argument)| namer.parameter(index, argument))
            .collect::<Result<_>>()?;
        let camel = sig.ident.unraw().to_string().to_upper_camel_case();
        let mut solver: Ident =
            syn::parse_str(&camel).ok().filter(|solver| *solver != sig.ident).ok_or_else(|| {
                Error::new_spanned(
                    &sig.ident,
                    "the solver is named after the function; give it a snake_case name",
                )
            })?;
        solver.set_span(sig.ident.span());
        Ok(Self {
            function: sig.ident.clone(),
            solver,
            visibility: function.vis.clone(),
            generics: namer.finish(),
            time,
            state,
            parameters,
            returned,
            return_type: (**return_type).clone(),
        })
    }

    /// Whether the function takes its state by reference.
    pub fn borrows_state(&self) -> bool {
        self.state.as_ref().is_some_and(|state| is_reference(&state.ty))
    }
}

impl Parameter {
    pub fn is_reference(&self) -> bool {
        is_reference(&self.ty)
    }
}

fn is_reference(ty: &Type) -> bool {
    match ty {
        Type::Group(inner) => is_reference(&inner.elem),
        _ => matches!(ty, Type::Reference(_)),
    }
}

fn numeric(ty: &Type) -> Result<Numeric> {
    let unknown = "the macro cannot see this type's size; write `f64`, `f32`, `Complex<f64>`, \
                   or a fixed size such as `Matrix3<f64>` or `SMatrix<f64, 8, 8>`, with literals and no alias of your own";
    let numeric = Numeric::read(ty, None).ok_or_else(|| Error::new_spanned(ty, unknown))?;
    if numeric.shape.is_readable() {
        Ok(numeric)
    } else {
        let message = format!(
            "a fixed size is 1 to {LARGEST_SIDE} rows and columns; for more use the solvers with run-time sizes"
        );
        Err(Error::new_spanned(ty, message))
    }
}

/// Names elided lifetimes and `impl Trait`, which a struct's fields cannot have.
struct Namer {
    generics: Generics,
    borrows: bool,
}

impl Namer {
    fn parameter(&mut self, index: usize, argument: PatType) -> Result<Parameter> {
        let mut ty = *argument.ty;
        if matches!(&ty, Type::Reference(reference) if reference.mutability.is_some()) {
            return Err(Error::new_spanned(
                ty,
                "a solver cannot change its parameters; take `&` instead of `&mut`",
            ));
        }
        self.visit_type_mut(&mut ty);
        let name = match &*argument.pat {
            Pat::Ident(binding) => binding.ident.clone(),
            _ => format_ident!("parameter_{index}"),
        };
        Ok(Parameter { name, pattern: *argument.pat, ty })
    }

    fn lifetime() -> Lifetime {
        parse_quote!('parameters)
    }

    fn finish(mut self) -> Generics {
        if self.borrows {
            self.generics.params.insert(0, GenericParam::Lifetime(syn::LifetimeParam::new(Self::lifetime())));
        }
        self.generics
    }
}

impl VisitMut for Namer {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            // A function's own lifetimes are bound by it.
            Type::BareFn(_) => return,
            Type::Reference(reference) => {
                reference.lifetime.get_or_insert_with(|| parse_quote!('_));
            }
            _ => {}
        }
        visit_mut::visit_type_mut(self, ty);
        if let Type::ImplTrait(anonymous) = ty {
            let (name, bounds) =
                (format_ident!("Parameter{}", self.generics.params.len()), &anonymous.bounds);
            self.generics.params.push(parse_quote!(#name: #bounds));
            *ty = parse_quote!(#name);
        }
    }

    fn visit_parenthesized_generic_arguments_mut(&mut self, _: &mut syn::ParenthesizedGenericArguments) {}

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "_" {
            self.borrows = true;
            *lifetime = Self::lifetime();
        }
    }
}
