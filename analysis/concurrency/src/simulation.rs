//! Runs the IR on an abstract machine: to find a deadlock among the waits that are not proved, to prove a
//! program that takes no input ([`model_checking`]), or to [`replay`] the witness of an error.
//!
//! The machine has concrete values and no outside world: output goes nowhere, and a run is abandoned if it
//! needs a file, native code, or a value that the machine does not know. So a run that gets stuck is one that the
//! program can make, and a witness. The search for one [skips](skipping) what sequential code it must, and says so.

mod built_in;
mod control;
mod heap;
mod lock_order;
mod machine;
mod model_checking;
mod order;
mod replay;
mod scheduler;
mod services;
mod skipping;
mod stuck;
mod synchronizers;

pub(crate) use model_checking::{Runs, model_check, print_searches};
pub(crate) use replay::{Replay, Replayer, Schedules};
pub(crate) use stuck::{Blocked, Blocker};

use std::collections::VecDeque;

use crate::base::Base;
use machine::{Machine, Stop};
use skipping::Skipper;

/// For all runs together. A step is a statement, or a few words that are allocated or copied.
const STEPS: i64 = 1_500_000;

/// How many live activities can be looked at in the time of a step.
const SCANS_PER_STEP: usize = 8;

const SCHEDULES: u64 = 48;
const FIRST_SCHEDULES: u64 = 3;

/// A program that asks for the number of places is run on each of these.
const PLACE_COUNTS: [u32; 3] = [2, 4, 3];

/// What a program that looks at its arguments gets, besides none.
const ARGUMENTS: [&[&str]; 2] = [&["3"], &["3", "3", "3", "3"]];

/// And one that ends on those before it spawns anything, since it may want a certain number.
const FURTHER_ARGUMENTS: [&[&str]; 2] = [&["3", "3"], &["3", "3", "3"]];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Input {
    pub places: u32,
    pub arguments: &'static [&'static str],
}

pub(crate) struct Deadlock {
    pub blocked: Vec<Blocked>,
    /// Two members of a team have met in different collectives.
    pub is_mismatch: bool,
    pub input: Input,
    pub depends_on_places: bool,
    /// It needs no arguments, and came on each number of places that was tried.
    pub needs_no_special_input: bool,
    /// Another schedule ended well on the same input.
    pub depends_on_schedule: bool,
    /// The run took some sequential code to end normally.
    pub has_skipped: bool,
}

pub(crate) fn find_deadlock(base: &Base) -> Option<Deadlock> {
    if base.program.is_library {
        return None;
    }
    let mut skipper = Skipper::default();
    let (found, is_too_long) = search(base, &mut skipper, false);
    found.or_else(|| is_too_long.then(|| search(base, &mut skipper, true).0)?)
}

/// Also says whether the steps were too few to try each input under the first schedules.
fn search<'p>(base: &'p Base<'p>, skipper: &mut Skipper<'p>, is_hurried: bool) -> (Option<Deadlock>, bool) {
    let mut is_too_long = false;
    let mut inputs = vec![Input { places: PLACE_COUNTS[0], arguments: &[] }];
    let (mut steps, mut ended_well) = (STEPS, Vec::new());
    let (mut found, mut stuck_on): (Option<Deadlock>, Vec<Input>) = (None, Vec::new());
    let mut schedules: VecDeque<_> = (0..SCHEDULES).map(|schedule| (schedule, None)).collect();
    while let Some((schedule, delay)) = schedules.pop_front() {
        let mut next = 0;
        while let Some(&input) = inputs.get(next).filter(|_| steps > 0) {
            next += 1;
            if stuck_on.contains(&input) || (found.is_some() && !input.arguments.is_empty()) {
                continue;
            }
            base.stop_if_cancelled();
            let mut machine = Machine { is_hurried, ..Machine::new(base, input.places, steps) };
            let stop = machine.run(input.arguments, schedule, delay, skipper);
            let delays = if (schedule, delay) == (0, None) { machine.delays() } else { Vec::new() };
            for delayed in delays.into_iter().map(|delay| (0, Some(delay))) {
                if !schedules.contains(&delayed) {
                    schedules.push_front(delayed);
                }
            }
            is_too_long |= stop == Stop::Exhausted && schedule < FIRST_SCHEDULES;
            steps = machine.steps;
            let places = PLACE_COUNTS.iter().filter(|_| machine.has_counted_places);
            let is_refused = !input.arguments.is_empty() && machine.activities.len() == 1;
            let further = FURTHER_ARGUMENTS.iter().filter(|_| is_refused);
            let arguments = ARGUMENTS.iter().chain(further).filter(|_| machine.has_counted_arguments);
            let others = places
                .map(|&places| Input { places, arguments: &[] })
                .chain(arguments.map(|&arguments| Input { places: PLACE_COUNTS[0], arguments }));
            inputs.extend(others.filter(|other| !inputs.contains(other)).collect::<Vec<_>>());
            // An exception is likely to be the program's answer to arguments that were made up.
            let is_fair = input.arguments.is_empty() || !machine.has_thrown;
            match stop {
                Stop::Ended => ended_well.push(input),
                Stop::Stuck | Stop::Mismatch if is_fair => {
                    stuck_on.push(input);
                    found.get_or_insert_with(|| Deadlock {
                        blocked: machine.blocked(),
                        is_mismatch: stop == Stop::Mismatch,
                        input,
                        depends_on_places: machine.has_counted_places,
                        needs_no_special_input: false,
                        depends_on_schedule: ended_well.contains(&input),
                        has_skipped: machine.has_skipped,
                    });
                }
                _ => {}
            }
        }
    }
    let needs_no_special_input =
        inputs.iter().all(|input| !input.arguments.is_empty() || stuck_on.contains(input));
    (found.map(|deadlock| Deadlock { needs_no_special_input, ..deadlock }), is_too_long)
}
