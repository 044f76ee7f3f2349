//! Matrices in files: Matrix Market, and MATLAB's MAT-files.

mod market;
mod mat;
mod unpack;

pub use market::MatrixMarket;
pub use mat::MatFile;
