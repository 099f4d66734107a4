//! `finish` across ranks, as a tree of acknowledgements.
//!
//! A rank has at most one *deputy* for a `finish` of another rank, made by the first `at` that arrives
//! under it. Activities there count against the deputy, and later visitors join it. When the last has
//! ended, it tells the rank that it came from, where an errand under the same `finish` has been waiting.

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::finish::Finish;
use crate::scheduler::Fiber;
use crate::spin::SpinLock;

struct Entry {
    finish: usize,
    /// The `at`s from a `finish` of this rank that are not over.
    absences: usize,
}

static KNOWN: SpinLock<FxHashMap<u64, Entry>> = SpinLock::new(FxHashMap::with_hasher(FxBuildHasher));

/// The identity of a `finish`, which other ranks may use until [`unpublish`].
pub fn publish(finish: &Finish) -> u64 {
    let address = std::ptr::from_ref(finish) as usize;
    let id = if finish.deputy_of == 0 { super::identity(address as u64) } else { finish.deputy_of };
    if finish.deputy_of == 0 {
        KNOWN.lock().entry(id).or_insert(Entry { finish: address, absences: 0 }).absences += 1;
    }
    id
}

pub fn unpublish(id: u64) {
    let mut known = KNOWN.lock();
    if let Some(entry) = known.get_mut(&id).filter(|_| super::home_of(id) == super::rank()) {
        entry.absences -= 1;
        if entry.absences == 0 {
            known.remove(&id);
        }
    }
}

/// Counts the visitor under this rank's `finish` of the same identity as the deputy, and gives that.
/// If there is none, the deputy takes office.
pub fn join<'a>(fiber: &Fiber, deputy: &Finish) -> Option<&'a Finish> {
    let mut known = KNOWN.lock();
    let Some(entry) = known.get(&deputy.deputy_of) else {
        known.insert(deputy.deputy_of, Entry { finish: std::ptr::from_ref(deputy) as usize, absences: 0 });
        return None;
    };
    // SAFETY: a `finish` is in the table only while it lives, and from now on it waits for this visitor.
    let finish = unsafe { &*(entry.finish as *const Finish) };
    finish.count_spawn(fiber);
    Some(finish)
}

/// Ends the deputy's office, unless something is still running under it.
pub fn try_retire(deputy: &Finish) -> bool {
    let mut known = KNOWN.lock();
    deputy.is_over() && known.remove(&deputy.deputy_of).is_some()
}

pub fn retire(fiber: &Fiber, deputy: &Finish) {
    while !try_retire(deputy) {
        deputy.wait(fiber);
        deputy.reopen();
    }
}
