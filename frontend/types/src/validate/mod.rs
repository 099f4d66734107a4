//! The rules about declarations. Nothing here is needed to compile a valid program.

mod escape;
mod inheritance;
mod modifiers;

use rustc_hash::FxHashMap;
use xten_source::{FileId, Name, Span};
use xten_syntax as ast;

use crate::check::Checker;
use crate::lookup::{Qualifier, TypeName};
use crate::program::FieldSource;
use crate::signature::exact;
use crate::*;

impl Program {
    pub(crate) fn validate_file(&mut self, file: FileId) {
        let info = &self.files[&file];
        let (syntax, scope, declared) = (info.syntax.clone(), info.scope, info.declared.clone());
        for import in &syntax.imports {
            let segments = &import.path.segments;
            if segments.iter().any(|segment| segment.name.is_empty()) {
                continue;
            }
            let qualifier =
                self.absolute_qualifier(&segments[..segments.len() - usize::from(!import.wildcard)]);
            match &qualifier {
                Qualifier::Package(package) if import.wildcard && !self.package_exists(package) => {
                    self.report_unknown_package(package, import.path.span)
                }
                _ if import.wildcard => {}
                _ => match self.qualified_types(&qualifier, &import.path.last().name).first() {
                    Some(found) => self.note_use(import.path.last().span, found.symbol()),
                    None => self.report_unknown_type(scope, Some(&qualifier), import.path.last()),
                },
            }
        }
        let definitions = declared
            .iter()
            .filter_map(|name| if let TypeName::TypeDef(id, _) = name { Some(*id) } else { None });
        let classes: Vec<_> = declared.iter().filter_map(TypeName::class).collect();
        self.validate_types(&classes, &definitions.collect::<Vec<_>>());
    }

    /// The classes and type definitions of one file or class.
    fn validate_types(&mut self, classes: &[ClassId], definitions: &[TypeDefId]) {
        let mut names: Vec<_> = classes
            .iter()
            .map(|&class| &self.class(class).header)
            .map(|header| (header.name.clone(), header.span))
            .collect();
        for (index, &id) in definitions.iter().enumerate() {
            self.validate_type_def(id, &definitions[..index]);
            let definition = self.type_def(id);
            let is_like_class = |&class: &ClassId| {
                let class = self.class(class);
                class.header.name == definition.header.name
                    && class.own_params().len() == definition.params.len()
            };
            if definition.syntax.params.is_empty() && classes.iter().any(is_like_class) {
                names.push((definition.header.name.clone(), definition.header.span));
            }
        }
        self.require_distinct(names);
        classes.iter().for_each(|&class| self.validate_class(class));
    }

    fn require_distinct(&mut self, names: Vec<(Name, Span)>) {
        let mut seen = FxHashMap::default();
        for (name, span) in names {
            if let Some(earlier) = seen.insert(name.clone(), span).filter(|_| !name.is_empty()) {
                self.report_duplicate(&format!("`{name}`"), span, earlier);
            }
        }
    }

    fn report_duplicate(&mut self, what: &str, span: Span, earlier: Span) {
        self.report(
            Fault::Duplicate
                .at(span, format!("{what} is already declared"))
                .with_related(earlier, "the earlier declaration"),
        );
    }

    fn require_distinct_params(&mut self, params: &[ast::Ident]) {
        self.require_distinct(params.iter().map(|param| (param.name.clone(), param.span)).collect());
    }

    fn type_def_signature(&mut self, id: TypeDefId) -> (Name, usize, Vec<Type>) {
        let definition = self.type_def(id);
        let (syntax, scope) = (definition.syntax.clone(), definition.scope);
        (
            syntax.name.name.clone(),
            syntax.type_params.len(),
            syntax.params.iter().map(|param| self.resolve_param(scope, param)).collect(),
        )
    }

    /// `earlier` are the definitions before it in the same scope.
    pub(crate) fn validate_type_def(&mut self, id: TypeDefId, earlier: &[TypeDefId]) {
        self.expand_type_def(id);
        let (syntax, scope) = (self.type_def(id).syntax.clone(), self.type_def(id).scope);
        self.require_distinct_params(&syntax.type_params);
        for &other in earlier {
            if self.type_def(other).header.name == syntax.name.name
                && self.type_def_signature(other) == self.type_def_signature(id)
            {
                self.report_duplicate(
                    &format!("the type `{}`", syntax.name.name),
                    syntax.name.span,
                    self.type_def(other).header.span,
                );
            }
        }
        for param in syntax.params.iter().filter(|param| param.mutability == ast::Mutability::Var) {
            self.report(
                Fault::Declaration.at(param.span, "a parameter of a type definition cannot be a `var`"),
            );
        }
        let mut checker =
            Checker::new(self, scope, !syntax.modifiers.has(ast::Modifier::Static), syntax.span);
        checker.declare_signature(&syntax.params, syntax.guard.as_ref());
        checker.validate_type(&syntax.ty, None);
    }

    pub(crate) fn validate_class(&mut self, class: ClassId) {
        let ty = self.self_type(class);
        self.ancestors(ty);
        let declared = self.class(class).clone();
        if let Some(syntax) = self.class_info(class).syntax.clone() {
            self.validate_header(class, &syntax);
        }
        let fields = declared
            .fields
            .iter()
            .map(|&field| self.field(field))
            .filter(|field| field.kind != FieldKind::Hidden);
        self.require_distinct(fields.map(|field| (field.header.name.clone(), field.header.span)).collect());
        self.require_finite_size(class);
        declared.fields.iter().for_each(|&field| self.validate_field(field));
        declared.methods.iter().for_each(|&method| self.validate_method(method));
        self.validate_inheritance(class);
        self.validate_construction(class);
        self.validate_types(&declared.classes, &self.class_info(class).type_defs.clone());
    }

    fn validate_header(&mut self, class: ClassId, syntax: &ast::Class) {
        let scope = self.class_info(class).scope;
        self.note_scope(syntax.span, scope);
        self.validate_class_modifiers(class, syntax);
        self.require_distinct_params(&syntax.type_params);
        let mut checker = Checker::new(self, scope, true, syntax.span);
        checker.declare_signature(&[], syntax.guard.as_ref());
        checker.validate_annotations(&syntax.modifiers.annotations);
        checker.validate_params(&syntax.properties);
        syntax.extends.iter().chain(&syntax.implements).for_each(|ty| checker.validate_type(ty, None));
    }

    /// Reports a struct that contains itself, and breaks the cycle so that no later walk follows it.
    fn require_finite_size(&mut self, class: ClassId) {
        let ty = self.self_type(class);
        for (field, field_type) in self.struct_fields(ty) {
            if self.embeds(field_type, class, &mut Vec::new(), &mut Default::default()) {
                let (name, header) = (&self.class(class).header.name, &self.field(field).header);
                let diagnostic = Fault::Declaration.at(
                    header.span,
                    format!("the struct `{name}` contains itself, through `{}`", header.name),
                );
                self.report(
                    diagnostic
                        .with_note("a struct holds its fields in place, so it would have no end")
                        .with_help("make one of them a class"),
                );
                self.fields[field.index()].1.ty = Some(Type::ERROR);
            }
        }
    }

    /// `path` has the structs that `ty` is a field of.
    fn embeds(
        &mut self,
        ty: Type,
        goal: ClassId,
        path: &mut Vec<Type>,
        seen: &mut rustc_hash::FxHashSet<Type>,
    ) -> bool {
        let class = self.class_id(ty);
        // That is another struct's cycle, which has its own report.
        let is_growing =
            |&outer: &Type| self.class_id(outer) == class && self.types.depth(outer) <= self.types.depth(ty);
        if class == Some(goal) || path.iter().any(is_growing) || !seen.insert(ty) {
            return class == Some(goal);
        }
        path.push(ty);
        let found = self.struct_fields(ty).into_iter().any(|(_, field)| self.embeds(field, goal, path, seen));
        path.pop();
        found
    }

    fn validate_field(&mut self, field: FieldId) {
        let ty = self.field_type(field);
        let FieldSource::Declared(syntax, index) = self.field_info(field).source.clone() else { return };
        let declarator = &syntax.declarators[index];
        self.validate_field_modifiers(field, &syntax);
        let Field { header: Header { span, flags, .. }, kind, initialiser, after_copy, .. } =
            *self.field(field);
        let scope = self.field_info(field).scope;
        let mut checker = Checker::new(self, scope, !flags.is_static, span);
        checker.declare_signature(&[], None);
        checker.validate_annotations(&syntax.modifiers.annotations);
        if let Some(declared) = &declarator.ty {
            checker.validate_type(&declared.ty, declarator.binding.name.as_ref());
        }
        checker.validate_inferred(declarator.ty.as_ref(), ty, declarator.span);
        if kind == FieldKind::Var && exact(&declarator.ty).is_none() && ty != Type::ERROR {
            let diagnostic = checker.untyped_var(declarator, ty);
            self.report(diagnostic);
        }
        for method in initialiser.into_iter().chain(after_copy) {
            self.body(method);
        }
    }

    /// Java's constructor with no parameters is a legal method, which `new` silently does not call. One with
    /// parameters is pointed out where a `new` fails.
    fn note_namesake_of_class(&mut self, method: MethodId, syntax: &ast::Method) {
        let declared = self.method(method);
        let (name, span) = (&declared.header.name, declared.header.span);
        let looks_like_constructor = *name == self.class(declared.owner).header.name
            && !declared.header.flags.is_static
            && syntax.params.is_empty()
            && syntax.result.is_none();
        if looks_like_constructor {
            let message = format!("`{name}` is an ordinary method, which `new {name}()` does not call");
            let note = Fault::MethodNamedAsClass.at(span, message).with_severity(xten_source::Severity::Note);
            self.report(note.with_help("a constructor is declared as `def this()`"));
        }
    }

    fn validate_method(&mut self, method: MethodId) {
        self.body(method);
        let Some(syntax) = self.method_syntax(method) else { return };
        self.validate_method_modifiers(method, &syntax);
        self.require_distinct_params(&syntax.type_params);
        let declared = self.method(method).clone();
        let owner = self.self_type(declared.owner);
        self.note_namesake_of_class(method, &syntax);
        for other in self
            .methods_named(declared.owner, &declared.header.name)
            .into_iter()
            .take_while(|&other| other != method)
        {
            let is_conversion = matches!(
                syntax.kind,
                ast::MethodKind::Operator(
                    ast::Operator::ExplicitConversion | ast::Operator::ImplicitConversion
                )
            );
            let differs_in_static = matches!(syntax.kind, ast::MethodKind::Operator(_))
                && self.method(other).header.flags.is_static != declared.header.flags.is_static;
            if self.have_same_params(MethodRef { method, owner }, MethodRef { method: other, owner })
                && !self.param_types(method).contains(&Type::ERROR)
                && !differs_in_static
                && (!is_conversion || self.return_type(method) == self.return_type(other))
            {
                let signature = self.signature_text(MethodRef { method, owner });
                self.report_duplicate(
                    &format!("`{signature}`"),
                    declared.header.span,
                    self.method(other).header.span,
                );
            }
        }
        let (result, thrown, scope) =
            (self.return_type(method), self.thrown_types(method), self.method_info(method).scope);
        if self.outdated_main(scope, &syntax).is_some() {
            return;
        }
        // IBM's compiler lets `this` pass in a constructor's type arguments and function types.
        let nests_this = |ty: &ast::Type| {
            let mentions = |ty: &ast::Type| self.sources.text(ty.span).contains("this.");
            match &ty.kind {
                ast::TypeKind::Named(segments) => segments.iter().flat_map(|it| &it.type_args).any(mentions),
                _ => mentions(ty),
            }
        };
        if declared.kind == MethodKind::Constructor
            && self.class_info(declared.owner).outer.is_none()
            && !syntax
                .params
                .iter()
                .filter_map(|param| param.ty.as_ref())
                .any(|declared| nests_this(&declared.ty))
        {
            // There is no `this` yet for the types of the parameters to speak of.
            Checker::new(self, scope, false, syntax.span).declare_signature(&syntax.params, None);
        }
        let is_conversion = syntax.kind == ast::MethodKind::Operator(ast::Operator::ImplicitConversion);
        if is_conversion
            && !self.param_types(method).iter().chain([&result]).any(|&ty| {
                self.types.has_errors(ty)
                    || self
                        .ancestors(ty)
                        .iter()
                        .any(|&ancestor| self.class_id(ancestor) == Some(declared.owner))
            })
        {
            self.report(
                Fault::Declaration
                    .at(syntax.name_span, "a conversion must be to or from the class that declares it"),
            );
        }
        let mut checker = Checker::new(self, scope, !declared.header.flags.is_static, syntax.span);
        checker.declare_signature(&syntax.params, syntax.guard.as_ref());
        checker.validate_annotations(&syntax.modifiers.annotations);
        syntax
            .result
            .iter()
            .map(|result| &result.ty)
            .chain(&syntax.offers)
            .for_each(|ty| checker.validate_type(ty, None));
        thrown
            .into_iter()
            .zip(&syntax.throws)
            .for_each(|(ty, written)| checker.require_throwable(ty, written.span));
        if declared.kind == MethodKind::Method {
            checker.validate_inferred(syntax.result.as_ref(), result, syntax.name_span);
        } else if let Some(written) = &syntax.result {
            let ty = self.resolve_type(scope, &written.ty);
            if !self.are_same(&[], ty, owner) {
                self.report(Fault::Mismatch.at(
                    written.ty.span,
                    format!("a constructor of `{}` cannot give another type", self.type_name(owner)),
                ));
            }
        }
    }
}
