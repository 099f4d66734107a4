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
mod search;

use xten_omega::{Linear, Var};

use crate::logic::{Guard, Logic, Precision, Substitution, Value};
use crate::trace::{ActivityId, FinishId, Point, SpotId, Trace};

#[derive(Default)]
pub(crate) struct Outcome {
    pub deadlocks: Vec<Deadlock>,
    /// The waits for which the search ran out of steps.
    pub undecided: Vec<usize>,
}

pub(crate) struct Deadlock {
    pub links: Vec<Link>,
    /// It happens under every schedule, for some input.
    pub certain: bool,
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

pub(crate) fn find(trace: &Trace, logic: &mut Logic) -> Outcome {
    let mut graph = graph::Graph::new(trace, logic);
    graph.prune();
    graph.search()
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
    wait: &'t crate::trace::Wait,
    moment: Moment<'t>,
}
