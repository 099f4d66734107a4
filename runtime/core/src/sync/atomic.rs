//! Atomic variables. All their operations are sequentially consistent.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64};

use super::step::{self, Effective, Step};
use crate::scheduler::{self, Fiber};

/// Evaluates the operation with `$cell` as the variable, at its own width.
macro_rules! at_width {
    ($address:ident, $bytes:ident, |$cell:ident| $operation:expr) => {
        match $bytes {
            8 => at_width!(AtomicU64: $address, |$cell| $operation),
            4 => at_width!(AtomicU32: $address, |$cell| $operation),
            2 => at_width!(AtomicU16: $address, |$cell| $operation),
            _ => at_width!(AtomicU8: $address, |$cell| $operation),
        }
    };
    ($atomic:ident: $address:ident, |$cell:ident| $operation:expr) => {{
        // SAFETY: compiled code passes the address and width of a field.
        let $cell = unsafe { &*($address as *const $atomic) };
        u64::from($operation)
    }};
}

#[inline]
pub(super) fn load(address: usize, bytes: usize) -> u64 {
    at_width!(address, bytes, |cell| cell.load(SeqCst))
}

#[inline]
fn operate<T: Effective>(fiber: &Fiber, step: Step, operation: impl FnOnce() -> T) -> T {
    scheduler::tick(fiber);
    step::perform(fiber, step, operation)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_get(fiber: &Fiber, address: usize, bytes: usize) -> u64 {
    operate(fiber, Step::ReadVariable(address), move || load(address, bytes))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_set(fiber: &Fiber, address: usize, bytes: usize, value: u64) {
    xten_atomic_swap(fiber, address, bytes, value);
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_swap(fiber: &Fiber, address: usize, bytes: usize, value: u64) -> u64 {
    let swap = move || at_width!(address, bytes, |cell| cell.swap(value as _, SeqCst));
    operate(fiber, Step::WriteVariable { address, bytes }, swap)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_add(fiber: &Fiber, address: usize, bytes: usize, value: u64) -> u64 {
    let add = move || at_width!(address, bytes, |cell| cell.fetch_add(value as _, SeqCst));
    operate(fiber, Step::WriteVariable { address, bytes }, add)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_compare_and_set(
    fiber: &Fiber,
    address: usize,
    bytes: usize,
    expected: u64,
    value: u64,
) -> u64 {
    let exchange = move || {
        at_width!(address, bytes, |cell| cell
            .compare_exchange(expected as _, value as _, SeqCst, SeqCst)
            .is_ok())
    };
    operate(fiber, Step::WriteVariable { address, bytes }, move || exchange() == 1).into()
}
