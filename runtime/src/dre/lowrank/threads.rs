//! Sharing work among threads.
//!
//! faer's own threads spin while they wait for each other, which is ruinous when other programs share
//! the cores. Here each takes a part of the result, and the caller sleeps until all are done.

use faer::{MatMut, Par};

/// Each thread should have at least this many multiplications, to pay for waking it.
const LEAST_WORK: usize = 1 << 20;

/// Calls `job` with each part of the columns and the index of its first. The whole takes about as long as
/// `work` multiplications in a matrix product.
pub fn by_columns<T: Send>(mut matrix: MatMut<T>, work: usize, job: impl Fn(usize, MatMut<T>) + Sync) {
    let worth = (work / LEAST_WORK).min(matrix.ncols());
    if worth < 2 {
        return job(0, matrix);
    }
    let width = matrix.ncols().div_ceil(worth.min(Par::degree(&faer::get_global_parallelism())));
    rayon::in_place_scope(|scope| {
        let job = &job;
        while matrix.ncols() > width {
            let first = matrix.ncols() - width;
            let part;
            (matrix, part) = matrix.split_at_col_mut(first);
            scope.spawn(move |_| job(first, part));
        }
        job(0, matrix);
    });
}
