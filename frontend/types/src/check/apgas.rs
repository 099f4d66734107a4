//! `async`, `finish`, `at`, `ateach` and `offer`.

use xten_source::Span;
use xten_syntax as ast;

use super::{Checker, Code, CodeKind};
use crate::lookup::LANG;
use crate::tree::*;
use crate::*;

fn is_uncounted(stmt: &ast::Stmt) -> bool {
    stmt.annotations.iter().any(|annotation| matches!(annotation.name(), "Uncounted" | "Immediate"))
}

fn spawn(clocks: Vec<Expr>, body: Block, span: Span) -> Block {
    vec![StmtKind::Async(Box::new(Async { clocks, implicit_clock: false, counted: true, body })).at(span)]
}

fn at(place: Expr, body: Block, ty: Type, span: Span) -> Expr {
    Expr {
        kind: ExprKind::At(Box::new(At {
            place,
            captures: Vec::new(),
            assigned: Vec::new(),
            distant: Vec::new(),
            body,
        })),
        ty,
        span,
    }
}

impl Checker<'_> {
    /// For the body of an `async` or `at`, which belongs to the same `finish` as this code.
    fn inner_code(&self, kind: CodeKind, result: Option<Type>) -> Code {
        Code {
            kind,
            result,
            offers: self.code.offers,
            in_clocked_finish: self.code.in_clocked_finish,
            is_detached: self.code.is_detached || kind == CodeKind::At,
            ..Code::default()
        }
    }

    fn clocks(&mut self, clocks: &[ast::Expr]) -> Vec<Expr> {
        let check = |clock: &ast::Expr| {
            let ty = self.lang_type("Clock", &[], clock.span);
            self.value_of(clock, ty)
        };
        clocks.iter().map(check).collect()
    }

    pub(super) fn async_stmt(
        &mut self,
        stmt: &ast::Stmt,
        implicit_clock: bool,
        clocks: &[ast::Expr],
        body: &ast::Stmt,
    ) -> StmtKind {
        if implicit_clock && !self.code.in_clocked_finish {
            let diagnostic = Fault::Misplaced.at(
                Span { end: body.span.start, ..stmt.span },
                "`clocked async` must be inside a `clocked finish` of the same method",
            );
            self.report(diagnostic.with_help("to register on a clock of your own, write `async clocked(c)`"));
        }
        let clocks = self.clocks(clocks);
        let (body, _) =
            self.within(self.inner_code(CodeKind::Async, Some(Type::VOID)), |checker| checker.nested(body));
        StmtKind::Async(Box::new(Async { clocks, implicit_clock, counted: !is_uncounted(stmt), body }))
    }

    pub(super) fn finish_stmt(&mut self, clocked: bool, body: &ast::Stmt) -> StmtKind {
        let outer = self.code.in_clocked_finish;
        self.code.in_clocked_finish |= clocked;
        let body = self.nested(body);
        self.code.in_clocked_finish = outer;
        StmtKind::Finish { clocked, body }
    }

    pub(super) fn collecting_finish(&mut self, reducer: &ast::Expr, body: &ast::Block, span: Span) -> Expr {
        let reducer = self.value(reducer);
        let reducible = self
            .program
            .find_class(LANG, "Reducible")
            .and_then(|class| self.ancestor_of_class(reducer.ty, class));
        let (reducer, ty) = match reducible {
            Some(reducible) => (self.upcast(reducer, reducible), self.program.types.args(reducible)[0]),
            None if self.program.is_incomplete(&self.facts, reducer.ty) => (reducer, Type::ERROR),
            None => {
                let message = format!(
                    "a collecting `finish` needs a `Reducible`, but this is {}",
                    self.with_article(reducer.ty)
                );
                (self.fail(Fault::Mismatch.at(reducer.span, message)), Type::ERROR)
            }
        };
        let outer = (self.code.offers.replace(ty), std::mem::take(&mut self.code.offer_claims));
        let body = self.block(body);
        (self.code.offers, self.code.offer_claims) = outer;
        self.typed(ExprKind::Finish { reducer: Box::new(reducer), body }, ty, span)
    }

    pub(super) fn offer(&mut self, value: &ast::Expr, span: Span) -> StmtKind {
        if self.code.offers.is_none() {
            let diagnostic = Fault::Misplaced.at(span, "nothing collects this `offer`");
            self.report(
                diagnostic
                    .with_help("put it inside a collecting `finish`, or declare the method with `offers`"),
            );
        }
        let value = self.claimed_value(value, &self.code.offer_claims.clone());
        StmtKind::Offer(self.coerce(value, self.code.offers.unwrap_or(Type::ERROR)))
    }

    fn place_value(&mut self, place: &ast::Expr) -> Expr {
        let value = self.value(place);
        if self.program.is_named(value.ty, "x10.lang.GlobalRef") {
            return self.property(value, "home");
        }
        let ty = self.lang_type("Place", &[], place.span);
        self.coerce(value, ty)
    }

    pub(super) fn at_stmt(&mut self, stmt: &ast::Stmt, place: &ast::Expr, body: &ast::Stmt) -> Stmt {
        let place = self.place_value(place);
        let (mut body, _) =
            self.within(self.inner_code(CodeKind::At, Some(Type::VOID)), |checker| checker.nested(body));
        if let [Stmt { kind: StmtKind::Async(spawned), .. }] = &mut body[..] {
            spawned.counted &= !is_uncounted(stmt);
        }
        at(place, body, Type::VOID, stmt.span).into_stmt()
    }

    pub(super) fn at_expr(&mut self, place: &ast::Expr, body: &ast::ClosureBody, span: Span) -> Expr {
        let place = self.place_value(place);
        let (mut body, code) =
            self.within(self.inner_code(CodeKind::At, None), |checker| checker.closure_body(body));
        let ty = self.settle_result(&code, &mut body);
        at(place, body, ty, span)
    }

    /// Spawns an activity at each place of a group, or at the place of each point of a distribution.
    pub(super) fn at_each(
        &mut self,
        variable: Option<&ast::Param>,
        domain: &ast::Expr,
        clocks: &[ast::Expr],
        body: &ast::Stmt,
        span: Span,
    ) -> StmtKind {
        let mut stmts = Vec::new();
        let mut domain = self.value(domain);
        if self.program.is_named(domain.ty, "x10.regionarray.DistArray") {
            domain = self.property(domain, "dist");
        }
        let domain = self.stable(domain, &mut stmts);
        let clocks: Vec<_> =
            self.clocks(clocks).into_iter().map(|clock| self.stable(clock, &mut stmts)).collect();
        let activity = |checker: &mut Self, element: Expr| {
            let code = checker.inner_code(CodeKind::Async, Some(Type::VOID));
            let mut stmts = Vec::new();
            let (body, _) = checker.within(code, |checker| {
                checker.bind_element(variable, element, &mut stmts);
                checker.nested(body)
            });
            (stmts, body)
        };
        let ancestors = self.program.known_ancestors(&self.facts, domain.ty);
        let dist = ancestors
            .iter()
            .any(|&ty| self.program.is_named(ty, "x10.regionarray.Dist"))
            .then(|| domain.clone());
        let places = if dist.is_some() { self.invoke(domain, "places", Vec::new(), span) } else { domain };
        let place_type = self.lang_type("Place", &[], span);
        let loops = self.iterate(places, false, span, &mut |checker, place, _| {
            let mut stmts = Vec::new();
            let place = checker.coerce(place, place_type);
            let place = checker.stable(place, &mut stmts);
            let there = match &dist {
                Some(dist) => {
                    let points = checker.invoke(dist.clone(), "get", vec![place.clone()], span);
                    checker.iterate(points, false, span, &mut |checker, point, label| {
                        let (bindings, body) = activity(checker, point);
                        // This shows the analyses that a unique distribution starts one activity at each place.
                        let condition = checker.invoke(dist.clone(), "xtenIsUnique", Vec::new(), span);
                        let then = vec![StmtKind::Break(label).at(span)];
                        let stop = StmtKind::If { condition, then, otherwise: Vec::new() }.at(span);
                        [bindings, spawn(clocks.clone(), body, span), vec![stop]].concat()
                    })
                }
                None => {
                    let (bindings, body) = activity(checker, place.clone());
                    [bindings, body].concat()
                }
            };
            stmts.push(at(place, spawn(clocks.clone(), there, span), Type::VOID, span).into_stmt());
            stmts
        });
        stmts.extend(loops);
        StmtKind::Block(stmts)
    }
}
