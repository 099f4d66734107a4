//! The software cache of the non-coherent target, as compiled code sees it.
//!
//! A core's copy of a variable lies at a fixed distance from its home. Tables of bits say which copies
//! may be read and written, so a hit needs no call:
//!
//! ```text
//! load:   if !bit(readable, home / GRANULE) { Load(..); *view.loaded }
//!         else { *(home + delta) }
//! store:  if !bit(writable, home / GRANULE) { Store(..) }
//!         else { set the bits home..home + bytes of dirty; *(home + delta) = value }
//! ```
//!
//! A loop can instead describe its accesses as [`Stream`]s, and then runs a strip of its iterations on the
//! copies with no tests. Objects outside the heap are constants, of which every core has its own.

use crate::layout::GRANULE;

/// The bytes of the heap that one word of [`Mirror::readable`] or [`Mirror::writable`] stands for.
pub const FRAME: u32 = 64 * GRANULE;

/// A set of up to 32 groups of objects, into which the compiler divides the heap. See `xten_ir::Scope`.
pub type Scope = u32;

/// Where a core keeps its copies. Each table is given by the address at which its entry for address 0 would be.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Mirror {
    /// From a home to its copy.
    pub delta: usize,
    pub readable: usize,
    pub writable: usize,
    pub dirty: usize,
    /// The address of [`View::permits`], or of as many that permit nothing.
    pub permits: usize,
    pub heap_start: usize,
    pub heap_bytes: usize,
}

pub const MOST_STREAMS: usize = 32;
pub const PERMITS: usize = 64;
pub const POOLS: usize = 64;
pub const BUFFERS: usize = 8;
pub const BUFFER_BYTES: usize = 4096;

/// Where [`CacheCall::Gather`] puts the elements of one rail.
#[repr(C, align(32))]
pub struct Buffer([u8; BUFFER_BYTES]);

impl Default for Buffer {
    fn default() -> Self {
        Self([0; BUFFER_BYTES])
    }
}

impl Buffer {
    pub fn start(&mut self) -> usize {
        self.0.as_mut_ptr().expose_provenance()
    }
}

/// Lets the misses of one place in the code skip the cache, for `bytes` of homes from `start`. If the granule is
/// not writable, compiled code takes 1 off `uses`, and asks the machine itself: for the word with
/// [`READ_WORD_SYMBOL`], or to send the value home with [`WRITE_WORD_SYMBOL`]. A store also updates a valid copy.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Permit {
    pub start: usize,
    pub bytes: usize,
    pub uses: usize,
}

/// `(local, home)`: the machine's transfer of one aligned word from home. It keeps every register.
pub const READ_WORD_SYMBOL: &str = "xten_machine_read_word";
/// `(home, bits, bytes)`: its transfer to home of one value. It keeps every register.
pub const WRITE_WORD_SYMBOL: &str = "xten_machine_write_word";

/// New objects of one kind, side by side, that the runtime has made and cached ahead of their allocation:
///
/// ```text
/// object = pool.cursor
/// if object < pool.limit && pool.kind == kind { pool.cursor = object + step } else { object = New(..) }
/// ```
///
/// The collector sets `limit` to 0, so `cursor` must be loaded first.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Pool {
    pub cursor: usize,
    pub limit: usize,
    /// The address of the class, plus [`Pool::tag`].
    pub kind: usize,
    /// How many objects it was last filled with.
    pub batch: usize,
}

impl Pool {
    /// Of an object that can be allocated inline.
    pub const fn tag(group: u8, length: usize) -> usize {
        (group as usize) << 57 | length << 48
    }
}

/// The start of what [`Context::cache`](crate::Context::cache) points to.
#[repr(C)]
pub struct View {
    /// Where [`CacheCall::Load`] found the value.
    pub loaded: usize,
    /// The core's copies of the statics of all places, one place after another.
    pub statics: usize,
    /// Whether it has fetched a static since it last invalidated with no limit of scope.
    pub has_new_statics: bool,
    /// Whether to call [`CacheCall::Mark`].
    pub verifying: bool,
    /// The arguments of [`CacheCall::OpenStrip`].
    pub streams: [Stream; MOST_STREAMS],
    pub permits: [Permit; PERMITS],
    pub pools: [Pool; POOLS],
    pub buffers: [Buffer; BUFFERS],
}

impl View {
    pub fn new(statics: usize, verifying: bool) -> Self {
        Self {
            loaded: 0,
            statics,
            has_new_statics: false,
            verifying,
            streams: Default::default(),
            permits: [Permit::default(); PERMITS],
            pools: [Pool::default(); POOLS],
            buffers: Default::default(),
        }
    }
}

/// The elements of one rail that a loop accesses: `bytes` in each iteration, moving by `stride`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Stream {
    pub rail: usize,
    /// Of the first iteration's elements, from the start of the rail.
    pub offset: i64,
    pub stride: i64,
    pub bytes: u32,
    pub site: u32,
    /// The group of a rail that is written.
    pub group: Scope,
    pub access: Access,
    /// The runtime's answers: the distance from the homes to their copies, if the stream is movable, and to
    /// their marks, if it may write.
    pub to_copy: usize,
    pub to_marks: usize,
}

#[repr(u32)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Access {
    #[default]
    Read,
    /// Some iterations may skip it, so the rail may be null and the elements out of bounds.
    MayRead,
    /// Likewise, and an iteration that writes a slot sets all its bytes in the marks.
    MayWrite,
    /// Every iteration writes it.
    Write,
    /// Likewise, and only the loop's streams can read the old values.
    Overwrite,
}

macro_rules! calls {
    ($($(#[$doc:meta])* $variant:ident = $symbol:literal,)*) => {
        /// Each takes the [`Context`](crate::Context) and then words. Those that access the heap need
        /// [`Caller::site`](crate::Caller::site), and those that allocate are [located](crate::Entry::is_located).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum CacheCall {
            $($(#[$doc])* $variant,)*
        }

        impl CacheCall {
            pub fn symbol(self) -> &'static str {
                match self { $(Self::$variant => $symbol,)* }
            }
        }
    };
}

calls! {
    /// `(object, home, shape)`: finds the variable. The last is a [`Shape`].
    Load = "xten_cache_load",
    /// `(object, home, shape, bits)`: writes the variable.
    Store = "xten_cache_store",
    /// `(class, group, pool) -> object`: it refills that one of [`View::pools`], if there is such a one.
    New = "xten_cache_new",
    /// `(class, length, group, pool) -> rail`
    NewRail = "xten_cache_new_rail",
    /// `(scope)`
    Writeback = "xten_cache_writeback",
    /// `(scope)`
    Invalidate = "xten_cache_invalidate",
    /// `(object or null)`: writes it back, because the runtime is about to use its home.
    HandOver = "xten_cache_hand_over",
    /// `()`: code that knows nothing of caches may have written any home. Every core must drop all its copies.
    HomesChanged = "xten_cache_homes_changed",
    /// `(record)`: sends a new record home, ahead of the message that will name it.
    SendRecord = "xten_cache_send_record",
    /// `(left, right) -> Bool`: as [`Entry::SameValue`](crate::Entry::SameValue).
    SameValue = "xten_cache_same_value",
    /// As [`Entry::RailCopy`](crate::Entry::RailCopy), with the target's group last.
    RailCopy = "xten_cache_rail_copy",
    /// As [`Entry::RailClear`](crate::Entry::RailClear), with the rail's group last.
    RailClear = "xten_cache_rail_clear",
    /// `(streams, iterations, movable) -> count`: readies the copies for the first `count` iterations. With 0 it
    /// declines. Only the streams whose bits are in `movable` may be given copies outside the mirror.
    OpenStrip = "xten_cache_open_strip",
    /// Follows the iterations, if a stream writes.
    CloseStrip = "xten_cache_close_strip",
    /// `(buffer, streams, iterations) -> count`: the first stream's elements are indices of the other streams'
    /// rails. Puts `count` of them in that one of [`View::buffers`], and the elements at those indices in the
    /// following buffers. It may go past the iterations, and with 0 it declines.
    Gather = "xten_cache_gather",
    /// `(string or null, from, to) -> string`: the core's copy, for a service that reads at most those units. It
    /// gives the string itself if that is a constant.
    FetchString = "xten_cache_fetch_string",
    /// `(string, part or null, unit, from, backwards) -> string`: the same, for a service that searches from an
    /// index for the first occurrence of a part, which is a copy already, or else of the unit.
    FetchUntilFound = "xten_cache_fetch_until_found",
    /// As [`Entry::StringFromRail`](crate::Entry::StringFromRail).
    StringFromRail = "xten_cache_string_from_rail",
    /// `(offset, bytes)`: copies a static's storage to [`View::statics`].
    FetchStatic = "xten_cache_fetch_static",
    /// `(mark, subject)`: tells the verifier of a [`Mark`].
    Mark = "xten_cache_mark",
}

/// What the compiler knows of an access, in one word.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Shape(pub u64);

impl Shape {
    /// The object has at least `extent` bytes; or, if that is 0, is a rail or a string. `group` is a number, and
    /// so is `permit`, which neighbouring accesses should not share. It is odd for a store, and even for a load.
    pub const fn new(bytes: u32, extent: u32, group: u8, permit: usize) -> Self {
        Self(bytes as u64 | (group as u64) << 8 | ((permit % PERMITS) as u64) << 16 | (extent as u64) << 32)
    }

    #[inline]
    pub const fn permit(self) -> usize {
        (self.0 >> 16) as usize % PERMITS
    }

    #[inline]
    pub const fn bytes(self) -> usize {
        self.0 as u8 as usize
    }

    #[inline]
    pub const fn group(self) -> Scope {
        1 << (self.0 >> 8) as u8
    }

    #[inline]
    pub const fn extent(self) -> usize {
        (self.0 >> 32) as usize
    }
}

/// A synchronization action. Marks do not depend on the barriers, so that the verifier can judge those.
#[repr(u64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The subject is a lock, a latch or an atomic variable.
    Release,
    Acquire,
    /// Of the place's `atomic` and `when` blocks.
    LeaveSection,
    EnterSection,
    /// Before a resume or a drop. The subject is a clock's identity, or 0 for all that the activity holds.
    Arrive,
    /// After an advance, likewise.
    Depart,
    /// The subject is the record of the `async`.
    Spawn,
    Start,
    /// The activity releases to its `finish` and its clocks.
    End,
    /// The subject is the frame of a `finish` that is over.
    Join,
    /// The subject is a number that stands for the static.
    StaticInitialised,
    StaticRead,
}
