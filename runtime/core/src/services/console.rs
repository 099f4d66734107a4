//! Standard output and standard error.
//!
//! Each line is written at once, so that it survives a crash and arrives in order with the output of
//! other processes. Only a program that prints a great deal gets a buffer, which a thread of its own
//! empties many times a second.

use std::fs::File;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::os::fd::FromRawFd;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use super::{lock, unpack};
use crate::api::{self, Str};
use crate::cluster;
use crate::scheduler::foreign;

const STDOUT: i32 = 1;
const STDERR: i32 = 2;
const UNBUFFERED_WRITES: u32 = 1000;
const BUFFER_BYTES: usize = 32 * 1024;
const FLUSH_INTERVAL: Duration = Duration::from_millis(20);
/// What a shell reports for a process that `SIGPIPE` ended.
const BROKEN_PIPE_STATUS: i32 = 141;

struct Output {
    pending: Vec<u8>,
    writes: u32,
    buffered: bool,
    failure: Option<io::Error>,
}

static OUTPUT: Mutex<Output> =
    Mutex::new(Output { pending: Vec::new(), writes: 0, buffered: false, failure: None });

impl Output {
    fn write(&mut self, bytes: &[u8]) {
        self.pending.extend_from_slice(bytes);
        self.writes = self.writes.saturating_add(1);
        // C has a buffer of its own, and two would mix up the order.
        if self.writes == UNBUFFERED_WRITES && !foreign::is_used() {
            self.buffered = std::thread::Builder::new().spawn(flush_now_and_then).is_ok();
        }
        if !self.buffered || self.pending.len() >= BUFFER_BYTES {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if let Err(error) = write_all(STDOUT, &self.pending) {
            self.failure = Some(error);
        }
        self.pending.clear();
    }
}

fn flush_now_and_then() {
    loop {
        std::thread::sleep(FLUSH_INTERVAL);
        flush();
    }
}

fn write_all(descriptor: i32, bytes: &[u8]) -> io::Result<()> {
    // SAFETY: the standard descriptors stay open, and this `File` is never dropped.
    ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) }).write_all(bytes)
}

pub(super) fn flush() {
    lock(&OUTPUT).flush();
}

fn put(is_error: bool, bytes: &[u8]) -> MutexGuard<'static, Output> {
    foreign::flush_output();
    let mut output = lock(&OUTPUT);
    if is_error {
        output.flush();
        let _ = write_all(STDERR, bytes);
    } else {
        output.write(bytes);
    }
    output
}

/// Writes what another rank has printed.
pub fn relay_output(is_error: bool, bytes: &[u8]) {
    drop(put(is_error, bytes));
}

/// A program whose output is being lost stops, as it has no exception to learn that from.
fn write(descriptor: i32, bytes: &[u8]) {
    if cluster::rank() != 0 {
        return api::in_runtime(|fiber| cluster::output::write(fiber, descriptor != STDOUT, bytes));
    }
    let mut output = put(descriptor != STDOUT, bytes);
    let Some(failure) = output.failure.take() else { return };
    drop(output);
    if failure.kind() == io::ErrorKind::BrokenPipe {
        api::exit(BROKEN_PIPE_STATUS);
    }
    let _ = write_all(STDERR, format!("error: cannot write to standard output: {failure}\n").as_bytes());
    api::exit(1);
}

services! {
    fn console_write(descriptor: i32, text: Str) {
        write(descriptor, text.to_string_lossy().as_bytes());
    }

    fn console_write_packed(descriptor: i32, packed: Str) {
        write(descriptor, &unpack(packed));
    }

    fn console_flush() {
        flush();
    }

    fn print_error(text: Str) {
        write(STDERR, text.to_string_lossy().as_bytes());
    }
}
