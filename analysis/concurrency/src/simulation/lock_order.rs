//! Schedules that bring about the deadlocks of nested locks, which chance seldom does in a long run.

use super::heap::ObjectId;
use super::machine::{ActivityId, Machine};
use super::synchronizers::Wait;

const MOST_INVERSIONS: usize = 4;

/// An activity has asked for a lock while it held another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Nesting {
    outer: ObjectId,
    inner: ObjectId,
    activity: ActivityId,
}

/// Whom a schedule keeps waiting while any other activity can run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delay {
    /// Each that holds a lock and wants another. That closes a ring of activities which start alike.
    EveryNesting,
    /// Whoever is about to nest the two locks the other way round; and until one is, the activity of this nesting.
    /// The numbers are those of an earlier run, and hold as far as the runs agree.
    Inversion(Nesting),
}

impl Machine<'_> {
    pub fn note_nesting(&mut self, inner: ObjectId) {
        let activity = self.running;
        let held = &self.activities[activity].locks;
        if self.order.is_none() && !held.contains(&inner) {
            self.nestings.extend(held.iter().map(|&outer| Nesting { outer, inner, activity }));
        }
    }

    /// The delays that are worth trying after this run.
    pub fn delays(&self) -> Vec<Delay> {
        let is_inverted = |it: &&Nesting| {
            let first = Nesting { outer: it.inner, inner: it.outer, activity: 0 };
            let mut opposite = self.nestings.range(first..=Nesting { activity: ActivityId::MAX, ..first });
            opposite.any(|other| other.activity != it.activity)
        };
        let inversions =
            self.nestings.iter().filter(is_inverted).take(MOST_INVERSIONS).map(|&it| Delay::Inversion(it));
        self.nestings.first().map(|_| Delay::EveryNesting).into_iter().chain(inversions).collect()
    }

    /// Of the activities that can run, those with the least go first.
    pub fn reluctance(&self, id: ActivityId, delay: Delay) -> u8 {
        let activity = &self.activities[id];
        let Some(Wait::Lock { lock, .. }) = activity.wait.filter(|_| activity.guards == 0) else { return 0 };
        match delay {
            _ if activity.locks.contains(&lock) => 0,
            Delay::EveryNesting => u8::from(!activity.locks.is_empty()),
            Delay::Inversion(it) if lock != it.outer => 0,
            Delay::Inversion(it) if activity.locks.contains(&it.inner) => 2,
            Delay::Inversion(it) => u8::from(id == it.activity),
        }
    }
}
