//! `xten confirm`.

use crate::support::{Outcome, Project};

/// A `main` with these statements, which start on line 4.
fn project(statements: &str) -> Project {
    let source = format!(
        "import x10.util.concurrent.*;\npublic class Main {{\n    public static def main(args: Rail[String]) {{\n\
         {statements}\n    }}\n}}\n"
    );
    Project::new(&[("Main.x10", &source)])
}

fn confirm(statements: &str, words: &str) -> Outcome {
    project(statements).xten(&format!("confirm Main.x10 --format json --budget 200 {words}"))
}

/// Each finding but the notes, as `line severity rule observed`.
fn verdicts(outcome: &Outcome) -> Vec<String> {
    let verdict = |it: &serde_json::Value| {
        format!("{} {} {} {}", it["line"], it["severity"], it["rule"], it["observed"]).replace('"', "")
    };
    outcome.analysed().iter().filter(|it| it["severity"] != "note").map(verdict).collect()
}

/// The arguments decide whether the activities use one element, which no analysis can know.
const SCATTER: &str = "\
        val sums = new Rail[Long](8); val slots = new Rail[Long](2, (i:Long) => Math.sqrt(Double.parse(args(i))) as Long);
        finish for (i in 0..1)
            async sums(slots(i)) += 1;";

#[test]
fn a_warning_that_is_seen_is_an_error_with_its_stacks() {
    let seen = confirm(SCATTER, "-- 9 9").exits(1);
    assert_eq!(verdicts(&seen), ["6 error data-race true"]);
    let evidence = "seen: two activities use element 3 of a `x10.lang.Rail[x10.lang.Long]` with no order between \
                    them\\n  one at Main.x10:6\\n  the other at Main.x10:6";
    assert!(seen.out.contains(evidence), "{}", seen.out);

    let project = project(SCATTER);
    let short = project.xten("confirm Main.x10 --format short -- 9 9").says("1 finding seen, 0 not seen");
    assert!(short.out.ends_with("(seen)\n"), "{}", short.out);
    let sarif = project.xten("confirm Main.x10 --format sarif -- 9 9").exits(1).out;
    assert!(sarif.contains("\"observed\": true"), "{sarif}");
    assert!(!project.xten("check --format json").out.contains("observed"));
}

#[test]
fn a_warning_that_is_not_seen_stays_one() {
    let unseen = confirm(SCATTER, "-- 9 16").exits(0);
    assert_eq!(verdicts(&unseen), ["6 warning data-race false"]);
    assert!(unseen.out.contains("number of places, though the access was reached"), "{}", unseen.out);
    assert_eq!(verdicts(&confirm(SCATTER, "--deny-warnings -- 9 9").exits(1)), ["6 error data-race true"]);
}

#[test]
fn it_says_which_access_was_not_reached() {
    let program = "val a = new Rail[Long](2); val at0 = args.size > 0 ? args(0).length() % 2 : 0;
        finish { async if (args.size > 0) { a(0) = 0;
            a(at0) += 1; }
            if (args.size != 2) Console.OUT.println(a(1)); }";
    for (args, words) in [
        ("ab", "though both accesses were reached"),
        ("", "no run reached Main.x10:6 while"),
        ("a b", "no run reached Main.x10:7 while"),
    ] {
        let outcome = confirm(program, &format!("-- {args}"));
        assert!(outcome.out.contains(words) && !outcome.out.contains("\"observed\":true"), "{}", outcome.out);
    }
}

#[test]
fn a_deadlock_that_is_seen_has_its_schedule() {
    let outcome = confirm(
        "val a = new Lock(); val b = new Lock();
        async { a.lock(); b.lock(); b.unlock(); a.unlock(); }
        async { b.lock(); a.lock(); a.unlock(); b.unlock(); }",
        "",
    );
    let findings = outcome.exits(1).analysed();
    let [finding] = &findings[..] else { panic!("{findings:#?}") };
    assert!(finding["observed"] == true && finding["rule"] != "observed-deadlock", "{finding}");
    let notes = finding["notes"].to_string();
    assert!(
        notes.contains("waits for a lock that activity 1 holds") && notes.contains("the schedule:"),
        "{notes}"
    );
}

#[test]
fn a_fault_that_the_check_does_not_report_is_added_once() {
    let program = "var a:Long = 0; var b:Long = 0;
        finish for (1..2) async {
            a++;
            b++; }
        throw new Exception();";
    let project = project(program);
    project.xten("check --write-baseline known.json").exits(0);
    let outcome = project.xten("confirm Main.x10 --format json --baseline known.json").exits(1);
    assert_eq!(verdicts(&outcome), ["6 error data-race true", "8 error uncaught-exception true"]);
    assert!(outcome.out.contains("this access races too"), "{}", outcome.out);
}

#[test]
fn an_allowed_race_stays_allowed() {
    let program = format!("{SCATTER} // xten: allow(data-race)");
    assert_eq!(verdicts(&confirm(&program, "-- 9 9").exits(0)), [""; 0]);
    assert_eq!(verdicts(&confirm(SCATTER, "--allow race -- 9 9").exits(0)), [""; 0]);
}

#[test]
fn a_program_with_an_error_is_not_run() {
    let findings = confirm("missing();", "").exits(1).findings();
    assert!(findings[0]["category"] == "type" && findings[0]["observed"] == false, "{findings:#?}");
}
