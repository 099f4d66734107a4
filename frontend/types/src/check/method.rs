//! Whole bodies: of methods, constructors and initialisers, written or implied.

use xten_source::Span;
use xten_syntax as ast;

use super::call::Site;
use super::{Checker, CodeKind};
use crate::fault::count;
use crate::program::{FieldSource, MethodSource};
use crate::tree::*;
use crate::*;

/// Also settles the method's result, if that is inferred.
pub(crate) fn body(program: &mut Program, method: MethodId) -> Option<Body> {
    let Header { span, flags, .. } = program.method(method).header;
    let (scope, source) = (program.method_info(method).scope, program.method_info(method).source.clone());
    let (types, stated) = (program.param_types(method), program.stated_result(method));
    let mut checker = Checker::new(program, scope, !flags.is_static, span);
    checker.method = Some(method);
    checker.code.result = stated;
    checker.has_failed |= stated.is_some_and(|ty| checker.program.types.has_errors(ty));
    if checker.program.method(method).kind == MethodKind::Constructor {
        checker.code.kind = CodeKind::Constructor;
    }

    let mut block = Vec::new();
    let params = match &source {
        MethodSource::Written(syntax) => checker.bind_params(&syntax.params, &types, &mut block),
        _ => types.iter().map(|&ty| checker.temporary(ty, span)).collect(),
    };
    let args: Vec<_> = params.iter().map(|&param| checker.local(param, span)).collect();
    match &source {
        MethodSource::Written(syntax) => {
            checker.test_arguments(syntax, &params, &mut block);
            checker.written_body(method, syntax, &mut block)
        }
        MethodSource::Initialiser(field) => block.extend(checker.initialiser(*field, false)),
        MethodSource::AfterCopy(field) => block.extend(checker.initialiser(*field, true)),
        MethodSource::Getter(field) => block.extend(
            checker
                .own_field(*field, span)
                .map(|(this, field)| StmtKind::Return(Some(checker.read_field(this, field, span))).at(span)),
        ),
        MethodSource::DefaultConstructor => {
            checker.call_parent(None, Site::new(Vec::new(), span), &mut block);
            checker.initialise_fields(args, span, &mut block);
        }
        MethodSource::AnonymousConstructor { parent, takes_outer } => {
            let mut args = args;
            let outer = takes_outer.then(|| args.remove(0));
            if let Some(constructor) = *parent {
                checker.run_parent_constructor(constructor, outer, args, span, &mut block);
            }
            checker.initialise_fields(Vec::new(), span, &mut block);
        }
        MethodSource::AbstractProperty(..) | MethodSource::Apply => return None,
    }
    let result = stated.unwrap_or_else(|| checker.infer_result(method, &mut block));

    let Checker { locals, this, has_failed, is_thorough, facts, .. } = checker;
    let mut body = Body { locals, this, params, block };
    let mut errors = passes::captures::resolve(program, &mut body);
    // A broken body has lost assignments and jumps.
    if is_thorough && !has_failed {
        errors.extend(passes::flow::check(program, method, result, &mut body));
        errors.extend(passes::exceptions::check(program, &facts, method, &mut body));
    }
    let is_sound = !has_failed && errors.is_empty();
    errors.into_iter().for_each(|error| program.report(error));
    is_sound.then_some(body)
}

fn contains_property_stmt(block: &ast::Block) -> bool {
    let mut found = false;
    ast::visit::walk(block.stmts.iter().map(ast::visit::Node::Stmt), |node| {
        let ast::visit::Node::Stmt(stmt) = node else { return false };
        found |= matches!(stmt.kind, ast::StmtKind::Property(_));
        !found
    });
    found
}

impl Checker<'_> {
    fn infer_result(&mut self, method: MethodId, block: &mut Block) -> Type {
        let returned = std::mem::take(&mut self.code.returned);
        let mut inferred = self.join(returned).unwrap_or(Type::VOID);
        // An override that only returns `null` keeps the inherited result.
        if inferred == Type::NULL
            && let Some(inherited) = self.program.overridden_result(method)
        {
            inferred = inherited;
        }
        if inferred == Type::ANY {
            self.note_mixed_result(method, block);
        }
        let result = *self.program.method_info_mut(method).result.get_or_insert(inferred);
        self.coerce_returns(block, result);
        self.has_failed |= self.program.types.has_errors(result);
        result
    }

    fn written_body(&mut self, method: MethodId, syntax: &ast::Method, out: &mut Block) {
        self.code.offers = self.program.offered_type(method).map(|(ty, _)| ty);
        if let Some((written, ty)) = syntax.offers.as_ref().zip(self.code.offers) {
            self.code.offer_claims = self.type_claims(written, ty, None);
        }
        if let Some((written, ty)) =
            syntax.result.as_ref().zip(self.code.result).filter(|&(_, ty)| ty != Type::VOID)
        {
            self.code.result_claims = self.type_claims(&written.ty, ty, None);
        }
        self.program.note_scope(syntax.span, self.scope);
        let body = match &syntax.body {
            ast::MethodBody::None => Vec::new(),
            ast::MethodBody::Block(block) if self.code.kind == CodeKind::Constructor => {
                self.constructor_body(block, syntax.name_span)
            }
            ast::MethodBody::Block(block) => self.block(block),
            ast::MethodBody::Expr(expr) => vec![self.result_expr(expr)],
        };
        match syntax.modifiers.has(ast::Modifier::Atomic) {
            true => out.push(StmtKind::Atomic(body).at(syntax.span)),
            false => out.extend(body),
        }
    }

    fn initialiser(&mut self, field: FieldId, is_after_copy: bool) -> Option<Stmt> {
        let FieldSource::Declared(fields, index) = self.program.field_info(field).source.clone() else {
            return None;
        };
        let init = if is_after_copy {
            declare::after_copy_value(&fields)
        } else {
            fields.declarators[index].init.as_ref()
        }?;
        let declarator = &fields.declarators[index];
        let claims = declarator
            .ty
            .as_ref()
            .zip(self.code.result)
            .map(|(written, ty)| self.type_claims(&written.ty, ty, declarator.binding.name.as_ref()));
        let value = self.claimed_value(init, &claims.unwrap_or_default());
        Some(self.return_value(value, init.span))
    }

    fn this_type(&self) -> Type {
        self.this.map_or(Type::ERROR, |this| self.locals[this.index()].ty)
    }

    /// `this`, and a field of its own class.
    fn own_field(&mut self, field: FieldId, span: Span) -> Option<(Expr, FieldRef)> {
        let this = self.local(self.this?, span);
        let owner = this.ty;
        Some((this, FieldRef { field, owner }))
    }

    fn constructor_body(&mut self, block: &ast::Block, name_span: Span) -> Block {
        let mut out = Vec::new();
        let (call, rest) = match block.stmts.split_first() {
            Some((ast::Stmt { kind: ast::StmtKind::ConstructorCall(call), span, .. }, rest)) => {
                (Some((call, *span)), rest)
            }
            _ => (None, &block.stmts[..]),
        };
        self.is_before_super = true;
        let outer = call.and_then(|(call, _)| call.outer.as_ref()).map(|outer| self.value(outer));
        let site = match call {
            Some((call, span)) => self.site(&call.type_args, &call.args, span),
            None => Site::new(Vec::new(), name_span),
        };
        self.is_before_super = false;
        if let Some((_, span)) = call.filter(|(call, _)| !call.is_super) {
            if contains_property_stmt(block) {
                self.report(
                    Fault::Misplaced.at(span, "a constructor cannot have both `this(…)` and `property(…)`"),
                );
            }
            let ty = self.this_type();
            if let Some((choice, args)) = self.constructor(ty, false, site) {
                out.push(StmtKind::Construct { constructor: choice.callee, args }.at(span));
            }
        } else {
            self.call_parent(outer, site, &mut out);
            if !contains_property_stmt(block) {
                self.initialise_fields(Vec::new(), name_span, &mut out);
            }
        }
        self.program.note_scope(block.span, self.scope);
        self.stmts(rest, block.span, &mut out);
        out.extend(block.result.as_ref().map(|result| self.result_expr(result)));
        out
    }

    fn call_parent(&mut self, outer: Option<Expr>, site: Site, out: &mut Block) {
        let ty = self.this_type();
        let span = site.span;
        match (self.program.supertypes(ty).class, site.args.first()) {
            (Some(parent), _) => {
                if let Some((choice, args)) = self.constructor(parent, false, site) {
                    self.run_parent_constructor(choice.callee, outer, args, span, out);
                }
            }
            (None, _) if self.program.is_incomplete(&self.facts, ty) => self.has_failed = true,
            (None, Some(arg)) => self.report(
                Fault::Call
                    .at(arg.span, format!("`{}` has no superclass to take arguments", self.name_of(ty))),
            ),
            (None, None) => {}
        }
    }

    fn run_parent_constructor(
        &mut self,
        constructor: MethodRef,
        outer: Option<Expr>,
        args: Vec<Expr>,
        span: Span,
        out: &mut Block,
    ) {
        let Some(this) = self.this else { return };
        for (field, value) in self.hidden_values(constructor.owner, outer, true, span) {
            let this = self.local(this, span);
            out.push(
                self.write_field(this, FieldRef { field, owner: constructor.owner }, value, span).into_stmt(),
            );
        }
        out.push(StmtKind::Construct { constructor, args }.at(span));
    }

    pub(super) fn property_stmt(&mut self, args: &[ast::Expr], span: Span, out: &mut Block) {
        let values: Vec<_> = args.iter().map(|arg| self.value(arg)).collect();
        let Some(class) = self.class.filter(|_| self.code.kind == CodeKind::Constructor) else {
            return self
                .report(Fault::Misplaced.at(span, "`property(…)` can only be a statement of a constructor"));
        };
        let wanted = self.program.properties(class).len();
        if wanted != values.len() {
            let name = &self.program.class(class).header.name;
            let message = format!(
                "`property(…)` takes {} in `{name}`, but has {} here",
                count(wanted, "argument"),
                values.len()
            );
            return self.report(Fault::Call.at(span, message));
        }
        self.initialise_fields(values, span, out);
    }

    /// Stores the properties, and then runs the initialisers of the instance fields.
    fn initialise_fields(&mut self, properties: Vec<Expr>, span: Span, out: &mut Block) {
        let Some(class) = self.class else { return };
        for (field, value) in self.program.properties(class).into_iter().zip(properties) {
            let Some((this, field)) = self.own_field(field, span) else { return };
            let ty = self.program.member_type(field);
            let value = self.coerce(value, ty);
            out.push(self.write_field(this, field, value, span).into_stmt());
        }
        for field in self.program.class(class).fields.clone() {
            let &Field {
                initialiser: Some(method),
                header: Header { span, flags: Flags { is_static: false, .. }, .. },
                ..
            } = self.program.field(field)
            else {
                continue;
            };
            let Some((this, field)) = self.own_field(field, span) else { return };
            let ty = self.program.member_type(field);
            let callee = MethodRef { method, owner: field.owner };
            let call = Call {
                callee,
                type_args: Vec::new(),
                receiver: Some(this.clone()),
                args: Vec::new(),
                is_virtual: false,
            };
            let value = self.typed(ExprKind::Call(Box::new(call)), ty, span);
            out.push(self.write_field(this, field, value, span).into_stmt());
        }
    }
}
