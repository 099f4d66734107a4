//! Values: choices between numbers and objects.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};
use xten_omega::Linear;

use super::{Guard, Logic, Precision, Substitution};

/// More numbers than this in one value are replaced by a variable.
const MOST_NUMBERS: usize = 12;

/// What one allocation makes in one calling context. Inside loops that is a *family* of objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Object(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ref {
    pub object: Object,
    /// Which of its family: the iteration of each loop around the allocation.
    pub index: Vec<Linear>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Leaf {
    /// Also a Boolean, as 0 or 1; null, as 0; and the identity of an object that is not followed.
    Number(Linear),
    Ref(Ref),
}

/// Exactly one of the guards holds, at least on the path on which the value was read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(SmallVec<[(Guard, Leaf); 1]>);

impl From<Leaf> for Value {
    fn from(leaf: Leaf) -> Self {
        Self(smallvec![(Guard::TRUE, leaf)])
    }
}

impl From<Ref> for Value {
    fn from(reference: Ref) -> Self {
        Leaf::Ref(reference).into()
    }
}

impl Default for Value {
    fn default() -> Self {
        Self::number(0)
    }
}

impl Leaf {
    pub fn as_constant(&self) -> Option<i128> {
        if let Leaf::Number(number) = self { number.as_constant() } else { None }
    }
}

impl Value {
    pub fn number(number: impl Into<Linear>) -> Self {
        Leaf::Number(number.into()).into()
    }

    pub fn cases(&self) -> &[(Guard, Leaf)] {
        &self.0
    }

    pub fn single(&self) -> Option<&Leaf> {
        if let [(_, leaf)] = self.cases() { Some(leaf) } else { None }
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.single()?.as_constant()
    }

    pub fn refs(&self) -> impl Iterator<Item = (Guard, &Ref)> {
        self.0
            .iter()
            .filter_map(|(guard, leaf)| if let Leaf::Ref(to) = leaf { Some((*guard, to)) } else { None })
    }
}

impl Logic {
    /// The guards must exclude each other.
    pub fn value(&mut self, cases: impl IntoIterator<Item = (Guard, Leaf)>) -> Value {
        let mut merged: SmallVec<[(Guard, Leaf); 1]> = SmallVec::new();
        for (guard, leaf) in cases.into_iter().filter(|case| case.0 != Guard::FALSE) {
            self.spend(1 + merged.len() / 8);
            match merged.iter_mut().find(|case| case.1 == leaf) {
                Some(case) => case.0 = self.or(case.0, guard),
                None => merged.push((guard, leaf)),
            }
        }
        let mut value = Value(merged);
        match value.cases().len() {
            0 => return Value::default(),
            1 => value.0[0].0 = Guard::TRUE,
            cases if cases > MOST_NUMBERS && value.refs().next().is_none() => {
                return Value::number(self.collapse(&value));
            }
            _ => {}
        }
        value
    }

    /// One expression for a value that holds no objects.
    pub fn collapse(&mut self, value: &Value) -> Linear {
        if let Some(Leaf::Number(number)) = value.single() {
            return number.clone();
        }
        if let Some(&var) = self.variables.collapsed.get(value) {
            return var.into();
        }
        let (mut seen, mut mentioned) = (FxHashSet::default(), Vec::new());
        for (guard, leaf) in value.cases() {
            if self.guard_mask(*guard) != 0 {
                mentioned.extend(self.support(*guard, &mut seen));
            }
            if let Leaf::Number(number) = leaf {
                mentioned.extend(number.terms().iter().map(|term| term.0));
            }
        }
        self.spend(seen.len());
        let var = self.fresh(&self.bound_variables(mentioned), Precision::Derived);
        for (guard, leaf) in value.cases() {
            if let Leaf::Number(number) = leaf {
                self.widen(var, self.extent(number));
                let equal = self.equal(var, number);
                let fact = self.implies(*guard, equal);
                self.assume(var, fact);
            }
        }
        self.variables.collapsed.insert(value.clone(), var);
        var.into()
    }

    /// The same condition, as one atom whose meaning is a fact.
    pub fn abbreviate(&mut self, guard: Guard) -> Guard {
        if self.node(guard).is_none_or(|node| self.node(node.low).or(self.node(node.high)).is_none()) {
            return guard;
        }
        let truth = self.boolean(guard);
        let name = self.collapse(&truth);
        self.less(0, name)
    }

    /// The value where `path` holds. The last case that is left also takes all other paths.
    pub fn restrict(&mut self, value: &Value, path: Guard) -> Value {
        if value.single().is_some() {
            return value.clone();
        }
        let mut kept = value.0.clone();
        kept.retain(|case| self.meet(case.0, path));
        if kept.len() < value.0.len()
            && let Some((last, others)) = kept.split_last_mut()
        {
            last.0 = others.iter().fold(Guard::TRUE, |rest, other| self.unless(rest, other.0));
        }
        self.value(kept)
    }

    /// The value of a cell where `path` holds, as a function of the index alone if that is all that decides it.
    pub fn by_index_alone(&mut self, value: &Value, index: &[Linear], path: Guard) -> Option<Value> {
        let is_of_index = |atom: &Linear| atom.terms().iter().any(|term| index.contains(&term.0.into()));
        let (mut cases, mut rest) = (Vec::new(), Guard::TRUE);
        for (guard, leaf) in value.cases() {
            let reached = self.and(*guard, path);
            let indices = self.forget(reached, &mut |_, atom| !is_of_index(atom));
            if self.unless(indices, rest) != Guard::FALSE {
                return None;
            }
            cases.push((indices, leaf.clone()));
            rest = self.unless(rest, indices);
        }
        let first = cases.first_mut()?;
        first.0 = self.or(first.0, rest);
        Some(self.value(cases))
    }

    pub fn choose(&mut self, condition: Guard, then: &Value, otherwise: &Value) -> Value {
        if condition == Guard::TRUE || then == otherwise {
            return then.clone();
        }
        let mut cases = Vec::with_capacity(then.0.len() + otherwise.0.len());
        cases.extend(otherwise.0.iter().map(|(guard, leaf)| (self.unless(*guard, condition), leaf.clone())));
        cases.extend(then.0.iter().map(|(guard, leaf)| (self.and(*guard, condition), leaf.clone())));
        self.value(cases)
    }

    /// Chooses by guards that exclude each other. The first value also takes the paths that none covers.
    pub fn select(&mut self, options: impl IntoIterator<Item = (Guard, Value)>) -> Value {
        let mut options = options.into_iter();
        let first = options.next().map(|option| option.1).unwrap_or_default();
        let others: Vec<_> = options.filter(|option| option.1 != first).collect();
        if others.is_empty() {
            return first;
        }
        let rest = others.iter().fold(Guard::TRUE, |rest, other| self.unless(rest, other.0));
        let mut cases = Vec::new();
        for (chosen, value) in [(rest, first)].into_iter().chain(others) {
            cases.extend(value.0.into_iter().map(|(guard, leaf)| (self.and(guard, chosen), leaf)));
        }
        self.value(cases)
    }

    pub fn boolean(&mut self, truth: Guard) -> Value {
        self.choose(truth, &Value::number(1), &Value::default())
    }

    /// Two numbers, each as one expression if their cases would make more pairs than a value keeps.
    pub fn narrowed(&mut self, operands: [&Value; 2]) -> Option<[Value; 2]> {
        let is_wide = operands[0].0.len() * operands[1].0.len() > MOST_NUMBERS
            && operands.iter().all(|value| value.refs().next().is_none());
        is_wide.then(|| operands.map(|value| Value::number(self.collapse(value))))
    }

    /// Each pair of cases that can occur together on the path.
    pub fn pairs<'v>(&mut self, a: &'v Value, b: &'v Value, path: Guard) -> Vec<(Guard, &'v Leaf, &'v Leaf)> {
        let mut pairs = Vec::new();
        for (left_guard, left) in a.cases() {
            for (right_guard, right) in b.cases() {
                let both = self.and(*left_guard, *right_guard);
                if self.meet(both, path) {
                    pairs.push((both, left, right));
                }
            }
        }
        pairs
    }

    pub fn add(&mut self, a: &Value, b: &Value) -> Value {
        let sums =
            self.pairs(a, b, Guard::TRUE).into_iter().map(|(guard, left, right)| match (left, right) {
                (Leaf::Number(left), Leaf::Number(right)) => (guard, Leaf::Number(left.clone() + right)),
                _ => (guard, left.clone()),
            });
        self.value(sums)
    }

    /// Whether the value is a number that passes the test.
    pub fn test(&mut self, value: &Value, test: impl Fn(&mut Self, &Linear) -> Guard) -> Guard {
        value.cases().iter().fold(Guard::FALSE, |so_far, (guard, leaf)| {
            let passes = if let Leaf::Number(number) = leaf { test(self, number) } else { Guard::FALSE };
            self.ite(*guard, passes, so_far)
        })
    }

    pub fn is(&mut self, value: &Value, constant: i128) -> Guard {
        self.test(value, |logic, number| logic.equal(number, constant))
    }

    /// Also the truth of a Boolean.
    pub fn is_positive(&mut self, value: &Value) -> Guard {
        self.test(value, |logic, number| logic.less(0, number))
    }

    pub fn same_ref(&mut self, a: &Ref, b: &Ref) -> Guard {
        if a.object == b.object { self.all_equal(&a.index, &b.index) } else { Guard::FALSE }
    }

    pub fn same(&mut self, a: &Value, b: &Value) -> Guard {
        self.pairs(a, b, Guard::TRUE).into_iter().fold(Guard::FALSE, |so_far, (guard, left, right)| {
            let same = match (left, right) {
                (Leaf::Number(left), Leaf::Number(right)) => self.equal(left, right),
                (Leaf::Ref(left), Leaf::Ref(right)) => self.same_ref(left, right),
                _ => Guard::FALSE,
            };
            self.ite(guard, same, so_far)
        })
    }

    /// Whether the two are written alike wherever `path` holds.
    pub fn agree(&mut self, a: &Value, b: &Value, path: Guard) -> bool {
        a == b || self.pairs(a, b, path).iter().all(|(_, left, right)| left == right)
    }

    pub fn substitute_ref(&mut self, reference: &Ref, substitution: &Substitution) -> Ref {
        let index = reference.index.iter().map(|at| self.substitute(at, substitution)).collect();
        Ref { object: reference.object, index }
    }

    pub fn substitute_value(&mut self, value: &Value, substitution: &mut Substitution) -> Value {
        let mut cases = Vec::with_capacity(value.0.len());
        for (guard, leaf) in value.cases() {
            let guard = self.substitute_guard(*guard, substitution);
            if guard != Guard::FALSE {
                cases.push(match leaf {
                    Leaf::Number(number) => (guard, Leaf::Number(self.substitute(number, substitution))),
                    Leaf::Ref(reference) => (guard, Leaf::Ref(self.substitute_ref(reference, substitution))),
                });
            }
        }
        self.value(cases)
    }

    /// One entry of a value that describes many objects or elements.
    pub fn entry(&mut self, value: &Value, index: &[Linear]) -> Value {
        if index.is_empty() {
            return value.clone();
        }
        let mut substitution = self.at_index(index);
        self.substitute_value(value, &mut substitution)
    }
}
