//! Types, constants and the pure operations on them.

use crate::{ClassId, Local, StringId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    /// `UShort` and `Char`.
    U16,
    U32,
    U64,
    F32,
    F64,
    /// Null, or an object of this place. The class is the declared one; moves between references
    /// need no conversion.
    Ref(ClassId),
    /// Null, or a handle on an object of any place: what a `GlobalRef` holds. It keeps the object
    /// alive, and `at` copies the handle, not the object.
    Remote(ClassId),
}

impl Ty {
    pub fn bytes(self) -> u32 {
        match self {
            Ty::Bool | Ty::I8 | Ty::U8 => 1,
            Ty::I16 | Ty::U16 => 2,
            Ty::I32 | Ty::U32 | Ty::F32 => 4,
            Ty::I64 | Ty::U64 | Ty::F64 | Ty::Ref(_) | Ty::Remote(_) => 8,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Ty::I8 | Ty::I16 | Ty::I32 | Ty::I64)
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Ty::U8 | Ty::U16 | Ty::U32 | Ty::U64)
    }

    pub fn is_integer(self) -> bool {
        self.is_signed() || self.is_unsigned()
    }

    pub fn is_float(self) -> bool {
        matches!(self, Ty::F32 | Ty::F64)
    }

    pub fn is_pointer(self) -> bool {
        matches!(self, Ty::Ref(_) | Ty::Remote(_))
    }

    /// What a fresh field or element of this type holds.
    pub fn zero(self) -> Const {
        match self {
            Ty::Bool => Const::Bool(false),
            Ty::F32 => Const::F32(0),
            Ty::F64 => Const::F64(0),
            Ty::Ref(_) | Ty::Remote(_) => Const::Null,
            _ => Const::Int(self, 0),
        }
    }

    /// The low bits of `value`, extended as this integer type extends them.
    pub fn wrap(self, value: i64) -> i64 {
        let spare = 64 - 8 * self.bytes();
        if self.is_signed() { value << spare >> spare } else { ((value as u64) << spare >> spare) as i64 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Const {
    Bool(bool),
    /// The value is normalised by [`Ty::wrap`].
    Int(Ty, i64),
    /// The bits, so that constants can be compared and hashed.
    F32(u32),
    F64(u64),
    /// Of any `Ref` or `Remote` type.
    Null,
    String(StringId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Local(Local),
    Const(Const),
}

impl Operand {
    pub const NULL: Operand = Operand::Const(Const::Null);

    pub fn bool(value: bool) -> Self {
        Operand::Const(Const::Bool(value))
    }

    pub fn int(ty: Ty, value: i64) -> Self {
        Operand::Const(Const::Int(ty, ty.wrap(value)))
    }

    pub fn long(value: i64) -> Self {
        Operand::int(Ty::I64, value)
    }

    pub fn as_local(self) -> Option<Local> {
        if let Operand::Local(local) = self { Some(local) } else { None }
    }

    pub fn as_int(self) -> Option<i64> {
        if let Operand::Const(Const::Int(_, value)) = self { Some(value) } else { None }
    }
}

impl From<Local> for Operand {
    fn from(local: Local) -> Self {
        Operand::Local(local)
    }
}

impl From<Const> for Operand {
    fn from(constant: Const) -> Self {
        Operand::Const(constant)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Neg,
    /// Logical on `Bool`, bitwise on integers.
    Not,
    /// Between numeric types, to the destination's, by Java's rules: integers wrap; floats saturate
    /// (at 32 bits for narrower types, and then wrap), and NaN gives 0.
    Convert,
    /// Between an integer and a float of one size.
    Bitcast,
}

/// Both operands have one type, which decides signedness; only a shift's count may differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// Integer arithmetic wraps.
    Add,
    Sub,
    Mul,
    /// An integer divisor is not 0: see [`Check::NonZero`](crate::Check::NonZero). `MIN / -1` is `MIN`.
    Div,
    Rem,
    And,
    Or,
    Xor,
    /// The count is taken modulo the operand's width.
    Shl,
    /// Arithmetic on signed types, logical on unsigned ones.
    Shr,
    ShrLogical,
    /// IEEE on floats; identity on `Ref` and `Remote`.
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
}
