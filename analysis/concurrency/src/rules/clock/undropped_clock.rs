use xten_source::{Diagnostic, Span};

use super::repairs;

use crate::rules::findings::Findings;
use crate::waits::trace::{Breach, ClockName, Undropped};

crate::declare_rule! {
    /// A clock that is still held when its activity or its `finish` ends (`--clocks strict`).
    ///
    /// ## What it finds
    ///
    /// An activity, `main` included, that can end while registered on a clock; and the body of a `finish`
    /// that makes a clock and does not drop it. These are rules T-ASYNC, T-ACT and T-FINISH of *Types for
    /// X10 Clocks*. The clock of a `clocked finish` has no name, and is exempt.
    ///
    /// ## Why that is bad
    ///
    /// X10 drops an activity's clocks when it ends, but not when a `finish` does. An explicit `drop` shows
    /// where the activity stops taking part, and keeps the code right when it is moved under a `finish`.
    ///
    /// ## Example
    ///
    /// ```x10 --clocks strict
    /// public class Worker {
    ///     public static def main(args:Rail[String]) {
    ///         val c = Clock.make();
    ///         async clocked(c) {
    ///             Clock.advanceAll();
    ///         }
    ///         c.drop();
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Drop the clock. The fix adds the `drop` at the end of the body. It is offered where that is safe: the
    /// clock has a name there, and is held on every path.
    ///
    /// ```x10 --clocks strict
    /// public class Worker {
    ///     public static def main(args:Rail[String]) {
    ///         val c = Clock.make();
    ///         async clocked(c) {
    ///             Clock.advanceAll();
    ///             c.drop();
    ///         }
    ///         c.drop();
    ///     }
    /// }
    /// ```
    RULE = "undropped-clock", Clock
}

pub(super) fn finding(findings: &Findings, breach: &Breach, undropped: &Undropped) -> Diagnostic {
    let (sources, &Undropped { region, in_finish, .. }) = (findings.sources, undropped);
    let span = undropped.last_of_main.map_or(region, |last| repairs::whole_method(sources, region, last));
    let (name, declared) = match &undropped.name {
        Some(ClockName::Listed(listed)) => {
            (repairs::listed_name(sources, span, listed.position, listed.count), None)
        }
        Some(ClockName::Declared(name, statement)) => (Some(name.to_string()), Some(*statement)),
        None => (None, None),
    };
    let end = Span { start: span.end.saturating_sub(1).max(span.start), ..span };
    let clock = name.as_ref().map_or("a clock".into(), |name| format!("`{name}`"));
    let region = if in_finish { "the body of a `finish`" } else { "an activity" };
    let is_maker = breach.made == Some(breach.point.spot);
    let finding = RULE
        .finding(true, findings.span(breach.point.spot), format!("{region} ends without dropping {clock}"))
        .with_label(if is_maker { "made here" } else { "registered here" })
        .with_related(end, "still held here")
        .with_help("drop the clock on every path to the end");
    // The drop must not throw, and must cure every path.
    let name = name.filter(|_| undropped.is_always_held);
    match name.and_then(|name| Some((repairs::drop_at_end(sources, span, &name, declared)?, name))) {
        Some((edits, name)) => finding.with_fix(format!("add `{name}.drop();`"), edits),
        None => finding,
    }
}
