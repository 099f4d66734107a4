//! Finding files, and telling programs apart.

use crate::in_main;
use crate::support::Project;

const COUNTER: &str =
    "package lib;\npublic class Counter {\n    var n: Long;\n    public def bump() { n++; }\n}\n";
const BUMPS_TWICE: &str = "val c = new lib.Counter(); finish { async c.bump(); c.bump(); }";

#[test]
fn programs_with_the_same_names_stay_apart() {
    let project = Project::new(&[
        ("ann/Main.x10", &in_main("Helper.mine();")),
        ("ann/Helper.x10", "class Helper { static def mine() {} }"),
        ("bob/Main.x10", &in_main("Helper.his();")),
        ("bob/Helper.x10", "class Helper { static def his() {} }"),
        ("cat/Main.x10", &in_main("Helper.mine();")),
        (
            "dan/First.x10",
            &(in_main("new Part().a();") + "class Part { def a() {} }").replace("public class", "class"),
        ),
        (
            "dan/Second.x10",
            &(in_main("new Part().b();") + "class Part { def b() {} }").replace("public class", "class"),
        ),
    ]);
    assert_eq!(project.xten("check --format json").exits(1).places(), ["cat/Main.x10:3 unknown-name"]);
    project.xten("check ann/Main.x10 ann/Helper.x10 bob/Main.x10 bob/Helper.x10").exits(0).says("4 files");
}

#[test]
fn a_finding_in_a_shared_file_is_reported_once() {
    let user = |name| in_main(BUMPS_TWICE).replace("Main", name);
    let project = Project::new(&[("lib/Counter.x10", COUNTER), ("A.x10", &user("A")), ("B.x10", &user("B"))]);
    assert_eq!(project.xten("check --format json").places(), ["lib/Counter.x10:4 data-race"]);
}

#[test]
fn classes_are_found_by_package_root_and_only_when_needed() {
    let project = Project::new(&[
        ("src/app/Main.x10", &format!("package app;\n{}", in_main("new lib.Counter(); new Beside();"))),
        ("src/app/Beside.x10", "package app; class Beside {}"),
        ("src/app/Unused.x10", "not X10"),
        ("src/lib/Counter.x10", COUNTER),
    ]);
    project.xten("check src/app/Main.x10").exits(0).says("3 files");
    crate::support::run(project.command("check Main.x10").current_dir(project.path("src/app"))).exits(0);
}

#[test]
fn a_file_that_no_main_uses_is_checked_as_a_library() {
    let library = "public class Pair {\n var n: Long;\n public def both() { finish { async n++; n++; } }\n}";
    let project = Project::new(&[("Main.x10", &in_main("")), ("Pair.x10", library)]);
    assert_eq!(project.xten("check --format json").places(), ["Pair.x10:3 data-race"]);
}

#[test]
fn honours_gitignore_and_survives_links() {
    let project = Project::new(&[
        (".gitignore", "build/\n"),
        ("build/Made.x10", "class {"),
        ("a/Main.x10", &in_main("")),
    ]);
    for (target, link) in
        [("..", "a/up"), (".", "a/same"), ("a", "again"), ("nowhere", "Gone.x10"), ("Self.x10", "Self.x10")]
    {
        std::os::unix::fs::symlink(target, project.path(link)).unwrap();
    }
    project.xten("check").exits(0).says("Checked 1 file");
    project.xten("check build/Made.x10").exits(1);
}
