//! The layout of a string.
//!
//! A string is *narrow*, with one byte for each UTF-16 unit, if all its units are below 256. Otherwise it is *wide*,
//! with two. So equal strings have equal bytes. Those start at [`ELEMENTS`](crate::layout::ELEMENTS), and zeroes
//! follow them up to [`padded`]: most strings are words, and one [`CHUNK`] then compares, hashes or copies one with
//! no branch on its length.
//!
//! To the allocator, a narrow string is a rail of bytes whose length is its [`SIZE`] and a zero [`HASH`].

use crate::layout::{GRANULE, LENGTH};

/// A `u32`: the number of units, and [`WIDE`].
pub const SIZE: u32 = LENGTH;
pub const WIDE: u32 = 1 << 31;
pub const LONGEST: u32 = WIDE - 1;

/// A `u32`: the string's [`hash`], or 0. Any thread may store it. A literal has it from the start.
pub const HASH: u32 = LENGTH + 4;

/// Compiled code may load this many bytes from any place in a string or a rail, and drop those past its end.
pub const CHUNK: u32 = GRANULE;

/// How many bytes the units of a string of this [`SIZE`] take.
pub const fn bytes(size: u32) -> usize {
    ((size & LONGEST) as usize) << (size / WIDE)
}

/// With the zeroes that follow, of which there is at least one.
pub const fn padded(bytes: usize) -> usize {
    (bytes | (CHUNK as usize - 1)) + 1
}

/// The [`SIZE`] of a string of these units, of which there are at most [`LONGEST`].
pub fn size_of(units: &[u16]) -> u32 {
    let is_wide = units.iter().fold(0, |all, unit| all | unit) > 0xff;
    units.len() as u32 | if is_wide { WIDE } else { 0 }
}

/// X10's `hashCode`: the polynomial in 31.
pub fn hash(units: &[u16]) -> u32 {
    units.iter().fold(0, |hash: u32, &unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
}
