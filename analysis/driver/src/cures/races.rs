//! Cures for a race. Some causes are so plain that no other cure is tried beside theirs.

use xten_source::{Diagnostic, Edit, Fix, Role, Span};
use xten_syntax::visit::Node;
use xten_syntax::{Expr, ExprKind, Stmt, StmtKind, UnaryOp};

use super::code::{Code, body_of, is_loop, is_spawn, name_of, statements, unbraced, uses};
use super::layout::{before, replace};
use super::{atomic, clocks, locks, variables};

/// One of the two accesses that head a finding.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub span: Span,
    pub writes: bool,
}

pub(super) fn of_race(code: &Code, race: &Diagnostic) -> Vec<Fix> {
    let mut accesses = race.parts.iter().filter(|part| matches!(part.role, Role::Read | Role::Write));
    let mut next =
        || accesses.next().map(|part| Access { span: part.span, writes: part.role == Role::Write });
    let Some(pair) = next().zip(next()).map(<[Access; 2]>::from) else { return Vec::new() };
    if let Some(fill) = race.spans_of(Role::Fill).next() {
        return Vec::from_iter(separate_elements(code, fill));
    }
    if race.spans_of(Role::IdleAdvance).next().is_some() {
        return clocks::of_idle_advance(code, race);
    }
    let plain = variables::copy_counter(code, pair).or_else(|| variables::make_private(code, pair));
    let plain = plain.or_else(|| variables::own_generator(code, pair[0]));
    if let Some(cure) = plain.or_else(|| pair.iter().find_map(|access| end_polling_before(code, access.span)))
    {
        return vec![cure];
    }
    // The program has chosen its means of exclusion, and `atomic` does not exclude a lock's holder.
    let exclusion = || locks::hold_for_both(code, pair).unwrap_or_else(|| atomic::exclude(code, pair));
    let (unawaited, later) = (race.spans_of(Role::Unawaited).next(), race.spans_of(Role::Later).next());
    let finishes = match (unawaited, later) {
        (Some(spawn), Some(later)) => finish_before(code, spawn, later),
        (Some(spawn), None) => Vec::from_iter(finish_each_round(code, spawn, race)),
        _ => Vec::new(),
    };
    let are_updates = pair.iter().all(|&access| atomic::is_update(code, access));
    let are_in_one_loop = unawaited.is_none() || later.is_none();
    let is_awaited = |access: &Access| {
        let stmt = code.site(access.span).statement();
        matches!(stmt, Some(Stmt { kind: StmtKind::When { condition, .. }, .. }) if condition.span.contains(access.span))
    };
    if (are_updates && !are_in_one_loop) || pair.iter().any(is_awaited) {
        return exclusion();
    }
    // In `atomic`, a result that is read too early is still read too early.
    let atomics = if are_updates || unawaited.is_none() { exclusion() } else { Vec::new() };
    let advances = if are_updates { Vec::new() } else { clocks::separate_phases(code, pair) };
    [finishes, atomics, advances].concat()
}

/// `new Rail[T](n, new T())` makes one `T`, and `new Rail[T](n, (i:Long) => new T())` makes `n`.
fn separate_elements(code: &Code, fill: Span) -> Option<Fix> {
    let site = code.site(fill);
    let (indices, value) = site.expressions().find_map(|expr| match &expr.kind {
        ExprKind::New(new) => Some((new.args.len().checked_sub(1)?, new.args.last()?)),
        ExprKind::Assign { op: None, value, .. } => Some((0, &**value)),
        _ => None,
    })?;
    let made = Some(site.definition(value)).filter(|made| matches!(made.kind, ExprKind::New(_)))?;
    let is_free = |name: &&str| site.declaration(name).is_none() && uses(Node::Expr(made), name).is_empty();
    let params = ["i", "j", "k", "row", "column", "plane"]
        .into_iter()
        .filter(is_free)
        .take(indices)
        .map(|it| format!("{it}:Long"));
    let head =
        if indices > 0 { format!("({}) => ", params.collect::<Vec<_>>().join(", ")) } else { String::new() };
    let edits = match name_of(value) {
        None => vec![before(value.span, head)],
        Some(name) => {
            let (declaration, variables, _) = site.declaration(&name.name)?.local?;
            if variables.declarators.len() > 1 || uses(site.member()?, &name.name).len() > 1 {
                return None;
            }
            vec![code.remove(declaration.span), replace(value.span, head + code.text(made.span))]
        }
    };
    let how = if indices > 0 { "pass a function that makes it" } else { "make it inside the loop" };
    Some(Fix { title: format!("give each element an object of its own: {how}"), edits })
}

/// For an access that a loop which polls a plain variable was meant to order, or that is its test.
fn end_polling_before(code: &Code, access: Span) -> Option<Fix> {
    let site = code.site(access);
    let earlier = site.statements().take_while(|it| !is_spawn(&it.kind)).filter_map(|it| site.siblings(it));
    let mut earlier = earlier.flat_map(|(list, position)| list[..=position].iter().rev());
    let is_polling = |stmt: &&Stmt| {
        code.findings.iter().any(|it| it.rule == "removable-loop" && stmt.span.start == it.primary.span.start)
    };
    wait_with_when(code, earlier.find(is_polling).or(site.statement())?)
}

pub(super) fn of_polling(code: &Code, finding: &Diagnostic) -> Vec<Fix> {
    Vec::from_iter(code.site(finding.primary.span).statement().and_then(|stmt| wait_with_when(code, stmt)))
}

/// For a loop that does nothing but poll.
fn wait_with_when(code: &Code, stmt: &Stmt) -> Option<Fix> {
    let StmtKind::While { condition, body } = &stmt.kind else { return None };
    let is_pause = |stmt: &Stmt| code.text(stmt.span).starts_with("System.sleep(");
    match &body.kind {
        StmtKind::Empty => {}
        StmtKind::Block(block) if block.stmts.iter().all(is_pause) => {}
        _ if is_pause(body) => {}
        _ => return None,
    }
    let opposite = match &condition.kind {
        ExprKind::Unary { op: UnaryOp::Not, operand } => code.text(operand.span).to_owned(),
        _ => format!("!({})", code.text(condition.span)),
    };
    let edits = vec![replace(stmt.span, format!("when ({opposite}) {{}}"))];
    Some(Fix { title: "wait with `when` in place of the loop".into(), edits })
}

/// A `finish` around `spawn` that ends before `later`. What lies between may go on beside the activities.
pub(super) fn finish_before(code: &Code, spawn: Span, later: Span) -> Vec<Fix> {
    let site = code.site(spawn);
    let Some((list, first, end)) = site.common_block(later).filter(|(_, first, end)| first < end) else {
        return Vec::new();
    };
    let title = format!(
        "wait for the activities with a `finish` that ends before line {}",
        code.line(list[end].span)
    );
    let title = if code.line(list[first].span) == code.line(list[end].span) { WAIT.into() } else { title };
    let cure = |edits| Fix { title: title.clone(), edits };
    let is_declaration = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Local(_));
    let spawns = |stmt: &Stmt| !statements(Node::Stmt(stmt), is_spawn).is_empty();
    // Earlier activities of the same run of statements need the same wait.
    let start = (0..first).rev().take_while(|&it| is_spawn(&list[it].kind)).last().unwrap_or(first);
    let is_needed_later = |stmt: &Stmt| {
        let StmtKind::Local(variables) = &stmt.kind else { return false };
        let mut names = variables.declarators.iter().flat_map(|it| &it.binding.name);
        names.any(|name| list[end..].iter().any(|it| !uses(Node::Stmt(it), &name.name).is_empty()))
    };
    let last = (first..end).take_while(|&it| !is_needed_later(&list[it])).last().unwrap_or(first);
    let last_spawn =
        (first..=last).take_while(|&it| spawns(&list[it]) || is_declaration(&list[it]) || it == first);
    let last_spawn = last_spawn.filter(|&it| spawns(&list[it])).last().unwrap_or(first);
    // Several activities have parallelism enough, and a lone one needs company.
    let is_lone = start == last_spawn && matches!(list[first].kind, StmtKind::Async { .. });
    let company = (first + 1..=last).find(|&it| is_lone && !is_declaration(&list[it]));
    let widest = &list[start..=company.unwrap_or(last_spawn)];
    let mut cures = Vec::from_iter(fork_and_join(code, &list[start..end]).map(cure));
    cures.push(cure(code.govern("finish", widest)));
    cures.extend((widest.len() > 1).then(|| cure(code.govern("finish", &list[first..=first]))));
    cures
}

const WAIT: &str = "wait for the activities with a `finish`";

/// `async a = f(…); val b = f(…);` needs `b` to be declared outside the `finish`.
fn fork_and_join(code: &Code, stmts: &[Stmt]) -> Option<Vec<Edit>> {
    let [spawn, own @ Stmt { kind: StmtKind::Local(variables), .. }] = stmts else { return None };
    let [declarator] = &variables.declarators[..] else { return None };
    let StmtKind::Expr(forked) = &unbraced(body_of(spawn).filter(|_| is_spawn(&spawn.kind))?).kind else {
        return None;
    };
    let ExprKind::Assign { op: None, target, value } = &forked.kind else { return None };
    let callee =
        |expr: &Expr| if let ExprKind::Call { callee, .. } = &expr.kind { Some(callee.span) } else { None };
    let init = declarator.init.as_ref()?;
    let ty = match &declarator.ty {
        Some(declared) => declared,
        None if code.is_same(callee(value)?, callee(init)?) => {
            code.site(spawn.span).declaration(&name_of(target)?.name)?.local?.2.ty.as_ref()?
        }
        None => return None,
    };
    let name = code.text(declarator.binding.span);
    let declaration = format!("var {name}:{};", code.text(ty.ty.span));
    let mut edits = code.wrap(spawn.span.to(own.span), &[&declaration, "finish {"], &["}"]);
    edits.push(replace(Span { end: init.span.start, ..own.span }, format!("{name} = ")));
    Some(edits)
}

/// A `finish` inside the loop whose iterations overlap.
fn finish_each_round(code: &Code, spawn: Span, race: &Diagnostic) -> Option<Fix> {
    let rounds = code.site(race.spans_of(Role::Loop).next()?).enclosing(is_loop)?;
    let body = body_of(rounds)?;
    let stmts = match &body.kind {
        StmtKind::Block(block) => {
            let is_spawning = |stmt: &Stmt| is_spawn(&stmt.kind) || stmt.span.contains(spawn);
            let mut runs = block.stmts.chunk_by(|a, b| is_spawning(a) && is_spawning(b));
            runs.find(|run| run.iter().any(|stmt| stmt.span.contains(spawn)))?
        }
        _ => std::slice::from_ref(body),
    };
    let title = "let each iteration wait for its activities, with a `finish` inside the loop".into();
    Some(Fix { title, edits: code.govern("finish", stmts) })
}
