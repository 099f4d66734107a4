//! Working in a project: commands with no file, `--watch`, and audits.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::mpsc;

use crate::support::{PATIENCE, Project, run};
use crate::{RACY, in_main};

fn program(package: &str, class: &str, value: &str) -> String {
    let source = in_main(&format!("Console.OUT.print({value}); for (arg in args) Console.OUT.print(arg);"));
    format!("package {package};\n{}", source.replace("Main", class))
}

#[test]
fn a_bare_command_takes_the_main_of_the_project() {
    let project = Project::new(&[
        ("xten.toml", "main = \"shop.Till\""),
        ("src/shop/Till.x10", &program("shop", "Till", "util.Words.HELLO")),
        ("lib/Text.x10", "package util; public class Words { public static val HELLO = \"hello\"; }"),
        ("other/Till.x10", &program("other", "Till", "\"other\"")),
        ("Broken.x10", "class Broken { def f() = missing; }"),
    ]);
    assert_eq!(project.xten("run -- !").exits(0).out, "hello!");
    assert_eq!(run(project.command("run -O0").current_dir(project.path("lib"))).exits(0).out, "hello");
    assert_eq!(project.xten("run -O0 --main other.Till").exits(0).out, "other");
    project.xten("explore").exits(0);
    project.xten("build").exits(0);
    assert!(project.path("Till").is_file());
    project.xten("run --main Till").exits(2).says("several files declare `Till`");
    project.xten("run --main Tall").exits(2).says("did you mean `Till`?");
}

#[test]
fn a_bare_command_needs_a_main() {
    let project = Project::new(&[("Main.x10", &in_main("")), ("xten.toml", "")]);
    project.xten("run").exits(2).says("main = \"Main\"");
}

#[test]
fn an_audit_sees_what_comments_allow() {
    let allowed = RACY.replace("total += i;", "total += i; // xten: allow(data-race)");
    let project = Project::new(&[("Sum.x10", &allowed)]);
    project.xten("check").exits(0);
    let audit = project.xten("check --ignore-allow-comments --format json").exits(1);
    assert_eq!(audit.places(), ["Sum.x10:5 data-race"]);
}

#[test]
fn watch_checks_again_after_each_change() {
    let project = Project::new(&[("Main.x10", &in_main("new Helper();"))]);
    let mut command = project.command("check --watch Main.x10");
    let mut watcher = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let (sender, lines) = mpsc::channel();
    let printed = BufReader::new(watcher.stderr.take().unwrap());
    std::thread::spawn(move || printed.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let says = |words: &str| {
        std::iter::from_fn(|| lines.recv_timeout(PATIENCE / 4).ok()).any(|it| it.contains(words))
    };
    let steps: [(&str, &dyn Fn()); 5] = [
        ("1 file: 1 error", &|| {}),
        ("Checked 2 files", &|| project.write("Helper.x10", "class Helper {}")),
        ("2 files: 1 error", &|| project.write("Helper.x10", "class Helper { val x = missing; }")),
        ("unknown key", &|| project.write("xten.toml", "colour = 1")),
        ("Checked 2 files", &|| std::fs::remove_file(project.path("xten.toml")).unwrap()),
    ];
    let missed = steps.into_iter().find(|(words, change)| {
        change();
        !says(words)
    });
    watcher.kill().and_then(|()| watcher.wait()).unwrap();
    assert_eq!(missed.map(|(words, _)| words), None);
}
