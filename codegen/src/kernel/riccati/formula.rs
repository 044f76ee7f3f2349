//! A method's formula in the jets `mu`, in the layout that suits the equation.

use std::collections::HashMap;

use num_traits::{Signed, ToPrimitive};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Result;

use super::coefficients::Coefficients;
use super::options::Layout;
use super::sparse::Product;
use crate::emit::{Cost, Emitter, Printed, count};
use crate::method::riccati::{Descriptor, Form};
use crate::model::Precision;
use crate::step::riccati::{Formula, formula};
use crate::step::{Mirror, Polynomials, Unrolled};
use crate::symbolic::{Id, Matrix};

/// A formula is unrolled up to this many operations, or the second number on request.
const BUDGETS: [usize; 2] = [700, 40_000];
/// The same for a series that is multiplied out. `f32` is taken to mean that flash is scarce.
const EXPANDED_BUDGETS: [[usize; 2]; 2] = [[3000, 40_000], [300, 40_000]];
/// The most nodes that multiplying out may start from, and the most terms and nodes that it may make.
const EXPANSION_LIMITS: [usize; 3] = [30_000, 150_000, 6000];
/// A higher power of a parameter could overflow where its product with the step does not.
const HIGHEST_HOISTED_ORDER: usize = 10;

pub struct Writer<'a> {
    pub emitter: &'a mut Emitter,
    pub coefficients: &'a Coefficients,
    pub layout: &'a Layout,
    pub hamiltonian: bool,
    /// Whether the user has named no method.
    pub is_automatic: bool,
    /// Whether a formula takes its order from the step.
    pub adapts_order: bool,
    /// The implementation of the sparse product, once a formula has used it.
    pub sparse: Option<TokenStream>,
}

/// Statements that fill the runtime's `expansion`, its cost, and a word for its layout.
pub type Code = (TokenStream, Cost, &'static str);

/// The terms of the series as sums of coefficients times products, entry by entry.
struct Expanded {
    terms: Vec<Vec<Vec<(Id, Id)>>>,
    entries: Unrolled,
}

impl Writer<'_> {
    /// `nonzero` tells for each jet of each function whether it may be other than zero. A constant A has none.
    pub fn formula(&mut self, method: &Descriptor, nonzero: &[Vec<bool>], is_sampled: bool) -> Result<Code> {
        let (size, count) = (self.coefficients.size(), nonzero.len().max(1));
        let formula = formula(&mut self.emitter.model.graph, method, size, count, self.hamiltonian);
        let has_words = method.form == Form::Series && method.words(count).is_some();
        let may_expand =
            has_words && self.coefficients.has_single_terms() && 4 * self.coefficients.mu.len() <= size + 4;
        let budget = self.layout.budget(BUDGETS).max(may_expand.then_some(EXPANSION_LIMITS[0]));

        let (jets, names) = self.jets(nonzero);
        let mut jets = jets.into_iter();
        let products = budget.and_then(|budget| {
            Unrolled::new(&mut self.emitter.model.graph, &formula.program, budget, |_, _| {
                jets.next().unwrap_or(Matrix::zeros(size, size))
            })
        });
        let expanded = products
            .as_ref()
            .filter(|_| may_expand)
            .and_then(|entries| self.expand(method, &formula, entries, &names));

        let is_single = self.emitter.precision() == Precision::Single;
        let candidates = [
            (products.as_ref(), BUDGETS),
            (expanded.as_ref().map(|expanded| &expanded.entries), EXPANDED_BUDGETS[usize::from(is_single)]),
        ];
        let affordable = candidates.into_iter().filter_map(|(entries, budgets)| {
            let operations = self.emitter.unrolled_cost(&formula.program, entries?).operations;
            (operations <= self.layout.budget(budgets)?).then_some((operations, entries?))
        });
        Ok(match (affordable.min_by_key(|&(operations, _)| operations), self.layout, &expanded) {
            (Some((_, entries)), ..) => {
                let printed = self.emitter.unrolled(&formula.program, entries);
                (expansion(&printed), printed.cost, "unrolled")
            }
            (None, Layout::Unrolled(flag), _) => {
                return Err(flag.error(format!(
                    "unrolled, a step has over {} operations; remove `unrolled`",
                    BUDGETS[1]
                )));
            }
            (None, _, Some(expanded)) => self.tabulated(&formula, expanded),
            (None, ..) if has_words => self.by_products(&formula, nonzero.len()),
            (None, ..) => self.by_recurrence(method, nonzero.len(), is_sampled),
        })
    }

    /// The jets of A, and the names of the numbers in them.
    fn jets(&mut self, nonzero: &[Vec<bool>]) -> (Vec<Matrix>, HashMap<Id, String>) {
        let (coefficients, h) = (self.coefficients, self.emitter.model.graph.input("h", false));
        let mut names = HashMap::from([(h, "h".to_owned())]);
        let jet = |j: usize| {
            let mut mu = coefficients.inputs(self.emitter, &format!("mu[{j}]"));
            for (r, mu) in mu.iter_mut().enumerate() {
                names.insert(*mu, format!("mu{r}d{j}"));
                *mu = if nonzero[j][r] { *mu } else { Id::ZERO };
            }
            coefficients.assemble(&mut self.emitter.model.graph, if j == 0 { h } else { Id::ZERO }, &mu)
        };
        ((0..nonzero.len().max(1)).map(jet).collect(), names)
    }

    /// The series multiplied out, unless that is too long, or a coefficient could be out of range.
    fn expand(
        &mut self,
        method: &Descriptor,
        Formula { program, terms }: &Formula,
        entries: &Unrolled,
        names: &HashMap<Id, String>,
    ) -> Option<Expanded> {
        let is_double = self.emitter.precision() == Precision::Double;
        let (graph, range) =
            (&mut self.emitter.model.graph, if is_double { 1e-150..1e150 } else { 1e-18..1e18 });
        let mut polynomials = Polynomials::new(graph, EXPANSION_LIMITS[1], EXPANSION_LIMITS[2]);
        let mut of_term =
            |&term| entries[term].entries.iter().map(|&entry| polynomials.terms(graph, entry)).collect();
        let sums: Vec<Vec<Vec<_>>> = terms.iter().map(&mut of_term).collect::<Option<_>>()?;

        let mut coefficients: Vec<Id> = sums.iter().flatten().flatten().map(|term| term.0).collect();
        coefficients.sort_unstable();
        coefficients.dedup();
        let is_safe = |&coefficient: &Id| match graph.as_number(coefficient) {
            Some(number) => number.abs().to_f64().is_some_and(|size| range.contains(&size)),
            None => is_double && method.order <= HIGHEST_HOISTED_ORDER,
        };
        coefficients.iter().all(is_safe).then_some(())?;

        let mut matrix = |(&term, sums): (_, &Vec<Vec<(Id, Id)>>)| {
            let sums = sums.iter().map(|sum| graph.dot(sum.iter().rev().copied()));
            (term, Matrix { entries: sums.collect(), ..entries[term] })
        };
        let lines = terms.iter().zip(&sums).map(&mut matrix).collect();
        let mut entries = entries.clone().with(graph, program, lines)?;
        entries.names = polynomials.names(graph, |factor| names[&factor].clone());
        Some(Expanded { terms: sums, entries })
    }

    /// The series as a loop over tables of its terms. Half of a Hamiltonian one is enough.
    fn tabulated(
        &mut self,
        Formula { program, terms: lines }: &Formula,
        Expanded { terms, .. }: &Expanded,
    ) -> Code {
        let size = self.coefficients.size();
        let mut products: Vec<Id> = terms.iter().flatten().flatten().map(|term| term.1).collect();
        products.sort_unstable();
        products.dedup();
        let mut rows = Vec::new();
        for (l, term) in terms.iter().enumerate() {
            for (place, sum) in
                term.iter().enumerate().map(|(index, sum)| ((index % size, index / size), sum))
            {
                let image = if self.hamiltonian { Mirror::Hamiltonian.image(place, size).0 } else { place };
                for &(coefficient, product) in sum.iter().filter(|_| place <= image) {
                    rows.push((
                        l,
                        products.partition_point(|&other| other < product),
                        place.0 * size + place.1,
                        coefficient,
                    ));
                }
            }
        }
        // Neighbours in a table then add to different entries, and need not wait for each other.
        rows.sort_unstable();
        let weights = self.emitter.block(&rows.iter().map(|row| row.3).collect::<Vec<_>>());
        let tables = (0..terms.len()).map(|l| {
            let rows: Vec<_> = rows.iter().zip(&weights.values).filter(|(row, _)| row.0 == l).collect();
            let runs = rows.chunk_by(|a, b| a.0.1 == b.0.1).map(|run| {
                let [product, length] = [run[0].0.1, run.len()].map(count);
                quote!([#product, #length])
            });
            let (places, weights) = (rows.iter().map(|(row, _)| count(row.2)), rows.iter().map(|row| row.1));
            quote!((&[#(#runs),*], &[#(#places),*], &[#(#weights),*]))
        });
        let index = if products.len().max(size * size) < 256 { quote!(u8) } else { quote!(u16) };
        let names: Vec<_> = lines.iter().map(|&line| format_ident!("{}", program[line].name)).collect();
        let (products, statements, hamiltonian) =
            (self.emitter.block(&products), &weights.statements, self.hamiltonian);
        let (array, scalar) = (products.array(), self.emitter.scalar());
        let tokens = quote! {
            let products = { #array };
            #statements
            #(let #names: rt::riccati::Term<'_, #index, #scalar> = #tables;)*
            rt::riccati::tabulated(step, &products, &[#(#names),*], #hamiltonian, expansion);
        };
        (tokens, products.cost + Cost::operations(2 * rows.len()), "a loop over a table")
    }

    fn by_products(&mut self, Formula { program, .. }: &Formula, jets: usize) -> Code {
        let jet = |j: usize| {
            let (name, index, weight) =
                (format_ident!("a{j}"), count(j), if j == 0 { quote!(h) } else { quote!(0.0) });
            quote!(let #name = &self.__assemble(#weight, &mu[#index]);)
        };
        let jets = if jets == 0 {
            quote!(let a0 = &self.matrix(t)?.scaled(h);)
        } else {
            (0..jets).map(jet).collect()
        };
        let mut printed = self.emitter.looped(program, None, 0);
        printed.statements =
            [quote!(let cpu = rt::Cpu::BASELINE;), jets, printed.statements].into_iter().collect();
        (expansion(&printed), printed.cost, "looped")
    }

    /// The propagator's terms by the runtime's loops, which take every order alike.
    fn by_recurrence(&mut self, method: &Descriptor, jets: usize, is_sampled: bool) -> Code {
        let (size, degree, terms) = (self.coefficients.size(), method.degree(), method.order / 2);
        let product = Cost::operations(2 * size.pow(3));
        let division = product.times(if method.form == Form::Series { terms * (terms - 1) / 2 } else { 0 });
        if let Some(sparse) = Product::new(self.coefficients, is_sampled) {
            self.sparse.get_or_insert_with(|| sparse.tokens(self.emitter));
            let function =
                if method.form == Form::Series { quote!(sparse_series) } else { quote!(sparse_rational) };
            self.adapts_order = self.is_automatic && !is_sampled;
            let (mu, jets) = match jets {
                0 => (quote!(&[]), 0),
                _ if self.adapts_order => (quote!(jets.economised(step)), jets.min(terms)),
                _ => (quote!(mu), jets),
            };
            let length = count(degree + 1);
            let tokens = quote!(rt::riccati::#function::<_, _, _, #length>(self, step, #mu, expansion););
            return (tokens, sparse.cost(degree, jets) + division, "looped");
        }
        let jet = if jets == 0 {
            quote!({
                let a = self.matrix(t)?;
                move |_| a.scaled(h)
            })
        } else {
            quote!(|j| self.__assemble(if j == 0 { h } else { 0.0 }, &mu[j]))
        };
        let (length, room) = (count(jets.max(1)), count(jets.max(1) + degree));
        let products = (0..degree).map(|k| k.min(jets.max(1))).sum();
        (
            quote!(rt::riccati::dense_fixed::<_, _, #room>(#length, #jet, expansion);),
            product.times(products) + division,
            "looped",
        )
    }
}

fn expansion(Printed { statements, results, .. }: &Printed) -> TokenStream {
    let (odd, error) = (&results[0][0], &results[0][1]);
    let even = results[0].get(2).map(|even| quote!(expansion.even = Some(#even);));
    quote!(#statements #even expansion.odd = #odd; expansion.error = #error;)
}
