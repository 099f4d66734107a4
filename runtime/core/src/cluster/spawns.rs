//! `at (p) async`, for which the sender does not wait.
//!
//! The spawn counts as an activity under the sender's `finish` from the moment that it is sent. Whichever
//! thread receives its last answer counts its end, so it needs no stack meanwhile.

use rustc_hash::FxHashMap;

use super::link::{Seat, UNEXPECTED};
use super::wire::{Answer, Malformed};
use super::{errand, finishes, visits};
use crate::finish::Finish;

/// A rank has this many bytes of spawns waiting for a worker at another, at most. Then the sender waits too.
const WINDOW: usize = 16 << 20;
/// What a spawn counts as beside its captures, so that the window holds some thousands.
pub const OVERHEAD: usize = 2 << 10;

pub struct Spawn {
    /// The address of its `finish`, and the identity under which that is published.
    pub finish: Option<(usize, u64)>,
    pub bytes: usize,
}

#[derive(Default)]
pub struct Spawns {
    /// By the ticket of the next answer.
    under_way: FxHashMap<u64, Spawn>,
    /// By rank, the bytes of those that have not been started.
    waiting: FxHashMap<usize, usize>,
}

impl Spawns {
    pub fn has_room(&self, rank: usize) -> bool {
        self.waiting.get(&rank).is_none_or(|&bytes| bytes < WINDOW)
    }

    pub fn add(&mut self, rank: usize, ticket: u64, spawn: Spawn) {
        *self.waiting.entry(rank).or_default() += spawn.bytes;
        self.under_way.insert(ticket, spawn);
    }

    pub fn awaits(&self, ticket: u64) -> bool {
        self.under_way.contains_key(&ticket)
    }

    pub fn take_answer(
        &mut self,
        source: usize,
        ticket: u64,
        answer: Answer,
        seat: Seat,
    ) -> Result<(), Malformed> {
        let Spawn { finish, bytes } = self.under_way.remove(&ticket).ok_or(UNEXPECTED)?;
        let waiting = self.waiting.entry(source).or_default();
        *waiting = waiting.checked_sub(bytes).ok_or(UNEXPECTED)?;
        let thrown = match answer {
            Answer::Back { souvenirs: None, lingers: true } => {
                self.add(source, ticket + 1, Spawn { finish, bytes: 0 });
                return Ok(());
            }
            Answer::Back { souvenirs: None, lingers: false } => Vec::new(),
            Answer::Ended { thrown } => thrown,
            _ => return Err(UNEXPECTED),
        };
        let Some((address, id)) = finish else { return Ok(()) };
        // SAFETY: the `finish` waits for this spawn, until its end is counted below.
        let finish = move || unsafe { &*(address as *const Finish) };
        let end = move || {
            finishes::unpublish(id);
            finish().count_end_elsewhere();
        };
        if thrown.is_empty() {
            end();
        } else {
            errand::start(seat, move |fiber| {
                thrown
                    .into_iter()
                    .for_each(|it| finish().record(fiber, visits::unpack_exception(fiber, source, it)));
                end();
            });
        }
        Ok(())
    }
}
