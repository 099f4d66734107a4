//! Clocks, locks, latches, atomic variables, and `atomic` and `when` blocks.
//!
//! Each does its work inside [`step::perform`], which tells the sanitizer and `explore` of it. On the
//! non-coherent target that work is a request to one of the [`managers`].

pub mod atomic;
pub mod clock;
pub mod latch;
pub mod lock;
pub mod managers;
mod raw_lock;
pub mod section;
mod step;

pub use raw_lock::RawLock;
use xten_abi::{Header, layout};

use crate::object::Object;
use crate::primitives::AtomicBool;
use crate::scheduler::WaitList;

/// The start of an object of a `@Synchronizer` class. Zeroes are its first state, and it owns nothing, so
/// the collector need not know of it.
#[repr(C)]
pub struct Synchronizer {
    header: Header,
    lock: RawLock,
    monitor_waiters: WaitList,
    latch_waiters: WaitList,
    open: AtomicBool,
}

const _: () = assert!(size_of::<Synchronizer>() <= layout::SYNCHRONIZER_FIELDS as usize);

impl Synchronizer {
    fn object(&self) -> Object {
        // SAFETY: a synchronizer is the start of a live object.
        unsafe { Object::at(std::ptr::from_ref(self) as usize) }.expect("a reference is not null")
    }

    fn lock_address(&self) -> usize {
        &raw const self.lock as usize
    }

    fn latch_address(&self) -> usize {
        &raw const self.open as usize
    }
}
