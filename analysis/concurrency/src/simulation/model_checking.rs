//! Proves a program that takes no input, by running it under every schedule that can make a difference.
//!
//! An *event* is an operation on a lock, a latch, an atomic variable or the `atomic` blocks of the place. Only
//! the order of events is chosen: if no such schedule has a race, then nor has any other. `async`, `finish` and
//! clocks give one result in any order, so a program with only those needs one run.
//!
//! There are two searches. That of [`schedules`] suits many activities that seldom meet, and that of [`states`]
//! a few that meet often.

mod fingerprint;
pub(super) mod schedules;
mod states;

use xten_ir::{Callee, StmtKind, SyncOp};

use super::SCANS_PER_STEP;
use super::machine::{ActivityId, Machine, ROOT_FINISH, Step, Stop};
use super::order::{Channel, Order};
use super::synchronizers::Wait;
use crate::base::{Base, Effects};
use crate::{ClockRules, MemoryModel, Options};

/// For the search of states. It is worth more to be rid of a warning than of a note.
const STEPS: i64 = 2_000_000;
const STEPS_FOR_A_WARNING: i64 = 5_000_000;

/// What a search has shown of all runs: none has a race, misuses a clock or gets stuck.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Runs {
    End,
    /// But a loop may spin for ever.
    NeverStick,
}

/// What an event does.
#[derive(Clone, Copy)]
struct Operation {
    channel: Channel,
    writes: bool,
    /// It cannot come while another activity holds the channel's lock.
    takes_lock: bool,
}

impl Operation {
    fn conflicts_with(self, other: Self) -> bool {
        self.channel == other.channel && (self.writes || other.writes)
    }
}

/// `None` if there is no proof: a run has a fault, or depends on input, or there are too many.
pub(crate) fn model_check(base: &Base, options: &Options, has_warning: bool) -> Option<Runs> {
    let start = starter(base, options)?;
    match schedules::search(&start) {
        Ok(()) => Some(Runs::End),
        Err(Stop::Exhausted) => states::search(&start, if has_warning { STEPS_FOR_A_WARNING } else { STEPS })
            .ok()
            .map(|()| Runs::NeverStick),
        Err(_) => None,
    }
}

/// What each search comes to by itself.
pub(crate) fn print_searches(base: &Base, options: &Options) -> String {
    let Some(start) = starter(base, options) else { return String::new() };
    let words = |outcome| match outcome {
        Ok(()) => "no run has a fault",
        Err(Stop::Stuck | Stop::Mismatch) => "a run gets stuck",
        Err(Stop::Exhausted) => "out of steps",
        Err(Stop::Faulty | Stop::Abandoned | Stop::Ended) => {
            "a run has a fault, or needs what the machine lacks"
        }
    };
    format!(
        "schedules: {}\nstates: {}\n",
        words(schedules::search(&start)),
        words(states::search(&start, STEPS))
    )
}

/// What makes a machine for a proof, with so many steps, at the start of `main`.
fn starter<'p>(base: &'p Base<'p>, options: &Options) -> Option<impl Fn(i64) -> Step<Machine<'p>>> {
    let order = initial_order(base, options)?;
    Some(move |steps| {
        base.stop_if_cancelled();
        let mut machine =
            Machine { order: Some(order.clone()), is_proving: true, ..Machine::new(base, 1, steps) };
        machine.start(&[""; 0]).map(|()| machine)
    })
}

/// `None` if the machine cannot tell the program's faults.
pub(super) fn initial_order(base: &Base, options: &Options) -> Option<Order> {
    let (mut has_attempts, mut has_blocks) = (false, false);
    for stmt in base.program.functions.values().flat_map(|function| &function.body) {
        stmt.walk(&mut |stmt| {
            has_attempts |= matches!(stmt.kind, StmtKind::Call { callee: Callee::Sync(SyncOp::TryLock), .. });
            has_blocks |= matches!(stmt.kind, StmtKind::Atomic { .. } | StmtKind::When { .. });
        });
    }
    let has_clocks = base.entries().iter().any(|&entry| base.effects(entry).intersects(Effects::CLOCKS));
    // The machine orders `atomic` blocks as the standard model does, and knows only X10's own rules for clocks.
    let is_modelled = (!has_blocks || options.memory_model == MemoryModel::Standard)
        && (!has_clocks || options.clocks == ClockRules::X10);
    (!base.program.is_library && base.program.entries.len() == 1 && is_modelled)
        .then(|| Order::new(has_attempts))
}

impl Machine<'_> {
    /// The event that the activity is about to perform, or waits to.
    fn operation(&self, id: ActivityId) -> Option<Operation> {
        let activity = &self.activities[id];
        let on = |channel, writes| Operation { channel, writes, takes_lock: false };
        match activity.wait? {
            Wait::Lock { lock, .. } => (self.synchronizer(lock).holder != Some(id))
                .then_some(Operation { takes_lock: true, ..on(Channel::Object(lock), true) }),
            Wait::Place { .. } => {
                (!self.is_in_atomic(id)).then_some(on(Channel::Place(activity.scope.place), true))
            }
            Wait::Latch(latch) | Wait::TimedLatch(latch) => Some(on(Channel::Object(latch), false)),
            Wait::Turn { object, writes } => Some(on(Channel::Object(object), writes)),
            Wait::Notification { .. }
            | Wait::Phase(_)
            | Wait::Children(_)
            | Wait::Static(_)
            | Wait::EndOfProcess => None,
        }
    }

    /// Runs every activity until it has ended, waits, or is at an event. Gives those that can perform theirs,
    /// which are none only if the program has ended well.
    fn run_up_to_events(&mut self) -> Step<Vec<ActivityId>> {
        // The newest goes first, so that few live at once.
        while let Some(position) =
            self.live.iter().rposition(|&id| self.operation(id).is_none() && self.can_run(id))
        {
            self.spend((self.live.len() - position) / SCANS_PER_STEP)?;
            (self.running, self.may_switch) = (self.live[position], false);
            self.wake();
            while !self.may_switch {
                self.step()?;
            }
            self.forbid_in_initialiser()?;
        }
        self.spend(1 + self.live.len() / 2)?;
        let may_time_out = |id: ActivityId| matches!(self.activities[id].wait, Some(Wait::TimedLatch(_)));
        let ready: Vec<_> =
            self.live.iter().copied().filter(|&id| self.can_run(id) || may_time_out(id)).collect();
        let exits = |&id: &ActivityId| self.activities[id].wait == Some(Wait::EndOfProcess);
        match (ready.is_empty(), self.live.is_empty()) {
            _ if !self.is_proving
                && (self.finishes[ROOT_FINISH].unfinished == 0 || self.live.iter().any(exits)) =>
            {
                Ok(ready)
            }
            (true, false) => Err(Stop::Stuck),
            // The report of an uncaught exception is not run.
            (true, true) if !self.finishes[ROOT_FINISH].thrown.is_empty() => Err(Stop::Abandoned),
            _ => Ok(ready),
        }
    }

    fn perform_event(&mut self, activity: ActivityId) -> Step {
        self.running = activity;
        self.wake();
        if self.activity().has_turn { self.step() } else { Ok(()) }
    }
}
