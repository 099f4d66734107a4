//! The barriers, and the write notices that make them precise.
//!
//! A release tells the cores that have copies nearby which granules it has written home. They keep their copies
//! until their next acquire, and then drop just those (Keleher, Cox and Zwaenepoel, *Lazy Release Consistency for
//! Software Distributed Shared Memory*). Unlike there, a notice finds its cores by the machine's directory, and not
//! along happens-before: no core needs a vector clock, and the worst outcome is an early fetch of a newer value.

use std::ops::Range;

use xten_abi::cache::Scope;

use super::config::Barriers;
use super::core::{EVERYTHING, Session};
use super::counts::Count;
use super::memory::{self, FRAME, GRANULE, bits_of, frames};
use crate::machine::{Notice, REGION};

/// With more than this to send or to keep, neighbouring notices are joined.
const MOST_NOTICES: usize = 1024;
const RECENT_NOTICES: usize = 4;
/// A longer notice would take long to check for subscriptions that the core no longer needs.
const MOST_REGIONS_CHECKED: usize = 64;

#[derive(Default)]
pub struct Notices {
    /// Of what has set out for home since the last release.
    unsent: Vec<Notice>,
    /// How many of those, at the start, have been joined because there were too many. They are in order.
    condensed: usize,
    /// Those that have arrived, but were outside the scope of every acquire since.
    deferred: Vec<Notice>,
}

impl Notices {
    #[inline]
    pub fn note(&mut self, frame: usize, granules: u64, groups: Scope) {
        // Once gaps have been given up, those in a frame are not worth a notice each.
        let filled = || u64::MAX >> granules.leading_zeros() & u64::MAX << granules.trailing_zeros();
        let granules = if self.condensed > 0 && granules != 0 { filled() } else { granules };
        memory::runs(granules, frame * FRAME, GRANULE).for_each(|range| self.note_range(range, groups));
    }

    #[inline]
    pub fn note_range(&mut self, Range { start, end }: Range<usize>, groups: Scope) {
        let (condensed, recent) = self.unsent.split_at_mut(self.condensed);
        let joins = |old: &Notice| old.groups == groups && (old.start..=old.end).contains(&start);
        // A loop takes turns among the rails that it writes.
        if let Some(old) = recent.iter_mut().rev().take(RECENT_NOTICES).find(|old| joins(old)) {
            old.end = old.end.max(end);
            return;
        }
        let before = condensed.partition_point(|old| old.start <= start);
        if let [.., old] = &mut condensed[..before]
            && start <= old.end + FRAME
        {
            (old.end, old.groups) = (old.end.max(end), old.groups | groups);
            return;
        }
        self.unsent.push(Notice { start, end, groups });
        if self.unsent.len() > MOST_NOTICES {
            condense(&mut self.unsent);
            self.condensed = self.unsent.len();
        }
    }
}

/// Joins notices that touch, and then those with ever wider gaps until they are few.
fn condense(notices: &mut Vec<Notice>) {
    notices.sort_unstable_by_key(|notice| (notice.start, notice.end));
    let mut gap = 0;
    loop {
        notices.dedup_by(|next, kept| {
            let joins = next.start <= kept.end + gap;
            if joins {
                (kept.end, kept.groups) = (kept.end.max(next.end), kept.groups | next.groups);
            }
            joins
        });
        if notices.len() <= MOST_NOTICES / 2 {
            return;
        }
        gap = (2 * gap).max(GRANULE);
    }
}

impl Session<'_> {
    pub fn writeback(&mut self, scope: Scope) {
        let is_precise = self.core.config.barriers == Barriers::Precise;
        self.send_home(if is_precise { scope } else { EVERYTHING });
        self.await_transfers();
        self.core.settle_patterns();
        self.core.unpin();
        let unsent = &mut self.core.notices.unsent;
        if is_precise && !unsent.is_empty() {
            condense(unsent);
            self.core.counts.add(Count::NoticesSent, unsent.len());
            self.core.machine.publish(self.now, unsent);
        }
        unsent.clear();
        self.core.notices.condensed = 0;
    }

    pub fn invalidate(&mut self, scope: Scope) {
        self.core.stage.start_phase();
        if self.core.config.barriers == Barriers::Whole {
            self.core.view.has_new_statics = false;
            self.writeback(EVERYTHING);
            return self.drop_range(self.core.memory.heap.clone());
        }
        self.core.view.has_new_statics &= scope != EVERYTHING;
        let mut notices = std::mem::take(&mut self.core.notices.deferred);
        let deferred = notices.len();
        if self.core.machine.receive(self.now, &mut notices).is_err() {
            self.drop_range(self.core.memory.heap.clone());
        }
        self.core.counts.add(Count::NoticesReceived, notices.len() - deferred);
        notices.retain(|notice| {
            // What the core does not hold now, it will fetch as it is after the write.
            if !self.holds_any(notice.start..notice.end) {
                self.unsubscribe_if_unused(notice.start..notice.end);
                return false;
            }
            if notice.groups & scope != 0 {
                self.drop_range(notice.start..notice.end);
            }
            notice.groups & scope == 0
        });
        if notices.len() > MOST_NOTICES / 4 {
            notices.drain(..).for_each(|notice| self.drop_range(notice.start..notice.end));
        }
        self.core.notices.deferred = notices;
    }

    /// For a write that the runtime has made at home.
    pub fn announce(&mut self, range: Range<usize>) {
        self.core
            .machine
            .publish(self.now, &[Notice { start: range.start, end: range.end, groups: EVERYTHING }]);
        self.drop_range(range);
    }

    /// A notice has come for a range of which the core has nothing.
    fn unsubscribe_if_unused(&mut self, range: Range<usize>) {
        for region in (range.start / REGION..range.end.div_ceil(REGION)).take(MOST_REGIONS_CHECKED) {
            let first = region * REGION / FRAME;
            if *self.core.memory.is_subscribed(first)
                && !self.holds_any(region * REGION..(region + 1) * REGION)
            {
                *self.core.memory.is_subscribed(first) = false;
                self.core.machine.unsubscribe(self.now, region);
            }
        }
    }

    fn is_long(&self, range: &Range<usize>) -> bool {
        range.len() / FRAME > (self.core.cached.len() + self.core.buffered.len()).max(REGION / FRAME)
    }

    fn holds_any(&mut self, range: Range<usize>) -> bool {
        if self.is_long(&range) || self.core.stage.blocks.meeting(&range) != 0 {
            return true;
        }
        let memory = &mut self.core.memory;
        frames(range)
            .any(|(frame, granules)| (*memory.valid(frame) | *memory.writable(frame)) & granules != 0)
    }

    /// Drops the copies of a range. Dirty data in it sets out for home first, so a later fetch finds it there.
    fn drop_range(&mut self, range: Range<usize>) {
        let dropped = self.core.stage.blocks.discard(&range);
        self.core.counts.add(Count::Invalidations, dropped.div_ceil(FRAME));
        self.core.spill_extents_in(&range);
        if !self.is_long(&range) {
            for (frame, granules) in frames(range.clone()) {
                if *self.core.memory.writable(frame) & granules != 0 {
                    self.send_range(range.clone());
                }
                let dropped = self.core.forget(frame, granules);
                self.core.counts.add(Count::Invalidations, dropped.into());
            }
            return;
        }
        let meets = |frame: usize| frame * FRAME < range.end && range.start < (frame + 1) * FRAME;
        if self.core.buffered.iter().any(|&frame| meets(frame)) {
            self.send_home(EVERYTHING);
        }
        let mut cached = std::mem::take(&mut self.core.cached);
        cached.retain(|&frame| {
            let dropped = meets(frame) && self.core.forget(frame, bits_of(&range, frame));
            self.core.counts.add(Count::Invalidations, dropped.into());
            self.core.memory.frame(frame).is_cached = *self.core.memory.valid(frame) != 0;
            self.core.memory.frame(frame).is_cached
        });
        self.core.cached = cached;
    }
}
