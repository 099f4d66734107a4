//! The collectives of a team: what they order, and the objects that pass through them.

use rustc_hash::FxHashSet;
use xten_ir::{ClassKind, Local, Model, Ty};

use super::Tracer;
use crate::base::{Base, InstanceId, ObjectId};
use crate::ledger::Assumption;
use crate::races::term::{Op, Sort, TermId, Terms};
use crate::races::trace::*;

/// The library's objects of each call that leads to a meeting. What the meeting does to them is not traced.
pub fn made_for_teams(base: &Base) -> FxHashSet<ObjectId> {
    let meetings = base.instances().filter(|&it| base.function(it).model == Some(Model::Meeting));
    let calls: FxHashSet<_> = meetings.filter_map(|it| base.instance(it).context).collect();
    let mut made = FxHashSet::default();
    for instance in
        base.instances().filter(|&it| base.instance(it).context.is_some_and(|call| calls.contains(&call)))
    {
        for stmt in &base.function(instance).body {
            stmt.walk(&mut |stmt| made.extend(base.made_by(instance, stmt.site)));
        }
    }
    made
}

impl Tracer<'_> {
    /// Each member sends a copy of its contribution, meets the others, and gets a copy of what they have made.
    pub(super) fn meet(&mut self, meeting: InstanceId, args: &[TermId], results: &[Local]) -> Vec<TermId> {
        let (base, function) = (self.base, self.base.function(meeting));
        for (&param, &arg) in function.params.iter().zip(args) {
            let local = &function.locals[param];
            let objects = base.points_to(meeting, param.into());
            let is_data = |&it: &ObjectId| {
                matches!(base.program.classes[base.object(it).class].kind, ClassKind::Rail(_))
            };
            if matches!(local.ty, Ty::Ref(_)) && objects.iter().any(is_data) {
                self.read_whole(arg, objects);
            }
        }
        self.team_barrier(args[0], true);
        let way_back = self.open(NodeKind::Plain);
        self.close(way_back);
        let received = |&result: &Local| {
            let original = self.any_value_of(result);
            self.copy_of(original, self.activation.function.locals[result].ty, way_back)
        };
        results.iter().map(received).collect()
    }

    /// Whether parallel activities may have different teams here, or some may pass this team's collective by.
    fn may_leave_out_activities(&self, team: TermId) -> bool {
        let (trace, node) = (&self.trace, self.context.node);
        let (top, activity) = (trace.join_scope(node).unwrap_or(node), trace.nodes[node].activity);
        let varies = trace
            .scopes_around(node)
            .any(|scope| trace.is_within(scope, top) && trace.terms[team].born >= trace.nodes[scope].start);
        let loops = trace.scopes_around(node).filter(|&scope| trace.is_within(scope, activity)).count();
        let is_subteam = team != Terms::ZERO && trace.terms[team].sort == Sort::Number;
        varies
            || (is_subteam
                && trace.terms.since(self.state.known.branches, self.context.spawned_under).count() > loops)
    }

    /// A collective that no member of the team leaves before all have entered it.
    pub(super) fn team_barrier(&mut self, team: TermId, is_of_places: bool) {
        // A team's first field is its number.
        let call = Collective {
            at: self.point(),
            team,
            is_world: is_of_places && team == Terms::ZERO,
            is_of_places,
        };
        self.trace.collectives.push(call);
        self.publish_stores();
        // At a place that is no member, it throws.
        if is_of_places && !call.is_world {
            self.assume_here(Assumption::ChecksPass);
        }
        self.acquire();
        if self.may_leave_out_activities(team) {
            self.trace.mixed_teams.push(self.now);
            self.trace.unmodelled.push(self.now);
        }
        let counted = *self.team.get_or_insert(team);
        if self.same_shape(counted, team) {
            self.tally.clock_operations += 1;
            let activity = self.trace.nodes[self.context.node].activity;
            self.trace.nodes[activity].in_team = true;
            self.state.progress.barriers =
                self.trace.terms.binary(Op::Add, self.state.progress.barriers, Terms::ONE);
        } else {
            self.trace.unmodelled.push(self.now);
        }
    }
}
