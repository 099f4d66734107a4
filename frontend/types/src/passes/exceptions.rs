//! Checked exceptions: those that extend neither `Exception` nor `Error` must be caught or declared.

use xten_source::{Diagnostic, Span};

use super::walk::{Visitor, expr_children, stmt_children};
use crate::tree::*;
use crate::*;

struct Exceptions<'a> {
    program: &'a mut Program,
    facts: &'a [TypeTest],
    locals: &'a [Local],
    /// What may be thrown here.
    handled: Vec<Type>,
    errors: Vec<Diagnostic>,
}

pub(crate) fn check(
    program: &mut Program,
    facts: &[TypeTest],
    method: MethodId,
    body: &mut Body,
) -> Vec<Diagnostic> {
    let handled = match program.method(method).kind {
        MethodKind::Initialiser(_) => return Vec::new(),
        // An anonymous class passes on whatever its parent's constructor throws.
        _ if program.method_syntax(method).is_none() => return Vec::new(),
        _ => program.thrown_types(method),
    };
    let mut pass = Exceptions { program, facts, locals: &body.locals, handled, errors: Vec::new() };
    pass.block(&mut body.block);
    pass.errors
}

impl Exceptions<'_> {
    fn throw(&mut self, ty: Type, span: Span) {
        let ancestors = self.program.known_ancestors(self.facts, ty);
        let extends = |name| ancestors.iter().any(|&ancestor| self.program.is_named(ancestor, name));
        let is_checked = extends("x10.lang.CheckedThrowable")
            && !extends("x10.lang.Exception")
            && !extends("x10.lang.Error");
        if is_checked && !self.handled.iter().any(|handled| ancestors.contains(handled)) {
            let name = self.program.type_name(ty);
            let diagnostic =
                Fault::Unhandled.at(span, format!("nothing handles the checked exception `{name}`"));
            self.errors
                .push(diagnostic.with_help(format!("catch it, or declare the method with `throws {name}`")));
        }
    }

    fn call(&mut self, callee: MethodRef, type_args: &[Type], span: Span) {
        for thrown in self.program.thrown_types(callee.method) {
            let substitution = self.program.call_substitution(callee, type_args);
            let thrown = self.program.types.substitute(thrown, &substitution);
            self.throw(thrown, span);
        }
    }

    fn handling(&mut self, handled: Vec<Type>, body: &mut Block) {
        let outer = std::mem::replace(&mut self.handled, handled);
        self.block(body);
        self.handled = outer;
    }
}

impl Visitor for Exceptions<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::Throw(value) | StmtKind::Fail(value) => self.throw(value.ty, stmt.span),
            StmtKind::Construct { constructor, .. } => self.call(*constructor, &[], stmt.span),
            StmtKind::Try { body, catches, finally } => {
                let caught = catches.iter().map(|catch| self.locals[catch.local.index()].ty);
                self.handling(caught.chain(self.handled.iter().copied()).collect(), body);
                return catches
                    .iter_mut()
                    .map(|catch| &mut catch.body)
                    .chain(finally)
                    .for_each(|block| self.block(block));
            }
            // A `finish` wraps whatever is thrown under it.
            StmtKind::Finish { body, .. } => return self.handling(vec![Type::ANY], body),
            StmtKind::Async(spawned) => {
                self.exprs(&mut spawned.clocks);
                return self.handling(vec![Type::ANY], &mut spawned.body);
            }
            _ => {}
        }
        stmt_children(self, stmt);
    }

    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Call(call) => self.call(call.callee, &call.type_args, expr.span),
            ExprKind::New(new) => self.call(new.constructor, &[], expr.span),
            ExprKind::Closure(closure) => return self.handling(Vec::new(), &mut closure.body),
            ExprKind::Finish { reducer, body } => {
                self.expr(reducer);
                return self.handling(vec![Type::ANY], body);
            }
            _ => {}
        }
        expr_children(self, expr);
    }
}
