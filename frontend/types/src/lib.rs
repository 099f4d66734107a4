//! Names and types: from syntax trees to declarations and typed bodies.

mod decl;
mod program;
pub mod tree;
mod ty;

pub use decl::*;
pub use program::{Loader, Program, Unit};
pub use ty::{Primitive, Substitution, Type, TypeKind, TypeTable};
