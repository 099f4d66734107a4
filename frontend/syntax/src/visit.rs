//! A walk over any part of the tree.

use crate::*;

#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Member(&'a Member),
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    Type(&'a Type),
    Param(&'a Param),
    Annotation(&'a Annotation),
}

impl<'a> Node<'a> {
    pub fn span(self) -> Span {
        match self {
            Self::Member(member) => member.span(),
            Self::Stmt(stmt) => stmt.span,
            Self::Expr(expr) => expr.span,
            Self::Type(ty) => ty.span,
            Self::Param(param) => param.span,
            Self::Annotation(annotation) => annotation.span,
        }
    }

    /// Appends the nodes directly below this one.
    pub fn push_children(self, out: &mut Vec<Node<'a>>) {
        let mut children = Children(out);
        match self {
            Self::Member(member) => children.of_member(member),
            Self::Stmt(stmt) => children.of_stmt(stmt),
            Self::Expr(expr) => children.of_expr(expr),
            Self::Type(ty) => children.of_type(ty),
            Self::Param(param) => {
                children.annotations(&param.modifiers.annotations);
                children.declared(&param.ty);
            }
            Self::Annotation(annotation) => children.arguments(&annotation.type_args, &annotation.args),
        }
    }
}

/// Calls `enter` on each root and, while it answers `true`, on what lies below, parents first.
/// It does not recurse.
pub fn walk<'a>(roots: impl IntoIterator<Item = Node<'a>>, mut enter: impl FnMut(Node<'a>) -> bool) {
    let mut pending: Vec<_> = roots.into_iter().collect();
    pending.reverse();
    while let Some(node) = pending.pop() {
        if enter(node) {
            let first = pending.len();
            node.push_children(&mut pending);
            pending[first..].reverse();
        }
    }
}

impl File {
    pub fn roots(&self) -> impl Iterator<Item = Node<'_>> {
        self.members.iter().map(Node::Member)
    }
}

struct Children<'a, 'v>(&'v mut Vec<Node<'a>>);

impl<'a> Children<'a, '_> {
    fn expr(&mut self, expr: &'a Expr) {
        self.0.push(Node::Expr(expr));
    }

    fn stmt(&mut self, stmt: &'a Stmt) {
        self.0.push(Node::Stmt(stmt));
    }

    fn ty(&mut self, ty: &'a Type) {
        self.0.push(Node::Type(ty));
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        self.0.extend(exprs.into_iter().map(Node::Expr));
    }

    fn stmts(&mut self, stmts: impl IntoIterator<Item = &'a Stmt>) {
        self.0.extend(stmts.into_iter().map(Node::Stmt));
    }

    fn types(&mut self, types: impl IntoIterator<Item = &'a Type>) {
        self.0.extend(types.into_iter().map(Node::Type));
    }

    fn params(&mut self, params: impl IntoIterator<Item = &'a Param>) {
        self.0.extend(params.into_iter().map(Node::Param));
    }

    fn annotations(&mut self, annotations: &'a [Annotation]) {
        self.0.extend(annotations.iter().map(Node::Annotation));
    }

    fn arguments(&mut self, type_args: &'a [Type], args: &'a [Expr]) {
        self.types(type_args);
        self.exprs(args);
    }

    fn declared(&mut self, declared: &'a Option<DeclaredType>) {
        self.types(declared.iter().map(|declared| &declared.ty));
    }

    fn constraint(&mut self, constraint: &'a Option<Constraint>) {
        self.exprs(constraint.iter().flat_map(|constraint| &constraint.clauses));
    }

    fn block(&mut self, block: &'a Block) {
        self.stmts(&block.stmts);
        self.exprs(block.result.as_deref());
    }

    fn closure_body(&mut self, body: &'a ClosureBody) {
        match body {
            ClosureBody::Expr(expr) => self.expr(expr),
            ClosureBody::Block(block) => self.block(block),
        }
    }

    fn class(&mut self, class: &'a Class) {
        self.annotations(&class.modifiers.annotations);
        self.params(&class.properties);
        self.constraint(&class.guard);
        self.types(class.extends.iter().chain(&class.implements));
        self.0.extend(class.body.members.iter().map(Node::Member));
    }

    fn type_def(&mut self, definition: &'a TypeDef) {
        self.annotations(&definition.modifiers.annotations);
        self.params(&definition.params);
        self.constraint(&definition.guard);
        self.ty(&definition.ty);
    }

    fn variables(&mut self, variables: &'a Variables) {
        self.annotations(&variables.modifiers.annotations);
        for declarator in &variables.declarators {
            self.declared(&declarator.ty);
            self.exprs(&declarator.init);
        }
    }

    fn of_member(&mut self, member: &'a Member) {
        match member {
            Member::Class(class) => self.class(class),
            Member::TypeDef(definition) => self.type_def(definition),
            Member::Field(variables) => self.variables(variables),
            Member::Method(method) => {
                self.annotations(&method.modifiers.annotations);
                self.params(&method.params);
                self.constraint(&method.guard);
                self.types(method.offers.iter().chain(&method.throws));
                self.declared(&method.result);
                match &method.body {
                    MethodBody::None => {}
                    MethodBody::Expr(expr) => self.expr(expr),
                    MethodBody::Block(block) => self.block(block),
                }
            }
            Member::Error(_) => {}
        }
    }

    fn of_type(&mut self, ty: &'a Type) {
        match &ty.kind {
            TypeKind::Void | TypeKind::Error => {}
            TypeKind::Named(segments) => {
                for segment in segments {
                    self.arguments(&segment.type_args, &segment.args);
                    self.constraint(&segment.constraint);
                }
            }
            TypeKind::Function(function) => {
                self.params(&function.params);
                self.constraint(&function.guard);
                self.types(&function.offers);
                self.ty(&function.result);
            }
        }
        self.annotations(&ty.annotations);
    }

    fn of_stmt(&mut self, stmt: &'a Stmt) {
        use StmtKind::*;
        self.annotations(&stmt.annotations);
        match &stmt.kind {
            Empty | Break(_) | Continue(_) | Error => {}
            Block(block) => self.block(block),
            Expr(expr) | Throw(expr) | Offer(expr) => self.expr(expr),
            Local(variables) => self.variables(variables),
            Class(class) => self.class(class),
            TypeDef(definition) => self.type_def(definition),
            If { condition, then, otherwise } => {
                self.expr(condition);
                self.stmt(then);
                self.stmts(otherwise.as_deref());
            }
            While { condition: head, body } | When { condition: head, body } | At { place: head, body } => {
                self.expr(head);
                self.stmt(body);
            }
            DoWhile { body, condition } => {
                self.stmt(body);
                self.expr(condition);
            }
            For { init, condition, update, body } => {
                self.stmts(init);
                self.exprs(condition.iter().chain(update));
                self.stmt(body);
            }
            ForIn { variable, domain, body } => {
                self.params(variable.as_deref());
                self.expr(domain);
                self.stmt(body);
            }
            AtEach { variable, domain, clocks, body } => {
                self.params(variable.as_deref());
                self.expr(domain);
                self.exprs(clocks);
                self.stmt(body);
            }
            Switch { value, cases } => {
                self.expr(value);
                for case in cases {
                    self.exprs(&case.value);
                    self.stmts(&case.stmts);
                }
            }
            Labeled { body, .. } | Finish { body, .. } | Atomic(body) => self.stmt(body),
            Return(value) => self.exprs(value),
            Try { body, catches, finally } => {
                self.block(body);
                for catch in catches {
                    self.params([&catch.param]);
                    self.block(&catch.body);
                }
                finally.iter().for_each(|block| self.block(block));
            }
            Assert { condition, message } => {
                self.expr(condition);
                self.exprs(message);
            }
            Async { clocks, body, .. } => {
                self.exprs(clocks);
                self.stmt(body);
            }
            ConstructorCall(call) => {
                self.exprs(&call.outer);
                self.arguments(&call.type_args, &call.args);
            }
            Property(args) => self.exprs(args),
        }
    }

    fn of_expr(&mut self, expr: &'a Expr) {
        use ExprKind::*;
        match &expr.kind {
            Literal(_) | Name(_) | Here | SelfValue | This(_) | Super(_) | Error => {}
            Paren(operand) | Field { target: operand, .. } | Unary { operand, .. } | Step { operand, .. } => {
                self.expr(operand)
            }
            Rail(elements) => self.exprs(elements),
            Call { callee, type_args, args } => {
                self.expr(callee);
                self.arguments(type_args, args);
            }
            OperatorCall(call) => {
                self.exprs(&call.target);
                self.types(&call.converts_to);
                self.arguments(&call.type_args, &call.args);
            }
            New(new) => {
                self.exprs(&new.outer);
                self.arguments(&new.type_args, &new.args);
                self.0.extend(new.body.iter().flat_map(|body| &body.members).map(Node::Member));
            }
            Binary { left, right, .. } | Assign { target: left, value: right, .. } => {
                self.exprs([&**left, right])
            }
            Conditional { condition, then, otherwise } => self.exprs([&**condition, then, otherwise]),
            Cast { value, ty } | InstanceOf { value, ty } => {
                self.expr(value);
                self.ty(ty);
            }
            Subtype { sub, sup } => self.types([&**sub, sup]),
            HasZero(ty) | IsRef(ty) | Type(ty) => self.ty(ty),
            Closure(closure) => {
                self.params(&closure.params);
                self.constraint(&closure.guard);
                self.declared(&closure.result);
                self.types(&closure.offers);
                self.annotations(&closure.annotations);
                self.closure_body(&closure.body);
            }
            At { place, body } => {
                self.expr(place);
                self.closure_body(body);
            }
            Finish { reducer, body } => {
                self.expr(reducer);
                self.block(body);
            }
            Annotated { annotations, value } => {
                self.annotations(annotations);
                self.expr(value);
            }
        }
    }
}
