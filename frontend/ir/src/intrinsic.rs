//! The operations that the library cannot write in X10.
//!
//! The library declares one as `@Intrinsic("name") native static def`. Besides these and the
//! [`SyncOp`](crate::SyncOp)s, lowering knows some names that become plain statements. Each has a row in the
//! table of [`effects`](crate::effects).

use crate::effects::{Ambient, BOOL, Effects, End, INT, LONG, Nature, Part, Shape, Synchronizer};
use crate::{Hook, Ty};

/// Declares an enum of operations together with the names that the library and the text form use.
macro_rules! named_operations {
    ($(#[$doc:meta])* $enum:ident { $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $enum {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $enum {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}
pub(crate) use named_operations;

named_operations! {
    /// No reference argument is null unless it says so, and every index and count is an `I64` in range.
    Intrinsic {
        /// `(float) -> float`
        Sqrt = "sqrt",
        /// `(float) -> float`
        Abs = "abs",
        /// `(float) -> float`
        Floor = "floor",
        /// `(float) -> float`
        Ceil = "ceil",
        /// `(float) -> float`: the nearest whole number, ties to even.
        Nearest = "nearest",
        /// `(float, float) -> float`: NaN if either is, and -0 is less than 0.
        Least = "least",
        /// `(float, float) -> float`, likewise.
        Greatest = "greatest",
        /// `(integer) -> the same type`
        CountOnes = "count_ones",
        /// `(integer) -> the same type`
        LeadingZeros = "leading_zeros",
        /// `(integer) -> the same type`
        TrailingZeros = "trailing_zeros",

        /// `(from, fromIndex, to, toIndex, count)`: rails of one class, which may overlap.
        RailCopy = "rail_copy",
        /// `(rail, index, count)`: zeroes the elements.
        RailClear = "rail_clear",

        /// `(string, index) -> U16`
        StringUnit = "string_unit",
        /// `(Rail[Char] or Rail[UByte], index, count) -> String`: one unit for each element.
        StringFromRail = "string_from_rail",
        /// `(string, Rail[UByte], index, count) -> Bool`: a short cut, which may decline and write nothing. Otherwise
        /// each unit fits a byte, and is written as one. Zeroes make up `count`, which is the next multiple of 16.
        StringToRail = "string_to_rail",

        /// `(object) -> String`: the name of its class.
        TypeName = "type_name",
        /// `(object) -> I32`
        IdentityHash = "identity_hash",
        /// `(a, b) -> Bool`: X10's `==` where either side may be a boxed struct, or null.
        SameValue = "same_value",
        /// `() -> String`: the activity's X10 stack, in a packed form that the runtime can describe.
        CaptureStack = "capture_stack",
        /// `()`: the object of the constructor that has just returned is whole. Earlier stores
        /// are ordered before later ones.
        Constructed = "constructed",
        /// `()`: a call of `Fences`. It means nothing, and is dropped before code generation.
        Fence = "fence",

        /// `() -> I64`: the number of the activity's place.
        Here = "here",
        /// `(object or null) -> Remote`
        Export = "export",
        /// `(Remote or null) -> object`, at the object's own place.
        Import = "import",
        /// `(key: Remote) -> object or null`: what this place keeps under the key.
        PlaceLocalLoad = "place_local_load",
        /// `(key: Remote, object or null)`
        PlaceLocalStore = "place_local_store",
        /// `() -> Remote`: the collector of the nearest collecting `finish`, or null.
        Collector = "collector",
        /// `() -> I64`: the number of the place of that collector.
        CollectorPlace = "collector_place",
        /// `() -> Clock`: the clock of the nearest `clocked finish`. Throws if there is none.
        ImplicitClock = "implicit_clock",

        /// `(Serializer, object or null)`: appends the object's graph. It may throw.
        Serialize = "serialize",
        /// `(Serializer) -> String`: the bytes so far, one in each unit.
        SerializedBytes = "serialized_bytes",
        /// `(Deserializer, String)`: gives it such bytes to read.
        DeserializeFrom = "deserialize_from",
        /// `(Deserializer) -> object or null`: the next graph. It may throw.
        Deserialize = "deserialize",

        /// `(number, rail, index, stride, count)`: each iteration of the next strip reads `count` elements from an
        /// index that moves by `stride`. Only the barrier pass makes this and the rest, after the optimiser.
        StreamReads = "stream_reads",
        /// Likewise, but an iteration may skip them, so the rail may be null and the index out of range.
        StreamMayRead = "stream_may_read",
        /// Likewise for elements that each iteration writes.
        StreamWrites = "stream_writes",
        /// The same, where only the strip's streams can read their old values.
        StreamOverwrites = "stream_overwrites",
        /// Likewise for elements that an iteration may write, and then marks in [`Intrinsic::StreamMarks`].
        StreamMayWrite = "stream_may_write",
        /// `(streams, iterations, movable) -> I64`: fetches the streams for some of the iterations, and gives their
        /// number. `movable` has a bit for each stream that finds its elements by [`Intrinsic::StreamCopy`].
        OpenStrip = "open_strip",
        /// `(rail or null) -> rail`: the core's copy. Only the accesses of a strip's streams may use it.
        LocalCopy = "local_copy",
        /// `(number, rail or null) -> rail`: the copy that one stream of the open strip is to use.
        StreamCopy = "stream_copy",
        /// `(number, rail or null) -> rail`: zeroes, in which a stream sets every byte of each slot that it writes.
        StreamMarks = "stream_marks",
        /// `()`: the iterations have run, and their writes are in the buffer.
        CloseStrip = "close_strip",
        /// `(buffer, streams, iterations) -> I64`: fills buffers with some indices from the first stream, and with
        /// the other streams' elements at those. It gives their number.
        Gather = "gather",
        /// `(buffer, rail, first) -> rail`: a buffer, as if its first element had that index in such a rail.
        Gathered = "gathered",
    }
}

const PLACE_LOCAL: Part = Part::PlaceLocal(0);
const STREAM: &[Part] = &[Part::Stream(0)];
const COPY_FAILURES: &[Hook] = &[Hook::IllegalOperation, Hook::SerializationFailed];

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
            StringToRail => Effects {
                writes: &[Part::Elements { rail: 1, start: 2, count: 3 }],
                ..Effects::new(Nature::ShortCut, &[Object, Object, LONG, LONG], Some(BOOL))
            },
            TypeName => Effects::new(Pure, &[Object], Some(Object)),
            IdentityHash => Effects::new(Pure, &[Shape::Any], Some(INT)),
            SameValue => Effects::new(Pure, &[Object, Object], Some(BOOL)),
            CaptureStack => Effects::new(Ordinary, &[], Some(Object)),
            Constructed | Fence | CloseStrip => Effects::new(Ordinary, &[], None),
            StreamReads | StreamMayRead | StreamMayWrite | StreamWrites | StreamOverwrites => {
                Effects::new(Ordinary, &[LONG, Object, LONG, LONG, LONG], None)
            }
            OpenStrip | Gather => Effects::new(Ordinary, &[LONG, LONG, LONG], Some(LONG)),
            StreamCopy | StreamMarks => Effects {
                flows: &[(End::Arg(1), End::Result)],
                ..Effects::new(Ordinary, &[LONG, Object], Some(Object))
            },
            Gathered => Effects {
                flows: &[(End::Arg(1), End::Result)],
                ..Effects::new(Ordinary, &[LONG, Object, LONG], Some(Object))
            },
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
