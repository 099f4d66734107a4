//! Reads and makes strings, in the two forms of [`xten_abi::string`].

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::Ordering::Release;
use std::sync::atomic::fence;

use xten_abi::layout::ELEMENTS;
use xten_abi::string::{self, CHUNK, LONGEST, SIZE, WIDE};

use crate::object::Object;
use crate::program::program;
use crate::scheduler::Fiber;
use crate::{cache, exit, heap};

pub type Chunk = [u8; CHUNK as usize];

/// UTF-16 units. Those of a part of a wide string may all be narrow.
#[derive(Clone, Copy)]
pub enum Text<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [u16]),
}

impl<'a> Text<'a> {
    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Narrow(bytes) => bytes.len(),
            Self::Wide(units) => units.len(),
        }
    }

    #[inline]
    pub fn unit(self, index: usize) -> u16 {
        match self {
            Self::Narrow(bytes) => bytes[index].into(),
            Self::Wide(units) => units[index],
        }
    }

    #[inline]
    pub fn units(self) -> impl DoubleEndedIterator<Item = u16> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |index| self.unit(index))
    }

    #[inline]
    pub fn part(self, range: Range<usize>) -> Self {
        match self {
            Self::Narrow(bytes) => Self::Narrow(&bytes[range]),
            Self::Wide(units) => Self::Wide(&units[range]),
        }
    }

    /// A lone surrogate becomes U+FFFD.
    pub fn to_str(self) -> Cow<'a, str> {
        match self {
            // SAFETY: ASCII is UTF-8.
            Self::Narrow(bytes) if bytes.is_ascii() => unsafe { str::from_utf8_unchecked(bytes) }.into(),
            Self::Narrow(bytes) => bytes.iter().copied().map(char::from).collect(),
            Self::Wide(units) => String::from_utf16_lossy(units).into(),
        }
    }

    fn is_narrow(self) -> bool {
        !matches!(self, Self::Wide(units) if string::size_of(units) & WIDE != 0)
    }
}

impl Object {
    /// The [`SIZE`] of a string.
    #[inline]
    pub fn string_size(self) -> u32 {
        debug_assert_eq!(self.class().kind, xten_abi::ClassKind::String);
        // SAFETY: a string keeps its size there.
        unsafe { *self.field(SIZE as usize) }
    }

    /// Of a string.
    #[inline]
    pub fn text(&self) -> Text<'_> {
        let (size, start) = (self.string_size(), self.field::<u8>(ELEMENTS as usize));
        // SAFETY: the string holds that many units, of the width that its size says.
        unsafe {
            match size & WIDE {
                0 => Text::Narrow(std::slice::from_raw_parts(start, size as usize)),
                _ => Text::Wide(std::slice::from_raw_parts(start.cast(), (size & LONGEST) as usize)),
            }
        }
    }

    /// The bytes of a string, with the zeroes that follow them.
    #[inline]
    pub fn chunks(&self) -> &[Chunk] {
        let count = string::padded(string::bytes(self.string_size())) / CHUNK as usize;
        // SAFETY: every string is padded so.
        unsafe { std::slice::from_raw_parts(self.field(ELEMENTS as usize), count) }
    }
}

/// `fill` is given zeroes, as many as [`string::padded`] says, and writes the units at their start.
#[inline(always)]
fn allocate(fiber: &Fiber, length: usize, width: u32, fill: impl FnOnce(&mut [u8])) -> Object {
    if length > LONGEST as usize {
        too_long(fiber, length);
    }
    let size = length as u32 | width;
    let bytes = string::bytes(size);
    // SAFETY: the descriptor names this class.
    let class = unsafe { &*program().string_class };
    let fresh = heap::allocate(fiber, class, ELEMENTS as usize + string::padded(bytes));
    // SAFETY: a string keeps its size there.
    unsafe { *fresh.field(SIZE as usize) = size };
    if cache::is_present(fiber) {
        cache::fill_string(fiber, fresh, (std::ptr::from_ref(class).addr(), size), fill);
    } else {
        // SAFETY: the cell has that room, and nothing else has seen it.
        fill(unsafe {
            std::slice::from_raw_parts_mut(fresh.field(ELEMENTS as usize), string::padded(bytes))
        });
    }
    // As after a constructor: an activity that gets the string through a race must find it whole.
    fence(Release);
    fresh
}

#[cold]
fn too_long(fiber: &Fiber, length: usize) -> ! {
    exit::fail_at(
        fiber,
        format_args!("out of memory: a string of {length} characters is longer than an `Int` can count"),
        "keep the text in several strings, or write it out as it is made",
    )
}

/// A string of the first bytes of a chunk, whose other bytes are zero. There is at least one of those.
#[inline]
pub fn short(fiber: &Fiber, length: usize, chunk: Chunk) -> Object {
    assert!(length < chunk.len());
    allocate(fiber, length, 0, |fresh| fresh[..chunk.len()].copy_from_slice(&chunk))
}

/// A string of these parts, one after another.
#[inline]
pub fn joined<const N: usize>(fiber: &Fiber, parts: [Text; N]) -> Object {
    let is_narrow = parts.iter().all(|part| part.is_narrow());
    let (length, width) = (parts.iter().map(|part| part.len()).sum(), if is_narrow { 0 } else { WIDE });
    allocate(fiber, length, width, |mut rest| {
        for part in parts {
            let own = rest.split_off_mut(..part.len() << u32::from(!is_narrow)).expect("there is room");
            match part {
                Text::Narrow(bytes) if is_narrow => copy_bytes(own, bytes),
                Text::Wide(units) if is_narrow => {
                    own.iter_mut().zip(units).for_each(|(byte, &unit)| *byte = unit as u8);
                }
                Text::Narrow(bytes) => widen(own, bytes),
                Text::Wide(units) => widen(own, units),
            }
        }
    })
}

pub fn from_str(fiber: &Fiber, text: &str) -> Object {
    match text.is_ascii() {
        true => joined(fiber, [Text::Narrow(text.as_bytes())]),
        false => joined(fiber, [Text::Wide(&Vec::from_iter(text.encode_utf16()))]),
    }
}

fn widen<T: Copy + Into<u16>>(to: &mut [u8], from: &[T]) {
    to.as_chunks_mut().0.iter_mut().zip(from).for_each(|(pair, &unit)| *pair = unit.into().to_ne_bytes());
}

/// Most strings are words, for which two overlapping moves beat a call of `memcpy`.
#[inline]
fn copy_bytes(to: &mut [u8], from: &[u8]) {
    fn ends<const N: usize>(to: &mut [u8], from: &[u8]) {
        let last = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..][..N].copy_from_slice(&from[last..][..N]);
    }
    match from.len() {
        33.. => to.copy_from_slice(from),
        16.. => ends::<16>(to, from),
        8.. => ends::<8>(to, from),
        4.. => ends::<4>(to, from),
        2.. => ends::<2>(to, from),
        1 => ends::<1>(to, from),
        0 => {}
    }
}
