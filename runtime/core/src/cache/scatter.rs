//! Scattered accesses to rails of numbers.
//!
//! If the rail is larger than the cache, a line that such an access fetched would be evicted before its next use, so
//! it moves one word and keeps nothing. Stores that are spread over more than the write buffer holds do likewise,
//! but update the copies that the core has.
//!
//! Each place in the code has a [`Pattern`] of its recent misses. While those stay scattered it gets
//! [permits](xten_abi::cache::Permit) to ask the machine for words itself, and only a sample of them comes here.

use std::ops::Range;

use xten_abi::cache::{Permit, Scope, Shape};

use super::config::Policy;
use super::core::Core;
use super::counts::Count;
use super::memory::{FRAME, covering, members};
use crate::machine::Cycles;

/// This many scattered misses make a pattern, and earn the next permit.
const SAMPLE: usize = 8;
/// A permit is for this many uses for each miss of the streak, up to a limit.
const USES_PER_MISS: usize = 16;
const MOST_USES: usize = 4096;
/// A full buffer of which less than one part in this many was written has not paid for itself.
const SPARSE_BUFFER: usize = 4;
/// Each such buffer in a row doubles the stores that then go without it, up to this many times.
const MOST_DOUBLINGS: u32 = 7;

#[derive(Clone, Default)]
pub struct Pattern {
    rail: Range<usize>,
    /// Grows with each scattered miss, and is halved by any other.
    streak: usize,
    /// Covers the misses of the streak.
    spread: Range<usize>,
    /// What its permit had left when the uses were last counted.
    counted_until: usize,
    /// The stores that may skip the buffer, besides the permit's; and the sparse buffers in a row that earned them.
    credit: usize,
    sparse_buffers: u32,
    /// Covers the words that have been written since the last release, and those that the permit is for.
    written: Range<usize>,
    /// The group and the size of what it stores.
    group: Scope,
    bytes: usize,
}

fn widen(range: &mut Range<usize>, more: Range<usize>) {
    let start = if range.start == range.end { more.start } else { range.start.min(more.start) };
    *range = start..range.end.max(more.end);
}

fn covers(permit: &Permit, address: usize) -> bool {
    address.wrapping_sub(permit.start) < permit.bytes
}

impl Core {
    /// Makes the access's pattern one of this rail, and tells whether that holds numbers and over `fewest` bytes.
    #[inline(always)]
    fn follow(&mut self, rail: usize, shape: Shape, fewest: usize) -> bool {
        if !self.memory.is_valid(rail) {
            return false;
        }
        // SAFETY: the header is valid.
        let (class, bytes) = unsafe { self.header(rail) };
        // The collector would not see a reference.
        if bytes <= fewest || class.pointer_slots > 0 {
            return false;
        }
        let slot = shape.permit();
        if self.patterns[slot].rail != (rail..rail + bytes) {
            self.settle(slot);
            self.view.permits[slot] = Permit::default();
            // Code that swaps its rails writes each in the same way.
            let sparse_buffers = self.patterns[slot].sparse_buffers;
            self.patterns[slot] = Pattern { rail: rail..rail + bytes, sparse_buffers, ..Pattern::default() };
        }
        true
    }

    /// Whether a miss is in a large rail of numbers, and near no recent one. It becomes part of its pattern.
    #[inline(always)]
    fn is_scattered(&mut self, rail: usize, address: usize, shape: Shape, stores: bool) -> bool {
        if !self.follow(rail, shape, self.config.cache_bytes) {
            return false;
        }
        let (pattern, is_expected) =
            (&mut self.patterns[shape.permit()], self.sweeps[usize::from(stores)].expects(address));
        pattern.streak = if is_expected { pattern.streak.min(MOST_USES) / 2 } else { pattern.streak + 1 };
        if is_expected && pattern.streak < SAMPLE {
            pattern.spread = 0..0;
        }
        widen(&mut pattern.spread, address..address + 1);
        !is_expected
    }

    /// A core that keeps to a part of the rail does better to cache that.
    fn is_established(&self, slot: usize) -> bool {
        let pattern = &self.patterns[slot];
        pattern.streak >= SAMPLE && pattern.spread.len() > self.config.cache_bytes
    }

    /// The uses that a pattern has earned with its latest miss.
    fn earned(&self, slot: usize) -> usize {
        let streak = self.patterns[slot].streak;
        let is_due = streak.is_multiple_of(SAMPLE) && self.is_established(slot);
        if is_due { (USES_PER_MISS * streak).min(MOST_USES) } else { 0 }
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
        if shape.extent() != 0 || self.memory.is_valid(address) || self.memory.is_writable(address) {
            return None;
        }
        let slot = shape.permit();
        let permit = &mut self.view.permits[slot];
        if covers(permit, address) && permit.uses > 0 {
            permit.uses -= 1;
            self.patterns[slot].counted_until -= 1;
        } else if !self.is_scattered(rail, address, shape, false) {
            return None;
        } else if let uses @ 1.. = self.earned(slot) {
            self.grant(*now, slot, self.patterns[slot].rail.clone(), uses);
        }
        self.counts.add(Count::Fetches, 1);
        self.counts.add(Count::BytesFetched, 8);
        // SAFETY: the word is in the heap, which is never unmapped.
        self.uncached = unsafe { self.machine.get_word(now, address & !7) };
        Some((&raw mut self.uncached).addr() + address % 8)
    }

    #[cold]
    fn grant(&mut self, mut now: Cycles, slot: usize, homes: Range<usize>, uses: usize) {
        self.count_uses(slot);
        // An access under a permit does not queue behind the core's transfers.
        self.machine.complete(&mut now);
        self.view.permits[slot] = Permit { start: homes.start, bytes: homes.len(), uses };
        self.patterns[slot].counted_until = uses;
        self.active_patterns |= 1 << slot;
    }

    /// A store has found the buffer full, and `sent` of its bytes were dirty.
    #[cold]
    pub fn judge_overflow(&mut self, rail: usize, shape: Shape, sent: usize, buffered: usize) {
        if self.follow(rail, shape, self.config.buffer_bytes) {
            let pattern = &mut self.patterns[shape.permit()];
            if SPARSE_BUFFER * sent < buffered {
                pattern.credit = (buffered / 8) << pattern.sparse_buffers;
                pattern.sparse_buffers = MOST_DOUBLINGS.min(pattern.sparse_buffers + 1);
            } else {
                pattern.sparse_buffers = 0;
            }
        }
    }

    /// Sends the value home at once, and says so, if the write is one of many that are scattered. The caller
    /// updates the copy, if that is valid.
    #[inline]
    pub fn write_uncached(
        &mut self,
        now: &mut Cycles,
        (rail, address): (usize, usize),
        shape: Shape,
        bits: u64,
    ) -> bool {
        if self.config.policy == Policy::Release || shape.extent() != 0 || self.memory.is_writable(address) {
            return false;
        }
        let slot = shape.permit();
        let (permit, pattern) = (&mut self.view.permits[slot], &mut self.patterns[slot]);
        if covers(permit, address) && permit.uses > 0 {
            permit.uses -= 1;
            pattern.counted_until -= 1;
        } else if pattern.rail.start == rail && pattern.credit + permit.uses > 0 {
            if !self.follow(rail, shape, 0) {
                return false;
            }
            let credit = self.patterns[slot].credit + self.view.permits[slot].uses;
            let uses = credit.min(MOST_USES);
            self.patterns[slot].credit = credit - uses;
            self.permit_writes(*now, address, shape, uses.saturating_sub(1));
        } else if !self.memory.is_valid(address)
            && self.is_scattered(rail, address, shape, true)
            && self.is_established(slot)
        {
            self.permit_writes(*now, address, shape, self.earned(slot));
        } else {
            return false;
        }
        self.counts.add(Count::Writebacks, 1);
        self.counts.add(Count::BytesWrittenBack, shape.bytes());
        // SAFETY: the variable is in the heap, which is never unmapped.
        unsafe { self.machine.put_word(now, address, bits, shape.bytes()) };
        true
    }

    /// The permit is for all that the pattern has written and a little more, since the notice has to cover it.
    fn permit_writes(&mut self, now: Cycles, address: usize, shape: Shape, uses: usize) {
        let pattern = &mut self.patterns[shape.permit()];
        let around = (address - FRAME).max(pattern.rail.start)..(address + FRAME).min(pattern.rail.end);
        widen(&mut pattern.written, around);
        (pattern.group, pattern.bytes) = (pattern.group | shape.group(), shape.bytes());
        let homes = pattern.written.clone();
        self.stage.blocks.discard(&homes);
        self.grant(now, shape.permit(), homes, uses);
    }

    /// Counts what compiled code has done under a permit.
    fn count_uses(&mut self, slot: usize) {
        let (pattern, left) = (&mut self.patterns[slot], self.view.permits[slot].uses);
        let uses = std::mem::replace(&mut pattern.counted_until, left) - left;
        let (transfers, bytes, size) = match slot % 2 {
            0 => (Count::Fetches, Count::BytesFetched, 8),
            _ => (Count::Writebacks, Count::BytesWrittenBack, pattern.bytes),
        };
        self.counts.add(transfers, uses);
        self.counts.add(bytes, size * uses);
    }

    /// Notes the writes too, and ends their permit.
    fn settle(&mut self, slot: usize) {
        self.count_uses(slot);
        let pattern = &mut self.patterns[slot];
        if !pattern.written.is_empty() {
            self.notices.note_range(covering(std::mem::take(&mut pattern.written)), pattern.group);
            self.view.permits[slot].bytes = 0;
        }
    }

    #[inline]
    pub fn settle_patterns(&mut self) {
        for slot in members(self.active_patterns) {
            self.settle(slot);
            if self.view.permits[slot].bytes == 0 {
                self.active_patterns &= !(1 << slot);
            }
        }
    }

    pub fn revoke_dead_permits(&mut self, is_dead: impl Fn(usize) -> bool) {
        let dead = self.view.permits.iter_mut().filter(|permit| permit.bytes != 0 && is_dead(permit.start));
        dead.for_each(|permit| permit.bytes = 0);
    }

    /// A transfer to these homes is in flight, or a block of the stage holds them, so an access has to ask again.
    #[inline]
    pub fn revoke_permits(&mut self, range: Range<usize>) {
        for slot in members(self.active_patterns) {
            let permit = &mut self.view.permits[slot];
            if permit.start < range.end && range.start < permit.start + permit.bytes {
                permit.bytes = 0;
            }
        }
    }
}
