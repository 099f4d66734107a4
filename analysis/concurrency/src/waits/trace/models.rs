//! Library methods whose effect is declared here, because their bodies would only havoc it.

use xten_ir::{Function, Model, Stmt};

use super::store::Cell;
use super::{Slot, Tracer};
use crate::base::InstanceId;
use crate::waits::logic::Value;

/// No list is this long, and it still counts as a size.
const ENDLESS: i128 = 1 << 60;

/// Whether it is better not to follow the method, although it is small.
pub(super) fn gives_unknowns(function: &Function) -> bool {
    function.model == Some(Model::Generator) || is_left_out(function)
}

/// A `Team` is a barrier of places. Its waits are not modelled, and the survey has a gap for them.
pub(super) fn is_left_out(function: &Function) -> bool {
    matches!(function.model, Some(Model::Team | Model::Meeting))
}

impl<'a> Tracer<'a> {
    /// A growable rail is taken to have endless room from the start, so that its elements never move.
    /// Gives the results of the call, if it is one of those that deal with its room.
    pub(super) fn call_modelled(
        &mut self,
        stmt: &'a Stmt,
        callee: InstanceId,
        model: Model,
        args: &[Value],
    ) -> Option<Vec<Value>> {
        match model {
            Model::Growable => {}
            Model::Room => return Some(Vec::new()),
            Model::Collection
            | Model::Gives
            | Model::Takes
            | Model::Generator
            | Model::Printer
            | Model::Parse
            | Model::Clock
            | Model::Relay
            | Model::Sizes
            | Model::Block
            | Model::Fits
            | Model::OneToOne
            | Model::Once
            | Model::OnceInNest
            | Model::Team
            | Model::Meeting
            | Model::CountedBarrier
            | Model::WorkerSlot => return None,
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
