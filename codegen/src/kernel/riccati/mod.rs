//! `#[anadromic]`: a Riccati equation with one of Li and Kahan's methods.

pub mod called;
mod dimensions;
mod equation;
mod expansion;
mod gauge;
mod jets;
mod method_macro;
mod monomials;
mod options;
mod origin;
mod rank;
mod recognise;
mod sparse;
mod structure;
mod tables;

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

pub use self::dimensions::Dimensions;
pub use self::equation::Equation;
use self::expansion::Expansion;
pub use self::gauge::Gauge;
pub use self::method_macro::expand as method_macro;
pub use self::options::{Choice, asserted_involution, is_block_form};
pub use self::recognise::Blocks;
use self::structure::unproven_method;
use crate::emit::{Emitter, Generated, Input, Reach, Sizes, Ticks, implement};
use crate::method::riccati::{Descriptor, Form};
use crate::model::{Options, Refusal, Signature};
use crate::step::riccati::{self as step, exact_step, series_step};
pub use crate::step::riccati::{Involution, Symmetry};

/// The order for coefficients that vary and are found by calling the function, when the user names none.
const CALLED_ORDER: usize = 12;

/// What the attribute asks for.
struct Request {
    choice: Choice,
    dimensions: Dimensions,
    /// The symmetry that the user promises.
    asserted: Option<Involution>,
    /// Whether A could be had by calling the function.
    is_callable: bool,
}

pub fn expand(options: &Options, input: &Input) -> Result<Generated> {
    let (choice, mut dimensions) = (Choice::read(options)?, Dimensions::read(options, input.signature())?);
    let asserted = asserted_involution(options, &mut dimensions)?;
    let needs_slopes = choice.method.as_ref().is_some_and(Descriptor::needs_slopes);
    let is_callable = !needs_slopes && (is_block_form(options) || input.source.is_quadratic());
    let request = Request { choice, dimensions, asserted, is_callable };
    match input.read(|emitter| request.read(emitter)) {
        Err(Refusal { is_sure: false, error }) if is_callable => Ok(request.call(input.run_after(&error))),
        outcome => outcome.map_err(|refusal| refusal.error),
    }
}

impl Request {
    /// The solver for the blocks that the macro reads.
    fn read(&self, mut emitter: Emitter) -> std::result::Result<Generated, Refusal> {
        let (Self { choice, dimensions, asserted, .. }, signature) = (self, emitter.model.signature.clone());
        let (rows, cols) = dimensions.shape.dimensions();
        let graph = &emitter.model.graph;
        let varies = emitter.model.value.entries.iter().any(|&entry| graph.dependence(entry).time);
        let is_sure = emitter.model.state_leaf().is_none();
        let equation = if signature.state.is_none() && is_sure {
            Equation::given(&mut emitter, cols, *asserted)
        } else {
            let gauge = if choice.method.is_none() && !varies { Gauge::Plain } else { Gauge::TraceFree };
            Equation::recognise(&mut emitter, *asserted, gauge)
        };
        let equation = equation.map_err(|error| Refusal { error, is_sure })?;
        emitter.falls_back = self.is_callable && emitter.model.has_guesses();

        let (Blocks { a, m }, symmetry, precision) =
            (&equation.blocks, &equation.symmetry, emitter.precision());
        let stepped = step::Equation::new(
            &mut emitter.site(),
            (a.clone(), *m),
            symmetry.clone(),
            precision,
            choice.layout,
        );
        let (coefficients, constant) = (&stepped.coefficients, stepped.mu.is_none());
        let method = choice
            .method
            .clone()
            .or_else(|| (!constant).then(|| expansion::fastest(&emitter.model, coefficients)));
        let expansion = method
            .as_ref()
            .map(|method| Expansion::new(&mut emitter, &stepped, method, choice))
            .transpose()?;
        let closed = closed_step(&mut emitter, &stepped, method.as_ref().zip(expansion.as_ref()));
        let (claim, unproven) =
            symmetry.as_ref().map_or((quote!(None), None), |symmetry| symmetry.tokens(&mut emitter));
        // Where the function may have to be called instead, the order is that of the method for it.
        let adapts = expansion.as_ref().is_some_and(|expansion| expansion.adapts_order).then(|| {
            let agree = emitter.types_agree();
            quote!(#[inline(always)] fn adapts_order(&self) -> bool { #agree })
        });
        let arguments = stepped
            .mu
            .map(|mu| [quote!(1.0), emitter.call(mu, [quote!(t)])])
            .map(|[weight, mu]| [weight, quote!(&#mu)]);
        let matrix = emitter.call(stepped.matrix, arguments.into_iter().flatten());
        let matrix = quote!(Ok(#matrix));
        let (memory, function, sparse) = match &expansion {
            Some(Expansion { memory, function, sparse, .. }) => {
                (memory.clone(), Some(function), Some(sparse))
            }
            None => (quote!(()), None, None),
        };
        let (basics, checks) = (
            basics(&emitter, method.as_ref(), constant, &claim, &matrix),
            equation.methods(&mut emitter, dimensions, &own_matrix()),
        );
        let ranks = rank::method(&emitter.model.graph, &equation.blocks);
        let mut items = quote!(#basics #ranks #unproven #function #adapts #checks);
        let is_certain = !emitter.falls_back || constant != emitter.mentions_time();
        if emitter.falls_back {
            let called = self.called_methods(&mut emitter);
            items.extend(unproven.is_none().then(|| unproven_method(&emitter, &quote!(Ok(None)))));
            items = called::either(&mut emitter, items, called);
        }
        let kernel = kernel_impl(
            &signature,
            dimensions,
            (choice.method.as_ref(), is_certain.then_some(constant)),
            memory,
            items,
        );
        let ticks = emitter.ticks(&dimensions.x, closed);

        let symmetry = symmetry.as_ref().map_or("", |symmetry| symmetry.describe());
        let mut summary = heading(&signature, method.as_ref());
        summary.push(format!("X is {rows}×{cols}. {}{symmetry}.", coefficients.describe()));
        summary.extend(expansion.iter().flat_map(|expansion| expansion.summary.clone()));
        summary.extend(
            emitter
                .closed
                .step
                .and_then(|step| emitter.cost(step))
                .map(|cost| format!("A fixed step takes {cost}, with its guards.")),
        );
        Ok(emitter.finish(&summary, quote!(#sparse #ticks #kernel)))
    }

    /// The solver that calls the function for A.
    fn call(&self, mut emitter: Emitter) -> Generated {
        emitter.conditions = self.dimensions.conditions.clone();
        let (items, signature) = (self.called_methods(&mut emitter), &emitter.model.signature);
        let mut summary = heading(signature, self.called_method(&emitter).as_ref());
        summary.extend(signature.state.as_ref().map(|_| called::SUMMARY.to_owned()));
        let kernel = kernel_impl(
            signature,
            &self.dimensions,
            (self.choice.method.as_ref(), Some(!emitter.mentions_time())),
            quote!(()),
            items,
        );
        let ticks = emitter.ticks(&self.dimensions.x, None);
        emitter.finish(&summary, quote!(#ticks #kernel))
    }

    fn called_method(&self, emitter: &Emitter) -> Option<Descriptor> {
        let usual = || emitter.mentions_time().then(|| Descriptor::new(Form::Rational, CALLED_ORDER));
        self.choice.method.clone().or_else(usual)
    }

    /// The methods of a kernel that knows only the values of A.
    fn called_methods(&self, emitter: &mut Emitter) -> TokenStream {
        let (Self { dimensions, asserted, .. }, method) = (self, self.called_method(emitter));
        let (Dimensions { rows, cols, .. }, constant, real) =
            (dimensions, !emitter.mentions_time(), emitter.real());
        let claim = match (*asserted, constant) {
            (Some(involution), _) => Symmetry::claim(involution, true),
            (None, true) => {
                let possible = Symmetry::claim(Involution::Transpose, false);
                quote!(#possible.filter(|_| #rows == #cols))
            }
            (None, false) => quote!(None),
        };
        let matrix = called::matrix(emitter, dimensions, *asserted);
        let (basics, checks) = (
            basics(emitter, method.as_ref(), constant, &claim, &matrix),
            called::methods(emitter, dimensions, *asserted, &own_matrix()),
        );
        let solves = expansion::solves_function(&quote!(sides.solves(
            cpu,
            x,
            rt::riccati::Kernel::method(self).alternative
        )));
        let expansion = method.as_ref().map(method_macro::tokens).map(|method| {
            let body = quote! {
                const METHOD: &rt::riccati::Method<#real> = &#method;
                METHOD.expansion::<_, { METHOD.room() }>(self, step, expansion)
            };
            let function = expansion::function(&real, &body);
            quote!(#function #solves)
        });
        let unproven = unproven_method(emitter, &quote!(rt::riccati::Kernel::matrix(self, t).map(Some)));
        quote!(#basics #unproven #expansion #checks)
    }
}

/// Writes the closed step, if the method and the equation allow one. With no `method` it is the exact flow.
fn closed_step(
    emitter: &mut Emitter,
    equation: &step::Equation,
    method: Option<(&Descriptor, &Expansion)>,
) -> Option<Ticks> {
    let reach = match method {
        _ if emitter.origin.is_some() => return None,
        None => {
            exact_step(&mut emitter.site(), equation);
            Reach::Exact
        }
        Some((method, expansion)) => {
            let (series, solves) = expansion.parts.as_ref().filter(|_| method.form == Form::Series)?;
            series_step(&mut emitter.site(), equation, method, (series, solves));
            // Equal steps of a difference formula share their samples.
            if method.differences.is_some() && equation.mu.is_some() { Reach::Single } else { Reach::Every }
        }
    };
    let condition = emitter.types_agree();
    let afterwards = (method.is_none() && equation.m > 1)
        .then(|| quote!(rt::riccati::kept_semidefinite(rt::riccati::Kernel::space(self), x, next)));
    emitter.closed.step.map(|_| Ticks {
        reach,
        condition,
        afterwards,
        comparison: quote!(rt::riccati::compare(self, check, x)),
    })
}

/// A closure for the kernel's A.
fn own_matrix() -> TokenStream {
    quote!(|t| rt::riccati::Kernel::matrix(self, t))
}

fn heading(signature: &Signature, method: Option<&Descriptor>) -> Vec<String> {
    let title = method.map_or_else(|| "the exact flow".to_owned(), Descriptor::title);
    vec![format!("Solves the Riccati equation `{}` by {title}.", signature.function), String::new()]
}

/// The methods that every kernel has. With no `method` it is the exact flow.
fn basics(
    emitter: &Emitter,
    method: Option<&Descriptor>,
    constant: bool,
    symmetry: &TokenStream,
    matrix: &TokenStream,
) -> TokenStream {
    let real = emitter.real();
    let table = method.map_or(quote!(rt::riccati::Method::EXACT), |method| {
        tables::method(method, emitter.precision(), false)
    });
    quote! {
        #[inline(always)]
        fn method(&self) -> rt::riccati::Method<#real> {
            #table
        }

        #[inline(always)]
        fn is_constant(&self) -> bool {
            #constant
        }

        #[inline(always)]
        fn symmetry(&self) -> ::core::option::Option<rt::riccati::Symmetry> {
            #symmetry
        }

        #[inline]
        fn matrix(&self, t: #real) -> rt::Outcome<rt::riccati::BlockMatrix<Self::Space>> {
            #matrix
        }
    }
}

/// What gives a refused function's solver all the methods of a real one.
pub fn stand_in(options: &Options, signature: &Signature) -> Option<TokenStream> {
    let items = quote! {
        fn method(&self) -> rt::riccati::Method<Self::Time> {
            ::core::unreachable!()
        }
        fn symmetry(&self) -> ::core::option::Option<rt::riccati::Symmetry> {
            ::core::unreachable!()
        }
        fn matrix(&self, _: Self::Time) -> rt::Outcome<rt::riccati::BlockMatrix<Self::Space>> {
            ::core::unreachable!()
        }
    };
    let (dimensions, real) = (Dimensions::read(options, signature).ok()?, Sizes(signature).real());
    let x = &dimensions.x;
    let ticks = implement(signature, Some(quote!(rt::Ticks<#real, #x>)), TokenStream::new());
    Some([ticks, kernel_impl(signature, &dimensions, (None, None), quote!(()), items)].into_iter().collect())
}

/// `constant` tells whether A does not depend on time, if that is so however the function is read.
fn kernel_impl(
    signature: &Signature,
    dimensions: &Dimensions,
    (named, constant): (Option<&Descriptor>, Option<bool>),
    memory: TokenStream,
    items: TokenStream,
) -> TokenStream {
    let (Dimensions { rows, cols, side, x, .. }, real, entry) =
        (dimensions, Sizes(signature).real(), Sizes(signature).scalar());
    let (choice, constant) = (tables::choice(named), constant.map_or(quote!(None), |is| quote!(Some(#is))));
    let items = quote! {
        type Time = #real;
        type Entry = #entry;
        type Space = rt::riccati::Fixed<#entry, #cols, #rows, #side>;
        type X = #x;
        type U = rt::Transposed<#x>;
        type Memory = #memory;
        type Choice = #choice;
        const CONSTANT: ::core::option::Option<bool> = #constant;

        #[inline(always)]
        fn space(&self) -> Self::Space {
            ::core::default::Default::default()
        }

        #items
    };
    implement(signature, Some(quote!(rt::riccati::Kernel)), items)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{assert_gains, attribute};
    use crate::method::riccati::Descriptor;
    use num_rational::BigRational;

    #[test]
    fn the_descriptor_decides_the_arithmetic() {
        let (options, input) = attribute(quote!(order = 4));
        let code = |change: fn(&mut Descriptor)| {
            let (mut choice, dimensions) =
                (Choice::read(&options).unwrap(), Dimensions::read(&options, input.signature()).unwrap());
            choice.method.iter_mut().for_each(change);
            let request = Request { choice, dimensions, asserted: None, is_callable: false };
            input.read(|emitter| request.read(emitter)).ok().unwrap().tokens
        };
        assert_gains(
            [code(|_| ()), code(|method| method.tanh[1] = BigRational::new(9.into(), 64.into()))],
            "__formula",
            "0.140625",
        );
        let scale_first_term = |method: &mut Descriptor| {
            method.terms.as_mut().unwrap()[0]
                .0
                .values_mut()
                .for_each(|weight| *weight = BigRational::new(9.into(), 64.into()));
        };
        assert_gains([code(|_| ()), code(scale_first_term)], "__formula", "0.140625");
    }
}
