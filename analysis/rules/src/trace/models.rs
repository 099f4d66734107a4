//! Library methods whose effect is declared here, because their bodies would only blur it.

use xten_ir::{Function, FunctionKind, Stmt};

use super::store::Cell;
use super::{Slot, Tracer};
use crate::base::InstanceId;
use crate::logic::Value;

/// What lists and stacks keep their elements in.
const GROWABLE_RAIL: &str = "x10.util.GrowableRail";
const ENDLESS: i128 = 1 << 60;

/// Whether it is better not to follow the method, although it is small.
pub(super) fn gives_unknowns(function: &Function) -> bool {
    function.owner == "x10.util.Random" || is_left_out(function)
}

/// A `Team` is a barrier of places. Its waits are not modelled.
pub(super) fn is_left_out(function: &Function) -> bool {
    function.owner.starts_with("x10.util.Team")
}

impl<'a> Tracer<'a> {
    /// A `GrowableRail` is taken to have endless room from the start, so that its elements never move.
    /// Gives the results of the call, if it is one of those that deal with its room.
    pub(super) fn call_modelled(
        &mut self,
        stmt: &'a Stmt,
        callee: InstanceId,
        args: &[Value],
    ) -> Option<Vec<Value>> {
        let function = self.base.function(callee);
        if function.owner != GROWABLE_RAIL {
            return None;
        }
        if function.kind != FunctionKind::Constructor {
            return ["grow", "shrink", "capacity"].contains(&function.name.as_str()).then(Vec::new);
        }
        self.invoke(stmt, callee, args.to_vec());
        for (_, list) in args[0].refs() {
            let items = Slot::Field(*self.program.classes[self.info(list.object).class].fields.first()?);
            for (_, rail) in self.load(&args[0], items, None, self.expected_in(list.object, items)).refs() {
                self.write(Cell::Heap(rail.object, Slot::Length), &rail.index, &Value::number(ENDLESS));
            }
        }
        Some(Vec::new())
    }
}
