use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{At, Callee, ClassKind, Intrinsic, Local, Operand, Program, Stmt, StmtKind, Ty, Value};
use xten_source::{Diagnostic, Span};

use crate::base::footprint::{
    Footprint, Slot, callees, closure, effects, for_each_reachable, is_copied, is_handle, writes,
};
use crate::base::{Base, Effects, InstanceId, ObjectId};
use crate::rules::findings::first_line;

crate::declare_rule! {
    /// A write to a copy that `at` made, and then throws away.
    ///
    /// ## What it finds
    ///
    /// In the body of an `at`, an assignment to a field or an element of something that it captured, or a call
    /// that does nothing else, when the rest of the body neither reads the result nor passes the copy on.
    ///
    /// ## Why that is bad
    ///
    /// `at` deep-copies all that it captures, `this` included, even when it stays at the same place. The write
    /// changes the copy, and the original keeps its old value.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Total {
    ///     public static def main(args:Rail[String]) {
    ///         val total = new Cell[Long](0);
    ///         for (p in Place.places()) at (p) total() += here.id;
    ///         Console.OUT.println(total());
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Return the value from the `at`, or go back to the original through a `GlobalRef`.
    ///
    /// ```x10
    /// public class Total {
    ///     public static def main(args:Rail[String]) {
    ///         val total = GlobalRef[Cell[Long]](new Cell[Long](0));
    ///         for (p in Place.places()) at (p) {
    ///             val id = here.id;
    ///             at (total) total()() += id;
    ///         }
    ///         Console.OUT.println(total()());
    ///     }
    /// }
    /// ```
    RULE = "lost-write", MemoryModel
}

/// A statement of the body that works on copies.
struct Use<'a> {
    stmt: &'a Stmt,
    /// The capture that it got to them from.
    capture: Local,
    /// The outermost loop, and the innermost `async`, of the body that it is in.
    in_loop: Option<Span>,
    in_async: Option<Span>,
    reads: FxHashSet<(ObjectId, Slot)>,
    /// What it writes of the copies, if it has no other effect.
    written: FxHashSet<(ObjectId, Slot)>,
}

struct Body<'b, 'a> {
    base: &'b Base<'a>,
    instance: InstanceId,
    /// The locals that hold a copy, each with the capture that it comes from.
    copies: FxHashMap<Local, Local>,
    read_locals: FxHashSet<Local>,
    uses: Vec<Use<'a>>,
    /// The copies that may outlive the body.
    kept: FxHashSet<ObjectId>,
}

pub(super) fn check<'a>(
    base: &Base<'a>,
    instance: InstanceId,
    stmt: &'a Stmt,
    region: &'a At,
) -> Vec<Diagnostic> {
    let locals = &base.function(instance).locals;
    let is_object = |local: &Local| match locals[*local].ty {
        Ty::Ref(class) => class != Program::STRING && base.program.classes[class].kind != ClassKind::Variable,
        _ => false,
    };
    let copies = region
        .captures
        .iter()
        .map(|capture| capture.to)
        .filter(is_object)
        .map(|local| (local, local))
        .collect();
    let mut body = Body {
        base,
        instance,
        copies,
        read_locals: Default::default(),
        uses: Vec::new(),
        kept: Default::default(),
    };
    if body.copies.is_empty() {
        return Vec::new();
    }
    stmt.walk(&mut |stmt| {
        body.read_locals.extend(stmt.operands().into_iter().filter_map(|operand| operand.as_local()))
    });
    body.read(&region.body, None, None);
    region.results.iter().for_each(|result| body.keep(result.from));
    let lost =
        (0..body.uses.len()).filter(|&position| body.is_lost(position)).map(|position| &body.uses[position]);
    let finding = |write: &Use| {
        let name = locals[write.capture].name.as_deref().and_then(|name| name.split('.').next());
        let name = name.map_or("the object".into(), |name| format!("`{name}`"));
        RULE.finding(
            false,
            base.program.span(write.stmt.site),
            format!("a write to a copy of {name} is lost"),
        )
        .with_label("changes the copy, which is thrown away")
        .with_related(
            first_line(base.sources, base.program.span(stmt.site)),
            format!("`at` captures {name}, and copies it"),
        )
        .with_note("`at` copies what it captures even when it stays at the same place")
        .with_help("return the value from the `at`, or reach the original through a `GlobalRef`")
    };
    lost.map(finding).collect()
}

impl<'a> Body<'_, 'a> {
    fn capture_of(&self, operand: Operand) -> Option<Local> {
        self.copies.get(&operand.as_local()?).copied()
    }

    fn read(&mut self, block: &'a [Stmt], in_loop: Option<Span>, in_async: Option<Span>) {
        for stmt in block {
            let span = Some(self.base.program.span(stmt.site));
            match &stmt.kind {
                StmtKind::At(inner) => inner.captures.iter().for_each(|capture| self.keep(capture.from)),
                StmtKind::Async(inner) => self.read(&inner.body, in_loop, span),
                StmtKind::Loop { body, .. } => self.read(body, in_loop.or(span), in_async),
                StmtKind::For(inner) => self.read(&inner.body, in_loop.or(span), in_async),
                StmtKind::Throw(exception) => self.keep(*exception),
                _ if stmt.blocks().is_empty() => self.read_statement(stmt, in_loop, in_async),
                _ => stmt.blocks().into_iter().for_each(|inner| self.read(inner, in_loop, in_async)),
            }
        }
    }

    fn read_statement(&mut self, stmt: &'a Stmt, in_loop: Option<Span>, in_async: Option<Span>) {
        let (base, function) = (self.base, self.base.function(self.instance));
        let is_object = |operand: Operand| matches!(function.type_of(operand), Ty::Ref(class) if class != Program::STRING);
        let objects: Vec<Operand> =
            stmt.operands().into_iter().copied().filter(|&o| is_object(o) && o != Operand::NULL).collect();
        let capture = objects.iter().find_map(|&operand| self.capture_of(operand));
        stmt.assigned().into_iter().for_each(|local| _ = self.copies.remove(local));
        let Some(capture) = capture else { return };
        let (effects, footprint) =
            (effects(base, self.instance, stmt), Footprint::of(base, self.instance, stmt));
        let passes_on = effects.intersects(Effects::MOVES | Effects::OPAQUE) || self.goes_abroad(stmt);
        // What is put into, or done together with, another object may live on in that.
        let others: Vec<Operand> =
            objects.iter().copied().filter(|&operand| self.capture_of(operand).is_none()).collect();
        let mut foreign = self.reachable(self.targets(others.iter().copied()));
        if !footprint.writes.is_empty() {
            let copied = self.copied(self.targets(objects.iter().copied()));
            foreign.extend(self.reachable(copied.iter().copied().collect()).difference(&copied));
        }
        let changes_other = footprint.writes.iter().any(|write| foreign.contains(&write.0));
        if passes_on || changes_other {
            objects.iter().for_each(|&operand| self.keep(operand));
        }
        let gives_part = match &stmt.kind {
            StmtKind::Assign(_, Value::LoadField { object, field }) => {
                self.targets([*object]).into_iter().all(|holder| is_copied(base, holder, Slot::Field(*field)))
            }
            StmtKind::Assign(_, value) => !matches!(value, Value::Select { .. }),
            _ => !passes_on && others.is_empty() && footprint.writes.is_empty(),
        };
        for &local in stmt.assigned().into_iter().filter(|&&local| gives_part && is_object(local.into())) {
            self.copies.insert(local, capture);
        }
        let is_visible = Effects::EXTERNAL | Effects::CLOCKS | Effects::LATCHES | Effects::WHEN;
        // The result of `a(i) = v` is `v`.
        let is_setter =
            callees(base, self.instance, stmt).iter().any(|&c| base.function(c).name.ends_with('='));
        let is_used = !is_setter && stmt.assigned().into_iter().any(|local| self.read_locals.contains(local));
        let only_writes = !passes_on && !changes_other && !is_used && !effects.intersects(is_visible);
        let written = if only_writes { self.written_copies(stmt, &footprint) } else { Default::default() };
        self.uses.push(Use { stmt, capture, in_loop, in_async, reads: footprint.reads, written });
    }

    /// Whether it, or something that it calls, can get to objects that were not copied, or publish a copy.
    fn goes_abroad(&self, stmt: &'a Stmt) -> bool {
        use Intrinsic::{Export, Import, PlaceLocalLoad, PlaceLocalStore, Serialize};
        let (mut abroad, mut statics, mut written) = (false, Vec::new(), FxHashSet::default());
        let start = vec![(self.instance, std::slice::from_ref(stmt))];
        for_each_reachable(self.base, start, &mut FxHashSet::default(), &mut |instance, stmt| {
            written.extend(writes(self.base, instance, stmt).into_iter().map(|write| write.0));
            match &stmt.kind {
                StmtKind::Call { callee: Callee::Intrinsic(op), .. } => {
                    abroad |= matches!(op, Export | Import | PlaceLocalLoad | PlaceLocalStore | Serialize);
                }
                StmtKind::Call { callee: Callee::Static(_), results, .. } => {
                    statics.extend(
                        results.iter().flat_map(|&result| self.base.points_to(instance, result.into())),
                    );
                }
                _ => {}
            }
        });
        abroad || !self.reachable(statics).is_disjoint(&written)
    }

    fn keep(&mut self, operand: Operand) {
        self.kept.extend(self.reachable(self.targets([operand])));
    }

    fn targets(&self, operands: impl IntoIterator<Item = Operand>) -> Vec<ObjectId> {
        let function = self.base.function(self.instance);
        let objects = operands.into_iter().filter(|&operand| matches!(function.type_of(operand), Ty::Ref(_)));
        objects.flat_map(|operand| self.base.points_to(self.instance, operand)).copied().collect()
    }

    /// What the objects lead to at this place.
    fn reachable(&self, objects: Vec<ObjectId>) -> FxHashSet<ObjectId> {
        closure(self.base, objects, |_, slot| !is_handle(self.base, slot))
    }

    /// The part of that which was copied with them. A `DistArray`, for one, leads to the place's own elements.
    fn copied(&self, objects: Vec<ObjectId>) -> FxHashSet<ObjectId> {
        closure(self.base, objects, |object, slot| is_copied(self.base, object, slot))
    }

    fn written_copies(&self, stmt: &Stmt, footprint: &Footprint) -> FxHashSet<(ObjectId, Slot)> {
        let (base, holders) = (self.base, stmt.operands());
        let holders = match stmt.kind {
            StmtKind::StoreField { .. } | StmtKind::StoreElement { .. } => &holders[..1],
            _ => &holders[..],
        };
        let copies =
            holders.iter().map(|&&holder| holder).filter(|&holder| self.capture_of(holder).is_some());
        let copied = self.copied(self.targets(copies));
        let is_copy = |(object, slot): &(ObjectId, Slot)| {
            let is_mutable = !matches!(slot, Slot::Field(field) if !base.program.fields[*field].mutable);
            is_mutable
                && copied.contains(object)
                && base.program.classes[base.object(*object).class].kind != ClassKind::Variable
        };
        footprint.writes.iter().copied().filter(is_copy).collect()
    }

    fn is_lost(&self, position: usize) -> bool {
        let (base, write) = (self.base, &self.uses[position]);
        let written = &write.written;
        let line = |stmt: &Stmt| {
            let span = base.program.span(stmt.site);
            base.sources.file(span.file).line(span.start)
        };
        // In a loop, `sum() += x` reads what it wrote, but only in order to write again.
        let can_follow = |at: usize, other: &Use| {
            let repeats = other.in_loop.is_some()
                && other.in_loop == write.in_loop
                && line(other.stmt) != line(write.stmt);
            let is_parallel = (other.in_async.is_some() && other.in_async != write.in_async)
                || (at != position && effects(base, self.instance, other.stmt).intersects(Effects::SPAWNS));
            at > position || repeats || is_parallel
        };
        let is_read = |(at, other): (usize, &Use)| !other.reads.is_disjoint(written) && can_follow(at, other);
        !written.is_empty()
            && !written.iter().any(|(o, _)| self.kept.contains(o))
            && !self.uses.iter().enumerate().any(is_read)
    }
}
