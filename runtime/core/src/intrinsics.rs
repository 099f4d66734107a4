//! The entry points that work on objects, rails and strings.

use crate::object::{self, Object};
use crate::scheduler::Fiber;
use crate::text::{self, Text};
use crate::{heap, sanitizer};

#[unsafe(no_mangle)]
pub extern "C" fn xten_rail_copy(
    fiber: &Fiber,
    from: Object,
    from_index: usize,
    to: Object,
    to_index: usize,
    count: usize,
) {
    let class = from.class();
    sanitizer::elements(fiber, from, from_index, count, false);
    sanitizer::elements(fiber, to, to_index, count, true);
    // The collector must not see a pointer that is half copied.
    let _entered = (class.pointer_slots > 0).then(|| fiber.enter());
    // SAFETY: compiled code has checked both ranges, and the rails have one class.
    unsafe { std::ptr::copy(from.element(from_index), to.element(to_index), count * class.bytes as usize) }
    from.keep_alive();
    to.keep_alive();
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_rail_clear(fiber: &Fiber, rail: Object, index: usize, count: usize) {
    let class = rail.class();
    sanitizer::elements(fiber, rail, index, count, true);
    let _entered = (class.pointer_slots > 0).then(|| fiber.enter());
    // SAFETY: compiled code has checked the range.
    unsafe { rail.element(index).write_bytes(0, count * class.bytes as usize) }
    rail.keep_alive();
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_string_from_rail(fiber: &Fiber, rail: Object, index: usize, count: usize) -> Object {
    let _entered = fiber.enter();
    sanitizer::elements(fiber, rail, index, count, false);
    // SAFETY: compiled code has checked the range, and the rail holds bytes or characters.
    let units = unsafe {
        match rail.class().bytes {
            1 => Text::Narrow(std::slice::from_raw_parts(rail.element(index), count)),
            _ => Text::Wide(std::slice::from_raw_parts(rail.element(index).cast(), count)),
        }
    };
    let string = text::joined(fiber, [units]);
    rail.keep_alive();
    string
}

/// Objects never move, so the hash comes from the address. It is taken relative to the heap, and to the
/// class for constant objects, so that a deterministic run repeats.
#[unsafe(no_mangle)]
pub extern "C" fn xten_identity_hash(_fiber: &Fiber, object: Option<Object>) -> u64 {
    let Some(object) = object else { return 0 };
    let identity = heap::offset_of(object.address()).map_or(object.class().index, |offset| offset as u64);
    (identity + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 33
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_same_value(_fiber: &Fiber, left: Option<Object>, right: Option<Object>) -> u64 {
    object::same_value(left, right).into()
}
