//! Small dense matrices of [`Precise`] numbers, as lists of rows.

use num_traits::{One, Zero};

use super::precise::{Precise, floats};

pub type Rows = Vec<Vec<Precise>>;

pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> Precise) -> Rows {
    (0..rows).map(|i| (0..cols).map(|j| entry(i, j)).collect()).collect()
}

/// The nearest floats.
pub fn rounded(a: &Rows) -> Vec<Vec<f64>> {
    a.iter().map(|row| floats(row)).collect()
}

pub fn identity(size: usize) -> Rows {
    from_fn(size, size, |i, j| if i == j { Precise::one() } else { Precise::zero() })
}

pub fn dot(a: &[Precise], b: &[Precise]) -> Precise {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn transpose(a: &Rows) -> Rows {
    from_fn(a.first().map_or(0, Vec::len), a.len(), |i, j| a[j][i].clone())
}

pub fn product(a: &Rows, b: &Rows) -> Rows {
    let columns = transpose(b);
    from_fn(a.len(), columns.len(), |i, j| dot(&a[i], &columns[j]))
}

/// A·x.
pub fn apply(a: &Rows, x: &[Precise]) -> Vec<Precise> {
    a.iter().map(|row| dot(row, x)).collect()
}

/// A⁻¹, unless A is singular.
pub fn inverse(a: &Rows) -> Option<Rows> {
    let size = a.len();
    let mut rows: Rows =
        a.iter().zip(identity(size)).map(|(row, unit)| [row.clone(), unit].concat()).collect();
    for k in 0..size {
        let best = (k..size).max_by_key(|&i| rows[i][k].abs()).filter(|&i| !rows[i][k].is_negligible())?;
        rows.swap(k, best);
        let pivot_row: Vec<_> = rows[k].iter().map(|entry| entry / &rows[k][k]).collect();
        for row in &mut rows {
            *row = row
                .iter()
                .zip(&pivot_row)
                .map(|(entry, pivot_entry)| entry - &row[k] * pivot_entry)
                .collect();
        }
        rows[k] = pivot_row;
    }
    Some(rows.iter().map(|row| row[size..].to_vec()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hilbert_matrix_has_its_integer_inverse() {
        let hilbert = from_fn(3, 3, |i, j| Precise::ratio(1, (i + j + 1) as i64));
        assert_eq!(
            rounded(&inverse(&hilbert).unwrap()).concat(),
            [9.0, -36.0, 30.0, -36.0, 192.0, -180.0, 30.0, -180.0, 180.0]
        );
        assert_eq!(inverse(&from_fn(2, 2, |_, _| Precise::ratio(1, 3))), None);
    }
}
