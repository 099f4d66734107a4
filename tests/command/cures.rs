//! Advice that is an edit: following it to the letter must give a correct program.

use std::path::Path;

use serde_json::Value;

use crate::support::{Header, Project, run};
use crate::{RACY, in_main};

const MOST_CURES: usize = 5;

fn edited(text: &str, cure: &Value) -> String {
    let offset = |edit: &Value, line: &str, column: &str| {
        let [line, column] = [line, column].map(|key| edit[key].as_u64().unwrap() as usize - 1);
        let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        start + text[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
    };
    let mut result = text.to_owned();
    for edit in cure["edits"].as_array().unwrap().iter().rev() {
        let range = offset(edit, "line", "column")..offset(edit, "end_line", "end_column");
        result.replace_range(range, edit["replacement"].as_str().unwrap());
    }
    result
}

/// Takes the first advice until there is none, and then runs the program. It gives the advice and the final text.
fn follow_advice(path: &Path) -> String {
    let (name, header) = (path.file_name().unwrap().to_str().unwrap(), Header::of(path));
    let (mut text, mut story) = (std::fs::read_to_string(path).unwrap(), String::new());
    let project = Project::new(&[(name, &text)]);
    for round in 0.. {
        let findings = project.xten("check --format json").findings();
        let Some(first) = findings.first() else { break };
        assert!(round < MOST_CURES && first["cure"].is_object(), "no cure for {first:#} in:\n{text}");
        let [rule, help] = ["rule", "help"].map(|key| first[key].as_str().unwrap());
        story += &format!("{rule}: {help}\n");
        text = edited(&text, &first["cure"]);
        project.write(name, &text);
    }
    assert!(!story.is_empty(), "{name} has no finding");
    let mut command = project.command(&format!("run -O0 --no-check {name} --"));
    command.args(header.words("args")).env("X10_NPLACES", header.words("places").next().unwrap_or("1"));
    assert_eq!(run(command.env("X10_NTHREADS", "2")).exits(0).out, header.text("output"), "{text}");
    story + "\n" + &text.split_inclusive('\n').skip_while(|line| line.starts_with("//")).collect::<String>()
}

#[test]
fn following_the_first_advice_gives_a_correct_program() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cures");
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = files.filter(|path| path.extension().is_some_and(|it| it == "x10")).collect();
    assert!(!programs.is_empty());
    insta::with_settings!({ snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true }, {
        for path in programs {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), follow_advice(&path));
        }
    });
}

#[test]
fn a_cure_is_shown_by_check_and_run_and_is_not_applied_by_fix() {
    let project = Project::new(&[("Sum.x10", RACY)]);
    let shown = "+ async atomic total += i;";
    assert!(project.xten("check --fix").exits(1).says("Applied 0 fixes").out.contains(shown));
    assert_eq!(project.read("Sum.x10"), RACY.as_bytes());
    project.xten("run Sum.x10").says(shown);
}

#[test]
fn an_edit_that_brings_a_new_fault_or_only_hides_one_is_not_offered() {
    let bodies = [
        // A `finish` would wait for ever.
        "val a = new Rail[Long](1); val go = new x10.util.concurrent.Latch();
         async { go.await(); a(0) = 1; }
         { go.release(); Console.OUT.println(a(0)); }",
        // In `atomic`, each element would still depend on the schedule.
        "val a = new Rail[Long](9); finish for (i in 1..7) async a(i) = a(i - 1) + a(i + 1);",
        "var last:Long = 0; finish for (i in 1..7) async last = i; Console.OUT.println(last);",
    ];
    for body in bodies {
        let findings = Project::new(&[("Main.x10", &in_main(body))]).xten("check --format json").analysed();
        assert!(findings.iter().any(|it| it["rule"] == "data-race"), "{body}");
        assert!(findings.iter().all(|it| it.get("cure").is_none()), "{findings:#?}");
    }
}

#[test]
fn a_cure_in_a_shared_file_must_suit_every_program() {
    let counter = "public class Counter { var n:Long; def add(f:()=>Long) {\n n += f(); } }";
    let racing = in_main("val c = new Counter(); finish for (i in 1..2) async c.add(() => 1);");
    let project = Project::new(&[("Counter.x10", counter), ("Main.x10", &racing)]);
    let is_cured = || project.xten("check --format json").analysed()[0].get("cure").is_some();
    assert!(is_cured());
    project.write("Other.x10", in_main("new Counter().add(() => at (here) 1);").replace("Main", "Other"));
    assert!(!is_cured());
}
