//! Commands and flags.

use std::process::Stdio;

use crate::support::{Project, program, run};
use crate::{RACY, in_main};

#[test]
fn describes_itself() {
    let project = Project::new(&[]);
    assert_eq!(project.xten("--version").exits(0).out, format!("xten {}\n", env!("CARGO_PKG_VERSION")));
    assert!(project.xten("manual").exits(0).out.contains(r"\-\-deny\-warnings"));
    assert!(project.xten("completions bash").exits(0).out.contains("--syntax-only"));
    assert!(project.xten("explain").exits(0).out.contains("  data-race "));
    assert!(project.xten("explain data-race").exits(0).out.contains("## Example"));
    project.xten("explain date-race").exits(2).says("did you mean `data-race`?");
    project.xten("check --format xml").exits(2).says("sarif");
}

#[test]
fn run_passes_on_arguments_and_status() {
    let source = in_main("for (arg in args) Console.OUT.println(arg); System.setExitCode(3n);");
    let outcome = Project::new(&[("Main.x10", &source)]).xten("run Main.x10 -- -O --help").exits(3);
    assert_eq!(outcome.out, "-O\n--help\n");
}

#[test]
fn chooses_the_main_class() {
    let class = |name: &str| {
        in_main(&format!("Console.OUT.print(\"{name}\");"))
            .replace("public class Main", &format!("class {name}"))
    };
    let both = class("A") + &class("B");
    let project =
        Project::new(&[("B.x10", &both), ("other/Both.x10", &both), ("other/One.x10", &class("C"))]);
    assert_eq!(project.xten("run B.x10").exits(0).out, "B");
    assert_eq!(project.xten("run B.x10 --main A").exits(0).out, "A");
    assert_eq!(project.xten("run other/One.x10").exits(0).out, "C");
    project.xten("run other/Both.x10").exits(2).says("--main");
    project.xten("run B.x10 --main D").exits(2).says("`A`, `B`");
}

#[test]
fn warnings_that_a_correct_program_can_get_fail_only_by_name() {
    let source = r#"public class Main {
        @x10.compiler.Native("c++", "1") static def one():Long = 1;
        public static def main(args:Rail[String]) { Console.OUT.println(one() + " " + (args.typeName() == "")); }
    }"#;
    let project = Project::new(&[("Main.x10", source)]);
    assert!(project.xten("check --deny-warnings").exits(0).out.contains("warning[string-identity]"));
    project.xten("check --deny string-identity").exits(1);
    let run = project.xten("run Main.x10 --deny-warnings --cxx no-such-compiler").exits(0);
    assert_eq!(run.says("warning[native-fallback]").out, "1 false\n");
}

#[test]
fn warnings_about_exceptions_that_a_run_need_not_throw_fail_only_by_name() {
    let source = crate::in_main(
        r#"val count = GlobalRef(new Cell[Long](0));
        for (p in Place.places()) at (p) count()() += 1;
        if (args.size > 0) try { async throw new Exception("usage"); } catch (Exception) {}
        Console.OUT.println(count()());"#,
    );
    let project = Project::new(&[("Main.x10", &source)]);
    for rule in ["global-ref-away-from-home", "try-around-async"] {
        for flags in ["--deny-warnings", "--deny exception"] {
            let printed = project.xten(&format!("check {flags}")).exits(0).out;
            assert!(printed.contains(&format!("warning[{rule}]")));
        }
        project.xten(&format!("check --deny {rule}")).exits(1);
    }
    assert_eq!(project.xten("run Main.x10 --deny-warnings").exits(0).out, "1\n");
}

#[test]
fn findings_stop_a_build_only_when_denied() {
    let project = Project::new(&[("Sum.x10", RACY)]);
    project.xten("build Sum.x10 --deny-warnings").exits(1).says("data-race");
    project.xten("build Sum.x10 --deny race").exits(1);
    assert!(!project.path("Sum").exists());
    assert_eq!(project.xten("build Sum.x10 --emit ir --no-check").exits(0).err, "");
    assert!(String::from_utf8(project.read("Sum.ir")).unwrap().contains("async"));
    project.xten("build Sum.x10").exits(0).says("data-race");
    assert!(project.path("Sum").exists());
}

#[test]
fn takes_the_flags_of_ibms_compiler() {
    let main = in_main(r#"@x10.compiler.Ifdef("LOUD") Console.OUT.println(util.Words.HELLO);"#);
    let words = r#"package util; public class Words { public static val HELLO = "hello"; }"#;
    let project = Project::new(&[("Main.x10", &main), ("lib/util/Words.x10", words)]);
    let flags = "-O -NO_CHECKS -STATIC_CHECKS -x10rt sockets -sourcepath elsewhere:lib -define LOUD";
    project.xten(&format!("build {flags} Main.x10 -o hello")).exits(0).says("proves no constraints");
    assert_eq!(run(&mut program(project.path("hello"))).out, "hello\n");
    project.xten(&format!("{flags} Main.x10")).exits(0);
    assert!(project.path("a.out").exists());
}

#[test]
fn the_level_may_stand_apart_from_its_flag() {
    let project = Project::new(&[("Main.x10", &in_main("Console.OUT.println(1);"))]);
    let ir = |flag: &str| project.xten(&format!("build {flag} --emit ir -o - Main.x10")).exits(0).out;
    assert_eq!(ir("-O 0"), ir("-O0"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let project = Project::new(&[("Main.x10", &in_main("missing();"))]);
    for (args, status) in [("check", 1), ("explain", 0), ("completions zsh", 0)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = project.command(args);
        command.stdin(Stdio::null()).stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(status), "{args}");
    }
}
