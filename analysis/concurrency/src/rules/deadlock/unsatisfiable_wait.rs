use xten_source::Diagnostic;

use super::{awaited, with_too_late};
use crate::rules::findings::Findings;
use crate::waits::deadlocks::Link;
use crate::waits::trace::{Location, WaitKind};

crate::declare_rule! {
    /// A `when`, a latch or a monitor that nothing able to run can satisfy.
    ///
    /// ## What it finds
    ///
    /// A wait for a latch, a future or a monitor that nothing releases, and a `when` whose condition no write
    /// can make true. What comes after the wait itself, or after a `finish` that waits for it, does not count.
    /// The values that are written do count, and so does how often a counter is stepped.
    ///
    /// ## Why that is bad
    ///
    /// The activity waits for ever, and so does every `finish` around it.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Door {
    ///     var open:Boolean = false;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val door = new Door();
    ///         finish async when (door.open) Console.OUT.println("in");
    ///         atomic door.open = true;
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Make the write, or the release, in an activity that can run during the wait.
    ///
    /// ```x10
    /// public class Door {
    ///     var open:Boolean = false;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val door = new Door();
    ///         finish {
    ///             async when (door.open) Console.OUT.println("in");
    ///             atomic door.open = true;
    ///         }
    ///     }
    /// }
    /// ```
    RULE = "unsatisfiable-wait", Deadlock
}

pub(super) fn finding(findings: &Findings, link: &Link, certain: bool) -> Diagnostic {
    let wait = &findings.trace.waits[link.wait];
    let message = match wait.kind {
        WaitKind::When { .. } => "nothing that is able to run can make this condition true".into(),
        _ => format!("nothing that is able to run can end the wait for {}", awaited(findings, link).0),
    };
    let who = findings.activity(wait.point.activity);
    let finding = RULE
        .finding(certain, findings.span(wait.point.spot), message)
        .with_label(if certain {
            format!("{who} waits here for ever")
        } else {
            format!("{who} may wait here for ever")
        })
        .with_help("end the wait from an activity that runs alongside it, on every path");
    let finding = if certain { finding } else { with_doubtful_throw(findings, finding, &wait.kind) };
    findings.with_calls(with_too_late(findings, finding, link), wait.point.spot, None)
}

/// Points at a `throw` that comes before something that could end the wait.
fn with_doubtful_throw(findings: &Findings, finding: Diagnostic, wait: &WaitKind) -> Diagnostic {
    let trace = findings.trace;
    let enablers: Vec<_> = match wait {
        WaitKind::Latch(target) | WaitKind::Monitor(target) => {
            trace.signals.iter().filter(|it| it.target.object == target.object).map(|it| &it.point).collect()
        }
        WaitKind::When { reads, .. } => {
            let is_read = |at: &Location| {
                reads.iter().any(|(read, _)| (read.object, read.slot) == (at.object, at.slot))
            };
            trace.writes.iter().filter(|it| is_read(&it.location)).map(|it| &it.point).collect()
        }
        _ => Vec::new(),
    };
    let mut throws = trace.doubtful_throws.iter();
    match throws.find(|throw| enablers.iter().any(|it| it.activity == throw.activity && it.time > throw.time))
    {
        Some(throw) => finding
            .with_related(findings.span(throw.spot), "this may throw, and skip what would end the wait"),
        None => finding,
    }
}
