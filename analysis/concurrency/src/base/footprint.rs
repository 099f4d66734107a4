//! The locations that a statement reads and writes, in terms of the points-to analysis.

use rustc_hash::FxHashSet;
use xten_ir::{Access, Area, Callee, ClassKind, FieldId, SecondaryMap, Stmt, StmtKind};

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
    let own = Effects::of(base.program, base.function(instance), stmt);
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

/// The locations of one access. A copy reads too, but that is no load of the program's.
pub(crate) fn locations(base: &Base, instance: InstanceId, access: Access) -> Vec<(ObjectId, Slot)> {
    let objects = base.points_to(instance, access.holder).iter().copied();
    let each = |slot| objects.clone().map(|object| (object, slot)).collect();
    match access.area {
        Area::Field(field) => each(Slot::Field(field)),
        Area::Element { slot, .. } => each(Slot::Element(slot)),
        Area::PlaceLocal => each(Slot::PlaceLocal),
        Area::AtomicValue => {
            objects.filter_map(|object| Some((object, slots(base, object).next()?))).collect()
        }
        Area::Elements { .. } | Area::AnyElements => {
            let all = objects.flat_map(|object| slots(base, object).map(move |slot| (object, slot)));
            all.filter(|(_, slot)| matches!(slot, Slot::Element(_))).collect()
        }
        Area::Graph | Area::Stream => Vec::new(),
    }
}

fn touched(
    base: &Base,
    instance: InstanceId,
    stmt: &Stmt,
    is_wanted: impl Fn(&Access) -> bool,
) -> Vec<(ObjectId, Slot)> {
    let accesses = stmt.accesses(base.function(instance)).into_iter().filter(is_wanted);
    accesses.flat_map(|access| locations(base, instance, access)).collect()
}

/// The mutable locations that the statement itself reads. A place's local value is set once.
pub(crate) fn reads(base: &Base, instance: InstanceId, stmt: &Stmt) -> Vec<(ObjectId, Slot)> {
    touched(base, instance, stmt, |access| match access.area {
        _ if access.writes => false,
        Area::Field(field) => base.program.fields[field].mutable,
        area => area != Area::PlaceLocal,
    })
}

/// The locations that the statement itself writes.
pub(crate) fn writes(base: &Base, instance: InstanceId, stmt: &Stmt) -> Vec<(ObjectId, Slot)> {
    touched(base, instance, stmt, |access| access.writes)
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

/// All that code which is given these objects can get to, at any place.
pub(crate) fn reachable(base: &Base, roots: Vec<ObjectId>) -> FxHashSet<ObjectId> {
    // Most objects are met many times, so they are marked in a table before they are hashed.
    let (mut is_found, mut found) = (SecondaryMap::<ObjectId, bool>::new(), Vec::new());
    let mut add = |found: &mut Vec<_>, objects: &[ObjectId]| {
        found.extend(objects.iter().filter(|&&object| !std::mem::replace(&mut is_found[object], true)))
    };
    add(&mut found, &roots);
    let mut next = 0;
    while let Some(&object) = found.get(next) {
        slots(base, object).for_each(|slot| add(&mut found, contents(base, object, slot)));
        add(&mut found, base.place_locals(object));
        next += 1;
    }
    found.into_iter().collect()
}
