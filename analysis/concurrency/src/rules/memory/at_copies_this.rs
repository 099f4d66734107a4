use xten_ir::{At, Check, ClassKind, FieldId, Local, Stmt, StmtKind, Ty, Value};
use xten_source::Diagnostic;

use crate::base::footprint::{Slot, closure, is_copied, is_handle, slots};
use crate::base::{Base, InstanceId, ObjectId};
use crate::rules::findings::first_line;

crate::declare_rule! {
    /// An `at` that copies all of `this` in order to read a field.
    ///
    /// ## What it finds
    ///
    /// An `at` whose body uses `this` only to read fields, when the object has other fields that hold
    /// objects or rails. The finding lists those.
    ///
    /// ## Why that is bad
    ///
    /// A field's name means `this.name`, so `at` captures `this`, and deep-copies all that it can reach. That
    /// takes time and memory, even within one place. The copy also reads every field, which can race, and
    /// throws if one of them cannot be copied.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Grid {
    ///     val title = "grid";
    ///     val cells = new Rail[Double](1000000);
    ///
    ///     def greet(p:Place) {
    ///         at (p) Console.OUT.println(title);
    ///     }
    ///
    ///     public static def main(args:Rail[String]) {
    ///         new Grid().greet(here);
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Read the field into a local `val` before the `at`, and use that.
    ///
    /// ```x10
    /// public class Grid {
    ///     val title = "grid";
    ///     val cells = new Rail[Double](1000000);
    ///
    ///     def greet(p:Place) {
    ///         val title = this.title;
    ///         at (p) Console.OUT.println(title);
    ///     }
    ///
    ///     public static def main(args:Rail[String]) {
    ///         new Grid().greet(here);
    ///     }
    /// }
    /// ```
    RULE = "at-copies-this", MemoryModel
}

/// How many of the fields that are copied in vain are shown.
const MOST_SHOWN: usize = 4;

pub(super) fn check(base: &Base, instance: InstanceId, stmt: &Stmt, region: &At) -> Option<Diagnostic> {
    let (program, locals) = (base.program, &base.function(instance).locals);
    let this = region.captures.iter().find(|capture| locals[capture.to].name.as_deref() == Some("this"))?;
    let Ty::Ref(class) = locals[this.to].ty else { return None };
    let reads = field_reads(&region.body, this.to)?;
    let name = |field: FieldId| program.fields[field].name.split('.').next().unwrap_or_default();
    let mut needed: Vec<&str> = reads.iter().map(|read| name(read.1)).collect();
    needed.sort_unstable();
    needed.dedup();
    let is_ballast = |&field: &FieldId| {
        let holders = base
            .points_to(instance, this.from)
            .iter()
            .filter(|&&holder| is_copied(base, holder, Slot::Field(field)));
        let held = holders.flat_map(|&holder| base.field(holder, field)).copied().collect();
        !needed.contains(&name(field)) && is_bulky(base, held)
    };
    let ballast: Vec<FieldId> = program.classes[class].fields.iter().copied().filter(is_ballast).collect();

    let (first, _) = (reads.first()?, ballast.first()?);
    let list = needed.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    let span = first_line(base.sources, program.span(stmt.site));
    let mut finding = RULE
        .finding(false, span, format!("`at` copies all of `this` in order to read {list}"))
        .with_label("captures `this`")
        .with_related(program.span(first.0.site), format!("this means `this.{}`", name(first.1)))
        .with_help(format!("declare `val {0} = this.{0};` before the `at`, and use that", name(first.1)));
    for &field in
        ballast.iter().take(MOST_SHOWN).filter(|&&field| !base.sources.is_library(program.fields[field].span))
    {
        let span = first_line(base.sources, program.fields[field].span);
        finding = finding.with_related(span, "copied too, with all that it reaches");
    }
    Some(finding)
}

/// Whether a copy of the objects is more than strings, or the handles of something distributed.
fn is_bulky(base: &Base, objects: Vec<ObjectId>) -> bool {
    let copied = closure(base, objects, |object, slot| is_copied(base, object, slot));
    let kind = |&object: &ObjectId| &base.program.classes[base.object(object).class].kind;
    let has_handle = copied.iter().any(|&object| slots(base, object).any(|slot| is_handle(base, slot)));
    copied
        .iter()
        .map(kind)
        .any(|kind| matches!(kind, ClassKind::Rail(_)) || (*kind != ClassKind::String && !has_handle))
}

/// The loads of the object's fields, if the body does nothing else with it.
fn field_reads(body: &[Stmt], object: Local) -> Option<Vec<(&Stmt, FieldId)>> {
    let (mut names, mut reads, mut only_reads) = (vec![object], Vec::new(), true);
    for stmt in body {
        stmt.walk(&mut |stmt| {
            let is_object =
                |operand: xten_ir::Operand| operand.as_local().is_some_and(|local| names.contains(&local));
            match &stmt.kind {
                _ if !stmt.operands().into_iter().any(|&operand| is_object(operand)) => {}
                StmtKind::Assign(_, Value::LoadField { field, .. }) => reads.push((stmt, *field)),
                StmtKind::Assign(alias, Value::Use(_)) => names.push(*alias),
                StmtKind::Check(Check::NotNull(_)) => {}
                StmtKind::At(inner) => {
                    let copies: Vec<Local> =
                        inner.captures.iter().filter(|c| is_object(c.from)).map(|c| c.to).collect();
                    names.extend(copies);
                }
                _ => only_reads = false,
            }
        });
    }
    only_reads.then_some(reads)
}
