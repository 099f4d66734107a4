//! The runtime's view of X10 objects.

use std::ptr::NonNull;

use xten_abi::{ClassDescriptor, ClassKind, Header, Ref, Slot, SlotKind, layout};

/// A live object. One in a local variable stays alive, because stacks and registers are roots; one in
/// Rust's heap does not.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Object(NonNull<Header>);

// SAFETY: objects belong to the collected heap, not to a thread.
unsafe impl Send for Object {}

/// An exception, or success. It has the layout of a nullable pointer, as the ABI wants.
pub type Outcome = Result<(), Object>;

impl Object {
    /// # Safety
    /// The address is 0, or that of a live object.
    #[inline]
    pub unsafe fn at(address: usize) -> Option<Object> {
        NonNull::new(address as Ref).map(Object)
    }

    #[inline]
    pub fn address(self) -> usize {
        self.0.as_ptr() as usize
    }

    /// Keeps it from the collector up to this point. Code that a collection can stop needs this after it uses
    /// the object's memory, since `memcmp`, for one, holds only the distance between its operands.
    #[inline]
    pub fn keep_alive(self) {
        // SAFETY: it has no instruction. It counts as writing memory, so no access moves past it.
        unsafe { std::arch::asm!("/* {} */", in(reg) self.address(), options(nostack, preserves_flags)) }
    }

    #[inline]
    pub fn class(self) -> &'static ClassDescriptor {
        // SAFETY: a live object starts with its class, which is constant data.
        unsafe { &*self.0.as_ref().class }
    }

    #[inline]
    pub fn field<T>(self, offset: usize) -> *mut T {
        (self.address() + offset) as *mut T
    }

    /// Of a rail; or the bytes of a string.
    #[inline]
    pub fn length(self) -> usize {
        debug_assert!(has_elements(self.class()));
        // SAFETY: rails and strings keep their length there.
        element_count(self.class(), unsafe { *self.field(layout::LENGTH as usize) })
    }

    /// The address of an element of a rail or a string.
    #[inline]
    pub fn element(self, index: usize) -> *mut u8 {
        self.field(layout::ELEMENTS as usize + index * self.class().bytes as usize)
    }

    /// An element of a rail of references.
    pub fn get(self, index: usize) -> Option<Object> {
        assert!(index < self.length());
        // SAFETY: the index is in range, and the caller knows the rail's class.
        unsafe { *self.element(index).cast() }
    }

    pub fn set(self, index: usize, value: Option<Object>) {
        assert!(index < self.length());
        // SAFETY: as in `get`.
        unsafe { *self.element(index).cast() = value }
    }
}

#[inline]
pub fn has_elements(class: &ClassDescriptor) -> bool {
    matches!(class.kind, ClassKind::Rail | ClassKind::String)
}

/// How many elements an object has whose word at [`layout::LENGTH`] is this. Those of a string are bytes.
#[inline]
pub fn element_count(class: &ClassDescriptor, word: usize) -> usize {
    if class.kind == ClassKind::String { xten_abi::string::bytes(word as u32) } else { word }
}

#[inline]
pub fn pointer_slots(class: &ClassDescriptor) -> &[Slot] {
    &class.slots[..class.pointer_slots as usize]
}

/// The objects that an object's fields or elements refer to.
pub fn references(object: Object) -> impl Iterator<Item = Object> {
    let class = object.class();
    let (start, count) =
        if has_elements(class) { (object.element(0), object.length()) } else { (object.field(0), 1) };
    let slots = move |index: usize| {
        let base = start.wrapping_add(index * class.bytes as usize);
        // SAFETY: the class says that a pointer is there.
        pointer_slots(class).iter().filter_map(move |slot| unsafe { *base.add(slot.offset as usize).cast() })
    };
    (0..if class.pointer_slots == 0 { 0 } else { count }).flat_map(slots)
}

pub fn class_name(class: &ClassDescriptor) -> String {
    // SAFETY: a class's name is a string literal, or null.
    let name = unsafe { Object::at(class.name as usize) };
    name.map_or_else(String::new, |name| name.text().to_str().into_owned())
}

/// X10's `==` on values of any type: boxed structs are compared by their leaves.
pub fn same_value(left: Option<Object>, right: Option<Object>) -> bool {
    boxes_of_one_class(left, right).map_or(left == right, same_boxes)
}

#[inline]
fn boxes_of_one_class(left: Option<Object>, right: Option<Object>) -> Option<[Object; 2]> {
    let (left, right) = (left?, right?);
    let class = left.class();
    (class.kind == ClassKind::Boxed && std::ptr::eq(class, right.class())).then_some([left, right])
}

/// Nothing checks the runtime's use of the stack, so it recurses only this far into nested boxes.
const MOST_NESTING: u32 = 16;

fn same_boxes(boxes: [Object; 2]) -> bool {
    let mut deferred = Vec::new();
    let mut same = same_leaves(boxes, 0, &mut deferred);
    while same && let Some(inner) = deferred.pop() {
        same = same_leaves(inner, 0, &mut deferred);
    }
    // They keep the deferred boxes alive.
    boxes.into_iter().for_each(Object::keep_alive);
    same
}

fn same_leaves([left, right]: [Object; 2], nesting: u32, deferred: &mut Vec<[Object; 2]>) -> bool {
    left.class().slots.iter().all(|slot| {
        let offset = slot.offset as usize;
        // SAFETY: both objects have a slot of this kind at this offset.
        unsafe {
            match slot.kind {
                SlotKind::Bits8 => *left.field::<u8>(offset) == *right.field(offset),
                SlotKind::Bits16 => *left.field::<u16>(offset) == *right.field(offset),
                SlotKind::Bits32 => *left.field::<u32>(offset) == *right.field(offset),
                SlotKind::Bits64 | SlotKind::Remote => *left.field::<u64>(offset) == *right.field(offset),
                SlotKind::F32 => *left.field::<f32>(offset) == *right.field(offset),
                SlotKind::F64 => *left.field::<f64>(offset) == *right.field(offset),
                SlotKind::Ref => {
                    let (left, right) = (*left.field(offset), *right.field(offset));
                    match boxes_of_one_class(left, right) {
                        None => left == right,
                        Some(inner) if nesting < MOST_NESTING => same_leaves(inner, nesting + 1, deferred),
                        Some(inner) => {
                            deferred.push(inner);
                            true
                        }
                    }
                }
            }
        }
    })
}
