//! Operators, as used and as declared.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Power,
    BitAnd,
    BitOr,
    BitXor,
    And,
    Or,
    Shl,
    Shr,
    UShr,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    Range,
    Arrow,
    LeftArrow,
    Funnel,
    LeftFunnel,
    Tilde,
    NotTilde,
    Bang,
    Diamond,
    Bowtie,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::Power => "**",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "^",
            Self::And => "&&",
            Self::Or => "||",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::UShr => ">>>",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Range => "..",
            Self::Arrow => "->",
            Self::LeftArrow => "<-",
            Self::Funnel => "-<",
            Self::LeftFunnel => ">-",
            Self::Tilde => "~",
            Self::NotTilde => "!~",
            Self::Bang => "!",
            Self::Diamond => "<>",
            Self::Bowtie => "><",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Plus,
    Neg,
    Not,
    BitNot,
    Caret,
    Bar,
    Ampersand,
    Star,
    Slash,
    Percent,
}

impl UnaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Plus => "+",
            Self::Neg => "-",
            Self::Not => "!",
            Self::BitNot => "~",
            Self::Caret => "^",
            Self::Bar => "|",
            Self::Ampersand => "&",
            Self::Star => "*",
            Self::Slash => "/",
            Self::Percent => "%",
        }
    }
}

/// A statement that a class can redefine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KeywordOp {
    For,
    If,
    Try,
    Throw,
    Async,
    Atomic,
    When,
    Finish,
    At,
    Continue,
    Break,
    AtEach,
    While,
    Do,
}

impl KeywordOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::For => "for",
            Self::If => "if",
            Self::Try => "try",
            Self::Throw => "throw",
            Self::Async => "async",
            Self::Atomic => "atomic",
            Self::When => "when",
            Self::Finish => "finish",
            Self::At => "at",
            Self::Continue => "continue",
            Self::Break => "break",
            Self::AtEach => "ateach",
            Self::While => "while",
            Self::Do => "do",
        }
    }
}

/// The name of an operator method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `this + (x)` with one parameter, or the static `(x) + (y)` with two.
    Binary(BinaryOp),
    /// `(x) + this`.
    InverseBinary(BinaryOp),
    /// `- this` with no parameter, or the static `- (x)` with one.
    Prefix(UnaryOp),
    /// `this(i)`.
    Apply,
    /// `this(i) = (value)`.
    Set,
    /// `(x) as T`, or `(x) as ?`.
    ExplicitConversion,
    /// `(x): T`.
    ImplicitConversion,
    Keyword(KeywordOp),
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Binary(op) => write!(f, "operator{}", op.symbol()),
            Self::InverseBinary(op) => write!(f, "operator(){}", op.symbol()),
            Self::Prefix(op) => write!(f, "operator{}", op.symbol()),
            Self::Apply => f.write_str("operator()"),
            Self::Set => f.write_str("operator()="),
            Self::ExplicitConversion => f.write_str("operator as"),
            Self::ImplicitConversion => f.write_str("operator implicit as"),
            Self::Keyword(op) => write!(f, "operator {}", op.symbol()),
        }
    }
}
