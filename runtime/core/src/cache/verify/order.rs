//! Happens-before, from the marks of compiled code.
//!
//! Each activity and each synchronizer has a sparse vector clock: the latest release that it knows of each
//! activity that has written anything. Past a bound, the oldest entries give way to "every release before
//! this time". That adds order, but only order that correct barriers provide too, so the bound can make
//! the check stricter and never wrong.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_abi::cache::Mark;

use crate::scheduler::Fiber;

const MOST_ENTRIES: usize = 128;
const MOST_SUBJECTS: usize = 1 << 16;

/// The writes of an activity between two of its releases.
pub struct Interval {
    pub activity: u64,
    released: AtomicU64,
}

#[derive(Default)]
struct VectorClock {
    /// Every release before this time is known.
    floor: u64,
    /// Activities in order, each with the time of a release.
    entries: Vec<(u64, u64)>,
}

impl VectorClock {
    fn knows(&self, interval: &Interval) -> bool {
        let released = interval.released.load(Relaxed);
        let entry = self.entries.binary_search_by_key(&interval.activity, |entry| entry.0);
        released < self.floor || entry.is_ok_and(|index| self.entries[index].1 >= released)
    }

    fn join(&mut self, floor: u64, entries: &[(u64, u64)]) {
        self.floor = self.floor.max(floor);
        for &(activity, time) in entries.iter().filter(|entry| entry.1 >= self.floor) {
            match self.entries.binary_search_by_key(&activity, |entry| entry.0) {
                Ok(index) => self.entries[index].1 = self.entries[index].1.max(time),
                Err(index) => self.entries.insert(index, (activity, time)),
            }
        }
        if self.entries.len() > MOST_ENTRIES {
            let mut times: Vec<u64> = self.entries.iter().map(|entry| entry.1).collect();
            let oldest_kept = times.len() - MOST_ENTRIES / 2;
            self.floor = self.floor.max(*times.select_nth_unstable(oldest_kept).1);
            self.entries.retain(|entry| entry.1 >= self.floor);
        }
    }
}

pub struct Activity {
    pub id: u64,
    clock: VectorClock,
    /// That of its writes since its last release, if there are any.
    interval: Option<Arc<Interval>>,
    statics_read: FxHashSet<Subject>,
}

impl Activity {
    fn new(id: u64) -> Self {
        Self { id, clock: VectorClock::default(), interval: None, statics_read: FxHashSet::default() }
    }

    /// Whether the writes of an interval happen before what the activity does now.
    pub fn follows(&self, interval: &Interval) -> bool {
        interval.activity == self.id || self.clock.knows(interval)
    }

    pub fn interval(&mut self) -> Arc<Interval> {
        let new = || Arc::new(Interval { activity: self.id, released: u64::MAX.into() });
        self.interval.get_or_insert_with(new).clone()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    /// A synchronizer, the record of an `async`, or the frame of a `finish`.
    Address(u64),
    Section {
        place: usize,
    },
    /// No activity can arrive in a phase while another has yet to depart from the last but one.
    Clock {
        id: u64,
        parity: u64,
    },
    Static {
        place: usize,
        number: u64,
    },
}

#[derive(Default)]
pub struct Order {
    time: u64,
    /// By their fiber. An activity that is run inline shares the stack of the one that waits for it.
    stacks: FxHashMap<usize, Vec<Activity>>,
    subjects: FxHashMap<Subject, VectorClock>,
    /// When the subjects were last forgotten, because there were too many.
    floor: u64,
}

impl Order {
    pub fn current(&mut self, stack: usize) -> &mut Activity {
        let activities = self.stacks.entry(stack).or_default();
        if activities.is_empty() {
            self.time += 1;
            activities.push(Activity::new(self.time));
        }
        activities.last_mut().expect("there is one now")
    }

    fn release(&mut self, stack: usize, subject: Subject) {
        self.time += 1;
        if self.subjects.len() > MOST_SUBJECTS {
            self.subjects.clear();
            self.floor = self.time;
        }
        let (now, mut clock) = (self.time, self.subjects.remove(&subject).unwrap_or_default());
        let activity = self.current(stack);
        if let Some(interval) = activity.interval.take() {
            interval.released.store(now, Relaxed);
            activity.clock.join(0, &[(activity.id, now)]);
        }
        clock.join(activity.clock.floor, &activity.clock.entries);
        self.subjects.insert(subject, clock);
    }

    fn acquire(&mut self, stack: usize, subject: Subject, is_last: bool) {
        let (floor, clock) = (self.floor, self.subjects.remove(&subject).unwrap_or_default());
        self.current(stack).clock.join(clock.floor.max(floor), &clock.entries);
        if !is_last {
            self.subjects.insert(subject, clock);
        }
    }

    pub fn mark(&mut self, fiber: &Fiber, mark: Mark, subject: u64) {
        let (stack, place) = (std::ptr::from_ref(fiber).addr(), fiber.here());
        let phases = |id: u64, back: u64| -> Vec<Subject> {
            let held = fiber.activity().clocks.borrow();
            let named = held.iter().filter(|clock| id == 0 || clock.id == id);
            named.map(|clock| Subject::Clock { id: clock.id, parity: (clock.phase - back) % 2 }).collect()
        };
        match mark {
            Mark::Release | Mark::Spawn => self.release(stack, Subject::Address(subject)),
            Mark::Acquire => self.acquire(stack, Subject::Address(subject), false),
            Mark::Join => self.acquire(stack, Subject::Address(subject), true),
            Mark::LeaveSection => self.release(stack, Subject::Section { place }),
            Mark::EnterSection => self.acquire(stack, Subject::Section { place }, false),
            Mark::Arrive => phases(subject, 0).into_iter().for_each(|phase| self.release(stack, phase)),
            Mark::Depart => {
                phases(subject, 1).into_iter().for_each(|phase| self.acquire(stack, phase, false))
            }
            Mark::Start => {
                self.time += 1;
                self.stacks.entry(stack).or_default().push(Activity::new(self.time));
                self.acquire(stack, Subject::Address(subject), true);
            }
            Mark::End => {
                phases(0, 0).into_iter().for_each(|phase| self.release(stack, phase));
                self.release(stack, Subject::Address(fiber.activity().finish.get() as u64));
                self.stacks.get_mut(&stack).and_then(Vec::pop);
            }
            Mark::StaticInitialised => self.release(stack, Subject::Static { place, number: subject }),
            Mark::StaticRead => {
                let subject = Subject::Static { place, number: subject };
                if self.current(stack).statics_read.insert(subject) {
                    self.acquire(stack, subject, false);
                }
            }
        }
    }
}
