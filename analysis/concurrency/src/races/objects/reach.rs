//! All that some objects can lead to.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{AbstractObject, AbstractObjectId, Objects, SetId};

/// As of one round of the analysis.
#[derive(Default)]
pub struct Reach {
    /// What each object holds; and the originals of what each original or its copies hold.
    own_holdings: FxHashMap<AbstractObjectId, Vec<SetId>>,
    holdings: FxHashMap<AbstractObjectId, Vec<SetId>>,
    /// `None` if the set leads to an object from outside, which can lead to any.
    reached: FxHashMap<SetId, Option<Reached>>,
    among: FxHashMap<(SetId, SetId), SetId>,
}

struct Reached {
    /// With no copy on the way.
    exactly: FxHashSet<AbstractObjectId>,
    /// From the first copy on, an original stands for all its copies too.
    with_copies: FxHashSet<AbstractObjectId>,
}

impl Objects {
    /// The candidates that the set can lead to.
    pub(super) fn reached_among(&mut self, start: SetId, candidates: SetId) -> SetId {
        if let Some(&known) = self.reach.among.get(&(start, candidates)) {
            return known;
        }
        if !self.reach.reached.contains_key(&start) {
            let reached = self.reached_from(start);
            self.reach.reached.insert(start, reached);
        }
        let kept = self.reach.reached[&start].as_ref().map(|reached| {
            let is_reached =
                |it: &_| reached.exactly.contains(it) || reached.with_copies.contains(&self.root(*it));
            Vec::from_iter(self.sets[candidates].iter().copied().filter(is_reached))
        });
        let set = kept.map_or(candidates, |kept| self.sets.intern_sorted(&kept));
        self.reach.among.insert((start, candidates), set);
        set
    }

    fn reached_from(&mut self, start: SetId) -> Option<Reached> {
        if self.reach.holdings.is_empty() {
            self.index_holdings();
        }
        let exactly = self.closure(start, &self.reach.own_holdings)?;
        let copied = exactly.iter().filter(|&&it| self.root(it) != it).map(|&it| self.root(it)).collect();
        let copied = self.sets.intern(copied);
        Some(Reached { exactly, with_copies: self.closure(copied, &self.reach.holdings)? })
    }

    fn index_holdings(&mut self) {
        let mut cells = Vec::new();
        for (&(holder, _), &held) in &self.contents {
            cells.push((self.root(holder), held));
            if self.root(holder) == holder {
                self.reach.own_holdings.entry(holder).or_default().push(held);
            }
        }
        cells.sort_unstable();
        cells.dedup();
        for (holder, held) in cells {
            let held = self.roots_of(held);
            self.reach.holdings.entry(holder).or_default().push(held);
        }
    }

    fn closure(
        &self,
        start: SetId,
        holdings: &FxHashMap<AbstractObjectId, Vec<SetId>>,
    ) -> Option<FxHashSet<AbstractObjectId>> {
        let (mut pending, mut seen, mut reached) = (vec![start], FxHashSet::default(), FxHashSet::default());
        while let Some(set) = pending.pop() {
            for &object in self.sets[set].iter().filter(|&&object| reached.insert(object)) {
                if let AbstractObject::Foreign(_) = self.targets[object] {
                    return None;
                }
                pending.extend(holdings.get(&object).into_iter().flatten().filter(|&&it| seen.insert(it)));
            }
        }
        Some(reached)
    }
}
