//! The strips of a loop.
//!
//! Opening one fetches what its streams lack, and pins their frames until the next is opened, so that the
//! loop's other accesses evict none of them. Closing it adds its writes to the buffer, as [extents](super::extents) or
//! from their [marks](super::marks). Streams that only pass through the cache use the [stage](super::stage) instead.

use std::mem::replace;
use std::ops::Range;

use xten_abi::cache::{Access, MOST_STREAMS, Stream};
use xten_abi::layout::ELEMENTS;

use super::core::{Core, EVERYTHING, Session};
use super::counts::Count;
use super::marks::MOST_MARKED_BYTES;
use super::memory::{FRAME, GRANULE, LINE, bits_of, covering, frames, members};
use super::streams::{ANY_OFFSET, addresses, extent, hull, is_sparse, may_stray, pieces, writes};
use super::verify::Elements;
use crate::machine::Transfer;

/// A shorter strip would cost more than the tests that it saves.
const FEWEST_ITERATIONS: usize = 4;
/// But an iteration that accesses this many bytes of one stream holds a loop of its own.
const WIDE_ITERATION: u32 = 256;
/// A loop is cut at multiples of this, so that only its last strip ends in a part of a vector.
const WHOLE_VECTORS: usize = 32;

/// A stream with a longer one is looked at piece by piece.
const WIDEST_SHORT_STRIDE: usize = 8 << 10;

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
    /// A bit for each stream that is on the stage.
    staged: u32,
}

impl Default for Strip {
    fn default() -> Self {
        Self { number: 1, iterations: 0, streams: 0, written: 0, reserved: 0, staged: 0 }
    }
}

/// What a strip needs before it can run. The sets have a bit for each stream.
#[derive(Default)]
struct Needs {
    iterations: usize,
    missing: u32,
    missing_bytes: usize,
    written: u32,
    written_bytes: usize,
    staged: u32,
}

impl Core {
    /// The common case, in one pass: the whole loop fits, and each stream goes up through a rail. Each is in the one
    /// block that it meets, or else meets none and is too narrow or fixed to want one, or is in the mirror.
    #[inline(always)]
    fn place_short_loop(&mut self, streams: usize, iterations: usize, movable: u32) -> Option<Needs> {
        let mut needs = Needs { iterations, ..Needs::default() };
        let (number, mut room, mut written) = (self.strip.number, self.config.cache_bytes / 4, 0);
        let mut marks = 0;
        for index in 0..streams {
            let Stream { rail, offset, stride, bytes, access, .. } = self.view.streams[index % MOST_STREAMS];
            if stride as usize > WIDEST_SHORT_STRIDE {
                return None;
            }
            // The compiler asks for fewer than 2^31 iterations.
            let span = (iterations - 1) * stride as usize + bytes as usize;
            room = room.checked_sub(span + 2 * LINE)?;
            let (start, bit) = (rail.wrapping_add(offset as usize), 1 << index);
            let (range, is_sparse) =
                (start..start.checked_add(span)?, stride as usize > bytes as usize + LINE);
            let writes = !matches!(access, Access::Read | Access::MayRead);
            if writes {
                (needs.written, written) = (needs.written | bit, written + span);
            }
            let met = if movable == 0 { 0 } else { self.stage.blocks.meeting(&range) };
            let to_copy = if met != 0 {
                let block = self.stage.blocks.at(met.trailing_zeros() as usize);
                let is_in_block =
                    met.is_power_of_two() && movable & bit != 0 && block.rail == rail && block.has(&range);
                (is_in_block && block.lend(number, writes.then(|| range.clone()))).then_some(())?;
                needs.staged |= bit;
                block.to_copy
            } else {
                if matches!(access, Access::MayRead | Access::MayWrite) && !self.is_inside(rail, offset, span)
                {
                    return None;
                }
                if !self.memory.pin(&range, number) {
                    (!is_sparse && (movable & bit == 0 || stride == 0)).then_some(())?;
                    (needs.missing, needs.missing_bytes) =
                        (needs.missing | bit, needs.missing_bytes + span + 2 * LINE);
                }
                needs.written_bytes += if writes { span } else { 0 };
                self.memory.delta
            };
            self.view.streams[index % MOST_STREAMS].to_copy = to_copy;
            if access == Access::MayWrite {
                (written <= MOST_MARKED_BYTES && !is_sparse).then_some(())?;
                self.assign_marks(index, range, &mut marks);
            }
        }
        (written <= self.config.strip_buffer_bytes()).then_some(needs)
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
        let in_mirror = (0..self.strip.streams).filter(|index| self.strip.staged >> index & 1 == 0);
        for stream in
            in_mirror.map(|index| &self.view.streams[index]).filter(|stream| heap.contains(&stream.rail))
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
        // Each is what the first iteration takes, and what each other adds.
        let (mut cached, mut written, mut marked) = ([0; 2], [0; 2], [0; 2]);
        let (mut high_bits, mut fewest) = (0, FEWEST_ITERATIONS.min(wanted));
        let add = |sum: &mut [usize; 2], first: usize, step: usize| *sum = [sum[0] + first, sum[1] + step];
        for stream in &self.core.view.streams[..streams] {
            high_bits |= stream.stride.unsigned_abs() >> 31 | stream.offset.unsigned_abs() >> 61;
            let bytes = stream.bytes as usize;
            let step = (stream.stride.unsigned_abs() as usize).min(bytes + 2 * LINE);
            add(&mut cached, bytes + 2 * LINE, step);
            if writes(stream) {
                add(&mut written, bytes, step);
            }
            if stream.access == Access::MayWrite {
                // Its marks would be mostly gaps.
                high_bits |= u64::from(is_sparse(stream));
                add(&mut marked, bytes, step);
            }
            fewest = if stream.bytes >= WIDE_ITERATION { 1 } else { fewest };
        }
        // Offsets could wrap round.
        if high_bits != 0 {
            return None;
        }
        let config = &self.core.config;
        let mut iterations = wanted.min(1 << 28);
        let limits = [
            (cached, config.cache_bytes / 4),
            (written, config.strip_buffer_bytes()),
            (marked, MOST_MARKED_BYTES),
        ];
        for ([first, step], room) in limits {
            let room = room.checked_sub(first)?;
            if (iterations - 1) * step > room {
                iterations = 1 + room / step;
            }
        }
        if (WHOLE_VECTORS..wanted).contains(&iterations) {
            iterations -= iterations % WHOLE_VECTORS;
        }
        (iterations >= fewest).then_some(iterations)
    }

    /// Readies the copies for as many of the wanted iterations as fit, and gives their number.
    #[inline(always)]
    pub fn open_strip(&mut self, streams: usize, wanted: usize, movable: u32) -> usize {
        self.core.unpin();
        self.trim();
        let movable = if self.core.stage.is_wanted(self.core.config.cache_bytes) { movable } else { 0 };
        let short = self.core.place_short_loop(streams, wanted, movable);
        let Some(needs) = short.or_else(|| self.place_strip(streams, wanted, movable)) else { return 0 };
        self.core.strip.staged = needs.staged;
        self.core.counts.add(Count::Strips, 1);
        (self.core.strip.streams, self.core.strip.iterations) = (streams, needs.iterations);
        if needs.written & !self.core.strip.staged != 0 {
            self.reserve_buffer(needs.written & !self.core.strip.staged, needs.written_bytes);
        }
        self.core.strip.written = needs.written;
        if needs.missing != 0 {
            self.fetch_streams(needs.missing, needs.missing_bytes);
        }
        if self.verifier.is_some() {
            self.verify_opening(streams, needs.iterations);
        }
        needs.iterations
    }

    /// Pins the streams that use the mirror, and fetches those of the `movable` ones that are to use the stage.
    #[inline(never)]
    fn place_strip(&mut self, streams: usize, wanted: usize, movable: u32) -> Option<Needs> {
        let iterations = self.measure(streams, wanted)?;
        let (staged, offset) =
            if movable == 0 { (0, 0) } else { self.plan_stage(streams, iterations, movable) };
        let (mut needs, mut marks) = (Needs { iterations, staged, ..Needs::default() }, 0);
        for index in 0..streams {
            needs.written |= u32::from(writes(&self.core.view.streams[index])) << index;
            if staged >> index & 1 == 0 {
                self.pin_stream(index, &mut needs);
            }
            let stream = self.core.view.streams[index];
            if stream.access == Access::MayWrite {
                let homes = self.marked_homes(&stream, iterations);
                self.core.assign_marks(index, homes, &mut marks);
            }
        }
        let strip = &mut self.core.strip;
        (strip.streams, strip.iterations, strip.staged) = (streams, iterations, staged);
        self.fill_stage(offset, iterations);
        Some(needs)
    }

    fn pin_stream(&mut self, index: usize, needs: &mut Needs) {
        self.core.view.streams[index].to_copy = self.core.memory.delta;
        let (stream, iterations, number) =
            (self.core.view.streams[index], needs.iterations, self.core.strip.number);
        let (bounds, all, mut bytes) = (self.bounds(&stream), hull(&stream, 0..iterations), 0);
        let is_inside = bounds.start <= all.start && all.end <= bounds.end;
        let memory = &mut self.core.memory;
        if is_inside && is_sparse(&stream) && stream.bytes as usize <= LINE {
            // A small table is likely to be cached whole, and that is quicker to find out.
            let is_small = all.end - all.start <= 4 * self.core.config.piece_bytes as i64;
            if !(is_small && memory.pin(&addresses(&stream, all.clone()), number)) {
                let (start, width) = (stream.rail + stream.offset as usize, stream.bytes as usize);
                bytes = memory.pin_runs(start, (stream.stride as isize, width), iterations, number)
                    * (width + 2 * LINE);
            }
        } else {
            pieces(&stream, iterations, bounds.clone(), |range| {
                bytes += if memory.pin(&range, number) { 0 } else { range.len() + 2 * LINE };
            });
        }
        needs.missing |= u32::from(bytes > 0) << index;
        needs.missing_bytes += bytes;
        if stream.access == Access::MayWrite {
            needs.written_bytes += self.marked_homes(&stream, iterations).len();
        } else if writes(&stream) {
            needs.written_bytes += extent(&stream, iterations).size();
        }
    }

    /// Covers what a stream that may write can reach.
    fn marked_homes(&mut self, stream: &Stream, iterations: usize) -> Range<usize> {
        let (bounds, all) = (self.bounds(stream), hull(stream, 0..iterations));
        let inside = all.start.max(bounds.start)..all.end.min(bounds.end);
        if inside.is_empty() { 0..0 } else { addresses(stream, inside) }
    }

    #[inline(always)]
    fn reserve_buffer(&mut self, written: u32, mut bytes: usize) {
        if !self.core.has_buffer_room(bytes) {
            let Core { view, extents, strip, .. } = &*self.core;
            let is_buffered = |stream: &Stream| {
                stream.access != Access::MayWrite && extents.contain(&extent(stream, strip.iterations))
            };
            if members(written).all(|index| is_buffered(&view.streams[index])) {
                bytes = 0;
            } else {
                self.send_home(EVERYTHING);
            }
        }
        self.core.strip.reserved = bytes;
    }

    #[inline(never)]
    fn fetch_streams(&mut self, missing: u32, bytes: usize) {
        // A full cache means that the data streams through it, and then a long transfer saves several short ones.
        let (config, iterations) = (self.core.config, self.core.strip.iterations);
        let reach = ((config.cache_bytes / 4) as u32 / missing.count_ones()) as usize;
        let is_full = self.core.cached_bytes + self.core.stage.blocks.bytes + config.cache_bytes / 8
            > config.cache_bytes;
        let ahead = if is_full { reach.min(4 * config.piece_bytes) } else { 0 };
        let before = self.core.counts.get(Count::BytesFetched as usize);
        self.core.make_room(bytes + ahead * missing.count_ones() as usize);
        // The compiler puts the streams that overwrite last, so others fetch what they read of those.
        for index in members(missing) {
            let stream = self.core.view.streams[index];
            let bounds = self.bounds(&stream);
            if is_sparse(&stream) && !writes(&stream) {
                self.fetch_lines(&stream, iterations, bounds);
                continue;
            }
            pieces(&stream, iterations, bounds, |range| match stream.access {
                Access::Overwrite if stream.stride.unsigned_abs() == u64::from(stream.bytes) => {
                    self.core.stage.count_fetch(range.len());
                    self.claim(range)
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
        self.core.stage.count_fetch((self.core.counts.get(Count::BytesFetched as usize) - before) as usize);
    }

    /// Fetches the whole lines of a sparse stream, since the next run of the loop is likely to want the neighbours.
    /// Those that are evenly spaced make one transfer.
    fn fetch_lines(&mut self, stream: &Stream, iterations: usize, bounds: Range<i64>) {
        let (end, stride) =
            (stream.rail + self.size_of_rail(stream.rail), stream.stride.unsigned_abs() as usize);
        let mut runs = Transfer::default();
        pieces(stream, iterations, bounds, |range| {
            let lines = covering(
                (range.start & !(LINE - 1)).max(stream.rail)..range.end.next_multiple_of(LINE).min(end),
            );
            let (frame, memory) = (lines.start / FRAME, &mut self.core.memory);
            let granules = bits_of(&lines, frame);
            let is_buffered = memory.frame(frame).is_buffered;
            if is_buffered || *memory.valid(frame) & granules != 0 || lines.end > (frame + 1) * FRAME {
                return self.fetch_without_room(lines);
            }
            self.core.admit(frame, granules);
            if (lines.start, lines.len()) == (runs.home + runs.count * stride, runs.bytes) {
                runs.count += 1;
                return;
            }
            let local = self.core.memory.copy(lines.start).addr();
            let done = replace(
                &mut runs,
                Transfer { stride, ..Transfer::contiguous(lines.start, local, lines.len()) },
            );
            if done.count > 0 {
                self.get(done);
            }
        });
        if runs.count > 0 {
            self.get(runs);
        }
    }

    /// Whether the core has just come this way, and still lacks the end of the range.
    #[inline]
    fn continues_sweep(&mut self, stream: &Stream, range: &Range<usize>) -> bool {
        let (frame, memory) = (range.start / FRAME, &mut self.core.memory);
        stream.stride >= 0
            && !is_sparse(stream)
            && range.start > stream.rail + FRAME
            && memory.valid(frame - 1).count_ones() >= 48
            && !memory.is_valid(range.end - 1)
    }

    /// The offsets that a stream can really access.
    #[inline(always)]
    fn bounds(&mut self, stream: &Stream) -> Range<i64> {
        match stream.rail {
            _ if !may_stray(stream) => ANY_OFFSET,
            0 => 0..0,
            rail => ELEMENTS.into()..self.size_of_rail(rail) as i64,
        }
    }

    /// In bytes. It evicts nothing, since that could be part of another stream.
    #[inline(always)]
    pub fn size_of_rail(&mut self, rail: usize) -> usize {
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
            let (stream, is_staged) =
                (self.core.view.streams[index], self.core.strip.staged >> index & 1 == 1);
            if stream.access == Access::MayWrite {
                let homes = self.marked_homes(&stream, iterations);
                self.collect_marks(&stream, homes, is_staged);
                continue;
            }
            if self.verifier.is_some() {
                self.verify_stream(&stream, iterations, Elements::Written);
            }
            let extent = extent(&stream, iterations);
            if is_staged {
                self.drop_unstaged(extent.runs.home..extent.runs.end(), stream.to_copy);
                self.send_staged(extent.runs, stream.to_copy, stream.group);
            } else {
                self.core.add_extent(extent);
            }
        }
    }
}
