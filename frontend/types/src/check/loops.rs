//! Loops. Those over ranges, rails, regions and iteration spaces become counted loops.

use xten_source::{Name, Span};
use xten_syntax as ast;

use super::names::Meaning;
use super::{Checker, JumpKind, JumpTarget};
use crate::declare::APPLY;
use crate::signature::exact;
use crate::tree::*;
use crate::*;

/// Makes the body of a loop, given its element.
pub(super) type LoopBody<'b, 'p> = &'b mut dyn FnMut(&mut Checker<'p>, Expr, LabelId) -> Block;

/// The classes whose points come in planes; see `x10.xrx.Planes`.
const SPACES: [&str; 7] = [
    "x10.array.DistArray",
    "x10.array.IterationSpace",
    "x10.regionarray.Array",
    "x10.regionarray.Dist",
    "x10.regionarray.DistArray",
    "x10.regionarray.Region",
    "x10.xrx.Grid",
];

fn loop_target(names: Vec<Name>, break_label: LabelId, continue_label: LabelId) -> JumpTarget {
    JumpTarget { names, kind: JumpKind::Loop, break_label, continue_label }
}

impl<'p> Checker<'p> {
    pub(super) fn plain_loop(
        &mut self,
        names: Vec<Name>,
        condition: Option<&ast::Expr>,
        test_first: bool,
        update: &[ast::Expr],
        body: &ast::Stmt,
    ) -> StmtKind {
        let label = self.new_label();
        let condition = condition.map(|condition| self.condition(condition));
        let condition =
            condition.filter(|condition| self.constant_value(condition) != Some(Constant::Bool(true)));
        let update = update.iter().map(|expr| self.effect(expr)).collect();
        let body = self.with_target(loop_target(names, label, label), |checker| checker.nested(body));
        StmtKind::Loop(Box::new(Loop { label, condition, test_first, body, update }))
    }

    pub(super) fn for_in(
        &mut self,
        names: Vec<Name>,
        variable: Option<&ast::Param>,
        domain: &ast::Expr,
        body: &ast::Stmt,
        span: Span,
    ) -> StmtKind {
        let is_literal_range =
            matches!(strip_parens(domain).kind, ast::ExprKind::Binary { op: ast::BinaryOp::Range, .. });
        let mut domain = self.value(domain);
        if let Some(diagnostic) = variable.and_then(|variable| self.older_loop(variable, &domain)) {
            domain = self.fail(diagnostic);
        }
        let stmts = self.scoped(|checker| {
            if let Some(variable) =
                variable.filter(|variable| checker.explodes_dense_space(variable, domain.ty))
            {
                return checker.dense_loops(names, &variable.binding.components, domain, body, span);
            }
            if let Some(planes) = checker.planes_of(domain.ty) {
                return checker.plane_loops(names, variable, planes, domain, body, span);
            }
            let mut names = Some(names);
            let rail = checker.program.is_named(domain.ty, "x10.lang.Rail").then_some(domain.span);
            checker.iterate(domain, is_literal_range, span, &mut |checker, element, label| {
                let mut stmts = Vec::new();
                checker.bind_element(variable, element, &mut stmts);
                if let Some((variable, rail)) = variable.zip(rail) {
                    checker.note_loop_domain(variable, rail);
                }
                let target = loop_target(names.take().unwrap_or_default(), label, label);
                stmts.extend(checker.with_target(target, |checker| checker.nested(body)));
                stmts
            })
        });
        StmtKind::Block(stmts)
    }

    pub(super) fn bind_element(&mut self, variable: Option<&ast::Param>, element: Expr, stmts: &mut Block) {
        let Some(variable) = variable else { return stmts.push(element.into_stmt()) };
        let (binding, is_var) = (&variable.binding, variable.mutability == ast::Mutability::Var);
        let declared =
            variable.ty.as_ref().map(|declared| self.variable_type(&declared.ty, binding.name.as_ref()));
        let stated = declared.filter(|_| exact(&variable.ty).is_some());
        let ty = stated.unwrap_or(element.ty);
        let element = self.coerce(element, ty);
        self.require_bound(element.ty, declared, variable.span);
        // The index of a counted loop is the variable itself, so that the analyses can name it.
        if let (&ExprKind::Local(index), Some(name), false) = (&element.kind, &binding.name, is_var)
            && self.locals[index.index()].name.is_empty()
            && element.ty.primitive().is_some()
            && binding.components.is_empty()
        {
            self.declare_as(name, index);
            return;
        }
        let local = self.bind_name(binding, ty, is_var);
        let claims =
            variable.ty.as_ref().map(|declared| self.type_claims(&declared.ty, ty, binding.name.as_ref()));
        self.claim(local, claims.unwrap_or_default(), binding);
        stmts.push(StmtKind::Let(local, Some(element)).at(variable.span));
        self.explode(binding, local, is_var, stmts);
    }

    /// `is_literal_range` says that the domain was written `a..b`.
    pub(super) fn iterate(
        &mut self,
        domain: Expr,
        is_literal_range: bool,
        span: Span,
        body: LoopBody<'_, 'p>,
    ) -> Block {
        let mut stmts = Vec::new();
        let (ty, at, label) = (domain.ty, domain.span, self.new_label());
        let is_range =
            ["x10.lang.LongRange", "x10.lang.IntRange"].iter().any(|name| self.program.is_named(ty, name));
        let (first, last, rail) = match domain.kind {
            ExprKind::New(mut range) if is_range && is_literal_range => {
                (range.args.remove(0), range.args.remove(0), None)
            }
            _ if is_range => {
                let range = self.stable(domain, &mut stmts);
                (self.property(range.clone(), "min"), self.property(range, "max"), None)
            }
            _ if self.program.is_named(ty, "x10.lang.Rail") => {
                let rail = self.stable(domain, &mut stmts);
                let size = self.property(rail.clone(), "size");
                (
                    Expr::long(0, at),
                    super::fold::binary(BinaryOp::Sub, size, Expr::long(1, at), at),
                    Some(rail),
                )
            }
            _ => {
                let iterator = self.iterator(domain);
                let iterator = self.stable(iterator, &mut stmts);
                let condition = self.invoke(iterator.clone(), "hasNext", Vec::new(), at);
                let condition = Some(self.coerce(condition, Type::BOOLEAN));
                let element = self.invoke(iterator, "next", Vec::new(), at);
                let body = body(self, element, label);
                stmts.push(
                    StmtKind::Loop(Box::new(Loop {
                        label,
                        condition,
                        test_first: true,
                        body,
                        update: Vec::new(),
                    }))
                    .at(span),
                );
                return stmts;
            }
        };
        let index = self.temporary(first.ty, at);
        self.note_former_int(index, &[&first, &last]);
        let mut element = self.local(index, at);
        if let Some(rail) = rail {
            element = self.invoke(rail, APPLY, vec![element], at);
        }
        let body = body(self, element, label);
        stmts.push(StmtKind::For(Box::new(For { label, index, first, last, body })).at(span));
        stmts
    }

    fn iterator(&mut self, domain: Expr) -> Expr {
        let (ty, span) = (domain.ty, domain.span);
        if self.methods(ty, "iterator").is_empty() && !self.program.is_incomplete(&self.facts, ty) {
            let diagnostic = Fault::Mismatch.at(
                span,
                format!("a loop needs something `Iterable`, but this is {}", self.with_article(ty)),
            );
            return self.fail(match ty.primitive() {
                Some(ty) if ty.is_integer() => {
                    diagnostic.with_help("count with a range, such as `0..(n - 1)`")
                }
                _ => diagnostic,
            });
        }
        self.invoke(domain, "iterator", Vec::new(), span)
    }

    /// The type `Planes`, if a loop over the domain can use it.
    fn planes_of(&mut self, domain: Type) -> Option<Type> {
        let ancestors = self.program.known_ancestors(&self.facts, domain);
        ancestors.iter().find(|&&ty| SPACES.iter().any(|name| self.program.is_named(ty, name)))?;
        let class = self.program.find_class("x10.xrx", "Planes")?;
        Some(self.program.static_type(class))
    }

    /// Loops over the domain's planes, the rows of each, and the columns of each row.
    fn plane_loops(
        &mut self,
        names: Vec<Name>,
        variable: Option<&ast::Param>,
        planes: Type,
        domain: Expr,
        body: &ast::Stmt,
        span: Span,
    ) -> Block {
        let (mut stmts, at) = (Vec::new(), domain.span);
        let rank = variable.map(|variable| variable.binding.components.len()).filter(|&rank| rank > 0);
        let rank = rank.map(|rank| Expr::long(rank as i64, at));
        // A point that has no name is cut to the coordinates that have one, which makes its rank a constant.
        let cut = rank.clone().filter(|_| variable.is_some_and(|variable| variable.binding.name.is_none()));
        let args = std::iter::once(self.iterator(domain)).chain(cut.clone()).collect();
        let planes = self.invoke_on(Meaning::Type(planes), "of", args, at);
        let planes = self.stable(planes, &mut stmts);
        let [outer, middle, inner] = [(); 3].map(|()| self.new_label());
        let [number, row, column] = [(); 3].map(|()| self.temporary(Type::LONG, at));

        let mut each_plane = Vec::new();
        let args = vec![self.local(number, at)];
        let plane = self.invoke(planes.clone(), "plane", args, at);
        let plane = self.stable(plane, &mut each_plane);
        let condition = self.property(plane.clone(), "exists");
        let otherwise = vec![StmtKind::Break(outer).at(at)];
        each_plane.push(StmtKind::If { condition, then: Vec::new(), otherwise }.at(at));
        if let Some(rank) = rank {
            let check = if cut.is_some() { "checkRank" } else { "checkAxes" };
            each_plane.push(self.invoke(plane.clone(), check, vec![rank], at).into_stmt());
        }

        let args = cut.into_iter().chain([row, column].map(|index| self.local(index, at))).collect();
        let point = self.invoke(plane.clone(), "point", args, at);
        let mut nest = Vec::new();
        self.bind_element(variable, point, &mut nest);
        nest.extend(self.with_target(loop_target(names, outer, inner), |checker| checker.nested(body)));
        for (label, index, ends) in
            [(inner, column, ["firstColumn", "lastColumn"]), (middle, row, ["firstRow", "lastRow"])]
        {
            let [first, last] = ends.map(|end| self.property(plane.clone(), end));
            nest = vec![StmtKind::For(Box::new(For { label, index, first, last, body: nest })).at(span)];
        }
        each_plane.extend(nest);
        let (first, last) = (Expr::long(0, at), self.property(planes, "last"));
        let all = For { label: outer, index: number, first, last, body: each_plane };
        stmts.push(StmtKind::For(Box::new(all)).at(span));
        stmts
    }

    /// Whether it is `[i, j]` over a dense space of that rank.
    fn explodes_dense_space(&self, variable: &ast::Param, domain: Type) -> bool {
        let rank = variable.binding.components.len();
        variable.binding.name.is_none()
            && variable.mutability != ast::Mutability::Var
            && rank > 0
            && self.program.is_named(domain, &format!("x10.array.DenseIterationSpace_{rank}"))
    }

    fn dense_loops(
        &mut self,
        names: Vec<Name>,
        indices: &[ast::Ident],
        domain: Expr,
        body: &ast::Stmt,
        span: Span,
    ) -> Block {
        let mut stmts = Vec::new();
        let (at, space) = (domain.span, self.stable(domain, &mut stmts));
        let mut loops = Vec::new();
        for (axis, name) in (0..).zip(indices) {
            let [first, last] = ["min", "max"].map(|end| {
                let bound = self.invoke(space.clone(), end, vec![Expr::long(axis, at)], at);
                self.stable(bound, &mut stmts)
            });
            let variable = self.declare(name, Type::LONG, false);
            self.note_former_int(self.program.variable(variable).local, &[]);
            loops.push(For {
                label: self.new_label(),
                index: self.program.variable(variable).local,
                first,
                last,
                body: Vec::new(),
            });
        }
        let target = loop_target(names, loops[0].label, loops[loops.len() - 1].label);
        let innermost = self.with_target(target, |checker| checker.nested(body));
        stmts.extend(
            loops
                .into_iter()
                .rfold(innermost, |body, head| vec![StmtKind::For(Box::new(For { body, ..head })).at(span)]),
        );
        stmts
    }
}

fn strip_parens(mut expr: &ast::Expr) -> &ast::Expr {
    while let ast::ExprKind::Paren(inner) = &expr.kind {
        expr = inner;
    }
    expr
}
