//! The generated code for each kind of table.

use anadromic_codegen::expand_source;

fn expansion(options: &str) -> String {
    let function = "fn pendulum(_t: f64, y: Vector2<f64>, pull: f64) -> Vector2<f64> {
        vector![y[1], -pull * y[0].sin()]
    }";
    expand_source(&format!("#[runge_kutta({options})] {function}")).unwrap()
}

#[test]
fn default_kernel() {
    insta::assert_snapshot!(expansion(""));
}

#[test]
fn summaries() {
    let summary = |options| {
        let text = expansion(options);
        let lines = text.lines().take_while(|line| line.starts_with("///"));
        lines.map(|line| format!("{line}\n")).collect::<String>()
    };
    let options =
        [r#"method = "rk4""#, r#"method = "cooper4", normalised"#, r#"method = "lobatto", stages = 4"#];
    insta::assert_snapshot!(options.map(summary).join("\n"));
}

#[test]
fn a_jacobian_too_large_to_write_out_is_taken_by_differences() {
    let source =
        "#[runge_kutta] fn large(t: f64, x: SMatrix<f64, 17, 16>) -> SMatrix<f64, 17, 16> { -x * t }";
    let expansion = anadromic_codegen::expand_source(source).unwrap();
    assert!(expansion.contains("by differences") && expansion.lines().count() < 2000);
}
