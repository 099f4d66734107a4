//! Where things are in an object. Every field and slot is aligned to its size, and a `Bool` is one byte.

/// Heap objects are aligned to this, and their sizes are rounded up to it.
pub const GRANULE: u32 = 16;

/// The [`Header`](crate::Header), after which the fields of an ordinary object start.
pub const HEADER_BYTES: u32 = 8;

/// The fields of a `@Synchronizer` start here; the runtime keeps its state before them.
pub const SYNCHRONIZER_FIELDS: u32 = 64;

/// The captures of a [`ClassKind::Record`](crate::ClassKind::Record) start here; the word before
/// them is the runtime's.
pub const RECORD_FIELDS: u32 = 16;

/// The `i64` length of a rail. A [string](crate::string) has its own fields there.
pub const LENGTH: u32 = 8;

/// The first element of a rail, or unit of a string.
pub const ELEMENTS: u32 = 16;

/// The stack slot of one `finish`, aligned to 8. The runtime initialises it.
pub const FINISH_BYTES: u32 = 96;

/// A static's storage starts with a `u32` state. If an acquiring load finds this there, the leaves may be
/// read; else call [`Entry::StaticInitialise`](crate::Entry::StaticInitialise) first.
pub const STATIC_READY: u32 = 1;

/// From a static's storage to its leaves, which take eight bytes each.
pub const STATIC_LEAVES: u32 = 8;

/// Objects up to this size can be allocated inline; see [`Allocator`](crate::Allocator).
pub const INLINE_BYTES: u32 = 256;

pub const INLINE_CLASSES: usize = (INLINE_BYTES / GRANULE) as usize;

/// The index in [`Allocator::runs`](crate::Allocator::runs) for objects of this size, and how far its
/// cursor moves.
pub const fn inline_class(bytes: u32) -> Option<(usize, u32)> {
    if bytes > INLINE_BYTES {
        return None;
    }
    let granules = bytes.div_ceil(GRANULE);
    Some((granules as usize - 1, granules * GRANULE))
}

/// The size of a rail or string. The spare byte keeps the address just past its end inside it.
pub const fn rail_bytes(length: u64, element_bytes: u32) -> Option<u64> {
    match length.checked_mul(element_bytes as u64) {
        Some(bytes) => bytes.checked_add(ELEMENTS as u64 + 1),
        None => None,
    }
}
