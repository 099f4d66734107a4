//! What the activities of this process are doing, for the reports of a deadlock and of `SIGQUIT`.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use xten_abi::SiteKind;

use crate::activity::{Activity, MAIN_ID};
use crate::finish::Finish;
use crate::program::{program, text};
use crate::scheduler::{self, Fiber, Wait};
use crate::settings::settings;
use crate::sync::RawLock;
use crate::trace::{self, Trace};
use crate::{explore, object, sanitizer};

const MAX_NAMES: usize = 4;

#[derive(Clone, Copy)]
pub enum State {
    Waits(Wait),
    /// `inside` names the method that it is in, if its trace has only the calls that led there.
    Runs {
        inside: Option<&'static str>,
    },
    /// It needs only a worker.
    Ready,
}

pub struct Observed {
    pub activity: &'static Activity,
    pub number: u32,
    pub place: usize,
    pub trace: Trace,
    pub state: State,
}

/// The activities of the fibers that `observe` describes, the main one first. No fiber may be running.
pub fn take(observe: impl Fn(&'static Fiber) -> Option<(State, Trace)>) -> Vec<Observed> {
    let mut all = Vec::new();
    for fiber in scheduler::fibers() {
        let Some((state, trace)) = observe(fiber) else { continue };
        let first = all.len();
        let mut next = Some((fiber.activity(), trace, state, fiber.here()));
        while let Some((activity, trace, state, place)) = next {
            all.push(Observed { activity, number: 0, place, trace, state });
            // SAFETY: a host is further up the same stack, at the end of its innermost `finish`.
            next = unsafe { activity.host.get().as_ref() }.and_then(|host| {
                let finish = host.enclosing_finish()?;
                let trace = trace::walk(activity.host_caller, host.callouts.get());
                Some((host, trace, State::Waits(Wait::Finish(finish)), finish.place))
            });
        }
        all[first..].reverse();
        for (index, observed) in all.iter_mut().enumerate().skip(first) {
            observed.number = if explore::is_on() { sanitizer::activity(fiber) } else { index as u32 };
        }
    }
    all
}

fn name(all: &[Observed], index: usize) -> String {
    if all[index].activity.id() == MAIN_ID {
        "the main activity".into()
    } else {
        format!("activity {}", all[index].number)
    }
}

/// The names of the activities that pass a test.
fn names(all: &[Observed], mut test: impl FnMut(&Observed) -> bool) -> Option<String> {
    let matching: Vec<usize> = (0..all.len()).filter(|&index| test(&all[index])).collect();
    let mut names: Vec<String> = matching.iter().take(MAX_NAMES).map(|&index| name(all, index)).collect();
    if matching.len() > MAX_NAMES {
        names.push(format!("{} more", matching.len() - MAX_NAMES));
    }
    let last = names.pop()?;
    Some(if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) })
}

impl Observed {
    /// What it waits for, and who is in the way. It goes after "waits".
    fn reason(&self, wait: Wait, all: &[Observed], is_deadlock: bool) -> String {
        let unended = |wait: &str, ending: &str| {
            if is_deadlock {
                format!("{wait}, which no activity is left to {ending}")
            } else {
                wait.to_owned()
            }
        };
        let holder = |lock: *const RawLock| {
            // SAFETY: a lock outlives the waits for it.
            let owner = unsafe { &*lock }.owner();
            names(all, |other| other.activity.id() == owner)
        };
        if let (Wait::Latch | Wait::Place(_) | Wait::Team, Some(collective)) = (wait, self.collective()) {
            return format!("in {collective} for the other members of a team");
        }
        match wait {
            // SAFETY: it is in a frame of the blocked activity.
            Wait::Finish(finish) => self.finish_reason(all, unsafe { &*finish }),
            Wait::Clock(id) => {
                let is_late = |other: &Observed| {
                    let clocks = other.activity.clocks.try_borrow();
                    clocks.is_ok_and(|clocks| clocks.iter().any(|held| held.id == id && held.is_pending()))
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
            Wait::Condition => unended("for the condition of a `when`", "make true"),
            Wait::Monitor => unended("on a monitor", "release"),
            Wait::Latch => unended("for a latch, a condition or a future", "release"),
            Wait::Time => "for a time".into(),
            Wait::Outside => "for input".into(),
            Wait::Place(place) => format!("for place {place}"),
            Wait::Team => "for the other members of a team".into(),
        }
    }

    /// The collective of a `Team` that it is in. The library builds those from latches and `at`s, which mean
    /// nothing to the user.
    fn collective(&self) -> Option<String> {
        let in_library = trace::frames(&self.trace).take_while(|site| site.kind == SiteKind::Library);
        let outermost = in_library
            .map(|site| text(site.function))
            .filter_map(|name| name.strip_prefix("x10.util.Team."))
            .last()?;
        // A visitor from another rank has only the end of its trace.
        Some(trace::user_frame(&self.trace).map_or("a collective".into(), |_| format!("`Team.{outermost}`")))
    }

    fn finish_reason(&self, all: &[Observed], finish: &Finish) -> String {
        // Each `finish` is judged once, since chains of them can be as long as the list.
        let mut leads_here = FxHashMap::from_iter([(std::ptr::from_ref(finish), true)]);
        let is_under = |other: &Observed| {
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
    fn key(&self) -> (usize, &Trace, u32, u64) {
        let doing = match self.state {
            State::Waits(Wait::Finish(finish)) => finish as u64,
            State::Waits(Wait::Clock(id)) => id,
            State::Waits(Wait::Lock(lock) | Wait::Section(lock) | Wait::Static { initialiser: lock, .. }) => {
                lock as u64
            }
            State::Waits(_) => 0,
            State::Runs { inside } => inside.map_or(u64::MAX, |method| method.as_ptr() as u64),
            State::Ready => u64::MAX - 1,
        };
        (self.place, &self.trace, self.activity.spawn_site(), doing)
    }
}

/// The indices of the activities with each story, in order of the first.
fn groups(all: &[Observed]) -> Vec<Vec<usize>> {
    let mut by_key = FxHashMap::<_, Vec<usize>>::default();
    all.iter()
        .enumerate()
        .for_each(|(index, observed)| by_key.entry(observed.key()).or_default().push(index));
    let mut groups: Vec<_> = by_key.into_values().collect();
    groups.sort_unstable_by_key(|group| group[0]);
    groups
}

/// At most this many groups, and the number of activities that are left out.
pub fn most_telling(all: &[Observed], most: usize) -> (Vec<Vec<usize>>, usize) {
    let mut groups = groups(all);
    // An errand for another rank has no source line, and that rank tells the story.
    let has_source = |it: &Observed| !it.trace.is_empty() || it.activity.spawn_site() != xten_abi::NO_SITE;
    groups.retain(|group| has_source(&all[group[0]]) || all[group[0]].activity.id() == MAIN_ID);
    if groups.len() > most {
        // A `finish` only passes a wait on, so the causes must not be left out for it.
        groups.sort_by_key(|group| matches!(all[group[0]].state, State::Waits(Wait::Finish(_))));
    }
    let unlisted = groups.drain(most.min(groups.len())..).map(|group| group.len()).sum();
    (groups, unlisted)
}

/// One line: who does what. In a deadlock it adds that nobody is left to end the wait.
pub fn describe(all: &[Observed], group: &[usize], is_deadlock: bool) -> String {
    let first = &all[group[0]];
    let place = if settings().places > 1 { format!(" at place {}", first.place) } else { String::new() };
    let (who, [waits, is]) = match group {
        [only] => (name(all, *only), ["waits", "is"]),
        _ => (names(all, |other| other.key() == first.key()).unwrap_or_default(), ["wait", "are"]),
    };
    match first.state {
        State::Waits(Wait::Time) => format!("{who}{place} {is} sleeping"),
        State::Waits(wait) => format!("{who}{place} {waits} {}", first.reason(wait, all, is_deadlock)),
        State::Runs { .. } => format!("{who}{place} {is} running"),
        State::Ready => format!("{who}{place} {is} ready to run, once a thread is free"),
    }
}
