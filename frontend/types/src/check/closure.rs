//! Closures, parameters, and code with a result: `return`, and the inference of its type.

use xten_source::Span;
use xten_syntax as ast;

use super::{Checker, Code, CodeKind};
use crate::declare::APPLY;
use crate::resolve::Usage;
use crate::signature::exact;
use crate::tree::*;
use crate::*;

impl Checker<'_> {
    /// In `(i) => …` the `i` is a type to X10, but a Java programmer means a name. Such a parameter is reported,
    /// and then declared, so that its uses are not.
    fn untyped_params(&mut self, closure: &ast::Closure) -> Option<ast::Closure> {
        let mut mended = None;
        for (index, param) in
            closure.params.iter().enumerate().filter(|(_, param)| param.binding.name.is_none())
        {
            let Some(ast::TypeKind::Named(segments)) = param.ty.as_ref().map(|declared| &declared.ty.kind)
            else {
                continue;
            };
            let [ast::TypeSegment { name, .. }] = &segments[..] else { continue };
            if !name.name.starts_with(char::is_lowercase)
                || !matches!(self.program.find_type_name(self.scope, None, name, Usage::RAW), Err(None))
            {
                continue;
            }
            let error =
                Fault::UnknownName.at(name.span, format!("the parameter `{}` has no type", name.name));
            self.report(
                error
                    .with_help(format!("X10 does not infer it; write it as in `({}: Long) => …`", name.name)),
            );
            let param = &mut mended.get_or_insert_with(|| closure.clone()).params[index];
            param.binding.name = Some(name.clone());
            param.ty.iter_mut().for_each(|declared| declared.ty.kind = ast::TypeKind::Error);
        }
        mended
    }

    pub(super) fn closure(&mut self, closure: &ast::Closure, span: Span) -> Expr {
        let mended = self.untyped_params(closure);
        let closure = mended.as_ref().unwrap_or(closure);
        // An `offer` goes to the `finish` under which the closure is called, presumably the one around it.
        let offers = self.code.offers;
        let code = Code { kind: CodeKind::Closure, is_detached: true, offers, ..Code::default() };
        let ((params, mut body, bound), code) = self.within(code, |checker| {
            checker.redeclaration_limit = checker.scope;
            let types: Vec<_> = closure
                .params
                .iter()
                .map(|param| checker.program.resolve_param(checker.scope, param))
                .collect();
            let mut body = Vec::new();
            let params = checker.bind_params(&closure.params, &types, &mut body);
            checker.validate_params(&closure.params);
            checker.claim_params(&closure.params, &params);
            if let Some(guard) = &closure.guard {
                if !checker.program.resolve_guard(checker.scope, Some(guard)).is_empty() {
                    checker.report(
                        Fault::Constraint.at(guard.span, "the guard of a closure cannot constrain types"),
                    );
                }
                checker.validate_guard(guard);
            }
            let declared = closure.result.as_ref().map(|declared| {
                checker.validate_type(&declared.ty, None);
                checker.program.resolve_type(checker.scope, &declared.ty)
            });
            checker.code.result = declared.filter(|_| exact(&closure.result).is_some());
            checker.code.offers = closure.offers.as_ref().map(|ty| checker.value_type(ty)).or(offers);
            checker.program.note_scope(span, checker.scope);
            body.extend(checker.closure_body(&closure.body));
            (params, body, declared)
        });
        let result = self.settle_result(&code, &mut body);
        self.require_bound(result, bound, span);
        let types: Vec<_> = params.iter().map(|param| self.locals[param.index()].ty).collect();
        let ty = self.program.function_type(&types, result);
        self.typed(ExprKind::Closure(Box::new(Closure { captures: Vec::new(), params, body })), ty, span)
    }

    /// Checks an inferred type against its `<:` bound.
    pub(super) fn require_bound(&mut self, ty: Type, bound: Option<Type>, span: Span) {
        if let Some(bound) = bound.filter(|&bound| !self.conforms(ty, bound)) {
            let message = format!(
                "the inferred type `{}` is not a subtype of its bound `{}`",
                self.name_of(ty),
                self.name_of(bound)
            );
            self.report(Fault::Mismatch.at(span, message));
        }
    }

    pub(super) fn closure_body(&mut self, body: &ast::ClosureBody) -> Block {
        match body {
            ast::ClosureBody::Expr(expr) => vec![self.result_expr(expr)],
            ast::ClosureBody::Block(block) => self.block(block),
        }
    }

    /// The stated or inferred result of code whose body has been checked.
    pub(super) fn settle_result(&mut self, code: &Code, body: &mut Block) -> Type {
        code.result.unwrap_or_else(|| {
            let result = self.join(code.returned.iter().copied()).unwrap_or(Type::VOID);
            self.coerce_returns(body, result);
            result
        })
    }

    /// The expression that ends a body, which returns its value if it has one.
    pub(super) fn result_expr(&mut self, expr: &ast::Expr) -> Stmt {
        let value = self.expr(expr);
        self.require_claims(expr, &value, &self.code.result_claims.clone());
        match self.code.result {
            Some(Type::VOID) | None if value.ty == Type::VOID => value.into_stmt(),
            _ => self.return_value(value, expr.span),
        }
    }

    pub(super) fn return_stmt(&mut self, value: Option<&ast::Expr>, span: Span) -> Stmt {
        let value = value.map(|value| self.claimed_value(value, &self.code.result_claims.clone()));
        match (value, self.code.result) {
            _ if self.code.kind == CodeKind::Async => {
                let diagnostic = Fault::Misplaced.at(span, "`return` cannot leave an `async`");
                self.report(
                    diagnostic.with_note("the method may have returned already when the activity runs"),
                );
            }
            (Some(value), _) => return self.return_value(value, span),
            (None, None | Some(Type::VOID | Type::ERROR)) => {}
            (None, Some(result)) => self
                .report(Fault::Mismatch.at(span, format!("this must return {}", self.with_article(result)))),
        }
        StmtKind::Return(None).at(span)
    }

    pub(super) fn return_value(&mut self, value: Expr, span: Span) -> Stmt {
        let value = match self.code.result {
            Some(Type::VOID) if !value.is_broken() => {
                let what = match self.code.kind {
                    CodeKind::Constructor => "a constructor",
                    CodeKind::Closure => "a `void` closure",
                    CodeKind::At => "an `at` statement",
                    _ => "a `void` method",
                };
                self.fail(Fault::Mismatch.at(value.span, format!("{what} cannot return a value")))
            }
            Some(result) => self.coerce(value, result),
            None => {
                if let Some(method) =
                    self.method.filter(|_| self.code.kind == CodeKind::Method && value.ty != Type::NULL)
                {
                    self.program.method_info_mut(method).first_returned.get_or_insert(value.ty);
                    self.note_return(&value);
                }
                self.code.returned.push(value.ty);
                value
            }
        };
        StmtKind::Return(Some(value)).at(span)
    }

    /// Declares parameters; the components of exploded ones are bound in `stmts`.
    pub(super) fn bind_params(
        &mut self,
        params: &[ast::Param],
        types: &[Type],
        stmts: &mut Block,
    ) -> Vec<LocalId> {
        let bind = |(param, &ty): (&ast::Param, _)| {
            let local = self.bind_name(&param.binding, ty, param.mutability == ast::Mutability::Var);
            self.explode(&param.binding, local, false, stmts);
            local
        };
        params.iter().zip(types).map(bind).collect()
    }

    /// Notes what the constraints on parameters say. Each may mention the others.
    pub(super) fn claim_params(&mut self, params: &[ast::Param], locals: &[LocalId]) {
        for (param, &local) in params.iter().zip(locals) {
            let (ty, name) = (self.locals[local.index()].ty, param.binding.name.as_ref());
            let claims = param.ty.as_ref().map(|declared| self.type_claims(&declared.ty, ty, name));
            self.claim(local, claims.unwrap_or_default(), &param.binding);
        }
    }

    /// The local for the whole of a binding.
    pub(super) fn bind_name(&mut self, binding: &ast::Binding, ty: Type, is_var: bool) -> LocalId {
        match &binding.name {
            Some(name) => {
                let variable = self.declare(name, ty, is_var);
                self.program.variable(variable).local
            }
            None => self.temporary(ty, binding.span),
        }
    }

    /// Binds the `i` and `j` of `p[i, j]`.
    pub(super) fn explode(
        &mut self,
        binding: &ast::Binding,
        whole: LocalId,
        is_var: bool,
        stmts: &mut Block,
    ) {
        if binding.components.is_empty() {
            return;
        }
        let mut whole = self.local(whole, binding.span);
        if !self.can_explode(whole.ty) && !whole.is_broken() {
            let message = format!(
                "only a point, a rail or an array can be exploded, and this is {}",
                self.with_article(whole.ty)
            );
            let mut diagnostic = Fault::Mismatch.at(binding.span, message);
            if let (None, [only], Some(_)) = (&binding.name, &binding.components[..], whole.ty.primitive()) {
                let edit = self.word_edit(binding.span, &only.name);
                diagnostic =
                    diagnostic.with_help("drop the brackets").with_fix("Drop the brackets", vec![edit]);
            }
            whole = self.fail(diagnostic);
        }
        for (index, name) in (0..).zip(&binding.components) {
            let value = self.invoke(whole.clone(), APPLY, vec![Expr::long(index, name.span)], name.span);
            let variable = self.declare(name, value.ty, is_var);
            self.note_former_int(self.program.variable(variable).local, &[&value]);
            stmts.push(StmtKind::Let(self.program.variable(variable).local, Some(value)).at(name.span));
        }
    }

    pub(super) fn can_explode(&self, ty: Type) -> bool {
        ["x10.lang.Point", "x10.lang.Rail", "x10.regionarray.Array"]
            .iter()
            .any(|name| self.program.is_named(ty, name))
    }
}
