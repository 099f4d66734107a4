use xten_source::Diagnostic;

use super::with_origin;
use crate::rules::findings::Findings;
use crate::waits::trace::SpotId;

crate::declare_rule! {
    /// A use, inside a `finish`, of a clock from outside it (`--clocks strict`).
    ///
    /// ## What it finds
    ///
    /// Any use of a clock in the body of a `finish` that did not make it, also through calls, and also by
    /// `advanceAll` or `resumeAll`. This is rule T-FINISH of *Types for X10 Clocks*.
    ///
    /// ## Why that is bad
    ///
    /// An activity that waits at a `finish` cannot advance. If one that it waits for advances a clock that
    /// it holds, both wait for ever. Keeping each clock inside one `finish` rules that out.
    ///
    /// ## Example
    ///
    /// ```x10 --clocks strict
    /// public class Outer {
    ///     public static def main(args:Rail[String]) {
    ///         val c = Clock.make();
    ///         finish {
    ///             async clocked(c) c.drop();
    ///         }
    ///         c.drop();
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Make and drop the clock inside the `finish`, or use `clocked finish`.
    ///
    /// ```x10 --clocks strict
    /// public class Outer {
    ///     public static def main(args:Rail[String]) {
    ///         finish {
    ///             val c = Clock.make();
    ///             async clocked(c) c.drop();
    ///             c.drop();
    ///         }
    ///     }
    /// }
    /// ```
    RULE = "outer-clock-in-finish", Clock
}

pub(super) fn finding(findings: &Findings, spot: SpotId, finish: SpotId, made: Option<SpotId>) -> Diagnostic {
    let finding = RULE
        .finding(true, findings.span(spot), "the body of a `finish` uses a clock from outside it")
        .with_label("used here")
        .with_related(findings.span(finish), "inside this `finish`")
        .with_help("make and drop the clock inside the `finish`, or use `clocked finish`");
    with_origin(findings, finding, made, "the clock is made here")
}
