//! Ends an analysis whose result is no longer wanted.
//!
//! It unwinds, as rust-analyzer does, so no code can mistake half a result for a proof.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::Base;

pub type IsCancelled<'a> = &'a (dyn Fn() -> bool + Sync);

struct Cancelled;

/// `None` if `work` was ended by [`Base::stop_if_cancelled`].
pub(crate) fn unless_cancelled<T>(work: impl FnOnce() -> T) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Some(result),
        Err(payload) if payload.is::<Cancelled>() => None,
        Err(payload) => resume_unwind(payload),
    }
}

impl Base<'_> {
    /// Each loop that can take long calls this.
    pub(crate) fn stop_if_cancelled(&self) {
        if (self.is_cancelled)() {
            resume_unwind(Box::new(Cancelled));
        }
    }
}
