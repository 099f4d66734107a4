//! The barriers, and the write notices that make them precise.
//!
//! A release tells the other cores which granules it has written home. They keep their copies until their
//! next acquire, and then drop just those (Keleher, Cox and Zwaenepoel, *Lazy Release Consistency for
//! Software Distributed Shared Memory*). Unlike there, a notice goes to every core, and not only along
//! happens-before: no core needs a vector clock, and the worst outcome is an early fetch of a newer value.

use std::ops::Range;

use xten_abi::cache::Scope;

use super::config::Barriers;
use super::core::{EVERYTHING, Session};
use super::counts::Count;
use super::memory::{self, FRAME, GRANULE, bits_of, frames};
use crate::machine::Notice;

/// With more than this to send or to keep, neighbouring notices are joined.
const MOST_NOTICES: usize = 1024;

#[derive(Default)]
pub struct Notices {
    /// Of what has set out for home since the last release.
    unsent: Vec<Notice>,
    /// Those that have arrived, but were outside the scope of every acquire since.
    deferred: Vec<Notice>,
}

impl Notices {
    #[inline]
    pub fn note(&mut self, frame: usize, granules: u64, groups: Scope) {
        memory::runs(granules, frame * FRAME, GRANULE).for_each(|range| self.note_range(range, groups));
    }

    #[inline]
    pub fn note_range(&mut self, Range { start, end }: Range<usize>, groups: Scope) {
        match self.unsent.last_mut() {
            Some(last) if last.groups == groups && (last.start..=last.end).contains(&start) => {
                last.end = last.end.max(end);
            }
            _ => self.unsent.push(Notice { start, end, groups }),
        }
        if self.unsent.len() > MOST_NOTICES {
            condense(&mut self.unsent);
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
            self.core.machine.broadcast(self.now, unsent);
        }
        unsent.clear();
    }

    pub fn invalidate(&mut self, scope: Scope) {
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
            if notice.groups & scope != 0 {
                self.drop_range(notice.start..notice.end);
                return false;
            }
            // What the core does not hold now, it will fetch as it is after the write.
            self.holds_any(notice.start..notice.end)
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
            .broadcast(self.now, &[Notice { start: range.start, end: range.end, groups: EVERYTHING }]);
        self.drop_range(range);
    }

    fn is_long(&self, range: &Range<usize>) -> bool {
        range.len() / FRAME > self.core.cached.len() + self.core.buffered.len()
    }

    fn holds_any(&mut self, range: Range<usize>) -> bool {
        if self.is_long(&range) {
            return true;
        }
        let memory = &mut self.core.memory;
        frames(range)
            .any(|(frame, granules)| (*memory.valid(frame) | *memory.writable(frame)) & granules != 0)
    }

    /// Drops the copies of a range. Dirty data in it sets out for home first, so a later fetch finds it there.
    fn drop_range(&mut self, range: Range<usize>) {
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
