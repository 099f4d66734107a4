//! The guards of the library's own state, such as the one under which a collecting `finish` runs its reducer.
//!
//! What is done under a guard follows all that preceded the guard's earlier holders' leaving it. So a reducer
//! may read what others have offered. But that order is only lent: an activity forgets it when it leaves,
//! since it could as well have come first.

use std::ops::Range;

use super::knowledge::Knowledge;
use super::{Strand, change_strand, shadow};
use crate::object::Object;
use crate::scheduler::Fiber;

pub struct Held {
    /// The addresses of the object whose guard it is.
    object: Range<usize>,
    /// What the guards around this one have lent.
    outer: Knowledge,
}

pub fn enter_guard(fiber: &Fiber, owner: Object) {
    let Some(channel) = shadow::channel(owner.address(), 8) else { return };
    let object = owner.address()..owner.address() + owner.class().bytes as usize;
    change_strand(fiber, |strand| {
        strand.guards.push(Held { object, outer: strand.lent.clone() });
        channel.lock().lend(strand);
    });
}

pub fn leave_guard(fiber: &Fiber, owner: Object) {
    let Some(channel) = shadow::channel(owner.address(), 8) else { return };
    change_strand(fiber, |strand| {
        // It may have been alone when it entered.
        if let Some(held) = strand.guards.pop_if(|held| held.object.start == owner.address()) {
            strand.lent = held.outer;
        }
        channel.lock().release(strand);
    });
}

/// Whether the variable is a field of the object whose guard is held, such as a running total. Only the library uses
/// those, and only under the guard. They need no check, and their order is no reason to explore that of the guard.
pub fn protects(strand: &Strand, variable: usize) -> bool {
    strand.guards.last().is_some_and(|held| held.object.contains(&variable))
}
