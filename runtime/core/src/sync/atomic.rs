//! Atomic variables. All their operations are sequentially consistent.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64};

use super::managers::{self, Request};
use super::step::{self, Step};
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

#[derive(Clone, Copy)]
pub enum Operation {
    Get,
    Swap(u64),
    Add(u64),
    CompareAndSet { expected: u64, value: u64 },
}

impl Operation {
    /// Gives the old value; or, of a comparison, whether it held.
    #[inline(always)]
    pub(super) fn apply(self, address: usize, bytes: usize) -> u64 {
        match self {
            Self::Get => load(address, bytes),
            Self::Swap(value) => at_width!(address, bytes, |cell| cell.swap(value as _, SeqCst)),
            Self::Add(value) => at_width!(address, bytes, |cell| cell.fetch_add(value as _, SeqCst)),
            Self::CompareAndSet { expected, value } => at_width!(address, bytes, |cell| cell
                .compare_exchange(expected as _, value as _, SeqCst, SeqCst)
                .is_ok()),
        }
    }
}

#[inline(always)]
fn operate(fiber: &Fiber, address: usize, bytes: usize, operation: Operation) -> u64 {
    scheduler::tick(fiber);
    let action = move || {
        if fiber.is_managed {
            return managers::ask(fiber, Request::Variable { address, bytes, operation });
        }
        operation.apply(address, bytes)
    };
    let write = Step::WriteVariable { address, bytes };
    match operation {
        Operation::Get => step::perform(fiber, Step::ReadVariable(address), action),
        Operation::Swap(_) | Operation::Add(_) => step::perform(fiber, write, action),
        Operation::CompareAndSet { .. } => step::perform(fiber, write, move || action() == 1).into(),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_get(fiber: &Fiber, address: usize, bytes: usize) -> u64 {
    operate(fiber, address, bytes, Operation::Get)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_set(fiber: &Fiber, address: usize, bytes: usize, value: u64) {
    xten_atomic_swap(fiber, address, bytes, value);
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_swap(fiber: &Fiber, address: usize, bytes: usize, value: u64) -> u64 {
    operate(fiber, address, bytes, Operation::Swap(value))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_add(fiber: &Fiber, address: usize, bytes: usize, value: u64) -> u64 {
    operate(fiber, address, bytes, Operation::Add(value))
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_compare_and_set(
    fiber: &Fiber,
    address: usize,
    bytes: usize,
    expected: u64,
    value: u64,
) -> u64 {
    operate(fiber, address, bytes, Operation::CompareAndSet { expected, value })
}
