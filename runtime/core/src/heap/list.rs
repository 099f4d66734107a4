//! A growable list of objects that keeps them alive.

use xten_abi::{ClassDescriptor, ClassKind, Copying, Slot, SlotKind, Table};

use crate::object::Object;
use crate::scheduler::Fiber;

/// The class of the runtime's own rails of references.
const REFERENCES: &ClassDescriptor = &ClassDescriptor {
    bytes: 8,
    pointer_slots: 1,
    kind: ClassKind::Rail,
    copying: Copying::Refused,
    slots: Table { start: &Slot { offset: 0, name: 0, kind: SlotKind::Ref, transient: false }, length: 1 },
    index: u64::MAX,
    name: std::ptr::null_mut(),
    run_or_write: None,
    read_or_after: None,
};

/// Its storage is itself in the collected heap, so a list on a stack needs no other root.
#[derive(Default)]
pub struct ObjectList {
    storage: Option<Object>,
    length: usize,
}

impl ObjectList {
    pub fn len(&self) -> usize {
        self.length
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// What must be kept alive for a list that is not on a stack.
    pub fn storage(&self) -> Option<Object> {
        self.storage
    }

    pub fn get(&self, index: usize) -> Object {
        self.storage.and_then(|storage| storage.get(index)).expect("the index is below the length")
    }

    pub fn push(&mut self, fiber: &Fiber, object: Object) {
        let storage = match self.storage {
            Some(storage) if self.length < storage.length() => storage,
            _ => {
                let larger = super::new_rail(fiber, REFERENCES, 2 * self.length + 5);
                (0..self.length).for_each(|index| larger.set(index, Some(self.get(index))));
                *self.storage.insert(larger)
            }
        };
        storage.set(self.length, Some(object));
        self.length += 1;
    }
}

/// A rail of two references, for linked lists.
pub fn new_pair(fiber: &Fiber) -> Object {
    super::new_rail(fiber, REFERENCES, 2)
}
