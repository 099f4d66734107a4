//! Follows a program symbolically, once for all inputs, and notes what its activities do to clocks,
//! locks, latches and the fields that a `when` reads.
//!
//! - There is one state, and a *path* condition. An assignment on a path makes a guarded choice, so
//!   branches need no copying and no join.
//! - Each allocation in each calling context is its own object. For clocks these are the singleton types of
//!   *Types for X10 Clocks*, and an activity's state holds the paper's registered and resumed sets.
//! - An activity is followed at its spawn. That order gives the right value of a field unless two parallel
//!   activities share it. Such a field is *havocked*: its reads give unknowns, and the trace starts again.
//! - A loop is followed for one iteration `k` that stands for all; see [`loops`].
//! - Bottom-up summaries say which calls and loops cannot matter. Those are skipped.
//! - If the steps run out, the trace starts again *coarsely*: it unrolls nothing, skips more, and gives each
//!   condition a name in place of its parts.

mod activities;
mod arithmetic;
mod calls;
mod clocks;
mod copies;
mod discipline;
mod events;
mod exceptions;
mod gaps;
mod heap;
mod induction;
mod locks;
mod loops;
mod models;
mod objects;
mod recursion;
mod relevance;
mod skipping;
mod statements;
mod statics;
mod store;

use rustc_hash::FxHashMap;
use xten_ir::{ClassId, Function, Local, Program, SiteId, Stmt};
use xten_omega::{Linear, Var};

use super::Purpose;
use crate::base::{Base, InstanceId};
use crate::waits::logic::{Guard, Logic, Value};
use crate::{ClockRules, Options};
pub(crate) use events::*;
use objects::{ContextId, Learnt};
use relevance::Relevance;
use statements::Exit;

/// How often the trace may start again, having learnt of more sharing.
const MOST_PASSES: usize = 8;
const BASE_STEPS: u64 = 500_000;
const SEARCH_STEPS: u64 = 2_000_000;
const STEPS_PER_STATEMENT: u64 = 100;
/// What the exact pass starts with, and earns. Most programs need 3 or 4 steps for a statement.
const EXACT_STEPS: u64 = 150_000;
const EARNED_PER_STATEMENT: u64 = 10;
/// Likewise for the coarse pass, after which there is no other.
const COARSE_STEPS: u64 = 1_000_000;
const COARSELY_EARNED_PER_STATEMENT: u64 = 20;

/// `None` if the program does nothing that could go wrong in these ways.
pub(crate) fn trace(base: &Base, options: &Options, purpose: Purpose) -> Option<(Trace, Logic)> {
    let relevance = Relevance::new(base)?;
    let budget = BASE_STEPS + STEPS_PER_STATEMENT * relevance.statements;
    let mut knowledge = Learnt::default();
    for pass in 1.. {
        let strict = options.clocks == ClockRules::Strict && purpose == Purpose::Search;
        let mut tracer = Tracer::new(base, &relevance, &mut knowledge, strict, purpose);
        tracer.logic.allow(budget);
        // A pass earns its steps by following statements, so it gives way soon if its guards explode.
        let at_first = if tracer.knowledge.is_coarse { COARSE_STEPS } else { EXACT_STEPS };
        tracer.logic.withhold(budget.saturating_sub(at_first));
        tracer.run_program();
        if tracer.logic.is_exhausted() && !tracer.knowledge.is_coarse {
            knowledge = Learnt::coarse();
            continue;
        }
        let settled = tracer.end_pass();
        if settled || pass >= MOST_PASSES || tracer.logic.is_exhausted() {
            if !settled {
                tracer.abandon();
            }
            tracer.trace.search_steps = SEARCH_STEPS + budget;
            tracer.logic.allow(SEARCH_STEPS + budget);
            tracer.settle_gaps();
            return Some((tracer.trace, tracer.logic));
        }
    }
    None
}

/// One call that is being followed.
struct Frame<'a> {
    instance: InstanceId,
    function: &'a Function,
    locals: FxHashMap<Local, Value>,
    /// The user's call that led here.
    caller: Option<SpotId>,
    /// How many exception handlers of this function are running.
    handlers: u32,
    /// It is, or was called by, a method that passes on the outcome of another activity.
    in_relay: bool,
}

/// What the regions around a statement give it, through calls too.
#[derive(Clone, Default)]
struct Surroundings {
    finish: Option<FinishId>,
    implicit_clock: Option<Value>,
    place: Linear,
    /// The outermost `atomic` or `when`.
    atomic: Option<SpotId>,
    /// What the user's handlers catch, inside the innermost activity or `finish`.
    catches: Vec<ClassId>,
    /// Where the exits of the innermost such handler's body start.
    first_guarded_exit: usize,
    /// A guard of the library's is held.
    in_guard: bool,
    /// The handlers are outside the innermost `finish`, and count for its activities too.
    provides_for_children: bool,
}

struct Tracer<'a> {
    base: &'a Base<'a>,
    program: &'a Program,
    relevance: &'a Relevance,
    knowledge: &'a mut Learnt,
    strict: bool,
    purpose: Purpose,
    logic: Logic,
    trace: Trace,

    path: Guard,
    /// Jumps that have not reached their target yet.
    exits: Vec<Exit>,
    frame: Frame<'a>,
    scope: Surroundings,
    context: ContextId,
    activity: ActivityId,
    /// The counter of each loop around the statement, those around its activity's spawn included.
    loops: Vec<Var>,
    /// How many copies of the statement unrolling makes.
    unrolled: i128,
    time: u32,
    /// How many flags have been set under a handler, which may look at them.
    stage: u32,
    /// The statement that is being followed.
    site: Option<SiteId>,
    /// Changes between any two atomic steps.
    atomic_step: u32,
    /// What the code concerns that the survey has entered as a gap.
    unfollowed: Vec<Concerns>,

    statics: statics::Statics,
    store: store::State,
    heap: heap::Heap,
    functions: arithmetic::Functions,
    calls: calls::Calls,
    recursion: recursion::Recursion,
    history: clocks::History,
    loop_facts: loops::Facts,
}

impl<'a> Tracer<'a> {
    fn new(
        base: &'a Base<'a>,
        relevance: &'a Relevance,
        knowledge: &'a mut Learnt,
        strict: bool,
        purpose: Purpose,
    ) -> Self {
        Self {
            base,
            program: base.program,
            relevance,
            knowledge,
            strict,
            purpose,
            logic: Logic::default(),
            trace: Trace {
                activities: vec![Activity::root()],
                is_library: base.program.is_library,
                has_hazards: !relevance.hazards.is_empty(),
                has_other_atomic_steps: relevance.atomic_regions > 1,
                ..Trace::default()
            },
            path: Guard::TRUE,
            exits: Vec::new(),
            frame: Frame::new(base, base.entries()[0], None),
            scope: Surroundings::default(),
            context: ContextId::ROOT,
            activity: ROOT,
            loops: Vec::new(),
            unrolled: 1,
            time: 0,
            stage: 0,
            site: None,
            atomic_step: 0,
            unfollowed: Vec::new(),
            statics: Default::default(),
            store: Default::default(),
            heap: Default::default(),
            functions: Default::default(),
            calls: Default::default(),
            recursion: Default::default(),
            history: Default::default(),
            loop_facts: Default::default(),
        }
    }

    /// Where the user sees a statement: itself, or the call that led into the library.
    fn spot(&mut self, stmt: &Stmt) -> SpotId {
        let generated = self.frame.function.kind == xten_ir::FunctionKind::Generated;
        match self.frame.caller {
            Some(caller) if generated || self.base.is_library(stmt.site) => caller,
            caller => self.trace.add_spot(self.program.span(stmt.site), caller),
        }
    }

    fn point(&mut self, stmt: &Stmt) -> Point {
        let spot = self.spot(stmt);
        self.point_at(spot)
    }

    fn point_at(&mut self, spot: SpotId) -> Point {
        // What is computed after the budget has run out means nothing.
        let guard = if self.logic.is_exhausted() { Guard::FALSE } else { self.path };
        Point { activity: self.activity, time: self.tick(), loops: self.loops.clone(), guard, spot }
    }

    fn tick(&mut self) -> u32 {
        self.time += 1;
        self.time
    }

    /// Does something on the part of the path where `condition` holds. It must not jump.
    fn where_holds(&mut self, condition: Guard, action: impl FnOnce(&mut Self)) {
        let path = self.path;
        self.path = self.logic.and(path, condition);
        if self.path != Guard::FALSE {
            action(self);
        }
        self.path = path;
    }

    /// Nothing in the trace can be trusted.
    fn abandon(&mut self) {
        let spot = self.trace.add_spot(self.base.function(self.base.entries()[0]).span, None);
        self.trace.truncate(&Default::default());
        self.trace.stopped_at.get_or_insert(spot);
    }
}

impl<'a> Frame<'a> {
    fn new(base: &Base<'a>, instance: InstanceId, caller: Option<SpotId>) -> Self {
        Self {
            instance,
            function: base.function(instance),
            locals: FxHashMap::default(),
            caller,
            handlers: 0,
            in_relay: base.function(instance).model == Some(xten_ir::Model::Relay),
        }
    }
}
