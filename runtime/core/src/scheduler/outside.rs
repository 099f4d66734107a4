//! Waiting for the world outside the program, such as its standard input.

use std::sync::atomic::Ordering::{Acquire, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::{Engine, Fiber, Wait, is_work_queued, stacks, threads};

static AWAITED: AtomicUsize = AtomicUsize::new(0);

/// Such a wait may end at any time, so the program is not deadlocked.
pub fn is_awaited() -> bool {
    AWAITED.load(SeqCst) > 0 || super::foreign::is_awaited()
}

/// Makes the call on a thread of its own, so that the worker is free for other activities.
pub fn wait_outside(fiber: &Fiber, call: &mut (dyn FnMut() + Send)) {
    let alone = stacks::count() == 1 && !is_work_queued() && !threads::others_are_busy();
    if fiber.engine == Engine::Threads && !alone {
        let done = AtomicBool::new(false);
        let started = std::thread::scope(|scope| {
            let helper = std::thread::Builder::new().spawn_scoped(scope, || {
                call();
                done.store(true, Release);
                fiber.wake();
            });
            let Ok(helper) = helper else { return false };
            AWAITED.fetch_add(1, SeqCst);
            fiber.park_until(Wait::Outside, || done.load(Acquire));
            AWAITED.fetch_sub(1, SeqCst);
            // Left to the scope, the join would park the thread that opened it, which this may no longer be.
            helper.join().is_ok()
        });
        if started {
            return;
        }
    }
    fiber.interruptibly(call);
}
