//! The software cache of the non-coherent target, as compiled code sees it.
//!
//! A core copies objects in *pieces*. A piece's key is its home address: the object's, plus the offset
//! rounded down by [`View::piece_mask`]. A hit needs no call:
//!
//! ```text
//! load:   if view.readable[way(key)] == key { *(home + view.delta[way(key)]) }
//!         else { Load(..); *view.loaded }
//! store:  if view.writable[way(key)] == key && view.room >= 8 {
//!             copy = home + view.delta[way(key)]
//!             if *(copy + DIRTY_MASK) was clear { view.room -= bytes }
//!             *copy = value; *(copy + DIRTY_MASK) = all ones
//!         } else { Store(..) }
//! ```
//!
//! The ways are only a shortcut: the cache behind them is fully associative. Headers, lengths, strings
//! and boxed structs never change, and are read from their home.

pub const WAY_BITS: u32 = 9;
pub const WAYS: usize = 1 << WAY_BITS;
pub const WAY_MULTIPLIER: u32 = 0x9e37_79b1;

pub const fn way(key: usize) -> usize {
    ((key as u32).wrapping_mul(WAY_MULTIPLIER) >> (32 - WAY_BITS)) as usize
}

/// An offset below this is in its object's first piece, whatever the size of the cache.
pub const SMALLEST_PIECE: u32 = 64;

/// From a byte of a copy to the byte that says whether it is dirty. It is no multiple of the page size,
/// so that the two do not compete in the real processor's caches.
pub const DIRTY_MASK: usize = (1 << 16) + 1088;

/// The start of what [`Context::cache`](crate::Context::cache) points to.
#[repr(C)]
pub struct View {
    /// The free bytes of the write buffer.
    pub room: i64,
    pub piece_mask: usize,
    /// Where [`CacheCall::Load`] found the value.
    pub loaded: *const u8,
    /// Points to a byte that is set if a static was initialised since the core last invalidated.
    pub stale_statics: *const u8,
    /// Whether to call [`CacheCall::Mark`].
    pub verifying: bool,
    pub readable: [usize; WAYS],
    pub writable: [usize; WAYS],
    pub delta: [usize; WAYS],
}

/// Each takes the [`Context`](crate::Context) and then words, and returns nothing. Those that access the
/// heap are [located](crate::Entry::is_located).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CacheCall {
    /// `(object, offset, bytes)`
    Load,
    /// `(object, offset, bytes, bits)`
    Store,
    Writeback,
    Invalidate,
    /// `(object)`: writes it back, because the runtime is about to use its home.
    HandOver,
    /// As [`Entry::RailCopy`](crate::Entry::RailCopy), through the cache.
    RailCopy,
    /// As [`Entry::RailClear`](crate::Entry::RailClear), through the cache.
    RailClear,
    /// A static's initialiser has ended, and has written back.
    StaticInitialised,
    /// `(mark)`: tells the verifier of a [`Mark`].
    Mark,
}

impl CacheCall {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Load => "xten_cache_load",
            Self::Store => "xten_cache_store",
            Self::Writeback => "xten_cache_writeback",
            Self::Invalidate => "xten_cache_invalidate",
            Self::HandOver => "xten_cache_hand_over",
            Self::RailCopy => "xten_cache_rail_copy",
            Self::RailClear => "xten_cache_rail_clear",
            Self::StaticInitialised => "xten_cache_static_initialised",
            Self::Mark => "xten_cache_mark",
        }
    }
}

/// A synchronization action. Marks do not depend on the barriers, so that the verifier can judge those.
#[repr(u64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Release,
    Acquire,
    /// Acquires what the initialisers so far have released.
    StaticRead,
    /// The body of an `async` or `at` starts, and acquires.
    Start,
    /// It releases, and ends.
    End,
}
