//! The call graph over instances: its cycles, and the effects that flow up through it.

use std::ops::{BitOr, BitOrAssign};

use rustc_hash::FxHashSet;
use xten_ir::{Callee, FunctionKind, Model, SecondaryMap, StmtKind};

use super::footprint::{Slot, reads, writes};
use super::{Base, InstanceId, ObjectId, walk_with_loops};

/// A set of things that code may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects(u32);

impl Effects {
    pub const NONE: Self = Self(0);
    pub const SPAWNS: Self = Self(1);
    pub const FINISHES: Self = Self(1 << 1);
    /// An `at`.
    pub const MOVES: Self = Self(1 << 2);
    pub const ATOMIC: Self = Self(1 << 3);
    pub const WHEN: Self = Self(1 << 4);
    pub const CLOCKS: Self = Self(1 << 5);
    /// Locks and monitors.
    pub const LOCKS: Self = Self(1 << 6);
    pub const LATCHES: Self = Self(1 << 7);
    pub const ATOMIC_VARIABLES: Self = Self(1 << 8);
    pub const GUARDS: Self = Self(1 << 9);
    /// A load of a `var` field or of an element.
    pub const READS: Self = Self(1 << 10);
    pub const WRITES: Self = Self(1 << 11);
    /// A `throw`, or a check that can fail, even if it is caught.
    pub const THROWS: Self = Self(1 << 12);
    /// Input, output or the time.
    pub const EXTERNAL: Self = Self(1 << 13);
    /// A call of a function that has no body, or of a method of an object from outside the program.
    pub const OPAQUE: Self = Self(1 << 14);
    /// The user's code; or an access to a location that is written after the library's call that made it.
    pub const SHARED_STATE: Self = Self(1 << 15);
    /// A call of a method whose model is [`xten_ir::Model::Parse`].
    pub const PARSES: Self = Self(1 << 16);
    /// Something that throws inside `atomic`.
    pub const ILLEGAL_IN_ATOMIC: Self = Self(1 << 17);
    pub const USERS_CODE: Self = Self(1 << 18);
    /// What can make an activity wait for another, apart from `finish` and `atomic`.
    pub const WAITS: Self = Self(Self::WHEN.0 | Self::CLOCKS.0 | Self::LOCKS.0 | Self::LATCHES.0);
    /// Everything from `SPAWNS` to `ATOMIC_VARIABLES`.
    pub const CONCURRENCY: Self = Self((1 << 9) - 1);

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Effects {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

#[derive(Clone, Copy)]
struct Edge {
    callee: InstanceId,
    in_loop: bool,
    /// A read of a static, whose initialiser runs once however often it is read.
    initialises: bool,
}

#[derive(Default)]
pub(super) struct CallGraph {
    pub components: Vec<Vec<InstanceId>>,
    pub recursive: SecondaryMap<InstanceId, bool>,
    pub runs_once: SecondaryMap<InstanceId, bool>,
    pub effects: SecondaryMap<InstanceId, Effects>,
}

impl CallGraph {
    pub fn new(base: &Base) -> Self {
        let (program, points_to, mut graph) = (base.program, &base.points_to, Self::default());
        let mut edges: SecondaryMap<InstanceId, Vec<Edge>> = SecondaryMap::new();
        let changing = changing_locations(base);
        for (caller, instance) in &points_to.instances {
            let function = &program.functions[instance.function];
            let is_users = !base.sources.is_library(function.span);
            graph.effects[caller] = Effects::OPAQUE.when(function.opaque.is_some())
                | (Effects::SHARED_STATE | Effects::USERS_CODE).when(is_users)
                | Effects::PARSES.when(function.model == Some(Model::Parse));
            walk_with_loops(&function.body, false, &mut |stmt, in_loop| {
                let own = Effects::of(program, function, stmt);
                let touches_state = !graph.effects[caller].intersects(Effects::SHARED_STATE)
                    && own.intersects(Effects::READS | Effects::WRITES)
                    && reads(base, caller, stmt)
                        .iter()
                        .chain(&writes(base, caller, stmt))
                        .any(|it| changing.contains(it));
                let calls_outside = matches!(stmt.kind, StmtKind::Call { callee: Callee::Virtual(selector), ref args, .. }
                    if base.resolve_outside(caller, selector, args[0]).is_some());
                graph.effects[caller] |=
                    own | Effects::SHARED_STATE.when(touches_state) | Effects::OPAQUE.when(calls_outside);
                let initialises = matches!(stmt.kind, StmtKind::Call { callee: Callee::Static(_), .. });
                let callees = points_to.callees(program, caller, stmt);
                edges[caller].extend(callees.into_iter().map(|callee| Edge { callee, in_loop, initialises }));
            });
        }
        let mut search =
            Tarjan { edges: &edges, marks: SecondaryMap::new(), stack: Vec::new(), found: Vec::new() };
        for instance in points_to.instances.keys() {
            search.visit(instance);
        }
        graph.components = search.found;
        graph.propagate_effects(&edges);
        graph.count_calls(&edges);
        graph
    }

    fn propagate_effects(&mut self, edges: &SecondaryMap<InstanceId, Vec<Edge>>) {
        for component in &self.components {
            let callees = || component.iter().flat_map(|&member| &edges[member]).map(|edge| edge.callee);
            let all = callees().chain(component.iter().copied());
            let effects = all.fold(Effects::NONE, |sum, instance| sum | self.effects[instance]);
            let recursive = component.len() > 1 || callees().any(|callee| callee == component[0]);
            for &member in component {
                self.effects[member] = effects;
                self.recursive[member] = recursive;
            }
        }
    }

    fn count_calls(&mut self, edges: &SecondaryMap<InstanceId, Vec<Edge>>) {
        let mut calls: SecondaryMap<InstanceId, u32> = SecondaryMap::new();
        for &caller in self.components.iter().rev().flatten() {
            let once = calls[caller] <= 1 && !self.recursive[caller];
            self.runs_once[caller] = once;
            for edge in edges[caller].iter().filter(|edge| !edge.initialises) {
                calls[edge.callee] += if once && !edge.in_loop { 1 } else { 2 };
            }
        }
    }
}

/// The locations that anything writes but the library, during the user's call in which it made their object.
fn changing_locations(base: &Base) -> FxHashSet<(ObjectId, Slot)> {
    let mut changing = FxHashSet::default();
    let library_call = |instance: InstanceId| {
        base.sources.is_library(base.function(instance).span).then(|| base.instance(instance).context)
    };
    for instance in base.instances() {
        let writer = library_call(instance);
        let is_later = |&(object, _): &(ObjectId, Slot)| {
            if base.points_to.shared_exceptions.contains(&object) {
                return writer.is_none() || base.function(instance).kind != FunctionKind::Constructor;
            }
            writer.is_none()
                || base.object(object).made_at.is_none_or(|(maker, _)| library_call(maker) != writer)
        };
        walk_with_loops(&base.function(instance).body, false, &mut |stmt, _| {
            if !matches!(stmt.kind, StmtKind::StoreField { field, .. } if !base.program.fields[field].mutable)
            {
                changing.extend(writes(base, instance, stmt).into_iter().filter(is_later));
            }
        });
    }
    changing
}

#[derive(Clone, Copy, Default)]
enum Visit {
    #[default]
    Unseen,
    /// Its position on the stack.
    Open(usize),
    Closed,
}

/// Tarjan's search for strongly connected components.
struct Tarjan<'a> {
    edges: &'a SecondaryMap<InstanceId, Vec<Edge>>,
    marks: SecondaryMap<InstanceId, Visit>,
    stack: Vec<InstanceId>,
    found: Vec<Vec<InstanceId>>,
}

impl Tarjan<'_> {
    /// The lowest position on the stack that `instance` reaches.
    fn visit(&mut self, instance: InstanceId) -> usize {
        match self.marks[instance] {
            Visit::Open(position) => return position,
            Visit::Closed => return usize::MAX,
            Visit::Unseen => {}
        }
        let position = self.stack.len();
        self.marks[instance] = Visit::Open(position);
        self.stack.push(instance);
        let edges = self.edges;
        let lowest =
            edges[instance].iter().fold(position, |lowest, edge| lowest.min(self.visit(edge.callee)));
        if lowest == position {
            let component = self.stack.split_off(position);
            component.iter().for_each(|&member| self.marks[member] = Visit::Closed);
            self.found.push(component);
        }
        lowest
    }
}
