use xten_source::{Diagnostic, Severity, Span};

use crate::ledger::RaceGap;

crate::declare_rule! {
    /// Code that was not checked for races.
    ///
    /// ## What it finds
    ///
    /// As a note:
    ///
    /// - a call of a `native` method while other activities may be running, or of a callback or another method
    ///   whose code is not among the files that were checked;
    /// - a use of a `WorkerLocal`, a second value for a `PlaceLocalHandle`, a static whose initialiser leaves an
    ///   activity running, a `Deserializer` that runs your code, and serialization code that spawns;
    /// - in a large program, the first costly call that was not checked again, and the first `async` with more
    ///   accesses than the search had steps for.
    ///
    /// As a warning: the call at which the analysis of a very large program reached its limit.
    ///
    /// ## Why that is bad
    ///
    /// The program may be right, but it is not proved free of races, and `--require-proof` fails.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Scale {
    ///     static native def scale(values:Rail[Double], row:Long):void;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val values = new Rail[Double](4);
    ///         finish for (row in 0..3) async scale(values, row);
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Give the method a body in X10, or check it by other means and allow the rule on that line.
    ///
    /// ```x10
    /// public class Scale {
    ///     static def scale(values:Rail[Double], row:Long):void { values(row) *= 2.0; }
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val values = new Rail[Double](4);
    ///         finish for (row in 0..3) async scale(values, row);
    ///     }
    /// }
    /// ```
    RULE = "unchecked-call", Race
}

pub(crate) fn finding(span: Span, gap: &RaceGap) -> Diagnostic {
    let (message, label): (String, _) = match gap {
        RaceGap::Call(callee) => (
            format!("`{}` is native, so what it does is not checked for races", callee.name()),
            "it runs in parallel with other activities",
        ),
        RaceGap::OutOfSteps(name) => (
            format!("the search for races reached its limit at this call of `{name}`"),
            "this call and the later ones are not checked",
        ),
        RaceGap::RepeatedCall => (
            "the program makes too many calls to check them all for races".into(),
            "from this call on, costly calls that have been checked before are left out",
        ),
        RaceGap::SearchOutOfSteps => (
            "the search for races reached its limit".into(),
            "not all the accesses of this activity are checked, and perhaps not those of others",
        ),
        RaceGap::WorkerSlot => (
            "races on the objects of a `WorkerLocal` are not ruled out".into(),
            "activities that run on one worker get the same object",
        ),
        RaceGap::PlaceLocalReplaced => (
            "races through a `PlaceLocalHandle` whose value is replaced are not ruled out".into(),
            "it gets another value here",
        ),
        RaceGap::InitialiserSpawns(name) => (
            format!(
                "the initialiser of `{name}` leaves an activity running, so races with it are not ruled out"
            ),
            "only this read is checked as the one that runs the initialiser",
        ),
        RaceGap::Deserialization => (
            "races on these copies, and in the code that rebuilds them, are not checked".into(),
            "they are not told from their originals",
        ),
        RaceGap::InitialiserSynchronizes => (
            "races that depend on the locks and clocks of this initialiser are not checked".into(),
            "it runs in the first reader, and can give up what that holds",
        ),
        RaceGap::StaticByPlace => (
            "races that depend on the sizes or the `val`s inside this static are not checked".into(),
            "they can differ between places",
        ),
    };
    let severity = if matches!(gap, RaceGap::OutOfSteps(_)) { Severity::Warning } else { Severity::Note };
    RULE.finding(false, span, message).with_severity(severity).with_label(label)
}

pub(crate) fn of_outside_code(span: Span, name: &str) -> Diagnostic {
    let finding =
        RULE.finding(false, span, format!("nothing is known of `{name}`, so what it does is not checked"));
    finding
        .with_severity(Severity::Note)
        .with_label("its code can come from outside the files that were checked")
}

pub(crate) fn of_spawning_copy(span: Span) -> Diagnostic {
    let finding = RULE.finding(false, span, "the activities that this spawns are not checked");
    finding.with_severity(Severity::Note).with_label("it runs whenever the object is copied")
}
