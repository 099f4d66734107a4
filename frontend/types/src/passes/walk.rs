//! A walk over the typed tree, in the order of evaluation.

use xten_source::Span;

use crate::LocalId;
use crate::tree::*;

pub(crate) trait Visitor {
    fn stmt(&mut self, stmt: &mut Stmt);
    fn expr(&mut self, expr: &mut Expr);

    fn block(&mut self, block: &mut [Stmt]) {
        block.iter_mut().for_each(|stmt| self.stmt(stmt));
    }

    fn exprs(&mut self, exprs: &mut [Expr]) {
        exprs.iter_mut().for_each(|expr| self.expr(expr));
    }
}

pub(crate) fn stmt_children(visitor: &mut dyn Visitor, stmt: &mut Stmt) {
    match &mut stmt.kind {
        StmtKind::Let(_, value) | StmtKind::Return(value) => visitor.exprs(value.as_mut_slice()),
        StmtKind::Expr(value) | StmtKind::Throw(value) | StmtKind::Fail(value) | StmtKind::Offer(value) => {
            visitor.expr(value)
        }
        StmtKind::Construct { args, .. } => visitor.exprs(args),
        StmtKind::Block(body) | StmtKind::Finish { body, .. } | StmtKind::Atomic(body) => visitor.block(body),
        StmtKind::If { condition, then, otherwise } => {
            visitor.expr(condition);
            visitor.block(then);
            visitor.block(otherwise);
        }
        StmtKind::Loop(repeated) => {
            visitor.exprs(repeated.condition.as_mut_slice());
            visitor.block(&mut repeated.body);
            visitor.block(&mut repeated.update);
        }
        StmtKind::For(counted) => {
            visitor.expr(&mut counted.first);
            visitor.expr(&mut counted.last);
            visitor.block(&mut counted.body);
        }
        StmtKind::Switch { value, cases, .. } => {
            visitor.expr(value);
            cases.iter_mut().for_each(|case| visitor.block(&mut case.body));
        }
        StmtKind::Break(_) | StmtKind::Continue(_) => {}
        StmtKind::Native(native) => visitor.block(&mut native.body),
        StmtKind::Try { body, catches, finally } => {
            visitor.block(body);
            catches.iter_mut().for_each(|catch| visitor.block(&mut catch.body));
            finally.iter_mut().for_each(|cleanup| visitor.block(cleanup));
        }
        StmtKind::Async(spawned) => {
            visitor.exprs(&mut spawned.clocks);
            visitor.block(&mut spawned.body);
        }
        StmtKind::When { condition, body } => {
            visitor.expr(condition);
            visitor.block(body);
        }
    }
}

pub(crate) fn expr_children(visitor: &mut dyn Visitor, expr: &mut Expr) {
    match &mut expr.kind {
        ExprKind::Constant(_)
        | ExprKind::Local(_)
        | ExprKind::Static(_)
        | ExprKind::TypeTest(_)
        | ExprKind::Here => {}
        ExprKind::Field { object: operand, .. }
        | ExprKind::SetLocal(_, operand)
        | ExprKind::Unary(_, operand)
        | ExprKind::Convert(_, operand)
        | ExprKind::InstanceOf(operand, _) => visitor.expr(operand),
        ExprKind::SetField { object: left, value: right, .. }
        | ExprKind::Binary(_, left, right)
        | ExprKind::Equal(left, right) => {
            visitor.expr(left);
            visitor.expr(right);
        }
        ExprKind::Call(call) => {
            visitor.exprs(call.receiver.as_mut_slice());
            visitor.exprs(&mut call.args);
        }
        ExprKind::New(new) => {
            new.hidden.iter_mut().for_each(|(_, value)| visitor.expr(value));
            visitor.exprs(&mut new.args);
        }
        ExprKind::Rail(parts) | ExprKind::Concat(parts) => visitor.exprs(parts),
        ExprKind::Closure(closure) => visitor.block(&mut closure.body),
        ExprKind::Conditional { condition, then, otherwise } => {
            visitor.expr(condition);
            visitor.expr(then);
            visitor.expr(otherwise);
        }
        ExprKind::Block(stmts, value) => {
            visitor.block(stmts);
            visitor.expr(value);
        }
        ExprKind::At(at) => {
            visitor.expr(&mut at.place);
            visitor.block(&mut at.body);
        }
        ExprKind::Finish { reducer, body } => {
            visitor.expr(reducer);
            visitor.block(body);
        }
    }
}

/// Visits the value of each `return` that leaves `body` itself.
pub(crate) fn returns(body: &mut Block, visit: &mut dyn FnMut(&mut Option<Expr>, Span)) {
    struct Returns<'v>(&'v mut dyn FnMut(&mut Option<Expr>, Span));

    impl Visitor for Returns<'_> {
        fn stmt(&mut self, stmt: &mut Stmt) {
            if !matches!(stmt.kind, StmtKind::Async(_)) {
                stmt_children(self, stmt);
            }
            if let StmtKind::Native(native) = &mut stmt.kind {
                self.block(&mut native.exit);
            }
            if let StmtKind::Return(value) = &mut stmt.kind {
                (self.0)(value, stmt.span);
            }
        }

        fn expr(&mut self, expr: &mut Expr) {
            if !matches!(expr.kind, ExprKind::Closure(_) | ExprKind::At(_)) {
                expr_children(self, expr);
            }
        }
    }

    Returns(visit).block(body);
}

/// Calls `visit` on every expression, parents first.
pub(crate) struct EachExpr<'v>(pub &'v mut dyn FnMut(&mut Expr));

impl Visitor for EachExpr<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        stmt_children(self, stmt);
    }

    fn expr(&mut self, expr: &mut Expr) {
        (self.0)(expr);
        expr_children(self, expr);
    }
}

/// Whether it reads a field or calls a method of the local.
pub(crate) fn dereferences(expr: &mut Expr, local: LocalId) -> bool {
    let mut found = false;
    EachExpr(&mut |expr| {
        let object = match &expr.kind {
            ExprKind::Field { object, .. } => Some(&**object),
            ExprKind::Call(call) => call.receiver.as_ref(),
            _ => None,
        };
        found |= object.is_some_and(|object| matches!(object.kind, ExprKind::Local(read) if read == local));
    })
    .expr(expr);
    found
}
