//! The transactional memory model, in which an atomic block follows only the blocks that wrote what it touches.
//!
//! That order covers the whole block, and is known only at its end, so its accesses are checked then.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::access::{self, Variable};
use super::calls::Origin;
use super::{change_strand, shadow};
use crate::heap::Roots;
use crate::scheduler::Fiber;
use crate::spin::SpinLock;

/// For each strand, the addresses in its transaction. No other object may take one before it is checked.
static LOGGED: SpinLock<FxHashMap<u32, Vec<usize>>> = SpinLock::new(FxHashMap::with_hasher(FxBuildHasher));

pub fn visit_roots(roots: &mut Roots) {
    LOGGED.lock().values().flatten().for_each(|&address| roots.word(address));
}

#[derive(Default)]
pub struct Transaction {
    accesses: Vec<(Variable, bool, Origin)>,
    seen: FxHashSet<(Variable, bool)>,
}

impl Transaction {
    pub fn log(&mut self, strand: u32, variable: Variable, writes: bool, origin: Origin) {
        if self.seen.insert((variable, writes)) {
            self.accesses.push((variable, writes, origin));
            LOGGED.lock().entry(strand).or_default().push(variable.address);
        }
    }
}

pub fn commit(fiber: &Fiber) {
    let Some(transaction) = change_strand(fiber, |strand| strand.transaction.take()) else { return };
    let channel = |variable: &Variable| shadow::channel(variable.address, variable.bytes);
    change_strand(fiber, |strand| {
        for channel in transaction.accesses.iter().filter_map(|(variable, ..)| channel(variable)) {
            if channel.is_open() {
                channel.lock().acquire(strand);
            }
        }
        strand.is_committing = true;
    });
    for &(variable, writes, origin) in &transaction.accesses {
        access::check(fiber, variable, writes, origin);
    }
    change_strand(fiber, |strand| {
        strand.is_committing = false;
        let written = transaction.accesses.iter().filter(|(_, writes, _)| *writes);
        written
            .filter_map(|(variable, ..)| channel(variable))
            .for_each(|channel| channel.lock().release(strand));
        LOGGED.lock().remove(&strand.id);
    });
}
