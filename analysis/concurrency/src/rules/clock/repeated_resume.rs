use xten_source::Diagnostic;

use super::with_origin;
use crate::rules::findings::Findings;
use crate::waits::trace::SpotId;

crate::declare_rule! {
    /// A second `resume` of a clock in one phase (`--clocks strict`).
    ///
    /// ## What it finds
    ///
    /// `resume` or `resumeAll` where the activity has already resumed the clock in this phase. An activity
    /// that is spawned on a resumed clock starts out resumed. This is rule T-RESUME of *Types for X10 Clocks*.
    ///
    /// ## Why that is bad
    ///
    /// X10 ignores the second `resume`. So the code between the two, which looks like part of the phase, can
    /// already run alongside the other activities' next phase.
    ///
    /// ## Example
    ///
    /// ```x10 --clocks strict
    /// public class Twice {
    ///     public static def main(args:Rail[String]) {
    ///         val c = Clock.make();
    ///         c.resume();
    ///         c.resume();
    ///         c.drop();
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Resume once, where the phase's work ends.
    ///
    /// ```x10 --clocks strict
    /// public class Twice {
    ///     public static def main(args:Rail[String]) {
    ///         val c = Clock.make();
    ///         c.resume();
    ///         c.drop();
    ///     }
    /// }
    /// ```
    RULE = "repeated-resume", Clock
}

pub(super) fn finding(findings: &Findings, spot: SpotId, first: Option<SpotId>) -> Diagnostic {
    let clock = findings.receiver(spot).unwrap_or_else(|| "a clock".into());
    let finding = RULE
        .finding(true, findings.span(spot), format!("{clock} is resumed twice in one phase"))
        .with_label("resumed again here")
        .with_help("remove one `resume`, or advance between the two");
    with_origin(findings, finding, first, "already resumed here")
}
