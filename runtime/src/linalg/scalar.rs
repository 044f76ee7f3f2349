//! The terms of a sum of matrices, for a processor with no vector registers.
//!
//! Each is one function for all its callers. It takes four columns at a time, so that a loop's own
//! instructions count for little even where the compiler optimises for size.

use super::size::Size;
use crate::scalar::Scalar;

/// sum += weight·term, for a sum with so many `cols`, and a term whose rows are `stride` apart.
#[inline(never)]
pub fn add_rows<T: Scalar, C: Size>(sum: &mut [T], cols: C, weight: T::Real, (term, stride): (&[T], usize)) {
    for (i, row) in sum.chunks_exact_mut(cols.value()).enumerate() {
        let ((fours, rest), (terms, others)) =
            (row.as_chunks_mut::<4>(), term[i * stride..][..cols.value()].as_chunks::<4>());
        for (sums, terms) in fours.iter_mut().zip(terms) {
            *sums = added(*sums, terms, |term| term.scaled(weight));
        }
        rest.iter_mut().zip(others).for_each(|(sum, term)| *sum += term.scaled(weight));
    }
}

/// sum += weight·left·right, with so many `terms` in each entry. The factors come with their strides.
#[inline(never)]
pub fn add_product<T: Scalar, K: Size, C: Size>(
    sum: &mut [T],
    (terms, cols): (K, C),
    weight: T::Real,
    (left, [down, across]): (&[T], [usize; 2]),
    (right, stride): (&[T], usize),
) {
    for (i, row) in sum.chunks_exact_mut(cols.value()).enumerate() {
        let (factor, (fours, rest)) = (|k| left[i * down + k * across], row.as_chunks_mut::<4>());
        for (four, sums) in fours.iter_mut().enumerate() {
            let mut dots = [T::zero(); 4];
            for k in 0..terms.value() {
                let (factor, Some(entries)) = (factor(k), right[k * stride + 4 * four..].first_chunk())
                else {
                    break;
                };
                dots = added(dots, entries, |entry| factor * entry);
            }
            *sums = added(*sums, &dots, |dot| dot.scaled(weight));
        }
        for (sum, j) in rest.iter_mut().zip(4 * fours.len()..) {
            *sum += (0..terms.value())
                .fold(T::zero(), |dot, k| dot + factor(k) * right[k * stride + j])
                .scaled(weight);
        }
    }
}

#[inline(always)]
fn added<T: Scalar>([a, b, c, d]: [T; 4], terms: &[T; 4], weigh: impl Fn(T) -> T) -> [T; 4] {
    [a + weigh(terms[0]), b + weigh(terms[1]), c + weigh(terms[2]), d + weigh(terms[3])]
}
