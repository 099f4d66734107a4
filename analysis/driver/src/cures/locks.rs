//! Cures that take locks in one order, and give them back on every path.

use xten_source::{Diagnostic, Edit, Fix};
use xten_syntax::visit::Node;
use xten_syntax::{Expr, ExprKind, Stmt, StmtKind};

use super::atomic;
use super::code::{Code, Site, is_loop, is_spawn, name_of, receiver_of, statements, uses};
use super::layout::replace;
use super::races::Access;

pub(super) fn of_cycle(code: &Code, cycle: &Diagnostic) -> Vec<Fix> {
    let mut cures = Vec::new();
    for label in [&cycle.primary].into_iter().chain(&cycle.related) {
        let site = code.site(label.span);
        let Some((list, second)) = site.statement().and_then(|stmt| site.siblings(stmt)) else { continue };
        let is_taking = |&it: &usize| receiver_of(&list[it], "lock").is_some();
        let Some(first) = (0..second).rfind(is_taking).filter(|_| is_taking(&second)) else { continue };
        let cure = order_by_index(code, &site, [&list[first], &list[second]]);
        cures.extend(
            cure.or_else(|| take_earlier(code, &list[first], &list[second])).filter(|it| !cures.contains(it)),
        );
    }
    // The later text is the likelier to have departed from the order.
    cures.sort_by_key(|cure| std::cmp::Reverse(cure.edits[0].span));
    cures
}

/// Holding a lock for longer loses no exclusion.
fn take_earlier(code: &Code, first: &Stmt, second: &Stmt) -> Option<Fix> {
    let [held, wanted] = [first, second].map(|stmt| receiver_of(stmt, "lock").map(|it| code.text(it.span)));
    let mut edits = code.precede(&code.site(first.span), first, &[code.text(second.span).to_owned()]);
    edits.push(code.remove(second.span));
    Some(Fix {
        title: format!("take the locks in one order everywhere: here too, `{}` before `{}`", wanted?, held?),
        edits,
    })
}

/// For two elements of one rail of locks.
fn order_by_index<'a>(code: &'a Code, site: &Site<'a>, takings: [&'a Stmt; 2]) -> Option<Fix> {
    let [first, second] = takings.map(|stmt| receiver_of(stmt, "lock"));
    let locks = [first?, second?];
    let element = |lock: &'a Expr| match &site.definition(lock).kind {
        ExprKind::Call { callee, args, .. } if args.len() == 1 => Some((callee, &args[0])),
        _ => None,
    };
    let [(rail, one), (same, other)] = [element(locks[0])?, element(locks[1])?];
    if !code.is_same(rail.span, same.span) {
        return None;
    }
    let ordered =
        ["min", "max"].map(|it| format!("Math.{it}({}, {})", code.text(one.span), code.text(other.span)));
    let mut edits: Vec<Edit> = Vec::new();
    for ((lock, index), ordered) in locks.into_iter().zip([one, other]).zip(ordered) {
        let is_on_it = |stmt: &&Stmt| {
            ["lock", "unlock"]
                .iter()
                .filter_map(|it| receiver_of(stmt, it))
                .any(|it| code.is_same(it.span, lock.span))
        };
        let calls: Vec<&Stmt> = statements(site.member()?, |kind| matches!(kind, StmtKind::Expr(_)));
        let calls = calls.into_iter().filter(is_on_it);
        match name_of(lock) {
            // The name comes to mean either lock, so it must be used for nothing else.
            Some(name) if uses(site.member()?, &name.name).len() != calls.clone().count() => return None,
            Some(_) => edits.push(replace(index.span, ordered)),
            None => edits.extend(
                calls
                    .flat_map(|it| code.repeats(Node::Stmt(it), index.span).into_iter().take(1))
                    .map(|it| replace(it.span, &ordered)),
            ),
        }
    }
    let title = "take the lock with the lower index first".into();
    (!edits.is_empty()).then_some(Fix { title, edits })
}

pub(super) fn of_leak(code: &Code, leak: &Diagnostic) -> Vec<Fix> {
    [&leak.primary]
        .into_iter()
        .chain(&leak.related)
        .find_map(|it| unlock_finally(code, &code.site(it.span)))
        .into_iter()
        .collect()
}

fn unlock_finally(code: &Code, site: &Site) -> Option<Fix> {
    let taking = site.statement()?;
    let (lock, (list, position)) = (receiver_of(taking, "lock")?, site.siblings(taking)?);
    let is_unlock =
        |stmt: &Stmt| receiver_of(stmt, "unlock").is_some_and(|it| code.is_same(it.span, lock.span));
    let rest = &list[position + 1..];
    let end = rest.iter().position(is_unlock);
    let held = &rest[..end.unwrap_or(rest.len())];
    let unlock = format!("\t{}.unlock();", code.text(lock.span));
    let mut edits =
        code.wrap(held.first()?.span.to(held.last()?.span), &["try {"], &["} finally {", &unlock, "}"]);
    let inner =
        held.iter().flat_map(|it| statements(Node::Stmt(it), |kind| matches!(kind, StmtKind::Expr(_))));
    for stmt in inner.filter(|it| is_unlock(it)).chain(end.map(|end| &rest[end])) {
        let removal =
            code.site(stmt.span).siblings(stmt).map_or(replace(stmt.span, "{}"), |_| code.remove(stmt.span));
        // A line that goes needs no indenting.
        edits.retain(|edit| edit.span.start != removal.span.start);
        edits.push(removal);
    }
    Some(Fix { title: "unlock in a `finally` block, which runs on every way out".into(), edits })
}

/// The lock that the method has taken before the site, and not given back.
fn held_lock<'a>(code: &Code, site: &Site<'a>) -> Option<&'a Expr> {
    let blocks = site.statements().take_while(|it| !is_spawn(&it.kind)).filter_map(|it| site.siblings(it));
    blocks.into_iter().find_map(|(list, position)| {
        let (taking, lock) = list[..position]
            .iter()
            .enumerate()
            .rev()
            .find_map(|(at, it)| Some((at, receiver_of(it, "lock")?)))?;
        let mut unlocked = list[taking..position].iter().filter_map(|it| receiver_of(it, "unlock"));
        (!unlocked.any(|it| code.is_same(it.span, lock.span))).then_some(lock)
    })
}

/// `None` if neither access is under a lock.
pub(super) fn hold_for_both(code: &Code, pair: [Access; 2]) -> Option<Vec<Fix>> {
    let (lock, bare) = match pair.map(|access| held_lock(code, &code.site(access.span))) {
        [None, None] => return None,
        [Some(_), Some(_)] => return Some(Vec::new()),
        [Some(lock), None] => (code.text(lock.span), pair[1]),
        [None, Some(lock)] => (code.text(lock.span), pair[0]),
    };
    let cure = |stmts: &[Stmt]| {
        let (first, last) = (stmts.first()?, stmts.last()?);
        let (site, unlock) = (code.site(first.span), format!("\t{lock}.unlock();"));
        site.siblings(first).filter(|_| !is_loop(&first.kind))?;
        let edits = code.wrap(
            first.span.to(last.span),
            &[&format!("{lock}.lock();"), "try {"],
            &["} finally {", &unlock, "}"],
        );
        Some(Fix { title: format!("hold `{lock}` for the other access too"), edits })
    };
    Some(Vec::from_iter(atomic::indivisible(code, bare).and_then(cure)))
}
