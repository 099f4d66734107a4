//! X10's `==` on boxed structs, which compares the core's copies of their leaves.

use xten_abi::{ClassDescriptor, ClassKind, SlotKind};

use super::core::Session;
use super::memory::covering;
use crate::object::Object;

impl Session<'_> {
    /// As [`crate::object::same_value`], of two objects or nulls.
    pub fn same_value(&mut self, first: [usize; 2]) -> bool {
        let (mut next, mut deferred) = (Some(first), Vec::new());
        while let Some(pair) = next {
            if !self.same_leaves(pair, &mut deferred) {
                return false;
            }
            next = deferred.pop();
        }
        true
    }

    fn class_of(&mut self, address: usize) -> Option<&'static ClassDescriptor> {
        if self.core.memory.heap.contains(&address) {
            return Some(self.header(address).0);
        }
        // SAFETY: it is null, or a constant of the program.
        unsafe { Object::at(address) }.map(Object::class)
    }

    /// Leaves the references that boxes hold to be compared later.
    fn same_leaves(&mut self, [left, right]: [usize; 2], deferred: &mut Vec<[usize; 2]>) -> bool {
        let (Some(class), Some(other)) = (self.class_of(left), self.class_of(right)) else {
            return left == right;
        };
        if class.kind != ClassKind::Boxed || !std::ptr::eq(class, other) {
            return left == right;
        }
        // Only such a box can be a constant.
        if class.slots.is_empty() {
            return true;
        }
        let bytes = class.bytes as usize;
        self.core.make_room(2 * covering(0..bytes).len());
        [left, right].into_iter().for_each(|start| self.start_fetch(covering(start..start + bytes)));
        self.core.machine.complete_gets(self.now);
        class.slots.iter().all(|slot| {
            let [left, right] =
                [left, right].map(|start| self.core.memory.copy(start + slot.offset as usize));
            // SAFETY: both copies are valid, and have a slot of this kind there.
            unsafe {
                match slot.kind {
                    SlotKind::Bits8 => *left == *right,
                    SlotKind::Bits16 => *left.cast::<u16>() == *right.cast(),
                    SlotKind::Bits32 => *left.cast::<u32>() == *right.cast(),
                    SlotKind::Bits64 | SlotKind::Remote => *left.cast::<u64>() == *right.cast(),
                    SlotKind::F32 => *left.cast::<f32>() == *right.cast(),
                    SlotKind::F64 => *left.cast::<f64>() == *right.cast(),
                    SlotKind::Ref => {
                        deferred.push([*left.cast(), *right.cast()]);
                        true
                    }
                }
            }
        })
    }
}
