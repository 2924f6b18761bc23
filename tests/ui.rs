//! Every compile-time diagnostic. After changing one, renew the expected text with `TRYBUILD=overwrite`.

#[test]
fn each_mistake_gives_one_error() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
