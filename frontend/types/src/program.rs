//! The program being checked: its tables, and the ways in.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use xten_source::{Diagnostic, FileId, Name, SourceMap, Span};
use xten_syntax as ast;

use crate::lookup::TypeName;
use crate::query::Index;
use crate::scope::{BodyId, Scope, Scopes, Variable};
use crate::tree::{Body, TypeTest};
use crate::*;

/// A parsed file.
#[derive(Clone)]
pub struct Unit {
    pub file: FileId,
    pub syntax: Arc<ast::File>,
}

/// Finds the files that a program turns out to need.
pub trait Loader: Send {
    /// Reads and parses the file that should declare `package.name`, adding it to `sources` and its
    /// syntax errors to `diagnostics`. `package` is dotted, and empty for the default package. It is
    /// asked once for each name, often for one that does not exist. If the file is in `sources`
    /// already, it gives that unit again.
    fn load(
        &mut self,
        package: &str,
        name: &str,
        sources: &mut SourceMap,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Unit>;

    /// The names of the files of a package, without `.x10`; `None` if there is no such package. For
    /// `import p.*`, suggestions and completion.
    fn list(&mut self, package: &str) -> Option<Vec<Name>>;

    /// The packages of the library, to suggest an import from.
    fn library_packages(&mut self) -> Vec<Name>;

    /// Those of them that have a type of this name. It is asked for each unknown name.
    fn library_homes(&mut self, name: &str) -> Vec<Name> {
        let mut packages = self.library_packages();
        packages.retain(|package| self.list(package).is_some_and(|names| names.iter().any(|it| it == name)));
        packages
    }
}

/// A result that is worked out on first use, and whose working out can come back to itself.
#[derive(Clone, Default)]
pub(crate) enum Lazy<T> {
    #[default]
    Pending,
    Running,
    Done(T),
}

pub(crate) struct FileInfo {
    pub syntax: Arc<ast::File>,
    pub package: Name,
    pub scope: Scope,
    /// The top-level classes and type definitions.
    pub declared: Vec<TypeName>,
    /// What a simple name has been found to mean at the top level of this file.
    pub meanings: FxHashMap<Name, Vec<TypeName>>,
}

/// What a package has under one name.
#[derive(Default)]
pub(crate) struct PackageMember {
    pub types: Vec<TypeName>,
    pub loader_was_asked: bool,
}

#[derive(Default)]
pub(crate) struct ClassInfo {
    /// Absent for an anonymous class, a function type, and a class that is still to be loaded.
    pub syntax: Option<Arc<ast::Class>>,
    pub package: Name,
    pub header_scope: Scope,
    pub scope: Scope,
    pub static_scope: Scope,
    pub supertypes: Lazy<Supertypes>,
    pub guard: Option<Arc<[TypeTest]>>,
    pub methods: FxHashMap<Name, Vec<MethodId>>,
    pub fields: FxHashMap<Name, FieldId>,
    pub type_defs: Vec<TypeDefId>,
    /// The field that holds the enclosing instance.
    pub outer: Option<FieldId>,
    /// The body that declares a local or anonymous class.
    pub host: Option<BodyId>,
    pub captures: Vec<(VariableId, FieldId)>,
    /// Its own bodies are being checked, so `captures` may still grow.
    pub is_open: bool,
    /// A member or a supertype is broken, so a missing member is not worth a report.
    pub is_incomplete: bool,
}

#[derive(Clone)]
pub(crate) enum FieldSource {
    Declared(Arc<ast::Variables>, usize),
    Property(Arc<ast::Class>, usize),
    Hidden,
}

pub(crate) struct FieldInfo {
    pub source: FieldSource,
    pub scope: Scope,
    pub ty: Option<Type>,
}

#[derive(Clone)]
pub(crate) enum MethodSource {
    Written(Arc<ast::Method>),
    Initialiser(FieldId),
    AfterCopy(FieldId),
    /// The method that reads a property.
    Getter(FieldId),
    /// A property of an interface, which is only a method.
    AbstractProperty(Arc<ast::Class>, usize),
    /// It takes the properties.
    DefaultConstructor,
    /// It hands its arguments on; the first is the parent's enclosing instance if `takes_outer`.
    AnonymousConstructor {
        parent: Option<MethodRef>,
        takes_outer: bool,
    },
    /// The `operator()` of a function type.
    Apply,
}

pub(crate) struct MethodInfo {
    pub source: MethodSource,
    pub scope: Scope,
    pub params: Option<Arc<[Type]>>,
    pub result: Option<Type>,
    /// While the result is being inferred, the type of the first `return`.
    pub first_returned: Option<Type>,
    /// If the inferred result is an `Any` that an older X10 took for a number, an edit towards that number.
    pub unmixing: Option<xten_source::Edit>,
    pub guard: Option<Arc<[TypeTest]>>,
    pub body: Lazy<Option<Arc<Body>>>,
}

pub(crate) struct TypeDefInfo {
    pub header: Header,
    pub syntax: Arc<ast::TypeDef>,
    pub params: Vec<ParamId>,
    pub scope: Scope,
    pub ty: Lazy<Type>,
}

pub struct Program {
    pub sources: SourceMap,
    /// Grows as bodies are checked, so read it after lowering.
    pub diagnostics: Vec<Diagnostic>,
    pub types: TypeTable,
    /// An `assert` is checked for errors, and then does nothing. Set it before any body is checked.
    pub removes_assertions: bool,
    pub(crate) loader: Box<dyn Loader>,
    pub(crate) defines: Vec<Name>,
    pub(crate) files: IndexMap<FileId, FileInfo, FxBuildHasher>,
    pub(crate) packages: FxHashMap<(Name, Name), PackageMember>,
    pub(crate) classes: Vec<(Class, ClassInfo)>,
    pub(crate) fields: Vec<(Field, FieldInfo)>,
    pub(crate) methods: Vec<(Method, MethodInfo)>,
    pub(crate) type_defs: Vec<TypeDefInfo>,
    pub(crate) type_params: Vec<TypeParam>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) scopes: Scopes,
    /// By arity, and whether there is a result.
    pub(crate) function_classes: FxHashMap<(usize, bool), ClassId>,
    pub(crate) ancestors: FxHashMap<Type, Arc<[Type]>>,
    /// How many classes are having their supertypes resolved; until none is, ancestors are partial.
    pub(crate) open_headers: u32,
    /// The pairs of a type and a function type that are being compared.
    pub(crate) open_variances: Vec<(Type, Type)>,
    pub(crate) bodies_started: u32,
    /// Whether the library gets the checks that only find errors, like the user's code.
    pub(crate) distrusts_library: bool,
    pub(crate) index: Index,
    /// The statements that the parser could not read.
    pub(crate) skipped_statements: FxHashSet<Span>,
    /// How many of the sources are known not to name `Array_1` or its kin.
    pub(crate) sources_without_dense_arrays: usize,
    /// The types whose missing import has been reported.
    pub(crate) missing_imports: FxHashSet<(FileId, Name)>,
    /// How many names have been compared with unknown ones, to suggest a spelling.
    pub(crate) spellings_tried: usize,
    reported: FxHashSet<(Span, String)>,
    files_validated: usize,
}

impl Program {
    /// `defines` are the names that `@Ifdef` sees.
    pub fn new(sources: SourceMap, loader: Box<dyn Loader>, defines: Vec<Name>) -> Self {
        let mut program = Self {
            sources,
            diagnostics: Vec::new(),
            types: TypeTable::new(),
            removes_assertions: false,
            loader,
            defines,
            files: IndexMap::default(),
            packages: FxHashMap::default(),
            classes: Vec::new(),
            fields: Vec::new(),
            methods: Vec::new(),
            type_defs: Vec::new(),
            type_params: Vec::new(),
            variables: Vec::new(),
            scopes: Scopes::new(),
            function_classes: FxHashMap::default(),
            ancestors: FxHashMap::default(),
            open_headers: 0,
            open_variances: Vec::new(),
            bodies_started: 0,
            distrusts_library: false,
            index: Index::default(),
            skipped_statements: Default::default(),
            sources_without_dense_arrays: 0,
            missing_imports: Default::default(),
            spellings_tried: 0,
            reported: FxHashSet::default(),
            files_validated: 0,
        };
        program.reserve_built_in_classes();
        program
    }

    /// Checks every declaration and body of the user's files, also of those loaded on the way.
    pub fn check_user_code(&mut self) {
        self.load_built_in(ClassId::ANY);
        self.load_built_in(ClassId::STRING);
        while let Some((&file, _)) = self.files.get_index(self.files_validated) {
            self.files_validated += 1;
            if self.distrusts(Span { file, ..Span::default() }) {
                self.validate_file(file);
            }
        }
    }

    /// Checks every declaration and body of every loaded file, the library's too.
    pub fn check_everything(&mut self) {
        self.distrusts_library = true;
        self.check_user_code();
    }

    /// Whether the code at `span` gets the checks that only find errors.
    pub(crate) fn distrusts(&self, span: Span) -> bool {
        self.distrusts_library || !self.sources.is_library(span)
    }

    /// A piece of syntax can be resolved twice, but is reported once.
    pub(crate) fn report(&mut self, mut diagnostic: Diagnostic) {
        // The user has no file of the library to open.
        diagnostic.related.retain(|label| !self.sources.is_library(label.span));
        if self.reported.insert((diagnostic.primary.span, diagnostic.message.clone())) {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn class(&self, class: ClassId) -> &Class {
        &self.classes[class.index()].0
    }

    pub fn field(&self, field: FieldId) -> &Field {
        &self.fields[field.index()].0
    }

    pub fn method(&self, method: MethodId) -> &Method {
        &self.methods[method.index()].0
    }

    pub fn type_param(&self, param: ParamId) -> &TypeParam {
        &self.type_params[param.index()]
    }

    pub(crate) fn class_info(&self, class: ClassId) -> &ClassInfo {
        &self.classes[class.index()].1
    }

    pub(crate) fn class_info_mut(&mut self, class: ClassId) -> &mut ClassInfo {
        &mut self.classes[class.index()].1
    }

    pub(crate) fn field_info(&self, field: FieldId) -> &FieldInfo {
        &self.fields[field.index()].1
    }

    pub(crate) fn method_info(&self, method: MethodId) -> &MethodInfo {
        &self.methods[method.index()].1
    }

    pub(crate) fn method_info_mut(&mut self, method: MethodId) -> &mut MethodInfo {
        &mut self.methods[method.index()].1
    }

    pub(crate) fn type_def(&self, definition: TypeDefId) -> &TypeDefInfo {
        &self.type_defs[definition.index()]
    }

    /// The syntax of a method that the source spells out.
    pub(crate) fn method_syntax(&self, method: MethodId) -> Option<Arc<ast::Method>> {
        match &self.method_info(method).source {
            MethodSource::Written(syntax) => Some(syntax.clone()),
            _ => None,
        }
    }

    /// The classes that a file declares, with their member classes; no local ones.
    pub fn classes_in(&self, file: FileId) -> Vec<ClassId> {
        let declared = self.files.get(&file).into_iter().flat_map(|info| &info.declared);
        let mut classes: Vec<_> = declared.filter_map(TypeName::class).collect();
        let mut next = 0;
        while let Some(&class) = classes.get(next) {
            classes.extend(&self.class(class).classes);
            next += 1;
        }
        classes
    }

    /// Loads a top-level class.
    pub fn find_class(&mut self, package: &str, name: &str) -> Option<ClassId> {
        let class = self.package_types(package, name).iter().find_map(TypeName::class)?;
        self.load_built_in(class);
        Some(class)
    }

    /// The methods of this name that the class itself declares.
    pub fn methods_named(&self, class: ClassId, name: &str) -> Vec<MethodId> {
        self.class_info(class).methods.get(name).cloned().unwrap_or_default()
    }

    /// The field of this name that the class itself declares.
    pub fn field_named(&self, class: ClassId, name: &str) -> Option<FieldId> {
        self.class_info(class).fields.get(name).copied()
    }

    /// The class's `static def main(Rail[String])`.
    pub fn main_method(&mut self, class: ClassId) -> Option<MethodId> {
        self.methods_named(class, "main").into_iter().find(|&method| {
            let is_entry =
                self.method(method).header.flags.is_static && self.method(method).type_params.is_empty();
            is_entry
                && matches!(*self.param_types(method), [only]
                    if self.argument_if(only, "x10.lang.Rail") == Some(Type::STRING))
        })
    }
}
