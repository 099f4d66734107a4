//! The state of a run.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use xten_ir::{Const, FuncId, Function, Local, Operand, Program, SiteId, StaticId};

use super::control::Control;
use super::heap::{Datum, Object, ObjectId};
use super::lock_order::Nesting;
use super::order::Order;
use super::synchronizers::{Clock, Place, Registration, Wait};
use crate::base::Base;

const DEEPEST_CALLS: usize = 2_000;
const THREADS_PER_PLACE: i64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Ended,
    Stuck,
    /// Two members of a team have met in different collectives.
    Mismatch,
    /// It has a race, misuses a clock, or does what is illegal in `atomic`.
    Faulty,
    /// It needs what the machine lacks.
    Abandoned,
    /// It is out of steps.
    Exhausted,
}

pub type Step<T = ()> = Result<T, Stop>;

pub type ActivityId = usize;

/// The `finish` around `main`.
pub const ROOT_FINISH: usize = 0;

#[derive(Clone)]
pub struct Machine<'p> {
    pub base: &'p Base<'p>,
    pub program: &'p Program,
    pub threads_per_place: i64,
    pub steps: i64,
    pub objects: Vec<Object>,
    pub activities: Vec<Activity<'p>>,
    /// Those that have not ended, oldest first.
    pub live: Vec<ActivityId>,
    pub running: ActivityId,
    /// The running activity has just done something that another could notice.
    pub may_switch: bool,
    pub finishes: Vec<Finish>,
    pub clocks: Vec<Clock>,
    pub places: Vec<Place>,
    /// By place. `None` while the initialiser runs.
    pub statics: FxHashMap<(u32, StaticId), Option<Vec<Datum>>>,
    pub place_locals: FxHashMap<(u32, ObjectId), Datum>,
    pub nanoseconds: i64,
    pub arguments: Datum,
    pub has_counted_places: bool,
    pub has_counted_arguments: bool,
    pub has_thrown: bool,
    /// The last step was taking an exception outwards.
    pub is_unwinding: bool,
    /// It has taken some sequential code to end normally, without running it.
    pub has_skipped: bool,
    /// It is to [skip](super::skipping) long computations too.
    pub is_hurried: bool,
    /// A proof does not track them.
    pub nestings: BTreeSet<Nesting>,
    /// Set if the run is to stop at a race.
    pub order: Option<Order>,
    /// The run is to stand for every input, so the machine makes up no value.
    pub is_proving: bool,
}

#[derive(Clone, Default)]
pub struct Finish {
    pub place: u32,
    pub unfinished: u32,
    pub thrown: Vec<Datum>,
}

/// What an activity has from the regions around it, and hands to its children.
#[derive(Clone, Copy)]
pub struct Scope {
    pub place: u32,
    pub finish: usize,
    pub implicit_clock: Datum,
    /// With its place.
    pub collector: (Datum, u32),
}

#[derive(Clone)]
pub struct Activity<'p> {
    pub frames: Vec<Frame<'p>>,
    pub scope: Scope,
    /// The `finish` that waits for it.
    pub counted_by: Option<usize>,
    pub clocks: Vec<Registration>,
    pub wait: Option<Wait>,
    /// The locks and guards that it holds.
    pub locks: Vec<ObjectId>,
    /// How many guards it has asked for and not left.
    pub guards: u32,
    /// It has waited for its turn at the operation that comes next.
    pub has_turn: bool,
    /// A hash of its place in the tree of spawns, which is the same under every schedule, and its number of children.
    pub lineage: (u64, u64),
    /// The innermost line of the user's at its spawn. The main activity has none.
    pub spawned_at: Option<SiteId>,
}

#[derive(Clone)]
pub struct Frame<'p> {
    pub function: &'p Function,
    pub locals: Vec<Datum>,
    /// The regions that are under way, innermost last.
    pub controls: Vec<Control<'p>>,
    pub site: Option<SiteId>,
    pub results: Results<'p>,
}

/// What becomes of the results of a call.
#[derive(Clone, Copy)]
pub enum Results<'p> {
    Assigned(&'p [Local]),
    Initialise(StaticId, &'p [Local]),
    Thrown,
}

impl<'p> Machine<'p> {
    pub fn new(base: &'p Base<'p>, places: u32, steps: i64) -> Self {
        let scope =
            Scope { place: 0, finish: ROOT_FINISH, implicit_clock: Datum::NULL, collector: (Datum::NULL, 0) };
        let main = Activity {
            frames: Vec::new(),
            scope,
            counted_by: Some(ROOT_FINISH),
            clocks: Vec::new(),
            wait: None,
            locks: Vec::new(),
            guards: 0,
            has_turn: false,
            lineage: (0, 0),
            spawned_at: None,
        };
        Self {
            base,
            program: base.program,
            threads_per_place: THREADS_PER_PLACE,
            steps,
            objects: Vec::new(),
            activities: vec![main],
            live: vec![0],
            running: 0,
            may_switch: false,
            finishes: vec![Finish { unfinished: 1, ..Finish::default() }],
            clocks: Vec::new(),
            places: vec![Place::default(); places as usize],
            statics: FxHashMap::default(),
            place_locals: FxHashMap::default(),
            nanoseconds: 1 << 50,
            arguments: Datum::NULL,
            has_counted_places: false,
            has_counted_arguments: false,
            has_thrown: false,
            is_unwinding: false,
            has_skipped: false,
            is_hurried: false,
            nestings: BTreeSet::new(),
            order: None,
            is_proving: false,
        }
    }

    pub fn start(&mut self, arguments: &[impl AsRef<str>]) -> Step {
        let main = self.program.entries[0];
        let texts = arguments.iter().map(|text| self.new_text(Some(text.as_ref().encode_utf16().collect())));
        let texts = texts.collect();
        self.arguments = self.rail_for(main, texts)?;
        self.call(main, &[self.arguments], Results::Assigned(&[]))
    }

    pub fn spend(&mut self, steps: usize) -> Step {
        self.steps = self.steps.saturating_sub(steps.try_into().unwrap_or(i64::MAX));
        if self.steps < 0 { Err(Stop::Exhausted) } else { Ok(()) }
    }

    /// A value that the outside world chooses: this one, unless the run stands for all.
    pub fn made_up(&self, value: Datum) -> Datum {
        if self.is_proving { Datum::Unknown } else { value }
    }

    /// For what one run can show, and a proof does not cover.
    pub fn forbid_in_proof(&self) -> Step {
        if self.is_proving { Err(Stop::Abandoned) } else { Ok(()) }
    }

    pub fn activity(&mut self) -> &mut Activity<'p> {
        &mut self.activities[self.running]
    }

    pub fn here(&self) -> u32 {
        self.activities[self.running].scope.place
    }

    pub fn frame(&mut self) -> &mut Frame<'p> {
        self.activity().frames.last_mut().expect("a live activity has a frame")
    }

    pub fn read(&mut self, operand: Operand) -> Datum {
        match operand {
            Operand::Local(local) => self.frame().locals[local.as_u32() as usize],
            Operand::Const(constant) => Datum::Scalar(constant),
        }
    }

    pub fn read_all(&mut self, operands: &[Operand]) -> Vec<Datum> {
        operands.iter().map(|&operand| self.read(operand)).collect()
    }

    pub fn assign(&mut self, local: Local, value: Datum) {
        self.frame().locals[local.as_u32() as usize] = value;
    }

    pub fn assign_all(&mut self, locals: &[Local], values: &[Datum]) {
        locals.iter().zip(values).for_each(|(&local, &value)| self.assign(local, value));
    }

    pub fn call(&mut self, function: FuncId, args: &[Datum], results: Results<'p>) -> Step {
        let function = &self.program.functions[function];
        if function.opaque.is_some() || self.activity().frames.len() >= DEEPEST_CALLS {
            return Err(Stop::Abandoned);
        }
        self.spend(function.locals.len() / 16)?;
        let locals = vec![Datum::Unknown; function.locals.len()];
        let controls = vec![Control::Sequence(&function.body)];
        self.activity().frames.push(Frame { function, locals, controls, site: None, results });
        self.assign_all(&function.params, args);
        Ok(())
    }

    pub fn is_in_users_code(&mut self) -> bool {
        self.frame().site.is_some_and(|site| !self.base.is_library(site))
    }

    /// The lines of the user's that the activity is at, innermost first.
    pub fn user_sites(&self, activity: ActivityId) -> impl Iterator<Item = SiteId> {
        let sites = self.activities[activity].frames.iter().rev().filter_map(|frame| frame.site);
        sites.filter(|&site| !self.base.is_library(site)).chain(self.activities[activity].spawned_at)
    }
}

pub fn truth(value: bool) -> Datum {
    Datum::Scalar(Const::Bool(value))
}
