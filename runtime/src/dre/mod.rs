//! Differential Riccati and Lyapunov equations whose size is known only at run time:
//!
//! Eᵀ X′ E = R(t, X) = CᵀC + AᵀXE + EᵀXA − EᵀXBBᵀXE, with the gain K = BᵀXE.
//!
//! With A and E as `DMatrix`, the solution is dense. With A and E as `Sparse` (the feature `large`)
//! it is `LowRank`, X = LDLᵀ, and no n×n array is formed. Every [`Method`] serves both.
//!
//! ```
//! use anadromic::dre::Equation;
//! use anadromic::prelude::*;
//!
//! // x′ = 1 − x², whose solution from 0 is tanh t.
//! let scalar = |value| DMatrix::from_element(1, 1, value);
//! let equation = Equation::riccati(scalar(0.0), scalar(1.0), scalar(1.0));
//! let end = equation.solve(0.0, 1.0, scalar(0.0), Tolerance::new(1e-9, 0.0))?;
//! assert!((end.x[0] - 1.0_f64.tanh()).abs() < 1e-8);
//! # Ok::<(), anadromic::dre::Error>(())
//! ```

mod check;
mod dense;
mod equation;
mod error;
mod exact;
#[cfg(feature = "large")]
mod files;
mod form;
mod growth;
mod history;
#[cfg(feature = "large")]
mod lowrank;
mod matrix;
mod method;
mod plan;
mod probes;
mod projection;
mod run;
mod scheme;
mod solve;
mod stage;
mod stepper;
mod steps;
mod sum;
mod system;
mod task;
mod varying;
mod whole;

pub use equation::Equation;
pub use error::Error;
#[cfg(feature = "large")]
pub use files::{MatFile, MatrixMarket};
#[cfg(feature = "large")]
pub use lowrank::{LowRank, Sparse, convection_diffusion};
pub use method::Method;
pub use plan::{Plan, Progress, Solution};

/// A dense matrix.
type Dense = nalgebra::DMatrix<f64>;

#[cfg(all(doctest, feature = "large"))]
#[doc = include_str!("../../../docs/large-models.md")]
mod manual {}
