//! A symbolic run of the whole program, with every call inlined and every loop body seen once.
//!
//! Its spine is a tree of [`Node`]s, from which it can be read what runs in parallel. A *scope* is a node
//! that runs many times: a loop, or a recursive function, whose activations count as its *iterations*. A term
//! has one value in each iteration of the scopes that it depends on.

mod ancestry;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use xten_ir::{ClassId, FuncId, Function, PrimaryMap, Program, SiteId};
use xten_source::Name;

use super::term::{Conditions, Location, Slot, Sort, Term, TermId, Terms};
use crate::base::{Base, ObjectId, indices};
use crate::ledger::{Assumption, RaceGap};
use crate::semantics::extent::Extent;
use crate::semantics::inputs::Input;

indices! {
    /// A [`Node`].
    NodeId;
    /// A [`Frame`].
    FrameId;
    /// An [`Allocation`].
    AllocationId;
    /// A [`Carried`].
    CarriedId;
    /// An [`Unknown`].
    UnknownId;
    /// A [`Memory`].
    MemoryId;
    /// A [`Load`].
    LoadId;
    /// A [`Store`].
    StoreId;
    /// An [`Access`].
    AccessId;
}

/// A position in the order in which the program would run if each `async` ran at once.
pub type Time = u32;

pub struct Trace {
    pub terms: Terms,
    pub nodes: PrimaryMap<NodeId, Node>,
    /// For each node, once the trace is complete.
    pub ancestry: Vec<ancestry::Ancestry>,
    pub scopes: FxHashMap<NodeId, Scope>,
    pub frames: PrimaryMap<FrameId, Frame>,
    pub allocations: PrimaryMap<AllocationId, Allocation>,
    pub carried: PrimaryMap<CarriedId, Carried>,
    pub unknowns: PrimaryMap<UnknownId, Unknown>,
    pub memories: PrimaryMap<MemoryId, Memory>,
    pub loads: PrimaryMap<LoadId, Load>,
    pub stores: PrimaryMap<StoreId, Store>,
    /// In order of time.
    pub accesses: PrimaryMap<AccessId, Access>,
    /// The statements that only repeat the access of that time.
    pub repeated_accesses: Vec<(Time, Origin)>,
    /// The values of the fixed locations that were set through this very term, and the choices that lead
    /// to all those stores.
    pub fixed: FxHashMap<Location, (TermId, Conditions)>,
    /// When an activity may learn of another's writes, other than at the end of a `finish`; in order.
    pub acquisitions: Vec<Time>,
    /// When a critical section starts or ends, a `finish` ends, or an `async` starts; in order.
    pub releases: Vec<Time>,
    /// When each `async` starts; in order.
    pub spawns: Vec<Time>,
    pub spawned: Vec<NodeId>,
    /// When a recursive call was cut short, and the scope that stands for it; in order.
    pub cuts: Vec<(Time, NodeId)>,
    /// When an activity synchronizes in a way that is not modelled; in order.
    pub unmodelled: Vec<Time>,
    /// When a collective may be another team's than that of the activities around, or may leave some out; in
    /// order.
    pub mixed_teams: Vec<Time>,
    pub gaps: Vec<Gap>,
    /// When the first call is left out whose stores a later load could see.
    pub stale_from: Time,
    pub assumptions: FxHashSet<(Assumption, SiteId)>,
    /// The initialisers whose results can differ between places.
    pub initialisers_by_place: FxHashSet<NodeId>,
    /// The user's own `throw` statements; in order.
    pub throws: Vec<Throw>,
    /// For the unknown that says whether a user's `try` throws: what can fail in its body, besides those.
    pub failures: FxHashMap<TermId, Failures>,
    /// When anything can throw; in order.
    pub fallible: Vec<Time>,
    pub inputs: FxHashMap<TermId, Input>,
    /// In order.
    pub collectives: Vec<Collective>,
    pub members: Vec<TeamMember>,
    /// What the library has stated with `Facts.oneToOne`; in order.
    pub one_to_one: Vec<Relation>,
    /// Likewise with `Facts.once` and `Facts.onceInNest`.
    pub once: Vec<Relation>,
    /// What has been put into a list by an activity that neither made it nor took it out of one.
    pub given_unowned: Vec<TermId>,
    /// What has been serialized, or sent to the other members of a team. It can come back in any iteration.
    pub sent: Vec<TermId>,
    /// What the library makes for a collective, in code that is not all traced.
    pub made_for_teams: FxHashSet<ObjectId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    Root,
    /// An entry point or a static's initialiser. Two of these never overlap.
    Entry,
    Finish,
    Async {
        counted: bool,
    },
    At,
    /// Only marks a stretch of time.
    Plain,
    Loop,
    /// The activations of a recursive function from one call downwards. If `detached`, the deeper
    /// ones may outlive that call.
    Recursion {
        detached: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: NodeKind,
    /// The root is its own parent.
    pub parent: NodeId,
    pub depth: u32,
    /// The innermost scope, which may be this node; or the root.
    pub scope: NodeId,
    /// The innermost `Async` or `Entry`, which may be this node.
    pub activity: NodeId,
    pub start: Time,
    pub end: Time,
    pub origin: Origin,
    /// Of a `Finish`: how far its activity has come when the wait starts.
    pub progress: Option<Box<Progress>>,
    /// Of an activity: it calls the collectives of a team.
    pub in_team: bool,
    /// How many collectives come before it.
    pub barriers_at_start: TermId,
}

impl NodeId {
    pub const ROOT: Self = Self(0);
}

/// A statement, and the calls that led to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub frame: FrameId,
    pub site: SiteId,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub function: FuncId,
    pub call: Option<Origin>,
}

#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The first and last index of a counted loop.
    pub bounds: Option<(TermId, TermId)>,
    pub index_name: Option<Name>,
    /// A jump leaves it, so a counted loop may end early.
    pub breaks: bool,
    /// What is known as an iteration starts.
    pub entry: Known,
    pub carried: Vec<CarriedId>,
    /// The ways in which one iteration leads to another.
    pub repeats: Vec<Repeat>,
    /// How far the activity of a loop has come at the end of an iteration.
    pub progress: Option<Progress>,
    /// Of a shared call: the time until which it stands for later ones.
    pub shared_until: Time,
    /// The results of an activation.
    pub results: Vec<TermId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Repeat {
    pub node: NodeId,
    pub known: Known,
    pub memory: MemoryId,
}

/// A variable that one iteration hands to the next.
#[derive(Clone, Debug)]
pub struct Carried {
    pub scope: NodeId,
    pub initial: TermId,
    /// One for each of the scope's repeats.
    pub next: SmallVec<[TermId; 1]>,
    pub name: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct Unknown {
    pub scope: NodeId,
    pub kind: UnknownKind,
    pub name: Option<Name>,
}

#[derive(Clone, Debug)]
pub enum UnknownKind {
    /// The user can make it anything.
    Input,
    /// One of the objects that this term can be.
    Like(TermId),
    /// The analysis lost track of it.
    Lost,
    /// Whether an exception was thrown. It can always be false.
    Thrown,
    /// One of the objects that these objects of the shared analysis stand for.
    Among(Vec<ObjectId>),
    /// One of the objects that this one of the shared analysis stands for, and that these terms lead to.
    Reached(ObjectId, Rc<[TermId]>),
    /// The result with this index of another activation of the scope.
    Returned(NodeId, usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Allocation {
    pub class: ClassId,
    pub node: NodeId,
    pub time: Time,
    pub origin: Origin,
    pub branches: Conditions,
    /// A static's initialiser makes it, once at each place.
    pub in_static: bool,
    /// It is a rail of the library's, whose elements are written before any use is made of them.
    pub is_written_first: bool,
}

/// What holds when control reaches a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Known {
    /// The choices that lead here.
    pub branches: Conditions,
    /// What holds because no check failed and every loop ended.
    pub facts: Conditions,
    /// The facts that the activity has waited for.
    pub awaited: Conditions,
}

impl Default for Known {
    fn default() -> Self {
        Self { branches: Conditions::NONE, facts: Conditions::NONE, awaited: Conditions::NONE }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub node: NodeId,
    pub time: Time,
    pub origin: Origin,
    pub place: TermId,
    pub known: Known,
}

/// A state of the heap, as the change from an earlier one.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    pub change: Change,
    /// The state that every path to this one passes through.
    pub before: MemoryId,
    pub time: Time,
    pub node: NodeId,
}

impl MemoryId {
    pub const START: Self = Self(0);
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    Start,
    Store(StoreId),
    Join {
        condition: TermId,
        then: MemoryId,
        otherwise: MemoryId,
    },
    /// The start of an iteration of the loop.
    Iteration(NodeId),
    /// Any of the stores under the node may have happened.
    Anything(NodeId),
}

#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub location: Location,
    pub memory: MemoryId,
    pub at: Point,
    /// It is part of an atomic operation or block, or runs under a lock.
    pub synchronized: bool,
    /// The store that adds to what it read, in the same atomic step.
    pub update: Option<StoreId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Store {
    pub location: Location,
    pub value: TermId,
    pub at: Point,
    /// When other activities can learn of it: the end of its critical section.
    pub released: Time,
    pub role: Role,
    /// The claim on the location that the activity had, and ends by this; or the permit that this takes.
    pub gives_back: Option<Claim>,
    /// It is in a `finally` that runs because of an exception, and so has a twin on the normal path.
    pub unwinding: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// It always follows the making of its object, so no later load sees the default value there.
    Initialises,
    /// It initialises every element of its rail.
    Fills,
    /// It is part of a copy between rails, and its value is this load.
    Moves(LoadId),
    /// It atomically adds this amount.
    Adds(TermId),
}

/// A lock that an activity holds if `when` is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    pub lock: TermId,
    pub when: TermId,
    /// Where it was taken. That matters for a static's, of which each place has its own.
    pub place: TermId,
    /// If so, the lock is a variable, if the rest of the program treats it as one.
    pub token: Option<Token>,
    /// It is a guard of the library's, which excludes and orders nothing.
    pub is_guard: bool,
}

impl Held {
    pub fn is_ownership(&self) -> bool {
        matches!(self.token, Some(Token { claim: Claim::Owns(_), .. }))
    }
    /// Whether it is a real lock, which orders its holders.
    pub fn is_lock(&self) -> bool {
        self.token.is_none() && !self.is_guard
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub slot: Slot,
    pub index: TermId,
    pub claim: Claim,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// The activity atomically changed the variable to this constant.
    Took(TermId),
    /// The activity waited for the variable to have this value, and has not set it since.
    Awaited(TermId),
    /// The activity waited for the variable to be positive, and took one from it.
    Permit,
    /// The activity has taken the object out of a list, in this scope.
    Owns(NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Registration {
    pub clock: TermId,
    /// How many advances happen before this point.
    pub phase: TermId,
    pub registered: TermId,
    pub resumed: TermId,
}

/// How far an activity has come on its clocks and in its team.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Progress {
    pub clocks: Vec<Registration>,
    pub barriers: TermId,
}

/// What makes an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agent {
    Statement,
    /// The copy that an `at` makes.
    Copy,
    /// A native method or a service, which is taken to touch any element of the rails that it is given.
    UnseenCode,
}

/// A load or a store that can race.
#[derive(Clone, Debug)]
pub struct Access {
    pub location: Location,
    pub writes: bool,
    pub agent: Agent,
    /// The library collection whose insides it touches.
    pub owner: Option<TermId>,
    /// With the choices that the collection makes, which `at` leaves out.
    pub all_branches: Conditions,
    pub at: Point,
    pub atomic: bool,
    /// The first reads of statics whose initialisers it is part of, and those that it follows.
    pub initialising: Conditions,
    pub initialised: Conditions,
    pub locks: Vec<Held>,
    /// The activity, or one that it descends from, has taken a lock.
    pub has_locked: bool,
    pub progress: Progress,
}

impl Access {
    /// One that touches nothing, for questions about its point alone.
    pub fn at(at: Point) -> Self {
        Self {
            location: Location::part(Terms::NULL, Slot::Length),
            writes: false,
            agent: Agent::Statement,
            owner: None,
            all_branches: at.known.branches,
            at,
            atomic: false,
            initialising: Conditions::NONE,
            initialised: Conditions::NONE,
            locks: Vec::new(),
            has_locked: false,
            progress: Progress { clocks: Vec::new(), barriers: Terms::ZERO },
        }
    }

    /// Whether it happens only in some states of its collection.
    pub fn is_conditional(&self) -> bool {
        self.all_branches != self.at.known.branches
    }
}

#[derive(Clone, Debug)]
pub struct Gap {
    pub origin: Origin,
    pub node: NodeId,
    pub cause: RaceGap,
}

#[derive(Clone, Copy, Debug)]
pub struct Collective {
    pub at: Point,
    /// The number of a team of places, or else the barrier.
    pub team: TermId,

    pub is_world: bool,
    /// Its members are places, and not the activities of a loop.
    pub is_of_places: bool,
}

/// One of the library's statements about numbers.
#[derive(Clone, Copy, Debug)]
pub struct Relation {
    pub at: Point,
    pub owner: TermId,
    pub result: TermId,
    pub numbers: [TermId; 4],
    /// It speaks of one run of this node at a time.
    pub nest: NodeId,
}

/// An `async` that calls collectives, and can come to its end.
#[derive(Clone, Copy, Debug)]
pub struct TeamMember {
    pub node: NodeId,
    /// At its spawn.
    pub known: Known,
    /// How many it calls.
    pub count: TermId,
}

#[derive(Clone, Copy, Debug)]
pub struct Throw {
    pub at: Point,
    /// The end of the user's `try` that it can get to, if there is one.
    pub caught: Time,
    /// The library catches it, and may throw it again in another activity, as a future does.
    pub is_relayed: bool,
}

#[derive(Clone, Debug)]
pub struct Failures {
    /// What holds at the start of the `try`.
    pub entry: Conditions,
    pub throws: Vec<Throw>,
}

impl Trace {
    /// Whether the exception can get out to code that is directly in `node`.
    pub fn escapes_to(&self, throw: &Throw, node: NodeId) -> bool {
        node != NodeId::ROOT && (throw.is_relayed || self.detacher(throw.at.node, node).is_none())
    }

    pub fn counter(&mut self, scope: NodeId) -> TermId {
        let counter = self.terms.leaf(Term::Counter(scope), Sort::Number, self.nodes[scope].start, &[]);
        let bounds = self.scopes.get(&scope).and_then(|scope| scope.bounds);
        let extent = |(first, last): (TermId, TermId)| {
            Extent::of_counter(self.terms[first].extent, self.terms[last].extent)
        };
        self.terms.set_extent(counter, bounds.map_or(Extent::LENGTH, extent));
        counter
    }

    pub fn carry(&mut self, carried: Carried, sort: Sort) -> (CarriedId, TermId) {
        let (scope, initial) = (carried.scope, carried.initial);
        let (id, counter) = (self.carried.push(carried), self.counter(scope));
        self.scopes.entry(scope).or_default().carried.push(id);
        (id, self.terms.leaf(Term::Carried(id), sort, 0, &[initial, counter]))
    }

    /// The statement itself in the user's code, and else the user's call that led to it.
    pub fn user_origin(&self, base: &Base, origin: Origin) -> Origin {
        let mut origins = std::iter::successors(Some(origin), |origin| self.frames[origin.frame].call);
        origins.find(|origin| !base.is_library(origin.site)).unwrap_or(origin)
    }

    /// The functions whose calls led to the statement, its own first.
    pub fn callers<'p>(&self, program: &'p Program, origin: Origin) -> impl Iterator<Item = &'p Function> {
        let origins = std::iter::successors(Some(origin), |origin| self.frames[origin.frame].call);
        origins.map(|origin| &program.functions[self.frames[origin.frame].function])
    }

    /// Whether another activity can run while code in the node does.
    pub fn may_overlap(&self, node: NodeId) -> bool {
        let spawns_beside = |id: NodeId| {
            let region = &self.nodes[id];
            matches!(region.kind, NodeKind::Finish | NodeKind::Entry)
                && self.spawned[self.spawned.partition_point(|&it| self.nodes[it].start < region.start)..]
                    .iter()
                    .take_while(|&&it| self.nodes[it].start < region.end)
                    .any(|&it| self.detacher(it, id).is_some())
        };
        self.join_scope(node).is_some() || self.ancestors(node, NodeId::ROOT).any(spawns_beside)
    }

    /// Whether activities may order the one that `spawn` starts in a way that is not modelled.
    pub fn has_unmodelled_order(&self, spawn: NodeId) -> bool {
        self.any_beside(&self.unmodelled, spawn)
    }

    /// Whether one of the sorted times is within the [join scope](Self::join_scope) of `spawn`.
    pub fn any_beside(&self, times: &[Time], spawn: NodeId) -> bool {
        let join_scope = &self.nodes[self.join_scope(spawn).unwrap_or(NodeId::ROOT)];
        any_between(times, join_scope.start, join_scope.end)
    }

    /// The node and those above it, up to but without `top`.
    pub fn ancestors(&self, node: NodeId, top: NodeId) -> impl Iterator<Item = NodeId> {
        let parent = |&node: &NodeId| (node != NodeId::ROOT).then(|| self.nodes[node].parent);
        std::iter::successors(Some(node), parent).take_while(move |&node| node != top)
    }

    pub fn common_ancestor(&self, mut a: NodeId, mut b: NodeId) -> NodeId {
        while a != b {
            let deeper = if self.nodes[a].depth >= self.nodes[b].depth { &mut a } else { &mut b };
            *deeper = self.nodes[*deeper].parent;
        }
        a
    }

    pub fn is_within(&self, node: NodeId, ancestor: NodeId) -> bool {
        match [ancestor, node].map(|id| self.ancestry.get(id.0 as usize)) {
            [Some(ancestor), Some(&node)] => ancestor.contains(node),
            _ => self.common_ancestor(node, ancestor) == ancestor,
        }
    }

    pub fn outer_scope(&self, scope: NodeId) -> NodeId {
        self.nodes[self.nodes[scope].parent].scope
    }

    /// The scopes around the node, the innermost first, without the root.
    pub fn scopes_around(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let scopes =
            std::iter::successors(Some(self.nodes[node].scope), |&scope| Some(self.outer_scope(scope)));
        scopes.take_while(|&scope| scope != NodeId::ROOT)
    }

    /// The node below `top` that lets what is under `node` go on when the code directly in `top` moves on.
    pub fn detacher(&self, node: NodeId, top: NodeId) -> Option<NodeId> {
        let mut found = None;
        for id in self.ancestors(node, top) {
            match self.nodes[id].kind {
                NodeKind::Entry => return None,
                NodeKind::Async { counted: false } if self.is_within(top, self.entry_of(id)) => {
                    return Some(id);
                }
                NodeKind::Async { .. } => found = Some(id),
                NodeKind::Recursion { detached: true } => found = found.or(Some(id)),
                NodeKind::Finish => found = None,
                _ => {}
            }
        }
        found
    }

    pub fn entry_of(&self, node: NodeId) -> NodeId {
        let mut activity = self.nodes[node].activity;
        while activity != NodeId::ROOT && self.nodes[activity].kind != NodeKind::Entry {
            activity = self.nodes[self.nodes[activity].parent].activity;
        }
        activity
    }

    /// The node by whose end all that runs in parallel with `node`'s detached work has ended or been
    /// waited for: the outermost `finish` that waits for an activity around it.
    pub fn join_scope(&self, node: NodeId) -> Option<NodeId> {
        if let Some(known) = self.ancestry.get(node.0 as usize) {
            return known.join_scope;
        }
        let (mut running, mut uncounted, mut join_scope) = (false, false, None);
        for id in self.ancestors(node, NodeId::ROOT) {
            match self.nodes[id].kind {
                NodeKind::Async { counted: false } => uncounted = true,
                NodeKind::Async { .. } | NodeKind::Recursion { detached: true } => running = true,
                NodeKind::Finish if running => (running, join_scope) = (false, Some(id)),
                NodeKind::Entry if running || uncounted => return Some(id),
                _ => {}
            }
        }
        join_scope
    }

    /// Whether the term has one value at both points, when they overlap in that way.
    pub fn is_common(&self, term: TermId, points: [&Point; 2], overlap: Overlap) -> bool {
        let Overlap { common, across, .. } = overlap;
        let own = |at: &Point| {
            self.scopes_around(at.node).take_while(|&scope| !self.is_within(common, scope)).last()
        };
        let mut parted = points.into_iter().filter_map(own).chain(across.then_some(common));
        parted.all(|scope| self.terms[term].born < self.nodes[scope].start)
    }

    /// The ways in which `first` may still be running when `second` runs.
    pub fn overlaps(&self, first: &Point, second: &Point) -> SmallVec<[Overlap; 2]> {
        let mut found = SmallVec::new();
        let Some(top) = self.join_scope(first.node).filter(|&top| self.is_within(second.node, top)) else {
            return found;
        };
        let common = self.common_ancestor(first.node, second.node);
        if first.time < second.time {
            found.extend(self.detacher(first.node, common).map(|spawn| Overlap {
                common,
                across: false,
                spawn,
            }));
        }
        let scopes = self.scopes_around(common).take_while(|&scope| self.is_within(scope, top));
        for common in scopes.filter(|&scope| self.nodes[scope].kind == NodeKind::Loop) {
            found.extend(self.detacher(first.node, common).map(|spawn| Overlap {
                common,
                across: true,
                spawn,
            }));
        }
        found
    }
}

/// How one point runs in parallel with a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Overlap {
    /// Where their paths part.
    pub common: NodeId,
    /// They are in different iterations of `common`, which is a loop.
    pub across: bool,
    /// What keeps the earlier one running.
    pub spawn: NodeId,
}

/// Whether one of the sorted times lies in the range.
pub fn any_between(times: &[Time], from: Time, to: Time) -> bool {
    times.get(times.partition_point(|&time| time < from)).is_some_and(|&time| time <= to)
}
