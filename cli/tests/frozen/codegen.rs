//! The library `anadromic-codegen`.

use anadromic_codegen::{Family, Method, MethodError, SourceError, expand, expand_in_place, expand_source};

use crate::near;

const FUNCTION: &str = "fn decay(_t: f64, x: f64) -> f64 { -x }";

#[test]
fn tokens_and_files_expand() -> Result<(), Box<dyn std::error::Error>> {
    for (family, options) in [
        (Family::Anadromic, ""),
        (Family::RungeKutta, r#"method = "euler""#),
        (Family::Quadrature, r#"method = "H1""#),
        (Family::Peer, "stages = 1"),
    ] {
        let code = expand(family, options.parse()?, FUNCTION.parse()?, "::anadromic".parse()?).to_string();
        assert!(code.contains("struct Decay") && !code.contains("compile_error"));
    }
    let source = format!("const KEPT: u8 = 0; #[anadromic] {FUNCTION}");
    assert!(expand_source(&source)?.contains("struct Decay") && expand_in_place(&source)?.contains("KEPT"));
    let error: SourceError = expand_source(&format!("#[anadromic(order = 5)] {FUNCTION}")).unwrap_err();
    assert!(error.to_string().starts_with("1:21: ") && error.clone() == error);
    Ok(())
}

#[test]
fn every_named_method_keeps_its_order() -> Result<(), MethodError> {
    let families = [
        (
            "anadromic",
            &["odr2", "odr4", "odr4a", "odr4b", "odr6", "odr6a", "odr6b", "odr6c"][..],
            &[2, 4, 4, 4, 6, 6, 6, 6][..],
        ),
        (
            "runge_kutta",
            &["radau", "gauss", "lobatto", "rk4", "euler", "backward_euler"],
            &[5, 6, 4, 4, 1, 1],
        ),
        (
            "runge_kutta",
            &["midpoint", "trapezoid", "cooper2", "cooper3", "cooper4", "cooper_sdirk"],
            &[2, 2, 2, 3, 4, 3],
        ),
        ("quadrature", &["L1", "H1", "L2", "H2", "QL1", "QH1", "QL2", "QH2"], &[1, 1, 2, 2, 2, 2, 4, 4]),
        ("peer", &["peer", "rospeer", "mrospeer"], &[4, 3, 3]),
    ];
    for (attribute, names, orders) in families {
        for (name, &order) in names.iter().zip(orders) {
            let method: Method = format!(r#"#[{attribute}(method = "{name}")]"#).parse()?;
            assert_eq!(method.order(), Some(order), "{name}");
        }
    }
    let method: Method = "radau1".parse()?;
    near(method.amplification(-3.0, 0.0), 0.25, 1e-15);
    assert!(method.attribute().contains("runge_kutta") && method.properties().contains(&"L-stable".into()));
    assert!(Method::names().contains(&"rk4".into()));
    assert!("none".parse::<Method>().is_err_and(|error| error.to_string().contains("none")));
    Ok(())
}
