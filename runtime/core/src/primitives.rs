//! The threads and atomics that the scheduler and the synchronizers are made of. In the model checks
//! they are shuttle's, which can then run the real code under many interleavings.

#[cfg(not(all(test, feature = "models")))]
pub use std::{
    hint::spin_loop,
    sync::atomic::{AtomicBool, AtomicIsize, AtomicPtr, AtomicU8, AtomicU32, AtomicU64, AtomicUsize},
    sync::{Condvar, Mutex, MutexGuard},
    thread,
};

#[cfg(all(test, feature = "models"))]
pub use {
    crate::interleaving_tests::atomics::*,
    shuttle::sync::{Condvar, Mutex, MutexGuard},
    shuttle::thread,
};

pub const IS_MODEL: bool = cfg!(all(test, feature = "models"));

/// Turns of a busy wait before the thread gives up its processor.
pub const SPINS: u32 = if IS_MODEL { 2 } else { 128 };
