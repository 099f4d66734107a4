//! What `check` says of its proof, its gaps and its assumptions.

use crate::support::{Outcome, Project};

fn check(members: &str, statements: &str, flags: &str) -> Outcome {
    let source = format!(
        "import x10.util.concurrent.*;\npublic class Main {{ {members}\n\
         public static def main(args:Rail[String]) {{\n{statements}\n}} }}\n"
    );
    Project::new(&[("Main.x10", &source)]).xten(&format!("check {flags}"))
}

const MONITOR: &str = "val m = new Monitor(); val ready = new Cell[Boolean](args.size > 0);
    async { m.lock(); ready() = true; m.release(); } m.lock(); while (!ready()) m.await(); m.unlock();";

#[test]
fn a_gap_fails_only_a_required_proof() {
    check("", MONITOR, "--deny-warnings")
        .exits(0)
        .says("Proved free of data races and clock misuse, but not of deadlocks.");
    check("", MONITOR, "--require-proof").exits(1).says("but not of deadlocks");
    check("", "finish async {}", "--require-proof")
        .exits(0)
        .says("Proved free of data races, clock misuse and deadlocks.");
}

#[test]
fn the_settings_can_require_a_proof() {
    let source = format!(
        "import x10.util.concurrent.*; class M {{ public static def main(args:Rail[String]) {{ {MONITOR} }} }}"
    );
    Project::new(&[("M.x10", &source), ("xten.toml", "require-proof = true\n")]).xten("check").exits(1);
}

#[test]
fn an_allowed_finding_is_not_proved() {
    let racy = "var x:Long = 0; finish { async x++; x++; } // xten: allow(data-race)";
    check("", racy, "").exits(0).says("but not of data races");
    check("", racy, "--require-proof").exits(1);
}

#[test]
fn a_method_with_an_error_is_named() {
    check("", "val x:Int = \"\";", "").exits(1).says("`Main.main` has an error, so it is not checked");
}

#[test]
fn assumptions_are_listed_with_their_lines() {
    let statements = "val a = new Rail[Long](args.size + 1);\nvar i:Long = 0;\nfinish while (i < a.size) { val k = i++; async a(k) = 1; }";
    insta::assert_snapshot!(check("", statements, "--assumptions").exits(0).out);
    assert_eq!(check("", "", "--assumptions").exits(0).out, "No assumption was used.\n");
    assert_eq!(check("", statements, "--assumptions --format json").says("assumption[termination]").out, "");
}

#[test]
fn a_gap_about_one_latch_says_nothing_of_another() {
    let stuck = |call: &str| {
        let statements = format!(
            "val other = new Latch(); val never = new Latch(); other.release(); {call} never.await();"
        );
        let findings =
            check("static native def poke(l:Latch):void;", &statements, "--format json").analysed();
        findings.iter().any(|it| it["rule"] == "unsatisfiable-wait" && it["severity"] == "error")
    };
    assert!(stuck("poke(other);") && stuck("if (args.size < 0) poke(never);"));
    assert!(!stuck("poke(never);"));
}

#[test]
fn a_callback_is_a_gap() {
    for method in [
        "def each(f:(Rail[Long])=>void) { val a = new Rail[Long](1); finish for (0..1) async f(a); }",
        "def step(f:(Clock)=>void) { val c = Clock.make(); f(c); c.advance(); }",
    ] {
        let project = Project::new(&[("A.x10", &format!("public class A {{ public static {method} }}"))]);
        project.xten("check --require-proof").exits(1).says("Not proved free of");
    }
}

#[test]
fn no_verdict_depends_on_a_name() {
    let findings = |name: &str| {
        let get = "static def get(n:Long):Any = n > 3 ? \"s\" as Any : new Cell[Long](1) as Any;";
        let statements = format!(
            "val lock = new Lock();
            finish for (0..1) async {{ val {name} = get(args.size); lock.lock(); val c = {name} as Cell[Long]; lock.unlock(); }}"
        );
        check(get, &statements, "--format json").analysed()
    };
    assert_eq!(findings("throwable"), findings("something"));
}

#[test]
fn traces_can_be_printed() {
    let statements = "val a = new Rail[Long](4); val done = new Latch();\nasync { for (i in 0..3) a(i) = i; done.release(); }\ndone.await();";
    let traces =
        ["races", "waits"].map(|which| check("", statements, &format!("--print-trace {which}")).exits(0).out);
    insta::assert_snapshot!(traces.join("\n"));
}
