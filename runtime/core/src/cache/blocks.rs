//! The blocks on the [stage](super::stage): a ring of memory, and an index of the homes that it holds.

use std::ops::Range;

use super::memory::{FRAME, LINE, members};

/// A set of blocks is a word, with a bit for each slot.
const SLOTS: usize = u64::BITS as usize;
/// The index has a set of blocks for each page of homes, modulo its size.
const PAGE: usize = 4096;
const PAGES: usize = 256;

pub fn meet(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

/// The entries of the index for a range.
#[inline(always)]
fn pages(range: &Range<usize>) -> impl Iterator<Item = usize> + use<> {
    (range.start / PAGE..range.end.div_ceil(PAGE)).take(PAGES).map(|page| page % PAGES)
}

/// The room that a block takes, in which each copy is aligned like its home.
pub fn room(homes: &Range<usize>) -> usize {
    homes.end.next_multiple_of(LINE) - (homes.start & !(LINE - 1))
}

#[derive(Clone, Default)]
pub struct Block {
    /// Whole granules of one rail. It only shrinks, and is empty once the block is of no more use.
    homes: Range<usize>,
    /// What those were at first.
    indexed: Range<usize>,
    pub rail: usize,
    pub to_copy: usize,
    /// Its offsets in the ring.
    space: Range<usize>,
    /// The count of the mirror's frames when it arrived.
    arrival: usize,
    /// The numbers of the last strip that used it and of the last that wrote to it, and what that one wrote.
    used_by: u16,
    written_by: u16,
    written: Range<usize>,
}

impl Block {
    pub fn homes(&self) -> &Range<usize> {
        &self.homes
    }

    #[inline(always)]
    pub fn has(&self, range: &Range<usize>) -> bool {
        self.homes.start <= range.start && range.end <= self.homes.end
    }

    /// Lets a strip use it, unless that writes what an earlier one has. That does better in the write buffer.
    #[inline(always)]
    pub fn lend(&mut self, strip: u16, written: Option<Range<usize>>) -> bool {
        if let Some(written) = written {
            if meet(&self.written, &written) && self.written_by != strip {
                return false;
            }
            (self.written, self.written_by) = (written, strip);
        }
        self.used_by = strip;
        true
    }
}

pub struct Blocks {
    ring: Vec<u8>,
    /// `count` are in use, from that of the `oldest` on.
    slots: [Block; SLOTS],
    oldest: usize,
    count: usize,
    index: [u64; PAGES],
    /// The space that they take.
    pub bytes: usize,
}

impl Default for Blocks {
    fn default() -> Self {
        let slots = std::array::from_fn(|_| Block::default());
        Self { ring: Vec::new(), slots, oldest: 0, count: 0, index: [0; PAGES], bytes: 0 }
    }
}

impl Blocks {
    /// The slots of those that have a part of a range.
    #[inline(always)]
    pub fn meeting(&self, range: &Range<usize>) -> u64 {
        if self.count == 0 {
            return 0;
        }
        let candidates = pages(range).fold(0, |set, page| set | self.index[page]);
        members(candidates)
            .fold(0, |set, slot| set | u64::from(meet(&self.slots[slot % SLOTS].homes, range)) << slot)
    }

    #[inline(always)]
    pub fn at(&mut self, slot: usize) -> &mut Block {
        &mut self.slots[slot % SLOTS]
    }

    /// Of those that meet a range and pass a test, the one that reaches furthest.
    #[inline(always)]
    pub fn find(&mut self, range: &Range<usize>, passes: impl Fn(&Block) -> bool) -> Option<&mut Block> {
        let slots = members(self.meeting(range)).filter(|&slot| passes(&self.slots[slot % SLOTS]));
        slots.max_by_key(|&slot| self.slots[slot % SLOTS].homes.end).map(|slot| self.at(slot))
    }

    /// Takes those that meet a range out of use, and gives their size. An open strip can go on with them.
    #[inline(always)]
    pub fn discard(&mut self, range: &Range<usize>) -> usize {
        members(self.meeting(range)).map(|slot| std::mem::take(&mut self.at(slot).homes).len()).sum()
    }

    /// Takes a range of granules, and what follows it, from all but the block that is this far from its homes.
    #[inline(always)]
    pub fn cut_others(&mut self, range: &Range<usize>, to_copy: usize) {
        for slot in members(self.meeting(range)) {
            let Block { homes, to_copy: own, .. } = self.at(slot);
            if *own != to_copy {
                *homes = if homes.start < range.start { homes.start..range.start } else { 0..0 };
            }
        }
    }

    pub fn discard_dead(&mut self, is_dead: impl Fn(usize) -> bool) {
        let in_use = self.slots.iter_mut().filter(|block| !block.homes.is_empty());
        in_use.filter(|block| is_dead(block.rail)).for_each(|block| block.homes = 0..0);
    }

    fn front(&self) -> Option<&Block> {
        (self.count > 0).then(|| &self.slots[self.oldest % SLOTS])
    }

    /// Gives the KiBs that the oldest held.
    fn evict(&mut self) -> usize {
        let block = &mut self.slots[self.oldest % SLOTS];
        pages(&block.indexed).for_each(|page| self.index[page] &= !(1 << self.oldest));
        (self.oldest, self.count) = ((self.oldest + 1) % SLOTS, self.count - 1);
        self.bytes -= block.space.len();
        std::mem::take(&mut block.homes).len().div_ceil(FRAME)
    }

    /// Evicts the oldest if it came no later than a frame of the mirror, and the strip does not use it. Gives the
    /// KiBs that it held.
    #[inline]
    pub fn evict_before(&mut self, arrival: usize, strip: u16) -> Option<usize> {
        self.front().filter(|block| block.arrival <= arrival && block.used_by != strip)?;
        Some(self.evict())
    }

    /// Frees `bytes` in a ring of `capacity` for more blocks, and gives their offset; or None, if that took one from
    /// the strip. It adds the KiBs that it evicts to a count.
    pub fn free(
        &mut self,
        (bytes, blocks): (usize, usize),
        capacity: usize,
        strip: u16,
        evicted: &mut usize,
    ) -> Option<usize> {
        self.ring.resize(capacity + LINE, 0);
        let next =
            if self.count == 0 { 0 } else { self.slots[(self.oldest + self.count - 1) % SLOTS].space.end };
        let (wraps, mut is_harmless) = (next + bytes > capacity, true);
        let start = if wraps { 0 } else { next };
        while let Some(Block { space, used_by, .. }) = self.front()
            && (meet(space, &(start..start + bytes))
                || (wraps && space.start >= next)
                || self.count + blocks > SLOTS)
        {
            is_harmless &= *used_by != strip;
            *evicted += self.evict();
        }
        is_harmless.then_some(start)
    }

    /// The distance from some homes to a block for them at an offset that is free.
    pub fn distance_to_copy(&mut self, homes: &Range<usize>, offset: usize) -> usize {
        assert!(offset + room(homes) + LINE <= self.ring.len());
        let start = self.ring.as_mut_ptr().expose_provenance().next_multiple_of(LINE) + offset;
        start.wrapping_sub(homes.start & !(LINE - 1))
    }

    /// Adds that block. Unless it `is_whole`, it serves only the strip that it is then lent to.
    pub fn add(
        &mut self,
        (rail, homes): (usize, Range<usize>),
        offset: usize,
        arrival: usize,
        is_whole: bool,
    ) -> &mut Block {
        let (slot, space) = ((self.oldest + self.count) % SLOTS, offset..offset + room(&homes));
        let (to_copy, homes) = (self.distance_to_copy(&homes, offset), if is_whole { homes } else { 0..0 });
        pages(&homes).for_each(|page| self.index[page] |= 1 << slot);
        (self.count, self.bytes) = (self.count + 1, self.bytes + space.len());
        self.slots[slot] =
            Block { indexed: homes.clone(), homes, rail, to_copy, space, arrival, ..Block::default() };
        &mut self.slots[slot]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_finds_exactly_the_blocks_in_use_and_no_two_share_space() {
        const CAPACITY: usize = 100 << 10;
        let (mut random, mut blocks) = (fastrand::Rng::with_seed(1), Blocks::default());
        let mut range = |longest: usize| {
            let start = 16 * random.usize(1..200_000);
            start..start + 16 * random.usize(1..longest)
        };
        for round in 0..3000 {
            let homes = range(if round % 500 < 250 { 50 } else { 2000 });
            let offset = blocks.free((room(&homes), 1), CAPACITY, 1, &mut 0).unwrap();
            blocks.add((1, homes), offset, 0, true);
            blocks.discard(&range(10));
            let (wanted, slots) = (range(90_000), (0..blocks.count).map(|at| (blocks.oldest + at) % SLOTS));
            let met = slots.clone().filter(|&slot| meet(&blocks.slots[slot].homes, &wanted));
            assert_eq!(blocks.meeting(&wanted), met.map(|slot| 1 << slot).sum::<u64>());
            let mut spaces = Vec::from_iter(slots.map(|slot| blocks.slots[slot].space.clone()));
            spaces.sort_by_key(|space| space.start);
            assert!(spaces.is_sorted_by(|a, b| a.end <= b.start) && blocks.bytes <= CAPACITY);
        }
    }
}
