//! Random function bodies, as the attributes read them and as rustc does. `grammar` writes them.
//!
//! A solver's model is compared as it is, not after a fall back on the function, so that no misread hides.
#![cfg(test)]

mod judge;
#[macro_use]
mod subject;
#[macro_use]
mod world;

#[allow(unused, non_snake_case, clippy::all)]
mod bodies {
    use std::cell::{Cell, RefCell};

    use anadromic::nalgebra::{Rotation2, stack};
    use anadromic::prelude::*;

    use crate::subject::*;

    include!(concat!(env!("OUT_DIR"), "/bodies.rs"));

    #[test]
    fn every_model_is_its_function() {
        let mut tally = crate::judge::Tally::default();
        for (seed, subject) in SUBJECTS {
            tally.judge(*seed, &subject());
        }
        println!("{tally:?}");
        assert_eq!(tally.findings, Vec::<String>::new());
        assert!(
            tally.read_values > SUBJECTS.len() && tally.jacobians > SUBJECTS.len() / 4,
            "too little was compared"
        );
    }
}
