//! The X10 language server.
