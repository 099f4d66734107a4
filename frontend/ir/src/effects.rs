//! The one table of effects: what each intrinsic, synchronization and service takes, touches and throws.
//!
//! The verifier, the analyses, the optimiser, the barriers and the editor all read it. The rows stand
//! beside the names, in [`Intrinsic::effects`](crate::Intrinsic::effects) and
//! [`SyncOp::effects`](crate::SyncOp::effects). Neither has a wildcard arm, so a new operation does not compile
//! until it has a row. [`Stmt::accesses`](crate::Stmt::accesses) applies a row to a call.

use crate::{Callee, Hook, Ty};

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

pub(crate) const BOOL: Shape = Shape::Exactly(Ty::Bool);
pub(crate) const INT: Shape = Shape::Exactly(Ty::I32);
pub(crate) const LONG: Shape = Shape::Exactly(Ty::I64);

impl Effects {
    const fn service(nature: Nature) -> Self {
        Self { signature: None, nature, reads: &[], writes: &[], flows: &[], throws: &[] }
    }

    pub(crate) const fn new(nature: Nature, params: &'static [Shape], result: Option<Shape>) -> Self {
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

/// The service that ends the process.
pub const EXIT: &str = "exit";

/// The service that gives the number of places.
pub const PLACE_COUNT: &str = "place_count";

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
