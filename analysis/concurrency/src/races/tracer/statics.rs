//! Static fields.
//!
//! An initialiser happens before every read of its static, so its value is traced once, apart from the
//! readers. One that [interferes](crate::semantics::statics) with other statics is also traced at each read
//! that may be the first, for what it does to those.

use xten_ir::{StaticId, Stmt};

use super::state::State;
use super::{Context, Tracer};
use crate::base::{Effects, InstanceId};
use crate::ledger::RaceGap;
use crate::races::term::{Conditions, Function, Op, Sort, Term, TermId, Terms};
use crate::races::trace::*;

#[derive(Clone)]
pub struct Static {
    values: Vec<TermId>,
    differs_by_place: bool,
}

impl Tracer<'_> {
    pub(super) fn read_static(&mut self, stmt: &Stmt, id: StaticId) -> Vec<TermId> {
        let Some(&initialiser) = self.base.callees(self.activation.instance, stmt).first() else {
            return Vec::new();
        };
        if let std::collections::hash_map::Entry::Vacant(entry) = self.statics.entry(id) {
            entry.insert(None);
            let initialised = match self.sharing.spawns_out(initialiser) {
                true => self.initialise_in_reader(id, initialiser),
                false => self.initialise_apart(initialiser),
            };
            self.statics.insert(id, initialised);
        }
        let Some(Static { mut values, differs_by_place }) = self.statics[&id].clone() else {
            return Vec::new();
        };
        if self.interference.contains_key(&initialiser) {
            self.interfere(id, initialiser);
        }
        if differs_by_place {
            self.tally.unpredictable += 1;
            for (index, value) in values.iter_mut().enumerate() {
                *value = self.for_this_place(&format!("{id}.{index}"), *value);
            }
        }
        values
    }

    /// A value that an initialiser has computed from what differs between places.
    pub(super) fn for_this_place(&mut self, name: &str, value: TermId) -> TermId {
        let info = self.trace.terms[value];
        match (info.term, info.sort) {
            (Term::Int(_) | Term::Null | Term::Text | Term::New(_), _) | (_, Sort::Ignored) => value,
            (_, Sort::Reference) => self.unknown(Sort::Reference, UnknownKind::Like(value)),
            (_, sort) => {
                let own = self.apply(name, &[self.context.place], Function::Other);
                self.trace.terms.set_extent(own, info.extent);
                if sort == Sort::Truth { self.trace.terms.at_most(Terms::ONE, own) } else { own }
            }
        }
    }

    fn initialise_apart(&mut self, initialiser: InstanceId) -> Option<Static> {
        let state = std::mem::take::<State>(&mut self.state);
        let context = std::mem::replace(&mut self.context, Context { in_static: true, ..Context::START });
        let (calls, tally) = (std::mem::take(&mut self.calls), self.tally);
        let throws = self.trace.throws.len();
        let (node, first_store) = (self.open(NodeKind::Entry), self.trace.stores.len());
        self.context.place = self.unknown(Sort::Number, UnknownKind::Lost);
        let values = self.invoke(initialiser, &[], Some(self.origin()));
        self.close(node);
        let differs_by_place = self.tally.unpredictable != tally.unpredictable
            || self.tally.synchronized_loads != tally.synchronized_loads
            || self.interference.contains_key(&initialiser);
        self.trace.initialisers_by_place.extend(differs_by_place.then_some(node));
        (self.state, self.context, self.calls, self.tally) = (state, context, calls, tally);
        // Its reader goes on only if it has not thrown.
        if self.trace.throws.len() > throws {
            let passes = self.unknown(Sort::Truth, UnknownKind::Lost);
            self.take_branch(passes);
        }
        if differs_by_place && self.hides_fixed_numbers(first_store) {
            self.gap(RaceGap::StaticByPlace);
        }
        if self.can_release_for_reader(initialiser) {
            self.gap(RaceGap::InitialiserSynchronizes);
        }
        // What it has waited for orders its reader.
        if self.base.effects(initialiser).intersects(Effects::WAITS) {
            self.trace.unmodelled.push(self.now);
        }
        values.map(|values| Static { values, differs_by_place })
    }

    fn can_release_for_reader(&self, initialiser: InstanceId) -> bool {
        use xten_ir::SyncOp::*;
        let (function, mut releases) = (self.base.function(initialiser), false);
        let is_candidate = !self.base.sources.is_library(function.span)
            && self.base.effects(initialiser).intersects(Effects::LOCKS | Effects::CLOCKS);
        let body = is_candidate.then_some((initialiser, &function.body[..])).into_iter().collect();
        crate::base::footprint::for_each_reachable(
            self.base,
            body,
            &mut Default::default(),
            &mut |_, stmt| {
                releases |= matches!(stmt.kind, xten_ir::StmtKind::Call { callee: xten_ir::Callee::Sync(op), .. }
                if matches!(op, Unlock | MonitorAwait | ClockResume | ClockAdvance | ClockDrop | ClockResumeAll | ClockAdvanceAll));
            },
        );
        releases
    }

    /// Whether, from that store on, an object with a computed length or `val` is put where only a load finds it.
    fn hides_fixed_numbers(&self, first_store: usize) -> bool {
        let (stores, terms) = (&self.trace.stores.values().as_slice()[first_store..], &self.trace.terms);
        let (fixed, others): (Vec<&Store>, Vec<&Store>) =
            stores.iter().partition(|store| store.location.slot.is_fixed(self.base.program));
        let stored: rustc_hash::FxHashSet<TermId> = others.iter().map(|store| store.value).collect();
        fixed.iter().any(|store| {
            terms[store.value].sort != Sort::Reference
                && terms.as_int(store.value).is_none()
                && stored.contains(&store.location.object)
        })
    }

    /// Its activities belong to the `finish` of whoever reads first, which is taken to be this reader.
    fn initialise_in_reader(&mut self, id: StaticId, initialiser: InstanceId) -> Option<Static> {
        self.gap(RaceGap::InitialiserSpawns(self.base.program.statics[id].name.clone()));
        let before = self.state.clone();
        let values = self.invoke(initialiser, &[], Some(self.origin()));
        if values.is_none() {
            self.state = before;
        }
        values.map(|values| Static { values, differs_by_place: false })
    }

    /// Runs the initialiser here, if this can be the first read at its place.
    fn interfere(&mut self, id: StaticId, initialiser: InstanceId) {
        let terms = &mut self.trace.terms;
        let which = terms.int(id.as_u32().into());
        let here = terms.binary(Op::Function(Function::Initialised), which, self.context.place);
        let has = |list, mark| terms.since(list, Conditions::NONE).any(|listed| listed == mark);
        if has(self.state.initialised, here) || has(self.context.initialising, here) {
            return;
        }
        let (before, outer, tally) = (self.state.clone(), self.context.initialising, self.tally);
        self.context.initialising = self.trace.terms.and_also(outer, here);
        let is_first = self.unknown(Sort::Truth, UnknownKind::Lost);
        self.take_branch(is_first);
        let ran = self.invoke(initialiser, &[], Some(self.origin())).map(|_| self.state.clone());
        self.context.initialising = outer;
        self.state = before.clone();
        let is_later = self.trace.terms.not(is_first);
        self.take_branch(is_later);
        let passed_by = self.state.clone();
        self.resume_from(ran.into_iter().chain([passed_by]).collect());
        self.settle(before.known.branches, tally);
        self.state.initialised = self.trace.terms.and_also(before.initialised, here);
    }
}
