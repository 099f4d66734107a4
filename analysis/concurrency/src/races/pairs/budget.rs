//! Shares the steps of the search among the `async`s, so that a costly one starves no other.
//!
//! Each has a few steps of its own, and draws on the common ones while those last.

use rustc_hash::FxHashMap;
use xten_ir::SiteId;

const COMMON_STEPS: u64 = 7_000_000;
const OWN_STEPS: u64 = 30_000;

/// A trace with a gap for its length has taken long already, and can give no proof.
const COMMON_STEPS_AFTER_CUTS: u64 = 3_000_000;

pub struct Budget {
    own: FxHashMap<SiteId, u64>,
    common: u64,
}

impl Budget {
    pub fn new(is_trace_cut: bool) -> Self {
        Self {
            own: FxHashMap::default(),
            common: if is_trace_cut { COMMON_STEPS_AFTER_CUTS } else { COMMON_STEPS },
        }
    }

    pub fn left(&self, spawn: SiteId) -> u64 {
        self.own.get(&spawn).copied().unwrap_or(OWN_STEPS) + self.common
    }

    pub fn spend(&mut self, spawn: SiteId, steps: u64) {
        let own = self.own.entry(spawn).or_insert(OWN_STEPS);
        self.common = self.common.saturating_sub(steps.saturating_sub(*own));
        *own = own.saturating_sub(steps);
    }
}
