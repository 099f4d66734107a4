//! The report of a deadlock: every worker is idle, and nothing can wake one.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use xten_abi::{Caller, status};

use crate::activity::{Activity, MAIN_ID};
use crate::finish::Finish;
use crate::program::{program, text};
use crate::scheduler::{self, Wait};
use crate::settings::settings;
use crate::sync::RawLock;
use crate::trace::{self, Trace};
use crate::{exit, explore, object, sanitizer};

const MAX_GROUPS: usize = 32;
const MAX_NAMES: usize = 4;

pub struct Blocked {
    pub activity: &'static Activity,
    pub number: u32,
    pub place: usize,
    pub trace: Trace,
    wait: Wait,
}

/// Every blocked activity, the main one first. No fiber may be running.
pub fn blocked_activities() -> Vec<Blocked> {
    let mut all = Vec::new();
    for fiber in scheduler::fibers() {
        let Some(wait) = fiber.waiting_for.get() else { continue };
        let first = all.len();
        let mut next: Option<(&Activity, Caller, Wait, usize)> =
            Some((fiber.activity(), fiber.caller(), wait, fiber.here()));
        while let Some((activity, caller, wait, place)) = next {
            all.push(Blocked {
                activity,
                number: 0,
                place,
                trace: trace::walk(caller, activity.callouts.get()),
                wait,
            });
            // SAFETY: a host is further up the same stack, at the end of its innermost `finish`.
            next = unsafe { activity.host.get().as_ref() }.and_then(|host| {
                let finish = host.enclosing_finish()?;
                Some((host, activity.host_caller, Wait::Finish(finish), finish.place))
            });
        }
        all[first..].reverse();
        for (index, blocked) in all.iter_mut().enumerate().skip(first) {
            blocked.number = if explore::is_on() { sanitizer::activity(fiber) } else { index as u32 };
        }
    }
    all
}

fn name(all: &[Blocked], index: usize) -> String {
    if all[index].activity.id() == MAIN_ID {
        "the main activity".into()
    } else {
        format!("activity {}", all[index].number)
    }
}

/// The names of the blocked activities that pass a test.
fn names(all: &[Blocked], mut test: impl FnMut(&Blocked) -> bool) -> Option<String> {
    let matching: Vec<usize> = (0..all.len()).filter(|&index| test(&all[index])).collect();
    let mut names: Vec<String> = matching.iter().take(MAX_NAMES).map(|&index| name(all, index)).collect();
    if matching.len() > MAX_NAMES {
        names.push(format!("{} more", matching.len() - MAX_NAMES));
    }
    let last = names.pop()?;
    Some(if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) })
}

impl Blocked {
    /// What it waits for, and who is in the way. It goes after "waits".
    pub fn reason(&self, all: &[Blocked]) -> String {
        let holder = |lock: *const RawLock| {
            // SAFETY: a lock outlives the waits for it.
            let owner = unsafe { &*lock }.owner();
            names(all, |other| other.activity.id() == owner)
        };
        match self.wait {
            // SAFETY: it is in a frame of the blocked activity.
            Wait::Finish(finish) => self.finish_reason(all, unsafe { &*finish }),
            Wait::Clock(id) => {
                let is_late = |other: &Blocked| {
                    other.activity.clocks.borrow().iter().any(|held| held.id == id && held.is_pending())
                };
                let phase = self
                    .activity
                    .clocks
                    .borrow()
                    .iter()
                    .find(|held| held.id == id)
                    .map_or(0, |held| held.phase);
                let late = names(all, is_late).unwrap_or_else(|| "another activity".into());
                format!("for {late} to resume or drop a clock in phase {phase}")
            }
            Wait::Lock(lock) => match holder(lock) {
                Some(holder) => format!("for a lock that {holder} holds"),
                None => "for a lock whose holder ended without unlocking it".into(),
            },
            Wait::Section(lock) => {
                format!("for {} to leave an atomic block", holder(lock).unwrap_or_default())
            }
            Wait::Static { index, initialiser } => {
                let field = text(program().statics[index].name);
                format!(
                    "for {} to initialise the static field {field}",
                    holder(initialiser).unwrap_or_default()
                )
            }
            Wait::Condition => "for the condition of a `when`, which no activity is left to make true".into(),
            Wait::Monitor => "on a monitor, which no activity is left to release".into(),
            Wait::Latch => {
                "for a latch, a condition or a future, which no activity is left to release".into()
            }
            Wait::Time => "for a time".into(),
            Wait::Outside => "for input".into(),
            Wait::Place(place) => format!("for place {place}"),
            Wait::Team => "for the other members of a team".into(),
        }
    }

    fn finish_reason(&self, all: &[Blocked], finish: &Finish) -> String {
        // Each `finish` is judged once, since chains of them can be as long as the list.
        let mut leads_here = FxHashMap::from_iter([(std::ptr::from_ref(finish), true)]);
        let is_under = |other: &Blocked| {
            let innermost = other.activity.enclosing_finish();
            let around = || innermost.into_iter().flat_map(Finish::outwards).map(std::ptr::from_ref);
            let answer = around().find_map(|outer| leads_here.get(&outer).copied()).unwrap_or(false);
            around().find(|&outer| leads_here.insert(outer, answer).is_some());
            answer && !std::ptr::eq(other.activity, self.activity)
        };
        let whose = if self.trace.is_empty() { "the program" } else { "a finish" };
        let mut reason = format!(
            "at the end of {whose} for {}",
            names(all, is_under).unwrap_or_else(|| "another place".into())
        );
        if let Some(first) = finish.thrown().last() {
            let _ = write!(reason, ", and has yet to throw a {}", object::class_name(first.class()));
        }
        reason
    }

    /// Activities with the same key have the same story.
    pub fn key(&self) -> (usize, &Trace, u64) {
        let awaited = match self.wait {
            Wait::Finish(finish) => finish as u64,
            Wait::Clock(id) => id,
            Wait::Lock(lock) | Wait::Section(lock) | Wait::Static { initialiser: lock, .. } => lock as u64,
            _ => 0,
        };
        (self.place, &self.trace, awaited)
    }
}

/// The indices of the activities with each story, in order of the first.
pub fn groups(all: &[Blocked]) -> Vec<Vec<usize>> {
    let mut by_key = FxHashMap::<_, Vec<usize>>::default();
    all.iter().enumerate().for_each(|(index, blocked)| by_key.entry(blocked.key()).or_default().push(index));
    let mut groups: Vec<_> = by_key.into_values().collect();
    groups.sort_unstable_by_key(|group| group[0]);
    groups
}

/// One line: who waits, and for what.
pub fn describe(all: &[Blocked], group: &[usize]) -> String {
    let first = &all[group[0]];
    let place = if settings().places > 1 { format!(" at place {}", first.place) } else { String::new() };
    let who = match group {
        [only] => format!("{}{place} waits", name(all, *only)),
        _ => format!("{}{place} wait", names(all, |other| other.key() == first.key()).unwrap_or_default()),
    };
    format!("{who} {}", first.reason(all))
}

pub fn report() -> ! {
    report_stories(&stories())
}

pub fn report_stories(stories: &str) -> ! {
    exit::report(status::DEADLOCK, &format!("error: deadlock: no activity can ever run again\n{stories}"))
}

/// A paragraph on each group of this process's blocked activities.
pub fn stories() -> String {
    let all = blocked_activities();
    let mut groups = groups(&all);
    // An errand for another rank has no source line, and that rank tells the story.
    groups.retain(|group| !all[group[0]].trace.is_empty() || all[group[0]].activity.id() == MAIN_ID);
    if groups.len() > MAX_GROUPS {
        // A `finish` only passes a wait on, so the causes must not be left out for it.
        groups.sort_by_key(|group| matches!(all[group[0]].wait, Wait::Finish(_)));
    }
    let unlisted: usize = groups.drain(MAX_GROUPS.min(groups.len())..).map(|group| group.len()).sum();
    let mut message = String::new();
    explore::deadlocked(&all, &groups);
    for group in &groups {
        let _ =
            write!(message, "\n{}\n{}", describe(&all, group), trace::render(&all[group[0]].trace, "    "));
    }
    if unlisted > 0 {
        let _ = writeln!(message, "\nand {unlisted} more activities are blocked");
    }
    message
}
