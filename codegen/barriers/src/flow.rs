//! A function's control flow as a graph with a node for each statement.
//!
//! The graph may have paths that the program cannot take (a cleanup leads to every continuation, and
//! every call may throw), which only keeps more barriers.

use rustc_hash::FxHashMap;
use xten_ir::{Barrier, Block, Callee, Label, Stmt, StmtKind};

use crate::effects::{Effect, Effects};

pub type NodeId = usize;

#[derive(Default)]
pub struct Node {
    pub effect: Effect,
    pub barrier: Option<Barrier>,
    pub callee: Option<Callee>,
    pub successors: Vec<NodeId>,
    pub predecessors: Vec<NodeId>,
}

/// They stand for what callers may have stored before the call, and may load after it.
pub const ENTRY: NodeId = 0;
pub const EXIT: NodeId = 1;

/// The barriers among the nodes are in program order.
pub fn graph(body: &Block, effects: &Effects) -> Vec<Node> {
    let mut builder =
        Builder { effects, nodes: Vec::new(), labels: FxHashMap::default(), scopes: Vec::new() };
    builder.nodes.resize_with(2, Node::default);
    builder.activity(body, ENTRY, EXIT);
    builder.nodes
}

/// Where a jump goes, and how many scopes are open there.
#[derive(Clone, Copy)]
struct Target {
    node: NodeId,
    depth: usize,
}

enum Scope {
    /// Takes returns and exceptions.
    Activity {
        exit: NodeId,
    },
    Handler {
        start: NodeId,
    },
    Cleanup {
        start: NodeId,
        end: NodeId,
    },
}

struct Builder<'a> {
    effects: &'a Effects<'a>,
    nodes: Vec<Node>,
    /// The targets of `Break` and of `Continue`.
    labels: FxHashMap<Label, (Target, Target)>,
    scopes: Vec<Scope>,
}

impl Builder<'_> {
    fn node(&mut self, effect: Effect) -> NodeId {
        self.nodes.push(Node { effect, ..Node::default() });
        self.nodes.len() - 1
    }

    fn join(&mut self) -> NodeId {
        self.node(Effect::default())
    }

    fn edge(&mut self, from: NodeId, to: NodeId) {
        self.nodes[from].successors.push(to);
        self.nodes[to].predecessors.push(from);
    }

    fn activity(&mut self, body: &Block, entry: NodeId, exit: NodeId) {
        self.scoped(Scope::Activity { exit }, body, entry, exit);
    }

    fn scoped(&mut self, scope: Scope, block: &Block, from: NodeId, to: NodeId) {
        self.scopes.push(scope);
        self.block(block, from, to);
        self.scopes.pop();
    }

    fn block(&mut self, block: &Block, from: NodeId, to: NodeId) {
        let last = block.iter().fold(from, |previous, stmt| self.statement(stmt, previous));
        self.edge(last, to);
    }

    /// Returns the node at which the statement has completed.
    fn statement(&mut self, stmt: &Stmt, previous: NodeId) -> NodeId {
        let start = self.node(self.effects.of(stmt));
        self.edge(previous, start);
        match &stmt.kind {
            StmtKind::Assign(..) | StmtKind::StoreField { .. } | StmtKind::StoreElement { .. } => {}
            StmtKind::Barrier(barrier) => self.nodes[start].barrier = Some(*barrier),
            StmtKind::Call { callee, .. } => {
                self.nodes[start].callee = Some(callee.clone());
                self.leave(start, true);
            }
            StmtKind::Check(_) => self.leave(start, true),
            _ => {
                let end = self.join();
                self.region(stmt, start, end);
                return end;
            }
        }
        start
    }

    fn region(&mut self, stmt: &Stmt, start: NodeId, end: NodeId) {
        match &stmt.kind {
            StmtKind::If { then, otherwise, .. } => {
                self.block(then, start, end);
                self.block(otherwise, start, end);
            }
            StmtKind::Block { label, body } => self.labelled(*label, body, start, end, end),
            StmtKind::Loop { label, body } => self.labelled(*label, body, start, start, end),
            StmtKind::For(region) => {
                self.edge(start, end);
                self.labelled(region.label, &region.body, start, start, end);
            }
            StmtKind::Break(label) => self.jump(start, self.labels[label].0),
            StmtKind::Continue(label) => self.jump(start, self.labels[label].1),
            StmtKind::Return(_) => self.leave(start, false),
            StmtKind::Throw(_) => self.leave(start, true),
            StmtKind::Try { body, handler, .. } => {
                let caught = self.join();
                self.scoped(Scope::Handler { start: caught }, body, start, end);
                self.block(handler, caught, end);
            }
            StmtKind::Finally { body, cleanup } => {
                let left = self.join();
                self.scoped(Scope::Cleanup { start: left, end }, body, start, left);
                self.block(cleanup, left, end);
            }
            StmtKind::Async(_) | StmtKind::At(_) => {
                // The body answers only for its own loads and stores.
                let (entry, exit) = (self.join(), self.join());
                self.activity(stmt.blocks()[0], entry, exit);
                self.edge(start, end);
                self.leave(start, true);
            }
            StmtKind::When { test, body, .. } => {
                let tested = self.join();
                self.leave(start, true);
                self.block(test, start, tested);
                self.edge(tested, start);
                self.block(body, tested, end);
            }
            StmtKind::Finish(region) => {
                self.leave(start, true);
                self.scoped(Scope::Cleanup { start: end, end }, &region.body, start, end);
                self.leave(end, true);
            }
            StmtKind::Atomic { body } => self.block(body, start, end),
            _ => unreachable!("a simple statement has one node"),
        }
    }

    fn labelled(&mut self, label: Label, body: &Block, start: NodeId, after_body: NodeId, end: NodeId) {
        let depth = self.scopes.len();
        self.labels.insert(label, (Target { node: end, depth }, Target { node: start, depth }));
        self.block(body, start, after_body);
    }

    /// Follows a return or an exception.
    fn leave(&mut self, from: NodeId, thrown: bool) {
        let target = self.scopes.iter().enumerate().rev().find_map(|(depth, scope)| match *scope {
            Scope::Activity { exit } => Some(Target { node: exit, depth }),
            Scope::Handler { start } if thrown => Some(Target { node: start, depth }),
            _ => None,
        });
        self.jump(from, target.expect("the outermost scope is an activity"));
    }

    fn jump(&mut self, mut from: NodeId, target: Target) {
        for depth in (target.depth..self.scopes.len()).rev() {
            if let Scope::Cleanup { start, end } = self.scopes[depth] {
                self.edge(from, start);
                from = end;
            }
        }
        self.edge(from, target.node);
    }
}
