//! The report of a deadlock: every worker is idle, and nothing can wake one.

mod thrown;

use std::fmt::Write;

use xten_abi::status;

use crate::census::{self, State};
use crate::{exit, explore, trace};

const MAX_GROUPS: usize = 32;

pub fn report() -> ! {
    report_stories(&stories())
}

pub fn report_stories(stories: &str) -> ! {
    exit::report(status::DEADLOCK, &format!("error: deadlock: no activity can ever run again\n{stories}"))
}

/// A paragraph on each group of this process's blocked activities.
pub fn stories() -> String {
    let all = census::take(|fiber| Some((State::Waits(fiber.waiting_for.get()?), trace::capture(fiber))));
    let (groups, unlisted) = census::most_telling(&all, MAX_GROUPS);
    let mut message = String::new();
    explore::deadlocked(&all, &groups);
    for group in &groups {
        let (story, stack) =
            (census::describe(&all, group, true), trace::render(&all[group[0]].trace, "    "));
        let _ = write!(message, "\n{story}\n{stack}");
    }
    if unlisted > 0 {
        let _ = writeln!(message, "\nand {unlisted} more activities are blocked");
    }
    message + &thrown::stories(&all)
}
