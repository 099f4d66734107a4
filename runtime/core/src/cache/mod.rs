//! The software caches of the non-coherent target, after §3.1 of *DiSquawk: 512 cores, 512 memories,
//! 1 JVM* (Zakkak and Pratikakis).
//!
//! The heap is every object's *home*. Compiled code reads and writes only its core's copies, which travel
//! through the [machine](crate::machine), so a missing barrier gives a stale value. Services read and make
//! their strings in the cache, the encoder has a [`HomeReader`], and the decoder uses [`write_home`]. The rest of the
//! runtime uses homes, and flushes a cache only on migration.

mod blocks;
mod boxes;
mod collect;
mod config;
mod core;
mod counts;
mod entries;
mod extents;
mod gather;
mod homes;
mod marks;
mod memory;
mod notices;
mod pools;
mod rails;
mod runs;
mod scatter;
mod seal;
mod stage;
mod streams;
mod strings;
mod strips;
mod sweeps;
mod verify;

use std::fmt::Write;
use std::sync::{Mutex, MutexGuard};

use xten_abi::Context;

use self::core::{Core, EVERYTHING, Session};
pub use collect::{forget_dead, roots};
use counts::{Count, Counts, NAMES};
pub use entries::symbol;
pub use homes::{HomeReader, is_present, write_home};
pub use memory::{home_of, largest_heap};
pub use strings::fill_string;
use verify::Accessor;

use crate::program::program;
use crate::scheduler::Fiber;
use crate::settings::{describe_size, settings};
use crate::{exit, heap, machine, os};

/// The address of each attached core, and its counts.
fn cores() -> MutexGuard<'static, Vec<(usize, &'static Counts)>> {
    static CORES: Mutex<Vec<(usize, &'static Counts)>> = Mutex::new(Vec::new());
    CORES.lock().expect("a panic ends the program")
}

/// Reads the settings and reserves the cores' memories, once there is a heap; or says what is wrong.
pub fn initialise() -> Result<(), String> {
    config::configure()?;
    let (heap, cores) = (heap::range(), settings().workers);
    machine::configure(heap.clone())?;
    if !memory::reserve(heap.clone(), cores) {
        let size = describe_size(heap.len());
        return Err(format!("cannot reserve {size} for each of {cores} cores; ask for less with XTEN_HEAP"));
    }
    Ok(())
}

/// Reads `XTEN_SEAL_HOME`. A program for the coherent target breaks the seal at its first access to the heap.
pub fn seal_if_asked() -> Result<(), String> {
    if config::switch("XTEN_SEAL_HOME")? { seal::start(heap::range()) } else { Ok(()) }
}

/// A new core, for [`Context::cache`]. It lasts as long as the program.
pub fn attach(index: usize) -> *mut u8 {
    let statics = os::reserve((settings().places * program().static_bytes as usize).max(1))
        .unwrap_or_else(|| exit::fail(format_args!("out of memory for a core's copies of the statics")));
    let counts = Box::leak(Box::default());
    let core = Box::into_raw(Box::new(Core::new(index, config::config(), statics, counts)));
    cores().push((core as usize, counts));
    core.cast()
}

/// Makes compiled code use this core.
///
/// # Safety
/// `cache` is from [`attach`], and no other thread is using it.
pub unsafe fn install(cache: *mut u8, context: &mut Context) {
    // SAFETY: the caller's promise.
    let core = unsafe { &*cache.cast::<Core>() };
    (context.cache, context.mirror) = (cache, core.mirror());
}

/// The old core's half of the MIGRATE rule. Gives the time at which its dirty data is home.
///
/// # Safety
/// As for [`install`].
pub unsafe fn leave(cache: *mut u8, mut now: u64) -> u64 {
    // SAFETY: the caller's promise.
    Session::new(unsafe { &mut *cache.cast() }, &mut now, Accessor::default()).writeback(EVERYTHING);
    now
}

/// The new core's half of the MIGRATE rule. Gives the time at which the activity can go on.
///
/// # Safety
/// As for [`install`].
pub unsafe fn enter(cache: *mut u8, mut now: u64) -> u64 {
    // SAFETY: the caller's promise.
    Session::new(unsafe { &mut *cache.cast() }, &mut now, Accessor::default()).invalidate(EVERYTHING);
    now
}

/// The runtime has written a variable at home, and compiled code may have seen its object before that.
pub fn home_changed(fiber: &Fiber, address: usize) {
    if !fiber.with_context(|context| context.cache.is_null()) {
        entries::with_session(fiber, |session| session.announce(memory::covering(address..address + 1)));
    }
}

/// Writes the traffic of all cores, and the `extra` counts, to the file that `XTEN_STATS` names.
pub fn write_stats(extra: &[(&str, u64)]) {
    let Some(path) = config::stats_path() else { return };
    let total = |count: usize| cores().iter().map(|(_, counts)| counts.get(count)).sum::<u64>();
    let moved = total(Count::BytesFetched as usize) + total(Count::BytesWrittenBack as usize);
    let totals = NAMES.into_iter().enumerate().map(|(count, name)| (name, total(count)));
    // Real threads keep no true time.
    let totals = totals.filter(|(name, _)| settings().simulated || !name.ends_with("_cycles"));
    let mut json = String::new();
    for (name, count) in totals.chain([("bytes_moved", moved)]).chain(extra.iter().copied()) {
        let _ = write!(json, "{}\"{name}\":{count}", if json.is_empty() { "{" } else { "," });
    }
    if let Err(cause) = std::fs::write(path, json + "}\n") {
        eprintln!("warning: cannot write XTEN_STATS to `{}`: {cause}", path.display());
    }
}
