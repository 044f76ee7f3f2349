//! runge_kutta
