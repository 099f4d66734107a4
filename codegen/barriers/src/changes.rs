//! What a nest of loops changes.

use rustc_hash::FxHashSet;
use xten_ir::{Callee, ClassId, FieldId, Function, Intrinsic, Local, Operand, Stmt, StmtKind, Value};

use crate::streams::only_throws;

/// What a loop changes before it is left.
#[derive(Default)]
pub struct Changes {
    pub locals: FxHashSet<Local>,
    pub fields: FxHashSet<FieldId>,
    /// Those whose elements it stores, with their classes.
    pub rails: Vec<(Operand, ClassId)>,
    /// Whether it allocates, after which the activity may be on another core.
    pub allocates: bool,
}

impl Changes {
    /// None unless the statement is a loop that neither synchronizes, nor changes what it does not name.
    pub fn of_loop(function: &Function, stmt: &Stmt) -> Option<Self> {
        let mut changes = Self::default();
        let is_loop = matches!(stmt.kind, StmtKind::For(_) | StmtKind::Loop { .. });
        (is_loop && changes.note(function, stmt)).then_some(changes)
    }

    /// Whether it is the same rail throughout, and any that the loop stores to can be compared with it beforehand.
    pub fn may_leave_alone(&self, rail: Local, class: ClassId) -> bool {
        let may_differ = |&(other, its_class): &(Operand, ClassId)| {
            its_class != class || other.as_local().is_some_and(|it| it != rail && !self.locals.contains(&it))
        };
        !self.locals.contains(&rail) && self.rails.iter().all(may_differ)
    }

    fn note(&mut self, function: &Function, stmt: &Stmt) -> bool {
        use StmtKind::*;
        self.locals.extend(stmt.assigned().into_iter().copied());
        let is_plain = match &stmt.kind {
            StoreField { field, .. } => {
                self.fields.insert(*field);
                true
            }
            &StoreElement { rail, class, .. } => {
                if !self.rails.contains(&(rail, class)) {
                    self.rails.push((rail, class));
                }
                true
            }
            Assign(_, value) => {
                self.allocates |= matches!(value, Value::New(_) | Value::NewRail { .. });
                true
            }
            // These only fetch.
            Call {
                callee: Callee::Intrinsic(Intrinsic::StreamMayRead | Intrinsic::Gather | Intrinsic::Gathered),
                ..
            } => true,
            Call { callee, results, .. } => {
                self.allocates |= results.iter().any(|&result| function.locals[result].ty.is_pointer());
                callee.effects().is_some_and(|row| row.is_pure())
                    || *callee == Callee::Intrinsic(Intrinsic::Constructed)
            }
            Check(_)
            | If { .. }
            | Block { .. }
            | Loop { .. }
            | For(_)
            | Break(_)
            | Continue(_)
            | Return(_)
            | Throw(_) => true,
            _ => false,
        };
        // No handler is inside the loop, so a block that throws leaves it.
        is_plain
            && stmt
                .blocks()
                .into_iter()
                .filter(|inner| !only_throws(inner))
                .flatten()
                .all(|it| self.note(function, it))
    }
}
