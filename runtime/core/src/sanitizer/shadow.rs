//! A word beside each variable of the heap.
//!
//! A variable is always reached at one width, so each width has a plane of its own, with a word for each
//! aligned address. A rail of longs then costs its own size again, not eight times that.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64, AtomicUsize};

use super::Channel;
use super::access::HISTORY;
use super::strand::RECORDS;
use crate::heap::{self, BLOCK};
use crate::os;
use crate::settings::{self, settings};

/// By the logarithm of the width: four planes of accesses, and then four of channels.
static PLANES: [AtomicUsize; 8] = [const { AtomicUsize::new(0) }; 8];
/// For each block of the heap and each plane, whether any word is not zero.
static TOUCHED: AtomicUsize = AtomicUsize::new(0);

const CHANNELS: usize = 4;

pub fn initialise() {
    let heap = settings().heap_bytes;
    let reserve = |bytes| os::reserve(bytes).unwrap_or_else(|| refuse());
    for (plane, start) in PLANES.iter().enumerate() {
        let bytes = (heap >> (plane % CHANNELS)) * 8;
        start.store(reserve(bytes), Relaxed);
        if plane < CHANNELS {
            let head = ((2 << 20) >> plane) * 8;
            os::use_huge_pages(start.load(Relaxed) + head, bytes.saturating_sub(head), true);
        }
    }
    TOUCHED.store(reserve(heap / BLOCK * PLANES.len()), Relaxed);
    if !(HISTORY.reserve() && RECORDS.reserve()) {
        refuse();
    }
}

fn refuse() -> ! {
    settings::reject(
        "the race sanitizer needs address space of 32 times the heap; ask for less with XTEN_HEAP",
    )
}

#[inline]
fn word(plane: usize, offset: usize) -> &'static AtomicU64 {
    let start = PLANES[plane % PLANES.len()].load(Relaxed) as *const AtomicU64;
    // SAFETY: the plane has a word for each offset in the heap at its width.
    unsafe { &*start.add(offset >> (plane % CHANNELS)) }
}

#[inline]
fn touched(plane: usize, offset: usize) -> &'static AtomicU8 {
    // SAFETY: the table has a flag for each block and plane.
    unsafe { &*(TOUCHED.load(Relaxed) as *const AtomicU8).add(offset / BLOCK * PLANES.len() + plane) }
}

#[inline]
fn touch_plane(plane: usize, offset: usize) {
    let flag = touched(plane, offset);
    if flag.load(Relaxed) == 0 {
        flag.store(1, Relaxed);
    }
}

/// The word of the variable at an offset in the heap.
#[inline]
pub fn accesses(offset: usize, bytes: usize) -> &'static AtomicU64 {
    word(bytes.trailing_zeros() as usize % CHANNELS, offset)
}

/// Must be called when such a word stops being zero.
#[inline]
pub fn touch(offset: usize, bytes: usize) {
    touch_plane(bytes.trailing_zeros() as usize, offset);
}

/// The channel of the synchronizer or variable at an address. It is never freed.
pub fn channel(address: usize, bytes: usize) -> Option<&'static Channel> {
    let (plane, offset) = (CHANNELS + bytes.trailing_zeros() as usize, heap::offset_of(address)?);
    touch_plane(plane, offset);
    // SAFETY: a channel is one word, and valid when zero.
    Some(unsafe { &*word(plane, offset).as_ptr().cast() })
}

/// Clears the shadow of memory that is to be used again. It takes no lock and allocates nothing.
pub fn forget(address: usize, bytes: usize) {
    let Some(mut offset) = heap::offset_of(address).filter(|_| TOUCHED.load(Relaxed) != 0) else { return };
    let end = offset + bytes;
    while offset < end {
        let length = (BLOCK - offset % BLOCK).min(end - offset);
        for plane in (0..PLANES.len()).filter(|&plane| touched(plane, offset).load(Relaxed) != 0) {
            // SAFETY: these are the words of memory that holds no object.
            unsafe { word(plane, offset).as_ptr().write_bytes(0, length >> (plane % CHANNELS)) };
            if length == BLOCK {
                touched(plane, offset).store(0, Relaxed);
            }
        }
        offset += length;
    }
}
