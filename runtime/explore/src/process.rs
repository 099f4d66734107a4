//! One execution, in a fork of this process.

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::AsRawFd;
use std::time::{Duration, Instant};

use crate::Program;
use crate::director::{Director, Message, Plan};

/// The fork's end of the pipe.
pub struct Reporter(PipeWriter);

impl Reporter {
    pub fn send(&mut self, message: &Message) {
        let mut line = serde_json::to_vec(message).unwrap_or_default();
        line.push(b'\n');
        // If the search has gone, there is nobody to tell.
        let _ = self.0.write_all(&line);
    }

    pub fn finish(&mut self, message: &Message) -> ! {
        xten_runtime::explore::flush_output();
        self.send(message);
        // SAFETY: `_exit` has no preconditions.
        unsafe { libc::_exit(0) }
    }
}

/// Where the program's own output goes.
#[derive(Clone, Copy)]
pub enum Output {
    Discarded,
    StandardError,
}

/// Gives what the execution reported before it ended or the deadline passed. `tick` is called now and then.
pub fn execute(
    program: Program,
    plan: Plan,
    output: Output,
    deadline: Instant,
    tick: &mut dyn FnMut(),
) -> io::Result<Vec<Message>> {
    let (reader, writer) = io::pipe()?;
    let null = File::options().read(true).write(true).open("/dev/null")?;
    // SAFETY: the fork takes no lock that another thread may hold, except `malloc`'s, which `fork` resets.
    let child = unsafe { libc::fork() };
    if child == 0 {
        let target = match output {
            Output::Discarded => null.as_raw_fd(),
            Output::StandardError => libc::STDERR_FILENO,
        };
        // SAFETY: the descriptors are open, and the fork should not outlive the search.
        unsafe {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            libc::dup2(null.as_raw_fd(), libc::STDIN_FILENO);
            libc::dup2(target, libc::STDOUT_FILENO);
            libc::dup2(target, libc::STDERR_FILENO);
        }
        xten_runtime::explore::direct(Box::new(Director::new(plan, Reporter(writer))));
        program();
        // SAFETY: `_exit` has no preconditions.
        unsafe { libc::_exit(1) }
    }
    if child < 0 {
        return Err(io::Error::last_os_error());
    }
    drop(writer);
    let bytes = read_until(reader, deadline, tick);
    // SAFETY: the process is this one's child, and has not been waited for.
    unsafe {
        libc::kill(child, libc::SIGKILL);
        libc::waitpid(child, std::ptr::null_mut(), 0);
    }
    Ok(bytes?.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok()).collect())
}

fn read_until(mut reader: PipeReader, deadline: Instant, tick: &mut dyn FnMut()) -> io::Result<Vec<u8>> {
    let (mut bytes, mut buffer) = (Vec::new(), [0; 16 << 10]);
    while let Some(left) = deadline.checked_duration_since(Instant::now()) {
        let mut readable = libc::pollfd { fd: reader.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: it points to one `pollfd`.
        let ready = unsafe {
            libc::poll(&mut readable, 1, left.min(Duration::from_millis(100)).as_millis() as i32 + 1)
        };
        tick();
        if ready > 0 {
            match reader.read(&mut buffer)? {
                0 => break,
                count => bytes.extend_from_slice(&buffer[..count]),
            }
        }
    }
    Ok(bytes)
}
