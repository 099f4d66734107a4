//! What a machine whose cores do not see each other's caches needs in the IR.
//!
//! - [`insert`] puts a writeback before each release and an invalidation after each acquire, as
//!   *DiSquawk: 512 cores, 512 memories, 1 JVM* (Zakkak and Pratikakis) does, and learns which is which
//!   from [`xten_ir::sync`].
//! - [`limit_scopes`] limits each to the data that it can matter to, and takes out those that are left with none.
//! - [`run_loops_on_copies`] lets loops fetch their ranges and their scattered elements ahead, and run with no tests.
//!
//! They run in that order, after the optimiser, which knows nothing of barriers.

mod changes;
mod counted;
mod effects;
mod flow;
mod gathers;
mod groups;
mod insert;
mod invariants;
mod scopes;
mod streams;
mod strips;
mod uses;
mod windows;
mod writer;

pub use insert::{Kind, insert};
pub use scopes::{leave_out_of_scopes, limit_scopes};
pub use strips::run_loops_on_copies;
