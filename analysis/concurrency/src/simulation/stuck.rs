//! The last state of a run that is stuck, in terms of the user's lines.

use xten_ir::{Model, SiteId};
use xten_source::Span;

use super::machine::{ActivityId, Machine};
use super::synchronizers::Wait;

/// What an activity waits for, the likeliest cause of a deadlock first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Blocker {
    /// A lock whose holder has ended, and where that took it.
    LeakedLock(Option<Span>),
    Collective,
    /// With where its holder took it.
    Lock(Option<Span>),
    Condition,
    Monitor,
    Latch,
    Initialiser,
    Atomic,
    Phase,
    Children,
}

/// The activities that wait in one way at one line.
#[derive(Debug)]
pub(crate) struct Blocked {
    pub blocker: Blocker,
    /// The wait, and then the calls that led to it.
    pub lines: Vec<Span>,
    pub has_main: bool,
    /// The place of each, as it was spawned.
    pub places: Vec<u32>,
}

impl Machine<'_> {
    pub fn blocked(&self) -> Vec<Blocked> {
        let mut groups: Vec<Blocked> = Vec::new();
        for &id in &self.live {
            let Some((blocker, place)) = self.blocker(id) else { continue };
            let frames = self.activities[id].frames.iter().rev().filter_map(|frame| frame.site);
            let mut sites: Vec<SiteId> = frames.filter(|&site| !self.base.is_library(site)).collect();
            if sites.is_empty() {
                sites.extend(self.activities[id].spawned_at);
            }
            let lines: Vec<Span> = sites.into_iter().map(|site| self.program.span(site)).collect();
            match groups.iter_mut().find(|group| group.blocker == blocker && group.lines == lines) {
                Some(group) => group.places.push(place),
                None if lines.is_empty() => {}
                None => groups.push(Blocked { blocker, lines, has_main: id == 0, places: vec![place] }),
            }
        }
        groups.sort_by_key(|group| (group.blocker, group.lines[0]));
        groups
    }

    /// With the place at which it called the library.
    fn blocker(&self, id: ActivityId) -> Option<(Blocker, u32)> {
        let activity = &self.activities[id];
        if let Some(meeting) =
            activity.frames.iter().find(|frame| frame.function.model == Some(Model::Meeting))
        {
            let origin = meeting.controls.iter().find_map(|control| control.origin());
            return Some((Blocker::Collective, origin.unwrap_or(activity.scope.place)));
        }
        let blocker = match activity.wait.filter(|_| !self.can_run(id))? {
            Wait::Lock { lock, .. } => {
                let state = self.synchronizer(lock);
                let taken = state.taken_at.map(|site| self.program.span(site));
                let has_ended = state.holder.is_some_and(|holder| !self.live.contains(&holder));
                if has_ended { Blocker::LeakedLock(taken) } else { Blocker::Lock(taken) }
            }
            Wait::Notification { .. } => Blocker::Monitor,
            Wait::Latch(_) | Wait::TimedLatch(_) => Blocker::Latch,
            Wait::Phase(_) => Blocker::Phase,
            Wait::Children(_) => Blocker::Children,
            Wait::Place { tested_at: Some(_) } => Blocker::Condition,
            Wait::Place { tested_at: None } => Blocker::Atomic,
            Wait::Static(_) => Blocker::Initialiser,
            Wait::Turn { .. } | Wait::EndOfProcess => return None,
        };
        Some((blocker, activity.scope.place))
    }
}
