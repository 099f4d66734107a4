//! The IR as lowering leaves it.

use std::path::Path;

use crate::in_main;
use crate::support::{Project, run, xten};

fn lowered(source: &Path) -> String {
    run(xten().args(["build", "--no-check", "-O0", "--emit", "ir", "-o", "-"]).arg(source)).exits(0).out
}

fn lowered_main(statements: &str) -> String {
    lowered(&Project::new(&[("Main.x10", &in_main(statements))]).path("Main.x10"))
}

/// Each snapshot holds the program's own functions, by name. The library's change too often.
#[test]
fn snapshots() {
    insta::glob!("../ir", "*.x10", |path| {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let text = lowered(path);
        let mut own: Vec<&str> =
            text.split("\n\n").filter(|part| part.starts_with(&format!("fn {name}."))).collect();
        own.sort();
        let mut settings = insta::Settings::new();
        settings.set_snapshot_path("../ir");
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.bind(|| insta::assert_snapshot!(name, own.join("\n\n")));
    });
}

#[test]
fn a_program_pays_only_for_what_it_reaches() {
    let hello = lowered_main(r#"Console.OUT.println("hello");"#);
    let functions = hello.lines().filter(|line| line.starts_with("fn ")).count();
    assert!(functions <= 40, "{functions} functions:\n{hello}");
    for (hook, statements) in [
        ("hook outOfBounds", "val first = args(0);"),
        ("hook divisionByZero", "val share = 10 / args.size;"),
        ("hook multipleExceptions", "finish {}"),
        ("hook badPlace", "at (here) {}"),
        ("hook clockUse", "Clock.make().drop();"),
    ] {
        assert!(!hello.contains(hook) && lowered_main(statements).contains(hook), "{hook}");
    }
}

#[test]
fn types_that_grow_are_refused_at_the_recursion() {
    for growing in [
        "static def f[T](t:T):void { f[Rail[T]](null); f[Cell[T]](null); }",
        "static struct P[T](a:T, b:T) {} static def f[T](t:T):void { f[P[T]](P[T](t, t)); }",
        "static class P[A, B] {} static def f[T](t:T):void { f[P[T, T]](null); }",
    ] {
        let source = in_main("G.f[Long](1);") + "class G {\n" + growing + "\n}";
        let outcome = Project::new(&[("Main.x10", &source)]).xten("check --format json Main.x10").exits(1);
        assert_eq!(outcome.places(), ["Main.x10:7 instantiation-limit"], "{growing}");
    }
}

#[test]
fn only_a_native_method_that_is_reached_stops_a_build() {
    let native = "class N { static native def f():Long; }";
    let project = Project::new(&[("Main.x10", &(in_main("") + native))]);
    project.xten("run Main.x10").exits(0);
    project.write("Main.x10", in_main("N.f();") + native);
    project.xten("run Main.x10").exits(1).says("cannot compile `N.f`, which is native");
}
