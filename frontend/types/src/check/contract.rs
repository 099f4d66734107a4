//! The tests with which a method of the user's begins: X10 checks at run time what it has not proved
//! about the arguments of a call, and xten proves nothing.
//!
//! Only what is cheap and certain is tested. Constraints on the library's objects, on places and on
//! identity are left out, since a copy by `at` can make false what X10 takes as proved.

use xten_syntax as ast;

use super::Checker;
use super::claims::{Claim, may_constrain};
use crate::passes::walk::{EachExpr, Visitor};
use crate::resolve::clauses;
use crate::tree::*;
use crate::*;

impl Checker<'_> {
    pub(super) fn test_arguments(&mut self, method: &ast::Method, params: &[LocalId], out: &mut Block) {
        if self.program.sources.is_library(method.span)
            || self.program.outdated_main(self.scope, method).is_some()
        {
            return;
        }
        self.claim_params(&method.params, params);
        for (param, &local) in method.params.iter().zip(params) {
            let Some(declared) = param.ty.as_ref().filter(|declared| may_constrain(&declared.ty)) else {
                continue;
            };
            let value = self.local(local, param.span);
            let is_library_object = value.ty.primitive().is_none()
                && self.program.class_id(value.ty).is_none_or(|class| {
                    self.program.sources.is_library(self.program.class(class).header.span)
                });
            if is_library_object || self.locals[local.index()].is_var {
                continue;
            }
            let admits_null =
                !self.claims.get(&local).is_some_and(|claims| claims.contains(&Claim::NOT_NULL));
            let test = self.constraint_test(&declared.ty, local, false).map(|test| {
                match self.program.is_struct(value.ty) {
                    true => test,
                    false => {
                        self.is_null(value).choose(Expr::boolean(admits_null, param.span), test, param.span)
                    }
                }
            });
            out.extend(test.and_then(|test| self.dynamic_check(test, declared.ty.span)));
        }
        for clause in method.guard.iter().flat_map(clauses) {
            if self.program.resolve_type_tests(self.scope, clause).is_empty() {
                let test = self.condition(clause);
                out.extend(self.dynamic_check(test, clause.span));
            }
        }
    }

    fn dynamic_check(&mut self, mut test: Expr, span: xten_source::Span) -> Option<Stmt> {
        let program = &*self.program;
        let mut is_testable = test.as_constant() != Some(&Constant::Bool(true));
        EachExpr(&mut |expr| {
            is_testable &= match &expr.kind {
                ExprKind::Field { field, .. } => {
                    !program.sources.is_library(program.field(field.field).header.span)
                }
                ExprKind::Call(call) => {
                    !program.sources.is_library(program.method(call.callee.method).header.span)
                }
                ExprKind::Equal(left, right) => {
                    [left, right].iter().any(|side| side.as_constant() == Some(&Constant::Null))
                }
                ExprKind::Here | ExprKind::Static(_) | ExprKind::TypeTest(_) => false,
                _ => true,
            }
        })
        .expr(&mut test);
        let message = Expr::string(self.program.sources.text(span), span);
        is_testable.then(|| self.throw_unless(test, "FailedDynamicCheckException", vec![message], span))
    }
}
