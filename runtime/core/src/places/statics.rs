//! Static fields, which each place initialises at the first read.

use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use rustc_hash::FxHashMap;
use xten_abi::{Hook, layout};

use crate::heap::Roots;
use crate::object::{Object, Outcome};
use crate::program::{self, program};
use crate::scheduler::{self, Fiber, Subject, Wait};
use crate::spin::SpinLock;
use crate::sync::RawLock;

pub struct Statics {
    storage: Box<[AtomicU64]>,
    /// Each is held while its static's initialiser runs.
    locks: std::sync::OnceLock<Box<[RawLock]>>,
    /// What initialisers have thrown.
    failures: SpinLock<FxHashMap<usize, Object>>,
}

impl Statics {
    pub fn new() -> Self {
        let storage = (0..program().static_bytes.div_ceil(8)).map(|_| AtomicU64::new(0)).collect();
        Self { storage, locks: Default::default(), failures: Default::default() }
    }

    #[inline]
    pub fn storage(&self) -> *mut u8 {
        self.storage.as_ptr().cast_mut().cast()
    }

    fn lock(&self, index: usize) -> &RawLock {
        &self.locks.get_or_init(|| program().statics.iter().map(|_| RawLock::default()).collect())[index]
    }

    pub fn visit_roots(&self, roots: &mut Roots) {
        self.storage.iter().for_each(|word| roots.word(word.load(Acquire) as usize));
        self.failures.lock().values().for_each(|failure| roots.word(failure.address()));
    }

    /// Runs the initialiser, unless it has run. Its lock is held.
    fn initialise(&self, fiber: &Fiber, index: usize) -> Outcome {
        let descriptor = &program().statics[index];
        let storage = self.storage().wrapping_add(descriptor.offset as usize);
        // SAFETY: a static's storage starts with its state.
        let state = unsafe { AtomicU32::from_ptr(storage.cast()) };
        if state.load(Acquire) == layout::STATIC_READY {
            return Ok(());
        }
        if let Some(&failure) = self.failures.lock().get(&index) {
            return Err(failure);
        }
        let leaves = storage.wrapping_add(layout::STATIC_LEAVES as usize);
        let outcome = fiber.call(descriptor.initialiser, None, leaves.cast());
        match outcome {
            Ok(()) => state.store(layout::STATIC_READY, Release),
            Err(failure) => drop(self.failures.lock().insert(index, failure)),
        }
        outcome
    }
}

/// The lock is not re-entered, so an initialiser that needs its own result is reported as a deadlock.
#[unsafe(no_mangle)]
pub extern "C" fn xten_static_initialise(fiber: &Fiber, index: usize) -> Outcome {
    let _entered = fiber.enter();
    let place = fiber.here();
    let statics = &super::place(place).statics;
    let (lock, subject) = (statics.lock(index), Subject::Static { place, index });
    scheduler::synchronize(fiber, subject);
    lock.acquire(fiber, 1, Wait::Static { index, initialiser: lock });
    let outcome = statics.initialise(fiber, index);
    scheduler::synchronize(fiber, subject);
    lock.release(fiber);
    outcome.map_err(|failure| program::exception_of(fiber, Hook::InitialiserFailed, failure))
}
