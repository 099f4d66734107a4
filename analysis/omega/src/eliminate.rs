//! The Omega test proper: it decides a conjunction by removing one variable at a time.
//!
//! An equality goes by Euclid's algorithm: changes of variable shrink its coefficients until one is 1,
//! and then it defines that variable. Among inequalities, each lower bound `a·x ≥ l` is paired with each
//! upper bound `b·x ≤ u`. The *real shadow* `a·u − b·l ≥ 0` is necessary for an integer `x` to fit between
//! them, and the *dark shadow* `a·u − b·l ≥ (a−1)(b−1)` is sufficient. Where the two disagree, any solution
//! lies close to a bound, on one of a few planes called *splinters*, which are tried in turn.

use crate::row::{Checked, GaveUp, Row, add_product};

/// Values for all columns, or `None` if there are none that satisfy the rows.
pub(crate) type Solution = Option<Vec<i128>>;

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub columns: usize,
    pub equalities: Vec<Row>,
    pub inequalities: Vec<Row>,
}

/// One step is one row built or visited.
pub(crate) struct Budget(pub u64);

impl Budget {
    pub fn spend(&mut self, steps: usize) -> Checked<()> {
        self.0 = self.0.checked_sub(steps as u64).ok_or(GaveUp)?;
        Ok(())
    }
}

/// How to find a removed variable's value from those of the others.
enum Removed {
    Defined { column: usize, definition: Row },
    Bounded { column: usize, bounds: Vec<Row> },
}

impl Problem {
    pub fn solve(mut self, budget: &mut Budget) -> Checked<Solution> {
        let mut removed = Vec::new();
        let solution = loop {
            budget.spend(1 + self.equalities.len() + self.inequalities.len())?;
            if let Some(mut equality) = self.equalities.pop() {
                let divisor = equality.divisor();
                if equality.constant.checked_rem(divisor).unwrap_or(equality.constant) != 0 {
                    return Ok(None);
                }
                if divisor != 0 {
                    equality.divide(divisor);
                    removed.push(self.reduce(equality)?);
                }
            } else if !self.tighten()? {
                return Ok(None);
            } else if self.equalities.is_empty() {
                match self.cheapest_column() {
                    None => break Some(vec![0; self.columns]),
                    Some((column, false)) => break self.solve_inexact(column, budget)?,
                    Some((column, true)) => {
                        let bounds = self.project(column, false, budget)?;
                        removed.push(Removed::Bounded { column, bounds });
                    }
                }
            }
        };
        let Some(mut values) = solution else { return Ok(None) };
        for step in removed.iter().rev() {
            match step {
                Removed::Defined { column, definition } => values[*column] = definition.value(&values)?,
                Removed::Bounded { column, bounds } => choose_between(bounds, *column, &mut values)?,
            }
        }
        Ok(Some(values))
    }

    /// One step of Euclid's algorithm on an equality whose coefficients have no common divisor.
    fn reduce(&mut self, equality: Row) -> Checked<Removed> {
        let used = equality.coefficients.iter().copied().enumerate().filter(|&(_, a)| a != 0);
        let (column, pivot) = used.min_by_key(|&(_, a)| a.abs()).expect("the equality has a variable");
        let quotient = |a: i128| if pivot.abs() == 1 { -a * pivot } else { -a.div_euclid(pivot) };
        let mut definition = Row {
            coefficients: equality.coefficients.iter().map(|&a| quotient(a)).collect(),
            constant: quotient(equality.constant),
        };
        let solved = pivot.abs() == 1;
        definition.coefficients[column] = i128::from(!solved);
        if !solved {
            self.equalities.push(equality);
        }
        for row in self.equalities.iter_mut().chain(&mut self.inequalities) {
            row.substitute(column, &definition)?;
        }
        Ok(Removed::Defined { column, definition })
    }

    /// Keeps the tightest of parallel inequalities, and turns opposite ones that touch into an equality.
    /// False if it finds a contradiction.
    fn tighten(&mut self) -> Checked<bool> {
        let mut consistent = true;
        self.inequalities.retain_mut(|row| {
            let divisor = row.divisor();
            row.divide(divisor);
            consistent &= divisor != 0 || row.constant >= 0;
            divisor != 0
        });
        self.inequalities.sort_unstable();
        self.inequalities.dedup_by(|looser, kept| looser.coefficients == kept.coefficients);
        for row in &self.inequalities {
            if row.coefficients.iter().find(|&&a| a != 0).is_some_and(|&a| a > 0) {
                break;
            }
            let negated = || row.coefficients.iter().map(|&a| -a);
            let opposite =
                self.inequalities.binary_search_by(|r| r.coefficients.iter().copied().cmp(negated()));
            if let Ok(opposite) = opposite {
                let gap = add_product(row.constant, self.inequalities[opposite].constant, 1)?;
                consistent &= gap >= 0;
                if gap == 0 {
                    self.equalities.push(row.clone());
                }
            }
        }
        Ok(consistent)
    }

    /// The column to remove next, and whether its two shadows are the same.
    fn cheapest_column(&self) -> Option<(usize, bool)> {
        let cost = |column: usize| {
            let (mut lower, mut upper, mut largest_lower, mut largest_upper) = (0_usize, 0_usize, 0, 0);
            for row in &self.inequalities {
                match row.coefficients[column] {
                    0 => {}
                    a if a > 0 => (lower, largest_lower) = (lower + 1, a.max(largest_lower)),
                    b => (upper, largest_upper) = (upper + 1, largest_upper.max(-b)),
                }
            }
            let inexact = largest_lower > 1 && largest_upper > 1;
            let splinters = if inexact { largest_lower.min(largest_upper) } else { 0 };
            // Among equals the last column goes first, so that the first ones get the smallest values.
            (lower + upper > 0).then_some((splinters, lower * upper, std::cmp::Reverse(column)))
        };
        (0..self.columns).filter_map(cost).min().map(|(splinters, _, column)| (column.0, splinters == 0))
    }

    /// Replaces the bounds on a column by their real or dark shadow, and returns them.
    fn project(&mut self, column: usize, dark: bool, budget: &mut Budget) -> Checked<Vec<Row>> {
        let bounds: Vec<Row> =
            self.inequalities.extract_if(.., |row| row.coefficients[column] != 0).collect();
        for lower in bounds.iter().filter(|row| row.coefficients[column] > 0) {
            for upper in bounds.iter().filter(|row| row.coefficients[column] < 0) {
                budget.spend(1)?;
                let (a, b) = (lower.coefficients[column], -upper.coefficients[column]);
                let mut shadow = lower.combine(b, upper, a)?;
                if dark {
                    shadow.constant = add_product(shadow.constant, 1 - a, b - 1)?;
                }
                self.inequalities.push(shadow);
            }
        }
        Ok(bounds)
    }

    fn solve_inexact(&self, column: usize, budget: &mut Budget) -> Checked<Solution> {
        let mut dark = self.clone();
        let bounds = dark.project(column, true, budget)?;
        if let Some(mut values) = dark.solve(budget)? {
            choose_between(&bounds, column, &mut values)?;
            return Ok(Some(values));
        }
        let mut real = self.clone();
        real.project(column, false, budget)?;
        if real.solve(budget)?.is_none() {
            return Ok(None);
        }
        for (bound, last_offset) in self.splinters(column, &bounds)? {
            for offset in 0..=last_offset {
                let mut splinter = self.clone();
                let constant = add_product(bound.constant, offset, -1)?;
                splinter.equalities.push(Row { constant, ..bound.clone() });
                if let Some(values) = splinter.solve(budget)? {
                    return Ok(Some(values));
                }
            }
        }
        Ok(None)
    }

    /// Rows, each with a distance, such that a solution outside the dark shadow is that close to one of
    /// them. It is the smallest such set of three kinds: the lower bounds, the upper bounds, or one
    /// side of a narrow band.
    fn splinters<'a>(&'a self, column: usize, bounds: &'a [Row]) -> Checked<Vec<(&'a Row, i128)>> {
        let side = |sign: i128| -> Checked<Vec<(&Row, i128)>> {
            let largest = bounds.iter().map(|row| -sign * row.coefficients[column]).max().unwrap_or(1);
            let own = bounds.iter().filter(|row| sign * row.coefficients[column] > 0);
            own.map(|row| {
                let a = row.coefficients[column].abs();
                Ok((row, add_product(-largest, a, largest - 1)?.div_euclid(largest)))
            })
            .collect()
        };
        let bands = self.inequalities.iter().filter_map(|row| {
            let opposes =
                |other: &&Row| row.coefficients.iter().zip(&other.coefficients).all(|(&a, &b)| a == -b);
            let opposite = self.inequalities.iter().find(opposes)?;
            Some(vec![(row, row.constant.checked_add(opposite.constant)?)])
        });
        let planes = |set: &Vec<(&Row, i128)>| {
            set.iter().fold(0, |sum: i128, s| sum.saturating_add(s.1).saturating_add(1))
        };
        Ok([side(1)?, side(-1)?].into_iter().chain(bands).min_by_key(planes).unwrap_or_default())
    }
}

/// Gives the column the value closest to zero that its bounds allow.
fn choose_between(bounds: &[Row], column: usize, values: &mut [i128]) -> Checked<()> {
    values[column] = 0;
    let (mut least, mut most) = (i128::MIN, i128::MAX);
    for row in bounds {
        let (a, rest) = (row.coefficients[column], row.value(values)?);
        if a > 0 {
            least = least.max(-rest.div_euclid(a));
        } else {
            most = most.min(rest.div_euclid(-a));
        }
    }
    values[column] = 0.clamp(least, most);
    Ok(())
}
