//! One worker that runs what the director of [`explore`] chooses. No activity runs as another's call, and
//! time passes only when an activity asks.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::{Effect, Fiber, READY, Subject, Suspension, Work, current_worker, workers};
use crate::explore::{self, Event, Operation};
use crate::spin::SpinLock;
use crate::{deadlock, sanitizer};

static PAUSED: SpinLock<Vec<Operation>> = SpinLock::new(Vec::new());
static TIME: AtomicU64 = AtomicU64::new(0);

pub fn run(main: &'static Fiber) -> ! {
    let worker = &workers()[0];
    READY.push(Work::Resume(main));
    loop {
        let undisturbed = READY.pop().or_else(|| worker.deque.steal().map(Work::Start));
        let fiber = worker.fiber_for(undisturbed.unwrap_or_else(choose));
        match worker.resume(fiber) {
            Suspension::Paused => {}
            suspension => worker.release(fiber, suspension),
        }
    }
}

fn choose() -> Work {
    let mut paused = PAUSED.lock();
    if paused.is_empty() {
        deadlock::report();
    }
    let index = explore::choose(&paused);
    Work::Resume(paused.remove(index).fiber)
}

/// Returns when the director has chosen the operation.
pub fn pause(fiber: &Fiber, subject: Option<Subject>, effect: Effect) {
    let commutes = effect == Effect::Commutes || (effect == Effect::Guards && !explore::orders_guards());
    if commutes || (sanitizer::is_alone(fiber) && !seems_to_poll(fiber)) {
        return;
    }
    let _entered = fiber.ensure_entered();
    let (activity, location) = (sanitizer::activity(fiber), sanitizer::location(fiber));
    PAUSED.lock().push(Operation { activity, subject, effect, location, fiber: fiber.forever() });
    fiber.suspend(Suspension::Paused);
    let what = match (subject, effect) {
        (Some(Subject::Section(_)), _) => "asks to enter an atomic block",
        (_, Effect::Locks) => "asks for a lock",
        (_, Effect::TriesLock) => "tries a lock",
        (_, Effect::Unlocks) => "unlocks",
        (_, Effect::Guards) => "asks for its turn at a reducer, a team or a writer",
        (_, Effect::Reads) => "reads a synchronizer",
        (_, Effect::Writes) => "updates a synchronizer",
        (_, Effect::Passes) => "passes an open latch",
        (_, Effect::Exits) => "ends the program",
        (_, Effect::Yields | Effect::Commutes) => "goes on",
    };
    explore::did(fiber, what);
}

/// An activity that is alone leaves nothing to choose, and runs unwatched. Yet it may be polling. So after many
/// operations it is watched until it writes, and if it never does, the director gets to see its loop.
fn seems_to_poll(fiber: &Fiber) -> bool {
    const WATCHED_AFTER: u64 = 100_000;
    const SHOWN_AFTER: u64 = 5_000_000;
    static OPERATIONS: AtomicU64 = AtomicU64::new(0);
    static CHANGES: AtomicU64 = AtomicU64::new(0);
    if CHANGES.swap(explore::changes(), Relaxed) != explore::changes() {
        OPERATIONS.store(0, Relaxed);
    }
    let operations = OPERATIONS.fetch_add(1, Relaxed);
    sanitizer::watch_alone(fiber, operations >= WATCHED_AFTER);
    operations >= SHOWN_AFTER
}

pub fn make_ready(fiber: &'static Fiber) {
    if let Some(waker) = current_worker().and_then(|worker| worker.running()) {
        explore::event(waker, || Event::Woke { other: sanitizer::activity(fiber) });
    }
    READY.push(Work::Resume(fiber));
}

/// Moves the time on, and gives it.
pub fn pass(nanoseconds: u64) -> u64 {
    let time = TIME.load(Relaxed).saturating_add(nanoseconds).min(i64::MAX as u64);
    TIME.store(time, Relaxed);
    time
}
