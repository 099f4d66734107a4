//! What the name of a type means: scopes, inheritance, imports and packages.

use xten_source::{FileId, Name};
use xten_syntax as ast;

use crate::scope::{Entry, Scope};
use crate::*;

pub(crate) const LANG: &str = "x10.lang";

/// One meaning of a name, before its own arguments are applied. Type definitions are overloaded, so
/// a name can have several.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TypeName {
    /// With the arguments for the parameters that it has from its surroundings.
    Class(ClassId, Vec<Type>),
    /// With the arguments of the class that it is a member of.
    TypeDef(TypeDefId, Substitution),
    Param(ParamId, Type),
}

impl TypeName {
    pub fn top_level(class: ClassId) -> Self {
        Self::Class(class, Vec::new())
    }

    pub fn class(&self) -> Option<ClassId> {
        if let Self::Class(class, _) = self { Some(*class) } else { None }
    }

    pub fn symbol(&self) -> Symbol {
        match *self {
            Self::Class(class, _) => Symbol::Class(class),
            Self::TypeDef(definition, _) => Symbol::TypeDef(definition),
            Self::Param(param, _) => Symbol::TypeParam(param),
        }
    }
}

/// What stands before a dot.
#[derive(Clone)]
pub(crate) enum Qualifier {
    Package(Name),
    Type(Type),
}

impl Program {
    fn ask_loader(&mut self, package: &str, name: &str) {
        let key = (Name::from(package), Name::from(name));
        if std::mem::replace(&mut self.packages.entry(key.clone()).or_default().loader_was_asked, true) {
            return;
        }
        let Some(unit) = self.loader.load(package, name, &mut self.sources, &mut self.diagnostics) else {
            return;
        };
        let file = unit.file;
        self.add_unit(unit);
        // A file that declares another package than its path implies is tolerated.
        if self.packages[&key].types.is_empty() {
            let types = self.declared_in_file(file, name);
            self.packages.entry(key).or_default().types = types;
        }
    }

    /// Reads the declaration of `Any`, `String` or a primitive, if `class` is one.
    pub(crate) fn load_built_in(&mut self, class: ClassId) {
        if self.is_unloaded(class) {
            let name = self.class(class).header.name.clone();
            self.ask_loader(LANG, &name);
        }
    }

    pub(crate) fn package_types(&mut self, package: &str, name: &str) -> Vec<TypeName> {
        let key = (Name::from(package), Name::from(name));
        if self.packages.get(&key).is_none_or(|member| member.types.is_empty()) {
            self.ask_loader(package, name);
        }
        self.packages[&key].types.clone()
    }

    fn declared_in_file(&self, file: FileId, name: &str) -> Vec<TypeName> {
        let declared = self.files[&file].declared.iter();
        declared.filter(|declared| self.symbol_name(declared.symbol()) == name).cloned().collect()
    }

    /// The member types that the class of `owner` itself declares.
    fn own_member_types(&mut self, owner: Type, name: &str) -> Vec<TypeName> {
        let Some(class) = self.class_of(owner) else { return Vec::new() };
        let nested =
            self.class(class).classes.iter().filter(|&&nested| self.class(nested).header.name == name);
        let args = self.types.args(owner);
        let mut found: Vec<_> = nested
            .map(|&nested| TypeName::Class(nested, args[..self.class(nested).outer_params].into()))
            .collect();
        let definitions =
            self.class_info(class).type_defs.iter().filter(|&&id| self.type_def(id).header.name == name);
        found.extend(definitions.map(|&id| TypeName::TypeDef(id, self.substitution_of(owner))));
        found
    }

    fn member_types(&mut self, owner: Type, name: &str) -> Vec<TypeName> {
        let mut found = self.own_member_types(owner, name);
        if found.iter().all(|member| member.class().is_none()) {
            for &ancestor in &self.ancestors(owner)[1..] {
                found.extend(self.own_member_types(ancestor, name));
            }
        }
        found
    }

    pub(crate) fn qualified_types(&mut self, qualifier: &Qualifier, name: &str) -> Vec<TypeName> {
        match qualifier {
            Qualifier::Package(package) => self.package_types(package, name),
            Qualifier::Type(owner) => self.member_types(*owner, name),
        }
    }

    /// The package or class that a full name, as in an import, stands for.
    pub(crate) fn absolute_qualifier(&mut self, segments: &[ast::Ident]) -> Qualifier {
        let mut qualifier = Qualifier::Package(Name::default());
        for segment in segments {
            let class = self.qualified_types(&qualifier, &segment.name).iter().find_map(TypeName::class);
            class.into_iter().for_each(|class| self.note_use(segment.span, Symbol::Class(class)));
            qualifier = match (class, qualifier) {
                (Some(class), _) => Qualifier::Type(self.static_type(class)),
                (None, Qualifier::Package(package)) => {
                    Qualifier::Package(declare::qualify(&package, &segment.name))
                }
                (None, Qualifier::Type(_)) => Qualifier::Type(Type::ERROR),
            };
        }
        qualifier
    }

    pub(crate) fn imported_types(&mut self, path: &ast::Path) -> Vec<TypeName> {
        let qualifier = self.absolute_qualifier(&path.segments[..path.segments.len() - 1]);
        self.qualified_types(&qualifier, &path.last().name)
    }

    /// The class whose members every file sees.
    pub(crate) fn prelude(&mut self) -> Option<Type> {
        self.find_class(LANG, "_").map(|class| self.static_type(class))
    }

    /// The meanings of a name at the top level of a file, nearest first. The search ends at the first
    /// class, so as to load no file in vain.
    fn file_types(&mut self, file: FileId, name: &ast::Ident) -> Vec<TypeName> {
        if let Some(found) = self.files[&file].meanings.get(&name.name) {
            return found.clone();
        }
        let lacks_class = |found: &[TypeName]| found.iter().all(|meaning| meaning.class().is_none());
        let (syntax, package) = (self.files[&file].syntax.clone(), self.files[&file].package.clone());
        let mut found = self.declared_in_file(file, &name.name);
        for import in syntax.imports.iter().filter(|import| !import.wildcard) {
            if import.path.last().name == name.name && lacks_class(&found) {
                found.extend(self.imported_types(&import.path));
            }
        }
        if lacks_class(&found) {
            found.extend(self.package_types(&package, &name.name));
        }
        if lacks_class(&found) {
            for import in syntax.imports.iter().filter(|import| import.wildcard) {
                let qualifier = self.absolute_qualifier(&import.path.segments);
                let imported = self.qualified_types(&qualifier, &name.name);
                let [earlier, later] = [&found, &imported].map(|list| list.iter().find_map(TypeName::class));
                if let Some((earlier, later)) = earlier.zip(later).filter(|(earlier, later)| earlier != later)
                {
                    let [earlier, later] = [earlier, later].map(|class| &self.class(class).full_name);
                    let message = format!("`{}` can mean `{earlier}` or `{later}`", name.name);
                    let help = format!("import the one that you mean by name, as in `import {earlier};`");
                    self.report(Fault::Ambiguous.at(name.span, message).with_help(help));
                }
                found.extend(imported);
            }
        }
        if lacks_class(&found) {
            found.extend(self.package_types(LANG, &name.name));
        }
        if lacks_class(&found)
            && let Some(prelude) = self.prelude()
        {
            found.extend(self.own_member_types(prelude, &name.name));
        }
        if found.is_empty() {
            found = self.type_defs_beside_imports(&syntax, &name.name);
        }
        if !found.is_empty() {
            self.files[&file].meanings.insert(name.name.clone(), found.clone());
        }
        found
    }

    /// IBM's compiler finds a top-level type definition without its import, if a type of its package is imported.
    fn type_defs_beside_imports(&mut self, syntax: &ast::File, name: &str) -> Vec<TypeName> {
        for import in syntax.imports.iter().filter(|import| !import.wildcard) {
            let Some(imported) = self.imported_types(&import.path).first().map(TypeName::symbol) else {
                continue;
            };
            let segments = &import.path.segments;
            let Qualifier::Package(package) = self.absolute_qualifier(&segments[..segments.len() - 1]) else {
                continue;
            };
            if self.definition(imported).is_none_or(|span| self.sources.is_library(span)) {
                continue;
            }
            let mut found = self.package_types(&package, name);
            found.retain(|meaning| meaning.class().is_none());
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }

    /// The meanings of a simple name, nearest first, up to the first that `suffices`.
    pub(crate) fn visible_types(
        &mut self,
        mut scope: Scope,
        name: &ast::Ident,
        suffices: &dyn Fn(&Self, &TypeName) -> bool,
    ) -> Vec<TypeName> {
        let mut found = Vec::new();
        let mut is_static = false;
        while let Some((entry, parent)) = self.scopes.pop(self.scopes.beyond_variables(scope)) {
            scope = parent;
            let params = match entry {
                Entry::Class(class) | Entry::ClassHeader(class) => self.class(class).own_params(),
                Entry::Method(method) => &self.method(method).type_params,
                Entry::InsideTypeDef(definition) => &self.type_def(definition).params,
                _ => &[],
            };
            if let Some(&param) = params.iter().find(|&&param| self.type_param(param).name == name.name) {
                let mut ty = self.types.param(param);
                if is_static {
                    let message = format!("static code cannot use the type parameter `{}`", name.name);
                    let help = "give the static member a type parameter of its own";
                    self.report(Fault::Inaccessible.at(name.span, message).with_help(help));
                    ty = Type::ERROR;
                }
                found.push(TypeName::Param(param, ty));
                break;
            }
            let known = found.len();
            match entry {
                Entry::File(file) => found.extend(self.file_types(file, name)),
                Entry::ClassHeader(class) => {
                    let owner = self.self_type(class);
                    found.extend(self.own_member_types(owner, &name.name));
                }
                Entry::Class(class) => {
                    let owner = self.self_type(class);
                    found.extend(self.member_types(owner, &name.name));
                }
                Entry::Static => is_static = true,
                Entry::Alias(param, ty) if self.type_param(param).name == name.name => {
                    found.push(TypeName::Param(param, ty))
                }
                Entry::LocalClass(class) if self.class(class).header.name == name.name => {
                    let ty = self.self_type(class);
                    found.push(TypeName::Class(
                        class,
                        self.types.args(ty)[..self.class(class).outer_params].into(),
                    ));
                }
                Entry::LocalTypeDef(id) if self.type_def(id).header.name == name.name => {
                    found.push(TypeName::TypeDef(id, Substitution::default()))
                }
                _ => {}
            }
            if found[known..].iter().any(|meaning| suffices(self, meaning)) {
                break;
            }
        }
        found
    }
}
