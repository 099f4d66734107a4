//! Model checks of the real scheduler and synchronizers, with shuttle.
//!
//! A model fails by an assertion, by a false report of a deadlock, or by leaving every thread asleep.
//! Shuttle's memory is sequentially consistent, so the models say nothing of weaker orderings.

pub mod atomics;
mod harness;

use std::sync::atomic::Ordering::SeqCst;

use atomics::AtomicUsize;
use harness::{check, finish, spawn, synchronizer};
use xten_abi::status;

use crate::scheduler::Fiber;
use crate::sync::{clock, latch, lock, section};

static COUNT: AtomicUsize = AtomicUsize::new(0);

/// Loses updates unless something excludes the others.
fn increment_in_two_steps() {
    COUNT.store(COUNT.load(SeqCst) + 1, SeqCst);
}

#[test]
fn finish_waits_for_activities_that_outlive_their_parents() {
    fn scatter(fiber: &Fiber, depth: u32) {
        COUNT.fetch_add(1, SeqCst);
        for _ in 0..depth {
            spawn(fiber, &[], move |fiber| scatter(fiber, depth - 1));
        }
    }
    check(0, |fiber| {
        for round in 1..=3 {
            finish(fiber, || scatter(fiber, 2));
            assert_eq!(COUNT.load(SeqCst), 5 * round);
        }
    });
}

#[test]
fn a_worker_that_is_falling_asleep_misses_no_ready_activity() {
    check(0, |fiber| {
        let gates = [(); 24].map(|()| synchronizer(fiber));
        spawn(fiber, &[], move |fiber| {
            for gate in gates {
                latch::xten_latch_await(fiber, gate).unwrap();
                COUNT.fetch_add(1, SeqCst);
            }
        });
        for (round, gate) in gates.into_iter().enumerate() {
            // Each round finds the other workers a little further on their way to sleep.
            (0..4 * round).for_each(|_| atomics::spin_loop());
            latch::xten_latch_open(fiber, gate);
            // This keeps its worker, so only another can run the activity.
            while COUNT.load(SeqCst) == round {
                atomics::spin_loop();
            }
        }
    });
}

#[test]
fn a_clock_keeps_phases_apart_as_activities_join_and_leave() {
    static ARRIVED: [AtomicUsize; 3] = [const { AtomicUsize::new(0) }; 3];
    fn take_part(fiber: &Fiber, id: u64, phases: usize) {
        for (phase, arrived) in ARRIVED.iter().enumerate().take(phases) {
            arrived.fetch_add(1, SeqCst);
            clock::xten_clock_advance(fiber, id).unwrap();
            assert_eq!(arrived.load(SeqCst), 3 - phase);
        }
        clock::xten_clock_resume(fiber, id).unwrap();
        spawn(fiber, &[id], move |fiber| clock::xten_clock_advance(fiber, id).unwrap());
    }
    check(0, |fiber| {
        let id = clock::xten_clock_make(fiber);
        (1..=3).for_each(|phases| spawn(fiber, &[id], move |fiber| take_part(fiber, id, phases)));
    });
}

#[test]
fn a_lock_excludes_and_is_passed_on() {
    check(0, |fiber| {
        let guard = synchronizer(fiber);
        let work = move |fiber: &Fiber| {
            for _ in 0..2 {
                if lock::xten_try_lock(fiber, guard) == 0 {
                    lock::xten_lock(fiber, guard);
                }
                // The holder blocks, so that others queue.
                finish(fiber, || spawn(fiber, &[], |_| increment_in_two_steps()));
                lock::xten_unlock(fiber, guard).unwrap();
            }
        };
        finish(fiber, || (0..4).for_each(|_| spawn(fiber, &[], work)));
        assert_eq!(COUNT.load(SeqCst), 8);
    });
}

#[test]
fn when_and_monitors_miss_no_change() {
    fn take_turn(fiber: &Fiber, turn: usize, monitor: &crate::sync::Synchronizer) {
        section::xten_when_enter(fiber).unwrap();
        while COUNT.load(SeqCst) != turn {
            section::xten_when_wait(fiber);
        }
        increment_in_two_steps();
        section::xten_atomic_exit(fiber);

        static RELEASES: AtomicUsize = AtomicUsize::new(0);
        lock::xten_lock(fiber, monitor);
        while RELEASES.load(SeqCst) != 2 - turn {
            lock::xten_monitor_await(fiber, monitor).unwrap();
        }
        RELEASES.fetch_add(1, SeqCst);
        lock::xten_monitor_notify(fiber, monitor);
        lock::xten_unlock(fiber, monitor).unwrap();
    }
    check(0, |fiber| {
        let monitor = synchronizer(fiber);
        (0..3).for_each(|turn| spawn(fiber, &[], move |fiber| take_turn(fiber, turn, monitor)));
    });
}

#[test]
fn a_deadlock_is_always_reported() {
    check(status::DEADLOCK, |fiber| {
        let never = synchronizer(fiber);
        (0..3).for_each(|_| spawn(fiber, &[], move |fiber| latch::xten_latch_await(fiber, never).unwrap()));
    });
}
