use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{Callee, Const, Intrinsic, Local, Operand, Stmt, StmtKind, Ty, Value};
use xten_source::Diagnostic;

use crate::base::{Base, Effects, InstanceId, ObjectId};
use crate::rules::findings::first_line;

crate::declare_rule! {
    /// A `GlobalRef` that is applied at a place other than its home.
    ///
    /// ## What it finds
    ///
    /// `ref()` under an `at` that goes to each place in turn, to the next place or to a numbered one, when the
    /// reference was made before any `at`; and `ref()` after such an `at` has made it. Calls are followed. Code
    /// under a condition or in a `try` is left alone.
    ///
    /// ## Why that is bad
    ///
    /// Only the reference travels, and the object stays at `ref.home`. Anywhere else `ref()` throws
    /// `FailedDynamicCheckException`, so the program works on one place and fails on two.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Census {
    ///     public static def main(args:Rail[String]) {
    ///         val count = GlobalRef(new Cell[Long](0));
    ///         for (p in Place.places()) at (p) count()() += 1;
    ///         Console.OUT.println(count()());
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Go to the home with `at (ref)`. Work out first what belongs to the other place, such as `here.id`.
    ///
    /// ```x10
    /// public class Census {
    ///     public static def main(args:Rail[String]) {
    ///         val count = GlobalRef(new Cell[Long](0));
    ///         for (p in Place.places()) at (p) at (count) count()() += 1;
    ///         Console.OUT.println(count()());
    ///     }
    /// }
    /// ```
    RULE = "global-ref-away-from-home", Exception
}

const GLOBAL_REF: &str = "x10.lang.GlobalRef";

pub(super) fn check(base: &Base) -> Vec<Diagnostic> {
    let has_references = base.instances().any(|it| base.function(it).owner == GLOBAL_REF);
    let [main] = *base.entries() else { return Vec::new() };
    if base.program.is_library || !has_references || !base.effects(main).intersects(Effects::MOVES) {
        return Vec::new();
    }
    let at_first_place = only_at_first_place(base, main);
    let mut rule =
        Search { base, exported_abroad: exported_abroad(base, &at_first_place), findings: Vec::new() };
    for instance in base.instances().filter(|it| at_first_place.contains(it)) {
        let function = base.function(instance);
        if base.effects(instance).intersects(Effects::MOVES) && !base.sources.is_library(function.span) {
            rule.search(&Method { base, instance, definitions: definitions(&function.body) });
        }
    }
    rule.findings
}

/// Visits each statement, and says whether an `at` is around it.
fn walk_with_places<'a>(block: &'a [Stmt], is_abroad: bool, visit: &mut impl FnMut(&'a Stmt, bool)) {
    for stmt in block {
        visit(stmt, is_abroad);
        let moves = matches!(stmt.kind, StmtKind::At(_));
        stmt.blocks().into_iter().for_each(|inner| walk_with_places(inner, is_abroad || moves, visit));
    }
}

/// The code that runs where `main` does, and nowhere else.
fn only_at_first_place(base: &Base, main: InstanceId) -> FxHashSet<InstanceId> {
    let (mut pending, mut seen) = (vec![(main, false)], FxHashSet::default());
    while let Some((instance, is_abroad)) = pending.pop() {
        if seen.insert((instance, is_abroad)) {
            walk_with_places(&base.function(instance).body, is_abroad, &mut |stmt, is_abroad| {
                let initialises = matches!(stmt.kind, StmtKind::Call { callee: Callee::Static(_), .. });
                pending.extend(
                    base.callees(instance, stmt).into_iter().map(|it| (it, is_abroad || initialises)),
                );
            });
        }
    }
    seen.iter().map(|&(instance, _)| instance).filter(|&it| !seen.contains(&(it, true))).collect()
}

/// The objects to which a reference may have another home than the first place.
fn exported_abroad(base: &Base, at_first_place: &FxHashSet<InstanceId>) -> FxHashSet<ObjectId> {
    let mut objects = FxHashSet::default();
    for instance in base.instances() {
        walk_with_places(
            &base.function(instance).body,
            !at_first_place.contains(&instance),
            &mut |stmt, is_abroad| {
                if let StmtKind::Call { callee: Callee::Intrinsic(Intrinsic::Export), args, .. } = &stmt.kind
                    && is_abroad
                {
                    objects.extend(base.points_to(instance, args[0]));
                }
            },
        );
    }
    objects
}

/// The statement that assigns each local, unless several do.
fn definitions(body: &[Stmt]) -> FxHashMap<Local, Option<&Stmt>> {
    let mut definitions = FxHashMap::default();
    walk_with_places(body, false, &mut |stmt, _| {
        for &local in stmt.assigned() {
            definitions.entry(local).and_modify(|it| *it = None).or_insert(Some(stmt));
        }
    });
    definitions
}

/// Visits the statements that run under no condition but that of their loops, and whose exceptions are not caught.
/// It does not enter an `at`.
fn walk_unguarded<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for stmt in block {
        match &stmt.kind {
            StmtKind::If { then, otherwise, .. }
                if then.is_empty() && matches!(otherwise[..], [Stmt { kind: StmtKind::Break(_), .. }]) => {}
            StmtKind::If { .. } | StmtKind::Try { .. } => {
                let mut leaves = false;
                stmt.walk(&mut |it| {
                    leaves |= matches!(
                        it.kind,
                        StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Return(_) | StmtKind::Throw(_)
                    );
                });
                if leaves {
                    return;
                }
            }
            StmtKind::At(_) => visit(stmt),
            _ => {
                visit(stmt);
                stmt.blocks().into_iter().for_each(|inner| walk_unguarded(inner, visit));
            }
        }
    }
}

struct Method<'b, 'a> {
    base: &'b Base<'a>,
    instance: InstanceId,
    definitions: FxHashMap<Local, Option<&'a Stmt>>,
}

impl<'a> Method<'_, 'a> {
    /// The local that the operand is a copy of, and the statement that gives it its value.
    fn source(&self, mut operand: Operand) -> Option<(Local, &'a Stmt)> {
        for _ in 0..=self.definitions.len() {
            let local = operand.as_local()?;
            match (*self.definitions.get(&local)?)? {
                Stmt { kind: StmtKind::Assign(_, Value::Use(earlier)), .. } => operand = *earlier,
                stmt => return Some((local, stmt)),
            }
        }
        None
    }

    /// Whether the place is another than the first, at least once, if there are several.
    fn is_elsewhere(&self, place: Operand) -> bool {
        let Some((_, call @ Stmt { kind: StmtKind::Call { args, .. }, .. })) = self.source(place) else {
            return false;
        };
        let argument = args.last().and_then(|&it| self.source(it)).map(|(_, stmt)| &stmt.kind);
        let is_above_zero = matches!(args.last(), Some(Operand::Const(Const::Int(_, 1..))))
            || matches!(argument, Some(StmtKind::For(_)));
        let is_here =
            matches!(argument, Some(StmtKind::Call { callee: Callee::Intrinsic(Intrinsic::Here), .. }));
        let callees = self.base.callees(self.instance, call);
        let goes_elsewhere = |&callee: &InstanceId| {
            let function = self.base.function(callee);
            function.owner.starts_with("x10.lang.")
                && function.owner.contains("Place")
                && match function.name.as_str() {
                    "next" | "prev" => args.len() == 1 || is_here,
                    "this" | "operator()" => is_above_zero,
                    _ => false,
                }
        };
        !callees.is_empty() && callees.iter().all(goes_elsewhere)
    }

    /// The `at` that made the reference at another place, and gave it back.
    fn distant_maker(&self, handle: Operand) -> Option<&'a Stmt> {
        let (local, stmt @ Stmt { kind: StmtKind::At(region), .. }) = self.source(handle)? else {
            return None;
        };
        let (_, made) = self.source(region.results.iter().find(|it| it.to == local)?.from)?;
        let is_new = is_call_of(self.base, self.instance, made, "this")
            && region.body.iter().any(|it| std::ptr::eq(it, made));
        (is_new && self.is_elsewhere(region.place)).then_some(stmt)
    }
}

fn is_call_of(base: &Base, instance: InstanceId, stmt: &Stmt, name: &str) -> bool {
    let is_it = |callee| base.function(callee).owner == GLOBAL_REF && base.function(callee).name == name;
    matches!(base.callees(instance, stmt)[..], [only] if is_it(only))
}

/// The handle, if the statement is `ref()`.
fn applied_handle(base: &Base, instance: InstanceId, stmt: &Stmt) -> Option<Operand> {
    let is_handle = |&operand: &Operand| matches!(base.function(instance).type_of(operand), Ty::Remote(_));
    stmt.operands()
        .into_iter()
        .copied()
        .find(is_handle)
        .filter(|_| is_call_of(base, instance, stmt, "operator()"))
}

struct Search<'b, 'a> {
    base: &'b Base<'a>,
    exported_abroad: FxHashSet<ObjectId>,
    findings: Vec<Diagnostic>,
}

impl<'a> Search<'_, 'a> {
    fn search(&mut self, method: &Method<'_, 'a>) {
        let (base, instance) = (self.base, method.instance);
        walk_unguarded(&base.function(instance).body, &mut |stmt| match &stmt.kind {
            StmtKind::At(region) if method.is_elsewhere(region.place) => {
                self.search_abroad(instance, stmt, &region.body)
            }
            _ => {
                if let Some(maker) =
                    applied_handle(base, instance, stmt).and_then(|it| method.distant_maker(it))
                {
                    self.report(stmt, maker, "the reference is made under this `at`, so its home is there");
                }
            }
        });
    }

    fn search_abroad(&mut self, start: InstanceId, moving: &Stmt, body: &'a [Stmt]) {
        let (base, mut pending, mut seen) = (self.base, vec![(start, body)], FxHashSet::default());
        while let Some((instance, block)) = pending.pop() {
            walk_unguarded(block, &mut |stmt| {
                let objects =
                    applied_handle(base, instance, stmt).map_or(&[][..], |it| base.points_to(instance, it));
                if !objects.is_empty() && objects.iter().all(|it| !self.exported_abroad.contains(it)) {
                    self.report(stmt, moving, "this leaves the place where the reference was made");
                }
                if let [callee] = base.callees(instance, stmt)[..]
                    && !base.sources.is_library(base.function(callee).span)
                    && seen.insert(callee)
                {
                    pending.push((callee, &base.function(callee).body));
                }
            });
        }
    }

    fn report(&mut self, applied: &Stmt, moving: &Stmt, label: &str) {
        let (sources, program) = (self.base.sources, self.base.program);
        let span = first_line(sources, program.span(applied.site));
        let name = sources.text(span).strip_suffix("()").unwrap_or("ref");
        self.findings.push(
            RULE.finding(false, span, format!("the `GlobalRef` `{name}` is applied away from its home"))
                .with_label("throws `FailedDynamicCheckException` if there are several places")
                .with_related(first_line(sources, program.span(moving.site)), label)
                .with_note(
                    "a `GlobalRef` can be passed anywhere, but its object stays at the place that made it",
                )
                .with_help(format!("use the object under `at ({name})`")),
        );
    }
}
