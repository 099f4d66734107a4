//! `at`: the same activity, at another place, with copies of what it captures.

use rustc_hash::FxHashMap;
use xten_ir::{At, ClassKind, Copying, FuncId, Model, Stmt, Transfer, Ty};

use super::objects::{Info, Provenance, Step};

use super::{Concerns, Location, Slot, Tracer};
use crate::base::footprint::slots;
use crate::ledger::WaitGap;
use crate::waits::logic::{Leaf, Object, Ref, Value};

/// The objects of one graph and their copies.
#[derive(Default)]
struct CopiedGraph {
    copies: FxHashMap<Object, Ref>,
    unfilled: Vec<Object>,
}

impl<'a> Tracer<'a> {
    pub(super) fn at(&mut self, stmt: &'a Stmt, region: &'a At) {
        let atomic = self.refuse_in_atomic(stmt);
        let place = self.number(region.place);
        if self.unfollowed.iter().any(|it| matches!(it, Concerns::Code(_))) {
            self.may_fail_unseen(stmt);
        }
        self.within(Step::Departure(stmt.into()), |tracer| tracer.transfer(stmt, &region.captures));
        let home = std::mem::replace(&mut self.scope.place, place);
        self.block(&region.body);
        (self.scope.place, self.scope.atomic) = (home, atomic);
        if self.is_reached() {
            self.within(Step::Return(stmt.into()), |tracer| tracer.transfer(stmt, &region.results));
        }
    }

    /// The user's methods that copy an object are not followed. The survey has a gap for each that synchronizes.
    pub(super) fn skip_copying_methods(&mut self) {
        let (base, program) = (self.base, self.program);
        // With each, whether it is given the original.
        let mut methods: FxHashMap<FuncId, bool> = FxHashMap::default();
        for (_, class) in program.classes.iter() {
            match class.copying {
                Copying::Fields { after } => methods.extend(after.map(|after| (after, false))),
                Copying::Custom { write, read } => methods.extend([(write, true), (read, false)]),
                Copying::Refused => {}
            }
        }
        for instance in base.instances() {
            let Some(&has_original) = methods.get(&base.instance(instance).function) else { continue };
            let span = base.function(instance).span;
            if base.sources.is_library(span) {
                continue;
            }
            if has_original {
                self.havoc_writes_of(instance);
            } else {
                self.havoc_writes_beside(instance);
            }
            self.unfollowed.push(Concerns::Code(instance));
            // What it makes or stores could lead to a synchronizer that the trace has no object for.
            if self.relevance.summaries[instance].relevant && self.is_proving() {
                self.gap_at(span, WaitGap::Copying, Concerns::Code(instance));
            }
        }
    }

    fn transfer(&mut self, stmt: &Stmt, transfers: &[Transfer]) {
        let mut graph = CopiedGraph::default();
        for transfer in transfers {
            let original = self.operand(transfer.from);
            let copy = self.copy(&original, self.frame.function.type_of(transfer.from), &mut graph);
            self.assign(transfer.to, copy);
        }
        while let Some(object) = graph.unfilled.pop() {
            self.fill_copy(stmt, object, &mut graph);
        }
    }

    fn copy(&mut self, value: &Value, ty: Ty, graph: &mut CopiedGraph) -> Value {
        if !matches!(ty, Ty::Ref(_)) {
            return value.clone();
        }
        let mut cases = value.cases().to_vec();
        for (_, leaf) in &mut cases {
            if let Leaf::Ref(original) = leaf
                && let Some(copy) = self.copy_of(original.object, graph)
            {
                original.object = copy.object;
                original.index.splice(0..0, copy.index);
            }
        }
        self.logic.value(cases)
    }

    /// The copy of a family is a family with the indices of the loops and then those of the original.
    /// `None` if the original stands for its copies: a copy of a clock is the same clock.
    fn copy_of(&mut self, object: Object, graph: &mut CopiedGraph) -> Option<Ref> {
        let Info { origin, class, source, dimensions, .. } = self.info(object);
        let declared = &self.program.classes[class];
        if declared.synchronizer
            || declared.model == Some(Model::Clock)
            || declared.kind == ClassKind::Variable
            || !matches!(origin, Provenance::Made(_) | Provenance::Copy(_))
        {
            return None;
        }
        let allocate = || {
            graph.unfilled.push(object);
            self.allocate(Provenance::Copy(object), class, source, dimensions)
        };
        Some(graph.copies.entry(object).or_insert_with(allocate).clone())
    }

    fn fill_copy(&mut self, stmt: &Stmt, object: Object, graph: &mut CopiedGraph) {
        let Info { class, source: Some(source), dimensions, .. } = self.info(object) else { return };
        let (copy, class) = (graph.copies[&object].clone(), &self.program.classes[class]);
        let length = matches!(class.kind, ClassKind::Rail(_)).then_some(Slot::Length);
        for slot in slots(self.base, source).chain(length) {
            self.logic.spend(1);
            let is_transient = matches!(slot, Slot::Field(field) if self.program.fields[field].transient);
            match class.copying {
                Copying::Fields { after: None } if is_transient => continue,
                Copying::Fields { .. } | Copying::Refused if !is_transient => {}
                // The user's own code fills it.
                _ => {
                    self.knowledge.shared.insert((copy.object, slot));
                    self.trace.written_unseen.insert((copy.object, slot));
                    continue;
                }
            }
            let index = self.shifted_indices(dimensions + usize::from(matches!(slot, Slot::Element(_))));
            let expected = self.expected_in(object, slot);
            let original = self.load_from(&Location { object, slot, index: index.clone() }, expected);
            let value = self.copy(&original, expected.ty, graph);
            let index = copy.index.iter().cloned().chain(index).collect();
            self.store_at(stmt, &Location { object: copy.object, slot, index }, &value);
        }
    }
}
