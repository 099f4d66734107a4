//! Places as the ranks of an MPI job.
//!
//! A rank runs the activities of one place. Idle workers poll the [`link`] to the other ranks, and a
//! thread of its own keeps [`watch`] while they are busy or asleep.

pub mod clocks;
mod errand;
mod farewell;
mod finalize;
mod finishes;
pub mod handles;
mod launcher;
mod libraries;
mod link;
mod liveness;
mod mpi;
mod neighbours;
pub mod output;
pub mod recall;
mod spawns;
mod stalemate;
pub mod teams;
pub mod transfers;
mod visits;
mod watch;
pub mod wire;

use std::sync::OnceLock;

pub use link::{poll, poll_for_work};
pub use mpi::Collective;
pub use visits::{Visitor, at};
pub use watch::{end_if_asked, leave, open_for_visitors, start};

use crate::exit;
use crate::heap::stop;
use crate::scheduler::Fiber;

#[derive(Clone, Copy)]
pub struct Job {
    pub rank: usize,
    pub ranks: usize,
    pub sharers: neighbours::Sharers,
}

static JOB: OnceLock<Job> = OnceLock::new();

/// None when all places are in this process.
#[inline]
pub fn job() -> Option<&'static Job> {
    JOB.get()
}

#[inline]
pub fn is_active() -> bool {
    job().is_some()
}

#[inline]
pub fn rank() -> usize {
    job().map_or(0, |job| job.rank)
}

/// Identities of activities, clocks, handles and finishes carry the rank that made them above these bits.
const SERIAL_BITS: u32 = 48;

/// An identity that no other rank makes.
#[inline]
pub fn identity(serial: u64) -> u64 {
    (rank() as u64) << SERIAL_BITS | serial
}

fn home_of(identity: u64) -> usize {
    (identity >> SERIAL_BITS) as usize
}

/// Asks every other rank to print its activities.
pub fn forward_dump() {
    let mut link = link::link();
    (0..link.mpi.ranks)
        .filter(|&other| other != rank())
        .for_each(|other| link.send(other, &wire::Message::Dump {}));
}

/// Waits without giving up the worker, for something that needs none of this rank's.
fn poll_until(fiber: &Fiber, mut done: impl FnMut() -> bool) {
    while !done() {
        stop::poll(fiber.worker());
        poll();
        std::thread::yield_now();
    }
}

/// Ends the job. The caller does not hold the link.
fn refuse(source: usize, fault: wire::Malformed) -> ! {
    exit::fail(format_args!("place {} got a malformed message from place {source}: {}", rank(), fault.0))
}
