//! riccati
