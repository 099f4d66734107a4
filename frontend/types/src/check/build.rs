//! Small pieces of typed tree, for writing one construct out in terms of others.

use xten_source::Span;

use super::Checker;
use crate::lookup::LANG;
use crate::tree::*;
use crate::*;

impl StmtKind {
    pub(crate) fn at(self, span: Span) -> Stmt {
        Stmt { kind: self, span }
    }
}

impl Expr {
    pub(crate) fn constant(constant: Constant, ty: Type, span: Span) -> Self {
        Self { kind: ExprKind::Constant(constant), ty, span }
    }

    pub(crate) fn boolean(value: bool, span: Span) -> Self {
        Self::constant(Constant::Bool(value), Type::BOOLEAN, span)
    }

    pub(crate) fn long(value: i64, span: Span) -> Self {
        Self::constant(Constant::Int(value), Type::LONG, span)
    }

    pub(crate) fn string(text: &str, span: Span) -> Self {
        Self::constant(Constant::String(text.encode_utf16().collect()), Type::STRING, span)
    }

    pub(crate) fn as_constant(&self) -> Option<&Constant> {
        if let ExprKind::Constant(constant) = &self.kind { Some(constant) } else { None }
    }

    pub(crate) fn is_broken(&self) -> bool {
        self.ty == Type::ERROR
    }

    pub(crate) fn after(self, stmts: Block) -> Self {
        if stmts.is_empty() {
            return self;
        }
        let (ty, span) = (self.ty, self.span);
        Self { kind: ExprKind::Block(stmts, Box::new(self)), ty, span }
    }

    pub(crate) fn into_stmt(self) -> Stmt {
        let span = self.span;
        StmtKind::Expr(self).at(span)
    }

    pub(crate) fn choose(self, then: Expr, otherwise: Expr, span: Span) -> Self {
        if let (Some(&Constant::Bool(condition)), Some(_), Some(_)) =
            (self.as_constant(), then.as_constant(), otherwise.as_constant())
        {
            return Self { span, ..if condition { then } else { otherwise } };
        }
        let ty = then.ty;
        let kind = ExprKind::Conditional {
            condition: Box::new(self),
            then: Box::new(then),
            otherwise: Box::new(otherwise),
        };
        Self { kind, ty, span }
    }

    pub(crate) fn and(self, other: Expr) -> Self {
        let span = self.span;
        self.choose(other, Self::boolean(false, span), span)
    }

    pub(crate) fn negated(self) -> Self {
        let span = self.span;
        super::fold::unary(UnaryOp::Not, self, span)
    }
}

impl Checker<'_> {
    pub(super) fn local(&mut self, local: LocalId, span: Span) -> Expr {
        self.typed(ExprKind::Local(local), self.locals[local.index()].ty, span)
    }

    pub(super) fn temporary(&mut self, ty: Type, span: Span) -> LocalId {
        self.new_local(Default::default(), ty, false, span)
    }

    /// Evaluates it once, in `stmts`, and gives an expression that can be repeated.
    pub(super) fn stable(&mut self, value: Expr, stmts: &mut Block) -> Expr {
        match value.kind {
            ExprKind::Constant(_) => value,
            ExprKind::Local(local) if !self.locals[local.index()].is_var => value,
            _ => {
                let span = value.span;
                let local = self.spill(value, stmts);
                self.local(local, span)
            }
        }
    }

    pub(super) fn spill(&mut self, value: Expr, stmts: &mut Block) -> LocalId {
        let (local, span) = (self.temporary(value.ty, value.span), value.span);
        stmts.push(StmtKind::Let(local, Some(value)).at(span));
        local
    }

    pub(super) fn read_field(&mut self, object: Expr, field: FieldRef, span: Span) -> Expr {
        let ty = self.program.member_type(field);
        self.typed(ExprKind::Field { object: Box::new(object), field }, ty, span)
    }

    pub(super) fn write_field(&mut self, object: Expr, field: FieldRef, value: Expr, span: Span) -> Expr {
        let ty = value.ty;
        self.typed(ExprKind::SetField { object: Box::new(object), field, value: Box::new(value) }, ty, span)
    }

    /// A class of `x10.lang` that the language itself needs.
    pub(super) fn lang_type(&mut self, name: &str, args: &[Type], span: Span) -> Type {
        match self.program.find_class(LANG, name) {
            Some(class) if self.program.class(class).params.len() == args.len() => {
                self.program.types.class(class, args)
            }
            _ => self.fail(Fault::UnknownName.at(span, format!("the library lacks `{LANG}.{name}`"))).ty,
        }
    }

    /// Throws a new exception of `x10.lang` unless the condition holds.
    pub(super) fn throw_unless(
        &mut self,
        condition: Expr,
        exception: &str,
        args: Vec<Expr>,
        span: Span,
    ) -> Stmt {
        let ty = self.lang_type(exception, &[], span);
        let then = vec![StmtKind::Fail(self.instantiate(ty, args, span)).at(span)];
        StmtKind::If { condition: condition.negated(), then, otherwise: Vec::new() }.at(span)
    }
}
