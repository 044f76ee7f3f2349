//! Radau IIA with four stages, of order 7. Each matrix is given by its rows.

use crate::linalg::Lanes;
use crate::scalar::{Real, Scalar};

type Table = [[f64; 4]; 4];

pub const NODES: [f64; 4] = [0.08858795951270394, 0.4094668644407347, 0.787659461760847, 1.0];
/// The matrix A of the method.
pub const MATRIX: Table = [
    [0.11299947932315618, -0.04030922072352221, 0.025802377420336392, -0.009904676507266424],
    [0.23438399574740026, 0.2068925739353589, -0.04785712804854072, 0.016047422806516273],
    [0.21668178462325033, 0.4061232638673733, 0.18903651817005634, -0.02418210489983294],
    [0.22046221117676837, 0.3881934688431719, 0.32884431998005975, 0.0625],
];
/// A⁻¹ = V·Σ·V⁻¹, where Σ multiplies two complex numbers by these two.
pub const SHIFTS: [f64; 4] = [3.212806896871534, 4.787193103128466, 4.773087433276642, 1.5674764168952082];
/// V.
pub const FROM_MODES: Table = [
    [0.06438121934219834, -0.011780899273297092, -0.04521623600114015, 0.03545032992850723],
    [-0.19500201984527876, 0.04634447901554471, 0.029553786697798814, 0.03220730760558414],
    [0.2920998206132389, 0.33684760745917325, 0.4338781205782137, 0.12606662117475273],
    [1.0, 1.0, 0.0, 0.0],
];
/// V⁻¹·A⁻¹.
pub const TO_MODES: Table = [
    [29.753223953634752, -2.4893917379050747, -7.730714054663562, 3.0699618308768586],
    [-36.676712210080204, 9.08462940753322, -4.441035358519128, 5.430038169123142],
    [-7.679392917812059, -23.724471718652897, 8.22056117116956, -1.760048235205067],
    [83.19361624169332, 31.539089948348842, 6.521653235303936, -1.1108939512512077],
];
/// The lower factor of A⁻¹, whose upper factor has ones on its diagonal.
pub const LOWER: Table = [
    [5.644107875950089, 0.0, 0.0, 0.0],
    [-5.049214638391409, 2.9418681846100307, 0.0, 0.0],
    [3.4924661586254375, -5.174747462373217, 3.161846542783472, 0.0],
    [-6.923488256445454, 8.954756717912444, -16.636084419886938, 16.0],
];
/// From the stages to the coefficients of τ to τ⁴ in the polynomial through them.
pub const POWERS: Table = [
    [17.80758523451451, -2.377913037068107, 0.8203278025535995, -0.25],
    [-83.90549960468041, 32.239269236543855, -12.08376963186344, 3.75],
    [121.31173176226277, -63.94003703151153, 33.87830526924877, -11.25],
    [-55.21381739209686, 34.078680832035786, -22.61486343993893, 8.75],
];

/// Constants in the working type. With no loop the conversions fold away, so that `f32` code holds no `f64`.
#[inline(always)]
pub fn lanes<T: Scalar>([a, b, c, d]: [f64; 4]) -> Lanes<T> {
    let of = T::Real::of;
    Lanes([T::lift(of(a)), T::lift(of(b)), T::lift(of(c)), T::lift(of(d))])
}

/// The columns of a table in the working type.
#[inline(always)]
pub fn columns<T: Scalar>([a, b, c, d]: Table) -> [Lanes<T>; 4] {
    [
        lanes([a[0], b[0], c[0], d[0]]),
        lanes([a[1], b[1], c[1], d[1]]),
        lanes([a[2], b[2], c[2], d[2]]),
        lanes([a[3], b[3], c[3], d[3]]),
    ]
}

#[cfg(test)]
mod tests {
    use nalgebra::{Matrix4, Vector4, matrix};
    use num_traits::Float;

    use super::*;

    #[test]
    fn table_is_that_of_collocation_at_radau_points() {
        let [a, from, to, lower, powers] =
            [MATRIX, FROM_MODES, TO_MODES, LOWER, POWERS].map(|rows| Matrix4::from(rows).transpose());
        let (power, [p, q, r, s]) = (|k| Vector4::from(NODES).map(|c| Float::powi(c, k)), SHIFTS);
        let gaps = (1..=4).map(|k| (a * power(k - 1) - power(k) / f64::from(k)).amax());
        let weights = (5..=7).map(|k| ((a.row(3) * power(k - 1)).x - 1.0 / f64::from(k)).abs());
        let shifts = matrix![p, 0.0, -r, 0.0; 0.0, q, 0.0, -s; r, 0.0, p, 0.0; 0.0, s, 0.0, q];
        let others = [
            (to * from - shifts).amax(),
            ((a * lower).lower_triangle() - Matrix4::identity()).amax(),
            (from * to * a - Matrix4::identity()).amax(),
            (powers * Matrix4::from_columns(&[1, 2, 3, 4].map(power)) - Matrix4::identity()).amax(),
        ];
        assert!(gaps.chain(weights).all(|gap| gap < 1e-15) && others.iter().all(|&gap| gap < 5e-14));
    }
}
