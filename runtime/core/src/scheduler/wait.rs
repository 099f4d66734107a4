//! How activities wait for each other.

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::threads::{self, Patience};
use super::{Engine, Fiber, has_work};
use crate::cluster;
use crate::explore;
use crate::finish::Finish;
use crate::heap::stop;
use crate::primitives::{AtomicBool, AtomicUsize};
use crate::spin::Backoff;
use crate::sync::RawLock;

/// What a parked activity waits for, for the report of a deadlock.
#[derive(Clone, Copy)]
pub enum Wait {
    Finish(*const Finish),
    Clock(u64),
    Lock(*const RawLock),
    /// To enter `atomic` or `when`.
    Section(*const RawLock),
    Condition,
    Monitor,
    Latch,
    Static {
        index: usize,
        initialiser: *const RawLock,
    },
    Time,
    Outside,
    /// For an answer from another rank.
    Place(usize),
    Team,
}

impl Fiber {
    /// Spins for a short time, if the worker has nothing better to do. Tells whether the wait is over.
    #[inline]
    pub fn spin_until(&self, done: impl Fn() -> bool) -> bool {
        if self.engine != Engine::Threads {
            return done();
        }
        let mut patience = Patience::default();
        let mut turns = 0u32;
        while !done() {
            // Looking for work reads lines that other threads write, so it is not done at every turn.
            let pointless = turns.is_multiple_of(16) && (has_work(self) || !threads::others_are_busy());
            if pointless || !patience.pause() {
                return false;
            }
            stop::poll(self.worker());
            cluster::poll();
            turns += 1;
        }
        true
    }

    /// Whoever makes `done` true must then wake the fiber.
    pub fn park_until(&self, wait: Wait, done: impl Fn() -> bool) {
        self.waiting_for.set(Some(wait));
        while !done() {
            explore::did(self, "waits");
            self.park();
        }
        self.waiting_for.set(None);
    }
}

/// An entry of a [`WaitList`], on the stack of the fiber that waits.
pub struct Waiter {
    fiber: &'static Fiber,
    next: Cell<*const Waiter>,
    woken: AtomicBool,
}

impl Waiter {
    pub fn new(fiber: &Fiber) -> Self {
        Self { fiber: fiber.forever(), next: Cell::new(ptr::null()), woken: AtomicBool::new(false) }
    }

    pub fn is_woken(&self) -> bool {
        self.woken.load(Acquire)
    }

    /// Returns once the entry has left its list.
    pub fn wait(&self, wait: Wait) {
        if !self.fiber.spin_until(|| self.is_woken()) {
            self.fiber.park_until(wait, || self.is_woken());
        }
    }
}

/// A queue of waiters in one word, which is valid when zero, so that it can live in an object. The word
/// points to the newest waiter of a ring, and its lowest bit is a lock.
#[derive(Default)]
pub struct WaitList(AtomicUsize);

pub struct LockedList<'a> {
    list: &'a WaitList,
    newest: *const Waiter,
}

/// Waiters that have been taken off a list, to be woken once it is unlocked.
#[must_use]
pub struct Taken {
    oldest: *const Waiter,
}

impl WaitList {
    pub fn lock(&self) -> LockedList<'_> {
        let mut backoff = Backoff::default();
        loop {
            let word = self.0.load(Relaxed) & !1;
            if self.0.compare_exchange_weak(word, word | 1, Acquire, Relaxed).is_ok() {
                return LockedList { list: self, newest: word as *const Waiter };
            }
            backoff.pause();
        }
    }

    /// For a list whose waiters join it under a lock that the caller holds.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.load(Relaxed) == 0
    }

    pub fn wake_all(&self) {
        let waiters = self.lock().take_all();
        waiters.wake();
    }
}

impl LockedList<'_> {
    fn newest(&self) -> Option<&Waiter> {
        // SAFETY: a waiter stays where it is while it is on a list.
        unsafe { self.newest.as_ref() }
    }

    pub fn is_empty(&self) -> bool {
        self.newest.is_null()
    }

    /// # Safety
    /// The waiter must not move or go away until it is woken or removed.
    pub unsafe fn push(&mut self, waiter: &Waiter) {
        waiter.next.set(self.newest().map_or(waiter, |newest| newest.next.replace(waiter)));
        self.newest = waiter;
    }

    pub fn take_oldest(&mut self) -> Taken {
        let Some(newest) = self.newest() else { return Taken { oldest: ptr::null() } };
        let oldest = newest.next.get();
        // SAFETY: it is on the list.
        newest.next.set(unsafe { &*oldest }.next.replace(ptr::null()));
        if oldest == self.newest {
            // SAFETY: as above.
            unsafe { &*oldest }.next.set(ptr::null());
            self.newest = ptr::null();
        }
        Taken { oldest }
    }

    pub fn take_all(&mut self) -> Taken {
        let oldest = self.newest().map_or(ptr::null(), |newest| newest.next.replace(ptr::null()));
        self.newest = ptr::null();
        Taken { oldest }
    }

    /// False if the waiter has already been taken off.
    pub fn remove(&mut self, waiter: &Waiter) -> bool {
        let (mut next, mut found) = (self.take_all().oldest, false);
        // SAFETY: these waiters were on the list, and go back on it.
        while let Some(other) = unsafe { next.as_ref() } {
            next = other.next.get();
            if ptr::eq(other, waiter) {
                found = true;
            } else {
                // SAFETY: as above.
                unsafe { self.push(other) };
            }
        }
        found
    }
}

impl Drop for LockedList<'_> {
    fn drop(&mut self) {
        self.list.0.store(self.newest as usize, Release);
    }
}

impl Taken {
    pub fn wake(self) {
        let mut next = self.oldest;
        // SAFETY: a waiter stays until it sees `woken`, which is the last that is touched of it.
        while let Some(waiter) = unsafe { next.as_ref() } {
            let fiber = waiter.fiber;
            next = waiter.next.get();
            waiter.woken.store(true, Release);
            fiber.wake();
        }
    }
}
