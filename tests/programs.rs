//! One test for each X10 program under `tests/run` and `tests/check`, and for each example in the
//! documentation of a rule. `tests/README.md` says how to add one.

mod support;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Trial};
use support::{Header, Project, program, run, run_with_input, xten};

fn main() -> ExitCode {
    let mut trials = Vec::new();
    let mut add = |name: String, test: Box<dyn FnOnce() + Send>| {
        trials.push(Trial::test(name, || {
            test();
            Ok(())
        }));
    };
    for (name, path) in programs("run") {
        let skipped: Vec<_> = Header::of(&path).words("skip").map(str::to_owned).collect();
        for way in
            ["optimised", "O0", "noncoherent"].into_iter().filter(|way| !skipped.iter().any(|it| it == way))
        {
            let path = path.clone();
            add(format!("{name}::{way}"), Box::new(move || runs(&path, way)));
        }
    }
    for (name, path) in programs("check") {
        add(name, Box::new(move || matches_snapshot(&path)));
    }
    for rule in xten_driver::rules::all() {
        add(format!("rules::{}", rule.name), Box::new(|| examples_hold(rule)));
    }
    add(
        "library".to_owned(),
        Box::new(|| assert_eq!(run(xten().args(["check", "--library"])).exits(0).out, "")),
    );
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// The files `KIND/TOPIC/*.x10`. Deeper ones are there for them to import.
fn programs(kind: &str) -> Vec<(String, PathBuf)> {
    let entries =
        |folder: PathBuf| folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let files = entries(tests.join(kind))
        .flat_map(entries)
        .filter(|path| path.extension().is_some_and(|it| it == "x10"));
    let name = |path: &Path| {
        path.strip_prefix(&tests).unwrap().with_extension("").to_string_lossy().replace('/', "::")
    };
    let mut programs: Vec<_> = files.map(|path| (name(&path), path)).collect();
    programs.sort();
    programs
}

/// xten beside the file, so that the paths which it prints are short.
fn xten_on(path: &Path, command: &str, header: &Header) -> Command {
    let mut xten = xten();
    xten.current_dir(path.parent().unwrap())
        .arg(command)
        .arg(path.file_name().unwrap())
        .args(header.words("flags"));
    xten
}

fn runs(path: &Path, way: &str) {
    let header = Header::of(path);
    if way == "O0" {
        return behaves(xten_on(path, "run", &header).args(["--no-check", "-O0", "--"]), path, &header);
    }
    let scratch = Project::new(&[]);
    let mut build = xten_on(path, "build", &header);
    build.arg("-o").arg(scratch.path("program"));
    if way == "noncoherent" {
        build.args(["--no-check", "--memory", "noncoherent"]);
    }
    assert!(!run(&mut build).exits(0).err.contains("internal-error"), "the analysis failed");
    let executable = || {
        let mut command = program(scratch.path("program"));
        command.current_dir(path.parent().unwrap());
        command
    };
    let simulated = [("XTEN_CORES", "4"), ("XTEN_VERIFY", "1")].into_iter().filter(|_| way == "noncoherent");
    behaves(executable().envs(simulated), path, &header);
    if !header.words("skip").any(|word| word == "stress") {
        behaves(executable().env("XTEN_GC_STRESS", "7"), path, &header);
    }
}

fn behaves(command: &mut Command, path: &Path, header: &Header) {
    command.args(header.words("args"));
    command.env("X10_NPLACES", header.words("places").next().unwrap_or("1"));
    command.env("X10_NTHREADS", header.words("threads").next().unwrap_or("2"));
    command.envs(header.words("env").map(|setting| setting.split_once('=').unwrap()));
    let status = header.words("status").next().map_or(0, |status| status.parse().unwrap());
    let outcome = run_with_input(command, &header.text("stdin")).exits(status);
    let outcome = header.lines("stderr").fold(outcome, |outcome, words| outcome.says(words));

    let (file, inline) = (path.with_extension("out"), header.text("output"));
    if inline.is_empty()
        && !file.exists()
        && !outcome.out.is_empty()
        && std::env::var_os("INSTA_UPDATE").is_some()
    {
        std::fs::write(&file, &outcome.out).unwrap();
    }
    let expected = std::fs::read_to_string(&file).unwrap_or(inline);
    let difference = similar::TextDiff::from_lines(&expected, &outcome.out);
    assert!(
        expected == outcome.out,
        "{command:?}\n{}",
        difference.unified_diff().header("expected", "printed")
    );
}

fn matches_snapshot(path: &Path) {
    let header = Header::of(path);
    // Most of these programs take no input, and model checking would hide what the analyses say of them.
    let outcome = run(xten_on(path, "check", &header).arg("--no-model-checking"));
    assert!(matches!(outcome.status, Some(0 | 1)) && !outcome.out.contains("internal-error"), "{outcome:#?}");
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(path.parent().unwrap());
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let name = path.file_stem().unwrap().to_string_lossy().into_owned();
    settings.bind(|| insta::assert_snapshot!(name, outcome.out + &outcome.err));
}

/// The words after `x10` are flags of `xten check`, or else `explore` or `build`.
fn examples_hold(rule: &xten_driver::rules::Rule) {
    let documentation = &rule.documentation;
    // No small program can show these two, so their examples are plain text.
    let is_plain = matches!(rule.name, "internal-error" | "input-limit");
    let mut examples = usize::from(is_plain && documentation.contains("## Example"));
    for section in documentation.split("\n## ") {
        for block in section.split("```x10").skip(1) {
            let (flags, code) = block.split("```").next().unwrap().split_once('\n').unwrap();
            let project = Project::new(&[("Example.x10", code)]);
            let outcome = match flags.trim() {
                "build" => {
                    let outcome = project.xten(&format!("build --emit ir --deny {} Example.x10", rule.name));
                    let is_reported = outcome.err.contains(&format!("error[{}]", rule.name));
                    assert_eq!(is_reported, section.starts_with("Example"), "{code}\n{outcome:#?}");
                    outcome.exits(is_reported.into());
                    examples += usize::from(is_reported);
                    continue;
                }
                "explore" => project.xten("explore --format json Example.x10"),
                flags => project.xten(&format!("check --format json {flags}")),
            };
            let mut findings = outcome.findings();
            // Every program with a collective gets this note.
            findings.retain(|it| it["severity"] != "note" || !it["message"].to_string().contains("`Team`"));
            let rules: Vec<_> = findings.iter().map(|finding| finding["rule"].clone()).collect();
            if section.starts_with("Example") {
                examples += 1;
                assert!(rules.contains(&rule.name.into()), "not reported:\n{code}\n{outcome:#?}");
            } else if section.starts_with("Cure") {
                assert!(rules.is_empty() && outcome.status == Some(0), "not cured:\n{code}\n{outcome:#?}");
            }
        }
    }
    assert!(examples > 0, "the rule has no example");
}
