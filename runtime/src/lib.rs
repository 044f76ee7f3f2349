//! Write a differential equation as an ordinary function; get a solver specialised to it.
//!
//! ```
//! use anadromic::prelude::*;
//!
//! #[anadromic(order = 6)]
//! fn bessel(t: f64, x: f64) -> f64 {
//!     t + x * x
//! }
//!
//! // There are seven poles on the way.
//! let end = Bessel::new().solve(0.0, 10.0, 0.0, Tolerance::new(1e-10, 1e-12))?;
//! assert!((end.x + 7.531211073135).abs() < 1e-8);
//! # Ok::<(), anadromic::Error>(())
//! ```
//!
//! [`macro@anadromic`] is for Riccati equations, and [`macro@runge_kutta`], [`macro@quadrature`] and
//! [`macro@peer`] are for any system. Each puts a [`Solver`] beside the function, which has a fixed
//! size and allocates nothing. The module [`riccati`] has the regulator and the filter of control.
//!
//! Without the default feature `std` the crate needs neither `std` nor an allocator. `alloc` adds
//! stored trajectories and sizes known only at run time, and `large` the sparse low-rank solvers.
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "alloc")]
pub mod dre;
mod driver;
mod error;
mod float;
mod linalg;
mod newton;
mod peer;
mod quadrature;
mod reading;
pub mod riccati;
pub mod runge_kutta;
mod scalar;
mod state;
mod system;

pub use anadromic_macros::{anadromic, peer, quadrature, runge_kutta};
#[cfg(feature = "alloc")]
pub use driver::Trajectory;
pub use driver::{Event, Events, OneStep, Options, Solution, Solver, Stats, Steps, Stop, Tolerance};
pub use error::{Error, ErrorKind};
pub use nalgebra;
pub use scalar::{Real, Scalar};
pub use state::{StartsFrom, State};

/// Everything that a file of equations needs.
pub mod prelude {
    pub use nalgebra::{
        self, Complex, Matrix1, Matrix1x2, Matrix1x3, Matrix1x4, Matrix1x5, Matrix1x6, Matrix2, Matrix2x1,
        Matrix2x3, Matrix2x4, Matrix2x5, Matrix2x6, Matrix3, Matrix3x1, Matrix3x2, Matrix3x4, Matrix3x5,
        Matrix3x6, Matrix4, Matrix4x1, Matrix4x2, Matrix4x3, Matrix4x5, Matrix4x6, Matrix5, Matrix5x1,
        Matrix5x2, Matrix5x3, Matrix5x4, Matrix5x6, Matrix6, Matrix6x1, Matrix6x2, Matrix6x3, Matrix6x4,
        Matrix6x5, RowSVector, RowVector1, RowVector2, RowVector3, RowVector4, RowVector5, RowVector6,
        SMatrix, SVector, Vector1, Vector2, Vector3, Vector4, Vector5, Vector6, matrix, vector,
    };
    #[cfg(feature = "alloc")]
    pub use nalgebra::{DMatrix, DVector};

    pub use anadromic_macros::{anadromic, peer, quadrature, runge_kutta};

    pub use crate::float::Float as _;
    pub use crate::riccati::Riccati;
    pub use crate::{OneStep, Options, Solution, Solver, Tolerance};
}

/// What generated code calls. It is not public API, and changes with any version.
#[doc(hidden)]
pub mod __private {
    pub use nalgebra::{Complex, Const, SMatrix};

    pub use crate::driver::tick::{
        Guard, Journey, Reach, Tick, Ticks, exceeded, invert, is_finite, on_entries, size,
    };
    pub use crate::driver::{Check, OneStep, Solver};
    pub use crate::float::Float;
    pub use crate::float::elementary::{Elementary, divide, hypot};
    #[cfg(feature = "std")]
    pub use crate::linalg::on_baseline;
    pub use crate::linalg::{Cpu, I, Mat, Square, Transposed as Transpose, Vector, Weighted, dispatch};
    pub use crate::peer::generated as peer;
    pub use crate::quadrature::generated as quadrature;
    pub use crate::reading::*;
    pub use crate::riccati::generated as riccati;
    pub use crate::runge_kutta::generated as runge_kutta;
    pub use crate::scalar::{Scalar, larger};
    pub use crate::system::{Chord, Polynomial, System, Unwritten, to_entries};

    /// The result of a part of a step. The driver adds the time to its error.
    pub type Outcome<T> = Result<T, crate::ErrorKind>;
}
