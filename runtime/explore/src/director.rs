//! Makes the choices of one execution, inside its process.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use xten_runtime::explore::{self, Effect, Event, Fault, Operation};

use crate::Schedule;
use crate::finding::{Finding, Kind, Label, Step, site_of, users_sites};
use crate::order::{self, Order};
use crate::polling::Polling;
use crate::process::Reporter;

/// After this many steps in a row, an activity lets another go on.
const LONGEST_TURN: usize = 64;
/// Polls that are tried, in case their loops end by themselves, before an execution counts as a repeat.
const POLLS_BEFORE_REPEAT: usize = 1000;
const POLLS_BEFORE_ENDLESS: usize = 100_000;
/// The steps that are kept for the search.
const MAX_DEPTH: usize = 200_000;
const STORY_STEPS: usize = 400;

#[derive(Clone)]
pub struct Choice {
    pub activity: u32,
    /// Those whose going on here has been explored. They sleep until something conflicts with them.
    pub explored: Vec<u32>,
}

#[derive(Clone, PartialEq)]
pub enum Purpose {
    Search,
    /// Random choices, from a seed.
    Sample(u64),
    /// Tell the story of each finding; or only of this one, and stop.
    Narrate(Option<(Kind, Vec<u32>)>),
}

#[derive(Clone)]
pub struct Plan {
    pub prefix: Vec<Choice>,
    pub purpose: Purpose,
    pub orders_guards: bool,
    /// If the sites that lead to accesses are wanted, those that are already known.
    pub reached: Option<Arc<FxHashSet<u32>>>,
}

#[derive(Serialize, Deserialize)]
pub enum Ending {
    Exited {
        status: i32,
        message: String,
    },
    /// Every way on has been explored before.
    Repeat,
    /// The prefix could not be followed.
    Diverged,
    /// The order of guards matters, and the plan leaves it out.
    NeedsGuardOrder,
    Stopped,
}

#[derive(Serialize, Deserialize)]
pub enum Message {
    Finding(Finding, Schedule),
    /// A site of the user's that makes an access, or a call that leads to one.
    Reached(u32),
    End(Execution),
}

#[derive(Serialize, Deserialize)]
pub struct Execution {
    pub ending: Ending,
    /// The choices after the prefix.
    pub choices: Schedule,
    /// At each of these steps, one of the activities should go on in another execution.
    pub alternatives: Vec<(usize, Vec<u32>)>,
    /// Some alternatives were left out.
    pub is_partial: bool,
}

pub struct Director {
    plan: Plan,
    reporter: Reporter,
    choices: Schedule,
    asleep: Vec<Operation>,
    /// Those that slept at each step.
    slept: Vec<Vec<u32>>,
    order: Order,
    polling: Polling,
    alternatives: Vec<(usize, Vec<u32>)>,
    is_partial: bool,
    turn: usize,
    futile_steps: usize,
    random: fastrand::Rng,
    /// In a sample, it ranks the activities.
    salt: u64,
    reported: FxHashSet<(Kind, Vec<u32>)>,
    story: VecDeque<Step>,
    /// Of the story's last step, if that spawns.
    first_child: Option<u32>,
    /// What the story's last step does otherwise, and how many times in a row.
    last_deed: Option<(&'static str, usize)>,
}

impl Director {
    pub fn new(plan: Plan, reporter: Reporter) -> Self {
        let mut random =
            fastrand::Rng::with_seed(if let Purpose::Sample(seed) = plan.purpose { seed } else { 0 });
        Self {
            plan,
            reporter,
            choices: Vec::new(),
            asleep: Vec::new(),
            slept: Vec::new(),
            order: Order::default(),
            polling: Polling::default(),
            alternatives: Vec::new(),
            is_partial: false,
            turn: 0,
            futile_steps: 0,
            salt: random.u64(..),
            random,
            reported: FxHashSet::default(),
            story: VecDeque::new(),
            first_child: None,
            last_deed: None,
        }
    }

    fn finish(&mut self, ending: Ending) -> ! {
        let is_searching = self.plan.purpose == Purpose::Search;
        let new = self.choices.iter().take(MAX_DEPTH).skip(self.plan.prefix.len()).filter(|_| is_searching);
        let execution = Execution {
            ending,
            choices: new.copied().collect(),
            alternatives: std::mem::take(&mut self.alternatives),
            is_partial: self.is_partial || self.order.is_overwhelmed() || self.choices.len() > MAX_DEPTH,
        };
        self.reporter.finish(&Message::End(execution))
    }

    fn report(&mut self, mut finding: Finding) {
        let key = finding.key();
        // The exception of a fault is no second fault.
        let is_echo = finding.kind == Kind::Uncaught
            && [Kind::ClockUse, Kind::IllegalInAtomic]
                .iter()
                .any(|&kind| self.reported.contains(&(kind, key.1.clone())));
        if is_echo || !self.reported.insert(key.clone()) {
            return;
        }
        finding.story = self.story.iter().cloned().collect();
        self.reporter.send(&Message::Finding(finding, self.choices.clone()));
        if self.plan.purpose == Purpose::Narrate(Some(key)) {
            self.finish(Ending::Stopped);
        }
    }

    fn follow(&mut self, operations: &[Operation], choice: &Choice) -> usize {
        self.asleep
            .extend(operations.iter().filter(|operation| choice.explored.contains(&operation.activity)));
        let index = operations.iter().position(|operation| operation.activity == choice.activity);
        index.unwrap_or_else(|| self.finish(Ending::Diverged))
    }

    /// Polls and the program's end come last, so that everything else gets to happen.
    fn improvise(&mut self, operations: &[Operation]) -> usize {
        let step = self.choices.len();
        if let Some(index) =
            operations.iter().position(|operation| self.polling.prolongs_wait(operation, step))
        {
            self.futile_steps += 1;
            return index;
        }
        let is_awake =
            |index: &usize| self.asleep.iter().all(|other| other.activity != operations[*index].activity);
        let is_useful = |index: &usize| {
            operations[*index].effect != Effect::Exits && !self.polling.is_futile(&operations[*index], step)
        };
        let useful: Vec<usize> = (0..operations.len()).filter(is_useful).collect();
        let candidates: Vec<usize> = useful.iter().copied().filter(is_awake).collect();
        if !candidates.is_empty() {
            self.futile_steps = 0;
            return self.prefer(operations, &candidates);
        }
        let exit = operations.iter().position(|operation| operation.effect == Effect::Exits);
        let poll = (0..operations.len()).filter(|&index| Some(index) != exit).find(is_awake);
        self.futile_steps += 1;
        let poll = poll.filter(|_| self.futile_steps <= POLLS_BEFORE_REPEAT);
        match (poll, exit) {
            (Some(poll), _) => poll,
            _ if !useful.is_empty() => self.finish(Ending::Repeat),
            (None, Some(exit)) => exit,
            (None, None) if self.futile_steps > POLLS_BEFORE_ENDLESS => self.give_up(operations),
            (None, None) => 0,
        }
    }

    fn prefer(&mut self, operations: &[Operation], candidates: &[usize]) -> usize {
        let rank = |salt: u64, index: usize| {
            fastrand::Rng::with_seed(salt ^ u64::from(operations[index].activity)).u64(..)
        };
        match self.plan.purpose {
            Purpose::Sample(seed) if seed % 2 == 0 => candidates[self.random.usize(..candidates.len())],
            // Fixed ranks that seldom change keep one activity back for long, as uniform choices never do.
            Purpose::Sample(_) => {
                if self.random.usize(..self.choices.len().clamp(4, LONGEST_TURN)) == 0 {
                    self.salt = self.random.u64(..);
                }
                candidates.iter().copied().max_by_key(|&index| rank(self.salt, index)).unwrap_or(0)
            }
            _ => {
                let goes_on = |&index: &usize| {
                    let Operation { activity, effect, .. } = operations[index];
                    Some(&activity) == self.choices.last()
                        && effect != Effect::Yields
                        && self.turn < LONGEST_TURN
                };
                candidates.iter().copied().find(goes_on).unwrap_or(candidates[0])
            }
        }
    }

    fn give_up(&mut self, operations: &[Operation]) -> ! {
        let label = |operation: &Operation| {
            let message = format!("{} keeps coming back here", explore::name_of(operation.activity));
            Some(Label { site: site_of(&explore::stack_of(operation))?, message })
        };
        let message = format!(
            "every activity that can run has polled {POLLS_BEFORE_ENDLESS} times with nothing written"
        );
        self.report(Finding::new(
            Kind::EndlessPolling,
            message,
            operations.iter().filter_map(label).collect(),
        ));
        self.is_partial = true;
        self.finish(Ending::Stopped)
    }

    /// Notes the executions that this step calls for.
    fn reflect(&mut self, operation: &Operation) {
        let is_new = self.choices.len() + 1 >= self.plan.prefix.len();
        self.slept.push(self.asleep.iter().map(|other| other.activity).collect());
        self.asleep
            .retain(|other| other.activity != operation.activity && !order::conflict(other, operation));
        let reversals = self.order.step(operation, |step| {
            let wanted = is_new && !self.polling.adds_nothing(operation, step);
            let is_excessive = wanted && self.polling.is_excessive(operation, step);
            self.is_partial |= is_excessive;
            wanted && !is_excessive
        });
        for order::Reversal { step, starters } in reversals {
            if !starters.iter().any(|starter| self.slept[step].contains(starter)) {
                self.alternatives.push((step, starters));
            }
        }
    }
}

impl explore::Director for Director {
    fn choose(&mut self, operations: &[Operation], changes: u64) -> usize {
        let step = self.choices.len();
        self.polling.observe(changes);
        let index = match self.plan.prefix.get(step).cloned() {
            Some(choice) => self.follow(operations, &choice),
            None => self.improvise(operations),
        };
        let operation = &operations[index];
        if self.plan.purpose == Purpose::Search && step < MAX_DEPTH {
            self.reflect(operation);
        } else {
            self.asleep.clear();
        }
        self.polling.record(operation, step);
        self.turn = if self.choices.last() == Some(&operation.activity) { self.turn + 1 } else { 0 };
        self.choices.push(operation.activity);
        index
    }

    fn event(&mut self, activity: u32, event: Event) {
        if self.plan.purpose == Purpose::Search {
            self.order.event(activity, &event);
        }
        let goes_on =
            |site| self.story.back().is_some_and(|last| (last.activity, last.site) == (activity, site));
        // A loop of spawns, or of one operation, is one step.
        let (action, site, extends_last) = match event {
            Event::Did { what, stack } => {
                let site = site_of(&stack);
                let earlier = self.last_deed.filter(|&(last, _)| last == what && goes_on(site));
                let times = earlier.map_or(1, |(_, times)| times + 1);
                (self.first_child, self.last_deed) = (None, Some((what, times)));
                (if times == 1 { what.into() } else { format!("{what} {times} times") }, site, times > 1)
            }
            Event::Spawned { child, stack } if self.narrates() => {
                let site = site_of(&stack);
                let first = self.first_child.filter(|_| goes_on(site));
                (self.first_child, self.last_deed) = (first.or(Some(child)), None);
                let action = match first {
                    None => format!("spawns {}", explore::name_of(child)),
                    Some(first) if child == first + 1 => format!("spawns activities {first} and {child}"),
                    Some(first) => format!("spawns activities {first} to {child}"),
                };
                (action, site, first.is_some())
            }
            _ => return,
        };
        if extends_last {
            self.story.pop_back();
        }
        if self.story.len() == STORY_STEPS {
            self.story.pop_front();
        }
        self.story.push_back(Step { activity, action, site });
    }

    fn fault(&mut self, fault: Fault) {
        if let Some((activity, action, stack)) = last_step(&fault).filter(|_| self.narrates()) {
            (self.first_child, self.last_deed) = (None, None);
            self.story.push_back(Step { activity, action: action.into(), site: site_of(stack) });
        }
        self.report(fault.into());
    }

    fn narrates(&self) -> bool {
        matches!(self.plan.purpose, Purpose::Narrate(_))
    }

    fn orders_guards(&self) -> bool {
        self.plan.orders_guards
    }

    fn guard_order_matters(&mut self) {
        if !self.plan.orders_guards && !self.narrates() {
            self.finish(Ending::NeedsGuardOrder);
        }
    }

    fn records_accesses(&self) -> bool {
        self.plan.reached.is_some()
    }

    fn accessed(&mut self, stack: explore::Stack) {
        let Some(reached) = &mut self.plan.reached else { return };
        for site in users_sites(&stack) {
            if !reached.contains(&site) {
                Arc::make_mut(reached).insert(site);
                self.reporter.send(&Message::Reached(site));
            }
        }
    }

    fn end(&mut self, status: i32, message: &str) {
        let diverged = self.choices.len() < self.plan.prefix.len();
        self.finish(if diverged && status != xten_abi::status::BAD_SETTING {
            Ending::Diverged
        } else {
            Ending::Exited { status, message: message.into() }
        });
    }
}

fn last_step(fault: &Fault) -> Option<(u32, &'static str, &explore::Stack)> {
    match fault {
        Fault::Race { accesses: [later, _], .. } => Some((
            later.activity,
            if later.writes { "makes the racing write" } else { "makes the racing read" },
            &later.stack,
        )),
        Fault::ClockUse { activity, stack, .. } | Fault::IllegalInAtomic { activity, stack, .. } => {
            Some((*activity, "throws", stack))
        }
        Fault::Deadlock(_) | Fault::Uncaught { .. } => None,
    }
}
