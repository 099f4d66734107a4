//! Fetches the elements that a loop reads at indices from a rail, as in `x(column(e))`, with one transfer for many.
//!
//! The indices and the values go to
//! buffers beside the cache, which compiled code uses until its loops next write one of the rails or synchronize.

use std::ops::Range;

use xten_abi::cache::{BUFFER_BYTES, Stream};
use xten_abi::layout::ELEMENTS;

use super::core::Session;
use super::counts::Count;
use super::memory::LINE;
use super::verify::Accessor;
use crate::machine::{Gather, Transfer};
use crate::object::Object;

/// The indices that are looked at, to tell scattered reads from those that the cache serves better.
const SAMPLE: usize = 16;
/// A gather of fewer elements only pays as the first of a sweep over the indices.
const FEWEST_ELEMENTS: usize = 32;
/// After so many that were not, the loop is left to the cache for a while.
const MOST_FALSE_STARTS: u32 = 4;

/// How the loop that uses a buffer goes through its indices.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    /// The home of the index after the last that was fetched, and how many were.
    end: usize,
    count: usize,
    false_starts: u32,
}

impl Progress {
    /// While each gather goes on from the last, it looks twice as far ahead of the loop.
    fn advance(&mut self, start: usize, wanted: usize) -> Option<usize> {
        if start.wrapping_sub(self.end) <= LINE {
            self.false_starts = 0;
            return Some(wanted.max(2 * self.count));
        }
        self.false_starts = if wanted < FEWEST_ELEMENTS { self.false_starts + 1 } else { 0 };
        if self.false_starts > MOST_FALSE_STARTS {
            self.false_starts = MOST_FALSE_STARTS - 2;
            return None;
        }
        Some(wanted.max(SAMPLE))
    }
}

/// Whether the first elements of a gather lie further apart than a cache holds, and few of them share a line.
fn is_scattered(gather: &Gather, cache_bytes: usize) -> bool {
    let (mut lines, mut count, mut repeats) = ([0; SAMPLE], 0, 0);
    // SAFETY: the indices have arrived.
    for home in (0..gather.count.min(SAMPLE)).filter_map(|position| unsafe { gather.home(position) }) {
        repeats += usize::from(lines.contains(&(home / LINE)));
        (lines[count], count) = (home / LINE, count + 1);
    }
    let (least, greatest) = (lines[..count].iter().min(), lines[..count].iter().max());
    4 * repeats <= count && least.zip(greatest).is_some_and(|(a, b)| (b - a) * LINE > cache_bytes)
}

impl Session<'_> {
    /// The addresses of the elements of a stream's rail. There are none if that is null.
    fn elements_of(&mut self, stream: &Stream) -> Range<usize> {
        let bytes = if stream.rail == 0 { ELEMENTS as usize } else { self.header(stream.rail).1 };
        stream.rail + ELEMENTS as usize..stream.rail + bytes
    }

    /// Fills the buffers from `first` on: that with the indices of the first stream, and one for each other
    /// stream with its elements at those. Gives their number, which may be less or more than is wanted, or 0.
    pub fn gather(&mut self, first: usize, streams: usize, wanted: usize) -> usize {
        self.core.unpin();
        let (cache_bytes, indices) = (self.core.config.cache_bytes, self.core.view.streams[0]);
        let (mut largest, mut widest, mut total) = ((0, 0..0), indices.bytes, indices.bytes);
        for number in 1..streams {
            let stream = self.core.view.streams[number];
            let elements = self.elements_of(&stream);
            (widest, total) = (widest.max(stream.bytes), total + stream.bytes);
            if elements.len() > largest.1.len() {
                largest = (number, elements);
            }
        }
        // A transfer is of whole words, so the first index may not be at the start of its buffer.
        let most = ((BUFFER_BYTES - 16) / widest as usize).min(cache_bytes / 16 / total as usize);
        if largest.1.len() <= cache_bytes || most < SAMPLE {
            return 0;
        }
        let (all, start) =
            (self.elements_of(&indices), indices.rail.wrapping_add_signed(indices.offset as isize));
        let Some(count) = self.core.progress[first].advance(start, wanted).filter(|_| all.contains(&start))
        else {
            return 0;
        };
        let count = count.min(most).min((all.end - start) / indices.bytes as usize);
        let end = start + count * indices.bytes as usize;
        let buffers: [usize; 2] = [first, first + 1].map(|number| self.core.view.buffers[number].start());
        let (words, list) = (start & !7..end.next_multiple_of(8), buffers[0] + start % 8);
        self.send_before_bypass(words.clone());
        self.get(Transfer::contiguous(words.start, buffers[0], words.len()));
        self.core.machine.complete_gets(self.now);
        if list != buffers[0] {
            // SAFETY: both ranges are in the buffer.
            unsafe { (buffers[0] as *mut u8).copy_from(list as *const u8, end - start) };
        }

        let describe = |stream: &Stream, elements: Range<usize>, local: usize| Gather {
            indices: buffers[0],
            index_bytes: indices.bytes as usize,
            count,
            elements,
            bytes: stream.bytes as usize,
            local,
        };
        if !is_scattered(&describe(&self.core.view.streams[largest.0], largest.1, buffers[1]), cache_bytes) {
            return 0;
        }
        (self.core.progress[first].end, self.core.progress[first].count) = (end, count);
        let bytes = indices.bytes as usize;
        (0..count * usize::from(self.verifier.is_some())).for_each(|position| {
            self.verify_gathered(&indices, start + position * bytes, buffers[0] + position * bytes)
        });
        for number in 1..streams {
            let (stream, local) =
                (self.core.view.streams[number], self.core.view.buffers[first + number].start());
            let gather = describe(&stream, self.elements_of(&stream), local);
            if gather.elements.is_empty() {
                continue;
            }
            self.send_before_bypass(gather.elements.clone());
            self.core.counts.add(Count::Fetches, 1);
            self.core.counts.add(Count::BytesFetched, count * gather.bytes);
            // SAFETY: the rail is in the heap, and the buffers have room for that many indices and elements.
            unsafe { self.core.machine.gather(self.now, &gather) };
            self.core.machine.complete_gets(self.now);
            for position in 0..count * usize::from(self.verifier.is_some()) {
                // SAFETY: the indices have arrived.
                if let Some(home) = unsafe { gather.home(position) } {
                    self.verify_gathered(&stream, home, local + position * gather.bytes);
                }
            }
        }
        count
    }

    /// Compiled code may read the element that belongs at `home` from `local`.
    #[cold]
    fn verify_gathered(&mut self, stream: &Stream, home: usize, local: usize) {
        // SAFETY: a stream's rail is null, or an object that the loop holds.
        let (Some(rail), Some(verifier)) = (unsafe { Object::at(stream.rail) }, &mut self.verifier) else {
            return;
        };
        let accessor = Accessor { site: stream.site, ..self.accessor };
        for slot in rail.class().slots.iter() {
            let (address, found) = (home + slot.offset as usize, (local + slot.offset as usize) as *const u8);
            verifier.read(self.core, accessor, (rail, address), found, slot.kind.bytes());
        }
    }
}
