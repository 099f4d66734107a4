//! Cures that make a write or a read at the place where its object is.

use xten_source::{Diagnostic, Edit, Fix, Span};
use xten_syntax::visit::Node;
use xten_syntax::{Expr, ExprKind, Stmt, StmtKind};

use super::code::{Code, Site, body_of, expressions, has_expression, is_spawn, name_of, target_of, unbraced};
use super::layout::{after, before, replace};

/// A statement such as `root.f(i) += x;` or `root.add(x);`.
struct Change<'a> {
    /// With the `atomic` around it alone, since an `at` must go outside that.
    stmt: &'a Stmt,
    expr: &'a Expr,
    root: &'a Expr,
    /// The indices and arguments, and then the value.
    operands: Vec<&'a Expr>,
}

fn is_move(kind: &StmtKind) -> bool {
    matches!(kind, StmtKind::At { .. } | StmtKind::AtEach { .. })
}

/// Whether its value, or its cost, belongs to the place where it stands.
fn is_bound_to_place(expr: &Expr) -> bool {
    has_expression(expr, |kind| matches!(kind, ExprKind::Here | ExprKind::Call { .. } | ExprKind::New(_)))
}

fn change<'a>(site: &Site<'a>) -> Option<Change<'a>> {
    let own = site.statement()?;
    let StmtKind::Expr(expr) = &own.kind else { return None };
    let (mut root, mut operands) = (target_of(expr).unwrap_or(expr), Vec::new());
    loop {
        root = match &root.kind {
            ExprKind::Field { target, .. } if matches!(target.kind, ExprKind::This(None)) => break,
            ExprKind::Field { target, .. } => target,
            ExprKind::Call { callee, args, .. } => {
                operands.splice(0..0, args);
                callee
            }
            ExprKind::Name(_) => break,
            _ => return None,
        };
    }
    operands.extend(if let ExprKind::Assign { value, .. } = &expr.kind { Some(&**value) } else { None });
    let is_its_atomic =
        |it: &&Stmt| matches!(&it.kind, StmtKind::Atomic(body) if std::ptr::eq(unbraced(body), own));
    Some(Change { stmt: site.statements().find(is_its_atomic).unwrap_or(own), expr, root, operands })
}

/// Runs the change under `at (place)`, with `root` for its root, after working out its operands where it stands.
fn send(code: &Code, change: &Change, place: &str, root: &str, taken: &mut Vec<String>) -> Option<Vec<Edit>> {
    let site = code.site(change.stmt.span);
    let (mut declarations, mut edits) = (Vec::new(), vec![replace(change.root.span, root)]);
    for (position, &operand) in change.operands.iter().enumerate() {
        let is_value =
            position + 1 == change.operands.len() && !matches!(change.expr.kind, ExprKind::Step { .. });
        // In `x = x + y`, the second `x` is the original too.
        let operand = match (&operand.kind, target_of(change.expr)) {
            (ExprKind::Binary { left, right, .. }, Some(target)) if code.is_same(left.span, target.span) => {
                let again = *code.repeats(Node::Expr(left), change.root.span).first()?;
                edits.push(replace(again.span, root));
                (!has_expression(left, |kind| *kind == ExprKind::Here)).then_some(&**right)?
            }
            _ => operand,
        };
        if !code.repeats(Node::Expr(operand), change.root.span).is_empty() {
            return None;
        }
        let is_local = |it: &&Expr| name_of(it).is_some_and(|it| site.declaration(&it.name).is_some());
        let names =
            expressions(Node::Expr(operand), |it| matches!(it.kind, ExprKind::Name(_) | ExprKind::This(_)));
        if is_bound_to_place(operand) || !names.iter().all(is_local) {
            let name = code.fresh_name(&site, if is_value { "value" } else { "index" }, taken);
            declarations.push(format!("val {name} = {};", code.text(operand.span)));
            edits.push(replace(operand.span, &name));
            taken.push(name);
        }
    }
    let head = before(change.stmt.span, format!("at ({place}) "));
    Some([code.precede(&site, change.stmt, &declarations), vec![head], edits].concat())
}

/// `at (p) x = e;` becomes `x = at (p) e;`, also with an `async` between them.
fn return_value(code: &Code, site: &Site, change: &Change) -> Option<Fix> {
    let moving = site.enclosing(is_move)?;
    let (StmtKind::At { place, body }, ExprKind::Assign { target, value, .. }) =
        (&moving.kind, &change.expr.kind)
    else {
        return None;
    };
    let spawn = Some(unbraced(body)).filter(|it| is_spawn(&it.kind));
    let only = spawn.and_then(body_of).map_or(unbraced(body), unbraced);
    let heres = expressions(Node::Expr(target), |it| it.kind == ExprKind::Here);
    let is_plain = std::ptr::eq(only, site.statement()?)
        && is_bound_to_place(value)
        && code.repeats(Node::Expr(value), change.root.span).is_empty()
        && (heres.is_empty() || name_of(place).is_some())
        && !change
            .operands
            .iter()
            .rev()
            .skip(1)
            .any(|it| has_expression(it, |it| matches!(it, ExprKind::Call { .. })));
    let place = code.text(place.span);
    let mut edits = vec![
        replace(Span { end: body.span.start, ..moving.span }, ""),
        before(value.span, format!("at ({place}) ")),
    ];
    let braces = [Span { end: only.span.start, ..moving.span }, Span { start: only.span.end, ..moving.span }];
    if spawn.is_none() && braces.iter().all(|&it| !code.text(it).contains('/')) {
        edits.splice(..1, braces.map(|it| replace(it, "")));
    }
    edits.extend(heres.iter().map(|it| replace(it.span, place)));
    is_plain.then(|| Fix { title: "let the `at` give the value back, and store it outside".into(), edits })
}

/// Sends home every statement of the `at` that names the root, which becomes `root`. `declaration` declares `home`.
fn write_at_home(code: &Code, site: &Site, home: &str, declaration: String, root: &str) -> Option<Vec<Edit>> {
    let (first, moving) = (change(site)?, site.enclosing(is_move)?);
    let declared = name_of(first.root).and_then(|it| site.declaration(&it.name)).map(|it| it.span);
    let is_outside =
        |it: &&Stmt| it.span.contains(moving.span) && declared.is_none_or(|own| !it.span.contains(own));
    let outermost = site.statements().rfind(is_outside)?;
    let (mut edits, mut taken) = (code.precede(site, outermost, &[declaration]), vec![home.to_owned()]);
    let mut sent: Vec<Span> = Vec::new();
    for mention in code.repeats(Node::Stmt(body_of(moving)?), first.root.span) {
        let site = code.site(mention.span);
        if sent.iter().any(|it| it.contains(mention.span)) {
            continue;
        }
        if let Some(test) = site.statement().filter(|it| matches!(it.kind, StmtKind::If { .. })) {
            edits.extend(send_with_test(code, &site, test, mention, home, root)?);
            sent.push(test.span);
            continue;
        }
        // Any other use would still see the copy.
        let other = change(&site).filter(|it| code.is_same(it.root.span, first.root.span))?;
        let is_lost = |it: &Diagnostic| it.rule == "lost-write" && other.stmt.span.contains(it.primary.span);
        if target_of(other.expr).is_none() && !code.findings.iter().any(is_lost) {
            return None;
        }
        edits.extend(send(code, &other, home, root, &mut taken)?);
        sent.push(other.stmt.span);
    }
    Some(edits)
}

/// An `if` that tests the root goes home whole, if it uses nothing else but the values of locals.
fn send_with_test(
    code: &Code,
    site: &Site,
    test: &Stmt,
    old: &Expr,
    home: &str,
    root: &str,
) -> Option<Vec<Edit>> {
    let mentions = code.repeats(Node::Stmt(test), old.span);
    let is_foreign = |expr: &Expr| match &expr.kind {
        _ if mentions.iter().any(|it| it.span.start == expr.span.start || it.span.contains(expr.span)) => {
            false
        }
        ExprKind::Name(name) => site.declaration(&name.name).is_none(),
        ExprKind::Here
        | ExprKind::This(_)
        | ExprKind::Call { .. }
        | ExprKind::Assign { .. }
        | ExprKind::Step { .. } => true,
        _ => false,
    };
    let whole = site
        .statements()
        .take(3)
        .find(|it| matches!(&it.kind, StmtKind::Atomic(body) if std::ptr::eq(unbraced(body), test)));
    let head = before(whole.unwrap_or(test).span, format!("at ({home}) "));
    let edits = [head].into_iter().chain(mentions.iter().map(|it| replace(it.span, root))).collect();
    expressions(Node::Stmt(test), is_foreign).is_empty().then_some(edits)
}

pub(super) fn of_lost_write(code: &Code, finding: &Diagnostic) -> Vec<Fix> {
    let site = code.site(finding.primary.span);
    let Some(change) = change(&site) else { return Vec::new() };
    let root = code.text(change.root.span);
    let is_local = name_of(change.root).is_some_and(|it| site.declaration(&it.name).is_some());
    let object = if is_local { root } else { "this" };
    let name = code.fresh_name(&site, &format!("{object}Ref"), &[]);
    let original =
        if is_local { format!("{name}()") } else { format!("{name}().{}", root.trim_start_matches("this.")) };
    let edits = write_at_home(code, &site, &name, format!("val {name} = GlobalRef({object});"), &original);
    let title = format!("write to the original: go back to it through a `GlobalRef` to `{object}`");
    return_value(code, &site, &change).into_iter().chain(edits.map(|edits| Fix { title, edits })).collect()
}

/// For a `var` that is assigned under an `at`.
pub(super) fn of_distant_assignment(code: &Code, site: &Site, variable: &str) -> Vec<Fix> {
    let Some(change) = change(site).filter(|it| code.text(it.root.span) == variable) else {
        return Vec::new();
    };
    let name = code.fresh_name(site, "home", &[]);
    let edits = write_at_home(code, site, &name, format!("val {name} = here;"), variable);
    let title = format!("go back to the place of `{variable}` in order to assign it");
    return_value(code, site, &change).into_iter().chain(edits.map(|edits| Fix { title, edits })).collect()
}

pub(super) fn of_distant_reference(code: &Code, finding: &Diagnostic) -> Vec<Fix> {
    let site = code.site(finding.primary.span);
    let cure = || {
        let applied = site.expressions().next()?;
        let ExprKind::Call { callee: reference, .. } = &applied.kind else { return None };
        let text = code.text(reference.span);
        let edits = match change(&site).filter(|change| std::ptr::eq(change.root, &**reference)) {
            Some(change) => send(code, &change, text, text, &mut Vec::new())?,
            None => {
                // The part that is read, since the whole object would come back as a copy.
                let is_part = |it: &&Expr| {
                    it.span.start == applied.span.start
                        && matches!(it.kind, ExprKind::Call { .. } | ExprKind::Field { .. })
                };
                let read =
                    site.expressions().take_while(is_part).last().filter(|it| it.span != applied.span)?;
                let is_written =
                    site.expressions().filter_map(target_of).any(|it| it.span.contains(read.span));
                if is_written || has_expression(read, |kind| *kind == ExprKind::Here) {
                    return None;
                }
                vec![before(read.span, format!("(at ({text}) ")), after(read.span, ")")]
            }
        };
        Some(Fix { title: format!("use the object at its home, under `at ({text})`"), edits })
    };
    Vec::from_iter(cure())
}
