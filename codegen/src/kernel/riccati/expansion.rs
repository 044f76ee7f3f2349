//! The kernel's `expansion`: jets, and then the method's formula in them, unrolled or looped.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

use super::coefficients::Coefficients;
use super::jets::{Jets, are_symbolic, pulse_guard};
use super::options::Layout;
use super::sparse::Product;
use super::unrolled::{Matrices, Parts};
use super::{Involution, Symmetry, matrices, tables};
use crate::emit::{Cost, Emitter, count};
use crate::method::riccati::{Descriptor, Form};
use crate::model::{Model, Precision};
use crate::symbolic::Id;

/// A formula is unrolled if it adds at most this many nodes to the graph, or the second number on request.
const BUDGETS: [usize; 2] = [700, 40_000];

pub struct Expansion {
    pub function: TokenStream,
    /// The implementation of the sparse product, if the function uses it.
    pub sparse: Option<TokenStream>,
    pub memory: TokenStream,
    /// A line of documentation.
    pub summary: String,
}

/// The method for coefficients that vary, when the user names none.
pub fn fastest(model: &Model, coefficients: &Coefficients) -> Descriptor {
    let (symbolic, sampled) =
        if model.signature.returned.precision == Precision::Double { (16, 14) } else { (8, 8) };
    Descriptor::new(
        Form::Rational,
        if are_symbolic(model, coefficients, symbolic) { symbolic } else { sampled },
    )
}

/// The code for one formula.
struct Body {
    /// Statements that end with the `Expansion`.
    tokens: TokenStream,
    memory: TokenStream,
    summary: String,
}

struct Writer<'a> {
    emitter: &'a mut Emitter,
    coefficients: &'a Coefficients,
    layout: Layout,
    hamiltonian: bool,
    sparse: Option<TokenStream>,
}

impl Expansion {
    pub fn new(
        emitter: &mut Emitter,
        coefficients: &Coefficients,
        method: &Descriptor,
        symmetry: Option<&Symmetry>,
        layout: Layout,
    ) -> Result<Self> {
        let hamiltonian = symmetry.is_some_and(|symmetry| {
            symmetry.involution == Involution::Transpose && symmetry.unproven.is_none()
        });
        let real = emitter.real();
        let mut writer = Writer { emitter, coefficients, layout, hamiltonian, sparse: None };
        let Body { mut tokens, memory, mut summary } = writer.body(&method.controlled())?;
        if method.order == 2 {
            let fixed = writer.body(method)?;
            let statements = fixed.tokens;
            (tokens, summary) = (quote!(if step.controlled { #tokens } else { #statements }), fixed.summary);
        } else if method.form != method.controlled().form {
            summary = "Under error control the series of the same order checks each step.".to_owned();
        }
        let guard = pulse_guard(writer.emitter, &coefficients.mu);
        let function = quote! {
            #guard

            #[inline]
            fn expansion(
                &self,
                step: &mut rt::riccati::Step<#real>,
                memory: &mut Self::Memory,
            ) -> rt::Outcome<rt::riccati::Expansion<rt::riccati::BlockMatrix<Self::Space>>> {
                let (t, half) = (step.middle, step.half);
                #tokens
            }
        };
        Ok(Self { function, sparse: writer.sparse, memory, summary })
    }
}

impl Writer<'_> {
    fn body(&mut self, method: &Descriptor) -> Result<Body> {
        if self.coefficients.mu.is_empty() {
            let (formula, cost, layout) =
                self.formula(&Descriptor { differences: None, ..method.clone() }, &[])?;
            let summary = format!("The formula is {layout}. A step takes {cost}, and two solves.");
            return Ok(Body { tokens: quote!(Ok({ #formula })), memory: quote!(()), summary });
        }
        let Jets { statements, nonzero, memory, cost, source } =
            Jets::new(self.emitter, self.coefficients, method)?;
        let (formula, formula_cost, layout) = self.formula(method, &nonzero)?;
        let tokens = quote! {
            #statements
            let mut expansion = { #formula };
            if let Some(defect) = defect {
                expansion.error.add_scaled(1.0, &self.__assemble(0.0, &defect));
            }
            Ok(expansion)
        };
        let summary = format!(
            "{source}, and the formula is {layout}. A step takes {}, and two solves.",
            cost + formula_cost
        );
        Ok(Body { tokens, memory, summary })
    }

    /// The formula in the jets `mu`, its cost, and a word for its layout.
    fn formula(
        &mut self,
        method: &Descriptor,
        nonzero: &[Vec<bool>],
    ) -> Result<(TokenStream, Cost, &'static str)> {
        let unrolled = match self.layout {
            Layout::Looped => None,
            Layout::Automatic => self.unrolled(method, nonzero, BUDGETS[0]),
            Layout::Unrolled(_) => self.unrolled(method, nonzero, BUDGETS[1]),
        };
        match (unrolled, &self.layout) {
            (Some((tokens, cost)), _) => Ok((tokens, cost, "unrolled")),
            (None, Layout::Unrolled(flag)) => {
                Err(flag
                    .error(format!("unrolled, a step has over {} operations; remove `unrolled`", BUDGETS[1])))
            }
            (None, _) => {
                let (tokens, cost) = self.looped(method, nonzero.len());
                Ok((tokens, cost, "looped"))
            }
        }
    }

    fn unrolled(
        &mut self,
        method: &Descriptor,
        nonzero: &[Vec<bool>],
        budget: usize,
    ) -> Option<(TokenStream, Cost)> {
        let (coefficients, half) = (self.coefficients, self.emitter.model.graph.input("half", false));
        if coefficients.size().pow(2) > budget {
            return None;
        }
        let mut jet = |(j, nonzero): (usize, &Vec<bool>)| {
            let inputs = coefficients.inputs(self.emitter, &format!("mu[{j}]"));
            let mu: Vec<Id> = inputs
                .into_iter()
                .zip(nonzero)
                .map(|(input, &nonzero)| if nonzero { input } else { Id::ZERO })
                .collect();
            coefficients.assemble(&mut self.emitter.model.graph, if j == 0 { half } else { Id::ZERO }, &mu)
        };
        let jets: Vec<_> = nonzero.iter().enumerate().map(&mut jet).collect();
        let graph = &mut self.emitter.model.graph;
        let (jets, scale) = if jets.is_empty() {
            (vec![coefficients.assemble(graph, Id::ONE, &[])], half)
        } else {
            (jets, Id::ONE)
        };
        let Parts { even, odd, error } = Matrices::new(graph, coefficients.size(), budget, self.hamiltonian)
            .formula(method, &jets, scale)?;

        let (block, values) =
            matrices(self.emitter, &[&odd, &error].into_iter().chain(&even).collect::<Vec<_>>());
        let (statements, odd, error) = (block.statements, &values[0], &values[1]);
        let even = values.get(2).map_or(quote!(None), |even| quote!(Some(#even)));
        Some((
            quote!(#statements rt::riccati::Expansion { even: #even, odd: #odd, error: #error }),
            block.cost,
        ))
    }

    fn looped(&mut self, method: &Descriptor, jets: usize) -> (TokenStream, Cost) {
        let (size, degree, terms) = (self.coefficients.size(), method.degree(), method.order / 2);
        let (precision, product) = (self.emitter.precision(), Cost::operations(2 * size.pow(3)));
        let division = product.times(if method.form == Form::Series { terms * (terms - 1) / 2 } else { 0 });
        let jet = quote!(|j| self.__assemble(if j == 0 { half } else { 0.0 }, &mu[j]));
        if jets == 0 && method.form == Form::Series {
            let coefficients = tables::tanh_coefficients(terms, precision);
            (quote!(rt::riccati::tanh(self.matrix(t)?.scaled(half), #coefficients)), product.times(terms))
        } else if method.differences.is_some() {
            let (words, products) = tables::words(method, precision);
            let length = count(jets);
            (
                quote!(rt::riccati::words(&::core::array::from_fn::<_, #length, _>(#jet), #words)),
                product.times(products),
            )
        } else if let Some(sparse) = Product::new(self.coefficients) {
            self.sparse.get_or_insert_with(|| sparse.tokens(self.emitter));
            let function =
                if method.form == Form::Series { quote!(sparse_series) } else { quote!(sparse_rational) };
            let (length, mu) = (count(degree + 1), if jets == 0 { quote!([]) } else { quote!(mu) });
            (
                quote!(rt::riccati::#function::<_, _, _, #length>(self, half, &#mu)),
                sparse.cost(degree, jets) + division,
            )
        } else {
            let jet = if jets == 0 {
                quote!({
                    let a = self.matrix(t)?;
                    move |_| a.scaled(half)
                })
            } else {
                jet
            };
            let (length, room) = (count(jets.max(1)), count(jets.max(1) + degree));
            let products = (0..degree).map(|k| k.min(jets.max(1))).sum();
            (
                quote!(rt::riccati::dense_fixed::<_, _, #room>(#length, #jet)),
                product.times(products) + division,
            )
        }
    }
}
