//! Runs the program again and again, under one schedule of each class of equivalent ones.
//!
//! Schedules that differ in the order of independent events are skipped, by the source sets and sleep sets of
//! *Optimal Dynamic Partial Order Reduction* (Abdulla, Aronis, Jonsson and Sagonas, 2014).

use super::Operation;
use crate::simulation::SCANS_PER_STEP;
use crate::simulation::machine::{ActivityId, Machine, Step, Stop};
use crate::simulation::order::{Channel, Events, MOST_EVENTS};

/// For all runs together.
const STEPS: i64 = 1_000_000;

struct Event {
    activity: ActivityId,
    operation: Operation,
    /// With itself.
    causes: Events,
    /// Who held its lock, if it is on one.
    holder: Option<ActivityId>,
}

/// The state before an event.
struct Choice {
    ready: Vec<ActivityId>,
    chosen: ActivityId,
    /// Those that must be tried here.
    wanted: Vec<ActivityId>,
    /// Those whose event has been tried, here or before the independent events that lead here.
    asleep: Vec<ActivityId>,
}

pub fn search<'p>(start: impl Fn(i64) -> Step<Machine<'p>>) -> Step {
    search_within(STEPS, start, |_| true)
}

/// `goes_on` sees the end of each run, and says whether to try other schedules.
pub fn search_within<'p>(
    budget: i64,
    start: impl Fn(i64) -> Step<Machine<'p>>,
    mut goes_on: impl FnMut(&Machine) -> bool,
) -> Step {
    let (mut choices, mut steps) = (Vec::new(), budget);
    loop {
        let mut run = Run { machine: start(steps)?, choices: &mut choices, events: Vec::new() };
        let outcome = run.complete();
        let wants_more = goes_on(&run.machine);
        match outcome {
            // If not even one run fits, nor will the states.
            Err(Stop::Exhausted) if steps == budget && run.events.len() < MOST_EVENTS => {
                return Err(Stop::Abandoned);
            }
            outcome => outcome?,
        }
        steps = run.machine.steps;
        if !wants_more || !backtrack(&mut choices) {
            return Ok(());
        }
    }
}

/// Changes the last choice that has another activity to try. False if there is none.
fn backtrack(choices: &mut Vec<Choice>) -> bool {
    while let Some(choice) = choices.last_mut() {
        choice.asleep.push(choice.chosen);
        if let Some(&next) = choice.wanted.iter().find(|it| !choice.asleep.contains(it)) {
            choice.chosen = next;
            return true;
        }
        choices.pop();
    }
    false
}

/// One run, which repeats the choices that there are and then adds its own.
struct Run<'r, 'p> {
    machine: Machine<'p>,
    choices: &'r mut Vec<Choice>,
    events: Vec<Event>,
}

impl Run<'_, '_> {
    fn complete(&mut self) -> Step {
        let (repeated, mut asleep) = (self.choices.len(), Vec::new());
        loop {
            let (ready, position) = (self.machine.run_up_to_events()?, self.events.len());
            if ready.is_empty() {
                return self.cut_short();
            }
            if position == MOST_EVENTS {
                return Err(Stop::Exhausted);
            }
            if position == self.choices.len() {
                let Some(&chosen) = ready.iter().find(|id| !asleep.contains(*id)) else {
                    return self.cut_short();
                };
                self.choices.push(Choice { ready, chosen, wanted: Vec::new(), asleep });
            }
            let chosen = self.choices[position].chosen;
            let operation = self.machine.operation(chosen).ok_or(Stop::Abandoned)?;
            asleep = self.choices[position].asleep.clone();
            asleep.retain(|&id| self.machine.operation(id).is_some_and(|it| !it.conflicts_with(operation)));
            if position + 1 >= repeated {
                self.reverse_races(chosen)?;
            }
            self.perform(chosen, operation)?;
        }
    }

    /// The events that were still to come could have come earlier.
    fn cut_short(&mut self) -> Step {
        self.machine.live.clone().into_iter().try_for_each(|id| self.reverse_races(id))
    }

    fn causes(&mut self, activity: ActivityId) -> &mut Events {
        &mut self.machine.order.as_mut().expect("order is tracked").pasts[activity].causes
    }

    fn perform(&mut self, activity: ActivityId, operation: Operation) -> Step {
        let holder = match operation.channel {
            Channel::Object(object) => self.machine.synchronizer(object).holder,
            _ => None,
        };
        self.machine.perform_event(activity)?;
        let mut causes = *self.causes(activity);
        causes.insert(self.events.len());
        for earlier in self.events.iter().rev().filter(|it| it.operation.conflicts_with(operation)) {
            causes.extend(&earlier.causes);
            if earlier.operation.writes {
                break;
            }
        }
        *self.causes(activity) = causes;
        self.events.push(Event { activity, operation, causes, holder });
        self.machine.spend(self.events.len() / (8 * SCANS_PER_STEP))
    }

    /// Asks for a schedule in which the activity's next event comes before each that it races with.
    fn reverse_races(&mut self, activity: ActivityId) -> Step {
        let Some(operation) = self.machine.operation(activity) else { return Ok(()) };
        let mut causes = *self.causes(activity);
        for position in (0..self.events.len()).rev() {
            let earlier = &self.events[position];
            if !earlier.operation.conflicts_with(operation) {
                continue;
            }
            let (writes, theirs) = (earlier.operation.writes, earlier.causes);
            let is_excluded = operation.takes_lock && earlier.holder.is_some();
            if !causes.contains(position) {
                self.machine.spend((self.events.len() - position) / SCANS_PER_STEP)?;
                if is_excluded || !self.reverse(position, activity, operation) {
                    continue;
                }
                causes.extend(&theirs);
            }
            if writes {
                break;
            }
        }
        Ok(())
    }

    /// Wants a run that does what is independent of the event at `position`, and then `operation`. False if the
    /// activity could not perform it there.
    fn reverse(&mut self, position: usize, activity: ActivityId, operation: Operation) -> bool {
        // Such a run can start with any activity whose first event in it has no cause in it.
        let (mut independent, mut starters, mut follows_one) = (Events::default(), Vec::new(), false);
        for (index, event) in self.events.iter().enumerate().skip(position + 1) {
            if !event.causes.contains(position) {
                starters.extend((!event.causes.intersects(&independent)).then_some(event.activity));
                follows_one |= event.operation.conflicts_with(operation);
                independent.insert(index);
            }
        }
        follows_one |= self.causes(activity).intersects(&independent);
        let choice = &mut self.choices[position];
        if !follows_one {
            if !choice.ready.contains(&activity) {
                return false;
            }
            starters.insert(0, activity);
        }
        if starters.is_empty() || starters.iter().any(|it| !choice.ready.contains(it)) {
            choice.wanted.clone_from(&choice.ready);
        } else if !starters.iter().any(|it| choice.wanted.contains(it) || choice.asleep.contains(it)) {
            choice.wanted.push(starters[0]);
        }
        true
    }
}
