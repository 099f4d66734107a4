//! Loads and stores, and the detection of locations that parallel activities share.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use xten_ir::{Callee, ClassKind, Operand, Stmt, StmtKind, Ty};
use xten_omega::{Linear, Var};

use super::arithmetic::Function;
use super::objects::Provenance;
use super::store::Cell;
use super::{ActivityId, Change, Concerns, Location, Slot, Tracer, Write};
use crate::base::ObjectId;
use crate::base::footprint::{contents, writes};
use crate::ledger::WaitGap;
use crate::waits::logic::{Guard, Leaf, Object, Precision, Ref, Value};

#[derive(Default)]
pub(super) struct Heap {
    /// The identities of unknown values whose type is `String`.
    pub strings: FxHashSet<Linear>,
    /// Those of them that are not null.
    pub concatenations: FxHashSet<Linear>,
    pub made: IndexSet<Object, FxBuildHasher>,
    /// Locations whose value was taken from the state.
    pub read_sharply: FxHashSet<(Object, Slot)>,
    /// The objects that an unknown reference was first taken to be one of.
    pub offered: FxHashMap<ObjectId, Vec<Object>>,
    pub stored_copies: FxHashSet<Object>,
    pub watching: Option<Watch>,
    users: FxHashMap<(Object, Slot), Users>,
    read_from: FxHashMap<Var, Read>,
    /// Numbers the objects that a library's callers pass in.
    identities: IndexSet<Location, FxBuildHasher>,
}

/// Where an unknown was read from, after how many stores, and in which atomic step.
struct Read {
    location: Location,
    stores: u32,
    atomic_step: u32,
    loops: usize,
}

/// What the condition of a `when` reads, while it is followed.
pub(super) struct Watch {
    pub reads: Vec<(Location, Var)>,
    /// How many loops were open, and how many objects made, at its start.
    pub loops: usize,
    pub older_objects: usize,
}

/// Enough of a location's past to see if an access is parallel to an earlier one, as in the SP-bags
/// algorithm of Feng and Leiserson.
#[derive(Clone, Copy, Default)]
struct Users {
    writer: Option<ActivityId>,
    reader: Option<ActivityId>,
    /// No `finish` waits for it, so it can outlive the other reader.
    uncounted_reader: Option<ActivityId>,
    stores: u32,
}

impl Users {
    fn all(self) -> [Option<ActivityId>; 3] {
        [self.writer, self.reader, self.uncounted_reader]
    }
}

/// What is known of a value before it is read.
#[derive(Clone, Copy)]
pub(super) struct Expected<'t> {
    pub ty: Ty,
    pub targets: &'t [ObjectId],
}

/// The identities of entry points' arguments lie below this.
const FIRST_INNER_IDENTITY: i128 = 1 << 40;

impl Location {
    pub(super) fn of(holder: &Ref, slot: Slot, element: Option<&Linear>) -> Self {
        Self { object: holder.object, slot, index: holder.index.iter().chain(element).cloned().collect() }
    }
}

impl<'a> Tracer<'a> {
    pub(super) fn is_havocked(&self, object: Object, slot: Slot) -> bool {
        let unseen = |source| self.knowledge.written_unseen.contains(&(source, slot));
        self.knowledge.shared.contains(&(object, slot)) || self.info(object).source.is_some_and(unseen)
    }

    pub(super) fn is_mutable(&self, slot: Slot) -> bool {
        match slot {
            Slot::Field(field) => self.program.fields[field].mutable,
            Slot::Length => false,
            Slot::Element(_) | Slot::PlaceLocal => true,
        }
    }

    pub(super) fn slot_type(&self, object: Object, slot: Slot) -> Ty {
        match (slot, &self.program.classes[self.info(object).class].kind) {
            (Slot::Field(field), _) => self.program.fields[field].ty,
            (Slot::Element(slot), ClassKind::Rail(slots)) if (slot as usize) < slots.len() => {
                slots[slot as usize]
            }
            (Slot::PlaceLocal, _) => Ty::Ref(xten_ir::Program::ANY),
            _ => Ty::I64,
        }
    }

    pub(super) fn expected_in(&self, object: Object, slot: Slot) -> Expected<'a> {
        let targets = self.info(object).source.map_or(&[][..], |source| contents(self.base, source, slot));
        Expected { ty: self.slot_type(object, slot), targets }
    }

    /// Whether something that an activity did earlier in the trace may happen at the same time as this.
    pub(super) fn is_parallel(&self, mut activity: ActivityId) -> bool {
        while !self.trace.activities[activity].running {
            match self.trace.activities[activity].finish.map(|finish| &self.trace.finishes[finish]) {
                Some(finish) if finish.end.is_some() => activity = finish.owner,
                _ => return true,
            }
        }
        false
    }

    fn touch(&mut self, object: Object, slot: Slot, stores: bool) -> Users {
        let mut users = self.heap.users.get(&(object, slot)).copied().unwrap_or_default();
        let [writer, reader, uncounted] = users.all().map(|user| user.is_some_and(|a| self.is_parallel(a)));
        if writer || (stores && (reader || uncounted)) {
            self.knowledge.shared.insert((object, slot));
        }
        if stores {
            (users.writer, users.stores) = (Some(self.activity), users.stores + 1);
        } else if !reader {
            users.reader = Some(self.activity);
        } else if !uncounted && self.trace.has_uncounted && !self.trace.is_joined_by_main(self.activity) {
            users.uncounted_reader = Some(self.activity);
        }
        self.heap.users.insert((object, slot), users);
        users
    }

    /// Whether the state describes the object. It does not before the trace has come to its allocation,
    /// nor if another invocation of a recursive method made it.
    fn is_followed(&self, location: &Location) -> bool {
        let info = self.info(location.object);
        let is_current =
            |position: usize| self.loops.get(position).is_some_and(|&k| location.index[position] == k.into());
        let has_slots = matches!(info.origin, Provenance::Made(_) | Provenance::Copy(_));
        (has_slots || (info.origin == Provenance::Arguments && location.slot == Slot::Length))
            && self.heap.made.contains(&location.object)
            && info.invocation.is_none_or(is_current)
    }

    pub(super) fn load(
        &mut self,
        holder: &Value,
        slot: Slot,
        element: Option<&Linear>,
        expected: Expected,
    ) -> Value {
        let mut options = Vec::new();
        for (guard, leaf) in holder.cases() {
            let value = match leaf {
                Leaf::Ref(holder) => self.load_from(&Location::of(holder, slot, element), expected),
                Leaf::Number(_) if leaf.as_constant() == Some(0) => continue,
                Leaf::Number(_) if self.is_mutable(slot) || !self.is_kept_by_copies(slot) => {
                    self.anything(expected)
                }
                Leaf::Number(identity) => {
                    let identity = self.apply(Function::Slot(slot), [identity.clone()]);
                    self.unknown(expected.ty, expected.targets, identity)
                }
            };
            options.push((*guard, value));
        }
        self.logic.select(options)
    }

    pub(super) fn anything(&mut self, expected: Expected) -> Value {
        let identity = self.logic.fresh(&self.loops, Precision::Inexact);
        self.unknown(expected.ty, expected.targets, identity.into())
    }

    pub(super) fn load_from(&mut self, location: &Location, expected: Expected) -> Value {
        let Location { object, slot, .. } = *location;
        let (mutable, followed) = (self.is_mutable(slot), self.is_followed(location));
        let users = if mutable { self.touch(object, slot, false) } else { Users::default() };
        let sharp = (followed && !self.is_havocked(object, slot)).then(|| {
            self.heap.read_sharply.insert((object, slot));
            self.read(Cell::Heap(object, slot), &location.index)
        });
        // A condition can only be judged through references that are known.
        let is_reference = sharp.as_ref().is_some_and(|value| value.refs().next().is_some());
        if mutable
            && followed
            && !is_reference
            && let Some(value) = self.watch(location, expected.ty)
        {
            return value;
        }
        if let Some(value) = sharp {
            return value;
        }
        let mut index = location.index.clone();
        let is_given = self.trace.given.contains(&object) && expected.ty.is_pointer();
        let leads_to_synchronizer = expected.targets.iter().any(|to| self.relevance.objects.contains(to));
        let identity = if is_given && index.iter().all(|at| at.as_constant().is_some()) {
            // What a caller passes is taken to share nothing.
            Linear::constant(
                FIRST_INNER_IDENTITY + self.heap.identities.insert_full(location.clone()).0 as i128,
            )
        } else if is_given || !mutable {
            self.apply(Function::Constant(object, slot), index)
        } else if expected.ty.is_pointer() && (leads_to_synchronizer || !self.is_havocked(object, slot)) {
            // A place's local value is set once, or else the races have a gap.
            if leads_to_synchronizer
                && slot != Slot::PlaceLocal
                && self.is_havocked(object, slot)
                && self.is_proving()
                && let Some(span) = self.user_span()
            {
                self.gap_at(span, WaitGap::SharedReference, Concerns::Objects(Vec::new()));
            }
            // So that `a.lock.lock()` and `a.lock.unlock()` concern one lock.
            index.extend(self.loops.iter().map(|&counter| Linear::var(counter)));
            self.apply(
                Function::Reference(object, slot, self.activity, users.stores, self.loops.len()),
                index,
            )
        } else {
            let indices = index.iter().flat_map(|at| at.terms()).map(|term| term.0);
            let params = self.logic.bound_variables(indices.chain(self.loops.iter().copied()));
            let var = self.logic.fresh(&params, Precision::Inexact);
            self.heap.read_from.insert(
                var,
                Read {
                    location: location.clone(),
                    stores: users.stores,
                    atomic_step: self.atomic_step,
                    loops: self.loops.len(),
                },
            );
            var.into()
        };
        self.unknown(expected.ty, expected.targets, identity)
    }

    /// Whether the slot holds the same in an object and in its copies, which an unknown identity stands for too.
    fn is_kept_by_copies(&self, slot: Slot) -> bool {
        let (program, Slot::Field(field)) = (self.program, slot) else { return true };
        let field = &program.fields[field];
        !field.transient
            && !self.relevance.custom_copied.iter().any(|&class| program.is_subclass(class, field.owner))
    }

    /// Whether the condition depends on a number that parallel activities share.
    pub(super) fn depends_on_shared(&mut self, guard: Guard) -> bool {
        let reads =
            self.logic.variables_in(guard).into_iter().filter_map(|var| self.heap.read_from.get(&var));
        reads
            .into_iter()
            .any(|read| self.knowledge.shared.contains(&(read.location.object, read.location.slot)))
    }

    /// Activities of different iterations run in parallel, but the trace has only one of them.
    pub(super) fn share_between_iterations(&mut self, object: Object, slot: Slot) {
        let users = self.heap.users.get(&(object, slot)).copied().unwrap_or_default();
        if users.all().into_iter().flatten().any(|user| self.is_parallel(user)) {
            self.knowledge.shared.insert((object, slot));
        }
    }

    /// In the condition of a `when`, a variable for whatever the location will hold.
    fn watch(&mut self, location: &Location, ty: Ty) -> Option<Value> {
        let Watch { reads, loops, older_objects } = self.heap.watching.as_mut()?;
        // A loop in the condition reads a different location each time.
        if self.loops.len() > *loops || self.heap.made.get_index_of(&location.object)? >= *older_objects {
            return None;
        }
        let var = match reads.iter().find(|read| read.0 == *location) {
            Some(read) => read.1,
            None => {
                reads.push((location.clone(), self.logic.bound_variable()));
                reads[reads.len() - 1].1
            }
        };
        Some(self.unknown(ty, &[], var.into()))
    }

    pub(super) fn store_in(
        &mut self,
        stmt: &Stmt,
        holder: &Value,
        slot: Slot,
        element: Option<&Linear>,
        value: &Value,
    ) {
        self.heap.stored_copies.extend(value.refs().map(|(_, stored)| stored.object).filter(|_| {
            matches!(slot, Slot::Element(_) | Slot::PlaceLocal)
                || matches!(slot, Slot::Field(field) if self.program.fields[field].mutable)
        }));
        self.for_each_holder(stmt, holder, |tracer, holder| {
            tracer.store_at(stmt, &Location::of(holder, slot, element), value);
        });
    }

    /// Does a write to each object that the value may be. If it may be unknown, all its targets are havocked.
    fn for_each_holder(&mut self, stmt: &Stmt, holder: &Value, mut write: impl FnMut(&mut Self, &Ref)) {
        for (guard, leaf) in holder.cases() {
            match leaf {
                Leaf::Ref(holder) => self.where_holds(*guard, |tracer| write(tracer, holder)),
                Leaf::Number(_) if leaf.as_constant() == Some(0) => {}
                Leaf::Number(_) => {
                    // An unknown is never one of the relevant objects, which all have names.
                    let targets = writes(self.base, self.frame.instance, stmt).into_iter();
                    let havocked = targets.filter(|target| !self.relevance.objects.contains(&target.0));
                    self.knowledge.written_unseen.extend(havocked);
                }
            }
        }
    }

    pub(super) fn store_at(&mut self, stmt: &Stmt, location: &Location, value: &Value) {
        let Location { object, slot, .. } = *location;
        if self.is_mutable(slot) {
            self.touch(object, slot, true);
            if self.frame.function.kind != xten_ir::FunctionKind::Constructor {
                self.note_progress();
            }
        }
        if !self.is_followed(location) {
            self.knowledge.shared.insert((object, slot));
        } else if !self.is_havocked(object, slot) {
            self.write(Cell::Heap(object, slot), &location.index, value);
        }
        if self.info(object).source.is_some_and(|source| self.relevance.watched.contains(&(source, slot))) {
            let mut bound = location.index.iter().flat_map(|at| self.logic.bound_in(at));
            if bound.all(|var| self.loops.contains(&var)) {
                let (point, added) = (self.point(stmt), self.addition(location, value));
                let is_synchronizer = matches!(stmt.kind, StmtKind::Call { callee: Callee::Sync(_), .. });
                self.trace.writes.push(Write {
                    point,
                    location: location.clone(),
                    change: added
                        .map_or_else(|| Change::Set(value.clone()), |(amount, _)| Change::Add(amount)),
                    // Any other write outside `atomic` races with the `when`, unless it is ordered with it.
                    retests: self.scope.atomic.is_some() || !is_synchronizer,
                    is_indivisible: added.is_some_and(|(_, step)| step == self.atomic_step),
                });
            } else {
                self.trace.written_unseen.insert((object, slot));
            }
        }
    }

    /// If the value is the location's old one and a constant: that, and the atomic step of the read.
    fn addition(&self, location: &Location, value: &Value) -> Option<(i128, u32)> {
        let Leaf::Number(sum) = value.single()? else { return None };
        let [(old, 1)] = sum.terms() else { return None };
        let (read, now) =
            (self.heap.read_from.get(old)?, self.heap.users.get(&(location.object, location.slot))?);
        // After another store, as in an earlier iteration, this one puts a saved value back.
        (read.location == *location && read.loops == self.loops.len() && now.stores == read.stores + 1)
            .then(|| (sum.constant_term(), read.atomic_step))
    }

    /// Sets `count` elements from `start`: to those of another rail from its own start, or else to zero.
    pub(super) fn fill(
        &mut self,
        stmt: &Stmt,
        to: (Operand, Operand),
        count: Operand,
        from: Option<(Operand, Operand)>,
    ) {
        let (rail, start, count) = (self.operand(to.0), self.number(to.1), self.number(count));
        let from = from.map(|(rail, start)| (self.operand(rail), self.number(start)));
        self.for_each_holder(stmt, &rail, |tracer, rail| {
            let ClassKind::Rail(slots) = &tracer.program.classes[tracer.info(rail.object).class].kind else {
                return;
            };
            let element = Linear::var(tracer.logic.index(rail.index.len()));
            let range =
                [tracer.logic.at_most(&start, &element), tracer.logic.less(&element, start.clone() + &count)];
            let range = tracer.logic.all(range);
            for slot in (0..slots.len() as u32).map(Slot::Element) {
                let value = match &from {
                    Some((source, offset)) => {
                        let expected = tracer.expected_in(rail.object, slot);
                        tracer.load_each(source, slot, &(element.clone() - &start + offset), expected)
                    }
                    None => Value::default(),
                };
                let location = Location::of(rail, slot, Some(&element));
                tracer.where_holds(range, |tracer| tracer.store_at(stmt, &location, &value));
            }
        });
    }

    /// A load at an index that stands for many, so that unknown elements need not be equal.
    fn load_each(&mut self, rail: &Value, slot: Slot, element: &Linear, expected: Expected) -> Value {
        let outer = self.loops.len();
        let indices: Vec<Var> =
            self.logic.bound_in(element).into_iter().filter(|v| !self.loops.contains(v)).collect();
        self.loops.extend(indices);
        let value = self.load(rail, slot, Some(element), expected);
        self.loops.truncate(outer);
        value
    }

    /// The value without the cases in which it is null, and the condition for those.
    pub(super) fn without_null(&mut self, value: &Value) -> (Value, Guard) {
        let null = value.cases().iter().find(|case| case.1.as_constant() == Some(0));
        let is_null = null.map_or(Guard::FALSE, |case| case.0);
        let elsewhere = self.logic.unless(self.path, is_null);
        (self.logic.restrict(value, elsewhere), is_null)
    }

    /// Moves the index variables of a family up, to make room for those of the loops around a copy.
    pub(super) fn shifted_indices(&mut self, count: usize) -> Vec<Linear> {
        self.logic.indices(self.loops.len()..self.loops.len() + count)
    }
}
