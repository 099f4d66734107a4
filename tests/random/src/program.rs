//! The shape of a random program.
//!
//! A statement names clocks, loop indices and variables by their position in whatever scope it finds
//! itself in, and nothing loops without a bound. So every tree is a well-typed program that ends or
//! blocks, and the shrinker can cut it anywhere.

use std::collections::BTreeSet;

use crate::number::{Condition, Number, Source};

/// The fields `f0`, `f1` and so on of the shared object.
pub const FIELDS: u8 = 6;
pub const ELEMENTS: u8 = 4;
pub const LOCKS: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Field(u8),
    Element(u8),
    /// The element at the innermost loop's index, plus 0 or 1.
    Indexed(u8),
    Computed(Number),
    /// The element that a table of these names for the innermost loop's index.
    Listed([u8; 3]),
    /// The element at the next value of an atomic counter.
    Ticket,
    /// The innermost local `var`.
    Variable,
    /// An `ArrayList`, as a whole.
    List,
    /// A `HashMap`, as a whole.
    Map,
    /// One of two objects that a list holds.
    Member(u8),
    /// The object of that list at the innermost loop's index. The third is the first again.
    IndexedMember,
    /// The first member, fetched from a map.
    MappedMember,
    /// The object of a static field.
    Static(u8),
}

/// A way for one activity to let another go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// Set under `atomic`, and awaited by `when`.
    Flag,
    Latch,
    /// A flag under a monitor. A careless sender wakes nobody, and a careless waiter does not test it.
    Monitor {
        careful: bool,
    },
    /// An atomic variable that a `when` reads. A careless sender sets it outside `atomic`.
    AtomicFlag {
        careful: bool,
    },
    /// A count under `atomic`, for which a `when` waits to reach this.
    Arrivals(u8),
    /// An atomic count down from this. Whoever takes it to 0 releases a latch.
    Countdown(u8),
    /// A buffer with room for one item.
    Slot,
    /// Gives the turn to one of two activities, which waits for it with `when`. The first has it at the start.
    Turn {
        of_first: bool,
    },
    /// One of three latches: the one at the innermost loop's index plus this, round the ring.
    Ring(u8),
}

/// How a loop is written. Each form counts an index up from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Range,
    Counter,
    While,
    Doubling,
    /// The body comes before the recursive call.
    TailRecursion,
    /// The body comes after it.
    HeadRecursion,
    /// A recursion on the halves of a range.
    Halving,
    OverList,
    /// The body is the closure that fills a rail.
    RailInitialiser,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loop {
    /// At most three.
    pub count: u8,
    pub form: Form,
    /// If there is one, and its value is 0, there is one iteration less.
    pub input: Option<Source>,
}

/// A roundabout way to run a body once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Method,
    Closure,
    /// Makes a future of the body, and forces it.
    Future,
    Handler,
    Finally,
    /// A closure that is put in a list, and fetched again.
    StoredClosure,
    Interface,
    /// The library calls these four.
    ToString,
    HashCode,
    MissingKey,
    Comparator,
    /// The custom serialization of an object that `at` copies.
    Serializer,
    /// The initialiser of a static field. It runs only for the first reader at each place.
    StaticInitialiser,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unlocking {
    InFinally,
    /// An exception skips it.
    AfterBody,
    /// The lock is only tried.
    IfTaken,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collective {
    Barrier,
    AllReduce,
    Broadcast,
}

/// How an activity is started at each place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spread {
    Loop,
    Broadcast,
    AtEach,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reducer {
    Sum,
    /// It also counts its calls there.
    Counting(Location),
    /// Objects are offered, and it reads a field of each.
    Least,
}

/// A clock is counted outwards from the innermost one in scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Add(Location, u8),
    Copy {
        to: Location,
        from: Location,
    },
    /// Adds to an `AtomicLong`.
    Count,
    Send(Signal),
    Await(Signal),
    /// Advances an `SPMDBarrier` for this many activities.
    Meet(u8),
    /// The collective of the innermost `Everywhere`.
    Collective,
    Offer {
        /// It writes to an offered object afterwards.
        then_writes: bool,
    },
    Advance(u8),
    Resume(u8),
    Drop(u8),
    AdvanceAll,
    Throw {
        in_library: bool,
    },

    // The rest have a body.
    /// Registered on the clocks whose bits are set.
    Async(u8),
    ClockedAsync,
    Finish,
    ClockedFinish,
    CollectingFinish(Reducer),
    NewClock,
    /// Declares a `var`, and waits for the activities that can use it.
    NewVariable,
    For(Loop),
    IfEven(Location),
    If(Condition),
    Atomic,
    Locked(u8, Unlocking),
    Try,
    Through(Route),
    /// The body runs at the next place, on a copy of the shared object.
    AtCopy,
    /// Goes to the next place, and from there back to the shared object.
    AtHome,
    /// Runs the body in an activity at each place, on objects of that place, and waits for all.
    Everywhere {
        collective: Collective,
        new_team: bool,
        spread: Spread,
    },
    /// Only at the first place, or only at the others.
    IfFirstPlace(bool),
    /// Within `Everywhere`: the body runs at the next place, on the objects of that place.
    AtNeighbour,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stmt {
    pub kind: Kind,
    pub body: Vec<Stmt>,
}

impl Kind {
    pub fn around(self, body: Vec<Stmt>) -> Stmt {
        Stmt { kind: self, body }
    }

    pub fn alone(self) -> Stmt {
        self.around(Vec::new())
    }

    pub fn range(count: u8) -> Self {
        Self::For(Loop { count, form: Form::Range, input: None })
    }

    fn locations(self) -> Vec<Location> {
        match self {
            Self::Add(it, _) | Self::IfEven(it) | Self::CollectingFinish(Reducer::Counting(it)) => vec![it],
            Self::Copy { to, from } => vec![to, from],
            _ => Vec::new(),
        }
    }

    /// The names of what is more than a plain access, spawn, `finish` or range.
    fn constructs(self) -> Vec<String> {
        let name = |it: &dyn std::fmt::Debug| format!("{it:?}").split(['(', ' ']).take(1).collect::<String>();
        let own = match self {
            Self::Add(..) | Self::Copy { .. } | Self::Async(_) | Self::Finish | Self::NewClock => None,
            Self::For(Loop { input: Some(source), .. }) => Some(name(&source)),
            Self::For(Loop { form, .. }) => (form != Form::Range).then(|| name(&form)),
            Self::Send(signal) | Self::Await(signal) => Some(name(&signal)),
            Self::Everywhere { spread, .. } if spread != Spread::Loop => Some(name(&spread)),
            Self::Through(route) => Some(name(&route)),
            _ => Some(name(&self)),
        };
        let is_plain = |it: &Location| matches!(it, Location::Field(_) | Location::Element(_));
        self.locations().iter().filter(|it| !is_plain(it)).map(|it| name(it)).chain(own).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    pub body: Vec<Stmt>,
    /// Whether it is run with the argument `1`, or with none.
    pub has_argument: bool,
    /// The seed of a sequential method that runs after the body. Only the comparison of outputs has it.
    pub kernel: Option<u64>,
}

fn all(block: &[Stmt]) -> Vec<&Stmt> {
    block.iter().flat_map(|stmt| [stmt].into_iter().chain(all(&stmt.body))).collect()
}

fn any(block: &[Stmt], test: impl Fn(Kind) -> bool) -> bool {
    all(block).iter().any(|stmt| test(stmt.kind))
}

impl Program {
    /// The number of statements, with the kernel as one.
    pub fn size(&self) -> usize {
        all(&self.body).len() + usize::from(self.kernel.is_some())
    }

    /// Of a shrunk program, these tell one kind of failure from another.
    pub fn constructs(&self) -> BTreeSet<String> {
        all(&self.body).iter().flat_map(|stmt| stmt.kind.constructs()).collect()
    }

    pub(crate) fn uses_clocks(&self) -> bool {
        any(&self.body, |kind| matches!(kind, Kind::NewClock | Kind::ClockedFinish))
    }

    /// Whether a race can change what it does next.
    pub(crate) fn branches_on_data(&self) -> bool {
        any(&self.body, |kind| matches!(kind, Kind::IfEven(_)))
    }

    /// Whether only `finish` and clocks can make it wait for ever.
    pub(crate) fn waits_only_for_finish_and_clocks(&self) -> bool {
        !any(&self.body, |kind| {
            matches!(
                kind,
                Kind::Await(_)
                    | Kind::Send(Signal::Slot | Signal::Monitor { .. })
                    | Kind::Meet(_)
                    | Kind::Collective
                    | Kind::Locked(..)
                    | Kind::Through(Route::Future | Route::StaticInitialiser)
            )
        })
    }

    /// Whether, if it has no race, it prints the same under every schedule: all that it does under
    /// mutual exclusion commutes, and nothing goes to whoever comes first.
    pub(crate) fn is_deterministic(&self) -> bool {
        let order_matters = |kind| matches!(kind, Kind::Copy { .. } | Kind::IfEven(_) | Kind::AtCopy);
        all(&self.body).iter().all(|Stmt { kind, body }| match kind {
            _ if kind.locations().contains(&Location::Ticket) => false,
            Kind::Locked(_, Unlocking::IfTaken) => false,
            Kind::Atomic | Kind::Locked(..) => !any(body, order_matters),
            Kind::Async(_) | Kind::ClockedAsync => !any(body, |kind| kind == Kind::Collective),
            _ => true,
        })
    }
}
