//! What xten does to a user's files, and to their names.

use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;

use xten_source::Encoding;

use crate::support::{Project, program, run};
use crate::{RACY, VOLATILE, in_main};

fn fixed() -> String {
    VOLATILE.replace("@x10.compiler.Volatile ", "")
}

fn names_in(project: &Project, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(project.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_fixed_file_keeps_its_owner_and_its_hard_links() {
    let project = Project::new(&[("owned/Flag.x10", VOLATILE), ("linked/Flag.x10", VOLATILE)]);
    std::fs::hard_link(project.path("linked/Flag.x10"), project.path("linked/link")).unwrap();
    // Only the superuser can give a file away.
    let _ = std::os::unix::fs::chown(project.path("owned/Flag.x10"), Some(1234), Some(5678));
    let owner = || project.path("owned/Flag.x10").metadata().map(|it| (it.uid(), it.gid())).unwrap();
    let before = owner();
    project.xten("check --fix").exits(0).says("2 fixes");
    assert_eq!(owner(), before);
    for name in ["owned/Flag.x10", "linked/Flag.x10", "linked/link"] {
        assert_eq!(project.read(name), fixed().as_bytes());
    }
    assert_eq!(names_in(&project, "owned"), ["Flag.x10"]);
}

#[test]
fn a_read_only_file_is_refused_and_the_others_are_fixed() {
    let project = Project::new(&[("a/Flag.x10", VOLATILE), ("b/Flag.x10", VOLATILE)]);
    std::fs::set_permissions(project.path("a/Flag.x10"), PermissionsExt::from_mode(0o444)).unwrap();
    let outcome = project.xten("check --fix --format short").exits(2);
    let findings = outcome.says("`a/Flag.x10`: the file is read-only").says("1 fix to 1 file").out;
    assert!(findings.starts_with("a/Flag.x10:3") && findings.lines().count() == 1, "{findings}");
    assert_eq!(project.read("a/Flag.x10"), VOLATILE.as_bytes());
    assert_eq!(project.read("b/Flag.x10"), fixed().as_bytes());
}

#[test]
fn a_fix_keeps_the_comments_in_what_it_replaces() {
    let old = "await /* why */ args.size /* inside */ > 0 // and when\n;";
    let project = Project::new(&[("Main.x10", &in_main(old))]);
    project.xten("check --fix --allow deadlock").exits(0);
    let new = "/* why */ // and when\n        when (args.size /* inside */ > 0) {}";
    assert_eq!(String::from_utf8(project.read("Main.x10")).unwrap(), in_main(new));
}

#[test]
fn a_patch_applies_whatever_the_encoding_and_the_line_ends() {
    let utf16 = Encoding::Utf16 { big_endian: false, marked: true };
    for encoding in [Encoding::Utf8 { marked: true }, Encoding::Windows1252, utf16] {
        for line_end in ["\n", "\r\n", "\r"] {
            let saved = |text: &str| encoding.encode(&text.replace('\n', line_end)).unwrap();
            let project = Project::new(&[]);
            project.write("my code/Flag.x10", saved(VOLATILE));
            let mut shell = program("sh");
            shell.args(["-c", r#""$0" check --diff | patch -p0 --fuzz=0"#]);
            run(shell.arg(project.command("").get_program()).current_dir(project.path(""))).exits(0);
            assert_eq!(project.read("my code/Flag.x10"), saved(&fixed()), "{encoding:?} {line_end:?}");
        }
    }
}

#[test]
fn a_baseline_of_one_folder_keeps_the_entries_of_the_others() {
    let project = Project::new(&[("a/Sum.x10", RACY), ("b/Sum.x10", RACY), ("c/Sum.x10", RACY)]);
    project.xten("check --write-baseline known.json").exits(0).says("3 findings");
    project.write("a/Sum.x10", RACY.replace("async", "async atomic"));
    project.xten("check a --write-baseline known.json").exits(0).says("kept 2");
    project.write("a/Sum.x10", RACY);
    let outcome = project.xten("check --baseline known.json --format json").exits(1);
    assert_eq!(outcome.places(), ["a/Sum.x10:5 data-race"]);
}

#[test]
fn an_interrupted_build_leaves_nothing() {
    let project = Project::new(&[("work/Main.x10", &in_main("")), ("tmp/other", "")]);
    project.write("linker", "kill -TERM $PPID\nexec sleep 1");
    let mut build = project.command("build work/Main.x10 -o work/main");
    let status = build.env("CC", "sh linker").env("TMPDIR", project.path("tmp")).status().unwrap();
    assert_eq!(status.signal(), Some(15));
    assert_eq!([names_in(&project, "work"), names_in(&project, "tmp")], [["Main.x10"], ["other"]]);
}

#[test]
fn a_line_end_in_a_setting_or_a_name_starts_no_line() {
    let project = Project::new(&[("xten.toml", r#"allow = ["x\n::warning::text"]"#), ("Sum.x10", RACY)]);
    project.xten("check --format github").exits(2).says(r"x\n::warning::text");

    let name = "t\x1b[31m\n::warning::.x10";
    let project = Project::new(&[(name, &in_main(r#"throw new Exception("m");"#))]);
    run(project.command("run").arg(name)).exits(1).says(r"at Main.main(t\u{1b}[31m\n::warning::.x10:3)");
}

/// The files in `released` were written for version 0.1.0, and must never be edited.
#[test]
fn the_stored_files_of_the_first_release_still_open() {
    let project = Project::new(&[
        ("Sum.x10", include_str!("released/Sum.x10")),
        ("xten.toml", include_str!("released/settings.toml")),
        ("baseline.json", include_str!("released/baseline-1.json")),
        ("schedules.json", include_str!("released/schedules-1.json")),
        ("lib/Helper.x10", "class Helper {}"),
        ("generated/Broken.x10", "class {"),
    ]);
    project.xten("check").exits(0).says("1 in the baseline");
    project.xten("explore Sum.x10 --replay schedules.json").exits(1).says("Replayed 1 schedule: 1 finding.");
}
