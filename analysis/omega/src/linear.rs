//! Linear expressions over integer variables.

use std::ops::{Add, Mul, Neg, Sub};

use smallvec::{SmallVec, smallvec};

/// An integer unknown. The caller numbers them, and may leave gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A constant plus multiples of variables. Equal expressions compare and hash alike.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    /// Sorted by variable, with no zero coefficient.
    terms: SmallVec<[(Var, i128); 2]>,
    constant: i128,
    /// Building it overflowed, so it says nothing.
    overflowed: bool,
}

impl Clone for Linear {
    /// A derived one would copy the terms one by one.
    #[inline]
    fn clone(&self) -> Self {
        Self { terms: SmallVec::from_slice(&self.terms), ..*self }
    }
}

/// Nearly all numbers fit in 64 bits, where a product needs no check.
#[inline]
pub fn checked_product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

impl Linear {
    #[inline]
    pub fn constant(constant: i128) -> Self {
        Self { constant, ..Self::default() }
    }

    #[inline]
    pub fn var(var: Var) -> Self {
        Self { terms: smallvec![(var, 1)], ..Self::default() }
    }

    /// The variables in ascending order, each with its coefficient, which is not zero.
    #[inline]
    pub fn terms(&self) -> &[(Var, i128)] {
        &self.terms
    }

    #[inline]
    pub fn constant_term(&self) -> i128 {
        self.constant
    }

    #[inline]
    pub fn as_constant(&self) -> Option<i128> {
        (self.terms.is_empty() && !self.overflowed).then_some(self.constant)
    }

    #[inline]
    pub fn has_overflowed(&self) -> bool {
        self.overflowed
    }

    /// The expression with each variable replaced.
    pub fn substitute(&self, mut replacement: impl FnMut(Var) -> Linear) -> Linear {
        let start = Self { terms: SmallVec::new(), ..*self };
        self.terms.iter().fold(start, |sum, &(var, factor)| sum.plus_multiple(&replacement(var), factor))
    }

    /// `self + factor * other`
    pub fn plus_multiple(&self, other: &Linear, factor: i128) -> Linear {
        self.checked_plus_multiple(other, factor)
            .unwrap_or_else(|| Self { overflowed: true, ..Self::default() })
    }

    fn checked_plus_multiple(&self, other: &Linear, factor: i128) -> Option<Linear> {
        if self.overflowed || other.overflowed {
            return None;
        }
        let (mut terms, mut own) = (SmallVec::new(), &self.terms[..]);
        for &(var, coefficient) in other.terms.iter() {
            let mut sum = checked_product(coefficient, factor)?;
            while let Some((&term, rest)) = own.split_first().filter(|(term, _)| term.0 <= var) {
                own = rest;
                if term.0 == var { sum = sum.checked_add(term.1)? } else { terms.push(term) }
            }
            if sum != 0 {
                terms.push((var, sum));
            }
        }
        own.iter().for_each(|&term| terms.push(term));
        let constant = self.constant.checked_add(checked_product(other.constant, factor)?)?;
        Some(Self { terms, constant, overflowed: false })
    }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Self {
        Self::var(var)
    }
}

impl From<i128> for Linear {
    fn from(constant: i128) -> Self {
        Self::constant(constant)
    }
}

impl From<&Linear> for Linear {
    fn from(linear: &Linear) -> Self {
        linear.clone()
    }
}

impl<T: Into<Linear>> Add<T> for Linear {
    type Output = Linear;

    fn add(self, other: T) -> Linear {
        self.plus_multiple(&other.into(), 1)
    }
}

impl<T: Into<Linear>> Sub<T> for Linear {
    type Output = Linear;

    fn sub(self, other: T) -> Linear {
        self.plus_multiple(&other.into(), -1)
    }
}

impl Mul<i128> for Linear {
    type Output = Linear;

    fn mul(self, factor: i128) -> Linear {
        Linear::default().plus_multiple(&self, factor)
    }
}

impl Neg for Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        Linear::default() - self
    }
}
