//! Sorted sets of abstract objects, each stored once.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xten_ir::{PrimaryMap, SecondaryMap};

use super::{AbstractObjectId, SetId};

pub struct Sets {
    members: PrimaryMap<SetId, Arc<[AbstractObjectId]>>,
    by_digest: FxHashMap<(u32, u32), SmallVec<[SetId; 2]>>,
    unions: FxHashMap<(SetId, SetId), SetId>,
    merges: FxHashMap<Vec<SetId>, SetId>,
    /// All false, except while sets are merged.
    is_merged: SecondaryMap<AbstractObjectId, bool>,
}

impl Default for Sets {
    fn default() -> Self {
        let mut sets = Self {
            members: PrimaryMap::new(),
            by_digest: FxHashMap::default(),
            unions: FxHashMap::default(),
            merges: FxHashMap::default(),
            is_merged: SecondaryMap::new(),
        };
        sets.intern_sorted(&[]);
        sets
    }
}

impl std::ops::Index<SetId> for Sets {
    type Output = Arc<[AbstractObjectId]>;

    fn index(&self, set: SetId) -> &Self::Output {
        &self.members[set]
    }
}

/// Sets can have thousands of members. Unlike a hasher, a sum can take several at a time.
fn digest(members: &[AbstractObjectId]) -> (u32, u32) {
    let mixed = members.iter().map(|member| {
        let product = member.0.wrapping_mul(0x9e37_79b9);
        product ^ product >> 15
    });
    (members.len() as u32, mixed.fold(0, u32::wrapping_add))
}

impl Sets {
    pub fn intern(&mut self, mut members: Vec<AbstractObjectId>) -> SetId {
        // The stable sort merges sorted runs.
        members.sort();
        members.dedup();
        self.intern_sorted(&members)
    }

    pub fn intern_sorted(&mut self, members: &[AbstractObjectId]) -> SetId {
        let alike = self.by_digest.entry(digest(members)).or_default();
        alike.iter().copied().find(|&set| *self.members[set] == *members).unwrap_or_else(|| {
            let set = self.members.push(members.into());
            alike.push(set);
            set
        })
    }

    pub fn union(&mut self, a: SetId, b: SetId) -> SetId {
        let key @ (older, newer) = (a.min(b), a.max(b));
        if older == SetId::default() || older == newer {
            return newer;
        }
        self.unions.get(&key).copied().unwrap_or_else(|| {
            let union = self.unite([older, newer]);
            self.unions.insert(key, union);
            union
        })
    }

    fn unite(&mut self, mut pair: [SetId; 2]) -> SetId {
        pair.sort_by_key(|&set| self.members[set].len());
        let [small, large] = pair.map(|set| &self.members[set][..]);
        // The members of the large set are copied in runs, and only if the small one adds to them.
        let (mut all, mut copied, mut passed) = (Vec::new(), 0, 0);
        for &member in small {
            passed += count_below(&large[passed..], member);
            if large.get(passed) == Some(&member) {
                passed += 1;
            } else {
                if all.is_empty() {
                    all.reserve(small.len() + large.len());
                }
                all.extend_from_slice(&large[copied..passed]);
                all.push(member);
                copied = passed;
            }
        }
        if all.is_empty() {
            return pair[1];
        }
        all.extend_from_slice(&large[copied..]);
        self.intern_sorted(&all)
    }

    /// Unlike a chain of unions, it keeps no set on the way, which suits many sets that overlap.
    pub fn merge(&mut self, mut sets: Vec<SetId>) -> SetId {
        sets.retain(|&set| set != SetId::default());
        sets.dedup();
        sets.sort_unstable();
        sets.dedup();
        match sets[..] {
            [] => return SetId::default(),
            [only] => return only,
            [a, b] => return self.union(a, b),
            _ if let Some(&known) = self.merges.get(&sets) => return known,
            _ => {}
        }
        let mut members = Vec::new();
        for &set in &sets {
            let is_new = |member: &&AbstractObjectId| !std::mem::replace(&mut self.is_merged[**member], true);
            members.extend(self.members[set].iter().filter(is_new));
        }
        members.iter().for_each(|&member| self.is_merged[member] = false);
        let merged = self.intern(members);
        sets.shrink_to_fit();
        self.merges.insert(sets, merged);
        merged
    }
}

/// A galloping search: its time is logarithmic in its result, and not in the length.
fn count_below(sorted: &[AbstractObjectId], limit: AbstractObjectId) -> usize {
    let mut end = 0;
    while sorted.get(end).is_some_and(|&member| member < limit) {
        end = 2 * end + 1;
    }
    end / 2 + sorted[end / 2..end.min(sorted.len())].partition_point(|&member| member < limit)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn unions_and_merges_have_the_members_of_their_parts() {
        let (mut random, mut sets, mut made) = (fastrand::Rng::with_seed(1), Sets::default(), Vec::new());
        for _ in 0..2_000 {
            let range = 1 << random.u32(1..8);
            let members = (0..random.u32(..range)).map(|_| AbstractObjectId(random.u32(..range))).collect();
            made.push(sets.intern(members));
            let parts: Vec<_> = (0..random.usize(..5)).map(|_| made[random.usize(..made.len())]).collect();
            let expected: BTreeSet<_> = parts.iter().flat_map(|&part| sets[part].iter().copied()).collect();
            let united = parts.iter().fold(SetId::default(), |all, &part| sets.union(all, part));
            assert!(sets[united].iter().eq(&expected));
            assert_eq!(sets.merge(parts), united);
        }
    }
}
