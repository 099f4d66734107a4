//! The ways in which a program ends.

pub mod uncaught;

use std::fmt::Arguments;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32};

use xten_abi::status;

use crate::os::descriptors;
use crate::scheduler::{self, Fiber};
use crate::settings::describe_size;
use crate::{cache, cluster, explore, heap, sanitizer, services, trace};

static EXIT_CODE: AtomicI32 = AtomicI32::new(0);

/// The status for a program that would otherwise succeed, although some of its output was lost.
static LOSS_STATUS: AtomicI32 = AtomicI32::new(0);

pub fn note_lost_output(status: i32, message: &str) {
    // With standard error lost too, there is nobody left to tell.
    let _ = descriptors::write_all(libc::STDERR_FILENO, message.as_bytes());
    let _ = LOSS_STATUS.compare_exchange(0, status, Relaxed, Relaxed);
}

/// The status to exit with, once all output has been written.
pub fn unless_output_is_lost(status: i32) -> i32 {
    if status == 0 { LOSS_STATUS.load(Relaxed) } else { status }
}

pub fn set_code(code: i32) {
    EXIT_CODE.store(code, Relaxed);
}

pub fn code() -> i32 {
    EXIT_CODE.load(Relaxed)
}

/// Writes out the program's output and then the message, and exits. Of several threads that get here,
/// only the first does so.
pub fn report(status: i32, message: &str) -> ! {
    static ENDING: AtomicBool = AtomicBool::new(false);
    // A collection would stop threads that hold the locks of the output.
    heap::forbid_collection();
    if ENDING.swap(true, Relaxed) {
        loop {
            // The first thread may be waiting for this one to leave the job.
            cluster::end_if_asked();
            std::thread::park();
        }
    }
    explore::end(status, message);
    let status = if sanitizer::conclude() { status::RACE } else { status };
    services::flush();
    if let Err(error) = descriptors::confirm_writes(libc::STDOUT_FILENO) {
        note_lost_output(status::FAILURE, &format!("error: cannot write to standard output: {error}\n"));
    }
    let status = unless_output_is_lost(status);
    cache::write_stats(&scheduler::statistics());
    // With standard error closed there is nobody left to tell.
    let _ = descriptors::write_all(libc::STDERR_FILENO, message.as_bytes());
    cluster::leave(status);
    scheduler::foreign::exit_through_c(status);
    // SAFETY: `_exit` has no preconditions. Unlike `exit`, it tears nothing down under the other threads.
    unsafe { libc::_exit(status) }
}

/// The running activity ends the program.
pub fn quietly(fiber: &Fiber, status: i32) -> ! {
    scheduler::before_exit(fiber);
    report(status, "")
}

pub fn fail(message: Arguments) -> ! {
    report(status::FAILURE, &format!("error: {message}\n"))
}

/// Fails with the activity's stack.
pub fn fail_at(fiber: &Fiber, message: Arguments, help: &str) -> ! {
    let stack = trace::render(&trace::capture(fiber), "    ");
    report(status::FAILURE, &format!("error: {message}\n{stack}help: {help}\n"))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_stack_overflow(fiber: &Fiber) -> ! {
    let _entered = fiber.enter();
    let size = describe_size(fiber.stack().len());
    fail_at(
        fiber,
        format_args!("stack overflow: an activity has used all {size} of its stack"),
        "look for a recursion that does not end, or ask for larger stacks, as in XTEN_STACK=1G",
    )
}
