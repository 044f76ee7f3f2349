//! The function's parameters, as fields of the solver.

use quote::format_ident;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, GenericParam, Generics, Ident, Lifetime, Pat, PatType, Result, Type, parse_quote};

use super::syntax::ungrouped;

#[derive(Clone)]
pub struct Parameter {
    /// Its name in `new` and in the struct.
    pub name: Ident,
    pub pattern: Pat,
    pub ty: Type,
}

impl Parameter {
    pub fn is_reference(&self) -> bool {
        matches!(ungrouped(&self.ty), Type::Reference(_))
    }
}

/// Names parameters, elided lifetimes and `impl Trait`, which a struct's fields cannot leave anonymous.
pub struct Namer {
    generics: Generics,
    borrows: bool,
    taken: Vec<Ident>,
}

impl Namer {
    pub fn new(generics: Generics) -> Self {
        Self { generics, borrows: false, taken: Vec::new() }
    }

    pub fn parameter(&mut self, argument: PatType) -> Result<Parameter> {
        let mut ty = *argument.ty;
        if matches!(ungrouped(&ty), Type::Reference(reference) if reference.mutability.is_some()) {
            return Err(Error::new_spanned(
                ty,
                "a solver cannot change its parameters; take `&` instead of `&mut`",
            ));
        }
        self.visit_type_mut(&mut ty);
        let name = match &*argument.pat {
            // Inside `macro_rules!` two parameters can have one spelling, but two fields cannot.
            Pat::Ident(binding) if !self.taken.contains(&binding.ident) => binding.ident.clone(),
            _ => format_ident!("parameter_{}", self.taken.len()),
        };
        self.taken.push(name.clone());
        Ok(Parameter { name, pattern: *argument.pat, ty })
    }

    fn lifetime() -> Lifetime {
        parse_quote!('parameters)
    }

    pub fn finish(mut self) -> Generics {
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
