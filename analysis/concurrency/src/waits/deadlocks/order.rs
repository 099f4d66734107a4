//! What must happen before what, by the order of the program, spawns and `finish`es.

use super::graph::Graph;
use super::{Member, Moment};
use crate::waits::logic::Guard;
use crate::waits::trace::{FinishId, Point, WaitKind};

impl<'t> Graph<'t, '_> {
    /// Whether the activity of `a` passes `a` before it gets to `b`, or to the spawn that leads to `b`.
    pub(super) fn before(&mut self, a: &Moment, b: &Moment) -> Guard {
        let (mut activity, mut time, mut loops) = (b.activity, b.time, b.loops);
        while activity != a.activity {
            // An activity's number is greater than those of its ancestors.
            let spawn = self.trace.activities[activity].spawn.as_ref().filter(|_| activity > a.activity);
            let Some(spawn) = spawn else { return Guard::FALSE };
            (activity, time, loops) = (spawn.activity, spawn.time, &spawn.loops);
        }
        let shared = a.loops.iter().zip(loops).take_while(|(a, b)| a == b).count();
        let own = self.trace.depth(activity).min(shared);
        let mut earlier = Guard::of(a.time < time);
        for depth in (own..shared).rev() {
            let (a, b) = (&a.iteration[depth], &b.iteration[depth]);
            let (less, not_greater) = (self.logic.less(a, b), self.logic.at_most(a, b));
            let tie = self.logic.and(not_greater, earlier);
            earlier = self.logic.or(less, tie);
        }
        let same_activity = self.logic.all_equal(&a.iteration[..own], &b.iteration[..own]);
        self.logic.and(same_activity, earlier)
    }

    /// The ways in which the event cannot happen while the member waits: it comes after the wait itself, or
    /// after a `finish` that waits for the member.
    pub(super) fn ways_behind(
        &mut self,
        event: &Moment,
        member: &Member<'t>,
    ) -> Vec<(Guard, Option<FinishId>)> {
        if matches!(member.wait.kind, WaitKind::End) {
            return Vec::new();
        }
        let (trace, moment) = (self.trace, &member.moment);
        let mut ways = vec![(self.before(moment, event), None)];
        let mut waiting = trace.activities[moment.activity].finish;
        while let Some(id) = waiting {
            let finish = &trace.finishes[id];
            let end = Moment {
                activity: finish.owner,
                time: finish.end.unwrap_or(u32::MAX),
                loops: &moment.loops[..finish.depth],
                iteration: moment.iteration[..finish.depth].to_vec(),
            };
            ways.push((self.before(&end, event), Some(id)));
            waiting = trace.activities[finish.owner].finish;
        }
        self.logic.spend(ways.len());
        ways
    }

    pub(super) fn behind(&mut self, event: &Moment, members: &[Member<'t>]) -> Guard {
        let ways: Vec<_> = members.iter().flat_map(|member| self.ways_behind(event, member)).collect();
        self.logic.any(ways.into_iter().map(|way| way.0))
    }

    /// The point, and the spawn of its activity and of each ancestor.
    pub(super) fn lineage(&self, point: &'t Point) -> impl Iterator<Item = &'t Point> + use<'t> {
        let trace = self.trace;
        std::iter::successors(Some(point), move |point| trace.activities[point.activity].spawn.as_ref())
    }

    /// Whether, to get to the event, an activity must pass a wait that cannot end while the members wait.
    /// `depth` limits how many such waits are followed, one behind another.
    pub(super) fn gated(
        &mut self,
        point: &'t Point,
        event: &Moment<'t>,
        members: &[Member<'t>],
        depth: u32,
    ) -> Guard {
        const NEAREST: usize = 12;
        let mut earlier = Vec::new();
        for step in self.lineage(point) {
            let own = &self.by_activity[step.activity];
            let passed =
                own[..own.partition_point(|&id| self.trace.waits[id].point.time < step.time)].iter().rev();
            let is_gate = |&&id: &&usize| {
                matches!(
                    self.trace.waits[id].kind,
                    WaitKind::Latch(_) | WaitKind::When { .. } | WaitKind::Advance { .. }
                )
            };
            earlier.extend(passed.take(8 * NEAREST).filter(is_gate).take(NEAREST - earlier.len()).copied());
        }
        let mut gated = Guard::FALSE;
        for id in earlier {
            let gate = self.latest_before(id, event);
            let stuck = if self.is_disjunctive(id) {
                let can_end = self.can_end(&gate, members, super::enablers::Reach::Through(depth - 1));
                self.logic.not(can_end)
            } else {
                let lags: Vec<Guard> = members.iter().map(|member| self.lags(&gate, member)).collect();
                self.logic.any(lags)
            };
            if stuck != Guard::FALSE {
                let passed = [gate.moment.guard(self.logic, gate.wait.point.guard), stuck];
                let passed = self.logic.all(passed);
                gated = self.logic.or(gated, passed);
            }
        }
        gated
    }

    /// The occurrence of an earlier wait in the event's iteration, and in the last of each loop that has ended.
    fn latest_before(&mut self, id: usize, event: &Moment) -> Member<'t> {
        let wait = &self.trace.waits[id];
        let mut moment = Moment::new(&wait.point, Vec::new());
        for (depth, counter) in wait.point.loops.iter().enumerate() {
            let value = match self.trace.last_iterations.get(counter) {
                _ if event.loops.get(depth) == Some(counter) => event.iteration[depth].clone(),
                Some(last) => self.logic.substitute(last, &moment.substitution()) - 1,
                None => Default::default(),
            };
            moment.iteration.push(value);
        }
        Member { id, wait, moment }
    }
}
