//! What the optimiser makes of the method `subject` of each program in this folder.

#[path = "../support/mod.rs"]
mod support;
mod sweeps;
mod vectorisation;

#[test]
fn optimised_ir() {
    insta::glob!("*.x10", |path| {
        let mut build = support::xten();
        let ir = support::run(build.args(["build", "--no-check", "--emit", "ir", "-o", "-"]).arg(path))
            .exits(0)
            .out;
        let is_subject =
            |function: &&str| function.lines().next().is_some_and(|head| head.contains(".subject("));
        let subject = ir.split("\n\n").find(is_subject).expect("the program has a `subject`");
        insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!(subject);
        });
    });
}
