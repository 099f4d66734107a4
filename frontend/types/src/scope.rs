//! Lexical scopes, as chains in an arena: a [`Scope`] is a cheap snapshot of what is visible at a point.

use rustc_hash::FxHashSet;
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

pub(crate) struct Scopes {
    /// The first is the empty scope.
    links: Vec<Link>,
    /// Of every variable in any scope. With it and [`Link::beyond_variables`], a long method is not quadratic.
    variable_names: FxHashSet<Name>,
}

struct Link {
    entry: Entry,
    parent: Scope,
    /// The innermost scope, from this one outwards, whose entry is no variable.
    beyond_variables: Scope,
}

impl Scopes {
    pub fn new() -> Self {
        let empty = Link { entry: Entry::Static, parent: Scope(0), beyond_variables: Scope(0) };
        Self { links: vec![empty], variable_names: FxHashSet::default() }
    }

    pub fn push(&mut self, parent: Scope, entry: Entry) -> Scope {
        let scope = Scope(self.links.len() as u32);
        let beyond_variables =
            if let Entry::Variable(_) = entry { self.beyond_variables(parent) } else { scope };
        self.links.push(Link { entry, parent, beyond_variables });
        scope
    }

    /// The innermost entry, and the scope around it.
    pub fn pop(&self, scope: Scope) -> Option<(Entry, Scope)> {
        let link = &self.links[scope.0 as usize];
        (scope.0 != 0).then_some((link.entry, link.parent))
    }

    pub fn beyond_variables(&self, scope: Scope) -> Scope {
        self.links[scope.0 as usize].beyond_variables
    }

    pub fn note_variable(&mut self, name: Name) {
        self.variable_names.insert(name);
    }

    pub fn may_have_variable(&self, name: &str) -> bool {
        self.variable_names.contains(name)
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
        self.scopes.entries(self.scopes.beyond_variables(scope)).find_map(|entry| match entry {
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
        for entry in self.scopes.entries(self.scopes.beyond_variables(scope)) {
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
