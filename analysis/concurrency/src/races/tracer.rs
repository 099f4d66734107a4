//! Runs the IR on symbolic values, once, and records a [`Trace`].

mod built_in;
mod calls;
mod control;
mod failures;
mod handovers;
mod heap;
mod integers;
mod library;
mod places;
mod recursion;
mod repeats;
mod sharing;
mod state;
mod statics;
mod sync;
mod teams;
mod values;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{Check, FuncId, Function, Local, PrimaryMap, SiteId, StaticId, Stmt, StmtKind, Ty};
use xten_source::Name;

use super::term::{Conditions, Location, Op, Slot, Sort, Term, TermId, Terms};
use super::trace::*;
use crate::MemoryModel;
use crate::base::{Base, InstanceId};
use crate::ledger::{Assumption, RaceGap};
use crate::semantics::extent::Extent;
use crate::semantics::statics::{Locations, interference};
use recursion::{ActiveCall, Recursions};
use state::{Exit, Layout, State, UNSET};

/// How many statements a program may take for each that it has, and how many besides.
const STEPS_PER_STATEMENT: u64 = 60;
const SPARE_STEPS: u64 = 3_000_000;

/// What one trace finds out for the next.
#[derive(Default)]
struct Learnt {
    recursions: Recursions,
    wide: integers::Wide,
}

/// Traces the program until it has learnt which functions recurse, on which parameters, and which numbers are
/// wide.
pub fn trace(base: &Base, model: MemoryModel) -> Trace {
    let mut statements = 0;
    for stmt in base.program.functions.values().flat_map(|function| &function.body) {
        stmt.walk(&mut |_| statements += 1);
    }
    let (mut learnt, interference) = (Learnt::default(), interference(base));
    loop {
        let wide = learnt.wide.count();
        let mut tracer = Tracer::new(base, model, learnt, &interference, statements);
        for &entry in base.entries() {
            tracer.entry_point(entry);
        }
        learnt = tracer.learnt;
        if !learnt.recursions.take_changed() && learnt.wide.count() == wide {
            return tracer.trace;
        }
    }
}

/// The function that is running.
struct Activation<'a> {
    function: &'a Function,
    instance: InstanceId,
    frame: FrameId,
    layout: Rc<Layout>,
    /// The locals that are assigned once; the others are in the [`State`].
    values: Vec<TermId>,
    /// Jumps on their way to their targets.
    exits: Vec<Exit>,
    /// The library collection whose method this is, or was called from.
    owner: Option<library::Owner>,
}

/// What the regions around a statement decide.
#[derive(Clone, Copy)]
struct Context {
    node: NodeId,
    place: TermId,
    /// The choices that led to the activity's start.
    spawned_under: Conditions,
    atomic: bool,
    implicit_clock: Option<TermId>,
    collector: Option<(TermId, TermId)>,
    anchor: Option<sharing::Anchor>,
    in_static: bool,
    /// The first reads of the statics whose initialisers are running in their reader.
    initialising: Conditions,
    /// In a `finally` that runs because of an exception, and that is also traced without one.
    unwinding: bool,
    /// How often the `finally` blocks around the statement have it traced.
    copies: usize,
    /// A handler of the user's is around it.
    in_try: bool,
}

impl Context {
    const START: Self = Self {
        node: NodeId::ROOT,
        place: Terms::ZERO,
        spawned_under: Conditions::NONE,
        atomic: false,
        implicit_clock: None,
        collector: None,
        anchor: None,
        in_static: false,
        initialising: Conditions::NONE,
        unwinding: false,
        copies: 1,
        in_try: false,
    };
}

/// How often some abstract objects have happened so far, to tell whether a region did them.
#[derive(Clone, Copy, Default)]
struct Tally {
    synchronized_loads: u32,
    clock_operations: u32,
    /// Reads of what can differ between places, such as `here` and the time.
    unpredictable: u32,
    throws: u32,
}

struct Tracer<'a> {
    base: &'a Base<'a>,
    model: MemoryModel,
    trace: Trace,
    now: Time,
    steps: u64,
    step_limit: u64,
    sharing: sharing::Sharing,
    repeats: repeats::Repeats,
    site: SiteId,
    state: State,
    context: Context,
    activation: Activation<'a>,
    calls: Vec<ActiveCall>,
    learnt: Learnt,
    interference: &'a FxHashMap<InstanceId, Locations>,
    tally: Tally,
    layouts: FxHashMap<FuncId, Rc<Layout>>,
    /// `None` while it is initialised.
    statics: FxHashMap<StaticId, Option<statics::Static>>,
    /// The rail that `main` is given, and the numbers that are parsed from it, by index and radix.
    arguments: Option<TermId>,
    inputs: FxHashMap<(i128, i128), TermId>,
    custom_classes: Vec<xten_ir::ClassId>,
    never_thrown: FxHashMap<xten_ir::ClassId, bool>,
    /// The classes whose custom serialization is running.
    serializing: Vec<xten_ir::ClassId>,
    /// What each activity has waited for, until the `finish` that waits for it.
    waits_of_children: Vec<(NodeId, TermId)>,
    functions: FxHashMap<Name, u32>,
    /// The accesses since the last synchronization, which need not be recorded again.
    recent: FxHashMap<(Location, bool, NodeId, Conditions), Time>,
    /// The loads of the critical section, which give the same value again.
    section_loads: FxHashMap<(Location, MemoryId), TermId>,
    /// The stores made under locks that are still held.
    unreleased: Vec<StoreId>,
    /// Every lock that has been given up, in order.
    released: Vec<TermId>,
    /// The new objects that have been put into a list.
    given: FxHashSet<AllocationId>,
    /// Where each new object has been put: into another that was being built, or elsewhere.
    holders: FxHashMap<AllocationId, Vec<Option<AllocationId>>>,
    /// The team whose barriers are counted.
    team: Option<TermId>,

    /// When `at` last copied objects. A copy lacks what is stored in its original later.
    last_copy: Time,
    knows_every_clock: bool,
    /// What can fail in the user's `try` blocks that are under way.
    failures: Vec<Throw>,
}

impl<'a> Tracer<'a> {
    fn new(
        base: &'a Base<'a>,
        model: MemoryModel,
        learnt: Learnt,
        interference: &'a FxHashMap<InstanceId, Locations>,
        statements: u64,
    ) -> Self {
        let instance = base.entries()[0];
        let function = base.function(instance);
        let mut trace = Trace {
            terms: Terms::new(),
            nodes: PrimaryMap::new(),
            ancestry: Vec::new(),
            scopes: FxHashMap::default(),
            frames: PrimaryMap::new(),
            allocations: PrimaryMap::new(),
            carried: PrimaryMap::new(),
            unknowns: PrimaryMap::new(),
            memories: PrimaryMap::new(),
            loads: PrimaryMap::new(),
            stores: PrimaryMap::new(),
            accesses: PrimaryMap::new(),
            repeated_accesses: Vec::new(),
            fixed: FxHashMap::default(),
            acquisitions: Vec::new(),
            releases: Vec::new(),
            spawns: Vec::new(),
            spawned: Vec::new(),
            cuts: Vec::new(),
            unmodelled: Vec::new(),
            mixed_teams: Vec::new(),
            gaps: Vec::new(),
            stale_from: Time::MAX,
            assumptions: FxHashSet::default(),
            initialisers_by_place: FxHashSet::default(),
            throws: Vec::new(),
            failures: FxHashMap::default(),
            fallible: Vec::new(),
            inputs: FxHashMap::default(),
            collectives: Vec::new(),
            members: Vec::new(),
            one_to_one: Vec::new(),
            once: Vec::new(),
            given_unowned: Vec::new(),
            sent: Vec::new(),
            made_for_teams: teams::made_for_teams(base),
        };
        let frame = trace.frames.push(Frame { function: base.instance(instance).function, call: None });
        let site = base.program.sites.keys().next().expect("a program that spawns has a statement");
        let root = NodeId::ROOT;
        trace.nodes.push(Node {
            kind: NodeKind::Root,
            parent: root,
            depth: 0,
            scope: root,
            activity: root,
            start: 0,
            end: Time::MAX,
            origin: Origin { frame, site },
            progress: None,
            in_team: false,
            barriers_at_start: Terms::ZERO,
        });
        trace.memories.push(Memory { change: Change::Start, before: MemoryId::START, time: 0, node: root });
        let layout = Rc::default();
        let activation = Activation {
            function,
            instance,
            frame,
            layout,
            values: Vec::new(),
            exits: Vec::new(),
            owner: None,
        };
        Self {
            base,
            model,
            trace,
            now: 0,
            steps: 0,
            step_limit: SPARE_STEPS + STEPS_PER_STATEMENT * statements,
            sharing: sharing::Sharing::new(base),
            repeats: repeats::Repeats::new(statements),
            site,
            state: State::default(),
            context: Context::START,
            activation,
            calls: Vec::new(),
            learnt,
            interference,
            tally: Tally::default(),
            layouts: FxHashMap::default(),
            statics: FxHashMap::default(),
            arguments: None,
            inputs: FxHashMap::default(),
            custom_classes: base
                .program
                .classes
                .keys()
                .filter(|&class| base.custom_copying(class).is_some())
                .collect(),
            never_thrown: FxHashMap::default(),
            serializing: Vec::new(),
            waits_of_children: Vec::new(),
            functions: FxHashMap::default(),
            recent: FxHashMap::default(),
            section_loads: FxHashMap::default(),
            unreleased: Vec::new(),
            released: Vec::new(),
            given: FxHashSet::default(),
            holders: FxHashMap::default(),
            team: None,

            last_copy: 0,
            knows_every_clock: true,
            failures: Vec::new(),
        }
    }

    fn entry_point(&mut self, entry: InstanceId) {
        self.state = State::default();
        self.context = Context::START;
        let node = self.open(NodeKind::Entry);
        let function = self.base.function(entry);
        let mut args = Vec::new();
        for &param in &function.params {
            let sort = sort_of(function.locals[param].ty);
            let kind = match sort {
                Sort::Reference => UnknownKind::Among(self.base.points_to(entry, param.into()).to_vec()),
                _ => UnknownKind::Input,
            };
            let value = self.unknown(sort, kind);
            self.give_extent_of(function.locals[param].ty, value);
            self.name(value, &function.locals[param].name);
            args.push(value);
        }
        self.note_arguments(entry, &args);
        self.invoke(entry, &args, None);
        self.close(node);
    }

    fn tick(&mut self) -> Time {
        self.now += 1;
        self.now
    }

    fn origin(&self) -> Origin {
        Origin { frame: self.activation.frame, site: self.site }
    }

    fn point(&mut self) -> Point {
        let Context { node, place, .. } = self.context;
        Point { node, time: self.tick(), origin: self.origin(), place, known: self.state.known }
    }

    fn open(&mut self, kind: NodeKind) -> NodeId {
        let (id, start) = (self.trace.nodes.next_key(), self.tick());
        let parent = &self.trace.nodes[self.context.node];
        let is_scope = matches!(kind, NodeKind::Loop | NodeKind::Recursion { .. });
        let is_activity = matches!(kind, NodeKind::Async { .. } | NodeKind::Entry);
        let node = Node {
            kind,
            parent: self.context.node,
            depth: parent.depth + 1,
            scope: if is_scope { id } else { parent.scope },
            activity: if is_activity { id } else { parent.activity },
            start,
            end: Time::MAX,
            origin: self.origin(),
            progress: None,
            in_team: false,
            barriers_at_start: self.state.progress.barriers,
        };
        self.context.node = self.trace.nodes.push(node);
        id
    }

    fn close(&mut self, node: NodeId) {
        self.trace.nodes[node].end = self.tick();
        self.context.node = self.trace.nodes[node].parent;
    }

    fn unknown(&mut self, sort: Sort, kind: UnknownKind) -> TermId {
        if sort == Sort::Ignored {
            return Terms::IGNORED;
        }
        let scope = self.trace.nodes[self.context.node].scope;
        let id = self.trace.unknowns.push(Unknown { scope, kind, name: None });
        let born = self.tick();
        self.trace.terms.leaf(Term::Unknown(id), sort, born, &[])
    }

    /// Any value that the local can have.
    fn any_value_of(&mut self, local: Local) -> TermId {
        let sort = sort_of(self.activation.function.locals[local].ty);
        let kind = match sort {
            Sort::Reference => {
                UnknownKind::Among(self.base.points_to(self.activation.instance, local.into()).to_vec())
            }
            _ => return self.unknown_of(self.activation.function.locals[local].ty),
        };
        self.unknown(sort, kind)
    }

    /// Any number or truth of the type.
    fn unknown_of(&mut self, ty: Ty) -> TermId {
        let value = self.unknown(sort_of(ty), UnknownKind::Lost);
        self.give_extent_of(ty, value);
        value
    }

    fn give_extent_of(&mut self, ty: Ty, unknown: TermId) {
        if ty.is_integer() {
            self.trace.terms.set_extent(unknown, Extent::unknown(ty));
        }
    }

    fn gap(&mut self, cause: RaceGap) {
        self.trace.gaps.push(Gap { origin: self.origin(), node: self.context.node, cause });
    }

    fn assume_here(&mut self, assumption: Assumption) {
        let site = self.trace.user_origin(self.base, self.origin()).site;
        self.trace.assumptions.insert((assumption, site));
    }

    /// The activity may have waited for something, of which nothing is known.
    fn lose_waits(&mut self) {
        let waited = self.unknown(Sort::Truth, UnknownKind::Lost);
        self.state.known.awaited = self.trace.terms.and_also(self.state.known.awaited, waited);
    }

    /// Lets a witness call an input by the first variable that holds it.
    fn name(&mut self, value: TermId, name: &Option<Name>) {
        match self.trace.terms.get(value) {
            Term::Unknown(id) if self.trace.unknowns[id].name.is_none() => {
                self.trace.unknowns[id].name = name.clone()
            }
            Term::Select(_, a, b) => {
                for part in [a, b] {
                    if let Term::Unknown(_) = self.trace.terms.get(part) {
                        self.name(part, name);
                    }
                }
            }
            _ => {}
        }
    }

    fn set(&mut self, local: Local, value: TermId) {
        let name = &self.activation.function.locals[local].name;
        if name.is_some() {
            self.name(value, name);
        }
        match self.activation.layout.variables[local] {
            Some(index) => {
                // A handler in this function sees what its variable was last given.
                let around =
                    self.trace.ancestors(self.context.node, NodeId::ROOT).map(|it| &self.trace.nodes[it]);
                if self.trace.terms[value].sort == Sort::Reference
                    && around
                        .take_while(|it| it.origin.frame == self.activation.frame)
                        .any(|it| it.kind == NodeKind::Plain)
                {
                    self.note_held(value, None, heap::ESCAPE_DEPTH);
                }
                self.state.variables[index as usize] = value
            }
            None => self.activation.values[local.as_u32() as usize] = value,
        }
    }

    fn get(&mut self, local: Local) -> TermId {
        let value = match self.activation.layout.variables[local] {
            Some(index) => self.state.variables[index as usize],
            None => self.activation.values[local.as_u32() as usize],
        };
        if value == UNSET { self.any_value_of(local) } else { value }
    }

    /// Records what holds from here on because the program has got this far.
    fn assume(&mut self, fact: TermId) {
        let known = &mut self.state.known;
        let list = if self.trace.terms[fact].synchronized { &mut known.awaited } else { &mut known.facts };
        *list = self.trace.terms.and_also(*list, fact);
    }

    /// Whether control reaches the end.
    fn block(&mut self, block: &'a [Stmt]) -> bool {
        block.iter().all(|stmt| self.statement(stmt))
    }

    fn statement(&mut self, stmt: &'a Stmt) -> bool {
        self.steps += 1;
        self.site = stmt.site;
        match stmt.kind {
            StmtKind::Assign(local, ref value) => {
                let ty = self.activation.function.locals[local].ty;
                let result = self.value(value, ty);
                if matches!(value, xten_ir::Value::LoadField { .. } | xten_ir::Value::LoadElement { .. }) {
                    self.note_loaded(stmt, result, ty);
                }
                self.set(local, result);
            }
            StmtKind::StoreField { object, field, value } => {
                let (location, value) =
                    (Location::part(self.operand(object), Slot::Field(field)), self.operand(value));
                self.note_stored(stmt, value, self.base.program.fields[field].ty);
                self.write(location, value);
            }
            StmtKind::StoreElement { rail, index, slot, value, .. } => {
                let location = Location {
                    object: self.operand(rail),
                    slot: Slot::Element(slot),
                    index: self.operand(index),
                };
                let (ty, value) = (self.activation.function.type_of(value), self.operand(value));
                self.note_stored(stmt, value, ty);
                self.write(location, value);
            }
            StmtKind::Call { ref results, ref callee, ref args } => {
                return self.call(stmt, callee, args, results);
            }
            StmtKind::Check(Check::InBounds { index, length }) => {
                let (index, length) = (self.operand(index), self.operand(length));
                let fact = self.in_bounds(index, length);
                self.pass_check(fact);
            }
            StmtKind::Check(Check::NonZero(divisor)) => {
                let divisor = self.operand(divisor);
                let is_zero = self.trace.terms.binary(Op::Equal, divisor, Terms::ZERO);
                let fact = self.trace.terms.not(is_zero);
                self.pass_check(fact);
            }
            // Of any other reference, the fact would cost more than it tells.
            StmtKind::Check(Check::NotNull(object)) => {
                let object = self.operand(object);
                self.note_dereferenced(object);
                let terms = &mut self.trace.terms;
                if let Term::Select(_, a, b) = terms.get(object)
                    && [a, b].contains(&Terms::NULL)
                {
                    let is_null = terms.binary(Op::Same, object, Terms::NULL);
                    let fact = terms.not(is_null);
                    self.pass_check(fact);
                } else if self.exact_class(object).is_none()
                    && self.trace.stores.values().next_back().is_none_or(|it| it.location.object != object)
                {
                    self.note_fallible();
                }
            }
            StmtKind::Barrier(_) => {}
            StmtKind::Throw(_) => {
                self.note_throw();
                if self.base.is_written_throw(stmt) {
                    let at = self.point();
                    self.trace.throws.push(Throw { at, caught: Time::MAX, is_relayed: false });
                }
                return false;
            }
            StmtKind::Atomic { .. }
            | StmtKind::When { .. }
            | StmtKind::Async(_)
            | StmtKind::Finish(_)
            | StmtKind::At(_) => return self.concurrent(stmt),
            _ => return self.control(stmt),
        }
        true
    }

    fn concurrent(&mut self, stmt: &'a Stmt) -> bool {
        let anchor = self.context.anchor.take();
        let goes_on = match stmt.kind {
            StmtKind::Atomic { ref body } => self.atomically(&[], None, body),
            StmtKind::When { ref test, condition, ref body } => self.atomically(test, Some(condition), body),
            StmtKind::Finish(ref region) => self.finish(region),
            StmtKind::At(ref region) => self.at(region),
            StmtKind::Async(ref region) => {
                self.spawn(region);
                true
            }
            _ => unreachable!("not a concurrent region"),
        };
        self.context.anchor = anchor;
        goes_on
    }

    fn in_bounds(&mut self, index: TermId, length: TermId) -> TermId {
        let terms = &mut self.trace.terms;
        let (above, below) = (terms.at_most(Terms::ZERO, index), terms.binary(Op::Less, index, length));
        terms.binary(Op::And, above, below)
    }
}

fn sort_of(ty: Ty) -> Sort {
    match ty {
        Ty::Bool => Sort::Truth,
        Ty::F32 | Ty::F64 => Sort::Ignored,
        Ty::Ref(_) | Ty::Remote(_) => Sort::Reference,
        _ => Sort::Number,
    }
}
