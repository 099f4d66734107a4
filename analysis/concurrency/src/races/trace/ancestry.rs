//! Answers in constant time to the questions about the tree that the search asks of every pair.

use super::{NodeId, Trace};

#[derive(Clone, Copy, Default)]
pub struct Ancestry {
    /// Its position in preorder. The nodes under it follow it there.
    position: u32,
    /// How many nodes are within it.
    size: u32,
    pub join_scope: Option<NodeId>,
}

impl Ancestry {
    pub fn contains(self, other: Self) -> bool {
        other.position.wrapping_sub(self.position) < self.size
    }
}

impl Trace {
    /// To be called once the tree is complete. Until then, each question walks up the tree.
    pub fn index_ancestry(&mut self) {
        let mut all = vec![Ancestry { size: 1, ..Ancestry::default() }; self.nodes.len()];
        // A node is opened after its parent.
        for (id, node) in self.nodes.iter().skip(1).rev() {
            all[node.parent.0 as usize].size += all[id.0 as usize].size;
        }
        let mut next_free = vec![1; all.len()];
        for (id, node) in self.nodes.iter().skip(1) {
            let (own, parent) = (id.0 as usize, node.parent.0 as usize);
            all[own].position = next_free[parent];
            all[own].join_scope = self.join_scope(id);
            next_free[parent] += all[own].size;
            next_free[own] = all[own].position + 1;
        }
        self.ancestry = all;
    }
}
