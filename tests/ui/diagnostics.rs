//! Every compile error points at the offending tokens, names the fix, and comes alone.

#[test]
fn mistakes_give_their_messages() {
    trybuild::TestCases::new().compile_fail("*/*.rs");
}
