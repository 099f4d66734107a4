//! Marking. Nothing here may call `malloc`: a stopped thread can be holding its lock.

use std::ops::Range;

use super::sizes::{self, BLOCK};
use super::space::{self, Space, State};
use crate::object::{self, Object};
use crate::os;

/// A stack of objects in memory of its own.
pub(super) struct MarkStack {
    start: usize,
    capacity: usize,
    length: usize,
}

impl MarkStack {
    pub const EMPTY: Self = Self { start: 0, capacity: 0, length: 0 };

    #[inline]
    fn push(&mut self, address: usize) {
        if self.length == self.capacity {
            self.grow();
        }
        // SAFETY: there is room.
        unsafe { *(self.start as *mut usize).add(self.length) = address };
        self.length += 1;
    }

    #[inline]
    fn pop(&mut self) -> Option<usize> {
        self.length = self.length.checked_sub(1)?;
        Some(self.get(self.length))
    }

    #[inline]
    fn get(&self, index: usize) -> usize {
        // SAFETY: callers pass the index of an entry.
        unsafe { *(self.start as *const usize).add(index) }
    }

    #[cold]
    fn grow(&mut self) {
        let capacity = (2 * self.capacity).max(8192);
        let grown = match self.start {
            0 => os::reserve(8 * capacity),
            // SAFETY: the reservation is this stack's alone.
            start => unsafe { os::resize(start, 8 * self.capacity, 8 * capacity) },
        };
        let Some(start) = grown else {
            let message = b"error: out of memory while collecting garbage\n";
            // SAFETY: the message is readable. With the world stopped, no lock may be taken to say more.
            unsafe {
                libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
                libc::_exit(xten_abi::status::FAILURE)
            }
        };
        (self.start, self.capacity) = (start, capacity);
    }
}

/// Takes the roots, while the marks of the last collection still tell objects from remains.
pub struct Roots<'a> {
    pub(super) space: &'a mut Space,
    pub(super) stack: &'a mut MarkStack,
    pub(super) bytes: usize,
}

impl<'a> Roots<'a> {
    /// Keeps the object that the word may point into.
    pub fn word(&mut self, word: usize) {
        self.bytes += 8;
        if let Some(address) = object_around(self.space, word) {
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

    pub(super) fn into_marker(self) -> Marker<'a> {
        self.space.clear_marks();
        let mut marker = Marker {
            heap: space::start(),
            bytes: self.space.frontier * BLOCK,
            marks: space::mark_of(0),
            stack: self.stack,
        };
        // Entries are pushed back no faster than they are read.
        for index in 0..std::mem::take(&mut marker.stack.length) {
            marker.visit(marker.stack.get(index));
        }
        marker.drain();
        marker
    }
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

pub struct Marker<'a> {
    heap: usize,
    bytes: usize,
    marks: *mut u8,
    stack: &'a mut MarkStack,
}

impl Marker<'_> {
    /// Objects outside the heap never die.
    pub fn is_live(&self, object: Object) -> bool {
        // SAFETY: the mark is in the table.
        self.mark_of(object.address()).is_none_or(|mark| unsafe { *mark } != 0)
    }

    /// Marks all that the object reaches, and tells whether that was news.
    pub fn keep(&mut self, object: Object) -> bool {
        let was_live = self.is_live(object);
        self.visit(object.address());
        self.drain();
        !was_live
    }

    #[inline]
    fn mark_of(&self, address: usize) -> Option<*mut u8> {
        let offset = address.wrapping_sub(self.heap);
        (offset < self.bytes).then(|| self.marks.wrapping_add(offset / sizes::GRANULE))
    }

    #[inline]
    fn visit(&mut self, address: usize) {
        let Some(mark) = self.mark_of(address) else { return };
        // SAFETY: the mark is in the table, and the world is stopped.
        if unsafe { mark.replace(1) } == 0 {
            self.stack.push(address);
        }
    }

    fn drain(&mut self) {
        while let Some(address) = self.stack.pop() {
            // SAFETY: only objects are pushed.
            let object = unsafe { Object::at(address).unwrap_unchecked() };
            let class = object.class();
            let slots = object::pointer_slots(class);
            if slots.is_empty() {
                continue;
            }
            let (mut base, count) = if object::has_elements(class) {
                (object.element(0) as usize, object.length())
            } else {
                (address, 1)
            };
            for _ in 0..count {
                for slot in slots {
                    // SAFETY: the class says that a pointer is there.
                    self.visit(unsafe { *((base + slot.offset as usize) as *const usize) });
                }
                base += class.bytes as usize;
            }
        }
    }
}
