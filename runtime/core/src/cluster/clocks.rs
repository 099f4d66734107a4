//! Clocks across ranks. A clock lives at the rank that made it. While an activity is elsewhere, its
//! registration stays there under a number, and each operation on it is a question and an answer.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::link::{self, UNEXPECTED};
use super::wire::{Answer, ClockOperation, Hold, Malformed, Message};
use crate::scheduler::{Fiber, Wait};
use crate::spin::SpinLock;
use crate::sync::clock::Registration;

struct Kept {
    registrations: FxHashMap<u64, Registration>,
    serial: u64,
}

static KEPT: SpinLock<Kept> =
    SpinLock::new(Kept { registrations: FxHashMap::with_hasher(FxBuildHasher), serial: 0 });

const UNKNOWN: Malformed = Malformed("it names a registration on a clock that this place does not have");

fn keep(registration: Registration) -> u64 {
    let mut kept = KEPT.lock();
    kept.serial += 1;
    let number = kept.serial;
    kept.registrations.insert(number, registration);
    number
}

fn take(number: u64) -> Result<Registration, Malformed> {
    KEPT.lock().registrations.remove(&number).ok_or(UNKNOWN)
}

/// Takes the activity's registrations, to travel with it.
pub(super) fn pack(fiber: &Fiber) -> Vec<Hold> {
    let hold = |held: Registration| Hold {
        clock: held.id,
        phase: held.phase,
        resumed: held.resumed,
        number: held.kept_as.unwrap_or_else(|| keep(held)),
    };
    fiber.activity().clocks.take().into_iter().map(hold).collect()
}

pub(super) fn unpack(fiber: &Fiber, holds: &[Hold]) -> Result<(), Malformed> {
    for hold in holds {
        let registration = match super::home_of(hold.clock) {
            home if home == super::rank() => take(hold.number)?,
            home if super::job().is_some_and(|job| home < job.ranks) => {
                Registration::abroad(hold.clock, hold.number, hold.phase, hold.resumed)
            }
            _ => return Err(UNKNOWN),
        };
        fiber.activity().clocks.borrow_mut().push(registration);
    }
    Ok(())
}

/// Has the clock's home do the operation, and gives the number of the registration that results.
pub fn ask(fiber: &Fiber, clock: u64, number: u64, operation: ClockOperation) -> u64 {
    let home = super::home_of(clock);
    match link::ask(fiber, home, Wait::Clock(clock), |ticket| Message::Clock { ticket, number, operation }) {
        Answer::Hold { number } => number,
        _ => super::refuse(home, UNEXPECTED),
    }
}

pub(super) fn serve(fiber: &Fiber, source: usize, ticket: u64, number: u64, operation: ClockOperation) {
    let mut held = take(number).unwrap_or_else(|fault| super::refuse(source, fault));
    let mut result = number;
    match operation {
        ClockOperation::Duplicate {} => result = keep(held.duplicate(fiber)),
        ClockOperation::Resume {} => held.resume(fiber),
        ClockOperation::Advance {} => {
            held.resume(fiber);
            held.await_next_phase(fiber);
            held.enter_next_phase();
        }
        ClockOperation::Leave {} => {
            held.leave(fiber);
            return link::answer(fiber, source, ticket, Answer::Hold { number });
        }
    }
    KEPT.lock().registrations.insert(number, held);
    link::answer(fiber, source, ticket, Answer::Hold { number: result });
}
