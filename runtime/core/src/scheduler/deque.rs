//! The deque of Chase and Lev, with the orderings of Lê, Pop, Cohen and Zappa Nardelli, *Correct and
//! Efficient Work-Stealing for Weak Memory Models*. Unlike crossbeam's, it lets the collector read it.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::fence;

use crate::object::Object;
use crate::primitives::{AtomicIsize, AtomicPtr, AtomicUsize};
use crate::spin::Padded;

/// Only its owner may push and pop.
#[derive(Default)]
pub struct Deque {
    top: Padded<AtomicIsize>,
    bottom: AtomicIsize,
    /// Outgrown rings are never freed, since a thief may be reading one. Together they are smaller than this.
    ring: AtomicPtr<Ring>,
}

/// Its length is a power of two.
struct Ring(Box<[AtomicUsize]>);

impl Ring {
    #[inline]
    fn slot(&self, index: isize) -> &AtomicUsize {
        &self.0[index as usize & (self.0.len() - 1)]
    }
}

impl Deque {
    #[inline]
    fn ring(&self) -> Option<&Ring> {
        // SAFETY: rings are never freed.
        unsafe { self.ring.load(Acquire).as_ref() }
    }

    #[inline]
    fn record(&self, index: isize) -> Option<Object> {
        // SAFETY: slots hold records, and callers use one only if it was still in the deque.
        unsafe { Object::at(self.ring()?.slot(index).load(Relaxed)) }
    }

    /// Thieves may have made it fewer by now.
    pub fn len(&self) -> usize {
        (self.bottom.load(Relaxed) - self.top.load(Relaxed)).max(0) as usize
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.bottom.load(SeqCst) <= self.top.load(SeqCst)
    }

    #[inline]
    pub fn push(&self, record: Object) {
        let (top, bottom) = (self.top.load(Acquire), self.bottom.load(Relaxed));
        let ring = match self.ring() {
            Some(ring) if bottom - top < ring.0.len() as isize => ring,
            _ => self.grow(top, bottom),
        };
        ring.slot(bottom).store(record.address(), Relaxed);
        self.bottom.store(bottom + 1, Release);
    }

    #[cold]
    fn grow(&self, top: isize, bottom: isize) -> &Ring {
        let length = self.ring().map_or(256, |ring| 2 * ring.0.len());
        let larger = Box::leak(Box::new(Ring((0..length).map(|_| AtomicUsize::new(0)).collect())));
        for index in top..bottom {
            larger.slot(index).store(self.record(index).map_or(0, Object::address), Relaxed);
        }
        self.ring.store(larger, Release);
        larger
    }

    #[inline]
    pub fn pop(&self) -> Option<Object> {
        let bottom = self.bottom.load(Relaxed) - 1;
        if bottom < self.top.load(Relaxed) {
            return None;
        }
        self.bottom.store(bottom, Release);
        fence(SeqCst);
        let top = self.top.load(Relaxed);
        if top < bottom {
            return self.record(bottom);
        }
        let won = top == bottom && self.top.compare_exchange(top, top + 1, SeqCst, Relaxed).is_ok();
        self.bottom.store(bottom + 1, Release);
        if won { self.record(bottom) } else { None }
    }

    /// The oldest record.
    pub fn steal(&self) -> Option<Object> {
        loop {
            let top = self.top.load(SeqCst);
            if self.bottom.load(Relaxed) <= top {
                return None;
            }
            fence(SeqCst);
            if self.bottom.load(Acquire) <= top {
                return None;
            }
            let record = self.record(top);
            if self.top.compare_exchange(top, top + 1, SeqCst, Relaxed).is_ok() {
                return record;
            }
        }
    }

    /// For use while no thread changes the deque.
    pub fn for_each(&self, visit: impl FnMut(Object)) {
        (self.top.load(Acquire)..self.bottom.load(Acquire))
            .filter_map(|index| self.record(index))
            .for_each(visit);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;

    #[test]
    fn every_record_is_taken_exactly_once() {
        const RECORDS: usize = 100_000;
        let (deque, done) = (Deque::default(), AtomicBool::new(false));
        let mut taken = Vec::new();
        std::thread::scope(|scope| {
            let thief = || {
                let mut stolen = Vec::new();
                while !done.load(Acquire) {
                    match deque.steal() {
                        Some(record) => stolen.push(record.address()),
                        None => std::thread::yield_now(),
                    }
                }
                stolen
            };
            let thieves = [scope.spawn(thief), scope.spawn(thief)];
            let mut random = fastrand::Rng::with_seed(1);
            for address in 1..=RECORDS {
                // SAFETY: the deque never looks inside a record.
                deque.push(unsafe { Object::at(address) }.unwrap());
                if random.u8(..3) == 0 {
                    taken.extend(deque.pop().map(Object::address));
                }
            }
            taken.extend(std::iter::from_fn(|| deque.pop()).map(Object::address));
            done.store(true, Release);
            taken.extend(thieves.into_iter().flat_map(|thief| thief.join().unwrap()));
        });
        taken.sort_unstable();
        assert!(taken.into_iter().eq(1..=RECORDS));
    }
}
