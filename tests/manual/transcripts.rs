//! Follows a page as its reader would, in an empty folder.
//!
//! An `x10` block with a public class is saved under that class's name, and a `toml` block as `xten.toml`. In a
//! `console` block, each line that starts with `$ ` is run by the shell, and what it prints must follow it.

use std::path::Path;

use crate::support::{Project, program, run, xten};
use crate::{is_current, path};

fn follow(page: &str) {
    let project = Project::new(&[]);
    let binary = xten();
    let folder = std::path::absolute(Path::new(binary.get_program()).parent().unwrap()).unwrap();
    let search_path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let text = std::fs::read_to_string(path(page)).unwrap();
    let mut parts: Vec<String> = text.split("```").map(str::to_owned).collect();
    let mut commands = 0;
    for block in parts.iter_mut().skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("x10", code) => {
                let mut words = code.split_once("public class ").map(|(_, rest)| rest.split_whitespace());
                let name = words.as_mut().and_then(Iterator::next).expect("a program has a public class");
                project.write(&format!("{name}.x10"), code);
            }
            ("toml", settings) => project.write("xten.toml", settings),
            ("console", transcript) => {
                let mut printed = String::from("console\n");
                for command in transcript.lines().filter_map(|line| line.strip_prefix("$ ")) {
                    let mut shell = program("sh");
                    shell.current_dir(project.path("")).env("PATH", &search_path);
                    let outcome = run(shell.arg("-c").arg(format!("exec 2>&1; {command}")));
                    assert!(matches!(outcome.status, Some(0 | 1 | 66 | 70)), "{command}: {outcome:#?}");
                    printed += &format!("$ {command}\n");
                    printed.extend(outcome.out.lines().flat_map(|line| [line.trim_end(), "\n"]));
                    commands += 1;
                }
                *block = printed;
            }
            _ => {}
        }
    }
    assert!(commands > 0, "{page} has no transcript");
    is_current(page, &parts.join("```"));
}

#[test]
fn tutorial_shows_what_happens() {
    follow("docs/tutorial.md");
}

#[test]
fn readme_shows_what_happens() {
    follow("README.md");
}
