//! The runtime of compiled X10 programs.
