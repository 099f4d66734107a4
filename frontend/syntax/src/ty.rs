//! Types as they are written.

use xten_source::Span;

use crate::{Annotation, Expr, Ident, Param};

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub kind: TypeKind,
    /// `T @A`.
    pub annotations: Vec<Annotation>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    Void,
    /// `a.b.Outer[T].Inner[U](1){self != null}`. Never empty.
    Named(Vec<TypeSegment>),
    Function(Box<FunctionType>),
    Error,
}

/// One part of a dotted type: `name[type_args](args){constraint}`.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeSegment {
    pub name: Ident,
    pub type_args: Vec<Type>,
    /// The arguments of a type definition, as in `Point(2)`.
    pub args: Vec<Expr>,
    pub constraint: Option<Constraint>,
}

/// `[T](params){guard} offers O => result`.
#[derive(Clone, Debug, PartialEq)]
pub struct FunctionType {
    pub type_params: Vec<Ident>,
    pub params: Vec<Param>,
    pub guard: Option<Constraint>,
    pub offers: Option<Type>,
    pub result: Type,
}

/// `{a, b && c}`. In `{T == U}` each side is an ordinary name, or an [`ExprKind::Type`](crate::ExprKind)
/// if it cannot be a value.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub clauses: Vec<Expr>,
    pub span: Span,
}
