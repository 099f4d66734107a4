//! The types of fields and methods, their guards, and their bodies, each on demand.

use std::sync::Arc;

use xten_source::{Name, Span};
use xten_syntax::visit::{Node, walk};
use xten_syntax::{self as ast};

use crate::program::{FieldSource, Lazy, MethodSource};
use crate::scope::{Entry, Scope};
use crate::tree::{Body, Constant, ExprKind, StmtKind, TypeTest};
use crate::*;

/// The type that is stated outright, and not as a bound.
pub(crate) fn exact(declared: &Option<ast::DeclaredType>) -> Option<&ast::Type> {
    declared.as_ref().filter(|declared| !declared.is_bound).map(|declared| &declared.ty)
}

fn returns_value(body: &ast::MethodBody) -> bool {
    let block = match body {
        ast::MethodBody::None => return false,
        ast::MethodBody::Expr(_) => return true,
        ast::MethodBody::Block(block) => block,
    };
    let mut found = block.result.is_some();
    walk(block.stmts.iter().map(Node::Stmt), |node| match node {
        Node::Stmt(stmt) => {
            found |= matches!(stmt.kind, ast::StmtKind::Return(Some(_)) | ast::StmtKind::Error);
            !found
        }
        _ => false,
    });
    found
}

/// Whether it is made only of what constant expressions are made of.
fn may_be_constant(expr: &ast::Expr) -> bool {
    use ast::ExprKind::*;
    let mut possible = true;
    walk([Node::Expr(expr)], |node| {
        let Node::Expr(expr) = node else { return false };
        possible &= matches!(
            expr.kind,
            Literal(_)
                | Name(_)
                | Field { .. }
                | Paren(_)
                | Unary { .. }
                | Binary { .. }
                | Conditional { .. }
                | Cast { .. }
        );
        possible
    });
    possible
}

impl Program {
    /// In terms of the type parameters of its class, like the types of a method.
    pub fn field_type(&mut self, field: FieldId) -> Type {
        let info = self.field_info(field);
        if let Some(ty) = info.ty {
            return ty;
        }
        let scope = info.scope;
        let ty = match info.source.clone() {
            FieldSource::Property(class, index) => self.resolve_param(scope, &class.properties[index]),
            FieldSource::Declared(fields, index) => {
                match (exact(&fields.declarators[index].ty), self.field(field).initialiser) {
                    (Some(ty), _) => self.resolve_value_type(scope, ty),
                    (None, Some(initialiser)) => self.inferred_result(initialiser),
                    (None, None) => {
                        let Header { name, span, .. } = &self.field(field).header;
                        self.report(
                            Fault::Declaration.at(*span, format!("`{name}` needs a type or a value")),
                        );
                        Type::ERROR
                    }
                }
            }
            FieldSource::Hidden => Type::ERROR,
        };
        *self.fields[field.index()].1.ty.get_or_insert(ty)
    }

    /// The value of a `val` with a constant initialiser.
    pub(crate) fn field_constant(&mut self, field: FieldId) -> Option<Constant> {
        let FieldSource::Declared(fields, index) = &self.field_info(field).source else { return None };
        if self.field(field).kind != FieldKind::Val
            || self.field(field).header.cpp_annotation("Native").is_some()
            || !may_be_constant(fields.declarators[*index].init.as_ref()?)
        {
            return None;
        }
        match &self.body(self.field(field).initialiser?)?.block.first()?.kind {
            StmtKind::Return(Some(tree::Expr { kind: ExprKind::Constant(constant), .. })) => {
                Some(constant.clone())
            }
            _ => None,
        }
    }

    pub(crate) fn properties(&self, class: ClassId) -> Vec<FieldId> {
        let fields = self.class(class).fields.iter().copied();
        fields.filter(|&field| matches!(self.field_info(field).source, FieldSource::Property(..))).collect()
    }

    pub fn param_types(&mut self, method: MethodId) -> Arc<[Type]> {
        let info = self.method_info(method);
        if let Some(params) = &info.params {
            return params.clone();
        }
        let scope = info.scope;
        let params: Arc<[Type]> = match info.source.clone() {
            MethodSource::Written(syntax) => match self.outdated_main(scope, &syntax) {
                Some(arguments) => Arc::new([arguments]),
                None => syntax.params.iter().map(|param| self.resolve_param(scope, param)).collect(),
            },
            MethodSource::DefaultConstructor => self
                .properties(self.method(method).owner)
                .into_iter()
                .map(|field| self.field_type(field))
                .collect(),
            _ => Arc::new([]),
        };
        self.method_info_mut(method).params = Some(params.clone());
        params
    }

    /// Empty for a parameter that has none. The list may be shorter than that of the types.
    pub fn param_names(&self, method: MethodId) -> Vec<Name> {
        let name = |param: &ast::Param| {
            param.binding.name.as_ref().map(|name| name.name.clone()).unwrap_or_default()
        };
        match &self.method_info(method).source {
            MethodSource::Written(syntax) => syntax.params.iter().map(name).collect(),
            MethodSource::DefaultConstructor => {
                let properties = self.properties(self.method(method).owner);
                properties.into_iter().map(|field| self.field(field).header.name.clone()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// `void` for a constructor. This checks the body if the type is inferred.
    pub fn return_type(&mut self, method: MethodId) -> Type {
        self.stated_result(method).unwrap_or_else(|| self.inferred_result(method))
    }

    /// The result, if it can be known without checking the body.
    pub(crate) fn stated_result(&mut self, method: MethodId) -> Option<Type> {
        let info = self.method_info(method);
        if info.result.is_some() {
            return info.result;
        }
        let scope = info.scope;
        let result = match info.source.clone() {
            _ if self.method(method).kind == MethodKind::Constructor => Type::VOID,
            MethodSource::Written(syntax) => match exact(&syntax.result) {
                Some(ty) => self.resolve_type(scope, ty),
                None if returns_value(&syntax.body) => return None,
                // A body that only throws may stand for any result.
                None => self.overridden_result(method).unwrap_or(Type::VOID),
            },
            MethodSource::Initialiser(field) => match &self.field_info(field).source {
                FieldSource::Declared(fields, index) if exact(&fields.declarators[*index].ty).is_none() => {
                    return None;
                }
                _ => self.field_type(field),
            },
            MethodSource::Getter(field) | MethodSource::AfterCopy(field) => self.field_type(field),
            MethodSource::AbstractProperty(class, index) => {
                self.resolve_param(scope, &class.properties[index])
            }
            _ => Type::VOID,
        };
        self.method_info_mut(method).result = Some(result);
        Some(result)
    }

    fn inferred_result(&mut self, method: MethodId) -> Type {
        self.body(method);
        if let Some(result) = self.method_info(method).result {
            return result;
        }
        // The body is being checked and has come back to itself. A guess binds it from here on.
        let guess = self.overridden_result(method).or(self.method_info(method).first_returned);
        let result = guess.unwrap_or_else(|| {
            let Header { name, span, .. } = &self.method(method).header;
            let message = format!("the type of `{name}` cannot be inferred, because it depends on itself");
            self.report(Fault::InvalidType.at(*span, message).with_help("state the type"));
            Type::ERROR
        });
        self.method_info_mut(method).result = Some(result);
        result
    }

    /// `None` if it has no body, or one with an error, which has been reported.
    pub fn body(&mut self, method: MethodId) -> Option<Arc<Body>> {
        match &self.method_info(method).body {
            Lazy::Done(body) => body.clone(),
            Lazy::Running => None,
            Lazy::Pending if !self.method(method).has_body => None,
            Lazy::Pending => {
                self.method_info_mut(method).body = Lazy::Running;
                let body = check::body(self, method).map(Arc::new);
                self.method_info_mut(method).body = Lazy::Done(body.clone());
                body
            }
        }
    }

    pub(crate) fn class_guard(&mut self, class: ClassId) -> Arc<[TypeTest]> {
        let info = self.class_info(class);
        if let Some(guard) = &info.guard {
            return guard.clone();
        }
        let (syntax, scope) = (info.syntax.clone(), info.header_scope);
        let guard = self.resolve_guard(scope, syntax.as_ref().and_then(|syntax| syntax.guard.as_ref()));
        self.class_info_mut(class).guard.insert(guard.into()).clone()
    }

    /// What the guard of a method says about types. A method must not be compiled for type arguments
    /// that break it.
    pub fn method_guard(&mut self, method: MethodId) -> Arc<[TypeTest]> {
        if let Some(guard) = &self.method_info(method).guard {
            return guard.clone();
        }
        let (syntax, scope) = (self.method_syntax(method), self.method_info(method).scope);
        let guard = self.resolve_guard(scope, syntax.as_ref().and_then(|syntax| syntax.guard.as_ref()));
        self.method_info_mut(method).guard.insert(guard.into()).clone()
    }

    pub(crate) fn type_def_guard(&mut self, definition: TypeDefId) -> Vec<TypeTest> {
        let (syntax, scope) = (self.type_def(definition).syntax.clone(), self.type_def(definition).scope);
        self.resolve_guard(scope, syntax.guard.as_ref())
    }

    /// What the guards around a scope say about its type parameters.
    pub(crate) fn facts(&mut self, mut scope: Scope) -> Vec<TypeTest> {
        let mut facts = Vec::new();
        while let Some((entry, parent)) = self.scopes.pop(scope) {
            match entry {
                Entry::Class(class) | Entry::ClassHeader(class) => {
                    facts.extend(self.class_guard(class).iter())
                }
                Entry::Method(method) => facts.extend(self.method_guard(method).iter()),
                Entry::InsideTypeDef(definition) => facts.extend(self.type_def_guard(definition)),
                _ => {}
            }
            scope = parent;
        }
        facts
    }

    /// The type that a method may `offer`, with the span of its clause.
    pub(crate) fn offered_type(&mut self, method: MethodId) -> Option<(Type, Span)> {
        let syntax = self.method_syntax(method)?;
        let offers = syntax.offers.as_ref()?;
        Some((self.resolve_value_type(self.method_info(method).scope, offers), offers.span))
    }

    pub(crate) fn thrown_types(&mut self, method: MethodId) -> Vec<Type> {
        let Some(syntax) = self.method_syntax(method) else { return Vec::new() };
        self.resolve_value_types(self.method_info(method).scope, &syntax.throws)
    }
}
