//! Which loops are vectorised. `sweeps` tests that they are right.

use crate::support;

/// The methods of `vectors/Kinds.x10`, and whether each has this in its Cranelift IR.
fn methods_with(flags: &[&str], marks: &[&str]) -> Vec<(String, bool)> {
    let mut build = support::xten();
    build.args(["build", "--no-check", "--emit", "clif", "-o", "-"]).args(flags);
    let clif =
        support::run(build.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/passes/vectors/Kinds.x10")))
            .exits(0)
            .out;
    let method = |routine: &str| {
        let name = routine.strip_prefix("Kinds.")?.split(|c: char| !c.is_alphabetic()).next()?;
        let is_subject = ["any", "avx", "never"].iter().any(|prefix| name.starts_with(prefix));
        is_subject.then(|| (name.to_owned(), marks.iter().any(|mark| routine.contains(mark))))
    };
    let methods: Vec<_> = clif.split("\n; ").filter_map(method).collect();
    assert_eq!(methods.len(), 13);
    methods
}

#[test]
fn loops_take_128_bits_on_any_processor() {
    for target in ["x86_64", "aarch64"] {
        for (name, is_vectorised) in methods_with(&["--target", target], &["load.f64x2", "load.i32x4"]) {
            assert_eq!(is_vectorised, name.starts_with("any"), "{name} for {target}");
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn loops_become_leaves_with_avx2() {
    // A leaf takes one word and gives nothing. So does the check of the stack, which only `anyPoints` has.
    for (name, has_leaf) in methods_with(&[], &["= (i64) system_v"]) {
        let expected = is_x86_feature_detected!("avx2") && !name.starts_with("never");
        assert_eq!(has_leaf, expected, "{name}");
    }
}
