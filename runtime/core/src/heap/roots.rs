//! Words that may point into objects.

use std::ops::Range;

use super::mark::Marker;
use super::mark_stack::MarkStack;
use super::sizes::{self, BLOCK};
use super::space::{self, Space, State};

/// Takes the roots, while the marks of the last collection still tell objects from remains.
pub struct Roots<'a> {
    pub(super) space: &'a mut Space,
    pub(super) stack: &'a mut MarkStack,
    pub(super) bytes: usize,
}

impl<'a> Roots<'a> {
    /// Keeps the object that the word may point into, or into a core's copy of.
    pub fn word(&mut self, word: usize) {
        self.bytes += 8;
        if let Some(address) = object_around(self.space, crate::cache::home_of(word)) {
            self.stack.push(address);
        }
    }

    /// # Safety
    /// The range is readable.
    pub unsafe fn words(&mut self, range: Range<usize>) {
        for address in (range.start.next_multiple_of(8)..range.end & !7).step_by(8) {
            // SAFETY: the caller's promise.
            self.word(unsafe { (address as *const usize).read_volatile() });
        }
    }

    /// Marks all that the roots reach.
    pub(super) fn into_marker(self) -> Marker<'a> {
        self.space.clear_marks();
        Marker::from_roots(self.stack)
    }
}

/// Once marking is over: the end of the live object that holds an address.
pub(super) fn end_of_marked(space: &Space, address: usize) -> Option<usize> {
    let start = object_around(space, address)?;
    let (offset, block) = (start - space::start(), space.block((start - space::start()) / BLOCK));
    let bytes = match block.state {
        State::Large => block.count as usize * BLOCK,
        _ => sizes::cell_bytes(block.size_class.into()),
    };
    // SAFETY: the offset is in the heap, and the world is stopped.
    (unsafe { *space::mark_of(offset) } != 0).then_some(start + bytes)
}

/// The object that holds an address.
pub(super) fn object_around(space: &Space, address: usize) -> Option<usize> {
    let offset = space::offset_of(address).filter(|offset| offset / BLOCK < space.frontier)?;
    let index = offset / BLOCK;
    let block = space.block(index);
    match block.state {
        State::Free => None,
        State::Large => Some(space::block_address(index)),
        State::Continued => Some(space::block_address(index - block.count as usize)),
        State::Unswept | State::Swept | State::Owned => {
            let cell = sizes::cell_bytes(block.size_class.into());
            let within = offset % BLOCK / cell * cell;
            let start = space::block_address(index) + within;
            // SAFETY: the cell and its mark are inside the block's.
            let holds_object = within + cell <= BLOCK
                && unsafe {
                    match block.state {
                        State::Unswept => *space::mark_of(index * BLOCK + within) != 0,
                        _ => *(start as *const usize) != 0,
                    }
                };
            holds_object.then_some(start)
        }
    }
}
