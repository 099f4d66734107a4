//! Inlines one level of a recursion. Half the nodes of a tree are leaves, which then cost no call.

use xten_ir::{Block, Callee, ClassId, FuncId, Function, Inlining, SelectorId, Stmt, StmtKind, Ty, Value};

use super::{Inliner, SMALL, TINY, returns_from_cleanup, splice, weight};
use crate::shape::{self, Builder};

/// Of all the copies that a function takes of itself.
const LARGEST: usize = 4 * SMALL;
/// Each is a test of the class before every call that is still made.
const MOST_LEAVES: usize = 2;
/// Among more targets than this, a few leaves are seldom the one.
const MOST_TARGETS: usize = 12;

impl Inliner<'_> {
    /// `function` is the finished body of `id`. Returns whether it changed.
    pub(super) fn open_recursion(&mut self, id: FuncId, function: &mut Function) -> bool {
        let mut own_calls = 0;
        shape::walk(&function.body, &mut |stmt| own_calls += usize::from(calls(stmt, id)));
        let may_copy = own_calls > 0
            && own_calls * weight(&function.body) <= LARGEST
            && function.inlining != Inlining::Never
            && !returns_from_cleanup(&function.body);
        let original = may_copy.then(|| function.clone());
        let mut body = std::mem::take(&mut function.body);
        let changed = self.open_calls(id, original.as_ref(), function, &mut body);
        function.body = body;
        changed
    }

    fn open_calls(
        &mut self,
        id: FuncId,
        original: Option<&Function>,
        function: &mut Function,
        block: &mut Block,
    ) -> bool {
        let mut changed = false;
        for mut stmt in std::mem::take(block) {
            for inner in stmt.blocks_mut().into_iter().filter(|inner| !shape::is_cold(inner)) {
                changed |= self.open_calls(id, original, function, inner);
            }
            let mut out = Builder::new(function, stmt.site);
            match (&stmt.kind, original) {
                (StmtKind::Call { args, results, .. }, Some(original)) if calls(&stmt, id) => {
                    splice(&mut out, original, args, results, self.sites);
                }
                (&StmtKind::Call { callee: Callee::Virtual(selector), ref args, .. }, _) => {
                    if let Ty::Ref(receiver) = out.function.type_of(args[0]) {
                        let leaves = self.leaves(id, selector, receiver);
                        self.call_unless_leaf(&mut out, &stmt, &leaves);
                    }
                }
                _ => {}
            }
            changed |= !out.block.is_empty();
            block.extend(if out.block.is_empty() { vec![stmt] } else { out.block });
        }
        changed
    }

    /// If `id` is a target of the selector: the classes whose own target is tiny, and calls nothing.
    fn leaves(&mut self, id: FuncId, selector: SelectorId, receiver: ClassId) -> Vec<(ClassId, FuncId)> {
        let dispatch = self.context.dispatch;
        if dispatch.targets(selector).count() > MOST_TARGETS
            || !dispatch.targets(selector).any(|target| target == id)
        {
            return Vec::new();
        }
        let is_call = |stmt: &Stmt| {
            matches!(stmt.kind, StmtKind::Call { callee: Callee::Direct(_) | Callee::Virtual(_), .. })
        };
        let is_leaf = |&(_, target): &(ClassId, FuncId)| {
            self.profile(target).is_some_and(|profile| profile.size <= TINY && !profile.returns_from_cleanup)
                && self.functions[target].inlining != Inlining::Never
                && !shape::any(&self.functions[target].body, &is_call)
        };
        dispatch.exact_cases(selector, receiver).filter(is_leaf).take(MOST_LEAVES).collect()
    }

    /// Writes nothing if there are no leaves.
    fn call_unless_leaf(&mut self, out: &mut Builder, call: &Stmt, leaves: &[(ClassId, FuncId)]) {
        let (StmtKind::Call { args, results, .. }, &[(class, target), ref others @ ..]) =
            (&call.kind, leaves)
        else {
            return;
        };
        let condition = out.value(Ty::Bool, Value::InstanceOf { object: args[0], class });
        let before = std::mem::take(&mut out.block);
        splice(out, &self.functions[target], args, results, self.sites);
        let then = std::mem::take(&mut out.block);
        self.call_unless_leaf(out, call, others);
        out.block.extend(others.is_empty().then(|| call.clone()));
        let otherwise = std::mem::replace(&mut out.block, before);
        out.push(StmtKind::If { condition, then, otherwise });
    }
}

pub fn calls(stmt: &Stmt, function: FuncId) -> bool {
    matches!(stmt.kind, StmtKind::Call { callee: Callee::Direct(callee), .. } if callee == function)
}
