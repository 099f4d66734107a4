use super::with_origin;
use crate::ClockRules;
use crate::rules::findings::Findings;
use crate::waits::trace::{ClockUse, Misuse, Unregistered};

crate::declare_rule! {
    /// A use of a clock by an activity that is not registered on it.
    ///
    /// ## What it finds
    ///
    /// `resume`, `advance`, `drop`, `phase` and `async clocked(c)` in an activity that has dropped the clock,
    /// or that was never registered on it; and `clocked async` outside any `clocked finish`. The clock is
    /// followed through aliases, calls, closures, fields, rails and `at`, and a test of `c.registered()`
    /// counts.
    ///
    /// ## Why that is bad
    ///
    /// Each throws `ClockUseException`. Having a reference to a clock is not enough: an activity is
    /// registered only if it made the clock, or was spawned with `clocked`. A plain `async` and a `Future`
    /// inherit no clock.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Steps {
    ///     public static def main(args:Rail[String]) {
    ///         val c = Clock.make();
    ///         async c.advance();
    ///         c.advance();
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Name the clock when you spawn the activity, and drop it only after its last use.
    ///
    /// ```x10
    /// public class Steps {
    ///     public static def main(args:Rail[String]) {
    ///         val c = Clock.make();
    ///         async clocked(c) c.advance();
    ///         c.advance();
    ///     }
    /// }
    /// ```
    RULE = "unregistered-clock", Clock
}

pub(super) fn check(findings: &mut Findings, misuse: &Misuse, rules: ClockRules) {
    let point = &misuse.point;
    let Some(certain) = findings.certainty(point) else { return };
    let clock = findings.receiver(point.spot).unwrap_or_else(|| "a clock".into());
    let action = match misuse.action {
        ClockUse::Resume => format!("resumes {clock}"),
        ClockUse::Advance => format!("advances {clock}"),
        ClockUse::Drop => format!("drops {clock}"),
        ClockUse::Phase => format!("asks for the phase of {clock}"),
        ClockUse::Spawn => "spawns another on a clock".into(),
    };
    let message = match (&misuse.cause, certain) {
        (Unregistered::NoImplicitClock, _) => "`clocked async` runs outside any `clocked finish`".into(),
        (Unregistered::Dropped(_), true) => format!("an activity {action} after dropping it"),
        (Unregistered::Dropped(_), false) => format!("an activity {action}, which it may have dropped"),
        (Unregistered::Never, true) => format!("an activity {action} without being registered on it"),
        (Unregistered::Never, false) => format!("an activity {action}, which it may not be registered on"),
    };
    let mut finding = RULE
        .finding(certain || rules == ClockRules::Strict, findings.span(point.spot), message)
        .with_label(if certain { "throws `ClockUseException`" } else { "may throw `ClockUseException`" });
    finding = match &misuse.cause {
        Unregistered::NoImplicitClock => {
            finding.with_help("use `clocked finish`, or name a clock: `async clocked(c)`")
        }
        Unregistered::Dropped(drops) => {
            let is_cause = |drop: &&crate::waits::trace::Point| {
                drop.time > point.time || findings.logic.may_hold(&[drop.guard, point.guard])
            };
            let drop = drops.iter().find(is_cause).or(drops.first());
            let span = drop.map(|drop| findings.span(drop.spot));
            let label = if span == Some(finding.primary.span) {
                "dropped here the time before"
            } else {
                "dropped here"
            };
            with_origin(findings, finding, drop.map(|drop| drop.spot), label)
                .with_help("drop the clock after its last use, or test `registered()` first")
        }
        Unregistered::Never => {
            let spawn = findings.trace.activities[point.activity].spawn.as_ref().map(|spawn| spawn.spot);
            let finding = with_origin(findings, finding, misuse.made, "the clock is made here");
            with_origin(findings, finding, spawn, "the activity is spawned here, without the clock")
                .with_note(
                    "only the activity that makes a clock, and those spawned `clocked` on it, are registered",
                )
                .with_help("spawn the activity with `async clocked(c)`, from one that is registered")
        }
    };
    findings.add(findings.with_calls(finding, point.spot, None));
}
