//! Work that a check leaves out: for a spent budget, for a hidden rule, or because it was cancelled.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use xten_driver::{Config, Observer, Workspace};

use crate::support::Project;
use crate::{RACY, in_main};

/// Inlining all of it would visit the last method a million times.
fn fan_out(last: &str, afterwards: &str) -> Project {
    let level = |n: usize| {
        let calls = format!("finish async f{}(c); ", n + 1).repeat(4);
        format!("static def f{n}(c:Cell[Long]):void {{ {calls}}}\n")
    };
    let levels: String = (0..10).map(level).collect();
    let source = format!(
        "public class Main {{\n{levels}static def f10(c:Cell[Long]):void {{ {last} }}\n\
         public static def main(args:Rail[String]) {{ val c = new Cell[Long](args.size); f0(c);\n{afterwards} }} }}"
    );
    Project::new(&[("Main.x10", &source)])
}

#[test]
fn calls_that_are_left_out_are_a_gap() {
    let outcome = fan_out("c() = 1;", "").xten("check --require-proof").exits(1);
    assert!(outcome.says("but not of data races").out.contains("too many calls to check them all"));
}

#[test]
fn a_race_after_them_is_found_and_is_certain_unless_they_write() {
    let severities = |last| {
        let findings =
            fan_out(last, "finish { async c() = 1; c() = 2; }").xten("check --format json").findings();
        let races = findings.into_iter().filter(|it| it["rule"] == "data-race");
        Vec::from_iter(races.map(|it| it["severity"].clone()))
    };
    assert_eq!(severities("Console.OUT.println(c());"), ["error"]);
    assert_eq!(severities("c() = 1;"), ["warning"]);
}

#[test]
fn a_hidden_category_is_not_analysed_unless_a_proof_is_asked_for() {
    let project = Project::new(&[("Main.x10", &in_main("finish async {} // xten: allow(data-race)"))]);
    project.xten("check").exits(0).says("1 note").says("Proved free of data races, clock");
    project.xten("check --allow race").exits(0).says("no findings").says("but not of data races");
    project.xten("check --allow deadlock").exits(0).says("Proved free of data races, but not");
    project.xten("check --allow race,deadlock --require-proof").exits(0);
    let racy = Project::new(&[("Sum.x10", RACY)]);
    racy.xten("check --allow race --deny data-race").exits(1).says("1 error");
}

struct CancelsAt {
    poll: usize,
    polls: AtomicUsize,
}

impl Observer for CancelsAt {
    fn is_cancelled(&self) -> bool {
        self.polls.fetch_add(1, Ordering::Relaxed) >= self.poll
    }
}

#[test]
fn an_analysis_under_way_can_be_cancelled() {
    let race = "var x:Long = 0; finish { async x++; x++; }";
    let project = Project::new(&[("Main.x10", &in_main(&format!("{{ {race} }}").repeat(20)))]);
    let findings_if_cancelled_at = move |poll| {
        let flags = Config { format: Some(xten_driver::config::Format::Short), ..Config::default() };
        let workspace = Workspace::open(Arc::default(), &[project.path("Main.x10")], &flags).unwrap();
        let observer = CancelsAt { poll, polls: AtomicUsize::new(0) };
        let report = workspace.check(&observer).unwrap();
        assert!(!report.is_proved());
        (report.diagnostics.len(), observer.polls.into_inner())
    };
    xten_driver::start_thread_pool().ok();
    let test = move || {
        let (findings, polls) = findings_if_cancelled_at(usize::MAX);
        assert!(findings > 0 && polls > 40);
        let (findings, polled) = findings_if_cancelled_at(polls / 2);
        assert!(findings == 0 && polled < polls / 2 + 5);
    };
    xten_driver::thread_builder().spawn(test).unwrap().join().unwrap();
}
