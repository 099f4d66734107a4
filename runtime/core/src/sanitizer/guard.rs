//! The guards of the library's own state, such as the one under which a collecting `finish` runs its reducer.
//!
//! What is done under a guard follows all that preceded the guard's earlier holders' leaving it. So a reducer
//! may read what others have offered. But that order is only lent: an activity forgets it when it leaves,
//! since it could as well have come first.

use super::knowledge::Knowledge;
use super::{Strand, change_strand, shadow};
use crate::scheduler::Fiber;
use crate::{explore, heap};

pub struct Held {
    address: usize,
    /// What the guards around this one have lent.
    outer: Knowledge,
}

pub fn enter_guard(fiber: &Fiber, address: usize) {
    let Some(channel) = shadow::channel(address, 8) else { return };
    change_strand(fiber, |strand| {
        strand.guards.push(Held { address, outer: strand.lent.clone() });
        channel.lock().lend(strand);
    });
}

pub fn leave_guard(fiber: &Fiber, address: usize) {
    let Some(channel) = shadow::channel(address, 8) else { return };
    change_strand(fiber, |strand| {
        // It may have been alone when it entered.
        if let Some(held) = strand.guards.pop_if(|held| held.address == address) {
            strand.lent = held.outer;
        }
        channel.lock().release(strand);
    });
}

/// Only a guard has ordered two accesses to this variable. Unless it is the guard's own, the program may
/// race if the holders come in another order.
pub fn relied_on(strand: &Strand, variable: usize) {
    let owner = |address| heap::object_around(address).map(|object| object.address());
    if explore::is_on() && !strand.guards.iter().any(|held| owner(held.address) == owner(variable)) {
        explore::guard_order_matters();
    }
}
