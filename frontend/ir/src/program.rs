//! A whole program: its classes, functions and tables.

use std::collections::{BTreeMap, BTreeSet};

use xten_source::{Name, Span};

use crate::{
    Block, ClassId, Const, FieldId, FuncId, Label, Local, Model, Operand, PrimaryMap, SelectorId, SiteId,
    StaticId, StringId, Ty,
};

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub classes: PrimaryMap<ClassId, Class>,
    pub fields: PrimaryMap<FieldId, Field>,
    pub functions: PrimaryMap<FuncId, Function>,
    pub selectors: PrimaryMap<SelectorId, Selector>,
    pub statics: PrimaryMap<StaticId, Static>,
    /// String literals, in UTF-16 units.
    pub strings: PrimaryMap<StringId, Vec<u16>>,
    pub sites: PrimaryMap<SiteId, Site>,
    /// The `main` method, which takes a `Rail[String]`; or, in a library, every public method.
    pub entries: Vec<FuncId>,
    pub is_library: bool,
    /// The hooks that this program can need.
    pub hooks: BTreeMap<Hook, FuncId>,
    /// Each `For` whose source goes on past `last` if that is the greatest integer. None is left by the
    /// time of code generation.
    pub wrapping_loops: BTreeSet<SiteId>,
    /// What the scopes of barriers are made of.
    pub groups: crate::Groups,
    pub native: crate::NativeCode,
    /// Each `Throw` that is a `throw` in the source, and not that of a cast, an assertion or a handler.
    pub written_throws: BTreeSet<SiteId>,
}

impl Program {
    /// `x10.lang.Any`, which every class conforms to.
    pub const ANY: ClassId = ClassId(0);
    /// `x10.lang.String`.
    pub const STRING: ClassId = ClassId(1);
    /// `x10.lang.CheckedThrowable`, the root of the exceptions.
    pub const THROWABLE: ClassId = ClassId(2);

    pub fn is_subclass(&self, class: ClassId, ancestor: ClassId) -> bool {
        class == ancestor || ancestor == Self::ANY || self.classes[class].ancestors.contains(&ancestor)
    }

    pub fn span(&self, site: SiteId) -> Span {
        self.sites[site].span
    }
}

/// Where a statement came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub span: Span,
    /// The function whose source holds the span.
    pub function: FuncId,
    /// The call that the statement was inlined at.
    pub inlined_at: Option<SiteId>,
}

/// One instantiation of a class, an interface or a function type.
#[derive(Clone, Debug)]
pub struct Class {
    /// As `typeName()` gives it: `x10.util.ArrayList[x10.lang.Long]`.
    pub name: Name,
    /// The declaration's qualified name, with no type arguments: `x10.util.ArrayList`.
    pub declared_name: Name,
    pub span: Span,
    pub kind: ClassKind,
    pub superclass: Option<ClassId>,
    /// Every class and interface above this one, but for `Any`.
    pub ancestors: Vec<ClassId>,
    /// Inherited fields first.
    pub fields: Vec<FieldId>,
    /// The target of each selector that the program calls on an instantiated class.
    pub methods: BTreeMap<SelectorId, FuncId>,
    /// Whether any object has exactly this class.
    pub instantiated: bool,
    /// The class, or one above it, is `@Synchronizer`: the runtime keeps its own state in each object.
    pub synchronizer: bool,
    pub copying: Copying,
    pub model: Option<Model>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Object,
    /// An interface or a function type.
    Interface,
    /// Its fields are what it captures.
    Closure,
    /// A struct held as an `Any` or an interface. Its fields are the struct's leaves.
    Boxed,
    /// The home of a local that another activity or place can reach. `at` never copies one.
    Variable,
    /// Immutable UTF-16 units, reached through intrinsics.
    String,
    /// A length and that many elements, each made of these slots.
    Rail(Vec<Ty>),
}

/// How `at` and `Serializer` copy an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Copying {
    /// Every field that is not transient. Then `after(copy)` runs the `@TransientInitExpr`s.
    Fields { after: Option<FuncId> },
    /// `write(object, serializer)`, and then `read(zeroed copy, deserializer)`.
    Custom { write: FuncId, read: FuncId },
    /// The class is `Unserializable`.
    Refused,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// A struct's leaf has a dotted name: `position.x`.
    pub name: Name,
    pub span: Span,
    /// The class that declares it.
    pub owner: ClassId,
    pub ty: Ty,
    /// A `var`. Any other field is stored only while its object is built.
    pub mutable: bool,
    pub transient: bool,
    /// It is marked `@Volatile`, which orders nothing.
    pub volatile: bool,
}

/// A method that is chosen by the class of its first argument.
#[derive(Clone, Debug)]
pub struct Selector {
    pub name: Name,
    /// The receiver comes first.
    pub params: Vec<Ty>,
    pub results: Vec<Ty>,
}

/// A static field. Each place runs `initialiser` once, at the first read, and keeps its results or
/// its exception.
#[derive(Clone, Debug)]
pub struct Static {
    pub name: Name,
    pub span: Span,
    pub initialiser: FuncId,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// The [`Class::declared_name`] of the class that declares it.
    pub owner: Name,
    /// As declared: `add`, `this`, `operator()`.
    pub name: Name,
    /// The owner's type arguments and then its own, for display: `[x10.lang.Long]`, or empty.
    pub type_arguments: Name,
    pub span: Span,
    pub kind: FunctionKind,
    pub inlining: Inlining,
    /// An object's methods take it first, and it is not null. A struct's take its leaves first, and its
    /// constructors return them.
    pub params: Vec<Local>,
    pub results: Vec<Ty>,
    pub locals: PrimaryMap<Local, LocalInfo>,
    pub labels: PrimaryMap<Label, ()>,
    /// Control reaches its end only if there are no results. Empty in an opaque function.
    pub body: Block,
    pub opaque: Option<Opaque>,
    pub model: Option<Model>,
}

impl Function {
    pub fn new_local(&mut self, ty: Ty) -> Local {
        self.locals.push(LocalInfo { ty, name: None })
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(())
    }

    /// Null has type `Any`.
    pub fn type_of(&self, operand: Operand) -> Ty {
        match operand {
            Operand::Local(local) => self.locals[local].ty,
            Operand::Const(Const::Bool(_)) => Ty::Bool,
            Operand::Const(Const::Int(ty, _)) => ty,
            Operand::Const(Const::F32(_)) => Ty::F32,
            Operand::Const(Const::F64(_)) => Ty::F64,
            Operand::Const(Const::Null) => Ty::Ref(Program::ANY),
            Operand::Const(Const::String(_)) => Ty::Ref(Program::STRING),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Static,
    Method,
    Constructor,
    /// The body of a closure. It has the owner and the name of the method around it.
    Closure,
    StaticInitialiser,
    /// It has no source of its own, and stays out of stack traces.
    Generated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inlining {
    Default,
    /// `@Inline`.
    Wanted,
    /// `@NoInline`.
    Never,
}

/// Why a function has no body. The analyses must say that they assume nothing about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opaque {
    Native,
    /// It has an error that the front end reported.
    Invalid,
}

#[derive(Clone, Debug)]
pub struct LocalInfo {
    pub ty: Ty,
    /// The source variable; a struct's leaf has a dotted name. Temporaries have none.
    pub name: Option<Name>,
}

/// What compiled code and the runtime ask of the library: the static methods of `x10.xrx.Hooks`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hook {
    /// `nullPointer():CheckedThrowable`
    NullPointer,
    /// `outOfBounds(index:Long, size:Long):CheckedThrowable`
    OutOfBounds,
    /// `divisionByZero():CheckedThrowable`
    DivisionByZero,
    /// `clockUse(message:String):CheckedThrowable`
    ClockUse,
    /// `illegalOperation(message:String):CheckedThrowable`
    IllegalOperation,
    /// `badPlace(message:String):CheckedThrowable`
    BadPlace,
    /// `notSerializable(className:String):CheckedThrowable`
    NotSerializable,
    /// `serializationFailed(cause:CheckedThrowable):CheckedThrowable`, when a copy's own code throws.
    SerializationFailed,
    /// `initialiserFailed(cause:CheckedThrowable):CheckedThrowable`
    InitialiserFailed,
    /// `multipleExceptions(causes:Rail[CheckedThrowable]):CheckedThrowable`
    MultipleExceptions,
    /// `newSerializer():Serializer`, for the runtime to attach to a copy under way.
    NewSerializer,
    /// `newDeserializer():Deserializer`, likewise.
    NewDeserializer,
    /// `reportUncaught(exception:CheckedThrowable):void`
    ReportUncaught,
}

impl Hook {
    pub fn method_name(self) -> &'static str {
        match self {
            Hook::NullPointer => "nullPointer",
            Hook::OutOfBounds => "outOfBounds",
            Hook::DivisionByZero => "divisionByZero",
            Hook::ClockUse => "clockUse",
            Hook::IllegalOperation => "illegalOperation",
            Hook::BadPlace => "badPlace",
            Hook::NotSerializable => "notSerializable",
            Hook::SerializationFailed => "serializationFailed",
            Hook::InitialiserFailed => "initialiserFailed",
            Hook::MultipleExceptions => "multipleExceptions",
            Hook::NewSerializer => "newSerializer",
            Hook::NewDeserializer => "newDeserializer",
            Hook::ReportUncaught => "reportUncaught",
        }
    }
}
