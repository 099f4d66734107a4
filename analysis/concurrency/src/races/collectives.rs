//! Collectives that not every place calls. The trace counts them anyway, to know what they order.

use rustc_hash::FxHashMap;
use xten_source::Span;

use super::encode::{Detail, Encoder, Side};
use super::formula::{FALSE, GUESS};
use super::knowledge::Knowledge;
use super::solver::Outcome;
use super::term::{Conditions, Terms};
use super::trace::*;
use crate::ledger::RaceGap;
use crate::semantics::inputs::Inputs;

const BUDGET: u32 = 2_000;
const BRANCHES: usize = 32;

pub struct Mismatch {
    pub call: Span,
    pub spawn: Span,
    /// Two places, each with how many collectives it calls.
    pub tallies: Option<[(i128, i128); 2]>,
    pub needs: Inputs,
    pub is_certain: bool,
}

pub fn unmatched(known: &mut Knowledge) -> Vec<Mismatch> {
    let mut found: Vec<Mismatch> = Vec::new();
    for member in known.trace.members.clone() {
        let new = check(known, member);
        found.extend(new.filter(|new| found.iter().all(|old| old.call != new.call)));
    }
    found
}

/// All the collectives that can run beside the member, if they are its own, of `Team.WORLD` and at one place.
fn sole_calls(trace: &Trace, member: TeamMember) -> Option<Vec<Point>> {
    let join_scope = &trace.nodes[trace.join_scope(member.node)?];
    let position = |time| trace.collectives.partition_point(|call| call.at.time < time);
    let calls = &trace.collectives[position(join_scope.start)..position(join_scope.end)];
    let place = calls.first()?.at.place;
    let is_plain = |call: &Collective| {
        call.is_world && call.at.place == place && trace.nodes[call.at.node].activity == member.node
    };
    calls.iter().all(is_plain).then(|| calls.iter().map(|call| call.at).collect())
}

fn check(known: &mut Knowledge, member: TeamMember) -> Option<Mismatch> {
    let trace = &known.trace;
    let (calls, spawn) = (sole_calls(trace, member)?, &trace.nodes[member.node]);
    // With a loop further out, a place could have several activities, whose counts add up.
    let spawners = trace.ancestors(member.node, trace.join_scope(member.node)?);
    let scopes: Vec<_> = spawners.filter(|node| trace.scopes.contains_key(node)).collect();
    let [scope] = scopes[..] else { return None };
    let is_whole = trace.gaps.iter().all(|gap| gap.cause == RaceGap::SearchOutOfSteps);
    if trace.nodes[scope].kind != NodeKind::Loop || !is_whole {
        return None;
    }
    // The counts that a `while` loop carries are not known well enough to say that two branches differ.
    let is_in_while = |call: &&Point| {
        let mut own = trace.scopes_around(call.node).filter(|&scope| trace.is_within(scope, member.node));
        own.any(|scope| trace.scopes[&scope].bounds.is_none())
    };
    if calls.iter().filter(is_in_while).count() > 1 {
        return None;
    }
    let is_conditional = |call: &&Point| call.known.branches != member.known.branches;
    let call = known.span(calls.iter().find(is_conditional).unwrap_or(&calls[0]).origin);
    let start = known.span(spawn.origin);
    let spawning = Access::at(Point {
        node: spawn.parent,
        time: spawn.start,
        origin: spawn.origin,
        place: Terms::ZERO,
        known: member.known,
    });

    let mut encoder = Encoder::new(known, Detail::Invariants);
    if !encoder.differs_between_iterations(calls[0].place, scope) {
        return None;
    }
    let (iterations, in_order) =
        encoder.parting_iterations(Overlap { common: scope, across: true, spawn: member.node });
    let [places, counts] = [calls[0].place, member.count]
        .map(|term| iterations.map(|iteration| encoder.number(term, iteration)));
    let mut goals = vec![in_order, encoder.formulas.differ(&counts[0], &counts[1])];
    goals.push(encoder.goes_on(iterations[0]));
    for iteration in iterations {
        goals.push(encoder.all_of(member.known.branches, Conditions::NONE, BRANCHES, iteration));
        goals.push(encoder.surely_reaches(Side {
            access: &spawning,
            iteration,
            parting: iteration,
            is_earlier: false,
        }));
    }
    let mut exact = FxHashMap::from_iter([(GUESS, FALSE)]);
    goals.iter_mut().for_each(|goal| *goal = encoder.formulas.replace(*goal, &mut exact));
    let Outcome::Satisfiable(solution) = encoder.solve(&goals, BUDGET) else { return None };
    let value = |value| solution.value(&encoder.formulas, value);
    let [first, second] = [0, 1].map(|side| value(&places[side]).zip(value(&counts[side])));
    Some(Mismatch {
        call,
        spawn: start,
        tallies: first.zip(second).map(Into::into),
        needs: encoder.inputs_in(&solution),
        is_certain: true,
    })
}
