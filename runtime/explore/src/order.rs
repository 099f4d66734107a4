//! Which operations of one execution could have come in the other order.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use xten_runtime::explore::{Effect, Event, Operation, Subject};

/// Past this many activities with operations the clocks grow too large, and so do the schedules in number.
const MAX_ACTORS: usize = 1024;

pub fn conflict(a: &Operation, b: &Operation) -> bool {
    a.subject.is_some() && a.subject == b.subject && effects_conflict(a.effect, b.effect)
}

/// Asking for a lock and giving it up commute, because waiters are served in the order in which they ask.
fn effects_conflict(a: Effect, b: Effect) -> bool {
    use Effect::*;
    matches!((a, b), (Writes | TriesLock, _) | (_, Writes | TriesLock) | (Locks, Locks) | (Guards, Guards))
}

/// For each actor, one more than the last of its steps that happens before some point.
#[derive(Clone, Default)]
struct Clock(Arc<Vec<usize>>);

impl Clock {
    fn get(&self, actor: usize) -> usize {
        self.0.get(actor).copied().unwrap_or(0)
    }

    fn raise(&mut self, actor: usize, time: usize) {
        if self.get(actor) < time {
            let times = Arc::make_mut(&mut self.0);
            times.resize(times.len().max(actor + 1), 0);
            times[actor] = time;
        }
    }

    fn join(&mut self, other: &Clock) {
        if self.0.is_empty() {
            *self = other.clone();
        } else if !Arc::ptr_eq(&self.0, &other.0) {
            other.0.iter().enumerate().for_each(|(actor, &time)| self.raise(actor, time));
        }
    }

    /// No step from this one on happens before.
    fn horizon(&self) -> usize {
        self.0.iter().copied().max().unwrap_or(0)
    }
}

struct Past {
    step: usize,
    actor: usize,
    effect: Effect,
    clock: Clock,
}

/// The newest operation could have come before the one at `step`, had one of `starters` gone on there.
pub struct Reversal {
    pub step: usize,
    pub starters: Vec<u32>,
}

#[derive(Default)]
pub struct Order {
    actors: FxHashMap<u32, usize>,
    activities: FxHashMap<u32, Clock>,
    channels: FxHashMap<u64, Clock>,
    /// The operations that a later one can follow directly, oldest first.
    subjects: FxHashMap<Subject, Vec<Past>>,
    /// The activity of each step, and the horizon of its predecessors.
    steps: Vec<(u32, usize)>,
}

impl Order {
    pub fn is_overwhelmed(&self) -> bool {
        self.actors.len() > MAX_ACTORS
    }

    pub fn event(&mut self, activity: u32, event: &Event) {
        if self.is_overwhelmed() {
            return;
        }
        let own = self.activities.entry(activity).or_default();
        match *event {
            Event::Spawned { child: other, .. } | Event::Woke { other } => {
                let own = own.clone();
                self.activities.entry(other).or_default().join(&own);
            }
            Event::Released { channel } => self.channels.entry(channel).or_default().join(own),
            Event::Acquired { channel } => own.join(self.channels.entry(channel).or_default()),
            Event::Did { .. } => {}
        }
    }

    /// Takes the next step. `wanted` says whether a reversal with the operation at a step is of interest.
    pub fn step(&mut self, operation: &Operation, mut wanted: impl FnMut(usize) -> bool) -> Vec<Reversal> {
        let (step, next_actor) = (self.steps.len(), self.actors.len());
        let actor = *self.actors.entry(operation.activity).or_insert(next_actor);
        let mut reversals = Vec::new();
        if self.is_overwhelmed() {
            return reversals;
        }
        let clock = self.activities.entry(operation.activity).or_default();
        let (effect, mut unused) = (operation.effect, Vec::new());
        let history =
            operation.subject.map_or(&mut unused, |subject| self.subjects.entry(subject).or_default());
        for past in history.iter().rev().filter(|past| effects_conflict(past.effect, effect)) {
            if clock.get(past.actor) <= past.step && wanted(past.step) {
                // What can come first, of the steps since that do not follow it, and this one.
                let since = self.steps[past.step + 1..]
                    .iter()
                    .copied()
                    .chain([(operation.activity, clock.horizon())]);
                let starters =
                    since.filter(|&(_, horizon)| horizon <= past.step).map(|(activity, _)| activity);
                reversals.push(Reversal { step: past.step, starters: starters.collect() });
            }
            clock.join(&past.clock);
        }
        self.steps.push((operation.activity, clock.horizon()));
        clock.raise(actor, step + 1);

        history.retain(|past| match effect {
            Effect::Writes | Effect::TriesLock => false,
            Effect::Locks | Effect::Unlocks | Effect::Guards => past.effect != effect,
            _ => past.actor != actor || past.effect == Effect::Writes,
        });
        history.push(Past { step, actor, effect, clock: clock.clone() });
        reversals
    }
}
