//! The locations that a statement reads and writes, in terms of the points-to analysis.

use rustc_hash::FxHashSet;
use xten_ir::{Callee, ClassKind, FieldId, Intrinsic, Operand, Stmt, StmtKind, SyncOp, Value};

use crate::base::{Base, Effects, InstanceId, ObjectId};

/// A part of an object. The last two have one more index than the object: the element's, or the place's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Field(FieldId),
    Length,
    Element(u32),
    PlaceLocal,
}

/// What some statements, and all that they call, may read and write.
#[derive(Default)]
pub(crate) struct Footprint {
    pub reads: FxHashSet<(ObjectId, Slot)>,
    pub writes: FxHashSet<(ObjectId, Slot)>,
}

impl Footprint {
    pub fn of<'a>(base: &Base<'a>, instance: InstanceId, stmt: &'a Stmt) -> Self {
        let (mut footprint, start) = (Self::default(), vec![(instance, std::slice::from_ref(stmt))]);
        for_each_reachable(base, start, &mut FxHashSet::default(), &mut |instance, stmt| {
            footprint.reads.extend(reads(base, instance, stmt));
            footprint.writes.extend(writes(base, instance, stmt));
        });
        footprint
    }
}

/// What a call can run. The initialiser of a static is left out: it runs once, wherever it is first read.
pub(crate) fn callees(base: &Base, instance: InstanceId, stmt: &Stmt) -> Vec<InstanceId> {
    match stmt.kind {
        StmtKind::Call { callee: Callee::Direct(_) | Callee::Virtual(_), .. } => base.callees(instance, stmt),
        _ => Vec::new(),
    }
}

/// Those of the statement itself and of what it calls, apart from its regions.
pub(crate) fn effects(base: &Base, instance: InstanceId, stmt: &Stmt) -> Effects {
    let own = Effects::of(base.program, stmt);
    callees(base, instance, stmt).into_iter().fold(own, |sum, callee| sum | base.effects(callee))
}

/// Visits the statements of the blocks, and of everything not yet `seen` that they can call.
pub(crate) fn for_each_reachable<'a>(
    base: &Base<'a>,
    mut pending: Vec<(InstanceId, &'a [Stmt])>,
    seen: &mut FxHashSet<InstanceId>,
    visit: &mut impl FnMut(InstanceId, &'a Stmt),
) {
    while let Some((instance, block)) = pending.pop() {
        for stmt in block {
            stmt.walk(&mut |stmt| {
                visit(instance, stmt);
                let new = callees(base, instance, stmt).into_iter().filter(|&callee| seen.insert(callee));
                pending.extend(new.map(|callee| (callee, &base.function(callee).body[..])));
            });
        }
    }
}

/// The fields or the element slots of an object.
pub(crate) fn slots<'a>(base: &Base<'a>, object: ObjectId) -> impl Iterator<Item = Slot> + use<'a> {
    let class = &base.program.classes[base.object(object).class];
    let elements = if let ClassKind::Rail(slots) = &class.kind { slots.len() as u32 } else { 0 };
    class.fields.iter().map(|&field| Slot::Field(field)).chain((0..elements).map(Slot::Element))
}

pub(crate) fn contents<'b>(base: &'b Base, object: ObjectId, slot: Slot) -> &'b [ObjectId] {
    match slot {
        Slot::Field(field) => base.field(object, field),
        Slot::Element(slot) => base.elements(object, slot),
        Slot::Length | Slot::PlaceLocal => &[],
    }
}

/// Which slots of an object a statement touches.
enum Part {
    One(Slot),
    /// The value of an atomic variable.
    First,
    All,
}

fn locations(base: &Base, instance: InstanceId, holder: Operand, part: Part) -> Vec<(ObjectId, Slot)> {
    let objects = base.points_to(instance, holder).iter().copied();
    match part {
        Part::One(slot) => objects.map(|object| (object, slot)).collect(),
        Part::First => objects.filter_map(|object| Some((object, slots(base, object).next()?))).collect(),
        Part::All => objects.flat_map(|object| slots(base, object).map(move |slot| (object, slot))).collect(),
    }
}

/// The mutable locations that the statement itself reads.
pub(crate) fn reads(base: &Base, instance: InstanceId, stmt: &Stmt) -> Vec<(ObjectId, Slot)> {
    let (holder, part) = match &stmt.kind {
        StmtKind::Assign(_, Value::LoadField { object, field }) if base.program.fields[*field].mutable => {
            (*object, Part::One(Slot::Field(*field)))
        }
        StmtKind::Assign(_, Value::LoadElement { rail, slot, .. }) => {
            (*rail, Part::One(Slot::Element(*slot)))
        }
        StmtKind::Call { callee: Callee::Sync(SyncOp::AtomicGet), args, .. } => (args[0], Part::First),
        StmtKind::Call {
            callee: Callee::Intrinsic(Intrinsic::RailCopy | Intrinsic::StringFromRail),
            args,
            ..
        } => (args[0], Part::All),
        _ => return Vec::new(),
    };
    locations(base, instance, holder, part)
}

/// The locations that the statement itself writes.
pub(crate) fn writes(base: &Base, instance: InstanceId, stmt: &Stmt) -> Vec<(ObjectId, Slot)> {
    use SyncOp::{AtomicAdd, AtomicCompareAndSet, AtomicSet, AtomicSwap};
    let (holder, part) = match &stmt.kind {
        StmtKind::StoreField { object, field, .. } => (*object, Part::One(Slot::Field(*field))),
        StmtKind::StoreElement { rail, slot, .. } => (*rail, Part::One(Slot::Element(*slot))),
        StmtKind::Call { callee, args, .. } => match callee {
            Callee::Sync(AtomicSet | AtomicSwap | AtomicAdd | AtomicCompareAndSet) => (args[0], Part::First),
            Callee::Intrinsic(Intrinsic::RailCopy) => (args[2], Part::All),
            Callee::Intrinsic(Intrinsic::RailClear) => (args[0], Part::All),
            Callee::Intrinsic(Intrinsic::PlaceLocalStore) => (args[0], Part::One(Slot::PlaceLocal)),
            _ => return Vec::new(),
        },
        _ => return Vec::new(),
    };
    locations(base, instance, holder, part)
}

/// The objects, and all that they lead to through the slots that are `followed`.
pub(crate) fn closure(
    base: &Base,
    mut pending: Vec<ObjectId>,
    followed: impl Fn(ObjectId, Slot) -> bool,
) -> FxHashSet<ObjectId> {
    let mut found = FxHashSet::default();
    while let Some(object) = pending.pop() {
        if found.insert(object) {
            let slots = slots(base, object).filter(|&slot| followed(object, slot));
            pending.extend(slots.flat_map(|slot| contents(base, object, slot)));
        }
    }
    found
}

/// Whether the slot holds a handle on an object of any place.
pub(crate) fn is_handle(base: &Base, slot: Slot) -> bool {
    matches!(slot, Slot::Field(field) if matches!(base.program.fields[field].ty, xten_ir::Ty::Remote(_)))
}

/// Whether `at` copies what the slot holds along with the object.
pub(crate) fn is_copied(base: &Base, object: ObjectId, slot: Slot) -> bool {
    let is_custom =
        matches!(base.program.classes[base.object(object).class].copying, xten_ir::Copying::Custom { .. });
    let is_transient = matches!(slot, Slot::Field(field) if base.program.fields[field].transient);
    !is_custom && !is_transient && !is_handle(base, slot)
}
