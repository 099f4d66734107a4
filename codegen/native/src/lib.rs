//! Machine code from the IR: Cranelift, linking and the JIT.
