//! Satisfiability of guards: a search over their atoms, with the Omega test below it.
//!
//! The search keeps a model of the atoms decided so far, and only looks at a guard that the model fails.
//! When a choice leads nowhere it jumps back to the last one that had a part in that.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use xten_omega::{Answer, Constraint, Linear, System, Var, checked_product};

use super::{Guard, Logic, UnknownFunction};
use crate::semantics::inputs::{Input, Inputs};

/// How many iterations back the facts of a loop's variables are followed.
const DEEPEST_UNFOLDING: u32 = 2;
/// Further facts are left out, which can only make more satisfiable.
const MOST_FACTS: usize = 300;
const MOST_DECISIONS: u32 = 4_000;
const OMEGA_STEPS: u64 = 5_000;

#[derive(Clone, Debug)]
pub(crate) enum Likelihood {
    Impossible,
    /// Not ruled out.
    Possible,
    /// Some input and some iteration really make it true.
    Certain(Assignment),
}

/// Values for variables; the others are zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Assignment(FxHashMap<Var, i128>);

impl Assignment {
    /// Of the inputs that the search has had to choose.
    pub fn of_inputs(&self, inputs: &[(Input, Var)]) -> Inputs {
        inputs.iter().filter_map(|(input, var)| Some((*input, *self.0.get(var)?))).collect()
    }

    pub fn evaluate(&self, expression: &Linear) -> i128 {
        let product = |&(var, factor): &(Var, i128)| {
            let value = *self.0.get(&var)?;
            Some(checked_product(factor, value).unwrap_or_else(|| factor.saturating_mul(value)))
        };
        expression.terms().iter().filter_map(product).fold(expression.constant_term(), i128::saturating_add)
    }
}

enum Decision {
    Found,
    /// The depths of the decisions that cannot stand together.
    Conflict(BTreeSet<usize>),
    GaveUp,
}

impl Logic {
    /// False only if the guards cannot all hold.
    pub fn may_hold(&mut self, guards: &[Guard]) -> bool {
        !matches!(self.search(guards).0, Decision::Conflict(_))
    }

    /// Values under which the guards all hold, if the search finds some with all facts in view.
    pub fn witness(&mut self, guards: &[Guard]) -> Option<Assignment> {
        if let (Decision::Found, witness) = self.search(guards) { witness } else { None }
    }

    pub fn judge(&mut self, guards: &[Guard]) -> Likelihood {
        if !self.may_hold(guards) {
            return Likelihood::Impossible;
        }
        let whatever_fails = |&guard: &Guard| {
            let refuted = self.not(guard);
            let refuted =
                self.forget(refuted, &mut |logic, atom| !logic.is_exact(atom) || logic.is_adversarial(atom));
            self.not(refuted)
        };
        let surely: Vec<Guard> = guards.iter().map(whatever_fails).collect();
        self.witness(&surely).map_or(Likelihood::Possible, Likelihood::Certain)
    }

    fn search(&mut self, guards: &[Guard]) -> (Decision, Option<Assignment>) {
        if self.is_exhausted() {
            return (Decision::GaveUp, None);
        }
        if guards.contains(&Guard::FALSE) {
            return (Decision::Conflict(BTreeSet::new()), None);
        }
        // Most refutations need no facts, and the facts are what makes a search costly.
        let (outcome, model) = self.decide_from(guards.to_vec(), Assignment::default());
        if matches!(outcome, Decision::Conflict(_)) {
            return (outcome, None);
        }
        let (goals, complete) = self.with_facts(guards);
        let (outcome, model) = self.decide_from(goals, model);
        (outcome, complete.then_some(model))
    }

    /// The model is where the search starts.
    fn decide_from(&mut self, goals: Vec<Guard>, model: Assignment) -> (Decision, Assignment) {
        let mut search = AtomSearch {
            logic: self,
            goals,
            decisions: Vec::new(),
            depths: FxHashMap::default(),
            forced: None,
            refuted: Vec::new(),
            failed: None,
            model,
            decisions_left: MOST_DECISIONS,
        };
        (search.run(), search.model)
    }

    /// The guards and the facts that bear on them, nearest first; and whether that is all of them.
    fn with_facts(&mut self, guards: &[Guard]) -> (Vec<Guard>, bool) {
        let mut pending: VecDeque<(Guard, u32)> = guards.iter().map(|&guard| (guard, 0)).collect();
        let (mut goals, mut nodes, mut vars) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        let mut applications: FxHashMap<UnknownFunction, Vec<Var>> = FxHashMap::default();
        while goals.len() < guards.len() + MOST_FACTS
            && let Some((guard, depth)) = pending.pop_front()
        {
            if guard == Guard::TRUE || goals.contains(&guard) {
                continue;
            }
            goals.push(guard);
            let mut mentioned = self.support(guard, &mut nodes);
            while let Some(var) = mentioned.pop() {
                if !vars.insert(var) {
                    continue;
                }
                let facts = self.facts(var, depth < DEEPEST_UNFOLDING);
                pending.extend(facts.iter().map(|fact| (fact.guard, depth + u32::from(fact.unfolds))));
                let (unknown, args) = self.application(var).clone();
                mentioned.extend(args.iter().flat_map(|arg| arg.terms()).map(|term| term.0));
                let others = applications.entry(unknown).or_default();
                for &other in others.iter().take(8) {
                    let same_args = self.all_equal(&args, &self.application(other).1.clone());
                    let same_result = self.equal(var, other);
                    pending.push_back((self.implies(same_args, same_result), depth));
                }
                others.push(var);
            }
        }
        self.spend(nodes.len());
        (goals, pending.is_empty())
    }
}

/// An atom, and the truth that is chosen for it.
type Literal = (u32, bool);

struct AtomSearch<'a> {
    logic: &'a mut Logic,
    goals: Vec<Guard>,
    /// The model satisfies them all.
    decisions: Vec<Literal>,
    /// Where each decided atom is in `decisions`.
    depths: FxHashMap<u32, usize>,
    /// How many decisions came before the first that was a choice.
    forced: Option<usize>,
    /// Sets of literals that the Omega test has refuted.
    refuted: Vec<Vec<Literal>>,
    model: Assignment,
    /// The goals that the model fails, if they have been looked for since it changed.
    failed: Option<Vec<Guard>>,
    decisions_left: u32,
}

impl AtomSearch<'_> {
    fn holds(&self, atom: u32) -> bool {
        self.model.evaluate(self.logic.atom(atom)) >= 0
    }

    /// Follows the decisions down a goal, and gives what is left of it.
    fn rest(&self, mut guard: Guard, mut follow: impl FnMut(usize)) -> Guard {
        while let Some(node) = self.logic.node(guard)
            && let Some(&depth) = self.depths.get(&node.atom)
        {
            follow(depth);
            guard = if self.decisions[depth].1 { node.high } else { node.low };
        }
        guard
    }

    fn satisfies(&self, mut guard: Guard) -> bool {
        while let Some(node) = self.logic.node(guard) {
            guard = if self.holds(node.atom) { node.high } else { node.low };
        }
        guard == Guard::TRUE
    }

    /// A goal that the model fails; if possible, one that leaves no choice.
    fn next_goal(&mut self) -> Option<Guard> {
        if self.failed.is_none() {
            self.failed = Some(self.goals.iter().copied().filter(|&goal| !self.satisfies(goal)).collect());
        }
        let failed = self.failed.iter().flatten().copied();
        failed.min_by_key(|&goal| match self.logic.node(self.rest(goal, |_| {})) {
            None => 0,
            Some(node) => 1 + u8::from(node.low != Guard::FALSE && node.high != Guard::FALSE),
        })
    }

    fn run(&mut self) -> Decision {
        self.logic.spend(self.goals.len() / 4 + 1);
        if self.decisions_left == 0 || self.logic.is_exhausted() {
            return Decision::GaveUp;
        }
        self.decisions_left -= 1;
        let Some(goal) = self.next_goal() else { return Decision::Found };
        let mut blame = BTreeSet::new();
        let rest = self.rest(goal, |depth| _ = blame.insert(depth));
        let Some(node) = self.logic.node(rest) else { return Decision::Conflict(blame) };
        let (depth, at_present) = (self.decisions.len(), self.holds(node.atom));
        if node.low != Guard::FALSE && node.high != Guard::FALSE {
            self.forced.get_or_insert(depth);
        }
        for truth in [at_present, !at_present] {
            if (if truth { node.high } else { node.low }) == Guard::FALSE {
                continue;
            }
            self.decisions.push((node.atom, truth));
            self.depths.insert(node.atom, depth);
            let outcome = match self.update_model() {
                Decision::Found => self.run(),
                failure => failure,
            };
            self.decisions.pop();
            self.depths.remove(&node.atom);
            match outcome {
                Decision::Conflict(depths) if depths.contains(&depth) => blame.extend(depths.range(..depth)),
                other => return other,
            }
        }
        Decision::Conflict(blame)
    }

    /// Makes the model satisfy the last decision too, by solving those that share variables with it.
    fn update_model(&mut self) -> Decision {
        let last = self.decisions.len() - 1;
        if self.holds(self.decisions[last].0) == self.decisions[last].1 {
            return Decision::Found;
        }
        let depth_of = |literal: &Literal| {
            self.depths.get(&literal.0).copied().filter(|&d| self.decisions[d] == *literal)
        };
        if let Some(depths) = self.refuted.iter().find_map(|set| set.iter().map(depth_of).collect()) {
            return Decision::Conflict(depths);
        }
        let (linked, vars) = self.linked((0..last).collect(), last);
        match self.solve(&linked) {
            Answer::Satisfiable(model) => {
                self.failed = None;
                self.model.0.extend(vars.into_iter().map(|var| (var, model.value(var))));
                Decision::Found
            }
            Answer::Unsatisfiable => Decision::Conflict(self.core(linked, last)),
            Answer::Unknown => Decision::GaveUp,
        }
    }

    /// The decision at `last`, those of the others that variables link to it, and their variables.
    fn linked(&self, mut others: Vec<usize>, last: usize) -> (BTreeSet<usize>, FxHashSet<Var>) {
        let vars_of =
            |depth: usize| self.logic.atom(self.decisions[depth].0).terms().iter().map(|term| term.0);
        let (mut linked, mut vars) = (BTreeSet::from([last]), vars_of(last).collect::<FxHashSet<Var>>());
        let mut known = 0;
        while known < linked.len() {
            known = linked.len();
            others.retain(|&depth| {
                let is_linked = vars_of(depth).any(|var| vars.contains(&var));
                if is_linked {
                    linked.insert(depth);
                    vars.extend(vars_of(depth));
                }
                !is_linked
            });
        }
        (linked, vars)
    }

    fn solve(&mut self, depths: &BTreeSet<usize>) -> Answer {
        let constraint = |&depth: &usize| {
            let (atom, truth) = self.decisions[depth];
            let holds = Constraint::NotNegative(self.logic.atom(atom).clone());
            if truth { holds } else { holds.negated() }
        };
        let answer = depths.iter().map(constraint).collect::<System>().solve_within(OMEGA_STEPS);
        self.logic.spend(if answer == Answer::Unknown { OMEGA_STEPS as usize } else { 0 });
        self.logic.spend(depths.len() * depths.len().div_ceil(8) + self.decisions.len() / 4);
        answer
    }

    /// Takes out of a conflict the choices that have no part in it, the latest first and many at a time.
    fn core(&mut self, mut conflict: BTreeSet<usize>, last: usize) -> BTreeSet<usize> {
        let mut doubtful: Vec<usize> =
            conflict.range(self.forced.unwrap_or(last).min(last)..last).copied().collect();
        let mut batch = doubtful.len();
        while !doubtful.is_empty() {
            let kept = doubtful.len().saturating_sub(batch);
            let others = conflict.range(..last).copied().filter(|depth| !doubtful[kept..].contains(depth));
            let smaller = self.linked(others.collect(), last).0;
            if self.solve(&smaller) == Answer::Unsatisfiable {
                conflict = smaller;
                doubtful.retain(|depth| conflict.contains(depth));
            } else if batch == 1 {
                doubtful.pop();
                batch = 2;
            } else {
                batch = batch.min(doubtful.len()).div_ceil(2);
            }
        }
        self.refuted.push(conflict.iter().map(|&depth| self.decisions[depth]).collect());
        conflict
    }
}
