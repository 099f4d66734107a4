//! The optimiser.

/// Optimises the whole program.
pub fn optimise(_program: &mut xten_ir::Program) {}
