use num_rational::BigRational;
use num_traits::One;

use super::free::Free;
use super::*;
use crate::method::precise::Precise;
use crate::method::rational::factorial;

#[test]
fn tanh_coefficients_are_those_of_the_paper() {
    let printed: Vec<_> = tanh(6).iter().map(BigRational::to_string).collect();
    assert_eq!(printed, ["1", "-1/3", "2/15", "-17/315", "62/2835", "-1382/155925"]);
}

#[test]
fn term_l_has_four_to_the_l_words() {
    let jets: Vec<_> = (0..9).map(|j| Words::single(vec![j], factorial(j.into()).recip())).collect();
    let counts: Vec<_> = series(&mut Free(9), &jets, 5).iter().map(|term| term.0.len()).collect();
    assert_eq!(counts, [1, 4, 16, 64, 256]);
}

#[test]
fn every_row_of_table_3_1_has_its_order() {
    let orders: Vec<_> = NAMED.iter().map(|row| row.descriptor().unwrap().order).collect();
    assert_eq!(orders, [2, 4, 4, 4, 6, 6, 6, 6]);
}

#[test]
fn odr6c_as_printed_is_refused() {
    let printed = table::Named { terms: table::WITH_3_34, ..NAMED[7] };
    let complaint = printed.descriptor().err().unwrap();
    assert!(complaint.contains("Ã2 the word `A0*A3`"), "{complaint}");
}

#[test]
fn wrong_missing_and_foreign_words_are_named() {
    let complaint = |second: &str, order| {
        check(&["A0".parse().unwrap(), second.parse().unwrap()], None, order)
            .err()
            .map(|found| found.to_string())
    };
    assert_eq!(complaint("A0^3 + A0*A1 - A1*A0 - 0.5*A2", 4), None);
    for (second, order, part) in [
        ("A0^3 + [A0, A1] - A2/3", 4, "`A2` has the coefficient -1/3, but order 4 needs -1/2"),
        ("A0^3 - A2/2", 4, "`A0*A1` has the coefficient 0, but order 4 needs 1"),
        ("A0^3 + [A0, A1] - A2/2 + A1", 4, "`A1` has the coefficient 1, but order 4 needs 0"),
        ("A0^3 + [A0, A1] - A2/2", 6, "`A0*A0*A0*A0*A0` has the coefficient 0, but order 6 needs 1"),
    ] {
        assert!(complaint(second, order).unwrap().contains(part), "{second}");
    }
}

#[test]
fn malformed_formulas_are_refused_quickly() {
    let deep = "(".repeat(10_000);
    for text in [
        "",
        "A",
        "A0 A1",
        "A0/A1",
        "A0/0",
        "B0",
        "A0^99",
        "(A0",
        "[A0]",
        "A99",
        "((9^9)^9)^9",
        "(A0+A1)^9",
        "Ã0",
        &deep,
    ] {
        assert!(text.parse::<Words>().is_err(), "{text}");
    }
}

#[test]
fn routes_cancel_the_error_terms_below_their_order() {
    let weights = extrapolation(8);
    for power in 0..4 {
        let sum: Precise =
            weights.iter().zip(1..).map(|(weight, n)| weight * Precise::ratio(1, n).pow(2 * power)).sum();
        assert!((sum - Precise::from(i64::from(power == 0))).is_negligible());
    }
    let moment = |power| composition(8).iter().map(|fraction| fraction.pow(power)).sum::<Precise>();
    assert!((moment(1) - Precise::one()).is_negligible());
    assert!([3, 5, 7].into_iter().all(|power| moment(power).is_negligible()));
}
