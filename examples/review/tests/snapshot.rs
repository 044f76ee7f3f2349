//! A change in the generated code, or in its cost, shows as a diff for `cargo insta review`.

#[test]
fn kernels() {
    let source = include_str!("../equations.rs");
    let kernels = anadromic_codegen::expand_source(source).unwrap();
    insta::assert_snapshot!(kernels);
}
