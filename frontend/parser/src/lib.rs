//! The lexer and the recovering parser for X10.
