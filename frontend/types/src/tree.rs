//! The typed tree: a method's body with every name, overload and conversion resolved.
//!
//! Types are in terms of the type parameters of the method and its class. Operands are evaluated
//! in the order of their fields. An operand has exactly the type that its place needs, except a
//! receiver, which may be of any subtype of the member's owner.
//!
//! Compound assignment, `assert`, `ateach`, `atomic` methods, `property(…)`, field initialisers,
//! exploded points, iterators, constraints in casts, enclosing instances and the captures of local
//! classes are all written out in terms of the nodes here.

use std::sync::Arc;

use xten_source::{Name, Span};

use crate::{FieldId, LabelId, LocalId, MethodRef, Type};

#[derive(Clone, Debug, Default)]
pub struct Body {
    /// Also those of the closures inside.
    pub locals: Vec<Local>,
    /// Absent in a static method.
    pub this: Option<LocalId>,
    pub params: Vec<LocalId>,
    /// Control reaches its end only if the method returns nothing.
    pub block: Block,
}

#[derive(Clone, Debug)]
pub struct Local {
    /// Empty for a temporary.
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    pub is_var: bool,
    /// It may need a cell on the heap: it is assigned inside an `async` or `at` and declared outside, or
    /// it is a `var` that an `async` reads. No closure captures a `var`.
    pub is_shared: bool,
}

pub type Block = Vec<Stmt>;

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// Every local that is not bound by some other node has one, which starts its life.
    Let(LocalId, Option<Expr>),
    Expr(Expr),
    /// `super(…)` or `this(…)`: runs another constructor on `this`.
    Construct {
        constructor: MethodRef,
        args: Vec<Expr>,
    },
    Block(Block),
    If {
        condition: Expr,
        then: Block,
        otherwise: Block,
    },
    Loop(Box<Loop>),
    For(Box<For>),
    /// On an integer or a `Char`. Control falls from one case into the next, and `Break` leaves it.
    Switch {
        label: LabelId,
        value: Expr,
        cases: Vec<Case>,
    },
    Break(LabelId),
    Continue(LabelId),
    /// From the innermost closure, `at` or method. None leaves an `async`.
    Return(Option<Expr>),
    /// The value may be null.
    Throw(Expr),
    /// The `throw` of a check that has failed, such as an assertion.
    Fail(Expr),
    Try {
        body: Block,
        catches: Vec<Catch>,
        finally: Option<Block>,
    },
    Finish {
        clocked: bool,
        body: Block,
    },
    Async(Box<Async>),
    Atomic(Block),
    When {
        condition: Expr,
        body: Block,
    },
    Offer(Expr),
    Native(Box<NativeBlock>),
}

/// A statement that C++ replaces. The language's rules apply to `body` alone.
#[derive(Clone, Debug)]
pub struct NativeBlock {
    /// Of the annotation.
    pub span: Span,
    /// Or why there is none.
    pub code: Result<String, &'static str>,
    /// The class that it is in.
    pub owner: Type,
    pub type_params: Vec<(Name, Type)>,
    /// The variables that the code names, `this` included.
    pub reads: Vec<(Name, Expr)>,
    /// An assignment to itself of each that the code may change.
    pub writes: Vec<Expr>,
    /// What follows a `return` in the code, if it has one: a `Return`, after the `Let` of its value.
    pub exit: Block,
    pub body: Block,
}

/// `while`, `do` and the `for` with three parts.
#[derive(Clone, Debug)]
pub struct Loop {
    pub label: LabelId,
    /// Without one, it repeats until a jump leaves it.
    pub condition: Option<Expr>,
    /// False for `do`.
    pub test_first: bool,
    pub body: Block,
    /// Runs after the body, and after a `Continue`.
    pub update: Block,
}

/// Binds `index`, an `Int` or a `Long`, to each value from `first` to `last`, both read once.
#[derive(Clone, Debug)]
pub struct For {
    pub label: LabelId,
    pub index: LocalId,
    pub first: Expr,
    pub last: Expr,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Case {
    /// None for `default`.
    pub value: Option<i64>,
    pub body: Block,
}

/// Catches what has the type of `local`.
#[derive(Clone, Debug)]
pub struct Catch {
    pub local: LocalId,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Async {
    pub clocks: Vec<Expr>,
    /// `clocked async`: it is registered on the clock of the enclosing `clocked finish`.
    pub implicit_clock: bool,
    /// False for `@Uncounted`.
    pub counted: bool,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Constant expressions, and reads of constant statics, are folded to this.
    Constant(Constant),
    /// Also `this`.
    Local(LocalId),
    Field {
        object: Box<Expr>,
        field: FieldRef,
    },
    Static(FieldId),
    /// Its value is the one assigned.
    SetLocal(LocalId, Box<Expr>),
    /// Its value is the one assigned. If the owner is a struct, `object` is `this` in a constructor.
    SetField {
        object: Box<Expr>,
        field: FieldRef,
        value: Box<Expr>,
    },
    Call(Box<Call>),
    New(Box<New>),
    /// `[a, b]`; its type is a `Rail`.
    Rail(Vec<Expr>),
    /// Its type is a function type.
    Closure(Box<Closure>),
    Unary(UnaryOp, Box<Expr>),
    /// The operands have one primitive type, except that a shift's count is any integer.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `==` on two values of one type that is not known to be primitive. Objects are compared by
    /// identity, and structs, also boxed ones, field by field.
    Equal(Box<Expr>, Box<Expr>),
    /// Also `&&` and `||`. It may be of type `void`.
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// `+` on strings; the parts have any types.
    Concat(Vec<Expr>),
    /// To the type of this expression.
    Convert(Conversion, Box<Expr>),
    /// False for null.
    InstanceOf(Box<Expr>, Type),
    /// A Boolean that is known once the type parameters are.
    TypeTest(TypeTest),
    /// The statements, and then the value.
    Block(Block, Box<Expr>),
    Here,
    /// Also the `at` statement, whose type is `void`.
    At(Box<At>),
    /// A collecting `finish`. `reducer` is a `Reducible` of this expression's type.
    Finish {
        reducer: Box<Expr>,
        body: Block,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Bool(bool),
    /// Of any integer type or `Char`, normalised by [`Primitive::wrap`](crate::Primitive::wrap).
    Int(i64),
    /// A `Float` has been rounded.
    Float(f64),
    String(Arc<[u16]>),
    /// Of any type that is not a struct.
    Null,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FieldRef {
    pub field: FieldId,
    /// The instantiation of the class that declares it.
    pub owner: Type,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: MethodRef,
    pub type_args: Vec<Type>,
    /// Absent for a static method. It is not converted, so it may be a struct or a type parameter where
    /// the owner is an interface.
    pub receiver: Option<Expr>,
    pub args: Vec<Expr>,
    /// False for static, private and final methods, those of final classes and structs, and `super.m()`.
    pub is_virtual: bool,
}

/// Makes an object or a struct of type `constructor.owner`.
#[derive(Clone, Debug)]
pub struct New {
    /// Fields of that very class, to be stored before the constructor runs.
    pub hidden: Vec<(FieldId, Expr)>,
    pub constructor: MethodRef,
    pub args: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Closure {
    /// The outer locals that it reads, `this` included. They are copied when it is made.
    pub captures: Vec<LocalId>,
    pub params: Vec<LocalId>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct At {
    /// A `Place`.
    pub place: Expr,
    /// The outer locals that the body reads, `this` included.
    pub captures: Vec<LocalId>,
    /// The outer locals that the body assigns.
    pub assigned: Vec<LocalId>,
    /// Those of them whose place the body is not known to be at.
    pub distant: Vec<LocalId>,
    /// No `Break` or `Continue` leaves it; a `Return` ends it, and gives the value of the `at`.
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    /// Between numeric types and `Char`, by Java's rules, except that a float saturates at the target's range.
    Numeric,
    /// To a supertype, which for a function may differ by variance. It boxes if, once type parameters are known, it goes from a struct to an interface.
    Up,
    /// Tests the class, unboxes if need be, and throws `ClassCastException`. Null passes, unless the
    /// target is a struct. Where type parameters make both sides numeric, it is `Numeric`.
    Checked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeTest {
    Subtype(Type, Type),
    HasZero(Type),
    IsRef(Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Neg,
    /// Logical on `Boolean`, bitwise on integers.
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    /// Arithmetic on signed types, logical on unsigned ones.
    Shr,
    ShrLogical,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Self::Shl | Self::Shr | Self::ShrLogical)
    }
}
