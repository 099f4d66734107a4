//! What `XTEN_STATS` reports of the caches.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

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
    NoticesSent,
    NoticesReceived,
    Strips,
    BarrierStallCycles,
}

pub const NAMES: [&str; 12] = [
    "fetches",
    "writebacks",
    "invalidations",
    "bytes_fetched",
    "bytes_written_back",
    "evictions",
    "release_barriers",
    "acquire_barriers",
    "notices_sent",
    "notices_received",
    "strips",
    "barrier_stall_cycles",
];

/// One core's. The thread that ends the program reads them while others may still run.
#[derive(Default)]
#[repr(align(128))]
pub struct Counts([AtomicU64; NAMES.len()]);

impl Counts {
    #[inline]
    pub fn add(&self, count: Count, more: usize) {
        // Only this core writes it, so there is no need for a locked addition.
        let count = &self.0[count as usize];
        count.store(count.load(Relaxed) + more as u64, Relaxed);
    }

    pub fn get(&self, index: usize) -> u64 {
        self.0[index].load(Relaxed)
    }
}
