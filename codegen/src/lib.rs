//! The code generator behind `anadromic`.
#![allow(dead_code)]

mod kernel;
mod method;

#[doc(hidden)]
pub use kernel::stiff_schemes::expand as stiff_schemes;
