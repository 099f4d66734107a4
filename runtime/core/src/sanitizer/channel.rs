//! What a synchronizer carries from releases to acquires.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicU64};

use super::knowledge::Knowledge;
use super::strand::{RECORDS, Strand};
use crate::spin::{SpinGuard, SpinLock};

/// One word, which is zero until it is used.
#[repr(transparent)]
#[derive(Default)]
pub struct Channel(AtomicPtr<SpinLock<Messages>>);

#[derive(Default)]
pub struct Messages {
    /// 0 until `explore` asks.
    id: u64,
    knowledge: Knowledge,
    /// A crowd that starts with the same knowledge, as on a clock, pays for one join each way.
    last_sent: Knowledge,
    last_received: [Knowledge; 3],
    /// Something that `knowledge` is known to include.
    included: Knowledge,
    /// Of a `finish`: the newest strand that has ended.
    ended: u32,
}

impl Messages {
    fn absorb(&mut self, strand: &Strand) {
        if !self.last_sent.is_same(&strand.knowledge) {
            self.knowledge.join_news(&strand.knowledge, &self.last_sent);
            self.last_sent = strand.knowledge.clone();
        }
    }

    pub fn release(&mut self, strand: &mut Strand) {
        self.absorb(strand);
        // Under a guard it may be handing on an object that an earlier holder made.
        if !strand.lent.is_empty() {
            self.knowledge.join(&strand.lent);
        }
        strand.publish(&mut self.knowledge);
        strand.time += 1;
    }

    pub fn lend(&self, strand: &mut Strand) {
        strand.lent.join(&self.knowledge);
    }

    /// Tells whether the strand may have learnt something.
    pub fn acquire(&mut self, strand: &mut Strand) -> bool {
        if self.included.is_same(&strand.knowledge) {
            return !std::mem::replace(&mut strand.knowledge, self.knowledge.clone())
                .is_same(&self.knowledge);
        }
        let [before, offered, after] = &mut self.last_received;
        if !(before.is_same(&strand.knowledge) && offered.is_same(&self.knowledge)) {
            (*before, *offered, *after) =
                (strand.knowledge.clone(), self.knowledge.clone(), strand.knowledge.clone());
            after.join(offered);
            if after.is_same(offered) {
                self.included = before.clone();
            }
        }
        strand.knowledge = after.clone();
        !before.is_same(after)
    }
}

impl Channel {
    #[inline]
    pub fn is_open(&self) -> bool {
        !self.0.load(Relaxed).is_null()
    }

    /// Tells whether it was not open.
    pub fn open(&self) -> bool {
        if !self.0.load(Acquire).is_null() {
            return false;
        }
        let fresh = Box::into_raw(Box::default());
        let lost = self.0.compare_exchange(std::ptr::null_mut(), fresh, AcqRel, Acquire).is_err();
        if lost {
            // SAFETY: nothing else has seen it.
            drop(unsafe { Box::from_raw(fresh) });
        }
        !lost
    }

    pub fn lock(&self) -> SpinGuard<'_, Messages> {
        self.open();
        // SAFETY: it is freed only by its last user.
        unsafe { &*self.0.load(Acquire) }.lock()
    }

    /// Gives a function, so that only `explore` pays. No two channels have the same number.
    pub fn id(&self) -> impl FnOnce() -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        || {
            let mut messages = self.lock();
            if messages.id == 0 {
                messages.id = NEXT.fetch_add(1, Relaxed);
            }
            messages.id
        }
    }

    pub fn add_ended(&self, strand: &Strand) {
        let mut messages = self.lock();
        messages.absorb(strand);
        RECORDS.get(strand.id).next_ended.store(std::mem::replace(&mut messages.ended, strand.id), Relaxed);
    }

    /// Orders the strands that have ended before the owner of their `finish`.
    pub fn close(&self, owner: &mut Strand) {
        let Some(messages) = self.take() else { return };
        let messages = messages.lock();
        owner.knowledge.join(&messages.knowledge);
        let mut ended = messages.ended;
        while ended != 0 {
            let record = RECORDS.get(ended);
            record.set_joined(owner.id, owner.time);
            ended = record.next_ended.load(Relaxed);
        }
    }

    fn take(&self) -> Option<Box<SpinLock<Messages>>> {
        let messages = self.0.swap(std::ptr::null_mut(), Acquire);
        // SAFETY: it came from a box, and the caller is the channel's last user.
        (!messages.is_null()).then(|| unsafe { Box::from_raw(messages) })
    }
}

impl Drop for Channel {
    #[inline]
    fn drop(&mut self) {
        if self.is_open() {
            self.take();
        }
    }
}
