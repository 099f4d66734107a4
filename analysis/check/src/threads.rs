//! Threads with room for the deepest tree that the parser admits, and the containing of panics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

/// Only the pages that a walk reaches take memory.
const STACK_BYTES: usize = 1 << 30;
const LEAST_STACK_BYTES: usize = 8 << 20;

/// Under `ulimit -v`, the stacks together take at most a quarter of the address space.
fn stack_bytes() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `limit` is a valid place for the answer.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    let threads = thread::available_parallelism().map_or(1, usize::from) + 1;
    let share = usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX) / 4 / threads;
    share.clamp(LEAST_STACK_BYTES, STACK_BYTES)
}

/// For a thread that calls into this crate.
pub fn thread_builder() -> thread::Builder {
    thread::Builder::new().stack_size(stack_bytes())
}

/// Gives rayon's threads such stacks too. Call it before anything else uses rayon.
pub fn start_thread_pool() -> Result<(), crate::Error> {
    let started = rayon::ThreadPoolBuilder::new().stack_size(stack_bytes()).build_global();
    started.map_err(|cause| crate::Error::new(format!("cannot start threads: {cause}")))
}

/// Runs `work`, and gives the message of its panic if it has one. What it was changing is then suspect.
pub fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().copied().unwrap_or("no cause is known").to_owned(),
    })
}
