//! The X10 standard library, as embedded source.
