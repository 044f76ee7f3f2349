use num_complex::Complex;

use super::*;
use crate::method::precise::floats;

fn general(q: usize, s: usize, n: usize, nodes: Nodes) -> Family {
    Family { q, n, nodes, ..Family::one_step(Approximation::Lawson, s, 0) }
}

fn points(rule: &Rule) -> Vec<(f64, f64)> {
    rule.0.iter().map(|(node, weight)| (node.to_f64(), weight.to_f64())).collect()
}

/// P(c, z)/Q(z) from its partial fractions and its value 1 at z = 0.
fn exponential(pade: &Pade, c: f64, z: f64) -> f64 {
    let term = |pole: &Pole| {
        let residue =
            pole.residue.iter().rev().fold(Complex::new(0.0, 0.0), |sum, term| sum * (c - 0.5) + term);
        (residue * z / (pole.root * (z - pole.root))).re
    };
    1.0 + pade.poles(true).iter().map(term).sum::<f64>()
}

#[test]
fn named_methods_have_the_papers_orders_and_rules() {
    let methods = Family::NAMED.map(|(_, family)| Quadrature::new(family).unwrap());
    assert_eq!(methods.iter().map(|method| method.order).collect::<Vec<_>>(), [1, 1, 2, 2, 2, 2, 4, 4]);
    assert_eq!(points(&methods[4].rule), [(0.0, 0.5), (1.0, 0.5)]);
    assert_eq!(points(&methods[7].rule), [(0.0, 1.0 / 6.0), (0.5, 1.0 / 3.0)]);
    for method in methods {
        let (above, below) = method.stability_function().unwrap();
        assert_eq!(floats(&above.0), [1.0, 0.5, 1.0 / 12.0]);
        assert_eq!(floats(&below.0), [1.0, -0.5, 1.0 / 12.0]);
    }
}

#[test]
fn three_gauss_jacobi_nodes_match_independent_values() {
    let method = Quadrature::new(general(1, 2, 2, Nodes::Gauss)).unwrap();
    let expected = [
        (0.088587959512704, 0.200931913738960),
        (0.409466864440735, 0.229241106359586),
        (0.787659461760847, 0.069826979901454),
    ];
    assert_eq!((method.order, method.degree, method.rule.0.len()), (6, Some(4), 3));
    for (found, expected) in points(&method.rule).into_iter().zip(expected) {
        assert!((found.0 - expected.0).abs() + (found.1 - expected.1).abs() < 2e-15);
    }
}

#[test]
fn every_rule_reaches_the_order_of_theorem_2_with_the_papers_count_of_nodes() {
    for (m, n) in (1..=MOST_DEGREE).flat_map(|m| (1..=3).map(move |n| (m, n))) {
        let method = |nodes| Quadrature::new(general(m - 1, 1, n, nodes)).unwrap();
        assert!(Nodes::NAMED.iter().all(|&(_, nodes)| method(nodes).order == n + m));
        assert_eq!(method(Nodes::Gauss).rule.0.len(), m / 2 + 1);
        assert_eq!(method(Nodes::Lobatto).rule.0.len(), m / 2 + 2);
    }
}

#[test]
fn too_few_nodes_lower_the_order_and_too_low_a_degree_is_refused() {
    let family = general(1, 2, 2, Nodes::Gauss);
    assert_eq!(Quadrature::new(Family { count: Some(2), ..family }).unwrap().order, 5);
    let low = Family { exponential: Exponential::Pade(Some(2)), ..family };
    assert_eq!(Quadrature::new(low).unwrap_err(), Fault::PadeOrder { order: 6, least: 4 });
}

#[test]
fn partial_fractions_give_the_papers_half_step() {
    for z in [-30.0, -1.0, 0.7] {
        let expected = (1.0 - z * z / 24.0) / (1.0 - z / 2.0 + z * z / 12.0);
        assert!((exponential(&Pade::new(2, 2), 0.5, z) - expected).abs() < 1e-15);
    }
}

#[test]
fn partial_fractions_of_every_degree_sum_to_the_approximation() {
    for (above, below) in (1..=MOST_DEGREE).flat_map(|degree| [(degree, degree), (degree, degree + 1)]) {
        let (pade, z) = (Pade::new(above, below), Precise::from(-3));
        let expected = (pade.numerator.at(&z) / pade.denominator.at(&z)).to_f64();
        assert_eq!(pade.poles(false).len(), below);
        assert!((exponential(&pade, 1.0, -3.0) - expected).abs() < 1e-10, "({above}, {below})");
    }
}
