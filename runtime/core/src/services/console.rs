//! Standard output and standard error.
//!
//! Each line is written at once, so that it survives a crash and arrives in order with the output of
//! other processes. Only a program that prints a great deal gets a buffer, which a thread of its own
//! empties many times a second.

use std::io::{self, ErrorKind};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use xten_abi::status;

use super::{lock, unpack};
use crate::api::{self, Str};
use crate::os::descriptors::write_all;
use crate::scheduler::foreign;
use crate::{cluster, exit};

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
    /// A write has failed, and that has been reported.
    has_failed: bool,
    /// The program is to stop at its next write.
    must_stop: bool,
}

static OUTPUT: Mutex<Output> = Mutex::new(Output {
    pending: Vec::new(),
    writes: 0,
    buffered: false,
    has_failed: false,
    must_stop: false,
});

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
            if !std::mem::replace(&mut self.has_failed, true) {
                note_failure("output", &error);
            }
            // Whoever closes the stream beforehand may want only the program's files.
            self.must_stop |= error.raw_os_error() != Some(libc::EBADF);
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

fn note_failure(stream: &str, error: &io::Error) {
    match error.kind() {
        ErrorKind::BrokenPipe => exit::note_lost_output(BROKEN_PIPE_STATUS, ""),
        _ => exit::note_lost_output(
            status::FAILURE,
            &format!("error: cannot write to standard {stream}: {error}\n"),
        ),
    }
}

pub(super) fn flush() {
    lock(&OUTPUT).flush();
}

fn put(is_error: bool, bytes: &[u8]) -> MutexGuard<'static, Output> {
    foreign::flush_output();
    let mut output = lock(&OUTPUT);
    if is_error {
        output.flush();
        write_all(STDERR, bytes).unwrap_or_else(|error| note_failure("error", &error));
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
    let must_stop = put(descriptor != STDOUT, bytes).must_stop;
    if must_stop {
        api::exit(exit::unless_output_is_lost(0));
    }
}

pub fn write_error(text: &str) {
    write(STDERR, text.as_bytes());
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

    fn quote_message(text: Str) -> Str {
        Str::from(&*exit::uncaught::quoted(&text.to_string_lossy()))
    }

    fn report_uncaught(text: Str) {
        exit::uncaught::add(text.to_string_lossy());
    }
}
