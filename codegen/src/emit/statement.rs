//! The statements of a routine.

use std::collections::HashSet;

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::Ident;

use super::names::Names;
use super::program::{product, signed_sum};
use super::{Block, Emitter, count};
use crate::step::closed::{Argument, Callee, Extent, Role, Routine, Statement, Storage, Variable, View};
use crate::symbolic::{Id, Matrix};

pub struct Printer<'a> {
    pub emitter: &'a mut Emitter,
    pub routine: &'a Routine,
    pub names: Names,
    /// The variables that are written more than once, and the expressions that read them.
    pub changed: HashSet<Variable>,
    pub volatile: HashSet<Id>,
    /// The variables that are references, unless they are numbers.
    pub lent: Vec<Variable>,
}

impl Printer<'_> {
    /// An argument in the method's signature. Anything but a number is a reference.
    pub fn input(&mut self, input: Variable) -> TokenStream {
        let (name, ty) = (self.declare(input), self.emitter.variable_type(input));
        if self.is_reference(input) { quote!(#name: &#ty) } else { quote!(#name: #ty) }
    }

    /// An expression that owns the variable's value.
    pub fn value(&self, variable: Variable) -> TokenStream {
        let name = self.name(variable);
        if self.is_reference(variable) { quote!(#name.clone()) } else { quote!(#name) }
    }

    /// The statement that hands out the estimate, if no earlier one has.
    pub fn estimate(&self) -> Option<TokenStream> {
        let last = self.routine.estimate.filter(|last| self.names.variable(last.0).is_some())?;
        let last = self.borrowed(last);
        Some(quote!(if let Some(last) = last { last.clone_from(#last); }))
    }

    /// `depth` is the number of loops around them.
    pub fn statements(&mut self, body: &[Statement], depth: usize) -> TokenStream {
        let mut tokens = TokenStream::new();
        for statement in body {
            let mark = self.names.mark();
            tokens.extend(self.statement(statement, depth));
            self.names.forget(mark, |id| !self.volatile.contains(&id));
        }
        tokens
    }

    fn statement(&mut self, statement: &Statement, depth: usize) -> TokenStream {
        match statement {
            Statement::Set(target, entries) => self.set(*target, entries),
            Statement::Copy(target, source) => {
                let source = self.name(*source);
                self.write(*target, &quote!(#source.clone()))
            }
            Statement::Store(target, places, value) => {
                let (lines, values) = self.expressions(&[*value], self.emitter.closed[*target].is_complex);
                let entry: TokenStream =
                    self.names.entry(target.0, *places).parse().expect("an entry is tokens");
                quote!(#lines #entry = #(#values)*;)
            }
            Statement::Sum(target, terms) => self.sum(*target, terms),
            Statement::Guard(guard, sides) => {
                let ((lines, sides), guard) =
                    (self.expressions(sides, false), format_ident!("{}", format!("{guard:?}")));
                let (small, large) = (&sides[0], &sides[1]);
                quote!(#lines rt::Guard::#guard.unless(#small <= #large)?;)
            }
            Statement::Loop(extent, body) => self.repeat(extent, body, depth),
            Statement::Invert { inverse, condition, matrix, terms } => {
                let (copy, [matrix, terms]) =
                    (self.name(*matrix), [matrix, terms].map(|&variable| self.borrowed(variable)));
                let [inverse, condition] = [inverse, condition].map(|&variable| self.declare(variable));
                quote!(let mut #inverse = #copy.clone(); let #condition = rt::invert(cpu, &mut #inverse, #matrix, #terms)?;)
            }
            Statement::Table(target, table) => self.table(*target, table),
            Statement::Recurrence(target, recurrence) => self.recurrence(*target, recurrence),
            Statement::Call { callee, arguments, results } => self.call(*callee, arguments, results),
        }
    }

    pub(super) fn expressions(&mut self, roots: &[Id], complex: bool) -> (TokenStream, Vec<TokenStream>) {
        self.emitter.named_lines(roots, true, complex, &mut self.names)
    }

    pub(super) fn declare(&mut self, variable: Variable) -> Ident {
        let declaration = &self.emitter.closed[variable];
        // The model's expressions know these two by their names.
        let is_fixed = matches!(declaration.role, Role::Time | Role::State);
        let name = if is_fixed { declaration.name.clone() } else { self.names.take(&declaration.name) };
        self.names.declare(variable.0, name, declaration.storage);
        self.name(variable)
    }

    pub(super) fn name(&self, variable: Variable) -> Ident {
        format_ident!("{}", self.names.variable(variable.0).expect("a variable is written before it is read"))
    }

    fn is_reference(&self, variable: Variable) -> bool {
        self.lent.contains(&variable) && self.emitter.closed[variable].storage != Storage::Number
    }

    fn borrowed(&self, variable: Variable) -> TokenStream {
        let name = self.name(variable);
        if self.is_reference(variable) { quote!(#name) } else { quote!(&#name) }
    }

    /// The statement that gives a variable its first value, or a new one.
    pub(super) fn write(&mut self, target: Variable, value: &TokenStream) -> TokenStream {
        if self.names.variable(target.0).is_some() {
            let name = self.name(target);
            return quote!(#name = #value;);
        }
        let (name, mutable) = (self.declare(target), self.changed.contains(&target).then(|| quote!(mut)));
        let ty = self.emitter.variable_type(target);
        quote!(let #mutable #name: #ty = #value;)
    }

    fn set(&mut self, target: Variable, entries: &Matrix) -> TokenStream {
        let (declaration, entry) = (&self.emitter.closed[target], self.emitter.entry_type(target));
        let (storage, complex) = (declaration.storage, declaration.is_complex);
        let roots = if let Storage::Matrix(..) = storage { entries.transposed() } else { entries.clone() };
        let (lines, values) = self.expressions(&roots.entries, complex);
        let value = match storage {
            Storage::Number => quote!(#(#values)*),
            Storage::State(rows, cols) if entries.is_zero() => {
                let length = self.emitter.state_length((rows, cols));
                quote!([<#entry as rt::Scalar>::NOUGHT; #length])
            }
            Storage::State(..) => quote!([#(#values),*]),
            Storage::Matrix(..) if entries.is_zero() => quote!(rt::Mat::zeros(rt::Const, rt::Const)),
            Storage::Matrix(_, cols) => {
                let rows = Block::rows(&values, cols);
                quote!(rt::Mat::from_rows(#rows))
            }
        };
        if self.routine.estimate == Some(target) {
            return quote!(#lines if let Some(last) = last { *last = #value; });
        }
        [lines, self.write(target, &value)].into_iter().collect()
    }

    fn sum(&mut self, target: Variable, terms: &[(Id, Vec<View>)]) -> TokenStream {
        let (signs, sizes): (Vec<_>, Vec<_>) =
            terms.iter().map(|term| self.emitter.model.graph.split_sign(term.0)).unzip();
        let (lines, weights) = self.expressions(&sizes, false);
        let term = |(index, (_, factors)): (usize, &(Id, Vec<View>))| {
            let (product, weight) = (
                product(factors.iter().map(|&view| self.view(view))).unwrap_or(quote!(rt::I)),
                &weights[index],
            );
            (
                signs[index],
                if sizes[index] == Id::ONE { product } else { quote!(rt::Weighted(#weight, #product)) },
            )
        };
        let (sum, shape) = (
            signed_sum(terms.iter().enumerate().map(term)),
            shape(self.emitter.closed[target].storage.shape()),
        );
        [lines, self.write(target, &quote!(rt::Mat::sum(cpu, #shape, #sum)))].into_iter().collect()
    }

    fn view(&self, View { variable, corner, shape: size, is_transposed }: View) -> TokenStream {
        let (name, [row, col], block) =
            (self.name(variable), <[usize; 2]>::from(corner).map(count), shape(size));
        let is_whole = size == self.emitter.closed[variable].storage.shape();
        let view = if is_whole { self.borrowed(variable) } else { quote!(#name.view(#row, #col, #block)) };
        if is_transposed { quote!(rt::Transpose(#view)) } else { view }
    }

    fn repeat(&mut self, extent: &Extent, body: &[Statement], depth: usize) -> TokenStream {
        let counter = format_ident!("i{depth}");
        let counting = |end: TokenStream| (TokenStream::new(), quote!(for #counter in 0..#end), None);
        let (lines, head, first) = match extent {
            Extent::If(sides) => {
                let (lines, sides) = self.expressions(sides, false);
                let (small, large) = (&sides[0], &sides[1]);
                (lines, quote!(if #small <= #large), None)
            }
            Extent::Needed { measure, limits } => {
                let ((lines, measure), print) =
                    (self.expressions(&[*measure], false), self.emitter.numbers());
                let limits = print.join(limits.iter().map(|&limit| print.float(limit)));
                let (left, real) = (format_ident!("left{depth}"), self.emitter.real());
                let head = quote!(for #left in (1..rt::exceeded(&#limits, #(#measure)*) + 2).rev());
                (lines, head, Some(quote!(let #left = #left as #real;)))
            }
            Extent::Fixed(end) => counting(count(*end).into_token_stream()),
            Extent::Below(outer) => counting(format_ident!("i{outer}").into_token_stream()),
            Extent::State => counting(quote!(__LAYOUT.entries())),
        };
        let mark = self.names.mark();
        let body = self.statements(body, depth + 1);
        self.names.forget(mark, |_| false);
        quote!(#lines #head { #first #body })
    }

    fn call(&mut self, callee: Callee, arguments: &[Argument], results: &[Variable]) -> TokenStream {
        let mut lines = TokenStream::new();
        let mut argument = |argument: &Argument| match *argument {
            Argument::Variable(variable) => self.borrowed(variable),
            Argument::Number(number) => {
                let (own, value) = self.expressions(&[number], false);
                lines.extend(own);
                quote!(#(#value)*)
            }
        };
        let mut arguments: Vec<_> = arguments.iter().map(&mut argument).collect();
        let routine = self.emitter.closed.routine(callee);
        arguments.extend(routine.and_then(|routine| routine.estimate).map(|_| quote!(None)));
        let can_fail = routine.is_some_and(|routine| self.emitter.closed.can_fail(routine));
        let (call, names) =
            (self.emitter.call(callee, arguments), results.iter().map(|&result| self.declare(result)));
        let pattern = match &names.collect::<Vec<_>>()[..] {
            [only] => quote!(#only),
            names => quote!((#(#names),*)),
        };
        if !can_fail || results.len() == 1 {
            let mark = can_fail.then(|| quote!(?));
            return quote!(#lines let #pattern = #call #mark;);
        }
        // Moved out of the `Result`, the matrices would be copied.
        self.lent.extend(results);
        let numbers =
            results.iter().filter(|&&result| !self.is_reference(result)).map(|&result| self.name(result));
        quote!(#lines let outcome = #call; let #pattern = outcome.as_ref().map_err(|guard| *guard)?; #(let #numbers = *#numbers;)*)
    }
}

fn shape((rows, cols): (usize, usize)) -> TokenStream {
    let [rows, cols] = [rows, cols].map(count);
    quote!(rt::Const::<#rows>, rt::Const::<#cols>)
}
