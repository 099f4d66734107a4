use xten_ir::{At, ClassKind, Stmt, Transfer, Ty};
use xten_source::{Diagnostic, Role, Severity, Span};

use super::uses::{Found, Use, uses};
use crate::base::{Base, InstanceId};
use crate::rules::findings::first_line;

crate::declare_rule! {
    /// An `at` that copies a rail, and uses none of its elements.
    ///
    /// ## What it finds
    ///
    /// A rail that the body of an `at`, and the methods that it calls, only ask for its size or compare with
    /// `==`. It is a note, since the program's results are right.
    ///
    /// ## Why that is bad
    ///
    /// `at` copies every element of each rail that it captures, and all that those reach, even within one place.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Sizes {
    ///     public static def main(args:Rail[String]) {
    ///         val cells = new Rail[Double](1000000);
    ///         for (p in Place.places()) at (p) Console.OUT.println(cells.size);
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Take the size, or compare, before the `at`.
    ///
    /// ```x10
    /// public class Sizes {
    ///     public static def main(args:Rail[String]) {
    ///         val cells = new Rail[Double](1000000);
    ///         val size = cells.size;
    ///         for (p in Place.places()) at (p) Console.OUT.println(size);
    ///     }
    /// }
    /// ```
    RULE = "at-copies-rail", MemoryModel
}

pub(super) fn check<'a>(
    base: &Base<'a>,
    instance: InstanceId,
    stmt: &Stmt,
    region: &'a At,
) -> Option<Diagnostic> {
    let (program, locals) = (base.program, &base.function(instance).locals);
    let unused = |capture: &Transfer| {
        let (Ty::Ref(class), Some(name)) = (locals[capture.to].ty, &locals[capture.to].name) else {
            return None;
        };
        // The arguments of `main` are too few to matter.
        let is_made =
            base.points_to(instance, capture.from).iter().any(|&it| base.object(it).made_at.is_some());
        let is_rail = matches!(program.classes[class].kind, ClassKind::Rail(_)) && !name.contains('.');
        let found = (is_rail && (is_made || program.is_library))
            .then(|| uses(base, instance, region, capture.to))??;
        found
            .iter()
            .any(|it| matches!(it.kind, Use::Size | Use::Identity))
            .then(|| (format!("`{name}`"), found))
    };
    let (names, found): (Vec<String>, Vec<Vec<Found>>) = region.captures.iter().filter_map(unused).unzip();
    let found: Vec<&Found> = found.iter().flatten().collect();
    let mut spans: Vec<Span> = found.iter().map(|it| program.span(it.stmt.site)).collect();
    spans.sort_unstable();
    spans.dedup();
    let need = match [Use::Size, Use::Identity].map(|kind| found.iter().any(|it| it.kind == kind)) {
        [true, true] => "size and identity",
        [true, false] => "size",
        _ => "identity",
    };
    let finding = RULE
        .finding(
            false,
            first_line(base.sources, program.span(stmt.site)),
            format!("`at` copies all of {}, and needs only the {need}", names.join(" and ")),
        )
        .with_severity(Severity::Note)
        .with_label("copies every element")
        .with_related(first_line(base.sources, *spans.first()?), "no element is used")
        .with_help("work that out before the `at`, and send only the answer");
    Some(finding.with_parts(Role::Read, spans))
}
