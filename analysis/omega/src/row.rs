//! Dense constraints, and checked arithmetic on them.

/// The budget is spent, or a number overflowed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GaveUp;

pub(crate) type Checked<T> = Result<T, GaveUp>;

/// `a + b * c`. It refuses `i128::MIN`, so that any result can be negated.
pub(crate) fn add_product(a: i128, b: i128, c: i128) -> Checked<i128> {
    b.checked_mul(c).and_then(|product| a.checked_add(product)).filter(|&sum| sum != i128::MIN).ok_or(GaveUp)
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
        let pairs = self.coefficients.iter().zip(&other.coefficients);
        Ok(Row {
            coefficients: pairs.map(|(&a, &b)| mix(a, b)).collect::<Checked<_>>()?,
            constant: mix(self.constant, other.constant)?,
        })
    }

    pub fn value(&self, values: &[i128]) -> Checked<i128> {
        self.coefficients.iter().zip(values).try_fold(self.constant, |sum, (&a, &x)| add_product(sum, a, x))
    }

    /// The greatest common divisor of the coefficients; 0 if there are none.
    pub fn divisor(&self) -> i128 {
        self.coefficients.iter().fold(0, |divisor, coefficient| gcd(divisor, coefficient.abs()))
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
            *self = self.combine(1, definition, factor)?;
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
