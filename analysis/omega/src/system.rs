//! Systems of constraints, with alternatives, and their models.

use crate::eliminate::{Budget, Problem, Solution};
use crate::row::{Checked, Row};
use crate::{Linear, Var};

/// Enough for the systems that programs give rise to, and a few milliseconds of work.
pub const DEFAULT_STEPS: u64 = 50_000;

/// How deep the choices between alternatives may nest.
const DEEPEST_CHOICE: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    Zero(Linear),
    NotNegative(Linear),
    /// All the constraints of at least one alternative hold.
    AnyOf(Vec<Vec<Constraint>>),
}

impl Constraint {
    pub fn equal(a: impl Into<Linear>, b: impl Into<Linear>) -> Self {
        Self::Zero(a.into() - b)
    }

    pub fn at_most(a: impl Into<Linear>, b: impl Into<Linear>) -> Self {
        Self::NotNegative(b.into() - a)
    }

    pub fn less(a: impl Into<Linear>, b: impl Into<Linear>) -> Self {
        Self::NotNegative(b.into() - a - 1)
    }

    pub fn not_equal(a: impl Into<Linear>, b: impl Into<Linear>) -> Self {
        Self::equal(a, b).negated()
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Zero(e) => Self::AnyOf(vec![vec![Self::less(e, 0)], vec![Self::less(0, e)]]),
            Self::NotNegative(e) => Self::less(e, 0),
            Self::AnyOf(alternatives) => {
                let refute =
                    |all: &Vec<Self>| Self::AnyOf(all.iter().map(|one| vec![one.negated()]).collect());
                Self::AnyOf(vec![alternatives.iter().map(refute).collect()])
            }
        }
    }

    pub fn for_each_expression(&self, visit: &mut dyn FnMut(&Linear)) {
        match self {
            Self::Zero(e) | Self::NotNegative(e) => visit(e),
            Self::AnyOf(alternatives) => {
                alternatives.iter().flatten().for_each(|c| c.for_each_expression(visit))
            }
        }
    }
}

/// A conjunction.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct System {
    pub constraints: Vec<Constraint>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Satisfiable(Model),
    Unsatisfiable,
    /// The budget ran out, or a number overflowed.
    Unknown,
}

/// Values that satisfy a system. They lean towards zero, those of the lowest variables most.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    variables: Vec<Var>,
    values: Vec<i128>,
}

impl Model {
    /// Zero for a variable that the system does not mention.
    pub fn value(&self, var: Var) -> i128 {
        self.variables.binary_search(&var).map_or(0, |column| self.values[column])
    }

    /// `None` if it overflows.
    pub fn evaluate(&self, expression: &Linear) -> Option<i128> {
        expression.substitute(|var| self.value(var).into()).as_constant()
    }
}

impl FromIterator<Constraint> for System {
    fn from_iter<T: IntoIterator<Item = Constraint>>(constraints: T) -> Self {
        Self { constraints: constraints.into_iter().collect() }
    }
}

impl System {
    pub fn add(&mut self, constraint: Constraint) {
        self.constraints.push(constraint);
    }

    pub fn solve(&self) -> Answer {
        self.solve_within(DEFAULT_STEPS)
    }

    pub fn solve_within(&self, steps: u64) -> Answer {
        let (mut variables, mut usable) = (Vec::new(), true);
        for constraint in &self.constraints {
            constraint.for_each_expression(&mut |e| {
                variables.extend(e.terms().iter().map(|term| term.0));
                let mut numbers = e.terms().iter().map(|term| term.1).chain([e.constant_term()]);
                usable &= !e.has_overflowed() && numbers.all(|number| number != i128::MIN);
            });
        }
        if !usable {
            return Answer::Unknown;
        }
        variables.sort_unstable();
        variables.dedup();
        let problem = Problem { columns: variables.len(), equalities: Vec::new(), inequalities: Vec::new() };
        let mut search = Search { variables: &variables, budget: Budget(steps) };
        match search.solve(problem, Vec::new(), &self.constraints, 0) {
            Ok(Some(values)) => Answer::Satisfiable(Model { variables, values }),
            Ok(None) => Answer::Unsatisfiable,
            Err(_) => Answer::Unknown,
        }
    }
}

/// Splits on a set of alternatives only when a solution of the rest violates it.
struct Search<'a> {
    variables: &'a [Var],
    budget: Budget,
}

impl Search<'_> {
    fn solve<'c>(
        &mut self,
        mut problem: Problem,
        mut choices: Vec<&'c [Vec<Constraint>]>,
        added: &'c [Constraint],
        depth: usize,
    ) -> Checked<Solution> {
        self.budget.spend(if depth > DEEPEST_CHOICE { usize::MAX } else { choices.len() + added.len() })?;
        for constraint in added {
            match constraint {
                Constraint::Zero(e) => problem.equalities.push(self.row(e)),
                Constraint::NotNegative(e) => problem.inequalities.push(self.row(e)),
                Constraint::AnyOf(alternatives) => choices.push(alternatives),
            }
        }
        if choices.is_empty() {
            return problem.solve(&mut self.budget);
        }
        let Some(values) = problem.clone().solve(&mut self.budget)? else { return Ok(None) };
        let Some(violated) = choices.iter().position(|choice| !self.any_holds(choice, &values)) else {
            return Ok(Some(values));
        };
        for alternative in choices.remove(violated) {
            if let Some(values) = self.solve(problem.clone(), choices.clone(), alternative, depth + 1)? {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    fn any_holds(&self, alternatives: &[Vec<Constraint>], values: &[i128]) -> bool {
        let holds = |constraint: &Constraint| match constraint {
            Constraint::Zero(e) => self.row(e).value(values).is_ok_and(|value| value == 0),
            Constraint::NotNegative(e) => self.row(e).value(values).is_ok_and(|value| value >= 0),
            Constraint::AnyOf(inner) => self.any_holds(inner, values),
        };
        alternatives.iter().any(|all| all.iter().all(holds))
    }

    fn row(&self, expression: &Linear) -> Row {
        let mut coefficients = vec![0; self.variables.len()];
        for (var, coefficient) in expression.terms() {
            coefficients[self.variables.partition_point(|other| other < var)] = *coefficient;
        }
        Row { coefficients, constant: expression.constant_term() }
    }
}
