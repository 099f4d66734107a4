//! A walk over the typed tree.

use xten_types::tree::{Expr, ExprKind, Stmt, StmtKind};

#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
}

impl<'a> Node<'a> {
    /// Visits the expressions directly inside, and then the statements.
    pub fn children(self, visit: &mut dyn FnMut(Node<'a>)) {
        let mut exprs: Vec<&Expr> = Vec::new();
        let mut blocks: Vec<&[Stmt]> = Vec::new();
        match self {
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Let(_, value) | StmtKind::Return(value) => exprs.extend(value),
                StmtKind::Expr(value)
                | StmtKind::Throw(value)
                | StmtKind::Fail(value)
                | StmtKind::Offer(value) => exprs.push(value),
                StmtKind::Construct { args, .. } => exprs.extend(args),
                StmtKind::Block(body) | StmtKind::Finish { body, .. } | StmtKind::Atomic(body) => {
                    blocks.push(body);
                }
                StmtKind::If { condition, then, otherwise } => {
                    exprs.push(condition);
                    blocks.extend([&then[..], otherwise]);
                }
                StmtKind::Loop(region) => {
                    exprs.extend(&region.condition);
                    blocks.extend([&region.body[..], &region.update]);
                }
                StmtKind::For(region) => {
                    exprs.extend([&region.first, &region.last]);
                    blocks.push(&region.body);
                }
                StmtKind::Switch { value, cases, .. } => {
                    exprs.push(value);
                    blocks.extend(cases.iter().map(|case| &case.body[..]));
                }
                StmtKind::Break(_) | StmtKind::Continue(_) => {}
                StmtKind::Native(native) => {
                    exprs.extend(native.reads.iter().map(|(_, value)| value).chain(&native.writes));
                    blocks.extend([&native.exit[..], &native.body]);
                }
                StmtKind::Try { body, catches, finally } => {
                    blocks.push(body);
                    blocks.extend(catches.iter().map(|catch| &catch.body[..]));
                    blocks.extend(finally.as_deref());
                }
                StmtKind::Async(region) => {
                    exprs.extend(&region.clocks);
                    blocks.push(&region.body);
                }
                StmtKind::When { condition, body } => {
                    exprs.push(condition);
                    blocks.push(body);
                }
            },
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Constant(_) | ExprKind::Local(_) | ExprKind::Static(_) => {}
                ExprKind::TypeTest(_) | ExprKind::Here => {}
                ExprKind::Field { object: a, .. }
                | ExprKind::SetLocal(_, a)
                | ExprKind::Unary(_, a)
                | ExprKind::Convert(_, a)
                | ExprKind::InstanceOf(a, _) => exprs.push(a),
                ExprKind::SetField { object: a, value: b, .. }
                | ExprKind::Binary(_, a, b)
                | ExprKind::Equal(a, b) => {
                    exprs.extend([&**a, b]);
                }
                ExprKind::Call(call) => exprs.extend(call.receiver.iter().chain(&call.args)),
                ExprKind::New(new) => {
                    exprs.extend(new.hidden.iter().map(|(_, value)| value).chain(&new.args))
                }
                ExprKind::Rail(parts) | ExprKind::Concat(parts) => exprs.extend(parts),
                ExprKind::Closure(closure) => blocks.push(&closure.body),
                ExprKind::Conditional { condition, then, otherwise } => {
                    exprs.extend([&**condition, then, otherwise])
                }
                ExprKind::Block(body, value) => {
                    // The statements declare what the value reads, so here they come first.
                    body.iter().for_each(|stmt| visit(Node::Stmt(stmt)));
                    exprs.push(value);
                }
                ExprKind::At(at) => {
                    exprs.push(&at.place);
                    blocks.push(&at.body);
                }
                ExprKind::Finish { reducer, body } => {
                    exprs.push(reducer);
                    blocks.push(body);
                }
            },
        }
        exprs.into_iter().for_each(|expr| visit(Node::Expr(expr)));
        blocks.into_iter().flatten().for_each(|stmt| visit(Node::Stmt(stmt)));
    }

    pub fn any(self, test: &dyn Fn(Node<'a>) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |node| found = found || test(node));
        found
    }

    /// Visits the node and everything inside it.
    pub fn walk(self, visit: &mut dyn FnMut(Node<'a>)) {
        visit(self);
        self.children(&mut |child| child.walk(visit));
    }
}
