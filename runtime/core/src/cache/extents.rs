//! The part of the write buffer that holds what strips and copies of rails have written.
//!
//! Those write evenly spaced runs, so a few numbers describe a transfer that dirty bits would spell out byte by
//! byte. An extent's granules are valid. Before any stops being so, the extents are *spilled* into dirty bits.

use std::ops::Range;

use xten_abi::cache::Scope;

use super::core::{Core, Session};
use super::memory::{LINE, covering};
use crate::machine::Transfer;

/// More would take long to search.
const MOST_EXTENTS: usize = 12;

/// Runs of one rail that have been written. The transfer has no local address yet.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub rail: usize,
    pub runs: Transfer,
    pub group: Scope,
}

impl Extent {
    /// What it takes of the write buffer: its runs, and the short gaps between them.
    #[inline]
    pub fn size(&self) -> usize {
        let Transfer { bytes, stride, count, .. } = self.runs;
        bytes + (count - 1) * stride.min(bytes + LINE)
    }
}

/// The runs of both, if one transfer can describe exactly those.
#[inline(always)]
fn union(old: Transfer, new: Transfer) -> Option<Transfer> {
    let is_inside = old.home <= new.home && new.end() <= old.end();
    if old.count == 1 && is_inside {
        return Some(old);
    }
    if old.count == 1 && new.count == 1 && new.home <= old.end() && old.home <= new.end() {
        let start = old.home.min(new.home);
        return Some(Transfer::contiguous(start, 0, old.end().max(new.end()) - start));
    }
    // Two streams that take turns, as the halves of a butterfly do.
    let (low, high) = if old.home < new.home { (old, new) } else { (new, old) };
    if low.count > 1 && (high.count, high.stride, high.home) == (low.count, low.stride, low.home + low.bytes)
    {
        let both = Transfer { bytes: low.bytes + high.bytes, ..low };
        return Some(if both.bytes < both.stride {
            both
        } else {
            Transfer::contiguous(low.home, 0, both.end() - low.home)
        });
    }
    let stride = if old.count == 1 { new.home.checked_sub(old.home)? } else { old.stride };
    if new.count > 1 && new.stride != stride {
        return None;
    }
    if is_inside {
        return ((new.home - old.home) % stride + new.bytes <= old.bytes).then_some(old);
    }
    let continues = new.bytes == old.bytes && stride > old.bytes && new.home == old.home + old.count * stride;
    continues.then_some(Transfer { stride, count: old.count + new.count, ..old })
}

#[derive(Default)]
pub struct Extents {
    all: Vec<Extent>,
    /// The sum of their sizes.
    pub bytes: usize,
    /// No frame of theirs was last pinned by an earlier strip than this.
    since: u16,
}

impl Extents {
    /// Whether a frame may have a part of one, given the last strip that pinned it and the latest of all.
    #[inline(always)]
    pub fn may_use(&self, pinned_by: u16, latest: u16) -> bool {
        !self.all.is_empty() && (self.since..=latest).contains(&pinned_by)
    }

    #[inline]
    pub fn contain(&self, new: &Extent) -> bool {
        self.all.iter().any(|old| old.rail == new.rail && union(old.runs, new.runs) == Some(old.runs))
    }

    /// It frees nothing, so the collector may call it.
    pub fn retain(&mut self, keeps: impl FnMut(&Extent) -> bool) {
        self.all.retain(keeps);
        self.bytes = self.all.iter().map(Extent::size).sum();
    }
}

impl Core {
    /// The latest strip has pinned its frames.
    #[inline]
    pub fn add_extent(&mut self, new: Extent) {
        self.stage.blocks.discard(&(new.runs.home..new.runs.end()));
        let extents = &mut self.extents;
        for old in extents.all.iter_mut().rev().filter(|old| old.rail == new.rail) {
            if let Some(runs) = union(old.runs, new.runs) {
                extents.bytes -= old.size();
                (old.runs, old.group) = (runs, old.group | new.group);
                extents.bytes += old.size();
                return;
            }
        }
        if extents.all.len() == MOST_EXTENTS {
            self.spill_extents();
        }
        if self.extents.all.is_empty() {
            self.extents.since = self.strip.number;
        }
        self.extents.bytes += new.size();
        self.extents.all.push(new);
    }

    /// The range is of whole granules.
    #[inline]
    pub fn spill_extents_in(&mut self, range: &Range<usize>) {
        if self
            .extents
            .all
            .iter()
            .any(|extent| extent.runs.home < range.end && range.start < extent.runs.end())
        {
            self.spill_extents();
        }
    }

    #[cold]
    pub fn spill_extents(&mut self) {
        self.extents.bytes = 0;
        while let Some(extent) = self.extents.all.pop() {
            let Transfer { home, bytes, stride, count, .. } = extent.runs;
            if count > 1 && stride <= LINE && stride.is_power_of_two() && stride - bytes < 16 {
                let all = home..extent.runs.end();
                let pattern =
                    (0..LINE).step_by(stride).fold(0u64, |bits, at| bits | ((1 << bytes) - 1) << at);
                self.buffer(covering(all.clone()), extent.group);
                self.memory.set_dirty_pattern(all, pattern.rotate_left((home % LINE) as u32));
                continue;
            }
            // The granules between the runs may not be valid.
            for start in (0..count).map(|run| home + run * stride) {
                self.buffer(covering(start..start + bytes), extent.group);
                self.memory.set_dirty(start..start + bytes);
            }
        }
    }
}

impl Session<'_> {
    /// Tells the next release, and the verifier, that runs are setting out for home.
    #[inline(always)]
    pub fn note_runs(&mut self, runs: Transfer, group: Scope) {
        let (Transfer { home, bytes, stride, count, .. }, notices) = (runs, &mut self.core.notices);
        if stride <= bytes + LINE {
            notices.note_range(covering(home..runs.end()), group);
        } else {
            let starts = (0..count).map(|run| home + run * stride);
            starts.for_each(|start| notices.note_range(covering(start..start + bytes), group));
        }
        if let Some(verifier) = &mut self.verifier {
            verifier.write_back_runs(self.core.machine.core(), runs);
        }
    }

    pub fn send_extents(&mut self, scope: Scope) {
        if self.core.extents.all.is_empty() {
            return;
        }
        let mut extents = std::mem::take(&mut self.core.extents);
        extents.retain(|extent| {
            if extent.group & scope == 0 {
                return true;
            }
            self.note_runs(extent.runs, extent.group);
            self.put(extent.runs);
            false
        });
        self.core.extents = extents;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn bytes_of(runs: Transfer) -> BTreeSet<usize> {
        (0..runs.count).map(|run| runs.home + run * runs.stride).flat_map(|at| at..at + runs.bytes).collect()
    }

    #[test]
    fn a_union_has_exactly_the_bytes_of_its_parts() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut runs = || {
            let (home, bytes, count) = (random.usize(..16), random.usize(1..6), random.usize(1..4));
            let stride = if count == 1 { 0 } else { bytes + random.usize(1..4) };
            Transfer { home, local: 0, bytes, stride, count }
        };
        let mut unions = 0;
        for _ in 0..20_000 {
            let (old, new) = (runs(), runs());
            if let Some(both) = union(old, new) {
                assert_eq!(bytes_of(both), &bytes_of(old) | &bytes_of(new), "{old:?} {new:?}");
                unions += 1;
            }
        }
        assert!(unions > 1000);
    }
}
