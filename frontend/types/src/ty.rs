//! Interned types. Constraints are no part of a type, and type definitions are expanded.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{ClassId, ParamId};

/// Two types are the same exactly when their ids are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// The type of what has been reported as wrong. It fits everywhere, and is in no finished body.
    Error,
    Void,
    /// The type of the literal `null`.
    Null,
    Primitive(Primitive),
    /// A class, struct, interface or function type, with an argument for each of
    /// [`Class::params`](crate::Class::params).
    Class(ClassId, Arc<[Type]>),
    Param(ParamId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Primitive {
    Boolean,
    Char,
    Byte,
    UByte,
    Short,
    UShort,
    Int,
    UInt,
    Long,
    ULong,
    Float,
    Double,
}

impl Primitive {
    pub const ALL: [Self; 12] = {
        use Primitive::*;
        [Boolean, Char, Byte, UByte, Short, UShort, Int, UInt, Long, ULong, Float, Double]
    };

    pub fn name(self) -> &'static str {
        const NAMES: [&str; 12] = [
            "Boolean", "Char", "Byte", "UByte", "Short", "UShort", "Int", "UInt", "Long", "ULong", "Float",
            "Double",
        ];
        NAMES[self as usize]
    }

    pub const fn ty(self) -> Type {
        Type(Type::FIRST_PRIMITIVE + self as u32)
    }

    pub fn bits(self) -> u32 {
        match self {
            Self::Boolean | Self::Byte | Self::UByte => 8,
            Self::Char | Self::Short | Self::UShort => 16,
            Self::Int | Self::UInt | Self::Float => 32,
            Self::Long | Self::ULong | Self::Double => 64,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::Byte | Self::Short | Self::Int | Self::Long)
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Self::UByte | Self::UShort | Self::UInt | Self::ULong)
    }

    pub fn is_integer(self) -> bool {
        self.is_signed() || self.is_unsigned()
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }

    pub fn is_numeric(self) -> bool {
        self.is_integer() || self.is_float()
    }

    /// The low bits of `value`, extended as this integer type (or `Char`) extends them.
    pub fn wrap(self, value: i64) -> i64 {
        let spare = 64 - self.bits();
        if self.is_signed() { value << spare >> spare } else { ((value as u64) << spare >> spare) as i64 }
    }
}

impl Type {
    pub const ERROR: Type = Type(0);
    pub const VOID: Type = Type(1);
    pub const NULL: Type = Type(2);
    pub const ANY: Type = Type(3);
    pub const STRING: Type = Type(4);
    const FIRST_PRIMITIVE: u32 = 5;
    pub const BOOLEAN: Type = Primitive::Boolean.ty();
    pub const CHAR: Type = Primitive::Char.ty();
    pub const INT: Type = Primitive::Int.ty();
    pub const LONG: Type = Primitive::Long.ty();
    pub const DOUBLE: Type = Primitive::Double.ty();

    pub fn primitive(self) -> Option<Primitive> {
        Primitive::ALL.get(self.0.wrapping_sub(Self::FIRST_PRIMITIVE) as usize).copied()
    }
}

/// Types for type parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Substitution(Vec<(ParamId, Type)>);

impl Substitution {
    pub fn bind(&mut self, params: &[ParamId], args: &[Type]) {
        self.0.extend(params.iter().copied().zip(args.iter().copied()));
    }

    pub fn get(&self, param: ParamId) -> Option<Type> {
        self.0.iter().rev().find(|(bound, _)| *bound == param).map(|&(_, ty)| ty)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[derive(Clone, Copy, Default)]
struct Shape {
    depth: u32,
    size: u32,
    has_params: bool,
    has_errors: bool,
}

pub struct TypeTable {
    kinds: Vec<(TypeKind, Shape)>,
    ids: FxHashMap<TypeKind, Type>,
}

impl TypeTable {
    pub(crate) fn new() -> Self {
        let mut table = Self { kinds: Vec::new(), ids: FxHashMap::default() };
        let class = |id| TypeKind::Class(id, Arc::from([]));
        let fixed =
            [TypeKind::Error, TypeKind::Void, TypeKind::Null, class(ClassId::ANY), class(ClassId::STRING)];
        for kind in fixed.into_iter().chain(Primitive::ALL.map(TypeKind::Primitive)) {
            table.intern(kind);
        }
        table
    }

    pub fn kind(&self, ty: Type) -> &TypeKind {
        &self.kinds[ty.0 as usize].0
    }

    fn shape(&self, ty: Type) -> Shape {
        self.kinds[ty.0 as usize].1
    }

    /// How deeply its type arguments nest.
    pub fn depth(&self, ty: Type) -> u32 {
        self.shape(ty).depth
    }

    /// How many type arguments it has, at all depths. Shared parts count each time.
    pub fn size(&self, ty: Type) -> u32 {
        self.shape(ty).size
    }

    pub fn has_params(&self, ty: Type) -> bool {
        self.shape(ty).has_params
    }

    pub fn has_errors(&self, ty: Type) -> bool {
        self.shape(ty).has_errors
    }

    /// The type arguments of a class type; none for any other.
    pub fn args(&self, ty: Type) -> &[Type] {
        if let TypeKind::Class(_, args) = self.kind(ty) { args } else { &[] }
    }

    pub fn class(&mut self, class: ClassId, args: &[Type]) -> Type {
        match class.primitive() {
            Some(primitive) => primitive.ty(),
            None => self.intern(TypeKind::Class(class, args.into())),
        }
    }

    pub fn param(&mut self, param: ParamId) -> Type {
        self.intern(TypeKind::Param(param))
    }

    fn intern(&mut self, kind: TypeKind) -> Type {
        if let Some(&ty) = self.ids.get(&kind) {
            return ty;
        }
        let shape = match &kind {
            TypeKind::Error => Shape { has_errors: true, ..Shape::default() },
            TypeKind::Param(_) => Shape { has_params: true, ..Shape::default() },
            TypeKind::Class(_, args) => {
                args.iter().map(|&arg| self.shape(arg)).fold(Shape::default(), |all, arg| Shape {
                    depth: all.depth.max(arg.depth + 1),
                    size: all.size.saturating_add(arg.size).saturating_add(1),
                    has_params: all.has_params | arg.has_params,
                    has_errors: all.has_errors | arg.has_errors,
                })
            }
            _ => Shape::default(),
        };
        let ty = Type(self.kinds.len() as u32);
        self.kinds.push((kind.clone(), shape));
        self.ids.insert(kind, ty);
        ty
    }

    pub fn substitute_all(&mut self, types: &[Type], substitution: &Substitution) -> Vec<Type> {
        types.iter().map(|&ty| self.substitute(ty, substitution)).collect()
    }

    pub fn substitute(&mut self, ty: Type, with: &Substitution) -> Type {
        if !self.has_params(ty) || with.is_empty() {
            return ty;
        }
        match self.kind(ty).clone() {
            TypeKind::Param(param) => with.get(param).unwrap_or(ty),
            TypeKind::Class(class, args) => {
                let args = args.iter().map(|&arg| self.substitute(arg, with)).collect();
                self.intern(TypeKind::Class(class, args))
            }
            _ => ty,
        }
    }
}
