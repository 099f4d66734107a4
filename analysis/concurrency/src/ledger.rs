//! What a proof rests on, and where it is missing.
//!
//! A tracer skips code, drops a path or takes a wait to end only by a solver's "unsatisfiable", by the table
//! of effects, or by an entry here. An [`Assumption`] is something that cannot be checked: the proof holds
//! if it is true. A [`Gap`] is something that was not checked: there is no proof.

use std::collections::{BTreeMap, BTreeSet};

use xten_source::{Name, Span};

use crate::semantics::calls::Unknown;

/// What a program can be proved free of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    Races,
    /// Also illegal operations in `atomic`.
    ClockMisuse,
    Deadlocks,
}

impl Fault {
    pub const ALL: [Self; 3] = [Self::Races, Self::ClockMisuse, Self::Deadlocks];

    pub fn words(self) -> &'static str {
        match self {
            Self::Races => "data races",
            Self::ClockMisuse => "clock misuse",
            Self::Deadlocks => "deadlocks",
        }
    }
}

/// Declares the assumptions. The doc comment of each is what users read, also in the manual.
macro_rules! assumptions {
    ($($(#[doc = $doc:literal])+ $variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Assumption { $($(#[doc = $doc])+ $variant,)* }

        impl Assumption {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn statement(self) -> &'static str {
                match self { $(Self::$variant => concat!($($doc),+).trim_ascii(),)* }
            }
        }
    };
}

assumptions! {
    /// Each loop and recursion ends. Spinning on `tryLock` or on an atomic variable is a loop, not a wait.
    Termination = "termination",
    /// Arithmetic on sizes and indices does not overflow, nor does converting them to 32 bits, and one that is the
    /// count of a shift is not negative and less than the width. What would wrap even for small sizes, as a hash
    /// does, is taken to wrap.
    NoOverflow = "no-overflow",
    /// A check of the language or the library (null, bounds, casts, `assert`) on data that xten does not follow
    /// passes, so that no exception from it skips an `unlock`, a release or a collective. A failure is followed if
    /// you catch it, or if xten can tell that it depends only on the input or on a number that activities share.
    ChecksPass = "checks-pass",
    /// A native method touches only the rails and the synchronizers that it is given, and calls no X10 code.
    NativeCode = "native-code",
    /// With no `main`, callers run no two public methods at once on data that could race, pass none of the
    /// statics' objects, and do not run a closure that a method only returns. They hold the clocks that they
    /// pass, pass different synchronizers for different arguments, and end any wait on an object they can reach.
    LibraryCallers = "library-callers",
    /// What a comment `// xten: distinct(…)` or `// xten: sorted(…)` says of a rail is true whenever the activities
    /// around its line run.
    StatedFact = "stated-fact",
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Gap {
    pub span: Span,
    pub cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cause {
    /// A method that the program can reach has a compile error.
    InvalidMethod(Name),
    /// A call can run code from outside the program, which may spawn or wait whatever else runs.
    OutsideCode(Name),
    /// A method that copies an object spawns an activity.
    CopyingSpawns,
    Unfollowed(Unfollowed),
    Races(RaceGap),
    Waits(WaitGap),
}

/// What the runtime does, and neither tracer follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unfollowed {
    /// An exception with a state of its own can go to another place.
    ThrownCopy,
    /// The report of an uncaught exception runs the user's code.
    Report,
    /// The copy of a collection runs the user's code, which has effects.
    Rebuilding,
    /// A collective runs the user's code, which has effects, to combine or copy what it is given.
    Combining,
    InitialiserInAtomic,
    RefusedCopy,
    /// A copy that a `Deserializer` gives, or that comes back from an `at`.
    UntoldCopy,
    IdentityOfCopy,
    /// An initialiser, or a method that copies an object, can throw.
    HiddenThrow,
    /// A recursion makes locks or clocks, or uses them and throws.
    Recursion,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RaceGap {
    Call(Unknown),
    /// The trace grew too long at a call of this method.
    OutOfSteps(Name),
    /// A costly call was not traced again.
    RepeatedCall,
    /// Not all the accesses of an `async` were examined.
    SearchOutOfSteps,
    WorkerSlot,
    /// A `PlaceLocalHandle` gets a second value.
    PlaceLocalReplaced,
    /// The initialiser of this static leaves an activity running.
    InitialiserSpawns(Name),
    /// An initialiser can use its reader's locks and clocks.
    InitialiserSynchronizes,
    /// A `Deserializer` runs the user's code, or gives objects that can change.
    Deserialization,
    /// A static's initialiser stores objects whose fixed parts differ between places.
    StaticByPlace,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum WaitGap {
    /// The callee can reach a synchronizer.
    Call(Unknown),
    UnknownSynchronizer,
    /// A synchronizer is reached through a variable that parallel activities assign.
    SharedReference,
    /// A costly call was not followed again.
    RepeatedCall,
    Recursion,
    /// A method that copies an object synchronizes.
    Copying,
    /// A reducer waits while it excludes the others.
    Reducer,
    /// The initialiser of this static synchronizes, and its first reader is not known.
    Initialiser(Name),
    /// The initialiser of this static can lead to a read of it.
    InitialiserCycle(Name),
    Collective,
    /// The condition of a `when` writes, or compares two references.
    Condition,
    /// An `unlock`, or the use of a monitor, is not proved to hold the lock, and may throw.
    Unheld,
    /// A fault could not be ruled out in code that only the library calls.
    InLibrary,
    /// A clock may be misused once a check has failed.
    MisuseAfterFailure,
    TraceOutOfSteps,
    SearchOutOfSteps,
    /// No deadlock through the wait was found, but nor was it shown to end.
    UnprovedWait(Obstacle),
}

/// What the proof that a wait ends would have needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Obstacle {
    Release,
    Condition,
    WakeUp,
    /// That no activity keeps the lock, the clock or the `finish`.
    Holder,
    /// That a chain of like waits is no ring.
    LongChain,
}

impl Cause {
    /// The faults that it leaves possible.
    pub fn faults(&self) -> &'static [Fault] {
        match self {
            Self::InvalidMethod(_) | Self::OutsideCode(_) | Self::CopyingSpawns => &Fault::ALL,
            Self::Unfollowed(
                Unfollowed::ThrownCopy | Unfollowed::Report | Unfollowed::Rebuilding | Unfollowed::Combining,
            ) => &Fault::ALL,
            Self::Unfollowed(Unfollowed::InitialiserInAtomic) => &[Fault::Deadlocks],
            Self::Unfollowed(_) => &[Fault::ClockMisuse, Fault::Deadlocks],
            Self::Races(_) => &[Fault::Races],
            Self::Waits(
                WaitGap::Reducer
                | WaitGap::InitialiserCycle(_)
                | WaitGap::Collective
                | WaitGap::SearchOutOfSteps
                | WaitGap::UnprovedWait(_),
            ) => &[Fault::Deadlocks],
            Self::Waits(_) => &[Fault::ClockMisuse, Fault::Deadlocks],
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    pub assumptions: BTreeMap<Assumption, BTreeSet<Span>>,
    pub gaps: Vec<Gap>,
}

impl Ledger {
    pub fn assume(&mut self, assumption: Assumption, span: Span) {
        self.assumptions.entry(assumption).or_default().insert(span);
    }

    pub fn gap(&mut self, span: Span, cause: Cause) {
        self.gaps.push(Gap { span, cause });
    }

    pub fn absorb(&mut self, other: Self) {
        for (assumption, spans) in other.assumptions {
            self.assumptions.entry(assumption).or_default().extend(spans);
        }
        self.gaps.extend(other.gaps);
    }
}

/// What was proved of one or more programs.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// What was found, or could not be ruled out.
    pub unproved: BTreeSet<Fault>,
    /// Each with the places in the user's code at which it was used.
    pub assumptions: BTreeMap<Assumption, BTreeSet<Span>>,
    /// The methods that were not analysed because they have errors.
    pub invalid_methods: BTreeSet<Name>,
}

impl Proof {
    pub fn of_nothing() -> Self {
        Self { unproved: Fault::ALL.into(), ..Self::default() }
    }

    /// Makes it speak of the other's programs too.
    pub fn absorb(&mut self, other: Self) {
        self.unproved.extend(other.unproved);
        self.invalid_methods.extend(other.invalid_methods);
        for (assumption, spans) in other.assumptions {
            self.assumptions.entry(assumption).or_default().extend(spans);
        }
    }
}
