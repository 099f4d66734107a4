//! What is done to a typed body once all its types are known.

pub(crate) mod captures;
pub(crate) mod exceptions;
pub(crate) mod flow;
pub(crate) mod walk;
