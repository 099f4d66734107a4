//! The strings that services read and make.
//!
//! A string never changes, so its copy stays right for a service even if another argument evicts it. For the same
//! reason a range that is too long to cache can pass through the mirror without being counted as valid.

use std::ops::Range;

use xten_abi::layout::ELEMENTS;
use xten_abi::string::{self, CHUNK};

use super::core::Session;
use super::entries::with_session;
use super::memory::{FRAME, GRANULE, covering};
use super::verify::Elements;
use crate::machine::{Transfer, cost};
use crate::object::Object;
use crate::scheduler::Fiber;
use crate::text::{self, Text};

/// A search fetches this many units first, and then twice as many each time.
const FIRST_SEARCH: usize = 128;

/// What a service searches a string for.
pub struct Search<'a> {
    pub part: Text<'a>,
    pub from: usize,
    pub is_backwards: bool,
}

fn occurs(part: Text, text: Text) -> bool {
    match (part, text) {
        (Text::Narrow(&[byte]), Text::Narrow(bytes)) => bytes.contains(&byte),
        _ => (0..(text.len() + 1).saturating_sub(part.len()))
            .any(|start| part.units().enumerate().all(|(offset, unit)| text.unit(start + offset) == unit)),
    }
}

impl Session<'_> {
    /// Brings a range to the mirror for the runtime's own use, and caches it unless it is long.
    #[inline(always)]
    pub fn fetch_for_service(&mut self, range: Range<usize>) {
        if range.len() > self.core.config.cache_bytes / 4 {
            self.pass_through(range);
        } else if !range.is_empty() && !self.core.memory.holds(range.clone()) {
            self.fetch(range);
        }
    }

    #[cold]
    fn pass_through(&mut self, range: Range<usize>) {
        self.send_before_bypass(range.clone());
        self.touch(&range);
        // This also replaces the valid copies, but only with what a later fetch would bring.
        self.get(Transfer::contiguous(range.start, self.core.memory.copy(range.start).addr(), range.len()));
        self.core.machine.complete_gets(self.now);
    }

    pub fn touch(&mut self, range: &Range<usize>) {
        (range.start / FRAME..range.end.div_ceil(FRAME)).for_each(|frame| self.core.memory.touch(frame));
    }

    /// The copy of a string of the heap, of which the header is valid.
    #[inline(always)]
    fn copy_of_string(&mut self, string: usize) -> Object {
        self.header(string);
        // SAFETY: the copy has the layout of its object, and is not null.
        unsafe { Object::at(self.core.memory.copy(string).expose_provenance()).unwrap_unchecked() }
    }

    #[inline(always)]
    pub fn fetch_string(&mut self, string: usize, units: Range<usize>) -> usize {
        if !self.core.memory.heap.contains(&string) {
            return string;
        }
        let copy = self.copy_of_string(string);
        let (bytes, is_wide) = (string::bytes(copy.string_size()), copy.string_size() & string::WIDE != 0);
        let [from, to] = [units.start, units.end].map(|index| (index << u32::from(is_wide)).min(bytes));
        // A service may read a chunk past the last unit that it wants.
        let (first, end) = (string + ELEMENTS as usize, (to + CHUNK as usize).min(string::padded(bytes)));
        self.fetch_for_service(covering(first + from.min(to)..first + end));
        copy.address()
    }

    /// Fetches as far as the search will go, so that a walk along a long string takes linear time.
    pub fn fetch_until_found(&mut self, string: usize, Search { part, from, is_backwards }: Search) -> usize {
        if !self.core.memory.heap.contains(&string) {
            return string;
        }
        let copy = self.copy_of_string(string);
        let (length, mut count) = (copy.text().len(), FIRST_SEARCH);
        let mut edge = if is_backwards { (from + 1).min(length) } else { from.min(length) };
        loop {
            // These are the indices at which an occurrence can start.
            let starts =
                if is_backwards { edge.saturating_sub(count)..edge } else { edge..length.min(edge + count) };
            let units = starts.start..length.min(starts.end + part.len().saturating_sub(1));
            self.fetch_string(string, units.clone());
            edge = if is_backwards { starts.start } else { starts.end };
            if edge == if is_backwards { 0 } else { length } || occurs(part, copy.text().part(units)) {
                return copy.address();
            }
            count *= 2;
        }
    }

    /// Sends home what the runtime has put in the copy of a new object. No other core can hold that, so it needs no
    /// notice. It travels with whatever message first names it, so the core pays for its bytes and does not wait.
    pub fn send_new(&mut self, range: Range<usize>) {
        self.put(Transfer::contiguous(range.start, 0, range.len()));
        self.land_transfers();
        *self.now += range.len() as u64 / cost::BYTES_PER_CYCLE;
    }
}

/// Has the units of a new string written in the core's copy, and sends them home. Its `size` is at home already.
#[inline(never)]
pub fn fill_string(fiber: &Fiber, fresh: Object, (class, size): (usize, u32), fill: impl FnOnce(&mut [u8])) {
    let first = fresh.address() + ELEMENTS as usize;
    let units = first..first + string::padded(string::bytes(size));
    with_session(fiber, |session| {
        if units.len() <= session.core.config.piece_bytes {
            session.admit_new(fresh.address()..units.end);
        } else {
            session.touch(&units);
        }
        const { assert!(ELEMENTS as usize == GRANULE && string::SIZE == 8) };
        // SAFETY: the copy is this core's, and as large as the string.
        unsafe {
            session.core.memory.copy(fresh.address()).cast::<[usize; 2]>().write([class, size as usize]);
            let copy = std::slice::from_raw_parts_mut(session.core.memory.copy(first), units.len());
            copy.fill(0);
            fill(copy);
        }
        session.send_new(units);
    });
}

/// A string of some bytes or characters of a rail.
pub fn string_from_rail(fiber: &Fiber, rail: Object, index: usize, count: usize) -> Object {
    let _entered = fiber.enter();
    crate::sanitizer::elements(fiber, rail, index, count, false);
    // The allocation may move the activity, and then another one can change this core's copies.
    let (mut short, mut long) = ([0_u16; 32], Vec::new());
    let units = with_session(fiber, |session| {
        let width = session.header(rail.address()).0.bytes as usize;
        let start = rail.address() + ELEMENTS as usize + index * width;
        let range = start..start + count * width;
        session.fetch_for_service(covering(range.clone()));
        session.verify_elements(rail, range.clone(), Elements::Read, session.core.memory.delta);
        let room = short.get_mut(..range.len().div_ceil(2)).unwrap_or_else(|| {
            long.resize(range.len().div_ceil(2), 0);
            &mut long
        });
        // SAFETY: compiled code has checked the range, its copy is whole, and there is room for its bytes.
        unsafe {
            room.as_mut_ptr()
                .cast::<u8>()
                .copy_from_nonoverlapping(session.core.memory.copy(start), range.len());
            match width {
                1 => Text::Narrow(std::slice::from_raw_parts(room.as_ptr().cast(), count)),
                _ => Text::Wide(std::slice::from_raw_parts(room.as_ptr(), count)),
            }
        }
    });
    text::joined(fiber, [units])
}
