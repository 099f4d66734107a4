//! Words for what the runtime does and no analysis follows.

use xten_source::{Diagnostic, Severity, Span};

use super::deadlock::unchecked_synchronization;
use super::race::unchecked_call;
use crate::ledger::{Cause, Fault, Unfollowed};

pub(super) fn finding(span: Span, what: Unfollowed) -> Diagnostic {
    let (message, label) = match what {
        Unfollowed::ThrownCopy => (
            "the copy of this exception is not checked",
            "it is copied, with all that it holds, if it leaves an `at`",
        ),
        Unfollowed::Report => {
            ("the runtime's call of this method is not checked", "it runs if the exception is not caught")
        }
        Unfollowed::Rebuilding => (
            "the calls of this method for a copy are not checked",
            "`at` rebuilds each hash table that it copies",
        ),
        Unfollowed::Combining => (
            "the code of yours that this collective runs is not checked",
            "it combines or copies what the members send",
        ),
        Unfollowed::InitialiserInAtomic => (
            "this read in `atomic` is not proved to end",
            "it may wait for an initialiser that waits to enter `atomic`",
        ),
        Unfollowed::RefusedCopy => (
            "what the failure of this copy skips is not checked",
            "it may meet an `Unserializable` object, such as a lock or a latch, and throw",
        ),
        Unfollowed::UntoldCopy => {
            ("waits that depend on these copies are not checked", "they are not told from their originals")
        }
        Unfollowed::IdentityOfCopy => {
            ("waits that depend on this comparison are not checked", "it may compare an object with its copy")
        }
        Unfollowed::HiddenThrow => (
            "what this exception skips is not checked",
            "it can come out of the read of a static, or of a copy",
        ),
        Unfollowed::Recursion => (
            "the locks and clocks of the deeper calls of a recursion are not checked",
            "this is reached from one",
        ),
    };
    let is_about_races = Cause::Unfollowed(what).faults().contains(&Fault::Races);
    let rule = if is_about_races { &unchecked_call::RULE } else { &unchecked_synchronization::RULE };
    rule.finding(false, span, message).with_severity(Severity::Note).with_label(label)
}
