//! Dense constraints, and checked arithmetic on them.

use crate::checked_product;

/// The budget is spent, or a number overflowed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GaveUp;

pub(crate) type Checked<T> = Result<T, GaveUp>;

/// `a + b * c`. It refuses `i128::MIN`, so that any result can be negated.
#[inline]
pub(crate) fn add_product(a: i128, b: i128, c: i128) -> Checked<i128> {
    checked_product(b, c)
        .and_then(|product| a.checked_add(product))
        .filter(|&sum| sum != i128::MIN)
        .ok_or(GaveUp)
}

/// `coefficients · x + constant`, which is to be zero, or at least zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Row {
    pub coefficients: Vec<i128>,
    pub constant: i128,
}

impl Row {
    /// `self * own + other * theirs`
    pub fn combine(&self, own: i128, other: &Row, theirs: i128) -> Checked<Row> {
        let mix = |a: i128, b: i128| add_product(add_product(0, a, own)?, b, theirs);
        let mut coefficients = vec![0; self.coefficients.len()];
        for (mixed, (&a, &b)) in
            coefficients.iter_mut().zip(self.coefficients.iter().zip(&other.coefficients))
        {
            if a | b != 0 {
                *mixed = mix(a, b)?;
            }
        }
        Ok(Row { coefficients, constant: mix(self.constant, other.constant)? })
    }

    pub fn value(&self, values: &[i128]) -> Checked<i128> {
        let mut used = self.coefficients.iter().zip(values).filter(|term| *term.0 != 0);
        used.try_fold(self.constant, |sum, (&a, &x)| add_product(sum, a, x))
    }

    /// The greatest common divisor of the coefficients; 0 if there are none.
    pub fn divisor(&self) -> i128 {
        let mut divisor = 0;
        for coefficient in self.coefficients.iter().filter(|&&coefficient| coefficient != 0) {
            divisor = gcd(coefficient.abs(), divisor);
            if divisor == 1 {
                break;
            }
        }
        divisor
    }

    /// Rounding the constant down is what tightens an inequality to the integers.
    pub fn divide(&mut self, divisor: i128) {
        if divisor > 1 {
            self.coefficients.iter_mut().for_each(|coefficient| *coefficient /= divisor);
            self.constant = self.constant.div_euclid(divisor);
        }
    }

    /// Puts `definition` for the variable of `column`. The definition may use that column, for a new variable.
    pub fn substitute(&mut self, column: usize, definition: &Row) -> Checked<()> {
        let factor = std::mem::take(&mut self.coefficients[column]);
        if factor != 0 {
            for (own, &theirs) in self.coefficients.iter_mut().zip(&definition.coefficients) {
                if theirs != 0 {
                    *own = add_product(*own, theirs, factor)?;
                }
            }
            self.constant = add_product(self.constant, definition.constant, factor)?;
        }
        Ok(())
    }
}

fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    a
}
