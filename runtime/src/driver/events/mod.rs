//! The crossings of zero by functions g of time and state.
//!
//! A `Sampler` gives the state and g at any time of a step. A `Scan` chooses samples so close together that no
//! crossing hides between two. A `Watch` for each g tells its crossings from noise, and a `Search` puts them in order.

mod pole;
mod sampler;
mod scan;
mod search;
mod watch;
mod window;

pub use search::{Event, Found, Search, Stop, solve_until};
