//! Vector clocks as persistent radix trees. Clocks that descend from each other share most of their nodes,
//! and a join skips what is shared.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

#[derive(Clone)]
enum Node {
    Times([u32; WIDTH]),
    Branch([Option<Arc<Node>>; WIDTH]),
}

/// The recent joins that made a new branch, by the addresses of their sides. Without them, each join of two
/// interleaved clocks would build a whole tree. An entry holds the sides too, so that those stay as they are.
type Joins = FxHashMap<[*const Node; 2], [Arc<Node>; 3]>;

const MOST_JOINS: usize = 1 << 16;

thread_local!(static JOINS: RefCell<Joins> = RefCell::default());

/// For each strand, the latest of its times that happens before some point. Times start at 1.
#[derive(Clone, Default)]
pub struct Knowledge {
    root: Option<Arc<Node>>,
    /// The levels of branches.
    height: u32,
}

fn digit(strand: u32, level: u32) -> usize {
    (u64::from(strand) >> (BITS * level)) as usize % WIDTH
}

impl Knowledge {
    fn covers(&self, strand: u32) -> bool {
        u64::from(strand) >> (BITS * (self.height + 1)) == 0
    }

    pub fn is_empty(&self) -> bool {
        self.root.is_none()
    }

    /// A quick test that may miss equal clocks.
    pub fn is_same(&self, other: &Knowledge) -> bool {
        self.root.as_ref().map(Arc::as_ptr) == other.root.as_ref().map(Arc::as_ptr)
    }

    pub fn get(&self, strand: u32) -> u32 {
        let (mut node, mut level) = (self.root.as_deref().filter(|_| self.covers(strand)), self.height);
        loop {
            match node {
                None => return 0,
                Some(Node::Times(times)) => return times[digit(strand, 0)],
                Some(Node::Branch(children)) => node = children[digit(strand, level)].as_deref(),
            }
            level -= 1;
        }
    }

    /// Tells whether that was news.
    pub fn raise(&mut self, strand: u32, time: u32) -> bool {
        if self.get(strand) >= time {
            return false;
        }
        while !self.covers(strand) {
            self.grow();
        }
        let mut slot = &mut self.root;
        for level in (0..=self.height).rev() {
            let empty = || {
                Arc::new(if level == 0 { Node::Times([0; WIDTH]) } else { Node::Branch(Default::default()) })
            };
            match Arc::make_mut(slot.get_or_insert_with(empty)) {
                Node::Branch(children) => slot = &mut children[digit(strand, level)],
                Node::Times(times) => {
                    times[digit(strand, 0)] = time;
                    break;
                }
            }
        }
        true
    }

    fn grow(&mut self) {
        self.height += 1;
        if self.root.is_some() {
            let mut children: [Option<Arc<Node>>; WIDTH] = Default::default();
            children[0] = self.root.take();
            self.root = Some(Arc::new(Node::Branch(children)));
        }
    }

    pub fn join(&mut self, other: &Knowledge) {
        self.join_news(other, &Knowledge::default());
    }

    /// The same, skipping what `other` shares with `old`, which this already includes.
    // Inlined, it could keep a thread's `JOINS` while its fiber moves to another.
    #[inline(never)]
    pub fn join_news(&mut self, other: &Knowledge, old: &Knowledge) {
        if other.is_empty() || self.is_same(other) || old.is_same(other) {
            return;
        }
        let (mut other, mut old) = (other.clone(), old.clone());
        let height = self.height.max(other.height).max(old.height);
        for tree in [&mut *self, &mut other, &mut old] {
            (tree.height..height).for_each(|_| tree.grow());
        }
        JOINS.with_borrow_mut(|joins| {
            if joins.len() > MOST_JOINS {
                joins.clear();
            }
            self.root = join(&self.root, &other.root, old.root.as_ref(), joins);
        });
    }
}

/// Reuses a side that already has it all, and the right one if both do.
fn join(
    left: &Option<Arc<Node>>,
    right: &Option<Arc<Node>>,
    old: Option<&Arc<Node>>,
    joins: &mut Joins,
) -> Option<Arc<Node>> {
    let (Some(ours), Some(theirs)) = (left, right) else { return right.as_ref().or(left.as_ref()).cloned() };
    if Arc::ptr_eq(ours, theirs) || old.is_some_and(|old| Arc::ptr_eq(old, theirs)) {
        return left.clone();
    }
    let (sides, is_branch) = ([ours, theirs].map(Arc::as_ptr), matches!(**ours, Node::Branch(_)));
    if is_branch && let Some([.., known]) = joins.get(&sides) {
        return Some(known.clone());
    }
    let old_child = |index: usize| match &**old? {
        Node::Branch(children) => children[index].as_ref(),
        Node::Times(_) => None,
    };
    let (joined, is_ours, is_theirs) = match (&**ours, &**theirs) {
        (Node::Times(a), Node::Times(b)) => {
            let times = std::array::from_fn(|index| a[index].max(b[index]));
            (Node::Times(times), times == *a, times == *b)
        }
        (Node::Branch(a), Node::Branch(b)) => {
            let children: [_; WIDTH] =
                std::array::from_fn(|index| join(&a[index], &b[index], old_child(index), joins));
            let address = |child: &Option<Arc<Node>>| child.as_ref().map(Arc::as_ptr);
            let equals =
                |side: &[Option<Arc<Node>>; WIDTH]| side.iter().map(address).eq(children.iter().map(address));
            let (is_ours, is_theirs) = (equals(a), equals(b));
            (Node::Branch(children), is_ours, is_theirs)
        }
        _ => unreachable!("the trees have one height"),
    };
    match (is_ours, is_theirs) {
        (_, true) => right.clone(),
        (true, false) => left.clone(),
        (false, false) => {
            let joined = Arc::new(joined);
            if is_branch {
                joins.insert(sides, [ours.clone(), theirs.clone(), joined.clone()]);
            }
            Some(joined)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn it_behaves_as_a_map_of_maxima() {
        let mut random = fastrand::Rng::with_seed(7);
        let strands: Vec<u32> = (0..40).map(|_| random.u32(..) >> random.u32(..32)).collect();
        let mut clocks: Vec<(Knowledge, BTreeMap<u32, u32>)> = vec![Default::default(); 6];
        for _ in 0..2000 {
            let (other, other_model) = clocks[random.usize(..6)].clone();
            let (clock, model) = &mut clocks[random.usize(..6)];
            let additions = if random.bool() {
                let old = clock.clone();
                clock.raise(strands[0], 1);
                model.entry(strands[0]).or_insert(1);
                clock.join_news(&other, &old);
                other_model
            } else {
                let (strand, time) = (strands[random.usize(..40)], random.u32(1..1000));
                assert_eq!(clock.raise(strand, time), model.get(&strand).is_none_or(|&known| known < time));
                BTreeMap::from([(strand, time)])
            };
            for (strand, time) in additions {
                let known = model.entry(strand).or_default();
                *known = time.max(*known);
            }
            for (clock, model) in &clocks {
                assert!(
                    strands
                        .iter()
                        .all(|strand| clock.get(*strand) == model.get(strand).copied().unwrap_or(0))
                );
            }
        }
    }
}
