//! The state at the start of iteration `k` of a loop.
//!
//! Whatever an iteration changes gets a [`Recurrence`]. The loop's body is run again with the guesses, and each
//! that the run does not confirm gives way to a weaker one. The weakest always holds.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use xten_ir::{Local, Ty};
use xten_omega::{Linear, Var};

use super::Tracer;
use super::store::{Cell, CellAccess, Mark, Own};
use crate::waits::logic::{Guard, Leaf, Object, Precision, Ref, Substitution, Value};

/// The states of at most this many flags of a loop are explored together.
const MOST_FLAGS: usize = 4;

/// Something that can carry a value from one iteration to the next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Carrier {
    Local(Local),
    Cell(Cell),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CarrierKind {
    /// It takes a few constant values.
    Flag,
    Count,
    Pointer,
}

#[derive(Clone)]
enum Recurrence {
    /// Each iteration adds this.
    Step(i128),
    /// Iteration `k` ends with this value, whatever it starts with.
    Previous(Value),
    /// Each iteration writes its own slice, which ends with this value.
    Swept(Slice, Value),
    /// It has one of these forms. The rest is left to facts.
    Unknown(Vec<Form>),
}

/// The entries of a cell whose index has `at` in one position, where `at` differs in every iteration.
#[derive(Clone, PartialEq)]
struct Slice {
    position: usize,
    at: Linear,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Constant(i128),
    Number,
    Object(Object),
}

/// What one run of the body did to a carrier.
struct CarrierChange {
    carrier: Carrier,
    entry: Value,
    next: Value,
    /// All writes lie in this slice, and whether all reads do too.
    slice: Option<(Slice, bool)>,
}

pub(super) struct Induction {
    counter: Var,
    entry: Guard,
    pub locals: Vec<(Local, Option<Value>)>,
    pub mark: Mark,
    guesses: IndexMap<Carrier, Recurrence, FxBuildHasher>,
    /// For each guess: the value at the start of the latest run, and the unknowns in it.
    heads: FxHashMap<Carrier, (Value, Vec<Var>)>,
}

impl Induction {
    pub fn new(counter: Var, entry: Guard, locals: Vec<(Local, Option<Value>)>, mark: Mark) -> Self {
        Self { counter, entry, locals, mark, guesses: IndexMap::default(), heads: FxHashMap::default() }
    }
}

impl Tracer<'_> {
    fn value_of(&self, carrier: Carrier) -> Value {
        match carrier {
            Carrier::Local(local) => self.frame.locals.get(&local).cloned().unwrap_or_default(),
            Carrier::Cell(cell) => self.store.get(cell),
        }
    }

    fn kind(&self, carrier: Carrier) -> CarrierKind {
        let ty = match carrier {
            Carrier::Local(local) => self.frame.function.locals[local].ty,
            Carrier::Cell(Cell::Heap(object, slot)) => self.slot_type(object, slot),
            Carrier::Cell(Cell::Own(_, Own::Status | Own::Resumed, _) | Cell::Failed(_)) => Ty::Bool,
            Carrier::Cell(_) => Ty::I64,
        };
        match ty {
            Ty::Bool => CarrierKind::Flag,
            _ if ty.is_pointer() => CarrierKind::Pointer,
            _ => CarrierKind::Count,
        }
    }

    /// The bound variables that a value of the carrier can depend on.
    fn params(&mut self, carrier: Carrier) -> Vec<Var> {
        let dimensions = if let Carrier::Cell(cell) = carrier { self.every_index(cell).len() } else { 0 };
        let indices: Vec<Var> = (0..dimensions).map(|position| self.logic.index(position)).collect();
        self.loops.iter().copied().chain(indices).collect()
    }

    /// Puts the guesses into the state.
    pub(super) fn start_iteration(&mut self, induction: &mut Induction) {
        let counter = induction.counter;
        for (&carrier, guess) in &induction.guesses {
            let entry = self.logic.restrict(&self.value_of(carrier), induction.entry);
            let mut unknowns = Vec::new();
            let head = match guess {
                Recurrence::Step(step) => {
                    self.logic.add(&entry, &Value::number(Linear::var(counter) * *step))
                }
                Recurrence::Previous(value) => {
                    let previous = self.logic.substitute_value(value, &mut one_back(counter));
                    let is_first = self.logic.at_most(counter, 0);
                    self.logic.choose(is_first, &entry, &previous)
                }
                Recurrence::Swept(slice, value) => {
                    let (mut writer, iteration) = self.sweep(slice, counter);
                    let value = self.logic.substitute_value(value, &mut writer);
                    let earlier = [self.logic.at_most(0, &iteration), self.logic.less(iteration, counter)];
                    let earlier = self.logic.all(earlier);
                    self.logic.choose(earlier, &value, &entry)
                }
                Recurrence::Unknown(forms) => self.unknown_head(carrier, forms, &mut unknowns),
            };
            induction.heads.insert(carrier, (head.clone(), unknowns));
            match carrier {
                Carrier::Local(local) => drop(self.frame.locals.insert(local, head)),
                Carrier::Cell(cell) => self.store.set(cell, head),
            }
        }
    }

    /// The iteration that writes an entry, in terms of the entry's index; and its substitution for the counter.
    fn sweep(&mut self, slice: &Slice, counter: Var) -> (Substitution, Linear) {
        let coordinate = self.logic.index(slice.position).into();
        let iteration = self.logic.solve_for(counter, &slice.at, &coordinate).unwrap_or_default();
        (Substitution::one(counter, iteration.clone()), iteration)
    }

    fn unknown_head(&mut self, carrier: Carrier, forms: &[Form], unknowns: &mut Vec<Var>) -> Value {
        let params = self.params(carrier);
        let mut fresh = |tracer: &mut Self| {
            unknowns.push(tracer.logic.fresh(&params, Precision::Inexact));
            Linear::var(unknowns[unknowns.len() - 1])
        };
        let mut leaves = Vec::new();
        for form in forms {
            leaves.push(match *form {
                Form::Constant(constant) => Leaf::Number(constant.into()),
                Form::Number => Leaf::Number(fresh(self)),
                Form::Object(object) => Leaf::Ref(Ref {
                    object,
                    index: (0..self.info(object).dimensions).map(|_| fresh(self)).collect(),
                }),
            });
        }
        let selector = fresh(self);
        self.one_of(&selector, leaves)
    }

    /// What the latest run changed. The state of activities and `finish`es that it started ends with them.
    fn carried(&mut self, induction: &Induction) -> Vec<CarrierChange> {
        let mut accesses: FxHashMap<Cell, Vec<&CellAccess>> = FxHashMap::default();
        for access in self.store.accesses(&induction.mark) {
            accesses.entry(access.cell).or_default().push(access);
        }
        let locals = induction
            .locals
            .iter()
            .filter_map(|(local, old)| Some((Carrier::Local(*local), old.clone()?, None)));
        let cells = self.store.changes(&induction.mark).into_iter().filter(|(cell, _)| match *cell {
            Cell::Heap(..) => true,
            Cell::Own(activity, ..) | Cell::Rounds(activity) => activity == self.activity,
            Cell::Failed(finish) => finish < induction.mark.finishes,
        });
        let is_surveyed = accesses.contains_key(&Cell::Rounds(self.activity));
        let slice_of = |cell| {
            let (slice, is_private) = self.slice(induction.counter, accesses.get(&cell)?)?;
            Some((slice, is_private && !(is_surveyed && matches!(cell, Cell::Own(..)))))
        };
        let all: Vec<_> =
            locals.chain(cells.map(|(cell, old)| (Carrier::Cell(cell), old, slice_of(cell)))).collect();
        self.logic.spend(all.len() + self.store.accesses(&induction.mark).len());
        let mut describe = |(carrier, old, slice): (Carrier, Value, _)| CarrierChange {
            carrier,
            entry: self.logic.restrict(&old, induction.entry),
            next: self.value_of(carrier),
            slice,
        };
        all.into_iter().map(&mut describe).collect()
    }

    fn slice(&self, counter: Var, accesses: &[&CellAccess]) -> Option<(Slice, bool)> {
        let write = accesses.iter().find(|access| access.writes)?;
        write.index.iter().enumerate().find_map(|(position, at)| {
            self.logic.solve_for(counter, at, &Linear::default())?;
            let is_steady = self.logic.bound_in(at).iter().all(|var| self.loops.contains(var));
            let mut others = accesses.iter().filter(|access| access.index[position] != *at).peekable();
            let is_private = others.peek().is_none();
            (is_steady && others.all(|access| !access.writes))
                .then(|| (Slice { position, at: at.clone() }, is_private))
        })
    }

    /// What the slice holds at the end of an iteration that goes on.
    fn slice_value(&mut self, slice: &Slice, value: &Value, repeats: Guard) -> Value {
        let mut into_slice = Substitution::one(self.logic.index(slice.position), slice.at.clone());
        let value = self.logic.substitute_value(value, &mut into_slice);
        self.logic.restrict(&value, repeats)
    }

    /// Whether the guesses hold. If not, it weakens them. The path is the one that goes round again.
    pub(super) fn confirm(&mut self, induction: &mut Induction) -> bool {
        let (mut plain, mut indexed) = (Vec::new(), Vec::new());
        for carried in self.carried(induction) {
            let head = induction.heads.get(&carried.carrier).map_or(&carried.entry, |head| &head.0);
            if let Some(guess) = self.weaker_guess(&carried, head, induction.guesses.get(&carried.carrier)) {
                let is_indexed = self.params(carried.carrier).len() > self.loops.len();
                (if is_indexed { &mut indexed } else { &mut plain }).push((carried.carrier, guess));
            }
        }
        // An index may turn out to be the counter, once the variable that it comes from is understood.
        let revised = if plain.is_empty() { indexed } else { plain };
        let confirmed = revised.is_empty();
        induction.guesses.extend(revised);
        confirmed
    }

    fn weaker_guess(
        &mut self,
        carried: &CarrierChange,
        head: &Value,
        guess: Option<&Recurrence>,
    ) -> Option<Recurrence> {
        let (repeats, kind) = (self.path, self.kind(carried.carrier));
        if repeats == Guard::FALSE {
            return None;
        }
        let next = self.logic.restrict(&carried.next, repeats);
        let steps = self.steps(head, &next, repeats).filter(|_| kind == CarrierKind::Count);
        let step =
            steps.and_then(|steps| steps.first().copied().filter(|first| steps.iter().all(|s| s == first)));
        let unknown = |known: &[Form]| {
            let mut forms = known.to_vec();
            for (_, leaf) in carried.entry.cases().iter().chain(next.cases()) {
                let form = match (leaf, leaf.as_constant()) {
                    (Leaf::Ref(reference), _) => Form::Object(reference.object),
                    (_, Some(constant))
                        if kind == CarrierKind::Flag || (kind, constant) == (CarrierKind::Pointer, 0) =>
                    {
                        Form::Constant(constant)
                    }
                    _ => Form::Number,
                };
                forms.extend((!forms.contains(&form)).then_some(form));
            }
            (forms.len() > known.len()).then_some(Recurrence::Unknown(forms))
        };
        match (guess, &carried.slice) {
            (None, Some((_, true))) => None,
            (None, _) if self.logic.agree(head, &next, repeats) => None,
            (None, Some((slice, _))) => {
                Some(Recurrence::Swept(slice.clone(), self.slice_value(slice, &next, repeats)))
            }
            (None, _) if let Some(step) = step => Some(Recurrence::Step(step)),
            (Some(Recurrence::Step(guessed)), _) if step == Some(*guessed) => None,
            (None | Some(Recurrence::Step(_)), _) if next.single().is_some() => {
                Some(Recurrence::Previous(next))
            }
            (Some(Recurrence::Previous(value)), _) if self.logic.agree(value, &next, repeats) => None,
            (Some(Recurrence::Swept(guessed, value)), Some((slice, _))) if guessed == slice => {
                let now = self.slice_value(slice, &next, repeats);
                if self.logic.agree(value, &now, repeats) { None } else { unknown(&[]) }
            }
            (Some(Recurrence::Unknown(forms)), _) => unknown(forms),
            _ => unknown(&[]),
        }
    }

    /// What is added to get from one value to the other, in each case, if all are constants.
    fn steps(&mut self, from: &Value, to: &Value, path: Guard) -> Option<Vec<i128>> {
        let difference = |(_, from, to): (Guard, &Leaf, &Leaf)| match (from, to) {
            (Leaf::Number(from), Leaf::Number(to)) => (to.clone() - from).as_constant(),
            _ => None,
        };
        self.logic.pairs(from, to, path).into_iter().map(difference).collect()
    }

    /// Says what is known of the values that stayed unknown. The path is the one that goes round again.
    pub(super) fn record_facts(&mut self, induction: &Induction) {
        let (counter, repeats) = (induction.counter, self.path);
        let mut flags = Vec::new();
        for carried in self.carried(induction) {
            let Some((head, unknowns)) =
                induction.heads.get(&carried.carrier).filter(|head| !head.1.is_empty())
            else {
                continue;
            };
            let next = self.logic.restrict(&carried.next, repeats);
            // The body took the value for a size, so it did not wrap what it computed from it.
            let is_wide = |(_, leaf): &(Guard, Leaf)| matches!(leaf, Leaf::Number(number) if self.logic.extent(number).is_wide(Ty::I32));
            if self.kind(carried.carrier) == CarrierKind::Count
                && next.cases().iter().chain(carried.entry.cases()).any(is_wide)
            {
                continue;
            }
            let params = self.params(carried.carrier);
            let logic = &mut self.logic;
            let (is_first, as_at_entry) = (logic.at_most(counter, 0), logic.same(head, &carried.entry));
            let previous = logic.substitute_value(&next, &mut one_back(counter));
            let as_left = logic.same(head, &previous);
            // If it is no longer what it was, some earlier iteration changed it.
            let culprit = logic.fresh(&params, Precision::Inexact);
            let stays = logic.same(&next, &carried.entry);
            let changes = [repeats, as_at_entry, logic.not(stays)];
            let changes = logic.all(changes);
            let changed_then = [
                logic.less(culprit, counter),
                logic.substitute_guard(changes, &mut Substitution::one(counter, culprit)),
            ];
            let changed_then = logic.all(changed_then);
            let mut facts = vec![
                (logic.implies(is_first, as_at_entry), false),
                (logic.or(is_first, as_left), true),
                (logic.or(as_at_entry, changed_then), true),
            ];
            facts.extend(self.monotony(&carried.entry, head, &next).map(|fact| (fact, false)));
            for (fact, unfolds) in facts {
                self.assume_of(unknowns, induction.entry, fact, unfolds);
            }
            if self.kind(carried.carrier) == CarrierKind::Flag
                && params.len() == self.loops.len()
                && flags.len() < MOST_FLAGS
            {
                flags.push(([carried.entry, head.clone(), next], unknowns));
            }
        }
        if flags.len() > 1 {
            let values: Vec<_> = flags.iter().map(|flag| flag.0.clone()).collect();
            let fact = self.reachable_states(&values, induction.entry);
            flags.iter().for_each(|flag| self.assume_of(flag.1, induction.entry, fact, false));
        }
    }

    fn assume_of(&mut self, unknowns: &[Var], entry: Guard, fact: Guard, unfolds: bool) {
        let fact = self.logic.implies(entry, fact);
        for &var in unknowns {
            if unfolds { self.logic.assume_recursively(var, fact) } else { self.logic.assume(var, fact) }
        }
    }

    /// A number that only ever moves one way stays on that side of where it began.
    fn monotony(&mut self, entry: &Value, head: &Value, next: &Value) -> Option<Guard> {
        let (Leaf::Number(now), steps) = (head.single()?, self.steps(head, next, self.path)?) else {
            return None;
        };
        let sign = [1, -1].into_iter().find(|sign| steps.iter().all(|step| step * sign >= 0))?;
        Some(self.logic.test(entry, |logic, start| logic.not_negative((now.clone() - start) * sign)))
    }

    /// The combinations that flags can be in, given each one's value at entry, at the head and at the end.
    /// This ties a clock's registration to the variable in which the program keeps track of it.
    fn reachable_states(&mut self, flags: &[[Value; 3]], entry: Guard) -> Guard {
        let mut states = |moment: usize| -> Vec<Guard> {
            let set: Vec<Guard> = flags.iter().map(|flag| self.logic.is(&flag[moment], 1)).collect();
            let literals: Vec<[Guard; 2]> = set.into_iter().map(|set| [self.logic.not(set), set]).collect();
            let state =
                |bits: usize| self.logic.all(literals.iter().enumerate().map(|(bit, l)| l[bits >> bit & 1]));
            (0..1 << flags.len()).map(state).collect()
        };
        let [at_entry, at_head, at_end] = [0, 1, 2].map(&mut states);
        let mut reachable = Guard::FALSE;
        loop {
            let (before, repeats) = (reachable, self.logic.and(self.path, reachable));
            for state in 0..at_head.len() {
                let ways = [self.logic.and(entry, at_entry[state]), self.logic.and(repeats, at_end[state])];
                if ways != [Guard::FALSE; 2] {
                    reachable = self.logic.or(reachable, at_head[state]);
                }
            }
            if reachable == before || self.logic.is_exhausted() {
                return reachable;
            }
        }
    }

    /// Replaces the state of iteration `k` by the state after the loop. The guards say of an iteration that it
    /// goes round again, that it comes before the last, and that it leaves the loop. A loop
    /// `is_counted` if only its count ends it.
    pub(super) fn leave_loop(
        &mut self,
        induction: Induction,
        guards: [Guard; 3],
        is_counted: bool,
        at_last: &mut Substitution,
    ) {
        let ([repeats, completed, leaves], counter) = (guards, induction.counter);
        let mut carried = self.carried(&induction);
        for (local, _) in induction
            .locals
            .iter()
            .filter(|(local, old)| old.is_none() && self.frame.locals.contains_key(local))
        {
            let carrier = Carrier::Local(*local);
            carried.push(CarrierChange {
                carrier,
                entry: Value::default(),
                next: self.value_of(carrier),
                slice: None,
            });
        }
        self.store.restore(&induction.mark);
        self.restore_locals(&induction.locals);
        self.path = induction.entry;
        for CarrierChange { carrier, next, slice, .. } in carried {
            if let Carrier::Cell(Cell::Heap(object, slot)) = carrier
                && !matches!(slice, Some((_, true)))
                && self.heap.made.get_index_of(&object).is_none_or(|at| at < induction.mark.made)
            {
                self.share_between_iterations(object, slot);
            }
            let mut last = self.logic.restrict(&next, leaves);
            // Which of a family's locks a loop leaves held must not hang on the loop's own conditions, or the
            // `unlock` after it would not cancel.
            if let (Carrier::Cell(cell @ Cell::Own(..)), None) = (carrier, last.single()) {
                let index = self.every_index(cell);
                last = self.logic.by_index_alone(&last, &index, leaves).unwrap_or(last);
            }
            let mut last = self.logic.substitute_value(&last, at_last);
            if let Some((slice, true)) =
                slice.filter(|_| repeats != Guard::FALSE && !induction.guesses.contains_key(&carrier))
            {
                let (mut writer, _) = self.sweep(&slice, counter);
                let (value, began) =
                    (self.slice_value(&slice, &next, repeats), self.logic.at_most(0, counter));
                let (value, ran) =
                    (self.logic.substitute_value(&value, &mut writer), self.logic.and(began, completed));
                // An object that the loop made has its fields, whatever index leads to it.
                let is_new =
                    |object| self.heap.made.get_index_of(&object).is_some_and(|at| at >= induction.mark.made);
                let is_whole =
                    is_counted && matches!(carrier, Carrier::Cell(Cell::Heap(object, _)) if is_new(object));
                let ran = if is_whole { Guard::TRUE } else { self.logic.substitute_guard(ran, &mut writer) };
                last = self.logic.choose(ran, &value, &last);
            }
            match carrier {
                Carrier::Local(local) => self.assign(local, last),
                Carrier::Cell(cell) => {
                    let value = self.logic.choose(induction.entry, &last, &self.store.get(cell));
                    self.store.set(cell, value);
                }
            }
        }
        self.release(induction.mark);
    }
}

fn one_back(counter: Var) -> Substitution {
    Substitution::one(counter, Linear::var(counter) - 1)
}
