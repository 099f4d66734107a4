//! One collection.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use super::mark_stack::MarkStack;
use super::roots::Roots;
use super::space::SPACE;
use super::stop;
use crate::cluster::handles::Marking;
use crate::scheduler::{self, Fiber};
use crate::spin::SpinLock;
use crate::{cache, cluster, os, places, sanitizer};

static FORBIDDEN: AtomicBool = AtomicBool::new(false);

/// For a program that is ending. A collection that has begun gives up, since this thread will not stop.
pub fn forbid_collection() {
    FORBIDDEN.store(true, SeqCst);
}

/// Tries an allocation; then collects and forces it; then gives up.
pub(super) fn retry<T>(fiber: &Fiber, bytes: usize, mut attempt: impl FnMut(bool) -> Option<T>) -> T {
    if let Some(done) = attempt(false) {
        return done;
    }
    // Other threads can use up what one collection frees before this one runs again.
    for _ in 0..4 {
        collect(fiber);
        if let Some(done) = attempt(true) {
            return done;
        }
        cluster::recall::when_full(fiber);
    }
    super::out_of_memory(fiber, bytes)
}

/// Collects, or waits for another thread to.
pub fn collect(fiber: &Fiber) {
    os::with_registers_on_stack(|stack_pointer| {
        fiber.save_stack_pointer(stack_pointer);
        stop::with_world_stopped(fiber.worker(), || FORBIDDEN.load(SeqCst), mark_and_reclaim);
    });
    places::forget_dead_streams();
    cluster::recall::after_collection(super::space::used_bytes());
}

fn mark_and_reclaim() {
    static STACK: SpinLock<MarkStack> = SpinLock::new(MarkStack::EMPTY);
    let (mut space, mut stack) = (SPACE.lock(), STACK.lock());
    for marking in [Marking::First, Marking::Repeated] {
        let mut roots = Roots { space: &mut space, stack: &mut stack, bytes: 0 };
        scheduler::visit_roots(&mut roots);
        places::visit_roots(&mut roots);
        sanitizer::visit_roots(&mut roots);
        cache::roots(&mut |word| roots.word(word));
        let root_bytes = roots.bytes;
        if places::visit_attachments(&mut roots.into_marker(), marking) {
            cache::forget_dead(&|address| super::roots::end_of_marked(&space, address));
            return space.reclaim(root_bytes);
        }
    }
}
