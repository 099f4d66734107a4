//! Finds the node of a shared graph that is equal to a new one.
//!
//! A trace has millions of terms or guards, so a hash table would miss the processor's cache at each. But most
//! are made of a recent part that has few other uses. So the first few are shelved beside their newest part,
//! and only the rest are hashed.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A kind of part, and its number.
pub type Shelf = Option<(usize, u32)>;

const KINDS: usize = 5;
const SHELF_SIZE: usize = 4;
const EMPTY: u32 = u32::MAX;

/// From keys to the numbers of their nodes.
pub struct Index<K> {
    shelves: [Vec<[u32; SHELF_SIZE]>; KINDS],
    rest: FxHashMap<K, u32>,
}

impl<K> Default for Index<K> {
    fn default() -> Self {
        Self { shelves: Default::default(), rest: FxHashMap::default() }
    }
}

impl<K: Hash + Eq> Index<K> {
    /// `has_key` is asked only about the nodes on the key's shelf.
    pub fn find(&self, shelf: Shelf, key: &K, has_key: impl Fn(u32) -> bool) -> Option<u32> {
        if let Some((kind, part)) = shelf {
            for &node in self.shelves[kind].get(part as usize)? {
                if node == EMPTY {
                    return None;
                } else if has_key(node) {
                    return Some(node);
                }
            }
        }
        self.rest.get(key).copied()
    }

    /// For a key that was not found.
    pub fn add(&mut self, shelf: Shelf, key: K, node: u32) {
        if let Some((kind, part)) = shelf {
            let shelves = &mut self.shelves[kind];
            if shelves.len() <= part as usize {
                shelves.resize(part as usize + 256, [EMPTY; SHELF_SIZE]);
            }
            if let Some(free) = shelves[part as usize].iter_mut().find(|slot| **slot == EMPTY) {
                *free = node;
                return;
            }
        }
        self.rest.insert(key, node);
    }
}
