//! Atomic variables. All their operations are sequentially consistent.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64};

use crate::scheduler::{self, Fiber, Subject};

/// Evaluates the operation with `$cell` as the variable, at its own width.
macro_rules! operate {
    ($fiber:ident, $address:ident, $bytes:ident, |$cell:ident| $operation:expr) => {{
        scheduler::tick($fiber);
        scheduler::synchronize($fiber, Subject::Object($address));
        match $bytes {
            8 => operate!(AtomicU64, $address, |$cell| $operation),
            4 => operate!(AtomicU32, $address, |$cell| $operation),
            2 => operate!(AtomicU16, $address, |$cell| $operation),
            _ => operate!(AtomicU8, $address, |$cell| $operation),
        }
    }};
    ($atomic:ident, $address:ident, |$cell:ident| $operation:expr) => {{
        // SAFETY: compiled code passes the address and width of a field.
        let $cell = unsafe { &*($address as *const $atomic) };
        u64::from($operation)
    }};
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_get(fiber: &Fiber, address: usize, bytes: usize) -> u64 {
    operate!(fiber, address, bytes, |cell| cell.load(SeqCst))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_set(fiber: &Fiber, address: usize, bytes: usize, value: u64) {
    xten_atomic_swap(fiber, address, bytes, value);
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_swap(fiber: &Fiber, address: usize, bytes: usize, value: u64) -> u64 {
    operate!(fiber, address, bytes, |cell| cell.swap(value as _, SeqCst))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_add(fiber: &Fiber, address: usize, bytes: usize, value: u64) -> u64 {
    operate!(fiber, address, bytes, |cell| cell.fetch_add(value as _, SeqCst))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_compare_and_set(
    fiber: &Fiber,
    address: usize,
    bytes: usize,
    expected: u64,
    value: u64,
) -> u64 {
    operate!(fiber, address, bytes, |cell| cell
        .compare_exchange(expected as _, value as _, SeqCst, SeqCst)
        .is_ok())
}
