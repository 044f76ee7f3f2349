//! The function as a general system y′ = f(t, y), for the families that need no more structure.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Block, Emitter, count};
use crate::model::Obstacles;
use crate::step::Cost;
use crate::step::elimination::Elimination;
use crate::symbolic::{Direction, Id, Matrix, places};

/// A Jacobian that takes more operations is taken by differences: written out, it would take minutes to compile.
const MOST_OPERATIONS: usize = 60_000;

/// What a method needs besides f.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Derivatives {
    None,
    Jacobian,
    /// That, and the factors of I − γh·J.
    Factors,
}

/// An implementation of the runtime's `System`.
pub struct System {
    pub tokens: TokenStream,
    /// The cost of f, unless the user's function is called for it.
    pub rhs: Option<Cost>,
    /// The Jacobian and its cost, unless it is taken by differences.
    pub jacobian: Option<(Matrix, Cost)>,
    /// A line of documentation, if the factors are written out.
    pub factors: Option<String>,
}

impl System {
    /// Lines for the solver's documentation. `cost` replaces that of f if the `slopes` are more than y′.
    pub fn summary(&self, slopes: &str, cost: Option<Cost>) -> Vec<String> {
        let slope = cost.or(self.rhs).map_or("a call of the function".into(), |cost| cost.to_string());
        let jacobian = self.jacobian.as_ref().map_or("by differences".into(), |(_, cost)| cost.to_string());
        let factors = self.factors.iter().map(|factors| format!("- {factors}"));
        [format!("- {slopes}: {slope}"), format!("- Jacobian: {jacobian}")]
            .into_iter()
            .chain(factors)
            .collect()
    }
}

impl Emitter {
    pub fn system(&mut self, needed: Derivatives) -> System {
        let f = self.model.value.entries.clone();
        let rhs = self.model.state_leaf().is_none().then(|| self.block(&f));
        let body = rhs.as_ref().map_or_else(|| self.call_function(), Block::array);

        let limit = self.model.graph.len() + MOST_OPERATIONS;
        let graph = &mut self.model.graph;
        let column = |j| graph.derivatives(&f, Direction::State(j)).ok().filter(|_| graph.len() <= limit);
        let columns: Option<Vec<_>> = (needed != Derivatives::None && rhs.is_some())
            .then(|| (0..f.len()).map(column).collect())
            .flatten();
        let jacobian =
            columns.map(|columns| Matrix { rows: f.len(), cols: f.len(), entries: columns.concat() });
        let (function, cost) = jacobian.as_ref().map(|jacobian| self.jacobian(jacobian)).unzip();
        let factored = jacobian.as_ref().filter(|_| needed == Derivatives::Factors);
        let (elimination, factors) = factored.and_then(|jacobian| self.elimination(jacobian)).unzip();
        let linear = f.iter().all(|&entry| self.model.graph.degree(entry).is_some_and(|degree| degree <= 1));
        let linear = linear.then(|| {
            quote!(
                #[inline(always)]
                fn is_linear(&self) -> bool {
                    true
                }
            )
        });
        let function = function.map(|function| quote!(#function #linear #elimination));
        let obstacle = self.obstacle();
        let time = self.time_is_opaque();
        let system = self.system_impl(&body, &quote!(#function #time #obstacle));
        let read = self.read(rhs.is_some());
        System {
            tokens: quote!(#system #read),
            rhs: rhs.map(|block| block.cost),
            jacobian: jacobian.zip(cost),
            factors,
        }
    }

    /// The implementation of the runtime's `System`, with this `body` for f, and these `others` after it.
    fn system_impl(&self, body: &TokenStream, others: &TokenStream) -> TokenStream {
        let (real, scalar, size) = (self.real(), self.scalar(), self.sizes().entries());
        let items = quote! {
            type Scalar = #scalar;

            #[inline]
            fn rhs(&self, t: #real, y: &[#scalar; #size]) -> [#scalar; #size] {
                #body
            }

            #others
        };
        self.implement(Some(quote!(rt::System<#size>)), items)
    }

    /// The method that writes the entries of the Jacobian that are not zero, and its cost.
    fn jacobian(&mut self, jacobian: &Matrix) -> (TokenStream, Cost) {
        let (real, scalar, size) = (self.real(), self.scalar(), self.sizes().entries());
        let (places, entries): (Vec<_>, Vec<_>) = nonzeros(jacobian).unzip();
        let Block { statements, values, cost } = self.block(&entries);
        let function = quote! {
            const SYMBOLIC: bool = true;

            #[inline]
            fn write_jacobian(&self, t: #real, y: &[#scalar; #size], jacobian: &mut rt::Square<#scalar, rt::Const<#size>>) {
                #statements
                #(jacobian[#places] = #values;)*
            }
        };
        (function, cost)
    }

    /// The factors and the solve for the Jacobian's pattern, with a line of documentation.
    ///
    /// The runtime's loops are as fast on a large matrix with few zeros.
    fn elimination(&mut self, jacobian: &Matrix) -> Option<(TokenStream, String)> {
        let Elimination { factor, solve, entries, .. } = Elimination::new(&mut self.model.graph, jacobian)
            .filter(|factors| {
                jacobian.rows > 1 && (jacobian.rows <= 4 || 4 * factors.entries <= 3 * jacobian.entries.len())
            })?;
        let ([factor, solve], size) =
            ([factor, solve].map(|program| self.looped(&program, None, 1)), count(jacobian.rows));
        let (places, factoring, solving) =
            (nonzeros(jacobian).map(|(place, _)| place), factor.statements, solve.statements);
        let functions = quote! {
            const PATTERN: ::core::option::Option<&'static [(u8, u8)]> = Some(&[#(#places),*]);

            /// L·D⁻¹·U of the matrix with each `entry`. `pivot` gives the reciprocal of what is left on the diagonal.
            #[inline(always)]
            fn eliminate<__W: rt::Scalar>(
                entry: impl Fn(usize, usize) -> __W,
                mut pivot: impl FnMut(&[__W], __W) -> __W,
                factors: &mut [__W],
            ) {
                #factoring
            }

            /// x ← U⁻¹·D·L⁻¹·x.
            #[inline(always)]
            fn substitute<__W: rt::Scalar>(factors: &[__W], x: &mut [__W; #size]) {
                #solving
            }
        };
        let cost = factor.cost + Cost::operations(2 * entries);
        Some((
            functions,
            format!("The factors have {entries} entries and take {cost}, and a solve takes {}.", solve.cost),
        ))
    }

    /// The implementations for a system that is nothing but calls of the function.
    pub fn called_system(&mut self) -> TokenStream {
        let (size, call) = (self.sizes().entries(), self.call_function());
        let system = self.system_impl(&call, &time_method(self.mentions_time()));
        let read = self.implement(Some(quote!(rt::Read<#size>)), TokenStream::new());
        quote!(#system #read)
    }

    /// The implementation of the runtime's `Read`, by which a solve confirms an f that is `written_out`.
    fn read(&mut self, written_out: bool) -> TokenStream {
        let (real, scalar, size) = (self.real(), self.scalar(), self.sizes().entries());
        let types = (self.falls_back && self.model.unread.is_none()).then(|| self.types_agree());
        let types = types.map(|agree| quote!(#[inline(always)] fn types_agree(&self) -> bool { #agree }));
        let comparison = written_out.then(|| {
            let (compared, call) = (self.is_compared(), self.call_function());
            quote! {
                const COMPARED: bool = #compared;

                #[inline]
                fn function(&self, t: #real, y: &[#scalar; #size]) -> [#scalar; #size] {
                    #call
                }
            }
        });
        self.implement(Some(quote!(rt::Read<#size>)), quote!(#comparison #types))
    }

    /// The method that tells whether time enters through a leaf.
    pub fn time_is_opaque(&self) -> TokenStream {
        let mut leaves = self.model.leaves_of(&self.model.value.entries).into_iter();
        time_method(leaves.any(|leaf| self.model.leaves[leaf].dependence.time))
    }

    /// The search for barriers, poles and peaks inside a step, if f can have any.
    fn obstacle(&mut self) -> Option<TokenStream> {
        let Obstacles { divisors, peaks } = Obstacles::of(&mut self.model.graph, &self.model.value.entries);
        let pole = (!divisors.is_empty()).then(|| {
            let divisors = self.block_of(&divisors, false).array();
            quote!(chord.pole(self, evaluations, |t, y| { #divisors }))
        });
        let peak = (!peaks.is_empty()).then(|| {
            let Block { statements, values, .. } = self.block_of(peaks.as_flattened(), false);
            let rows = Block::rows(&values, 3);
            quote!(chord.peak(|t, y| { #statements #rows }))
        });
        let may_divide = pole.is_some() || self.model.state_leaf().is_some();
        let barrier = (may_divide && !self.model.signature.returned.complex)
            .then(|| quote!(chord.barrier(self, evaluations)));
        let searches = [barrier, pole, peak].into_iter().flatten();
        let search = searches.reduce(|first, next| quote!(#first.or_else(|| #next)))?;
        let (real, scalar, size) = (self.real(), self.scalar(), self.sizes().entries());
        Some(quote! {
            #[inline]
            fn obstacle(
                &self,
                chord: &rt::Chord<'_, #scalar, #size>,
                evaluations: &mut usize,
            ) -> ::core::option::Option<#real> {
                #search
            }
        })
    }
}

/// The method `is_time_opaque`, with this answer.
pub fn time_method(is_opaque: bool) -> TokenStream {
    quote! {
        #[inline(always)]
        fn is_time_opaque(&self) -> bool {
            #is_opaque
        }
    }
}

/// The place and the value of each entry that is not zero, row by row.
fn nonzeros(matrix: &Matrix) -> impl Iterator<Item = (TokenStream, Id)> {
    places(matrix.rows, matrix.cols).filter(|&place| matrix[place] != Id::ZERO).map(|(i, j)| {
        let (row, col) = (count(i), count(j));
        (quote!((#row, #col)), matrix[(i, j)])
    })
}
