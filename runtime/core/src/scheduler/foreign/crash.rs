//! Tells which X10 code had called the foreign code that crashed. The signal then takes its usual course.

use std::io::Write;
use std::sync::OnceLock;

use crate::{os, trace};

const SIGNALS: [(i32, &str); 5] = [
    (libc::SIGSEGV, "SIGSEGV"),
    (libc::SIGBUS, "SIGBUS"),
    (libc::SIGFPE, "SIGFPE"),
    (libc::SIGILL, "SIGILL"),
    (libc::SIGABRT, "SIGABRT"),
];
/// The thread's own stack may be what has overflowed.
const HANDLER_STACK_BYTES: usize = 256 << 10;
/// The report allocates, and the crash may have left `malloc` locked.
const PATIENCE_SECONDS: u32 = 5;

static EARLIER: OnceLock<[libc::sigaction; SIGNALS.len()]> = OnceLock::new();

/// Each thread calls this before its first foreign call.
pub fn watch() {
    // SAFETY: the stack is a fresh mapping that is never freed, and zeroes are a valid `sigaction`.
    unsafe {
        if let Some(stack) = os::reserve(HANDLER_STACK_BYTES) {
            let stack = libc::stack_t { ss_sp: stack as *mut _, ss_flags: 0, ss_size: HANDLER_STACK_BYTES };
            libc::sigaltstack(&stack, std::ptr::null_mut());
        }
        EARLIER.get_or_init(|| {
            SIGNALS.map(|(signal, _)| {
                let [mut action, mut earlier]: [libc::sigaction; 2] = std::mem::zeroed();
                action.sa_sigaction = on_signal as extern "C" fn(i32) as usize;
                action.sa_flags = libc::SA_ONSTACK;
                libc::sigaction(signal, &action, &mut earlier);
                earlier
            })
        });
    }
}

extern "C" fn on_signal(signal: i32) {
    let index = SIGNALS.iter().position(|&(known, _)| known == signal).unwrap_or_default();
    // SAFETY: zeroes are the default action, and none of these calls has other preconditions.
    unsafe {
        let earlier = EARLIER.get().map_or_else(|| std::mem::zeroed(), |actions| actions[index]);
        libc::sigaction(signal, &earlier, std::ptr::null_mut());
        if let Some(fiber) = super::calling_fiber() {
            libc::alarm(PATIENCE_SECONDS);
            super::flush_output();
            let stack = trace::render(&trace::capture(fiber), "    ");
            let report = format!("error: native code crashed with {}\n{stack}", SIGNALS[index].1);
            let _ = std::io::stderr().write_all(report.as_bytes());
            libc::alarm(0);
        }
        libc::raise(signal);
    }
}
