//! Too little memory, too many exceptions, and too old a processor.

use crate::support::{Outcome, Project, program, run};
use crate::{RACY, in_main};

fn limited(project: &Project, flag: &str, mebibytes: u32, args: &str) -> Outcome {
    let mut shell = program("sh");
    shell.args(["-c", &format!(r#"ulimit {flag} {}; exec "$0" {args}"#, mebibytes << 10)]);
    // As on a machine with many processors.
    shell.env("RAYON_NUM_THREADS", "64").env("X10_NTHREADS", "8");
    run(shell.arg(project.command("").get_program()).current_dir(project.path("")))
}

#[test]
fn every_command_works_in_a_gibibyte() {
    let project = Project::new(&[("Sum.x10", RACY), ("Main.x10", &in_main("Console.OUT.println(1);"))]);
    for flag in ["-v", "-d"] {
        let xten = |args| limited(&project, flag, 1024, args);
        assert_eq!(xten("check --format json").exits(1).places(), ["Sum.x10:5 data-race"]);
        assert_eq!(xten("explore Sum.x10 --format json").exits(1).places(), ["Sum.x10:5 data-race"]);
        assert_eq!(xten("run Main.x10").exits(0).out, "1\n");
        xten("build Main.x10").exits(0);
        xten("run --no-check --sanitize race Sum.x10").exits(66);
    }
}

#[test]
fn a_source_that_needs_too_much_is_refused() {
    let long = in_main(&format!("var x: Long = 0; {}", "x++;".repeat(1_000_000)));
    let deep = in_main(&format!("val x = args.size{};", " + 1".repeat(24_000)));
    let project = Project::new(&[("long/Main.x10", &long), ("deep/Main.x10", &deep)]);
    limited(&project, "-d", 100, "check long").exits(2).says("out of memory").says("ulimit");
    limited(&project, "-d", 100, "check deep").exits(2).says("out of memory").says("ulimit");
}

#[test]
fn a_search_that_cannot_run_the_program_fails() {
    let project = Project::new(&[("Main.x10", &in_main("Console.OUT.println(new Rail[Long](1000000)(0));"))]);
    run(project.command("explore Main.x10").env("XTEN_HEAP", "2M"))
        .exits(2)
        .says("a run broke off: out of memory");
}

#[test]
fn like_exceptions_are_folded() {
    let main = r#"val a = new Rail[Long](10);
        finish for (i in 10..30009) async a(i) = 1;"#;
    let other = r#"for (1..3) async throw new Exception("other");"#;
    let project = Project::new(&[("Main.x10", &in_main(&format!("{other}\n{main}")))]);
    let report = project.xten("run --no-check Main.x10").exits(1);
    let report =
        report.says("and 29992 more of that class and stack").says("and 2 more of the same exception");
    assert_eq!(report.err.matches("ArrayIndexOutOfBoundsException").count(), 8);
}

#[test]
fn a_fragmented_heap_is_named_as_the_cause() {
    let main = "val kept = new x10.util.ArrayList[Any]();
        for (size in 1..60) for (i in 1..(400000 / size)) {
            val rail = new Rail[Long](size);
            if (i % (4000 / size + 1) == 0) kept.add(rail);
        }";
    let project = Project::new(&[("Main.x10", &in_main(main))]);
    run(project.command("run --no-check Main.x10").env("XTEN_HEAP", "16M"))
        .exits(1)
        .says("the heap is fragmented");
}

#[test]
#[cfg(target_arch = "x86_64")]
#[ignore = "needs QEMU"]
fn an_executable_refuses_a_processor_that_lacks_its_instructions() {
    let project = Project::new(&[("Main.x10", &in_main("Console.OUT.println(args.size * 1.5);"))]);
    let on = |processor| run(program("qemu-x86_64").args(["-cpu", processor]).arg(project.path("Main")));
    project.xten("build Main.x10").exits(0);
    assert_eq!(on("core2duo").exits(2).says("sse4.2").says("--target x86_64").out, "");
    project.xten("build Main.x10 --target x86_64").exits(0);
    assert_eq!(on("Nehalem").exits(0).out, "0.0\n");
}
