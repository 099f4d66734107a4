//! Cures for a local variable that an activity should not share.

use xten_source::{Diagnostic, Fix};
use xten_syntax::visit::Node;
use xten_syntax::{BinaryOp, ExprKind, Mutability, Stmt, StmtKind};

use super::code::{Code, Site, body_of, expressions, is_loop, is_spawn, name_of, target_of, uses};
use super::layout::{after, before, replace};
use super::races::{Access, finish_before};
use super::{INVALID_CAPTURE, places};

/// Whether both are errors about variables that the same `async` captures. While either is left, its method
/// is not analysed.
pub(super) fn are_of_one_spawn(one: &Diagnostic, other: &Diagnostic) -> bool {
    let spawn = |it: &Diagnostic| it.related.get(1).filter(|_| it.rule == INVALID_CAPTURE).map(|it| it.span);
    spawn(one).is_some() && spawn(one) == spawn(other)
}

pub(super) fn of_capture(code: &Code, error: &Diagnostic) -> Vec<Fix> {
    let (site, name) = (code.site(error.primary.span), code.text(error.primary.span));
    let name = site
        .expressions()
        .next()
        .and_then(|it| name_of(target_of(it).unwrap_or(it)))
        .map_or(name, |it| &it.name);
    let Some(spawn) = error.related.get(1).and_then(|label| code.site(label.span).enclosing(is_spawn)) else {
        return places::of_distant_assignment(code, &site, name);
    };
    if !assigns(Node::Stmt(spawn), name) {
        let others = code
            .findings
            .iter()
            .filter(|it| are_of_one_spawn(error, it))
            .map(|it| code.text(it.primary.span));
        let names: Vec<&str> =
            others.filter(|it| site.declaration(it).is_some() && !assigns(Node::Stmt(spawn), it)).collect();
        return Vec::from_iter(copy_to_val(code, spawn, &names));
    }
    if let Some(cure) = declare_inside(code, &site, spawn, name) {
        return vec![cure];
    }
    // The first use that is not itself an activity's.
    let Some(declaration) = site.declaration(name) else { return Vec::new() };
    let Some((list, own, _)) = code.site(spawn.span).common_block(declaration.span) else {
        return Vec::new();
    };
    let is_reader = |stmt: &&Stmt| {
        let mut all = uses(Node::Stmt(stmt), name).into_iter();
        all.any(|it| code.site(it.span).enclosing(is_spawn).is_none_or(|it| !assigns(Node::Stmt(it), name)))
    };
    match list[own + 1..].iter().find(is_reader) {
        Some(reader) => finish_before(code, spawn.span, reader.span),
        None => {
            let title = format!("wait for the activities with a `finish` in the scope of `{name}`");
            vec![Fix { title, edits: code.govern("finish", &list[own..=own]) }]
        }
    }
}

fn assigns(node: Node, name: &str) -> bool {
    !expressions(node, |expr| target_of(expr).and_then(name_of).is_some_and(|it| it.name == name)).is_empty()
}

/// Gives the activity the values that the variables have at its spawn.
fn copy_to_val(code: &Code, spawn: &Stmt, names: &[&str]) -> Option<Fix> {
    let site = code.site(spawn.span);
    // `at (p) async` is one idiom, which the copy goes before.
    let is_its_head =
        |it: &&Stmt| matches!(&it.kind, StmtKind::At { body, .. } if std::ptr::eq(&**body, spawn));
    let whole = site.statements().find(is_its_head).unwrap_or(spawn);
    let (mut declarations, mut renamings) = (Vec::new(), Vec::new());
    for name in names {
        let copy = code.fresh_name(&site, &format!("{name}0"), &[]);
        declarations.push(format!("val {copy} = {name};"));
        renamings
            .extend(uses(Node::Stmt(body_of(spawn)?), name).into_iter().map(|it| replace(it.span, &copy)));
    }
    let title = match names {
        [] => return None,
        [name] => format!(
            "give the activity the value that `{name}` has at its start: copy it to a `val`, and use that"
        ),
        _ => format!(
            "give the activity the values that `{}` have at its start: copy each to a `val`",
            names.join("` and `")
        ),
    };
    Some(Fix { title, edits: [code.precede(&site, whole, &declarations), renamings].concat() })
}

/// For a `Random` that only the activities of one loop use.
pub(super) fn own_generator(code: &Code, access: Access) -> Option<Fix> {
    let site = code.site(access.span);
    let name = code.text(access.span).split('.').next()?;
    let (spawn, (declaration, variables, declarator)) =
        (site.enclosing(is_spawn)?, site.declaration(name)?.local?);
    let init = declarator.init.as_ref()?;
    let ExprKind::New(new) = &init.kind else { return None };
    let is_movable = new.path.last().name == "Random"
        && variables.declarators.len() == 1
        && !spawn.span.contains(declaration.span)
        && uses(site.member()?, name).iter().all(|it| spawn.span.contains(it.span));
    let around = site.statements().filter(|it| {
        is_loop(&it.kind) && it.span.contains(spawn.span) && !it.span.contains(declaration.span)
    });
    let seed = match (&new.args[..], &around.collect::<Vec<_>>()[..]) {
        _ if !is_movable => return None,
        // Equal seeds would give each activity the same numbers.
        ([seed], [Stmt { kind: StmtKind::ForIn { variable: Some(counter), .. }, .. }]) => {
            format!("{} + {}", code.text(seed.span), code.text(counter.binding.span))
        }
        _ => return None,
    };
    let mut edits =
        code.prepend(body_of(spawn)?, format!("val {name} = new {}({seed});", code.text(new.path.span)));
    edits.push(code.remove(declaration.span));
    Some(Fix { title: "give each activity a generator of its own, with a seed of its own".into(), edits })
}

/// For the counter of a loop, which the loop steps while its activities read it.
pub(super) fn copy_counter(code: &Code, pair: [Access; 2]) -> Option<Fix> {
    let [write, read] = pair;
    let (site, name) = (code.site(read.span), code.text(read.span));
    let (spawn, declaration) = (site.enclosing(is_spawn)?, site.declaration(name)?);
    let steps_it = |it: &Stmt| is_loop(&it.kind) && it.span.contains(write.span);
    let is_counter = !read.writes
        && !spawn.span.contains(declaration.span)
        && code.site(write.span).enclosing(is_spawn).is_none_or(|it| it.span.contains(declaration.span))
        && site.statements().any(steps_it);
    is_counter.then(|| copy_to_val(code, spawn, &[name]))?
}

/// For a temporary, or the counter of an inner loop, that is declared outside the activities that use it.
pub(super) fn make_private(code: &Code, pair: [Access; 2]) -> Option<Fix> {
    let site = code.site(pair[0].span);
    let written = site.expressions().next()?;
    declare_inside(
        code,
        &site,
        site.enclosing(is_spawn)?,
        &name_of(target_of(written).unwrap_or(written))?.name,
    )
}

fn declare_inside(code: &Code, site: &Site, spawn: &Stmt, name: &str) -> Option<Fix> {
    let (declaration, variables, declarator) = site.declaration(name)?.local?;
    let all = uses(site.member()?, name);
    let first = code.site(all.first()?.span).expressions().nth(1)?;
    let is_set_first = matches!(&first.kind, ExprKind::Assign { op: None, target, value }
        if std::ptr::eq(&**target, all[0]) && uses(Node::Expr(value), name).is_empty());
    let is_temporary = is_set_first
        && all.len() > 1
        && all.iter().all(|it| spawn.span.contains(it.span))
        && !spawn.span.contains(declaration.span)
        && variables.mutability == Mutability::Var
        && variables.declarators.len() == 1
        && declarator.init.as_ref().is_none_or(|init| matches!(init.kind, ExprKind::Literal(_)));
    // With no initialiser, the type checker sees to it that no value came in from outside.
    let inner =
        format!("var {name}:{};", code.text(declarator.ty.as_ref().filter(|_| is_temporary)?.ty.span));
    let mut edits = code.prepend(body_of(spawn)?, inner);
    edits.push(code.remove(declaration.span));
    Some(Fix {
        title: format!("give each activity a `{name}` of its own: declare it inside the `async`"),
        edits,
    })
}

pub(super) fn of_string_identity(code: &Code, finding: &Diagnostic) -> Vec<Fix> {
    let comparison = code.site(finding.primary.span).expressions().next().map(|it| &it.kind);
    let Some(ExprKind::Binary { op, left, right, .. }) = comparison else { return Vec::new() };
    let is_primary = matches!(
        left.kind,
        ExprKind::Name(_)
            | ExprKind::Literal(_)
            | ExprKind::Field { .. }
            | ExprKind::Call { .. }
            | ExprKind::Paren(_)
    );
    let (open, close) = if is_primary { ("", "") } else { ("(", ")") };
    let negation = if *op == BinaryOp::Eq { "" } else { "!" };
    let between = xten_source::Span { start: left.span.end, end: right.span.start, ..left.span };
    let edits = vec![
        before(left.span, format!("{negation}{open}")),
        replace(between, format!("{close}.equals(")),
        after(right.span, ")"),
    ];
    vec![Fix { title: "compare the characters with `equals`".into(), edits }]
}
