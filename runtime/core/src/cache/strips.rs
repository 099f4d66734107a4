//! Accesses to many elements at once: the strips of a loop, and the copying and clearing of rails.

use std::ops::Range;

use xten_abi::cache::{Access, Scope, Stream};
use xten_abi::layout::ELEMENTS;

use super::config::Policy;
use super::core::{Core, EVERYTHING, Session};
use super::counts::Count;
use super::memory::{FRAME, GRANULE, LINE, covering, frames};
use super::verify::Accessor;
use crate::object::Object;

/// A shorter strip would cost more than the tests that it saves.
const FEWEST_ITERATIONS: usize = 4;

/// The strip that compiled code is running, if that writes.
#[derive(Clone, Copy, Default)]
pub struct OpenStrip {
    /// A bit for each of the view's streams that it writes.
    written: u32,
    iterations: usize,
}

#[inline(always)]
fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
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
    let [first, last] =
        [iterations.start, iterations.end - 1].map(|at| stream.offset + at as i64 * stream.stride);
    first.min(last)..first.max(last) + i64::from(stream.bytes)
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

impl Core {
    /// Keeps what an open strip writes in the buffer, although its dirty bits are not set yet.
    pub fn buffer_open_strip(&mut self) {
        for index in members(self.strip.written) {
            let stream = self.view.streams[index];
            pieces(&stream, self.strip.iterations, ANY_OFFSET, |range| {
                self.buffer(covering(range), stream.group)
            });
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
        let buffer = if config.policy == Policy::Through { 0 } else { config.buffer_bytes };
        let mut iterations = wanted.min(1 << 28);
        for (bytes, room) in [(moving, (config.cache_bytes / 4).checked_sub(fixed)?), (written, buffer)] {
            if iterations * bytes > room {
                iterations = room / bytes;
            }
        }
        (iterations >= FEWEST_ITERATIONS.min(wanted)).then_some(iterations)
    }

    /// Readies the copies for as many of the wanted iterations as fit, and gives their number.
    pub fn open_strip(&mut self, streams: usize, wanted: usize) -> usize {
        let Some(iterations) = self.measure(streams, wanted) else { return 0 };
        self.trim();
        self.core.counts.add(Count::Strips, 1);
        let all = u32::MAX >> (32 - streams);
        let (missing, bytes) = self.lacking(all, iterations);
        if missing != 0 {
            self.fetch_streams(all, iterations, missing, bytes);
        }
        let written =
            (0..streams).map(|index| u32::from(writes(&self.core.view.streams[index])) << index).sum();
        if written != 0 {
            self.core.strip = OpenStrip { written, iterations };
            self.core.buffer_open_strip();
            if !self.core.has_buffer_room(0) {
                // This leaves only the strip in the buffer.
                self.send_home(EVERYTHING);
            }
        }
        if self.verifier.is_some() {
            self.verify_opening(streams, iterations);
        }
        iterations
    }

    /// Those of a set of streams that lack something, and at most how many bytes.
    #[inline(always)]
    fn lacking(&mut self, streams: u32, iterations: usize) -> (u32, usize) {
        let (mut missing, mut total) = (0, 0);
        for index in members(streams) {
            let stream = self.core.view.streams[index];
            let (bounds, mut bytes) = (self.bounds(&stream), 0);
            pieces(&stream, iterations, bounds, |range| {
                bytes += if self.core.memory.is_all_valid(&range) { 0 } else { range.len() + 2 * LINE };
            });
            (missing, total) = (missing | u32::from(bytes > 0) << index, total + bytes);
        }
        (missing, total)
    }

    fn fetch_streams(&mut self, all: u32, iterations: usize, mut missing: u32, mut bytes: usize) {
        // A full cache means that the data streams through it, and then a long transfer saves several short ones.
        let config = self.core.config;
        let is_full = |core: &Core, bytes: usize| core.cached_bytes + bytes > config.cache_bytes;
        let reach = (config.cache_bytes / 4 / all.count_ones() as usize).min(2 * config.piece_bytes);
        let ahead = if is_full(self.core, config.cache_bytes / 8) { reach } else { 0 };
        // Room for all comes first, or one stream could evict another.
        bytes += ahead * missing.count_ones() as usize;
        while is_full(self.core, bytes) && !self.core.cached.is_empty() {
            self.core.make_room(bytes);
            let (evicted, more) = self.lacking(all & !missing, iterations);
            (missing, bytes) = (missing | evicted, bytes + more + ahead * evicted.count_ones() as usize);
        }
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
                    self.start_fetch(covering(range.start..end.min(range.end + ahead)));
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
            self.start_fetch(rail..rail + GRANULE);
            self.core.machine.complete_gets(self.now);
        }
        self.header(rail).1
    }

    /// Takes up a range that is about to be overwritten. Only the granules at its ends have to be fetched.
    #[inline]
    fn claim(&mut self, range: Range<usize>) {
        for end in [range.start, range.end].into_iter().filter(|end| end % GRANULE != 0) {
            self.start_fetch(covering(end..end + 1));
        }
        for (frame, granules) in frames(covering(range)) {
            let missing = granules & !*self.core.memory.valid(frame);
            self.core.admit(frame, missing);
        }
    }

    pub fn close_strip(&mut self) {
        let OpenStrip { written, iterations } = std::mem::take(&mut self.core.strip);
        for index in members(written) {
            let stream = self.core.view.streams[index];
            let all = addresses(&stream, hull(&stream, 0..iterations));
            let (step, bytes) = (stream.stride.unsigned_abs() as usize, stream.bytes as usize);
            if step <= bytes {
                self.core.memory.set_dirty(all);
            } else if step <= LINE && step.is_power_of_two() {
                let pattern = (0..LINE).step_by(step).fold(0u64, |bits, at| bits | ((1 << bytes) - 1) << at);
                self.core
                    .memory
                    .set_dirty_pattern(all.clone(), pattern.rotate_left((all.start % LINE) as u32));
            } else {
                all.step_by(step).for_each(|start| self.core.memory.set_dirty(start..start + bytes));
            }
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

    fn verify_elements(&mut self, rail: Object, range: Range<usize>, kind: Elements) {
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

    /// Copies elements from a source, which may overlap them; or clears them, if there is none.
    pub fn fill(
        &mut self,
        source: Option<(Object, usize)>,
        (rail, index): (Object, usize),
        count: usize,
        group: Scope,
    ) {
        let element = self.header(rail.address()).0.bytes as usize;
        if element == 0 {
            return;
        }
        *self.now += (count * element / if source.is_some() { 4 } else { 8 }) as u64;
        let address = |rail: Object, index: usize| rail.address() + ELEMENTS as usize + index * element;
        let config = self.core.config;
        let step = ((config.cache_bytes / 8).min(config.buffer_bytes) / element).max(1);
        let (steps, is_backwards) =
            (count.div_ceil(step), source.is_some_and(|it| it.0 == rail && it.1 < index));
        for number in 0..steps {
            let done = step * if is_backwards { steps - 1 - number } else { number };
            let bytes = step.min(count - done) * element;
            let target = address(rail, index + done)..address(rail, index + done) + bytes;
            let from = source.map(|(source, index)| (source, address(source, index + done)));
            self.make_buffer_room(covering(target.clone()));
            self.core.make_room(2 * (bytes + 2 * GRANULE));
            from.into_iter().for_each(|(_, from)| self.start_fetch(covering(from..from + bytes)));
            self.claim(target.clone());
            self.core.machine.complete_gets(self.now);
            self.core.buffer(covering(target.clone()), group);
            let copy = self.core.memory.copy(target.start);
            match from {
                Some((source, from)) => {
                    self.verify_elements(source, from..from + bytes, Elements::Read);
                    // SAFETY: both ranges are copies of this core's.
                    unsafe { copy.copy_from(self.core.memory.copy(from), bytes) }
                }
                // SAFETY: the range is a copy of this core's.
                None => unsafe { copy.write_bytes(0, bytes) },
            }
            self.core.memory.set_dirty(target.clone());
            self.verify_elements(rail, target, Elements::Written);
            self.write_through();
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Elements {
    Read,
    /// Their values are not known until the strip ends.
    BeingWritten,
    Written,
}
