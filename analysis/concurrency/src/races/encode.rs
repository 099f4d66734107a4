//! Makes formulas of terms, in given iterations of their scopes.

mod arithmetic;
mod blocks;
mod carried;
mod conditions;
mod contents;
mod counts;
mod invariants;
mod iterations;
mod loads;
mod locks;
mod order;
mod reach;
mod relations;
mod snapshot;
mod tables;
mod updates;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use xten_ir::PrimaryMap;
use xten_omega::Linear;
use xten_source::Name;

use super::formula::{FALSE, FormulaId, Formulas, GUESS, Probes, TRUE};
use super::knowledge::Knowledge;
use super::objects::{AbstractObject, AbstractObjectId};
use super::solver::{Outcome, solve};
use super::term::{Op, Slot, Sort, Term, TermId};
use super::trace::*;
pub use invariants::Invariants;
pub use iterations::{Iteration, IterationId};
pub use loads::KnownSources;
pub use order::Side;

/// How many terms one query may look at. The rest are unknown to it.
const FUEL: u32 = 1_600;
const SPARING_FUEL: u32 = 100;
const MOST_FORMULAS: usize = 8_000;

/// Growing the tables to this size would cost more than making them so.
const USUAL_TERMS: usize = 200;

/// What a term counts as among the steps of the search; and a unit of the solver, which has its own budget too.
const STEPS_PER_TERM: u64 = 4;
const STEPS_PER_WORK: u64 = 4;

/// A reference that can be more abstract objects than this is not told apart by them.
const MOST_TARGETS: usize = 24;

/// How many of the latest applications of a function a new one is related to.
const MOST_RELATED: usize = 12;

const LARGEST_FACTOR: i128 = 1 << 31;

/// One number; or a reference, as the four of [`reference`].
pub type Value = SmallVec<[Linear; 1]>;

/// Which allocation made an object, and in which iteration; and likewise for the `at` that last copied it.
/// Null is all zeros, and a string's allocation is -1.
fn reference(target: impl Into<Linear>, serial: Linear) -> Value {
    Value::from_vec(vec![target.into(), serial, Linear::default(), Linear::default()])
}

fn variables(formulas: &mut Formulas, sort: Sort, probes: Probes) -> Value {
    let mut variable = || Linear::var(formulas.variable(probes));
    match sort {
        Sort::Reference => Value::from_vec(vec![variable(), variable(), variable(), variable()]),
        _ => Value::from_buf([variable()]),
    }
}

/// `SmallVec`'s own `clone` takes several times as long.
fn copied(value: &[Linear]) -> Value {
    match value {
        [number] => Value::from_buf([number.clone()]),
        parts => Value::from_vec(parts.to_vec()),
    }
}

fn number_of(target: AbstractObjectId) -> i128 {
    i128::from(target.0) + 1
}

/// A function that the solver knows only by its results being equal when its arguments are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    Unknown(UnknownId),
    Carried(CarriedId),
    Operation(Op),
    Serial(NodeId),
    LastIteration(NodeId),
    Fixed(Slot),
    /// A fixed number in an object that was made outside the program.
    Given(Slot),
    Stored(MemoryId, Slot),
    Load(LoadId),
    Snapshot(Slot),
}

/// The arguments of a function, and its result.
type Application = (Rc<[Linear]>, Rc<[Linear]>);

/// How much an encoder looks into. A query starts with little, and takes more only if it must.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Arithmetic,
    /// The invariants of loops and recursion.
    Invariants,
    /// The stores that a load can see.
    Sources,
    /// And the stores behind those, and every quotient.
    Everything,
}

pub struct Encoder<'e, 'a> {
    pub known: &'e mut Knowledge<'a>,
    pub formulas: Formulas,
    pub iterations: PrimaryMap<IterationId, Iteration>,
    /// The named inputs that the formulas mention.
    pub inputs: Vec<(Name, Linear)>,
    /// Truths that tie different terms together.
    axioms: Vec<FormulaId>,
    /// False if the formulas are only looked at, and never solved.
    pub needs_axioms: bool,
    values: FxHashMap<(TermId, IterationId), Rc<[Linear]>>,
    conditions: FxHashMap<(TermId, IterationId, bool), FormulaId>,
    applications: FxHashMap<Key, Vec<Application>>,
    choices: FxHashMap<(FormulaId, Value, Value), Value>,
    tabled: FxHashMap<tables::Instance, Option<Vec<tables::Instance>>>,
    related: FxHashMap<iterations::Relation, IterationId>,
    /// The variables of loops that have been asked for, with their values.
    carried: Vec<(CarriedId, IterationId, Value)>,
    reads_from: Vec<loads::ReadsFrom>,
    snapshot: snapshot::Snapshot,
    tickets: Vec<updates::Ticket>,
    elements: Vec<contents::Element>,
    /// The loads of elements that have been asked for.
    pub element_loads: Vec<LoadId>,
    /// The counters at which to use what holds in every iteration of a loop.
    hints: Vec<Linear>,
    /// How many loads are being traced to their stores.
    depth: u32,
    detail: Detail,
    /// The least detail that would have made a difference.
    pub missed: Option<Detail>,
    /// The scope whose invariants are being proved.
    proving: NodeId,
    /// Nothing is said of a choice between numbers that is made before this.
    pub opaque_before: Time,
    /// The loops that start after this are counted from zero, which spares their bounds.
    pub bounds_until: Time,
    fuel: u32,
}

impl<'e, 'a> Encoder<'e, 'a> {
    pub fn new(known: &'e mut Knowledge<'a>, detail: Detail) -> Self {
        Self {
            known,
            formulas: Formulas::new(),
            iterations: [Iteration::root()].into_iter().collect(),
            inputs: Vec::new(),
            axioms: Vec::new(),
            needs_axioms: true,
            values: FxHashMap::with_capacity_and_hasher(USUAL_TERMS, Default::default()),
            conditions: FxHashMap::with_capacity_and_hasher(USUAL_TERMS, Default::default()),
            applications: FxHashMap::default(),
            choices: FxHashMap::default(),
            tabled: FxHashMap::default(),
            related: FxHashMap::default(),
            carried: Vec::new(),
            reads_from: Vec::new(),
            snapshot: Default::default(),
            tickets: Vec::new(),
            elements: Vec::new(),
            element_loads: Vec::new(),
            hints: Vec::new(),
            depth: 0,
            detail,
            missed: None,
            proving: NodeId::ROOT,
            opaque_before: 0,
            bounds_until: Time::MAX,
            fuel: FUEL,
        }
    }

    /// Whether to go into that much detail.
    pub fn wants(&mut self, detail: Detail) -> bool {
        if detail > self.detail {
            self.missed = Some(self.missed.map_or(detail, |missed| missed.min(detail)));
        }
        detail <= self.detail && !self.is_exhausted()
    }

    /// What is encoded from here on gets little fuel, and gives no reason to try in more detail.
    pub fn sparingly<T>(&mut self, encode: impl FnOnce(&mut Self) -> T) -> T {
        let missed = self.missed;
        let encoded = self.with_fuel(SPARING_FUEL, encode);
        self.missed = missed;
        encoded
    }

    /// Like [`Self::sparingly`], but it gets its little fuel even if all the rest is spent.
    pub fn apart_from_the_rest<T>(&mut self, encode: impl FnOnce(&mut Self) -> T) -> T {
        self.fuel = self.fuel.max(SPARING_FUEL);
        self.sparingly(encode)
    }

    pub fn with_fuel<T>(&mut self, most: u32, encode: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.fuel.saturating_sub(most);
        self.fuel -= kept;
        let encoded = encode(self);
        self.fuel += kept;
        encoded
    }

    pub fn limit_fuel(&mut self, most: u32) {
        self.fuel = self.fuel.min(most);
    }

    pub fn is_exhausted(&self) -> bool {
        self.fuel == 0 || self.formulas.size() > MOST_FORMULAS
    }

    /// Like [`Self::solve`], but if that gives up it tries small inputs, which make most products linear.
    pub fn search(&mut self, goals: &[FormulaId], budget: u32) -> Outcome {
        let outcome = self.solve(goals, budget);
        let inputs: Vec<_> =
            self.inputs.iter().flat_map(|(_, input)| input.terms()).map(|term| term.0).collect();
        for size in
            [4, 2, 16].into_iter().filter(|_| matches!(outcome, Outcome::Unknown) && !inputs.is_empty())
        {
            let mut pinned: Vec<_> = inputs.iter().map(|&input| self.formulas.pin(input, size)).collect();
            pinned.extend(goals);
            if let found @ Outcome::Satisfiable(_) = self.solve(&pinned, budget / 4) {
                return found;
            }
        }
        outcome
    }

    pub fn solve(&mut self, goals: &[FormulaId], budget: u32) -> Outcome {
        self.known.base.stop_if_cancelled();
        let granted = budget.min(self.known.work);
        let mut left = granted;
        let outcome = solve(&mut self.formulas, &[goals, &self.axioms].concat(), &mut left);
        self.known.work = self.known.work.saturating_sub(granted - left + self.formulas.size() as u32 / 64);
        self.known.steps += STEPS_PER_WORK * u64::from(granted - left) + self.formulas.len() as u64 / 4;
        outcome
    }

    pub fn number(&mut self, term: TermId, iteration: IterationId) -> Linear {
        self.value(term, iteration).swap_remove(0)
    }

    /// The value, with as many parts as a term of that sort has.
    fn value_as(&mut self, term: TermId, iteration: IterationId, sort: Sort) -> Value {
        let mut value = self.value(term, iteration);
        value.resize(if sort == Sort::Reference { 4 } else { 1 }, Linear::default());
        value
    }

    pub fn value(&mut self, term: TermId, iteration: IterationId) -> Value {
        let term = self.known.canonical(term);
        let iteration = self.narrow(iteration, term);
        if let Some(value) = self.values.get(&(term, iteration)) {
            return copied(value);
        }
        let sort = self.known.trace.terms[term].sort;
        self.burn();
        let is_leaf = matches!(
            self.known.trace.terms.get(term),
            Term::Int(_) | Term::Null | Term::Text | Term::Counter(_) | Term::New(_)
        );
        let value = if self.fuel == 0 && !is_leaf {
            self.lost(sort, iteration)
        } else {
            self.evaluate(term, sort, iteration)
        };
        if self.fuel > 0 {
            self.values.insert((term, iteration), value[..].into());
        }
        value
    }

    fn evaluate(&mut self, term: TermId, sort: Sort, iteration: IterationId) -> Value {
        match self.known.trace.terms.get(term) {
            Term::Int(value) => smallvec![Linear::constant(value)],
            Term::Null => reference(0, Linear::default()),
            Term::Text => reference(-1, Linear::default()),
            Term::Ignored => self.lost(sort, iteration),
            Term::Unknown(id) => self.unknown(id, term, sort, iteration),
            Term::Counter(scope) => {
                let iteration = self.iteration_of(iteration, scope);
                smallvec![self.iterations[iteration].counter.clone()]
            }
            Term::Binary(Op::BlockStart, split, index)
                if let Term::Binary(Op::Pair, size, parts) = self.known.trace.terms.get(split) =>
            {
                let [size, parts, index] = [size, parts, index].map(|it| self.number(it, iteration));
                smallvec![self.block_start(size, parts, index)]
            }
            Term::Binary(op, a, b) if sort == Sort::Number => {
                let is_literal = [a, b].map(|part| self.known.trace.terms.as_int(part).is_some());
                let parts = [self.number(a, iteration), self.number(b, iteration)];
                // The tracer took a load for a size, and it turns out to be a constant that no size is.
                let is_huge = |side: usize| {
                    !is_literal[side] && parts[side].as_constant().is_some_and(|it| it.abs() > LARGEST_FACTOR)
                };
                if op == Op::Mul && (is_huge(0) || is_huge(1)) {
                    return self.lost(sort, iteration);
                }
                let [a, b] = parts;
                smallvec![self.arithmetic(op, a, b)]
            }
            Term::Binary(..) | Term::Not(_) | Term::Is(..) | Term::EveryIteration(..) => {
                let [yes, no] = [true, false].map(|wanted| self.condition(term, iteration, wanted));
                self.choose(yes, no, smallvec![Linear::constant(1)], smallvec![Linear::default()])
            }
            Term::Select(..)
                if sort == Sort::Number && self.known.trace.terms[term].born < self.opaque_before =>
            {
                self.lost(sort, iteration)
            }
            Term::Select(condition, a, b) if sort == Sort::Reference => {
                let (a, b) = (self.value_as(a, iteration, sort), self.value_as(b, iteration, sort));
                let [yes, no] = [true, false].map(|wanted| {
                    if a == b {
                        TRUE
                    } else {
                        self.with_fuel(SPARING_FUEL, |this| this.condition(condition, iteration, wanted))
                    }
                });
                self.choose(yes, no, a, b)
            }
            Term::Select(condition, a, b) => {
                let [yes, no] = [true, false].map(|wanted| self.condition(condition, iteration, wanted));
                if yes == FALSE || no == FALSE {
                    return self.value_as(if no == FALSE { a } else { b }, iteration, sort);
                }
                let (a, b) = (self.value_as(a, iteration, sort), self.value_as(b, iteration, sort));
                self.choose(yes, no, a, b)
            }
            Term::Carried(id) => {
                let iteration = self.iteration_of(iteration, self.known.trace.carried[id].scope);
                self.carried(id, term, iteration)
            }
            Term::New(id) => reference(
                number_of(AbstractObjectId(id.0)),
                self.serial_at(iteration, self.known.trace.allocations[id].node),
            ),
            Term::Copy(original, node) => {
                let mut value = self.value_as(original, iteration, sort);
                (value[2], value[3]) = (i128::from(node.0).into(), self.serial_at(iteration, node));
                value
            }
            Term::Stored(load, memory) if self.reads_stated_rail(load) => {
                self.stored(load, memory, term, iteration)
            }
            Term::Fixed(_) | Term::Stored(..) if let Some(value) = self.looked_up(term, sort, iteration) => {
                value
            }
            Term::Fixed(location) => self.fixed(location, term, iteration),
            Term::Load(id) => self.exposed(id, term, iteration),
            Term::Stored(load, memory) => self.stored(load, memory, term, iteration),
        }
    }

    fn burn(&mut self) {
        self.known.steps += STEPS_PER_TERM;
        self.fuel = if self.formulas.size() > MOST_FORMULAS { 0 } else { self.fuel.saturating_sub(1) };
    }

    fn variables(&mut self, sort: Sort, probes: u64) -> Value {
        variables(&mut self.formulas, sort, probes)
    }

    fn define(&mut self, value: &[Linear], definition: FormulaId) {
        for &(var, _) in value.iter().flat_map(Linear::terms) {
            self.formulas.define(var, definition);
        }
    }

    fn lost(&mut self, sort: Sort, iteration: IterationId) -> Value {
        let value = self.variables(sort, self.iterations[iteration].probes);
        self.define(&value, GUESS);
        value
    }

    /// The result of a function. If that is new, `definition` says what is known of it.
    fn apply(
        &mut self,
        key: Key,
        args: Vec<Linear>,
        sort: Sort,
        definition: impl FnOnce(&mut Self, &Value) -> FormulaId,
    ) -> Value {
        let earlier = self.applications.entry(key).or_default();
        if let Some((_, value)) = earlier.iter().find(|(others, _)| others[..] == args) {
            return copied(value);
        }
        let probes_of = |formulas: &Formulas, args: &[Linear]| {
            args.iter().fold(0, |all, arg| all | formulas.probes_of(arg))
        };
        let probes = probes_of(&self.formulas, &args);
        let value = variables(&mut self.formulas, sort, probes);
        let (args, result): Application = (args.into(), value[..].into());
        let related = if self.needs_axioms && probes == 0 { MOST_RELATED } else { 0 };
        for (others, theirs) in earlier.iter().rev().take(related) {
            if others.len() == args.len() && probes_of(&self.formulas, others) == 0 {
                let (arguments, results) = ([&args, others], [&result, theirs]);
                let axioms = [
                    self.formulas.congruence(arguments, results),
                    if let Key::Serial(_) = key {
                        self.formulas.congruence(results, arguments)
                    } else {
                        TRUE
                    },
                ];
                self.axioms.extend(axioms.into_iter().filter(|&axiom| axiom != TRUE));
            }
        }
        let relevant = if let Key::Given(_) = key { &[] } else { &args[..] };
        let mut parts: Vec<_> = relevant.iter().map(|arg| self.formulas.mention(arg)).collect();
        earlier.push((args, result));
        if sort == Sort::Truth {
            parts.extend([self.formulas.at_most(0, &value[0]), self.formulas.at_most(&value[0], 1)]);
        }
        parts.insert(0, definition(self, &value));
        let definition = self.formulas.all(parts);
        self.define(&value, definition);
        value
    }

    fn bare_same(&mut self, a: &[Linear], b: &[Linear]) -> FormulaId {
        let parts: Vec<_> = a.iter().zip(b).map(|(a, b)| self.formulas.bare(a.clone() - b, true)).collect();
        self.formulas.all(parts)
    }

    pub fn same(&mut self, a: &[Linear], b: &[Linear]) -> FormulaId {
        let parts: Vec<_> = a.iter().zip(b).map(|(a, b)| self.formulas.equal(a, b)).collect();
        self.formulas.all(parts)
    }

    fn distinct(&mut self, a: &[Linear], b: &[Linear]) -> FormulaId {
        let parts: Vec<_> = a.iter().zip(b).map(|(a, b)| self.formulas.differ(a, b)).collect();
        self.formulas.any(parts)
    }

    /// `a` where `yes` holds, and `b` where `no` does.
    fn choose(&mut self, yes: FormulaId, no: FormulaId, a: Value, b: Value) -> Value {
        if a == b || yes == FALSE || no == FALSE {
            return if yes == FALSE { b } else { a };
        }
        // Conditions that are only guesses may look alike and still differ.
        let is_guess = yes == GUESS || no == GUESS;
        let key = (yes, a, b);
        if let Some(value) = self.choices.get(&key).filter(|_| !is_guess) {
            return value.clone();
        }
        let (a, b) = (&key.1, &key.2);
        let probes = a
            .iter()
            .chain(b)
            .fold(self.formulas.probes_in(yes) | self.formulas.probes_in(no), |all, part| {
                all | self.formulas.probes_of(part)
            });
        let mut fresh = Vec::new();
        let mut part = |(a, b): (&Linear, &Linear)| {
            if a != b {
                fresh.push(Linear::var(self.formulas.variable(probes)));
            }
            fresh.last().filter(|_| a != b).unwrap_or(a).clone()
        };
        let value: Value = a.iter().zip(b).map(&mut part).collect();
        let cases = [(yes, a), (no, b)].map(|(condition, chosen)| {
            let same = self.same(&value, chosen);
            self.formulas.all([same, condition])
        });
        let definition = self.formulas.any(cases);
        self.define(&fresh, definition);
        self.choices.insert(key, value.clone());
        value
    }

    fn unknown(&mut self, id: UnknownId, term: TermId, sort: Sort, iteration: IterationId) -> Value {
        let Unknown { scope, kind, name } = self.known.trace.unknowns[id].clone();
        let own = self.nearest_iteration(iteration, scope);
        self.apply(Key::Unknown(id), self.coordinates(own), sort, |this, value| match kind {
            UnknownKind::Input => {
                this.inputs
                    .extend(name.filter(|_| scope == NodeId::ROOT).map(|name| (name, value[0].clone())));
                TRUE
            }
            UnknownKind::Thrown => {
                let cases = [this.formulas.equal(&value[0], 0), GUESS];
                this.formulas.any(cases)
            }
            _ => this.any_of(term, value, iteration),
        })
    }

    /// That the value is one of the abstract objects that the term can be, or no object.
    fn any_of(&mut self, term: TermId, value: &Value, viewer: IterationId) -> FormulaId {
        let targets = self.known.targets(term).to_vec();
        if value.len() == 1 || targets.len() > MOST_TARGETS {
            return GUESS;
        }
        let mut cases = Vec::new();
        for target in targets {
            let mut parts = vec![self.is_target(value, target)];
            let (objects, trace) = (&self.known.objects, &self.known.trace);
            if objects.home(target) != NodeId::ROOT
                || trace.nodes[objects.birthplace(trace, target)].scope == NodeId::ROOT
                    && !matches!(objects.targets[target], AbstractObject::Foreign(_))
            {
                let (node, is_copy) = (objects.birthplace(trace, target), objects.root(target) != target);
                let iteration = self.some_iteration(node, viewer, objects.home(target));
                let serial = self.serial_at(iteration, node);
                parts.push(self.formulas.equal(&value[if is_copy { 3 } else { 1 }], serial));
            }
            cases.push(self.formulas.all(parts));
        }
        cases.push(self.formulas.at_most(&value[0], 0));
        let any = self.formulas.any(cases);
        self.formulas.all([any, GUESS])
    }

    pub fn is_target(&mut self, value: &Value, target: AbstractObjectId) -> FormulaId {
        let objects = &self.known.objects;
        let root = self.formulas.equal(&value[0], number_of(objects.root(target)));
        let copy = match objects.targets[target] {
            AbstractObject::Copy(_, node) => self.formulas.equal(&value[2], i128::from(node.0)),
            _ => self.same(&value[2..], &[Linear::default(), Linear::default()]),
        };
        self.formulas.all([root, copy])
    }
}
