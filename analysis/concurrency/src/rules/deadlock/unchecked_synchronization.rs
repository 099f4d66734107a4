use xten_source::{Diagnostic, Severity, Span};

use crate::ledger::{Obstacle, WaitGap};
use crate::semantics::calls::Unknown;

crate::declare_rule! {
    /// A wait that was not proved to end, or code whose synchronization could not be followed.
    ///
    /// ## What it finds
    ///
    /// As a warning: a `native` method that is given a clock, a lock, a latch, or an object that a `when` reads;
    /// and a use of a synchronizer that such a method returned.
    ///
    /// As a note:
    ///
    /// - a wait in which no deadlock was found, but which was not proved to end either, such as one on a
    ///   monitor, or the first collective of a `Team`;
    /// - a synchronizer that is given to a callback, or is reached through a variable that parallel activities
    ///   assign;
    /// - serialization code that synchronizes; and a static whose initialiser does, if its first reader is not known;
    /// - the statement or the wait at which the analysis ran out of steps.
    ///
    /// ## Why that is bad
    ///
    /// The program may be right, but the silence of the other rules does not show it, and `--require-proof` fails.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Driver {
    ///     static native def step(c:Clock):void;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val c = Clock.make();
    ///         step(c);
    ///         c.advance();
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Keep the synchronization in X10, or check the place yourself and allow the rule there.
    ///
    /// ```x10
    /// public class Driver {
    ///     static def step(c:Clock):void { c.advance(); }
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val c = Clock.make();
    ///         step(c);
    ///         c.advance();
    ///     }
    /// }
    /// ```
    RULE = "unchecked-synchronization", Deadlock
}

pub(crate) fn finding(span: Span, gap: &WaitGap) -> Diagnostic {
    let (message, label): (String, _) = match gap {
        WaitGap::Call(unknown) => {
            (format!("cannot see how `{}` synchronizes", unknown.name()), "it has no body to analyse")
        }
        WaitGap::UnknownSynchronizer => (
            "cannot tell which clock, lock or latch this is".into(),
            "it comes from code that is not analysed",
        ),
        WaitGap::SharedReference => (
            "cannot tell which clock, lock or latch this leads to".into(),
            "another activity may assign it between two reads",
        ),
        WaitGap::Copying => {
            ("cannot tell when this synchronizes".into(), "it runs whenever the object is copied")
        }
        WaitGap::Recursion => (
            "the waits in the deeper calls of this recursion are not proved to end".into(),
            "only the first levels are followed one by one",
        ),
        WaitGap::RepeatedCall => (
            "later calls from here are not checked for deadlocks".into(),
            "the call is costly to follow, and its first six runs changed no lock or clock",
        ),
        WaitGap::Reducer => (
            "deadlocks through this wait are not ruled out".into(),
            "the other reductions cannot run during it",
        ),
        WaitGap::Initialiser(name) => (
            format!("cannot tell which activity runs the initialiser of `{name}`, which synchronizes"),
            "this read may be the first",
        ),
        WaitGap::InitialiserCycle(name) => (
            format!("the initialiser of `{name}` may lead to a read of that static"),
            "two activities that enter such a cycle at different statics wait for each other",
        ),
        WaitGap::Collective => (
            "deadlocks through the collectives of a `Team` are not ruled out".into(),
            "each waits for all members; `xten explore` checks that they come",
        ),
        WaitGap::Condition => {
            ("cannot tell when this condition holds".into(), "it has an effect, or compares two references")
        }
        WaitGap::Unheld => (
            "this is not proved to hold its lock".into(),
            "it would throw, and what that skips is not checked",
        ),
        WaitGap::InLibrary => (
            "a wait or a use of a clock in the library's own code was not proved safe".into(),
            "it is reached from here",
        ),
        WaitGap::MisuseAfterFailure => (
            "this is not proved to be legal once an earlier check has failed".into(),
            "an exception could change the clocks that its activity holds",
        ),
        WaitGap::TraceOutOfSteps => {
            ("the analysis of clocks and waits ran out of steps".into(), "it stopped here")
        }
        WaitGap::SearchOutOfSteps => (
            "cannot tell whether this wait always ends".into(),
            "the search for a cycle through it ran out of steps",
        ),
        WaitGap::UnprovedWait(obstacle) => (
            "this wait is not proved to end".into(),
            match obstacle {
                Obstacle::Release => "no release is sure to happen",
                Obstacle::Condition => "the condition is not sure to become true, and stay so",
                Obstacle::WakeUp => "it is not checked that a monitor's wake-up comes after the wait",
                Obstacle::Holder => "what it waits for may be kept, for instance after an exception",
                Obstacle::LongChain => "a chain of such waits may close into a ring",
            },
        ),
    };
    let finding = RULE.finding(false, span, message).with_label(label);
    match gap {
        WaitGap::Call(Unknown::Native(_)) | WaitGap::UnknownSynchronizer => {
            finding.with_note("misuse of clocks and deadlocks are not ruled out")
        }
        _ => finding.with_severity(Severity::Note),
    }
}
