//! The simulated machine moves data as [`Threads`] does, and counts the time that it would take.
//!
//! Each core has one DMA engine, which does its transfers in order while the core computes. The order
//! of cores and messages in time is kept by [`crate::scheduler::simulated`].

use super::threads::Threads;
use super::{Cycles, Gather, Machine, Notice, Overflow, Transfer};

/// In cycles.
pub mod cost {
    /// For a core to ask for a transfer, or to send a message.
    pub const ISSUE: u64 = 8;
    /// Before a transfer's first byte moves.
    pub const START: u64 = 100;
    pub const BYTES_PER_CYCLE: u64 = 4;
    /// For a core to look a notice up in its tables: a load.
    pub const NOTICE: u64 = 4;
    /// For a core to add an element to the list of a gather: a load, a check, an addition and a store.
    pub const LIST_ENTRY: u64 = 10;
    /// For a short message to reach another core.
    pub const MESSAGE: u64 = 100;
    /// A manager's work on a request.
    pub const SERVICE: u64 = 400;
    /// For a core to spawn an activity, and again to start one.
    pub const TASK: u64 = 50;
}

pub struct Simulated {
    data: Threads,
    /// When the engine will have done all that it was asked, and the last transfer from home.
    idle_at: Cycles,
    fetched_at: Cycles,
}

impl Simulated {
    pub fn new(data: Threads) -> Self {
        Self { data, idle_at: 0, fetched_at: 0 }
    }

    fn issue(&mut self, now: &mut Cycles, runs: usize, bytes: u64) {
        *now += cost::ISSUE;
        self.idle_at =
            self.idle_at.max(*now) + cost::START + runs as u64 * bytes.div_ceil(cost::BYTES_PER_CYCLE);
    }
}

impl Machine for Simulated {
    fn core(&self) -> usize {
        self.data.core()
    }

    unsafe fn get(&mut self, now: &mut Cycles, transfer: Transfer) {
        self.issue(now, transfer.count, transfer.bytes as u64);
        self.fetched_at = self.idle_at;
        // SAFETY: the caller's promise.
        unsafe { self.data.get(now, transfer) }
    }

    unsafe fn gather(&mut self, now: &mut Cycles, gather: &Gather) {
        *now += gather.count as u64 * cost::LIST_ENTRY;
        self.issue(now, gather.count, gather.bytes as u64);
        self.fetched_at = self.idle_at;
        // SAFETY: the caller's promise.
        unsafe { self.data.gather(now, gather) }
    }

    unsafe fn put(&mut self, now: &mut Cycles, transfer: Transfer) {
        self.issue(now, transfer.count, transfer.bytes as u64);
        // SAFETY: the caller's promise.
        unsafe { self.data.put(now, transfer) }
    }

    unsafe fn put_word(&mut self, now: &mut Cycles, home: usize, bits: u64, bytes: usize) {
        self.issue(now, 1, bytes as u64);
        // SAFETY: the caller's promise.
        unsafe { self.data.put_word(now, home, bits, bytes) }
    }

    fn complete_gets(&mut self, now: &mut Cycles) {
        *now = self.fetched_at.max(*now);
    }

    fn complete(&mut self, now: &mut Cycles) {
        *now = self.idle_at.max(*now);
        self.data.complete(now);
    }

    /// It travels with the fetch or the allocation that needs it.
    fn subscribe(&mut self, region: usize) {
        self.data.subscribe(region);
    }

    fn unsubscribe(&mut self, now: &mut Cycles, region: usize) {
        *now += cost::ISSUE;
        self.data.unsubscribe(now, region);
    }

    /// The homes pass them on, so the sender pays for one transfer.
    fn publish(&mut self, now: &mut Cycles, notices: &[Notice]) {
        self.issue(now, notices.len(), Notice::BYTES);
        *now = self.idle_at;
        self.data.publish(now, notices);
    }

    /// Each receiver pays for the bytes again, and for looking at each notice.
    fn receive(&mut self, now: &mut Cycles, into: &mut Vec<Notice>) -> Result<(), Overflow> {
        let before = into.len();
        self.data.receive(now, into)?;
        *now += (into.len() - before) as u64 * (Notice::BYTES / cost::BYTES_PER_CYCLE + cost::NOTICE);
        Ok(())
    }
}
