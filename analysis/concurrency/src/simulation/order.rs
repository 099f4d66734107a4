//! What is ordered before what in a run, and the races that this leaves.
//!
//! Happens-before is kept as vector clocks, and each location has the epochs of its last accesses, as in
//! *FastTrack: Efficient and Precise Dynamic Race Detection* (Flanagan and Freund, 2009). It has no edge that the
//! memory model lacks, so a run without a race here has none there.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xten_ir::StaticId;

use super::heap::ObjectId;
use super::machine::{ActivityId, Machine, Step, Stop};

/// How many entries of a vector clock can be joined in the time of a step.
const ENTRIES_PER_STEP: usize = 32;

pub const MOST_EVENTS: usize = 1_024;

/// A set of the run's events, by position.
#[derive(Clone, Copy, Default)]
pub struct Events([u128; MOST_EVENTS / 128]);

impl Events {
    pub fn contains(&self, event: usize) -> bool {
        self.0[event / 128] >> (event % 128) & 1 == 1
    }

    pub fn insert(&mut self, event: usize) {
        self.0[event / 128] |= 1 << (event % 128);
    }

    pub fn extend(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(mine, theirs)| *mine |= theirs);
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).any(|(mine, theirs)| mine & theirs != 0)
    }
}

/// What comes before a point of the run.
#[derive(Clone, Default)]
pub struct Past {
    /// For each activity, the latest of its epochs that happens before.
    epochs: Vec<u32>,
    /// The events that no equivalent schedule has later. A failed `tryLock` is one, though it orders no access.
    pub causes: Events,
}

impl Past {
    fn join(&mut self, other: &Self) {
        self.epochs.resize(self.epochs.len().max(other.epochs.len()), 0);
        self.epochs.iter_mut().zip(&other.epochs).for_each(|(mine, &theirs)| *mine = theirs.max(*mine));
        self.causes.extend(&other.causes);
    }

    pub fn has(&self, (activity, epoch): Epoch) -> bool {
        epoch <= self.epochs.get(activity as usize).copied().unwrap_or(0)
    }

    fn start_epoch(&mut self, activity: ActivityId) {
        self.epochs.resize(self.epochs.len().max(activity + 1), 0);
        self.epochs[activity] += 1;
    }
}

/// What a release passes its past through, to the acquires after it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Channel {
    Object(ObjectId),
    Notification(ObjectId),
    Place(u32),
    Finish(usize),
    Phase(usize, i64),
}

type Epoch = (u32, u32);

#[derive(Clone, Default)]
pub struct Location {
    pub write: Epoch,
    /// Since the write.
    pub reads: SmallVec<[Epoch; 2]>,
    /// A static's initialiser has read it, as it could have at any time.
    pub must_not_change: bool,
}

#[derive(Clone, Default)]
pub struct Order {
    pub pasts: Vec<Past>,
    pub channels: FxHashMap<Channel, Past>,
    pub locations: FxHashMap<(ObjectId, usize), Location>,
    /// What each activity knew before each guard that it holds.
    outside_guards: Vec<(ActivityId, Vec<u32>)>,
    /// The statics whose initialisers are running, the innermost last.
    pub initialising: Vec<StaticId>,
    /// How many objects there were when the latest `atomic` or `when` began, until one of those is written.
    unchanged: Option<ObjectId>,
    /// The program calls `tryLock`, which can tell when a lock was given up.
    pub has_attempts: bool,
    /// All that happens before some event, in a search of states.
    settled: Option<Past>,
}

impl Order {
    pub fn new(has_attempts: bool) -> Self {
        Self { pasts: vec![Past { epochs: vec![1], ..Past::default() }], has_attempts, ..Self::default() }
    }

    pub fn is_settled(&self, epoch: Epoch) -> bool {
        self.settled.as_ref().is_some_and(|past| past.has(epoch))
    }
}

impl Machine<'_> {
    /// The past of the running activity, if order is tracked. Joining it is paid for.
    fn past(&mut self) -> Option<(&mut Past, &mut FxHashMap<Channel, Past>)> {
        let Order { pasts, channels, .. } = self.order.as_mut()?;
        self.steps -= (pasts.len() / ENTRIES_PER_STEP) as i64;
        Some((&mut pasts[self.running], channels))
    }

    pub fn release(&mut self, channel: Channel) {
        let running = self.running;
        if let Some((past, channels)) = self.past() {
            channels.entry(channel).or_default().join(past);
            past.start_epoch(running);
        }
    }

    pub fn acquire(&mut self, channel: Channel) {
        if let Some((past, channels)) = self.past()
            && let Some(released) = channels.get(&channel)
        {
            past.join(released);
        }
    }

    /// Gives the next activity the past of the running one.
    pub fn order_child(&mut self) {
        let (running, id) = (self.running, self.activities.len());
        let Some((past, _)) = self.past() else { return };
        let mut child = past.clone();
        past.start_epoch(running);
        child.start_epoch(id);
        self.order.iter_mut().for_each(|order| order.pasts.push(std::mem::take(&mut child)));
    }

    pub fn start_settling(&mut self) {
        self.order.iter_mut().for_each(|order| order.settled = Some(Past::default()));
    }

    /// Notes that an event follows the past of the running activity.
    pub fn settle(&mut self) {
        if let Some(Order { settled: Some(settled), pasts, .. }) = &mut self.order {
            settled.join(&pasts[self.running]);
            pasts[self.running].start_epoch(self.running);
        }
    }

    /// For an operation that can depend on another without happening after it.
    pub fn forbid_while_settling(&self) -> Step {
        if self.order.as_ref().is_some_and(|order| order.settled.is_some()) {
            Err(Stop::Abandoned)
        } else {
            Ok(())
        }
    }

    /// About how many things a copy of the machine makes.
    pub fn size(&self) -> usize {
        let tracked = self.order.as_ref().map_or(0, |order| {
            let pasts = order.pasts.iter().chain(order.channels.values());
            let entries: usize = pasts.map(|past| past.epochs.len()).sum();
            order.locations.len() / 4 + 2 * order.channels.len() + entries / ENTRIES_PER_STEP
        });
        let frames = self.activities.iter().flat_map(|activity| &activity.frames);
        let slots = self.objects.iter().map(|object| 1 + object.slots.len() / 32);
        tracked
            + 2 * self.activities.len()
            + slots.chain(frames.map(|it| 2 + it.locals.len() / 32)).sum::<usize>()
    }

    pub fn forget_past(&mut self) {
        self.order.iter_mut().for_each(|order| order.pasts[self.running] = Past::default());
    }

    /// A guard orders what is done under it, and nothing that follows.
    pub fn enter_guard(&mut self) {
        if let Some(order) = &mut self.order {
            order.outside_guards.push((self.running, order.pasts[self.running].epochs.clone()));
        }
    }

    pub fn leave_guard(&mut self) {
        let (Some(order), running) = (&mut self.order, self.running) else { return };
        if let Some(position) = order.outside_guards.iter().rposition(|entry| entry.0 == running) {
            let (mut outside, epochs) =
                (order.outside_guards.remove(position).1, &mut order.pasts[running].epochs);
            outside[running] = epochs[running];
            *epochs = outside;
        }
    }

    /// Which activity runs an initialiser depends on the schedule, so there it must do nothing that shows.
    pub fn forbid_in_initialiser(&self) -> Step {
        if self.initialiser().is_some() { Err(Stop::Abandoned) } else { Ok(()) }
    }

    pub fn initialiser(&self) -> Option<StaticId> {
        self.order.as_ref()?.initialising.last().copied()
    }

    pub fn note_block_start(&mut self) {
        let count = self.objects.len() as ObjectId;
        self.order.iter_mut().for_each(|order| order.unchanged = Some(count));
    }

    pub fn note_write(&mut self, object: ObjectId) {
        self.order
            .iter_mut()
            .for_each(|order| order.unchanged = order.unchanged.filter(|&count| object >= count));
    }

    /// How often the runtime repeats a test that fails is its own affair, so such a test must change nothing.
    pub fn forbid_change_by_test(&self) -> Step {
        if self.order.as_ref().is_some_and(|order| order.unchanged.is_none()) {
            Err(Stop::Abandoned)
        } else {
            Ok(())
        }
    }

    /// Stops the run if the access races.
    pub fn access(&mut self, object: ObjectId, slots: Range<usize>, writes: bool) -> Step {
        if writes {
            self.note_write(object);
        }
        let initialiser = self.initialiser();
        let Some(Order { pasts, locations, .. }) = &mut self.order else { return Ok(()) };
        // An initialiser's own objects can be reached only after it.
        if initialiser.is_some() && initialiser == self.objects[object as usize].initialiser {
            return Ok(());
        }
        let past = &pasts[self.running];
        let now = (self.running as u32, past.epochs[self.running]);
        for slot in slots.clone() {
            let location = locations.entry((object, slot)).or_default();
            let is_ordered = match (initialiser, writes) {
                (Some(_), _) => !writes && location.write.1 == 0,
                (None, false) => past.has(location.write),
                (None, true) => {
                    !location.must_not_change
                        && past.has(location.write)
                        && location.reads.drain(..).all(|read| past.has(read))
                }
            };
            if !is_ordered {
                return Err(if initialiser.is_some() || location.must_not_change {
                    Stop::Abandoned
                } else {
                    Stop::Faulty
                });
            }
            location.must_not_change |= initialiser.is_some();
            if writes {
                location.write = now;
            } else if location.reads.last() != Some(&now) {
                location.reads.push(now);
            }
        }
        self.spend(slots.len())
    }
}
