use num_complex::Complex;
use num_traits::{One, Zero};

use super::*;
use crate::method::linear;
use crate::method::precise::{decimals, floats};

fn named(form: Form, stages: usize) -> Peer {
    Peer::named(form, stages).unwrap()
}

fn table(method: &Peer) -> Table {
    let (a, b) = (method.a.at(&Precise::one()), method.b.at(&Precise::one()));
    Table { form: method.form, c: method.c.clone(), g: method.g.clone(), b, a: Some(a) }
}

fn assert_close(found: &[Precise], expected: &str) {
    for (found, expected) in found.iter().zip(decimals(expected)) {
        assert!(
            (found - &expected).to_f64().abs() < 1e-15,
            "{} is not {}",
            found.to_f64(),
            expected.to_f64()
        );
    }
}

fn assert_stage_order_at_every_ratio(method: &Peer) {
    for ratio in [Precise::ratio(1, 5), Precise::one(), Precise::ratio(7, 4)] {
        let (a, b) = (method.a.at(&ratio), method.b.at(&ratio));
        let old: Vec<_> = method.c.iter().map(|node| (node - Precise::one()) / &ratio).collect();
        for k in 0..=method.stage_order {
            for defect in check::defects(method.form, &method.c, &method.g, &b, &a, &old, k) {
                assert!(defect.values.iter().all(Precise::is_negligible), "{:?}, k = {k}", method.form);
            }
        }
    }
}

#[test]
fn named_methods_keep_their_stage_order_at_every_ratio() {
    let implicit = [(1, 1), (2, 3), (3, 4), (4, 5)];
    let rosenbrock = [(1, 1), (1, 2), (2, 3), (3, 4)];
    for (form, orders) in Form::ALL.into_iter().zip([implicit, rosenbrock, rosenbrock]) {
        for (stages, expected) in (1..).zip(orders) {
            let method = named(form, stages);
            assert_eq!((method.stage_order, method.order), expected);
            assert_stage_order_at_every_ratio(&method);
        }
        assert!(Peer::named(form, 0).is_none() && Peer::named(form, MOST_STAGES + 1).is_none());
    }
}

#[test]
fn derived_matrices_match_independent_values() {
    let a = named(Form::Implicit, 2).a.at(&Precise::one());
    assert_close(
        &a.concat(),
        "-0.0629591447076631 0.1303061543300917 -0.1370332187817362 0.2836168095648978",
    );
    let four = table(&named(Form::Rosenbrock, 4));
    assert_close(&four.b[3], "4.4465309363213852607 -15.390170461363072601 18.455198871590251367");
    assert_close(&four.a.unwrap()[2], "-1.6859343437710159309 6.4055871224746430742 -8.7630050521884129878");
}

#[test]
fn our_implicit_methods_annihilate_stiff_components_to_forty_digits() {
    for stages in [3, 4] {
        let method = named(Form::Implicit, stages);
        let stiff = linear::product(&linear::inverse(&method.g).unwrap(), &method.a.at(&Precise::one()));
        let power = (0..stages).fold(linear::identity(stages), |power, _| linear::product(&power, &stiff));
        assert!(power.concat().iter().all(Precise::is_negligible));
    }
}

#[test]
fn ratios_stop_where_stiff_components_would_grow() {
    assert_eq!(named(Form::Rosenbrock, 4).ratio_range(), (0.1, 2.0));
    assert_eq!(named(Form::Implicit, 4).ratio_range().1, 1.1);
    assert!((1.5..2.0).contains(&named(Form::Implicit, 3).ratio_range().1));
}

#[test]
fn the_printed_two_stage_table_is_refused_without_its_a() {
    let printed = Table { a: Some(vec![vec![Precise::zero(); 2]; 2]), ..table(&named(Form::Implicit, 2)) };
    let message = Peer::new(printed, 2).unwrap_err().to_string();
    assert!(message.starts_with("the table does not have order 2: c^1 = "), "{message}");
}

#[test]
fn a_table_without_old_slopes_varies_b_instead() {
    let rosenbrock = table(&named(Form::Rosenbrock, 3));
    let one_step = Table { form: Form::Implicit, a: Some(vec![vec![Precise::zero(); 3]; 3]), ..rosenbrock };
    let method = Peer::new(one_step, 3).unwrap();
    assert_eq!((method.stage_order, method.order), (2, 3));
    assert_stage_order_at_every_ratio(&method);
}

#[test]
fn a_claim_one_order_too_high_is_refused() {
    for form in Form::ALL {
        for method in (1..=MOST_STAGES).map(|stages| named(form, stages)) {
            assert!(matches!(Peer::new(table(&method), method.order + 1), Err(Fault::Order { .. })));
        }
    }
}

#[test]
fn growing_powers_of_b_are_refused() {
    // The second eigenvalue is −2, and then a second 1 in a Jordan block.
    for rows in [["-1 2", "1 0"], ["0 1", "-1 2"]] {
        let unstable = Table { b: rows.map(decimals).to_vec(), a: None, ..table(&named(Form::Implicit, 2)) };
        assert_eq!(Peer::new(unstable, 1).unwrap_err(), Fault::NotZeroStable);
    }
}

#[test]
fn malformed_tables_are_named_as_such() {
    let good = || table(&named(Form::Rosenbrock, 2));
    let with_g = |rows: [&str; 2]| Table { g: rows.map(decimals).to_vec(), ..good() };
    for (table, fault) in [
        (Table { c: Vec::new(), ..good() }, Fault::NoStages),
        (Table { c: decimals("0 0.5"), ..good() }, Fault::LastNode),
        (Table { c: decimals("1 1"), a: None, ..good() }, Fault::RepeatedNode),
        (with_g(["1", "1 1"]), Fault::NotSquare { matrix: "g", stages: 2 }),
        (with_g(["1 1", "1 1"]), Fault::NotLowerTriangular),
        (with_g(["0 0", "1 0"]), Fault::DiagonalNotPositive),
        (with_g(["1 0", "1 2"]), Fault::DiagonalNotConstant),
    ] {
        assert_eq!(Peer::new(table, 1).unwrap_err(), fault);
    }
}

#[test]
fn stability_sectors_match_independent_angles() {
    let rosenbrock = [90.0, 90.0, 90.0, 90.0];
    let angles = [[90.0, 81.7, 89.96, 89.67], rosenbrock, rosenbrock].concat();
    let all = Form::ALL.into_iter().flat_map(|form| (1..).map_while(move |stages| Peer::named(form, stages)));
    assert_eq!(all.clone().count(), angles.len());
    for (method, angle) in all.zip(angles) {
        let amplification = method.amplification();
        let stable = |degrees: f64| {
            let (sine, cosine) = degrees.to_radians().sin_cos();
            let ray = |k: i32| Complex::new(-cosine, sine) * 1.03_f64.powi(k);
            (-250..200).all(|k| amplification(ray(k)) <= 1.0 + 1e-7)
        };
        assert!(stable(angle - 0.1) && !stable(angle + 0.1), "{:?}({})", method.form, method.stages());
    }
}

#[test]
fn a_step_is_never_checked_against_itself() {
    let euler = named(Form::Implicit, 1).step_rule();
    assert_eq!((floats(&euler.origin), floats(&euler.weights[0]), euler.power), (vec![0.5], vec![0.5], 2));
    let trapezoid = Table { g: vec![decimals("0.5")], a: None, ..table(&named(Form::Implicit, 1)) };
    let rule = Peer::new(trapezoid, 2).unwrap().step_rule();
    assert_eq!((floats(&rule.origin), floats(&rule.weights[0]), rule.power), (vec![0.0], vec![1.0], 2));
}
