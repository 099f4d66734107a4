//! A DMA engine in software.
//!
//! It is as awkward as the interface allows: it reads a home as early as it may, and writes one as late. So
//! a missing wait shows as a stale value.

use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::fence;

use super::Transfer;

#[cfg(target_arch = "x86_64")]
type Vector = std::arch::x86_64::__m128i;
#[cfg(target_arch = "aarch64")]
type Vector = std::arch::aarch64::uint64x2_t;

/// A queue with more transfers or bytes than these is emptied.
const MOST_TRANSFERS: usize = 256;
const MOST_BYTES: usize = 64 << 10;
/// It is quicker to carry out more transfers than this than to search them again and again.
const FEW_TRANSFERS: usize = 4;

#[derive(Default)]
pub struct Engine {
    in_flight: Vec<Transfer>,
    bytes: usize,
    /// Covers the homes of all that is in flight.
    hull: std::ops::Range<usize>,
}

impl Engine {
    /// Keeps a read of these homes after the writes that are in flight to them.
    #[inline]
    pub fn land_before(&mut self, home: usize, bytes: usize) {
        let overlaps = |put: &Transfer| home < put.end() && put.home < home + bytes;
        if home < self.hull.end && self.hull.start < home + bytes {
            std::hint::cold_path();
            if self.in_flight.len() > FEW_TRANSFERS || self.in_flight.iter().any(overlaps) {
                self.land();
            }
        }
    }

    /// # Safety
    /// As for [`Machine::get`](super::Machine::get).
    #[inline]
    pub unsafe fn get(&mut self, transfer: Transfer) {
        self.land_before(transfer.home, transfer.bytes);
        // SAFETY: the caller's promise.
        unsafe { copy(transfer.home, transfer.local, transfer.bytes) };
        // The header of an object was written before any reference to it that this has brought.
        fence(Acquire);
    }

    /// # Safety
    /// As for [`Machine::put`](super::Machine::put).
    pub unsafe fn put(&mut self, transfer: Transfer) {
        if self.in_flight.len() >= MOST_TRANSFERS || self.bytes >= MOST_BYTES {
            self.land();
        }
        let start = if self.in_flight.is_empty() { usize::MAX } else { self.hull.start };
        self.hull = start.min(transfer.home)..self.hull.end.max(transfer.end());
        self.bytes += transfer.bytes * transfer.count;
        self.in_flight.push(transfer);
    }

    /// Carries out what is in flight. It neither allocates nor frees, so the collector may call it.
    pub fn land(&mut self) {
        fence(Release);
        for Transfer { home, local, bytes, stride, count } in self.in_flight.drain(..) {
            let offsets = (0..count).map(|run| run * stride);
            // SAFETY: `put` was promised that both ranges are mapped.
            unsafe {
                match bytes {
                    8 if (home | stride) % 8 == 0 => {
                        offsets.for_each(|at| carry::<u64>(local + at, home + at))
                    }
                    4 if (home | stride) % 4 == 0 => {
                        offsets.for_each(|at| carry::<u32>(local + at, home + at))
                    }
                    _ => offsets.for_each(|at| copy(local + at, home + at, bytes)),
                }
            }
        }
        (self.bytes, self.hull) = (0, 0..0);
    }
}

/// # Safety
/// Both addresses are mapped, and aligned for a `T`.
#[inline(always)]
unsafe fn carry<T>(from: usize, to: usize) {
    // SAFETY: the caller's promise. Another core may be using the home, so the access must not be split.
    unsafe { (to as *mut T).write_volatile((from as *const T).read_volatile()) }
}

/// Unlike `memcpy`, it is sure not to tear a reference.
///
/// # Safety
/// Both ranges are mapped, and the addresses are a multiple of 8 apart.
#[inline(always)]
unsafe fn copy(from: usize, to: usize, bytes: usize) {
    let mut done = 0;
    while done < bytes {
        let (alignment, left) = ((from + done) | (to + done), bytes - done);
        // SAFETY: each step stays inside the ranges, and is aligned to its size.
        unsafe {
            if alignment % 16 == 0 && left >= 16 {
                while bytes - done >= 64 {
                    carry::<Vector>(from + done, to + done);
                    carry::<Vector>(from + done + 16, to + done + 16);
                    carry::<Vector>(from + done + 32, to + done + 32);
                    carry::<Vector>(from + done + 48, to + done + 48);
                    done += 64;
                }
                while bytes - done >= 16 {
                    carry::<Vector>(from + done, to + done);
                    done += 16;
                }
            } else if alignment % 8 == 0 && left >= 8 {
                carry::<u64>(from + done, to + done);
                done += 8;
            } else {
                carry::<u8>(from + done, to + done);
                done += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_put_is_in_flight_until_it_lands_or_a_get_needs_it() {
        let (mut home, mut local, mut fetched) = ([0u64; 8], [7u64; 8], [0u64; 8]);
        let [home, local, fetched] = [&mut home, &mut local, &mut fetched].map(|it| it.as_mut_ptr() as usize);
        let mut engine = Engine::default();
        // SAFETY: the three arrays outlive the engine's use of them.
        unsafe {
            engine.put(Transfer { home, local, bytes: 8, stride: 16, count: 3 });
            engine.get(Transfer::contiguous(home + 48, fetched, 16));
            assert_eq!(*(home as *const [u64; 8]), [0; 8]);
            engine.get(Transfer::contiguous(home, fetched, 64));
            assert_eq!(*(fetched as *const [u64; 8]), [7, 0, 7, 0, 7, 0, 0, 0]);
        }
    }
}
