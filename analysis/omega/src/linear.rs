//! Linear expressions over integer variables.

use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use smallvec::SmallVec;

/// An integer unknown. The caller numbers them, and may leave gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A constant plus multiples of variables. Equal expressions compare and hash alike.
///
/// The analyses copy and move expressions far more often than they make new ones, so copies share their terms.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Linear {
    /// Sorted by variable, with no zero coefficient. `None` for a constant; and empty if building the
    /// expression overflowed, so that it says nothing.
    terms: Option<Rc<[(Var, i128)]>>,
    constant: i128,
}

impl Hash for Linear {
    /// The high bits of the numbers seldom tell two expressions apart.
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        for &(var, coefficient) in self.terms() {
            state.write_u64((coefficient as u64).rotate_left(32) ^ u64::from(var.0));
        }
        state.write_u64(self.constant as u64);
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
        Self { terms: None, constant }
    }

    #[inline]
    pub fn var(var: Var) -> Self {
        Self { terms: Some(Rc::new([(var, 1)])), constant: 0 }
    }

    /// The variables in ascending order, each with its coefficient, which is not zero.
    #[inline]
    pub fn terms(&self) -> &[(Var, i128)] {
        self.terms.as_deref().unwrap_or_default()
    }

    #[inline]
    pub fn constant_term(&self) -> i128 {
        self.constant
    }

    #[inline]
    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_none().then_some(self.constant)
    }

    #[inline]
    pub fn has_overflowed(&self) -> bool {
        self.terms.as_ref().is_some_and(|terms| terms.is_empty())
    }

    /// The expression with each variable replaced.
    pub fn substitute(&self, mut replacement: impl FnMut(Var) -> Linear) -> Linear {
        let start = if self.has_overflowed() { self.clone() } else { Self::constant(self.constant) };
        self.terms().iter().fold(start, |sum, &(var, factor)| sum.plus_multiple(&replacement(var), factor))
    }

    /// `self + factor * other`
    #[inline]
    pub fn plus_multiple(&self, other: &Linear, factor: i128) -> Linear {
        let constant = checked_product(other.constant, factor).and_then(|it| it.checked_add(self.constant));
        let sum = constant.and_then(|constant| match (&self.terms, &other.terms) {
            (terms, None) => Some(Self { terms: terms.clone(), constant }),
            (None, terms) if factor == 1 => Some(Self { terms: terms.clone(), constant }),
            _ => self.merged(other, factor, constant),
        });
        sum.filter(|sum| !sum.has_overflowed()).unwrap_or_else(Self::overflowed)
    }

    #[cold]
    fn overflowed() -> Self {
        Self { terms: Some(Rc::new([])), constant: 0 }
    }

    /// The terms of `self + factor * other`, and that constant.
    fn merged(&self, other: &Linear, factor: i128, constant: i128) -> Option<Linear> {
        if self.has_overflowed() || other.has_overflowed() {
            return None;
        }
        let (mut terms, mut own) = (SmallVec::<[(Var, i128); 8]>::new(), self.terms());
        for &(var, coefficient) in other.terms() {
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
        // A copy of a fixed length needs no call.
        let terms: Option<Rc<[_]>> = match terms[..] {
            [] => None,
            [only] => Some(Rc::new([only])),
            [first, second] => Some(Rc::new([first, second])),
            _ => Some(terms[..].into()),
        };
        Some(Self { terms, constant })
    }
}

impl From<Var> for Linear {
    #[inline]
    fn from(var: Var) -> Self {
        Self::var(var)
    }
}

impl From<i128> for Linear {
    #[inline]
    fn from(constant: i128) -> Self {
        Self::constant(constant)
    }
}

impl From<&Linear> for Linear {
    #[inline]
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
