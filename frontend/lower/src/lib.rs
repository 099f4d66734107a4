//! Monomorphisation of checked X10 into the IR.
