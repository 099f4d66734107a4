//! The caches' part in a collection. Every thread is stopped, none inside a cache's own code, and nothing
//! here allocates or frees.
//!
//! A copy does not keep its object alive. But a core can read a reference that is no longer at home, or not
//! yet, so each word of a copy that differs from its home is a root.

use super::core::{Core, lines_of};
use super::memory::{self, FRAME, GRANULE, bytes_of, members};
use super::{config, cores, verify};

fn each_core(mut action: impl FnMut(&mut Core)) {
    // SAFETY: cores are never freed, and their threads are stopped outside the runtime.
    cores().iter().for_each(|&(core, _)| action(unsafe { &mut *(core as *mut Core) }));
}

/// Visits each frame that the core may hold granules of, once.
fn each_frame(core: &mut Core, mut action: impl FnMut(&mut Core, usize, u64)) {
    let cached = core.cached.len();
    for index in 0..cached + core.buffered.len() {
        let frame = if index < cached { core.cached[index] } else { core.buffered[index - cached] };
        if index < cached || !core.memory.frame(frame).is_cached {
            let held = *core.memory.valid(frame) | *core.memory.writable(frame);
            action(core, frame, held);
        }
    }
}

pub fn roots(visit: &mut dyn FnMut(usize)) {
    // Afterwards no transfer can write to the home of an object that has died.
    each_core(|core| core.machine.complete(&mut 0));
    each_core(|core| {
        // What is left in the pools is garbage.
        core.view.pools.iter_mut().for_each(|pool| pool.limit = 0);
        // Compiled code may be about to read this word, and no longer hold its object.
        // SAFETY: it is null, or in the core's memory, which is never unmapped.
        unsafe { ((core.view.loaded & !7) as *const usize).as_ref() }
            .into_iter()
            .for_each(|&word| visit(word));
        // Likewise for the rails whose writes a strip has yet to report.
        members(core.strip.written).for_each(|index| visit(core.view.streams[index].rail));
        each_frame(core, |core, frame, held| {
            for run in memory::runs(held, frame * FRAME, GRANULE) {
                // SAFETY: the run is part of the heap, and so has a copy.
                let [home, copy] = [run.start as *const u8, core.memory.copy(run.start)]
                    .map(|start| unsafe { std::slice::from_raw_parts(start.cast::<usize>(), run.len() / 8) });
                if home != copy {
                    copy.iter()
                        .zip(home)
                        .filter(|(copy, home)| copy != home)
                        .for_each(|(&copy, _)| visit(copy));
                }
            }
        });
    });
}

/// Drops the copies of the objects that have died. `live_until` gives the end of the live object at an address.
pub fn forget_dead(live_until: &dyn Fn(usize) -> Option<usize>) {
    if cores().is_empty() {
        return;
    }
    let dead_among = |frame: usize, held: u64| {
        let (mut dead, mut live_end) = (0, 0);
        for granule in memory::runs(held, 0, 1).flatten() {
            let address = frame * FRAME + granule * GRANULE;
            if address >= live_end {
                live_end = live_until(address).unwrap_or(0);
                dead |= u64::from(live_end == 0) << granule;
            }
        }
        dead
    };
    each_core(|core| {
        core.extents.retain(|extent| live_until(extent.rail).is_some());
        core.stage.blocks.discard_dead(|rail| live_until(rail).is_none());
        core.revoke_dead_permits(|rail| live_until(rail).is_none());
        each_frame(core, |core, frame, held| {
            let dead = dead_among(frame, held);
            core.forget(frame, dead);
            let buffered = *core.memory.writable(frame) & dead;
            if buffered != 0 {
                *core.memory.writable(frame) &= !buffered;
                core.buffered_bytes -= bytes_of(buffered);
                lines_of(buffered).for_each(|(line, bytes)| core.memory.dirty(frame)[line] &= !bytes);
            }
        });
        let Core { cached, memory, .. } = core;
        cached.retain(|&frame| {
            memory.frame(frame).is_cached = *memory.valid(frame) != 0;
            memory.frame(frame).is_cached
        });
    });
    if config::config().verify {
        verify::lock().forget_dead(&|address| live_until(address).is_none());
    }
}
