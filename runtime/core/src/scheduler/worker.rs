//! A thread, or a simulated core.

use std::cell::Cell;
use std::sync::OnceLock;

use xten_abi::flags;

use super::affinity::Affinity;
use super::deque::Deque;
use super::{Engine, Fiber, READY, Suspension, Work, engine, stacks};
use crate::heap::LocalHeap;
use crate::heap::stop::Mutator;
use crate::sanitizer::Watch;
use crate::settings::settings;
use crate::spin::Padded;
use crate::{cache, program};

#[repr(align(128))]
pub struct Worker {
    pub index: usize,
    pub(super) deque: Deque,
    pub(super) affinity: Padded<Affinity>,
    pub mutator: Mutator,
    heap: Cell<Option<&'static LocalHeap>>,
    /// Its software cache, on the non-coherent target, once it has run something.
    cache: Cell<*mut u8>,
    /// The sanitizer's state for its thread, if there is any.
    watch: Cell<Option<&'static Watch>>,
    running: Cell<Option<&'static Fiber>>,
    /// The fiber for the next activity to start.
    spare: Cell<Option<&'static Fiber>>,
    /// How many fibers it has resumed since it last looked for an activity to start.
    resumed: Cell<usize>,
    last_victim: Cell<usize>,
}

// SAFETY: only the worker's own thread uses its cells.
unsafe impl Sync for Worker {}
// SAFETY: they are empty until that thread starts.
unsafe impl Send for Worker {}

#[cfg(not(all(test, feature = "models")))]
thread_local! {
    static CURRENT: Cell<Option<&'static Worker>> = const { Cell::new(None) };
}
#[cfg(all(test, feature = "models"))]
shuttle::thread_local! {
    static CURRENT: Cell<Option<&'static Worker>> = Cell::new(None);
}

pub fn workers() -> &'static [Worker] {
    static WORKERS: OnceLock<Vec<Worker>> = OnceLock::new();
    WORKERS.get_or_init(|| (0..settings().workers).map(Worker::new).collect())
}

/// Never inlined, since a fiber that moves must not reuse the address of another thread's variable.
#[inline(never)]
pub fn current_worker() -> Option<&'static Worker> {
    CURRENT.with(Cell::get)
}

/// A thread has no worker while it runs foreign code. The fiber cannot move between the two calls.
#[inline]
pub(super) fn set_current(worker: Option<&'static Worker>) {
    CURRENT.with(|current| current.set(worker));
}

pub fn current_fiber() -> &'static Fiber {
    current_worker().and_then(Worker::running).expect("services are called by activities")
}

impl Worker {
    pub fn queued_activities(&self) -> usize {
        self.deque.len()
    }

    fn new(index: usize) -> Self {
        Self {
            index,
            deque: Deque::default(),
            affinity: Padded::default(),
            mutator: Mutator::default(),
            heap: Cell::new(None),
            cache: Cell::new(std::ptr::null_mut()),
            watch: Cell::new(None),
            running: Cell::new(None),
            spare: Cell::new(None),
            resumed: Cell::new(0),
            last_victim: Cell::new(index),
        }
    }

    #[inline]
    pub fn running(&self) -> Option<&'static Fiber> {
        self.running.get()
    }

    pub(super) fn heap(&self) -> &'static LocalHeap {
        self.of_thread(|worker| &worker.heap)
    }

    /// Something that each thread has one of, and that simulated cores therefore share.
    fn of_thread<T: Default>(&self, cell: fn(&Worker) -> &Cell<Option<&'static T>>) -> &'static T {
        let owner = if engine() == Engine::Threads { self } else { &workers()[0] };
        let value = cell(owner).get().unwrap_or_else(|| Box::leak(Box::default()));
        cell(owner).set(Some(value));
        value
    }

    /// Activities that have stacks come first, which keeps the stacks few. But once they have all had a
    /// turn the oldest spawned one starts, since they may be spinning until it does.
    pub(super) fn find_work(&self) -> Option<Work> {
        if let Some(record) = self.affinity.take() {
            return Some(Work::Start(record));
        }
        if self.resumed.get() > READY.len() {
            self.resumed.set(0);
            if READY.len() > 0
                && let Some(work) = self.deque.steal().map(Work::Start).or_else(|| self.steal())
            {
                return Some(work);
            }
        }
        if let Some(work) = READY.pop() {
            self.resumed.set(self.resumed.get() + 1);
            return Some(work);
        }
        self.deque.pop().map(Work::Start).or_else(|| self.steal())
    }

    fn steal(&self) -> Option<Work> {
        let (all, first) = (workers(), self.last_victim.get());
        all[first..].iter().chain(&all[..first]).find_map(|victim| {
            let record = victim.deque.steal()?;
            self.last_victim.set(victim.index);
            Some(Work::Start(record))
        })
    }

    pub(super) fn fiber_for(&self, work: Work) -> &'static Fiber {
        match work {
            Work::Resume(fiber) => fiber,
            Work::Start(record) => {
                let fiber = self.spare.take().unwrap_or_else(stacks::take_fiber);
                fiber.assign(record);
                fiber
            }
        }
    }

    /// Runs a fiber until it suspends.
    pub(super) fn resume(&'static self, fiber: &'static Fiber) -> Suspension {
        CURRENT.with(|current| current.set(Some(self)));
        self.running.set(Some(fiber));
        let noncoherent = program::has_flag(flags::NONCOHERENT);
        if noncoherent {
            self.take_over(fiber);
        }
        if fiber.is_sanitized {
            fiber.watch.set(self.of_thread(|worker| &worker.watch));
            Watch::renew(fiber);
        }
        let suspension = fiber.resume(self);
        if super::foreign::was_evicted(suspension) {
            return suspension;
        }
        if noncoherent && fiber.engine == Engine::Threads && suspension != Suspension::Done {
            // Another thread may resume it, and could not empty this one's buffer then.
            // SAFETY: the cache is this thread's.
            unsafe { cache::leave(self.cache.get(), 0) };
        }
        self.running.set(None);
        suspension
    }

    /// Leaves the running fiber to the thread that has been evicted with it.
    pub(super) fn abandon_fiber(&'static self) {
        self.running.set(None);
        set_current(Some(self));
    }

    /// Gives the fiber this core's cache. If its activity has run on another core, this is the MIGRATE rule:
    /// that core has nothing dirty, and this one nothing stale.
    fn take_over(&self, fiber: &Fiber) {
        if self.cache.get().is_null() {
            self.cache.set(cache::attach(self.index));
        }
        let mut time = fiber.with_context(|context| context.cycles);
        if let Some(last) = fiber.last_worker().filter(|last| last.index != self.index) {
            if fiber.engine != Engine::Threads {
                // SAFETY: all cores are in this thread.
                time = unsafe { cache::leave(last.cache.get(), time) };
            }
            // SAFETY: the cache is this thread's.
            time = unsafe { cache::enter(self.cache.get(), time) };
        }
        fiber.with_context(|context| {
            context.cycles = time;
            // SAFETY: the cache is this thread's.
            unsafe { cache::install(self.cache.get(), context) }
        });
    }

    /// Lets go of a fiber that has suspended. Another worker may take it at once.
    pub(super) fn release(&self, fiber: &'static Fiber, suspension: Suspension) {
        match suspension {
            Suspension::Done => {
                if let Some(other) = self.spare.replace(Some(fiber)) {
                    stacks::give_back(other);
                }
            }
            Suspension::Parked => fiber.finish_parking(),
            Suspension::Yielded | Suspension::Paused => super::make_ready(fiber),
        }
    }
}
