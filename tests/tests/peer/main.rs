//! `#[peer]` as a user meets it.

mod orders;
mod riccati;
mod solve;
mod states;
