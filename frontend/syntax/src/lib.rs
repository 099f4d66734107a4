//! The syntax tree of X10.
