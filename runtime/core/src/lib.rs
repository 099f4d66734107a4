//! The runtime of compiled X10 programs. [`xten_abi`] says how compiled code calls it.
//!
//! An entry point [enters](scheduler::Fiber::enter) the runtime before it takes a lock, allocates or
//! suspends. Until it leaves, the collector waits for it instead of stopping it, so the collector never
//! sees a queue or table half changed.

mod activity;
mod api;
mod cache;
mod census;
mod cluster;
mod deadlock;
mod dump;
mod exit;
pub mod explore;
mod finish;
mod heap;
#[cfg(all(test, feature = "models"))]
mod interleaving_tests;
mod intrinsics;
mod machine;
mod object;
mod os;
mod places;
mod primitives;
mod program;
mod sanitizer;
mod scheduler;
mod services;
mod settings;
mod spin;
mod start;
mod symbols;
mod sync;
mod text;
mod trace;

pub use os::{descriptors, limits};
pub use program::is_running;
pub use start::xten_main;
pub use symbols::symbol;
