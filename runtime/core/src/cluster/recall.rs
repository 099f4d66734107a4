//! Asks other ranks to collect their garbage.
//!
//! A dead stand-in is tiny and can keep a large object alive, so its rank has no reason of its own to collect.
//! Left alone, the owner would take such objects for live data, and let its heap grow to match.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use super::link::{self, Slot, link};
use super::wire::{Answer, Message};
use super::{errand, handles};
use crate::heap;
use crate::scheduler::{self, Fiber, Wait};

const LEAST_GROWTH: usize = 8 << 20;
/// What one round frees may hold the handles that the next gives back.
const MOST_ROUNDS: usize = 6;
/// After collecting for others, a rank goes on with its own work for this many times as long.
const REST_FACTOR: u64 = 3;
/// How long a full heap waits for the answers. The others may have no free worker, or be full themselves.
const PATIENCE: Duration = Duration::from_millis(500);

/// The live bytes, at their least since they last really grew.
static BASELINE: AtomicUsize = AtomicUsize::new(0);
static IS_RECALLING: AtomicBool = AtomicBool::new(false);
static COLLECTIONS: AtomicU64 = AtomicU64::new(0);

/// How many halves of the growth that is worth asking about.
fn growth(live: usize) -> usize {
    let baseline = BASELINE.fetch_min(live, Relaxed).min(live);
    2 * (live - baseline) / LEAST_GROWTH.max(baseline / 4)
}

/// Starts to ask if the live bytes have grown by a quarter.
pub fn after_collection(live: usize) {
    COLLECTIONS.fetch_add(1, Relaxed);
    if super::is_active()
        && growth(live) >= 2
        && handles::keeps_for_others()
        && !IS_RECALLING.swap(true, Relaxed)
    {
        errand::start(None, recall);
    }
}

fn recall(fiber: &Fiber) {
    for round in 1..=MOST_ROUNDS {
        let answers: Vec<_> = ask().iter().map(|(rank, slot)| slot.wait(fiber, Wait::Place(*rank))).collect();
        let is_moving = collect(fiber) | answers.contains(&Answer::Collected { has_given_up: true });
        let live = heap::used_bytes();
        if growth(live) == 0 {
            break;
        } else if !is_moving || round == MOST_ROUNDS {
            BASELINE.store(live, Relaxed);
            break;
        }
    }
    IS_RECALLING.store(false, Relaxed);
}

pub fn when_full(fiber: &Fiber) {
    if super::is_active() && handles::keeps_for_others() {
        let (mut awaited, asked) = (ask(), Instant::now());
        super::poll_until(fiber, || {
            awaited.retain(|(_, slot)| slot.try_take().is_none());
            awaited.is_empty() || asked.elapsed() > PATIENCE
        });
    }
}

fn ask() -> Vec<(usize, Arc<Slot>)> {
    handles::send_notices();
    let mut link = link();
    let others = (0..link.mpi.ranks).filter(|&other| other != super::rank());
    others.map(|other| (other, link.question(other, |ticket| Message::Collect { ticket }).1)).collect()
}

/// Tells whether that gave up any handle or key.
fn collect(fiber: &Fiber) -> bool {
    let before = handles::given_up();
    heap::collect(fiber);
    handles::given_up() > before
}

/// One collection serves all who have asked before it began.
pub(super) fn serve(fiber: &Fiber, source: usize, ticket: u64) {
    static RESTS_UNTIL: AtomicU64 = AtomicU64::new(0);
    let (collections, given_up) = (COLLECTIONS.load(Relaxed), handles::given_up());
    if let Some(rest) = RESTS_UNTIL.load(Relaxed).checked_sub(scheduler::now(fiber)) {
        scheduler::sleep(fiber, rest);
    }
    if COLLECTIONS.load(Relaxed) == collections {
        let start = scheduler::now(fiber);
        heap::collect(fiber);
        let end = scheduler::now(fiber);
        RESTS_UNTIL.store(end + REST_FACTOR * (end - start), Relaxed);
    }
    handles::send_notices();
    link::answer(fiber, source, ticket, Answer::Collected { has_given_up: handles::given_up() > given_up });
}
