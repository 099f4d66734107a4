//! Tables that only grow, and that threads read without locks.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicUsize};

use crate::settings::settings;
use crate::{exit, os};

const CHUNK: u32 = 512;

/// No entry has the index 0.
pub struct Arena<T> {
    start: AtomicUsize,
    capacity: AtomicU32,
    used: AtomicU32,
    entries: PhantomData<fn() -> T>,
}

/// The indices that one thread may use next.
#[derive(Default)]
pub struct Supply {
    pub next: Cell<u32>,
    end: Cell<u32>,
}

impl Supply {
    pub fn is_empty(&self) -> bool {
        self.next.get() == self.end.get()
    }
}

impl<T> Arena<T> {
    pub const fn new() -> Self {
        Self {
            start: AtomicUsize::new(0),
            capacity: AtomicU32::new(0),
            used: AtomicU32::new(1),
            entries: PhantomData,
        }
    }

    /// False if there is not enough address space.
    pub fn reserve(&self) -> bool {
        let capacity = (settings().heap_bytes.max(64 << 20) / 2 / size_of::<T>()).min(1 << 31);
        let Some(start) = os::reserve(capacity * size_of::<T>()) else { return false };
        os::use_huge_pages(start + (2 << 20), capacity * size_of::<T>() - (2 << 20), true);
        self.start.store(start, Relaxed);
        self.capacity.store(capacity as u32, Relaxed);
        true
    }

    pub fn add(&self, supply: &Supply, entry: T) -> u32 {
        if supply.is_empty() {
            let first = self.used.fetch_add(CHUNK, Relaxed);
            if first + CHUNK > self.capacity.load(Relaxed) {
                exit::fail(format_args!(
                    "out of memory: the race sanitizer's history is full; try a smaller input, or a larger XTEN_HEAP"
                ));
            }
            supply.next.set(first);
            supply.end.set(first + CHUNK);
        }
        let index = supply.next.replace(supply.next.get() + 1);
        // SAFETY: the index is in the reservation, and is this thread's alone.
        unsafe { (self.start.load(Relaxed) as *mut T).add(index as usize).write(entry) };
        index
    }

    /// The index is one that [`Arena::add`] gave.
    #[inline]
    pub fn get(&self, index: u32) -> &T {
        // SAFETY: entries are written before their indices are published, and never freed.
        unsafe { &*(self.start.load(Relaxed) as *const T).add(index as usize) }
    }
}
