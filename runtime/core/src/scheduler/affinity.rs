//! Keeps the iterations of a repeated parallel loop on their threads, where the non-coherent target has cached
//! their data. The simulated machine does the same in its own `spawn`.
//!
//! The nth activity of a `finish` is reserved for the nth worker, if that has nothing to do. Another takes it only
//! after it has looked for work for a while, so a worker that is slow to come delays nothing for long.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::{Worker, workers};
use crate::object::Object;

#[derive(Default)]
pub struct Affinity {
    /// The record of the activity that is reserved for this worker, or 0.
    reserved: AtomicUsize,
    is_idle: AtomicBool,
    /// How many activities this worker has spawned since it last came to the end of a `finish`.
    spawned: AtomicUsize,
}

impl Affinity {
    #[inline]
    pub fn reserved(&self) -> Option<Object> {
        // SAFETY: it is null, or a record that the collector knows as a root.
        unsafe { Object::at(self.reserved.load(SeqCst)) }
    }

    #[inline]
    pub fn take(&self) -> Option<Object> {
        self.reserved()?;
        // SAFETY: as above.
        unsafe { Object::at(self.reserved.swap(0, SeqCst)) }
    }

    pub fn set_idle(&self, is_idle: bool) {
        self.is_idle.store(is_idle, Relaxed);
    }

    #[inline]
    pub fn end_finish(&self) {
        self.spawned.store(0, Relaxed);
    }
}

/// False if the activity is left to whoever steals it.
#[inline(never)]
pub fn reserve(spawner: &Worker, record: Object) -> bool {
    let number = spawner.affinity.spawned.load(Relaxed);
    let Some(owner) = workers().get(number) else { return false };
    spawner.affinity.spawned.store(number + 1, Relaxed);
    let is_idle = |worker: &Worker| worker.affinity.is_idle.load(Relaxed);
    // The spawner's own would go to an idle worker at once.
    let is_wanted = if owner.index == spawner.index { workers().iter().any(is_idle) } else { is_idle(owner) };
    is_wanted && owner.affinity.reserved.compare_exchange(0, record.address(), SeqCst, SeqCst).is_ok()
}

/// An activity whose worker has not come for it.
pub fn steal() -> Option<Object> {
    workers().iter().find_map(|worker| worker.affinity.take())
}
