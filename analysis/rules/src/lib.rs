//! The concurrency analyses and their rules.
