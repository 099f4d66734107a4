//! Synchronization managers, after §3.2 to §3.4 of *DiSquawk*: servers that keep the state of locks, waits,
//! latches, atomic variables and clocks for a machine that has no atomic instructions across its cores.
//!
//! Each synchronizer belongs to one manager, which takes the [`Request`]s in its mailbox one at a time. The
//! state stays in the synchronizer's own words, so that it dies with its object, but only the manager uses
//! those words.

pub mod clocks;

use std::sync::atomic::Ordering::Relaxed;

use super::{RawLock, Synchronizer, atomic};
use crate::heap;
use crate::machine;
use crate::scheduler::{Fiber, WaitList, Waiter};

/// Whoever sends a request with a [`Waiter`] keeps that until it is woken, or until the answer says that it
/// was not needed.
pub enum Request {
    /// Answers whether the lock is the sender's now. If not, the waiter is woken once it is.
    Lock(*const RawLock, Option<*const Waiter>),
    /// Passes the lock to its oldest waiter, and in the same step does something to a list that goes with it.
    Unlock(*const RawLock, Option<(*const WaitList, ListAction)>),
    Notify(*const Synchronizer),
    /// Answers whether the latch was closed.
    Open(*const Synchronizer),
    /// Answers whether the latch is open. If not, the waiter is woken once it is.
    Await(*const Synchronizer, Option<*const Waiter>),
    /// Answers whether the waiter was still waiting.
    GiveUp(*const Synchronizer, *const Waiter),
    /// Answers with the old value; or, to a comparison, whether it held.
    Variable {
        address: usize,
        bytes: usize,
        operation: atomic::Operation,
    },
    Clock(clocks::Request),
}

// SAFETY: what a request points to is its manager's alone, or a waiter that is made to be woken from any thread.
unsafe impl Send for Request {}

#[derive(Clone, Copy)]
pub enum ListAction {
    Join(*const Waiter),
    WakeAll,
}

impl Request {
    /// An address inside the synchronizer, which keeps that alive while the request is on its way.
    pub fn subject(&self) -> usize {
        match *self {
            Self::Lock(lock, _) | Self::Unlock(lock, _) => lock as usize,
            // SAFETY: the sender holds the object, or else this request does.
            Self::Notify(monitor) => unsafe { &*monitor }.lock_address(),
            Self::Open(latch) | Self::Await(latch, _) | Self::GiveUp(latch, _) => latch as usize,
            Self::Variable { address, .. } => address,
            Self::Clock(_) => 0,
        }
    }

    /// The same in every run. The runtime's own locks are outside the heap, and go by their place.
    fn manager(&self, place: usize) -> usize {
        let key = heap::offset_of(self.subject()).unwrap_or(place);
        (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % machine::managers()
    }
}

/// Waits for the answer.
pub fn ask(fiber: &Fiber, request: Request) -> u64 {
    machine::ask(fiber, request.manager(fiber.here()), request)
}

/// For a request that needs no answer. A later one to the same synchronizer cannot overtake it.
pub fn tell(fiber: &Fiber, request: Request) {
    machine::send(fiber, request.manager(fiber.here()), request);
}

/// A manager's work on one request. The machine calls it for one request of each manager at a time.
pub fn serve(request: Request) -> u64 {
    // SAFETY: the subject lives as long as the request, and the sender keeps its waiter as `Request` says.
    unsafe {
        match request {
            Request::Lock(lock, waiter) => {
                let is_granted = (*lock).mark_held();
                if let (false, Some(waiter)) = (is_granted, waiter) {
                    (*lock).waiters().lock().push(&*waiter);
                }
                is_granted.into()
            }
            Request::Unlock(lock, list) => {
                match list {
                    Some((list, ListAction::Join(waiter))) => (*list).lock().push(&*waiter),
                    Some((list, ListAction::WakeAll)) => (*list).wake_all(),
                    None => {}
                }
                let mut waiters = (*lock).waiters().lock();
                if waiters.is_empty() {
                    (*lock).mark_free();
                }
                let oldest = waiters.take_oldest();
                drop(waiters);
                oldest.wake();
                0
            }
            Request::Notify(monitor) => {
                (*monitor).monitor_waiters.wake_all();
                0
            }
            Request::Open(latch) => {
                let was_open = (*latch).open.swap(true, Relaxed);
                (*latch).latch_waiters.wake_all();
                (!was_open).into()
            }
            Request::Await(latch, waiter) => {
                let is_open = (*latch).open.load(Relaxed);
                if let (false, Some(waiter)) = (is_open, waiter) {
                    (*latch).latch_waiters.lock().push(&*waiter);
                }
                is_open.into()
            }
            Request::GiveUp(latch, waiter) => (*latch).latch_waiters.lock().remove(&*waiter).into(),
            Request::Variable { address, bytes, operation } => operation.apply(address, bytes),
            Request::Clock(request) => clocks::serve(request),
        }
    }
}
