//! Sharing work among threads.
//!
//! faer's own threads wait for each other at barriers, which is ruinous when other programs share the
//! cores. Here a thread offers half of a result to the others, and takes it back if none is free.

use faer::MatMut;

/// Each thread should have at least this many multiplications, to pay for waking it and for filling its cache.
const LEAST_WORK: usize = 1 << 23;

/// Runs `solve` on one of rayon's threads, since only those can take work back.
pub fn inside_pool<T: Send>(solve: impl FnOnce() -> T + Send) -> T {
    rayon::scope(|_| solve())
}

/// Calls `job` with each part of the columns and the index of its first. The whole takes about as long as
/// `work` multiplications in a matrix product.
pub fn by_columns<T: Send>(matrix: MatMut<T>, work: usize, job: impl Fn(usize, MatMut<T>) + Sync) {
    let parts = (work / LEAST_WORK).min(matrix.ncols()).min(rayon::current_num_threads());
    split(matrix, 0, parts, &job);
}

fn split<T: Send>(matrix: MatMut<T>, first: usize, parts: usize, job: &(dyn Fn(usize, MatMut<T>) + Sync)) {
    if parts < 2 {
        return job(first, matrix);
    }
    let (half, width) = (parts / 2, matrix.ncols() * (parts / 2) / parts);
    let (left, right) = matrix.split_at_col_mut(width);
    rayon::join(|| split(left, first, half, job), || split(right, first + width, parts - half, job));
}
