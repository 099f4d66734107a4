//! The check that the command and the language server share.
