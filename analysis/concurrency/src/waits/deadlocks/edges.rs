//! When one wait is for the activity of another, and when two can be under way together.

use xten_omega::Linear;

use super::Member;
use super::graph::Graph;
use crate::waits::logic::{Guard, Object, Value};
use crate::waits::trace::{HeldClock, WaitKind};

impl<'t> Graph<'t, '_> {
    /// Whether `from` cannot end while `to` waits.
    pub(super) fn waits_for(&mut self, from: &Member<'t>, to: &Member<'t>) -> Guard {
        let has_ended = matches!(to.wait.kind, WaitKind::End);
        match &from.wait.kind {
            WaitKind::Lock(lock) => {
                let index = from.moment.index(self.logic, &lock.index);
                self.holds(to, lock.object, &index)
            }
            _ if has_ended => Guard::FALSE,
            WaitKind::Finish(id)
                if self.trace.finishes_around(to.moment.activity).any(|around| around == *id) =>
            {
                self.logic.all_equal(&from.moment.iteration, &to.moment.iteration)
            }
            WaitKind::Advance { clock, .. } => {
                let lags = self.lags(from, to);
                // One that waits for an earlier phase of the same clock is not stuck: that phase is over.
                let same_clock = match &to.wait.kind {
                    WaitKind::Advance { clock: other, .. } if other.object == clock.object => {
                        let own = from.moment.index(self.logic, &clock.index);
                        let other = to.moment.index(self.logic, &other.index);
                        self.logic.all_equal(&own, &other)
                    }
                    _ => Guard::FALSE,
                };
                self.logic.unless(lags, same_clock)
            }
            _ => Guard::FALSE,
        }
    }

    /// Whether `other` is registered on the clock that `advance` waits on, and has not resumed that phase.
    pub(super) fn lags(&mut self, advance: &Member<'t>, other: &Member<'t>) -> Guard {
        let WaitKind::Advance { clock, phase, .. } = &advance.wait.kind else { return Guard::FALSE };
        let Some(held) = self.shared_clock(advance, other, clock.object) else { return Guard::FALSE };
        let index = advance.moment.index(self.logic, &clock.index);
        let phase = advance.moment.entry(self.logic, phase, &[]);
        let (registered, pending) = self.standing(other, held, &index);
        let not_past = self.ordered(&pending, &phase);
        self.logic.and(registered, not_past)
    }

    /// The entry points of a library are not taken to be called with the same clock at once.
    fn shared_clock(&self, one: &Member, other: &Member<'t>, clock: Object) -> Option<&'t HeldClock> {
        let [one_entry, other_entry] =
            [one, other].map(|member| self.trace.activities[member.moment.activity].entry);
        let is_shared = one_entry == other_entry && !matches!(other.wait.kind, WaitKind::End);
        other.wait.holdings.clocks.iter().find(|held| is_shared && held.object == clock)
    }

    /// Whether the member is registered on the clock, and the first phase that it has not resumed.
    fn standing(&mut self, member: &Member, held: &HeldClock, index: &[Linear]) -> (Guard, Value) {
        let registered = member.moment.entry(self.logic, &held.registered, index);
        (self.logic.is_positive(&registered), member.moment.entry(self.logic, &held.pending, index))
    }

    fn ordered(&mut self, lesser: &Value, greater: &Value) -> Guard {
        let greater = self.logic.collapse(greater);
        self.logic.test(lesser, |logic, lesser| logic.at_most(lesser, &greater))
    }

    fn holds(&mut self, member: &Member, lock: Object, index: &[Linear]) -> Guard {
        let Some(held) = member.wait.holdings.locks.iter().find(|held| held.object == lock) else {
            return Guard::FALSE;
        };
        let count = member.moment.entry(self.logic, &held.count, index);
        self.logic.is_positive(&count)
    }

    /// What must hold for both to be under way at once.
    pub(super) fn together(&mut self, a: &Member<'t>, b: &Member<'t>) -> Vec<Guard> {
        let mut excluded = Vec::new();
        if a.moment.activity == b.moment.activity {
            let depth = self.trace.depth(a.moment.activity);
            excluded.push(self.logic.all_equal(&a.moment.iteration[..depth], &b.moment.iteration[..depth]));
        }
        for (one, other) in [(a, b), (b, a)] {
            if excluded.contains(&Guard::TRUE) {
                break;
            }
            excluded.push(self.behind(&one.moment, std::slice::from_ref(other)));
            for held in &one.wait.holdings.locks {
                let index = one.moment.index(self.logic, &held.taken.index);
                let both = [self.holds(one, held.object, &index), self.holds(other, held.object, &index)];
                excluded.push(self.logic.all(both));
            }
            for held in &one.wait.holdings.clocks {
                excluded.extend(self.outruns(one, held, other));
            }
        }
        excluded.into_iter().map(|guard| self.logic.not(guard)).collect()
    }

    /// An activity cannot be in a phase unless all others on the clock have resumed the one before.
    /// Of a family, this looks at the clocks that the two wait on.
    fn outruns(&mut self, one: &Member<'t>, own: &HeldClock, other: &Member<'t>) -> Vec<Guard> {
        let Some(theirs) = self.shared_clock(one, other, own.object) else { return Vec::new() };
        let mut indices = Vec::new();
        for member in [one, other] {
            match &member.wait.kind {
                WaitKind::Advance { clock, .. } if own.is_family && clock.object == own.object => {
                    indices.push(member.moment.index(self.logic, &clock.index));
                }
                _ => {}
            }
        }
        indices.extend((!own.is_family).then(Vec::new));
        let mut outruns = |index: Vec<Linear>| {
            let ((registered, _), (also, pending)) =
                (self.standing(one, own, &index), self.standing(other, theirs, &index));
            let phase = one.moment.entry(self.logic, &own.phase, &index);
            let (both, in_step) = (self.logic.and(registered, also), self.ordered(&phase, &pending));
            self.logic.unless(both, in_step)
        };
        indices.into_iter().map(&mut outruns).collect()
    }
}
