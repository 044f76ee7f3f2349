//! The classical schemes that Benner and Lang compare their peer methods with.

mod rosenbrock;

use num_traits::One;
pub use rosenbrock::Rosenbrock;

use super::peer::{Form, Peer, Table};
use super::polynomial::Polynomial;
use super::precise::Precise;

/// The backward differentiation formula X₊ = Σⱼ αⱼX₋ⱼ + τβF(t + τ, X₊), with j counted back from 0.
#[derive(Clone, Debug)]
pub struct Bdf {
    pub alpha: Vec<Precise>,
    pub beta: Precise,
}

impl Bdf {
    /// The highest order on offer.
    pub const HIGHEST_ORDER: usize = 4;

    /// Differentiates the polynomial through the new value and `order` old ones.
    pub fn new(order: usize) -> Self {
        let nodes: Vec<_> = (0..=order as i64).map(|back| Precise::from(1 - back)).collect();
        let slopes: Vec<_> =
            Polynomial::lagrange(&nodes).iter().map(|basis| basis.derivative().at(&nodes[0])).collect();
        let beta = Precise::one() / &slopes[0];
        Self { alpha: slopes[1..].iter().map(|slope| -slope * &beta).collect(), beta }
    }
}

/// The trapezoidal rule, which is the implicit peer method with one stage and a = g = ½.
pub fn trapezoid() -> Option<Peer> {
    let (one, half) = (vec![Precise::one()], vec![vec![Precise::ratio(1, 2)]]);
    Peer::new(Table { form: Form::Implicit, c: one.clone(), g: half, b: vec![one], a: None }, 2).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn backward_differences_have_their_textbook_weights() {
        let Bdf { alpha, beta } = Bdf::new(4);
        let scaled: Vec<f64> =
            alpha.iter().chain([&beta]).map(|x| (x * Precise::from(25)).to_f64()).collect();
        assert_eq!(scaled, [48.0, -36.0, 16.0, -3.0, 12.0]);
    }

    #[test]
    fn trapezoid_weighs_both_ends_alike() {
        assert_eq!(trapezoid().unwrap().a.at(&Precise::from(2))[0][0].to_f64(), 0.5);
    }
}
