//! The kinds of token.

use logos::Logos;
use xten_syntax::{BinaryOp, KeywordOp, Modifier, UnaryOp};

macro_rules! tokens {
    ($($name:ident $text:tt,)*) => {
        /// Of a comment, a number or a quoted token, logos finds the start and the lexer the end, so that
        /// one that is malformed is still one token with a message of its own.
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(skip r"[ \t\x0C\x1A]+")]
        pub enum Tok {
            $(#[token($text)] $name,)*
            // X10 takes all that is not ASCII for a letter. Blanks and curly quotes are left out, since
            // they only ever get into a program by accident.
            #[regex(r"[A-Za-z_$[^\x00-\xA0\u{2000}-\u{201F}\u{3000}\u{FEFF}]][0-9A-Za-z_$[^\x00-\xA0\u{2000}-\u{201F}\u{3000}\u{FEFF}]]*")]
            Ident,
            #[token("`")]
            QuotedIdent,
            #[regex(r"\.?[0-9]")]
            Number,
            #[token("\"")]
            String,
            #[token("'")]
            Char,
            #[token("//")]
            LineComment,
            #[token("/*")]
            BlockComment,
            #[regex(r"[\r\n]")]
            LineEnd,
            End,
        }

        impl Tok {
            /// The spelling of a keyword or a sign.
            pub fn text(self) -> Option<&'static str> {
                match self {
                    $(Self::$name => Some($text),)*
                    _ => None,
                }
            }
        }
    };
}

tokens! {
    Abstract "abstract", As "as", Assert "assert", Async "async", At "at", AtEach "ateach", AtHome "athome",
    Atomic "atomic", Break "break", Case "case", Catch "catch", Class "class", Clocked "clocked",
    Continue "continue", Def "def", Default "default", Do "do", Else "else", Extends "extends",
    False "false", Final "final", Finally "finally", Finish "finish", For "for", Goto "goto",
    HasZero "haszero", Here "here", If "if", Implements "implements", Import "import", In "in",
    InstanceOf "instanceof", Interface "interface", IsRef "isref", Native "native", New "new", Null "null",
    Offer "offer", Offers "offers", Operator "operator", Package "package", Private "private",
    Property "property", Protected "protected", Public "public", Return "return", SelfValue "self",
    Static "static", Struct "struct", Super "super", Switch "switch", This "this", Throw "throw",
    Throws "throws", Transient "transient", True "true", Try "try", Type "type", Val "val", Var "var",
    Void "void", When "when", While "while",

    LParen "(", RParen ")", LBracket "[", RBracket "]", LBrace "{", RBrace "}", Comma ",", Dot ".",
    Colon ":", Semicolon ";", Question "?", AtSign "@", Assign "=", FatArrow "=>", Subtype "<:",
    Supertype ":>", PlusPlus "++", MinusMinus "--",

    Plus "+", Minus "-", Star "*", Slash "/", Percent "%", StarStar "**", Ampersand "&", Bar "|", Caret "^",
    Shl "<<", Shr ">>", UShr ">>>", Range "..", Arrow "->", LeftArrow "<-", Funnel "-<", LeftFunnel ">-",
    Tilde "~", Diamond "<>", Bowtie "><", AndAnd "&&", OrOr "||", Lt "<", Le "<=", Gt ">", Ge ">=",
    EqEq "==", NotEq "!=", NotTilde "!~", Bang "!",

    PlusAssign "+=", MinusAssign "-=", StarAssign "*=", SlashAssign "/=", PercentAssign "%=",
    StarStarAssign "**=", AmpersandAssign "&=", BarAssign "|=", CaretAssign "^=", ShlAssign "<<=",
    ShrAssign ">>=", UShrAssign ">>>=", RangeAssign "..=", ArrowAssign "->=", LeftArrowAssign "<-=",
    FunnelAssign "-<=", LeftFunnelAssign ">-=", TildeAssign "~=", DiamondAssign "<>=", BowtieAssign "><=",
}

impl Tok {
    pub fn is_keyword(self) -> bool {
        self.text().is_some_and(|text| text.starts_with(char::is_alphabetic))
    }

    pub fn binary(self) -> Option<BinaryOp> {
        Some(match self {
            Self::Plus => BinaryOp::Add,
            Self::Minus => BinaryOp::Sub,
            Self::Star => BinaryOp::Mul,
            Self::Slash => BinaryOp::Div,
            Self::Percent => BinaryOp::Rem,
            Self::StarStar => BinaryOp::Power,
            Self::Ampersand => BinaryOp::BitAnd,
            Self::Bar => BinaryOp::BitOr,
            Self::Caret => BinaryOp::BitXor,
            Self::Shl => BinaryOp::Shl,
            Self::Shr => BinaryOp::Shr,
            Self::UShr => BinaryOp::UShr,
            Self::Range => BinaryOp::Range,
            Self::Arrow => BinaryOp::Arrow,
            Self::LeftArrow => BinaryOp::LeftArrow,
            Self::Funnel => BinaryOp::Funnel,
            Self::LeftFunnel => BinaryOp::LeftFunnel,
            Self::Tilde => BinaryOp::Tilde,
            Self::Diamond => BinaryOp::Diamond,
            Self::Bowtie => BinaryOp::Bowtie,
            Self::AndAnd => BinaryOp::And,
            Self::OrOr => BinaryOp::Or,
            Self::Lt => BinaryOp::Lt,
            Self::Le => BinaryOp::Le,
            Self::Gt => BinaryOp::Gt,
            Self::Ge => BinaryOp::Ge,
            Self::EqEq => BinaryOp::Eq,
            Self::NotEq => BinaryOp::Ne,
            Self::NotTilde => BinaryOp::NotTilde,
            Self::Bang => BinaryOp::Bang,
            _ => return None,
        })
    }

    /// The operator of `=` or `op=`.
    pub fn assignment(self) -> Option<Option<BinaryOp>> {
        Some(Some(match self {
            Self::Assign => return Some(None),
            Self::PlusAssign => BinaryOp::Add,
            Self::MinusAssign => BinaryOp::Sub,
            Self::StarAssign => BinaryOp::Mul,
            Self::SlashAssign => BinaryOp::Div,
            Self::PercentAssign => BinaryOp::Rem,
            Self::StarStarAssign => BinaryOp::Power,
            Self::AmpersandAssign => BinaryOp::BitAnd,
            Self::BarAssign => BinaryOp::BitOr,
            Self::CaretAssign => BinaryOp::BitXor,
            Self::ShlAssign => BinaryOp::Shl,
            Self::ShrAssign => BinaryOp::Shr,
            Self::UShrAssign => BinaryOp::UShr,
            Self::RangeAssign => BinaryOp::Range,
            Self::ArrowAssign => BinaryOp::Arrow,
            Self::LeftArrowAssign => BinaryOp::LeftArrow,
            Self::FunnelAssign => BinaryOp::Funnel,
            Self::LeftFunnelAssign => BinaryOp::LeftFunnel,
            Self::TildeAssign => BinaryOp::Tilde,
            Self::DiamondAssign => BinaryOp::Diamond,
            Self::BowtieAssign => BinaryOp::Bowtie,
            _ => return None,
        }))
    }

    pub fn unary(self) -> Option<UnaryOp> {
        Some(match self {
            Self::Plus => UnaryOp::Plus,
            Self::Minus => UnaryOp::Neg,
            Self::Bang => UnaryOp::Not,
            Self::Tilde => UnaryOp::BitNot,
            Self::Caret => UnaryOp::Caret,
            Self::Bar => UnaryOp::Bar,
            Self::Ampersand => UnaryOp::Ampersand,
            Self::Star => UnaryOp::Star,
            Self::Slash => UnaryOp::Slash,
            Self::Percent => UnaryOp::Percent,
            _ => return None,
        })
    }

    /// Whether it is `++`, for `++` and `--`.
    pub fn step(self) -> Option<bool> {
        matches!(self, Self::PlusPlus | Self::MinusMinus).then_some(self == Self::PlusPlus)
    }

    pub fn keyword_operator(self) -> Option<KeywordOp> {
        Some(match self {
            Self::For => KeywordOp::For,
            Self::If => KeywordOp::If,
            Self::Try => KeywordOp::Try,
            Self::Throw => KeywordOp::Throw,
            Self::Async => KeywordOp::Async,
            Self::Atomic => KeywordOp::Atomic,
            Self::When => KeywordOp::When,
            Self::Finish => KeywordOp::Finish,
            Self::At => KeywordOp::At,
            Self::Continue => KeywordOp::Continue,
            Self::Break => KeywordOp::Break,
            Self::AtEach => KeywordOp::AtEach,
            Self::While => KeywordOp::While,
            Self::Do => KeywordOp::Do,
            _ => return None,
        })
    }

    pub fn modifier(self) -> Option<Modifier> {
        Some(match self {
            Self::Abstract => Modifier::Abstract,
            Self::Atomic => Modifier::Atomic,
            Self::Clocked => Modifier::Clocked,
            Self::Final => Modifier::Final,
            Self::Native => Modifier::Native,
            Self::Private => Modifier::Private,
            Self::Property => Modifier::Property,
            Self::Protected => Modifier::Protected,
            Self::Public => Modifier::Public,
            Self::Static => Modifier::Static,
            Self::Transient => Modifier::Transient,
            _ => return None,
        })
    }

    pub fn starts_expression(self) -> bool {
        use Tok::*;
        matches!(
            self,
            Ident
                | Number
                | String
                | Char
                | True
                | False
                | Null
                | Here
                | SelfValue
                | This
                | Super
                | New
                | Operator
                | LParen
                | LBracket
                | AtSign
                | At
                | Finish
                | Void
        ) || self.unary().is_some()
            || self.step().is_some()
    }

    /// Whether it is a keyword at which a statement can be taken to start, after a fault.
    pub fn starts_statement(self) -> bool {
        use Tok::*;
        matches!(self, Val | Var | Return | Switch | Case | Default | Assert | Offer | Clocked)
            || self.keyword_operator().is_some()
    }

    /// Likewise for a member.
    pub fn starts_member(self) -> bool {
        use Tok::*;
        matches!(self, Def | Val | Var | Class | Struct | Interface | Type | Operator | Import | AtSign)
            || self.modifier().is_some()
    }
}
