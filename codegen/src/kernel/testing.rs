//! What the tests of the four attributes share.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Input;
use crate::model::{Options, Signature, Source, parse_function};

/// These options on x′ = t + x².
pub fn attribute(options: TokenStream) -> (Options, Input) {
    let function = parse_function(quote!(
        fn bessel(t: f64, x: f64) -> f64 {
            t + x * x
        }
    ))
    .unwrap();
    let source = Rc::new(Source::new(&function, Signature::read(&function, true, None).unwrap(), None));
    (Options::of_attribute(options.clone()).unwrap(), Input { source, runtime: quote!(anadromic), options })
}

/// Asserts that only the code from a changed descriptor has this `number`, in the function `name`.
#[track_caller]
pub fn assert_gains([before, after]: [TokenStream; 2], name: &str, number: &str) {
    let function = |code: TokenStream| {
        let code = code.to_string();
        code.split(" fn ").find(|function| function.starts_with(name)).expect("it is generated").to_owned()
    };
    let (before, after) = (function(before), function(after));
    assert!(!before.contains(number) && after.contains(number), "{before}\n{after}");
}
