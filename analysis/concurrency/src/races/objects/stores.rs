//! The stores into each part of each abstract object.
//!
//! A store can be into thousands of objects, so the parts that have the same stores share one list, which is
//! made when it is first asked for.

use std::cell::OnceCell;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{AbstractObjectId, Objects, SetId};
use crate::races::term::Slot;
use crate::races::trace::{StoreId, Trace};

#[derive(Default)]
pub struct Stores {
    /// The stores that are into the same parts.
    groups: IndexMap<(SetId, Slot), Vec<StoreId>, FxBuildHasher>,
    lists: Vec<List>,
    list_of: FxHashMap<(AbstractObjectId, Slot), usize>,
}

/// The stores of an earlier list, and of one more group.
struct List {
    earlier: Option<usize>,
    group: usize,
    stores: OnceCell<Vec<StoreId>>,
}

impl Stores {
    pub fn new(objects: &Objects, trace: &Trace) -> Self {
        let mut all = Self::default();
        for (id, store) in &trace.stores {
            all.groups
                .entry((objects.set_of(store.location.object), store.location.slot))
                .or_default()
                .push(id);
        }
        for (group, &(set, slot)) in all.groups.keys().enumerate() {
            let mut longer = FxHashMap::default();
            let mut extended = |earlier| {
                *longer.entry(earlier).or_insert_with(|| {
                    all.lists.push(List { earlier, group, stores: OnceCell::new() });
                    all.lists.len() - 1
                })
            };
            for &target in objects.sets[set].iter() {
                let list = all.list_of.entry((target, slot));
                list.and_modify(|list| *list = extended(Some(*list))).or_insert_with(|| extended(None));
            }
        }
        all
    }

    /// In order of time.
    pub fn of_one(&self, target: AbstractObjectId, slot: Slot) -> &[StoreId] {
        let Some(&list) = self.list_of.get(&(target, slot)) else { return &[] };
        self.lists[list].stores.get_or_init(|| self.of_any(&[target], slot))
    }

    /// Likewise.
    pub fn of_any(&self, targets: &[AbstractObjectId], slot: Slot) -> Vec<StoreId> {
        let (mut seen, mut groups) = (FxHashSet::default(), Vec::new());
        for &target in targets {
            let mut next = self.list_of.get(&(target, slot)).copied();
            while let Some(list) = next.filter(|&list| seen.insert(list)) {
                groups.push(self.lists[list].group);
                next = self.lists[list].earlier;
            }
        }
        groups.sort_unstable();
        groups.dedup();
        let mut stores: Vec<_> = groups.into_iter().flat_map(|group| &self.groups[group]).copied().collect();
        stores.sort();
        stores
    }
}
