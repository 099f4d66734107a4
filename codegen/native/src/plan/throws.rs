//! Which functions return an exception beside their results.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_abi::Returns;
use xten_ir::{Callee, FuncId, Program, SelectorId, StmtKind};

use super::{Reach, Routine};
use crate::translate::sync_entry;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Function(FuncId),
    Selector(SelectorId),
}

/// All targets of a selector share one signature, so if one can throw, they all count as throwing.
pub struct Throws(FxHashSet<Node>);

impl Throws {
    pub fn new(program: &Program, reach: &Reach) -> Self {
        let mut infects = FxHashMap::<Node, Vec<Node>>::default();
        let mut pending = Vec::new();
        for (&selector, classes) in &reach.selectors {
            for &class in classes {
                let target = Node::Function(program.classes[class].methods[&selector]);
                infects.entry(target).or_default().push(Node::Selector(selector));
                infects.entry(Node::Selector(selector)).or_default().push(target);
            }
        }
        for &routine in &reach.routines {
            let Routine::Function(id) = routine else { continue };
            let mut calls = |callee: Node| infects.entry(callee).or_default().push(Node::Function(id));
            let mut throws = false;
            for stmt in &program.functions[id].body {
                stmt.walk(&mut |stmt| match &stmt.kind {
                    StmtKind::Call { callee: Callee::Direct(target), .. } => calls(Node::Function(*target)),
                    StmtKind::Call { callee: Callee::Virtual(selector), .. } => {
                        calls(Node::Selector(*selector))
                    }
                    kind => throws |= throws_itself(kind),
                });
            }
            pending.extend(throws.then_some(Node::Function(id)));
        }
        let mut throwing = FxHashSet::default();
        while let Some(node) = pending.pop() {
            if throwing.insert(node) {
                pending.extend(infects.remove(&node).unwrap_or_default());
            }
        }
        Self(throwing)
    }

    pub fn function(&self, function: FuncId) -> bool {
        self.0.contains(&Node::Function(function))
    }

    pub fn selector(&self, selector: SelectorId) -> bool {
        self.0.contains(&Node::Selector(selector))
    }
}

fn throws_itself(kind: &StmtKind) -> bool {
    match kind {
        StmtKind::Call { callee: Callee::Intrinsic(intrinsic), .. } => intrinsic.may_throw(),
        StmtKind::Call { callee: Callee::Sync(op), .. } => sync_entry(*op).returns() == Returns::Exception,
        StmtKind::Call { callee: Callee::Static(_), .. }
        | StmtKind::Check(_)
        | StmtKind::Throw(_)
        | StmtKind::Finish(_)
        | StmtKind::Async(_)
        | StmtKind::At(_)
        | StmtKind::When { .. } => true,
        _ => false,
    }
}
