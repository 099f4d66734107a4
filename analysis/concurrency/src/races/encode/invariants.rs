//! Invariants of the variables that a scope carries, found by guessing many and keeping those that hold
//! together (*Houdini, an Annotation Assistant for ESC/Java*, Flanagan and Leino).
//!
//! Each guess holds in the first iteration by its form: it bounds how far variables have moved from their
//! initial values, or says that a variable has not passed a limit that the scope compares it with.

use std::rc::Rc;

use super::iterations::IterationKind;
use super::{Detail, Encoder, IterationId};
use crate::races::formula::FormulaId;
use crate::races::knowledge::Knowledge;
use crate::races::solver::Outcome;
use crate::races::term::{Conditions, Op, Sort, Term, TermId, Terms};
use crate::races::trace::{CarriedId, NodeId, NodeKind};

/// How many variables of one scope are related to each other.
const GROUP: usize = 5;

/// The solver's budget for one guess.
const BUDGET: u32 = 1_000;

#[derive(Default)]
pub struct Invariants {
    pub always: Vec<TermId>,
    /// The variables that move one way only, and whether that is up.
    pub monotone: Vec<(CarriedId, bool)>,
    /// The pairs that rise in every iteration, as a row and a column do.
    pub ascending: Vec<(CarriedId, CarriedId)>,
}

enum Guess {
    /// The sum of these multiples of the distances moved, and of the counter, is not negative.
    Moved(Vec<(usize, i128)>, i128),
    /// The variable has not moved, or has not passed the limit upwards or downwards.
    Limited(usize, TermId, bool),
    /// The one is at most the other.
    Ordered(usize, usize),
    /// Likewise, except in the first iteration: a test before each call keeps a range from being empty.
    OrderedLater(usize, usize),
    /// Two references differ, if they did at first.
    Apart(usize, usize),
}

/// The variables that are related.
struct Group {
    sort: Sort,
    ids: Vec<CarriedId>,
    terms: Vec<TermId>,
    initial: Vec<TermId>,
}

/// One way from an iteration to the next.
struct Way {
    iteration: IterationId,
    taken: FormulaId,
    next: Vec<TermId>,
}

impl Guess {
    fn term(&self, terms: &mut Terms, group: &Group, values: &[TermId], counter: TermId) -> TermId {
        match *self {
            Guess::Moved(ref multiples, per_iteration) => {
                let factor = terms.int(per_iteration);
                let mut sum = terms.binary(Op::Mul, counter, factor);
                for &(index, sign) in multiples {
                    let distance = terms.binary(Op::Sub, values[index], group.initial[index]);
                    sum = terms.binary(if sign > 0 { Op::Add } else { Op::Sub }, sum, distance);
                }
                terms.at_most(Terms::ZERO, sum)
            }
            Guess::Ordered(low, high) => terms.at_most(values[low], values[high]),
            Guess::OrderedLater(low, high) => {
                let [is_first, in_order] =
                    [terms.binary(Op::Equal, counter, Terms::ZERO), terms.at_most(values[low], values[high])];
                terms.binary(Op::Or, in_order, is_first)
            }
            Guess::Apart(a, b) => {
                let [now, at_first] =
                    [values, &group.initial].map(|values| terms.binary(Op::Same, values[a], values[b]));
                let apart = terms.not(now);
                terms.binary(Op::Or, apart, at_first)
            }
            Guess::Limited(index, limit, upwards) => {
                let value = values[index];
                let within = if upwards { terms.at_most(value, limit) } else { terms.at_most(limit, value) };
                let unmoved = terms.binary(Op::Equal, value, group.initial[index]);
                terms.binary(Op::Or, within, unmoved)
            }
        }
    }
}

impl Encoder<'_, '_> {
    /// An encoder that uses the invariants of the scope and of those inside it, and of no other.
    pub fn with_invariants_of<'e, 'a>(known: &'e mut Knowledge<'a>, scope: NodeId) -> Encoder<'e, 'a> {
        Encoder { proving: scope, ..Encoder::new(known, Detail::Invariants) }
    }

    /// Says nothing of the variables of the scopes around this one.
    pub fn forget_parameters(&mut self, scope: NodeId, iteration: IterationId) {
        let trace = &self.known.trace;
        let variables = trace.scopes_around(scope).skip(1).flat_map(|it| &trace.scopes[&it].carried);
        let terms: Vec<_> = variables.filter_map(|&id| trace.terms.find(Term::Carried(id))).collect();
        for term in terms {
            if self.known.trace.terms[term].sort == Sort::Number && self.known.canonical(term) == term {
                self.forget(term, iteration);
            }
        }
    }

    pub(super) fn invariants(&mut self, id: CarriedId) -> Rc<Invariants> {
        let (trace, scope) = (&self.known.trace, self.known.trace.carried[id].scope);
        let is_reference = |&id: &CarriedId| trace.terms[trace.carried[id].initial].sort == Sort::Reference;
        let is_alone = is_reference(&id)
            && trace.scopes[&scope].carried.iter().filter(|id| is_reference(id)).count() < 2;
        let is_outside = !trace.is_within(scope, self.proving);
        let scope = &trace.nodes[scope];
        // The library's loops matter for their effects, but its recursion shares out the user's work.
        if self.depth > 0
            || is_alone
            || is_outside
            || (scope.kind == NodeKind::Loop && self.known.base.is_library(scope.origin.site))
            || !self.wants(Detail::Invariants)
        {
            return Rc::default();
        }
        if let Some(known) = self.known.invariants.get(&id) {
            return known.clone();
        }
        // While they are being proved, none may be used.
        self.known.invariants.insert(id, Rc::default());
        let (mut invariants, group, premise) =
            Encoder::with_invariants_of(self.known, self.proving).prove_invariants(id, None);
        if premise.is_some() {
            let conditional = Encoder::new(self.known, Detail::Invariants).prove_invariants(id, premise).0;
            invariants.always.extend(conditional.always);
        }
        let invariants = Rc::new(invariants);
        self.known.invariants.extend(group.into_iter().map(|id| (id, invariants.clone())));
        invariants
    }

    /// Two variables that stop the scope by being equal. What lies between them shrinks only if they start in order.
    fn ends_of_range(&mut self, scope: NodeId, group: &Group) -> Option<[CarriedId; 2]> {
        let (terms, info) = (&self.known.trace.terms, &self.known.trace.scopes[&scope]);
        let mut branches =
            info.repeats.iter().flat_map(|it| terms.since(it.known.branches, info.entry.branches));
        branches.find_map(|branch| {
            let Term::Not(stops) = terms.get(branch) else { return None };
            let Term::Binary(Op::Equal, a, b) = terms.get(stops) else { return None };
            let [a, b] = [a, b].map(|end| Some(group.ids[group.terms.iter().position(|&it| it == end)?]));
            Some([a?.min(b?), a?.max(b?)])
        })
    }

    /// Gives them, their variables, and the ends of a range if those are worth another try. With `ends`, it
    /// proves what holds if those start in order from zero up.
    fn prove_invariants(
        &mut self,
        id: CarriedId,
        ends: Option<[CarriedId; 2]>,
    ) -> (Invariants, Vec<CarriedId>, Option<[CarriedId; 2]>) {
        let scope = self.known.trace.carried[id].scope;
        // It is asked for by a proof that looks at nothing outside the scope.
        let is_alone = self.proving == scope;
        (self.proving, self.fuel) = (scope, 3 * self.fuel);
        let outer = self.iteration_within(self.known.trace.nodes[scope].parent, IterationId::ROOT);
        let trial = self.new_iteration(scope, outer, IterationKind::Trial);
        if self.known.is_partition(scope) || is_alone {
            self.forget_parameters(scope, trial);
        }
        let ways = self.ways(scope, trial, id);
        let group = self.group(id, trial);
        let (mut guesses, mut premise) = (self.guesses(scope, &group), Terms::ONE);
        if let Some([Some(low), Some(high)]) =
            ends.map(|ends| ends.map(|end| group.ids.iter().position(|&it| it == end)))
        {
            let terms = &mut self.known.trace.terms;
            let in_order = [
                terms.at_most(Terms::ZERO, group.initial[low]),
                terms.at_most(group.initial[low], group.initial[high]),
            ];
            premise = terms.binary(Op::And, in_order[0], in_order[1]);
            guesses.push(Guess::Ordered(low, high));
        }
        let granted = self.condition(premise, trial, true);
        let ways: Vec<_> = (0..)
            .zip(ways)
            .map(|(way, (iteration, taken)): (usize, _)| Way {
                iteration,
                taken: self.formulas.all([taken, granted]),
                next: group.ids.iter().map(|&id| self.known.trace.carried[id].next[way]).collect(),
            })
            .collect();
        let counter = self.known.trace.counter(scope);
        let next_counter = self.known.trace.terms.binary(Op::Add, counter, Terms::ONE);

        // Each guess, that it holds now, and for each way that it then fails.
        let mut alive = Vec::new();
        for guess in guesses {
            let term = guess.term(&mut self.known.trace.terms, &group, &group.terms, counter);
            let mut fails = Vec::new();
            for way in &ways {
                let afterwards = guess.term(&mut self.known.trace.terms, &group, &way.next, next_counter);
                fails.push(self.condition(afterwards, way.iteration, false));
            }
            alive.push((term, self.condition(term, trial, true), fails));
        }
        let mut assumed;
        loop {
            let count = alive.len();
            assumed = self.formulas.all(alive.iter().map(|guess| guess.1));
            for (index, way) in ways.iter().enumerate() {
                let mut position = 0;
                while let Some((.., fails)) = alive.get(position) {
                    match self.solve(&[fails[index], way.taken, assumed], BUDGET) {
                        Outcome::Unsatisfiable => position += 1,
                        outcome => {
                            alive.remove(position);
                            if let Outcome::Satisfiable(solution) = outcome {
                                let mut failed = solution
                                    .judge(&self.formulas, alive.iter().map(|guess| guess.2[index]))
                                    .into_iter();
                                alive.retain(|_| failed.next() == Some(false));
                            }
                        }
                    }
                }
            }
            if alive.len() == count {
                break;
            }
        }
        // Fewer constraints make every later query cheaper.
        for position in (0..alive.len()).rev() {
            let guess = alive.remove(position);
            let goals =
                [self.condition(guess.0, trial, false), self.formulas.all(alive.iter().map(|guess| guess.1))];
            if !self.solve(&goals, BUDGET / 8).is_unsatisfiable() {
                alive.insert(position, guess);
            }
        }
        let terms = &mut self.known.trace.terms;
        let always = alive.iter().map(|guess| terms.select(premise, guess.0, Terms::ONE)).collect();
        let mut invariants = Invariants { always, ..Invariants::default() };
        if let ([way], NodeKind::Loop, Sort::Number) =
            (&ways[..], self.known.trace.nodes[scope].kind, group.sort)
        {
            self.find_directions(&group, way, assumed, &mut invariants);
        }
        let ends = self.ends_of_range(scope, &group);
        (invariants, group.ids, ends)
    }

    /// For each repeat of the scope, its iteration and that it is taken.
    fn ways(&mut self, scope: NodeId, trial: IterationId, id: CarriedId) -> Vec<(IterationId, FormulaId)> {
        let info = self.known.trace.scopes[&scope].clone();
        let (mut iterations, mut ways) = (Vec::new(), Vec::new());
        for (repeat, next) in info.repeats.iter().zip(self.known.trace.carried[id].next.clone()) {
            let iteration = self.iteration_within(repeat.node, trial);
            self.value(next, iteration);
            iterations.push((iteration, repeat, next));
        }
        // Facts are encoded with less detail, so they come after all that needs more.
        for (iteration, repeat, next) in iterations {
            let parts = [
                self.all_of(repeat.known.branches, Conditions::NONE, 10, iteration),
                self.facts_about(repeat.known.facts, &[next], iteration),
            ];
            ways.push((iteration, self.formulas.all(parts)));
        }
        ways
    }

    /// The variable, and the others of its sort and scope that have no closed form.
    fn group(&mut self, id: CarriedId, trial: IterationId) -> Group {
        let scope = self.iterations[trial].scope;
        let used = self.carried.iter().filter(|entry| entry.1 == trial).map(|entry| entry.0);
        let candidates: Vec<_> = [id]
            .into_iter()
            .chain(used)
            .chain(self.known.trace.scopes[&scope].carried.iter().copied())
            .collect();
        let term = self.known.trace.terms.compound(Term::Carried(id), Sort::Number, &[]);
        let sort = self.known.trace.terms[term].sort;
        let mut group = Group { sort, ids: Vec::new(), terms: Vec::new(), initial: Vec::new() };
        for member in candidates {
            let term = self.known.trace.terms.compound(Term::Carried(member), Sort::Number, &[]);
            let is_open = |this: &mut Self| {
                this.known.trace.terms[term].sort == sort
                    && this.known.canonical(term) == term
                    && this.closed_form(member, term, trial).is_none()
            };
            if group.ids.len() < GROUP && !group.ids.contains(&member) && (member == id || is_open(self)) {
                self.known.invariants.entry(member).or_default();
                group.ids.push(member);
                group.terms.push(term);
                group.initial.push(self.known.trace.carried[member].initial);
            }
        }
        group
    }

    fn guesses(&mut self, scope: NodeId, group: &Group) -> Vec<Guess> {
        if group.sort == Sort::Reference {
            return (0..group.ids.len()).flat_map(|a| (0..a).map(move |b| Guess::Apart(a, b))).collect();
        }
        let is_loop = self.known.trace.nodes[scope].kind == NodeKind::Loop;
        let per_iteration: &[i128] = if is_loop { &[0, 1, -1] } else { &[0] };
        let is_named = |index: usize| self.known.trace.carried[group.ids[index]].name.is_some();
        let mut guesses = Vec::new();
        for a in 0..group.ids.len() {
            guesses.extend(
                (0..group.ids.len())
                    .filter(|&b| !is_loop && a != b && is_named(a) && is_named(b))
                    .map(|b| Guess::OrderedLater(a, b)),
            );
            for sign in [1, -1] {
                guesses.extend(
                    per_iteration.iter().map(|&per_iteration| Guess::Moved(vec![(a, sign)], per_iteration)),
                );
                for b in 0..a {
                    guesses.extend([1, -1].map(|other| Guess::Moved(vec![(a, sign), (b, other)], 0)));
                    guesses.extend(is_loop.then(|| Guess::Moved(vec![(a, sign), (b, sign)], -sign)));
                }
            }
        }
        let trace = &self.known.trace;
        let (info, start) = (&trace.scopes[&scope], trace.nodes[scope].start);
        let branches = info
            .repeats
            .iter()
            .flat_map(|repeat| trace.terms.since(repeat.known.branches, info.entry.branches));
        let mut pending: Vec<_> =
            branches.chain(group.ids.iter().flat_map(|&id| trace.carried[id].next.clone())).collect();
        let scans = self.known.scan_limits.iter().filter(|(scan, _)| trace.nodes[**scan].parent == scope);
        let mut scans: Vec<_> = scans.map(|(_, scan)| (scan.limit, scan.upwards)).collect();
        scans.sort_unstable();
        for (limit, upwards) in scans {
            let [below, above] =
                [Op::Sub, Op::Add].map(|op| self.known.trace.terms.binary(op, limit, Terms::ONE));
            for index in 0..group.ids.len() {
                guesses.extend([below, limit, above].map(|limit| Guess::Limited(index, limit, upwards)));
            }
        }
        let mut seen = Vec::new();
        while let Some(term) = pending.pop().filter(|_| seen.len() < 200) {
            let term = self.known.canonical(term);
            if seen.contains(&term) {
                continue;
            }
            seen.push(term);
            match self.known.trace.terms.get(term) {
                Term::Binary(Op::Less | Op::Equal, a, b) => {
                    let [a, b] = [a, b].map(|side| self.known.canonical(side));
                    let terms = &mut self.known.trace.terms;
                    for (variable, limit) in [(a, b), (b, a)] {
                        let Some(index) = group
                            .terms
                            .iter()
                            .position(|&term| term == variable)
                            .filter(|_| terms[limit].born < start)
                        else {
                            continue;
                        };
                        for (op, upwards) in [(Op::Add, true), (Op::Sub, false)] {
                            guesses.extend(
                                [limit, terms.binary(op, limit, Terms::ONE)]
                                    .map(|limit| Guess::Limited(index, limit, upwards)),
                            );
                        }
                    }
                }
                Term::Binary(_, a, b) => pending.extend([a, b]),
                Term::Not(a) => pending.push(a),
                Term::Select(condition, a, b) => pending.extend([condition, a, b]),
                _ => {}
            }
        }
        guesses
    }

    fn find_directions(&mut self, group: &Group, way: &Way, assumed: FormulaId, invariants: &mut Invariants) {
        let steps: Vec<_> = group
            .terms
            .iter()
            .zip(&way.next)
            .map(|(&now, &next)| self.number(next, way.iteration) - self.number(now, way.iteration))
            .collect();
        for (index, step) in steps.iter().enumerate() {
            for upwards in [true, false] {
                let retreats = self.formulas.less(step.clone() * if upwards { 1 } else { -1 }, 0);
                if !self.solve(&[retreats, way.taken, assumed], BUDGET).is_unsatisfiable() {
                    continue;
                }
                invariants.monotone.push((group.ids[index], upwards));
                for (minor, minor_step) in
                    steps.iter().enumerate().filter(|&(minor, _)| upwards && minor != index)
                {
                    let stalls = [
                        self.formulas.equal(step, 0),
                        self.formulas.at_most(minor_step, 0),
                        way.taken,
                        assumed,
                    ];
                    if self.solve(&stalls, BUDGET).is_unsatisfiable() {
                        invariants.ascending.push((group.ids[index], group.ids[minor]));
                    }
                }
            }
        }
    }

    /// What follows for a loop's variables from one iteration coming before another.
    pub fn progress_between(&mut self, earlier: IterationId, later: IterationId) -> FormulaId {
        let asked = self.carried.iter().filter(|entry| entry.1 == later || entry.1 == earlier);
        let mut known: Vec<_> =
            asked.filter_map(|entry| self.known.invariants.get(&entry.0)).cloned().collect();
        known.dedup_by(|a, b| Rc::ptr_eq(a, b));
        let mut parts = Vec::new();
        let at = |this: &mut Self, id, iteration| {
            let term = this.known.trace.terms.compound(Term::Carried(id), Sort::Number, &[]);
            this.number(term, iteration)
        };
        for invariants in known {
            for &(id, upwards) in &invariants.monotone {
                let gap = at(self, id, later) - self.number(self.known.trace.carried[id].next[0], earlier);
                parts.push(self.formulas.at_most(0, gap * if upwards { 1 } else { -1 }));
            }
            for &(major, minor) in &invariants.ascending {
                let cases = [major, minor].map(|id| {
                    let (before, after) = (at(self, id, earlier), at(self, id, later));
                    self.formulas.less(before, after)
                });
                parts.push(self.formulas.any(cases));
            }
        }
        self.formulas.all(parts)
    }
}
