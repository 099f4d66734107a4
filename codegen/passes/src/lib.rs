//! Optimisation and barrier insertion over the IR.
