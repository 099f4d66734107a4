//! Cures for a `catch` that the exceptions of an activity do not reach.

use xten_source::{Diagnostic, Fix, Role, Span};
use xten_syntax::{Stmt, StmtKind};

use super::code::{Code, body_of, is_spawn, unbraced};
use super::layout::{after, before, replace};

pub(super) fn of_idle_handler(code: &Code, finding: &Diagnostic) -> Vec<Fix> {
    let cures = || {
        let site = code.site(finding.spans_of(Role::Unawaited).next()?);
        let whole = site.enclosing(|kind| matches!(kind, StmtKind::Try { .. }))?;
        let StmtKind::Try { body, catches, finally } = &whole.kind else { return None };
        let moved = match &body.stmts[..] {
            [only] if finally.is_none() => move_inside(code, whole, only, body.span),
            _ => None,
        };
        // What a `finish` throws is a `MultipleExceptions`.
        let caught = catches.iter().flat_map(|catch| &catch.param.ty).map(|it| code.text(it.ty.span));
        let is_general = caught
            .into_iter()
            .any(|it| ["Exception", "CheckedThrowable", "MultipleExceptions"].contains(&it));
        let title =
            "wait for the activities inside the `try`, with a `finish`, which throws what they threw".into();
        let awaited = is_general.then(|| Fix { title, edits: code.govern("finish", &body.stmts) });
        Some(moved.into_iter().chain(awaited).collect())
    };
    cures().unwrap_or_default()
}

/// `try { for (…) async S } catch …` becomes `for (…) async try { S } catch …`.
fn move_inside(code: &Code, whole: &Stmt, only: &Stmt, block: Span) -> Option<Fix> {
    let mut nested = std::iter::successors(Some(only), |stmt| body_of(stmt).map(unbraced));
    let work = body_of(nested.find(|stmt| is_spawn(&stmt.kind))?)?;
    let handlers = code.text(Span { start: block.end, ..whole.span });
    let is_block = matches!(work.kind, StmtKind::Block(_));
    let (open, close) = if is_block { ("try ", "") } else { ("try { ", " }") };
    let outside =
        [Span { end: only.span.start, ..whole.span }, Span { start: only.span.end, end: block.end, ..block }];
    if outside.iter().any(|&it| code.text(it).contains('/')) {
        return None;
    }
    let mut edits = vec![
        replace(outside[0], ""),
        before(work.span, open),
        after(work.span, format!("{close}{handlers}")),
        replace(Span { start: only.span.end, ..whole.span }, ""),
    ];
    edits.extend(code.outdent_later_lines(only.span, whole.span));
    Some(Fix { title: "move the `try` inside the `async`".into(), edits })
}
