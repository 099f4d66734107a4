//! Statements.

use std::sync::Arc;

use xten_source::Span;

use crate::{Annotation, Class, Expr, Ident, Param, Type, TypeDef, Variables};

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub stmts: Vec<Stmt>,
    /// The value, with no semicolon, that ends the body of a closure, an `at` expression or a method.
    pub result: Option<Box<Expr>>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stmt {
    pub kind: StmtKind,
    /// A declaration has its annotations in its modifiers instead.
    pub annotations: Vec<Annotation>,
    /// Covers the annotations and the semicolon.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StmtKind {
    Empty,
    Block(Block),
    /// Also the user-defined statements `X.for (…) {…}`, which become a call of an
    /// [`Operator::Keyword`](crate::Operator), and `f(…) {…}`, whose block becomes a last argument.
    Expr(Expr),
    Local(Box<Variables>),
    Class(Arc<Class>),
    TypeDef(Arc<TypeDef>),
    If {
        condition: Expr,
        then: Box<Stmt>,
        otherwise: Option<Box<Stmt>>,
    },
    While {
        condition: Expr,
        body: Box<Stmt>,
    },
    DoWhile {
        body: Box<Stmt>,
        condition: Expr,
    },
    /// `init` holds one [`StmtKind::Local`], or any number of [`StmtKind::Expr`].
    For {
        init: Vec<Stmt>,
        condition: Option<Expr>,
        update: Vec<Expr>,
        body: Box<Stmt>,
    },
    /// `for (variable in domain)`, or `for (domain)`.
    ForIn {
        variable: Option<Box<Param>>,
        domain: Expr,
        body: Box<Stmt>,
    },
    Switch {
        value: Expr,
        cases: Vec<SwitchCase>,
    },
    Labeled {
        label: Ident,
        body: Box<Stmt>,
    },
    Break(Option<Ident>),
    Continue(Option<Ident>),
    Return(Option<Expr>),
    Throw(Expr),
    Try {
        body: Block,
        catches: Vec<Catch>,
        finally: Option<Block>,
    },
    Assert {
        condition: Expr,
        message: Option<Expr>,
    },
    /// `async clocked(clocks) body`, or, if `clocked`, `clocked async body`.
    Async {
        clocked: bool,
        clocks: Vec<Expr>,
        body: Box<Stmt>,
    },
    Finish {
        clocked: bool,
        body: Box<Stmt>,
    },
    At {
        place: Expr,
        body: Box<Stmt>,
    },
    AtEach {
        variable: Option<Box<Param>>,
        domain: Expr,
        clocks: Vec<Expr>,
        body: Box<Stmt>,
    },
    Atomic(Box<Stmt>),
    When {
        condition: Expr,
        body: Box<Stmt>,
    },
    Offer(Expr),
    /// `super(…);`, which the parser accepts anywhere, or `this(…);` at the start of a constructor.
    ConstructorCall(Box<ConstructorCall>),
    /// `property(…);`
    Property(Vec<Expr>),
    /// Text that may have declared or assigned any variable.
    Error,
}

/// One label and the statements up to the next, which may be none.
#[derive(Clone, Debug, PartialEq)]
pub struct SwitchCase {
    /// `None` for `default`.
    pub value: Option<Expr>,
    pub stmts: Vec<Stmt>,
    /// Of the label.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Catch {
    pub param: Param,
    pub body: Block,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ConstructorCall {
    pub is_super: bool,
    /// `outer.super(…)`.
    pub outer: Option<Expr>,
    pub type_args: Vec<Type>,
    pub args: Vec<Expr>,
}
