//! The names to which the code around a function may give another meaning than the reader assumes.
//!
//! rustc confirms the types in a body, but not which method, module or macro a name stands for.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::known::CRATES;

/// What one file declares and imports, in any of its modules.
#[derive(Clone, Default)]
pub struct Declarations {
    /// The methods of each trait.
    traits: BTreeMap<String, BTreeSet<String>>,
    /// Each implemented trait, with the name that its type starts with.
    implementations: BTreeSet<(String, String)>,
    structs: BTreeSet<String>,
    /// The modules, types, traits and macros that it defines, or imports from a crate that is not known.
    names: BTreeSet<String>,
    /// Whether it imports all the names of a module that is not known.
    has_glob: bool,
    imports_unknown: bool,
    /// Every word in its imports.
    imported: BTreeSet<String>,
}

/// The names that cannot be trusted in one function.
#[derive(Clone, Default)]
pub struct Surroundings {
    methods: BTreeSet<String>,
    names: BTreeSet<String>,
}

impl Surroundings {
    /// For a function in `file`, which may import from the `others` of its package.
    pub fn new(file: &Declarations, others: &[Declarations]) -> Self {
        let all = || others.iter().chain([file]);
        // A trait that only the package's own structs have cannot stand in for a method of a number or a matrix.
        let is_shared = |name: &String| {
            let mut types = all()
                .flat_map(|file| &file.implementations)
                .filter(|(implemented, _)| implemented == name)
                .peekable();
            types.peek().is_none() || types.any(|(_, ty)| !all().any(|file| file.structs.contains(ty)))
        };
        let imported = others
            .iter()
            .flat_map(|other| &other.traits)
            .filter(|(name, _)| file.has_glob || file.imported.contains(*name));
        let traits = file.traits.iter().chain(imported).filter(|(name, _)| is_shared(name));
        let names =
            others.iter().filter(|_| file.has_glob).chain([file]).flat_map(|file| file.names.iter().cloned());
        Self {
            methods: traits.flat_map(|(_, methods)| methods.iter().cloned()).collect(),
            names: names.collect(),
        }
    }

    /// For a function in this text, with no other files.
    pub fn within(text: &str) -> Self {
        Self::new(&Declarations::of(text), &[])
    }

    /// Whether a trait of the user's may give numbers or matrices a method of this name.
    pub fn has_method(&self, name: &impl ToString) -> bool {
        self.methods.contains(&name.to_string())
    }

    /// Whether this may be the name of a module, a type or a macro of the user's.
    pub fn has_name(&self, name: &impl ToString) -> bool {
        self.names.contains(&name.to_string())
    }
}

impl Declarations {
    /// Those in this text. The bodies of macros count too.
    pub fn of(text: &str) -> Self {
        let (mut this, mut pending) = (Self::default(), Vec::from_iter(text.parse::<TokenStream>()));
        while let Some(tokens) = pending.pop() {
            let tokens: Vec<TokenTree> = tokens.into_iter().collect();
            for (index, token) in tokens.iter().enumerate() {
                match token {
                    TokenTree::Group(group) => pending.push(group.stream()),
                    TokenTree::Ident(keyword) => this.item(&keyword.to_string(), &tokens[index + 1..]),
                    _ => {}
                }
            }
        }
        this
    }

    /// Whether it imports anything from a crate that is not known, such as its own.
    pub fn imports_unknown(&self) -> bool {
        self.imports_unknown
    }

    /// Takes note of the item that the `rest` follows the `keyword` of, if that is one.
    fn item(&mut self, keyword: &str, rest: &[TokenTree]) {
        let is_block = |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        let name = || rest.get(usize::from(keyword == "macro_rules")).and_then(word);
        match keyword {
            "use" => self.import(rest.split(|token| is_mark(token, ';')).next().unwrap_or_default(), None),
            "mod" | "macro_rules" => self.names.extend(name()),
            "struct" | "enum" => {
                self.structs.extend(name());
                self.names.extend(name());
            }
            "trait" => {
                let Some((name, TokenTree::Group(body))) =
                    name().zip(rest.iter().find(|token| is_block(token)))
                else {
                    return;
                };
                let body: Vec<_> = body.stream().into_iter().collect();
                let methods = body.windows(2).filter(|pair| word(&pair[0]).is_some_and(|word| word == "fn"));
                self.traits
                    .entry(name.clone())
                    .or_default()
                    .extend(methods.filter_map(|pair| word(&pair[1])));
                self.names.insert(name);
            }
            "impl" => {
                let head =
                    rest.split(|token| is_block(token) || is_mark(token, ';')).next().unwrap_or_default();
                let Some(split) = head.iter().position(|token| word(token).is_some_and(|word| word == "for"))
                else {
                    return;
                };
                let ty = head.get(split + 1).and_then(word).unwrap_or_default();
                self.implementations
                    .extend(head[..split].iter().filter_map(word).map(|name| (name, ty.clone())));
            }
            _ => {}
        }
    }

    /// Takes note of the `tree` of a `use`. `is_known` tells of the crate that it is inside of, if it is.
    fn import(&mut self, tree: &[TokenTree], is_known: Option<bool>) {
        let words: Vec<_> = tree.iter().filter_map(word).collect();
        let is_known =
            is_known.or_else(|| words.first().map(|root| CRATES.split(' ').any(|known| known == root)));
        match tree.last() {
            Some(TokenTree::Group(group)) => {
                let branches: Vec<_> = group.stream().into_iter().collect();
                branches.split(|token| is_mark(token, ',')).for_each(|branch| self.import(branch, is_known));
            }
            Some(last) if is_mark(last, '*') => self.has_glob |= is_known != Some(true),
            _ => {
                // A known crate's item under another name is not what that name suggests.
                let is_renamed = words.len() > 3 && words[words.len() - 2] == "as";
                self.names.extend(words.last().filter(|_| is_known != Some(true) || is_renamed).cloned());
            }
        }
        self.imports_unknown |= is_known == Some(false);
        self.imported.extend(words);
    }
}

fn word(token: &TokenTree) -> Option<String> {
    if let TokenTree::Ident(word) = token { Some(word.to_string()) } else { None }
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn around(file: &str, other: &str) -> Surroundings {
        let [file, other] = [file, other].map(Declarations::of);
        Surroundings::new(&file, &[other])
    }

    #[test]
    fn a_trait_counts_where_it_is_in_view_and_numbers_may_have_it() {
        let shared = "pub trait Limit { fn scale(self, k: f64) -> f64; } impl Limit for f64 {}";
        let own = "struct Plant; trait Model { fn scale(self); } impl<T> Model for Plant {}";
        for (file, other, counts) in [
            (shared, "", true),
            ("use crate::limits::{Limit as _, Other};", shared, true),
            ("use super::*;", shared, true),
            ("use anadromic::prelude::*; use crate::limits::Other;", shared, false),
            (own, "", false),
        ] {
            assert_eq!(around(file, other).has_method(&"scale"), counts, "{file}");
        }
    }

    #[test]
    fn a_macro_counts_unless_it_comes_from_a_known_crate() {
        for (file, counts) in [
            ("macro_rules! vector { () => {} }", true),
            ("use other::{maths::vector, Thing};", true),
            ("use other::clamped as vector;", true),
            ("use nalgebra::point as vector;", true),
            ("use {nalgebra::{matrix, vector}, other::Thing};", false),
            ("use anadromic::prelude::*;", false),
        ] {
            assert_eq!(around(file, "").has_name(&"vector"), counts, "{file}");
        }
    }
}
