//! `switch`. A label is a constant of X10, or one whose value only the C++ compiler knows.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_source::Span;
use xten_syntax as ast;

use super::{Checker, JumpKind, JumpTarget, fold};
use crate::tree::*;
use crate::*;

impl Checker<'_> {
    pub(super) fn switch(&mut self, value: &ast::Expr, cases: &[ast::SwitchCase], span: Span) -> StmtKind {
        let value = self.switch_value(value);
        let label = self.new_label();
        let target = JumpTarget {
            names: Vec::new(),
            kind: JumpKind::Switch,
            break_label: label,
            continue_label: label,
        };
        let (mut seen, mut labels) = (FxHashMap::default(), Vec::new());
        let mut cases: Vec<Case> = self.with_target(target, |checker| {
            let check = |case: &ast::SwitchCase| {
                let written = case.value.as_ref().map(|written| checker.case_label(written, value.ty));
                let constant = written.as_ref().map(|label| match label.as_constant() {
                    Some(&Constant::Int(constant)) => Some(constant),
                    _ => None,
                });
                if constant != Some(None)
                    && let Some(earlier) = seen.insert(constant, case.span)
                {
                    checker.report(
                        Fault::Duplicate
                            .at(case.span, "this `switch` has that label already")
                            .with_related(earlier, "here"),
                    );
                }
                labels.push(written.filter(|label| !label.is_broken()));
                let mut body = Vec::new();
                checker.stmts(&case.stmts, span, &mut body);
                Case { value: constant.flatten(), body }
            };
            cases.iter().map(check).collect()
        });
        if value.is_broken() || labels.iter().flatten().all(|label| label.as_constant().is_some()) {
            return StmtKind::Switch { label, value, cases };
        }
        let value = self.position_of_match(value, labels, &mut cases);
        StmtKind::Switch { label, value, cases }
    }

    fn switch_value(&mut self, written: &ast::Expr) -> Expr {
        let value = self.value(written);
        match value.ty.primitive() {
            Some(ty) if ty.is_integer() && ty.is_signed() && ty.bits() < 32 => {
                fold::numeric(value, Primitive::Int)
            }
            Some(ty) if ty.is_integer() || ty == Primitive::Char => value,
            _ if value.is_broken() => value,
            _ => {
                let found = self.with_article(value.ty);
                let message = format!("`switch` needs an integer or a `Char`, but this is {found}");
                let mut diagnostic = Fault::Mismatch.at(value.span, message);
                if value.ty == Type::STRING {
                    diagnostic =
                        diagnostic.with_help("compare strings with `if (text.equals(…)) … else if …`");
                }
                self.fail(diagnostic)
            }
        }
    }

    /// A constant, an expression over native constants, or a broken one.
    fn case_label(&mut self, written: &ast::Expr, ty: Type) -> Expr {
        let label = self.value_of(written, ty);
        let of_field = match &label.kind {
            ExprKind::Field { field, .. } => self.program.field_constant(field.field),
            _ => None,
        };
        match of_field.or_else(|| self.constant_value(&label)) {
            _ if label.is_broken() || ty == Type::ERROR => Expr { ty: Type::ERROR, ..label },
            Some(constant @ Constant::Int(_)) => Expr::constant(constant, label.ty, label.span),
            None if self.is_constant_in_cpp(&label, &mut FxHashSet::default()) => label,
            _ => self.fail(Fault::Mismatch.at(written.span, "the label of a `case` must be a constant")),
        }
    }

    /// Whether it is made of constants and `@Native` `val`s. `open` holds the fields being followed.
    fn is_constant_in_cpp(&mut self, expr: &Expr, open: &mut FxHashSet<FieldId>) -> bool {
        let field = match &expr.kind {
            ExprKind::Static(field) | ExprKind::Field { field: FieldRef { field, .. }, .. } => *field,
            ExprKind::Unary(_, operand) | ExprKind::Convert(Conversion::Numeric, operand) => {
                return self.is_constant_in_cpp(operand, open);
            }
            ExprKind::Binary(_, left, right) => {
                return [left, right].iter().all(|it| self.is_constant_in_cpp(it, open));
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                return [condition, then, otherwise].iter().all(|it| self.is_constant_in_cpp(it, open));
            }
            _ => return expr.as_constant().is_some(),
        };
        let declaration = self.program.field(field);
        let (is_native, initialiser) =
            (declaration.header.cpp_annotation("Native").is_some(), declaration.initialiser);
        if declaration.kind != FieldKind::Val || is_native {
            return declaration.kind == FieldKind::Val;
        }
        let Some(body) = initialiser.and_then(|initialiser| self.program.body(initialiser)) else {
            return false;
        };
        let Some(StmtKind::Return(Some(value))) = body.block.first().map(|stmt| &stmt.kind) else {
            return false;
        };
        let is_constant = open.insert(field) && self.is_constant_in_cpp(value, open);
        open.remove(&field);
        is_constant
    }

    /// Numbers the cases, and gives the number of the first whose label equals the value at run time, or -1.
    fn position_of_match(&mut self, value: Expr, labels: Vec<Option<Expr>>, cases: &mut [Case]) -> Expr {
        let (mut stmts, span) = (Vec::new(), value.span);
        let value = self.stable(value, &mut stmts);
        let mut position = Expr::long(-1, span);
        for (index, label) in labels.into_iter().enumerate().rev() {
            let Some(label) = label else { continue };
            cases[index].value = Some(index as i64);
            let matches = fold::binary(BinaryOp::Eq, value.clone(), label, span);
            position = matches.choose(Expr::long(index as i64, span), position, span);
        }
        position.after(stmts)
    }
}
