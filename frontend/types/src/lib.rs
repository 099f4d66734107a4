//! Name resolution and type checking for X10.
