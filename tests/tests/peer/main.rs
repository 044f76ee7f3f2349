//! `#[peer]` as a user meets it.

mod orders;
mod solve;
mod states;
