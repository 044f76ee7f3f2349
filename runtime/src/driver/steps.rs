//! A solve as an iterator.

use super::{March, Solver, Stats};
use crate::error::{Error, ErrorKind};

/// The accepted steps of a solve, as times and states. See [`Solver::steps`].
#[must_use = "no step is taken until the iterator is used"]
pub struct Steps<'a, S: Solver + ?Sized> {
    march: March<'a, S>,
    end: S::Real,
    failed: bool,
}

impl<'a, S: Solver + ?Sized> Steps<'a, S> {
    pub(super) fn new(march: March<'a, S>, end: S::Real) -> Self {
        Self { march, end, failed: false }
    }

    /// The work done so far.
    pub fn stats(&self) -> Stats {
        self.march.stats
    }
}

impl<S: Solver + ?Sized> Iterator for Steps<'_, S> {
    type Item = Result<(S::Real, S::State), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.failed && self.march.t != self.end {
            let state = self.march.step_toward(self.end).and_then(|()| {
                if self.march.t == self.end { self.march.last_state() } else { self.march.state() }
            });
            let passing_a_pole = self.march.t != self.end
                && state.as_ref().is_err_and(|error| error.kind() == ErrorKind::Pole);
            if !passing_a_pole {
                self.failed = state.is_err();
                return Some(state.map(|x| (self.march.t, x)));
            }
        }
        None
    }
}

impl<S: Solver + ?Sized> core::iter::FusedIterator for Steps<'_, S> {}
