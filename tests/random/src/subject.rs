//! Runs the xten under test.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use tempfile::TempDir;

const PATIENCE: Duration = Duration::from_secs(120);
pub(crate) const CLASS: &str = "Generated";
pub(crate) const PLACES: u8 = 2;

/// The xten under test. The extra flags break it on purpose, to show that a property can fail.
#[derive(Clone, Debug, Default)]
pub struct Subject {
    pub xten: PathBuf,
    /// For `xten check`.
    pub check_flags: Vec<String>,
    /// For `xten build --memory noncoherent`.
    pub noncoherent_flags: Vec<String>,
    /// A folder that keeps each exploration, for the next run after a change to the analyses alone.
    pub explorations: Option<PathBuf>,
    /// Whether it has `check --require-proof`, once that is known.
    pub has_proofs: OnceLock<bool>,
}

#[derive(Clone)]
pub(crate) struct Outcome {
    /// None after a signal, or when patience ran out.
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn summary(&self) -> String {
        let status = self.status.map_or("no exit status".into(), |status| format!("status {status}"));
        format!("{status}, {:?}", self.out.lines().chain(self.err.lines()).take(3).collect::<Vec<_>>())
    }
}

pub(crate) fn class(number: usize) -> String {
    format!("{CLASS}{number}")
}

pub(crate) fn file(number: usize) -> String {
    class(number) + ".x10"
}

/// A folder in which xten runs.
pub(crate) struct Bench<'a> {
    xten: &'a Path,
    folder: TempDir,
}

impl<'a> Bench<'a> {
    pub fn new(subject: &'a Subject) -> io::Result<Self> {
        Ok(Self { xten: &subject.xten, folder: TempDir::new()? })
    }

    pub fn write(&self, file: &str, source: &str) -> io::Result<()> {
        fs::write(self.folder.path().join(file), source)
    }

    pub fn xten(&self, words: &[&str], more_words: &[String]) -> io::Result<Outcome> {
        self.run(Command::new(self.xten).args(words).args(more_words))
    }

    pub fn xten_on(&self, places: u8, words: &[&str]) -> io::Result<Outcome> {
        self.run(Command::new(self.xten).args(words).env("X10_NPLACES", places.to_string()))
    }

    /// Runs an executable that `xten build` has put in the folder.
    pub fn built(&self, name: &str, args: &[&str], environment: &[(&str, &str)]) -> io::Result<Outcome> {
        self.run(Command::new(self.folder.path().join(name)).args(args).envs(environment.iter().copied()))
    }

    fn run(&self, command: &mut Command) -> io::Result<Outcome> {
        let [out, err] = ["out", "err"].map(|name| self.folder.path().join(name));
        if !command.get_envs().any(|(name, _)| name == "X10_NPLACES") {
            command.env("X10_NPLACES", PLACES.to_string());
        }
        // The programs are small, and many are tried at once, so xten's own threads would only spin.
        command.current_dir(&self.folder).env("RAYON_NUM_THREADS", "1").stdin(Stdio::null());
        let mut child = command.stdout(File::create(&out)?).stderr(File::create(&err)?).spawn()?;
        let started = Instant::now();
        let status = loop {
            match child.try_wait()? {
                Some(status) => break status,
                None if started.elapsed() > PATIENCE => child.kill()?,
                None => std::thread::sleep(Duration::from_millis(2)),
            }
        };
        Ok(Outcome { status: status.code(), out: fs::read_to_string(out)?, err: fs::read_to_string(err)? })
    }
}
