//! Puts the witness of an error to the test, by running the program on its input under every schedule.
//!
//! A solver's witness can overlook what ends a run before the fault: a check that fails in the library, say. So
//! an error is taken back to a warning if the runs on its input all end with no fault, and so do those on a few
//! other inputs. If the machine cannot finish those runs, the error stands on the solver's word.

use super::machine::{Machine, Stop};
use super::model_checking::{initial_order, schedules};
use crate::Options;
use crate::base::Base;
use crate::semantics::inputs::{Input, Inputs};

/// For all the errors of one analysis.
const STEPS: i64 = 600_000;

/// What is tried for an input that the witness leaves free.
const PLACES: [i128; 3] = [2, 1, 4];
const ARGUMENT_COUNTS: [i128; 6] = [0, 1, 2, 3, 4, 12];
const NUMBERS: [i128; 3] = [4, 1, 10];

/// The machine is not set up for more places or arguments.
const LARGEST_COUNT: i128 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Replay {
    /// A run has a fault, or could not be finished.
    Stands,
    /// The witness's own values lead to no fault, but others do.
    NeedsOtherInput,
    Refuted,
}

/// Under which schedules an error claims that its fault happens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Schedules {
    Some,
    All,
}

#[derive(Clone, PartialEq, Eq)]
struct Case {
    schedules: Schedules,
    places: u32,
    threads: Option<i64>,
    arguments: Vec<String>,
}

/// What the runs of a case have come to.
struct Trial {
    case: Case,
    /// Whether one of them has thrown, if none has a fault.
    outcome: Result<bool, Stop>,
    has_counted_places: bool,
    has_counted_arguments: bool,
}

pub(crate) struct Replayer<'p> {
    base: &'p Base<'p>,
    options: Options,
    steps: i64,
    trials: Vec<Trial>,
}

impl<'p> Replayer<'p> {
    pub fn new(base: &'p Base<'p>, options: &Options) -> Self {
        Self { base, options: *options, steps: STEPS, trials: Vec::new() }
    }

    pub fn replay(&mut self, witness: &Inputs, schedules: Schedules) -> Replay {
        // A finding shows only the numbers in the arguments.
        let mut shown = witness.clone();
        shown.retain(|input, _| matches!(input, Input::Argument(_)));
        let Some(own) = cases(witness, schedules).filter(|_| !self.options.skips_model_checking) else {
            return Replay::Stands;
        };
        // A run that throws may only lack an argument. After any other, the steps may run out.
        let mut has_ended_well = false;
        for case in own {
            match self.run(case) {
                Ok(has_thrown) => has_ended_well |= !has_thrown,
                Err(_) if has_ended_well && self.steps < 0 => {}
                Err(_) => return Replay::Stands,
            }
        }
        for (fixed, replay) in [(shown, Replay::Stands), (Inputs::new(), Replay::NeedsOtherInput)] {
            let is_faulty = |case| matches!(self.run(case), Err(Stop::Faulty | Stop::Stuck | Stop::Mismatch));
            if cases(&fixed, schedules).into_iter().flatten().any(is_faulty) {
                return replay;
            }
        }
        Replay::Refuted
    }

    /// One run that ends well refutes a claim about all schedules.
    fn run(&mut self, case: Case) -> Result<bool, Stop> {
        let is_alike = |trial: &&Trial| {
            (trial.case.schedules, trial.case.threads) == (case.schedules, case.threads)
                && (!trial.has_counted_places || trial.case.places == case.places)
                && (!trial.has_counted_arguments || trial.case.arguments == case.arguments)
        };
        if let Some(trial) = self.trials.iter().find(is_alike) {
            return trial.outcome;
        }
        let (base, order) = (self.base, initial_order(self.base, &self.options).ok_or(Stop::Abandoned)?);
        let start = |steps| {
            base.stop_if_cancelled();
            let mut machine =
                Machine { order: Some(order.clone()), ..Machine::new(base, case.places, steps) };
            machine.threads_per_place = case.threads.unwrap_or(machine.threads_per_place);
            machine.start(&case.arguments).map(|()| machine)
        };
        let (mut has_counted_places, mut has_counted_arguments, mut has_thrown) = (false, false, false);
        let outcome = schedules::search_within(self.steps, start, |machine| {
            self.steps = machine.steps;
            has_thrown |= machine.has_thrown;
            has_counted_places |= machine.has_counted_places;
            has_counted_arguments |= machine.has_counted_arguments;
            case.schedules == Schedules::Some
        });
        let outcome = outcome.map(|()| has_thrown);
        self.trials.push(Trial { case, outcome, has_counted_places, has_counted_arguments });
        outcome
    }
}

/// Ways to fill in the inputs that are not fixed. `None` if the machine cannot take those that are.
fn cases(fixed: &Inputs, schedules: Schedules) -> Option<Vec<Case>> {
    // A count that no run can have is one on which the solution did not depend.
    let given = |input, least| fixed.get(&input).copied().filter(|&count| count >= least);
    let choices = |input, least, usual: &[i128]| given(input, least).map_or(usual.to_vec(), |it| vec![it]);
    let needed = fixed.keys().filter_map(|it| if let Input::Argument(at) = it { Some(at + 1) } else { None });
    let counts: Vec<_> = needed.max().into_iter().chain(ARGUMENT_COUNTS).collect();
    let threads = given(Input::Threads, 1).map(i64::try_from).transpose().ok()?;
    let mut cases = Vec::new();
    for places in choices(Input::Places, 1, &PLACES) {
        for count in choices(Input::ArgumentCount, 0, &counts) {
            if places.max(count) > LARGEST_COUNT {
                return None;
            }
            for number in NUMBERS {
                let argument = |at| fixed.get(&Input::Argument(at)).unwrap_or(&number).to_string();
                cases.push(Case {
                    schedules,
                    places: places as u32,
                    threads,
                    arguments: (0..count).map(argument).collect(),
                });
            }
        }
    }
    Some(cases)
}
