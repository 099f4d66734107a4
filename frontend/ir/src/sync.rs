//! The one table of synchronization, after §3.2 and §3.5 of *A Memory Model for X10* (Zwinkau).
//!
//! Barrier insertion and the back end learn here what an operation orders, and the analyses whether it
//! is legal in `atomic`. A release comes before the operation takes effect, and an acquire after it.

use crate::Hook;
use crate::effects::{BOOL, Effects, End, INT, LONG, Nature, Part, Shape, Synchronizer};
use crate::intrinsic::named_operations;

named_operations! {
    /// A call that synchronizes. The first argument, where there is one, is the synchronizer, and is not null.
    SyncOp {
        /// `(lock)`. A lock belongs to an activity, which may take it again.
        Lock = "lock",
        /// `(lock) -> Bool`
        TryLock = "try_lock",
        /// `(lock)`. Throws unless the activity holds it.
        Unlock = "unlock",
        /// `(lock) -> I32`: how often this activity holds it.
        HoldCount = "hold_count",
        /// `(lock)`: gives the lock up, waits for a `MonitorNotify`, and takes it again.
        MonitorAwait = "monitor_await",
        /// `(lock)`: wakes every waiter. The lock stays held.
        MonitorNotify = "monitor_notify",

        /// `(latch)`: opens it for good. Latches, conditions and futures are built on these four.
        LatchOpen = "latch_open",
        /// `(latch)`
        LatchAwait = "latch_await",
        /// `(latch, nanoseconds: I64)`
        LatchAwaitFor = "latch_await_for",
        /// `(latch) -> Bool`
        LatchIsOpen = "latch_is_open",

        /// `(atomic) -> value`. The value of an atomic variable is its object's first field.
        AtomicGet = "atomic_get",
        /// `(atomic, value)`
        AtomicSet = "atomic_set",
        /// `(atomic, value) -> the old value`
        AtomicSwap = "atomic_swap",
        /// `(atomic, integer) -> the old value`
        AtomicAdd = "atomic_add",
        /// `(atomic, expected, value) -> Bool`. It compares bits.
        AtomicCompareAndSet = "atomic_compare_and_set",

        /// `(clock)`: starts a new clock with this activity registered on it. The runtime keeps the
        /// clock's identity in the object's first field, an `I64`, so a copy is the same clock.
        ClockMake = "clock_make",
        /// `(clock)`
        ClockResume = "clock_resume",
        /// `(clock)`
        ClockAdvance = "clock_advance",
        /// `(clock)`
        ClockDrop = "clock_drop",
        /// `()`
        ClockResumeAll = "clock_resume_all",
        /// `()`
        ClockAdvanceAll = "clock_advance_all",
        /// `(clock) -> Bool`
        ClockRegistered = "clock_registered",
        /// `(clock) -> I32`
        ClockPhase = "clock_phase",

        /// `(lock)`: guards the library's own state, such as the sum of a collecting `finish`.
        /// Accesses under one guard never race with each other, but it orders nothing for the program.
        GuardEnter = "guard_enter",
        /// `(lock)`
        GuardExit = "guard_exit",
    }
}

/// A point at which an activity synchronizes: a call, or an edge of a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    Call(SyncOp),
    Spawn,
    ActivityStart,
    ActivityEnd,
    FinishEnd,
    /// Before the wait of a `clocked finish`.
    FinishDropsClock,
    AtomicStart,
    AtomicEnd,
    /// Before each run of a `when`'s test. A failed test and the body both end in `AtomicEnd`.
    WhenTest,
    /// Before the copy, on the way there and on the way back.
    AtDeparture,
    /// After the copy, on the way there and on the way back.
    AtArrival,
    /// The end of a static's initialiser.
    StaticInitialised,
    StaticRead,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    Never,
    Always,
    /// The call's result is true.
    OnSuccess,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Semantics {
    pub releases: bool,
    pub acquires: When,
    /// Whether it throws `IllegalOperationException` inside `atomic` or `when`.
    pub illegal_in_atomic: bool,
}

impl Semantics {
    const NOTHING: Self = Self { releases: false, acquires: When::Never, illegal_in_atomic: false };
    const RELEASE: Self = Self { releases: true, ..Self::NOTHING };
    const ACQUIRE: Self = Self { acquires: When::Always, ..Self::NOTHING };
    const BOTH: Self = Self { releases: true, ..Self::ACQUIRE };

    const fn not_in_atomic(self) -> Self {
        Self { illegal_in_atomic: true, ..self }
    }
}

impl Event {
    pub const fn semantics(self) -> Semantics {
        use Semantics as S;
        match self {
            Event::Call(op) => op.semantics(),
            Event::Spawn | Event::AtDeparture => S::RELEASE.not_in_atomic(),
            Event::ActivityStart
            | Event::FinishEnd
            | Event::AtomicStart
            | Event::AtArrival
            | Event::StaticRead => S::ACQUIRE,
            Event::ActivityEnd | Event::FinishDropsClock | Event::AtomicEnd | Event::StaticInitialised => {
                S::RELEASE
            }
            Event::WhenTest => S::ACQUIRE.not_in_atomic(),
        }
    }
}

impl SyncOp {
    pub const fn semantics(self) -> Semantics {
        use Semantics as S;
        use SyncOp::*;
        match self {
            Lock => S::ACQUIRE,
            TryLock => S { acquires: When::OnSuccess, ..S::NOTHING },
            Unlock => S::RELEASE,
            MonitorAwait => S::BOTH.not_in_atomic(),
            HoldCount | MonitorNotify | ClockMake | ClockRegistered | ClockPhase => S::NOTHING,
            LatchOpen => S::BOTH,
            LatchAwait | LatchAwaitFor => S::BOTH.not_in_atomic(),
            LatchIsOpen | AtomicGet | AtomicSet | AtomicSwap | AtomicAdd | AtomicCompareAndSet => S::BOTH,
            ClockResume | ClockDrop | ClockResumeAll => S::RELEASE.not_in_atomic(),
            ClockAdvance | ClockAdvanceAll => S::BOTH.not_in_atomic(),
            // Only caches must respect these: programs may not rely on the order.
            GuardEnter => S::ACQUIRE,
            GuardExit => S::RELEASE,
        }
    }
}

const ATOMIC: Part = Part::AtomicValue(0);

impl SyncOp {
    pub const fn effects(self) -> Effects {
        use Shape::{Any, Integer, Object};
        use SyncOp::*;
        use Synchronizer::{AtomicVariable, Clock, Guard, Latch};
        const OLD_VALUE: (End, End) = (End::Memory(ATOMIC), End::Result);
        const fn on(kind: Synchronizer, params: &'static [Shape], result: Option<Shape>) -> Effects {
            Effects::new(Nature::Synchronizes(kind), params, result)
        }
        const fn update(params: &'static [Shape], result: Shape, flows: &'static [(End, End)]) -> Effects {
            Effects { reads: &[ATOMIC], writes: &[ATOMIC], flows, ..on(AtomicVariable, params, Some(result)) }
        }
        match self {
            Lock => on(Synchronizer::Lock, &[Object], None),
            TryLock => on(Synchronizer::Lock, &[Object], Some(BOOL)),
            HoldCount => on(Synchronizer::Lock, &[Object], Some(INT)),
            Unlock | MonitorAwait | MonitorNotify => {
                Effects { throws: &[Hook::IllegalOperation], ..on(Synchronizer::Lock, &[Object], None) }
            }
            LatchOpen | LatchAwait => on(Latch, &[Object], None),
            LatchAwaitFor => on(Latch, &[Object, LONG], None),
            LatchIsOpen => on(Latch, &[Object], Some(BOOL)),
            AtomicGet => {
                Effects { reads: &[ATOMIC], flows: &[OLD_VALUE], ..on(AtomicVariable, &[Object], Some(Any)) }
            }
            AtomicSet => Effects {
                writes: &[ATOMIC],
                flows: &[(End::Arg(1), End::Memory(ATOMIC))],
                ..on(AtomicVariable, &[Object, Any], None)
            },
            AtomicSwap => update(&[Object, Any], Any, &[OLD_VALUE, (End::Arg(1), End::Memory(ATOMIC))]),
            AtomicAdd => update(&[Object, Integer], Integer, &[]),
            AtomicCompareAndSet => update(&[Object, Any, Any], BOOL, &[(End::Arg(2), End::Memory(ATOMIC))]),
            ClockMake => on(Clock, &[Object], None),
            ClockResume | ClockAdvance | ClockDrop => {
                Effects { throws: &[Hook::ClockUse], ..on(Clock, &[Object], None) }
            }
            ClockResumeAll | ClockAdvanceAll => on(Clock, &[], None),
            ClockRegistered => on(Clock, &[Object], Some(BOOL)),
            ClockPhase => Effects { throws: &[Hook::ClockUse], ..on(Clock, &[Object], Some(INT)) },
            GuardEnter | GuardExit => on(Guard, &[Object], None),
        }
    }
}
