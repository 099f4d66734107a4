//! The collected heap: non-moving mark and sweep, over blocks that each hold cells of one size.
//!
//! A thread owns one block of each size, and bumps through its runs of free cells. A collection stops
//! every thread, marks from the roots, and sorts the blocks; a block is swept only when a thread takes it.

mod collect;
mod list;
mod local;
mod mark;
mod mark_stack;
mod roots;
mod sizes;
mod space;
pub mod stop;

use xten_abi::{ClassDescriptor, ClassKind, layout};

pub use collect::{collect, forbid_collection};
pub use list::{ObjectList, new_pair};
pub use local::LocalHeap;
pub use mark::Marker;
pub use roots::Roots;
pub use sizes::BLOCK;
pub use space::{initialise, offset_of, used_bytes};

use crate::exit;
use crate::object::Object;
use crate::scheduler::Fiber;
use crate::settings::{describe_size, settings};
pub use crate::text::from_str as string_from;

/// A zeroed object with its header. Like every allocation, it may collect.
#[inline(always)]
pub fn allocate(fiber: &Fiber, class: &'static ClassDescriptor, bytes: usize) -> Object {
    let address = match layout::inline_class(bytes.try_into().unwrap_or(u32::MAX)) {
        Some((size_class, _)) => fiber.local_heap().allocate(fiber, size_class),
        None => take_larger(fiber, bytes),
    };
    // SAFETY: the cell is new, and the header makes it an object.
    unsafe {
        *(address as *mut *const ClassDescriptor) = class;
        Object::at(address).unwrap_unchecked()
    }
}

#[inline(never)]
fn take_larger(fiber: &Fiber, bytes: usize) -> usize {
    match sizes::class_of(bytes) {
        Some(size_class) => fiber.local_heap().allocate(fiber, size_class),
        None => collect::retry(fiber, bytes, |force| space::take_large(bytes, force)),
    }
}

pub fn new_object(fiber: &Fiber, class: &'static ClassDescriptor) -> Object {
    allocate(fiber, class, class.bytes as usize)
}

#[inline]
pub fn new_rail(fiber: &Fiber, class: &'static ClassDescriptor, length: usize) -> Object {
    let bytes = layout::rail_bytes(length as u64, class.bytes).unwrap_or(u64::MAX);
    let rail = allocate(fiber, class, bytes as usize);
    // SAFETY: the object has room for its length.
    unsafe { *rail.field(layout::LENGTH as usize) = length };
    rail
}

/// The addresses that objects can have.
pub fn range() -> std::ops::Range<usize> {
    space::start()..space::start() + space::bytes()
}

/// The object that holds an address.
pub fn object_around(address: usize) -> Option<Object> {
    // SAFETY: the marker finds only objects.
    unsafe { Object::at(roots::object_around(&space::SPACE.lock(), address)?) }
}

fn out_of_memory(fiber: &Fiber, wanted: usize) -> ! {
    let (used, limit) = (used_bytes(), settings().heap_bytes);
    let cause = match used.saturating_add(wanted) <= limit / 4 * 3 {
        true => {
            "\nnote: the heap is fragmented: objects never move, and the live ones are scattered over it, so \
                 that no gap suits this size"
        }
        false => "",
    };
    let [wanted, used, limit] = [wanted, used, limit].map(describe_size);
    exit::fail_at(
        fiber,
        format_args!(
            "out of memory: no room for {wanted} more, with {used} in use in a heap of {limit}{cause}"
        ),
        "XTEN_HEAP sets the size of the heap, as in XTEN_HEAP=8G",
    )
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_allocate(fiber: &Fiber, class: &'static ClassDescriptor) -> Object {
    let _entered = fiber.enter();
    new_object(fiber, class)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_allocate_rail(
    fiber: &Fiber,
    class: &'static ClassDescriptor,
    length: usize,
) -> Object {
    let _entered = fiber.enter();
    // Compiled code takes the least cell for an empty rail, and comes here when those have run out.
    if length == 0 && class.kind == ClassKind::Rail {
        return allocate(fiber, class, layout::ELEMENTS as usize);
    }
    new_rail(fiber, class, length)
}
