//! The cores' mailboxes for notices. Every notice goes to all of them, so they share one ring.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use super::{Notice, Overflow};
use crate::spin::{Padded, SpinLock};

/// The notices that a mailbox holds.
const CAPACITY: usize = 8192;

/// Each with its sender.
static RING: SpinLock<Vec<(usize, Notice)>> = SpinLock::new(Vec::new());
static SENT: Padded<AtomicUsize> = Padded(AtomicUsize::new(0));

pub struct Mailbox {
    pub core: usize,
    received: usize,
}

impl Mailbox {
    pub fn new(core: usize) -> Self {
        Self { core, received: SENT.load(SeqCst) }
    }

    pub fn broadcast(&mut self, notices: &[Notice]) {
        let mut ring = RING.lock();
        let sent = SENT.load(SeqCst);
        for (number, &notice) in (sent..).zip(notices) {
            match ring.get_mut(number % CAPACITY) {
                Some(slot) => *slot = (self.core, notice),
                None => ring.push((self.core, notice)),
            }
        }
        SENT.store(sent + notices.len(), SeqCst);
        if self.received == sent {
            self.received += notices.len();
        }
    }

    pub fn receive(&mut self, into: &mut Vec<Notice>) -> Result<(), Overflow> {
        if SENT.load(SeqCst) == self.received {
            return Ok(());
        }
        let ring = RING.lock();
        let waiting = self.received..SENT.load(SeqCst);
        self.received = waiting.end;
        if waiting.len() > CAPACITY {
            return Err(Overflow);
        }
        let all = waiting.map(|number| ring[number % CAPACITY]);
        into.extend(all.filter(|&(sender, _)| sender != self.core).map(|(_, notice)| notice));
        Ok(())
    }
}
