//! A conjunction of linear constraints that grows and shrinks, and keeps a model.
//!
//! Most equations define a variable and are substituted away. Of the rest, the Omega test sees only those
//! that share variables with one that the current model violates.

use xten_omega::{Answer, Constraint, Linear, System, Var, checked_product};

use super::{Choices, Failure};

/// A value for each variable; zero if it has none.
#[derive(Clone, Default)]
pub struct Values(Vec<i128>);

impl Values {
    pub fn of(&self, var: Var) -> i128 {
        self.0.get(var.0 as usize).copied().unwrap_or(0)
    }

    pub fn evaluate(&self, value: &Linear) -> Option<i128> {
        let add = |sum: i128, &(var, coefficient): &(Var, i128)| match self.of(var) {
            0 => Some(sum),
            value => sum.checked_add(checked_product(coefficient, value)?),
        };
        value.terms().iter().try_fold(value.constant_term(), add)
    }

    fn set(&mut self, var: Var, value: i128) {
        self.0.resize(self.0.len().max(var.0 as usize + 1), 0);
        self.0[var.0 as usize] = value;
    }
}

#[derive(Clone)]
struct Row {
    value: Linear,
    is_equation: bool,
    cause: Choices,
}

impl Row {
    fn holds(&self, values: &Values) -> bool {
        values.evaluate(&self.value).is_some_and(|value| value == 0 || (value > 0 && !self.is_equation))
    }
}

#[derive(Clone, Copy)]
pub struct Checkpoint(usize, usize);

#[derive(Default)]
pub struct Conjunction {
    pub values: Values,
    /// What is left of the budget.
    pub work: u32,
    /// For a variable, its value in terms of the others, less itself. Adding a multiple of that removes it.
    definitions: Vec<Option<(Linear, Choices)>>,
    defined: Vec<Var>,
    rows: Vec<Row>,
}

impl Conjunction {
    pub fn spend(&mut self, work: usize) -> Result<(), Failure> {
        self.work = self.work.saturating_sub(work as u32);
        if self.work == 0 { Err(Failure::GaveUp) } else { Ok(()) }
    }

    pub fn mark(&self) -> Checkpoint {
        Checkpoint(self.defined.len(), self.rows.len())
    }

    pub fn go_back(&mut self, Checkpoint(defined, rows): Checkpoint) {
        self.defined.drain(defined..).for_each(|var| self.definitions[var.0 as usize] = None);
        self.rows.truncate(rows);
    }

    fn definition(&self, var: Var) -> Option<&(Linear, Choices)> {
        self.definitions.get(var.0 as usize)?.as_ref()
    }

    /// The value in terms of the variables that have no definition.
    fn reduce(&self, value: &Linear, is_equation: bool, mut cause: Choices) -> Row {
        let mut value = value.clone();
        while let Some((factor, (definition, why))) =
            value.terms().iter().find_map(|&(var, factor)| Some((factor, self.definition(var)?)))
        {
            value = value.plus_multiple(definition, factor);
            cause |= why;
        }
        Row { value, is_equation, cause }
    }

    /// The choices for which the definitions alone make the comparison false, if they do.
    pub fn refutes(&self, value: &Linear, is_equation: bool) -> Option<Choices> {
        let row = self.reduce(value, is_equation, 0);
        (row.value.as_constant().is_some() && !row.holds(&self.values)).then_some(row.cause)
    }

    pub fn add(&mut self, value: &Linear, is_equation: bool, cause: Choices) {
        let row = self.reduce(value, is_equation, cause);
        match row.value.terms().iter().rfind(|term| is_equation && term.1.abs() == 1) {
            Some(&(var, sign)) => {
                self.definitions.resize(self.definitions.len().max(var.0 as usize + 1), None);
                self.definitions[var.0 as usize] = Some((row.value * -sign, row.cause));
                self.defined.push(var);
            }
            None if row.value.as_constant().is_some() && row.holds(&self.values) => {}
            None => self.rows.push(row),
        }
    }

    /// Mends the model. If it cannot and `thorough`, it works to blame as few choices as it can.
    pub fn solve(&mut self, thorough: bool) -> Result<(), Failure> {
        self.spend(1 + self.rows.len() / 16)?;
        let mut rows: Vec<_> =
            self.rows.iter().map(|row| self.reduce(&row.value, row.is_equation, row.cause)).collect();
        if rows.iter().any(|row| row.value.has_overflowed()) {
            return Err(Failure::GaveUp);
        }
        if let Some(row) = rows.iter().find(|row| row.value.terms().is_empty() && !row.holds(&self.values)) {
            return Err(Failure::Contradiction(row.cause));
        }
        while let Some(position) = rows.iter().position(|row| !row.holds(&self.values)) {
            let mut linked = vec![rows.swap_remove(position)];
            let mut vars: Vec<Var> = Vec::new();
            let mut next = 0;
            while let Some(row) = linked.get(next) {
                for &(var, _) in row.value.clone().terms() {
                    if !vars.contains(&var) {
                        vars.push(var);
                        linked.extend(
                            rows.extract_if(.., |row| row.value.terms().iter().any(|term| term.0 == var)),
                        );
                    }
                }
                next += 1;
            }
            match self.omega(&linked, Choices::MAX)? {
                Answer::Satisfiable(model) => {
                    vars.into_iter().for_each(|var| self.values.set(var, model.value(var)))
                }
                Answer::Unsatisfiable => return Err(Failure::Contradiction(self.blame(&linked, thorough)?)),
                Answer::Unknown => return Err(Failure::GaveUp),
            }
        }
        for &var in self.defined.iter().rev() {
            self.values.set(var, 0);
            let value = self.definition(var).and_then(|(definition, _)| self.values.evaluate(definition));
            self.values.set(var, value.ok_or(Failure::GaveUp)?);
        }
        Ok(())
    }

    /// Decides the rows that rest on those choices alone.
    fn omega(&mut self, rows: &[Row], choices: Choices) -> Result<Answer, Failure> {
        let constraint = |row: &Row| {
            if row.is_equation {
                Constraint::Zero(row.value.clone())
            } else {
                Constraint::NotNegative(row.value.clone())
            }
        };
        let system: System = rows.iter().filter(|row| row.cause & !choices == 0).map(constraint).collect();
        let size = system.constraints.len();
        self.spend(1 + size * size / 128)?;
        Ok(system.solve_within(20_000))
    }

    fn blame(&mut self, rows: &[Row], thorough: bool) -> Result<Choices, Failure> {
        let mut needed = rows.iter().fold(0, |all, row| all | row.cause);
        let latest = needed.checked_ilog2().filter(|_| thorough).unwrap_or(0);
        for depth in (0..latest).rev() {
            let without = needed & !(1 << depth);
            if without != needed && self.omega(rows, without)? == Answer::Unsatisfiable {
                needed = without;
            }
        }
        Ok(needed)
    }
}
