use xten_source::Diagnostic;

use super::with_origin;
use crate::rules::findings::Findings;
use crate::waits::trace::SpotId;

crate::declare_rule! {
    /// A wait on one clock while another is not resumed (`--clocks strict`).
    ///
    /// ## What it finds
    ///
    /// `c.advance()` in an activity that holds another clock and has not resumed it. This is rule T-NEXT of
    /// *Types for X10 Clocks*. `Clock.advanceAll()` always meets it, as it resumes every clock first.
    ///
    /// ## Why that is bad
    ///
    /// While the activity waits, it holds up everyone on the other clock. If one of those is needed for this
    /// clock's phase, both wait for ever.
    ///
    /// ## Example
    ///
    /// ```x10 --clocks strict
    /// public class TwoClocks {
    ///     public static def main(args:Rail[String]) {
    ///         val a = Clock.make();
    ///         val b = Clock.make();
    ///         a.advance();
    ///         a.drop();
    ///         b.drop();
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Advance all clocks together, or first resume or drop the others.
    ///
    /// ```x10 --clocks strict
    /// public class TwoClocks {
    ///     public static def main(args:Rail[String]) {
    ///         val a = Clock.make();
    ///         val b = Clock.make();
    ///         Clock.advanceAll();
    ///         a.drop();
    ///         b.drop();
    ///     }
    /// }
    /// ```
    RULE = "unresumed-clock", Clock
}

pub(super) fn finding(findings: &Findings, spot: SpotId, other: Option<SpotId>) -> Diagnostic {
    let finding = RULE
        .finding(true, findings.span(spot), "an activity waits on one clock without having resumed another")
        .with_label("waits here")
        .with_help("use `Clock.advanceAll()`, or first resume or drop the other clock");
    with_origin(findings, finding, other, "this clock is not resumed")
}
