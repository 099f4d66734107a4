//! The heap's address range, and the lists of its blocks.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::sizes::{self, BLOCK, CLASSES, GRANULE};
use crate::object::Object;
use crate::settings::{self, describe_size, settings};
use crate::spin::SpinLock;
use crate::{os, sanitizer};

const HUGE_PAGE: usize = 2 << 20;
const NO_BLOCK: u32 = u32::MAX;

#[repr(u8)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    /// What a zeroed table says.
    Free = 0,
    /// Only the marked cells hold objects; the others hold remains.
    Unswept,
    /// Each cell holds an object or zeroes.
    Swept,
    /// Swept, and a thread allocates from it.
    Owned,
    /// The first of `count` blocks of one object.
    Large,
    /// A later block of a large object, `count` blocks after the first.
    Continued,
}

pub struct Block {
    pub state: State,
    pub size_class: u8,
    /// Whether the memory has been written since the system zeroed it.
    dirty: bool,
    /// See [`State`]. The first of a run of free blocks has the run's length, and an unswept one its free cells.
    pub count: u32,
    next: u32,
}

pub struct Space {
    blocks: &'static mut [Block],
    /// No block from here on has been used.
    pub frontier: usize,
    /// The first run of free blocks. Runs are in order of address.
    free: u32,
    /// For each size, the unswept blocks that have enough room to be worth sweeping.
    partial: [u32; CLASSES],
    /// The bytes that survived the last collection.
    live: usize,
    /// Those of them in large objects that hold no pointer, and so cost nothing to mark.
    live_without_pointers: usize,
    allocated: usize,
    /// How much to allocate before the next collection.
    allowance: usize,
}

pub static SPACE: SpinLock<Space> = SpinLock::new(Space {
    blocks: &mut [],
    frontier: 0,
    free: NO_BLOCK,
    partial: [NO_BLOCK; CLASSES],
    live: 0,
    live_without_pointers: 0,
    allocated: 0,
    allowance: 0,
});

static START: AtomicUsize = AtomicUsize::new(0);
static BYTES: AtomicUsize = AtomicUsize::new(0);
/// A byte for each granule, which is 1 at the start of a marked object.
static MARKS: AtomicUsize = AtomicUsize::new(0);

pub fn initialise() {
    let count = settings().heap_bytes / BLOCK;
    let bytes = count * BLOCK;
    let tables = bytes / GRANULE + count * size_of::<Block>();
    let (Some(heap), Some(marks)) = (os::reserve(bytes + HUGE_PAGE), os::reserve(tables)) else {
        let size = describe_size(bytes);
        settings::reject(&format!("cannot reserve {size} for the heap; ask for less with XTEN_HEAP"))
    };
    let start = heap.next_multiple_of(HUGE_PAGE);
    // A small program should touch little memory, and a large one take few page faults.
    os::use_huge_pages(start + HUGE_PAGE, bytes.saturating_sub(HUGE_PAGE), true);
    START.store(start, Relaxed);
    BYTES.store(bytes, Relaxed);
    MARKS.store(marks, Relaxed);
    let mut space = SPACE.lock();
    // SAFETY: the table follows the marks in a new reservation, and zeroes are a free block.
    space.blocks = unsafe { std::slice::from_raw_parts_mut((marks + bytes / GRANULE) as *mut Block, count) };
    space.allowance = least_allowance();
}

fn least_allowance() -> usize {
    (8 << 20) + settings().workers.min(settings().processors) * (1 << 20)
}

#[inline]
pub fn start() -> usize {
    START.load(Relaxed)
}

#[inline]
pub fn bytes() -> usize {
    BYTES.load(Relaxed)
}

/// None for an address outside the heap.
#[inline]
pub fn offset_of(address: usize) -> Option<usize> {
    Some(address.wrapping_sub(start())).filter(|&offset| offset < bytes())
}

pub fn block_address(index: usize) -> usize {
    start() + index * BLOCK
}

#[inline]
pub fn mark_of(offset: usize) -> *mut u8 {
    (MARKS.load(Relaxed) + offset / GRANULE) as *mut u8
}

pub fn used_bytes() -> usize {
    let space = SPACE.lock();
    space.live + space.allocated
}

/// A block for a thread to allocate from.
pub enum Taken {
    Empty(usize),
    /// Its free cells are zero, and no others start with a zero word.
    Partial(usize),
}

/// Gives up one block and takes another. None if it is time to collect, unless forced, or there is no room.
pub fn exchange(old: Option<usize>, size_class: usize, force: bool) -> Option<Taken> {
    let mut space = SPACE.lock();
    if let Some(old) = old {
        space.blocks[old].state = State::Swept;
    }
    if !force && space.allocated >= space.allowance {
        return None;
    }
    let cell = sizes::cell_bytes(size_class);
    if let Some(block) = space.blocks.get(space.partial[size_class] as usize) {
        let (index, next, free) = (space.partial[size_class] as usize, block.next, block.count as usize);
        space.partial[size_class] = next;
        space.blocks[index].state = State::Owned;
        space.allocated += free * cell;
        drop(space);
        sweep(index, cell);
        return Some(Taken::Partial(index));
    }
    let index = space.take_free(1)?;
    let block = &mut space.blocks[index];
    (block.state, block.size_class) = (State::Owned, size_class as u8);
    let dirty = std::mem::replace(&mut block.dirty, true);
    drop(space);
    recycle(block_address(index), BLOCK, if dirty { BLOCK } else { 0 });
    Some(Taken::Empty(index))
}

/// The address of zeroed blocks for one object. None as for [`exchange`].
pub fn take_large(bytes: usize, force: bool) -> Option<usize> {
    let count = bytes.div_ceil(BLOCK);
    let mut space = SPACE.lock();
    if !force && space.allocated > 0 && space.allocated.saturating_add(bytes) >= space.allowance {
        return None;
    }
    let first = space.take_free(count)?;
    let mut dirty_blocks = 0;
    for (distance, block) in space.blocks[first..first + count].iter_mut().enumerate() {
        (block.state, block.count) = (State::Continued, distance as u32);
        if std::mem::replace(&mut block.dirty, true) {
            dirty_blocks = distance + 1;
        }
    }
    (space.blocks[first].state, space.blocks[first].count) = (State::Large, count as u32);
    drop(space);
    recycle(block_address(first), count * BLOCK, bytes.next_multiple_of(GRANULE).min(dirty_blocks * BLOCK));
    Some(block_address(first))
}

/// Readies memory for new objects. Only its first `dirty` bytes can be other than zero.
fn recycle(address: usize, bytes: usize, dirty: usize) {
    sanitizer::forget(address, bytes);
    // SAFETY: callers pass memory of the heap that holds no live object.
    unsafe { (address as *mut u8).write_bytes(0, dirty) }
}

/// Zeroes the unmarked cells of a block.
fn sweep(index: usize, cell: usize) {
    let (first, end) = (index * BLOCK, index * BLOCK + BLOCK / cell * cell);
    let mut free_from = first;
    for offset in (first..end).step_by(cell) {
        // SAFETY: the offset is in the heap, and marks change only while every thread is stopped.
        if unsafe { *mark_of(offset) } != 0 {
            if free_from < offset {
                recycle(start() + free_from, offset - free_from, offset - free_from);
            }
            free_from = offset + cell;
        }
    }
    recycle(start() + free_from, end - free_from, end - free_from);
}

fn marked_cells(index: usize) -> usize {
    // SAFETY: a block has this many marks, and the world is stopped.
    let marks =
        unsafe { std::slice::from_raw_parts(mark_of(index * BLOCK).cast::<u64>(), BLOCK / GRANULE / 8) };
    // Marks are 0 or 1, so 128 words add up byte by byte with no carry.
    let sums = marks.chunks(128).map(|words| words.iter().sum::<u64>());
    sums.flat_map(u64::to_ne_bytes).map(usize::from).sum()
}

impl Space {
    pub fn block(&self, index: usize) -> &Block {
        &self.blocks[index]
    }

    /// The lowest run that is long enough.
    fn take_free(&mut self, count: usize) -> Option<usize> {
        let (mut previous, mut index) = (None::<usize>, self.free as usize);
        while let Some(run) = self.blocks.get(index) {
            let (length, next) = (run.count as usize, run.next);
            let reaches_frontier = index + length == self.frontier;
            if length >= count || (reaches_frontier && count <= self.blocks.len() - index) {
                let mut rest = next;
                if length > count {
                    rest = (index + count) as u32;
                    let block = &mut self.blocks[index + count];
                    (block.count, block.next) = ((length - count) as u32, next);
                }
                *previous.map_or(&mut self.free, |previous| &mut self.blocks[previous].next) = rest;
                self.frontier = self.frontier.max(index + count);
                self.allocated += count * BLOCK;
                return Some(index);
            }
            (previous, index) = (Some(index), next as usize);
        }
        if count > self.blocks.len() - self.frontier {
            return None;
        }
        self.frontier += count;
        self.allocated += count * BLOCK;
        Some(self.frontier - count)
    }

    pub fn clear_marks(&mut self) {
        for (index, block) in self.blocks[..self.frontier].iter().enumerate() {
            let marks = match block.state {
                State::Free | State::Continued => continue,
                State::Large => 1,
                State::Unswept | State::Swept | State::Owned => BLOCK / GRANULE,
            };
            // SAFETY: a block has this many marks, and the world is stopped.
            unsafe { mark_of(index * BLOCK).write_bytes(0, marks) };
        }
    }

    /// Sorts the blocks by their marks. `root_bytes` were scanned besides the heap.
    pub fn reclaim(&mut self, root_bytes: usize) {
        (self.live, self.live_without_pointers, self.allocated) = (0, 0, 0);
        (self.free, self.partial) = (NO_BLOCK, [NO_BLOCK; CLASSES]);
        // Downwards, so that every list starts at its lowest block.
        let mut end = self.frontier;
        while let Some(last) = end.checked_sub(1) {
            let block = &self.blocks[last];
            let first = if block.state == State::Continued { last - block.count as usize } else { last };
            if !self.survives(first) {
                self.release(first, end);
            }
            end = first;
        }
        // A small heap can afford to grow by more than its size, which makes collections rarer.
        let scanned = self.live - self.live_without_pointers / 4 * 3 + root_bytes;
        self.allowance = (scanned + scanned.min(6 << 20)).max(least_allowance());
        self.discard_surplus();
    }

    fn survives(&mut self, index: usize) -> bool {
        let block = &mut self.blocks[index];
        match block.state {
            State::Free | State::Continued => false,
            State::Large => {
                // SAFETY: the offset is in the heap.
                let marked = unsafe { *mark_of(index * BLOCK) } != 0;
                let bytes = if marked { block.count as usize * BLOCK } else { 0 };
                self.live += bytes;
                // SAFETY: a marked block starts with a live object.
                let object = marked.then(|| unsafe { Object::at(block_address(index)) }).flatten();
                if object.is_some_and(|object| object.class().pointer_slots == 0) {
                    self.live_without_pointers += bytes;
                }
                marked
            }
            State::Owned => {
                // Its thread may have been stopped halfway through an allocation, and so keeps it.
                let cell = sizes::cell_bytes(block.size_class.into());
                self.live += marked_cells(index) * cell;
                sweep(index, cell);
                true
            }
            State::Unswept | State::Swept => {
                let size_class = usize::from(block.size_class);
                let cell = sizes::cell_bytes(size_class);
                let (cells, marked) = (BLOCK / cell, marked_cells(index));
                self.live += marked * cell;
                (block.state, block.count) = (State::Unswept, (cells - marked) as u32);
                if marked > 0 && (cells - marked) * 8 >= cells {
                    block.next = std::mem::replace(&mut self.partial[size_class], index as u32);
                }
                marked > 0
            }
        }
    }

    /// Puts blocks that lie below every free one on the list.
    fn release(&mut self, first: usize, end: usize) {
        self.blocks[first..end].iter_mut().for_each(|block| block.state = State::Free);
        let (above, next) = match self.blocks.get(end).filter(|_| self.free as usize == end) {
            Some(run) => (run.count, run.next),
            None => (0, self.free),
        };
        (self.blocks[first].count, self.blocks[first].next) = ((end - first) as u32 + above, next);
        self.free = first as u32;
    }

    /// Returns to the system the free blocks that the next two cycles are unlikely to need.
    fn discard_surplus(&mut self) {
        let mut keep = (2 * self.allowance).max(64 << 20) / BLOCK;
        let mut index = self.free as usize;
        while let Some(run) = self.blocks.get(index) {
            let (length, next) = (run.count as usize, run.next);
            let kept = keep.min(length);
            keep -= kept;
            let pages = whole_pages(index + kept..index + length);
            let address = block_address(pages.start);
            let surplus = &mut self.blocks[pages];
            if surplus.iter().any(|block| block.dirty)
                // SAFETY: the blocks are free, and make up whole pages.
                && unsafe { os::discard(address, surplus.len() * BLOCK) }
            {
                surplus.iter_mut().for_each(|block| block.dirty = false);
            }
            index = next as usize;
        }
    }
}

/// Those of the blocks that share no page with a block outside them. Linux rounds a length up to a page.
fn whole_pages(blocks: Range<usize>) -> Range<usize> {
    const PER_PAGE: usize = os::LARGEST_PAGE / BLOCK;
    let end = blocks.end / PER_PAGE * PER_PAGE;
    blocks.start.next_multiple_of(PER_PAGE).min(end)..end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_that_shares_a_page_with_a_live_one_is_not_discarded() {
        assert_eq!(whole_pages(2..6), 2..6);
        assert_eq!(whole_pages(1..7), 2..6);
        assert_eq!(whole_pages(2..3), 2..2);
        assert_eq!(whole_pages(3..3), 2..2);
    }
}
