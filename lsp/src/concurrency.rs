//! What hovering over `async` and `at` shows. It is read off the IR, across calls.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_analysis::base::{Base, InstanceId};
use xten_ir::{self as ir, Area, Callee, ClassKind, Operand, SiteId, Stmt, StmtKind, Ty, Value};
use xten_source::Span;
use xten_syntax as ast;
use xten_syntax::visit::{Node, walk};

use crate::convert::line_of;
use crate::queries::Cursor;

const MOST_ITEMS: usize = 12;

/// What is known of one construct, from every program and call that reaches it.
#[derive(Default)]
struct Facts {
    is_reached: bool,
    reads: BTreeSet<String>,
    writes: BTreeSet<String>,
    finishes: BTreeSet<String>,
    copied: BTreeSet<String>,
    copied_within: BTreeSet<String>,
    shared: BTreeSet<String>,
    returned: BTreeSet<String>,
}

/// The keyword under the cursor, and Markdown about it. The cursors are one position in several programs.
pub fn describe(cursors: &mut [Cursor<'_>]) -> Option<(Span, String)> {
    let first = cursors.first()?;
    let (keyword, clocks) = construct_at(first)?;
    let word = first.program.types.sources.text(keyword).to_owned();
    let mut facts = Facts::default();
    for cursor in cursors {
        let keyword = Span { file: cursor.unit.file, ..keyword };
        for program in cursor.program.lowered() {
            let base = Base::new(&program, &cursor.program.types.sources);
            for (instance, stmt) in statements_at(&base, keyword) {
                match &stmt.kind {
                    StmtKind::Async(region) if word != "at" => facts.add_async(&base, instance, stmt, region),
                    StmtKind::At(region) if word != "async" => facts.add_at(&base, instance, region),
                    _ => {}
                }
            }
        }
    }
    let mut lines = Vec::new();
    let mut line = |title: &str, items: &BTreeSet<String>, otherwise: Option<&str>| {
        let mut shown: Vec<_> = items.iter().take(MOST_ITEMS).cloned().collect();
        shown.extend((items.len() > MOST_ITEMS).then(|| format!("and {} more", items.len() - MOST_ITEMS)));
        let list = Some(shown.join(", ")).filter(|list| !list.is_empty()).or(otherwise.map(str::to_owned));
        lines.extend(list.map(|list| format!("- **{title}:** {list}")));
    };
    if !facts.is_reached {
        return Some((keyword, format!("No entry point reaches this `{word}`, or its method has an error.")));
    }
    if word != "at" {
        line("Reads", &facts.reads, Some("no shared variable"));
        line("Writes", &facts.writes, Some("no shared variable"));
        line("Clocks", &clocks, Some("none"));
        line("Awaited by", &facts.finishes, None);
    }
    if word != "async" {
        line("Copies", &facts.copied, Some("nothing"));
        line("And through those", &facts.copied_within, None);
        line("Does not copy", &facts.shared, None);
        line("Copies back", &facts.returned, None);
    }
    Some((keyword, format!("```x10\n{word}\n```\n\n{}", lines.join("\n"))))
}

/// The keyword `async`, `at` or `ateach` under the cursor, and the clocks of its statement.
pub fn construct_at(cursor: &Cursor<'_>) -> Option<(Span, BTreeSet<String>)> {
    let sources = &cursor.program.types.sources;
    let text = sources.file(cursor.unit.file).text();
    let is_letter = |it: char| it.is_alphanumeric() || it == '_';
    let start = text[..cursor.offset as usize].trim_end_matches(is_letter).len();
    let word = text[start..]
        .split(|it| !is_letter(it))
        .next()
        .filter(|word| matches!(*word, "async" | "at" | "ateach"))?;
    let keyword = Span::new(cursor.unit.file, start..start + word.len());
    let mut innermost = None;
    walk(cursor.unit.syntax.roots(), |node| {
        let is_around = node.span().contains(keyword);
        innermost = Some(node).filter(|_| is_around).or(innermost);
        is_around
    });
    let clocks = match innermost? {
        Node::Stmt(stmt) => match &stmt.kind {
            ast::StmtKind::Async { clocked: true, .. } => {
                return Some((keyword, ["that of the enclosing `clocked finish`".to_owned()].into()));
            }
            ast::StmtKind::Async { clocks, .. } | ast::StmtKind::AtEach { clocks, .. } => &clocks[..],
            ast::StmtKind::At { .. } => &[],
            _ => return None,
        },
        Node::Expr(ast::Expr { kind: ast::ExprKind::At { .. }, .. }) => &[],
        _ => return None,
    };
    Some((keyword, clocks.iter().map(|clock| code(sources.text(clock.span))).collect()))
}

/// The `Async`s and `At`s that come from the smallest piece of source around the keyword.
fn statements_at<'a>(base: &Base<'a>, keyword: Span) -> Vec<(InstanceId, &'a Stmt)> {
    let mut found = Vec::new();
    for instance in base.instances() {
        each_stmt(&base.function(instance).body, &mut |stmt| {
            if matches!(stmt.kind, StmtKind::Async(_) | StmtKind::At(_))
                && base.program.span(stmt.site).contains(keyword)
            {
                found.push((instance, stmt));
            }
        });
    }
    let start = |stmt: &Stmt| base.program.span(stmt.site).start;
    let nearest = found.iter().map(|(_, stmt)| start(stmt)).max();
    found.retain(|(_, stmt)| Some(start(stmt)) == nearest);
    found
}

fn each_stmt<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    block.iter().for_each(|stmt| stmt.walk(visit));
}

fn code(text: &str) -> String {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ").replace('`', "");
    let end = words.floor_char_boundary(40);
    format!("`{}{}`", &words[..end], if end < words.len() { "…" } else { "" })
}

/// `x10.util.ArrayList[x10.lang.Long]` as `ArrayList[Long]`.
fn simple_name(name: &str) -> String {
    name.split_inclusive(['[', ',', ' ', '(', '>'])
        .map(|part| part.rsplit('.').next().unwrap_or(part))
        .collect()
}

impl Facts {
    fn add_async(&mut self, base: &Base<'_>, instance: InstanceId, stmt: &Stmt, region: &ir::Async) {
        self.is_reached = true;
        self.add_accesses(base, instance, region);
        match region.counted {
            true => self.add_finishes(base, instance, stmt),
            false => self.finishes.extend(["no `finish`, since it is `@Uncounted`".to_owned()]),
        }
    }

    fn add_accesses(&mut self, base: &Base<'_>, start: InstanceId, region: &ir::Async) {
        let (mut pending, mut seen) = (vec![(start, &region.body[..])], FxHashSet::default());
        let (mut accesses, mut made) = (Vec::new(), FxHashSet::<(InstanceId, SiteId)>::default());
        while let Some((instance, block)) = pending.pop() {
            each_stmt(block, &mut |stmt| {
                for access in stmt.accesses(base.function(instance)) {
                    let field = match access.area {
                        Area::Field(field) => Some(field),
                        Area::Element { .. } | Area::Elements { .. } | Area::AnyElements => None,
                        // These cannot race, or are shown by hovering over the `at`.
                        Area::AtomicValue | Area::PlaceLocal | Area::Graph | Area::Stream => continue,
                    };
                    accesses.push((instance, stmt.site, access.holder, field, access.writes));
                }
                match &stmt.kind {
                    StmtKind::Assign(_, Value::New(_) | Value::NewRail { .. }) => {
                        made.extend([(instance, stmt.site)])
                    }
                    StmtKind::Call { callee: Callee::Direct(_) | Callee::Virtual(_), .. } => {
                        let unseen =
                            base.callees(instance, stmt).into_iter().filter(|&callee| seen.insert(callee));
                        pending.extend(unseen.map(|callee| (callee, &base.function(callee).body[..])));
                    }
                    _ => {}
                }
            });
        }
        for (instance, site, object, field, is_write) in accesses {
            let field = field.map(|field| &base.program.fields[field]);
            let is_own = |&object: &_| base.object(object).made_at.is_some_and(|place| made.contains(&place));
            // The library's own machinery, such as that of `offer`, is not the user's data.
            let is_machinery = base.function(instance).owner.starts_with("x10.xrx.");
            let Some(user_site) = base.user_site(instance, site).filter(|_| !is_machinery) else { continue };
            if field.is_some_and(|field| !field.mutable)
                || base.points_to(instance, object).iter().all(is_own)
            {
                continue;
            }
            let name = match field.filter(|_| user_site == site) {
                Some(field) => match &base.program.classes[field.owner] {
                    owner if owner.kind == ClassKind::Variable => code(variable_name(&field.name)),
                    owner => {
                        code(&format!("{}.{}", simple_name(&owner.declared_name), variable_name(&field.name)))
                    }
                },
                None => code(target_of(base.sources.text(base.program.span(user_site)))),
            };
            if is_write { &mut self.writes } else { &mut self.reads }.insert(name);
        }
    }

    /// Follows the calls that lead to the `async` outwards, as far as the nearest `finish`.
    fn add_finishes(&mut self, base: &Base<'_>, instance: InstanceId, spawn: &Stmt) {
        let mut callers: FxHashMap<InstanceId, Vec<(InstanceId, Option<SiteId>)>> = FxHashMap::default();
        let mut pending = Vec::new();
        for caller in base.instances() {
            under_finishes(&base.function(caller).body, None, &mut |stmt, finish| {
                if caller == instance && std::ptr::eq(stmt, spawn) {
                    pending.push((caller, finish));
                } else if matches!(stmt.kind, StmtKind::Call { .. }) {
                    base.callees(caller, stmt)
                        .into_iter()
                        .for_each(|callee| callers.entry(callee).or_default().push((caller, finish)));
                }
            });
        }
        while let Some((instance, finish)) = pending.pop() {
            if let Some(finish) = finish {
                let line =
                    line_of(base.sources, base.user_span(instance, finish), base.program.span(spawn.site));
                self.finishes.insert(format!(
                    "the `finish` {} {line}",
                    if base.is_library(finish) { "within the call on" } else { "on" }
                ));
                continue;
            }
            if base.entries().contains(&instance) {
                let outermost = if base.program.is_library {
                    "a `finish` of the caller"
                } else {
                    "the implicit `finish` around `main`"
                };
                self.finishes.insert(outermost.to_owned());
            }
            pending.extend(callers.remove(&instance).unwrap_or_default());
        }
    }

    fn add_at(&mut self, base: &Base<'_>, instance: InstanceId, region: &ir::At) {
        self.is_reached = true;
        let (function, classes) = (base.function(instance), &base.program.classes);
        let mut pending = Vec::new();
        for capture in &region.captures {
            let source = if let Operand::Local(local) = capture.from {
                function.locals[local].name.as_ref()
            } else {
                None
            };
            let Some(name) = function.locals[capture.to].name.as_ref().or(source) else { continue };
            match function.locals[capture.to].ty {
                Ty::Ref(class) if classes[class].kind == ClassKind::Variable => {
                    self.shared.insert(format!("the variable {}", code(variable_name(name))))
                }
                Ty::Ref(class) => {
                    pending.extend_from_slice(base.points_to(instance, capture.from));
                    let ty = Some(class)
                        .filter(|_| !name.contains('.'))
                        .map(|class| format!(": {}", simple_name(&classes[class].name)));
                    self.copied.insert(code(&format!("{}{}", variable_name(name), ty.unwrap_or_default())))
                }
                Ty::Remote(_) => self.shared.insert(format!("what {} refers to", code(variable_name(name)))),
                _ => self.copied.insert(code(variable_name(name))),
            };
        }
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        while let Some(object) = pending.pop() {
            let class = &classes[base.object(object).class];
            let mut held = Vec::new();
            if let ClassKind::Rail(slots) = &class.kind {
                let references = (0..).zip(slots).filter(|(_, slot)| matches!(slot, Ty::Ref(_)));
                held.extend(references.flat_map(|(slot, _)| base.elements(object, slot)));
            }
            for (id, field) in class.fields.iter().map(|&id| (id, &base.program.fields[id])) {
                let name = format!("{}.{}", simple_name(&class.declared_name), variable_name(&field.name));
                let is_users = !base.sources.is_library(field.span);
                match field.ty {
                    _ if field.transient => {
                        self.shared.extend(is_users.then(|| format!("the transient {}", code(&name))))
                    }
                    Ty::Ref(class) => {
                        held.extend(base.field(object, id));
                        self.copied_within.extend(
                            is_users.then(|| code(&format!("{name}: {}", simple_name(&classes[class].name)))),
                        );
                    }
                    _ => self.copied_within.extend(is_users.then(|| code(&name))),
                }
            }
            pending.extend(held.into_iter().filter(|&object| seen.insert(object)));
        }
        self.returned.extend(region.results.first().map(|_| "its value".to_owned()));
    }
}

/// The variable or field of which `name` may be one part, as in `position.x`.
fn variable_name(name: &str) -> &str {
    name.split('.').next().unwrap_or(name)
}

/// The `a(i)` of `a(i) += x` and of `a(i)++`.
fn target_of(access: &str) -> &str {
    let mut depth = 0;
    let assignment = access.find(|character| {
        depth += i32::from(matches!(character, '(' | '[')) - i32::from(matches!(character, ')' | ']'));
        depth == 0 && character == '='
    });
    access[..assignment.unwrap_or(access.len())]
        .trim_matches(|it: char| it.is_whitespace() || "+-*/%&|^<>".contains(it))
}

/// Visits each statement with the innermost `finish` around it in its function.
fn under_finishes<'a>(
    block: &'a [Stmt],
    finish: Option<SiteId>,
    visit: &mut impl FnMut(&'a Stmt, Option<SiteId>),
) {
    for stmt in block {
        visit(stmt, finish);
        let inner = if matches!(stmt.kind, StmtKind::Finish(_)) { Some(stmt.site) } else { finish };
        stmt.blocks().into_iter().for_each(|block| under_finishes(block, inner, visit));
    }
}
