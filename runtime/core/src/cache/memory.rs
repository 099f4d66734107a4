//! A core's own memory: its copies, and the tables that describe them.
//!
//! It is a sparse mirror of the heap, so that the copy of a range is a range, at a fixed distance. That costs
//! address space only: [`Core`](super::core::Core) limits how much of it is valid.

use std::ops::Range;
use std::sync::OnceLock;

use xten_abi::cache::{self, Mirror, PERMITS, Permit, Scope};
use xten_abi::layout;

use crate::machine::REGION;
use crate::os;

pub const GRANULE: usize = layout::GRANULE as usize;
/// The bytes that one word of dirty bits stands for.
pub const LINE: usize = 64;
pub const FRAME: usize = cache::FRAME as usize;
pub const LINES_PER_FRAME: usize = FRAME / LINE;
/// The unit in which unused memory goes back to the system.
const CHUNK: usize = os::LARGEST_PAGE;
const HUGE_PAGE: usize = 2 << 20;
/// What all cores together may have touched before they give back what they no longer use.
const RESIDENT_BYTES: usize = 2 << 30;

/// What is known of a frame besides its bits. Zeroes are its first state.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The groups of the objects whose granules are writable.
    pub groups: Scope,
    /// Whether it is in the core's list of cached frames, and in that of buffered ones.
    pub is_cached: bool,
    pub is_buffered: bool,
    /// The number of the last strip that used it.
    pub pinned_by: u16,
}

/// The memories of all cores, side by side.
struct Reservation {
    start: usize,
    stride: usize,
    cores: usize,
    heap: Range<usize>,
}

static RESERVATION: OnceLock<Reservation> = OnceLock::new();

/// The address space that a core needs, for a heap of a whole number of huge pages.
const fn stride(heap_bytes: usize) -> usize {
    (heap_bytes + heap_bytes / 8 + 5 * (heap_bytes / FRAME * 8)).next_multiple_of(HUGE_PAGE)
}

/// The largest heap that leaves room for the memories of the cores in this much address space.
pub fn largest_heap(address_space: usize, cores: usize) -> usize {
    const SAMPLE: usize = 1 << 30;
    address_space.min(1 << 45) / (1 + cores * stride(SAMPLE) / (SAMPLE / 16) / 16 + 1)
}

/// False if the system refuses.
pub fn reserve(heap: Range<usize>, cores: usize) -> bool {
    let stride = stride(heap.len().next_multiple_of(HUGE_PAGE));
    let Some(start) = stride.checked_mul(cores).and_then(|bytes| os::reserve(bytes + HUGE_PAGE)) else {
        return false;
    };
    RESERVATION.set(Reservation { start: start.next_multiple_of(HUGE_PAGE), stride, cores, heap }).is_ok()
}

/// The home of the copy at this address, if it is one; and otherwise the address.
#[inline]
pub fn home_of(address: usize) -> usize {
    let Some(all) = RESERVATION.get() else { return address };
    let offset = address.wrapping_sub(all.start);
    if offset < all.stride * all.cores && offset % all.stride < all.heap.len() {
        all.heap.start + offset % all.stride
    } else {
        address
    }
}

/// All its methods take addresses of the heap, or their quotients by [`FRAME`].
pub struct Memory {
    pub delta: usize,
    valid: usize,
    writable: usize,
    dirty: usize,
    frames: usize,
    /// A table of bits in which none is set.
    nothing: usize,
    /// For the first frame of each chunk: whether that is among the touched ones.
    is_touched: usize,
    /// For the first frame of each [`REGION`]: whether the core gets its notices.
    is_subscribed: usize,
    pub heap: Range<usize>,
    touched: Vec<usize>,
    most_touched: usize,
}

impl Memory {
    pub fn new(core: usize, wants_huge_pages: bool) -> Self {
        let all = RESERVATION.get().expect("the caches are configured before a core is attached");
        let (start, bytes) = (all.start + core * all.stride, all.heap.len().next_multiple_of(HUGE_PAGE));
        os::use_huge_pages(start + HUGE_PAGE, bytes - HUGE_PAGE + bytes / 8, wants_huge_pages);
        const { assert!(size_of::<Frame>() == 8) };
        let table = |index: usize| {
            (start + bytes + bytes / 8 + index * (bytes / FRAME * 8)).wrapping_sub(all.heap.start / FRAME * 8)
        };
        Self {
            delta: start.wrapping_sub(all.heap.start),
            dirty: (start + bytes).wrapping_sub(all.heap.start / 8),
            valid: table(0),
            writable: table(1),
            frames: table(2),
            nothing: table(3),
            is_touched: table(4).wrapping_add(all.heap.start / FRAME * 7),
            is_subscribed: table(4).wrapping_add(all.heap.start / FRAME * 7 + bytes / FRAME),
            heap: all.heap.clone(),
            touched: Vec::new(),
            most_touched: RESIDENT_BYTES / CHUNK / all.cores,
        }
    }

    /// It has no permits. Without `hits`, compiled code calls the runtime for every access.
    pub fn mirror(&self, hits: bool) -> Mirror {
        static NO_PERMITS: [Permit; PERMITS] = [Permit { start: 0, bytes: 0, uses: 0 }; PERMITS];
        let [readable, writable] = if hits { [self.valid, self.writable] } else { [self.nothing; 2] };
        let (heap_start, heap_bytes) = (self.heap.start, self.heap.len());
        let (delta, dirty, permits) = (self.delta, self.dirty, NO_PERMITS.as_ptr().addr());
        Mirror { delta, readable, writable, dirty, permits, heap_start, heap_bytes }
    }

    #[inline(always)]
    fn entry<T>(&mut self, table: usize, frame: usize) -> &mut T {
        debug_assert!(self.heap.contains(&(frame * FRAME)));
        // SAFETY: the table has an entry for each frame of the heap, and only this core uses it.
        unsafe { &mut *(table.wrapping_add(frame * size_of::<T>()) as *mut T) }
    }

    /// The granules of a frame that are in the object cache.
    #[inline(always)]
    pub fn valid(&mut self, frame: usize) -> &mut u64 {
        self.entry(self.valid, frame)
    }

    /// Those that are in the write buffer. Their copies are whole, whether or not they are valid.
    #[inline(always)]
    pub fn writable(&mut self, frame: usize) -> &mut u64 {
        self.entry(self.writable, frame)
    }

    /// A bit for each byte that has been written. Only writable granules have any.
    #[inline(always)]
    pub fn dirty(&mut self, frame: usize) -> &mut [u64; LINES_PER_FRAME] {
        self.entry(self.dirty, frame)
    }

    #[inline(always)]
    pub fn frame(&mut self, frame: usize) -> &mut Frame {
        self.entry(self.frames, frame)
    }

    #[inline(always)]
    pub fn is_subscribed(&mut self, frame: usize) -> &mut bool {
        self.entry(self.is_subscribed, frame & !(REGION / FRAME - 1))
    }

    #[inline(always)]
    pub fn copy(&self, home: usize) -> *mut u8 {
        home.wrapping_add(self.delta) as *mut u8
    }

    #[inline(always)]
    pub fn is_valid(&mut self, address: usize) -> bool {
        *self.valid(address / FRAME) >> (address / GRANULE % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn is_writable(&mut self, address: usize) -> bool {
        *self.writable(address / FRAME) >> (address / GRANULE % 64) & 1 == 1
    }

    /// Whether all granules of a range are valid.
    #[inline(always)]
    pub fn holds(&mut self, range: Range<usize>) -> bool {
        frames(range).all(|(frame, granules)| granules & !*self.valid(frame) == 0)
    }

    /// Marks the frames of a range as a strip's, and tells whether all its granules are valid.
    #[inline(always)]
    pub fn pin(&mut self, range: &Range<usize>, strip: u16) -> bool {
        let (first, last) = (range.start / FRAME, (range.end - 1) / FRAME);
        // Most ranges lie in one or two frames, and which is hard to predict, so that takes no branch.
        let (ends, mut middle) = ([first, last].map(|frame| !*self.valid(frame)), 0);
        self.frame(first).pinned_by = strip;
        self.frame(last).pinned_by = strip;
        for frame in first + 1..last {
            middle |= !*self.valid(frame);
            self.frame(frame).pinned_by = strip;
        }
        if ends[0] | middle | ends[1] == 0 {
            return true;
        }
        let (head, tail) =
            (u64::MAX << (range.start / GRANULE % 64), u64::MAX >> (!((range.end - 1) / GRANULE) % 64));
        let apart = u64::from(first == last).wrapping_sub(1);
        (ends[0] & head & (tail | apart)) | middle | (ends[1] & tail & (head | apart)) == 0
    }

    /// The same for evenly spaced runs of up to a line. Gives the number of those that are not all valid.
    #[inline]
    pub fn pin_runs(
        &mut self,
        start: usize,
        (stride, bytes): (isize, usize),
        count: usize,
        strip: u16,
    ) -> usize {
        let (mut missing, mut start) = (0, start);
        for _ in 0..count {
            let (frame, first, last) =
                (start / FRAME, start / GRANULE % 64, (start + bytes - 1) / GRANULE % 64);
            let is_held = if first <= last {
                self.frame(frame).pinned_by = strip;
                (!*self.valid(frame) >> first) << (63 - (last - first)) == 0
            } else {
                self.pin(&(start..start + bytes), strip)
            };
            missing += usize::from(!is_held);
            start = start.wrapping_add_signed(stride);
        }
        missing
    }

    /// The dirty bits of the lines that a range meets.
    #[inline]
    fn dirty_lines(&mut self, range: &Range<usize>) -> &mut [u64] {
        debug_assert!(self.heap.start <= range.start && range.end <= self.heap.end);
        let (first, end) = (range.start / LINE, range.end.div_ceil(LINE));
        // SAFETY: the table has a word for each line of the heap, and only this core uses it.
        unsafe { std::slice::from_raw_parts_mut(self.dirty.wrapping_add(first * 8) as *mut u64, end - first) }
    }

    /// The range is not empty.
    #[inline]
    pub fn set_dirty(&mut self, range: Range<usize>) {
        self.set_dirty_pattern(range, u64::MAX);
    }

    /// Sets those bits of a range that are set in a pattern for each line.
    #[inline]
    pub fn set_dirty_pattern(&mut self, range: Range<usize>, pattern: u64) {
        let (head, tail) = (u64::MAX << (range.start % LINE), u64::MAX >> (range.end.wrapping_neg() % LINE));
        match self.dirty_lines(&range) {
            [] => {}
            [only] => *only |= pattern & head & tail,
            [first, middle @ .., last] => {
                *first |= pattern & head;
                middle.iter_mut().for_each(|line| *line |= pattern);
                *last |= pattern & tail;
            }
        }
    }

    /// Notes that a frame's copies are about to be used.
    #[inline]
    pub fn touch(&mut self, frame: usize) {
        let first = frame / (CHUNK / FRAME) * (CHUNK / FRAME);
        if !std::mem::replace(self.entry(self.is_touched, first), true) {
            self.touched.push(first);
        }
    }

    #[inline]
    pub fn should_trim(&self) -> bool {
        self.touched.len() > self.most_touched
    }

    /// Gives the chunks that hold nothing back to the system. No transfer is in flight, and no strip open.
    #[cold]
    pub fn trim(&mut self) {
        let mut touched = std::mem::take(&mut self.touched);
        touched.retain(|&first| {
            let end = (first + CHUNK / FRAME).min(self.heap.end / FRAME);
            let is_used = (first..end).any(|frame| *self.valid(frame) | *self.writable(frame) != 0);
            if !is_used {
                *self.entry(self.is_touched, first) = false;
                // SAFETY: the chunk is whole pages of this core's, and none of its copies is in use.
                unsafe { os::discard(self.copy(first * FRAME) as usize, CHUNK) };
            }
            is_used
        });
        self.most_touched = self.most_touched.max(2 * touched.len());
        self.touched = touched;
    }
}

/// The whole granules that cover a range.
#[inline(always)]
pub fn covering(range: Range<usize>) -> Range<usize> {
    range.start & !(GRANULE - 1)..(range.end + GRANULE - 1) & !(GRANULE - 1)
}

/// The bits of a frame for the granules of a range that meets it.
#[inline(always)]
pub fn bits_of(range: &Range<usize>, frame: usize) -> u64 {
    let before = range.start.saturating_sub(frame * FRAME) / GRANULE;
    let after = ((frame + 1) * FRAME).saturating_sub(range.end) / GRANULE;
    u64::MAX << before & u64::MAX >> after
}

/// Each frame that a range meets, with the bits for the range's granules. The range is not empty.
#[inline(always)]
pub fn frames(range: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    (range.start / FRAME..(range.end - 1) / FRAME + 1).map(move |frame| (frame, bits_of(&range, frame)))
}

/// The runs of set bits, as ranges of addresses from `start` at `unit` bytes for each bit.
#[inline(always)]
pub fn runs(mut bits: u64, start: usize, unit: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let first = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        let carried = bits.wrapping_add(1 << first);
        bits &= carried;
        Some(start + first * unit..start + carried.trailing_zeros() as usize * unit)
    })
}

#[inline(always)]
pub fn bytes_of(granules: u64) -> usize {
    if granules == u64::MAX { FRAME } else { granules.count_ones() as usize * GRANULE }
}

/// The numbers of the set bits.
#[inline(always)]
pub fn members(set: impl Into<u64>) -> impl Iterator<Item = usize> {
    let mut set: u64 = set.into();
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}
