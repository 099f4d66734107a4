//! Words for a deadlock that a simulated run has reached. It belongs to the rule of its likeliest cause.

use xten_source::{Diagnostic, SourceMap};

use super::{leaked_lock, unmatched_collective, unsatisfiable_wait, wait_cycle};
use crate::rules::findings::first_line;
use crate::simulation::{Blocked, Blocker, Deadlock};

const MOST_WAITS_SHOWN: usize = 6;
const MOST_CALLS_SHOWN: usize = 2;

pub(crate) fn finding(sources: &SourceMap, deadlock: &Deadlock) -> Option<Diagnostic> {
    let cause = deadlock.blocked.first()?;
    let holds_something =
        deadlock.blocked.iter().any(|it| matches!(it.blocker, Blocker::Lock(_) | Blocker::Phase));
    let (rule, message, help) = match cause.blocker {
        Blocker::Collective if deadlock.is_mismatch => (
            &unmatched_collective::RULE,
            "members of a team meet in different collectives",
            "call the same collectives in the same order, with the same root, count and operation",
        ),
        Blocker::Collective if holds_something => (
            &wait_cycle::RULE,
            "a collective waits for a member that waits for a lock or a clock",
            "hold no lock or clock across a collective that another member needs before it",
        ),
        Blocker::Collective => (
            &unmatched_collective::RULE,
            "a collective waits for a member that never comes",
            "call the same collectives, in the same order, at every member of each team",
        ),
        Blocker::LeakedLock(_) => (
            &leaked_lock::RULE,
            "an activity can end without unlocking a lock",
            "unlock in a `finally` block",
        ),
        Blocker::Condition => (
            &unsatisfiable_wait::RULE,
            "this condition can stay false with nothing left to change it",
            "check that as many items or signals are given as are awaited, each inside `atomic`",
        ),
        Blocker::Monitor => (
            &unsatisfiable_wait::RULE,
            "this wait can be left with nothing to wake it",
            "test the condition under the monitor, and `release` the monitor after each change to it",
        ),
        Blocker::Latch => (
            &unsatisfiable_wait::RULE,
            "this wait can be left with nothing to end it",
            "check that as many activities arrive as are awaited, on every path",
        ),
        Blocker::Lock(_) | Blocker::Initialiser | Blocker::Atomic | Blocker::Phase | Blocker::Children => (
            &wait_cycle::RULE,
            "activities wait for each other",
            "give up each lock and clock before waiting for an activity that needs it",
        ),
    };
    let line = |span| first_line(sources, span);
    let mut finding = rule
        .finding(deadlock.needs_no_special_input && !deadlock.has_skipped, line(cause.lines[0]), message)
        .with_label(label(cause, deadlock))
        .with_note(witness(deadlock))
        .with_help(help);
    for (position, blocked) in deadlock.blocked.iter().take(MOST_WAITS_SHOWN).enumerate() {
        let own = (position > 0).then(|| (blocked.lines[0], label(blocked, deadlock)));
        let calls =
            blocked.lines[1..].iter().take(MOST_CALLS_SHOWN).map(|&call| (call, "by this call".into()));
        let taken = match blocked.blocker {
            Blocker::Lock(taken) => taken.map(|span| (span, "its holder took the lock here".into())),
            Blocker::LeakedLock(taken) => {
                taken.map(|span| (span, "an activity took the lock here, and has ended".into()))
            }
            _ => None,
        };
        for (span, text) in own.into_iter().chain(calls).chain(taken) {
            if finding.related.iter().all(|shown| (shown.span, &shown.message) != (line(span), &text)) {
                finding = finding.with_related(line(span), text);
            }
        }
    }
    Some(finding)
}

fn label(blocked: &Blocked, deadlock: &Deadlock) -> String {
    let mut places = blocked.places.clone();
    places.sort_unstable();
    let who = match (blocked.blocker, &places[..]) {
        (Blocker::Collective, [place]) => format!("place {place} waits"),
        (Blocker::Collective, [others @ .., last]) => {
            let others: Vec<String> = others.iter().map(u32::to_string).collect();
            format!("places {} and {last} wait", others.join(", "))
        }
        (_, [_]) if blocked.has_main => "the main activity waits".into(),
        (_, [place]) if deadlock.depends_on_places => format!("an activity at place {place} waits"),
        (_, [_]) => "an activity waits".into(),
        _ => format!("{} activities wait", places.len()),
    };
    let what = match blocked.blocker {
        Blocker::LeakedLock(_) | Blocker::Lock(_) => "for a lock",
        Blocker::Collective => "for the other members",
        Blocker::Condition | Blocker::Latch => "for ever",
        Blocker::Monitor => "to be woken",
        Blocker::Initialiser => "for a static's initialiser",
        Blocker::Atomic => "to enter `atomic`",
        Blocker::Phase => "for the next phase",
        Blocker::Children => "for the activities under this `finish`",
    };
    format!("{who} here {what}")
}

fn witness(deadlock: &Deadlock) -> String {
    let mut note = String::from("a simulated run gets stuck like this");
    if deadlock.depends_on_places {
        note += &format!(" on {} places", deadlock.input.places);
    }
    if !deadlock.input.arguments.is_empty() {
        note += &format!(" with the arguments `{}`", deadlock.input.arguments.join(" "));
    }
    if deadlock.has_skipped {
        note += ", if the computations that it skipped end normally";
    }
    if deadlock.depends_on_schedule {
        note += "; other schedules end";
    }
    note + ". `xten explore` gives a schedule to replay"
}
