//! The call graph over instances: its cycles, and the effects that flow up through it.

use std::ops::{BitOr, BitOrAssign};

use xten_ir::{Callee, Program, SecondaryMap, StmtKind};

use super::points_to::PointsTo;
use super::{InstanceId, walk_with_loops};

/// A set of things that code may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects(u16);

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
    /// A call of a function that has no body.
    pub const OPAQUE: Self = Self(1 << 14);
    /// Everything from `SPAWNS` to `ATOMIC_VARIABLES`.
    pub const CONCURRENCY: Self = Self((1 << 9) - 1);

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
    pub fn new(program: &Program, points_to: &PointsTo) -> Self {
        let mut graph = Self::default();
        let mut edges: SecondaryMap<InstanceId, Vec<Edge>> = SecondaryMap::new();
        for (caller, instance) in &points_to.instances {
            let function = &program.functions[instance.function];
            if function.opaque.is_some() {
                graph.effects[caller] = Effects::OPAQUE;
            }
            walk_with_loops(&function.body, false, &mut |stmt, in_loop| {
                graph.effects[caller] |= Effects::of(program, stmt);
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

#[derive(Clone, Copy, Default)]
enum Mark {
    #[default]
    Unseen,
    /// Its position on the stack.
    Open(usize),
    Closed,
}

/// Tarjan's search for strongly connected components.
struct Tarjan<'a> {
    edges: &'a SecondaryMap<InstanceId, Vec<Edge>>,
    marks: SecondaryMap<InstanceId, Mark>,
    stack: Vec<InstanceId>,
    found: Vec<Vec<InstanceId>>,
}

impl Tarjan<'_> {
    /// The lowest position on the stack that `instance` reaches.
    fn visit(&mut self, instance: InstanceId) -> usize {
        match self.marks[instance] {
            Mark::Open(position) => return position,
            Mark::Closed => return usize::MAX,
            Mark::Unseen => {}
        }
        let position = self.stack.len();
        self.marks[instance] = Mark::Open(position);
        self.stack.push(instance);
        let edges = self.edges;
        let lowest =
            edges[instance].iter().fold(position, |lowest, edge| lowest.min(self.visit(edge.callee)));
        if lowest == position {
            let component = self.stack.split_off(position);
            component.iter().for_each(|&member| self.marks[member] = Mark::Closed);
            self.found.push(component);
        }
        lowest
    }
}
