//! Each thread of an ordinary processor is a core, and does its own transfers.

use super::dma::Engine;
use super::multicast::Mailbox;
use super::{Cycles, Machine, Notice, Overflow, Transfer};

pub struct Threads {
    engine: Engine,
    mailbox: Mailbox,
}

impl Threads {
    pub fn new(core: usize) -> Self {
        Self { engine: Engine::default(), mailbox: Mailbox::new(core) }
    }
}

impl Machine for Threads {
    fn core(&self) -> usize {
        self.mailbox.core
    }

    unsafe fn get(&mut self, _: &mut Cycles, transfer: Transfer) {
        // SAFETY: the caller's promise.
        unsafe { self.engine.get(transfer) }
    }

    unsafe fn get_word(&mut self, _: &mut Cycles, home: usize) -> u64 {
        self.engine.land_before(home, 8);
        // SAFETY: the caller's promise.
        unsafe { (home as *const u64).read_volatile() }
    }

    unsafe fn put(&mut self, _: &mut Cycles, transfer: Transfer) {
        // SAFETY: the caller's promise.
        unsafe { self.engine.put(transfer) }
    }

    fn complete_gets(&mut self, _: &mut Cycles) {}

    fn complete(&mut self, _: &mut Cycles) {
        self.engine.land();
    }

    fn broadcast(&mut self, _: &mut Cycles, notices: &[Notice]) {
        self.mailbox.broadcast(notices);
    }

    fn receive(&mut self, _: &mut Cycles, into: &mut Vec<Notice>) -> Result<(), Overflow> {
        self.mailbox.receive(into)
    }
}
