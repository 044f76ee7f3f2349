//! The problem of a regulator or a tracker.

use core::ops::Deref;

/// A problem that is borrowed or owned.
pub enum Held<'a, L> {
    Borrowed(&'a L),
    Owned(L),
}

impl<L> Deref for Held<'_, L> {
    type Target = L;

    fn deref(&self) -> &L {
        match self {
            Self::Borrowed(problem) => problem,
            Self::Owned(problem) => problem,
        }
    }
}
