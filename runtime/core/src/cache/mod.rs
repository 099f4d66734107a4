//! The software caches of the non-coherent target, after §3.1 of *DiSquawk: 512 cores, 512 memories,
//! 1 JVM* (Zakkak and Pratikakis).
//!
//! The heap is every object's *home*. Each core reads and writes real copies, so a missing barrier gives
//! a stale value. The rest of the runtime uses homes alone, and flushes a cache only on migration.

mod config;
mod copies;
mod core;
mod entries;
mod network;
mod verify;

use std::fmt::Write;

use self::core::{Core, Session};
pub use config::configure;
pub use copies::roots;
pub use entries::symbol;

/// A new core, for [`Context::cache`](xten_abi::Context::cache). It lasts as long as the program.
pub fn attach(index: usize) -> *mut u8 {
    Box::into_raw(Box::new(Core::new(index, config::config()))).cast()
}

/// The old core's half of the MIGRATE rule. Gives the time at which its dirty data is home.
///
/// # Safety
/// `cache` is from [`attach`], and no other thread is using it.
pub unsafe fn leave(cache: *mut u8, mut now: u64) -> u64 {
    // SAFETY: the caller's promise.
    Session::new(unsafe { &mut *cache.cast() }, &mut now, None).writeback();
    now
}

/// The new core's half of the MIGRATE rule. Gives the time at which the activity can go on.
///
/// # Safety
/// As for [`leave`].
pub unsafe fn enter(cache: *mut u8, mut now: u64) -> u64 {
    // SAFETY: the caller's promise.
    Session::new(unsafe { &mut *cache.cast() }, &mut now, None).invalidate();
    now
}

/// Writes the traffic of all cores, and the `extra` counts, to the file that `XTEN_STATS` names.
pub fn write_stats(extra: &[(&str, u64)]) {
    let Some(path) = config::stats_path() else { return };
    let mut json = String::new();
    let simulated = crate::settings::settings().simulated;
    for (name, count) in network::totals(simulated).iter().chain(extra) {
        let _ = write!(json, "{}\"{name}\":{count}", if json.is_empty() { "{" } else { "," });
    }
    if let Err(cause) = std::fs::write(path, json + "}\n") {
        eprintln!("warning: cannot write XTEN_STATS to `{}`: {cause}", path.display());
    }
}
