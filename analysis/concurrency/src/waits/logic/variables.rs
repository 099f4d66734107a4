//! Bound variables, unknown functions of them, and substitution.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use xten_omega::{Linear, Var};

use super::{Guard, Logic, Value};
use crate::semantics::extent::Extent;

/// Whether every value that the facts allow can really occur.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// An input of the program, or a counter.
    Exact,
    /// Something that the analysis does not follow.
    Inexact,
    /// Whether something fails that the user has a handler for. It is never certain, and never ignored.
    Adversarial,
    /// Its facts determine it, so it is as exact as what they mention.
    Derived,
}

/// An unknown function from integers to an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UnknownFunction(u32);

struct Definition {
    /// The bound variables that stand for the arguments in the facts.
    params: Vec<Var>,
    precision: Precision,
    facts: Vec<Fact>,
    /// Of its value at any arguments.
    extent: Extent,
}

#[derive(Clone, Copy)]
pub(super) struct Fact {
    pub guard: Guard,
    /// It speaks of another iteration, whose own facts speak of yet another.
    pub unfolds: bool,
}

#[derive(Default)]
pub(super) struct Variables {
    definitions: Vec<Definition>,
    applications: IndexSet<(UnknownFunction, Vec<Linear>), FxBuildHasher>,
    /// For each variable, the bound ones that it depends on, sorted.
    bound: Vec<SmallVec<[Var; 4]>>,
    indices: Vec<Var>,
    masks: FxHashMap<Var, u64>,
    pub collapsed: FxHashMap<Value, Var>,
}

/// Replaces bound variables, all at once.
#[derive(Default)]
pub(crate) struct Substitution {
    pairs: Vec<(Var, Linear)>,
    guards: FxHashMap<Guard, Guard>,
}

impl Substitution {
    pub fn new(pairs: impl IntoIterator<Item = (Var, Linear)>) -> Self {
        let pairs = pairs.into_iter().filter(|(var, value)| *value != Linear::var(*var)).collect();
        Self { pairs, ..Self::default() }
    }

    pub fn one(var: Var, value: impl Into<Linear>) -> Self {
        Self::new([(var, value.into())])
    }
}

impl Logic {
    pub fn unknown(&mut self, params: &[Var], precision: Precision) -> UnknownFunction {
        let definitions = &mut self.variables.definitions;
        definitions.push(Definition {
            params: params.to_vec(),
            precision,
            facts: Vec::new(),
            extent: Extent::SIZE,
        });
        UnknownFunction(definitions.len() as u32 - 1)
    }

    pub fn apply(&mut self, unknown: UnknownFunction, args: Vec<Linear>) -> Var {
        let (index, new) = self.variables.applications.insert_full((unknown, args));
        if new {
            self.spend(1);
            let args = &self.variables.applications[index].1;
            let bound = self.bound_variables(args.iter().flat_map(|arg| arg.terms()).map(|term| term.0));
            self.variables.bound.push(bound.into());
        }
        Var(index as u32)
    }

    /// A new unknown function of the bound variables, applied to them.
    pub fn fresh(&mut self, params: &[Var], precision: Precision) -> Var {
        let unknown = self.unknown(params, precision);
        self.apply(unknown, params.iter().map(|&param| param.into()).collect())
    }

    /// A condition of which nothing is known.
    pub fn coin(&mut self, params: &[Var]) -> Guard {
        let var = self.fresh(params, Precision::Inexact);
        self.less(0, var)
    }

    pub fn bound_variable(&mut self) -> Var {
        let var = self.fresh(&[], Precision::Exact);
        self.variables.bound[var.0 as usize].push(var);
        let bit = 1 + self.variables.masks.len() % 63;
        self.variables.masks.insert(var, 1 << bit);
        var
    }

    /// The bound variable that stands for one coordinate of an index, in a value that describes many
    /// objects or elements at once.
    pub fn index(&mut self, position: usize) -> Var {
        while self.variables.indices.len() <= position {
            let var = self.bound_variable();
            self.variables.masks.insert(var, 1);
            self.variables.indices.push(var);
        }
        self.variables.indices[position]
    }

    pub fn indices(&mut self, positions: std::ops::Range<usize>) -> Vec<Linear> {
        positions.map(|position| self.index(position).into()).collect()
    }

    /// Picks one index out of such a value.
    pub fn at_index(&mut self, index: &[Linear]) -> Substitution {
        Substitution::new(index.iter().enumerate().map(|(position, at)| (self.index(position), at.clone())))
    }

    /// The fact must allow some value of the variable, whatever older variables are.
    pub fn assume(&mut self, var: Var, guard: Guard) {
        self.definition(var).facts.push(Fact { guard, unfolds: false });
    }

    /// Likewise, for a fact that mentions the variable's function at other arguments.
    pub fn assume_recursively(&mut self, var: Var, guard: Guard) {
        self.definition(var).facts.push(Fact { guard, unfolds: true });
    }

    pub fn set_precision(&mut self, var: Var, precision: Precision) {
        self.definition(var).precision = precision;
    }

    /// Lets the variable's function have values of that extent too.
    pub fn widen(&mut self, var: Var, extent: Extent) {
        let definition = self.definition(var);
        definition.extent = definition.extent.or(extent);
    }

    pub(super) fn extent_of_function(&self, var: Var) -> Extent {
        self.variables.definitions[self.application(var).0.0 as usize].extent
    }

    pub fn variables_in(&self, guard: Guard) -> Vec<Var> {
        self.support(guard, &mut FxHashSet::default())
    }

    fn definition(&mut self, var: Var) -> &mut Definition {
        let unknown = self.application(var).0;
        &mut self.variables.definitions[unknown.0 as usize]
    }

    pub(super) fn application(&self, var: Var) -> &(UnknownFunction, Vec<Linear>) {
        &self.variables.applications[var.0 as usize]
    }

    /// The facts of its function, at its arguments.
    pub(super) fn facts(&mut self, var: Var, unfold: bool) -> Vec<Fact> {
        let (unknown, args) = self.application(var);
        let definition = &self.variables.definitions[unknown.0 as usize];
        let mut facts: Vec<Fact> =
            definition.facts.iter().copied().filter(|f| unfold || !f.unfolds).collect();
        let mut arguments = Substitution::new(definition.params.iter().copied().zip(args.iter().cloned()));
        for fact in &mut facts {
            fact.guard = self.substitute_guard(fact.guard, &mut arguments);
        }
        facts
    }

    /// The bound variables that any of these depend on, sorted.
    pub fn bound_variables(&self, vars: impl IntoIterator<Item = Var>) -> Vec<Var> {
        let mut bound: Vec<Var> =
            vars.into_iter().flat_map(|var| &self.variables.bound[var.0 as usize]).copied().collect();
        bound.sort_unstable();
        bound.dedup();
        bound
    }

    pub fn bound_in(&self, expression: &Linear) -> Vec<Var> {
        self.bound_variables(expression.terms().iter().map(|term| term.0))
    }

    pub fn depends_on(&self, expression: &Linear, bound: Var) -> bool {
        expression.terms().iter().any(|term| self.variables.bound[term.0.0 as usize].contains(&bound))
    }

    pub(super) fn mask(&self, expression: &Linear) -> u64 {
        let bound = expression.terms().iter().flat_map(|term| &self.variables.bound[term.0.0 as usize]);
        bound.fold(0, |mask, var| mask | self.variables.masks[var])
    }

    /// The value of the bound variable for which `expression` is `target`, if it is `±var` plus something else.
    pub fn solve_for(&self, var: Var, expression: &Linear, target: &Linear) -> Option<Linear> {
        let &(_, sign) = expression.terms().iter().find(|term| term.0 == var && term.1.abs() == 1)?;
        let rest = expression.plus_multiple(&var.into(), -sign);
        (!self.depends_on(&rest, var)).then(|| (target.clone() - rest) * sign)
    }

    pub fn substitute(&mut self, expression: &Linear, substitution: &Substitution) -> Linear {
        self.replace(expression, &substitution.pairs)
    }

    fn replace(&mut self, expression: &Linear, pairs: &[(Var, Linear)]) -> Linear {
        if !pairs.iter().any(|pair| self.depends_on(expression, pair.0)) {
            return expression.clone();
        }
        expression.substitute(|var| match pairs.iter().find(|pair| pair.0 == var) {
            Some((_, value)) => value.clone(),
            None => {
                let (unknown, args) = self.application(var).clone();
                let args = args.iter().map(|arg| self.replace(arg, pairs)).collect();
                self.apply(unknown, args).into()
            }
        })
    }

    pub fn substitute_guard(&mut self, guard: Guard, substitution: &mut Substitution) -> Guard {
        let Substitution { pairs, guards } = substitution;
        let mask = pairs.iter().fold(0, |mask, pair| mask | self.variables.masks[&pair.0]);
        self.rewrite(guard, Some(mask), guards, &mut |logic, atom| {
            let replaced = logic.replace(atom, pairs);
            (replaced != *atom).then(|| {
                let holds = logic.not_negative(replaced);
                (holds, logic.not(holds))
            })
        })
    }

    /// Ask only once all the facts are known.
    pub fn is_exact(&mut self, expression: &Linear) -> bool {
        expression.terms().iter().all(|&(var, _)| {
            let args = self.application(var).1.clone();
            self.has_exact_function(var) && args.iter().all(|arg| self.is_exact(arg))
        })
    }

    fn has_exact_function(&mut self, var: Var) -> bool {
        if self.definition(var).precision == Precision::Derived {
            // Its own facts mention it.
            self.set_precision(var, Precision::Exact);
            let facts = self.definition(var).facts.clone();
            let mut seen = FxHashSet::default();
            let mentioned: Vec<Var> =
                facts.iter().flat_map(|fact| self.support(fact.guard, &mut seen)).collect();
            if !mentioned.iter().all(|&other| self.is_exact(&other.into())) {
                self.set_precision(var, Precision::Inexact);
            } else if mentioned.iter().any(|&other| self.is_adversarial(&other.into())) {
                self.set_precision(var, Precision::Adversarial);
            }
        }
        self.definition(var).precision != Precision::Inexact
    }

    /// Whether the guard is known to depend on something inexact. It can be asked at any time.
    pub fn is_vague(&mut self, guard: Guard) -> bool {
        let vars = self.support(guard, &mut FxHashSet::default());
        self.spend(vars.len());
        vars.into_iter().any(|var| self.definition(var).precision == Precision::Inexact)
    }

    pub(super) fn is_adversarial(&mut self, atom: &Linear) -> bool {
        atom.terms().iter().any(|term| self.definition(term.0).precision == Precision::Adversarial)
    }

    /// Whether the guard holds if all that is inexact turns out in its favour.
    pub fn possibly(&mut self, guard: Guard) -> Guard {
        self.forget(guard, &mut |logic, atom| !logic.is_exact(atom))
    }

    /// Whether the guard holds however all that is inexact turns out.
    pub fn surely(&mut self, guard: Guard) -> Guard {
        let fails = self.not(guard);
        let may_fail = self.possibly(fails);
        self.not(may_fail)
    }
}
