//! Every link between the pages leads somewhere.

use std::path::{Path, PathBuf};

use crate::path;

/// The text outside blocks and spans of code, but with the code in headings.
fn prose(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let outside = text.split("```").step_by(2).flat_map(str::lines);
    outside
        .map(
            |line| if line.starts_with('#') { line.to_owned() } else { line.split('`').step_by(2).collect() },
        )
        .collect()
}

/// As GitHub makes them.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let heading = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        heading.chars().filter(|&letter| letter.is_alphanumeric() || matches!(letter, '-' | '_')).collect()
    };
    prose(page).iter().filter(|line| line.starts_with('#')).map(|line| anchor(line)).collect()
}

#[test]
fn no_link_is_broken() {
    let others = ["README.md", "CONTRIBUTING.md", "tests/README.md", "fuzz/README.md"].map(path);
    let docs = path("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> =
        docs.filter(|file| file.extension().is_some_and(|it| it == "md")).chain(others).collect();
    let mut broken = Vec::new();
    for page in &pages {
        let text = prose(page).join("\n");
        let targets = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !file.exists() || !(anchor.is_empty() || anchors(&file).iter().any(|known| known == anchor)) {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
