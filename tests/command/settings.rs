//! `xten.toml`, allowing and denying, and the baseline.

use crate::support::{Project, run};
use crate::{RACY, VOLATILE, in_main};

#[test]
fn settings_are_found_upwards_and_flags_outrank_them() {
    let settings =
        "\u{FEFF}# Ours.\r\nallow = [\"data-race\"]\r\ndeny = \"memory-model\"\r\nformat = \"json\"\r\n";
    let project = Project::new(&[("xten.toml", settings), ("a/b/Sum.x10", RACY), ("a/b/Flag.x10", VOLATILE)]);
    let outcome = run(project.command("check").current_dir(project.path("a/b"))).exits(1);
    assert_eq!(outcome.findings().iter().map(|it| &it["severity"]).collect::<Vec<_>>(), ["error"]);
    assert_eq!(project.xten("check a --allow memory-model").exits(0).out, "");
    assert_eq!(
        project.xten("check a/b/Sum.x10 --deny data-race").exits(1).places(),
        ["a/b/Sum.x10:5 data-race"]
    );
}

#[test]
fn paths_in_settings_start_at_their_file() {
    let project = Project::new(&[
        ("xten.toml", "source-path = [\"lib\"]\nexclude = [\"app/old\"]"),
        ("lib/Helper.x10", "class Helper {}"),
        ("app/Main.x10", &in_main("new Helper();")),
        ("app/old/Broken.x10", "class {"),
    ]);
    run(project.command("check").current_dir(project.path("app"))).exits(0).says("2 files");
}

#[test]
fn a_wrong_setting_gets_the_nearest_right_one() {
    for (settings, words) in [
        ("deny-warning = true", "did you mean `deny-warnings`?"),
        ("allow = [\"data_race\"]", "did you mean `data-race`?"),
        ("clocks = \"strikt\"", "did you mean `strict`?"),
        ("deny-warnings = \"yes\"", "`true` or `false`"),
        ("\nallow = [", "xten.toml: line 2"),
    ] {
        Project::new(&[("xten.toml", settings), ("Sum.x10", RACY)]).xten("check").exits(2).says(words);
    }
    Project::new(&[("Sum.x10", RACY)]).xten("check --allow datarace").exits(2).says("`data-race`");
}

#[test]
fn warnings_fail_only_when_denied() {
    let project = Project::new(&[("Flag.x10", VOLATILE)]);
    project.xten("check").exits(0).says("1 warning");
    project.xten("check --deny-warnings").exits(1);
}

#[test]
fn comments_allow_a_rule_on_one_line() {
    let check = |from: &str, to: &str| {
        Project::new(&[("Sum.x10", &RACY.replace(from, to))]).xten("check --format json").places()
    };
    assert!(check("+= i;", "+= i; // xten: allow(data-race)").is_empty());
    assert!(check("async", "// xten: allow(data-race) on purpose\n// More words.\nasync").is_empty());
    assert_eq!(
        check("= 0;", "= 0; // xten: allow(data-race)"),
        ["Sum.x10:3 unused-suppression", "Sum.x10:5 data-race"]
    );
    assert_eq!(check("+= i;", "+= i; // xten: allow(data-race, nonsense)"), ["Sum.x10:5 unused-suppression"]);
    assert_eq!(check("+= i;", "+= \"// xten: allow(data-race)\".length();"), ["Sum.x10:5 data-race"]);
    assert_eq!(check("+= i;", "+= j; // xten: allow(unknown-name)"), ["Sum.x10:5 unknown-name"]);
}

#[test]
fn a_baseline_hides_only_old_findings() {
    let project = Project::new(&[("src/Sum.x10", RACY)]);
    project.xten("check --baseline known.json").exits(2).says("--write-baseline");
    project.xten("check --write-baseline known.json").exits(0);
    insta::assert_snapshot!(String::from_utf8(project.read("known.json")).unwrap());

    project.write("src/Sum.x10", format!("// Moved.\r\n{}", RACY.replace("+= i;", "+=  i; // Respaced.")));
    run(project.command("check --baseline ../known.json").current_dir(project.path("src")))
        .exits(0)
        .says("1 in the baseline");
    project
        .write("src/Sum.x10", RACY.replace("Console", "finish for (i in 1..4)\nasync total += i;\nConsole"));
    assert_eq!(project.xten("check --baseline known.json --format json").exits(1).places().len(), 1);

    project.write("known.json", r#"{"version": 3, "findings": {}}"#);
    project.xten("check --baseline known.json").exits(2).says("version 3");
}

#[test]
fn a_named_file_with_a_main_outranks_the_key() {
    let program = |name: &str| in_main(&format!("Console.OUT.println(\"{name}\");")).replace("Main", name);
    let project = Project::new(&[
        ("xten.toml", "main = \"Counter\"\nsource-path = \"src\""),
        ("src/Counter.x10", &program("Counter")),
        ("src/Helper.x10", "class Helper {}"),
        ("Check.x10", &program("Check")),
    ]);
    for (paths, runs) in [
        ("Check.x10", "Check\n"),
        ("src Check.x10", "Check\n"),
        ("Check.x10 --main Counter", "Counter\n"),
        (".", "Counter\n"),
        ("src/Helper.x10", "Counter\n"),
        // As a shell expands `*.x10`.
        ("Check.x10 src/Counter.x10", "Counter\n"),
    ] {
        assert_eq!(project.xten(&format!("run --no-check {paths}")).exits(0).out, runs, "{paths}");
    }
}
