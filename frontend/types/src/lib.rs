//! Names and types: from syntax trees to declarations and typed bodies.
//!
//! Everything is worked out on demand, because X10 infers the types of fields and methods from their
//! code, and so that a program pays only for the part of the library that it reaches. A file is loaded
//! when one of its names is looked up, a signature is resolved when it is first needed, and a body is
//! checked when [`Program::body`] is asked for it. A body with an error is dropped; the rest stands.

mod check;
mod decl;
mod declare;
mod display;
mod fault;
mod hierarchy;
mod java_habits;
mod lookup;
mod members;
pub mod native;
mod passes;
mod program;
mod query;
mod resolve;
mod retired;
mod scope;
mod signature;
mod suggest;
pub mod tree;
mod ty;
mod validate;

pub use decl::*;
pub use fault::Fault;
pub use program::{Loader, Program, Unit};
pub use query::{Completion, Overload, Symbol, SymbolKind};
pub use ty::{Primitive, Substitution, Type, TypeKind, TypeTable};
