//! Runs activities on workers.
//!
//! A spawned activity is a record in its worker's deque. If it is still there when its `finish` ends, it
//! runs as a call. Otherwise a worker runs it on a [`Fiber`], which it keeps only if it blocks. The workers
//! are [`threads`], the cores of the [`simulated`] machine, or the one that is [`explored`].

mod affinity;
mod deque;
mod explored;
mod fiber;
pub mod foreign;
mod outside;
pub mod simulated;
mod stacks;
mod threads;
mod timers;
mod wait;
mod worker;

use std::collections::VecDeque;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

pub use fiber::{Fiber, NO_CALLER, Suspension};
pub use outside::wait_outside;
pub use simulated::statistics;
pub use stacks::fibers;
pub use threads::is_idle;
pub use timers::{Timer, now, sleep};
pub use wait::{Wait, WaitList, Waiter};
pub use worker::{Worker, current_fiber, current_worker, workers};

use crate::cluster;
use crate::heap::{self, Roots};
use crate::object::Object;
use crate::primitives::{AtomicUsize, thread};
use crate::settings::settings;
use crate::spin::{Padded, SpinLock};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    Threads,
    Simulated,
    Explored,
}

pub fn engine() -> Engine {
    match settings().simulated {
        _ if crate::explore::is_on() => Engine::Explored,
        true => Engine::Simulated,
        false => Engine::Threads,
    }
}

#[derive(Clone, Copy)]
pub enum Work {
    /// The record of an activity that has not started.
    Start(Object),
    Resume(&'static Fiber),
}

/// What an operation synchronizes on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    /// A lock, a latch or an atomic variable, by its address.
    Object(usize),
    Clock(u64),
    /// The `atomic` and `when` blocks of a place.
    Section(usize),
    Static {
        place: usize,
        index: usize,
    },
}

/// What an operation does to its subject, as far as its order among others matters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// The program cannot tell in which order it came.
    Commutes,
    Reads,
    Writes,
    /// Reads a latch that it has waited for, and so follows the write that opened it.
    Passes,
    /// Takes a lock, or joins its queue.
    Locks,
    TriesLock,
    Unlocks,
    /// Takes a guard of the library. That commutes, unless the director has found that its order matters.
    Guards,
    /// The activity sleeps or lets others run. There is no subject.
    Yields,
    /// It ends the program. There is no subject.
    Exits,
}

/// Fibers that can go on, and visitors that have not started, oldest first.
struct Ready {
    queue: SpinLock<VecDeque<Work>>,
    count: AtomicUsize,
}

static READY: Padded<Ready> =
    Padded(Ready { queue: SpinLock::new(VecDeque::new()), count: AtomicUsize::new(0) });

impl Ready {
    fn len(&self) -> usize {
        self.count.load(SeqCst)
    }

    fn push(&self, work: Work) {
        let mut queue = self.queue.lock();
        queue.push_back(work);
        self.count.store(queue.len(), SeqCst);
    }

    fn pop(&self) -> Option<Work> {
        if self.len() == 0 {
            return None;
        }
        let mut queue = self.queue.lock();
        let oldest = queue.pop_front();
        self.count.store(queue.len(), Relaxed);
        oldest
    }
}

/// Starts the main activity, which ends the process.
pub fn run() -> ! {
    heap::stop::accept_signal();
    foreign::initialise();
    if engine() != Engine::Explored && !crate::primitives::IS_MODEL {
        crate::dump::listen();
    }
    if cluster::rank() != 0 {
        threads::run_for_visitors();
    }
    let main = stacks::take_fiber();
    match engine() {
        Engine::Threads => threads::run(main),
        Engine::Simulated => simulated::run(main),
        Engine::Explored => explored::run(main),
    }
}

/// Starts an activity from any thread. Its record is outside the collected heap.
pub fn start_from_outside(record: Object) {
    READY.push(Work::Start(record));
    threads::work_arrived();
}

#[inline]
pub fn spawn(fiber: &Fiber, record: Object) {
    match fiber.engine {
        Engine::Threads => {
            let has_cache = fiber.with_context(|context| !context.cache.is_null());
            if !(has_cache && affinity::reserve(fiber.worker(), record)) {
                fiber.worker().deque.push(record);
            }
            threads::work_arrived();
        }
        Engine::Simulated => simulated::spawn(fiber, record),
        Engine::Explored => fiber.worker().deque.push(record),
    }
}

/// The newest activity that this worker has spawned and not started, if it is wanted.
#[inline]
pub fn take_back(fiber: &Fiber, wanted: impl FnOnce(Object) -> bool) -> Option<Object> {
    match fiber.engine {
        Engine::Threads => fiber.worker().affinity.end_finish(),
        Engine::Simulated => simulated::before_taking_back(fiber),
        Engine::Explored => return None,
    }
    let deque = &fiber.worker().deque;
    let record = deque.pop().or_else(|| fiber.worker().affinity.take())?;
    if wanted(record) {
        return Some(record);
    }
    deque.push(record);
    None
}

/// Comes before each operation on a synchronizer. One in `sync` takes a step instead, which calls this.
#[inline]
pub fn synchronize(fiber: &Fiber, subject: Subject, effect: Effect) {
    match fiber.engine {
        Engine::Threads => {}
        Engine::Simulated => simulated::before_request(fiber),
        Engine::Explored => explored::pause(fiber, Some(subject), effect),
    }
}

pub fn before_exit(fiber: &Fiber) {
    if fiber.engine == Engine::Explored {
        explored::pause(fiber, None, Effect::Exits);
    }
}

/// Comes before an activity tells another worker's `finish` that it has ended.
pub fn before_joining(fiber: &Fiber) {
    if fiber.engine == Engine::Simulated {
        simulated::send_message(fiber);
    }
}

/// Comes before each operation that a loop may be repeating until another activity acts.
#[inline]
pub fn tick(fiber: &Fiber) {
    if fiber.spend_tick() && fiber.engine != Engine::Explored {
        let _entered = fiber.ensure_entered();
        yield_now(fiber);
    }
}

/// Lets other activities run, if any are waiting to.
pub fn yield_now(fiber: &Fiber) {
    match fiber.engine {
        Engine::Threads => {}
        Engine::Simulated => simulated::send_message(fiber),
        Engine::Explored => return explored::pause(fiber, None, Effect::Yields),
    }
    if has_work(fiber) {
        fiber.suspend(Suspension::Yielded);
    } else if fiber.engine == Engine::Threads && settings().workers > settings().processors {
        thread::yield_now();
    }
}

fn make_ready(fiber: &'static Fiber) {
    match fiber.engine {
        Engine::Threads => {
            READY.push(Work::Resume(fiber));
            threads::work_arrived();
        }
        Engine::Simulated => simulated::make_ready(fiber),
        Engine::Explored => explored::make_ready(fiber),
    }
}

pub fn is_work_queued() -> bool {
    READY.len() > 0
        || workers().iter().any(|worker| !worker.deque.is_empty() || worker.affinity.reserved().is_some())
}

/// Whether the fiber's worker would find something else to do.
fn has_work(fiber: &Fiber) -> bool {
    is_work_queued() || timers::next_deadline().is_some_and(|deadline| deadline <= now(fiber))
}

/// Visits the record of each activity that waits to start. The world is stopped.
pub fn for_each_unstarted(mut visit: impl FnMut(Object)) {
    for worker in workers() {
        worker.deque.for_each(&mut visit);
        worker.affinity.reserved().into_iter().for_each(&mut visit);
    }
}

pub fn visit_roots(roots: &mut Roots) {
    stacks::visit_roots(roots);
    for_each_unstarted(|record| roots.word(record.address()));
    simulated::visit_roots(roots);
}
