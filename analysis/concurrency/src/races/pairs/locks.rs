//! Accesses that plainly hold one lock, which needs no solver.

use crate::races::knowledge::Knowledge;
use crate::races::term::Terms;
use crate::races::trace::{Access, Held, Overlap};

pub fn have_one_lock(known: &Knowledge, [a, b]: [&Access; 2], overlap: Overlap) -> bool {
    let is_common = |term| known.trace.is_common(term, [&a.at, &b.at], overlap);
    let is_sure = |held: &&Held| held.is_lock() && held.when == Terms::ONE;
    a.locks
        .iter()
        .filter(is_sure)
        .any(|held| b.locks.contains(held) && is_common(held.lock) && is_common(held.place))
}
