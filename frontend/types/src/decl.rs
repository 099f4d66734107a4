//! The table of declarations. What needs resolving (supertypes, signatures, the types of fields) is
//! asked of the [`Program`](crate::Program), which works it out on first use.

use xten_source::{Name, Span};

use crate::{Primitive, Type};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    ClassId,
    FieldId,
    MethodId,
    /// A type parameter of a class, a method or a type definition.
    ParamId,
    TypeDefId,
    /// A named local or parameter, of any body.
    VariableId,
    /// A variable of one [`Body`](crate::tree::Body).
    LocalId,
    /// The target of jumps in one [`Body`](crate::tree::Body).
    LabelId
}

impl ClassId {
    pub const ANY: ClassId = ClassId(0);
    pub const STRING: ClassId = ClassId(1);
    const FIRST_PRIMITIVE: u32 = 2;

    /// Whether it is `Any`, `String` or a primitive, whose ids are fixed.
    pub(crate) fn is_built_in(self) -> bool {
        self <= Self::of_primitive(Primitive::Double)
    }

    pub(crate) fn of_primitive(primitive: Primitive) -> Self {
        Self(Self::FIRST_PRIMITIVE + primitive as u32)
    }

    /// The primitive type that this struct of the library declares.
    pub fn primitive(self) -> Option<Primitive> {
        Primitive::ALL.get(self.0.wrapping_sub(Self::FIRST_PRIMITIVE) as usize).copied()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Visibility {
    Private,
    #[default]
    Package,
    Protected,
    Public,
}

/// As written, plus what the language implies: a method of an interface is public and abstract, a
/// struct is final.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flags {
    pub visibility: Visibility,
    pub is_static: bool,
    pub is_abstract: bool,
    pub is_final: bool,
    pub is_native: bool,
    pub is_transient: bool,
    /// A property, or a property method.
    pub is_property: bool,
}

#[derive(Clone, Debug)]
pub struct Annotation {
    /// Without its package: `Inline`, `Volatile`, `Intrinsic`.
    pub name: Name,
    /// Its arguments that are string literals.
    pub args: Vec<String>,
    pub span: Span,
}

/// What every declaration has.
#[derive(Clone, Debug, Default)]
pub struct Header {
    /// Empty for an anonymous class, `this` for a constructor. Operators are `operator+`,
    /// `operator()`, `operator()=` and so on.
    pub name: Name,
    /// Of the name.
    pub span: Span,
    pub flags: Flags,
    pub annotations: Vec<Annotation>,
    /// The `/** … */` comment.
    pub doc: Option<Span>,
}

impl Header {
    pub fn annotation(&self, name: &str) -> Option<&Annotation> {
        self.annotations.iter().find(|annotation| annotation.name == name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Class,
    Struct,
    Interface,
    /// The interface of the functions of one arity, with or without a result. Its parameters are
    /// those of the function and then its result, and its one method is `operator()`.
    Function {
        returns: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Class {
    pub header: Header,
    /// With package and enclosing classes: `x10.util.Map.Entry`.
    pub full_name: Name,
    pub kind: ClassKind,
    /// The class that it is declared in.
    pub enclosing: Option<ClassId>,
    /// Those of the enclosing classes and methods that it can see, and then its own.
    pub params: Vec<ParamId>,
    /// How many of `params` come from around it.
    pub outer_params: usize,
    /// Those that it declares, properties first. The enclosing instance and captured variables are
    /// ordinary fields here, of kind [`FieldKind::Hidden`].
    pub fields: Vec<FieldId>,
    /// Those that it declares, and its constructors.
    pub methods: Vec<MethodId>,
    /// Its member classes.
    pub classes: Vec<ClassId>,
}

impl Class {
    pub fn is_interface(&self) -> bool {
        matches!(self.kind, ClassKind::Interface | ClassKind::Function { .. })
    }

    pub fn own_params(&self) -> &[ParamId] {
        &self.params[self.outer_params..]
    }
}

/// The direct supertypes of a class, in terms of its parameters.
#[derive(Clone, Debug, Default)]
pub struct Supertypes {
    /// X10 has no root class.
    pub class: Option<Type>,
    /// `Any` is implied.
    pub interfaces: Vec<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    Val,
    Var,
    /// The enclosing instance, or a variable that a local class captures.
    Hidden,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub header: Header,
    pub owner: ClassId,
    pub kind: FieldKind,
    /// A method without parameters that returns its first value. Constructors call those of instance
    /// fields explicitly.
    pub initialiser: Option<MethodId>,
    /// Likewise, for the value that `@TransientInitExpr` gives the field in a copy.
    pub after_copy: Option<MethodId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MethodKind {
    Method,
    /// Initialises `this`, and returns nothing.
    Constructor,
    Initialiser(FieldId),
}

#[derive(Clone, Debug)]
pub struct Method {
    pub header: Header,
    pub owner: ClassId,
    pub kind: MethodKind,
    pub type_params: Vec<ParamId>,
    /// False if it is abstract, or native without a body in X10.
    pub has_body: bool,
}

#[derive(Clone, Debug)]
pub struct TypeParam {
    pub name: Name,
    pub span: Span,
}

/// A method as a member of one instantiation of the class that declares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MethodRef {
    pub method: MethodId,
    /// For a static method, which cannot see its class's parameters, the arguments are all `Any`.
    pub owner: Type,
}
