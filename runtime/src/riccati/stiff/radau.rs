//! Radau IIA of order 5 on the entries of a chart (Hairer and Wanner, *Solving ordinary differential
//! equations II*, section IV.8). Its stage equations are Sylvester equations, and so take O(n³).

use nalgebra::Complex;
use num_traits::{Float, One};

use super::slope::{Factors, Jacobian, Slope};
use crate::driver::{Interval, Stats, Tolerances};
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Involution, Lu, Size, Square};
use crate::riccati::space::{Block, BlockMatrix, Space};
use crate::riccati::subspace::{Allowance, Coordinates, Source, Subspace};
use crate::scalar::{Real, Scalar, larger, largest, smaller};

/// The nodes, (4 ∓ √6)/10 and 1, and the matrix of the table.
const NODES: [f64; 3] = [0.1550510257216822, 0.6449489742783178, 1.0];
const TABLE: [[f64; 3]; 3] = [
    [0.1968154772236604, -0.06553542585019839, 0.02377097434822015],
    [0.3944243147390873, 0.2920734116652285, -0.04154875212599793],
    [0.37640306270046725, 0.5124858261884216, 0.1111111111111111],
];
/// The matrix is V·Λ·V⁻¹, where Λ has the real eigenvalue γ, and then multiplies by α + iβ.
const GAMMA: f64 = 0.27488882959567734;
const ALPHA_BETA: [f64; 2] = [0.16255558520216132, 0.1849493244071408];
const V: [[f64; 3]; 3] = [
    [0.09443876248897524, -0.1412552950209542, 0.030029194105147424],
    [0.2502131229653333, 0.20412935229379994, -0.3829421127572619],
    [1.0, 1.0, 0.0],
];
const V_INVERSE: [[f64; 3]; 3] = [
    [4.178718591551905, 0.32768282076106237, 0.5233764454994495],
    [-4.178718591551905, -0.32768282076106237, 0.47662355450055044],
    [0.5028726349457868, -2.571926949855605, 0.5960392048282249],
];
/// From the stages to the coefficients of τ, τ² and τ³ in the polynomial through them.
const POWERS: [[f64; 3]; 3] = [
    [10.048809399827416, -1.382142733160749, 0.3333333333333333],
    [-25.62959144707664, 10.296258113743306, -2.6666666666666665],
    [15.580782047249224, -8.914115380582556, 3.3333333333333335],
];

/// The power of the step that the error estimate grows with.
pub const ERROR_POWER: u32 = 4;
/// The estimate may be this many tolerances. The error is a third of it in a fast mode, and far less in a slow one.
const LARGEST_ESTIMATE: f64 = 2.0;
/// The most corrections of the stages in one step.
const MOST_CORRECTIONS: usize = 12;
/// The share of the tolerance that the last correction may take.
const NEWTON_SHARE: f64 = 0.3;
/// A rate of contraction above this calls for a shorter step.
const SLOW_RATE: f64 = 0.5;
/// The largest h·Re λ of a mode. A longer step would damp what should grow, and could stay on an unstable branch.
const LARGEST_GROWTH: f64 = 0.5;

/// What a step leaves to the next.
pub struct Radau<S: Space> {
    /// Z′ and the Jacobian at the present state.
    slope: Block<S>,
    factors: Factors<S>,
    /// The length of the last step, and the polynomial through its stages.
    past: Option<(S::Real, [Block<S>; 3])>,
    /// Whether the last attempt was too inaccurate, or there was none.
    retrying: bool,
}

impl<S: Space> Radau<S> {
    /// The method at `subspace`, where the coefficients are `a`.
    pub fn new(subspace: &Subspace<S>, a: &BlockMatrix<S>, stats: &mut Stats) -> Result<Self, ErrorKind> {
        let (equation, z) = (Slope::<S>::new(a, &subspace.chart), &subspace.chart.entries);
        stats.jacobians += 1;
        stats.factorisations += 1;
        Ok(Self {
            slope: equation.at(z),
            factors: equation.jacobian(z).factors()?,
            past: None,
            retrying: true,
        })
    }

    /// The error of a step in units of the tolerance. The step is taken if that is at most 1.
    ///
    /// `a` has the coefficients at the nodes.
    pub fn attempt(
        &mut self,
        subspace: &mut Subspace<S>,
        (h, a): (S::Real, &[BlockMatrix<S>; 3]),
        tolerances: &Tolerances<'_, S::Real>,
        stats: &mut Stats,
    ) -> Result<S::Real, ErrorKind> {
        let equation = |node: usize| Slope::<S>::new(&a[node], &subspace.chart);
        let equations = [equation(0), equation(1), equation(2)];
        let (stages, allowance) = self.stages(subspace, h, &equations, tolerances)?;
        let (polynomial, gamma) = (mix::<S>(table(POWERS), &stages), S::Real::of(GAMMA));

        // The polynomial satisfies the equation at every node, but not at the start.
        let estimate =
            self.factors.solve(gamma * h, &self.slope.scaled(gamma * h).plus(-gamma, &polynomial[0]));
        let mut error = allowance.ratio(&estimate) / S::Real::of(LARGEST_ESTIMATE);
        // A fast mode's estimate also holds the last step's error, which this step damps and no shorter one would.
        if self.retrying
            && error > S::Real::one()
            && allowance.ratio(&self.factors.solve(gamma * h, &estimate)) <= S::Real::of(0.3)
        {
            error = if error <= S::Real::of(3.0) { S::Real::one() } else { error };
        }
        self.retrying = !error.le(&S::Real::one());
        if self.retrying {
            return Ok(error);
        }

        let end = subspace.chart.entries.plus(S::Real::one(), &stages[2]);
        let jacobian = equations[2].jacobian(&end);
        stats.jacobians += 1;
        stats.factorisations += 1;
        let factors = jacobian.factors()?;
        let (left, right) = factors.eigenvalues();
        let growth = [left.items(), right.items()]
            .map(|side| side.iter().map(|rate| rate.re * h).fold(S::Real::neg_infinity(), larger));
        if growth[0] + growth[1] > S::Real::of(LARGEST_GROWTH) {
            return Err(ErrorKind::StepTooSmall);
        }
        if const { !S::Scalar::EXTENDED } {
            carry_bound(subspace, (h, &a[2]), &jacobian, (growth[0] - growth[1]) * S::Real::of(0.5))?;
            // The estimate is of order 3, and the step of order 5, or less where a fast mode feeds a slow one.
            let relative = subspace.norm(|i, j| estimate[(i, j)].size())
                / (subspace.size() + S::Real::min_positive_value());
            let share = smaller(S::Real::one(), S::Real::of(0.1) + S::Real::of(10.0) * relative.sqrt());
            subspace.bound.add(&estimate.sizes().scaled(share), Source::Truncation);
        }
        subspace.chart.entries = end;
        subspace.symmetrise();
        (self.slope, self.factors, self.past) =
            (equations[2].at(&subspace.chart.entries), factors, Some((h, polynomial)));
        Ok(error)
    }

    /// The increments of the stages, by the modified Newton method, and the error that is allowed at the end.
    ///
    /// A correction is also small when the Jacobian is wrong, so the residual must have fallen too (Alexander,
    /// "The modified Newton method in the solution of stiff ordinary differential equations").
    #[inline]
    fn stages(
        &self,
        subspace: &Subspace<S>,
        h: S::Real,
        equations: &[Slope<S>; 3],
        tolerances: &Tolerances<'_, S::Real>,
    ) -> Result<([Block<S>; 3], Allowance<S>), ErrorKind> {
        let (z, one) = (&subspace.chart.entries, S::Real::one());
        let (mut stages, tau) =
            (self.guess(h), Complex::new(S::Real::of(ALPHA_BETA[0]), S::Real::of(ALPHA_BETA[1])) * h);
        let (mut allowance, mut previous) = (None, [[S::Real::infinity(); 2]; 2]);
        for count in 0..MOST_CORRECTIONS {
            let slope = |i: usize| equations[i].at(&z.plus(one, &stages[i])).scaled(h);
            let slopes = [slope(0), slope(1), slope(2)];
            let mut residuals = mix::<S>(table(TABLE), &slopes);
            residuals.iter_mut().zip(&stages).for_each(|(residual, stage)| residual.add_scaled(-one, stage));
            let [real, first, second] = &mix::<S>(table(V_INVERSE), &residuals);
            let [first, second] = self.factors.solve_pair(tau, [first, second]);
            let corrections =
                mix::<S>(table(V), &[self.factors.solve(S::Real::of(GAMMA) * h, real), first, second]);
            stages
                .iter_mut()
                .zip(&corrections)
                .for_each(|(stage, correction)| stage.add_scaled(one, correction));

            let unit = allowance.get_or_insert_with(|| {
                subspace.allowance(
                    &Coordinates::<S> { entries: z.plus(one, &stages[2]), ..subspace.chart.clone() },
                    tolerances,
                )
            });
            let size = |[a, b, c]: &[Block<S>; 3]| unit.ratio(a) + unit.ratio(b) + unit.ratio(c);
            let sizes = [size(&residuals), size(&corrections)];
            let ([residual, correction], [last, before], slow) = (sizes, previous, S::Real::of(SLOW_RATE));
            let falls = count > 0 && residual <= slow * last[0] && correction <= slow * last[1];
            // Where the residual is all rounding, the corrections do not fall either.
            let is_rounding = || {
                correction + last[1] <= one && residual <= unit.ratio(&rounding(subspace, h, &self.factors))
            };
            if !correction.is_finite() {
                return Err(ErrorKind::NonFinite);
            } else if correction <= S::Real::of(NEWTON_SHARE)
                && (residual <= S::Real::of(NEWTON_SHARE) || falls || is_rounding())
            {
                return Ok((stages, allowance.take().ok_or(ErrorKind::NoConvergence)?));
            // An error may go from the fast modes to the slow ones and back, and shrink only on one of the ways.
            } else if correction > larger(one, slow * slow * before[1]) {
                break;
            }
            previous = [sizes, last];
        }
        Err(ErrorKind::NoConvergence)
    }

    /// The stages by the polynomial of the last step.
    #[inline]
    fn guess(&self, h: S::Real) -> [Block<S>; 3] {
        let stage = |node: S::Real| {
            let mut stage = self.slope.zeroed();
            if let Some((length, polynomial)) = &self.past {
                let (at, mut power) = (S::Real::one() + node * h / *length, S::Real::one());
                for coefficient in polynomial {
                    power *= at;
                    stage.add_scaled(power - S::Real::one(), coefficient);
                }
            }
            stage
        };
        let [first, second, third] = row(NODES);
        [stage(first), stage(second), stage(third)]
    }

    /// The coefficients at the nodes of `step`.
    #[inline]
    pub fn sample(
        step: Interval<S::Real>,
        matrix: impl Fn(S::Real) -> Result<BlockMatrix<S>, ErrorKind>,
    ) -> Result<[BlockMatrix<S>; 3], ErrorKind> {
        let at = |node| matrix(step.time(node));
        let [first, second, third] = row(NODES);
        Ok([at(first)?, at(second)?, at(third)?])
    }
}

/// A generous bound on the residual that rounding alone causes in a step of `h`.
#[cold]
fn rounding<S: Space>(subspace: &Subspace<S>, h: S::Real, factors: &Factors<S>) -> Block<S> {
    let (left, right) = factors.eigenvalues();
    let fastest = larger(largest(left.items()), largest(right.items()));
    let share = S::Real::of(1e3) * S::Real::epsilon() * (S::Real::one() + fastest * h.abs());
    subspace.neighbours(&subspace.chart).map(|size| S::Scalar::lift(share * size))
}

/// Constants in the working type. With no loop the conversions fold away, so that `f32` code holds no `f64`.
#[inline(always)]
fn row<R: Real>([a, b, c]: [f64; 3]) -> [R; 3] {
    [R::of(a), R::of(b), R::of(c)]
}

#[inline(always)]
fn table<R: Real>([a, b, c]: [[f64; 3]; 3]) -> [[R; 3]; 3] {
    [row(a), row(b), row(c)]
}

/// The combinations of three matrices that the rows of `weights` give.
#[cfg_attr(not(debug_assertions), inline(always))]
fn mix<S: Space>(weights: [[S::Real; 3]; 3], terms: &[Block<S>; 3]) -> [Block<S>; 3] {
    let mut sums = terms.clone();
    for (sum, [a, b, c]) in sums.iter_mut().zip(weights) {
        for (k, sum) in sum.entries_mut().iter_mut().enumerate() {
            *sum = terms[0].entries()[k].scaled(a)
                + terms[1].entries()[k].scaled(b)
                + terms[2].entries()[k].scaled(c);
        }
    }
    sums
}

/// Takes the bound through a step, and adds the rounding of the slope, as far as the step does not damp it.
///
/// `shift` goes from one side of the Jacobian to the other, so that neither grows faster than both together.
fn carry_bound<S: Space>(
    subspace: &mut Subspace<S>,
    (h, a): (S::Real, &BlockMatrix<S>),
    jacobian: &Jacobian<S>,
    shift: S::Real,
) -> Result<(), ErrorKind> {
    let left = exponential(&jacobian.left, h, -shift)?;
    let is_symmetric =
        subspace.involution == Some(Involution::Transpose) && subspace.is_standard(&subspace.chart);
    let right = if is_symmetric {
        left.block(0, 0, jacobian.right.rows(), jacobian.right.cols())
    } else {
        exponential(&jacobian.right, h, shift)?
    };
    let Subspace { chart, bound, .. } = subspace;
    bound.multiply_rows(&left);
    bound.multiply_cols(&right);
    let damped = left.sizes().times(&chart.terms_of_residual(a)).times(&right.sizes().transposed());
    bound.add(&chart.entries.sizes().plus(h.abs(), &damped).scaled(S::Scalar::rounding()), Source::Rounding);
    Ok(())
}

/// exp(z) ≈ (I − z/2)⁻² for z = h·`rates` + `shift`, which damps a fast mode as the equation does.
fn exponential<T: Scalar, D: Size>(
    rates: &Square<T, D>,
    h: T::Real,
    shift: T::Real,
) -> Result<Square<T, D>, ErrorKind> {
    let mut half = rates.scaled(-h * T::Real::of(0.5));
    half.add_to_diagonal(T::lift(T::Real::one() - shift * T::Real::of(0.5)));
    let root = Lu::new(half)?.solve(Square::identity(rates.rows()));
    Ok(root.times(&root))
}

#[cfg(test)]
mod tests {
    use nalgebra::{Matrix3, Vector3, matrix};

    use super::*;

    #[test]
    fn table_is_that_of_collocation_at_radau_points() {
        let [table, v, inverse, powers] =
            [TABLE, V, V_INVERSE, POWERS].map(|rows| Matrix3::from(rows).transpose());
        let (power, [alpha, beta]) = (|k| Vector3::from(NODES).map(|c| Float::powi(c, k)), ALPHA_BETA);
        let gaps = (1..=3).map(|k| (table * power(k - 1) - power(k) / f64::from(k)).amax());
        let weights = (4..=5).map(|k| ((table.row(2) * power(k - 1)).x - 1.0 / f64::from(k)).abs());
        let others = [
            (v * matrix![GAMMA, 0.0, 0.0; 0.0, alpha, -beta; 0.0, beta, alpha] * inverse - table).amax(),
            (v * inverse - Matrix3::identity()).amax(),
            (powers * Matrix3::from_columns(&[1, 2, 3].map(power)) - Matrix3::identity()).amax(),
            (powers.row_sum().transpose() - Vector3::z()).amax(),
        ];
        assert!(gaps.chain(weights).chain(others).all(|gap| gap < 1e-14));
    }
}
