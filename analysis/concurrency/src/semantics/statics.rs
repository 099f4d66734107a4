//! Static initialisers. Each place runs one inside the activity that first reads the static.
//!
//! Most only build their own value, and then it does not matter who runs them or when. The tracers run those
//! apart from the program. This module tells which are not like that.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{Area, Callee, FunctionKind, Operand, Stmt, StmtKind};

use super::calls::copying_methods;
use crate::base::footprint::{Slot, closure, for_each_reachable, is_handle, reachable, reads, slots, writes};
use crate::base::{Base, InstanceId, ObjectId};

pub(crate) type Locations = FxHashSet<(ObjectId, Slot)>;

/// For each of the user's initialisers that has some: the locations in the objects of other statics that
/// it writes, or that it reads and something else writes.
pub(crate) fn interference(base: &Base) -> FxHashMap<InstanceId, Locations> {
    let is_users = |&instance: &InstanceId| {
        let function = base.function(instance);
        function.kind == FunctionKind::StaticInitialiser && !base.sources.is_library(function.span)
    };
    let touched: Vec<_> =
        base.instances().filter(is_users).map(|it| (it, touched_elsewhere(base, it))).collect();
    if touched.iter().all(|(_, [read, written])| read.is_empty() && written.is_empty()) {
        return FxHashMap::default();
    }
    let mut changed: Locations = touched.iter().flat_map(|(_, [_, written])| written).copied().collect();
    let copying = copying_methods(base.program).filter_map(|method| base.uncalled(method));
    let bodies =
        base.entries().iter().copied().chain(copying).map(|it| (it, &base.function(it).body[..])).collect();
    for_each_reachable(base, bodies, &mut FxHashSet::default(), &mut |instance, stmt| {
        changed.extend(writes(base, instance, stmt))
    });
    let interfering = touched.into_iter().map(|(initialiser, [read, written])| {
        (initialiser, read.into_iter().filter(|location| changed.contains(location)).chain(written).collect())
    });
    interfering.filter(|(_, locations): &(_, Locations)| !locations.is_empty()).collect()
}

/// What the initialiser reads, and what it writes, of all that the user's other statics lead to.
fn touched_elsewhere(base: &Base, initialiser: InstanceId) -> [Locations; 2] {
    let (mut roots, mut touched) = (Vec::new(), [Locations::default(), Locations::default()]);
    let body = vec![(initialiser, &base.function(initialiser).body[..])];
    for_each_reachable(base, body, &mut FxHashSet::default(), &mut |instance, stmt| {
        if let StmtKind::Call { callee: Callee::Static(id), results, .. } = &stmt.kind
            && !base.sources.is_library(base.program.statics[*id].span)
        {
            roots.extend(results.iter().flat_map(|&result| base.points_to(instance, result.into())));
        }
        touched[0].extend(reads(base, instance, stmt));
        touched[0].extend(copied_by(base, instance, stmt));
        touched[1].extend(writes(base, instance, stmt));
    });
    let elsewhere = reachable(base, roots);
    touched.iter_mut().for_each(|locations| locations.retain(|(object, _)| elsewhere.contains(object)));
    touched
}

/// The locations that the statement reads in order to copy them.
fn copied_by(base: &Base, instance: InstanceId, stmt: &Stmt) -> Vec<(ObjectId, Slot)> {
    let graphs = stmt.accesses(base.function(instance)).into_iter().filter(|it| it.area == Area::Graph);
    let mut roots: Vec<Operand> = graphs.map(|it| it.holder).collect();
    if let StmtKind::At(region) = &stmt.kind {
        roots.extend(region.captures.iter().chain(&region.results).map(|it| it.from));
    }
    let roots = roots.into_iter().flat_map(|it| base.points_to(instance, it)).copied().collect();
    let objects = closure(base, roots, |_, slot| !is_handle(base, slot));
    objects
        .into_iter()
        .flat_map(|object| slots(base, object).map(move |slot| (object, slot)))
        .filter(|&(_, slot)| !matches!(slot, Slot::Field(field) if !base.program.fields[field].mutable))
        .collect()
}
