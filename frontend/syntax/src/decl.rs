//! Files, classes and their members.

use std::sync::Arc;

use xten_source::{FileId, Span};

use crate::{Annotation, Block, Constraint, Expr, Ident, Operator, Path, Type};

#[derive(Clone, Debug, PartialEq)]
pub struct File {
    pub id: FileId,
    pub package: Option<Path>,
    pub imports: Vec<Import>,
    /// Only [`Member::Class`], [`Member::TypeDef`] and [`Member::Error`].
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Import {
    pub path: Path,
    /// Ends in `.*`, which `path` leaves out.
    pub wildcard: bool,
    /// From `import` to the semicolon.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Modifier {
    Abstract,
    Atomic,
    Clocked,
    Final,
    Native,
    Private,
    Property,
    Protected,
    Public,
    Static,
    Transient,
}

impl Modifier {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Abstract => "abstract",
            Self::Atomic => "atomic",
            Self::Clocked => "clocked",
            Self::Final => "final",
            Self::Native => "native",
            Self::Private => "private",
            Self::Property => "property",
            Self::Protected => "protected",
            Self::Public => "public",
            Self::Static => "static",
            Self::Transient => "transient",
        }
    }
}

/// What precedes a declaration. The parser accepts any keyword anywhere, even twice.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Modifiers {
    pub keywords: Vec<(Modifier, Span)>,
    pub annotations: Vec<Annotation>,
    /// The `/** … */` comment, with its delimiters. [`doc_text`] strips them.
    pub doc: Option<Span>,
}

impl Modifiers {
    pub fn has(&self, modifier: Modifier) -> bool {
        self.span_of(modifier).is_some()
    }

    pub fn span_of(&self, modifier: Modifier) -> Option<Span> {
        self.keywords.iter().find(|(written, _)| *written == modifier).map(|&(_, span)| span)
    }

    /// The first annotation whose name ends in `name`.
    pub fn annotation(&self, name: &str) -> Option<&Annotation> {
        self.annotations.iter().find(|annotation| annotation.name() == name)
    }
}

/// The words of a `/** … */` comment, without its delimiters and the stars in its margin.
pub fn doc_text(comment: &str) -> String {
    let inner = comment.trim_start_matches('/').trim_end_matches('/').trim_matches('*');
    let lines = inner.lines().flat_map(|line| line.split('\r')).map(|line| {
        let line = line.trim().trim_start_matches('*');
        line.strip_prefix(' ').unwrap_or(line)
    });
    lines.collect::<Vec<_>>().join("\n").trim().to_owned()
}

#[derive(Clone, Debug, PartialEq)]
pub enum Member {
    Class(Arc<Class>),
    TypeDef(Arc<TypeDef>),
    Field(Arc<Variables>),
    Method(Arc<Method>),
    /// Text that may have declared any member.
    Error(Span),
}

impl Member {
    pub fn span(&self) -> Span {
        match self {
            Self::Class(class) => class.span,
            Self::TypeDef(definition) => definition.span,
            Self::Field(field) => field.span,
            Self::Method(method) => method.span,
            Self::Error(span) => *span,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ClassKind {
    Class,
    Struct,
    Interface,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Class {
    pub modifiers: Modifiers,
    pub kind: ClassKind,
    pub name: Ident,
    pub type_params: Vec<Ident>,
    /// `class C(rank: Long)`. Each has a name and a type.
    pub properties: Vec<Param>,
    pub guard: Option<Constraint>,
    /// At most one for a class, and none for a struct.
    pub extends: Vec<Type>,
    /// None for an interface.
    pub implements: Vec<Type>,
    pub body: ClassBody,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ClassBody {
    pub members: Vec<Member>,
    pub span: Span,
}

/// `type Name[T](params){guard} = ty;`
#[derive(Clone, Debug, PartialEq)]
pub struct TypeDef {
    pub modifiers: Modifiers,
    pub name: Ident,
    pub type_params: Vec<Ident>,
    pub params: Vec<Param>,
    pub guard: Option<Constraint>,
    pub ty: Type,
    pub span: Span,
}

/// The keyword of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mutability {
    Val,
    Var,
    /// Neither was written, which means `val`.
    Unstated,
}

/// `: T`, or `<: T`, which only bounds an inferred type.
#[derive(Clone, Debug, PartialEq)]
pub struct DeclaredType {
    pub ty: Type,
    pub is_bound: bool,
}

/// What a variable binds: `p`, or a point's components `[i, j]`, or both, `p[i, j]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// Also absent from a parameter that is only a type, as in `(Long) => Long`.
    pub name: Option<Ident>,
    pub components: Vec<Ident>,
    pub span: Span,
}

/// A declaration of fields or of locals: `val a = 1, b: Long = 2;`.
#[derive(Clone, Debug, PartialEq)]
pub struct Variables {
    pub modifiers: Modifiers,
    pub mutability: Mutability,
    pub declarators: Vec<Declarator>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declarator {
    pub binding: Binding,
    pub ty: Option<DeclaredType>,
    pub init: Option<Expr>,
    pub span: Span,
}

/// A parameter, a property, a caught exception or the variable of a loop.
#[derive(Clone, Debug, PartialEq)]
pub struct Param {
    pub modifiers: Modifiers,
    pub mutability: Mutability,
    pub binding: Binding,
    /// Only a loop's variable may lack one.
    pub ty: Option<DeclaredType>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum MethodKind {
    /// `def name(…)`, or `property name(…)` with [`Modifier::Property`].
    Named(Ident),
    /// `def this(…)`.
    Constructor,
    Operator(Operator),
}

/// A method, a constructor or an operator.
#[derive(Clone, Debug, PartialEq)]
pub struct Method {
    pub modifiers: Modifiers,
    pub kind: MethodKind,
    /// The name, the constructor's `this`, or the keyword `operator`.
    pub name_span: Span,
    pub type_params: Vec<Ident>,
    /// In the order written. `this` is never among them, and the value of [`Operator::Set`] is last.
    pub params: Vec<Param>,
    pub guard: Option<Constraint>,
    pub offers: Option<Type>,
    pub throws: Vec<Type>,
    /// For `operator (x: A) as B`, this is `B`.
    pub result: Option<DeclaredType>,
    pub body: MethodBody,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum MethodBody {
    /// `;`
    None,
    /// `= expr;`. A constructor's `= super(…);` or `= property(…);` is a [`MethodBody::Block`].
    Expr(Expr),
    Block(Block),
}
