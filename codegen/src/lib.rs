//! The code generator behind `anadromic`: a plain library, with tokens in and tokens out.

mod catalogue;
mod emit;
mod expand;
#[cfg(feature = "source")]
mod interpret;
mod kernel;
mod method;
mod model;
mod package;
#[cfg(test)]
mod robustness;
#[cfg(feature = "source")]
mod source;
mod step;
mod symbolic;

pub use catalogue::{Method, MethodError};
#[doc(hidden)]
pub use expand::expand_in_file;
pub use expand::{Family, expand};
#[cfg(feature = "source")]
#[doc(hidden)]
pub use interpret::Program;
#[doc(hidden)]
pub use kernel::riccati::method_macro as riccati_method;
#[doc(hidden)]
pub use kernel::stiff_schemes::expand as stiff_schemes;
#[cfg(feature = "source")]
pub use source::{SourceError, expand_in_place, expand_source};
