//! The `atomic` rule.

use xten_ir::SyncOp;

use crate::Rule;
use crate::rules::findings::Findings;
use crate::waits::trace::{Illegal, Operation};

crate::declare_rule! {
    /// Spawning, `at` or waiting inside `atomic` or `when`.
    ///
    /// ## What it finds
    ///
    /// `async`, `finish`, `at` and `when`; a clock's `advance`, `resume` and `drop`; and waiting for a latch,
    /// a monitor or a future. Each is found in the body or the condition, or in anything that they call. A
    /// call of a native method there is reported too, as nothing is known of it. A `Lock` and a nested
    /// `atomic` are allowed.
    ///
    /// ## Why that is bad
    ///
    /// Each throws `IllegalOperationException`: an atomic block must be sequential, local, and never wait.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Counter {
    ///     var count:Long = 0;
    ///
    ///     static def announce(value:Long) {
    ///         async Console.OUT.println(value);
    ///     }
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val counter = new Counter();
    ///         atomic announce(++counter.count);
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Keep only the reads and writes inside, and do the rest before or after.
    ///
    /// ```x10
    /// public class Counter {
    ///     var count:Long = 0;
    ///
    ///     static def announce(value:Long) {
    ///         async Console.OUT.println(value);
    ///     }
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val counter = new Counter();
    ///         val value:Long;
    ///         atomic value = ++counter.count;
    ///         announce(value);
    ///     }
    /// }
    /// ```
    RULE = "blocking-in-atomic", Atomic
}

pub(crate) static RULES: &[&Rule] = &[&RULE];

pub(crate) fn check(findings: &mut Findings) {
    for Illegal { point, operation, region } in &findings.trace.illegal {
        let Some(certain) = findings.certainty(point) else { continue };
        let (span, outer) = (findings.span(point.spot), findings.span(*region));
        let keyword = if findings.sources.text(outer).starts_with("when") { "`when`" } else { "`atomic`" };
        let finding = match operation {
            Operation::Opaque(name) => RULE
                .finding(
                    false,
                    span,
                    format!("`{name}` is called inside {keyword}, and has no X10 body to check"),
                )
                .with_label("throws `IllegalOperationException` if it spawns or waits"),
            _ => RULE
                .finding(certain, span, format!("{} is illegal inside {keyword}", describe(operation)))
                .with_label(if certain {
                    "throws `IllegalOperationException`"
                } else {
                    "throws `IllegalOperationException` if it is reached"
                })
                .with_help("keep only the reads and writes inside, and do this before or after"),
        };
        let finding = findings.with_calls(finding, point.spot, Some(*region));
        findings.add(finding.with_related(outer, "the atomic region starts here"));
    }
}

fn describe(operation: &Operation) -> &'static str {
    match operation {
        Operation::Async => "spawning an activity",
        Operation::Finish => "`finish`",
        Operation::At => "`at`",
        Operation::When => "`when`",
        Operation::Sync(SyncOp::ClockAdvance | SyncOp::ClockAdvanceAll) => "advancing a clock",
        Operation::Sync(SyncOp::ClockResume | SyncOp::ClockResumeAll) => "resuming a clock",
        Operation::Sync(SyncOp::ClockDrop) => "dropping a clock",
        Operation::Sync(_) | Operation::Opaque(_) => "waiting",
    }
}
