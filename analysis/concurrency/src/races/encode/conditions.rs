//! Terms that are true or false.

use xten_ir::{Program, Ty};

use super::{Detail, Encoder, IterationId, MOST_TARGETS, number_of};
use crate::races::formula::{FALSE, FormulaId, GUESS, TRUE};
use crate::races::knowledge::Knowledge;
use crate::races::objects::AbstractObject;
use crate::races::term::{ClassTest, Conditions, Op, Sort, Term, TermId, Terms};

/// How many facts are used, and how many are searched for those.
const FACTS: usize = 12;
const FACTS_SEARCHED: usize = 128;
const FACTS_FUEL: u32 = 300;

impl Encoder<'_, '_> {
    /// That the term is true, or that it is false.
    pub fn condition(&mut self, term: TermId, iteration: IterationId, wanted: bool) -> FormulaId {
        let term = self.known.canonical(term);
        let iteration = self.narrow(iteration, term);
        if let Some(&formula) = self.conditions.get(&(term, iteration, wanted)) {
            return formula;
        }
        self.burn();
        let formula = match self.known.trace.terms.get(term) {
            _ if self.fuel == 0 => GUESS,
            Term::Not(inner) => self.condition(inner, iteration, !wanted),
            Term::Binary(op @ (Op::And | Op::Or), a, b) => {
                let parts = [a, b].map(|part| self.condition(part, iteration, wanted));
                if (op == Op::And) == wanted { self.formulas.all(parts) } else { self.formulas.any(parts) }
            }
            Term::Binary(op @ (Op::Less | Op::Equal), a, b) => {
                let (a, b) = (self.number(a, iteration), self.number(b, iteration));
                match (op, wanted) {
                    (Op::Less, true) => self.formulas.less(a, b),
                    (Op::Less, false) => self.formulas.at_most(b, a),
                    (_, true) => self.formulas.equal(a, b),
                    (_, false) => self.formulas.differ(&a, &b),
                }
            }
            Term::Binary(Op::Same, a, b) => self.identical(a, b, iteration, wanted),
            Term::Select(condition, a, b) => {
                let cases = [(true, a), (false, b)].map(|(taken, value)| {
                    match self.condition(condition, iteration, taken) {
                        FALSE => FALSE,
                        chosen => {
                            let holds = self.condition(value, iteration, wanted);
                            self.formulas.all([chosen, holds])
                        }
                    }
                });
                self.formulas.any(cases)
            }
            Term::Is(object, test) => self.has_class(object, test, iteration, wanted),
            Term::EveryIteration(scope, each) if wanted => self.in_every_iteration(scope, each, iteration),
            Term::EveryIteration(..) => GUESS,
            _ => {
                let value = self.number(term, iteration);
                if wanted { self.formulas.at_most(1, value) } else { self.formulas.at_most(value, 0) }
            }
        };
        if self.fuel > 0 {
            self.conditions.insert((term, iteration, wanted), formula);
        }
        formula
    }

    fn identical(&mut self, a: TermId, b: TermId, iteration: IterationId, wanted: bool) -> FormulaId {
        if b == Terms::NULL && self.is_never_null(a, iteration) {
            return if wanted { FALSE } else { TRUE };
        }
        let may_be_strings = [a, b].into_iter().any(|side| self.known.targets(side).is_empty());
        let (a, b) =
            (self.value_as(a, iteration, Sort::Reference), self.value_as(b, iteration, Sort::Reference));
        // Null and strings have only a first part that means anything.
        let is_object = self.formulas.at_most(1, &a[0]);
        let is_none = self.formulas.at_most(&a[0], 0);
        let has_null = [&a, &b].iter().any(|value| value[0].as_constant() == Some(0));
        let (first, rest) = match wanted {
            true => (self.formulas.equal(&a[0], &b[0]), self.same(&a[1..], &b[1..])),
            false => (self.formulas.differ(&a[0], &b[0]), self.distinct(&a[1..], &b[1..])),
        };
        if has_null {
            return first;
        }
        let is_string = if may_be_strings { self.formulas.less(&a[0], 0) } else { FALSE };
        let strings = self.formulas.all([is_string, GUESS]);
        if wanted {
            let alike = self.formulas.any([rest, is_none]);
            self.formulas.all([first, alike])
        } else {
            let apart = self.formulas.all([is_object, rest]);
            self.formulas.any([first, apart, strings])
        }
    }

    fn has_class(
        &mut self,
        object: TermId,
        test: ClassTest,
        iteration: IterationId,
        wanted: bool,
    ) -> FormulaId {
        let Knowledge { base, program, trace, objects, .. } = &*self.known;
        let targets = self.known.targets(object);
        let passes = |class| match test {
            ClassTest::Below(ancestor) => program.is_subclass(class, ancestor),
            ClassTest::Runs(selector, function) => {
                program.classes[class].methods.get(&selector) == Some(&function)
            }
        };
        let tested = match test {
            ClassTest::Below(class) => Some(Ty::Ref(class)),
            ClassTest::Runs(_, function) => {
                let function = &program.functions[function];
                function.params.first().map(|&this| function.locals[this].ty)
            }
        };
        // The exceptions that the library and the runtime make are not in the trace.
        if matches!(tested, Some(Ty::Ref(class)) if program.is_subclass(class, Program::THROWABLE))
            || targets.len() > MOST_TARGETS
            || targets
                .iter()
                .any(|&target| matches!(objects.targets[objects.root(target)], AbstractObject::Foreign(_)))
        {
            return GUESS;
        }
        let matching = targets.iter().filter(|&&target| passes(objects.class(base, trace, target)) == wanted);
        let mut numbers: Vec<_> = matching.map(|&target| number_of(objects.root(target))).collect();
        numbers.extend((passes(Program::STRING) == wanted).then_some(-1));
        numbers.extend((!wanted).then_some(0));
        let target = self.number(object, iteration);
        let cases: Vec<_> = numbers.into_iter().map(|number| self.formulas.equal(&target, number)).collect();
        self.formulas.any(cases)
    }

    /// The latest `limit` conditions of `list` that are not in `tail`.
    pub fn all_of(
        &mut self,
        list: Conditions,
        tail: Conditions,
        limit: usize,
        iteration: IterationId,
    ) -> FormulaId {
        let terms = &self.known.trace.terms;
        let conditions: Vec<_> = terms.since(list, terms.common_tail(list, tail)).take(limit + 1).collect();
        let mut parts: Vec<_> = conditions
            .iter()
            .take(limit)
            .map(|&condition| self.condition(condition, iteration, true))
            .collect();
        parts.extend((conditions.len() > limit).then_some(GUESS));
        self.formulas.all(parts)
    }

    /// The latest facts that share an unknown with one of the terms.
    pub fn facts_about(&mut self, facts: Conditions, about: &[TermId], iteration: IterationId) -> FormulaId {
        let terms = &self.known.trace.terms;
        let wanted = about.iter().fold(0, |all, &term| all | terms[term].signature);
        let is_relevant = |&fact: &TermId| terms[fact].signature & wanted != 0;
        let facts: Vec<_> = terms
            .since(facts, Conditions::NONE)
            .take(FACTS_SEARCHED)
            .filter(is_relevant)
            .take(FACTS)
            .collect();
        let detail = std::mem::replace(&mut self.detail, Detail::Arithmetic);
        let parts: Vec<_> = self.with_fuel(FACTS_FUEL, |this| {
            facts
                .into_iter()
                .map(|fact| this.sparingly(|this| this.condition(fact, iteration, true)))
                .collect()
        });
        self.detail = detail;
        self.formulas.all(parts)
    }
}
