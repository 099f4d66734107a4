//! The one table of effects: what each intrinsic, synchronization and service takes, touches and throws.
//!
//! The verifier, the analyses, the optimiser, the barriers and the editor all read it. No match here has a
//! wildcard arm, so a new operation does not compile until it has a row. [`crate::sync`] adds what each
//! synchronization orders, and [`Stmt::accesses`](crate::Stmt::accesses) applies a row to a call.

use crate::{Callee, Hook, Intrinsic, SyncOp, Ty};

/// The position of an argument.
pub type Arg = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects {
    /// `None` for a service, whose declaration in the library gives its types.
    pub signature: Option<Signature>,
    pub nature: Nature,
    pub reads: &'static [Part],
    pub writes: &'static [Part],
    /// Every way in which it passes a reference on.
    pub flows: &'static [(End, End)],
    /// The hooks that make its exceptions. An operation that is illegal in `atomic` also throws there.
    pub throws: &'static [Hook],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    pub params: &'static [Shape],
    pub result: Option<Shape>,
}

/// The types that an argument or a result can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Exactly(Ty),
    Integer,
    Float,
    Object,
    Handle,
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    /// It has no effect, and its result depends on its arguments and its place alone.
    Pure,
    /// A pure service whose result is positive, and the same for the whole run.
    MachineSize,
    /// Whether the library may take a short cut. The portable code beside the short cut has the same
    /// effect, so an analysis may take the answer to be false.
    ShortCut,
    /// It does nothing but what its row lists.
    Ordinary,
    /// Its result depends on the regions around its activity.
    Scoped,
    /// Input, output or the time. A service also reads and writes every rail that it is given.
    External,
    Synchronizes(Synchronizer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Synchronizer {
    /// A lock or a monitor.
    Lock,
    Latch,
    AtomicVariable,
    Clock,
    Guard,
}

/// Memory that an operation reaches through its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Elements {
        rail: Arg,
        start: Arg,
        count: Arg,
    },
    /// The value of an atomic variable, which is its object's first field.
    AtomicValue(Arg),
    /// What the place keeps under a key.
    PlaceLocal(Arg),
    /// All that the object leads to. Reading it runs the custom serialization of what is met.
    Graph(Arg),
    /// The bytes and the position that the runtime keeps for a `Serializer` or a `Deserializer`.
    Stream(Arg),
}

/// Where a reference comes from, or goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Arg(Arg),
    Result,
    Memory(Part),
    Ambient(Ambient),
}

/// References that the runtime carries from one statement to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ambient {
    /// What has been serialized. Each read gives a copy.
    Serialized,
    Collector,
    ImplicitClock,
}

const BOOL: Shape = Shape::Exactly(Ty::Bool);
const INT: Shape = Shape::Exactly(Ty::I32);
const LONG: Shape = Shape::Exactly(Ty::I64);
const ATOMIC: Part = Part::AtomicValue(0);
const PLACE_LOCAL: Part = Part::PlaceLocal(0);
const STREAM: &[Part] = &[Part::Stream(0)];
const COPY_FAILURES: &[Hook] = &[Hook::IllegalOperation, Hook::SerializationFailed];

impl Effects {
    const fn service(nature: Nature) -> Self {
        Self { signature: None, nature, reads: &[], writes: &[], flows: &[], throws: &[] }
    }

    const fn new(nature: Nature, params: &'static [Shape], result: Option<Shape>) -> Self {
        Self { signature: Some(Signature { params, result }), ..Self::service(nature) }
    }

    pub fn is_pure(&self) -> bool {
        matches!(self.nature, Nature::Pure | Nature::MachineSize)
    }

    /// Whether it copies objects as `at` does, and so may run the user's serialization.
    pub fn copies_objects(&self) -> bool {
        let serialized = End::Ambient(Ambient::Serialized);
        self.flows.iter().any(|&(from, to)| from == serialized || to == serialized)
    }
}

impl Callee {
    /// `None` for a call of the program's own code.
    pub fn effects(&self) -> Option<Effects> {
        match self {
            Callee::Direct(_) | Callee::Virtual(_) | Callee::Static(_) => None,
            Callee::Intrinsic(intrinsic) => Some(intrinsic.effects()),
            Callee::Sync(op) => Some(op.effects()),
            Callee::Service { name, pure } => {
                let special = SPECIAL_SERVICES.iter().find(|(listed, _)| name == listed);
                let declared = if *pure { Nature::Pure } else { Nature::External };
                Some(Effects::service(special.map_or(declared, |&(_, nature)| nature)))
            }
        }
    }
}

/// The services of which more is known than their declarations say.
const SPECIAL_SERVICES: [(&str, Nature); 4] = [
    (PLACE_COUNT, Nature::MachineSize),
    ("threads_per_place", Nature::MachineSize),
    ("worker_count", Nature::MachineSize),
    ("cluster_takes", Nature::ShortCut),
];

/// The service that gives the number of places.
pub const PLACE_COUNT: &str = "place_count";

impl Intrinsic {
    pub const fn effects(self) -> Effects {
        use Intrinsic::*;
        use Nature::{Ordinary, Pure, Scoped};
        use Shape::{Float, Handle, Integer, Object};
        const FIRST_ELEMENTS: Part = Part::Elements { rail: 0, start: 1, count: 2 };
        const SOURCE: Part = Part::Elements { rail: 0, start: 1, count: 4 };
        const DESTINATION: Part = Part::Elements { rail: 2, start: 3, count: 4 };
        match self {
            Sqrt | Abs | Floor | Ceil | Nearest => Effects::new(Pure, &[Float], Some(Float)),
            Least | Greatest => Effects::new(Pure, &[Float, Float], Some(Float)),
            CountOnes | LeadingZeros | TrailingZeros => Effects::new(Pure, &[Integer], Some(Integer)),
            RailCopy => Effects {
                reads: &[SOURCE],
                writes: &[DESTINATION],
                flows: &[(End::Memory(SOURCE), End::Memory(DESTINATION))],
                ..Effects::new(Ordinary, &[Object, LONG, Object, LONG, LONG], None)
            },
            RailClear => {
                Effects { writes: &[FIRST_ELEMENTS], ..Effects::new(Ordinary, &[Object, LONG, LONG], None) }
            }
            StringUnit => Effects::new(Pure, &[Object, LONG], Some(Shape::Exactly(Ty::U16))),
            StringFromRail => Effects {
                reads: &[FIRST_ELEMENTS],
                ..Effects::new(Ordinary, &[Object, LONG, LONG], Some(Object))
            },
            TypeName => Effects::new(Pure, &[Object], Some(Object)),
            IdentityHash => Effects::new(Pure, &[Shape::Any], Some(INT)),
            SameValue => Effects::new(Pure, &[Object, Object], Some(BOOL)),
            CaptureStack => Effects::new(Ordinary, &[], Some(Object)),
            Constructed | Fence | CloseStrip => Effects::new(Ordinary, &[], None),
            StreamReads | StreamMayRead | StreamWrites | StreamOverwrites => {
                Effects::new(Ordinary, &[LONG, Object, LONG, LONG, LONG], None)
            }
            OpenStrip => Effects::new(Ordinary, &[LONG, LONG], Some(LONG)),
            LocalCopy => Effects {
                flows: &[(End::Arg(0), End::Result)],
                ..Effects::new(Ordinary, &[Object], Some(Object))
            },
            Here => Effects::new(Pure, &[], Some(LONG)),
            Export => Effects {
                flows: &[(End::Arg(0), End::Result)],
                ..Effects::new(Pure, &[Object], Some(Handle))
            },
            Import => Effects {
                flows: &[(End::Arg(0), End::Result)],
                ..Effects::new(Pure, &[Handle], Some(Object))
            },
            PlaceLocalLoad => Effects {
                reads: &[PLACE_LOCAL],
                flows: &[(End::Memory(PLACE_LOCAL), End::Result)],
                ..Effects::new(Ordinary, &[Handle], Some(Object))
            },
            PlaceLocalStore => Effects {
                writes: &[PLACE_LOCAL],
                flows: &[(End::Arg(1), End::Memory(PLACE_LOCAL))],
                ..Effects::new(Ordinary, &[Handle, Object], None)
            },
            Collector => Effects {
                flows: &[(End::Ambient(Ambient::Collector), End::Result)],
                ..Effects::new(Scoped, &[], Some(Handle))
            },
            CollectorPlace => Effects::new(Scoped, &[], Some(LONG)),
            ImplicitClock => Effects {
                flows: &[(End::Ambient(Ambient::ImplicitClock), End::Result)],
                throws: &[Hook::ClockUse],
                ..Effects::new(Nature::Synchronizes(Synchronizer::Clock), &[], Some(Object))
            },
            Serialize => Effects {
                reads: &[Part::Graph(1)],
                writes: STREAM,
                flows: &[(End::Arg(1), End::Ambient(Ambient::Serialized))],
                throws: COPY_FAILURES,
                ..Effects::new(Ordinary, &[Object, Object], None)
            },
            SerializedBytes => Effects { reads: STREAM, ..Effects::new(Ordinary, &[Object], Some(Object)) },
            DeserializeFrom => Effects { writes: STREAM, ..Effects::new(Ordinary, &[Object, Object], None) },
            Deserialize => Effects {
                writes: STREAM,
                flows: &[(End::Ambient(Ambient::Serialized), End::Result)],
                throws: COPY_FAILURES,
                ..Effects::new(Ordinary, &[Object], Some(Object))
            },
        }
    }

    pub fn may_throw(self) -> bool {
        !self.effects().throws.is_empty()
    }

    pub fn is_pure(self) -> bool {
        self.effects().is_pure()
    }
}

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

impl Shape {
    pub fn admits(self, ty: Ty) -> bool {
        match self {
            Shape::Exactly(wanted) => ty == wanted,
            Shape::Integer => ty.is_integer(),
            Shape::Float => ty.is_float(),
            Shape::Object => matches!(ty, Ty::Ref(_)),
            Shape::Handle => matches!(ty, Ty::Remote(_)),
            Shape::Any => true,
        }
    }
}
