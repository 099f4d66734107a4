//! Assignment, plain and compound, to variables, fields and elements.

use xten_source::Span;
use xten_syntax as ast;

use super::names::{Found, Meaning};
use super::{Checker, fold};
use crate::declare::APPLY;
use crate::tree::*;
use crate::*;

const SET: &str = "operator()=";

enum Place {
    Local(LocalId),
    Field(Expr, FieldRef),
    Element { container: Expr, indices: Vec<Expr>, is_super: bool },
}

impl Checker<'_> {
    pub(super) fn assign(
        &mut self,
        op: Option<ast::BinaryOp>,
        target: &ast::Expr,
        value: &ast::Expr,
        span: Span,
    ) -> Expr {
        let place = self.place(target);
        let claims = match &place {
            Some(Place::Local(local)) if op.is_none() => self.claims.get(local).cloned(),
            _ => None,
        };
        let value = self.claimed_value(value, &claims.unwrap_or_default());
        let Some(mut place) = place else { return self.broken(span) };
        let Some(op) = op else { return self.store(place, value, target.span) };
        let mut stmts = Vec::new();
        let old = self.load(&mut place, &mut stmts, target.span);
        let between = Span { start: target.span.end, end: value.span.start.max(target.span.end), ..span };
        let ty = old.ty;
        let mut new = self.binary(op, old, value, between, span);
        // As in Java, the result is narrowed to fit.
        if let Some((_, to)) =
            new.ty.primitive().zip(ty.primitive()).filter(|(a, b)| a.is_numeric() && b.is_numeric())
        {
            new = fold::numeric(new, to);
        }
        self.store(place, new, target.span).after(stmts)
    }

    /// `++` and `--`.
    pub(super) fn step(&mut self, increment: bool, is_prefix: bool, target: &ast::Expr, span: Span) -> Expr {
        let Some(mut place) = self.place(target) else { return self.broken(span) };
        let mut stmts = Vec::new();
        let mut old = self.load(&mut place, &mut stmts, target.span);
        if !is_prefix {
            old = self.stable(old, &mut stmts);
        }
        let one = match old.ty.primitive() {
            Some(ty) if ty.is_numeric() => ty,
            Some(_) => Primitive::Int,
            None if old.ty == Type::STRING => {
                return self.fail(Fault::Call.at(span, "a `String` cannot be incremented or decremented"));
            }
            None => Primitive::Int,
        };
        let op = if increment { ast::BinaryOp::Add } else { ast::BinaryOp::Sub };
        let new = self.binary(op, old.clone(), fold::numeric(Expr::long(1, span), one), span, span);
        let stored = self.store(place, new, target.span);
        if is_prefix {
            return stored.after(stmts);
        }
        stmts.push(stored.into_stmt());
        old.after(stmts)
    }

    /// Reads the place, and leaves it such that storing to it evaluates nothing again.
    fn load(&mut self, place: &mut Place, stmts: &mut Block, span: Span) -> Expr {
        let mut settle = |checker: &mut Self, operand: &mut Expr| {
            let value = std::mem::replace(operand, Expr::boolean(false, span));
            *operand = checker.stable(value, stmts);
            operand.clone()
        };
        match place {
            Place::Local(local) => self.local(*local, span),
            Place::Field(object, field) => {
                let object = settle(self, object);
                self.read_field(object, *field, span)
            }
            Place::Element { container, indices, is_super } => {
                let container = settle(self, container);
                let indices = indices.iter_mut().map(|index| settle(self, index)).collect();
                self.access_element(container, *is_super, APPLY, indices, span)
            }
        }
    }

    fn store(&mut self, place: Place, value: Expr, span: Span) -> Expr {
        match place {
            Place::Local(local) => {
                let ty = self.locals[local.index()].ty;
                let value = self.coerce(value, ty);
                self.typed(ExprKind::SetLocal(local, Box::new(value)), ty, span)
            }
            Place::Field(object, field) => {
                let ty = self.program.member_type(field);
                let value = self.coerce(value, ty);
                self.write_field(object, field, value, span)
            }
            Place::Element { container, .. }
                if !container.is_broken()
                    && self.methods(container.ty, SET).is_empty()
                    && !self.program.is_incomplete(&self.facts, container.ty) =>
            {
                let message =
                    format!("the elements of {} cannot be assigned", self.with_article(container.ty));
                self.fail(Fault::Assignment.at(span, message))
            }
            Place::Element { container, mut indices, is_super } => {
                indices.push(value);
                self.access_element(container, is_super, SET, indices, span)
            }
        }
    }

    fn access_element(
        &mut self,
        container: Expr,
        is_super: bool,
        name: &str,
        args: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let target = if is_super { Meaning::Super(container) } else { Meaning::Value(container) };
        self.invoke_on(target, name, args, span)
    }

    /// `None` has been reported.
    fn place(&mut self, target: &ast::Expr) -> Option<Place> {
        match &target.kind {
            ast::ExprKind::Paren(inner) => return self.place(inner),
            ast::ExprKind::Name(name) => match self.find_name(name) {
                Some(Found::Variable(variable)) => return self.variable_place(variable, name),
                Some(Found::Field(class, field)) => {
                    let object = self.implied_object(class, field, name);
                    return self.field_place(object, field, name);
                }
                _ => {}
            },
            ast::ExprKind::Field { target: object, name } => {
                let receiver = self.receiver(object, name);
                let field = match &receiver {
                    Meaning::Value(Expr { ty, .. }) | Meaning::Super(Expr { ty, .. }) | Meaning::Type(ty) => {
                        self.find_field(*ty, name)
                    }
                    Meaning::Package(_) => None,
                };
                return match (field, receiver) {
                    (Some(field), Meaning::Value(object) | Meaning::Super(object)) => {
                        self.field_place(Some(object), field, name)
                    }
                    (Some(field), _) => self.field_place(None, field, name),
                    (None, receiver) => {
                        let value = self.member(receiver, name, target.span);
                        self.not_a_place(&value)
                    }
                };
            }
            ast::ExprKind::Call { callee, type_args, args } if type_args.is_empty() => {
                let (container, is_super) = match self.meaning(callee) {
                    Meaning::Super(this) => (this, true),
                    meaning => (self.expect_value(meaning, callee.span), false),
                };
                let indices = args.iter().map(|arg| self.value(arg)).collect();
                return Some(Place::Element { container, indices, is_super });
            }
            _ => {}
        }
        let value = self.expr(target);
        self.not_a_place(&value)
    }

    fn not_a_place(&mut self, value: &Expr) -> Option<Place> {
        if !value.is_broken() {
            self.report(
                Fault::Assignment.at(value.span, "only a variable, a field or an element can be assigned"),
            );
        }
        None
    }

    fn variable_place(&mut self, id: VariableId, name: &ast::Ident) -> Option<Place> {
        self.program.note_use(name.span, Symbol::Variable(id));
        let variable = self.program.variable(id).clone();
        if variable.body == self.id && (variable.is_var || variable.is_blank) {
            return Some(Place::Local(variable.local));
        }
        if variable.is_var {
            self.read_variable(id, name.span);
        } else {
            let diagnostic =
                Fault::Assignment.at(name.span, format!("`{}` is a `val`, so it cannot change", name.name));
            self.report(
                diagnostic.with_related(variable.span, "declared here").with_help("declare it with `var`"),
            );
        }
        None
    }

    fn field_place(&mut self, object: Option<Expr>, field: FieldRef, name: &ast::Ident) -> Option<Place> {
        self.use_field(field.field, name.span);
        let declared = self.program.field(field.field);
        let is_on_this =
            matches!(object, Some(Expr { kind: ExprKind::Local(local), .. }) if Some(local) == self.this);
        let is_constructing = is_on_this
            && Some(declared.owner) == self.class
            && !self.code.is_detached
            && self.method.is_some_and(|method| self.program.method(method).kind == MethodKind::Constructor);
        let (problem, help) = match declared.header.flags {
            // The static `var` has been reported.
            Flags { is_static: true, .. } if declared.kind == FieldKind::Var => {
                self.has_failed = true;
                return None;
            }
            Flags { is_static: true, .. } => {
                ("is static, so it cannot change", "keep a value that changes in a `Cell`")
            }
            Flags { is_property: true, .. } => {
                ("is a property, so it cannot be assigned", "a constructor sets it with `property(…)`")
            }
            _ if declared.kind == FieldKind::Val && !is_constructing => {
                ("is a `val`, so only a constructor of its class can assign it", "declare it with `var`")
            }
            // The `var` in the struct has been reported.
            _ if !is_constructing && self.program.is_struct(field.owner) => {
                self.has_failed = true;
                return None;
            }
            _ => match object {
                Some(object) => return Some(Place::Field(object, field)),
                None => {
                    self.needs_instance(&name.name, name.span);
                    return None;
                }
            },
        };
        let diagnostic = Fault::Assignment.at(name.span, format!("`{}` {problem}", name.name));
        self.report(diagnostic.with_related(declared.header.span, "declared here").with_help(help));
        None
    }
}
