//! Barriers for machines whose cores do not see each other's caches.
//!
//! [`insert`] puts a writeback before each release and an invalidation after each acquire, as
//! *DiSquawk: 512 cores, 512 memories, 1 JVM* (Zakkak and Pratikakis) does, and learns which is which
//! from [`xten_ir::sync`]. [`remove_needless`] then takes out those that can make no difference.
//! Both run after the optimiser, which knows nothing of barriers.

mod effects;
mod flow;
mod insert;
mod remove;

pub use insert::{Kind, insert};
pub use remove::remove_needless;
