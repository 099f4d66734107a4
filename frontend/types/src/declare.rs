//! Enters the declarations of a file into the tables. Nothing is resolved here.

use std::sync::Arc;

use xten_source::{Name, Span};
use xten_syntax::{self as ast, Modifier};

use crate::lookup::{LANG, TypeName};
use crate::native::string_argument;
use crate::program::*;
use crate::scope::{BodyId, Entry, Scope};
use crate::*;

pub(crate) const CONSTRUCTOR: &str = "this";
pub(crate) const APPLY: &str = "operator()";

/// Where a class is declared.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings {
    pub scope: Scope,
    pub enclosing: Option<ClassId>,
    pub has_outer_instance: bool,
    pub host: Option<BodyId>,
}

fn header(name: Name, span: Span, modifiers: &ast::Modifiers) -> Header {
    let visibility = modifiers.keywords.iter().find_map(|(keyword, _)| match keyword {
        Modifier::Public => Some(Visibility::Public),
        Modifier::Protected => Some(Visibility::Protected),
        Modifier::Private => Some(Visibility::Private),
        _ => None,
    });
    let flags = Flags {
        visibility: visibility.unwrap_or_default(),
        is_static: modifiers.has(Modifier::Static),
        is_abstract: modifiers.has(Modifier::Abstract),
        is_final: modifiers.has(Modifier::Final),
        is_native: modifiers.has(Modifier::Native),
        is_transient: modifiers.has(Modifier::Transient),
        is_property: modifiers.has(Modifier::Property),
    };
    let annotations = modifiers.annotations.iter().map(|annotation| Annotation {
        name: annotation.name().into(),
        args: annotation.args.iter().filter_map(string_argument).collect(),
        span: annotation.span,
    });
    Header { name, span, flags, annotations: annotations.collect(), doc: modifiers.doc }
}

pub(crate) fn after_copy_value(fields: &ast::Variables) -> Option<&ast::Expr> {
    fields.modifiers.annotation("TransientInitExpr")?.args.first()
}

fn public_header(name: &str, span: Span) -> Header {
    let flags = Flags { visibility: Visibility::Public, ..Flags::default() };
    Header { name: name.into(), span, flags, ..Header::default() }
}

fn empty_class(header: Header, full_name: Name, kind: ClassKind) -> Class {
    let (params, fields, methods, classes) = Default::default();
    Class { header, full_name, kind, enclosing: None, params, outer_params: 0, fields, methods, classes }
}

pub(crate) fn qualify(prefix: &str, name: &str) -> Name {
    if prefix.is_empty() { name.into() } else { format!("{prefix}.{name}").into() }
}

impl Program {
    /// Gives `Any`, `String` and the primitives their fixed ids, so that naming one loads nothing.
    pub(crate) fn reserve_built_in_classes(&mut self) {
        let primitives = Primitive::ALL.map(|primitive| (primitive.name(), ClassKind::Struct));
        let references = [("Any", ClassKind::Interface), ("String", ClassKind::Class)];
        for (name, kind) in references.into_iter().chain(primitives) {
            let mut header = public_header(name, Span::default());
            header.flags.is_final = kind != ClassKind::Interface;
            let class = self.push_class(empty_class(header, qualify(LANG, name), kind));
            let types = vec![TypeName::top_level(class)];
            self.packages
                .insert((LANG.into(), name.into()), PackageMember { types, loader_was_asked: false });
        }
    }

    fn push_class(&mut self, class: Class) -> ClassId {
        self.classes.push((class, ClassInfo::default()));
        ClassId(self.classes.len() as u32 - 1)
    }

    pub(crate) fn is_unloaded(&self, class: ClassId) -> bool {
        class.is_built_in() && self.class_info(class).syntax.is_none()
    }

    /// Declares the classes of a file that the user named. Add them all before anything else.
    pub fn add_unit(&mut self, unit: Unit) {
        let Unit { file, syntax } = unit;
        if self.files.contains_key(&file) {
            return;
        }
        let package: Name = syntax.package.as_ref().map(ast::Path::dotted).unwrap_or_default().into();
        let scope = self.scopes.push(Scope::default(), Entry::File(file));
        let (declared, meanings) = Default::default();
        self.files.insert(
            file,
            FileInfo { syntax: syntax.clone(), package: package.clone(), scope, declared, meanings },
        );
        for member in &syntax.members {
            let (name, declared) = match member {
                ast::Member::Class(class) => {
                    let around =
                        Surroundings { scope, enclosing: None, has_outer_instance: false, host: None };
                    (&class.name, TypeName::top_level(self.declare_class(class, around)))
                }
                ast::Member::TypeDef(definition) => {
                    let id = self.declare_type_def(definition, scope);
                    (&definition.name, TypeName::TypeDef(id, Substitution::default()))
                }
                _ => continue,
            };
            let known = &mut self.packages.entry((package.clone(), name.name.clone())).or_default().types;
            if !known.contains(&declared) {
                known.push(declared.clone());
            }
            self.files[&file].declared.push(declared);
        }
    }

    /// Whether `@Ifdef` and `@Ifndef` keep what has these annotations.
    pub(crate) fn is_enabled(&self, annotations: &[ast::Annotation]) -> bool {
        annotations.iter().all(|annotation| {
            let is_defined = || {
                let name = annotation.args.first().and_then(string_argument);
                name.is_some_and(|name| self.defines.iter().any(|defined| *defined == name))
            };
            match annotation.name() {
                "Ifdef" => is_defined(),
                "Ifndef" => !is_defined(),
                _ => true,
            }
        })
    }

    fn declare_type_params(&mut self, names: &[ast::Ident]) -> Vec<ParamId> {
        let declare = |name: &ast::Ident| {
            self.type_params.push(TypeParam { name: name.name.clone(), span: name.span });
            let param = ParamId(self.type_params.len() as u32 - 1);
            self.note_use(name.span, Symbol::TypeParam(param));
            param
        };
        names.iter().map(declare).collect()
    }

    pub(crate) fn declare_type_def(&mut self, syntax: &Arc<ast::TypeDef>, scope: Scope) -> TypeDefId {
        let id = TypeDefId(self.type_defs.len() as u32);
        let params = self.declare_type_params(&syntax.type_params);
        let scope = self.scopes.push(scope, Entry::InsideTypeDef(id));
        let header = header(syntax.name.name.clone(), syntax.name.span, &syntax.modifiers);
        self.type_defs.push(TypeDefInfo { header, syntax: syntax.clone(), params, scope, ty: Lazy::Pending });
        self.note_use(syntax.name.span, Symbol::TypeDef(id));
        id
    }

    pub(crate) fn declare_class(&mut self, syntax: &Arc<ast::Class>, around: Surroundings) -> ClassId {
        let mut header = header(syntax.name.name.clone(), syntax.name.span, &syntax.modifiers);
        let kind = match syntax.kind {
            ast::ClassKind::Class => ClassKind::Class,
            ast::ClassKind::Struct => ClassKind::Struct,
            ast::ClassKind::Interface => ClassKind::Interface,
        };
        header.flags.is_final |= kind == ClassKind::Struct;
        header.flags.is_abstract |= kind == ClassKind::Interface;
        if around.enclosing.is_some_and(|outer| self.class(outer).is_interface()) {
            header.flags.visibility = Visibility::Public;
        }
        let own_params = self.declare_type_params(&syntax.type_params);
        let class = self.open_class(header, kind, own_params, around);
        self.class_info_mut(class).syntax = Some(syntax.clone());
        self.note_use(syntax.name.span, Symbol::Class(class));

        let mut properties = Vec::new();
        for (index, property) in syntax.properties.iter().enumerate() {
            let Some(name) = &property.binding.name else { continue };
            let mut header = self::header(name.name.clone(), name.span, &property.modifiers);
            header.flags = Flags { visibility: Visibility::Public, is_property: true, ..Flags::default() };
            if kind == ClassKind::Interface {
                header.flags.is_abstract = true;
                properties.push((header, MethodSource::AbstractProperty(syntax.clone(), index)));
            } else {
                let source = FieldSource::Property(syntax.clone(), index);
                let field = self.add_field(class, header.clone(), FieldKind::Val, source);
                properties.push((header, MethodSource::Getter(field)));
            }
        }
        self.declare_members(class, &syntax.body);
        for (header, source) in properties {
            let takes_nothing = |&method: &_| self.method_syntax(method).is_some_and(|m| m.params.is_empty());
            if !self.methods_named(class, &header.name).iter().any(takes_nothing) {
                self.add_method(class, header, MethodKind::Method, source);
            }
        }
        if kind != ClassKind::Interface && self.methods_named(class, CONSTRUCTOR).is_empty() {
            self.add_constructor(class, MethodSource::DefaultConstructor);
        }
        class
    }

    /// Its constructor is added once the parent's is known.
    pub(crate) fn declare_anonymous_class(
        &mut self,
        body: &ast::ClassBody,
        supertypes: Supertypes,
        span: Span,
        around: Surroundings,
    ) -> ClassId {
        let mut header = public_header("", span);
        header.flags.is_final = true;
        let class = self.open_class(header, ClassKind::Class, Vec::new(), around);
        self.class_info_mut(class).supertypes = Lazy::Done(supertypes);
        self.declare_members(class, body);
        class
    }

    fn open_class(
        &mut self,
        header: Header,
        kind: ClassKind,
        own: Vec<ParamId>,
        around: Surroundings,
    ) -> ClassId {
        let package = self.files[&header.span.file].package.clone();
        let prefix = around.enclosing.map_or(&package, |outer| &self.class(outer).full_name);
        let full_name = match header.name.as_str() {
            "" => {
                format!("{prefix}$anonymous{}", self.sources.file(header.span.file).line(header.span.start))
                    .into()
            }
            name => qualify(prefix, name),
        };
        let mut params = self.visible_params(around.scope);
        let outer_params = params.len();
        params.extend(own);
        let span = header.span;
        let declared = Class {
            enclosing: around.enclosing,
            params,
            outer_params,
            ..empty_class(header, full_name, kind)
        };

        let mut reserved = (0..).map(ClassId).take_while(|id| id.is_built_in());
        let class = match reserved
            .find(|&id| self.is_unloaded(id) && self.class(id).full_name == declared.full_name)
        {
            Some(id) => {
                self.classes[id.index()].0 = declared;
                id
            }
            None => self.push_class(declared),
        };
        let outside = match around.host {
            Some(_) => self.scopes.push(around.scope, Entry::LocalClass(class)),
            None => around.scope,
        };
        let header_scope = self.scopes.push(outside, Entry::ClassHeader(class));
        let scope = self.scopes.push(outside, Entry::Class(class));
        let static_scope = self.scopes.push(scope, Entry::Static);
        *self.class_info_mut(class) = ClassInfo {
            package,
            header_scope,
            scope,
            static_scope,
            host: around.host,
            ..ClassInfo::default()
        };
        if let Some(outer) =
            around.enclosing.filter(|_| around.has_outer_instance && kind == ClassKind::Class)
        {
            let ty = self.self_type(outer);
            let name = format!("{}.this", self.class(outer).header.name);
            self.class_info_mut(class).outer = Some(self.add_hidden_field(class, &name, span, ty));
        }
        class
    }

    fn declare_members(&mut self, class: ClassId, body: &ast::ClassBody) {
        let in_interface = self.class(class).is_interface();
        for member in &body.members {
            match member {
                ast::Member::Class(syntax) => {
                    let is_static = in_interface
                        || syntax.kind != ast::ClassKind::Class
                        || syntax.modifiers.has(Modifier::Static);
                    let scope = self.member_scope(class, is_static);
                    let around = Surroundings {
                        scope,
                        enclosing: Some(class),
                        has_outer_instance: !is_static,
                        host: None,
                    };
                    let nested = self.declare_class(syntax, around);
                    self.classes[class.index()].0.classes.push(nested);
                }
                ast::Member::TypeDef(syntax) => {
                    let scope = self.member_scope(class, syntax.modifiers.has(Modifier::Static));
                    let definition = self.declare_type_def(syntax, scope);
                    self.class_info_mut(class).type_defs.push(definition);
                }
                ast::Member::Field(syntax) if self.is_enabled(&syntax.modifiers.annotations) => {
                    self.declare_fields(class, syntax)
                }
                ast::Member::Method(syntax) if self.is_enabled(&syntax.modifiers.annotations) => {
                    self.declare_method(class, syntax)
                }
                ast::Member::Field(_) | ast::Member::Method(_) => {}
                ast::Member::Error(_) => self.class_info_mut(class).is_incomplete = true,
            }
        }
    }

    fn member_scope(&self, class: ClassId, is_static: bool) -> Scope {
        let info = self.class_info(class);
        if is_static { info.static_scope } else { info.scope }
    }

    fn declare_fields(&mut self, class: ClassId, syntax: &Arc<ast::Variables>) {
        for (index, declarator) in syntax.declarators.iter().enumerate() {
            let Some(name) = &declarator.binding.name else { continue };
            let mut header = header(name.name.clone(), name.span, &syntax.modifiers);
            if self.class(class).is_interface() {
                header.flags.is_static = true;
                header.flags.visibility = Visibility::Public;
            }
            let flags = Flags { is_static: header.flags.is_static, is_final: true, ..Flags::default() };
            let kind =
                if syntax.mutability == ast::Mutability::Var { FieldKind::Var } else { FieldKind::Val };
            let field = self.add_field(class, header, kind, FieldSource::Declared(syntax.clone(), index));
            let mut add = |source| {
                let header = Header { name: name.name.clone(), span: name.span, flags, ..Header::default() };
                self.add_method(class, header, MethodKind::Initialiser(field), source)
            };
            let initialiser = declarator.init.as_ref().map(|_| add(MethodSource::Initialiser(field)));
            let after_copy = after_copy_value(syntax).map(|_| add(MethodSource::AfterCopy(field)));
            let declared = &mut self.fields[field.index()].0;
            (declared.initialiser, declared.after_copy) = (initialiser, after_copy);
        }
    }

    fn add_field(&mut self, owner: ClassId, header: Header, kind: FieldKind, source: FieldSource) -> FieldId {
        let field = FieldId(self.fields.len() as u32);
        let scope = self.member_scope(owner, header.flags.is_static);
        if kind != FieldKind::Hidden {
            self.class_info_mut(owner).fields.entry(header.name.clone()).or_insert(field);
            self.note_use(header.span, Symbol::Field(field));
        }
        self.fields.push((
            Field { header, owner, kind, initialiser: None, after_copy: None },
            FieldInfo { source, scope, ty: None },
        ));
        self.classes[owner.index()].0.fields.push(field);
        field
    }

    pub(crate) fn add_hidden_field(&mut self, owner: ClassId, name: &str, span: Span, ty: Type) -> FieldId {
        let field = self.add_field(owner, public_header(name, span), FieldKind::Hidden, FieldSource::Hidden);
        self.fields[field.index()].1.ty = Some(ty);
        field
    }

    fn declare_method(&mut self, class: ClassId, syntax: &Arc<ast::Method>) {
        let (name, kind) = match &syntax.kind {
            ast::MethodKind::Named(name) => (name.name.clone(), MethodKind::Method),
            ast::MethodKind::Constructor => (CONSTRUCTOR.into(), MethodKind::Constructor),
            ast::MethodKind::Operator(operator) => (operator.to_string().into(), MethodKind::Method),
        };
        let mut header = header(name, syntax.name_span, &syntax.modifiers);
        if self.class(class).is_interface() {
            header.flags.visibility = Visibility::Public;
            header.flags.is_abstract = !header.flags.is_static;
        }
        if header.flags.is_property && header.flags.visibility == Visibility::Package {
            header.flags.visibility = Visibility::Public;
        }
        let method = self.add_method(class, header, kind, MethodSource::Written(syntax.clone()));
        let type_params = self.declare_type_params(&syntax.type_params);
        let declared = &mut self.methods[method.index()].0;
        declared.type_params = type_params;
        declared.has_body = !matches!(syntax.body, ast::MethodBody::None);
        self.note_use(syntax.name_span, Symbol::Method(method));
    }

    pub(crate) fn add_constructor(&mut self, class: ClassId, source: MethodSource) -> MethodId {
        let header = public_header(CONSTRUCTOR, self.class(class).header.span);
        self.add_method(class, header, MethodKind::Constructor, source)
    }

    fn add_method(
        &mut self,
        owner: ClassId,
        header: Header,
        kind: MethodKind,
        source: MethodSource,
    ) -> MethodId {
        let method = MethodId(self.methods.len() as u32);
        let scope = self.scopes.push(self.member_scope(owner, header.flags.is_static), Entry::Method(method));
        if !matches!(kind, MethodKind::Initialiser(_)) {
            self.class_info_mut(owner).methods.entry(header.name.clone()).or_default().push(method);
            self.classes[owner.index()].0.methods.push(method);
        }
        let has_body = !header.flags.is_abstract;
        let (params, result, first_returned, unmixing, guard, body) = Default::default();
        self.methods.push((
            Method { header, owner, kind, type_params: Vec::new(), has_body },
            MethodInfo { source, scope, params, result, first_returned, unmixing, guard, body },
        ));
        method
    }

    pub fn function_type(&mut self, params: &[Type], result: Type) -> Type {
        let returns = result != Type::VOID;
        let class = match self.function_classes.get(&(params.len(), returns)) {
            Some(&class) => class,
            None => self.declare_function_class(params.len(), returns),
        };
        let args: Vec<_> = params.iter().copied().chain(returns.then_some(result)).collect();
        self.types.class(class, &args)
    }

    fn declare_function_class(&mut self, arity: usize, returns: bool) -> ClassId {
        let name = format!("{}Function{arity}", if returns { "" } else { "Void" });
        let header = public_header(&name, Span::default());
        let mut declared = empty_class(header, name.into(), ClassKind::Function { returns });
        for index in 0..arity + usize::from(returns) {
            declared.params.push(ParamId(self.type_params.len() as u32));
            self.type_params.push(TypeParam { name: format!("T{index}").into(), span: Span::default() });
        }
        let types: Vec<_> = declared.params.iter().map(|&param| self.types.param(param)).collect();
        let class = self.push_class(declared);
        let mut header = public_header(APPLY, Span::default());
        header.flags.is_abstract = true;
        let apply = self.add_method(class, header, MethodKind::Method, MethodSource::Apply);
        let info = self.method_info_mut(apply);
        info.params = Some(types[..arity].into());
        info.result = Some(types.get(arity).copied().unwrap_or(Type::VOID));
        self.function_classes.insert((arity, returns), class);
        class
    }
}
