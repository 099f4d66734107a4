//! A thread's share of the heap.

use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use xten_abi::Run;

use super::collect;
use super::sizes::{self, BLOCK, CLASSES};
use super::space::{self, Taken};
use crate::scheduler::Fiber;
use crate::settings::settings;

/// It starts with an [`xten_abi::Allocator`].
#[repr(C)]
pub struct LocalHeap {
    runs: [Cell<Run>; CLASSES],
    /// The block that each run is in.
    blocks: [Cell<Option<usize>>; CLASSES],
}

impl Default for LocalHeap {
    fn default() -> Self {
        Self {
            runs: std::array::from_fn(|_| Cell::default()),
            blocks: std::array::from_fn(|_| Cell::new(None)),
        }
    }
}

impl LocalHeap {
    /// The address of a zeroed cell.
    #[inline]
    pub(super) fn allocate(&self, fiber: &Fiber, size_class: usize) -> usize {
        let mut run = self.runs[size_class].get();
        if run.cursor == run.limit {
            run = self.refill(fiber, size_class);
        }
        self.runs[size_class].set(Run { cursor: run.cursor + sizes::cell_bytes(size_class), ..run });
        run.cursor
    }

    #[inline(never)]
    fn refill(&self, fiber: &Fiber, size_class: usize) -> Run {
        let Some(period) = settings().stress else { return self.next_run(fiber, size_class) };
        static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
        if ALLOCATIONS.fetch_add(1, Relaxed).is_multiple_of(period) {
            collect::collect(fiber);
        }
        // A run of one cell brings the next allocation here too.
        let cursor = self.next_run(fiber, size_class).cursor;
        Run { cursor, limit: cursor + sizes::cell_bytes(size_class) }
    }

    fn next_run(&self, fiber: &Fiber, size_class: usize) -> Run {
        let cell = sizes::cell_bytes(size_class);
        let (owned, span) = (&self.blocks[size_class], BLOCK / cell * cell);
        let mut from = self.runs[size_class].get().limit;
        loop {
            if let Some(run) =
                owned.get().and_then(|block| free_run(from, space::block_address(block) + span, cell))
            {
                return run;
            }
            let taken = collect::retry(fiber, cell, |force| space::exchange(owned.take(), size_class, force));
            let (Taken::Empty(block) | Taken::Partial(block)) = taken;
            owned.set(Some(block));
            from = space::block_address(block);
            if let Taken::Empty(_) = taken {
                return Run { cursor: from, limit: from + span };
            }
        }
    }
}

/// The first run of cells with no header, in part of an owned block.
fn free_run(from: usize, end: usize, cell: usize) -> Option<Run> {
    // SAFETY: the address is a cell's, and headers change only in this thread or while it is stopped.
    let is_free = |address: usize| unsafe { *(address as *const usize) } == 0;
    let cursor = (from..end).step_by(cell).find(|&address| is_free(address))?;
    let limit = (cursor..end).step_by(cell).find(|&address| !is_free(address)).unwrap_or(end);
    Some(Run { cursor, limit })
}
