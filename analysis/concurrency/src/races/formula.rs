//! Formulas over integer polynomials, without negation. Equal formulas are one formula.
//!
//! A product of variables is a variable of its own, so a polynomial is a [`Linear`]. A variable may have a
//! definition, which every comparison that mentions it brings along. So a definition is demanded only
//! where its value matters, and one from code that does not run constrains nothing.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use xten_omega::{Linear, Var};

use crate::base::indices;

indices! {
    /// A [`Formula`].
    FormulaId;
}

/// Above this degree, nothing is known about a product.
const HIGHEST_DEGREE: usize = 4;

/// Growing the table to this size would cost more than making it so.
const USUAL_FORMULAS: usize = 800;

/// A set of probes; see [`Iteration`](super::encode::Iteration).
pub type Probes = u64;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// It may hold, but a solution that relies on it is no proof that the program can get there.
    Guess,
    /// A load saw the store with this number. It holds, unless it is replaced.
    ReadFrom(u32),
    Zero(Linear),
    NotNegative(Linear),
    All(Parts),
    Any(Parts),
    /// The [`Congruence`] with this number.
    Congruence(u32),
}

/// That equal arguments give equal results. A query has very many of these, and its models violate few, so
/// one is spelt out as a disjunction only then.
pub struct Congruence {
    pub arguments: [Rc<[Linear]>; 2],
    pub results: [Rc<[Linear]>; 2],
    spelt_out: Option<FormulaId>,
}

pub type Parts = SmallVec<[FormulaId; 6]>;

pub type Factors = SmallVec<[Var; 4]>;

struct Variable {
    definition: FormulaId,
    /// Sorted, and empty unless it is a product.
    factors: Factors,
    probes: Probes,
}

pub struct Formulas {
    formulas: IndexMap<Formula, Probes, FxBuildHasher>,
    congruences: Vec<Congruence>,
    /// About how many formulas it would take to spell those out.
    unspelt: usize,
    variables: Vec<Variable>,
    products: FxHashMap<Factors, Var>,
    /// What each product of two polynomials was made from.
    factored: FxHashMap<Linear, [Linear; 2]>,
}

pub const TRUE: FormulaId = FormulaId(0);
pub const FALSE: FormulaId = FormulaId(1);
pub const GUESS: FormulaId = FormulaId(2);

impl Formulas {
    pub fn new() -> Self {
        let mut formulas = Self {
            formulas: IndexMap::with_capacity_and_hasher(USUAL_FORMULAS, FxBuildHasher),
            congruences: Vec::new(),
            unspelt: 0,
            variables: Vec::new(),
            products: FxHashMap::default(),
            factored: FxHashMap::default(),
        };
        for formula in [Formula::All(Parts::new()), Formula::Any(Parts::new()), Formula::Guess] {
            formulas.intern(formula, 0);
        }
        formulas
    }

    pub fn get(&self, id: FormulaId) -> &Formula {
        self.formulas.get_index(id.0 as usize).expect("the formula is of this query").0
    }

    pub fn len(&self) -> usize {
        self.formulas.len()
    }

    /// A measure of the work that solving takes.
    pub fn size(&self) -> usize {
        self.len() + self.unspelt
    }

    pub fn intern(&mut self, formula: Formula, probes: Probes) -> FormulaId {
        let entry = self.formulas.entry(formula);
        let id = FormulaId(entry.index() as u32);
        entry.or_insert(probes);
        id
    }

    pub fn variable(&mut self, probes: Probes) -> Var {
        self.variables.push(Variable { definition: TRUE, factors: Factors::new(), probes });
        Var(self.variables.len() as u32 - 1)
    }

    pub fn define(&mut self, var: Var, definition: FormulaId) {
        self.variables[var.0 as usize].definition = definition;
    }

    pub fn probes_of(&self, value: &Linear) -> Probes {
        value.terms().iter().fold(0, |all, (var, _)| all | self.variables[var.0 as usize].probes)
    }

    pub fn probes_in(&self, formula: FormulaId) -> Probes {
        self.formulas[formula.0 as usize]
    }

    pub fn is_product(&self, var: Var) -> bool {
        !self.variables[var.0 as usize].factors.is_empty()
    }

    pub fn factors(&self, var: Var) -> Factors {
        if self.is_product(var) {
            self.variables[var.0 as usize].factors.clone()
        } else {
            [var].into_iter().collect()
        }
    }

    /// The product of the sorted variables.
    pub fn monomial(&mut self, factors: Factors) -> Linear {
        match factors[..] {
            [] => return Linear::constant(1),
            [var] => return var.into(),
            _ => {}
        }
        if let Some(&known) = self.products.get(&factors) {
            return known.into();
        }
        let probes = factors.iter().fold(0, |all, var| all | self.variables[var.0 as usize].probes);
        let var = self.variable(probes);
        self.variables[var.0 as usize].factors = factors.clone();
        self.products.insert(factors, var);
        var.into()
    }

    pub fn multiply(&mut self, a: &Linear, b: &Linear) -> Option<Linear> {
        let mut product = (b.clone() * a.constant_term())
            .plus_multiple(&(a.clone() - a.constant_term()), b.constant_term());
        if a.terms().len() * b.terms().len() > 64 {
            return None;
        }
        for &(x, p) in a.terms() {
            for &(y, q) in b.terms() {
                let mut factors = self.factors(x);
                factors.extend(self.factors(y));
                factors.sort_unstable();
                if factors.len() > HIGHEST_DEGREE {
                    return None;
                }
                product = product.plus_multiple(&self.monomial(factors), p.checked_mul(q)?);
            }
        }
        // No integer of the program needs larger numbers, and the solver would only overflow on them.
        let numbers = || product.terms().iter().map(|term| term.1).chain([product.constant_term()]);
        if product.has_overflowed() || numbers().any(|number| number.unsigned_abs() >> 72 != 0) {
            return None;
        }
        if a.as_constant().is_none() && b.as_constant().is_none() {
            self.factored.insert(product.clone(), [a.clone(), b.clone()]);
        }
        Some(product)
    }

    /// Two values whose product is `a - b`, if those were made with a factor in common or `b` is zero.
    pub fn common_factor(&self, a: &Linear, b: &Linear) -> Option<(Linear, Linear)> {
        let mine = self.factored.get(a)?;
        if b.as_constant() == Some(0) {
            return Some((mine[0].clone(), mine[1].clone()));
        }
        let theirs = self.factored.get(b)?;
        let (i, j) = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(i, j)| mine[i] == theirs[j])?;
        Some((mine[i].clone(), mine[1 - i].clone() - &theirs[1 - j]))
    }

    /// That a variable has this value, and what that makes of the products with it.
    pub fn pin(&mut self, var: Var, value: i128) -> FormulaId {
        let mut parts = vec![self.bare(Linear::var(var) - value, true)];
        for product in (0..self.variables.len() as u32).map(Var) {
            let mut factors = self.variables[product.0 as usize].factors.clone();
            if let Some(position) = factors.iter().position(|&factor| factor == var) {
                factors.remove(position);
                let rest = self.monomial(factors);
                parts.push(self.bare(Linear::var(product).plus_multiple(&rest, -value), true));
            }
        }
        self.all(parts)
    }

    /// The definitions of the variables in the value.
    pub fn mention(&mut self, value: &Linear) -> FormulaId {
        let mut definitions = Parts::new();
        for (var, _) in value.terms() {
            let Variable { definition, factors, .. } = &self.variables[var.0 as usize];
            match factors[..] {
                [] if value.terms().len() == 1 => return *definition,
                [] => definitions.push(*definition),
                _ => definitions.extend(factors.iter().map(|var| self.variables[var.0 as usize].definition)),
            }
        }
        self.all(definitions)
    }

    /// A comparison with zero that leaves the definitions out.
    pub fn bare(&mut self, value: Linear, is_equation: bool) -> FormulaId {
        let probes = self.probes_of(&value);
        match value.as_constant() {
            _ if value.has_overflowed() => GUESS,
            Some(constant) => [FALSE, TRUE][usize::from(constant == 0 || (!is_equation && constant > 0))],
            None if is_equation => self.intern(Formula::Zero(value), probes),
            None => self.intern(Formula::NotNegative(value), probes),
        }
    }

    pub fn bare_differ(&mut self, a: &Linear, b: &Linear) -> FormulaId {
        let sides =
            [self.bare(b.plus_multiple(a, -1) - 1, false), self.bare(a.plus_multiple(b, -1) - 1, false)];
        self.any(sides)
    }

    /// That the results are equal if the arguments are. It leaves the definitions out, and is about no probe.
    pub fn congruence(&mut self, arguments: [&Rc<[Linear]>; 2], results: [&Rc<[Linear]>; 2]) -> FormulaId {
        let mut open = 0;
        for (a, b) in arguments[0].iter().zip(&arguments[1][..]) {
            if a.has_overflowed() || b.has_overflowed() {
                return TRUE;
            } else if a.terms() != b.terms() {
                open += 1;
            } else if a.constant_term() != b.constant_term() {
                return TRUE;
            }
        }
        if results[0].iter().chain(&results[1][..]).any(Linear::has_overflowed) {
            return TRUE;
        }
        self.unspelt += results[0].len() + 2 * open;
        let (arguments, results) = (arguments.map(Rc::clone), results.map(Rc::clone));
        self.congruences.push(Congruence { arguments, results, spelt_out: None });
        self.intern(Formula::Congruence(self.congruences.len() as u32 - 1), 0)
    }

    pub fn congruence_numbered(&self, number: u32) -> &Congruence {
        &self.congruences[number as usize]
    }

    /// The formula itself, unless it is a congruence.
    pub fn spell_out(&mut self, formula: FormulaId) -> FormulaId {
        let &Formula::Congruence(number) = self.get(formula) else { return formula };
        let congruence = &self.congruences[number as usize];
        if let Some(known) = congruence.spelt_out {
            return known;
        }
        let ([a, b], [c, d]) = (congruence.arguments.clone(), congruence.results.clone());
        let same: Parts =
            c.iter().zip(&d[..]).map(|(c, d)| self.bare(c.plus_multiple(d, -1), true)).collect();
        let mut cases = vec![self.all(same)];
        cases.extend(a.iter().zip(&b[..]).map(|(a, b)| self.bare_differ(a, b)));
        // It stays a disjunction even if it has one case, since the search has taken it for one.
        cases.retain(|&case| case != FALSE);
        let disjunction = self.intern(Formula::Any(cases.into()), 0);
        *self.congruences[number as usize].spelt_out.insert(disjunction)
    }

    fn compare(&mut self, value: Linear, is_equation: bool) -> FormulaId {
        let definitions = self.mention(&value);
        let comparison = self.bare(value, is_equation);
        self.all([comparison, definitions])
    }

    pub fn equal(&mut self, a: impl Into<Linear>, b: impl Into<Linear>) -> FormulaId {
        self.compare(a.into() - b, true)
    }

    pub fn at_most(&mut self, a: impl Into<Linear>, b: impl Into<Linear>) -> FormulaId {
        self.compare(b.into() - a, false)
    }

    pub fn less(&mut self, a: impl Into<Linear>, b: impl Into<Linear>) -> FormulaId {
        self.compare(b.into() - a - 1, false)
    }

    pub fn differ(&mut self, a: &Linear, b: &Linear) -> FormulaId {
        let parts = [self.bare_differ(a, b), self.mention(&(a.clone() - b))];
        self.all(parts)
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        self.combine(parts, TRUE, FALSE, Formula::All)
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        self.combine(parts, FALSE, TRUE, Formula::Any)
    }

    fn combine(
        &mut self,
        parts: impl IntoIterator<Item = FormulaId>,
        neutral: FormulaId,
        decisive: FormulaId,
        make: fn(Parts) -> Formula,
    ) -> FormulaId {
        let mut kept = Parts::new();
        for part in parts {
            if part == decisive {
                return decisive;
            }
            if part != neutral && !kept.iter().rev().take(16).any(|&seen| seen == part) {
                kept.push(part);
            }
        }
        match kept[..] {
            [] => neutral,
            [only] => only,
            _ => {
                let probes = kept.iter().fold(0, |all, &part| all | self.probes_in(part));
                self.intern(make(kept), probes)
            }
        }
    }

    /// The numbers of the stores that the formula speaks of seeing.
    pub fn reads_from(&self, formula: FormulaId) -> Vec<u32> {
        let (mut seen, mut pending, mut found) = (vec![false; self.len()], vec![formula], Vec::new());
        while let Some(id) = pending.pop() {
            match self.get(id) {
                _ if std::mem::replace(&mut seen[id.0 as usize], true) => {}
                Formula::ReadFrom(number) => found.push(*number),
                Formula::All(parts) | Formula::Any(parts) => pending.extend(parts),
                _ => {}
            }
        }
        found
    }

    /// The formula with the keys of `replacements` replaced. It adds what it works out to them.
    pub fn replace(
        &mut self,
        formula: FormulaId,
        replacements: &mut FxHashMap<FormulaId, FormulaId>,
    ) -> FormulaId {
        if let Some(&replacement) = replacements.get(&formula) {
            return replacement;
        }
        let (parts, is_conjunction) = match self.get(formula) {
            Formula::All(parts) => (parts.clone(), true),
            Formula::Any(parts) => (parts.clone(), false),
            _ => return formula,
        };
        let parts: Parts = parts.into_iter().map(|part| self.replace(part, replacements)).collect();
        let replacement = if is_conjunction { self.all(parts) } else { self.any(parts) };
        replacements.insert(formula, replacement);
        replacement
    }
}
