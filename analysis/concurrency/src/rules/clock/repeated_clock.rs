use xten_source::{Diagnostic, Edit};

use crate::rules::findings::Findings;
use crate::waits::trace::SpotId;

crate::declare_rule! {
    /// One clock listed twice for an `async` (`--clocks strict`).
    ///
    /// ## What it finds
    ///
    /// `async clocked(a, b)` where `a` and `b` can be the same clock. This is rule T-CLOCK-SEQ of *Types for
    /// X10 Clocks*.
    ///
    /// ## Why that is bad
    ///
    /// The activity is registered once, so code that treats the two as different clocks resumes or drops one
    /// twice. IBM's X10 counts the activity twice, and later hangs.
    ///
    /// ## Example
    ///
    /// ```x10 --clocks strict
    /// public class Alias {
    ///     public static def main(args:Rail[String]) {
    ///         val a = Clock.make();
    ///         val b = a;
    ///         async clocked(a, b) a.drop();
    ///         a.drop();
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// List the clock once. The fix removes the second name, where the two are always the same clock.
    ///
    /// ```x10 --clocks strict
    /// public class Alias {
    ///     public static def main(args:Rail[String]) {
    ///         val a = Clock.make();
    ///         async clocked(a) a.drop();
    ///         a.drop();
    ///     }
    /// }
    /// ```
    RULE = "repeated-clock", Clock
}

pub(super) fn finding(findings: &Findings, spot: SpotId, fix: Option<Edit>) -> Diagnostic {
    let finding = RULE
        .finding(true, findings.span(spot), "an `async` lists the same clock twice")
        .with_label("the activity is registered on it once")
        .with_help("list the clock once");
    match fix {
        Some(edit) => finding.with_fix("remove the second name", vec![edit]),
        None => finding,
    }
}
