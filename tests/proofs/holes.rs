//! The programs of `holes/`, each of a kind that is easily proved wrongly, or wrongly given an error.
//!
//! `// expect:` is `clean`, or the fault that the program has on the lines marked `//~`. `// gives:` is the least
//! that `check` must do: a `proof` or just `no-error` for a clean one, a `finding` or just `no-proof` for another.
//! The analyses must do that by themselves, unless the program is one for the model checker or the replay, and has `// with:`.

use std::fs;
use std::path::Path;

use crate::support::{Header, run, xten};

fn holds(path: &Path) -> bool {
    let (header, text) = (Header::of(path), fs::read_to_string(path).unwrap());
    let alone = header.text("with").is_empty().then_some("--no-model-checking");
    let outcome = run(xten()
        .args(["check", "--require-proof", "--allow=string-identity", "--format", "json"])
        .args(alone)
        .arg(path));
    let (findings, is_proved) = (outcome.analysed(), outcome.status == Some(0));
    let is_marked = |label: &serde_json::Value| {
        text.lines().nth(label["line"].as_u64().unwrap() as usize - 1).unwrap().contains("//~")
    };
    let finds = |category: &str| {
        let faults = findings.iter().filter(|it| it["category"] == category);
        let faults = faults.filter(|it| !it["rule"].as_str().unwrap().starts_with("unchecked-"));
        faults.flat_map(|it| it["related"].as_array().unwrap().iter().chain([it])).any(is_marked)
    };
    let proves = |fault: &str| {
        let summary = run(xten().arg("check").args(alone).arg(path)).err;
        let claim = summary.split_once("Proved free of ").map_or("", |(_, claim)| claim);
        claim.split(", but").next().unwrap().contains(fault)
    };
    match (header.text("expect").trim(), header.text("gives").trim()) {
        ("clean", "proof") => is_proved,
        ("clean", "no-error") => findings.iter().all(|finding| finding["severity"] != "error"),
        ("data-race", "no-proof") => !proves("data races"),
        ("clock-misuse" | "blocking-in-atomic", "no-proof") => !proves("clock misuse"),
        ("deadlock", "no-proof") => !proves("deadlocks"),
        ("data-race", "finding") => !is_proved && finds("race"),
        ("clock-misuse", "finding") => !is_proved && finds("clock"),
        ("deadlock", "finding") => !is_proved && finds("deadlock"),
        ("blocking-in-atomic", "finding") => !is_proved && finds("atomic"),
        unknown => panic!("{}: {unknown:?}", path.display()),
    }
}

fn check_every_other(first: usize) {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/proofs/holes")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let wrong: Vec<_> = paths.iter().skip(first).step_by(2).filter(|path| !holds(path)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn first_half() {
    check_every_other(0);
}

#[test]
fn second_half() {
    check_every_other(1);
}
