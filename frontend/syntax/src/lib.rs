//! The syntax tree of X10 2.6.
//!
//! The tree holds what was written and knows no names: `a.b.c` is two [`ExprKind::Field`]s over a
//! [`ExprKind::Name`], whether `a` turns out to be a variable, a class or a package. Where the parser
//! had to skip text it leaves an `Error` node, which has been reported already.
//!
//! Operator chains and `else if` chains nest like any other tree, to a depth that the parser limits.

mod decl;
mod expr;
mod operator;
mod stmt;
mod ty;
pub mod visit;

pub use decl::*;
pub use expr::*;
pub use operator::*;
pub use stmt::*;
pub use ty::*;

use xten_source::{Name, Span};

#[derive(Clone, Debug, PartialEq)]
pub struct Ident {
    /// Empty where a name is still to be typed, as after the dot of `a.`; that has been reported.
    pub name: Name,
    pub span: Span,
}

/// A dotted name. Never empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub segments: Vec<Ident>,
    pub span: Span,
}

impl Path {
    pub fn last(&self) -> &Ident {
        self.segments.last().expect("a path is never empty")
    }

    pub fn dotted(&self) -> String {
        self.segments.iter().map(|segment| segment.name.as_str()).collect::<Vec<_>>().join(".")
    }
}

/// `@Name[T](args)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub path: Path,
    pub type_args: Vec<Type>,
    pub args: Vec<Expr>,
    pub span: Span,
}

impl Annotation {
    /// The last part of its name.
    pub fn name(&self) -> &str {
        &self.path.last().name
    }
}
