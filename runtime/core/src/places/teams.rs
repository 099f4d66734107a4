//! The collectives of `Team.WORLD` on numbers, when all places are threads of this process.
//!
//! Each place has a seat, on which it posts its call and then reads the others'. A few bytes travel with the
//! call, so a barrier or a reduction of one value moves one cache line each way. More are read from the
//! sender's rail, which stays until a second round has shown that all have read it.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, fence};

use xten_abi::flags;

use crate::cluster::{self, Collective, teams};
use crate::object::Object;
use crate::program;
use crate::scheduler::{Engine, Fiber, Wait, WaitList, Waiter};
use crate::settings::settings;
use crate::spin::Padded;

const POSTED_WORDS: usize = 6;
/// Each place reads every seat, so many places do better at the library's hub.
const MOST_PLACES: usize = 64;

#[derive(Default)]
struct Post {
    /// The rest is that of this round, until the place has seen every other post the next.
    round: AtomicU64,
    call: AtomicU64,
    /// The bytes, or else their address.
    words: [AtomicU64; POSTED_WORDS],
}

#[derive(Default)]
struct Seat {
    /// For even and odd rounds. No place can be two rounds ahead of another.
    posts: [Padded<Post>; 2],
    /// Only its own place touches these.
    rounds: AtomicU64,
    is_taken: AtomicBool,
    /// The other activities of the place that have made a call. They take turns.
    queue: WaitList,
    sleepers: Padded<WaitList>,
}

/// Whether the short cuts apply. The modes that watch synchronization must see the library's own.
pub fn are_in_this_process(fiber: &Fiber) -> bool {
    !cluster::is_active()
        && fiber.engine == Engine::Threads
        && !program::has_flag(flags::SANITIZED)
        && settings().places <= MOST_PLACES
}

fn seats() -> &'static [Seat] {
    static SEATS: OnceLock<Vec<Seat>> = OnceLock::new();
    SEATS.get_or_init(|| (0..settings().places).map(|_| Seat::default()).collect())
}

/// Does an operation with all other places, from the whole of one rail to the whole of another. False, at every
/// place alike, if their sizes do not suit it.
pub fn collective(fiber: &Fiber, call: u64, kind: Collective, from: Object, to: Object) -> bool {
    let (here, seats) = (fiber.here(), seats());
    let seat = &seats[here];
    while seat.is_taken.swap(true, Acquire) {
        sleep(fiber, &seat.queue, || !seat.is_taken.load(Relaxed));
    }
    let sent = from.length() * from.class().bytes as usize;
    let is_small = sent <= size_of::<[u64; POSTED_WORDS]>();
    let mut words = [from.element(0) as u64; POSTED_WORDS];
    if is_small {
        // SAFETY: the rail has that many bytes, and they fit.
        unsafe { from.element(0).copy_to_nonoverlapping(words.as_mut_ptr().cast(), sent) };
    }
    let call = teams::with_shape(call, from);
    let parity = meet(fiber, call, words);

    let each = teams::bytes_of_each(kind, from, to, seats.len());
    if let Some(each) = each {
        let (senders, start) = match kind {
            Collective::Broadcast { root } if root == here => (0..0, 0),
            Collective::Broadcast { root } => (root..root + 1, 0),
            Collective::AllGather => (0..seats.len(), 0),
            Collective::AllToAll => (0..seats.len(), here * each),
        };
        for (index, sender) in seats[senders].iter().enumerate() {
            let words = sender.posts[parity].words.each_ref().map(|word| word.load(Relaxed));
            let bytes = if is_small { words.as_ptr().cast() } else { words[0] as *const u8 };
            // SAFETY: the calls agree, so the sender's rail is as long as this place's, and it waits below.
            // `bytes_of_each` has checked that there is room.
            unsafe { bytes.add(start).copy_to(to.element(0).add(index * each), each) };
        }
    }
    if !is_small {
        meet(fiber, call, words);
    }
    from.keep_alive();
    // Either an activity that joins the queue sees the seat free, or this sees the activity.
    seat.is_taken.store(false, Release);
    fence(SeqCst);
    if !seat.queue.is_empty() {
        seat.queue.wake_all();
    }
    each.is_some()
}

/// Posts for the next round, and waits until all have. Gives the round's parity.
fn meet(fiber: &Fiber, call: u64, words: [u64; POSTED_WORDS]) -> usize {
    let (here, seats) = (fiber.here(), seats());
    let round = seats[here].rounds.load(Relaxed) + 1;
    seats[here].rounds.store(round, Relaxed);
    let parity = round as usize % 2;
    let post = &seats[here].posts[parity];
    post.call.store(call, Relaxed);
    post.words.iter().zip(words).for_each(|(word, value)| word.store(value, Relaxed));
    post.round.store(round, Release);
    // Either a sleeper sees the post, or this sees the sleeper.
    fence(SeqCst);
    if !seats[here].sleepers.is_empty() {
        seats[here].sleepers.wake_all();
    }

    for (place, seat) in seats.iter().enumerate().rev() {
        let has_posted = || seat.posts[parity].round.load(Acquire) == round;
        while !fiber.spin_until(has_posted) {
            sleep(fiber, &seat.sleepers, has_posted);
        }
        teams::compare(fiber, (here, call), (place, seat.posts[parity].call.load(Relaxed)));
    }
    parity
}

/// May return early, since a post of the round before also wakes.
fn sleep(fiber: &Fiber, sleepers: &WaitList, is_over: impl Fn() -> bool) {
    let waiter = Waiter::new(fiber);
    // SAFETY: it is removed or awaited.
    unsafe { sleepers.lock().push(&waiter) };
    fence(SeqCst);
    if !(is_over() && sleepers.lock().remove(&waiter)) {
        fiber.park_until(Wait::Team, || waiter.is_woken());
    }
}
