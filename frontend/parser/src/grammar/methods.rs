//! Methods, constructors and operators.

use chumsky::prelude::*;
use xten_source::Span;
use xten_syntax::*;

use super::Grammar;
use super::types::type_params;
use crate::ahead::Ahead;
use crate::combinators::*;
use crate::old_syntax;
use crate::token::Tok;

/// A method up to the end of its parameters.
struct Head {
    kind: MethodKind,
    name_span: Span,
    type_params: Vec<Ident>,
    params: Vec<Param>,
    /// The `T` of `operator (x) as T`.
    target: Option<Type>,
}

impl Head {
    fn new(kind: MethodKind, name_span: Span, type_params: Vec<Ident>, params: Vec<Param>) -> Self {
        Self { kind, name_span, type_params, params, target: None }
    }
}

/// An operator, its parameters, and what it converts to.
type Shape = (Operator, Vec<Param>, Option<Type>);

#[derive(Default)]
struct Clauses {
    offers: Option<Type>,
    throws: Vec<Type>,
}

impl Grammar {
    pub(super) fn method(&self) -> P<Method> {
        let starts = |ahead: Ahead<'_>| {
            let start = ahead.after_modifiers();
            matches!(start.kind(), Tok::Def | Tok::Operator)
                || (start.is(Tok::Ident)
                    && (ahead.at..start.at).any(|at| ahead.moved_to(at).is(Tok::Property)))
        };
        let clauses = optional(after(Tok::Offers, self.header_ty()))
            .then(or_empty(after(Tok::Throws, commas(self.header_ty()))))
            .node(|(offers, throws), span| (Clauses { offers, throws }, span));
        let result = Self::declared_type(self.header_ty()).node(|result, span| (result, span));
        group((
            guarded(starts, self.modifiers()),
            self.head(),
            optional(self.header_constraint()),
            clauses.clone(),
            optional(result),
            clauses,
            self.method_body(),
        ))
        .checked(
            |(modifiers, head, guard, (mut clauses, _), result, (late, late_span), mut body), span, state| {
                if let Some((_, result_span)) = result.as_ref().filter(|_| !late_span.range().is_empty()) {
                    old_syntax::clause_after_result(*result_span, late_span, state);
                }
                clauses.throws.extend(late.throws);
                if head.kind == MethodKind::Constructor {
                    mark_constructor_call(&mut body);
                }
                let target = head.target.map(|ty| DeclaredType { ty, is_bound: false });
                Method {
                    modifiers,
                    kind: head.kind,
                    name_span: head.name_span,
                    type_params: head.type_params,
                    params: head.params,
                    guard,
                    offers: clauses.offers.or(late.offers),
                    throws: clauses.throws,
                    result: target.or(result.map(|(result, _)| result)),
                    body,
                    span,
                }
            },
        )
    }

    fn head(&self) -> P<Head> {
        let constructor =
            group((eat(Tok::This), type_params(), self.params())).node(|(this, type_params, params), _| {
                Head::new(MethodKind::Constructor, this, type_params, params)
            });
        let named = |params: P<Vec<Param>>| {
            group((name(), type_params(), params)).node(|(name, type_params, params), _| {
                Head::new(MethodKind::Named(name.clone()), name.span, type_params, params)
            })
        };
        any_of(vec![
            after(Tok::Def, any_of(vec![constructor, named(self.params())])),
            self.operator_head(),
            named(or_empty(list(Tok::LParen, self.param(), Tok::RParen))),
        ])
    }

    fn operator_head(&self) -> P<Head> {
        let operand = parenthesised(self.param());
        // The operand on one side of a sign: `this`, or a parameter.
        let side =
            any_of(vec![eat(Tok::This).node(|_, _| None), operand.clone().node(|param, _| Some(param))]);

        let sets = |ahead: Ahead<'_>| {
            let (value, next) = (ahead.next(), ahead.next().skip().kind());
            value.is(Tok::LParen)
                && next != Tok::FatArrow
                && (value.next().at_named_parameter()
                    || matches!(next, Tok::Colon | Tok::LBrace | Tok::Assign))
        };
        let applies = |ahead: Ahead<'_>| matches!(ahead.next().kind(), Tok::LParen | Tok::LBracket);
        let apply = group((
            guarded(applies, after(Tok::This, type_params())),
            self.params(),
            optional(guarded(sets, after(Tok::Assign, operand.clone()))),
        ))
        .node(|(type_params, mut params, value), _| {
            let operator = if value.is_some() { Operator::Set } else { Operator::Apply };
            params.extend(value);
            (type_params, (operator, params, None))
        });
        let keyword = group((eat_as(Tok::keyword_operator), type_params(), self.params()))
            .node(|(op, type_params, params), _| (type_params, (Operator::Keyword(op), params, None)));

        let prefix: P<Shape> = eat_as(Tok::unary)
            .then(side.clone())
            .node(|(op, param), _| (Operator::Prefix(op), Vec::from_iter(param), None));
        let sign = any_of(vec![eat_as(Tok::binary), expected("an operator")]);
        let on_this: P<Shape> = after(Tok::This, sign)
            .then(operand.clone())
            .node(|(op, param), _| (Operator::Binary(op), vec![param], None));
        let target =
            any_of(vec![eat(Tok::Question).node(|_, _| None), self.header_ty().node(|ty, _| Some(ty))]);
        let after_operand: P<Shape> = any_of(vec![
            eat_as(Tok::binary).then(side).node(|(op, right), _| match right {
                Some(param) => (Operator::Binary(op), vec![param], None),
                None => (Operator::InverseBinary(op), Vec::new(), None),
            }),
            after(Tok::As, target).node(|ty, _| (Operator::ExplicitConversion, Vec::new(), ty)),
            when(|_| true).node(|(), _| (Operator::ImplicitConversion, Vec::new(), None)),
        ]);
        let on_operand = operand.then(after_operand).node(|(left, mut shape), _| {
            shape.1.insert(0, left);
            shape
        });
        let signed = type_params().then(any_of(vec![prefix, on_this, on_operand])).boxed();

        eat(Tok::Operator).then(any_of(vec![apply, keyword, signed])).node(
            |(name_span, (type_params, (operator, params, target))), _| Head {
                target,
                ..Head::new(MethodKind::Operator(operator), name_span, type_params, params)
            },
        )
    }

    fn method_body(&self) -> P<MethodBody> {
        let block = guarded(|ahead| matches!(ahead.kind(), Tok::LBrace | Tok::AtSign), self.annotations())
            .ignore_then(self.block())
            .node(|block, _| MethodBody::Block(block));
        let old_block = guarded(|ahead| ahead.next().is(Tok::LBrace), eat(Tok::Assign))
            .then(self.value_block())
            .checked(|(equals, block), _, state| {
                old_syntax::body_after_equals(equals, &block, state);
                MethodBody::Block(block)
            });
        let delegates = |ahead: Ahead<'_>| {
            matches!(ahead.kind(), Tok::Property | Tok::Super) && !ahead.next().is(Tok::Dot)
        };
        let delegation = guarded(delegates, self.stmt()).node(|stmt, _| only(stmt));
        let value = terminated(self.expr(), Tok::Semicolon).node(|value, _| MethodBody::Expr(value));
        any_of(vec![
            block,
            old_block,
            after(Tok::Assign, any_of(vec![delegation, value])),
            eat(Tok::Semicolon).node(|_, _| MethodBody::None),
            expected("the method's body"),
        ])
    }
}

fn only(stmt: Stmt) -> MethodBody {
    MethodBody::Block(Block { span: stmt.span, stmts: vec![stmt], result: None })
}

/// At the start of a constructor, `this(…)` calls another constructor.
fn mark_constructor_call(body: &mut MethodBody) {
    if let MethodBody::Expr(value) = body {
        *body = only(super::statement(StmtKind::Expr(value.clone()), value.span));
    }
    if let MethodBody::Block(block) = body
        && let Some(first) = block.stmts.first_mut()
        && let StmtKind::Expr(Expr { kind: ExprKind::Call { callee, type_args, args }, .. }) = &mut first.kind
        && callee.kind == ExprKind::This(None)
    {
        let (type_args, args) = (std::mem::take(type_args), std::mem::take(args));
        first.kind = StmtKind::ConstructorCall(Box::new(ConstructorCall {
            is_super: false,
            outer: None,
            type_args,
            args,
        }));
    }
}
