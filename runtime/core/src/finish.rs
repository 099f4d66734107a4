//! `finish`.

use std::cell::Cell;
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use xten_abi::{Hook, layout};

use crate::activity::{self, forbid_in_atomic};
use crate::heap::{self, ObjectList};
use crate::object::{Object, Outcome};
use crate::primitives::{AtomicIsize, AtomicUsize};
use crate::program::{self, program};
use crate::sanitizer::{self, Channel};
use crate::scheduler::{self, Fiber, Wait};
use crate::settings::settings;
use crate::sync::clock;

/// Added to [`Finish::shared`] while the owner is parked.
const WAITING: isize = 1 << 62;

/// It lives in the frame of the function that has the `finish`.
///
/// The number of activities under it is `owned + shared`. Those that are spawned and run on the owner's
/// fiber touch only the first, so they need no atomic operation.
pub struct Finish {
    parent: *const Finish,
    owner: &'static Fiber,
    pub place: usize,
    owned: Cell<isize>,
    shared: AtomicIsize,
    /// Pairs of an exception and the older pairs.
    exceptions: AtomicUsize,
    clock: Option<Object>,
    clock_id: u64,
    collector: Option<Object>,
    /// The identity of the `finish` of another rank that it stands for, or 0.
    pub deputy_of: u64,
    /// What the sanitizer knows of the activities that have ended.
    pub ends: Channel,
}

const _: () = assert!(size_of::<Finish>() <= layout::FINISH_BYTES as usize);

impl Finish {
    #[inline]
    pub fn new(fiber: &Fiber) -> Self {
        Self {
            parent: fiber.activity().finish.get(),
            owner: fiber.forever(),
            place: fiber.here(),
            owned: Cell::new(0),
            shared: AtomicIsize::new(0),
            exceptions: AtomicUsize::new(0),
            clock: None,
            clock_id: 0,
            collector: None,
            deputy_of: 0,
            ends: Channel::default(),
        }
    }

    /// What a visitor from another rank inherits from the `finish`es around it. Nothing counts against it.
    pub fn surroundings(
        fiber: &Fiber,
        clock: Option<Object>,
        collector: Option<Object>,
        place: usize,
    ) -> Self {
        Self { clock, collector, place, ..Self::new(fiber) }
    }

    pub fn deputy(fiber: &Fiber, deputy_of: u64, surroundings: &Finish) -> Self {
        Self { parent: surroundings, deputy_of, ..Self::new(fiber) }
    }

    /// Lets a deputy count activities again after a wait.
    pub fn reopen(&self) {
        if self.shared.load(Relaxed) > WAITING / 2 {
            self.shared.fetch_sub(WAITING, AcqRel);
        }
    }

    pub fn clock(&self) -> Option<Object> {
        self.clock
    }

    pub fn collector(&self) -> Option<Object> {
        self.collector
    }

    /// This one, and those around it.
    pub fn outwards(&self) -> impl Iterator<Item = &Finish> {
        // SAFETY: a `finish` outlives those inside it.
        std::iter::successors(Some(self), |finish| unsafe { finish.parent.as_ref() })
    }

    #[inline]
    pub fn count_spawn(&self, fiber: &Fiber) {
        if ptr::eq(fiber, self.owner) {
            self.owned.set(self.owned.get() + 1);
        } else {
            self.shared.fetch_add(1, Relaxed);
        }
    }

    /// The `finish` may be gone as soon as it has been told.
    #[inline]
    pub fn count_end(&self, fiber: &Fiber) {
        if ptr::eq(fiber, self.owner) {
            return self.owned.set(self.owned.get() - 1);
        }
        scheduler::before_joining(fiber);
        self.count_end_elsewhere();
    }

    /// The same, from any thread but the owner's, or for an activity of another rank.
    #[inline]
    pub fn count_end_elsewhere(&self) {
        let owner = self.owner;
        if self.shared.fetch_sub(1, AcqRel) == WAITING + 1 {
            owner.wake();
        }
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.owned.get() + self.shared.load(Acquire) == 0
    }

    /// Runs its own activities that nobody has stolen, and waits for the rest. Running one as a call adds
    /// no deadlock, because the owner could not go on before that activity's end in any case.
    #[inline]
    pub fn wait(&self, fiber: &Fiber) {
        while !self.is_over() {
            let stack = fiber.stack();
            if ptr::from_ref(self) as usize - stack.start < stack.len() / 2 && self.wait_on_deep_stack(fiber)
            {
                break;
            }
            match scheduler::take_back(fiber, |record| ptr::eq(activity::finish_of(record), self)) {
                Some(record) => activity::run(fiber, record),
                None => {
                    self.wait_for_others(fiber);
                    break;
                }
            }
        }
        sanitizer::join(fiber, &self.ends);
    }

    /// Leaves the activities to fresh stacks, unless so many are half full that the recursion seems endless.
    #[cold]
    fn wait_on_deep_stack(&self, fiber: &Fiber) -> bool {
        static HELD: AtomicUsize = AtomicUsize::new(0);
        let used = fiber.stack().len() / 2;
        let allowed = HELD.fetch_add(used, Relaxed) < (settings().heap_bytes / 4).min(512 << 20);
        if allowed {
            self.wait_for_others(fiber);
        }
        HELD.fetch_sub(used, Relaxed);
        allowed
    }

    #[inline(never)]
    fn wait_for_others(&self, fiber: &Fiber) {
        if !fiber.spin_until(|| self.is_over()) {
            self.shared.fetch_add(self.owned.take() + WAITING, AcqRel);
            fiber.park_until(Wait::Finish(self), || self.shared.load(Acquire) == WAITING);
        }
    }

    pub fn record(&self, fiber: &Fiber, exception: Object) {
        let pair = heap::new_pair(fiber);
        pair.set(0, Some(exception));
        let _ = self.exceptions.fetch_update(Release, Relaxed, |older| {
            // SAFETY: the word holds a pair, or null.
            pair.set(1, unsafe { Object::at(older) });
            Some(pair.address())
        });
    }

    /// The exceptions so far, newest first.
    pub fn thrown(&self) -> impl Iterator<Item = Object> {
        // SAFETY: the word holds a pair, or null.
        let newest = unsafe { Object::at(self.exceptions.load(Acquire)) };
        std::iter::successors(newest, |pair| pair.get(1)).filter_map(|pair| pair.get(0))
    }

    /// Oldest first.
    pub fn exceptions(&self, fiber: &Fiber) -> ObjectList {
        let mut list = ObjectList::default();
        // The pairs keep them alive meanwhile.
        let newest_first: Vec<Object> = self.thrown().collect();
        newest_first.into_iter().rev().for_each(|exception| list.push(fiber, exception));
        list
    }

    #[cold]
    fn multiple_exceptions(&self, fiber: &Fiber) -> Object {
        let exceptions = self.exceptions(fiber);
        // SAFETY: a program with a `finish` has this class.
        let rail = heap::new_rail(fiber, unsafe { &*program().throwable_rail_class }, exceptions.len());
        (0..exceptions.len()).for_each(|index| rail.set(index, Some(exceptions.get(index))));
        program::exception_of(fiber, Hook::MultipleExceptions, rail)
    }

    #[cold]
    fn end_body(&self, fiber: &Fiber, thrown: Option<Object>) {
        if let Some(thrown) = thrown {
            self.record(fiber, thrown);
        }
        if self.clock.is_some() {
            clock::drop_if_held(fiber, self.clock_id);
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_finish_enter(fiber: &Fiber, frame: &mut MaybeUninit<Finish>) -> Outcome {
    xten_finish_enter_with(fiber, frame, None, 0, None)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_finish_enter_with(
    fiber: &Fiber,
    frame: &mut MaybeUninit<Finish>,
    clock: Option<Object>,
    clock_id: u64,
    collector: Option<Object>,
) -> Outcome {
    let activity = fiber.activity();
    if activity.atomic_depth.get() > 0 {
        return refuse(fiber, clock_id);
    }
    let finish = frame.write(Finish::new(fiber));
    (finish.clock, finish.clock_id, finish.collector) = (clock, clock_id, collector);
    activity.finish.set(finish);
    Ok(())
}

#[cold]
fn refuse(fiber: &Fiber, clock_id: u64) -> Outcome {
    let _entered = fiber.enter();
    clock::drop_if_held(fiber, clock_id);
    forbid_in_atomic(fiber, "finish")
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_finish_exit(fiber: &Fiber, finish: &Finish, thrown: Option<Object>) -> Outcome {
    let _entered = fiber.enter();
    if thrown.is_some() || finish.clock.is_some() {
        finish.end_body(fiber, thrown);
    }
    finish.wait(fiber);
    fiber.activity().finish.set(finish.parent);
    if finish.exceptions.load(Relaxed) == 0 { Ok(()) } else { Err(finish.multiple_exceptions(fiber)) }
}

fn nearest(fiber: &Fiber, wanted: impl Fn(&Finish) -> bool) -> Option<&Finish> {
    fiber.activity().enclosing_finish()?.outwards().find(|finish| wanted(finish))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_implicit_clock(fiber: &Fiber, result: &mut MaybeUninit<Option<Object>>) -> Outcome {
    let Some(finish) = nearest(fiber, |finish| finish.clock.is_some()) else {
        let _entered = fiber.enter();
        return Err(clock::misuse(fiber, "clocked async is not inside a clocked finish"));
    };
    result.write(finish.clock);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_collector(fiber: &Fiber) -> Option<Object> {
    nearest(fiber, |finish| finish.collector.is_some())?.collector
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_collector_place(fiber: &Fiber) -> usize {
    nearest(fiber, |finish| finish.collector.is_some()).map_or(fiber.here(), |finish| finish.place)
}
