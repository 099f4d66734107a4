//! Verdicts on the pairs of programs in `tests/races`.
//!
//! Each file is free of races. Putting the text after each `//~ racy:` in place of its line gives a twin
//! with a race, which a finding must place on one of those lines or on one marked `//~ race`.

use std::fs;

use crate::support::Project;

/// The lines that each finding about races points at.
fn racing_lines(name: &str, source: &str, flags: &str) -> Vec<u64> {
    let findings = Project::new(&[(name, source)])
        .xten(&format!("check --no-model-checking --format json {flags}{name}"))
        .analysed();
    let races = findings.iter().filter(|finding| finding["category"] == "race");
    let labels = races.flat_map(|race| race["related"].as_array().unwrap().iter().chain([race]));
    labels.map(|label| label["line"].as_u64().unwrap()).collect()
}

/// Checks every fourth pair, so that the tests can share the work.
fn check_pairs(first: usize) {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/races")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut wrong = Vec::new();
    for path in paths.iter().skip(first).step_by(4) {
        let (name, clean) = (path.file_name().unwrap().to_str().unwrap(), fs::read_to_string(path).unwrap());
        let racy: Vec<_> =
            clean.lines().map(|line| line.split_once("//~ racy:").map_or(line, |(_, new)| new)).collect();
        let is_marked = |line: u64| clean.lines().nth(line as usize - 1).unwrap().contains("//~ rac");
        if !racing_lines(name, &racy.join("\n"), "").into_iter().any(is_marked) {
            wrong.push(format!("missed the race in {name}"));
        }
        if !racing_lines(name, &clean, "").is_empty() {
            wrong.push(format!("false alarm in {name}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn first_quarter_of_the_pairs() {
    check_pairs(0);
}

#[test]
fn second_quarter_of_the_pairs() {
    check_pairs(1);
}

#[test]
fn third_quarter_of_the_pairs() {
    check_pairs(2);
}

#[test]
fn last_quarter_of_the_pairs() {
    check_pairs(3);
}

#[test]
fn the_models_differ_on_atomic_blocks_that_share_no_location() {
    let source = crate::in_main(
        "val lock = new x10.util.concurrent.Lock();
        var data:Long = 0; var a:Long = 0; var b:Long = 0;
        finish {
            async { data = 1; atomic a = 1; lock.lock(); }
            while (lock.tryLock()) lock.unlock();
            atomic b = 1;
            Console.OUT.println(data);
        }",
    );
    assert_eq!(racing_lines("Main.x10", &source, "--memory-model standard "), [0; 0]);
    assert!(racing_lines("Main.x10", &source, "--memory-model transactional ").contains(&9));
}

#[test]
fn calls_that_multiply_do_not_multiply_the_work() {
    let doubling: String =
        (1..=40).map(|n| format!("static def f{n}(c:Cell[Long]) {{ f{0}(c); f{0}(c); }}\n", n - 1)).collect();
    let program = |second: &str| {
        format!(
            "public class Main {{ static def f0(c:Cell[Long]) {{ c() += 1; }}\n{doubling}
            public static def main(args:Rail[String]) {{
                val c = new Cell[Long](0);
                finish {{ async f40(c); {second} }}
            }} }}"
        )
    };
    assert!(racing_lines("Main.x10", &program("f40(c);"), "").contains(&1));
    assert_eq!(racing_lines("Main.x10", &program("new Cell[Long](0)() = 1;"), ""), [0; 0]);
}

#[test]
fn a_race_is_an_error_only_if_no_throw_has_to_come_first() {
    let severity = |before: &str, after: &str| {
        let source = crate::in_main(&format!(
            "val boom = () => {{ throw new Exception(); }}; val cell = new Cell[Long](0);
            {before} finish for (i in 0..1) {{ async cell() = i; {after} }}"
        ));
        let findings = Project::new(&[("Main.x10", &source)]).xten("check --format json").analysed();
        findings.iter().find(|finding| finding["rule"] == "data-race").map(|race| race["severity"].clone())
    };
    for (before, after) in [
        ("finish async boom();", ""),
        ("clocked finish clocked async boom();", ""),
        ("for (1..3) boom();", ""),
        ("x10.util.concurrent.Future.make[Long](() => { boom(); 0 }).force();", ""),
        ("finish async if (args.size >= 0) boom();", ""),
        ("", "if (i == 0) boom();"),
    ] {
        assert!(severity(before, after).is_none_or(|severity| severity == "warning"), "{before}{after}");
    }
    for (before, after) in [
        ("async boom();", ""),
        ("if (args.size != 1) boom();", ""),
        ("for (arg in args) if (arg.length() == 0n) boom();", ""),
        ("", "if (i == 1) boom();"),
    ] {
        assert_eq!(severity(before, after), Some("error".into()), "{before}{after}");
    }
    // What a handler leaves is only guessed at.
    assert_eq!(severity("try { finish async boom(); } catch (Exception) {}", ""), Some("warning".into()));
}

#[test]
fn a_race_in_a_handler_is_found_whoever_made_the_exception() {
    for (body, class) in [
        ("Long.parse(args(0));", "NumberFormatException"),
        ("args(3) = null;", "ArrayIndexOutOfBoundsException"),
        ("finish async throw new Exception();", "MultipleExceptions"),
    ] {
        let source = crate::in_main(&format!(
            "var x:Long = 0; try {{ {body} }} catch ({class}) {{ finish {{ async x = 1; x = 2; }} }}"
        ));
        assert_ne!(racing_lines("Main.x10", &source, ""), [0; 0], "{class}");
    }
}
