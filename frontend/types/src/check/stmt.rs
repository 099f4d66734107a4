//! Sequential statements, apart from loops.

use xten_source::{Name, Span};
use xten_syntax as ast;

use super::claims::may_constrain;
use super::operators::concatenate;
use super::{Checker, CodeKind, JumpKind, JumpTarget, fold};
use crate::scope::Entry;
use crate::signature::exact;
use crate::tree::*;
use crate::*;

impl Checker<'_> {
    pub(super) fn block(&mut self, block: &ast::Block) -> Block {
        self.scoped(|checker| {
            let mut out = Vec::new();
            checker.program.note_scope(block.span, checker.scope);
            checker.stmts(&block.stmts, block.span, &mut out);
            out.extend(block.result.as_ref().map(|result| checker.result_expr(result)));
            out
        })
    }

    /// `around` is the block that they are in.
    pub(super) fn stmts(&mut self, stmts: &[ast::Stmt], around: Span, out: &mut Block) {
        use ast::StmtKind::*;
        let mut jump = None;
        for stmt in stmts {
            if let Some(jump) = jump.take().filter(|_| !matches!(stmt.kind, Empty | Error)) {
                self.report(
                    Fault::Unreachable
                        .at(stmt.span, "this statement can never run")
                        .with_related(jump, "control leaves here"),
                );
            }
            let scope = self.scope;
            self.stmt(stmt, Vec::new(), out);
            if self.scope != scope {
                self.program.note_scope(Span { start: stmt.span.end, ..around }, self.scope);
            }
            if matches!(stmt.kind, Return(_) | Throw(_) | Break(_) | Continue(_))
                && stmt.annotations.is_empty()
            {
                jump = Some(stmt.span);
            }
        }
    }

    /// The body of a compound statement.
    pub(super) fn nested(&mut self, stmt: &ast::Stmt) -> Block {
        match &stmt.kind {
            ast::StmtKind::Block(block) if stmt.annotations.is_empty() => self.block(block),
            _ => self.scoped(|checker| {
                let mut out = Vec::new();
                checker.program.note_scope(stmt.span, checker.scope);
                checker.stmt(stmt, Vec::new(), &mut out);
                out
            }),
        }
    }

    /// `labels` are those in front of it.
    pub(super) fn stmt(&mut self, stmt: &ast::Stmt, labels: Vec<Name>, out: &mut Block) {
        if !self.program.is_enabled(&stmt.annotations) {
            return;
        }
        let start = out.len();
        self.x10_stmt(stmt, labels, out);
        if let Some(annotation) = super::native::cpp_annotation(stmt) {
            self.native_stmt(stmt, annotation, out.split_off(start), out);
        }
    }

    fn x10_stmt(&mut self, stmt: &ast::Stmt, mut labels: Vec<Name>, out: &mut Block) {
        use ast::StmtKind as Syntax;
        self.validate_annotations(&stmt.annotations);
        self.origins.last_mixed = None;
        let span = stmt.span;
        let kind = match &stmt.kind {
            Syntax::Labeled { label, body } => {
                if labels.contains(&label.name)
                    || self.code.jumps.iter().any(|target| target.names.contains(&label.name))
                {
                    self.report(
                        Fault::Duplicate
                            .at(label.span, format!("the label `{}` is already in use", label.name)),
                    );
                }
                labels.push(label.name.clone());
                return self.stmt(body, labels, out);
            }
            Syntax::While { condition, body } => self.plain_loop(labels, Some(condition), true, &[], body),
            Syntax::DoWhile { body, condition } => self.plain_loop(labels, Some(condition), false, &[], body),
            Syntax::For { init, condition, update, body } => self.scoped(|checker| {
                let mut stmts = Vec::new();
                checker.stmts(init, span, &mut stmts);
                stmts.push(checker.plain_loop(labels, condition.as_ref(), true, update, body).at(span));
                StmtKind::Block(stmts)
            }),
            Syntax::ForIn { variable, domain, body } => {
                self.for_in(labels, variable.as_deref(), domain, body, span)
            }
            Syntax::Empty => return,
            Syntax::Error => {
                self.program.skipped_statements.insert(span);
                return self.has_failed = true;
            }
            Syntax::Block(block) => StmtKind::Block(self.block(block)),
            Syntax::Expr(expr) => return out.push(self.effect(expr)),
            Syntax::Local(variables) => return self.variables(variables, out),
            Syntax::Class(class) => return self.local_class(class),
            Syntax::TypeDef(syntax) => return self.local_type_def(syntax),
            Syntax::If { condition, then, otherwise } => StmtKind::If {
                condition: self.condition(condition),
                then: self.nested(then),
                otherwise: otherwise.as_ref().map(|otherwise| self.nested(otherwise)).unwrap_or_default(),
            },
            Syntax::Switch { value, cases } => self.scoped(|checker| checker.switch(value, cases, span)),
            Syntax::Break(label) => return out.extend(self.jump(true, label.as_ref(), span)),
            Syntax::Continue(label) => return out.extend(self.jump(false, label.as_ref(), span)),
            Syntax::Return(value) => return out.push(self.return_stmt(value.as_ref(), span)),
            Syntax::Throw(value) => {
                let value = self.value(value);
                self.require_throwable(value.ty, value.span);
                StmtKind::Throw(value)
            }
            Syntax::Try { body, catches, finally } => self.try_stmt(body, catches, finally.as_ref()),
            Syntax::Assert { condition, message } => {
                let mut condition = self.condition(condition);
                if self.program.removes_assertions {
                    condition = Expr::boolean(true, span).choose(Expr::boolean(true, span), condition, span);
                }
                let message = message
                    .iter()
                    .map(|message| concatenate(vec![self.value(message)], message.span))
                    .collect();
                return out.push(self.throw_unless(condition, "AssertionError", message, span));
            }
            Syntax::Async { clocked, clocks, body } => self.async_stmt(stmt, *clocked, clocks, body),
            Syntax::Finish { clocked, body } => self.finish_stmt(*clocked, body),
            Syntax::At { place, body } => return out.push(self.at_stmt(stmt, place, body)),
            Syntax::AtEach { variable, domain, clocks, body } => {
                self.at_each(variable.as_deref(), domain, clocks, body, span)
            }
            Syntax::Atomic(body) => StmtKind::Atomic(self.nested(body)),
            Syntax::When { condition, body } => {
                StmtKind::When { condition: self.condition(condition), body: self.nested(body) }
            }
            Syntax::Offer(value) => self.offer(value, span),
            Syntax::ConstructorCall(_) => {
                return self.report(
                    Fault::Misplaced.at(
                        span,
                        "`this(…)` and `super(…)` can only be the first statement of a constructor",
                    ),
                );
            }
            Syntax::Property(args) => return self.property_stmt(args, span, out),
        };
        out.push(kind.at(span));
    }

    pub(super) fn with_target<T>(&mut self, target: JumpTarget, check: impl FnOnce(&mut Self) -> T) -> T {
        self.code.jumps.push(target);
        let result = check(self);
        self.code.jumps.pop();
        result
    }

    fn jump(&mut self, is_break: bool, label: Option<&ast::Ident>, span: Span) -> Option<Stmt> {
        let target = self.code.jumps.iter().rev().find(|target| match label {
            Some(label) => target.names.contains(&label.name),
            None => target.kind == JumpKind::Loop || (is_break && target.kind == JumpKind::Switch),
        });
        let keyword = if is_break { "break" } else { "continue" };
        let message = match (target, label) {
            (Some(target), _) if is_break => return Some(StmtKind::Break(target.break_label).at(span)),
            (Some(target), _) => return Some(StmtKind::Continue(target.continue_label).at(span)),
            (None, Some(label)) => format!("no statement around this has the label `{}`", label.name),
            (None, None) => format!("`{keyword}` must be inside a loop"),
        };
        let diagnostic = Fault::Misplaced.at(span, message);
        self.report(match self.code.kind {
            CodeKind::Method | CodeKind::Constructor => diagnostic,
            _ => diagnostic.with_note("no jump can leave an `async`, an `at` or a closure"),
        });
        None
    }

    fn variables(&mut self, variables: &ast::Variables, out: &mut Block) {
        if !self.program.is_enabled(&variables.modifiers.annotations) {
            return;
        }
        self.validate_annotations(&variables.modifiers.annotations);
        for &(keyword, span) in &variables.modifiers.keywords {
            self.report(match keyword {
                ast::Modifier::Clocked => {
                    Fault::Unsupported.at(span, "xten does not support clocked variables")
                }
                _ => {
                    Fault::Declaration.at(span, format!("a local variable cannot be `{}`", keyword.keyword()))
                }
            });
        }
        let is_var = variables.mutability == ast::Mutability::Var;
        for declarator in &variables.declarators {
            let binding = &declarator.binding;
            let declared = declarator
                .ty
                .as_ref()
                .map(|declared| self.variable_type(&declared.ty, binding.name.as_ref()));
            let stated = declared.filter(|_| exact(&declarator.ty).is_some());
            let claims = declarator
                .ty
                .as_ref()
                .zip(declared)
                .map(|(written, ty)| self.type_claims(&written.ty, ty, binding.name.as_ref()));
            let mut claims = claims.unwrap_or_default();
            let value = declarator.init.as_ref().map(|init| {
                let value = self.claimed_value(init, &claims);
                if stated.is_none() && !is_var {
                    claims.extend(self.value_claims(init, &value));
                }
                match declared {
                    Some(ty) if stated.is_some() || !self.conforms(value.ty, ty) => self.coerce(value, ty),
                    _ => value,
                }
            });
            let ty = stated.or(value.as_ref().map(|value| value.ty)).unwrap_or(Type::ERROR);

            match (&value, stated) {
                (None, _) if !binding.components.is_empty() => {
                    self.report(Fault::Declaration.at(binding.span, "an exploded variable needs a value"))
                }
                (None, None) => {
                    self.report(Fault::Declaration.at(binding.span, "this variable needs a type or a value"))
                }
                (Some(_), None) if is_var && ty != Type::ERROR => {
                    self.report(self.untyped_var(declarator, ty))
                }
                _ => {}
            }
            let constant = value.as_ref().filter(|_| !is_var).and_then(|value| self.constant_value(value));
            let local = self.bind_name(binding, ty, is_var);
            if let Some(variable) = self.program.variables.last_mut().filter(|_| binding.name.is_some()) {
                (variable.is_blank, variable.constant) = (value.is_none(), constant);
            }
            self.claim(local, claims, binding);
            if let Some(value) = value.as_ref().filter(|_| declared.is_none()) {
                self.note_origin(local, value);
            }
            out.push(StmtKind::Let(local, value).at(declarator.span));
            self.explode(binding, local, is_var, out);
        }
    }

    pub(crate) fn untyped_var(&self, declarator: &ast::Declarator, ty: Type) -> xten_source::Diagnostic {
        let (span, name) = (declarator.binding.span, self.name_of(ty));
        let diagnostic = Fault::Declaration
            .at(span, "the type of a `var` is not inferred")
            .with_help(format!("write `: {name}` after its name, or make it a `val` if it never changes"));
        if declarator.ty.is_some() || (ty.primitive().is_none() && ty != Type::STRING) {
            return diagnostic;
        }
        let edit =
            xten_source::Edit { span: Span { start: span.end, ..span }, replacement: format!(":{name}") };
        diagnostic.with_fix(format!("Declare it as `{name}`"), vec![edit])
    }

    /// The value of an expression over literals and the `val`s in scope that have constant values.
    pub(super) fn constant_value(&self, expr: &Expr) -> Option<Constant> {
        fold::evaluate(expr, &|local| {
            let variable = self
                .program
                .variable(self.program.find_variable(self.scope, &self.locals[local.index()].name)?);
            variable.constant.clone().filter(|_| (variable.body, variable.local) == (self.id, local))
        })
    }

    fn local_type_def(&mut self, syntax: &std::sync::Arc<ast::TypeDef>) {
        // It is in its own scope, so that one defined in terms of itself is found out.
        self.enter(Entry::LocalTypeDef(TypeDefId(self.program.type_defs.len() as u32)));
        let definition = self.program.declare_type_def(syntax, self.scope);
        if self.is_thorough {
            let entries = self
                .program
                .scopes
                .entries(self.scope)
                .skip(1)
                .take_while(|entry| !matches!(entry, Entry::Method(_)));
            let earlier: Vec<_> = entries
                .filter_map(|entry| if let Entry::LocalTypeDef(id) = entry { Some(id) } else { None })
                .collect();
            self.program.validate_type_def(definition, &earlier);
        }
    }

    pub(crate) fn require_throwable(&mut self, ty: Type, span: Span) {
        let throwable = self.lang_type("CheckedThrowable", &[], span);
        if !self.conforms(ty, throwable) && !self.program.is_incomplete(&self.facts, ty) {
            self.report(
                Fault::Mismatch
                    .at(span, format!("`{}` is not an exception", self.name_of(ty)))
                    .with_note("exceptions extend `CheckedThrowable`"),
            );
        }
    }

    fn try_stmt(
        &mut self,
        body: &ast::Block,
        catches: &[ast::Catch],
        finally: Option<&ast::Block>,
    ) -> StmtKind {
        let body = self.block(body);
        let mut caught: Vec<(Type, Span)> = Vec::new();
        let mut check = |checker: &mut Self, catch: &ast::Catch| {
            let param = &catch.param;
            let ty = checker.program.resolve_param(checker.scope, param);
            checker.require_throwable(ty, param.span);
            if let Some(declared) = param.ty.as_ref().filter(|declared| may_constrain(&declared.ty)) {
                checker.report(
                    Fault::Unsupported
                        .at(declared.ty.span, "xten does not support a constraint in a `catch`"),
                );
            }
            let is_shadowing = |&(earlier, _): &_| {
                ty != Type::ERROR && earlier != Type::ERROR && checker.conforms(ty, earlier)
            };
            if let Some((_, earlier)) = caught.iter().copied().find(is_shadowing) {
                let diagnostic = Fault::Unreachable.at(param.span, "this `catch` can never run");
                checker.report(diagnostic.with_related(earlier, "this one catches its exceptions first"));
            }
            caught.push((ty, param.span));
            let local = checker.bind_name(&param.binding, ty, param.mutability == ast::Mutability::Var);
            checker.validate_params(std::slice::from_ref(param));
            Catch { local, body: checker.block(&catch.body) }
        };
        let catches = catches.iter().map(|catch| self.scoped(|checker| check(checker, catch))).collect();
        StmtKind::Try { body, catches, finally: finally.map(|block| self.block(block)) }
    }
}
