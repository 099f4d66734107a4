//! Slips in the paths on a command line.

use std::path::{Path, PathBuf};

use xten_driver::{Config, Error, is_source};

use crate::terminal::say;

/// Refuses to write over source, as happens when the value of `flag` is forgotten.
pub fn check_output(output: &Path, flag: &str) -> Result<(), Error> {
    let refuse = |what: &str| {
        let error = Error::new(format!("the output `{}` {what}", output.display()));
        Err(error.with_help(format!("name another with `{flag}`")))
    };
    let real = xten_driver::identity(output);
    if real.is_dir() {
        refuse("is a folder")
    } else if is_source(output) || is_source(&real) {
        refuse("would be taken for X10 source, or replace some")
    } else {
        Ok(())
    }
}

/// Notices the arguments of a program among its files.
pub fn check_no_arguments(files: &[PathBuf]) -> Result<(), Error> {
    let is_argument = |path: &&PathBuf| !path.exists() && !is_source(path);
    let Some(word) = files.iter().skip(1).find(is_argument) else { return Ok(()) };
    Err(Error::new(format!("there is no file `{}`", word.display()))
        .with_help("the program's arguments go after `--`"))
}

/// Only a warning, since build scripts often list folders that a project lacks.
pub fn warn_of_missing_folders(config: &Config) {
    for folder in config.source_path.iter().filter(|folder| !folder.is_dir()) {
        say(&format!("warning: `{}` is on the source path, but is not a folder", folder.display()));
    }
}
