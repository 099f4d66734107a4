//! Which objects of a graph that is being decoded are *whole*: filled in, with all that they reach.
//!
//! That is so once an object's strongly connected component has ended, which this finds during the decoder's
//! own depth-first walk (Gabow, *Path-based depth-first search for strong and biconnected components*, 2000).
//! Objects are known by their numbers, which rise in the order in which they are entered.

#[derive(Default)]
pub struct Cycles {
    /// The objects that are being filled in.
    path: Vec<usize>,
    /// All that are not whole.
    open: Vec<usize>,
    /// Those on the path that are not known to reach an earlier open object.
    heads: Vec<usize>,
}

impl Cycles {
    pub fn enter(&mut self, object: usize) {
        [&mut self.path, &mut self.open, &mut self.heads].into_iter().for_each(|stack| stack.push(object));
    }

    /// The innermost object refers to one that came earlier.
    pub fn refer(&mut self, object: usize) {
        if self.open.binary_search(&object).is_ok() {
            while self.heads.pop_if(|head| *head > object).is_some() {}
        }
    }

    /// The innermost object is filled in. Gives it if it, and so every later one, is now whole.
    pub fn leave(&mut self) -> Option<usize> {
        let object = self.path.pop()?;
        self.heads.pop_if(|head| *head == object)?;
        while self.open.pop_if(|open| *open >= object).is_some() {}
        Some(object)
    }

    /// Whether an object that was entered from the innermost one has been left, but is not whole.
    pub fn has_open_child(&self) -> bool {
        self.open.last() != self.path.last()
    }
}
