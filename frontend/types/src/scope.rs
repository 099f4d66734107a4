//! Lexical scopes, as chains in an arena: a [`Scope`] is a cheap snapshot of what is visible at a point.

use xten_source::{FileId, Name, Span};

use crate::tree::Constant;
use crate::{ClassId, LocalId, MethodId, ParamId, Program, Type, TypeDefId, VariableId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Scope(u32);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Entry {
    File(FileId),
    /// The type parameters and member types of a class, without what it inherits.
    ClassHeader(ClassId),
    /// Every member of a class.
    Class(ClassId),
    /// The type parameters further out are out of reach.
    Static,
    /// The type parameters and the guard of a method.
    Method(MethodId),
    /// The type parameters and the guard of a type definition.
    InsideTypeDef(TypeDefId),
    /// A type parameter that stands for a known type.
    Alias(ParamId, Type),
    LocalClass(ClassId),
    LocalTypeDef(TypeDefId),
    Variable(VariableId),
}

/// Tells one run of the body checker from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BodyId(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    pub is_var: bool,
    /// Declared without a value, so that even a `val` may be assigned.
    pub is_blank: bool,
    /// The value of a `val` with a constant initialiser.
    pub constant: Option<Constant>,
    pub body: BodyId,
    pub local: LocalId,
}

/// The first is the empty scope.
pub(crate) struct Scopes(Vec<(Entry, Scope)>);

impl Scopes {
    pub fn new() -> Self {
        Self(vec![(Entry::Static, Scope(0))])
    }

    pub fn push(&mut self, parent: Scope, entry: Entry) -> Scope {
        self.0.push((entry, parent));
        Scope(self.0.len() as u32 - 1)
    }

    /// The innermost entry, and the scope around it.
    pub fn pop(&self, scope: Scope) -> Option<(Entry, Scope)> {
        (scope.0 != 0).then(|| self.0[scope.0 as usize])
    }

    /// From the innermost outwards.
    pub fn entries(&self, mut scope: Scope) -> impl Iterator<Item = Entry> {
        std::iter::from_fn(move || {
            let (entry, parent) = self.pop(scope)?;
            scope = parent;
            Some(entry)
        })
    }
}

impl Program {
    pub(crate) fn variable(&self, variable: VariableId) -> &Variable {
        &self.variables[variable.index()]
    }

    pub(crate) fn innermost_class(&self, scope: Scope) -> Option<ClassId> {
        self.scopes.entries(scope).find_map(|entry| match entry {
            Entry::Class(class) | Entry::ClassHeader(class) => Some(class),
            _ => None,
        })
    }

    /// The class and those around it, from the innermost outwards.
    pub(crate) fn nest(&self, class: Option<ClassId>) -> Vec<ClassId> {
        std::iter::successors(class, |&class| self.class(class).enclosing).collect()
    }

    /// The type parameters that code in this scope can mention, outermost first.
    pub(crate) fn visible_params(&self, scope: Scope) -> Vec<ParamId> {
        let mut params = Vec::new();
        for entry in self.scopes.entries(scope) {
            match entry {
                Entry::Static => break,
                Entry::Method(method) => params.extend(self.method(method).type_params.iter().rev()),
                Entry::Class(class) | Entry::ClassHeader(class) => {
                    params.extend(self.class(class).params.iter().rev());
                    break;
                }
                _ => {}
            }
        }
        params.reverse();
        params
    }
}
