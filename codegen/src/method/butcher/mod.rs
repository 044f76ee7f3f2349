//! butcher
