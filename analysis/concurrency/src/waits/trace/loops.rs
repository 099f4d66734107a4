//! Loops.
//!
//! A short loop of known length is unrolled. Any other is followed for one iteration `k` that stands for
//! all, so its cost does not depend on how often it repeats. That needs the state at the start of iteration
//! `k`: [`super::induction`] guesses it from one run of the body, and the next run checks the guess.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use xten_ir::{FuncId, Label, Local, Stmt, StmtKind};
use xten_omega::{Linear, Var};

use super::Tracer;
use super::induction::Induction;
use super::objects::{Step, StmtId};
use super::relevance::Summary;
use super::statements::{Destination, Exit};
use crate::base::InstanceId;
use crate::semantics::extent::Extent;
use crate::waits::logic::{Guard, Precision, Substitution, Value};

const MOST_UNROLLED: i128 = 8;
/// For loops inside each other.
const MOST_COPIES: i128 = 64;

#[derive(Default)]
pub(super) struct Facts {
    summaries: FxHashMap<(InstanceId, StmtId), Summary>,
    locals: FxHashMap<StmtId, Rc<[Local]>>,
    mentions: FxHashMap<FuncId, FxHashMap<Local, u32>>,
}

struct Loop<'a> {
    stmt: &'a Stmt,
    label: Label,
    body: &'a [Stmt],
    /// The index, and its first and last value.
    counted: Option<(Local, Linear, Linear)>,
}

impl<'a> Tracer<'a> {
    pub(super) fn repeat(&mut self, stmt: &'a Stmt) {
        let shape = match &stmt.kind {
            StmtKind::For(region) => {
                let counted = Some((region.index, self.number(region.first), self.number(region.last)));
                Loop { stmt, label: region.label, body: &region.body, counted }
            }
            StmtKind::Loop { label, body } => Loop { stmt, label: *label, body, counted: None },
            _ => return,
        };
        let instance = self.frame.instance;
        let summarise = || self.relevance.of_statement(self.base, instance, stmt);
        let summary =
            self.loop_facts.summaries.entry((instance, stmt.into())).or_insert_with(summarise).clone();
        if !summary.is_worth_following() || (self.knowledge.is_coarse && !summary.relevant) {
            return self.skip_loop(stmt, shape.label, &summary);
        }
        if !summary.relevant || self.knowledge.is_coarse || !self.unroll(&shape) {
            self.within(Step::EveryIteration(stmt.into()), |tracer| tracer.follow_every_iteration(&shape));
        }
    }

    /// The locals that the loop assigns and that are also used outside it.
    pub(super) fn locals_of_loop(&mut self, stmt: &Stmt) -> Rc<[Local]> {
        let (function, facts) = (self.frame.function, &mut self.loop_facts);
        let id = self.base.instance(self.frame.instance).function;
        let all = facts.mentions.entry(id).or_insert_with(|| mentions(&function.body));
        let find = || {
            let (inside, mut locals) = (mentions(std::slice::from_ref(stmt)), Vec::new());
            stmt.walk(&mut |stmt| locals.extend(stmt.assigned()));
            locals.sort_unstable();
            locals.dedup();
            locals.retain(|local| inside[local] < all[local] || function.params.contains(local));
            locals.into()
        };
        facts.locals.entry(stmt.into()).or_insert_with(find).clone()
    }

    pub(super) fn save_locals(&mut self, stmt: &Stmt) -> Vec<(Local, Option<Value>)> {
        self.locals_of_loop(stmt)
            .iter()
            .map(|&local| (local, self.frame.locals.get(&local).cloned()))
            .collect()
    }

    pub(super) fn restore_locals(&mut self, saved: &[(Local, Option<Value>)]) {
        for (local, value) in saved {
            match value {
                Some(value) => self.frame.locals.insert(*local, value.clone()),
                None => self.frame.locals.remove(local),
            };
        }
    }

    /// Afterwards the path is the one that goes round again.
    fn iterate(&mut self, shape: &Loop<'a>, iteration: Linear) {
        // So that nothing of an earlier run lingers in the body's own locals.
        let outer = self.locals_of_loop(shape.stmt);
        shape.stmt.walk(&mut |stmt| {
            for local in stmt.assigned().into_iter().filter(|local| outer.binary_search(local).is_err()) {
                self.frame.locals.remove(local);
            }
        });
        if let Some((index, first, _)) = &shape.counted {
            self.assign(*index, Value::number(iteration + first));
        }
        let first_exit = self.exits.len();
        self.block(shape.body);
        self.arrive(first_exit, Destination::Continue(shape.label));
    }

    /// False, with nothing done, unless the number of iterations is small and does not depend on the input.
    fn unroll(&mut self, shape: &Loop<'a>) -> bool {
        let count = match &shape.counted {
            Some((_, first, last)) => (last.clone() - first + 1).as_constant(),
            None => Some(MOST_UNROLLED),
        };
        let fits = |count: &i128| *count <= MOST_UNROLLED && count * self.unrolled <= MOST_COPIES;
        let Some(count) = count.filter(fits) else { return false };
        let (path, locals, mark, outer) =
            (self.path, self.save_locals(shape.stmt), self.mark(), self.unrolled);
        self.unrolled *= count.max(1);
        let is_counted = shape.counted.is_some();
        // An uncounted loop needs one more round, to fail its test.
        for iteration in 0..count + i128::from(!is_counted) {
            let may_have_ended =
                self.exits[mark.exits..].iter().any(|exit| exit.target == Destination::Break(shape.label));
            if !self.is_reached() || (may_have_ended && !is_counted) {
                break;
            }
            self.within(Step::Iteration(shape.stmt.into(), iteration), |tracer| {
                tracer.iterate(shape, iteration.into())
            });
        }
        self.unrolled = outer;
        let complete = is_counted || !self.is_reached();
        if complete {
            self.arrive(mark.exits, Destination::Break(shape.label));
        } else {
            self.rewind(&mark);
            self.restore_locals(&locals);
            self.path = path;
        }
        self.release(mark);
        complete
    }

    fn follow_every_iteration(&mut self, shape: &Loop<'a>) {
        let (entry, counter) = (self.path, self.logic.bound_variable());
        self.loops.push(counter);
        let bounds =
            shape.counted.as_ref().map(|(_, first, last)| [first, last].map(|it| self.logic.extent(it)));
        self.logic.set_extent(
            counter.into(),
            bounds.map_or(Extent::LENGTH, |[first, last]| Extent::of_counter(first, last)),
        );
        let mut induction = Induction::new(counter, entry, self.save_locals(shape.stmt), self.mark());
        // Whether no earlier iteration has left the loop. A counted loop needs it only if it has other exits.
        let reached = self.logic.fresh(&self.loops, Precision::Inexact);
        let mut needs_reached = shape.counted.is_none();
        let in_range = match &shape.counted {
            Some((_, first, last)) => self.logic.at_most(first.clone() + counter, last),
            None => Guard::TRUE,
        };
        let started = loop {
            let mut started = [entry, self.logic.at_most(0, counter), Guard::TRUE];
            if needs_reached {
                let ways = [self.logic.at_most(counter, 0), self.logic.less(0, reached)];
                started[2] = self.logic.any(ways);
            }
            let started = self.logic.all(started);
            self.start_iteration(&mut induction);
            self.path = self.logic.and(started, in_range);
            self.iterate(shape, counter.into());
            let has_new_exits = !needs_reached && self.exits.len() > induction.mark.exits;
            needs_reached |= has_new_exits;
            let confirmed = self.confirm(&mut induction) && !has_new_exits;
            if confirmed && !self.logic.is_exhausted() {
                break started;
            }
            self.rewind(&induction.mark);
            self.restore_locals(&induction.locals);
            if self.logic.is_exhausted() {
                break Guard::FALSE;
            }
        };
        let repeats = self.path;
        self.record_facts(&induction);
        if needs_reached {
            self.define_reached(reached, counter, repeats);
        }
        self.path = self.logic.unless(started, in_range);
        let mut ends = self.ends(induction.mark.exits, shape.label);
        let leaves = self.logic.any(ends.iter().map(|exit| exit.guard));
        let outer_loops = self.loops[..self.loops.len() - 1].to_vec();
        let (last, completed) = match &shape.counted {
            Some((_, first, last)) if !needs_reached => (self.trip_count(first, last, entry), in_range),
            _ => {
                let last = self.last_iteration(&outer_loops, counter, entry, leaves);
                (last.into(), self.logic.less(counter, last))
            }
        };
        self.trace.last_iterations.insert(counter, last.clone());
        let mut at_last = Substitution::one(counter, last);
        self.leave_loop(induction, [repeats, completed, leaves], !needs_reached, &mut at_last);
        self.loops = outer_loops;
        // The loop is taken to end, so the last way out gets every path that the others leave.
        self.path = entry;
        let remaining = ends.len();
        let summary = &self.loop_facts.summaries[&(self.frame.instance, StmtId::from(shape.stmt))];
        let has_written_throw = !summary.thrown.is_empty();
        for (position, exit) in ends.drain(..).enumerate() {
            let mut guard = self.logic.substitute_guard(exit.guard, &mut at_last);
            if has_written_throw && exit.target == Destination::Throw {
                guard = self.with_adversarial_throw(shape.stmt, guard);
            }
            let values =
                exit.values.iter().map(|value| self.logic.substitute_value(value, &mut at_last)).collect();
            match (position + 1 == remaining, exit.target == Destination::Break(shape.label)) {
                (true, true) => return,
                (is_last, _) => self.jump(if is_last { Guard::TRUE } else { guard }, exit.target, values),
            }
        }
        self.path = Guard::FALSE;
    }

    /// The exits of a loop, one for each target. Its own end, which the path joins, comes last.
    fn ends(&mut self, first: usize, label: Label) -> Vec<Exit> {
        self.arrive(first, Destination::Break(label));
        let mut ends = Vec::new();
        while let Some(exit) = self.exits.get(first) {
            ends.extend(self.take(first, exit.target));
        }
        let target = Destination::Break(label);
        let own = Exit { target, guard: self.path, values: Vec::new(), held: 0, covers: None };
        ends.extend((own.guard != Guard::FALSE).then_some(own));
        ends
    }

    fn trip_count(&mut self, first: &Linear, last: &Linear, path: Guard) -> Linear {
        let runs = self.logic.at_most(first, last);
        let count = self.logic.choose(runs, &Value::number(last.clone() - first + 1), &Value::default());
        let count = self.logic.restrict(&count, path);
        self.logic.collapse(&count)
    }

    fn last_iteration(&mut self, outer_loops: &[Var], counter: Var, entry: Guard, leaves: Guard) -> Var {
        let last = self.logic.fresh(outer_loops, Precision::Derived);
        let leaves_then = self.logic.substitute_guard(leaves, &mut Substitution::one(counter, last));
        let fact = self.logic.implies(entry, leaves_then);
        // A loop with no way out has no last iteration.
        if leaves == Guard::FALSE {
            self.logic.set_precision(last, Precision::Inexact);
        } else {
            self.logic.assume(last, fact);
        }
        last
    }

    /// If the condition to go on is convex in the counter, its two ends say all. Otherwise they are necessary.
    fn define_reached(&mut self, reached: Var, counter: Var, repeats: Guard) {
        let logic = &mut self.logic;
        let plain = logic.forget(repeats, &mut |_, atom| atom.terms().iter().any(|term| term.0 == reached));
        let mut is_linear = true;
        let varying = logic.forget(plain, &mut |logic, atom| {
            is_linear &= atom
                .terms()
                .iter()
                .all(|term| term.0 == counter || !logic.depends_on(&term.0.into(), counter));
            !logic.depends_on(atom, counter)
        });
        // What does not vary must not choose between the conditions that do.
        let steady = logic.forget(plain, &mut |logic, atom| logic.depends_on(atom, counter));
        let apart = [steady, varying, logic.not(plain)];
        let is_convex = is_linear
            && logic.is_convex(varying)
            && (logic.all(apart) == Guard::FALSE || !logic.may_hold(&apart));
        let ends = [Linear::default(), Linear::var(counter) - 1].map(|iteration| {
            logic.substitute_guard(
                if is_convex { plain } else { repeats },
                &mut Substitution::one(counter, iteration),
            )
        });
        let (is_reached, at_both_ends) = (logic.less(0, reached), logic.all(ends));
        if is_convex {
            let not_at_both = logic.not(at_both_ends);
            let fact = logic.ite(is_reached, at_both_ends, not_at_both);
            logic.set_precision(reached, Precision::Derived);
            logic.assume(reached, fact);
        } else {
            let fact = logic.implies(is_reached, at_both_ends);
            logic.assume_recursively(reached, fact);
        }
    }
}

/// How many statements of the block use or assign each local.
fn mentions(block: &[Stmt]) -> FxHashMap<Local, u32> {
    let mut counts = FxHashMap::default();
    for stmt in block {
        stmt.walk(&mut |stmt| {
            let used = stmt.operands().into_iter().filter_map(|operand| operand.as_local());
            used.chain(stmt.assigned().into_iter().copied())
                .for_each(|local| *counts.entry(local).or_default() += 1);
        });
    }
    counts
}
