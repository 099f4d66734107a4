//! Whether a call can change an object that its caller has.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use xten_ir::{Callee, StmtKind};

use super::footprint::{callees, reachable, writes};
use super::{Base, InstanceId, ObjectId};

/// What is known of one instance so far. Many that are asked about share most of their callees.
#[derive(Default)]
pub(super) struct Changes {
    own: OnceLock<Box<OwnStatements>>,
    changes_older_objects: OnceLock<bool>,
}

#[derive(Default)]
struct OwnStatements {
    callees: Vec<InstanceId>,
    read_from_statics: Vec<ObjectId>,
    written: Vec<ObjectId>,
}

impl OwnStatements {
    fn of(base: &Base, instance: InstanceId) -> Self {
        let mut own = Self::default();
        for stmt in &base.function(instance).body {
            stmt.walk(&mut |stmt| {
                if let StmtKind::Call { callee: Callee::Static(_), results, .. } = &stmt.kind {
                    let values = results.iter().flat_map(|&result| base.points_to(instance, result.into()));
                    own.read_from_statics.extend(values);
                }
                own.written.extend(writes(base, instance, stmt).into_iter().map(|(object, _)| object));
                own.callees.extend(callees(base, instance, stmt));
            });
        }
        for objects in [&mut own.read_from_statics, &mut own.written] {
            objects.sort();
            objects.dedup();
            objects.shrink_to_fit();
        }
        own
    }
}

impl Base<'_> {
    /// Whether it can write to something that its arguments or the statics lead to.
    pub(crate) fn changes_older_objects(&self, callee: InstanceId) -> bool {
        *self.changes[callee.0 as usize].changes_older_objects.get_or_init(|| {
            let params = self.function(callee).params.iter();
            let mut roots: Vec<_> =
                params.flat_map(|&param| self.points_to(callee, param.into())).copied().collect();
            let (mut pending, mut seen, mut written) = (vec![callee], FxHashSet::default(), Vec::new());
            while let Some(instance) = pending.pop() {
                let own = &self.changes[instance.0 as usize].own;
                let own = own.get_or_init(|| Box::new(OwnStatements::of(self, instance)));
                roots.extend(&own.read_from_statics);
                written.push(&own.written);
                pending.extend(own.callees.iter().filter(|&&it| seen.insert(it)));
            }
            written.retain(|objects| !objects.is_empty());
            let older = if written.is_empty() { FxHashSet::default() } else { reachable(self, roots) };
            written.into_iter().flatten().any(|object| older.contains(object))
        })
    }
}
