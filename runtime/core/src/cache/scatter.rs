//! Scattered accesses to rails of numbers that are larger than the cache.
//!
//! A line that such an access fetched would be evicted before its next use, so it moves one word and keeps
//! nothing. Each place in the code has a [`Pattern`] of its recent misses. While those stay scattered it gets
//! [permits](xten_abi::cache::Permit) to ask the machine for words itself, and only a sample of them comes here.

use std::ops::Range;

use xten_abi::cache::{Scope, Shape};

use super::config::Policy;
use super::core::Core;
use super::counts::Count;
use super::memory::{covering, members};
use crate::machine::Cycles;

/// This many scattered misses make a pattern, and earn the next permit.
const SAMPLE: usize = 8;
/// A permit is for this many reads for each miss of the streak, up to a limit.
const READS_PER_MISS: usize = 16;
const MOST_READS: usize = 4096;

#[derive(Clone, Default)]
pub struct Pattern {
    rail: Range<usize>,
    /// Grows with each scattered miss, and is halved by any other.
    streak: usize,
    /// Covers the misses of the streak.
    spread: Range<usize>,
    /// What its permit had left when the reads were last counted.
    counted_until: usize,
    /// Covers the words that have been written since the last release.
    written: Range<usize>,
    group: Scope,
}

fn widen(range: &mut Range<usize>, address: usize) {
    let start = if range.start == range.end { address } else { range.start.min(address) };
    *range = start..range.end.max(address + 1);
}

impl Core {
    /// Whether a miss is in a large rail of numbers, and near no recent one. It becomes part of its pattern.
    #[inline(always)]
    fn is_scattered(&mut self, rail: usize, address: usize, shape: Shape, stores: bool) -> bool {
        if !self.memory.is_valid(rail) {
            return false;
        }
        // SAFETY: the header is valid.
        let (class, bytes) = unsafe { self.header(rail) };
        // The collector would not see a reference.
        if bytes <= self.config.cache_bytes || class.pointer_slots > 0 {
            return false;
        }
        let slot = shape.permit();
        if self.patterns[slot].rail != (rail..rail + bytes) {
            self.settle(slot);
            self.view.permits[slot] = Default::default();
            self.patterns[slot] = Pattern { rail: rail..rail + bytes, ..Pattern::default() };
        }
        let (pattern, is_expected) =
            (&mut self.patterns[slot], self.sweeps[usize::from(stores)].expects(address));
        pattern.streak = if is_expected { pattern.streak.min(MOST_READS) / 2 } else { pattern.streak + 1 };
        if is_expected && pattern.streak < SAMPLE {
            pattern.spread = 0..0;
        }
        widen(&mut pattern.spread, address);
        !is_expected
    }

    /// A core that keeps to a part of the rail does better to cache that.
    fn is_established(&self, slot: usize) -> bool {
        let pattern = &self.patterns[slot];
        pattern.streak >= SAMPLE && pattern.spread.len() > self.config.cache_bytes
    }

    #[inline(always)]
    fn lacks_element(&mut self, address: usize, shape: Shape) -> bool {
        shape.extent() == 0 && !self.memory.is_valid(address) && !self.memory.is_writable(address)
    }

    /// Gives the address of the value, if the read is scattered.
    #[inline(always)]
    pub fn read_uncached(
        &mut self,
        now: &mut Cycles,
        rail: usize,
        address: usize,
        shape: Shape,
    ) -> Option<usize> {
        if !self.lacks_element(address, shape) {
            return None;
        }
        let slot = shape.permit();
        let permit = &mut self.view.permits[slot];
        if permit.rail == rail && permit.reads > 0 {
            permit.reads -= 1;
            self.patterns[slot].counted_until -= 1;
        } else if !self.is_scattered(rail, address, shape, false) {
            return None;
        } else if self.patterns[slot].streak.is_multiple_of(SAMPLE) && self.is_established(slot) {
            self.grant(*now, slot);
        }
        self.counts.add(Count::Fetches, 1);
        self.counts.add(Count::BytesFetched, 8);
        // SAFETY: the word is in the heap, which is never unmapped.
        self.uncached = unsafe { self.machine.get_word(now, address & !7) };
        Some((&raw mut self.uncached).addr() + address % 8)
    }

    #[cold]
    fn grant(&mut self, mut now: Cycles, slot: usize) {
        self.settle(slot);
        // A read under a permit does not queue behind the core's transfers.
        self.machine.complete(&mut now);
        let (pattern, permit) = (&mut self.patterns[slot], &mut self.view.permits[slot]);
        (permit.rail, permit.reads) = (pattern.rail.start, (READS_PER_MISS * pattern.streak).min(MOST_READS));
        pattern.counted_until = permit.reads;
        self.active_patterns |= 1 << slot;
    }

    /// Sends the value home at once, and says so, if the write is one of many that are scattered.
    #[inline]
    pub fn write_uncached(
        &mut self,
        now: &mut Cycles,
        (rail, address): (usize, usize),
        shape: Shape,
        bits: u64,
    ) -> bool {
        let is_uncached = self.config.policy != Policy::Release
            && self.lacks_element(address, shape)
            && self.is_scattered(rail, address, shape, true)
            && self.is_established(shape.permit());
        if is_uncached {
            let pattern = &mut self.patterns[shape.permit()];
            widen(&mut pattern.written, address);
            pattern.group |= shape.group();
            self.active_patterns |= 1 << shape.permit();
            self.counts.add(Count::Writebacks, 1);
            self.counts.add(Count::BytesWrittenBack, shape.bytes());
            // SAFETY: the variable is in the heap, which is never unmapped.
            unsafe { self.machine.put_word(now, address, bits, shape.bytes()) };
        }
        is_uncached
    }

    /// Counts the reads that compiled code has made under a permit, and notes the writes.
    fn settle(&mut self, slot: usize) {
        let (pattern, left) = (&mut self.patterns[slot], self.view.permits[slot].reads);
        let reads = std::mem::replace(&mut pattern.counted_until, left) - left;
        self.counts.add(Count::Fetches, reads);
        self.counts.add(Count::BytesFetched, 8 * reads);
        if !pattern.written.is_empty() {
            self.notices.note_range(covering(std::mem::take(&mut pattern.written)), pattern.group);
        }
    }

    #[inline]
    pub fn settle_patterns(&mut self) {
        for slot in members(self.active_patterns) {
            self.settle(slot);
            if self.view.permits[slot].rail == 0 {
                self.active_patterns &= !(1 << slot);
            }
        }
    }

    pub fn revoke_dead_permits(&mut self, is_dead: impl Fn(usize) -> bool) {
        let dead = self.view.permits.iter_mut().filter(|permit| permit.rail != 0 && is_dead(permit.rail));
        dead.for_each(|permit| permit.rail = 0);
    }

    /// A transfer to these homes is in flight, so a read of them has to wait its turn.
    #[inline]
    pub fn revoke_permits(&mut self, range: Range<usize>) {
        for slot in members(self.active_patterns) {
            let rail = &self.patterns[slot].rail;
            if rail.start < range.end && range.start < rail.end {
                self.view.permits[slot].rail = 0;
            }
        }
    }
}
