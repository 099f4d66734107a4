//! Native code that fails or needs flags, and the flags of `x10c++`. `tests/run/native` has the forms that work.

use crate::in_main;
use crate::support::{Project, program, run};

/// `Main` with these statements, and a class `N` with these annotations and members on line 7.
fn with_native(statements: &str, annotations: &str, members: &str) -> String {
    format!("import x10.compiler.*;\n{}{annotations} class N {{ {members} }}\n", in_main(statements))
}

fn project(statements: &str, annotations: &str, members: &str) -> Project {
    Project::new(&[("Main.x10", &with_native(statements, annotations, members))])
}

const PRINT: &str = "Console.OUT.println(N.f());";

#[test]
fn the_manual_shows_the_example_that_is_tested() {
    let manual = include_str!("../../docs/native.md");
    let program = include_str!("../run/native/Norm.x10");
    assert!(manual.contains(&program[program.find("import").unwrap()..]));
    assert!(manual.contains(include_str!("../run/native/vectors.h")));
    assert!(manual.contains(include_str!("../run/native/vectors.cc")));
}

#[test]
fn only_a_build_that_reaches_native_code_starts_the_compiler() {
    let project = project(PRINT, "", r#"@Native("c++", "1") static native def f():Long;"#);
    project.write("xten.toml", "cxx = \"sh spy.sh\"");
    project.write("spy.sh", "touch started; exit 1");
    project.write("Plain.x10", with_native("", "", r#"@Native("c++", "1") static native def f():Long;"#));
    project.xten("check Main.x10").exits(0);
    project.xten("run Plain.x10").exits(0);
    assert!(!project.path("started").exists());
    project.xten("run Main.x10").exits(1).says("error[native-code]").says("`sh` ended with exit status: 1");
    assert!(project.path("started").exists());
    project.xten("run Main.x10 --cxx no-such-compiler").exits(1).says("`no-such-compiler` cannot be started");
}

#[test]
fn each_failure_names_its_form_and_place() {
    for (annotations, member, cause) in [
        ("", r#"@Native("c++", "missing(1)") static native def f():Long;"#, "missing"),
        ("", r#"@Native("c++", "x10aux::num_hosts") static native def f():Long;"#, "IBM's runtime"),
        ("", r##"@Native("c++", "#2") static native def f():Long;"##, "`#2` is not one of its parameters"),
        ("", r#"static val C = "1"; @Native("c++", C) static native def f():Long;"#, "not a string literal"),
        (r#"@NativeCPPInclude("n.h")"#, "@NativeCPPExtern static native def f():Long;", "does not link"),
        (
            r#"@NativeCPPInclude("n.h") @NativeCPPCompilationUnit("n.cc")"#,
            "@NativeCPPExtern static native def f():Long;",
            "n.cc` does not compile",
        ),
    ] {
        let project = project(PRINT, annotations, member);
        project.write("n.h", "long f();");
        project.write("n.cc", "long f() { return; ");
        project
            .xten("build Main.x10")
            .exits(1)
            .says("the native method `N.f`")
            .says("Main.x10:7")
            .says(cause);
    }
}

#[test]
fn what_fails_runs_its_x10_code_with_a_warning_and_the_rest_stays_native() {
    let members = r#"
        @Native("c++", "1") static def good():Long = 0;
        @Native("c++", "unlinked()") static def method():Long = 2;
        @Native("c++", "UNDEFINED") static val FIELD:Long = 3;
        static def block():Long { @Native("c++", "return this is not C++;") { return 4; } }"#;
    let print = r#"Console.OUT.println("" + N.good() + N.method() + N.FIELD + N.block());"#;
    let project = project(print, r#"@NativeCPPInclude("n.h")"#, members);
    project.write("n.h", "long unlinked();");
    let outcome =
        project.xten("run Main.x10").exits(0).says("the native method `N.method` runs its X10 code");
    let outcome = outcome.says("the native field `N.FIELD` runs").says("the native block in `N.block` runs");
    assert_eq!(
        (outcome.out.as_str(), outcome.err.matches("warning[native-fallback]").count()),
        ("1234\n", 3)
    );
    let without_compiler = "run Main.x10 --cxx no-such-compiler";
    assert_eq!(project.xten(without_compiler).exits(0).out, "0234\n");
    assert_eq!(project.xten(&format!("{without_compiler} --deny native-fallback")).exits(1).out, "");
}

#[test]
fn a_rail_that_cannot_reach_x10_ends_the_program() {
    for (code, message) in [
        ("#1->raw[0] = x10::lang::String::Lit(0)", "changed the strings in `names`"),
        ("#2->raw[0] = x10::lang::Rail<x10_long>::_make(1)", "made a rail and did not return it"),
    ] {
        let member = format!(
            r#"@Native("c++", "{code}") static native def f(names:Rail[String], rows:Rail[Rail[Long]]):void;"#
        );
        project(r#"N.f(["a"], new Rail[Rail[Long]](1));"#, "", &member)
            .xten("run Main.x10")
            .exits(1)
            .says(message);
    }
}

#[test]
fn a_handle_that_fails_is_its_x10_class() {
    let members =
        r##"val n:Long; def this(n:Long) { this.n = n; } @Native("c++", "#this->get()") def f():Long = n;"##;
    for (representation, other) in [
        (r#"@NativeRep("c++", "Missing*", "Missing", null)"#, ""),
        (r#"@NativeRep("c++", "Box<##n#0#>*", "Box", null)"#, ""),
        (r#"@NativeClass("c++", "a", "B")"#, ""),
        (r#"@NativeRep("c++", "FILE*", "FILE", null)"#, "class Sub extends N { def this() { super(7); } }"),
    ] {
        let made = if other.is_empty() { "N(7)" } else { "Sub()" };
        let print = format!("Console.OUT.println(new {made}.f());");
        let project = Project::new(&[("Main.x10", &(with_native(&print, representation, members) + other))]);
        assert_eq!(project.xten("run Main.x10").exits(0).says("is built from its X10 code").out, "7\n");
    }
}

#[test]
fn a_fault_in_native_code_ends_the_program_with_its_stack() {
    for (code, message) in [
        (r#"throw std::runtime_error(\"singular\");"#, "in `N.f` threw a C++ exception: singular"),
        ("x10aux::nullCheck((int*) 0);", "nullCheck was given null"),
        ("x = 2;", "changed `x`, which X10 cannot assign"),
    ] {
        let project = project(
            PRINT,
            "",
            &format!(r#"static def f():Long {{ val x = 1; @Native("c++", "{code}") {{}} return x; }}"#),
        );
        project.xten("run Main.x10").exits(1).says(message).says("Main.main(Main.x10:4)");
    }
}

#[test]
fn a_crash_in_native_code_names_its_caller_and_keeps_its_signal() {
    for (code, signal) in [("*(volatile long*)0", "SIGSEGV"), ("(abort(), 0)", "SIGABRT")] {
        let project = project(PRINT, "", &format!(r#"@Native("c++", "{code}") static native def f():Long;"#));
        let outcome = project.xten("run Main.x10").says(&format!("native code crashed with {signal}"));
        assert_eq!(outcome.says("Main.main(Main.x10:4)").status, None);
    }
}

#[test]
fn the_analyses_see_both_the_cpp_and_the_x10_code() {
    for block in [r#"@Native("c++", "x += 1;") {}"#, r#"@Native("c++", "f();") { x += 1; }"#] {
        let project = project(&format!("var x:Long = 0; finish for (1..2) async {{ {block} }}"), "", "");
        assert!(project.xten("check Main.x10").out.contains("data-race"), "{block}");
    }
    let reads = project(r#"var x:Long = 0; finish for (1..2) async { @Native("c++", "f(x);") {} }"#, "", "");
    assert!(!reads.xten("check Main.x10").exits(0).out.contains("data-race"));
}

/// A project whose method `N.f` needs a header in `include`, a library in `lib`, and a macro.
fn with_library() -> Project {
    let member = r#"@Native("c++", "answer() + OFFSET") static native def f():Long;"#;
    let project = project(PRINT, r#"@NativeCPPInclude("answer.h")"#, member);
    project.write("include/answer.h", "long answer();");
    project.write("lib/answer.cc", "long answer() { return 40; }");
    let flags = ["-shared", "-fPIC", "answer.cc", "-o", "libanswer.so"];
    run(program("c++").current_dir(project.path("lib")).args(flags)).exits(0);
    project
}

#[test]
fn libraries_come_from_flags_or_settings() {
    let project = with_library();
    project.xten("build Main.x10 --include-path include -L lib -lanswer --cxx-flag -DOFFSET=1").exits(0);
    assert_eq!(run(&mut program(project.path("Main"))).exits(0).out, "41\n");
    let settings =
        "include-path = 'include'\nlibrary-path = 'lib'\nlink = ['answer']\ncxx-flag = ['-DOFFSET=2']";
    project.write("xten.toml", settings);
    assert_eq!(run(project.command("run ../Main.x10").current_dir(project.path("lib"))).exits(0).out, "42\n");
}

#[test]
fn a_makefile_for_x10cpp_builds_a_library_and_a_program() {
    let project = with_library();
    project.write("src/a/Two.x10", "package a; public class Two { public static val TWO = 2; }");
    let library =
        "-buildx10lib . -o two -d out -cxx-prearg -I../include -cxx-prearg -DOFFSET=3 src/a/Two.x10";
    project.xten(library).exits(0);
    project.write(
        "Main.x10",
        String::from_utf8(project.read("Main.x10")).unwrap().replace("N.f())", "N.f() + a.Two.TWO)"),
    );
    project.write("flags", "-v -J-Xmx1500M -O3 -errors 5 -EXPERIMENTAL\n-post '\\# # # -L lib -lanswer'");
    project.xten("@flags -x10lib two.properties -report postcompile=1 -d bin -o bin/main Main.x10").exits(0);
    assert_eq!(run(&mut program(project.path("bin/main"))).exits(0).out, "45\n");

    project
        .write("old.properties", "XTEN_LIBRARY_VERSION=1\nXTEN_SOURCE_PATH=src\nXTEN_CXX_FLAG=-DOFFSET=3\n");
    project.xten("-c -x10lib old.properties Main.x10").exits(0);
    project.xten("-c Main.x10").exits(1);
    assert!(!project.path("a.out").exists());
    project.xten("Main.x10 -post").exits(2).says("`-post` needs a value");
}

#[test]
fn assertions_can_be_removed() {
    let project =
        Project::new(&[("Main.x10", &in_main("var n:Long = 0; assert ++n < 0; Console.OUT.println(n);"))]);
    project.xten("run Main.x10").exits(1).says("AssertionError");
    for flag in ["-noassert", "-NO_CHECKS", "--no-assertions"] {
        assert_eq!(project.xten(&format!("run Main.x10 {flag}")).exits(0).out, "0\n");
    }
}
