//! Atomic variables. All their operations are sequentially consistent.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64};

use crate::scheduler::{self, Effect, Fiber, Subject};
use crate::{explore, sanitizer};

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
fn load(address: usize, bytes: usize) -> u64 {
    at_width!(address, bytes, |cell| cell.load(SeqCst))
}

/// `wrote` tells from the result whether the operation stored anything.
#[inline]
fn operate(
    fiber: &Fiber,
    (address, bytes): (usize, usize),
    effect: Effect,
    wrote: impl FnOnce(u64) -> bool,
    operation: impl FnOnce() -> u64,
) -> u64 {
    scheduler::tick(fiber);
    scheduler::synchronize(fiber, Subject::Object(address), effect);
    if !fiber.is_watched() {
        return operation();
    }
    sanitizer::atomically(fiber, address, || {
        let (before, result) = (load(address, bytes), operation());
        if load(address, bytes) != before {
            explore::changed(fiber);
        }
        (result, wrote(result))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_get(fiber: &Fiber, address: usize, bytes: usize) -> u64 {
    operate(fiber, (address, bytes), Effect::Reads, |_| false, || load(address, bytes))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_set(fiber: &Fiber, address: usize, bytes: usize, value: u64) {
    xten_atomic_swap(fiber, address, bytes, value);
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_swap(fiber: &Fiber, address: usize, bytes: usize, value: u64) -> u64 {
    let swap = || at_width!(address, bytes, |cell| cell.swap(value as _, SeqCst));
    operate(fiber, (address, bytes), Effect::Writes, |_| true, swap)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_add(fiber: &Fiber, address: usize, bytes: usize, value: u64) -> u64 {
    let add = || at_width!(address, bytes, |cell| cell.fetch_add(value as _, SeqCst));
    operate(fiber, (address, bytes), Effect::Writes, |_| true, add)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_compare_and_set(
    fiber: &Fiber,
    address: usize,
    bytes: usize,
    expected: u64,
    value: u64,
) -> u64 {
    let exchange = || {
        at_width!(address, bytes, |cell| cell
            .compare_exchange(expected as _, value as _, SeqCst, SeqCst)
            .is_ok())
    };
    operate(fiber, (address, bytes), Effect::Writes, |exchanged| exchanged == 1, exchange)
}
