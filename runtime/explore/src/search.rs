//! The depth-first search over schedules.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use xten_abi::status;

use crate::director::{Choice, Ending, Execution, Message, Plan, Purpose};
use crate::process::{self, Output};
use crate::{Error, Finding, Program, Schedule};

/// A search that goes on longer may never get back to its first choices, so every other run is then random.
const RUNS_BEFORE_SAMPLING: usize = 256;
/// Once there is something to report, the search ends after this many runs that add nothing.
const RUNS_AFTER_A_FINDING: usize = 1000;
const MOST_FINDINGS: usize = 50;

pub struct Found {
    pub finding: Finding,
    pub schedule: Schedule,
    /// The first run did not show it.
    pub needs_search: bool,
}

#[derive(Clone, PartialEq)]
pub enum Coverage {
    Complete,
    OutOfTime,
    /// It had findings, and more runs brought no others.
    EnoughFound,
    /// An execution had too many activities or steps, or did not seem to end.
    TooLarge,
    /// The same choices did not lead to the same state.
    Nondeterministic,
    /// An execution broke off, with this message.
    Failed(String),
}

pub struct Outcome {
    pub found: Vec<Found>,
    pub runs: usize,
    pub coverage: Coverage,
    /// The schedules also say who takes each of the library's guards, such as that of a reducer.
    pub orders_guards: bool,
    /// If they were asked for: the user's sites that made an access while another activity could run, or led to one.
    pub reached: Option<Arc<FxHashSet<u32>>>,
}

/// What is asked of a search.
pub struct Search<'a> {
    pub budget: Duration,
    pub records_accesses: bool,
    /// It is told now and then how many runs there have been.
    pub progress: &'a mut dyn FnMut(usize),
    /// Whether these findings are all that is wanted.
    pub is_satisfied: &'a dyn Fn(&[Found]) -> bool,
}

/// A choice on the path of the latest execution.
struct Node {
    choice: Choice,
    untried: Vec<u32>,
}

#[derive(Default)]
struct Tree(Vec<Node>);

impl Tree {
    fn prefix(&self) -> Vec<Choice> {
        self.0.iter().map(|node| node.choice.clone()).collect()
    }

    fn extend(&mut self, execution: Execution) {
        let node = |activity| Node { choice: Choice { activity, explored: Vec::new() }, untried: Vec::new() };
        self.0.extend(execution.choices.into_iter().map(node));
        for (step, starters) in execution.alternatives {
            let Node { choice, untried } = &mut self.0[step];
            let is_planned =
                |it: &u32| *it == choice.activity || choice.explored.contains(it) || untried.contains(it);
            if !starters.iter().any(is_planned) {
                untried.extend(starters.last());
            }
        }
    }

    /// Moves to the deepest choice that has an alternative. False if there is none.
    fn backtrack(&mut self) -> bool {
        while let Some(Node { choice, untried }) = self.0.last_mut() {
            if let Some(next) = untried.pop() {
                choice.explored.push(std::mem::replace(&mut choice.activity, next));
                return true;
            }
            self.0.pop();
        }
        false
    }
}

struct Runner<'a> {
    program: Program<'a>,
    deadline: Instant,
    progress: &'a mut dyn FnMut(usize),
    outcome: Outcome,
    last_news: usize,
}

impl Outcome {
    fn new(orders_guards: bool) -> Self {
        Self { found: Vec::new(), runs: 0, coverage: Coverage::Complete, orders_guards, reached: None }
    }

    fn plan(&self, prefix: Vec<Choice>, purpose: Purpose) -> Plan {
        Plan { prefix, purpose, orders_guards: self.orders_guards, reached: self.reached.clone() }
    }
}

impl Runner<'_> {
    fn fall_short(&mut self, coverage: Coverage) {
        if self.outcome.coverage == Coverage::Complete {
            self.outcome.coverage = coverage;
        }
    }

    /// None if the execution did not get to its end.
    fn run(&mut self, prefix: Vec<Choice>, purpose: Purpose) -> Result<Option<Execution>, Error> {
        let output =
            if purpose == Purpose::Narrate(None) { Output::StandardError } else { Output::Discarded };
        let plan = self.outcome.plan(prefix, purpose);
        let mut tick = || (self.progress)(self.outcome.runs);
        let messages =
            process::execute(self.program, plan, output, self.deadline, &mut tick).map_err(Error::System)?;
        self.outcome.runs += 1;
        for message in messages {
            match message {
                Message::Finding(finding, schedule) => {
                    self.note(Found { finding, schedule, needs_search: self.outcome.runs > 1 })
                }
                Message::Reached(site) => {
                    _ = Arc::make_mut(self.outcome.reached.get_or_insert_default()).insert(site)
                }
                Message::End(execution) => return self.judge(execution).map(Some),
            }
        }
        let is_late = Instant::now() >= self.deadline;
        self.fall_short(if is_late {
            Coverage::OutOfTime
        } else {
            Coverage::Failed("its process died".into())
        });
        Ok(None)
    }

    fn note(&mut self, new: Found) {
        let (found, key) = (&mut self.outcome.found, new.finding.key());
        match found.iter_mut().find(|known| known.finding.key() == key) {
            Some(known) if new.schedule.len() < known.schedule.len() => {
                *known = Found { needs_search: known.needs_search, ..new }
            }
            Some(_) => {}
            None => {
                found.push(new);
                self.last_news = self.outcome.runs;
            }
        }
    }

    fn judge(&mut self, execution: Execution) -> Result<Execution, Error> {
        let first_line = |message: &str| {
            message.trim_start_matches("error: ").lines().next().unwrap_or_default().to_owned()
        };
        match &execution.ending {
            Ending::Exited { message, .. } if message.is_empty() => {}
            Ending::Exited { status: status::BAD_SETTING, message } => {
                return Err(Error::Setting(first_line(message)));
            }
            Ending::Exited { status: status::FAILURE, message } => {
                self.fall_short(Coverage::Failed(first_line(message)))
            }
            Ending::Diverged => self.fall_short(Coverage::Nondeterministic),
            Ending::NeedsGuardOrder => {
                self.outcome = Outcome { reached: self.outcome.reached.take(), ..Outcome::new(true) };
                self.last_news = 0;
            }
            Ending::Exited { .. } | Ending::Repeat | Ending::Stopped => {}
        }
        if execution.is_partial {
            self.fall_short(Coverage::TooLarge);
        }
        Ok(execution)
    }

    fn has_restarted(&self) -> bool {
        self.outcome.runs == 0
    }

    fn has_enough(&self) -> bool {
        let Outcome { found, runs, .. } = &self.outcome;
        found.len() >= MOST_FINDINGS || (!found.is_empty() && runs - self.last_news >= RUNS_AFTER_A_FINDING)
    }
}

fn following(schedule: &Schedule) -> Vec<Choice> {
    schedule.iter().map(|&activity| Choice { activity, explored: Vec::new() }).collect()
}

/// The findings have no story until they are [narrated](narrate).
///
/// The order in which activities take the library's guards seldom matters, and would multiply the schedules. So it
/// is left out until a run shows that it does, and then the search starts again.
pub fn search(program: Program, search: Search) -> Result<Outcome, Error> {
    let Search { budget, records_accesses, progress, is_satisfied } = search;
    let outcome = Outcome { reached: records_accesses.then(Arc::default), ..Outcome::new(false) };
    let mut runner = Runner { program, deadline: Instant::now() + budget, progress, outcome, last_news: 0 };
    let mut tree = Tree::default();
    loop {
        let execution = runner.run(tree.prefix(), Purpose::Search)?;
        if runner.has_restarted() {
            tree = Tree::default();
            continue;
        }
        execution.into_iter().for_each(|execution| tree.extend(execution));
        let has_more = tree.backtrack();
        // With too many activities to search, samples are all that there is.
        if !has_more && runner.outcome.coverage != Coverage::TooLarge {
            break;
        }
        if runner.outcome.runs >= RUNS_BEFORE_SAMPLING || !has_more {
            let purpose = Purpose::Sample(runner.outcome.runs as u64 / 2);
            runner.run(Vec::new(), purpose)?;
            if runner.has_restarted() {
                tree = Tree::default();
                continue;
            }
        }
        let is_late = Instant::now() >= runner.deadline;
        let has_enough = runner.has_enough() || is_satisfied(&runner.outcome.found);
        if is_late || has_enough || (!has_more && !runner.outcome.found.is_empty()) {
            runner.fall_short(if is_late { Coverage::OutOfTime } else { Coverage::EnoughFound });
            break;
        }
    }
    Ok(runner.outcome)
}

/// Runs each finding's schedule again, to give it its story. That gets a part of the search's budget again.
pub fn narrate(program: Program, outcome: &mut Outcome, budget: Duration) -> Result<(), Error> {
    let deadline = Instant::now() + budget / 4 + Duration::from_secs(1);
    for index in 0..outcome.found.len() {
        let Found { finding, schedule, .. } = &outcome.found[index];
        let plan = outcome.plan(following(schedule), Purpose::Narrate(Some(finding.key())));
        let finding = &mut outcome.found[index].finding;
        for message in
            process::execute(program, plan, Output::Discarded, deadline, &mut || ()).map_err(Error::System)?
        {
            if let Message::Finding(told, _) = message
                && told.key() == finding.key()
            {
                *finding = told;
            }
        }
    }
    Ok(())
}

/// Runs each schedule once, with the program's output on standard error.
pub fn replay(
    program: Program,
    schedules: &[Schedule],
    orders_guards: bool,
    budget: Duration,
) -> Result<Outcome, Error> {
    let (deadline, outcome) = (Instant::now() + budget, Outcome::new(orders_guards));
    let mut runner = Runner { program, deadline, progress: &mut |_| (), outcome, last_news: 0 };
    for schedule in schedules {
        runner.run(following(schedule), Purpose::Narrate(None))?;
    }
    if runner.outcome.coverage == Coverage::Nondeterministic {
        Err(Error::Mismatch)
    } else {
        Ok(runner.outcome)
    }
}
