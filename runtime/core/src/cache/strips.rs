//! The strips of a loop.
//!
//! Opening one fetches what its streams lack, and pins their frames until the next is opened, so that the
//! loop's other accesses evict none of them. Closing it adds its writes to the buffer, as [extents](super::extents).

use std::ops::Range;

use xten_abi::cache::{Access, MOST_STREAMS, Stream};
use xten_abi::layout::ELEMENTS;

use super::core::{Core, EVERYTHING, Session};
use super::counts::Count;
use super::extents::Extent;
use super::memory::{FRAME, GRANULE, LINE, covering, frames, members};
use super::verify::Accessor;
use crate::machine::Transfer;
use crate::object::Object;

/// A shorter strip would cost more than the tests that it saves.
const FEWEST_ITERATIONS: usize = 4;
/// A loop is cut at multiples of this, so that only its last strip ends in a part of a vector.
const WHOLE_VECTORS: usize = 32;

/// The latest strip.
pub struct Strip {
    /// Never 0, which stands for no strip.
    pub number: u16,
    /// How many of the view's streams are its own.
    streams: usize,
    iterations: usize,
    /// While it is open: a bit for each of the view's streams that it writes, and its part of the write buffer.
    pub written: u32,
    pub reserved: usize,
}

impl Default for Strip {
    fn default() -> Self {
        Self { number: 1, iterations: 0, streams: 0, written: 0, reserved: 0 }
    }
}

fn writes(stream: &Stream) -> bool {
    matches!(stream.access, Access::Write | Access::Overwrite)
}

/// Whether its iterations lie so far apart that each is fetched by itself.
#[inline(always)]
fn is_sparse(stream: &Stream) -> bool {
    stream.stride.unsigned_abs() as usize > stream.bytes as usize + LINE
}

/// The offsets that some iterations access, first to last.
#[inline(always)]
fn hull(stream: &Stream, iterations: Range<usize>) -> Range<i64> {
    let [first, last] = [iterations.start, iterations.end - 1]
        .map(|at| stream.offset.wrapping_add((at as i64).wrapping_mul(stream.stride)));
    first.min(last)..first.max(last).wrapping_add(stream.bytes.into())
}

#[inline(always)]
fn addresses(stream: &Stream, offsets: Range<i64>) -> Range<usize> {
    stream.rail + offsets.start as usize..stream.rail + offsets.end as usize
}

/// Visits the ranges that cover what a stream accesses within the offsets `bounds`.
#[inline(always)]
fn pieces(stream: &Stream, iterations: usize, bounds: Range<i64>, mut visit: impl FnMut(Range<usize>)) {
    let (count, step) = if is_sparse(stream) { (iterations, 1) } else { (1, iterations) };
    for first in 0..count {
        let offsets = hull(stream, first..first + step);
        let offsets = offsets.start.max(bounds.start)..offsets.end.min(bounds.end);
        if !offsets.is_empty() {
            visit(addresses(stream, offsets));
        }
    }
}

const ANY_OFFSET: Range<i64> = 0..i64::MAX;

/// What a stream writes.
#[inline(always)]
fn extent(stream: &Stream, iterations: usize) -> Extent {
    let all = addresses(stream, hull(stream, 0..iterations));
    let (stride, bytes) = (stream.stride.unsigned_abs() as usize, stream.bytes as usize);
    let runs = if stride <= bytes || iterations == 1 {
        Transfer::contiguous(all.start, 0, all.len())
    } else {
        Transfer { home: all.start, local: 0, bytes, stride, count: iterations }
    };
    Extent { rail: stream.rail, runs, group: stream.group }
}

/// What a strip needs before it can run. The sets have a bit for each stream.
#[derive(Default)]
struct Needs {
    iterations: usize,
    missing: u32,
    missing_bytes: usize,
    written: u32,
    written_bytes: usize,
}

impl Core {
    /// The common case, in one pass: the whole loop fits, and each stream goes up through a rail with no wide gaps.
    #[inline(always)]
    fn pin_short_loop(&mut self, streams: usize, iterations: usize) -> Option<Needs> {
        let mut needs = Needs { iterations, ..Needs::default() };
        let (number, mut room) = (self.strip.number, self.config.cache_bytes / 4);
        for index in 0..streams {
            let Stream { rail, offset, stride, bytes, access, .. } = self.view.streams[index % MOST_STREAMS];
            if stride as usize > bytes as usize + LINE {
                return None;
            }
            // The compiler asks for fewer than 2^31 iterations.
            let span = (iterations - 1) * stride as usize + bytes as usize;
            room = room.checked_sub(span + 2 * LINE)?;
            if access != Access::Read {
                if access != Access::MayRead {
                    (needs.written, needs.written_bytes) =
                        (needs.written | 1 << index, needs.written_bytes + span);
                } else if !self.is_inside(rail, offset, span) {
                    return None;
                }
            }
            let start = rail + offset as usize;
            if !self.memory.pin(&(start..start + span), number) {
                (needs.missing, needs.missing_bytes) =
                    (needs.missing | 1 << index, needs.missing_bytes + span + 2 * LINE);
            }
        }
        (needs.written_bytes <= self.config.strip_buffer_bytes()).then_some(needs)
    }

    /// Whether the core knows, without a fetch, that these bytes are elements of the rail.
    #[inline(always)]
    fn is_inside(&mut self, rail: usize, offset: i64, bytes: usize) -> bool {
        rail != 0
            && offset >= ELEMENTS.into()
            && self.memory.is_valid(rail)
            // SAFETY: the header is valid.
            && offset as usize + bytes <= unsafe { self.header(rail) }.1
    }

    /// Lets the latest strip's frames be evicted. It is not open.
    #[inline(always)]
    pub fn unpin(&mut self) {
        self.strip.streams = 0;
        if self.strip.number == u16::MAX {
            self.spill_extents();
            self.strip.number = 0;
        }
        self.strip.number += 1;
    }

    /// Every cached frame is pinned. This keeps only those of their granules that the strip uses.
    #[cold]
    pub fn evict_around_strip(&mut self) {
        self.spill_extents();
        let (mut kept, heap) = (Vec::new(), self.memory.heap.clone());
        for stream in
            self.view.streams[..self.strip.streams].iter().filter(|stream| heap.contains(&stream.rail))
        {
            // If the strip is over, the streams may be those of the next loop already.
            pieces(stream, self.strip.iterations, 0..(heap.end - stream.rail) as i64, |range| {
                let valid = |(frame, granules): (usize, u64)| (frame, granules & *self.memory.valid(frame));
                kept.extend(frames(covering(range)).map(valid).filter(|&(_, granules)| granules != 0));
            });
        }
        while let Some(frame) = self.cached.pop_front() {
            self.memory.frame(frame).is_cached = false;
            let evicted = self.forget(frame, u64::MAX);
            self.counts.add(Count::Evictions, evicted.into());
        }
        for (frame, granules) in kept {
            let missing = granules & !*self.memory.valid(frame);
            self.admit(frame, missing);
        }
    }
}

impl Session<'_> {
    /// How many of the wanted iterations fit in a quarter of the cache, and in the buffer.
    #[inline(always)]
    fn measure(&self, streams: usize, wanted: usize) -> Option<usize> {
        let (mut fixed, mut moving, mut written, mut high_bits) = (0, 0, 0, 0);
        for stream in &self.core.view.streams[..streams] {
            high_bits |= stream.stride.unsigned_abs() >> 31 | stream.offset.unsigned_abs() >> 61;
            let most = stream.bytes as usize + 2 * LINE;
            let step = (stream.stride.unsigned_abs() as usize).min(most);
            (fixed, moving) = (fixed + most, moving + step);
            written += if writes(stream) { step.max(1) } else { 0 };
        }
        // Offsets could wrap round.
        if high_bits != 0 {
            return None;
        }
        let config = &self.core.config;
        let buffer = config.strip_buffer_bytes();
        let mut iterations = wanted.min(1 << 28);
        for (bytes, room) in [(moving, (config.cache_bytes / 4).checked_sub(fixed)?), (written, buffer)] {
            if iterations * bytes > room {
                iterations = room / bytes;
            }
        }
        if (WHOLE_VECTORS..wanted).contains(&iterations) {
            iterations -= iterations % WHOLE_VECTORS;
        }
        (iterations >= FEWEST_ITERATIONS.min(wanted)).then_some(iterations)
    }

    /// Readies the copies for as many of the wanted iterations as fit, and gives their number.
    #[inline(always)]
    pub fn open_strip(&mut self, streams: usize, wanted: usize) -> usize {
        self.core.unpin();
        self.trim();
        let Some(needs) =
            self.core.pin_short_loop(streams, wanted).or_else(|| self.pin_strip(streams, wanted))
        else {
            return 0;
        };
        self.core.counts.add(Count::Strips, 1);
        (self.core.strip.streams, self.core.strip.iterations) = (streams, needs.iterations);
        if needs.written != 0 {
            self.reserve_buffer(needs.written, needs.written_bytes);
        }
        if needs.missing != 0 {
            self.fetch_streams(needs.missing, needs.missing_bytes);
        }
        if self.verifier.is_some() {
            self.verify_opening(streams, needs.iterations);
        }
        needs.iterations
    }

    #[inline(never)]
    fn pin_strip(&mut self, streams: usize, wanted: usize) -> Option<Needs> {
        let mut needs = Needs { iterations: self.measure(streams, wanted)?, ..Needs::default() };
        let (iterations, number, piece_bytes) =
            (needs.iterations, self.core.strip.number, self.core.config.piece_bytes);
        for index in 0..streams {
            let stream = self.core.view.streams[index];
            let (bounds, mut bytes) = (self.bounds(&stream), 0);
            // A small table is likely to be cached whole, and that is quicker to find out.
            let all = hull(&stream, 0..iterations);
            let is_small =
                bounds.start <= all.start && all.end <= bounds.end.min(all.start + 4 * piece_bytes as i64);
            if !(is_small && is_sparse(&stream) && self.core.memory.pin(&addresses(&stream, all), number)) {
                pieces(&stream, iterations, bounds, |range| {
                    bytes += if self.core.memory.pin(&range, number) { 0 } else { range.len() + 2 * LINE };
                });
            }
            needs.missing |= u32::from(bytes > 0) << index;
            needs.missing_bytes += bytes;
            if writes(&stream) {
                needs.written |= 1 << index;
                needs.written_bytes += extent(&stream, iterations).size();
            }
        }
        Some(needs)
    }

    #[inline(always)]
    fn reserve_buffer(&mut self, written: u32, mut bytes: usize) {
        if !self.core.has_buffer_room(bytes) {
            let Core { view, extents, strip, .. } = &*self.core;
            if members(written).all(|index| extents.contain(&extent(&view.streams[index], strip.iterations)))
            {
                bytes = 0;
            } else {
                self.send_home(EVERYTHING);
            }
        }
        (self.core.strip.written, self.core.strip.reserved) = (written, bytes);
    }

    #[inline(never)]
    fn fetch_streams(&mut self, missing: u32, bytes: usize) {
        // A full cache means that the data streams through it, and then a long transfer saves several short ones.
        let (config, iterations) = (self.core.config, self.core.strip.iterations);
        let reach = ((config.cache_bytes / 4) as u32 / missing.count_ones()) as usize;
        let is_full = self.core.cached_bytes + config.cache_bytes / 8 > config.cache_bytes;
        let ahead = if is_full { reach.min(4 * config.piece_bytes) } else { 0 };
        self.core.make_room(bytes + ahead * missing.count_ones() as usize);
        // The compiler puts the streams that overwrite last, so others fetch what they read of those.
        for index in members(missing) {
            let stream = self.core.view.streams[index];
            let bounds = self.bounds(&stream);
            pieces(&stream, iterations, bounds, |range| match stream.access {
                Access::Overwrite if stream.stride.unsigned_abs() == u64::from(stream.bytes) => {
                    self.claim(range)
                }
                Access::Read | Access::MayRead if is_sparse(&stream) => {
                    // The next run of the loop is likely to want the neighbours.
                    let (rail, end) = (stream.rail, stream.rail + self.size_of_rail(stream.rail));
                    let lines =
                        (range.start & !(LINE - 1)).max(rail)..range.end.next_multiple_of(LINE).min(end);
                    self.start_fetch(covering(lines));
                }
                _ if ahead > 0 && self.continues_sweep(&stream, &range) => {
                    let end = stream.rail + self.size_of_rail(stream.rail);
                    // Whole frames are the quickest to admit and to evict.
                    let further = ((range.end + ahead) / FRAME * FRAME).max(range.end);
                    self.start_fetch(covering(range.start..end.min(further)));
                }
                _ => self.start_fetch(covering(range)),
            });
        }
        self.core.machine.complete_gets(self.now);
    }

    /// Whether the core has just come this way, and still lacks the end of the range.
    #[inline]
    fn continues_sweep(&mut self, stream: &Stream, range: &Range<usize>) -> bool {
        let (frame, memory) = (range.start / FRAME, &mut self.core.memory);
        stream.stride > 0
            && !is_sparse(stream)
            && range.start > stream.rail + FRAME
            && memory.valid(frame - 1).count_ones() >= 48
            && !memory.is_valid(range.end - 1)
    }

    /// The offsets that a stream can really access.
    #[inline(always)]
    fn bounds(&mut self, stream: &Stream) -> Range<i64> {
        match stream.access {
            Access::MayRead if stream.rail == 0 => 0..0,
            Access::MayRead => ELEMENTS.into()..self.size_of_rail(stream.rail) as i64,
            _ => ANY_OFFSET,
        }
    }

    /// In bytes. It evicts nothing, since that could be part of another stream.
    #[inline(always)]
    fn size_of_rail(&mut self, rail: usize) -> usize {
        if !self.core.memory.is_valid(rail) {
            self.fetch_without_room(rail..rail + GRANULE);
            self.core.machine.complete_gets(self.now);
        }
        // SAFETY: the header is valid now.
        unsafe { self.core.header(rail) }.1
    }

    #[inline(never)]
    fn fetch_without_room(&mut self, range: Range<usize>) {
        self.start_fetch(range);
    }

    /// Takes up a range that is about to be overwritten. Only the granules at its ends have to be fetched.
    #[inline]
    pub fn claim(&mut self, range: Range<usize>) {
        for end in [range.start, range.end].into_iter().filter(|end| end % GRANULE != 0) {
            self.fetch_without_room(covering(end..end + 1));
        }
        for (frame, granules) in frames(covering(range)) {
            let missing = granules & !*self.core.memory.valid(frame);
            self.core.admit(frame, missing);
        }
    }

    pub fn close_strip(&mut self) {
        let strip = &mut self.core.strip;
        let (written, iterations) = (std::mem::take(&mut strip.written), strip.iterations);
        strip.reserved = 0;
        for index in members(written) {
            let stream = self.core.view.streams[index];
            self.core.add_extent(extent(&stream, iterations));
            if self.verifier.is_some() {
                self.verify_stream(&stream, iterations, Elements::Written);
            }
        }
    }

    #[cold]
    fn verify_opening(&mut self, streams: usize, iterations: usize) {
        for wanted in [Elements::Read, Elements::BeingWritten] {
            for index in 0..streams {
                let stream = self.core.view.streams[index];
                if writes(&stream) == (wanted == Elements::BeingWritten) {
                    self.verify_stream(&stream, iterations, wanted);
                }
            }
        }
    }

    fn verify_stream(&mut self, stream: &Stream, iterations: usize, kind: Elements) {
        // SAFETY: a stream's rail is null, or an object that the loop holds.
        let Some(rail) = (unsafe { Object::at(stream.rail) }) else { return };
        self.accessor = Accessor { site: stream.site, ..self.accessor };
        let end = i64::from(ELEMENTS) + (rail.length() * rail.class().bytes as usize) as i64;
        let is_dense = stream.stride.unsigned_abs() <= stream.bytes.into();
        let (count, step) = if is_dense { (1, iterations) } else { (iterations, 1) };
        for first in 0..count {
            let offsets = hull(stream, first..first + step);
            let inside = offsets.start.max(ELEMENTS.into())..offsets.end.min(end);
            assert!(stream.access == Access::MayRead || inside == offsets, "a stream leaves its rail");
            if !inside.is_empty() {
                self.verify_elements(rail, addresses(stream, inside), kind);
            }
        }
    }

    pub fn verify_elements(&mut self, rail: Object, range: Range<usize>, kind: Elements) {
        let Some(verifier) = &mut self.verifier else { return };
        let class = rail.class();
        for element in range.step_by(class.bytes as usize) {
            for slot in class.slots.iter() {
                let (address, bytes) = (element + slot.offset as usize, slot.kind.bytes());
                match kind {
                    Elements::Read => verifier.read(
                        self.core,
                        self.accessor,
                        (rail, address),
                        self.core.memory.copy(address),
                        bytes,
                    ),
                    Elements::BeingWritten => verifier.write(self.core, self.accessor, address, None),
                    Elements::Written => verifier.write(self.core, self.accessor, address, Some(bytes)),
                }
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Elements {
    Read,
    /// Their values are not known until the strip ends.
    BeingWritten,
    Written,
}
