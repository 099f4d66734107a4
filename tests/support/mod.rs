//! Running the real binary.
#![allow(dead_code, reason = "each test binary uses its own part")]

use std::ffi::OsStr;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Only a hang takes this long, even on a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// The binary under test: `$XTEN`, or else the one that cargo has built.
pub fn xten() -> Command {
    program(std::env::var_os("XTEN").unwrap_or_else(|| env!("CARGO_BIN_EXE_xten").into()))
}

/// A command that the developer's own settings do not reach.
pub fn program(path: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(path);
    for (name, _) in std::env::vars_os() {
        let name = name.to_string_lossy();
        if (name.starts_with("X10_") || name.starts_with("XTEN_")) && name != "XTEN_LIBRARY" {
            command.env_remove(&*name);
        }
    }
    command
}

#[derive(Debug)]
pub struct Outcome {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

pub fn run(command: &mut Command) -> Outcome {
    run_with_input(command, "")
}

/// Panics if the command does not end.
pub fn run_with_input(command: &mut Command, input: &str) -> Outcome {
    let [mut stdin, out, err] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input.as_bytes()).and_then(|()| stdin.rewind()).unwrap();
    let stream = |file: &std::fs::File| Stdio::from(file.try_clone().unwrap());
    let mut child = command.stdin(stdin).stdout(stream(&out)).stderr(stream(&err)).spawn().unwrap();
    let start = Instant::now();
    let status = loop {
        match child.try_wait().unwrap() {
            Some(status) => break status.code(),
            None if start.elapsed() > PATIENCE => {
                child.kill().and_then(|()| child.wait()).unwrap();
                panic!("{command:?} did not end");
            }
            None => std::thread::sleep(Duration::from_millis(5)),
        }
    };
    let [out, err] = [out, err].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    });
    Outcome { status, out, err }
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "stdout:\n{}\nstderr:\n{}", self.out, self.err);
        self
    }

    /// Standard error has these words.
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.err.contains(words), "expected {words:?} in:\n{}", self.err);
        self
    }

    /// The lines of `--format json`. Panics after a crash, whose silence is no verdict.
    #[track_caller]
    pub fn findings(&self) -> Vec<serde_json::Value> {
        let findings: Vec<serde_json::Value> =
            self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let has_panicked = findings.iter().any(|finding| finding["rule"] == "internal-error");
        let has_verdict = self.status == Some(0) || (self.status == Some(1) && !findings.is_empty());
        assert!(has_verdict && !has_panicked, "{self:#?}");
        findings
    }

    /// The findings on a program that xten must accept, since it does not analyse what it refuses.
    #[track_caller]
    pub fn analysed(&self) -> Vec<serde_json::Value> {
        let findings = self.findings();
        let is_refusal = |finding: &serde_json::Value| {
            ["syntax", "type", "unsupported", "limit"].iter().any(|category| finding["category"] == *category)
        };
        assert!(!findings.iter().any(is_refusal), "{findings:#?}");
        findings
    }

    /// Each line of `--format json` as `file:line rule`.
    pub fn places(&self) -> Vec<String> {
        let place = |it: &serde_json::Value| {
            format!("{}:{} {}", it["file"].as_str().unwrap(), it["line"], it["rule"].as_str().unwrap())
        };
        self.findings().iter().map(place).collect()
    }
}

/// A scratch folder, with a space and an accent in its name.
pub struct Project(TempDir);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::Builder::new().prefix("café x10 ").tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// xten in this folder, with arguments that spaces separate.
    pub fn command(&self, args: &str) -> Command {
        let mut command = xten();
        command.current_dir(self.0.path()).args(args.split_whitespace());
        command
    }

    pub fn xten(&self, args: &str) -> Outcome {
        run(&mut self.command(args))
    }
}

/// The `// key: value` comments at the top of a test program.
pub struct Header(Vec<(String, String)>);

impl Header {
    pub fn of(path: &Path) -> Self {
        let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
        let comments = text.lines().map_while(|line| line.strip_prefix("//"));
        let pairs = comments.filter_map(|comment| comment.trim_start().split_once(':'));
        Self(
            pairs
                .map(|(key, value)| (key.to_owned(), value.strip_prefix(' ').unwrap_or(value).to_owned()))
                .collect(),
        )
    }

    pub fn lines(&self, key: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(found, _)| found == key).map(|(_, value)| value.as_str())
    }

    pub fn words(&self, key: &str) -> impl Iterator<Item = &str> {
        self.lines(key).flat_map(str::split_whitespace)
    }

    /// The lines of one key as a text.
    pub fn text(&self, key: &str) -> String {
        self.lines(key).flat_map(|line| [line, "\n"]).collect()
    }
}
