//! `atomic` as a cure. It suits an update, and must take in all of it: the test or the read that it starts with, too.

use xten_source::{Edit, Fix, Span};
use xten_syntax::visit::Node;
use xten_syntax::{Expr, ExprKind, Member, MethodBody, Modifier, Stmt, StmtKind};

use super::code::{Code, Site, expressions, is_loop, is_spawn, name_of, statements, target_of};
use super::layout::{before, replace};
use super::races::Access;

/// The statements that change a location, from the first that reads it.
struct Update<'a> {
    stmts: &'a [Stmt],
    /// The new value depends on the old one, or is a mark that any of the activities may leave.
    commutes: bool,
}

pub(super) fn is_update(code: &Code, access: Access) -> bool {
    update(code, access).is_some_and(|update| update.commutes)
}

/// The statements that must exclude other activities together with this access.
pub(super) fn indivisible(code: &Code, access: Access) -> Option<&[Stmt]> {
    update(code, access)
        .map(|update| update.stmts)
        .or(code.site(access.span).statement().map(std::slice::from_ref))
}

fn is_atomic(kind: &StmtKind) -> bool {
    matches!(kind, StmtKind::Atomic(_) | StmtKind::When { .. })
}

fn is_in_atomic(site: &Site) -> bool {
    site.enclosing(is_atomic).is_some()
        || matches!(site.member(), Some(Node::Member(Member::Method(it))) if it.modifiers.has(Modifier::Atomic))
}

fn is_barred_from_atomic(kind: &StmtKind) -> bool {
    is_spawn(kind) || matches!(kind, StmtKind::Finish { .. } | StmtKind::At { .. } | StmtKind::When { .. })
}

/// The variable, the element or the collection that is accessed.
fn location<'a>(site: &Site<'a>) -> Option<&'a Expr> {
    let expr = site.expressions().next()?;
    let is_target = site.expressions().nth(1).and_then(target_of).is_some_and(|it| std::ptr::eq(it, expr));
    Some(match &expr.kind {
        ExprKind::Call { callee, .. } if !is_target => match &callee.kind {
            ExprKind::Field { target, .. } => target,
            _ => expr,
        },
        _ => target_of(expr).unwrap_or(expr),
    })
}

/// The update that a write ends, or that a read starts.
fn update<'a>(code: &'a Code, access: Access) -> Option<Update<'a>> {
    let site = code.site(access.span);
    let (location, own) = (location(&site)?, site.statement()?);
    if access.writes {
        return update_ending_at(code, &site, location);
    }
    let is_assignment = |expr: &Expr| target_of(expr).is_some_and(|it| code.is_same(it.span, location.span));
    let writes = expressions(site.member()?, is_assignment).into_iter();
    let mut updates = writes.filter_map(|write| update_ending_at(code, &code.site(write.span), location));
    updates.find(|update| update.stmts.iter().any(|stmt| stmt.span.contains(own.span)))
}

fn update_ending_at<'a>(code: &Code, site: &Site<'a>, location: &Expr) -> Option<Update<'a>> {
    let own = site.statement()?;
    let mentions = |node: Node| code.repeats(node, location.span).len();
    let mut stmts = std::slice::from_ref(own);
    let mut is_conditional = false;
    for stmt in site.statements().take_while(|it| !is_barred_from_atomic(&it.kind) && !is_loop(&it.kind)) {
        if let StmtKind::If { condition, .. } = &stmt.kind {
            is_conditional = true;
            if mentions(Node::Expr(condition)) > 0 {
                stmts = std::slice::from_ref(stmt);
            }
        }
        if let Some((list, position)) = site.siblings(stmt) {
            let can_join = |&it: &usize| statements(Node::Stmt(&list[it]), is_barred_from_atomic).is_empty();
            let reads = |&it: &usize| {
                matches!(list[it].kind, StmtKind::Local(_) | StmtKind::If { .. })
                    && mentions(Node::Stmt(&list[it])) > 0
            };
            if let Some(first) = (0..position).rev().take_while(can_join).filter(reads).last() {
                stmts = &list[first..=position];
            }
        }
    }
    let overwrites = site.expressions().find_map(|expr| match &expr.kind {
        ExprKind::Assign { op: None, target, value } if code.is_same(target.span, location.span) => {
            Some(value)
        }
        _ => None,
    });
    let commutes = overwrites.is_none_or(|value| {
        let is_element = matches!(&location.kind, ExprKind::Call { args, .. } if !args.is_empty());
        let is_mark = matches!(value.kind, ExprKind::Literal(_)) || (is_conditional && !is_element);
        (is_mark && is_conditional) || stmts.iter().map(|stmt| mentions(Node::Stmt(stmt))).sum::<usize>() > 1
    });
    Some(Update { stmts, commutes })
}

/// Puts in `atomic` what is not yet, if one access is an update or the program already guards one.
pub(super) fn exclude(code: &Code, pair: [Access; 2]) -> Vec<Fix> {
    let is_guarded = pair.iter().any(|access| is_in_atomic(&code.site(access.span)));
    if !is_guarded && pair.iter().any(|&access| access.writes && !is_update(code, access)) {
        return Vec::new();
    }
    // An element that one activity updates and its neighbour reads is a matter of order.
    let is_element = |it: &Access| {
        location(&code.site(it.span))
            .is_some_and(|it| matches!(&it.kind, ExprKind::Call { args, .. } if !args.is_empty()))
    };
    if !is_guarded && pair.iter().any(|access| is_element(access) && !is_update(code, *access)) {
        return Vec::new();
    }
    let mut regions: Vec<(Span, Vec<Edit>)> = Vec::new();
    for access in pair {
        let site = code.site(access.span);
        let Some(region) = region(code, &site, access) else { return Vec::new() };
        let is_done = site.enclosing(is_atomic).map_or(is_in_atomic(&site), |it| it.span.contains(region.0));
        if !is_done && !regions.iter().any(|(span, _)| span.contains(region.0)) {
            regions.retain(|(span, _)| !region.0.contains(*span));
            regions.push(region);
        }
    }
    let is_whole = pair
        .iter()
        .filter_map(|&access| update(code, access))
        .any(|update| update.stmts.len() > 1 || matches!(update.stmts[0].kind, StmtKind::If { .. }));
    let title = match (is_whole, is_guarded, regions.len()) {
        (_, _, 0) => return Vec::new(),
        (true, ..) => "put the read and the write in one `atomic`, so that nothing comes between them",
        (_, true, _) => "put the other access in `atomic` too",
        (_, _, 1) => "put the update in `atomic`",
        _ => "put both accesses in `atomic`",
    };
    vec![Fix { title: title.into(), edits: regions.into_iter().flat_map(|(_, edits)| edits).collect() }]
}

/// What must be in `atomic` for this access, and the edits that put it there.
fn region(code: &Code, site: &Site, access: Access) -> Option<(Span, Vec<Edit>)> {
    let Some(own) = site.statement() else {
        let Node::Member(Member::Method(method)) = site.member()? else { return None };
        let head = code.text(Span { end: method.name_span.start, ..method.span });
        let keyword = Span { start: method.span.start + head.rfind("def")? as u32, ..method.span };
        return matches!(method.body, MethodBody::Expr(_))
            .then(|| (method.span, vec![before(keyword, "atomic ")]));
    };
    let stmts = indivisible(code, access)?;
    let span = stmts.first()?.span.to(stmts.last()?.span);
    if is_in_atomic(site) && stmts.len() == 1 && std::ptr::eq(&stmts[0], own) {
        return Some((span, Vec::new()));
    }
    if is_loop(&own.kind) || matches!(stmts, [Stmt { kind: StmtKind::Local(_), .. }]) {
        return None;
    }
    if let [Stmt { kind: StmtKind::Expr(expr), .. }] = stmts
        && let Some(work) = costly_operand(code, site, expr)
    {
        let name = code.fresh_name(site, "part", &[]);
        let mut edits = code.precede(site, own, &[format!("val {name} = {};", code.text(work.span))]);
        edits.extend([before(own.span, "atomic "), replace(work.span, name)]);
        return Some((span, edits));
    }
    let mut edits = code.govern("atomic", stmts);
    for inner in
        stmts.iter().flat_map(|it| statements(Node::Stmt(it), |kind| matches!(kind, StmtKind::Atomic(_))))
    {
        let StmtKind::Atomic(body) = &inner.kind else { continue };
        if code.text(Span { end: body.span.start, ..inner.span }).trim_end_matches(' ') == "atomic" {
            edits.push(replace(Span { end: body.span.start, ..inner.span }, ""));
        }
    }
    Some((span, edits))
}

/// Work that would run one activity at a time, or not at all, if it stayed inside the `atomic`.
fn costly_operand<'a>(code: &Code, site: &Site, update: &'a Expr) -> Option<&'a Expr> {
    let operand = match &update.kind {
        ExprKind::Assign { op: Some(_), value, .. } => value,
        ExprKind::Call { args, .. } => args.last()?,
        _ => return None,
    };
    let is_costly = |expr: &Expr| match &expr.kind {
        ExprKind::At { .. } => true,
        ExprKind::Call { callee, .. } => match &callee.kind {
            ExprKind::Field { name, .. } => !code.methods_named(name).is_empty(),
            _ => name_of(callee).is_some_and(|name| !code.methods_named(name).is_empty()),
        },
        _ => false,
    };
    let is_apart = code.repeats(Node::Expr(operand), location(site)?.span).is_empty();
    (is_apart && !expressions(Node::Expr(operand), is_costly).is_empty()).then_some(operand)
}
