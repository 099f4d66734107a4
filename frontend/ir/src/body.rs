//! Statements and regions.

use smallvec::SmallVec;
use xten_source::Name;

use crate::{
    BinaryOp, ClassId, FieldId, FuncId, Intrinsic, Label, Local, Operand, SelectorId, SiteId, StaticId,
    SyncOp, UnaryOp,
};

pub type Block = Vec<Stmt>;
pub type Operands = SmallVec<[Operand; 2]>;
pub type Locals = SmallVec<[Local; 2]>;

#[derive(Clone, Debug, PartialEq)]
pub struct Stmt {
    pub kind: StmtKind,
    pub site: SiteId,
}

/// A local is assigned on every path to its uses that can really be taken. `Async` and `At` bodies
/// become functions of their own, so they assign no outer local, and no jump or `Return` leaves them.
/// Jumps and `Return` may leave any other region, which then does what it does at its end.
#[derive(Clone, Debug, PartialEq)]
pub enum StmtKind {
    /// An operation with one result, which cannot throw.
    Assign(Local, Value),
    StoreField {
        object: Operand,
        field: FieldId,
        value: Operand,
    },
    StoreElement {
        rail: Operand,
        class: ClassId,
        index: Operand,
        slot: u32,
        value: Operand,
    },
    /// The results are assigned only if the call does not throw, and there is a local for each.
    Call {
        results: Locals,
        callee: Callee,
        args: Operands,
    },
    /// Throws unless the condition holds.
    Check(Check),
    /// Only the non-coherent target has these; see [`crate::sync`].
    Barrier(Barrier),

    If {
        condition: Operand,
        then: Block,
        otherwise: Block,
    },
    /// `Break(label)` leaves it.
    Block {
        label: Label,
        body: Block,
    },
    /// Repeats until a jump leaves it.
    Loop {
        label: Label,
        body: Block,
    },
    For(Box<For>),
    /// Leaves a `Block`, `Loop` or `For`.
    Break(Label),
    /// Starts the next iteration of a `Loop` or `For`.
    Continue(Label),
    Return(Operands),
    /// The operand is not null.
    Throw(Operand),
    /// Catches everything. The handler tests the class, and throws again what it does not want.
    Try {
        body: Block,
        exception: Local,
        handler: Block,
    },
    /// `cleanup` runs however control leaves `body`. A `Return` in `body` has its values by then.
    Finally {
        body: Block,
        cleanup: Block,
    },

    Finish(Box<Finish>),
    Async(Box<Async>),
    At(Box<At>),
    /// Excludes every other `Atomic` and `When` of the place. It may be entered again.
    Atomic {
        body: Block,
    },
    /// Runs `test` atomically until `condition` is true after it, and then `body` in the same atomic step.
    When {
        test: Block,
        condition: Operand,
        body: Block,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Use(Operand),
    Unary(UnaryOp, Operand),
    Binary(BinaryOp, Operand, Operand),
    Select {
        condition: Operand,
        then: Operand,
        otherwise: Operand,
    },
    /// A zeroed object. Its constructor is a call of its own.
    New(ClassId),
    /// A zeroed rail; the length is an `I64` that is not negative.
    NewRail {
        class: ClassId,
        length: Operand,
    },
    /// Of a rail or a string, as an `I64`. It never changes.
    Length(Operand),
    LoadField {
        object: Operand,
        field: FieldId,
    },
    /// `class` is the rail's, and `index` an `I64`.
    LoadElement {
        rail: Operand,
        class: ClassId,
        index: Operand,
        slot: u32,
    },
    /// False for null.
    InstanceOf {
        object: Operand,
        class: ClassId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(FuncId),
    /// The receiver is not null.
    Virtual(SelectorId),
    /// Reads every leaf of a static, initialising it first if need be. It takes no arguments.
    Static(StaticId),
    Intrinsic(Intrinsic),
    Sync(SyncOp),
    /// A service of the runtime, declared `@Service("name")`. It takes and gives numbers and strings,
    /// has at most one result, and does not throw. One that is not `pure` is an external action.
    Service {
        name: Name,
        pure: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    /// Else [`Hook::NullPointer`](crate::Hook::NullPointer).
    NotNull(Operand),
    /// `0 <= index < length` on `I64`s, where the length is not negative; else
    /// [`Hook::OutOfBounds`](crate::Hook::OutOfBounds).
    InBounds { index: Operand, length: Operand },
    /// Else [`Hook::DivisionByZero`](crate::Hook::DivisionByZero).
    NonZero(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Barrier {
    /// Sends this core's dirty data home, and tells the other cores what it was.
    Writeback(crate::Scope),
    /// Drops this core's copies of what other cores have told it of.
    Invalidate(crate::Scope),
    /// An `Invalidate` of everything, unless this core has done one since it last fetched a static.
    InvalidateForStatics,
}

/// A counted loop: `index` takes each value from `first` to `last`, both included and both read once.
/// The body does not assign it. The three have one signed integer type.
#[derive(Clone, Debug, PartialEq)]
pub struct For {
    pub label: Label,
    pub index: Local,
    pub first: Operand,
    pub last: Operand,
    pub body: Block,
}

/// Waits for every activity spawned under it, and throws what they and the body threw as one
/// `MultipleExceptions`.
#[derive(Clone, Debug, PartialEq)]
pub struct Finish {
    /// In a `clocked finish`, a new clock that the activity is registered on. It is the
    /// [`Intrinsic::ImplicitClock`] inside, and is dropped, if still held, before the wait.
    pub clock: Option<Operand>,
    /// In a collecting `finish`, the [`Intrinsic::Collector`] inside.
    pub collector: Option<Operand>,
    pub body: Block,
}

/// Spawns an activity. The body sees the outer locals as they were at the spawn.
#[derive(Clone, Debug, PartialEq)]
pub struct Async {
    /// The clocks to register it on; none is null.
    pub clocks: Operands,
    /// False for `@Uncounted`: no `finish` waits for it.
    pub counted: bool,
    pub body: Block,
}

/// Moves the activity to a place for the length of the body.
#[derive(Clone, Debug, PartialEq)]
pub struct At {
    /// The place's number, an `I64`.
    pub place: Operand,
    /// Deep-copied as one graph on the way there. The body reads no other outer local.
    pub captures: Vec<Transfer>,
    pub body: Block,
    /// Deep-copied as one graph on the way back, like an exception.
    pub results: Vec<Transfer>,
}

/// `to` is assigned a copy of `from`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transfer {
    pub from: Operand,
    pub to: Local,
}
