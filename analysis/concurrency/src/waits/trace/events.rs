//! What a trace consists of.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::SyncOp;
use xten_omega::{Linear, Var};
use xten_source::{Name, Span};

pub(crate) use crate::base::footprint::Slot;
use crate::base::{InstanceId, ObjectId};
use crate::ledger::{Assumption, WaitGap};
use crate::semantics::inputs::Input;
use crate::waits::logic::{Guard, Object, Ref, Value};

pub(crate) type ActivityId = usize;
pub(crate) type FinishId = usize;
pub(crate) type SpotId = usize;

/// It runs `main`, or spawns the entry points of a library.
pub(crate) const ROOT: ActivityId = 0;

#[derive(Default)]
pub(crate) struct Trace {
    pub spots: Vec<Spot>,
    pub activities: Vec<Activity>,
    pub finishes: Vec<Finish>,
    /// In the order of time, like the other events.
    pub waits: Vec<Wait>,
    pub signals: Vec<Signal>,
    pub writes: Vec<Write>,
    pub misuses: Vec<Misuse>,
    pub breaches: Vec<Breach>,
    pub illegal: Vec<Illegal>,
    pub gaps: Vec<Gap>,
    /// The `throw`s whose conditions are not followed.
    pub doubtful_throws: Vec<Point>,
    /// For the counter of each loop, its value in the iteration that leaves the loop.
    pub last_iterations: FxHashMap<Var, Linear>,
    /// Where each lock, latch and monitor is made.
    pub births: FxHashMap<Object, Point>,
    /// Objects that come from outside the program.
    pub given: FxHashSet<Object>,
    /// Those, and all others that code outside the program can get to.
    pub exposed: FxHashSet<Object>,
    /// Stands for the mutual exclusion of `atomic`, as a lock at each place.
    pub atomic_lock: Option<Object>,
    /// Locations that `when`s read, and that something writes which `writes` does not list.
    pub written_unseen: FxHashSet<(Object, Slot)>,
    /// The objects that a gap concerns: code that was not followed may release, drop or write them.
    pub in_gaps: FxHashSet<Object>,
    pub is_all_in_gaps: bool,
    /// The program can end the process, whatever is stuck.
    pub may_exit: bool,
    pub has_uncounted: bool,
    /// The call graph leads from `atomic` to something that is illegal there.
    pub has_hazards: bool,
    pub assumptions: FxHashSet<(Assumption, Span)>,
    /// The variables that stand for inputs.
    pub inputs: Vec<(Input, Var)>,
    /// A trace for the other purpose would differ.
    pub depends_on_purpose: bool,
    /// The program has an `atomic` block, or more than one `when`: the end of either tests the conditions again.
    pub has_other_atomic_steps: bool,
    /// The program has no `main`.
    pub is_library: bool,
    /// The budget of each search for deadlocks.
    pub search_steps: u64,
    /// Where the budget ran out.
    pub stopped_at: Option<SpotId>,
}

/// A place in the user's code, in a chain of calls.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub span: Span,
    pub caller: Option<SpotId>,
}

/// When something happens: once for each value of the counters for which the guard holds.
#[derive(Clone)]
pub(crate) struct Point {
    pub activity: ActivityId,
    pub time: u32,
    pub loops: Vec<Var>,
    pub guard: Guard,
    pub spot: SpotId,
}

pub(crate) struct Activity {
    pub spawn: Option<Point>,
    /// What waits for it.
    pub finish: Option<FinishId>,
    /// In a library, the entry point that it is or descends from.
    pub entry: ActivityId,
    pub(super) running: bool,
}

pub(crate) struct Finish {
    pub owner: ActivityId,
    pub parent: Option<FinishId>,
    /// How many loops are around it.
    pub depth: usize,
    pub start: u32,
    /// The time of its wait.
    pub end: Option<u32>,
    pub spot: SpotId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Location {
    pub object: Object,
    pub slot: Slot,
    pub index: Vec<Linear>,
}

pub(crate) struct Wait {
    pub point: Point,
    pub kind: WaitKind,
    pub holdings: Rc<Holdings>,
    /// It stands for the waits of all the deeper calls of a recursion, whose order is not known.
    pub is_summarised: bool,
    pub is_for_future: bool,
}

pub(crate) enum WaitKind {
    Finish(FinishId),
    /// For the others to be done with the phase. `advanceAll` is one such wait for each of `all` its clocks.
    Advance {
        clock: Ref,
        phase: Value,
        all: bool,
    },
    Lock(Ref),
    Latch(Ref),
    Monitor(Ref),
    /// In the condition, a bound variable stands for the value of each location that it reads.
    When {
        condition: Guard,
        reads: Vec<(Location, Var)>,
    },
    /// No wait: the activity ends, and so keeps its locks for ever.
    End,
}

/// What an activity has while it waits. Each value describes the whole family of its object.
#[derive(Default)]
pub(crate) struct Holdings {
    pub clocks: Vec<HeldClock>,
    pub locks: Vec<HeldLock>,
}

pub(crate) struct HeldClock {
    pub object: Object,
    pub is_family: bool,
    pub registered: Value,
    pub phase: Value,
    /// The first phase that the activity has not resumed.
    pub pending: Value,
}

pub(crate) struct HeldLock {
    pub object: Object,
    pub count: Value,
    pub taken: Taking,
}

/// The last time that an activity took a lock of one family.
#[derive(Clone)]
pub(crate) struct Taking {
    pub point: Point,
    pub index: Vec<Linear>,
    /// A `throw` since then.
    pub thrown: Option<SpotId>,
}

/// Opens a latch, or wakes the waiters of a monitor.
pub(crate) struct Signal {
    pub point: Point,
    pub target: Ref,
}

/// Of a location that some `when` reads.
pub(crate) struct Write {
    pub point: Point,
    pub location: Location,
    pub change: Change,
    /// The `when`s are tested again after it. They are not after a write to an atomic variable alone.
    pub retests: bool,
    /// No other write can come between it and the read that it adds to.
    pub is_indivisible: bool,
}

pub(crate) enum Change {
    Set(Value),
    Add(i128),
}

/// What an activity asks of a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClockUse {
    Resume,
    Advance,
    Drop,
    Phase,
    Spawn,
}

/// A use of a clock by an activity that may not be registered on it.
pub(crate) struct Misuse {
    pub point: Point,
    pub action: ClockUse,
    pub cause: Unregistered,
    pub made: Option<SpotId>,
}

pub(crate) enum Unregistered {
    /// With the drops that may have done it.
    Dropped(Vec<Point>),
    Never,
    /// `clocked async` outside any `clocked finish`.
    NoImplicitClock,
}

/// What the strict discipline forbids and X10 allows.
pub(crate) struct Breach {
    pub point: Point,
    pub kind: BreachKind,
    pub made: Option<SpotId>,
}

pub(crate) enum BreachKind {
    ResumedAgain {
        first: Option<SpotId>,
    },
    /// The activity waits on one clock and has not resumed this one.
    NotResumed,
    NotDropped(Undropped),
    OuterClock {
        finish: SpotId,
    },
    ListedTwice {
        /// The later one's place in the list, unless the two may differ in another run of the statement.
        always: Option<Listed>,
    },
}

/// One of the clocks that an `async` lists.
#[derive(Clone, Copy)]
pub(crate) struct Listed {
    pub position: usize,
    pub count: usize,
}

pub(crate) struct Undropped {
    /// The `async` or the `finish`; or the name of `main`.
    pub region: Span,
    /// The last statement of `main`.
    pub last_of_main: Option<Span>,
    pub in_finish: bool,
    /// What the region calls the clock.
    pub name: Option<ClockName>,
    /// It is held on every path to the end of the region, and nothing else leaves that.
    pub is_always_held: bool,
}

pub(crate) enum ClockName {
    Listed(Listed),
    /// A local, and the statement that declares it.
    Declared(Name, Span),
}

/// An operation inside `atomic` or `when` that X10 refuses.
pub(crate) struct Illegal {
    pub point: Point,
    pub operation: Operation,
    pub region: SpotId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Async,
    Finish,
    At,
    When,
    Sync(SyncOp),
    /// A call of this method, which has no body.
    Opaque(Name),
}

/// Something that the trace could not follow.
pub(crate) struct Gap {
    pub point: Point,
    pub cause: WaitGap,
    pub concerns: Concerns,
}

/// The objects of which a gap leaves something unknown.
pub(crate) enum Concerns {
    Objects(Vec<ObjectId>),
    /// The synchronizers that this function, and what it calls, can use.
    Code(InstanceId),
    Everything,
}

/// The lengths of the lists of events.
#[derive(Default)]
pub(super) struct TraceMark([usize; 7]);

impl Trace {
    pub(super) fn add_spot(&mut self, span: Span, caller: Option<SpotId>) -> SpotId {
        self.spots.push(Spot { span, caller });
        self.spots.len() - 1
    }

    /// Whether a library's callers can end the waits on it. That they do is an assumption.
    pub fn callers_can_reach(&self, object: Object) -> bool {
        self.is_library && self.exposed.contains(&object)
    }

    /// How many loops are around the activity's spawn. Their counters tell its instances apart.
    pub fn depth(&self, activity: ActivityId) -> usize {
        self.activities[activity].spawn.as_ref().map_or(0, |spawn| spawn.loops.len())
    }

    /// Each `finish` that waits for the activity, directly or not, innermost first.
    pub fn finishes_around(&self, activity: ActivityId) -> impl Iterator<Item = FinishId> {
        std::iter::successors(self.activities[activity].finish, |&finish| self.finishes[finish].parent)
    }

    /// Whether it is `main`, or one of `main`'s own `finish`es waits for it.
    pub fn is_joined_by_main(&self, activity: ActivityId) -> bool {
        self.finishes_around(activity).last().map_or(activity, |finish| self.finishes[finish].owner) == ROOT
    }

    pub(super) fn mark(&self) -> TraceMark {
        TraceMark([
            self.waits.len(),
            self.signals.len(),
            self.writes.len(),
            self.misuses.len(),
            self.breaches.len(),
            self.illegal.len(),
            self.gaps.len(),
        ])
    }

    pub(super) fn truncate(&mut self, mark: &TraceMark) {
        let [waits, signals, writes, misuses, breaches, illegal, gaps] = mark.0;
        self.waits.truncate(waits);
        self.signals.truncate(signals);
        self.writes.truncate(writes);
        self.misuses.truncate(misuses);
        self.breaches.truncate(breaches);
        self.illegal.truncate(illegal);
        self.gaps.truncate(gaps);
    }
}

impl Activity {
    pub(super) fn root() -> Self {
        Self { spawn: None, finish: None, entry: ROOT, running: true }
    }
}
