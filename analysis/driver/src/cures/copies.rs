//! Cures that keep an `at` from copying what it does not need.

use xten_source::{Diagnostic, Edit, Fix, Role, Span};
use xten_syntax::visit::Node;
use xten_syntax::{Expr, ExprKind, Member, Modifier, StmtKind};

use super::code::{Code, name_of};
use super::layout::{before, replace};

/// Works out each expression before the `at`, as a `val` with the name that is wished for it.
fn hoist(code: &Code, finding: &Diagnostic, wishes: &[(&Expr, String)]) -> Option<Vec<Edit>> {
    let site = code.site(finding.primary.span);
    let (mut hoisted, mut edits): (Vec<(Span, String)>, _) = (Vec::new(), Vec::new());
    let mut declarations = Vec::new();
    for (expr, wish) in wishes {
        if !hoisted.iter().any(|(span, _)| code.is_same(*span, expr.span)) {
            let taken: Vec<String> = hoisted.iter().map(|(_, name)| name.clone()).collect();
            let name = code.fresh_name(&site, wish, &taken);
            declarations.push(format!("val {name} = {};", code.text(expr.span)));
            hoisted.push((expr.span, name));
        }
        let (_, name) = hoisted.iter().find(|(span, _)| code.is_same(*span, expr.span))?;
        edits.push(replace(expr.span, name));
    }
    let stmt =
        site.statement().filter(|it| !matches!(it.kind, StmtKind::While { .. } | StmtKind::For { .. }))?;
    Some([code.precede(&site, stmt, &declarations), edits].concat())
}

fn capitalised(name: &str) -> String {
    name.chars().take(1).flat_map(char::to_uppercase).chain(name.chars().skip(1)).collect()
}

/// The name in `name` or `this.name`.
fn member_name(expr: &Expr) -> Option<&xten_syntax::Ident> {
    match &expr.kind {
        ExprKind::Field { target, name } if matches!(target.kind, ExprKind::This(None)) => Some(name),
        _ => name_of(expr),
    }
}

pub(super) fn of_this(code: &Code, finding: &Diagnostic) -> Vec<Fix> {
    let cure = || {
        let (mut wishes, mut helpers) = (Vec::new(), Vec::new());
        for span in finding.spans_of(Role::Read) {
            let mut expr = code.site(span).expressions().next()?;
            // An element's site is the whole of `field(i)`.
            while let ExprKind::Call { callee: inner, .. } | ExprKind::Field { target: inner, .. } =
                &expr.kind
                && member_name(expr).is_none()
            {
                expr = inner;
            }
            wishes.push((expr, format!("my{}", capitalised(&member_name(expr)?.name))));
        }
        for span in finding.spans_of(Role::Getter) {
            let expr = code.site(span).expressions().next()?;
            let ExprKind::Call { callee, .. } = &expr.kind else { return None };
            let name = &member_name(callee)?.name;
            wishes.push((expr, format!("my{}", capitalised(name.strip_prefix("get").unwrap_or(name)))));
        }
        for span in finding.spans_of(Role::Helper) {
            let Node::Member(Member::Method(method)) = code.site(span).member()? else { return None };
            let head = code.text(Span { end: method.name_span.start, ..method.span });
            let keyword = Span { start: method.span.start + head.rfind("def")? as u32, ..method.span };
            helpers.extend((!method.modifiers.has(Modifier::Static)).then(|| before(keyword, "static ")));
        }
        wishes.sort_by_key(|(expr, _)| expr.span);
        wishes.dedup_by_key(|(expr, _)| expr.span);
        let title = match (wishes.is_empty(), helpers.is_empty()) {
            (true, true) => return None,
            (true, false) => "make the method `static`, since it does not use `this`",
            (false, true) => "read what is needed into a `val` before the `at`, and use that",
            (false, false) => {
                "read what is needed into a `val` before the `at`, and make the method `static`"
            }
        };
        Some(Fix { title: title.into(), edits: [hoist(code, finding, &wishes)?, helpers].concat() })
    };
    Vec::from_iter(cure())
}

pub(super) fn of_rail(code: &Code, finding: &Diagnostic) -> Vec<Fix> {
    let wish = |span: Span| {
        let expr = code.site(span).expressions().next()?;
        let field = if let ExprKind::Call { callee, .. } = &expr.kind { callee } else { expr };
        match &field.kind {
            ExprKind::Field { target, name } => {
                Some((expr, format!("{}{}", name_of(target)?.name, capitalised(&name.name))))
            }
            ExprKind::Binary { op: xten_syntax::BinaryOp::Eq, .. } => Some((expr, "isSame".to_owned())),
            ExprKind::Binary { .. } => Some((expr, "differs".to_owned())),
            _ => None,
        }
    };
    let wishes: Option<Vec<_>> = finding.spans_of(Role::Read).map(wish).collect();
    let title = "work that out before the `at`, and send only the answer".into();
    Vec::from_iter(wishes.and_then(|wishes| hoist(code, finding, &wishes)).map(|edits| Fix { title, edits }))
}
