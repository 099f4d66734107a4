//! The five formats.

use serde_sarif::sarif::{ResultLevel, Sarif};

use crate::support::{Project, run};
use crate::{RACY, VOLATILE, in_main};

#[test]
fn one_line_for_each_finding() {
    let project = Project::new(&[("Main.x10", &in_main(r#"val face = "😀"; next;"#))]);
    let printed = ["short", "json", "github"]
        .map(|format| project.xten(&format!("check --format {format}")).exits(1).out);
    insta::assert_snapshot!(printed.concat());
}

#[test]
fn an_independent_reader_reads_the_sarif() {
    let project = Project::new(&[("a b/Sum.x10", RACY), ("Flag.x10", VOLATILE)]);
    let read = || {
        let log: Sarif = serde_json::from_str(&project.xten("check --format sarif").exits(1).out).unwrap();
        log.runs.into_iter().next().unwrap()
    };
    let first = read();
    let [volatile, race] = &first.results.as_ref().unwrap()[..] else { panic!("{first:#?}") };
    let rule = &first.tool.driver.rules.as_ref().unwrap()[race.rule_index.unwrap() as usize];
    assert_eq!((rule.id.as_str(), race.level), ("data-race", Some(ResultLevel::Error)));
    assert!(rule.help.as_ref().unwrap().text.contains("## Cure"));
    let place = race.locations.as_ref().unwrap()[0].physical_location.as_ref().unwrap();
    assert_eq!(place.artifact_location.as_ref().unwrap().uri.as_deref(), Some("a%20b/Sum.x10"));
    assert_eq!(place.region.as_ref().unwrap().start_line, Some(5));
    assert_eq!(race.related_locations.as_ref().unwrap()[1].id, Some(2));
    assert!(race.message.text.as_ref().unwrap().contains("[line 5](2): both activities start here"));
    assert_eq!(
        volatile.fixes.as_ref().unwrap()[0].artifact_changes[0].replacements[0].deleted_region.start_line,
        Some(3)
    );

    project.write("a b/Sum.x10", format!("\n\n{}", RACY.replace("    ", "\t")));
    assert_eq!(read().results.unwrap()[1].partial_fingerprints, race.partial_fingerprints);
    assert_ne!(volatile.partial_fingerprints, race.partial_fingerprints);
}

#[test]
fn sarif_has_the_hash_that_github_computes() {
    // GitHub's upload action gives the first line of this text this hash, whatever the line ends.
    for text in [" a\nb\n  \t\tc\n d", " a\r\nb\r  \t\tc\r\n d"] {
        let log = Project::new(&[("A.x10", text)]).xten("check --format sarif").exits(1).out;
        assert!(log.contains(r#""primaryLocationLineHash": "271789c17abda88f:1""#), "{log}");
    }
}

#[test]
fn code_in_a_sarif_message_is_no_link_or_placeholder() {
    let project = Project::new(&[("Main.x10", &in_main("`f[T](1){0}`();"))]);
    let log = project.xten("check --format sarif").exits(1).out;
    assert!(log.contains("`f[T] (1){{0}}`"), "{log}");
}

#[test]
fn names_and_source_stay_text() {
    let project =
        Project::new(&[("a,b:100%\n::error::c\x1B.x10", &in_main("`\x1B[2J\u{202E}`(); // \u{9B}"))]);
    let github = project.xten("check --format github").exits(1).out;
    assert_eq!(github.lines().count(), 1);
    assert!(github.starts_with("::error file=a%2Cb%3A100%25%0A%3A%3Aerror%3A%3Ac"), "{github}");
    for format in ["human", "short", "github"] {
        let printed = project.xten(&format!("check --format {format}")).exits(1).out;
        assert!(!printed.contains(['\x1B', '\u{9B}', '\u{202E}']), "{printed:?}");
    }
}

#[test]
fn colour_is_for_terminals() {
    let project = Project::new(&[("Main.x10", &in_main("missing();"))]);
    assert!(!project.xten("check").says("Checked 1 file: 1 error.").out.contains('\x1B'));
    assert!(run(project.command("check --color always").env("NO_COLOR", "1")).out.contains('\x1B'));
}
