//! Decides formulas, with the Omega test for conjunctions of linear constraints.
//!
//! The search is led by models: it asserts a comparison, or splits on a disjunction, only when the
//! current model violates it, and it jumps back over choices that played no part in a contradiction.
//! Products start as free variables and get lemmas as the models call for them, after *Incremental
//! Linearization for Satisfiability and Verification Modulo Nonlinear Arithmetic and Transcendental
//! Functions* (Cimatti, Griggio, Irfan, Roveri and Sebastiani).

mod conjunction;
mod products;

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};
use xten_omega::Linear;

use super::formula::{Congruence, FALSE, Formula, FormulaId, Formulas};
use conjunction::{Conjunction, Values};

/// The contradictions that are met before the search starts to look for their causes.
const CHEAP_FAILURES: u32 = 6;

/// How many violated disjunctions are searched for one that leaves no choice.
const LOOK_AHEAD: usize = 12;

/// A set of the open choices, by depth.
type Choices = u128;

pub enum Outcome {
    Satisfiable(Solution),
    Unsatisfiable,
    /// The budget ran out.
    Unknown,
}

impl Outcome {
    pub fn is_unsatisfiable(&self) -> bool {
        matches!(self, Self::Unsatisfiable)
    }
}

pub struct Solution(Values);

impl Solution {
    pub fn value(&self, formulas: &Formulas, value: &Linear) -> Option<i128> {
        exact_value(formulas, &self.0, value)
    }

    /// Tells which formulas hold.
    pub fn judge(&self, formulas: &Formulas, judged: impl IntoIterator<Item = FormulaId>) -> Vec<bool> {
        let value = |value: &Linear| self.value(formulas, value);
        let mut evaluation = Evaluation::new(formulas, &value);
        judged.into_iter().map(|formula| evaluation.holds(formula)).collect()
    }
}

/// The value with the true product for each variable that stands for one.
fn exact_value(formulas: &Formulas, values: &Values, value: &Linear) -> Option<i128> {
    value.terms().iter().try_fold(value.constant_term(), |sum, &(var, coefficient)| {
        let product = match formulas.is_product(var) {
            true => formulas
                .factors(var)
                .iter()
                .try_fold(1_i128, |all, &factor| all.checked_mul(values.of(factor)))?,
            false => values.of(var),
        };
        sum.checked_add(product.checked_mul(coefficient)?)
    })
}

/// Looks for a solution of all the goals. A unit of the budget is about one small run of the Omega test.
pub fn solve(formulas: &mut Formulas, goals: &[FormulaId], budget: &mut u32) -> Outcome {
    if goals.contains(&FALSE) {
        return Outcome::Unsatisfiable;
    }
    let mut conjunction = Conjunction::default();
    conjunction.work = *budget;
    let mut search = Search {
        formulas,
        goals,
        failures: 0,
        lemmas: Vec::new(),
        conjunction,
        asserted: Asserted::default(),
    };
    let mut open = Vec::new();
    goals.iter().for_each(|&goal| search.assert(goal, 0, &mut open));
    let result = search.branch(open, 0);
    *budget = search.conjunction.work;
    match result {
        Ok(()) => Outcome::Satisfiable(Solution(search.conjunction.values)),
        Err(Failure::Contradiction(_)) => Outcome::Unsatisfiable,
        Err(Failure::GaveUp) => Outcome::Unknown,
    }
}

enum Failure {
    Contradiction(Choices),
    GaveUp,
}

struct Evaluation<'a, V> {
    formulas: &'a Formulas,
    value: &'a V,
    known: Vec<Option<bool>>,
}

impl<'a, V: Fn(&Linear) -> Option<i128>> Evaluation<'a, V> {
    fn new(formulas: &'a Formulas, value: &'a V) -> Self {
        Self { formulas, value, known: vec![None; formulas.len()] }
    }

    #[inline]
    fn holds(&mut self, id: FormulaId) -> bool {
        self.known[id.0 as usize].unwrap_or_else(|| self.evaluate(id))
    }

    fn evaluate(&mut self, id: FormulaId) -> bool {
        let holds = match self.formulas.get(id) {
            Formula::Guess | Formula::ReadFrom(_) => true,
            Formula::Zero(value) => (self.value)(value) == Some(0),
            Formula::NotNegative(value) => (self.value)(value).is_some_and(|value| value >= 0),
            Formula::All(parts) => parts.iter().all(|&part| self.holds(part)),
            Formula::Any(parts) => parts.iter().any(|&part| self.holds(part)),
            &Formula::Congruence(number) => {
                let Congruence { arguments, results, .. } = self.formulas.congruence_numbered(number);
                let are_equal = |(a, b): (&Linear, &Linear)| Some((self.value)(a)? == (self.value)(b)?);
                results[0].iter().zip(&results[1][..]).all(|pair| are_equal(pair) == Some(true))
                    || arguments[0].iter().zip(&arguments[1][..]).any(|pair| are_equal(pair) == Some(false))
            }
        };
        self.known[id.0 as usize] = Some(holds);
        holds
    }

    /// The comparisons that make the formulas hold.
    fn support(&mut self, mut pending: Vec<FormulaId>) -> Vec<Linear> {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        pending.reverse();
        while let Some(id) = pending.pop() {
            match self.formulas.get(id) {
                _ if !seen.insert(id) => {}
                Formula::Zero(value) | Formula::NotNegative(value) => found.push(value.clone()),
                Formula::All(parts) => pending.extend(parts.iter().rev()),
                Formula::Any(parts) => pending.extend(parts.iter().find(|&&part| self.holds(part))),
                &Formula::Congruence(number) => found.extend(self.congruence_support(number)),
                _ => {}
            }
        }
        found
    }

    /// Likewise, as if the congruence were spelt out.
    fn congruence_support(&self, number: u32) -> Vec<Linear> {
        let Congruence { arguments, results, .. } = self.formulas.congruence_numbered(number);
        let gaps = |[a, b]: &[Rc<[Linear]>; 2]| -> Vec<_> {
            a.iter().zip(&b[..]).map(|(a, b)| a.plus_multiple(b, -1)).collect()
        };
        let between_results = gaps(results);
        if between_results.iter().all(|gap| (self.value)(gap) == Some(0)) {
            return between_results;
        }
        let shows_difference = |gap: Linear| match (self.value)(&gap)?.signum() {
            0 => None,
            sign => Some(gap * sign - 1),
        };
        gaps(arguments).into_iter().find_map(shows_difference).into_iter().collect()
    }
}

/// A disjunction that must hold, and the choices that it comes from.
type Open = (FormulaId, Choices);

/// A violated disjunction, less the alternatives that are plainly false.
struct Split {
    position: usize,
    alternatives: Vec<FormulaId>,
    cause: Choices,
}

struct Search<'a> {
    formulas: &'a mut Formulas,
    goals: &'a [FormulaId],
    failures: u32,
    /// Truths about products, which hold in every branch.
    lemmas: Vec<FormulaId>,
    conjunction: Conjunction,
    /// The formulas that have been asserted in this branch.
    asserted: Asserted,
}

/// A set that can go back to what it was.
#[derive(Default)]
struct Asserted {
    in_order: Vec<FormulaId>,
    is_member: Vec<bool>,
}

impl Asserted {
    fn len(&self) -> usize {
        self.in_order.len()
    }

    fn contains(&self, formula: &FormulaId) -> bool {
        self.is_member.get(formula.0 as usize) == Some(&true)
    }

    /// Whether it is new.
    fn insert(&mut self, formula: FormulaId) -> bool {
        if self.contains(&formula) {
            return false;
        }
        let index = formula.0 as usize;
        if self.is_member.len() <= index {
            self.is_member.resize(2 * index + 64, false);
        }
        self.is_member[index] = true;
        self.in_order.push(formula);
        true
    }

    fn truncate(&mut self, len: usize) {
        self.in_order.drain(len..).for_each(|formula| self.is_member[formula.0 as usize] = false);
    }
}

impl Search<'_> {
    /// Asserts the comparisons that the formula demands outright, and adds its disjunctions to `open`.
    fn assert(&mut self, formula: FormulaId, cause: Choices, open: &mut Vec<Open>) {
        let mut pending: SmallVec<[_; 16]> = smallvec![formula];
        while let Some(id) = pending.pop() {
            match self.formulas.get(id) {
                _ if !self.asserted.insert(id) => {}
                Formula::Guess | Formula::ReadFrom(_) => {}
                Formula::Zero(value) => self.conjunction.add(value, true, cause),
                Formula::NotNegative(value) => self.conjunction.add(value, false, cause),
                Formula::All(parts) => pending.extend(parts.iter().rev().copied()),
                Formula::Any(_) | Formula::Congruence(_) => open.push((id, cause)),
            }
        }
    }

    fn branch(&mut self, mut open: Vec<Open>, depth: u32) -> Result<(), Failure> {
        let split = loop {
            self.conjunction.spend(self.formulas.size() / 1024)?;
            self.conjunction.solve(self.failures > CHEAP_FAILURES).inspect_err(|_| self.failures += 1)?;
            let Some(split) = self.narrowest(&open) else {
                let Some(lemma) = self.refine()? else { return Ok(()) };
                self.assert(lemma, 0, &mut open);
                continue;
            };
            open.remove(split.position);
            match split.alternatives[..] {
                [only] => self.assert(only, split.cause, &mut open),
                _ => break split,
            }
        };
        let choice = Choices::from(1u8).checked_shl(depth).ok_or(Failure::GaveUp)?;
        let (mut blamed, mut gave_up) = (split.cause, false);
        for alternative in split.alternatives {
            let (mark, asserted, mut deeper) = (self.conjunction.mark(), self.asserted.len(), Vec::new());
            self.assert(alternative, choice, &mut deeper);
            deeper.extend(&open);
            match self.branch(deeper, depth + 1) {
                Ok(()) => return Ok(()),
                Err(Failure::Contradiction(causes)) if causes & choice == 0 => {
                    return Err(Failure::Contradiction(causes));
                }
                Err(Failure::Contradiction(causes)) => blamed |= causes & !choice,
                Err(Failure::GaveUp) if self.conjunction.work == 0 => return Err(Failure::GaveUp),
                Err(Failure::GaveUp) => gave_up = true,
            }
            self.conjunction.go_back(mark);
            self.asserted.truncate(asserted);
        }
        Err(if gave_up { Failure::GaveUp } else { Failure::Contradiction(blamed) })
    }

    /// Of the disjunctions that the model violates, one that leaves no choice, or else the first.
    fn narrowest(&mut self, open: &[Open]) -> Option<Split> {
        let (mut first, mut next, mut known) = (None, 0, vec![None; self.formulas.len()]);
        for _ in 0..LOOK_AHEAD {
            let value = |value: &Linear| self.conjunction.values.evaluate(value);
            let mut evaluation = Evaluation { formulas: self.formulas, value: &value, known };
            let Some(position) = (next..open.len()).find(|&it| !evaluation.holds(open[it].0)) else { break };
            (next, known) = (position + 1, evaluation.known);
            let (id, mut cause) = open[position];
            let id = self.formulas.spell_out(id);
            let Formula::Any(parts) = self.formulas.get(id) else { continue };
            let is_live = |&part: &FormulaId| self.refutation(part, 2).inspect(|why| cause |= why).is_none();
            let alternatives = parts.iter().copied().filter(is_live).collect();
            let split = Split { position, alternatives, cause };
            if split.alternatives.len() < 2 {
                return Some(split);
            }
            first.get_or_insert(split);
        }
        first
    }

    /// The choices that make the formula false, if that shows near its top.
    fn refutation(&self, formula: FormulaId, depth: u32) -> Option<Choices> {
        match self.formulas.get(formula) {
            Formula::Zero(value) => self.conjunction.refutes(value, true),
            Formula::NotNegative(value) => self.conjunction.refutes(value, false),
            Formula::All(parts) => {
                parts.iter().take(6).find_map(|&part| self.refutation(part, depth.checked_sub(1)?))
            }
            Formula::Any(parts) => parts
                .iter()
                .try_fold(0, |all, &part| Some(all | self.refutation(part, depth.checked_sub(1)?)?)),
            Formula::Guess | Formula::ReadFrom(_) | Formula::Congruence(_) => None,
        }
    }

    /// A lemma that rules the model out, unless it is a solution with the true products too.
    fn refine(&mut self) -> Result<Option<FormulaId>, Failure> {
        let values = &self.conjunction.values;
        let (linear, exact) = (
            |value: &Linear| values.evaluate(value),
            |value: &Linear| exact_value(self.formulas, values, value),
        );
        let mut evaluation = Evaluation::new(self.formulas, &exact);
        if self.goals.iter().all(|&goal| evaluation.holds(goal)) {
            return Ok(None);
        }
        let mut evaluation = Evaluation::new(self.formulas, &linear);
        if let Some(&lemma) =
            self.lemmas.iter().find(|&lemma| !self.asserted.contains(lemma) && !evaluation.holds(*lemma))
        {
            return Ok(Some(lemma));
        }
        // Each lemma brings comparisons that call for more, so every second one is for those of the goals.
        let mut support = evaluation.support(self.goals.to_vec());
        let is_their_turn = self.lemmas.len().is_multiple_of(2);
        let of_goals = is_their_turn.then(|| products::sign_lemma(self.formulas, &support, values)).flatten();
        let lemma = match of_goals {
            Some(lemma) => lemma,
            None => {
                let lemmas = self.lemmas.iter().copied().filter(|id| self.asserted.contains(id)).collect();
                support.splice(0..0, Evaluation::new(self.formulas, &linear).support(lemmas));
                products::lemma(self.formulas, &support, values).ok_or(Failure::GaveUp)?
            }
        };
        self.conjunction.spend(2)?;
        self.lemmas.push(lemma);
        Ok(Some(lemma))
    }
}
