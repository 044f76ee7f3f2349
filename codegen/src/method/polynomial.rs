//! Polynomials with [`Precise`] coefficients, and the nodes and weights that come from them.

use num_complex::Complex64;
use num_traits::{One, Zero};

use super::precise::{Precise, floats};

/// A real and an imaginary part.
pub type Parts = (Precise, Precise);

/// Coefficients from the constant upward.
#[derive(Clone, Debug)]
pub struct Polynomial(pub Vec<Precise>);

impl Polynomial {
    pub fn of_integers(coefficients: &[i64]) -> Self {
        Self(coefficients.iter().copied().map(Precise::from).collect())
    }

    /// The polynomial of this degree that is orthogonal on [0, 1] for the weight (1 − x)^α x^β.
    pub fn jacobi(degree: usize, alpha: usize, beta: usize) -> Self {
        let mut coefficients = vec![Precise::one()];
        for k in 0..degree {
            let above = (degree - k) * (degree + alpha + beta + 1 + k);
            let below = (k + 1) * (beta + 1 + k);
            coefficients.push(-&coefficients[k] * Precise::from(above as i64) / Precise::from(below as i64));
        }
        Self(coefficients)
    }

    /// For each of the distinct nodes, the polynomial that is 1 there and 0 at the others.
    pub fn lagrange(nodes: &[Precise]) -> Vec<Self> {
        let basis = |(i, node): (usize, &Precise)| {
            let others = nodes.iter().enumerate().filter(|&(j, _)| j != i);
            others.fold(Self(vec![Precise::one()]), |product, (_, other)| {
                let slope = Precise::one() / (node - other);
                product.times(&Self(vec![-other * &slope, slope]))
            })
        };
        nodes.iter().enumerate().map(basis).collect()
    }

    pub fn at(&self, x: &Precise) -> Precise {
        self.0.iter().rev().fold(Precise::zero(), |sum, coefficient| sum * x + coefficient)
    }

    pub fn at_complex(&self, (x, y): &Parts) -> Parts {
        let step = |(re, im): Parts, term: &Precise| (&re * x - &im * y + term, re * y + im * x);
        self.0.iter().rev().fold(Parts::default(), step)
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = vec![Precise::zero(); (self.0.len() + other.0.len()).saturating_sub(1)];
        for (i, a) in self.0.iter().enumerate() {
            for (j, b) in other.0.iter().enumerate() {
                product[i + j] = &product[i + j] + a * b;
            }
        }
        Self(product)
    }

    pub fn derivative(&self) -> Self {
        Self(self.0.iter().zip(0..).skip(1).map(|(coefficient, k)| coefficient * Precise::from(k)).collect())
    }

    /// The integral from 0 to x.
    pub fn integral(&self) -> Self {
        let terms = self.0.iter().zip(1..).map(|(coefficient, k)| coefficient / Precise::from(k));
        Self([Precise::zero()].into_iter().chain(terms).collect())
    }

    /// The points strictly between `low` and `high` where the sign changes, in increasing order.
    pub fn roots_between(&self, low: &Precise, high: &Precise) -> Vec<Precise> {
        // Floats find the roots, because a macro runs unoptimised; Newton's method adds the digits.
        let slope = self.derivative();
        let polish = |root: Precise, _| match slope.at(&root) {
            slope if slope.is_negligible() => root,
            slope => &root - self.at(&root) / slope,
        };
        let rough = float_roots(&floats(&self.0), low.to_f64(), high.to_f64());
        rough.into_iter().filter_map(Precise::from_f64).map(|root| (0..5).fold(root, polish)).collect()
    }

    /// The root that is known to be this many hundredths, rounded down.
    pub fn root_near(&self, hundredths: i64) -> Precise {
        self.roots_between(&Precise::ratio(hundredths, 100), &Precise::ratio(hundredths + 1, 100)).remove(0)
    }

    /// All roots, by the iteration of Durand and Kerner from a spiral within `radius`.
    ///
    /// A multiple root has only some of its digits.
    pub fn complex_roots(&self, radius: f64) -> Vec<Complex64> {
        let (coefficients, degree) = (floats(&self.0), self.0.len() - 1);
        let exactly = |z: Complex64| {
            let [x, y] = [z.re, z.im].map(|part| Precise::from_f64(part).unwrap_or_default());
            rounded(&self.at_complex(&(x, y)))
        };
        let mut roots: Vec<_> =
            (1..=degree).map(|k| Complex64::new(0.3, 0.7).powu(k as u32) * radius).collect();
        for sweep in 0..100 {
            for k in 0..degree {
                let root = roots[k];
                let others = roots.iter().filter(|&&other| other != root);
                let slope = others.map(|other| root - other).product::<Complex64>() * coefficients[degree];
                roots[k] -= if sweep < 98 { horner(&coefficients, root) } else { exactly(root) } / slope;
            }
        }
        roots
    }
}

pub fn rounded((re, im): &Parts) -> Complex64 {
    Complex64::new(re.to_f64(), im.to_f64())
}

/// The value of a polynomial whose coefficients are floats.
pub fn horner(coefficients: &[f64], z: Complex64) -> Complex64 {
    coefficients.iter().rev().fold(Complex64::zero(), |sum, coefficient| sum * z + coefficient)
}

/// Between two turning points a polynomial is monotone, so bisection finds every sign change.
fn float_roots(coefficients: &[f64], low: f64, high: f64) -> Vec<f64> {
    if coefficients.len() < 2 {
        return Vec::new();
    }
    let at = |x: f64| coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient);
    let slope: Vec<f64> = coefficients.iter().zip(0..).skip(1).map(|(c, k)| c * f64::from(k)).collect();
    let bounds = [vec![low], float_roots(&slope, low, high), vec![high]].concat();
    let bisect = |pair: &[f64]| {
        let (mut left, mut right) = (pair[0], pair[1]);
        for _ in 0..80 {
            let middle = f64::midpoint(left, right);
            *(if at(middle) * at(pair[0]) > 0.0 { &mut left } else { &mut right }) = middle;
        }
        left
    };
    bounds.windows(2).filter(|pair| at(pair[0]) * at(pair[1]) < 0.0).map(bisect).collect()
}

/// The nodes of the Gauss rule on [0, 1] for the weight (1 − x)^α x^β, in increasing order.
pub fn jacobi_nodes(count: usize, alpha: usize, beta: usize) -> Vec<Precise> {
    Polynomial::jacobi(count, alpha, beta).roots_between(&Precise::zero(), &Precise::one())
}

/// The nodes of the Lobatto rule on [0, 1] for the weight (1 − x)^α, which include both ends.
pub fn lobatto_nodes(count: usize, alpha: usize) -> Vec<Precise> {
    [vec![Precise::zero()], jacobi_nodes(count - 2, alpha + 1, 1), vec![Precise::one()]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gauss_rules_integrate_their_highest_power_exactly() {
        for count in 1..=12 {
            let nodes = jacobi_nodes(count, 0, 0);
            let weights =
                Polynomial::lagrange(&nodes).into_iter().map(|basis| basis.integral().at(&Precise::one()));
            let integral: Precise =
                nodes.iter().zip(weights).map(|(node, weight)| node.pow(2 * count - 1) * weight).sum();
            assert!((integral - Precise::ratio(1, 2 * count as i64)).is_negligible(), "{count} nodes");
        }
    }

    #[test]
    fn two_jacobi_nodes_are_four_minus_and_plus_root_six_over_ten() {
        let (root, ten) = (Precise::from(6).root(2).unwrap(), Precise::from(10));
        let nodes = jacobi_nodes(2, 1, 0);
        assert!((&nodes[0] * &ten - Precise::from(4) + &root).is_negligible());
        assert!((&nodes[1] * &ten - Precise::from(4) - &root).is_negligible());
    }
}
