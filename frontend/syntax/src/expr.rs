//! Expressions.

use std::sync::Arc;

use xten_source::Span;

use crate::{
    Annotation, BinaryOp, Block, ClassBody, Constraint, DeclaredType, Ident, Operator, Param, Path, Type,
    UnaryOp,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Literal(Literal),
    Name(Ident),
    Here,
    /// `self`, in a constraint.
    SelfValue,
    /// `this` or `Outer.this`.
    This(Option<Path>),
    /// `super` or `Outer.super`: only as the target of a field or of a call of an operator.
    Super(Option<Path>),
    Paren(Box<Expr>),
    /// `[a, b]`.
    Rail(Vec<Expr>),
    Field {
        target: Box<Expr>,
        name: Ident,
    },
    /// `callee[type_args](args)`. With a name or a field as callee it may be a method's call or an
    /// application of a value.
    Call {
        callee: Box<Expr>,
        type_args: Vec<Type>,
        args: Vec<Expr>,
    },
    /// `target.operator +(args)`.
    OperatorCall(Box<OperatorCall>),
    New(Box<New>),
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    /// `++x`, `x++`, `--x` or `x--`.
    Step {
        increment: bool,
        prefix: bool,
        operand: Box<Expr>,
    },
    Binary {
        op: BinaryOp,
        op_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `target = value` or `target op= value`. The target is a name, a field or a call.
    Assign {
        op: Option<BinaryOp>,
        target: Box<Expr>,
        value: Box<Expr>,
    },
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Cast {
        value: Box<Expr>,
        ty: Box<Type>,
    },
    InstanceOf {
        value: Box<Expr>,
        ty: Box<Type>,
    },
    /// `sub <: sup`, or `sup :> sub`.
    Subtype {
        sub: Box<Type>,
        sup: Box<Type>,
    },
    HasZero(Box<Type>),
    IsRef(Box<Type>),
    /// What can only be a type, such as `Rail[Long]` in the constraint `{T == Rail[Long]}`.
    Type(Box<Type>),
    Closure(Box<Closure>),
    /// `at (place) body`.
    At {
        place: Box<Expr>,
        body: Box<ClosureBody>,
    },
    /// The collecting `finish (reducer) { … }`.
    Finish {
        reducer: Box<Expr>,
        body: Box<Block>,
    },
    Annotated {
        annotations: Vec<Annotation>,
        value: Box<Expr>,
    },
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntegerType {
    Byte,
    Short,
    Int,
    Long,
    UByte,
    UShort,
    UInt,
    ULong,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Null,
    Boolean(bool),
    /// The parser has checked the range. The low bits of `value` are the number in two's complement, so
    /// `0xFFy` has 255 and means -1. A minus sign is an [`ExprKind::Unary`] around it.
    Integer {
        value: u64,
        ty: IntegerType,
    },
    Float(f32),
    Double(f64),
    /// A UTF-16 unit.
    Char(u16),
    /// UTF-16 units, since an escape may give half a surrogate pair.
    String(Vec<u16>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct OperatorCall {
    /// A value, a class or `super`; if absent, the enclosing class.
    pub target: Option<Expr>,
    /// `operator -(x)` has [`Operator::Binary`] although it may mean the prefix operator.
    pub operator: Operator,
    pub operator_span: Span,
    /// The `T` of `C.operator as[T](x)` and `C.operator [T](x)`.
    pub converts_to: Option<Type>,
    pub type_args: Vec<Type>,
    pub args: Vec<Expr>,
}

/// `outer.new path[type_args](args) { body }`.
#[derive(Clone, Debug, PartialEq)]
pub struct New {
    pub outer: Option<Expr>,
    pub path: Path,
    pub type_args: Vec<Type>,
    pub args: Vec<Expr>,
    pub body: Option<Arc<ClassBody>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Closure {
    pub params: Vec<Param>,
    pub guard: Option<Constraint>,
    pub result: Option<DeclaredType>,
    pub offers: Option<Type>,
    /// Those before a block, as in `() => @Inline { … }`.
    pub annotations: Vec<Annotation>,
    pub body: ClosureBody,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ClosureBody {
    Expr(Expr),
    Block(Block),
}
