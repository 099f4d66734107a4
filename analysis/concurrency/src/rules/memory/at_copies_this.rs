use std::collections::BTreeSet;

use xten_ir::{At, ClassKind, Copying, FieldId, Stmt, StmtKind, Ty};
use xten_source::{Diagnostic, Role, Severity, Span};

use super::uses::{Found, Use, uses};
use crate::base::footprint::{Slot, closure, is_copied, is_handle, slots};
use crate::base::{Base, InstanceId, ObjectId};
use crate::rules::findings::first_line;

crate::declare_rule! {
    /// An `at` that copies all of `this` in order to read a field, or to call a method that needs little of it.
    ///
    /// ## What it finds
    ///
    /// An `at` whose body uses `this` only to read fields, when the object has other fields that hold
    /// objects or rails. The finding lists those. If the body calls methods of `this` that read no other fields, such
    /// as a getter or a helper that could be static, the finding is a note.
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
    /// Read the field into a local `val` before the `at`, and use that. Make a helper `static`.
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

pub(super) fn check<'a>(
    base: &Base<'a>,
    instance: InstanceId,
    stmt: &Stmt,
    region: &'a At,
) -> Option<Diagnostic> {
    let (program, locals) = (base.program, &base.function(instance).locals);
    let this = region.captures.iter().find(|capture| locals[capture.to].name.as_deref() == Some("this"))?;
    let Ty::Ref(class) = locals[this.to].ty else { return None };
    let found =
        uses(base, instance, region, this.to).filter(|all| all.iter().all(|it| it.kind != Use::Identity))?;
    let name = |field: FieldId| program.fields[field].name.split('.').next().unwrap_or_default();
    let fields =
        || found.iter().filter_map(|it| if let Use::Field(field) = it.kind { Some(field) } else { None });
    let mut needed: Vec<&str> = fields().map(name).collect();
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
    ballast.first()?;

    let list = needed.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    let first = found.iter().find(|it| matches!(it.kind, Use::Call(_))).or(found.first())?;
    let (purpose, member, help) = match first.kind {
        Use::Field(field) => {
            let help = format!("declare `val {0} = this.{0};` before the `at`, and use that", name(field));
            (format!("read {list}"), name(field).to_owned(), help)
        }
        Use::Call(method) => {
            let method = &base.function(method).name;
            let (what, how) = match needed.is_empty() {
                true => ("uses no field".to_owned(), String::new()),
                false => (
                    format!("reads only {list}"),
                    ", and pass it what it reads, from a `val` set before the `at`".into(),
                ),
            };
            (
                format!("call `{method}`, which {what}"),
                format!("{method}(…)"),
                format!("make `{method}` static{how}"),
            )
        }
        Use::Size | Use::Identity => return None,
    };
    let span = first_line(base.sources, program.span(stmt.site));
    let mut finding = RULE
        .finding(false, span, format!("`at` copies all of `this` in order to {purpose}"))
        .with_severity(if matches!(first.kind, Use::Call(_)) { Severity::Note } else { Severity::Warning })
        .with_label("captures `this`")
        .with_related(
            first_line(base.sources, program.span(first.stmt.site)),
            format!("this means `this.{member}`"),
        )
        .with_help(help);
    for &field in
        ballast.iter().take(MOST_SHOWN).filter(|&&field| !base.sources.is_library(program.fields[field].span))
    {
        let span = first_line(base.sources, program.fields[field].span);
        finding = finding.with_related(span, "copied too, with all that it reaches");
    }
    // The copy has other values in these than the original.
    let keeps_values = fields().all(|field| !program.fields[field].transient)
        && program.classes[class].copying == Copying::Fields { after: None };
    Some(if keeps_values { with_uses(base, finding, &found) } else { finding })
}

/// Says what can be read before the `at`, and which methods need no `this`.
fn with_uses(base: &Base, mut finding: Diagnostic, found: &[Found]) -> Diagnostic {
    for of_stmt in found.chunk_by(|a, b| std::ptr::eq(a.stmt, b.stmt)) {
        let span = base.program.span(of_stmt[0].stmt.site);
        let methods = || {
            of_stmt
                .iter()
                .filter_map(|it| if let Use::Call(it) = it.kind { Some(base.function(it)) } else { None })
        };
        let is_plain = |stmt: &Stmt| {
            matches!(stmt.kind, StmtKind::Assign(..) | StmtKind::Check(_) | StmtKind::Return(_))
        };
        finding = if methods().next().is_none() {
            finding.with_parts(Role::Read, [span])
        } else if of_stmt.iter().all(|it| matches!(it.kind, Use::Call(_))) {
            let is_new = |it: &Span| finding.spans_of(Role::Helper).all(|known| known != *it);
            let helpers: BTreeSet<Span> = methods().map(|it| it.span).filter(is_new).collect();
            finding.with_parts(Role::Helper, helpers)
        } else if methods().all(|it| it.params.len() == 1 && it.body.iter().all(is_plain)) {
            finding.with_parts(Role::Getter, [span])
        } else {
            finding
        };
    }
    finding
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
