//! Finds the sets of waits in a trace that can all be under way at once, each for ever.
//!
//! - A `finish`, an `advance` or a `lock` is stuck if *one* activity that it waits for is: an edge of the
//!   graph of waits. The conditions of an edge are integer constraints on iterations, indices and phases.
//! - A latch, a monitor or a `when` is stuck if *all* that could end it comes after other stuck waits.
//!
//! Waits that can be in no such set are pruned first, which in most programs is all of them. Then a search
//! grows a set from each wait that is left, and asks the solver at each step whether it can occur.

mod edges;
mod enablers;
mod graph;
mod order;
mod proof;
mod search;

use xten_omega::{Linear, Var};

use crate::ledger::{Cause, Ledger, Obstacle, WaitGap};
use crate::semantics::inputs::Inputs;
use crate::waits::Purpose;
use crate::waits::logic::{Guard, Logic, Precision, Substitution, Value};
use crate::waits::trace::{ActivityId, FinishId, Point, SpotId, Trace, WaitKind};

#[derive(Default)]
pub(crate) struct Deadlocks {
    pub deadlocks: Vec<Deadlock>,
    /// The waits for which the search ran out of steps.
    pub undecided: Vec<usize>,
    /// In a proof: the waits that are left of the deeper calls of a recursion.
    summarised: Vec<usize>,
}

impl Deadlocks {
    pub fn enter_undecided(&self, trace: &Trace, ledger: &mut Ledger) {
        for (waits, gap) in
            [(&self.undecided, WaitGap::SearchOutOfSteps), (&self.summarised, WaitGap::Recursion)]
        {
            for &wait in waits {
                ledger.gap(trace.spots[trace.waits[wait].point.spot].span, Cause::Waits(gap.clone()));
            }
        }
    }

    /// The deadlocks that a proof meets need not be real.
    pub fn enter_unproved(&self, trace: &Trace, ledger: &mut Ledger) {
        self.enter_undecided(trace, ledger);
        for deadlock in &self.deadlocks {
            let obstacle = |link: &Link| match trace.waits[link.wait].kind {
                WaitKind::Latch(_) => Some((link.wait, Obstacle::Release)),
                WaitKind::When { .. } => Some((link.wait, Obstacle::Condition)),
                WaitKind::Monitor(_) => Some((link.wait, Obstacle::WakeUp)),
                WaitKind::Finish(_) | WaitKind::Advance { .. } | WaitKind::Lock(_) | WaitKind::End => None,
            };
            let (wait, obstacle) = deadlock
                .links
                .iter()
                .find_map(obstacle)
                .unwrap_or((deadlock.links[0].wait, Obstacle::Holder));
            let gap = WaitGap::UnprovedWait(if deadlock.is_ring { Obstacle::LongChain } else { obstacle });
            ledger.gap(trace.spots[trace.waits[wait].point.spot].span, Cause::Waits(gap));
        }
    }
}

pub(crate) struct Deadlock {
    pub links: Vec<Link>,
    /// An input for which it happens under every schedule.
    pub witness: Option<Inputs>,
    /// The links are a stretch of a ring of many activities, which was not followed all the way round.
    pub is_ring: bool,
}

/// One stuck wait.
pub(crate) struct Link {
    /// An index into [`Trace::waits`].
    pub wait: usize,
    /// The link whose activity it waits for.
    pub target: Option<usize>,
    /// What would end the wait, but comes too late; and a `finish` that is in the way.
    pub too_late: Vec<(SpotId, Option<FinishId>)>,
}

pub(crate) fn find(trace: &Trace, logic: &mut Logic, purpose: Purpose) -> Deadlocks {
    let mut graph = graph::Graph::new(trace, logic, purpose);
    graph.prune();
    let is_summarised = |&id: &usize| {
        graph.live[id] && trace.waits[id].is_summarised && !matches!(trace.waits[id].kind, WaitKind::End)
    };
    match (0..trace.waits.len()).find(is_summarised).filter(|_| purpose == Purpose::Proof) {
        Some(wait) => Deadlocks { summarised: vec![wait], ..Deadlocks::default() },
        None => graph.search(),
    }
}

/// One occurrence of a [`Point`].
#[derive(Clone)]
struct Moment<'t> {
    activity: ActivityId,
    time: u32,
    loops: &'t [Var],
    /// The value of each counter.
    iteration: Vec<Linear>,
}

impl<'t> Moment<'t> {
    fn new(point: &'t Point, iteration: Vec<Linear>) -> Self {
        Self { activity: point.activity, time: point.time, loops: &point.loops, iteration }
    }

    /// Any occurrence, independent of all others.
    fn any(point: &'t Point, logic: &mut Logic) -> Self {
        Self::new(point, point.loops.iter().map(|_| logic.fresh(&[], Precision::Exact).into()).collect())
    }

    fn substitution(&self) -> Substitution {
        Substitution::new(self.loops.iter().copied().zip(self.iteration.iter().cloned()))
    }

    fn guard(&self, logic: &mut Logic, guard: Guard) -> Guard {
        logic.substitute_guard(guard, &mut self.substitution())
    }

    fn index(&self, logic: &mut Logic, index: &[Linear]) -> Vec<Linear> {
        let substitution = self.substitution();
        index.iter().map(|at| logic.substitute(at, &substitution)).collect()
    }

    /// One entry of a value, as it is at this moment.
    fn entry(&self, logic: &mut Logic, value: &Value, index: &[Linear]) -> Value {
        let value = logic.substitute_value(value, &mut self.substitution());
        logic.entry(&value, index)
    }
}

/// One occurrence of a wait.
#[derive(Clone)]
struct Member<'t> {
    id: usize,
    wait: &'t crate::waits::trace::Wait,
    moment: Moment<'t>,
}
