//! One core's object cache and write buffer.
//!
//! The two share their [memory](super::memory), so a read finds either in one place. Both hold granules,
//! and no granule holds parts of two objects: a copy of one object never hides a newer one beside it.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::MutexGuard;

use xten_abi::ClassDescriptor;
use xten_abi::cache::{BUFFERS, Mirror, PERMITS, Scope, Shape, View};
use xten_abi::layout::{ELEMENTS, LENGTH};

use super::config::{Config, Policy};
use super::counts::{Count, Counts};
use super::extents::Extents;
use super::gather::Progress;
use super::memory::{
    self, FRAME, GRANULE, LINE, LINES_PER_FRAME, Memory, bits_of, bytes_of, covering, frames,
};
use super::notices::Notices;
use super::runs::Runs;
use super::scatter::Pattern;
use super::stage::Stage;
use super::strips::Strip;
use super::sweeps::Sweeps;
use super::verify::{self, Accessor, Verifier};
use crate::machine::{self, Cycles, Machine, REGION, Transfer};
use crate::object::{Object, element_count, has_elements};
use crate::settings::settings;

pub const EVERYTHING: Scope = Scope::MAX;
/// An object of up to this size is fetched whole.
const SMALL_OBJECT: usize = 256;
/// A buffer of more frames is emptied whole, or every release would have to look through them again.
const MOST_FRAMES_SKIPPED: usize = 256;

#[repr(C)]
pub struct Core {
    pub view: View,
    pub config: Config,
    pub memory: Memory,
    pub machine: Box<dyn Machine>,
    /// The frames that may have valid granules, oldest first.
    pub cached: VecDeque<usize>,
    pub cached_bytes: usize,
    /// How many frames have ever joined that queue, which dates the stage's blocks.
    pub arrivals: usize,
    pub stage: Stage,
    /// Where the streams of a strip mark what they write. It is all zeroes between strips.
    pub marks: Vec<u8>,
    /// The frames that may have writable granules.
    pub buffered: Vec<usize>,
    pub buffered_bytes: usize,
    pub notices: Notices,
    pub extents: Extents,
    pub strip: Strip,
    /// Of the misses of loads, and of stores.
    pub sweeps: [Sweeps; 2],
    pub progress: [Progress; BUFFERS],
    pub patterns: [Pattern; PERMITS],
    /// A bit for each pattern that may have a permit, or writes to announce.
    pub active_patterns: u64,
    /// The latest word that was read without being cached.
    pub uncached: u64,
    pub counts: &'static Counts,
}

impl Core {
    pub fn new(index: usize, config: Config, statics: usize, counts: &'static Counts) -> Self {
        Self {
            view: View::new(statics, config.verify),
            config,
            memory: Memory::new(index, !settings().simulated),
            machine: machine::connect(index),
            cached: VecDeque::new(),
            cached_bytes: 0,
            arrivals: 0,
            stage: Stage::default(),
            marks: Vec::new(),
            buffered: Vec::new(),
            buffered_bytes: 0,
            notices: Notices::default(),
            extents: Extents::default(),
            strip: Strip::default(),
            progress: Default::default(),
            patterns: std::array::from_fn(|_| Pattern::default()),
            active_patterns: 0,
            sweeps: Default::default(),
            uncached: 0,
            counts,
        }
    }

    /// The verifier must see every access, and the simulator must charge for every transfer, so they keep the
    /// permits to themselves.
    pub fn mirror(&self) -> Mirror {
        let mut mirror = self.memory.mirror(!self.config.verify);
        if !self.config.verify && !settings().simulated {
            mirror.permits = self.view.permits.as_ptr().expose_provenance();
        }
        mirror
    }

    /// Makes sure that the core hears of writes to a frame. This must come before a fetch from it.
    #[inline(always)]
    pub fn subscribe(&mut self, frame: usize) {
        if !*self.memory.is_subscribed(frame) {
            *self.memory.is_subscribed(frame) = true;
            self.machine.subscribe(frame * FRAME / REGION);
        }
    }

    /// Counts granules as valid that were not.
    #[inline(always)]
    pub fn admit(&mut self, frame: usize, granules: u64) {
        self.subscribe(frame);
        *self.memory.valid(frame) |= granules;
        self.cached_bytes += bytes_of(granules);
        if !std::mem::replace(&mut self.memory.frame(frame).is_cached, true) {
            self.cached.push_back(frame);
            self.arrivals += 1;
            self.memory.touch(frame);
        }
    }

    /// Takes granules out of the object cache, and tells whether it had any of them.
    #[inline(always)]
    pub fn forget(&mut self, frame: usize, granules: u64) -> bool {
        let held = *self.memory.valid(frame) & granules;
        if held != 0 {
            *self.memory.valid(frame) &= !held;
            self.cached_bytes -= bytes_of(held);
        }
        held != 0
    }

    /// Evicts the oldest frames and blocks, but for the latest strip's. That loses nothing, since the write buffer keeps
    /// its own granules.
    #[inline(always)]
    pub fn make_room(&mut self, bytes: usize) {
        if self.cached_bytes + self.stage.blocks.bytes + bytes > self.config.cache_bytes {
            self.evict_until(self.config.cache_bytes.saturating_sub(bytes));
        }
    }

    fn evict_until(&mut self, most: usize) {
        let (mut candidates, mut evictions, latest) = (self.cached.len(), 0, self.strip.number);
        while self.cached_bytes + self.stage.blocks.bytes > most {
            let oldest =
                if candidates > 0 { self.arrivals.saturating_sub(self.cached.len()) } else { usize::MAX };
            if let Some(evicted) = self.stage.blocks.evict_before(oldest, latest) {
                evictions += evicted;
                continue;
            }
            let Some(frame) = (candidates > 0).then(|| self.cached.pop_front()).flatten() else {
                self.evict_around_strip();
                break;
            };
            candidates -= 1;
            let pinned_by = self.memory.frame(frame).pinned_by;
            if pinned_by == latest {
                self.cached.push_back(frame);
                continue;
            }
            if self.extents.may_use(pinned_by, latest) {
                self.spill_extents();
            }
            self.memory.frame(frame).is_cached = false;
            evictions += usize::from(self.forget(frame, u64::MAX));
        }
        self.counts.add(Count::Evictions, evictions);
    }

    /// Lets compiled code write granules whose copies are whole.
    #[inline]
    pub fn buffer(&mut self, range: Range<usize>, group: Scope) {
        self.stage.blocks.discard(&range);
        for (frame, granules) in frames(range) {
            self.buffered_bytes += bytes_of(granules & !*self.memory.writable(frame));
            *self.memory.writable(frame) |= granules;
            let state = self.memory.frame(frame);
            state.groups |= group;
            if !std::mem::replace(&mut state.is_buffered, true) {
                self.buffered.push(frame);
            }
        }
    }

    /// The class and the size of an object of the heap.
    ///
    /// # Safety
    /// The copy of its first granule is valid.
    #[inline(always)]
    pub unsafe fn header(&self, object: usize) -> (&'static ClassDescriptor, usize) {
        let copy = self.memory.copy(object);
        // SAFETY: an object's class and length are at home from its allocation on, so every copy has them.
        unsafe {
            let class: &ClassDescriptor = *copy.cast();
            let length = || element_count(class, *copy.add(LENGTH as usize).cast());
            let bytes = class.bytes as usize;
            (class, if has_elements(class) { ELEMENTS as usize + length() * bytes } else { bytes })
        }
    }

    /// What the write buffer lacks of a range.
    pub fn unbuffered_bytes(&mut self, range: Range<usize>) -> usize {
        frames(range).map(|(frame, granules)| bytes_of(granules & !*self.memory.writable(frame))).sum()
    }

    #[inline]
    pub fn has_buffer_room(&self, bytes: usize) -> bool {
        self.buffered_bytes + self.extents.bytes + self.strip.reserved + bytes <= self.config.buffer_bytes
    }
}

/// One operation on a core.
pub struct Session<'a> {
    pub core: &'a mut Core,
    pub now: &'a mut Cycles,
    /// Held throughout, so that the verifier sees all cores' accesses in their true order.
    pub verifier: Option<MutexGuard<'static, Verifier>>,
    pub accessor: Accessor,
}

impl<'a> Session<'a> {
    #[inline(always)]
    pub fn new(core: &'a mut Core, now: &'a mut Cycles, accessor: Accessor) -> Self {
        Self { verifier: core.config.verify.then(verify::lock), core, now, accessor }
    }

    #[inline(always)]
    pub fn get(&mut self, transfer: Transfer) {
        self.core.counts.add(Count::Fetches, 1);
        self.core.counts.add(Count::BytesFetched, transfer.bytes * transfer.count);
        // SAFETY: the heap, the statics and the cores' memories are never unmapped.
        unsafe { self.core.machine.get(self.now, transfer) };
    }

    #[inline(always)]
    fn get_copy(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.get(Transfer::contiguous(
                range.start,
                self.core.memory.copy(range.start) as usize,
                range.len(),
            ));
        }
    }

    /// Starts to fetch the granules of a range that the core lacks. The caller has made room.
    #[inline(always)]
    pub fn start_fetch(&mut self, range: Range<usize>) {
        let mut pending = 0..0;
        for (frame, granules) in frames(range) {
            let missing = granules & !*self.core.memory.valid(frame);
            if missing == 0 {
                continue;
            }
            self.core.admit(frame, missing);
            // The frame's state is at hand, and often spares a look at another table.
            let buffered =
                if self.core.memory.frame(frame).is_buffered { *self.core.memory.writable(frame) } else { 0 };
            if missing & !buffered == u64::MAX && pending.end == frame * FRAME {
                pending.end += FRAME;
                continue;
            }
            for run in memory::runs(missing & !buffered, frame * FRAME, GRANULE) {
                if run.start == pending.end {
                    pending.end = run.end;
                } else {
                    self.get_copy(std::mem::replace(&mut pending, run));
                }
            }
        }
        self.get_copy(pending);
    }

    #[inline(always)]
    pub fn fetch(&mut self, range: Range<usize>) {
        self.core.make_room(range.len());
        self.start_fetch(range);
        self.core.machine.complete_gets(self.now);
    }

    /// The class and the size of an object of the heap, from the copy of its header.
    #[inline(always)]
    pub fn header(&mut self, object: usize) -> (&'static ClassDescriptor, usize) {
        if !self.core.memory.is_valid(object) {
            self.fetch_header(object);
        }
        // SAFETY: it is valid now.
        unsafe { self.core.header(object) }
    }

    #[cold]
    fn fetch_header(&mut self, object: usize) {
        self.fetch(object..object + GRANULE);
    }

    #[inline(always)]
    fn extent(&mut self, object: usize, shape: Shape) -> Range<usize> {
        covering(object..object + if shape.extent() == 0 { self.header(object).1 } else { shape.extent() })
    }

    /// What to take up on a miss: a small object whole, a long piece in a sweep, and otherwise one line.
    fn surroundings(&mut self, object: Object, address: usize, shape: Shape, stores: bool) -> Range<usize> {
        let (extent, config) = (self.extent(object.address(), shape), &self.core.config);
        let most = if stores { config.piece_bytes.min(config.buffer_bytes) } else { config.piece_bytes };
        if extent.len() <= SMALL_OBJECT.min(most) {
            return extent;
        }
        if most < LINE {
            return covering(address..address + 1);
        }
        let wanted = self.core.sweeps[usize::from(stores)].around(address, most);
        wanted.start.max(extent.start)..wanted.end.min(extent.end)
    }

    /// Code that has asked for an object's class or length is about to read more of it. The header is valid.
    #[inline]
    fn fetch_rest_if_small(&mut self, object: usize) {
        // SAFETY: the caller has just fetched it.
        let bytes = unsafe { self.core.header(object) }.1;
        if (GRANULE + 1..=2 * LINE.min(self.core.config.cache_bytes / 16)).contains(&bytes) {
            self.fetch(covering(object..object + bytes));
        }
    }

    /// Gives the address of the variable's value.
    #[inline]
    pub fn load(&mut self, object: Object, address: usize, shape: Shape) -> usize {
        let mut found = self.core.memory.copy(address) as usize;
        if !self.core.memory.is_valid(address) {
            // Without the verifier, the entry point has tried this already.
            if self.verifier.is_some()
                && let Some(word) = self.core.read_uncached(self.now, object.address(), address, shape)
            {
                found = word;
            } else {
                let range = self.surroundings(object, address, shape, false);
                self.fetch(range);
                if shape.extent() == GRANULE {
                    self.fetch_rest_if_small(object.address());
                }
            }
        }
        if let Some(verifier) = &mut self.verifier {
            verifier.read(self.core, self.accessor, (object, address), found as *const u8, shape.bytes());
        }
        found
    }

    pub fn store(&mut self, object: Object, address: usize, shape: Shape, bits: u64) {
        let is_uncached = self.core.write_uncached(self.now, (object.address(), address), shape, bits);
        // The verifier takes the value from the copy, valid or not.
        if is_uncached && self.verifier.is_none() && !self.core.memory.is_valid(address) {
            return;
        }
        if !is_uncached && !self.core.memory.is_writable(address) {
            let range = self.surroundings(object, address, shape, true);
            let (buffered, sent) =
                (self.core.buffered_bytes, self.core.counts.get(Count::BytesWrittenBack as usize));
            if self.make_buffer_room(range.clone()) && shape.extent() == 0 {
                let sent = self.core.counts.get(Count::BytesWrittenBack as usize) - sent;
                self.core.judge_overflow(object.address(), shape, sent as usize, buffered);
            }
            self.fetch(range.clone());
            self.core.buffer(range, shape.group());
        }
        let copy = self.core.memory.copy(address);
        // SAFETY: the variable's copy is this core's, and has that many bytes.
        unsafe { machine::store_bits(copy.addr(), bits, shape.bytes()) };
        if let Some(verifier) = &mut self.verifier {
            verifier.write(self.core, self.accessor, address, Some((copy, shape.bytes())));
        }
        if !is_uncached {
            self.core.memory.set_dirty(address..address + shape.bytes());
            self.write_through();
        }
    }

    pub fn write_through(&mut self) {
        if self.core.config.policy == Policy::Through {
            self.send_home(EVERYTHING);
        }
    }

    /// Tells whether it had to empty the buffer.
    #[inline]
    pub fn make_buffer_room(&mut self, range: Range<usize>) -> bool {
        let is_full = !self.core.has_buffer_room(range.len()) && {
            let bytes = self.core.unbuffered_bytes(range);
            !self.core.has_buffer_room(bytes)
        };
        if is_full {
            self.send_home(EVERYTHING);
        }
        is_full
    }

    /// Starts the dirty data of some groups on its way home.
    pub fn send_home(&mut self, scope: Scope) {
        self.send_extents(scope);
        if self.core.buffered.is_empty() {
            return;
        }
        let mut buffered = std::mem::take(&mut self.core.buffered);
        // In order of address, neighbouring frames join up in one transfer.
        buffered.sort_unstable();
        let scope = if buffered.len() > MOST_FRAMES_SKIPPED { EVERYTHING } else { scope };
        let mut runs = Runs::default();
        buffered.retain(|&frame| {
            let is_empty = *self.core.memory.writable(frame) == 0;
            let state = self.core.memory.frame(frame);
            if state.groups & scope == 0 && !is_empty {
                return true;
            }
            state.is_buffered = false;
            self.send_granules(frame, u64::MAX, &mut runs);
            self.core.memory.frame(frame).groups = 0;
            false
        });
        runs.finish(&mut |transfer| self.put(transfer));
        self.core.buffered = buffered;
    }

    /// Whether the write buffer has granules of a range, apart from its extents.
    pub fn buffers_any(&mut self, range: &Range<usize>) -> bool {
        let Core { buffered, memory, .. } = &mut *self.core;
        if range.len() / FRAME < buffered.len() {
            return frames(range.clone()).any(|(frame, granules)| *memory.writable(frame) & granules != 0);
        }
        let met = range.start / FRAME..range.end.div_ceil(FRAME);
        buffered
            .iter()
            .any(|&frame| met.contains(&frame) && *memory.writable(frame) & bits_of(range, frame) != 0)
    }

    /// Starts the dirty data of one range on its way home.
    pub fn send_range(&mut self, range: Range<usize>) {
        self.core.spill_extents_in(&range);
        let mut runs = Runs::default();
        frames(range).for_each(|(frame, granules)| self.send_granules(frame, granules, &mut runs));
        runs.finish(&mut |transfer| self.put(transfer));
    }

    #[inline]
    fn send_granules(&mut self, frame: usize, granules: u64, runs: &mut Runs) {
        let buffered = *self.core.memory.writable(frame) & granules;
        if buffered == 0 {
            return;
        }
        *self.core.memory.writable(frame) &= !buffered;
        self.core.buffered_bytes -= bytes_of(buffered);
        let (groups, core) = (self.core.memory.frame(frame).groups, self.core.machine.core());
        let lines = self.core.memory.dirty(frame);
        let (first, is_whole) = (lines[0], buffered == u64::MAX);
        // A loop leaves whole frames with one pattern.
        if is_whole
            && dirty_granules(first) == LINE_GRANULES
            && lines.iter().fold(0, |odd, line| odd | line ^ first) == 0
        {
            lines.fill(0);
            self.core.notices.note_range(frame * FRAME..(frame + 1) * FRAME, groups);
            if let Some(verifier) = &mut self.verifier {
                (0..LINES_PER_FRAME)
                    .for_each(|line| verifier.write_back(core, frame * FRAME + line * LINE, first));
            }
            return runs.add_lines(frame * FRAME, first, LINES_PER_FRAME, &mut |transfer| self.put(transfer));
        }
        let mut written = 0;
        for (line, bytes) in lines_of(buffered) {
            let (start, dirty) = (frame * FRAME + line * LINE, &mut self.core.memory.dirty(frame)[line]);
            let bits = *dirty & bytes;
            *dirty &= !bytes;
            written |= dirty_granules(bits) << (line * GRANULES_PER_LINE);
            if let Some(verifier) = &mut self.verifier {
                verifier.write_back(core, start, bits);
            }
            runs.add_lines(start, bits, 1, &mut |transfer| self.put(transfer));
        }
        self.core.notices.note(frame, written, groups);
    }

    /// From the mirror.
    pub fn put(&mut self, transfer: Transfer) {
        self.put_from(Transfer { local: self.core.memory.copy(transfer.home) as usize, ..transfer });
    }

    #[inline]
    pub fn put_from(&mut self, transfer: Transfer) {
        self.core.revoke_permits(transfer.home..transfer.end());
        self.core.counts.add(Count::Writebacks, 1);
        self.core.counts.add(Count::BytesWrittenBack, transfer.bytes * transfer.count);
        // SAFETY: the heap and the cores' memories are never unmapped.
        unsafe { self.core.machine.put(self.now, transfer) };
    }

    /// Starts the dirty data of a range on its way home, for a transfer that skips the mirror and must come later.
    #[inline]
    pub fn send_before_bypass(&mut self, range: Range<usize>) {
        let range = covering(range);
        self.core.spill_extents_in(&range);
        if self.buffers_any(&range) {
            self.send_home(EVERYTHING);
        }
    }

    /// Waits until all that has been sent is home.
    pub fn await_transfers(&mut self) {
        let before = *self.now;
        self.core.machine.complete(self.now);
        self.core.counts.add(Count::BarrierStallCycles, (*self.now - before) as usize);
    }

    /// Carries out the transfers in flight without making the core wait for them.
    pub fn land_transfers(&mut self) {
        self.core.machine.complete(&mut self.now.clone());
    }

    /// No strip may be open.
    #[inline]
    pub fn trim(&mut self) {
        if self.core.memory.should_trim() {
            self.land_transfers();
            self.core.memory.trim();
        }
    }
}

const GRANULES_PER_LINE: usize = LINE / GRANULE;
const LINE_GRANULES: u64 = (1 << GRANULES_PER_LINE) - 1;
const GRANULE_BYTES: u64 = (1 << GRANULE) - 1;

/// Each line of a frame that has any of these granules, with a bit for each of their bytes.
#[inline(always)]
pub fn lines_of(mut granules: u64) -> impl Iterator<Item = (usize, u64)> {
    std::iter::from_fn(move || {
        let first = (granules != 0).then(|| granules.trailing_zeros() as usize & !(GRANULES_PER_LINE - 1))?;
        let own = granules >> first & LINE_GRANULES;
        granules &= !(LINE_GRANULES << first);
        // The product spreads the line's four bits 16 apart.
        Some((first / GRANULES_PER_LINE, ((own * 0x2000_4000_8001) & 0x0001_0001_0001_0001) * GRANULE_BYTES))
    })
}

/// The granules of a line that have a dirty byte.
#[inline(always)]
fn dirty_granules(line: u64) -> u64 {
    (0..GRANULES_PER_LINE).map(|at| u64::from(line >> (at * GRANULE) & GRANULE_BYTES != 0) << at).sum()
}
