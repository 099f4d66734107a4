//! The managers' mailboxes on real threads.
//!
//! A manager has no thread of its own, which would have to spin or be woken for each request. A sender that
//! finds it idle lends it its thread until the mailbox is empty. That thread is in the runtime, so no
//! collection sees a request on its way.

use std::collections::VecDeque;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::spin::{Backoff, Padded, SpinLock};
use crate::sync::managers::{self, Request};

#[derive(Default)]
struct Answer {
    value: AtomicU64,
    has_arrived: AtomicBool,
}

#[derive(Default)]
struct Mailbox {
    /// Each with the address of its [`Answer`], or 0.
    requests: VecDeque<(Request, usize)>,
    is_served: bool,
}

fn post(manager: usize, request: Request, answer: usize) {
    static MAILBOXES: OnceLock<Vec<Padded<SpinLock<Mailbox>>>> = OnceLock::new();
    let shared =
        &MAILBOXES.get_or_init(|| (0..super::managers()).map(|_| Padded::default()).collect())[manager];
    let mut mailbox = shared.lock();
    mailbox.requests.push_back((request, answer));
    if std::mem::replace(&mut mailbox.is_served, true) {
        return;
    }
    while let Some((request, answer)) = mailbox.requests.pop_front() {
        drop(mailbox);
        let value = managers::serve(request);
        // SAFETY: the sender keeps its answer until that has arrived, which is the last that is touched of it.
        if let Some(answer) = unsafe { (answer as *const Answer).as_ref() } {
            answer.value.store(value, Relaxed);
            answer.has_arrived.store(true, Release);
        }
        mailbox = shared.lock();
    }
    mailbox.is_served = false;
}

pub fn send(manager: usize, request: Request) {
    post(manager, request, 0);
}

pub fn ask(manager: usize, request: Request) -> u64 {
    let (answer, mut backoff) = (Answer::default(), Backoff::default());
    post(manager, request, std::ptr::from_ref(&answer).addr());
    while !answer.has_arrived.load(Acquire) {
        backoff.pause();
    }
    answer.value.load(Relaxed)
}
