//! The code generator behind `anadromic`: a plain library, with tokens in and tokens out.
#![allow(dead_code, unused_imports)]

mod emit;
mod expand;
mod kernel;
mod method;
mod model;
mod source;
mod symbolic;

pub use expand::{Family, expand};
#[doc(hidden)]
pub use kernel::riccati::method_macro as riccati_method;
#[doc(hidden)]
pub use kernel::stiff_schemes::expand as stiff_schemes;
pub use source::{SourceError, expand_source};
