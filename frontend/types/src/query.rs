//! What an editor asks: the symbol at a position, its definition and uses, and completions.
//! The answers are about the user's files, once [`Program::check_user_code`] has run, or about the
//! one file that [`Program::check_file`] has checked.

mod related;

use std::path::PathBuf;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use xten_source::{FileId, Name, Span};
use xten_syntax as ast;

use crate::lookup::LANG;
use crate::program::MethodSource;
use crate::scope::{Entry, Scope};
use crate::tree::TypeTest;
use crate::*;

pub use related::Overload;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Class(ClassId),
    Field(FieldId),
    Method(MethodId),
    TypeParam(ParamId),
    TypeDef(TypeDefId),
    Variable(VariableId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Class,
    Struct,
    Interface,
    Field,
    Method,
    Constructor,
    TypeParam,
    TypeDef,
    Variable,
}

#[derive(Clone, Debug)]
pub struct Completion {
    pub name: Name,
    pub kind: SymbolKind,
    /// Its declaration, as [`Program::describe`] gives it. Empty for a class that is not loaded.
    pub detail: String,
    pub doc: Option<String>,
}

/// What stands before the dot of a member's name.
#[derive(Clone)]
pub(crate) enum Receiver {
    Value(Type),
    Type(Type),
    Package(Name),
}

#[derive(Default)]
pub(crate) struct Index {
    /// Each name that was resolved, and each that was declared.
    uses: FxHashMap<Span, Symbol>,
    /// The scope in force in a span; the smallest one around a position counts.
    scopes: Vec<(Span, Scope)>,
    /// From the end of each receiver to the end of the name after it.
    receivers: Vec<(Span, Receiver, Scope)>,
    /// The one file of the library that is indexed like the user's.
    library_file: Option<PathBuf>,
}

fn covers(span: Span, file: FileId, offset: u32) -> bool {
    span.contains(Span { file, start: offset, end: offset })
}

/// Which methods a list of members has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Methods {
    /// This needs no signature, and so suits a report that is made while one is being worked out.
    Declared,
    NotOverridden,
}

impl Program {
    /// Checks one file, and of the others only what its types depend on.
    pub fn check_file(&mut self, file: FileId) {
        self.load_built_in(ClassId::ANY);
        self.load_built_in(ClassId::STRING);
        self.validate_file(file);
    }

    /// Loads and checks a file of the library, so that it can be asked about. Call it on a new program.
    pub fn check_library_file(&mut self, package: &str, name: &str) -> Option<Unit> {
        let path = PathBuf::from(format!("{}/{name}.x10", package.replace('.', "/")));
        self.index.library_file = Some(path.clone());
        self.find_class(package, name);
        let (&file, info) = self.files.iter().find(|&(&file, _)| self.sources.file(file).path == path)?;
        let unit = Unit { file, syntax: info.syntax.clone() };
        self.check_file(file);
        Some(unit)
    }

    fn is_indexed(&self, span: Span) -> bool {
        !self.sources.is_library(span)
            || self.index.library_file.as_ref() == Some(&self.sources.file(span.file).path)
    }

    pub(crate) fn note_use(&mut self, span: Span, symbol: Symbol) {
        if self.is_indexed(span) {
            self.index.uses.entry(span).or_insert(symbol);
        }
    }

    pub(crate) fn note_scope(&mut self, span: Span, scope: Scope) {
        if self.is_indexed(span) {
            self.index.scopes.push((span, scope));
        }
    }

    pub(crate) fn note_receiver(&mut self, span: Span, receiver: Receiver, scope: Scope) {
        if self.is_indexed(span) {
            self.index.receivers.push((span, receiver, scope));
        }
    }

    /// The name at a position, or that ends there, and what it means.
    pub fn symbol_at(&self, file: FileId, offset: u32) -> Option<(Span, Symbol)> {
        let around = self.index.uses.iter().filter(|(span, _)| covers(**span, file, offset));
        around
            .map(|(&span, &symbol)| (span, symbol))
            .min_by_key(|(span, _)| (span.end == offset, span.end - span.start))
    }

    /// Every resolved or declared name of a file, in order.
    pub fn symbols_in(&self, file: FileId) -> Vec<(Span, Symbol)> {
        let mut found: Vec<_> = self
            .index
            .uses
            .iter()
            .filter(|(span, _)| span.file == file)
            .map(|(&span, &symbol)| (span, symbol))
            .collect();
        found.sort_by_key(|&(span, _)| span);
        found
    }

    /// The name in its declaration.
    pub fn definition(&mut self, symbol: Symbol) -> Option<Span> {
        let span = match symbol {
            Symbol::TypeParam(param) => self.type_param(param).span,
            Symbol::Variable(variable) => self.variable(variable).span,
            _ => self.loaded_header(symbol)?.span,
        };
        (span != Span::default()).then_some(span)
    }

    /// Its uses and its declaration in the user's files, in order.
    pub fn references(&self, symbol: Symbol) -> Vec<Span> {
        let mut spans: Vec<_> =
            self.index.uses.iter().filter(|&(_, &used)| used == symbol).map(|(&span, _)| span).collect();
        spans.sort();
        spans
    }

    /// The symbol and, for a method, every loaded method that is linked to it by overriding, in either
    /// direction. They must all have one name.
    pub fn override_family(&mut self, symbol: Symbol) -> Vec<Symbol> {
        let name = self.symbol_name(symbol);
        let classes: Vec<_> = (0..self.classes.len() as u32).map(ClassId).collect();
        let mut groups = Vec::new();
        for class in classes {
            let ty = self.self_type(class);
            for &owner in self.ancestors(ty).iter() {
                for callee in self.own_methods(owner, &name) {
                    let nearest = self.implementation(ty, callee).into_iter();
                    let linked = nearest.chain(self.overridden(callee.method)).chain([callee]);
                    groups.push(linked.map(|linked| self.method_symbol(linked.method)).collect::<Vec<_>>());
                }
            }
        }
        let mut family = IndexSet::from([symbol]);
        while let Some(index) =
            groups.iter().position(|group| group.iter().any(|member| family.contains(member)))
        {
            family.extend(groups.swap_remove(index));
        }
        family.into_iter().collect()
    }

    /// To its users, the getter of a property is the property.
    pub(crate) fn method_symbol(&self, method: MethodId) -> Symbol {
        match self.method_info(method).source {
            MethodSource::Getter(field) => Symbol::Field(field),
            _ => Symbol::Method(method),
        }
    }

    fn header_of(&self, symbol: Symbol) -> Option<&Header> {
        match symbol {
            Symbol::Class(class) => Some(&self.class(class).header),
            Symbol::Field(field) => Some(&self.field(field).header),
            Symbol::Method(method) => Some(&self.method(method).header),
            Symbol::TypeDef(definition) => Some(&self.type_def(definition).header),
            Symbol::TypeParam(_) | Symbol::Variable(_) => None,
        }
    }

    fn loaded_header(&mut self, symbol: Symbol) -> Option<&Header> {
        if let Symbol::Class(class) = symbol {
            self.load_built_in(class);
        }
        self.header_of(symbol)
    }

    pub fn symbol_name(&self, symbol: Symbol) -> Name {
        match symbol {
            Symbol::TypeParam(param) => self.type_param(param).name.clone(),
            Symbol::Variable(variable) => self.variable(variable).name.clone(),
            _ => self.header_of(symbol).map(|header| header.name.clone()).unwrap_or_default(),
        }
    }

    pub fn symbol_kind(&self, symbol: Symbol) -> SymbolKind {
        match symbol {
            Symbol::Class(class) => match self.class(class).kind {
                ClassKind::Class => SymbolKind::Class,
                ClassKind::Struct => SymbolKind::Struct,
                _ => SymbolKind::Interface,
            },
            Symbol::Field(_) => SymbolKind::Field,
            Symbol::Method(method) if self.method(method).kind == MethodKind::Constructor => {
                SymbolKind::Constructor
            }
            Symbol::Method(_) => SymbolKind::Method,
            Symbol::TypeParam(_) => SymbolKind::TypeParam,
            Symbol::TypeDef(_) => SymbolKind::TypeDef,
            Symbol::Variable(_) => SymbolKind::Variable,
        }
    }

    /// The words of its doc comment, or of that of the method which it overrides.
    pub fn documentation(&mut self, symbol: Symbol) -> Option<String> {
        let comment = self.loaded_header(symbol)?.doc.or_else(|| {
            let Symbol::Method(method) = symbol else { return None };
            self.overridden(method).iter().find_map(|other| self.method(other.method).header.doc)
        })?;
        Some(ast::doc_text(self.sources.text(comment)))
    }

    /// Its declaration as one line of X10, with inferred types filled in.
    pub fn describe(&mut self, symbol: Symbol) -> String {
        let name = self.symbol_name(symbol);
        let is_static = self.is_static(symbol);
        let keyword = |is_var| if is_var { "var" } else { "val" };
        let text = match symbol {
            Symbol::Class(class) => {
                let class = self.class(class);
                let keyword = match class.kind {
                    ClassKind::Class => "class",
                    ClassKind::Struct => "struct",
                    _ => "interface",
                };
                format!("{keyword} {}{}", class.full_name, self.type_params_text(class.own_params()))
            }
            Symbol::Field(field) => {
                let ty = self.field_type(field);
                format!(
                    "{} {name}: {}",
                    keyword(self.field(field).kind == FieldKind::Var),
                    self.type_name(ty)
                )
            }
            Symbol::Method(method) => {
                let owner = self.self_type(self.method(method).owner);
                let (signature, result) =
                    (self.signature_text(MethodRef { method, owner }), self.return_type(method));
                match self.method(method).kind {
                    MethodKind::Constructor => format!("new {signature}"),
                    _ if signature.starts_with("operator") => {
                        format!("{signature}: {}", self.type_name(result))
                    }
                    _ => format!("def {signature}: {}", self.type_name(result)),
                }
            }
            Symbol::TypeParam(_) => name.to_string(),
            Symbol::TypeDef(definition) => {
                let syntax = &self.type_def(definition).syntax;
                format!("type {}", self.sources.text(syntax.name.span.to(syntax.ty.span)))
            }
            Symbol::Variable(variable) => {
                let variable = self.variable(variable);
                format!("{} {name}: {}", keyword(variable.is_var), self.type_name(variable.ty))
            }
        };
        if is_static { format!("static {text}") } else { text }
    }

    /// The members of a type, nearest first, without constructors, operators and overridden methods.
    fn members(&mut self, facts: &[TypeTest], ty: Type, methods: Methods) -> Vec<Symbol> {
        let mut found = Vec::new();
        let mut method_names = FxHashSet::default();
        for &ancestor in self.known_ancestors(facts, ty).iter() {
            let Some(class) = self.class_of(ancestor) else { continue };
            let fields =
                self.class(class).fields.iter().filter(|&&field| self.field(field).kind != FieldKind::Hidden);
            found.extend(fields.map(|&field| Symbol::Field(field)));
            found.extend(self.class(class).classes.iter().map(|&nested| Symbol::Class(nested)));
            found.extend(
                self.class_info(class).type_defs.iter().map(|&definition| Symbol::TypeDef(definition)),
            );
            for method in self.class(class).methods.clone() {
                let is_named = match &self.method_info(method).source {
                    MethodSource::Written(syntax) => matches!(syntax.kind, ast::MethodKind::Named(_)),
                    source => matches!(source, MethodSource::AbstractProperty(..)),
                };
                let name = self.method(method).header.name.clone();
                if is_named && methods == Methods::Declared {
                    found.push(Symbol::Method(method));
                } else if is_named && method_names.insert(name.clone()) {
                    found.extend(
                        self.find_methods(facts, ty, &name).iter().map(|found| Symbol::Method(found.method)),
                    );
                }
            }
        }
        found
    }

    pub(crate) fn member_names(&mut self, facts: &[TypeTest], ty: Type) -> Vec<Name> {
        self.members(facts, ty, Methods::Declared)
            .into_iter()
            .map(|member| self.symbol_name(member))
            .collect()
    }

    /// Nearest first, without the types of other files.
    pub(crate) fn symbols_in_scope(&mut self, scope: Scope, methods: Methods) -> Vec<Symbol> {
        let mut found = Vec::new();
        let type_params =
            |params: &[ParamId]| params.iter().copied().map(Symbol::TypeParam).collect::<Vec<_>>();
        for entry in self.scopes.entries(scope).collect::<Vec<_>>() {
            match entry {
                Entry::File(file) => {
                    found.extend(self.files[&file].declared.iter().map(|declared| declared.symbol()))
                }
                Entry::ClassHeader(class) => found.extend(type_params(self.class(class).own_params())),
                Entry::Class(class) => {
                    found.extend(type_params(self.class(class).own_params()));
                    let ty = self.self_type(class);
                    found.extend(self.members(&[], ty, methods));
                }
                Entry::Method(method) => found.extend(type_params(&self.method(method).type_params)),
                Entry::InsideTypeDef(definition) => {
                    found.extend(type_params(&self.type_def(definition).params))
                }
                Entry::LocalClass(class) => found.push(Symbol::Class(class)),
                Entry::LocalTypeDef(definition) => found.push(Symbol::TypeDef(definition)),
                Entry::Variable(variable) => found.push(Symbol::Variable(variable)),
                Entry::Static | Entry::Alias(..) => {}
            }
        }
        found
    }

    /// What can be written at a position: after a dot the members of what precedes it, and otherwise
    /// every name in scope. The editor filters by what has been typed.
    pub fn completions(&mut self, file: FileId, offset: u32) -> Vec<Completion> {
        let Some(scope) = self.scope_at(file, offset) else { return Vec::new() };
        let is_after_dot = |span: Span| covers(span, file, offset) && offset > span.start;
        let receiver = self.index.receivers.iter().find(|(span, ..)| is_after_dot(*span)).cloned();
        let (scope, symbols, unloaded) = match receiver {
            Some((_, Receiver::Package(package), scope)) => {
                (scope, Vec::new(), self.loader.list(&package).unwrap_or_default())
            }
            Some((_, ref receiver @ (Receiver::Value(ty) | Receiver::Type(ty)), scope)) => {
                let facts = self.facts(scope);
                let mut members = self.members(&facts, ty, Methods::NotOverridden);
                members.retain(|&member| {
                    let is_type = matches!(member, Symbol::Class(_) | Symbol::TypeDef(_));
                    let is_static =
                        is_type || self.header_of(member).is_some_and(|header| header.flags.is_static);
                    is_static == matches!(receiver, Receiver::Type(_))
                });
                (scope, members, Vec::new())
            }
            None => {
                let mut symbols = self.symbols_in_scope(scope, Methods::NotOverridden);
                let prelude =
                    self.find_class(LANG, "_").map(|class| self.class_info(class).type_defs.clone());
                symbols.extend(prelude.into_iter().flatten().map(Symbol::TypeDef));
                (scope, symbols, self.importable_names(file))
            }
        };
        let (from, position) = (self.innermost_class(scope), Span { file, start: offset, end: offset });
        let mut seen = FxHashSet::default();
        let mut completions = Vec::new();
        for symbol in symbols {
            let (name, kind) = (self.symbol_name(symbol), self.symbol_kind(symbol));
            let is_new = kind == SymbolKind::Method || seen.insert(name.clone());
            if is_new && !name.is_empty() && self.can_use(from, position, symbol) {
                completions.push(Completion {
                    name,
                    kind,
                    detail: self.describe(symbol),
                    doc: self.documentation(symbol),
                });
            }
        }
        let unseen = unloaded.into_iter().filter(|name| seen.insert(name.clone()));
        completions.extend(unseen.map(|name| Completion {
            name,
            kind: SymbolKind::Class,
            detail: String::new(),
            doc: None,
        }));
        completions
    }

    fn can_use(&mut self, from: Option<ClassId>, span: Span, symbol: Symbol) -> bool {
        let owner = match symbol {
            Symbol::Class(class) => self.class(class).enclosing,
            Symbol::Field(field) => Some(self.field(field).owner),
            Symbol::Method(method) => Some(self.method(method).owner),
            _ => None,
        };
        let visibility = self.header_of(symbol).map(|header| header.flags.visibility);
        owner.zip(visibility).is_none_or(|(owner, visibility)| self.can_access(from, span, owner, visibility))
    }
}
