//! Visits each state of the program once, and tries every event there.
//!
//! Two states are one if they differ only in accesses that happen before some event. That loses no race: run
//! just what happens before the two accesses of the first race, and no event follows either of them. The
//! argument needs each event's causes to happen before it, so a `tryLock` or a guard ends this search.

use rustc_hash::FxHashSet;

use super::fingerprint::fingerprint;
use crate::simulation::machine::{ActivityId, Machine, Step};

/// What it costs to copy an object or a location's accesses, in steps.
const COPY_STEPS: usize = 1;

pub fn search<'p>(start: impl Fn(i64) -> Step<Machine<'p>>, steps: i64) -> Step {
    let (mut machine, mut visited) = (start(steps)?, FxHashSet::default());
    machine.start_settling();
    let mut untried: Vec<(Machine, Vec<ActivityId>)> = Vec::new();
    loop {
        let mut ready = machine.run_up_to_events()?;
        machine.base.stop_if_cancelled();
        if ready.len() > 1 && !visited.insert(fingerprint(&mut machine)?) {
            ready.clear();
        }
        let next = match ready.pop() {
            Some(next) => next,
            None => {
                let Some((earlier, others)) = untried.pop() else { return Ok(()) };
                (machine, ready) = (Machine { steps: machine.steps, ..earlier }, others);
                ready.pop().expect("a state is kept only with an event to try")
            }
        };
        if !ready.is_empty() {
            machine.spend(COPY_STEPS * machine.size())?;
            untried.push((machine.clone(), ready));
        }
        machine.perform_event(next)?;
        machine.settle();
    }
}
