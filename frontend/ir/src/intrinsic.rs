//! The operations that the library cannot write in X10.
//!
//! The library declares one as `@Intrinsic("name") native static def`. Besides these and the
//! [`SyncOp`](crate::SyncOp)s, lowering knows some names that become plain statements. Each has a row in the
//! table of [`effects`](crate::effects).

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
        /// `(Rail[Char], index, count) -> String`
        StringFromRail = "string_from_rail",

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
        /// `(streams, iterations) -> I64`: fetches the streams for some of the iterations, and gives their number.
        OpenStrip = "open_strip",
        /// `(rail or null) -> rail`: the core's copy. Only the accesses of a strip's streams may use it.
        LocalCopy = "local_copy",
        /// `()`: the iterations have run, and their writes are in the buffer.
        CloseStrip = "close_strip",
    }
}
