//! Static fields.
//!
//! Most initialisers are run before `main`, once for all places, as it does not matter who runs them. One that
//! synchronizes, or that may be illegal in `atomic`, runs in its first reader. If the trace cannot tell that
//! no later read comes first, that is a gap.

use rustc_hash::FxHashMap;
use xten_ir::{FunctionKind, Local, Stmt};
use xten_omega::Linear;

use super::objects::Step;
use super::statements::Destination;
use super::{ActivityId, Concerns, Frame, Tracer};
use crate::base::{Effects, InstanceId};
use crate::ledger::WaitGap;
use crate::semantics::calls::short_name;
use crate::semantics::statics::interference;
use crate::waits::logic::{Guard, Substitution, Value};

#[derive(Default)]
pub(super) struct Statics {
    /// The leaves of each static, for every place at once.
    values: FxHashMap<InstanceId, Vec<Value>>,
    pub first_reads: Vec<FirstRead>,
}

#[derive(Clone)]
pub(super) struct FirstRead {
    initialiser: InstanceId,
    activity: ActivityId,
    guard: Guard,
    place: Linear,
    values: Vec<Value>,
}

impl<'a> Tracer<'a> {
    /// Runs the initialisers that matter, callees first. The first index stands for the place.
    pub(super) fn initialise_statics(&mut self) {
        // What these locations hold depends on when each initialiser runs.
        self.knowledge.written_unseen.extend(interference(self.base).into_values().flatten());
        let place = self.logic.index(0);
        (self.loops, self.scope.place) = (vec![place], place.into());
        for &instance in self.base.bottom_up().iter().flatten() {
            let (function, summary) = (self.base.function(instance), &self.relevance.summaries[instance]);
            if function.kind != FunctionKind::StaticInitialiser
                || self.relevance.run_by_reader.contains(&instance)
            {
                continue;
            }
            let is_library_object = self.base.sources.is_library(function.span)
                && function.results.iter().any(|ty| ty.is_pointer());
            if summary.relevant
                || (summary.is_worth_following() && !is_library_object && function.opaque.is_none())
            {
                (self.path, self.frame) = (Guard::TRUE, Frame::new(self.base, instance, None));
                self.within(Step::Start(instance), |tracer| tracer.block(&function.body));
                let values = self.arrive(0, Destination::Return);
                self.statics.values.insert(instance, values);
                self.exits.clear();
            } else {
                self.havoc_writes_of(instance);
            }
        }
        (self.loops, self.scope.place) = (Vec::new(), Linear::default());
    }

    pub(super) fn read_static(&mut self, stmt: &'a Stmt, results: &[Local]) -> Option<Vec<Value>> {
        let &initialiser = self.base.callees(self.frame.instance, stmt).first()?;
        if self.relevance.run_by_reader.contains(&initialiser) {
            return Some(self.read_after_first(stmt, initialiser));
        }
        if self.base.effects(initialiser).intersects(Effects::THROWS)
            && !self.base.sources.is_library(self.base.function(initialiser).span)
        {
            self.may_fail_unseen(stmt);
        }
        if !self.statics.values.contains_key(&initialiser) {
            let every_place = vec![self.logic.index(0)];
            let loops = std::mem::replace(&mut self.loops, every_place);
            let values = results.iter().map(|&result| self.anything(self.expected(result))).collect();
            self.loops = loops;
            self.statics.values.insert(initialiser, values);
        }
        let place = [self.scope.place.clone()];
        Some(self.statics.values[&initialiser].iter().map(|value| self.logic.entry(value, &place)).collect())
    }

    fn read_after_first(&mut self, stmt: &'a Stmt, initialiser: InstanceId) -> Vec<Value> {
        let known = self.statics.first_reads.iter().position(|read| read.initialiser == initialiser);
        let position = known.unwrap_or_else(|| self.read_first(stmt, initialiser));
        let first = self.statics.first_reads[position].clone();
        let follows_first = first.place == self.scope.place
            && !self.is_parallel(first.activity)
            && self.logic.unless(self.path, first.guard) == Guard::FALSE;
        if !follows_first {
            let name = short_name(self.program, self.base.instance(initialiser).function);
            self.gap(stmt, WaitGap::Initialiser(name), Concerns::Everything);
        }
        first.values
    }

    /// In loops, it is taken to be read first in their first iterations.
    fn read_first(&mut self, stmt: &'a Stmt, initialiser: InstanceId) -> usize {
        let counters: Vec<Linear> = self.loops.iter().map(|&counter| counter.into()).collect();
        let is_first = self.logic.all_equal(&counters, &vec![Linear::default(); counters.len()]);
        let (later, position) = (self.logic.unless(self.path, is_first), self.statics.first_reads.len());
        self.path = self.logic.and(self.path, is_first);
        let (activity, guard, place) = (self.activity, self.path, self.scope.place.clone());
        self.statics.first_reads.push(FirstRead { initialiser, activity, guard, place, values: Vec::new() });
        let values = self.invoke(stmt, initialiser, Vec::new());
        self.path = self.logic.or(self.path, later);
        let mut at_first = Substitution::new(self.loops.iter().map(|&counter| (counter, Linear::default())));
        self.statics.first_reads[position].values =
            values.iter().map(|value| self.logic.substitute_value(value, &mut at_first)).collect();
        position
    }
}
