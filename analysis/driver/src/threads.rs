//! Threads with room for the deepest tree that the parser admits, and the containing of panics.

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use std::thread;

/// Only the pages that a walk reaches take memory.
const STACK_BYTES: usize = 1 << 30;
/// What the deepest tree needs in an optimised xten. Under a limit, threads are given up to keep this much.
const ENOUGH_STACK_BYTES: usize = 85 << 20;
const LEAST_STACK_BYTES: usize = 8 << 20;

/// The number of rayon's threads, and the size of a stack. Under `ulimit -v` or `ulimit -d`, their stacks
/// and that of one more thread take at most a quarter of the limit.
fn plan() -> (usize, usize) {
    let limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: `limit` is a valid place for the answer.
        unsafe { libc::getrlimit(resource, &mut limit) };
        usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
    };
    let budget = limit(libc::RLIMIT_AS).min(limit(libc::RLIMIT_DATA)) / 4;
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    let wanted = asked.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let threads = wanted.min((budget / ENOUGH_STACK_BYTES).saturating_sub(1)).max(1);
    (threads, (budget / (threads + 1)).clamp(LEAST_STACK_BYTES, STACK_BYTES))
}

static PLAN: LazyLock<(usize, usize)> = LazyLock::new(plan);

/// Whether a limit has made the stacks smaller, so that one may overflow.
pub fn has_small_stacks() -> bool {
    PLAN.1 < STACK_BYTES
}

/// For a thread that calls into this crate.
pub fn thread_builder() -> thread::Builder {
    thread::Builder::new().stack_size(PLAN.1)
}

/// Gives rayon's threads such stacks too. Call it before anything else uses rayon.
pub fn start_thread_pool() -> Result<(), crate::Error> {
    let (threads, stack_bytes) = *PLAN;
    let started = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(stack_bytes).build_global();
    started.map_err(|cause| crate::Error::new(format!("cannot start threads: {cause}")))
}

/// Runs `work`, and gives the message of its panic if it has one. What it was changing is then suspect.
pub fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().copied().unwrap_or("no cause is known").to_owned(),
    })
}
