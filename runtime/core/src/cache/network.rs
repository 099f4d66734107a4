//! What moving data costs on the simulated machine, and how much has moved.
//!
//! Each core has one DMA engine, which does its transfers in order while the core computes.

use std::sync::Mutex;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64};

/// The cycles in which a core asks for a transfer.
const ISSUE_CYCLES: u64 = 8;
/// The cycles before a transfer's first byte moves.
const START_CYCLES: u64 = 100;
const BYTES_PER_CYCLE: u64 = 4;

#[derive(Clone, Copy)]
pub enum Count {
    Fetches,
    Writebacks,
    Invalidations,
    BytesFetched,
    BytesWrittenBack,
    Evictions,
    ReleaseBarriers,
    AcquireBarriers,
    BarrierStallCycles,
}

const NAMES: [&str; 9] = [
    "fetches",
    "writebacks",
    "invalidations",
    "bytes_fetched",
    "bytes_written_back",
    "evictions",
    "release_barriers",
    "acquire_barriers",
    "barrier_stall_cycles",
];

/// The part of a core that other threads use.
#[derive(Default)]
#[repr(align(128))]
pub struct Shared {
    counts: [AtomicU64; NAMES.len()],
    pub stale_statics: AtomicBool,
}

static CORES: Mutex<Vec<&'static Shared>> = Mutex::new(Vec::new());

fn cores() -> std::sync::MutexGuard<'static, Vec<&'static Shared>> {
    CORES.lock().expect("a panic ends the program")
}

pub fn announce_static() {
    cores().iter().for_each(|core| core.stale_statics.store(true, SeqCst));
}

pub fn totals(simulated: bool) -> Vec<(&'static str, u64)> {
    let total = |count: usize| cores().iter().map(|core| core.counts[count].load(Relaxed)).sum::<u64>();
    let moved = total(Count::BytesFetched as usize) + total(Count::BytesWrittenBack as usize);
    let counts = NAMES.into_iter().enumerate().map(|(count, name)| (name, total(count)));
    // Real threads keep no true time.
    counts
        .filter(|(name, _)| simulated || !name.ends_with("_cycles"))
        .chain([("bytes_moved", moved)])
        .collect()
}

pub struct Port {
    pub shared: &'static Shared,
    /// When the engine will have done all that it was asked.
    idle_at: u64,
}

impl Port {
    pub fn new() -> Self {
        let shared = Box::leak(Box::default());
        cores().push(shared);
        Self { shared, idle_at: 0 }
    }

    pub fn count(&self, count: Count, more: u64) {
        // Only this core writes it, so there is no need for a locked addition.
        let count = &self.shared.counts[count as usize];
        count.store(count.load(Relaxed) + more, Relaxed);
    }

    fn issue(&mut self, now: &mut u64, transfers: u64, bytes: u64) {
        let start = self.idle_at.max(*now + ISSUE_CYCLES);
        *now += transfers * ISSUE_CYCLES;
        self.idle_at = start + transfers * START_CYCLES + bytes.div_ceil(BYTES_PER_CYCLE);
    }

    /// The core does not wait for these.
    pub fn send(&mut self, now: &mut u64, transfers: u64, bytes: u64) {
        if transfers > 0 {
            self.issue(now, transfers, bytes);
            self.count(Count::Writebacks, transfers);
            self.count(Count::BytesWrittenBack, bytes);
        }
    }

    pub fn fetch(&mut self, now: &mut u64, bytes: u64) {
        self.issue(now, 1, bytes);
        *now = self.idle_at;
        self.count(Count::Fetches, 1);
        self.count(Count::BytesFetched, bytes);
    }

    /// Waits until everything sent has arrived.
    pub fn drain(&mut self, now: &mut u64) {
        self.count(Count::BarrierStallCycles, self.idle_at.saturating_sub(*now));
        *now = self.idle_at.max(*now);
    }
}
