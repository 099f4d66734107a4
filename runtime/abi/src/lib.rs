//! The layouts and symbols that compiled code and the runtime agree on.
