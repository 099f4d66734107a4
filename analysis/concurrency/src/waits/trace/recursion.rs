//! Recursive methods.
//!
//! The first few invocations are followed like any call. Then one more stands for all deeper ones, by
//! induction: it starts in a state that covers every call that it makes itself, and takes those calls to
//! have the effect that it turns out to have. Both are guessed, and widened until they hold.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use xten_ir::{ClassId, FunctionKind, Stmt};
use xten_omega::Linear;

use super::heap::Expected;
use super::objects::Step;
use super::statements::Destination;
use super::store::{Cell, DROPPED, Own, REGISTERED};
use super::{ActivityId, Concerns, SpotId, Tracer};
use crate::base::InstanceId;
use crate::ledger::WaitGap;
use crate::waits::logic::{Guard, Leaf, Object, Precision, Value};

/// How deep invocations are followed when they are sure to happen, and when they depend on the input.
const DEEPEST_CERTAIN: u32 = 9;
const DEEPEST_UNCERTAIN: u32 = 3;
/// How many are followed in all, under the outermost.
const MOST_INVOCATIONS: u32 = 16;
const MOST_GUESSES: usize = 8;
const MOST_TERMS: usize = 32;

#[derive(Default)]
pub(super) struct Recursion {
    invocations: FxHashMap<InstanceId, Invocation>,
    followed: FxHashMap<InstanceId, u32>,
    hypotheses: FxHashMap<InstanceId, Hypothesis>,
    /// Which of the loop counters numbers the invocations of the innermost hypothesis.
    pub innermost: Option<usize>,
    /// How many calls have been taken to do what a hypothesis says.
    pub assumed_calls: u32,
    /// How many summaries with waits have stood for calls in activities that they spawn, too.
    pub spawning_summaries: u32,
}

struct Invocation {
    depth: u32,
    path: Guard,
    args: Vec<Value>,
}

/// A part of the state of whichever activity makes the call. `None` is its rounds.
type StatePart = Option<(Own, Object)>;

#[derive(Clone, Default)]
struct Hypothesis {
    /// `None` for an argument that differs between calls.
    args: Vec<Option<Value>>,
    /// What differs between calls.
    loose: IndexSet<StatePart, FxBuildHasher>,
    /// What a call changes: to a constant, or else to anything.
    effects: IndexMap<StatePart, Option<i128>, FxBuildHasher>,
    /// The state at the start of the invocation that stands for all.
    entry: IndexMap<StatePart, Value, FxBuildHasher>,
    /// How many objects were made before it. The others are its own affair.
    older_objects: usize,
    /// An atomic region that one of the calls is in.
    atomic: Option<SpotId>,
    /// Each is `None` if it differs between calls.
    place: Option<Linear>,
    implicit_clock: Option<Option<Value>>,
    /// What the handlers around any of the calls catch.
    catches: Vec<ClassId>,
    activity: ActivityId,
    is_spawned: bool,
    widened: bool,
}

impl<'a> Tracer<'a> {
    pub(super) fn call_recursive(
        &mut self,
        stmt: &'a Stmt,
        callee: InstanceId,
        args: Vec<Value>,
    ) -> Option<Vec<Value>> {
        if let Some(mut hypothesis) = self.recursion.hypotheses.remove(&callee) {
            self.cover(&mut hypothesis, &args);
            self.assume_call(stmt, callee, &hypothesis);
            self.recursion.hypotheses.insert(callee, hypothesis);
            return None;
        }
        let followed = self.recursion.followed.entry(callee).or_default();
        let depth = match self.recursion.invocations.get(&callee) {
            None => {
                *followed = 0;
                1
            }
            Some(outer) => {
                let deepest = if outer.path == self.path { DEEPEST_CERTAIN } else { DEEPEST_UNCERTAIN };
                *followed += 1;
                // A cycle is best cut at the user's own method: the results of what it calls stay known.
                let function = self.base.function(callee);
                let is_go_between =
                    function.kind == FunctionKind::Closure || self.base.sources.is_library(function.span);
                let patience = if is_go_between { 2 } else { 0 };
                if outer.depth >= deepest + patience || *followed > MOST_INVOCATIONS << patience {
                    let constant =
                        args.into_iter().zip(&outer.args).map(|(arg, old)| (arg == *old).then_some(arg));
                    let hypothesis = Hypothesis { args: constant.collect(), ..Hypothesis::default() };
                    self.generalise(stmt, callee, hypothesis);
                    return None;
                }
                outer.depth + 1
            }
        };
        let invocation = Invocation { depth, path: self.path, args: args.clone() };
        let outer = self.recursion.invocations.insert(callee, invocation);
        let values = self.invoke(stmt, callee, args);
        match outer {
            Some(outer) => self.recursion.invocations.insert(callee, outer),
            None => self.recursion.invocations.remove(&callee),
        };
        Some(values)
    }

    fn generalise(&mut self, stmt: &'a Stmt, callee: InstanceId, mut hypothesis: Hypothesis) {
        let (path, mark) = (self.path, self.mark());
        let outer = self.recursion.innermost.replace(self.loops.len());
        self.loops.push(self.logic.bound_variable());
        (hypothesis.older_objects, hypothesis.atomic) = (mark.made, self.scope.atomic);
        (hypothesis.place, hypothesis.implicit_clock) =
            (Some(self.scope.place.clone()), Some(self.scope.implicit_clock.clone()));
        (hypothesis.catches, hypothesis.activity) = (self.scope.catches.clone(), self.activity);
        let waits = self.trace.waits.len();
        let outside =
            (std::mem::take(&mut self.recursion.invocations), std::mem::take(&mut self.recursion.followed));
        for guess in 1.. {
            hypothesis = self.try_hypothesis(stmt, callee, hypothesis);
            for &cell in self.store.changes(&mark).keys() {
                if let Cell::Heap(object, slot) = cell
                    && self.is_older(object, &hypothesis)
                {
                    self.knowledge.shared.insert((object, slot));
                }
            }
            self.path = path;
            if !hypothesis.widened && !self.logic.is_exhausted() {
                break;
            }
            self.rewind(&mark);
            if guess == MOST_GUESSES {
                self.gap(stmt, WaitGap::Recursion, Concerns::Code(callee));
                break;
            }
        }
        self.recursion.spawning_summaries +=
            u32::from(hypothesis.is_spawned && self.trace.waits.len() > waits);
        self.loops.pop();
        self.recursion.innermost = outer;
        (self.recursion.invocations, self.recursion.followed) = outside;
        self.store.restore(&mark);
        self.exits.truncate(mark.exits);
        self.release(mark);
        self.assume_call(stmt, callee, &hypothesis);
    }

    fn try_hypothesis(
        &mut self,
        stmt: &'a Stmt,
        callee: InstanceId,
        mut hypothesis: Hypothesis,
    ) -> Hypothesis {
        // Nothing says how many invocations there are.
        let happens = [
            self.path,
            self.logic.at_most(0, self.loops[self.loops.len() - 1]),
            self.logic.coin(&self.loops),
        ];
        self.path = self.logic.all(happens);
        hypothesis.loose.iter().for_each(|&key| self.loosen(self.cell(key)));
        let keys = self.keys(&hypothesis);
        hypothesis.entry = keys.into_iter().map(|key| (key, self.read_all(self.cell(key)))).collect();
        hypothesis.widened = false;
        let function = self.base.function(callee);
        let mut argument = |(arg, &param): (&Option<Value>, &xten_ir::Local)| {
            let expected = Expected {
                ty: function.locals[param].ty,
                targets: self.base.points_to(callee, param.into()),
            };
            arg.clone().unwrap_or_else(|| self.anything(expected))
        };
        let args = hypothesis.args.iter().zip(&function.params).map(&mut argument).collect();
        let (scope, first_exit) = (self.scope.clone(), self.exits.len());
        let any = Linear::var(self.logic.fresh(&self.loops, Precision::Inexact));
        self.scope.implicit_clock =
            hypothesis.implicit_clock.clone().unwrap_or_else(|| Some(Value::number(any.clone())));
        self.scope.place = hypothesis.place.clone().unwrap_or(any);
        (self.scope.atomic, self.scope.catches) = (hypothesis.atomic, hypothesis.catches.clone());
        self.recursion.hypotheses.insert(callee, hypothesis);
        self.within(Step::EveryInvocation, |tracer| tracer.invoke(stmt, callee, args));
        self.scope = scope;
        // A deeper call that throws leaves its caller with what it then holds.
        if self.exits[first_exit..].iter().any(|exit| exit.target == Destination::Throw) && self.is_proving()
        {
            self.arrive(first_exit, Destination::Throw);
        }
        let mut hypothesis = self.recursion.hypotheses.remove(&callee).unwrap_or_default();
        if self.is_reached() {
            self.check_effects(&mut hypothesis);
        }
        hypothesis
    }

    /// Widens the hypothesis to cover a call that is made now.
    fn cover(&mut self, hypothesis: &mut Hypothesis, args: &[Value]) {
        if hypothesis.atomic.is_none() && self.scope.atomic.is_some() {
            (hypothesis.atomic, hypothesis.widened) = (self.scope.atomic, true);
        }
        hypothesis.is_spawned |= self.activity != hypothesis.activity;
        hypothesis.widened |= hypothesis.place.take_if(|place| *place != self.scope.place).is_some();
        if hypothesis.implicit_clock.as_ref().is_some_and(|clock| *clock != self.scope.implicit_clock)
            && self.is_proving()
        {
            (hypothesis.implicit_clock, hypothesis.widened) = (None, true);
        }
        for &class in &self.scope.catches {
            if !hypothesis.catches.contains(&class) {
                hypothesis.catches.push(class);
                hypothesis.widened = true;
            }
        }
        for (assumed, arg) in hypothesis.args.iter_mut().zip(args) {
            if assumed.take_if(|assumed| !self.logic.agree(assumed, arg, self.path)).is_some() {
                hypothesis.widened = true;
            }
        }
        for key in self.keys(hypothesis) {
            let (now, entry) =
                (self.read_all(self.cell(key)), hypothesis.entry.get(&key).cloned().unwrap_or_default());
            hypothesis.widened |= !self.logic.agree(&now, &entry, self.path) && hypothesis.loose.insert(key);
        }
    }

    /// Widens the hypothesis to cover what the invocation has just done.
    fn check_effects(&mut self, hypothesis: &mut Hypothesis) {
        for key in self.keys(hypothesis) {
            let (now, entry) =
                (self.read_all(self.cell(key)), hypothesis.entry.get(&key).cloned().unwrap_or_default());
            let effect = match hypothesis.effects.get(&key) {
                None => {
                    let pairs = self.logic.pairs(&now, &entry, self.path);
                    let Some(changed) = pairs.iter().find(|(_, now, entry)| now != entry) else { continue };
                    changed.1.as_constant()
                }
                Some(&Some(constant)) if now.as_constant() != Some(constant) => None,
                Some(_) => continue,
            };
            hypothesis.effects.insert(key, effect);
            hypothesis.widened = true;
        }
    }

    fn assume_call(&mut self, stmt: &Stmt, callee: InstanceId, hypothesis: &Hypothesis) {
        self.recursion.assumed_calls += 1;
        for (&key, &effect) in &hypothesis.effects {
            match effect {
                Some(constant) => self.write_all(self.cell(key), &Value::number(constant)),
                None => self.loosen(self.cell(key)),
            }
        }
        self.may_throw_like(stmt, callee);
    }

    fn is_older(&self, object: Object, hypothesis: &Hypothesis) -> bool {
        self.heap.made.get_index_of(&object).is_none_or(|position| position < hypothesis.older_objects)
    }

    /// What the activity has now, or had at the start.
    fn keys(&self, hypothesis: &Hypothesis) -> IndexSet<StatePart, FxBuildHasher> {
        let held =
            |own| self.store.held(self.activity, own).into_iter().filter(|&o| self.is_older(o, hypothesis));
        let clocks = held(Own::Status)
            .flat_map(|clock| [Own::Status, Own::Resumed, Own::Offset].map(|own| (own, clock)));
        let now = clocks.chain(held(Own::Holds).map(|lock| (Own::Holds, lock))).map(Some);
        now.chain([None]).chain(hypothesis.entry.keys().copied()).collect()
    }

    fn cell(&self, key: StatePart) -> Cell {
        key.map_or(Cell::Rounds(self.activity), |(own, object)| self.own(own, object))
    }

    /// Gives a part of the activity's state any value that it can come to have.
    pub(super) fn loosen(&mut self, cell: Cell) {
        let (old, dimensions) = (self.read_all(cell), self.every_index(cell).len());
        let mut params = self.loops.clone();
        params.extend((0..dimensions).map(|position| self.logic.index(position)));
        let new = match cell {
            Cell::Own(_, Own::Status, _) => {
                let drops = [self.logic.is(&old, REGISTERED), self.logic.coin(&params)];
                let drops = self.logic.all(drops);
                self.logic.choose(drops, &Value::number(DROPPED), &old)
            }
            Cell::Own(_, Own::Resumed, _) => {
                let resumed = self.logic.coin(&params);
                self.logic.boolean(resumed)
            }
            _ => {
                let new = self.logic.fresh(&params, Precision::Inexact);
                let (least, rest) = match old.single() {
                    // A phase only grows, but a lock can be given up.
                    _ if matches!(cell, Cell::Own(_, Own::Holds, _)) => Default::default(),
                    // The sum would otherwise gain a term each time.
                    Some(Leaf::Number(sum)) if sum.terms().len() >= MOST_TERMS => {
                        (sum.clone(), Value::default())
                    }
                    _ => (Default::default(), old),
                };
                let has_grown = self.logic.at_most(least, new);
                self.logic.assume(new, has_grown);
                self.logic.add(&rest, &Value::number(new))
            }
        };
        self.write_all(cell, &new);
    }
}
