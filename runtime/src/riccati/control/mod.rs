//! The two Riccati equations of control, from the matrices that an engineer has.

mod coefficient;
mod expansion;
#[cfg(feature = "alloc")]
mod held;
mod kalman;
mod kernel;
mod lqr;
mod obstacle;
mod plant;
#[cfg(feature = "alloc")]
mod regulator;
#[cfg(feature = "alloc")]
mod schedule;
mod steady_state;
#[cfg(feature = "alloc")]
mod tracker;
#[cfg(feature = "alloc")]
mod tracking;

pub use coefficient::Coefficient;
pub use kalman::KalmanBucy;
pub use lqr::Lqr;
#[cfg(feature = "alloc")]
pub use regulator::Regulator;
#[cfg(feature = "alloc")]
pub use tracker::Tracker;
