//! A DMA engine in software.
//!
//! It is as awkward as the interface allows: it reads a home as early as it may, and writes one as late. So
//! a missing wait shows as a stale value.

use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::fence;

use super::{Gather, Transfer};

#[cfg(target_arch = "x86_64")]
type Vector = std::arch::x86_64::__m128i;
#[cfg(target_arch = "aarch64")]
type Vector = std::arch::aarch64::uint64x2_t;

const VECTOR: usize = size_of::<Vector>();

/// From this size on, the processor's own copy is the quickest.
#[cfg(target_arch = "x86_64")]
const LONG_COPY: usize = 4096;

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
        let Transfer { home, local, bytes, stride, count } = transfer;
        self.land_before(home, transfer.end() - home);
        // SAFETY: the caller's promise.
        (0..count).for_each(|run| unsafe { copy(home + run * stride, local + run * stride, bytes) });
        // The header of an object was written before any reference to it that this has brought.
        fence(Acquire);
    }

    /// # Safety
    /// As for [`Machine::gather`](super::Machine::gather).
    pub unsafe fn gather(&mut self, gather: &Gather) {
        self.land_before(gather.elements.start, gather.elements.len());
        // SAFETY: the caller's promise, and each unit divides the size of an element.
        unsafe {
            match (gather.index_bytes, gather.bytes.trailing_zeros()) {
                (4, 0..2) => carry_elements::<i32, u8>(gather),
                (4, 2) => carry_elements::<i32, u32>(gather),
                (4, _) => carry_elements::<i32, u64>(gather),
                (_, 0..2) => carry_elements::<i64, u8>(gather),
                (_, 2) => carry_elements::<i64, u32>(gather),
                _ => carry_elements::<i64, u64>(gather),
            }
        }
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

/// It takes no branch on an index, so the processor has many reads in flight.
///
/// # Safety
/// As for [`Engine::gather`]. The indices are `I`s, and an element is made of `T`s.
unsafe fn carry_elements<I: Copy + Into<i64>, T>(gather: &Gather) {
    let Gather { indices, count, ref elements, bytes, local, .. } = *gather;
    let last = elements.len() / bytes - 1;
    // SAFETY: the caller's promise.
    let indices = unsafe { std::slice::from_raw_parts(indices as *const I, count) };
    for unit in (0..bytes).step_by(size_of::<T>()) {
        let (from, to) = (elements.start + unit, local + unit);
        for (position, &index) in indices.iter().enumerate() {
            // SAFETY: the element is in the rail, and the position in the list.
            unsafe { carry::<T>(from + (index.into() as usize).min(last) * bytes, to + position * bytes) };
        }
    }
}

/// Unlike `memcpy`, it is sure not to tear a reference.
///
/// # Safety
/// Both ranges are mapped, and either a multiple of a vector apart or made of whole words.
#[inline(always)]
unsafe fn copy(from: usize, to: usize, bytes: usize) {
    // SAFETY: each step stays inside the ranges, and is aligned to its size.
    unsafe {
        if (from | to | bytes).is_multiple_of(VECTOR) {
            return copy_vectors(from, to, bytes);
        }
        if !from.wrapping_sub(to).is_multiple_of(VECTOR) {
            debug_assert_eq!((from | to | bytes) % 8, 0, "only whole words go anywhere but to the mirror");
            return (0..bytes).step_by(8).for_each(|at| carry::<u64>(from + at, to + at));
        }
        // Up to the alignment of a vector, and down again.
        let mut done = 0;
        macro_rules! steps {
            ($is_due:expr; $($unit:ty),*) => {$(
                if bytes - done >= size_of::<$unit>() && $is_due((to + done) & size_of::<$unit>()) {
                    carry::<$unit>(from + done, to + done);
                    done += size_of::<$unit>();
                }
            )*};
        }
        steps!(|bit| bit != 0; u8, u16, u32, u64);
        let middle = (bytes - done) / VECTOR * VECTOR;
        copy_vectors(from + done, to + done, middle);
        done += middle;
        steps!(|_| true; u64, u32, u16, u8);
        debug_assert_eq!(done, bytes);
    }
}

/// # Safety
/// Both ranges are mapped, and made of whole, aligned vectors.
#[inline(always)]
unsafe fn copy_vectors(from: usize, to: usize, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    if bytes >= LONG_COPY {
        // SAFETY: the caller's promise. The instruction may store the words in any order, but tears none.
        return unsafe {
            std::arch::asm!(
                "rep movsq",
                inout("rsi") from => _, inout("rdi") to => _, inout("rcx") bytes / 8 => _,
                options(nostack, preserves_flags),
            );
        };
    }
    #[cfg(target_arch = "x86_64")]
    if bytes >= 256 && (from ^ to).is_multiple_of(32) && std::arch::is_x86_feature_detected!("avx") {
        // SAFETY: the caller's promise, and the processor has AVX.
        return unsafe { copy_wide_vectors(from, to, bytes) };
    }
    // SAFETY: the caller's promise.
    (0..bytes / VECTOR).for_each(|at| unsafe { carry::<Vector>(from + at * VECTOR, to + at * VECTOR) });
}

/// # Safety
/// As for [`copy_vectors`]. The ranges are not empty, and a multiple of 32 apart.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx")]
unsafe fn copy_wide_vectors(from: usize, to: usize, bytes: usize) {
    use std::arch::x86_64::__m256i;
    let mut done = from % 32;
    // SAFETY: each step stays inside the ranges, and is aligned to its size. The first and last may be repeated.
    unsafe {
        carry::<Vector>(from, to);
        while done + 128 <= bytes {
            for at in [done, done + 32, done + 64, done + 96] {
                carry::<__m256i>(from + at, to + at);
            }
            done += 128;
        }
        while done + 32 <= bytes {
            carry::<__m256i>(from + done, to + done);
            done += 32;
        }
        carry::<Vector>(from + bytes - VECTOR, to + bytes - VECTOR);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_moves_exactly_its_bytes() {
        #[repr(align(32))]
        struct Aligned([u8; 640]);
        let source = Aligned(std::array::from_fn(|at| (at % 255 + 1) as u8));
        for (start, bytes) in
            (0..40).flat_map(|start| (1..50).chain(300..480).map(move |bytes| (start, bytes)))
        {
            let mut target = Aligned([0; 640]);
            let [from, to] =
                [source.0.as_ptr(), target.0.as_mut_ptr()].map(|it| it.expose_provenance() + start);
            // SAFETY: both ranges are inside the arrays, which are equally aligned.
            unsafe { copy(from, to, bytes) };
            let mut wanted = [0; 640];
            wanted[start..start + bytes].copy_from_slice(&source.0[start..start + bytes]);
            assert!(target.0 == wanted, "{bytes} bytes from {start}");
        }
    }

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
