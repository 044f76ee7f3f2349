//! dre
