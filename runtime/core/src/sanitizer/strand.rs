//! The tree of activities, and what happens before what.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use super::Watch;
use super::arena::Arena;
use super::calls::Origin;
use super::guard::Held;
use super::knowledge::Knowledge;
use super::transaction::Transaction;
use crate::scheduler::Fiber;

/// What is kept of a strand for good.
#[derive(Default)]
pub struct Record {
    /// 0 for a root.
    parent: u32,
    /// The parent's time at the spawn.
    spawned_at: u32,
    depth: u32,
    /// An ancestor, chosen so that any other is a logarithmic number of steps away (Myers, *An Applicative
    /// Random-Access Stack*).
    jump: u32,
    pub origin: Option<Origin>,
    /// The next strand that has ended under the same `finish`.
    pub next_ended: AtomicU32,
    /// Whether any [`Knowledge`] may have a time of it.
    published: AtomicBool,
    /// Once its `finish` is over: a strand and a time that all of it happens before.
    joined: AtomicU64,
}

pub static RECORDS: Arena<Record> = Arena::new();

impl Record {
    pub fn set_joined(&self, strand: u32, time: u32) {
        self.joined.store(u64::from(strand) << 32 | u64::from(time), Release);
    }

    fn joined(&self) -> Option<(u32, u32)> {
        Some(self.joined.load(Acquire))
            .filter(|&bits| bits != 0)
            .map(|bits| ((bits >> 32) as u32, bits as u32))
    }
}

/// An activity that has not ended.
pub struct Strand {
    pub id: u32,
    pub time: u32,
    /// Its number in `explore`. A static's initialiser has its reader's.
    pub activity: u32,
    /// What it has learnt other than from its ancestors and from the ends of `finish`es.
    pub knowledge: Knowledge,
    /// Under a static's initialiser: the past of its first reader, which it never passes on.
    borrowed: Knowledge,
    /// The past of the earlier holders of its guards, which it knows only until it leaves them.
    pub lent: Knowledge,
    pub guards: Vec<Held>,
    /// The accesses of its transaction are being checked.
    pub is_committing: bool,
    pub transaction: Option<Box<Transaction>>,
    pub has_accessed: bool,
    /// How many `finish`es it has spawned under that are not over. It is 1 more for all but the main one.
    pub open_finishes: u32,
}

impl Strand {
    fn new(fiber: &Fiber, record: Record, knowledge: Knowledge) -> Box<Self> {
        let id = RECORDS.add(&Watch::of(fiber).strands, record);
        Box::new(Self {
            id,
            time: 1,
            activity: id - 1,
            knowledge,
            borrowed: Knowledge::default(),
            lent: Knowledge::default(),
            guards: Vec::new(),
            is_committing: false,
            transaction: None,
            has_accessed: false,
            open_finishes: 1,
        })
    }

    pub fn main(fiber: &Fiber) -> Box<Self> {
        let mut main = Self::new(fiber, Record::default(), Knowledge::default());
        main.open_finishes = 0;
        main
    }

    /// Until it has, and again once all have been joined, what the main activity does is ordered with
    /// everything, and needs no check.
    pub fn has_company(&self) -> bool {
        self.open_finishes > 0
    }

    pub fn spawn(&mut self, fiber: &Fiber, origin: Origin, outlives_ancestors: bool) -> Box<Self> {
        let hop = |id: u32| Some(RECORDS.get(id).jump).filter(|&jump| jump != 0).unwrap_or(id);
        let (first, second) = (hop(self.id), hop(hop(self.id)));
        let [depth, first_depth, second_depth] = [self.id, first, second].map(|id| RECORDS.get(id).depth);
        let jump = if depth - first_depth == first_depth - second_depth { second } else { self.id };
        let record = Record {
            parent: self.id,
            spawned_at: self.time,
            depth: depth + 1,
            jump,
            origin: Some(origin),
            ..Record::default()
        };
        let mut knowledge = self.knowledge.clone();
        if outlives_ancestors {
            self.publish(&mut knowledge);
        }
        self.time += 1;
        let mut child = Self::new(fiber, record, knowledge);
        child.borrowed = self.borrowed.clone();
        child.knowledge.join(&self.lent);
        child
    }

    /// A root that follows all that this strand does, but cannot tell others so.
    pub fn detach(&mut self, fiber: &Fiber) -> Box<Self> {
        let mut borrowed = self.knowledge.clone();
        borrowed.join(&self.borrowed);
        borrowed.join(&self.lent);
        self.publish(&mut borrowed);
        self.time += 1;
        let record = Record { origin: RECORDS.get(self.id).origin, ..Record::default() };
        let mut root = Self::new(fiber, record, Knowledge::default());
        (root.activity, root.borrowed) = (self.activity, borrowed);
        root
    }

    /// Adds its present time, and its ancestors' times at their spawns.
    pub fn publish(&self, knowledge: &mut Knowledge) {
        let (mut id, mut time) = (self.id, self.time);
        // Whatever has a strand's time has its ancestors' too.
        while id != 0 && knowledge.raise(id, time) {
            let record = RECORDS.get(id);
            record.published.store(true, Relaxed);
            (id, time) = (record.parent, record.spawned_at);
        }
    }

    /// Whether what a strand did at a time happens before this one's present.
    pub fn follows(&self, other: u32, time: u32) -> bool {
        self.follows_given(&[&self.knowledge, &self.borrowed], other, time)
    }

    /// The same, by what its guards have lent it.
    pub fn follows_by_guard(&self, other: u32, time: u32) -> bool {
        !self.lent.is_empty() && self.follows_given(&[&self.lent], other, time)
    }

    #[inline]
    fn follows_given(&self, known: &[&Knowledge], mut other: u32, mut time: u32) -> bool {
        while other != self.id {
            let record = RECORDS.get(other);
            let joined = record.joined();
            if record.published.load(Relaxed) && known.iter().any(|knowledge| knowledge.get(other) >= time) {
                return true;
            }
            let Some(mut later) = joined else { return self.descends_from(other, time) };
            // A joined strand that nothing knows of can be skipped from now on.
            let middle = RECORDS.get(later.0);
            if let Some(further) = middle.joined().filter(|_| !middle.published.load(Relaxed)) {
                record.set_joined(further.0, further.1);
                later = further;
            }
            (other, time) = later;
        }
        true
    }

    fn descends_from(&self, ancestor: u32, time: u32) -> bool {
        let child_depth = RECORDS.get(ancestor).depth + 1;
        let mut record = RECORDS.get(self.id);
        while record.depth > child_depth {
            let far = RECORDS.get(record.jump);
            record = if far.depth >= child_depth { far } else { RECORDS.get(record.parent) };
        }
        record.parent == ancestor && time <= record.spawned_at
    }
}
