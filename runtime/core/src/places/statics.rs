//! Static fields, which each place initialises at the first read.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use xten_abi::{Hook, layout};

use crate::heap::Roots;
use crate::object::{Object, Outcome};
use crate::program::{self, program};
use crate::sanitizer::{self, Channel};
use crate::scheduler::{self, Effect, Fiber, Subject, Wait};
use crate::spin::SpinLock;
use crate::sync::RawLock;

pub struct Statics {
    storage: Box<[AtomicU64]>,
    progress: OnceLock<Box<[Progress]>>,
}

#[derive(Default)]
struct Progress {
    /// Held while the initialiser runs.
    lock: RawLock,
    failure: SpinLock<Option<Object>>,
    /// It has its value, but the sanitizer must see each read, so the storage does not say that it is ready.
    is_watched: AtomicBool,
    order: Channel,
}

impl Statics {
    pub fn new() -> Self {
        let storage = (0..program().static_bytes.div_ceil(8)).map(|_| AtomicU64::new(0)).collect();
        Self { storage, progress: OnceLock::new() }
    }

    #[inline]
    pub fn storage(&self) -> *mut u8 {
        self.storage.as_ptr().cast_mut().cast()
    }

    fn progress(&self, index: usize) -> &Progress {
        &self.progress.get_or_init(|| program().statics.iter().map(|_| Progress::default()).collect())[index]
    }

    fn state(&self, index: usize) -> &AtomicU32 {
        // SAFETY: a static's storage starts with its state.
        unsafe { AtomicU32::from_ptr(self.storage().add(program().statics[index].offset as usize).cast()) }
    }

    pub fn visit_roots(&self, roots: &mut Roots) {
        self.storage.iter().for_each(|word| roots.word(word.load(Acquire) as usize));
        let failures =
            self.progress.get().into_iter().flatten().filter_map(|progress| *progress.failure.lock());
        failures.for_each(|failure| roots.word(failure.address()));
    }

    /// Runs the initialiser, unless it has run. Its lock is held.
    fn initialise(&self, fiber: &Fiber, index: usize) -> Outcome {
        let (state, progress) = (self.state(index), self.progress(index));
        if state.load(Acquire) == layout::STATIC_READY || progress.is_watched.load(Acquire) {
            return Ok(());
        }
        if let Some(failure) = *progress.failure.lock() {
            return Err(failure);
        }
        let leaves = state.as_ptr().wrapping_byte_add(layout::STATIC_LEAVES as usize);
        let initialiser = || fiber.call(program().statics[index].initialiser, None, leaves.cast());
        let (outcome, is_watched) = sanitizer::initialise_static(fiber, &progress.order, initialiser);
        match outcome {
            Ok(()) if is_watched => progress.is_watched.store(true, Release),
            Ok(()) => state.store(layout::STATIC_READY, Release),
            Err(failure) => *progress.failure.lock() = Some(failure),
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
    let (progress, mut outcome) = (statics.progress(index), Ok(()));
    if !progress.is_watched.load(Acquire) {
        let subject = Subject::Static { place, index };
        scheduler::synchronize(fiber, subject, Effect::Commutes);
        progress.lock.acquire(fiber, 1, Wait::Static { index, initialiser: &progress.lock });
        outcome = statics.initialise(fiber, index);
        scheduler::synchronize(fiber, subject, Effect::Commutes);
        progress.lock.release(fiber);
    }
    sanitizer::read_static(fiber, &progress.order);
    outcome.map_err(|failure| program::exception_of(fiber, Hook::InitialiserFailed, failure))
}
