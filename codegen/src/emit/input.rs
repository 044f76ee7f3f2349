//! The user's function, from which a family gets the reading that it can use.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::notes::quoted;
use crate::model::{Model, Numeric, Reading, Refusal, Signature, Source};

/// With more operations than this in f, rustc takes longer than the solver could gain.
const MOST_OPERATIONS: usize = 20_000;

#[derive(Clone)]
pub struct Input {
    pub source: Rc<Source>,
    /// The path of the runtime crate.
    pub runtime: TokenStream,
    /// The attribute's options, which may hold expressions of the user's.
    pub options: TokenStream,
}

impl Input {
    pub fn signature(&self) -> &Signature {
        &self.source.signature
    }

    /// What `attempt` makes of a careful reading, or else of a bold one.
    pub fn read<T>(&self, attempt: impl Fn(Emitter) -> Result<T, Refusal>) -> Result<T, Refusal> {
        let read = |reading| attempt(Emitter::new(Model::read(&self.source, reading)?, self.clone()));
        read(Reading::Careful).or_else(|_| read(Reading::Bold))
    }

    /// A reading for a method that can also just call the function. What cannot be read is run.
    pub fn read_or_run(&self) -> Emitter {
        let emitter = match Model::read(&self.source, Reading::Careful) {
            Ok(model) => Emitter::new(model, self.clone()),
            Err(refusal) => self.run(unfollowed(&refusal.error)),
        };
        Emitter { falls_back: true, ..emitter }
    }

    /// No reading at all, after one that ended in this error.
    pub fn run_after(&self, error: &syn::Error) -> Emitter {
        let reason =
            Model::read(&self.source, Reading::Careful).ok().and_then(|model| match model.state_leaf() {
                Some(leaf) if model.unread.is_none() => {
                    Some(format!("it cannot see how `{}` depends on the state", quoted(leaf)))
                }
                _ => model.unread.clone(),
            });
        self.run(reason.unwrap_or_else(|| unfollowed(error)))
    }

    /// No reading at all, for this reason.
    fn run(&self, reason: String) -> Emitter {
        Emitter { falls_back: true, ..Emitter::new(Model::unread(&self.source, reason), self.clone()) }
    }

    /// The full path of the runtime's private module.
    pub(super) fn private(&self) -> TokenStream {
        let runtime = &self.runtime;
        quote!(#runtime::__private)
    }

    /// A type as it is spelt among the user's own names, with this path for the runtime's private module.
    pub(super) fn spell(&self, ty: Numeric, private: &TokenStream) -> TokenStream {
        let time = &self.signature().time.ty;
        ty.tokens(private, &quote!(#time))
    }
}

fn unfollowed(error: &syn::Error) -> String {
    format!("it could not follow the body (\"{error}\")")
}

impl Emitter {
    /// Whether the body names its time anywhere.
    pub fn mentions_time(&self) -> bool {
        self.input.source.mentions_time()
    }

    /// Whether f is too long to be written out.
    pub fn is_too_long(&self) -> bool {
        let graph = &self.model.graph;
        let nodes = graph.reachable(&self.model.value.entries).into_iter();
        nodes.filter(|&id| graph.node(id).operands().next().is_some()).count() > MOST_OPERATIONS
    }

    /// The same emitter, or one that calls the function if f is too long.
    pub fn bounded(self) -> Self {
        if self.is_too_long() {
            self.input.run("written out, it would be too long to compile".to_owned())
        } else {
            self
        }
    }
}
