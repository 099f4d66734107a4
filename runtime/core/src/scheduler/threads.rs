//! Workers as threads: how they start, search, sleep and wake.
//!
//! New work wakes a sleeper only if nobody is searching, and the last searcher to find work wakes the
//! next. A thread starts when it is first woken, so a sequential program has one.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::time::{Duration, Instant};

use super::{Fiber, Work, Worker, affinity, foreign, is_work_queued, outside, timers, workers};
use crate::heap::stop;
use crate::primitives::{AtomicU64, Condvar, IS_MODEL, Mutex, MutexGuard, thread};
use crate::settings::settings;
use crate::spin::{Backoff, Padded};
use crate::{cluster, deadlock};

/// One searching worker in [`IDLE`], whose low half counts those asleep or not started.
const SEARCHER: u64 = 1 << 32;

static IDLE: Padded<AtomicU64> = Padded(AtomicU64::new(0));

struct Sleepers {
    started: usize,
    asleep: usize,
    /// Wake-ups that no sleeper has taken yet.
    calls: usize,
}

static SLEEPERS: Mutex<Sleepers> = Mutex::new(Sleepers { started: 1, asleep: 0, calls: 0 });
static ALARM: Condvar = Condvar::new();

fn sleepers() -> MutexGuard<'static, Sleepers> {
    SLEEPERS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn run(main: &'static Fiber) -> ! {
    IDLE.store(workers().len() as u64 - 1, SeqCst);
    cluster::open_for_visitors();
    let worker = &workers()[0];
    worker.mutator.wake(worker);
    serve(worker, Work::Resume(main))
}

/// The first thread of a rank that has no main activity.
pub fn run_for_visitors() -> ! {
    IDLE.store(SEARCHER + workers().len() as u64 - 1, SeqCst);
    cluster::open_for_visitors();
    let worker = &workers()[0];
    worker.mutator.wake(worker);
    serve(worker, search(worker))
}

/// Whether only a message from another rank can make an activity run.
pub fn is_idle() -> bool {
    let sleepers = sleepers();
    sleepers.asleep == sleepers.started
        && !is_work_queued()
        && timers::next_deadline().is_none()
        && !outside::is_awaited()
}

fn serve(mut worker: &'static Worker, mut work: Work) -> ! {
    loop {
        let fiber = worker.fiber_for(work);
        let suspension = worker.resume(fiber);
        if foreign::was_evicted(suspension) {
            worker = foreign::become_spare(fiber);
        } else {
            worker.release(fiber, suspension);
        }
        work = next_work(worker);
    }
}

/// A spare thread goes on where an evicted one has left off.
pub(super) fn take_over(worker: &'static Worker) -> ! {
    serve(worker, next_work(worker))
}

#[inline]
fn next_work(worker: &Worker) -> Work {
    look(worker).unwrap_or_else(|| {
        IDLE.fetch_add(SEARCHER, SeqCst);
        search(worker)
    })
}

fn look(worker: &Worker) -> Option<Work> {
    stop::poll(worker);
    if timers::next_deadline().is_some() {
        timers::fire(timers::real_time());
    }
    // A visitor goes straight to this worker only if it would overtake nothing.
    if cluster::is_active() && !is_work_queued() {
        return cluster::poll_for_work().map(Work::Start);
    }
    cluster::poll();
    worker.find_work()
}

/// The worker is counted as a searcher until this returns.
fn search(worker: &Worker) -> Work {
    worker.affinity.set_idle(true);
    loop {
        let mut patience = Patience::default();
        loop {
            let unclaimed = || (patience.backoff.yields() > 0).then(affinity::steal)?.map(Work::Start);
            if let Some(work) = look(worker).or_else(unclaimed) {
                worker.affinity.set_idle(false);
                IDLE.fetch_sub(SEARCHER, SeqCst);
                // A sleeper must also take over the watch on the timers.
                if is_work_queued() || timers::next_deadline().is_some() {
                    work_arrived();
                }
                return work;
            }
            if !patience.pause() {
                break;
            }
        }
        worker.mutator.sleep();
        sleep();
        worker.mutator.wake(worker);
    }
}

#[inline]
pub fn work_arrived() {
    if IDLE.load(SeqCst).wrapping_sub(1) < SEARCHER - 1 {
        wake_one();
    }
}

#[cold]
fn wake_one() {
    let mut sleepers = sleepers();
    if !(1..SEARCHER).contains(&IDLE.load(SeqCst)) {
        return;
    }
    IDLE.fetch_add(SEARCHER - 1, SeqCst);
    if sleepers.asleep > 0 {
        sleepers.asleep -= 1;
        sleepers.calls += 1;
        drop(sleepers);
        return ALARM.notify_one();
    }
    let worker = &workers()[sleepers.started];
    let thread =
        thread::Builder::new().stack_size(foreign::stack_bytes().unwrap_or(256 << 10)).spawn(move || {
            worker.mutator.wake(worker);
            serve(worker, search(worker))
        });
    match thread {
        Ok(_) => sleepers.started += 1,
        // The threads that exist do the work.
        Err(_) => drop(IDLE.fetch_sub(SEARCHER, SeqCst)),
    }
}

/// Turns a searcher into a sleeper, until it is called or there is work.
fn sleep() {
    let mut sleepers = sleepers();
    IDLE.fetch_sub(SEARCHER - 1, SeqCst);
    sleepers.asleep += 1;
    // A spawn has no fence between its push and its look at `IDLE`, so the two can miss each other. The
    // spawner would still run the activity itself; a second look, soon after, recovers the parallelism.
    let mut second_look = Some(Duration::from_millis(1));
    while sleepers.calls == 0 {
        let deadline = timers::next_deadline();
        let until_timer =
            deadline.map(|deadline| Duration::from_nanos(deadline.saturating_sub(timers::real_time())));
        if is_work_queued() || until_timer == Some(Duration::ZERO) {
            sleepers.asleep -= 1;
            IDLE.fetch_add(SEARCHER - 1, SeqCst);
            return;
        }
        if sleepers.asleep == sleepers.started
            && deadline.is_none()
            && !outside::is_awaited()
            && !cluster::is_active()
        {
            deadlock::report();
        }
        sleepers = match second_look.take().into_iter().chain(until_timer).min() {
            Some(timeout) => ALARM.wait_timeout(sleepers, timeout).unwrap_or_else(PoisonError::into_inner).0,
            None => ALARM.wait(sleepers).unwrap_or_else(PoisonError::into_inner),
        };
    }
    sleepers.calls -= 1;
}

/// Bounds the spinning that comes before a sleep.
#[derive(Default)]
pub struct Patience {
    backoff: Backoff,
    since: Option<Instant>,
}

impl Patience {
    /// False once it has run out.
    #[inline]
    pub fn pause(&mut self) -> bool {
        if cluster::is_active() {
            self.backoff.count()
        } else {
            self.backoff.pause()
        }
        self.backoff.yields() == 0 || self.remains()
    }

    fn remains(&mut self) -> bool {
        let settings = settings();
        let limit = if settings.workers <= settings.processors { 500 } else { 50 };
        // A model must not depend on the time.
        !IS_MODEL
            && (settings.workers > 1 || cluster::is_active())
            && self.since.get_or_insert_with(Instant::now).elapsed().as_micros() < limit
    }
}

/// Whether another thread or rank may be running an activity, or be about to.
pub fn others_are_busy() -> bool {
    let idle = IDLE.load(Relaxed);
    cluster::is_active() || idle / SEARCHER + idle % SEARCHER + 1 < workers().len() as u64
}
