//! Commands that a program runs, with a pipe to or from each.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;

use super::{console, lock, streams};
use crate::api::{self, Str};

/// By the handle of their pipe.
static CHILDREN: Mutex<BTreeMap<i64, Child>> = Mutex::new(BTreeMap::new());

fn start(command: &str, reads_output: bool) -> io::Result<i64> {
    // The command shares the console, and what was printed before it must come first.
    console::flush();
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(command);
    let mut child =
        if reads_output { shell.stdout(Stdio::piped()) } else { shell.stdin(Stdio::piped()) }.spawn()?;
    let pipe = child.stdout.take().map(OwnedFd::from).or(child.stdin.take().map(OwnedFd::from));
    let handle = streams::adopt(File::from(pipe.expect("one stream is piped")), reads_output);
    let mut children = lock(&CHILDREN);
    // Programs seldom close what they have read to the end.
    children.retain(|_, earlier| matches!(earlier.try_wait(), Ok(None)));
    children.insert(handle, child);
    Ok(handle)
}

services! {
    fn subprocess_start(command: Str, reads_output: bool) -> i64 {
        streams::status(start(&command.to_string_lossy(), reads_output))
    }

    /// Waits for the command whose pipe has been closed.
    fn subprocess_wait(handle: i64) {
        let child = lock(&CHILDREN).remove(&handle);
        if let Some(mut child) = child {
            // It fails only if the child is gone already.
            let _ = api::blocking(|| child.wait());
        }
    }
}
