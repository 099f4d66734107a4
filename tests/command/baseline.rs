//! What a baseline hides of a race, and what it must not.

use crate::in_main;
use crate::support::Project;

fn program(accesses: &[String]) -> String {
    in_main(&format!(
        "val sums = new Rail[Long](30);\nfinish for (i in 1..4) async {{\n{}\n}}",
        accesses.join("\n")
    ))
}

fn recorded(source: &str) -> Project {
    let project = Project::new(&[("Main.x10", source)]);
    project.xten("check --write-baseline known.json").exits(0);
    project.xten("check --baseline known.json").exits(0).says("1 in the baseline");
    project
}

#[test]
fn a_new_access_is_reported_however_many_are_recorded() {
    for count in [1, 30] {
        let old: Vec<String> = (0..count).map(|step| format!("sums({step}) += i;")).collect();
        let project = recorded(&program(&old));
        for new in ["Console.OUT.println(sums(i - 1));", "sums(i - 1) = 0;", "sums(0) = 7;"] {
            project.write("Main.x10", program(&[old.clone(), vec![new.into()]].concat()));
            let shown = project.xten("check --baseline known.json").exits(1).out;
            assert!(shown.contains(&format!("Main.x10:{}", count + 5)), "{shown}");
        }
    }
}

#[test]
fn a_new_activity_that_makes_a_recorded_access_is_reported() {
    let source = |spawns: &str| {
        in_main(&format!(
            "val c = new Cell[Long](0);\nval add = () => {{ c() += 1; }};\nfinish {{\n{spawns}}}"
        ))
    };
    let project = recorded(&source("for (i in 1..2) async add();\n"));
    project.write("Main.x10", source("for (i in 1..2) async add();\nasync { add(); }\n"));
    project.xten("check --baseline known.json").exits(1);
}

#[test]
fn a_race_stays_hidden_when_it_moves_or_loses_an_access() {
    let accesses = ["sums(1) += i;", "sums(2) += i;", "sums(3) += i;"].map(String::from);
    let project = recorded(&program(&accesses));
    project.write("Main.x10", format!("\n\n{}", program(&accesses[..2])));
    project.xten("check --baseline known.json").exits(0).says("1 in the baseline");
}
