//! Cures that register activities on a clock, drop it, or advance it.

use xten_source::{Diagnostic, Edit, Fix, Role, Span};
use xten_syntax::visit::Node;
use xten_syntax::{Expr, Stmt, StmtKind};

use super::code::{Code, Site, body_of, is_finish, is_loop, is_spawn, name_of, receiver_of, statements};
use super::layout::{before, replace};
use super::races::Access;

const ADVANCE: &str = "Clock.advanceAll();";

/// For a finding that names activities which call `advanceAll` with no clock.
pub(super) fn of_idle_advance(code: &Code, finding: &Diagnostic) -> Vec<Fix> {
    let spawns = code
        .findings
        .iter()
        .filter(|it| it.rule == "advance-without-clock")
        .flat_map(|it| it.spans_of(Role::Spawn));
    let mut spawns: Vec<&Stmt> = spawns.filter_map(|span| code.site(span).enclosing(is_spawn)).collect();
    let Some(own) = finding.spans_of(Role::Spawn).find_map(|span| code.site(span).enclosing(is_spawn)) else {
        let stmt = code
            .site(finding.primary.span)
            .statement()
            .filter(|stmt| code.site(stmt.span).siblings(stmt).is_some());
        let is_alone = code.roots(finding.primary.span).all(|root| {
            statements(root, is_spawn).iter().all(|spawn| {
                code.site(spawn.span)
                    .enclosing(is_finish)
                    .is_some_and(|it| !it.span.contains(finding.primary.span))
            })
        });
        let remove =
            |stmt: &Stmt| Fix { title: "remove the call".into(), edits: vec![code.remove(stmt.span)] };
        return Vec::from_iter(stmt.filter(|_| is_alone).map(remove));
    };
    // All the activities of one `finish` are meant to keep in step.
    let site = code.site(own.span);
    let finish = site.enclosing(is_finish);
    let Some(scope) = finish.map(|it| it.span).or(site.member().map(Node::span)) else { return Vec::new() };
    spawns.retain(|spawn| scope.contains(spawn.span));
    spawns.sort_by_key(|spawn| spawn.span);
    spawns.dedup_by_key(|spawn| spawn.span);

    let mut cures = Vec::new();
    if let Some(clock) = clock_in_scope(code, &site) {
        let edits = spawns.iter().filter_map(|spawn| register(code, spawn, clock)).collect();
        cures.push(Fix {
            title: format!("spawn the activities on the clock, with `async clocked({clock})`"),
            edits,
        });
    }
    let is_plain = |spawn: &&Stmt| matches!(spawn.kind, StmtKind::Async { .. });
    if spawns.iter().all(is_plain) {
        let outermost = site.statements().next_back().unwrap_or(own);
        let mut edits = match finish {
            Some(Stmt { kind: StmtKind::Finish { clocked: true, .. }, .. }) => Vec::new(),
            Some(finish) => vec![before(finish.span, "clocked ")],
            None => vec![before(outermost.span, "clocked finish ")],
        };
        edits.extend(spawns.iter().map(|spawn| before(spawn.span, "clocked ")));
        let title = "put the activities on one clock, with `clocked finish` and `clocked async`".into();
        cures.push(Fix { title, edits });
    }
    cures.retain(|cure| !cure.edits.is_empty());
    cures
}

/// The name of the latest local that is set to `Clock.make(…)`.
fn clock_in_scope<'a>(code: &'a Code, site: &Site<'a>) -> Option<&'a str> {
    let locals = statements(site.member()?, |kind| matches!(kind, StmtKind::Local(_)));
    let declarators = locals.into_iter().rev().flat_map(|stmt| match &stmt.kind {
        StmtKind::Local(variables) => &variables.declarators[..],
        _ => &[],
    });
    let clocks = declarators
        .filter(|it| it.init.as_ref().is_some_and(|it| code.text(it.span).starts_with("Clock.make(")));
    clocks.map(|it| code.text(it.binding.span)).find(|name| site.declaration(name).is_some())
}

fn register(code: &Code, spawn: &Stmt, clock: &str) -> Option<Edit> {
    match &spawn.kind {
        StmtKind::Async { clocked: true, .. } => None,
        StmtKind::Async { clocks, body, .. } | StmtKind::AtEach { clocks, body, .. } => {
            match clocks.first() {
                Some(_) if clocks.iter().any(|it| code.text(it.span) == clock) => None,
                Some(first) => Some(before(first.span, format!("{clock}, "))),
                None => Some(before(body.span, format!("clocked({clock}) "))),
            }
        }
        _ => None,
    }
}

pub(super) fn of_unregistered_use(code: &Code, finding: &Diagnostic) -> Vec<Fix> {
    let site = code.site(finding.primary.span);
    let Some(stmt) = site.statement() else { return Vec::new() };
    if let StmtKind::Async { clocked: true, .. } = stmt.kind {
        let edit = match site.enclosing(is_finish) {
            Some(Stmt { kind: StmtKind::Finish { clocked: true, .. }, .. }) => return Vec::new(),
            Some(finish) => before(finish.span, "clocked "),
            None => before(site.statements().next_back().unwrap_or(stmt).span, "clocked finish "),
        };
        return vec![Fix {
            title: "give the activities a clock, with `clocked finish`".into(),
            edits: vec![edit],
        }];
    }
    let clock = match &stmt.kind {
        StmtKind::Async { clocks, .. } => clocks.first(),
        _ => ["advance", "resume"].into_iter().find_map(|method| receiver_of(stmt, method)),
    };
    let spawns = finding.related.iter().filter_map(|label| code.site(label.span).statement());
    let cure = |spawn: &Stmt| {
        let site = code.site(spawn.span);
        let is_known = |clock: &&Expr| name_of(clock).is_none_or(|it| site.declaration(&it.name).is_some());
        let clock =
            clock.filter(is_known).map(|it| code.text(it.span)).or_else(|| clock_in_scope(code, &site))?;
        let title = format!("spawn the activity on the clock, with `async clocked({clock})`");
        Some(Fix { title, edits: vec![register(code, spawn, clock)?] })
    };
    spawns.filter_map(cure).collect()
}

pub(super) fn of_cycle(code: &Code, cycle: &Diagnostic) -> Vec<Fix> {
    let site = code.site(cycle.primary.span);
    let Some(stmt) = site.statement() else { return Vec::new() };
    let StmtKind::Finish { body, .. } = &stmt.kind else {
        return Vec::from_iter(advance_together(code, cycle));
    };
    let listed = statements(Node::Stmt(body), is_spawn).into_iter().flat_map(|spawn| match &spawn.kind {
        StmtKind::Async { clocks, .. } | StmtKind::AtEach { clocks, .. } => &clocks[..],
        _ => &[],
    });
    let mut clocks: Vec<&str> = listed.map(|clock| code.text(clock.span)).collect();
    clocks.extend(clock_in_scope(code, &site).filter(|_| clocks.is_empty()));
    clocks.sort_unstable();
    clocks.dedup();
    let drop = |clock: &&str| Fix {
        title: format!(
            "call `{clock}.drop()` as the last statement inside the `finish`, so that the others do not wait for this activity"
        ),
        edits: code.append(body, format!("{clock}.drop();")),
    };
    let own_clock =
        if let [clock] = clocks[..] { clock_for_each_finish(code, &site, stmt, clock) } else { None };
    clocks.iter().map(drop).chain(own_clock).collect()
}

/// For a clock that several `finish`es use, or one in a loop, and so cannot be dropped.
fn clock_for_each_finish(code: &Code, site: &Site, finish: &Stmt, clock: &str) -> Option<Fix> {
    let (declaration, variables, _) = site.declaration(clock)?.local?;
    let users = super::code::uses(site.member()?, clock);
    if variables.declarators.len() > 1 || users.iter().any(|it| !finish.span.contains(it.span)) {
        return None;
    }
    let mut edits = code.prepend(body_of(finish)?, code.text(declaration.span).to_owned());
    edits.push(code.remove(declaration.span));
    Some(Fix { title: format!("make `{clock}` inside the `finish`"), edits })
}

/// `a.advance(); b.advance();` becomes one `advanceAll`, in each activity of the cycle.
fn advance_together(code: &Code, cycle: &Diagnostic) -> Option<Fix> {
    let mut runs: Vec<Span> = Vec::new();
    for label in cycle.related.iter().chain([&cycle.primary]) {
        let site = code.site(label.span);
        let Some(stmt) = site.statement().filter(|stmt| receiver_of(stmt, "advance").is_some()) else {
            continue;
        };
        let (list, position) = site.siblings(stmt)?;
        let [one, next] = [position, position + 1].map(|it| receiver_of(list.get(it)?, "advance"));
        runs.extend((!code.is_same(one?.span, next?.span)).then(|| stmt.span.to(list[position + 1].span)));
    }
    runs.sort_unstable();
    runs.dedup();
    let edits: Vec<Edit> = runs.into_iter().map(|run| replace(run, ADVANCE)).collect();
    (!edits.is_empty())
        .then(|| Fix { title: "advance both clocks at once, with `Clock.advanceAll()`".into(), edits })
}

/// For a write and a read by the activities of one `async`: an advance between them, or between one iteration
/// and the next.
pub(super) fn separate_phases(code: &Code, pair: [Access; 2]) -> Vec<Fix> {
    let site = code.site(pair[0].span);
    let spawn = site.enclosing(is_spawn);
    let is_shared = spawn.map(|it| it.span) == code.site(pair[1].span).enclosing(is_spawn).map(|it| it.span);
    let Some((list, one, other)) =
        site.common_block(pair[1].span).filter(|(_, one, other)| is_shared && one != other)
    else {
        return Vec::new();
    };
    let (first, last) = (one.min(other), one.max(other));
    let is_advance = |stmt: &Stmt| ["advance", "advanceAll"].iter().any(|it| receiver_of(stmt, it).is_some());
    let advance = list.iter().find(|it| is_advance(it)).map_or(ADVANCE, |it| code.text(it.span)).to_owned();
    if !list[first..last].iter().any(is_advance) {
        let title = "let all the activities make the first access before any makes the second: advance a clock between them";
        let edits = code.precede(&code.site(list[last].span), &list[last], &[advance]);
        return vec![Fix { title: title.into(), edits }];
    }
    let mut around = site.statements().take_while(|it| !is_spawn(&it.kind));
    let repeated = around.find(|it| is_loop(&it.kind) && it.span.contains(pair[1].span)).and_then(body_of);
    let title =
        "advance the clock at the end of the loop too, so that no activity starts the next iteration early";
    Vec::from_iter(repeated.map(|body| Fix { title: title.into(), edits: code.append(body, advance) }))
}
