//! The meaning of the IR, for both tracers. What a built-in operation touches is in [`xten_ir::effects`].

pub(crate) mod calls;
pub(crate) mod extent;
pub(crate) mod inputs;
pub(crate) mod integers;
pub(crate) mod statics;
